//! IML text, from bytes to kernel terms: nothing may panic.
#![no_main]

use certes_base::Host;
use certes_frontend::iml::{Elaborator, Options, without_comments};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| certes_fuzz::read(bytes, |source, host| {
    without_comments(source.text());
    let options = Options { search_path: Vec::new(), record_references: true };
    Elaborator::new(host.theory(), options).file(source, host);
}));
