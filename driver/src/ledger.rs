//! A session's theory and what has been established in it. A proof from anywhere else, whether a
//! worker, the store or a server, comes in here or not at all.

use crate::acceptance::{self, Refusal, function_count};
use crate::givens::{Given, Givens};
use crate::search::Fork;
use crate::{Background, keys};
use certes_base::{Goal, GoalKind, Recursion};
use certes_certs::{Finding, Hash};
use certes_kernel::{
    Assumption, Axiom, Definition, Function, Rule, Term, Termination, Theorem, Theory,
};
use certes_library::{Fragment, Index, Roots};
use imbl::OrdMap;

#[derive(Clone, Default)]
pub(crate) struct Ledger {
    pub theory: Theory,
    index: Index,
    /// Searches run ahead of the verdicts before them, and take each earlier theorem as an
    /// assumption. Replay puts what became of the theorem in its place.
    stand_ins: OrdMap<Theorem, Hash>,
    /// What proofs may cite, by the key of its claim.
    premises: OrdMap<[u8; 32], Vec<Premise>>,
    /// The axioms, unproved theorems and unproved recursions of the source.
    pub givens: Givens,
}

#[derive(Clone, Copy)]
struct Premise {
    predicate: Option<Function>,
    theorem: Theorem,
}

impl Ledger {
    pub fn fork(&mut self, background: &Background) -> Fork {
        self.index.update(&self.theory);
        Fork {
            theory: self.theory.fork(),
            index: self.index.clone(),
            stand_ins: self.stand_ins.clone(),
            background: background.clone(),
        }
    }

    pub fn take_theory(&mut self, other: Self) {
        (self.theory, self.index) = (other.theory, other.index);
    }

    pub fn update_index(&mut self) {
        self.index.update(&self.theory);
    }

    pub fn index(&self) -> &Index {
        &self.index
    }

    pub fn claim_key(&mut self, claim: Term) -> Hash {
        self.index.update(&self.theory);
        self.index.claim_key(&self.theory, claim)
    }

    pub fn recursion_key(&mut self, recursion: &Recursion) -> Hash {
        self.index.update(&self.theory);
        keys::recursion(&mut self.theory, &self.index, recursion)
    }

    /// The goal's claim as an assumption, for searches to use until it has a verdict.
    pub fn stand_in(&mut self, goal: &Goal, claim_key: Hash) -> certes_kernel::Result<Theorem> {
        let axiom = Axiom { name: goal.name.clone(), claim: goal.claim };
        let theorem = self.theory.infer(Rule::Assume(axiom))?;
        self.stand_ins.insert(theorem, claim_key);
        Ok(theorem)
    }

    /// Lets later proofs cite the goal by its stand-in, for want of a proof.
    pub fn assume(
        &mut self,
        goal: &Goal,
        claim_key: Hash,
        stand_in: Theorem,
    ) -> Option<Assumption> {
        self.establish(goal, claim_key, stand_in);
        let assumption = *self.theory.assumptions(stand_in).first()?;
        let is_axiom = goal.kind == GoalKind::Axiom;
        self.givens
            .add(assumption, if is_axiom { Given::Axiom(goal.predicate) } else { Given::Theorem });
        Some(assumption)
    }

    /// Lets later proofs cite the goal by this theorem.
    pub fn establish(&mut self, goal: &Goal, claim_key: Hash, theorem: Theorem) {
        let premise = Premise { predicate: goal.predicate, theorem };
        self.premises.entry(*claim_key.as_bytes()).or_default().push(premise);
    }

    /// Stops later proofs from citing the theorem that `predicate` names.
    pub fn withdraw(&mut self, predicate: Function) {
        self.givens.withdraw(predicate);
        let Some(claim) = self.theory.definition(predicate).map(|it| it.body) else { return };
        let key = self.claim_key(claim);
        if let Some(premises) = self.premises.get_mut(key.as_bytes()) {
            premises.retain(|premise| premise.predicate != Some(predicate));
        }
    }

    /// Of the established theorems with that claim, the one that assumes least.
    pub fn premise(&self, claim_key: Hash) -> Option<Theorem> {
        let theorems = self.premises.get(claim_key.as_bytes())?.iter().map(|it| it.theorem);
        theorems.min_by_key(|&theorem| self.theory.assumptions(theorem).len())
    }

    /// Replays a proof or a counterexample, and checks that it settles this very goal. `stated` is
    /// the [`function_count`] from when the goal was stated.
    pub fn accept(
        &mut self,
        goal: &Goal,
        stated: usize,
        fragment: &Fragment,
    ) -> Result<Finding, Refusal> {
        let known = function_count(&self.theory);
        let (theorem, Roots { mut substitutions, .. }) = self.replay(fragment)?;
        let is_given = |theory: &Theory, one| self.givens.allow(theory, goal, stated, one);
        acceptance::accept(&mut self.theory, goal, (theorem, substitutions.pop()), known, is_given)
    }

    /// Replays a termination proof, and defines the functions by the bodies that the source gave.
    pub fn admit(&mut self, recursion: &Recursion, fragment: &Fragment) -> Result<(), Refusal> {
        let (theorem, Roots { terms, .. }) = self.replay(fragment)?;
        let is_given = |one| self.givens.get(one).is_some();
        acceptance::picks(&self.theory, self.theory.assumptions(theorem), false, is_given)?;
        let mut definitions = unmeasured(recursion);
        let length = terms.len().div_ceil(definitions.len().max(1)).max(1);
        for (definition, measure) in definitions.iter_mut().zip(terms.chunks(length)) {
            definition.measure = measure.to_vec();
        }
        Ok(self.theory.define_functions(definitions, Termination::Proved(theorem))?)
    }

    /// Defines the functions, with their equations as an assumption that later proofs may make.
    pub fn assume_termination(&mut self, recursion: &Recursion) -> Result<Assumption, Refusal> {
        let (first, assumption) = self.define_unchecked(recursion)?;
        self.givens.add(assumption, Given::Definition(first));
        Ok(assumption)
    }

    /// Defines the functions for reading only: their equations are an assumption that is not given.
    pub fn define_unchecked(
        &mut self,
        recursion: &Recursion,
    ) -> Result<(Function, Assumption), Refusal> {
        let first = recursion.functions.first().ok_or(certes_kernel::Error::NotAGroup)?.function;
        let name = definition_name(&self.theory, first);
        self.theory.define_functions(unmeasured(recursion), Termination::Assumed(name))?;
        let assumption = self.theory.group(first).and_then(|group| group.assumptions.first());
        Ok((first, *assumption.ok_or(certes_kernel::Error::NotAGroup)?))
    }

    /// The names of what a theorem rests on.
    pub fn assumes(&self, theorem: Theorem) -> Vec<String> {
        let assumptions = self.theory.assumptions(theorem).iter();
        assumptions.map(|&assumption| self.theory.axiom(assumption).name.clone()).collect()
    }

    fn replay(&mut self, fragment: &Fragment) -> Result<(Theorem, Roots), Refusal> {
        let premises: rustc_hash::FxHashMap<_, _> =
            fragment.premises().filter_map(|key| Some((key, self.premise(key)?))).collect();
        let premise = |key| premises.get(&key).copied();
        let roots = fragment.replay(&mut self.theory, &mut self.index, premise)?;
        Ok((*roots.theorems.first().ok_or(Refusal::OtherClaim)?, roots))
    }
}

/// What the assumed equations of a recursion are called.
pub(crate) fn definition_name(theory: &Theory, first: Function) -> String {
    format!("definition:{}", theory.function(first).name)
}

pub(crate) fn unmeasured(recursion: &Recursion) -> Vec<Definition> {
    let members = recursion.functions.iter();
    members.map(|it| Definition { function: it.function, body: it.body, measure: vec![] }).collect()
}
