//! Which assumptions a run of the checker allows. By default, none.

use crate::{Entry, Lock, quote};
use certes_certs::{Checked, Hash};
use std::collections::{BTreeSet, HashMap, HashSet};

#[derive(Default)]
pub struct Policy {
    pub allow_all: bool,
    /// Each allowed name, with the statement that it has come to stand for in this run.
    named: HashMap<String, Option<Hash>>,
    /// The entries of locks, by name.
    locked: HashMap<String, Vec<Entry>>,
}

impl Policy {
    pub fn allow_name(&mut self, name: String) {
        self.named.insert(name, None);
    }

    /// An entry allows its assumptions to its own result only. Those of different entries may
    /// contradict each other, as the values that two counterexamples pick often do.
    pub fn allow_locked(&mut self, lock: &Lock) {
        for entry in &lock.entries {
            self.locked.entry(entry.name.clone()).or_default().push(entry.clone());
        }
    }

    /// Says why each assumption that is not allowed is not. A name covers one assumption only, or
    /// a file could slip in `false` under the name of a harmless axiom.
    pub fn refusals(&mut self, checked: &Checked) -> Vec<String> {
        let mut unlocked = BTreeSet::new();
        for (result, entry) in checked.results.iter().zip(Lock::of(checked).entries) {
            let mut locked = self.locked.get(&entry.name).into_iter().flatten();
            if !self.allow_all && !locked.any(|locked| locked.approves(&entry)) {
                unlocked.extend(checked.theory.assumptions(result.finding.theorem));
            }
        }
        let (mut refusals, mut used) = (Vec::new(), HashSet::new());
        for assumption in unlocked {
            let name = &checked.theory.axiom(assumption).name;
            let (quoted, statement) = (quote(name), &checked.assumptions[&assumption]);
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
