//! Writes driver/prelude.proofs anew. `make prelude` runs it.

use certes_driver::{Control, prelude};
use std::error::Error;
use std::path::Path;

fn main() -> Result<(), Box<dyn Error>> {
    let table = certes_driver::spawn(|| prelude::table(&Control::default()));
    let table = table.join().map_err(|_| "reading the prelude panicked")?;
    let table =
        table.inspect_err(|unproved| eprint!("{unproved}")).map_err(|_| "not all proved")?;
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("prelude.proofs");
    Ok(certes_library::write_atomically(&path, &table)?)
}
