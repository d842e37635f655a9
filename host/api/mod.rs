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

use std::ffi::{CStr, OsString, c_void};
use std::ptr::NonNull;

use platform::Environment;

use crate::common::{report, trace};
use crate::launcher::{Identity, Start};
use crate::process::Exports;

/// The `main` of `host`.
pub fn main(args: Vec<OsString>) -> i32 {
    let environment = Environment::current();
    trace::start(&environment);
    let identity = Identity::of(&environment);
    let start = Start { args, identity, environment, root: None, hostfxr: None };
    start.main(EXPORTS).unwrap_or_else(|failure| {
        trace::error(&*failure.diagnostic);
        report::error(&*failure.diagnostic);
        report::alert(&*failure.diagnostic);
        platform::status_of(failure.exit_code)
    })
}

// SAFETY: `find` answers each name with the function of that name.
const EXPORTS: Exports = unsafe { Exports::new(find) };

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
