//! Keys: what a map is looked up at, or a list is searched for. An invariant that mentions a key
//! variable holds for all its values.

use super::Collector;
use crate::finite_maps::call_of;
use crate::terms::{Kind, fresh, include, is_recursive_call, kind, leaves, replaced, root};
use certes_base::{Build, Inspect};
use certes_kernel::{Op, Term, Type};

/// How many parts of the state a key is compared with.
const MAX_HELD: usize = 8;

impl Collector<'_, '_> {
    /// One variable, or two if the goal is about two keys at once.
    pub(super) fn choose_keys(&mut self, sources: &[Term]) {
        let mut types = Vec::new();
        for part in self.parts_of_state() {
            if let Kind::Map { key } = kind(self.bench.theory, self.bench.theory.type_of(part)) {
                include(&mut types, key);
            }
        }
        let theory = &*self.bench.theory;
        let mut sought = Vec::new();
        for term in theory.subterms(sources) {
            let is_search = is_recursive_call(theory, term) && theory.type_of(term) == Type::BOOL
                || call_of(theory, term, "find")
                    .is_some_and(|it| self.system.ghosts.contains(&it[0]));
            let is_stateful = |&argument: &Term| {
                self.system.tracked().iter().any(|&variable| theory.occurs(variable, argument))
            };
            if (theory.op(term) == Op::Apply || is_search)
                && theory.args(term).iter().any(is_stateful)
            {
                let others = theory.args(term).iter().filter(|argument| !is_stateful(argument));
                sought.extend(leaves(theory, &others.copied().collect::<Vec<_>>()));
            }
        }
        for &leaf in &sought {
            let is_event = !self.is_about_state(leaf);
            let ty = self.bench.theory.type_of(leaf);
            if is_event
                && matches!(
                    kind(self.bench.theory, ty),
                    Kind::Number | Kind::Word(_) | Kind::Opaque
                )
            {
                include(&mut types, ty);
            }
        }
        let Some(&ty) = types.first() else { return };
        let theory = &mut *self.bench.theory;
        let mut ghosts = self.system.ghosts.clone();
        ghosts.retain(|&ghost| theory.type_of(ghost) == ty && sought.contains(&ghost));
        let mut taken = [theory.variables(&[self.system.goal]), self.system.state.clone()].concat();
        for name in ["key", "other_key"].into_iter().take(ghosts.len().max(1)) {
            self.words.keys.push(fresh(theory, name, ty, &mut taken));
        }
        self.key_ghosts = ghosts.into_iter().zip(self.words.keys.iter().copied()).collect();
    }

    pub(super) fn is_key(&self, term: Term) -> bool {
        self.words.keys.contains(&term) || self.key_ghosts.iter().any(|pair| pair.0 == term)
    }

    /// What a term about one event's key, or about one of the goal's, says of any key.
    pub(super) fn with_key(&mut self, term: Term) -> Term {
        let theory = &*self.bench.theory;
        match (&self.foreign_leaves(term)[..], self.words.keys.first()) {
            (&[leaf], Some(&key)) if theory.type_of(leaf) == theory.type_of(key) => {
                replaced(self.bench.theory, term, &[(leaf, key)])
            }
            _ => term,
        }
    }

    /// Whether the key is one that the state holds, such as an owner, or lies below an index.
    pub(super) fn add_key_comparisons(&mut self) {
        let Some(&key) = self.words.keys.first() else { return };
        let ty = self.bench.theory.type_of(key);
        let mut held = [self.words.numbers.clone(), self.parts_of_state()].concat();
        held.retain(|&it| {
            self.bench.theory.type_of(it) == ty && root(self.bench.theory, it).is_some()
        });
        for other in held.into_iter().take(MAX_HELD) {
            let same = self.bench.theory.equal(key, other);
            self.add_atom(same);
            if ty == Type::INT {
                let below = self.bench.theory.less(key, other);
                self.add_atom(below);
            }
        }
    }

    /// Says of the second key what is said of the first.
    pub(super) fn add_second_key(&mut self) {
        let [first, second] = self.words.keys[..] else { return };
        for atom in self.words.atoms.clone() {
            let other = replaced(self.bench.theory, atom, &[(first, second)]);
            self.add_atom(other);
        }
        for number in self.words.numbers.clone() {
            let other = replaced(self.bench.theory, number, &[(first, second)]);
            self.add_number(other);
        }
        let same = self.bench.theory.equal(first, second);
        self.add_atom(same);
    }
}
