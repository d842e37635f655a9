//! The outcome of loading a library and all that it needs.

use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;

use crate::binary::{Binary, ReadError, SymbolVersion};

/// A file that the loader has opened.
#[derive(Clone)]
pub struct Library {
    pub path: PathBuf,
    pub binary: Rc<Binary>,
}

impl Library {
    pub fn is(&self, other: &Library) -> bool {
        Rc::ptr_eq(&self.binary, &other.binary)
    }
}

#[derive(Default)]
pub struct Load {
    /// Each fault, with the library that has it: the one asked for, or a dependency.
    pub faults: Vec<(PathBuf, Fault)>,
    /// The library and its dependencies, breadth first, which is how symbols are looked for.
    pub(super) members: Vec<Member>,
    pub(super) by_name: HashMap<String, Library>,
}

pub(super) struct Member {
    pub library: Library,
    /// The index of the member that first needed it.
    pub parent: Option<usize>,
    /// Whether the process does not hold it yet.
    pub is_new: bool,
}

impl Load {
    /// The libraries that would be added to the process, starting with the one asked for.
    pub fn added(&self) -> impl Iterator<Item = &Library> {
        self.members.iter().filter(|member| member.is_new).map(|member| &member.library)
    }

    /// Whether the loader would report success.
    pub fn succeeds(&self) -> bool {
        !self.faults.iter().any(|(_, fault)| fault.is_certain())
    }

    /// Whether `dlsym` finds `name` through the library's handle.
    pub fn exports(&self, name: &str) -> bool {
        self.members.iter().any(|it| it.library.binary.symbols.exports.contains_key(name))
    }

    /// The member at `index`, the one that needed it, and so on.
    pub(super) fn lineage(&self, index: usize) -> Vec<&Library> {
        let indices = std::iter::successors(Some(index), |&index| self.members[index].parent);
        indices.map(|index| &self.members[index].library).collect()
    }
}

/// A reason for the loader to give up.
#[derive(Debug)]
pub enum Fault {
    /// No usable file has these names.
    NotFound(Vec<Absent>),
    /// The first file with a needed name cannot be loaded, which ends the search.
    Unreadable { path: PathBuf, cause: ReadError },
    /// Its libraries lack symbol versions: the newest of each family.
    OldVersions(Vec<Shortfall>),
    /// Nothing defines these symbols. Lazy ones end the process when they are first used.
    Undefined { symbols: Vec<String>, is_lazy: bool },
    /// It needs a symbol of some version, from a library that was built without any.
    Unversioned { provider: PathBuf, symbol: String, is_lazy: bool },
    /// It needs thread-local storage that only a library loaded at start-up can have. glibc keeps
    /// a little `room` for late ones.
    StaticTls { size: u64, room: Option<u64> },
    /// It asks for an executable stack. `is_certain` if the machine's glibc is known to refuse.
    ExecutableStack { is_certain: bool },
}

impl Fault {
    /// Whether the load itself fails, and is known to.
    pub fn is_certain(&self) -> bool {
        match *self {
            Fault::Undefined { is_lazy, .. } | Fault::Unversioned { is_lazy, .. } => !is_lazy,
            Fault::ExecutableStack { is_certain } => is_certain,
            _ => true,
        }
    }
}

#[derive(Debug)]
pub struct Absent {
    pub name: String,
    /// A file that has the name, but is for another CPU.
    pub other_cpu: Option<PathBuf>,
}

#[derive(Debug)]
pub struct Shortfall {
    /// `None` for the glibc of a machine that is known only by its release.
    pub provider: Option<PathBuf>,
    pub needed: SymbolVersion,
    /// The last version of that family that the provider has.
    pub newest: Option<SymbolVersion>,
}
