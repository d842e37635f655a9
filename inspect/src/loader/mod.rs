//! What the dynamic loader of Linux would do, worked out from the files.

#[cfg(test)]
mod agreement;
mod binding;
pub mod cache;
mod glibc;
mod load;
mod search;

use std::collections::HashMap;
use std::path::PathBuf;

use platform::{Arch, Environment, Machine};

use self::binding::Scope;
use self::glibc::Glibc;
use self::load::Member;
pub use self::load::{Absent, Fault, Library, Load, Shortfall};
use self::search::Search;
use crate::binary::{Binaries, Format, Kind, Libc, ReadError};

/// The most files that one load tries. Large real libraries stay under a few thousand.
const MOST_TRIES: usize = 50_000;

/// What a host has loaded for all to use before the runtime starts. A native library may call
/// these without linking them.
const HOST_LIBRARIES: [&str; 6] =
    ["libdl.so.2", "libpthread.so.0", "libstdc++.so.6", "libm.so.6", "libgcc_s.so.1", "libc.so.6"];

/// A model of the dynamic loader in a process on one Linux machine.
pub struct Loader<'a> {
    libc: Libc,
    arch: Arch,
    glibc: Glibc,
    search: Search,
    binaries: &'a Binaries,
    /// Whether the C library is at hand. Without it, nothing can be said of symbols.
    has_libc: bool,
    /// What the process holds already, by the names that it answers to.
    resident: HashMap<String, Library>,
    /// The libraries whose symbols every other may use.
    global: Vec<Library>,
}

impl<'a> Loader<'a> {
    /// The loader of `machine`, if it runs Linux. That of a machine that was only described knows
    /// no system libraries, and finds only what lies relative to the library that needs it.
    pub fn new(
        machine: &Machine,
        environment: &Environment,
        binaries: &'a Binaries,
    ) -> Option<Self> {
        let (libc, arch) = (Libc::of(machine.os())?, machine.arch());
        Some(match machine.is_current() || binaries.files.is_image() {
            true => Loader::local(libc, arch, environment, binaries),
            false => Loader {
                glibc: Glibc::of(machine),
                ..Loader::with(libc, arch, Search::remote(libc, arch), binaries)
            },
        })
    }

    /// The loader for `libc` among the files of `binaries`, with what `environment` has it preload.
    pub fn local(
        libc: Libc,
        arch: Arch,
        environment: &Environment,
        binaries: &'a Binaries,
    ) -> Self {
        let files = &*binaries.files;
        let mut loader =
            Loader::with(libc, arch, Search::local(libc, arch, environment, files), binaries);
        let c_library = loader.find(&loader.search.c_library(), None);
        loader.has_libc = c_library.is_some();
        if libc == Libc::Musl {
            loader.global.extend(c_library);
        } else {
            loader.glibc = Glibc::local(c_library.as_ref().map(|it| &*it.binary), environment);
            loader.search.subdirs =
                loader.glibc.subdirs(arch, search::names(arch).0, files.is_image());
        }
        loader.search.preloads(environment, files).iter().for_each(|name| loader.share(name));
        loader
    }

    fn with(libc: Libc, arch: Arch, search: Search, binaries: &'a Binaries) -> Self {
        let (glibc, resident, global) = Default::default();
        Loader { libc, arch, glibc, search, binaries, has_libc: false, resident, global }
    }

    /// The same loader in the process of a .NET host.
    pub fn in_host(mut self) -> Self {
        HOST_LIBRARIES.iter().for_each(|name| self.share(name));
        self
    }

    /// The file that `dlopen(name)` would choose, when it is called by `caller`.
    pub fn find(&self, name: &str, caller: Option<&Library>) -> Option<Library> {
        let search = || self.first_usable(name, self.search.candidates(name, caller.as_slice()));
        self.resident.get(name).cloned().or_else(|| search().ok())
    }

    /// Opens `library` by its path, as the runtime does: lazily, and with its symbols kept local.
    pub fn open(&self, library: &Library) -> Load {
        let mut load = self.link(library, true);
        let refusals = load.added().filter_map(|it| Some((it.path.clone(), self.refusal(it)?)));
        let refusals: Vec<_> = refusals.chain(self.static_tls(&load)).collect();
        load.faults.extend(refusals);
        load
    }

    /// Starts `program`.
    pub fn start(&self, program: &Library) -> Load {
        self.link(program, self.libc != Libc::Musl)
    }

    /// Keeps a load in the process. Later loads get its libraries, wherever they would look.
    pub fn keep(&mut self, load: &Load) {
        for (name, library) in &load.by_name {
            self.resident.entry(name.clone()).or_insert_with(|| library.clone());
        }
    }

    /// Loads the library `name` at start-up, if there is one.
    fn share(&mut self, name: &str) {
        if let Some(library) = self.find(name, None).filter(|_| !self.is_built_in(name)) {
            let mut load = self.gather(&library);
            load.by_name.insert(name.into(), library);
            self.global.extend(load.added().cloned());
            self.keep(&load);
        }
    }

    fn link(&self, library: &Library, is_lazy: bool) -> Load {
        let mut load = self.gather(library);
        let named = |name: &str| self.named(name, &load);
        let mut faults = Vec::new();
        // musl ignores versions.
        for user in load.added().filter(|_| self.libc != Libc::Musl) {
            // glibc looks for the library under its name as written, but knows it as expanded.
            let mut providers = user.binary.version_needs.iter().map(|need| &need.library);
            if let Some(name) = providers.find(|name| name.contains('$')) {
                let (path, cause) = (user.path.clone(), ReadError::VersionedByToken(name.clone()));
                faults.push((user, Fault::Unreadable { path, cause }));
            }
            let lacking = binding::shortfalls(user, &self.glibc, named);
            faults.extend((!lacking.is_empty()).then_some((user, Fault::OldVersions(lacking))));
        }
        // A library that is absent or too old is the cause of any symbols that are.
        if self.has_libc && faults.is_empty() && load.faults.is_empty() {
            let scope = self.scope(&load, is_lazy);
            faults.extend(load.added().filter_map(|user| Some((user, scope.fault(user, named)?))));
        }
        let faults = Vec::from_iter(faults.into_iter().map(|(it, fault)| (it.path.clone(), fault)));
        load.faults.extend(faults);
        load
    }

    /// Follows the needs of `library`, breadth first.
    fn gather(&self, library: &Library) -> Load {
        let mut load = Load::default();
        self.add(&mut load, library.clone(), None);
        let (mut index, mut tries) = (0, 0);
        while let Some(Member { library: asker, is_new, .. }) = load.members.get(index) {
            let (asker, is_new, mut absent) = (asker.clone(), *is_new, Vec::new());
            for name in asker.binary.needed.iter().filter(|name| !self.is_built_in(name)) {
                let found = self.named(name, &load).map(Ok).unwrap_or_else(|| {
                    let askers = load.lineage(index);
                    let candidates = self.search.candidates(name, &askers);
                    tries += candidates.len() + askers.len();
                    self.first_usable(name, candidates)
                });
                match found {
                    _ if tries > MOST_TRIES => {
                        let (path, cause) = (library.path.clone(), ReadError::TooManyNames);
                        load.faults = vec![(path.clone(), Fault::Unreadable { path, cause })];
                        return load;
                    }
                    Ok(found) => {
                        load.by_name.insert(name.clone(), found.clone());
                        self.add(&mut load, found, Some(index));
                    }
                    Err(_) if !is_new => {}
                    Err(Fault::NotFound(names)) => absent.extend(names),
                    Err(fault) => load.faults.push((asker.path.clone(), fault)),
                }
            }
            load.faults
                .extend((!absent.is_empty()).then_some((asker.path, Fault::NotFound(absent))));
            index += 1;
        }
        load
    }

    fn add(&self, load: &mut Load, library: Library, parent: Option<usize>) {
        if load.members.iter().any(|member| member.library.is(&library)) {
            return;
        }
        // musl knows a library only by the name that it was searched for under.
        if let Some(soname) = library.binary.soname.as_ref().filter(|_| self.libc != Libc::Musl) {
            load.by_name.entry(soname.clone()).or_insert_with(|| library.clone());
        }
        let is_new = !self.resident.values().any(|resident| resident.is(&library));
        load.members.push(Member { library, parent, is_new });
    }

    fn named(&self, name: &str, load: &Load) -> Option<Library> {
        self.resident.get(name).or_else(|| load.by_name.get(name)).cloned()
    }

    fn scope<'s>(&'s self, load: &'s Load, is_lazy: bool) -> Scope<'s> {
        let local = load.members.iter().map(|member| &member.library);
        Scope { libc: self.libc, libraries: self.global.iter().chain(local).collect(), is_lazy }
    }

    /// musl is one file, and answers for every part of the C library itself.
    fn is_built_in(&self, name: &str) -> bool {
        const PARTS: [&str; 7] = ["c", "pthread", "rt", "m", "dl", "util", "xnet"];
        let stem = name.strip_prefix("lib").and_then(|name| name.split_once('.'));
        self.libc == Libc::Musl && stem.is_some_and(|(stem, _)| PARTS.contains(&stem))
    }

    fn first_usable(&self, name: &str, candidates: Vec<PathBuf>) -> Result<Library, Fault> {
        let mut other_cpu = None;
        for path in candidates {
            let cause = match self.binaries.read(&path) {
                Ok(binary) if binary.format != Format::Elf => ReadError::WrongFormat(binary.format),
                Ok(binary) if !binary.runs_on(self.arch) => {
                    other_cpu.get_or_insert(path);
                    // Only glibc looks further.
                    if self.libc == Libc::Musl { break } else { continue }
                }
                Ok(binary) if binary.kind == Kind::Other && self.libc != Libc::Musl => {
                    ReadError::NotALibrary
                }
                Ok(binary) => return Ok(Library { path, binary }),
                Err(ReadError::Io(_)) => continue,
                Err(cause) => cause,
            };
            return Err(Fault::Unreadable { path, cause });
        }
        Err(Fault::NotFound(vec![Absent { name: name.into(), other_cpu }]))
    }

    /// Why glibc would not let `library` into a process that has started.
    fn refusal(&self, Library { path, binary }: &Library) -> Option<Fault> {
        let refuses_stack = self.glibc.refuses_executable_stack();
        if self.libc != Libc::Glibc {
            None
        } else if binary.forbids_dlopen {
            Some(Fault::Unreadable { path: path.clone(), cause: ReadError::NoDlopen })
        } else {
            (binary.has_executable_stack && refuses_stack != Some(false))
                .then_some(Fault::ExecutableStack { is_certain: refuses_stack.is_some() })
        }
    }

    /// The library with the most static TLS, if the load has more than there is room for.
    fn static_tls(&self, load: &Load) -> Option<(PathBuf, Fault)> {
        let scope = self.scope(load, true);
        let owners: Vec<_> = load.added().filter(|it| scope.needs_static_tls(it)).collect();
        let size_of = |owner: &&Library| owner.binary.symbols.tls_size;
        let size = owners.iter().map(size_of).fold(0, u64::saturating_add);
        let room = (self.libc == Libc::Glibc).then(|| self.glibc.static_tls_room());
        let largest = owners.into_iter().max_by_key(size_of)?;
        (size > room.unwrap_or(0)).then(|| (largest.path.clone(), Fault::StaticTls { size, room }))
    }
}
