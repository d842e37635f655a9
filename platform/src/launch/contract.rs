//! What the runtime can ask of its host while it runs: `host_runtime_contract`.

use std::ffi::{CStr, CString, c_char, c_void};
use std::sync::OnceLock;

use super::error::{Failure, LaunchError};
use super::{bundle, c_string, imports};

/// The state behind the callbacks, which may come from any thread until the process ends.
pub struct Host {
    properties: Vec<(CString, CString)>,
    /// Properties that are not passed at the start, but given when the runtime asks.
    on_request: Vec<(CString, CString)>,
}

static HOST: OnceLock<Host> = OnceLock::new();

/// The fields that .NET 8 defines. Later runtimes copy the length that they know before they look
/// at `size`, so null fields follow.
#[repr(C)]
struct Contract {
    size: usize,
    context: usize,
    get_runtime_property:
        unsafe extern "system" fn(*const c_char, *mut c_char, usize, *mut c_void) -> usize,
    /// Having one makes the runtime treat the app as a single-file one.
    bundle_probe: Option<bundle::Probe>,
    pinvoke_override: unsafe extern "system" fn(*const c_char, *const c_char) -> *const c_void,
    later_fields: [usize; 27],
}

const CONTRACT: Contract = Contract {
    size: std::mem::offset_of!(Contract, later_fields),
    context: 0,
    get_runtime_property,
    bundle_probe: None,
    pinvoke_override: imports::pinvoke_override,
    later_fields: [0; 27],
};

static FOR_FOLDER: Contract = CONTRACT;
static FOR_BUNDLE: Contract = Contract { bundle_probe: Some(bundle::probe), ..CONTRACT };

/// The properties by which a runtime learns of the host's callbacks, and the addresses in them.
pub fn callbacks(
    runtime_major: u32,
    is_bundle: bool,
) -> impl Iterator<Item = (&'static str, *const ())> {
    let contract = if is_bundle { &FOR_BUNDLE } else { &FOR_FOLDER };
    let properties = match runtime_major {
        ..6 => [None, None],
        6..8 => [
            Some(("PINVOKE_OVERRIDE", contract.pinvoke_override as *const ())),
            contract.bundle_probe.map(|probe| ("BUNDLE_PROBE", probe as *const ())),
        ],
        8.. => [Some(("HOST_RUNTIME_CONTRACT", std::ptr::from_ref(contract).cast())), None],
    };
    properties.into_iter().flatten()
}

/// `properties` with those of [`callbacks`], whose addresses nobody else may choose.
pub fn completed(
    mut properties: Vec<(String, String)>,
    runtime_major: u32,
    is_bundle: bool,
) -> Vec<(String, String)> {
    for (name, address) in callbacks(runtime_major, is_bundle) {
        properties.retain(|(key, _)| key != name);
        properties.push((name.into(), format!("{address:p}")));
    }
    properties
}

impl Host {
    pub fn install(
        properties: Vec<(String, String)>,
        on_request: Vec<(String, String)>,
    ) -> Result<&'static Host, LaunchError> {
        let encode = |properties: Vec<(String, String)>| {
            properties.into_iter().map(|(key, value)| (c_string(key), c_string(value))).collect()
        };
        let host = Host { properties: encode(properties), on_request: encode(on_request) };
        let is_first = HOST.set(host).is_ok();
        HOST.get().filter(|_| is_first).ok_or_else(|| Failure::SecondLaunch.into())
    }

    pub fn properties(&self) -> &[(CString, CString)] {
        &self.properties
    }

    fn property(&self, name: &CStr) -> Option<&CStr> {
        let mut all = self.on_request.iter().chain(&self.properties);
        all.find(|(key, _)| key.as_c_str() == name).map(|(_, value)| value.as_c_str())
    }
}

/// Returns the value's size with its NUL, and fills `buffer` only if it fits.
unsafe extern "system" fn get_runtime_property(
    key: *const c_char,
    buffer: *mut c_char,
    capacity: usize,
    _context: *mut c_void,
) -> usize {
    // SAFETY: the runtime passes a string that ends in NUL.
    let key = unsafe { CStr::from_ptr(key) };
    let Some(value) = HOST.get().and_then(|host| host.property(key)) else { return usize::MAX };
    let size = value.count_bytes() + 1;
    if size <= capacity && !buffer.is_null() {
        // SAFETY: the runtime's buffer has room for `capacity` bytes.
        unsafe { buffer.copy_from_nonoverlapping(value.as_ptr(), size) };
    }
    size
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_contract_answers_as_runtimes_expect() {
        let pair = |key: &str, value: &str| vec![(key.to_owned(), value.to_owned())];
        let host = Host::install(completed(pair("A", "cut\0here"), 10, false), pair("B", "asked"))
            .unwrap();
        let passed: Vec<_> = host.properties().iter().map(|(key, _)| key.as_c_str()).collect();
        assert_eq!(passed, [c"A", c"HOST_RUNTIME_CONTRACT"]);
        let word = size_of::<usize>();
        assert_eq!((CONTRACT.size, size_of::<Contract>()), (5 * word, 32 * word));

        let ask = |key: &CStr| {
            let mut buffer = *b"????";
            let (start, context) = (buffer.as_mut_ptr().cast(), std::ptr::null_mut());
            // SAFETY: the buffer has the stated length.
            let size = unsafe { get_runtime_property(key.as_ptr(), start, buffer.len(), context) };
            (size, buffer)
        };
        assert_eq!(ask(c"A"), (4, *b"cut\0"));
        assert_eq!(ask(c"B"), (6, *b"????"));
        assert_eq!(ask(c"C"), (usize::MAX, *b"????"));
        assert!(Host::install(Vec::new(), Vec::new()).is_err());
    }
}
