//! Starting the runtime's multi-core JIT, which records a profile and replays the last one.
//!
//! `DOTNET_MultiCoreJitProfile` would do that too. But the app's children would inherit it, and an
//! app that keeps a profile of its own would then write that into the working directory.

use std::ffi::{CStr, c_char, c_void};
use std::mem::transmute;

use super::c_string;
use super::coreclr::Runtime;

/// Uses the profile `name` in `dir`. Does nothing on a runtime that lacks the methods.
pub fn start(runtime: &Runtime, runtime_major: u32, dir: &str, name: &str) -> Option<()> {
    let method = |class: &CStr, name| runtime.method(c"System.Private.CoreLib", class, name);
    if runtime_major < 7 {
        type Method = unsafe extern "system" fn(*const c_char);
        let class = c"System.Runtime.ProfileOptimization";
        let calls =
            [(method(class, c"SetProfileRoot")?, dir), (method(class, c"StartProfile")?, name)];
        for (method, text) in calls {
            // SAFETY: both methods take one string, which the runtime converts from a C string.
            unsafe { transmute::<*mut c_void, Method>(method.as_ptr())(c_string(text).as_ptr()) };
        }
        return Some(());
    }

    // From .NET 7 on, native code cannot pass a string to CoreLib. These are the two calls that
    // `ProfileOptimization` ends in, which take pointers.
    type SetRoot = unsafe extern "system" fn(*const u16);
    type Start = unsafe extern "system" fn(*const u16, binder: *mut c_void);
    let class = c"System.Runtime.Loader.AssemblyLoadContext";
    let set_root = method(class, c"<InternalSetProfileRoot>g____PInvoke|3_0")?;
    let start = method(class, c"<InternalStartProfile>g____PInvoke|4_0")?;
    let [dir, name] = [dir, name].map(|text| text.encode_utf16().chain([0]).collect::<Vec<_>>());
    // SAFETY: those are the signatures in AssemblyLoadContext.CoreCLR.cs. The runtime copies the
    // strings, and takes a null binder for the default one.
    unsafe {
        transmute::<*mut c_void, SetRoot>(set_root.as_ptr())(dir.as_ptr());
        transmute::<*mut c_void, Start>(start.as_ptr())(name.as_ptr(), std::ptr::null_mut());
    }
    Some(())
}
