//! The loader's functions, as the libraries in `host`'s process get them.
//!
//! Under Microsoft's executables, whoever opens hostfxr gets the one that started the runtime.
//! Here that is this program, so it answers `dlopen` of hostfxr or hostpolicy with its own handle,
//! and `build.rs` exports their functions from it. Every other call goes on to the real loader.
//!
//! This is part of the program alone: no library may take these names from its embedder.

use std::arch::naked_asm;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::mem::transmute;
use std::ptr::{null, null_mut, without_provenance_mut};
use std::sync::atomic::{AtomicPtr, Ordering};

use platform::HostChar;
use platform::internal::{imports, plugins};

type Open = unsafe extern "C" fn(*const c_char, c_int) -> *mut c_void;
type Locate = unsafe extern "C" fn(*const c_void, *mut DlInfo) -> c_int;

/// The first field of `Dl_info`.
#[repr(C)]
struct DlInfo {
    file: *const c_char,
}

const RTLD_LAZY: c_int = 1;
const RTLD_NEXT: *mut c_void = without_provenance_mut(usize::MAX);

unsafe extern "C" {
    fn dlsym(handle: *mut c_void, name: *const c_char) -> *mut c_void;
    fn hostfxr_main(argc: i32, argv: *const *const HostChar) -> i32;
}

/// Jumps to the function that `opener_for` chooses. A call would not do: glibc goes by the return
/// address to find the caller's `RUNPATH` and `$ORIGIN`.
#[unsafe(naked)]
#[unsafe(no_mangle)]
unsafe extern "C" fn dlopen(name: *const c_char, flags: c_int) -> *mut c_void {
    #[cfg(target_arch = "x86_64")]
    naked_asm!(
        "push rdi",
        "push rsi",
        // The stack must be aligned to 16 bytes.
        "push rax",
        "call {opener_for}",
        "pop rcx",
        "pop rsi",
        "pop rdi",
        "jmp rax",
        opener_for = sym opener_for,
    );
    #[cfg(target_arch = "aarch64")]
    naked_asm!(
        "stp x29, x30, [sp, #-32]!",
        "stp x0, x1, [sp, #16]",
        "bl {opener_for}",
        "mov x16, x0",
        "ldp x0, x1, [sp, #16]",
        "ldp x29, x30, [sp], #32",
        "br x16",
        opener_for = sym opener_for,
    );
}

unsafe extern "C" fn opener_for(name: *const c_char) -> Open {
    // SAFETY: a name that is given to `dlopen` is null, or ends in NUL.
    let is_host = !name.is_null() && imports::is_host_library(unsafe { CStr::from_ptr(name) });
    if is_host { open_this_program } else { real_dlopen() }
}

unsafe extern "C" fn open_this_program(_name: *const c_char, _flags: c_int) -> *mut c_void {
    // SAFETY: a null name stands for the program, and loads nothing.
    unsafe { real_dlopen()(null(), RTLD_LAZY) }
}

/// nethost asks this for the file that holds `hostfxr_main`, and its caller opens the answer.
#[unsafe(no_mangle)]
unsafe extern "C" fn dladdr(address: *const c_void, info: *mut DlInfo) -> c_int {
    static REAL: AtomicPtr<c_void> = AtomicPtr::new(null_mut());
    // SAFETY: that is the signature of `dladdr`, and the arguments are the caller's.
    let found = unsafe { transmute::<*mut c_void, Locate>(next(&REAL, c"dladdr"))(address, info) };
    if found != 0
        && address == hostfxr_main as *const c_void
        && let Some(path) = imports::hostfxr_path()
    {
        // SAFETY: the real function has just filled `info`, and the path is never freed.
        unsafe { (*info).file = path.as_ptr() };
    }
    found
}

fn real_dlopen() -> Open {
    static REAL: AtomicPtr<c_void> = AtomicPtr::new(null_mut());
    // SAFETY: that is the signature of `dlopen`.
    unsafe { transmute::<*mut c_void, Open>(next(&REAL, c"dlopen")) }
}

/// The function that this program hides. No lock is taken, as the caller may hold the loader's.
fn next(cache: &AtomicPtr<c_void>, name: &CStr) -> *mut c_void {
    let mut function = cache.load(Ordering::Relaxed);
    if function.is_null() {
        // SAFETY: the name ends in NUL. The library that has `dlsym` has this function too.
        function = unsafe { dlsym(RTLD_NEXT, name.as_ptr()) };
        cache.store(function, Ordering::Relaxed);
    }
    function
}

// Runtimes before .NET 6 do not ask their host for these two, but open hostpolicy.

#[unsafe(no_mangle)]
extern "C" fn corehost_set_error_writer(writer: plugins::Writer) -> plugins::Writer {
    plugins::set_error_writer(writer)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn corehost_resolve_component_dependencies(
    assembly: *const HostChar,
    answer: plugins::Answer,
) -> i32 {
    // SAFETY: the arguments are the runtime's.
    unsafe { plugins::resolve_dependencies(assembly, answer) }
}
