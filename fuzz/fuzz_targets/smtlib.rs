//! SMT-LIB text, from bytes to kernel terms: nothing may panic.
#![no_main]

use certes_frontend::smtlib;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| certes_fuzz::read(bytes, |source, host| {
    smtlib::read(source, host);
}));
