//! Case analysis: on the conditions in a goal, and on what keeps a call from unfolding.

use super::{Effort, Step, Verdict};
use crate::limits;
use crate::proof::{Reason, Reduction};
use crate::prover::Prover;
use crate::recursion::is_recursive_type;
use crate::sequent::{Sequent, is_construction, signed};
use crate::simplify::Simplifier;
use certes_base::Inspect;
use certes_kernel::{Op, Term, Theory, Type};

pub(super) struct Propositions;

/// Cases on blocked calls, with nothing but simplification after them.
pub(super) struct Unroll;

/// Cases on a blocked call, as the last resort.
pub(super) struct Constructors;

impl Step for Propositions {
    fn apply(&self, prover: &mut Prover, goal: &Sequent, effort: Effort) -> Verdict {
        prover
            .split_proposition(goal, effort)
            .map_or(Verdict::Pass, |cases| prover.commit(goal, cases, effort))
    }
}

impl Step for Unroll {
    fn apply(&self, prover: &mut Prover, goal: &Sequent, effort: Effort) -> Verdict {
        let Some(splits) = effort.splits.checked_sub(1) else { return Verdict::Pass };
        let effort = Effort { inductions: 0, splits, discover: false, ..effort };
        let mut blockers = prover.blockers(goal, effort).into_iter().take(2);
        Verdict::or_pass(blockers.find_map(|blocker| {
            let cases = prover.cases(goal, blocker, effort);
            prover.within(limits::blocked_call(effort.round), |prover| {
                prover.solve_all(goal, cases, effort)
            })
        }))
    }
}

impl Step for Constructors {
    fn apply(&self, prover: &mut Prover, goal: &Sequent, effort: Effort) -> Verdict {
        let Some(splits) = effort
            .splits
            .checked_sub(if effort.round < 3 { 2 } else { 1 })
            .filter(|_| effort.inductions > 0)
        else {
            return Verdict::Pass;
        };
        let Some(&blocker) = prover.blockers(goal, effort).first() else { return Verdict::Pass };
        let cases = prover.cases(goal, blocker, effort);
        prover.commit(goal, cases, Effort { splits, ..effort })
    }
}

fn is_connective(theory: &Theory, term: Term) -> bool {
    let boolean_sides = || theory.type_of(theory.args(term)[0]) == Type::BOOL;
    match theory.op(term) {
        Op::And | Op::Or | Op::Not => true,
        Op::Equal => {
            boolean_sides()
                && theory
                    .args(term)
                    .iter()
                    .any(|&side| is_connective(theory, theory.literal(side).atom()))
        }
        _ => false,
    }
}

/// The first atom of a formula that has no `if` in it, going inside those that have.
fn first_atom(theory: &Theory, formula: Term) -> Term {
    if is_connective(theory, formula) {
        let args = theory.args(formula);
        let compound =
            args.iter().find(|&&arg| theory.op(formula) == Op::Equal && is_connective(theory, arg));
        return first_atom(theory, *compound.unwrap_or(&args[0]));
    }
    outermost_condition(theory, formula).map_or(formula, |condition| first_atom(theory, condition))
}

fn outermost_condition(theory: &Theory, term: Term) -> Option<Term> {
    let conditional =
        theory.subterms(&[term]).into_iter().rfind(|&part| theory.op(part) == Op::If)?;
    Some(theory.args(conditional)[0])
}

impl Prover<'_> {
    /// Splits on the condition of an `if`, else into conjuncts, else on an atom under a connective.
    pub fn split_proposition(&mut self, goal: &Sequent, effort: Effort) -> Option<Reduction> {
        let theory = &*self.theory;
        // A choice between structures blocks the calls on it. The solver can take one between numbers.
        let mut choices = theory.subterms(&goal.atoms()).into_iter();
        let blocking = choices
            .rfind(|&it| theory.op(it) == Op::If && is_recursive_type(theory, theory.type_of(it)));
        let any =
            || goal.literals.iter().rev().find_map(|it| outermost_condition(theory, it.atom()));
        let condition = blocking.map(|it| theory.args(it)[0]).or_else(any);
        let compound =
            goal.literals.iter().rposition(|literal| is_connective(theory, literal.atom()));
        let formula = match (condition, compound) {
            (Some(condition), _) => condition,
            (None, Some(position)) => match self.split_conjunction(goal, position) {
                Some(conjuncts) => return Some(conjuncts),
                None => goal.literals[position].atom(),
            },
            (None, None) => return None,
        };
        let atom = first_atom(self.theory, formula);
        // Simplification removes an atom that is assumed, unless its budget ran out.
        goal.literals
            .iter()
            .all(|literal| literal.atom() != atom)
            .then(|| self.cases(goal, atom, effort))
    }

    pub fn split_conjunction(&self, goal: &Sequent, position: usize) -> Option<Reduction> {
        let literal = goal.literals[position];
        if !literal.is_positive() || self.theory.op(literal.atom()) != Op::And {
            return None;
        }
        let subgoals = self.theory.args(literal.atom()).iter().map(|&conjunct| {
            let mut subgoal = goal.clone();
            subgoal.literals[position] = signed(self.theory, conjunct, literal);
            subgoal.into()
        });
        Some(Reduction {
            reason: Reason::Conjuncts,
            facts: Vec::new(),
            subgoals: subgoals.collect(),
        })
    }

    /// A goal for each constructor of a tested variable, or for each truth value of another atom.
    pub fn cases(&mut self, goal: &Sequent, atom: Term, effort: Effort) -> Reduction {
        if let (Op::Test(_), &[tested]) = (self.theory.op(atom), self.theory.args(atom))
            && self.theory.is_variable(tested)
            && !effort.is_frozen
        {
            return self.constructor_cases(goal, tested);
        }
        let literal = self.theory.literal(atom);
        let subgoals = vec![goal.assuming(literal).into(), goal.assuming(!literal).into()];
        Reduction { reason: Reason::Cases(atom), facts: Vec::new(), subgoals }
    }

    pub fn constructor_cases(&mut self, goal: &Sequent, term: Term) -> Reduction {
        let constructors = self.theory.constructors(self.theory.type_of(term)).into_iter();
        let subgoals = constructors
            .map(|constructor| self.constructor_case(goal, term, constructor))
            .collect();
        Reduction { reason: Reason::Cases(term), facts: Vec::new(), subgoals }
    }

    /// The atoms that keep calls folded although part of their input is known, best first.
    fn blockers(&mut self, goal: &Sequent, effort: Effort) -> Vec<Term> {
        let mut simplifier = Simplifier::denying(self, &goal.literals).frozen(effort.is_frozen);
        let mut votes: Vec<(Term, u32)> = Vec::new();
        for term in simplifier.prover.theory.subterms(&goal.atoms()) {
            let intricate = simplifier
                .prover
                .pattern_at(term)
                .is_some_and(|it| !it.structural || it.group.len() > 1);
            let theory = &*simplifier.prover.theory;
            let started = theory
                .args(term)
                .iter()
                .any(|&arg| is_construction(theory, arg) && !theory.args(arg).is_empty());
            let (call, vote) = match (theory.op(term), theory.args(term)) {
                (Op::Test(_) | Op::Select(..), &[inner]) => (inner, 2),
                // Cases either refute an assumed equation or take it apart.
                (Op::Equal, &[inner, built]) if is_construction(theory, built) => {
                    (inner, if goal.literals.contains(&!theory.literal(term)) { 12 } else { 1 })
                }
                _ if started => (term, 4),
                _ if intricate => (term, 1),
                _ => continue,
            };
            let Some(atom) = innermost_blocker(&mut simplifier, call) else { continue };
            match votes.iter_mut().find(|(other, _)| *other == atom) {
                Some((_, total)) => *total += vote,
                None => votes.push((atom, vote)),
            }
        }
        votes.retain(|&(atom, _)| goal.literals.iter().all(|literal| literal.atom() != atom));
        votes.sort_by_key(|&(_, total)| std::cmp::Reverse(total));
        votes.into_iter().map(|(atom, _)| atom).collect()
    }
}

/// A call may wait for the constructor of another, which waits in its turn.
fn innermost_blocker(simplifier: &mut Simplifier, call: Term) -> Option<Term> {
    let condition = simplifier.blocker(call)?;
    let theory = &*simplifier.prover.theory;
    let atom = first_atom(theory, condition);
    match (theory.op(atom), theory.args(atom)) {
        (Op::Test(_), &[tested]) => innermost_blocker(simplifier, tested).or(Some(atom)),
        _ => Some(atom),
    }
}
