use std::fmt;

/// The name of an ELF symbol version, such as `GLIBC_2.17`. Those of one family sort by age.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SymbolVersion {
    family: Box<str>,
    number: Box<[u32]>,
    name: Box<str>,
}

impl SymbolVersion {
    /// Splits a name into a family and a number. One with no number is a family of its own.
    pub fn new(name: &str) -> SymbolVersion {
        // This marks a relocation format, and stands for the release that introduced it.
        let numbered = if name == "GLIBC_ABI_DT_RELR" { "GLIBC_2.36" } else { name };
        let parts = numbered.rsplit_once('_').and_then(|(family, number)| {
            Some((family, number.split('.').map(|part| part.parse().ok()).collect::<Option<_>>()?))
        });
        let (family, number) = parts.unwrap_or((name, Box::default()));
        SymbolVersion { family: family.into(), number, name: name.into() }
    }

    /// The name less its number, such as `GLIBC`.
    pub fn family(&self) -> &str {
        &self.family
    }

    /// Whether its number is higher than `other`'s.
    pub fn is_after(&self, other: &SymbolVersion) -> bool {
        self.number > other.number
    }

    /// The number, such as `2.17`. It may be empty.
    pub fn number(&self) -> String {
        self.number.iter().map(u32::to_string).collect::<Vec<_>>().join(".")
    }
}

impl fmt::Display for SymbolVersion {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&self.name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn versions_sort_by_number() {
        let names = ["GLIBC_2.2.5", "GLIBC_2.9", "GLIBC_2.17", "GLIBC_ABI_DT_RELR", "GLIBC_2.38"];
        assert!(names.map(SymbolVersion::new).is_sorted());
    }

    #[test]
    fn families_and_numbers() {
        for (name, family, number) in [
            ("GLIBCXX_3.4.30", "GLIBCXX", "3.4.30"),
            ("CXXABI_TM_1", "CXXABI_TM", "1"),
            ("GLIBC_PRIVATE", "GLIBC_PRIVATE", ""),
            ("V_99999999999", "V_99999999999", ""),
            ("", "", ""),
        ] {
            let version = SymbolVersion::new(name);
            assert_eq!((version.family(), &*version.number()), (family, number));
        }
    }
}
