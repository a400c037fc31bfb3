//! Goals as a script sees them: hypotheses and conclusions, each in their order.

use crate::proof::{Fact, Reason};
use crate::sequent::{Hypothesis, Sequent, signed};
use certes_base::{Build, disjuncts};
use certes_kernel::{Bindings, Literal, Op, Term, Theory};

#[derive(Clone, Default)]
pub(super) struct Goal {
    pub hypotheses: Vec<Assumption>,
    pub conclusions: Vec<Literal>,
    pub inductions: Vec<Hypothesis>,
    /// What has become of variables that later tactics may still mention.
    pub aliases: Bindings,
    /// Whether definitions that the user has disabled may be unfolded all the same.
    pub unfolds_all: bool,
}

#[derive(Clone)]
pub(super) struct Assumption {
    pub literal: Literal,
    /// The theorem that it comes from. An induction must not take that for a premise of the claim.
    pub cited: Option<Fact>,
}

/// What a tactic does to a goal.
pub(super) struct Step {
    /// The goal, or the part of it that is needed.
    pub proves: Sequent,
    pub reason: Reason,
    pub facts: Vec<Fact>,
    /// Each with what its new variables stand for.
    pub subgoals: Vec<(Goal, Bindings)>,
}

impl From<Literal> for Assumption {
    fn from(literal: Literal) -> Self {
        Self { literal, cited: None }
    }
}

/// The operands of a conjunction, however they nest.
pub(super) fn conjuncts(theory: &Theory, literal: Literal) -> Vec<Literal> {
    disjuncts(theory, &[!literal]).into_iter().map(|literal| !literal).collect()
}

/// The premises of an implication, and what it concludes.
pub(super) fn implication(theory: &mut Theory, mut literal: Literal) -> (Vec<Literal>, Literal) {
    let mut premises = Vec::new();
    while literal.is_positive() && theory.op(literal.atom()) == Op::Or {
        let operands = theory.args(literal.atom()).to_vec();
        let Some((&first, rest)) = operands.split_first() else { break };
        if theory.op(first) != Op::Not {
            break;
        }
        premises.extend(conjuncts(theory, !theory.literal(first)));
        let rest = theory.or(rest);
        literal = theory.literal(rest);
    }
    (premises, literal)
}

impl Goal {
    pub fn sequent(&self, theory: &Theory) -> Sequent {
        let denied = self.hypotheses.iter().map(|hypothesis| !hypothesis.literal);
        let clause: Vec<_> = denied.chain(self.conclusions.iter().copied()).collect();
        Sequent { literals: disjuncts(theory, &clause), hypotheses: self.inductions.clone() }
    }

    pub fn show(&self, theory: &mut Theory) -> String {
        let hypotheses: Vec<_> = self.hypotheses.iter().map(|it| it.literal).collect();
        super::describe::sequent(theory, &hypotheses, &self.conclusions)
    }

    /// The atoms in the order in which they are shown.
    pub fn atoms(&self) -> Vec<Term> {
        let hypotheses = self.hypotheses.iter().map(|hypothesis| &hypothesis.literal);
        hypotheses.chain(&self.conclusions).map(|literal| literal.atom()).collect()
    }

    /// The new hypothesis comes first.
    pub fn assuming(&self, assumption: impl Into<Assumption>) -> Self {
        let mut goal = self.clone();
        goal.hypotheses.insert(0, assumption.into());
        goal
    }

    pub fn citing(&self, theory: &mut Theory, fact: &Fact) -> Self {
        let clause = fact.clause(theory);
        let claim = theory.disjunction(&clause);
        self.assuming(Assumption { literal: theory.literal(claim), cited: Some(fact.clone()) })
    }

    pub fn citations(&self) -> Vec<Fact> {
        self.hypotheses.iter().filter_map(|hypothesis| hypothesis.cited.clone()).collect()
    }

    pub fn without_citations(&self) -> Self {
        let mut goal = self.clone();
        goal.hypotheses.retain(|hypothesis| hypothesis.cited.is_none());
        goal
    }

    /// Puts a new atom for each, and keeps the signs.
    pub fn map(
        &self,
        theory: &mut Theory,
        mut change: impl FnMut(&mut Theory, Term) -> Term,
    ) -> Self {
        let mut goal = self.clone();
        let hypotheses = goal.hypotheses.iter_mut().map(|hypothesis| &mut hypothesis.literal);
        for literal in hypotheses.chain(&mut goal.conclusions) {
            let atom = change(theory, literal.atom());
            *literal = signed(theory, atom, *literal);
        }
        goal
    }

    /// The case in which a variable has this value.
    pub fn at(&self, theory: &mut Theory, variable: Term, value: Term) -> Self {
        let bindings = Bindings::from([(variable, value)]);
        let substitution = bindings.clone().into();
        let mut goal = self.map(theory, |theory, atom| theory.instance(atom, &substitution));
        let inductions = Sequent { literals: Vec::new(), hypotheses: goal.inductions };
        goal.inductions = inductions.substitute(theory, &bindings).hypotheses;
        goal.hypotheses.iter_mut().for_each(|hypothesis| hypothesis.cited = None);
        goal.aliases.values_mut().for_each(|term| *term = theory.instance(*term, &substitution));
        goal.aliases.insert(variable, value);
        goal
    }

    /// A term of the script, as it stands in this goal.
    pub fn term(&self, theory: &mut Theory, term: Term) -> Term {
        theory.instance(term, &self.aliases.clone().into())
    }

    pub fn step(
        &self,
        theory: &Theory,
        reason: Reason,
        facts: Vec<Fact>,
        subgoals: Vec<Goal>,
    ) -> Step {
        let subgoals = subgoals.into_iter().map(|goal| (goal, Bindings::new())).collect();
        Step { proves: self.sequent(theory), reason, facts, subgoals }
    }
}
