//! Running conjectures on test data, which filters every heuristic step.

use crate::prover::Prover;
use crate::sequent::{atoms, instantiate, is_construction, sides};
use certes_base::{Build, Inspect};
use certes_kernel::{Bindings, Literal, Op};
use certes_refute::Tester;
use rustc_hash::FxHashMap;

const TESTS: u32 = 120;

#[derive(Default)]
pub(crate) struct Testing {
    pub tester: Tester,
    plausible: FxHashMap<Vec<Literal>, bool>,
}

impl Prover<'_> {
    /// Whether no test falsifies the clause.
    pub fn is_plausible(&mut self, clause: &[Literal]) -> bool {
        if let Some(&known) = self.caches.testing.plausible.get(clause) {
            return known;
        }
        let named = self.with_named_fields(clause);
        let claim = self.theory.disjunction(&named);
        let tests = TESTS * clause.len().clamp(1, 4) as u32;
        let plausible =
            self.caches.testing.tester.falsify(self.theory, claim, tests, self.budget).is_none();
        if self.budget.is_exhausted() {
            return false;
        }
        self.caches.testing.plausible.insert(clause.to_vec(), plausible);
        plausible
    }

    /// Like [`Self::is_plausible`], but tests know nothing of axioms, so a clause about opaque
    /// functions gets the benefit of the doubt.
    pub fn may_hold(&mut self, clause: &[Literal]) -> bool {
        self.is_plausible(clause) || self.is_opaque(clause)
    }

    pub fn is_opaque(&self, clause: &[Literal]) -> bool {
        let functions = self.theory.reachable_functions(&atoms(clause));
        functions.into_iter().any(|function| self.theory.definition(function).is_none())
    }

    /// Leaves out each literal that the rest does not seem to need, heaviest first.
    pub fn essential(&mut self, clause: &[Literal]) -> Vec<Literal> {
        let (mut order, mut kept) = (clause.to_vec(), clause.to_vec());
        order.sort_by_cached_key(|literal| {
            (literal.is_positive(), std::cmp::Reverse(self.weight(literal.atom())))
        });
        for literal in order {
            let rest: Vec<_> = kept.iter().copied().filter(|&other| other != literal).collect();
            if !rest.is_empty() && self.is_plausible(&rest) {
                kept = rest;
            }
        }
        kept
    }

    /// The clause with the fields of `t` for the variables of each assumption `t = Some (x, y)`,
    /// which random values would almost never meet.
    fn with_named_fields(&mut self, clause: &[Literal]) -> Vec<Literal> {
        let (theory, mut clause) = (&mut *self.theory, clause.to_vec());
        for position in 0..clause.len() {
            let assumed = sides(theory, clause[position].atom());
            let Some((a, b)) = assumed.filter(|_| !clause[position].is_positive()) else {
                continue;
            };
            let (whole, shape) = if is_construction(theory, a) { (b, a) } else { (a, b) };
            let (mut pending, mut fields) = (vec![(shape, whole)], Bindings::new());
            while let Some((shape, value)) = pending.pop().filter(|_| !theory.is_variable(whole)) {
                if let Op::Construct(constructor) = theory.op(shape) {
                    let parts = (0..).zip(theory.arguments(shape));
                    pending
                        .extend(parts.map(|(at, it)| (it, theory.select(constructor, at, value))));
                } else if value != whole
                    && theory.is_variable(shape)
                    && !theory.occurs(shape, whole)
                {
                    fields.insert(shape, value);
                }
            }
            clause = instantiate(theory, &clause, &fields.into());
        }
        clause
    }
}
