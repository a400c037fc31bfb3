//! A session's theory and what has been established in it. A proof from anywhere else, whether a
//! worker, the store or a server, comes in here or not at all.

use crate::search::Fork;
use crate::{Background, keys};
use certes_base::{Goal, GoalKind, Recursion};
use certes_certs::{Finding, Hash, Verdict};
use certes_kernel::{
    Assumption, Axiom, Definition, Function, Rule, Term, Termination, Theorem, Theory,
};
use certes_library::{Fragment, FragmentError, Index, Roots};
use imbl::{OrdMap, OrdSet};

/// How the name of a value picked for an opaque or unspecified term begins.
const PICK: &str = "pick:";

#[derive(Debug, thiserror::Error)]
pub(crate) enum Refusal {
    #[error(transparent)]
    Fragment(#[from] FragmentError),
    #[error("the kernel refuses the proof: {0}")]
    Kernel(#[from] certes_kernel::Error),
    #[error("the proof is of something else")]
    OtherClaim,
    #[error("the proof assumes `{0}`, which the source does not")]
    NewAssumption(String),
    #[error("the counterexample may not satisfy the quantified assertions")]
    Unconstrained,
}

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
    assumptions: OrdSet<Assumption>,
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

    /// Lets later proofs cite the goal: by its proof, or for want of one by its stand-in.
    pub fn establish(&mut self, goal: &Goal, claim_key: Hash, theorem: Theorem) {
        self.assumptions.extend(self.theory.assumptions(theorem).iter().copied());
        let premise = Premise { predicate: goal.predicate, theorem };
        self.premises.entry(*claim_key.as_bytes()).or_default().push(premise);
    }

    /// Stops later proofs from citing the theorem that `predicate` names.
    pub fn withdraw(&mut self, predicate: Function) {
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

    /// Replays a proof or a counterexample, and checks that it settles this very goal.
    pub fn accept(&mut self, goal: &Goal, fragment: &Fragment) -> Result<Finding, Refusal> {
        let (theorem, Roots { mut substitutions, .. }) = self.replay(fragment)?;
        let (verdict, holds) = match (goal.kind, substitutions.is_empty()) {
            (GoalKind::Instance, true) => (Verdict::None, false),
            (GoalKind::Instance, false) => (Verdict::Found, true),
            (_, true) => (Verdict::Proved, true),
            (_, false) if goal.hints.proof_only => return Err(Refusal::Unconstrained),
            (_, false) => (Verdict::Refuted, false),
        };
        self.check_assumptions(theorem, !substitutions.is_empty())?;
        let values = substitutions.pop().unwrap_or_default();
        let instance = self.theory.substitute(goal.claim, &values)?;
        let literal = self.theory.literal(instance);
        if !self.theory.proves(theorem, if holds { literal } else { !literal }) {
            return Err(Refusal::OtherClaim);
        }
        Ok(Finding { name: goal.name.clone(), verdict, claim: goal.claim, values, theorem })
    }

    /// Replays a termination proof, and defines the functions by the bodies that the source gave.
    pub fn admit(&mut self, recursion: &Recursion, fragment: &Fragment) -> Result<(), Refusal> {
        let (theorem, Roots { terms, .. }) = self.replay(fragment)?;
        self.check_assumptions(theorem, false)?;
        let mut definitions = unmeasured(recursion);
        let length = terms.len().div_ceil(definitions.len().max(1)).max(1);
        for (definition, measure) in definitions.iter_mut().zip(terms.chunks(length)) {
            definition.measure = measure.to_vec();
        }
        Ok(self.theory.define_functions(definitions, Termination::Proved(theorem))?)
    }

    /// Defines the functions, with their equations as an assumption.
    pub fn assume_termination(&mut self, recursion: &Recursion) -> Result<(), Refusal> {
        let first = recursion.functions.first().ok_or(certes_kernel::Error::NotAGroup)?.function;
        let name = format!("definition:{}", self.theory.function(first).name);
        self.theory.define_functions(unmeasured(recursion), Termination::Assumed(name))?;
        let group = self.theory.group(first);
        self.assumptions.extend(group.iter().flat_map(|group| &group.assumptions).copied());
        Ok(())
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

    fn check_assumptions(&self, theorem: Theorem, may_pick: bool) -> Result<(), Refusal> {
        for &assumption in self.theory.assumptions(theorem) {
            let name = &self.theory.axiom(assumption).name;
            if !(self.assumptions.contains(&assumption) || may_pick && name.starts_with(PICK)) {
                return Err(Refusal::NewAssumption(name.clone()));
            }
        }
        Ok(())
    }
}

pub(crate) fn unmeasured(recursion: &Recursion) -> Vec<Definition> {
    let members = recursion.functions.iter();
    members.map(|it| Definition { function: it.function, body: it.body, measure: vec![] }).collect()
}
