//! Any bytes are a script of C calls, which must all follow the model.

#![no_main]

#[path = "../../../tests/model/driver/mod.rs"]
mod driver;
#[path = "../../../tests/oracle/mod.rs"]
mod oracle;

libfuzzer_sys::fuzz_target!(|script: &[u8]| driver::play(script));
