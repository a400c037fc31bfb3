//! Goals as the frontend states them, and what becomes of them.

use crate::{Induction, Script};
use certes_kernel::{Function, Substitution, Term, Theorem};
use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GoalKind {
    /// `theorem` or `lemma`.
    Theorem,
    Axiom,
    Verify,
    /// Seeks values that make the claim true.
    Instance,
    /// Seeks a counterexample by testing alone.
    Test,
    /// An SMT-LIB `check-sat` or `prove`, which gets every engine.
    Problem,
}

#[derive(Clone, Debug)]
pub struct Goal {
    pub name: String,
    pub kind: GoalKind,
    /// Its variables are universal, except in an `Instance`.
    pub claim: Term,
    /// The variables to report values for, in the user's order.
    pub variables: Vec<Term>,
    /// The Boolean function, with the claim as its body, by which later hints cite the result.
    pub predicate: Option<Function>,
    pub hints: Hints,
    pub classes: RuleClasses,
}

#[derive(Clone, Debug, Default)]
pub struct Hints {
    pub strategy: Strategy,
    /// `[@@apply lemma a b]`: calls of the predicates of earlier theorems. It also carries
    /// the [invariants](crate::supplied_invariants).
    pub apply: Vec<Term>,
    /// Definitions to keep folded, and predicates of rules to leave unused.
    pub disable: Vec<Function>,
    pub enable: Vec<Function>,
    /// The most steps of unrolling: `~upto`, `[@@upto]` or `#unroll`.
    pub upto: Option<u32>,
    /// `~upto_bound`: the goal is about values of at most this depth.
    pub upto_bound: Option<u32>,
    /// The deepest nesting of inductions.
    pub max_induct: Option<u32>,
    pub timeout: Option<Duration>,
    /// `[@@no_validate]` or `#skip_proofs`: assume the goal if no proof is found.
    pub assume_on_failure: bool,
    /// Axioms constrain the goal's models, so a counterexample that ignores them is no answer.
    pub proof_only: bool,
}

#[derive(Clone, Debug, Default)]
pub enum Strategy {
    /// What the kind of goal gets when it has no hint.
    #[default]
    Default,
    Auto,
    Induct(Induction),
    /// Simplification, then unrolling.
    Simplify,
    Blast,
    Script(Script),
}

/// How later proofs use a theorem unasked.
#[derive(Clone, Debug, Default)]
pub struct RuleClasses {
    pub rewrite: bool,
    pub permutative: bool,
    pub forward_chaining: bool,
    pub elimination: bool,
    pub generalization: bool,
    /// Any class that suits its form, as for a quantified SMT-LIB `assert`.
    pub automatic: bool,
    pub triggers: Vec<Trigger>,
    /// Terms marked `[@trigger rw]`, which bind variables that the left side lacks.
    pub binders: Vec<Term>,
}

/// Subterms of a claim that must all match. A rule's triggers are alternatives.
pub type Trigger = Vec<Term>;

/// What an engine believes to falsify a claim, before the kernel has seen it.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// Types for the claim's type variables, and closed values for its variables.
    pub values: Substitution,
    /// Values for opaque or unspecified terms whose arguments are values, such as `1 / 0`.
    pub picks: Vec<(Term, Term)>,
}

#[derive(Clone, Debug)]
pub struct Counterexample {
    pub values: Substitution,
    /// Proves the negation of the claim at `values`. Picks are among its assumptions.
    pub theorem: Theorem,
}

/// The answer to whether a claim holds for all values.
#[derive(Clone, Debug)]
pub enum Outcome {
    Proved(Theorem),
    Refuted(Counterexample),
    /// No counterexample within the bound that the text states.
    Bounded(String),
    /// Where and why the search gave up.
    Unknown(String),
}
