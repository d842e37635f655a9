//! What `dlopen` would do on Linux, worked out from the files.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use platform::{Arch, Environment, Machine};

use super::search::Search;
use super::{Binary, Format, Libc, ReadError, SymbolVersion};

/// The most files that one load tries. Large real libraries stay under a thousand.
const MOST_TRIES: usize = 20_000;

/// A model of the dynamic loader in a process on one Linux machine.
pub struct Loader {
    libc: Libc,
    arch: Arch,
    search: Search,
    /// What the process holds already, by the names that it answers to.
    resident: HashMap<String, Library>,
}

#[derive(Clone)]
struct Library {
    path: PathBuf,
    binary: Rc<Binary>,
}

/// The outcome of loading a library and all that it needs.
#[derive(Default)]
pub struct Load {
    /// Each fault, with the library that has the need: the one asked for, or a dependency.
    pub faults: Vec<(PathBuf, Fault)>,
    libraries: Vec<Library>,
    by_name: HashMap<String, Library>,
}

impl Load {
    /// The libraries that would be added to the process, starting with the one asked for.
    pub fn binaries(&self) -> impl Iterator<Item = (&Path, &Binary)> {
        self.libraries.iter().map(|library| (&*library.path, &*library.binary))
    }

    fn add(&mut self, asked_as: Option<&String>, library: Library) {
        for name in asked_as.into_iter().chain(&library.binary.soname) {
            self.by_name.entry(name.clone()).or_insert_with(|| library.clone());
        }
        self.libraries.push(library);
    }
}

/// A reason for the loader to give up.
#[derive(Debug)]
#[allow(missing_docs)]
pub enum Fault {
    /// No usable file has the name. `passed_over` has it, but is for another CPU.
    NotFound { name: String, passed_over: Option<PathBuf> },
    /// The first file with the name is no library, which ends the search.
    Unreadable { path: PathBuf, cause: ReadError },
    /// `provider` lacks a symbol version. `newest` is the last that it has of that family.
    OldVersion { provider: PathBuf, needed: SymbolVersion, newest: Option<SymbolVersion> },
    /// The search was abandoned, at a size that no real library reaches.
    TooManyTries,
}

impl Loader {
    /// The loader of `machine`, if it runs Linux. That of a machine that was only described knows
    /// no system libraries, and finds only what lies relative to the library that needs it.
    pub fn new(machine: &Machine, environment: &Environment) -> Option<Loader> {
        let (libc, arch) = (Libc::of(machine.os())?, machine.arch());
        let search = match machine.is_current() {
            true => Search::local(libc, arch, environment),
            false => Search::remote(libc, arch),
        };
        Some(Loader { libc, arch, search, resident: HashMap::new() })
    }

    /// The file that `dlopen(name)` would choose.
    pub fn find(&self, name: &str) -> Option<PathBuf> {
        self.first_usable(name, self.search.candidates(name, &[])).ok().map(|found| found.path)
    }

    /// Follows the needs of `binary`, which lies at `path`, breadth first.
    pub fn load(&self, path: &Path, binary: &Binary) -> Load {
        let mut load = Load::default();
        load.add(None, Library { path: path.into(), binary: Rc::new(binary.clone()) });
        // For each library, the index of the one that first needed it.
        let mut parents = vec![None];
        let mut tries = 0;
        let mut index = 0;
        while let Some(asker) = load.libraries.get(index).cloned() {
            for name in &asker.binary.needed {
                if self.is_built_in(name) || self.loaded(name, &load).is_some() {
                    continue;
                }
                let lineage = std::iter::successors(Some(index), |&index| parents[index]);
                let askers = lineage.map(|index| &load.libraries[index]);
                let askers: Vec<_> = askers.map(|asker| (&*asker.path, &*asker.binary)).collect();
                let candidates = self.search.candidates(name, &askers);
                tries += candidates.len() + askers.len();
                if tries > MOST_TRIES {
                    load.faults = vec![(path.into(), Fault::TooManyTries)];
                    return load;
                }
                match self.first_usable(name, candidates) {
                    Ok(library) => {
                        load.add(Some(name), library);
                        parents.push(Some(index));
                    }
                    Err(fault) => load.faults.push((asker.path.clone(), fault)),
                }
            }
            let faults = self.version_faults(&asker.binary, &load);
            load.faults.extend(faults.into_iter().map(|fault| (asker.path.clone(), fault)));
            index += 1;
        }
        load
    }

    /// Keeps a load in the process. Later loads get its libraries, wherever they would look.
    pub fn keep(&mut self, load: Load) {
        self.resident.extend(load.by_name);
    }

    fn loaded<'a>(&'a self, name: &str, load: &'a Load) -> Option<&'a Library> {
        self.resident.get(name).or_else(|| load.by_name.get(name))
    }

    /// musl is one file, and answers for every part of the C library itself.
    fn is_built_in(&self, name: &str) -> bool {
        const PARTS: [&str; 7] = ["c", "pthread", "rt", "m", "dl", "util", "xnet"];
        let stem = name.strip_prefix("lib").and_then(|name| name.split_once('.'));
        self.libc == Libc::Musl && stem.is_some_and(|(stem, _)| PARTS.contains(&stem))
    }

    fn first_usable(&self, name: &str, candidates: Vec<PathBuf>) -> Result<Library, Fault> {
        let mut passed_over = None;
        for path in candidates {
            let cause = match Binary::read(&path) {
                Ok(binary) if binary.format != Format::Elf => ReadError::WrongFormat(binary.format),
                Ok(binary) if binary.runs_on(self.arch) => {
                    return Ok(Library { path, binary: Rc::new(binary) });
                }
                Ok(_) => {
                    passed_over.get_or_insert(path);
                    continue;
                }
                Err(ReadError::Io(_)) => continue,
                Err(cause) => cause,
            };
            return Err(Fault::Unreadable { path, cause });
        }
        Err(Fault::NotFound { name: name.into(), passed_over })
    }

    /// The newest version of each family that `binary` needs and does not get.
    fn version_faults(&self, binary: &Binary, load: &Load) -> Vec<Fault> {
        let mut lacking = BTreeMap::new();
        // musl ignores versions.
        for need in binary.version_needs.iter().filter(|_| self.libc != Libc::Musl) {
            let Some(provider) = self.loaded(&need.library, load) else { continue };
            let offered = &provider.binary.versions;
            // glibc only warns of a library that has no versions at all.
            if !offered.is_empty() && !offered.contains(&need.version) {
                let entry = lacking.entry(need.version.family()).or_insert((need, provider));
                if need.version > entry.0.version {
                    *entry = (need, provider);
                }
            }
        }
        let faults = lacking.into_iter().map(|(family, (need, provider))| Fault::OldVersion {
            provider: provider.path.clone(),
            needed: need.version.clone(),
            newest: provider.binary.versions.iter().rfind(|it| it.family() == family).cloned(),
        });
        faults.collect()
    }
}
