//! The inputs that searches have found. One that satisfies a path also takes one side of its next
//! test, and evaluating the test there is far cheaper than another search.

use crate::split::steps::computed_with;
use certes_base::{Inspect, Model};
use certes_kernel::{Literal, Term, Theory};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

const MAX_KEPT: usize = 64;
const EVALUATION_FUEL: u64 = 200_000;

struct Witness {
    model: Model,
    /// What atoms have come to there.
    truths: FxHashMap<Term, Option<bool>>,
}

impl Witness {
    fn satisfies(&mut self, theory: &mut Theory, literal: Literal) -> bool {
        let (atom, values) = (literal.atom(), &mut self.model.values);
        let truth = self.truths.entry(atom).or_insert_with(|| {
            certes_refute::complete(theory, values, &theory.variables(&[atom])).ok()?;
            let instance = theory.substitute(atom, values).ok()?;
            Some(computed_with(theory, instance, EVALUATION_FUEL)?.0 == Term::TRUE)
        });
        *truth == Some(literal.is_positive())
    }
}

#[derive(Default)]
pub struct Witnesses(VecDeque<Witness>);

impl Witnesses {
    pub fn add(&mut self, model: Model) {
        self.0.truncate(MAX_KEPT - 1);
        self.0.push_front(Witness { model, truths: FxHashMap::default() });
    }

    pub fn find(&mut self, theory: &mut Theory, literals: &[Literal]) -> Option<Model> {
        let position = self
            .0
            .iter_mut()
            .position(|it| literals.iter().all(|&literal| it.satisfies(theory, literal)));
        Some(self.0[position?].model.clone())
    }
}
