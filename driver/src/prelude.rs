//! The prelude's proofs, built into the program so that no run searches for them. They are replayed
//! like any other. `make prelude` writes the table anew.

use crate::{Control, Engine, Event, Session, Settings};
use certes_certs::Hash;
use certes_frontend::iml::BindingKind;
use std::collections::BTreeMap;
use std::sync::LazyLock;

/// Fragments by key.
type Table<'a> = BTreeMap<[u8; 32], &'a [u8]>;

static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let bytes = include_bytes!("../prelude.proofs");
    let decoded = bincode::serde::borrow_decode_from_slice(bytes, bincode::config::standard());
    decoded.map(|(table, _)| table).unwrap_or_default()
});

pub(crate) fn proof(key: Hash) -> Option<&'static [u8]> {
    TABLE.get(key.as_bytes()).copied()
}

/// Reads the whole prelude, searching for any proof that the built-in table lacks, and gives the
/// table as it should be. Only what is refused or not proved is reported.
pub fn table(control: &Control, report: &mut dyn FnMut(Event)) -> Vec<u8> {
    let engine = Engine::new(Settings { remember: true, ..Settings::default() });
    let (names, mut proofs) = (Session::new(&engine).names(&[]), BTreeMap::new());
    // Each in a session of its own, so that no proof uses a module that may not be loaded.
    for module in names.iter().filter(|name| name.kind == BindingKind::Module) {
        for (key, fragment) in Session::new(&engine).prelude_proofs(&module.name, control, report) {
            proofs.entry(*key.as_bytes()).or_insert(fragment);
        }
    }
    bincode::serde::encode_to_vec(proofs, bincode::config::standard())
        .expect("a table has a known length")
}
