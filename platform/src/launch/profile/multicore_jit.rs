//! Starting the runtime's multi-core JIT, which records a profile and replays the last one.
//!
//! `DOTNET_MultiCoreJitProfile` would do that too. But the app's children would inherit it, and an
//! app that keeps a profile of its own would then write that into the working directory.

use std::ffi::c_void;
use std::mem::transmute;
use std::ops::RangeInclusive;

use crate::launch::coreclr::Runtime;

/// The majors whose two methods are known to have the signatures below. They are private, and a
/// further parameter would be written through, so look at them by reflection before adding one.
const CHECKED_MAJORS: RangeInclusive<u32> = 7..=11;

/// Proof that the runtime's methods can be called.
pub struct MulticoreJit<'a>(&'a Runtime);

impl<'a> MulticoreJit<'a> {
    pub fn of(runtime: &'a Runtime, major: u32) -> Option<Self> {
        CHECKED_MAJORS.contains(&major).then_some(Self(runtime))
    }

    /// Uses the profile `name` in `dir`. Does nothing on a runtime that lacks the methods.
    pub fn start(&self, dir: &str, name: &str) -> Option<()> {
        // `ProfileOptimization` takes strings, which native code cannot pass to CoreLib. These are the
        // two calls that it ends in, which take pointers.
        type SetRoot = unsafe extern "system" fn(*const u16);
        type Start = unsafe extern "system" fn(*const u16, binder: *mut c_void);
        let class = c"System.Runtime.Loader.AssemblyLoadContext";
        let method = |name| self.0.method(c"System.Private.CoreLib", class, name);
        let set_root = method(c"<InternalSetProfileRoot>g____PInvoke|3_0")?;
        let start = method(c"<InternalStartProfile>g____PInvoke|4_0")?;
        let [dir, name] =
            [dir, name].map(|text| text.encode_utf16().chain([0]).collect::<Vec<_>>());
        // SAFETY: those are the signatures on each checked major. The runtime copies the
        // strings, and takes a null binder for the default one.
        unsafe {
            transmute::<*mut c_void, SetRoot>(set_root.as_ptr())(dir.as_ptr());
            transmute::<*mut c_void, Start>(start.as_ptr())(name.as_ptr(), std::ptr::null_mut());
        }
        Some(())
    }
}
