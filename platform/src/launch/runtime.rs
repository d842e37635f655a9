//! Calling into a runtime that has started.

use std::cell::Cell;
use std::ffi::{CStr, OsStr, c_void};
use std::mem::transmute;
use std::path::{Path, PathBuf};
use std::ptr::{NonNull, null, null_mut};

use super::contract::Host;
use super::coreclr;
use super::error::LaunchError;
use crate::{HostChar, HostString, sys};

/// The runtime of this process, from [`Launch::start`](super::Launch::start). Dropping this value
/// does not stop it.
pub struct Runtime {
    runtime: coreclr::Runtime,
    major: u32,
    assembly: PathBuf,
    host: &'static Host,
}

/// One of the runtime's functions for loading assemblies, which `coreclr_delegates.h` declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Delegate {
    /// `load_assembly_and_get_function_pointer_fn`.
    LoadAssemblyAndGetFunctionPointer,
    /// `get_function_pointer_fn`, from .NET 5.
    GetFunctionPointer,
    /// `load_assembly_fn`, from .NET 8.
    LoadAssembly,
    /// `load_assembly_bytes_fn`, from .NET 8.
    LoadAssemblyBytes,
}

/// A managed `static int Method(IntPtr data, int size)`.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Method(unsafe extern "system" fn(*mut c_void, i32) -> i32);

/// A method that the runtime would not give.
#[derive(Debug, thiserror::Error)]
#[error("cannot get {method} of `{class}` from {}: {} (HRESULT {status:#010x})", assembly.display(), self.meaning())]
pub struct MethodError {
    assembly: PathBuf,
    class: String,
    method: String,
    status: i32,
}

type Text = *const HostChar;
type LoadAndGet = unsafe extern "system" fn(
    Text,
    Text,
    Text,
    Text,
    *mut c_void,
    *mut Option<NonNull<c_void>>,
) -> i32;

impl Runtime {
    pub(super) fn new(
        runtime: coreclr::Runtime,
        major: u32,
        assembly: PathBuf,
        host: &'static Host,
    ) -> Runtime {
        Runtime { runtime, major, assembly, host }
    }

    /// Loads `assembly` with its dependencies, into a load context of its own, and finds a method.
    ///
    /// `class` is qualified by its assembly, as in `"MyLib.Entry, MyLib"`. The runtime checks that
    /// the method has the signature of a [`Method`].
    pub fn method(
        &self,
        assembly: impl AsRef<Path>,
        class: &str,
        method: &str,
    ) -> Result<Method, MethodError> {
        const E_NOTIMPL: i32 = 0x8000_4001_u32.cast_signed();
        prepare_thread();
        let assembly = assembly.as_ref();
        let assembly = std::path::absolute(assembly).unwrap_or_else(|_| assembly.into());
        let names = [assembly.as_os_str(), class.as_ref(), method.as_ref()].map(HostString::new);
        let mut found = None;
        let load = self.delegate(Delegate::LoadAssemblyAndGetFunctionPointer);
        // SAFETY: that is the delegate's signature, and the strings outlive the call.
        let status = load.map_or(E_NOTIMPL, |load| unsafe {
            let [assembly, class, method] = names.each_ref().map(HostString::as_ptr);
            let load = transmute::<NonNull<c_void>, LoadAndGet>(load);
            load(assembly, class, method, null(), null_mut(), &mut found)
        });
        // SAFETY: with no delegate type named, the runtime gives only a method of this signature.
        let found = found.map(|address| unsafe { transmute::<NonNull<c_void>, Method>(address) });
        found.ok_or_else(|| MethodError {
            assembly,
            class: class.into(),
            method: method.into(),
            status,
        })
    }

    /// The address of one of the runtime's functions, unless the runtime is too old to have it.
    pub fn delegate(&self, delegate: Delegate) -> Option<NonNull<c_void>> {
        let (name, since) = match delegate {
            Delegate::LoadAssemblyAndGetFunctionPointer => {
                (c"LoadAssemblyAndGetFunctionPointer", 3)
            }
            Delegate::GetFunctionPointer => (c"GetFunctionPointer", 5),
            Delegate::LoadAssembly => (c"LoadAssembly", 8),
            Delegate::LoadAssemblyBytes => (c"LoadAssemblyBytes", 8),
        };
        let class = c"Internal.Runtime.InteropServices.ComponentActivator";
        (self.major >= since)
            .then(|| self.runtime.method(c"System.Private.CoreLib", class, name))?
    }

    /// The properties that it was started with.
    pub fn properties(&self) -> Vec<(String, String)> {
        let text = |text: &CStr| text.to_string_lossy().into_owned();
        self.host.properties().iter().map(|(name, value)| (text(name), text(value))).collect()
    }

    /// Runs the app's `Main` on this thread, shuts the runtime down, and returns the exit code.
    ///
    /// # Safety
    ///
    /// Afterwards nothing may call into the runtime, be it through this value or a [`Method`].
    pub unsafe fn run(&self, args: &[impl AsRef<OsStr>]) -> Result<i32, LaunchError> {
        self.runtime.execute(&self.assembly, args)
    }
}

impl Method {
    /// Calls it with the address and length of `data`, which it may change until it returns.
    ///
    /// At most `i32::MAX` bytes are passed. An exception that the method lets out ends the process.
    pub fn call(self, data: &mut [u8]) -> i32 {
        prepare_thread();
        let size = i32::try_from(data.len()).unwrap_or(i32::MAX);
        // SAFETY: the runtime has checked the signature, and is still running.
        unsafe { self.0(data.as_mut_ptr().cast(), size) }
    }
}

impl MethodError {
    /// The runtime's HRESULT.
    pub fn status(&self) -> i32 {
        self.status
    }

    fn meaning(&self) -> &'static str {
        match self.status.cast_unsigned() {
            0x8007_0002 | 0x8013_1509 => "the assembly or one of its dependencies cannot be found",
            0x8007_000b => "the file is no assembly for this machine",
            0x8013_1522 => "there is no such type; write `Namespace.Type, Assembly`",
            0x8007_0057 | 0x8013_1513 => {
                "there is no `static int` method of that name that takes (IntPtr, int)"
            }
            _ => "the runtime refused",
        }
    }
}

/// Once for each thread: later, the signal stack is the one that the runtime has made.
pub fn prepare_thread() {
    thread_local!(static IS_PREPARED: Cell<bool> = const { Cell::new(false) });
    if !IS_PREPARED.replace(true) {
        sys::prepare_thread();
    }
}
