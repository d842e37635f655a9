//! The functions that make and use host contexts. A handle is a number in a pointer's place.

use std::ffi::c_void;
use std::ptr::null_mut;

use platform::internal::status_of;
use platform::{Delegate, HostString};

use super::EXPORTS;
use super::context::Context;
use super::edge::{BUFFER_TOO_SMALL, Caller, Parameters, Text, guarded, required, words};
use crate::common::failure::{BAD_ARGUMENTS, Failure};
use crate::process::{self, Turn};

const ALREADY_STARTED: i32 = 1;
const STARTED_WITH_OTHER_PROPERTIES: i32 = 2;
const UNSUPPORTED_BY_RUNTIME: u8 = 162;
const NO_SUCH_PROPERTY: u8 = 164;
const UNSUPPORTED: u8 = 166;

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hostfxr_initialize_for_dotnet_command_line(
    argc: i32,
    argv: *const Text,
    parameters: Option<&Parameters>,
    handle: Option<&mut usize>,
) -> i32 {
    guarded(|| {
        let handle = required(handle, "host_context_handle")?;
        *handle = 0;
        // SAFETY: the caller passes a command line, and parameters that hold paths.
        let request = unsafe { Caller::of(parameters).app(&words(argc, argv)?) }?;
        let context = Context::first(process::claim()?, &request, EXPORTS)?;
        *handle = context.with_arguments(request.arguments).open();
        Ok(0)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hostfxr_initialize_for_runtime_config(
    config: Text,
    parameters: Option<&Parameters>,
    handle: Option<&mut usize>,
) -> i32 {
    guarded(|| {
        let handle = required(handle, "host_context_handle")?;
        *handle = 0;
        // SAFETY: the caller passes a path, and parameters that hold paths.
        let (config, caller) = unsafe { (HostString::read(config), Caller::of(parameters)) };
        let request = caller.component(required(config, "runtime_config_path")?);
        let (context, status) = match process::wait_for_turn()? {
            Turn::First(claim) => (Context::first(claim, &request, EXPORTS)?, 0),
            Turn::Later(started) => match Context::secondary(started, &request)? {
                (context, true) => (context, ALREADY_STARTED),
                (context, false) => (context, STARTED_WITH_OTHER_PROPERTIES),
            },
        };
        *handle = context.open();
        Ok(status)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hostfxr_get_runtime_property_value(
    handle: usize,
    name: Text,
    value: Option<&mut Text>,
) -> i32 {
    guarded(|| {
        // SAFETY: the caller passes a string.
        let name = required(unsafe { HostString::read(name) }, "name")?;
        let (value, context) = (required(value, "value")?, Context::of_or_running(handle)?);
        let properties = context.properties();
        let Some(property) = properties.iter().find(|property| name == property.name()) else {
            return Ok(status_of(NO_SUCH_PROPERTY));
        };
        *value = property.lent[1].as_ptr();
        Ok(0)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hostfxr_set_runtime_property_value(
    handle: usize,
    name: Text,
    value: Text,
) -> i32 {
    guarded(|| {
        // SAFETY: the caller passes two strings.
        let read = |text| Some(unsafe { HostString::read(text) }?.to_string_lossy().into_owned());
        Context::of(handle)?.set(required(read(name), "name")?, read(value)).map(|()| 0)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hostfxr_get_runtime_properties(
    handle: usize,
    count: Option<&mut usize>,
    keys: *mut Text,
    values: *mut Text,
) -> i32 {
    guarded(|| {
        let (count, context) = (required(count, "count")?, Context::of_or_running(handle)?);
        let properties = context.properties();
        let room = std::mem::replace(count, properties.len());
        if room < properties.len() || keys.is_null() || values.is_null() {
            return Ok(status_of(BUFFER_TOO_SMALL));
        }
        for (index, [name, value]) in properties.iter().map(|it| &it.lent).enumerate() {
            // SAFETY: the caller says that both arrays have `room` items.
            unsafe {
                keys.add(index).write(name.as_ptr());
                values.add(index).write(value.as_ptr());
            }
        }
        Ok(0)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn hostfxr_get_runtime_delegate(
    handle: usize,
    kind: i32,
    address: Option<&mut *mut c_void>,
) -> i32 {
    guarded(|| {
        let address = required(address, "delegate")?;
        *address = null_mut();
        let delegate = match kind {
            0..=4 => {
                return Err(Failure::plain(
                    UNSUPPORTED,
                    "this host has no COM, WinRT or C++/CLI delegates",
                ));
            }
            5 => Delegate::LoadAssemblyAndGetFunctionPointer,
            6 => Delegate::GetFunctionPointer,
            7 => Delegate::LoadAssembly,
            8 => Delegate::LoadAssemblyBytes,
            _ => {
                return Err(Failure::plain(
                    BAD_ARGUMENTS,
                    format!("there is no delegate of type {kind}"),
                ));
            }
        };
        let started = Context::of_or_running(handle)?.start()?;
        started.require_running()?;
        let too_old = || {
            Failure::plain(
                UNSUPPORTED_BY_RUNTIME,
                format!("the runtime is too old to have {delegate:?}"),
            )
        };
        *address = started.runtime.delegate(delegate).ok_or_else(too_old)?.as_ptr();
        Ok(0)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn hostfxr_run_app(handle: usize) -> i32 {
    guarded(|| {
        let context = Context::of(handle)?;
        let no_app =
            || Failure::plain(BAD_ARGUMENTS, "only a context for a command line has an app to run");
        let arguments = context.arguments.as_ref().ok_or_else(no_app)?;
        context.start()?.run(arguments)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn hostfxr_close(handle: usize) -> i32 {
    guarded(|| Context::close(handle).map(|()| 0))
}
