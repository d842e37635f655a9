//! What every function does at the boundary: reading arguments, and turning errors into statuses.

use std::cell::Cell;
use std::ffi::OsString;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Once;

use platform::internal::{entry, status_of};
use platform::{Environment, HostChar, HostString};
use resolver::{Install, Request};

use crate::common::failure::{BAD_ARGUMENTS, Failure};
use crate::common::{report, trace};
use crate::launcher::{Identity, Start};

pub const NOT_AN_APP: u8 = 148;
pub const BUFFER_TOO_SMALL: u8 = 152;
const API_FAILED: u8 = 151;

pub type Text = *const HostChar;
/// A status, or the failure that is reported and then returned as one.
pub type Outcome = Result<i32, Failure>;
type Writer = Option<unsafe extern "C" fn(Text)>;

/// `hostfxr_initialize_parameters`.
#[repr(C)]
pub struct Parameters {
    size: usize,
    host_path: Text,
    dotnet_root: Text,
}

thread_local! {
    static WRITER: Cell<Writer> = const { Cell::new(None) };
}

#[unsafe(no_mangle)]
pub extern "C" fn hostfxr_set_error_writer(writer: Writer) -> Writer {
    WRITER.replace(writer)
}

/// Runs the body of a function. No panic gets past this.
pub fn guarded(body: impl FnOnce() -> Outcome) -> i32 {
    static TRACE: Once = Once::new();
    let run = || {
        TRACE.call_once(|| trace::start(&Environment::current()));
        body().unwrap_or_else(|failure| {
            tell(&failure);
            status_of(failure.exit_code)
        })
    };
    catch_unwind(AssertUnwindSafe(run)).unwrap_or(status_of(API_FAILED))
}

fn tell(Failure { diagnostic, .. }: &Failure) {
    trace::error(&**diagnostic);
    match WRITER.get() {
        // SAFETY: the caller keeps its writer alive until it has replaced it.
        Some(write) => unsafe { write(HostString::new(report::plain(&**diagnostic)).as_ptr()) },
        None => report::error(&**diagnostic),
    }
}

pub fn required<T>(value: Option<T>, name: &str) -> Result<T, Failure> {
    value.ok_or_else(|| {
        Failure::plain(BAD_ARGUMENTS, format!("the argument `{name}` is null or empty"))
    })
}

/// The path at `text`, unless that is null or empty.
///
/// # Safety
///
/// `text` must be null, or end in NUL.
pub unsafe fn path(text: Text) -> Option<PathBuf> {
    // SAFETY: the caller vouches for the pointer.
    unsafe { HostString::read(text) }.filter(|text| !text.is_empty()).map(Into::into)
}

/// # Safety
///
/// `argv` must be null, or point to `argc` pointers that [`path`] would take.
pub unsafe fn words(argc: i32, argv: *const Text) -> Result<Vec<OsString>, Failure> {
    let count = usize::try_from(argc).ok().filter(|&count| count > 0 && !argv.is_null());
    // SAFETY: the caller vouches for each of these pointers.
    let word = |index| required(unsafe { HostString::read(*argv.add(index)) }, "argv");
    (0..required(count, "argv")?).map(word).collect()
}

/// Copies `text` with its NUL if there is room, and says whether there was.
///
/// # Safety
///
/// `buffer` must be null, or have room for `room` characters.
pub unsafe fn fill(buffer: *mut HostChar, room: usize, text: &HostString) -> bool {
    let fits = !buffer.is_null() && text.units().len() <= room;
    if fits {
        // SAFETY: the caller vouches for the room, which has been checked.
        unsafe { buffer.copy_from_nonoverlapping(text.as_ptr(), text.units().len()) };
    }
    fits
}

/// What a caller says of itself, where it says anything.
pub struct Caller {
    pub host_path: Option<PathBuf>,
    /// Without one, installs are searched for as in a launch.
    pub root: Option<PathBuf>,
}

impl Caller {
    /// Its root is the one that it names, or else the one that this library lies in.
    ///
    /// # Safety
    ///
    /// `parameters` must be null, or hold pointers that [`path`] would take.
    pub unsafe fn of(parameters: Option<&Parameters>) -> Caller {
        // SAFETY: the caller vouches for the pointers.
        let named = parameters.map(|it| unsafe { (path(it.host_path), path(it.dotnet_root)) });
        let (host_path, root) = named.unwrap_or_default();
        Caller { host_path, root: root.or_else(own_root) }
    }

    pub fn component(self, config: impl Into<PathBuf>) -> Request {
        self.completing(Request::for_config(config, Environment::current()))
    }

    /// The app of the line `words`, which follows the name of a `dotnet`.
    pub fn app(self, words: &[OsString]) -> Result<Request, Failure> {
        let args = ["dotnet".into()].into_iter().chain(words.iter().cloned()).collect();
        let message =
            "the command line names no app that exists; an SDK command cannot be run this way";
        self.start(args, Identity::Host).app()?.ok_or_else(|| Failure::plain(NOT_AN_APP, message))
    }

    pub fn start(self, args: Vec<OsString>, identity: Identity) -> Start {
        let request = self.completing(Request::new("", Environment::current()));
        Start { args, identity, request, hostfxr: library() }
    }

    fn completing(self, mut request: Request) -> Request {
        (request.host_path, request.root) = (self.host_path, self.root);
        request
    }
}

/// The installs that a call has when it names none.
pub fn own_installs() -> Vec<Install> {
    match own_root() {
        Some(root) => vec![Install::at(root)],
        None => Install::find_all(&Environment::current()),
    }
}

fn own_root() -> Option<PathBuf> {
    let library = library()?;
    let fxr = library.ancestors().nth(2).filter(|dir| dir.ends_with("host/fxr"))?;
    fxr.ancestors().nth(2).map(Path::to_owned)
}

/// The file that this code was loaded from.
pub fn library() -> Option<PathBuf> {
    std::path::absolute(entry::current_module()?).ok()
}
