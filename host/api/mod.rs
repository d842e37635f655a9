//! hostfxr's C API: a thin edge over plans and the launcher.
//!
//! The hostfxr library exports these functions, and `host` binds them for the apps that it runs.
//! Each pointer must be null, or valid for what `hostfxr.h` and `nethost.h` say of it.

mod context;
mod contexts;
mod edge;
mod mains;
mod nethost;
mod queries;
mod records;

use std::ffi::{CStr, c_void};
use std::ptr::NonNull;

use crate::process::Exports;

// SAFETY: `find` answers each name with the function of that name.
pub const EXPORTS: Exports = unsafe { Exports::new(find) };

fn find(name: &CStr) -> Option<NonNull<c_void>> {
    macro_rules! among {
        ($($module:ident { $($function:ident)* })*) => {
            match name.to_str().ok()? {
                $($(stringify!($function) => NonNull::new($module::$function as *mut c_void),)*)*
                _ => None,
            }
        };
    }
    among! {
        edge { hostfxr_set_error_writer }
        mains { hostfxr_main hostfxr_main_startupinfo hostfxr_main_bundle_startupinfo }
        contexts {
            hostfxr_initialize_for_dotnet_command_line hostfxr_initialize_for_runtime_config
            hostfxr_get_runtime_property_value hostfxr_set_runtime_property_value
            hostfxr_get_runtime_properties hostfxr_get_runtime_delegate hostfxr_run_app
            hostfxr_close
        }
        queries {
            hostfxr_resolve_sdk hostfxr_resolve_sdk2 hostfxr_get_available_sdks
            hostfxr_get_dotnet_environment_info hostfxr_resolve_frameworks_for_runtime_config
            hostfxr_get_native_search_directories
        }
    }
}
