//! The functions that answer a question, and need no context.

use std::ffi::c_void;
use std::path::{Path, PathBuf};
use std::ptr::null;

use platform::internal::{locations, status_of};
use platform::{Environment, HostChar, HostString};
use resolver::internal::installs_at;
use resolver::{GlobalJson, GlobalJsonState, Install, Sdk, SdkSearch};

use super::edge::{
    self, BUFFER_TOO_SMALL, Caller, Parameters, Text, fill, guarded, path, required, words,
};
use super::records::{Callback, EnvironmentInfo, Frameworks, Lent, List, Record};
use crate::common::failure::{BAD_ARGUMENTS, Failure};
use crate::launcher::{Release, runtimes_in};

const NO_SDK: u8 = 155;

/// The folder that a caller names for its `dotnet`.
struct Root(Option<PathBuf>);

impl Root {
    fn search(&self, dir: Option<&Path>) -> SdkSearch {
        let installs = self.0.as_ref().map(|root| installs_at(root, &Environment::current()));
        SdkSearch::new(installs.unwrap_or_default(), dir)
    }

    fn search_from_here(&self) -> SdkSearch {
        self.search(std::env::current_dir().ok().as_deref())
    }

    /// `path` under the root as the caller wrote it, who may compare the two.
    fn spell(&self, path: &Path) -> PathBuf {
        let respelled = self
            .0
            .as_ref()
            .and_then(|root| Some(root.join(path.strip_prefix(Install::at(root).root()).ok()?)));
        respelled.unwrap_or_else(|| path.into())
    }
}

/// Unlike a listing, the choice of an SDK has its links resolved.
fn real_dir(sdk: &Sdk) -> HostString {
    HostString::new(platform::internal::fs::canonicalize(&sdk.dir).as_ref().unwrap_or(&sdk.dir))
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
        let dir = real_dir(&Root(unsafe { path(root) }).search_from_here().choose()?);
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
        let search = unsafe { Root(path(root)).search(path(working_dir).as_deref()) };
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
            sdk.as_ref().ok().map(real_dir),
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
        let root = Root(unsafe { path(root) });
        let sdks = root.search_from_here().installed();
        let dirs: Vec<_> = sdks.iter().map(|sdk| lent.text(root.spell(&sdk.dir))).collect();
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
        let root = Root(root.or_else(|| locations::default_install(&Environment::current())));
        let search = root.search_from_here();
        let sdks = search.installed().into_iter();
        let sdks =
            sdks.map(|it| [lent.text(it.version.to_string()), lent.text(root.spell(&it.dir))]);
        let frameworks = runtimes_in(search.installs()).into_iter().map(|it| {
            let dir = root.spell(it.dir.parent().unwrap_or(&it.dir));
            [lent.text(it.name), lent.text(it.version.to_string()), lent.text(dir)]
        });
        let (sdks, frameworks) =
            (Vec::from_iter(sdks.map(Record::new)), Vec::from_iter(frameworks.map(Record::new)));
        let release = Release::of(&[search.installs(), &edge::own_installs()].concat());
        let info = EnvironmentInfo {
            version: lent.text(release.version),
            commit: lent.text(release.commit),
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
        let (config, caller) = unsafe { (HostString::read(config), Caller::of(parameters)) };
        let request = caller.component(required(config, "runtime_config_path")?);
        let (lent, root) = (Lent::default(), Root(request.root.clone()));
        let (resolved, unresolved, status) = match resolver::internal::frameworks(&request) {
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
            let dir = lent.text(root.spell(&it.dir));
            Record::new([lent.text(it.name), lent.text(requested), version, dir])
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
        let dotnet = platform::internal::fs::canonicalize(words[0].as_ref()).ok();
        let root =
            dotnet.as_deref().and_then(Path::parent).filter(|dir| Install::at(dir).holds_dotnet());
        let caller = Caller { host_path: None, root: root.map(Into::into) };
        let plan = resolver::resolve(&caller.app(&words[1..])?)?;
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
