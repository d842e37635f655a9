#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| packages::fuzzing::names(text));
