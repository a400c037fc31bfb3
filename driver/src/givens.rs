//! What the source lets a proof assume, at the point that reading has come to.

use certes_base::{Goal, GoalKind, Inspect};
use certes_kernel::{Assumption, Function, Theory};
use imbl::OrdMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Given {
    /// With its predicate, by which `pop` takes it away.
    Axiom(Option<Function>),
    /// One that has no proof here.
    Theorem,
    /// The equations of the recursion that begins with this function.
    Definition(Function),
}

#[derive(Clone, Default)]
pub(crate) struct Givens(OrdMap<Assumption, Given>);

impl Givens {
    pub fn add(&mut self, assumption: Assumption, given: Given) {
        self.0.insert(assumption, given);
    }

    pub fn withdraw(&mut self, predicate: Function) {
        let found = self.0.iter().rev().find(|(_, given)| **given == Given::Axiom(Some(predicate)));
        if let Some(assumption) = found.map(|(assumption, _)| *assumption) {
            self.0.remove(&assumption);
        }
    }

    pub fn get(&self, assumption: Assumption) -> Option<Given> {
        self.0.get(&assumption).copied()
    }

    /// Whether a proof of the goal may assume this. The theory had `known` functions when the goal
    /// was stated, and reading may have gone on since.
    pub fn allow(&self, theory: &Theory, goal: &Goal, known: usize, one: Assumption) -> bool {
        match self.get(one) {
            // SMT-LIB's `pop` takes definitions away unannounced, but nothing in scope mentions them.
            Some(Given::Definition(function)) if goal.kind == GoalKind::Problem => {
                let axioms = self.0.iter().filter(|(_, given)| matches!(given, Given::Axiom(_)));
                let claims = axioms.map(|(&axiom, _)| theory.axiom(axiom).claim);
                let claims: Vec<_> = claims.chain([goal.claim]).collect();
                theory.reachable_functions(&claims).contains(&function)
            }
            Some(Given::Definition(function)) => function.index() < known,
            given => given.is_some(),
        }
    }
}
