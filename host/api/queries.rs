//! The functions that answer a question, and need no context.

use std::ffi::c_void;
use std::path::{Path, PathBuf};
use std::ptr::null;

use platform::{Environment, HostChar, HostString, locations, status_of};
use resolver::{GlobalJson, GlobalJsonState, Install, SdkSearch};

use super::edge::{self, BUFFER_TOO_SMALL, Parameters, Text, fill, guarded, path, required, words};
use super::records::{Callback, EnvironmentInfo, Frameworks, Lent, List, Record};
use crate::common::failure::{BAD_ARGUMENTS, Failure};

const NO_SDK: u8 = 155;

fn search(root: Option<PathBuf>, dir: Option<&Path>) -> SdkSearch {
    SdkSearch::new(Vec::from_iter(root.map(Install::at)), dir)
}

fn search_from_here(root: Option<PathBuf>) -> SdkSearch {
    search(root, std::env::current_dir().ok().as_deref())
}

/// Gives the length of the SDK's path with its NUL, or 0. Microsoft's ignores the folder too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hostfxr_resolve_sdk(
    root: Text,
    _working_dir: Text,
    buffer: *mut HostChar,
    size: i32,
) -> i32 {
    let room = usize::try_from(size).ok().filter(|&room| room == 0 || !buffer.is_null());
    let Some(room) = room else { return -1 };
    let length = guarded(|| {
        // SAFETY: the caller passes a path.
        let dir = HostString::new(search_from_here(unsafe { path(root) }).choose()?.dir);
        // SAFETY: the caller says that the buffer has this room.
        unsafe { fill(buffer, room, &dir) };
        Ok(dir.units().len() as i32)
    });
    length.max(0)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hostfxr_resolve_sdk2(
    root: Text,
    working_dir: Text,
    flags: i32,
    answer: Option<unsafe extern "C" fn(key: i32, value: Text)>,
) -> i32 {
    const NO_PRERELEASES: i32 = 1;
    guarded(|| {
        let answer = required(answer, "result")?;
        // SAFETY: the caller passes two paths.
        let search = unsafe { search(path(root), path(working_dir).as_deref()) };
        let search =
            if flags & NO_PRERELEASES == 0 { search } else { search.without_prereleases() };
        let (sdk, file) = (search.choose(), search.global_json());
        let state = match file.map(GlobalJson::state) {
            None => "not_found",
            Some(GlobalJsonState::Valid) => "valid",
            Some(GlobalJsonState::BandZero) => "__invalid_data_no_fallback",
            Some(GlobalJsonState::InvalidJson) => "invalid_json",
            Some(_) => "invalid_data",
        };
        let values = [
            sdk.as_ref().ok().map(|sdk| HostString::new(&sdk.dir)),
            file.filter(|it| !it.state().is_ignored()).map(|it| HostString::new(it.path())),
            search.policy().version.map(|version| HostString::new(version.to_string())),
            Some(HostString::new(state)),
        ];
        for (key, value) in (0..).zip(values) {
            // SAFETY: the string outlives the call.
            value.inspect(|value| unsafe { answer(key, value.as_ptr()) });
        }
        sdk.map(|_| 0).map_err(|error| Failure::new(NO_SDK, error))
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hostfxr_get_available_sdks(
    root: Text,
    answer: Option<unsafe extern "C" fn(count: i32, dirs: *const Text)>,
) -> i32 {
    guarded(|| {
        let (answer, lent) = (required(answer, "result")?, Lent::default());
        // SAFETY: the caller passes a path.
        let sdks = search_from_here(unsafe { path(root) }).installed();
        let dirs: Vec<_> = sdks.iter().map(|sdk| lent.text(&sdk.dir)).collect();
        // SAFETY: the array and its strings outlive the call.
        unsafe { answer(dirs.len() as i32, if dirs.is_empty() { null() } else { dirs.as_ptr() }) };
        Ok(0)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hostfxr_get_dotnet_environment_info(
    root: Text,
    reserved: *mut c_void,
    answer: Callback<EnvironmentInfo>,
    context: *mut c_void,
) -> i32 {
    guarded(|| {
        let (answer, lent) = (required(answer, "result")?, Lent::default());
        if !reserved.is_null() {
            return Err(Failure::plain(BAD_ARGUMENTS, "the argument `reserved` must be null"));
        }
        // SAFETY: the caller passes a path.
        let root = unsafe { path(root) }.or_else(locations::registered_install);
        let search =
            search_from_here(root.or_else(|| locations::default_install(&Environment::current())));
        let sdks = search.installed().into_iter();
        let sdks = sdks.map(|it| [lent.text(it.version.to_string()), lent.text(it.dir)]);
        let frameworks = search.installs().iter().flat_map(Install::runtimes).map(|it| {
            let dir = it.dir.parent().unwrap_or(&it.dir);
            [lent.text(it.name), lent.text(it.version.to_string()), lent.text(dir)]
        });
        let (sdks, frameworks) =
            (Vec::from_iter(sdks.map(Record::new)), Vec::from_iter(frameworks.map(Record::new)));
        let info = EnvironmentInfo {
            version: lent.text(env!("CARGO_PKG_VERSION")),
            commit: lent.text("corehost"),
            sdks: List::of(&sdks),
            frameworks: List::of(&frameworks),
        };
        // SAFETY: all that `info` points to outlives the call.
        unsafe { answer(&Record::new(info), context) };
        Ok(0)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hostfxr_resolve_frameworks_for_runtime_config(
    config: Text,
    parameters: Option<&Parameters>,
    answer: Callback<Frameworks>,
    context: *mut c_void,
) -> i32 {
    guarded(|| {
        // SAFETY: the caller passes a path, and parameters that hold paths.
        let (config, root) = unsafe { (path(config), edge::root(parameters)) };
        let request = edge::component(required(config, "runtime_config_path")?, root);
        let lent = Lent::default();
        let (resolved, unresolved, status) = match resolver::frameworks(&request) {
            Ok(frameworks) => (frameworks, None, 0),
            // That is an answer, so nothing is printed.
            Err(error) => match error.missing_framework() {
                Some(it) => {
                    let item = [lent.text(it.name()), lent.text(it.requested()), null(), null()];
                    (Vec::new(), Some(Record::new(item)), status_of(error.exit_code()))
                }
                None => return Err(error.into()),
            },
        };
        let resolved = Vec::from_iter(resolved.into_iter().map(|(requested, it)| {
            let version = lent.text(it.version.to_string());
            Record::new([lent.text(it.name), lent.text(requested), version, lent.text(it.dir)])
        }));
        if let Some(answer) = answer {
            let lists = [List::of(&resolved), List::of(unresolved.as_slice())];
            // SAFETY: all that the lists point to outlives the call.
            unsafe { answer(&Record::new(lists), context) };
        }
        Ok(status)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hostfxr_get_native_search_directories(
    argc: i32,
    argv: *const Text,
    buffer: *mut HostChar,
    size: i32,
    needed: Option<&mut i32>,
) -> i32 {
    guarded(|| {
        let room = usize::try_from(size).ok().filter(|&room| room == 0 || !buffer.is_null());
        let (room, needed) = (required(room, "buffer")?, required(needed, "required_buffer_size")?);
        *needed = 0;
        // SAFETY: the caller passes a command line, and says that the buffer has this room.
        let words = unsafe {
            fill(buffer, room, &HostString::new(""));
            words(argc, argv)?
        };
        let dotnet = platform::fs::canonicalize(words[0].as_ref()).ok();
        let root =
            dotnet.as_deref().and_then(Path::parent).filter(|dir| Install::at(dir).holds_dotnet());
        let plan = resolver::resolve(&edge::app(&words[1..], root.map(Into::into))?)?;
        let dirs =
            HostString::new(plan.property("NATIVE_DLL_SEARCH_DIRECTORIES").unwrap_or_default());
        // SAFETY: as above.
        if unsafe { fill(buffer, room, &dirs) } {
            return Ok(0);
        }
        *needed = dirs.units().len() as i32;
        Ok(status_of(BUFFER_TOO_SMALL))
    })
}
