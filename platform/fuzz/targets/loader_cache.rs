//! Any bytes as `ld.so.cache`.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    for name in ["libc.so.6", "a", ""] {
        for path in platform::native::cache::lookup(data, name) {
            let path = path.as_os_str().as_encoded_bytes();
            assert!(path.is_empty() || data.windows(path.len()).any(|window| window == path));
        }
    }
});
