//! The runtime's own settings, read as it reads them.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::Environment;

/// A setting's variable, and its property.
type Names = (&'static str, &'static str);

const HEAP_LIMIT: Names = ("GCHeapHardLimit", "System.GC.HeapHardLimit");
const NAME: Names = ("GCName", "System.GC.Name");
const PATH: Names = ("GCPath", "System.GC.Path");

/// The limits on the heaps of small, large and pinned objects: in bytes, and in per cent.
const PARTS: [[Names; 3]; 2] = [
    [
        ("GCHeapHardLimitSOH", "System.GC.HeapHardLimitSOH"),
        ("GCHeapHardLimitLOH", "System.GC.HeapHardLimitLOH"),
        ("GCHeapHardLimitPOH", "System.GC.HeapHardLimitPOH"),
    ],
    [
        ("GCHeapHardLimitSOHPercent", "System.GC.HeapHardLimitSOHPercent"),
        ("GCHeapHardLimitLOHPercent", "System.GC.HeapHardLimitLOHPercent"),
        ("GCHeapHardLimitPOHPercent", "System.GC.HeapHardLimitPOHPercent"),
    ],
];

/// With those, the GC's settings that can fail a start.
const GC: [Names; 8] = [
    HEAP_LIMIT,
    ("GCHeapHardLimitPercent", "System.GC.HeapHardLimitPercent"),
    ("GCHeapAffinitizeRanges", "System.GC.HeapAffinitizeRanges"),
    ("GCLargePages", "System.GC.LargePages"),
    NAME,
    PATH,
    ("GCRegionRange", "System.GC.RegionRange"),
    ("GCRegionSize", "System.GC.RegionSize"),
];

pub(super) struct Settings<'a> {
    pub(super) environment: &'a Environment,
    pub(super) properties: &'a [(&'a str, &'a str)],
    pub(super) major: u32,
}

/// A variable or a property, as the user wrote it.
#[derive(Debug)]
pub(super) struct Setting {
    name: String,
    value: String,
    pub(super) is_variable: bool,
}

impl Settings<'_> {
    /// The limit on the GC's heap in bytes, and what sets it.
    pub(super) fn heap_limit(&self) -> Option<(Setting, u64)> {
        let setting = self.get(HEAP_LIMIT)?;
        setting.number().filter(|&bytes| bytes > 0).map(|bytes| (setting, bytes))
    }

    /// The limits on single heaps, if they leave out that of the small or the large objects.
    pub(super) fn partial_limits(&self) -> Option<Vec<Setting>> {
        let limit = |names| self.get(names).filter(|it| it.number().unwrap_or(0) > 0);
        let mut kinds = PARTS.into_iter().map(|parts| parts.map(limit));
        let limits = kinds.find(|limits| limits.iter().any(Option::is_some))?;
        let is_partial = self.major >= 6 && limits[..2].iter().any(Option::is_none);
        is_partial.then(|| limits.into_iter().flatten().collect())
    }

    /// What names a GC library that is neither in `runtime_dir` nor beside the app.
    pub(super) fn absent_gc(
        &self,
        runtime_dir: &Path,
        exists: &dyn Fn(&Path) -> bool,
    ) -> Option<Setting> {
        let app_dir = self.property("APP_CONTEXT_BASE_DIRECTORY").map(|it| PathBuf::from(it.value));
        let setting = self.get(PATH).or_else(|| self.get(NAME)).filter(|_| self.major >= 9)?;
        let mut dirs = app_dir.as_deref().into_iter().chain([runtime_dir, Path::new("")]);
        (!dirs.any(|dir| exists(&dir.join(&setting.value)))).then_some(setting)
    }

    pub(super) fn of_gc(&self) -> Vec<Setting> {
        GC.into_iter().chain(PARTS.concat()).filter_map(|names| self.get(names)).collect()
    }

    pub(super) fn is_off(&self, variable: &str) -> bool {
        self.variable(variable).is_some_and(|setting| setting.number() == Some(0))
    }

    fn get(&self, (variable, property): Names) -> Option<Setting> {
        self.variable(variable).or_else(|| self.property(property))
    }

    fn property(&self, name: &str) -> Option<Setting> {
        let &(name, value) = self.properties.iter().find(|(other, _)| *other == name)?;
        Some(Setting { name: name.into(), value: value.into(), is_variable: false })
    }

    fn variable(&self, name: &str) -> Option<Setting> {
        let prefixes = if self.major < 6 { &["COMPlus_"][..] } else { &["DOTNET_", "COMPlus_"] };
        prefixes.iter().map(|prefix| [prefix, name].concat()).find_map(|name| {
            Some(Setting { value: self.environment.text(&name)?, name, is_variable: true })
        })
    }
}

impl Setting {
    /// The digits that it starts with. A variable is always in hexadecimal, and no unit is known.
    fn number(&self) -> Option<u64> {
        let text = self.value.trim_start();
        let (digits, radix) = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
            Some(digits) => (digits, 16),
            None if self.is_variable => (text, 16),
            None => (text, if text.starts_with('0') { 8 } else { 10 }),
        };
        u64::from_str_radix(digits.split(|c: char| !c.is_digit(radix)).next()?, radix).ok()
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}={}", self.name, self.value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_as_strtoull_reads_them() {
        let read = |is_variable| {
            ["200MB", " 0xC800000", "1GB", "010", "big", "", "99999999999999999999"].map(|value| {
                Setting { name: String::new(), value: value.into(), is_variable }.number()
            })
        };
        let limit = Some(200 << 20);
        assert_eq!(read(true), [Some(512), limit, Some(1), Some(16), Some(11), None, None]);
        assert_eq!(read(false), [Some(200), limit, Some(1), Some(8), None, None, None]);
    }
}
