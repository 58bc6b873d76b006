#![no_main]

libfuzzer_sys::fuzz_target!(|input: &str| properties::parser(input));
