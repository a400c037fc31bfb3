//! Writes driver/prelude.proofs anew. `make prelude` runs it.

use certes_driver::{Control, prelude, render};
use std::io;
use std::path::Path;
use std::process::ExitCode;

fn main() -> io::Result<ExitCode> {
    certes_driver::spawn(write).join().unwrap_or(Ok(ExitCode::FAILURE))
}

fn write() -> io::Result<ExitCode> {
    let mut status = ExitCode::SUCCESS;
    let table = prelude::table(&Control::default(), &mut |event| {
        eprint!("{}", render::plain(&event));
        status = ExitCode::FAILURE;
    });
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("prelude.proofs");
    certes_library::write_atomically(&path, &table).map(|()| status)
}
