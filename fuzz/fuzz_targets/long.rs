#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| ucz_fuzz::checks::long(input));
