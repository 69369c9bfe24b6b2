#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| pcepath::fuzz::import::cisco_isis(bytes));
