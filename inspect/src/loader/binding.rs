//! What becomes of the symbols once all the libraries of a load are open.

use std::collections::BTreeMap;

use super::glibc::Glibc;
use super::load::{Fault, Library, Shortfall};
use crate::binary::{Access, Import, Libc, SymbolVersion};

/// Where the symbols of one load are looked for, in order.
pub struct Scope<'a> {
    pub libc: Libc,
    pub libraries: Vec<&'a Library>,
    /// Whether a library that allows it is bound lazily.
    pub is_lazy: bool,
}

impl<'a> Scope<'a> {
    /// The symbols that `user` does not get. `named` gives the library that has a needed name.
    pub fn fault(&self, user: &Library, named: impl Fn(&str) -> Option<Library>) -> Option<Fault> {
        let mut undefined = [Vec::new(), Vec::new()];
        let mut unversioned = None;
        for import in &user.binary.symbols.imports {
            let is_lazy = self.defers(user, import);
            let Some(provider) = self.provider(import) else {
                undefined[usize::from(is_lazy)].push(import.name.clone());
                continue;
            };
            // glibc asserts that the library which a version is needed from has versions.
            let need = import.version.as_ref().filter(|_| self.libc == Libc::Glibc);
            if let Some(need) = need.filter(|_| !provider.binary.symbols.is_versioned)
                && named(&need.library).is_some_and(|named| named.is(provider))
                && !unversioned.as_ref().is_some_and(Fault::is_certain)
            {
                let symbol = format!("{}@{}", import.name, need.version);
                let provider = provider.path.clone();
                unversioned = Some(Fault::Unversioned { provider, symbol, is_lazy });
            }
        }
        let undefined = undefined.into_iter().zip([false, true]).filter(|(it, _)| !it.is_empty());
        let undefined = undefined.map(|(symbols, is_lazy)| Fault::Undefined { symbols, is_lazy });
        undefined.chain(unversioned).min_by_key(|fault| !fault.is_certain())
    }

    /// Whether some code in the load reaches the variables of `owner` by the initial-exec model.
    pub fn needs_static_tls(&self, owner: &Library) -> bool {
        let imports = self.libraries.iter().flat_map(|user| &user.binary.symbols.imports);
        let mut imports = imports.filter(|import| import.access == Access::StaticTls);
        owner.binary.symbols.tls_size > 0
            && (owner.binary.symbols.uses_static_tls
                || imports.any(|import| self.provider(import).is_some_and(|it| it.is(owner))))
    }

    fn provider(&self, import: &Import) -> Option<&'a Library> {
        let wanted = import.version.as_ref().filter(|_| self.libc != Libc::Musl);
        let wanted = wanted.map(|need| need.version.to_string());
        self.libraries.iter().copied().find(|library| {
            let mut exports =
                library.binary.symbols.exports.get(&import.name).into_iter().flatten();
            exports.any(|export| match (&wanted, &export.version) {
                (Some(wanted), Some(version)) => wanted == version,
                // glibc gives code from before a symbol had versions its oldest one.
                _ => !export.is_hidden || self.libc == Libc::Glibc,
            })
        })
    }

    /// musl binds nothing late, but it lets a load go on without a symbol in the PLT or the GOT.
    fn defers(&self, user: &Library, import: &Import) -> bool {
        let last = if self.libc == Libc::Musl { Access::Got } else { Access::Call };
        self.is_lazy && !user.binary.symbols.binds_now && import.access <= last
    }
}

/// The newest version of each family that `user` needs and does not get.
pub fn shortfalls(
    user: &Library,
    glibc: &Glibc,
    named: impl Fn(&str) -> Option<Library>,
) -> Vec<Shortfall> {
    let mut needs = Vec::from_iter(&user.binary.version_needs);
    needs.sort_by_key(|need| &need.version);
    let lacking = needs.into_iter().filter_map(|need| {
        let (needed, family) = (need.version.clone(), need.version.family());
        let is_kin = |version: &&SymbolVersion| version.family() == family;
        // Of glibc's files, only libc has every version, and so says which glibc it is.
        let is_too_new = glibc.version.iter().filter(is_kin).any(|newest| needed.is_after(newest));
        let libc = named("libc.so.6").filter(|_| is_too_new);
        let (provider, newest) = match libc.or_else(|| named(&need.library)) {
            Some(Library { path, binary }) => {
                // That a library has no versions at all is only a warning, at this stage.
                let is_met = binary.versions.is_empty() || binary.versions.contains(&needed);
                (!is_met).then(|| (Some(path), binary.versions.iter().rfind(is_kin).cloned()))?
            }
            None => is_too_new.then(|| (None, glibc.version.clone()))?,
        };
        Some((family, Shortfall { provider, needed, newest }))
    });
    let mut lacking = Vec::from_iter(BTreeMap::from_iter(lacking).into_values());
    // The C library says most about how new a system has to be.
    lacking.sort_by_key(|shortfall| shortfall.needed.family() != "GLIBC");
    lacking
}
