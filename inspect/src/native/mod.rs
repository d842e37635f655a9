//! Reads native binaries and predicts what the system's loader does with them, running none of
//! their code. Plain logic, on every OS.

mod binary;
pub mod cache;
mod elf;
mod loader;
mod macho;
mod pe;
mod search;
mod version;

pub use binary::{Binary, Cpu, Format, Kind, Libc, ReadError, VersionNeed};
pub use loader::{Fault, Load, Loader};
pub use version::SymbolVersion;
