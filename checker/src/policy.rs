//! Which assumptions a run of the checker allows. By default, none.

use crate::{Lock, quote};
use certes_certs::{Checked, Hash};
use std::collections::{HashMap, HashSet};

#[derive(Default)]
pub struct Policy {
    pub allow_all: bool,
    /// Each allowed name, with the statement that it has come to stand for in this run.
    named: HashMap<String, Option<Hash>>,
    locked: HashSet<(String, [u8; 32])>,
}

impl Policy {
    pub fn allow_name(&mut self, name: String) {
        self.named.insert(name, None);
    }

    pub fn allow_locked(&mut self, lock: &Lock) {
        self.locked.extend(lock.entries.iter().flat_map(|entry| entry.assumes.iter().cloned()));
    }

    /// Says why each assumption that is not allowed is not. A name covers one assumption only, or
    /// a file could slip in `false` under the name of a harmless axiom.
    pub fn refusals(&mut self, checked: &Checked) -> Vec<String> {
        let (mut refusals, mut used) = (Vec::new(), HashSet::new());
        for (&assumption, statement) in &checked.assumptions {
            let name = &checked.theory.axiom(assumption).name;
            let quoted = quote(name);
            if self.allow_all || self.locked.contains(&(quoted.clone(), statement.hash.into())) {
                continue;
            }
            let meaning = self.named.get_mut(name).map(|hash| *hash.get_or_insert(statement.hash));
            refusals.push(match meaning {
                Some(hash) if hash == statement.hash && used.insert(name) => continue,
                Some(_) => format!(
                    "two different assumptions are named {quoted}, and --allow-axiom covers one"
                ),
                None => format!(
                    "it assumes {quoted}: read it with --allow-axioms, allow it with --allow-axiom"
                ),
            });
        }
        refusals
    }
}
