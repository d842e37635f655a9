//! Finding an ASCII character in text, which a launch does a few times for each asset.
//!
//! On x64, the memchr crate's usual functions first ask the CPU for its features. A virtual machine
//! traps that instruction, which takes a twentieth of the host's time. Every x64 CPU has SSE2.

#[cfg(target_arch = "x86_64")]
use memchr::arch::x86_64::sse2::memchr::{One, Two};

/// What stands before and after the last `separator`.
pub(crate) fn split_at_last(text: &str, separator: u8) -> Option<(&str, &str)> {
    #[cfg(target_arch = "x86_64")]
    let index = One::new(separator)?.rfind(text.as_bytes())?;
    #[cfg(not(target_arch = "x86_64"))]
    let index = memchr::memrchr(separator, text.as_bytes())?;
    Some((&text[..index], &text[index + 1..]))
}

pub(crate) fn contains_either(text: &str, first: u8, second: u8) -> bool {
    #[cfg(target_arch = "x86_64")]
    let index = Two::new(first, second).and_then(|searcher| searcher.find(text.as_bytes()));
    #[cfg(not(target_arch = "x86_64"))]
    let index = memchr::memchr2(first, second, text.as_bytes());
    index.is_some()
}
