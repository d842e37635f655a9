//! A process's variables, of which the C library and the runtime each have a list.

use std::collections::HashSet;
use std::ffi::{CStr, CString, OsString, c_char, c_int, c_void};
use std::mem::transmute;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::sync::atomic::{AtomicPtr, Ordering};
use std::{io, ptr, slice};

use libc::dl_phdr_info;

use super::require;

/// This process's variables, as `NAME=value`.
pub fn all() -> Vec<OsString> {
    std::env::vars_os().map(|(name, value)| [name, value].join("=".as_ref())).collect()
}

/// Replaces the C library's list in one step, since the runtime's threads may be reading it.
pub fn replace(assignments: &[OsString]) {
    unsafe extern "C" {
        static environ: AtomicPtr<*mut c_char>;
    }
    let strings = assignments.iter().flat_map(|it| CString::new(it.as_bytes()));
    let list = Vec::from_iter(strings.map(CString::into_raw).chain([ptr::null_mut()]));
    // SAFETY: an `AtomicPtr` is laid out as a pointer. The list ends in null, and neither it nor
    // the old one is ever freed.
    unsafe { environ.store(list.leak().as_mut_ptr(), Ordering::SeqCst) };
}

/// The copy that the runtime makes as it starts, and that managed code reads.
pub struct RuntimeCopy(Setter);

type Setter = unsafe extern "system" fn(name: *const u16, value: *const u16) -> i32;

impl RuntimeCopy {
    /// Finds the function that `Environment.SetEnvironmentVariable` ends in. It is not exported, and
    /// no managed method on the way to it can be called from native code. But the runtime binds
    /// CoreLib to it through a constant table, in which each entry is a name and an address.
    pub fn find() -> Option<RuntimeCopy> {
        const NAME: &[u8] = b"SetEnvironmentVariableW\0";
        let segments = coreclr_segments();
        let is_in = |flag: u32, start: usize, length: usize| {
            let mut loaded = segments.iter().filter(|it| it.kind == libc::PT_LOAD);
            loaded.any(|it| it.flags & flag != 0 && it.holds(start, length))
        };
        let constants = &segments.iter().find(|it| it.kind == libc::PT_GNU_RELRO)?.addresses;
        // SAFETY: the library stays loaded, and this segment of it is aligned and never changes.
        let words: &[usize] = unsafe {
            let count = constants.len() / size_of::<usize>();
            slice::from_raw_parts(ptr::with_exposed_provenance(constants.start), count)
        };
        let is_the_name = |address: usize| {
            if !is_in(libc::PF_R, address, NAME.len()) || is_in(libc::PF_W, address, NAME.len()) {
                return false;
            }
            let text = ptr::with_exposed_provenance(address);
            // SAFETY: those bytes lie in a segment that can be read and does not change.
            NAME == unsafe { slice::from_raw_parts(text, NAME.len()) }
        };
        let entry =
            words.windows(2).find(|it| is_in(libc::PF_X, it[1], 1) && is_the_name(it[0]))?;
        let function = ptr::with_exposed_provenance(entry[1]);
        // SAFETY: the function has the name and signature of the Windows one that it stands for.
        Some(RuntimeCopy(unsafe { transmute::<*const c_void, Setter>(function) }))
    }

    /// Sets each variable. Of a repeated name the first counts, as it does for `getenv`.
    pub fn extend(&self, assignments: &[OsString]) -> io::Result<()> {
        let mut seen = HashSet::new();
        for assignment in assignments {
            let assignment = assignment.to_str().and_then(|text| text.split_once('='));
            let (name, value) = assignment.ok_or(io::Error::other("a variable is not UTF-8"))?;
            if seen.insert(name) {
                let [name, value] =
                    [name, value].map(|it| Vec::from_iter(it.encode_utf16().chain([0])));
                // SAFETY: both strings end in NUL, and the runtime copies them.
                let is_set = unsafe { self.0(name.as_ptr(), value.as_ptr()) } != 0;
                require(is_set, "the runtime refused a variable")?;
            }
        }
        Ok(())
    }
}

struct Segment {
    kind: u32,
    flags: u32,
    addresses: Range<usize>,
}

impl Segment {
    fn holds(&self, start: usize, length: usize) -> bool {
        self.addresses.contains(&start) && length <= self.addresses.end - start
    }
}

/// The program headers of the loaded runtime.
fn coreclr_segments() -> Vec<Segment> {
    unsafe extern "C" fn visit(library: *mut dl_phdr_info, _: usize, found: *mut c_void) -> c_int {
        // SAFETY: the loader describes a library, and passes on the vector from the call below.
        let (library, found) = unsafe { (&*library, &mut *found.cast::<Vec<Segment>>()) };
        // SAFETY: the loader gives a name that ends in NUL, and as many headers as it says.
        let (name, headers) = unsafe {
            let headers = slice::from_raw_parts(library.dlpi_phdr, library.dlpi_phnum.into());
            (CStr::from_ptr(library.dlpi_name), headers)
        };
        if name.to_bytes().ends_with(b"/libcoreclr.so") {
            for header in headers {
                let start = (library.dlpi_addr as usize).wrapping_add(header.p_vaddr as usize);
                let addresses = start..start + header.p_memsz as usize;
                found.push(Segment { kind: header.p_type, flags: header.p_flags, addresses });
            }
        }
        0
    }
    let mut found = Vec::<Segment>::new();
    // SAFETY: the vector outlives the call.
    unsafe { libc::dl_iterate_phdr(Some(visit), (&raw mut found).cast()) };
    found
}
