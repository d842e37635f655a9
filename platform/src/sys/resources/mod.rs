//! What this process uses, and what it is allowed.

#[cfg(unix)]
mod unix;
#[cfg(not(target_os = "linux"))]
mod unrestricted;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;

/// A limit that `ulimit` sets.
#[derive(Clone, Copy, Debug)]
pub enum Limit {
    AddressSpace,
    Data,
    FileSize,
    LockedMemory,
    OpenFiles,
    Stack,
}
