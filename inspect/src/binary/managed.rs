//! What is known of an assembly's managed code.

use std::collections::HashSet;
use std::fmt;

/// What the metadata of an assembly says of it, and refers to.
#[derive(Debug, Default)]
pub struct Managed {
    /// `None` if its tables could not be followed.
    pub identity: Option<AssemblyName>,
    /// The libraries that its P/Invokes name.
    pub modules: Vec<String>,
    pub pinvokes: Vec<PInvoke>,
    /// The assemblies that it uses.
    pub references: Vec<Reference>,
    /// The namespace and name of each type that it uses of theirs.
    pub types: Vec<(String, String)>,
    /// The name of each method and field that it uses of theirs.
    pub members: HashSet<String>,
    /// The systems, in lower case and with no version, that it says the whole of it is for.
    pub supported_systems: Vec<String>,
    /// Its string constants that could be paths.
    pub literals: HashSet<String>,
    /// Whether it holds native code too, as C++/CLI output does.
    pub is_mixed: bool,
    /// The OS, as RIDs name it, that it was precompiled for. No other loads it, not even its IL.
    pub compiled_for: Option<&'static str>,
    /// Whether it is a reference assembly, which is only for compiling against.
    pub is_reference_only: bool,
    pub has_main: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AssemblyName {
    pub name: String,
    pub version: [u16; 4],
}

#[derive(Debug)]
pub struct Reference {
    pub assembly: AssemblyName,
    /// Whether it gives nothing but attributes, which only reflection loads.
    pub is_for_attributes: bool,
}

/// A function of a native library.
#[derive(Debug, PartialEq, Eq)]
pub struct PInvoke {
    pub module: String,
    pub name: String,
}

impl fmt::Display for AssemblyName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [major, minor, build, revision] = self.version;
        write!(f, "{} {major}.{minor}.{build}.{revision}", self.name)
    }
}
