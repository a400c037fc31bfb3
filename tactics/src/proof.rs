//! What search leaves behind: a tree of goals, each of which follows without quantifiers from its
//! subgoals and some facts. Only the winning tree becomes kernel steps.

use crate::rules::Lemma;
use crate::sequent::{Hypothesis, Inductive, Sequent, instantiate};
use certes_kernel::{Bindings, Literal, Substitution, Term, Theorem, Theory};
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) enum Fact {
    Theorem(Theorem),
    Instance(Arc<Lemma>, Substitution),
    /// An induction hypothesis of the goal, at these values.
    Hypothesis(Hypothesis, Vec<Term>),
}

impl Fact {
    pub fn clause(&self, theory: &mut Theory) -> Vec<Literal> {
        match self {
            Self::Theorem(theorem) => theory.clause(*theorem).to_vec(),
            Self::Instance(lemma, substitution) => instantiate(theory, &lemma.clause, substitution),
            Self::Hypothesis(hypothesis, values) => vec![hypothesis.instance(theory, values)],
        }
    }
}

/// Why a goal follows from its subgoals, for the story of the proof.
#[derive(Clone, Debug)]
pub(crate) enum Reason {
    Simplification,
    Decision,
    Cases(Term),
    Conjuncts,
    Elimination(Term),
    Hypotheses,
    Generalization,
    Induction(Rc<Inductive>),
    Schema,
    Unrolling,
    Instances,
    Hints,
}

#[derive(Clone, Debug)]
pub(crate) struct Subgoal {
    pub goal: Sequent,
    /// What its new variables stand for in the goal above.
    pub bindings: Bindings,
}

impl From<Sequent> for Subgoal {
    fn from(goal: Sequent) -> Self {
        Self { goal, bindings: Bindings::new() }
    }
}

/// One step, before its subgoals are proved.
#[derive(Clone, Debug)]
pub(crate) struct Reduction {
    pub reason: Reason,
    pub facts: Vec<Fact>,
    pub subgoals: Vec<Subgoal>,
}

#[derive(Debug)]
pub(crate) struct Proof {
    pub goal: Sequent,
    pub reason: Reason,
    pub facts: Vec<Fact>,
    pub premises: Vec<(Rc<Proof>, Bindings)>,
}

impl Reduction {
    pub fn closing(reason: Reason, facts: Vec<Fact>) -> Self {
        Self { reason, facts, subgoals: Vec::new() }
    }

    /// The proof of `goal`, if `prove` gives one for each subgoal in turn.
    pub fn complete(
        self,
        goal: &Sequent,
        mut prove: impl FnMut(Sequent) -> Option<Rc<Proof>>,
    ) -> Option<Rc<Proof>> {
        let proved = self.subgoals.into_iter().map(|next| Some((prove(next.goal)?, next.bindings)));
        let premises = proved.collect::<Option<_>>()?;
        Some(Rc::new(Proof {
            goal: goal.clone(),
            reason: self.reason,
            facts: self.facts,
            premises,
        }))
    }
}

impl Proof {
    pub fn leaf(goal: &Sequent, reason: Reason, facts: Vec<Fact>) -> Rc<Self> {
        Rc::new(Self { goal: goal.clone(), reason, facts, premises: Vec::new() })
    }
}
