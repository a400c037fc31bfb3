//! Recognises a relation on lists that says no more and no less than "the same elements, as often".
//! Such a relation is awkward in an induction, and counting is not.
//!
//! The logic has no quantifier to say "for every element", so a function names the element that
//! matters: it follows the relation's recursion to where that fails.

use super::Usage;
use super::auxiliary::List;
use crate::proof::{Fact, Reason, Reduction, Subgoal};
use crate::prover::Prover;
use crate::recursion::holding_calls;
use crate::rules::Lemma;
use crate::sequent::{Sequent, signed};
use crate::waterfall::Effort;
use certes_base::{Build, Inspect};
use certes_kernel::{Bindings, Function, Literal, Op, Term, Theory, Type};
use rustc_hash::FxHashSet;
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct Counting {
    relation: Term,
    /// `occurrences x a`, and `mismatch a b`.
    count: Term,
    witness: Term,
    /// `count (witness a b) a = count (witness a b) b ==> relation a b`, over `a` and `b`.
    enough: Arc<Lemma>,
    /// `relation a b ==> count x a = count x b`, over `a`, `b` and `x`.
    necessary: Option<Arc<Lemma>>,
}

/// The body of a relation, giving `failure` wherever it does not recur.
fn mirrored(
    theory: &mut Theory,
    recursive: &FxHashSet<Term>,
    term: Term,
    witness: Function,
    failure: Term,
) -> Term {
    let args = theory.arguments(term);
    match (theory.op(term), &args[..]) {
        _ if !recursive.contains(&term) => failure,
        (Op::Call(_), _) if !args.iter().any(|arg| recursive.contains(arg)) => {
            theory.build(Op::Call(witness), &args, theory.type_of(failure))
        }
        (Op::If, &[condition, then, otherwise]) if !recursive.contains(&condition) => {
            let [then, otherwise] = [then, otherwise]
                .map(|branch| mirrored(theory, recursive, branch, witness, failure));
            theory.ite(condition, then, otherwise)
        }
        (Op::And, [guards @ .., last]) if !guards.iter().any(|guard| recursive.contains(guard)) => {
            let (guard, rest) =
                (theory.and(guards), mirrored(theory, recursive, *last, witness, failure));
            theory.ite(guard, rest, failure)
        }
        _ => failure,
    }
}

impl Prover<'_> {
    pub(super) fn recognize_multisets(&mut self, effort: Effort) {
        for operator in self.exploration.signature.operators.clone() {
            let known = self
                .exploration
                .countings
                .iter()
                .any(|counting| counting.relation == operator.generic);
            if let ([a, b], Type::BOOL, false) = (&operator.arguments[..], operator.result, known)
                && let Some(list) = List::of(self.theory, *a).filter(|_| a == b)
                && let Some(counting) = self.counting(operator.generic, list, effort)
            {
                self.exploration.countings.push(counting);
            }
        }
    }

    fn counting(&mut self, relation: Term, list: List, effort: Effort) -> Option<Counting> {
        let (function, body) = (self.theory.callee(relation)?, self.theory.unfolded(relation)?);
        let (recursive, x) =
            (holding_calls(self.theory, body, &[function]), self.theory.var("x", list.element));
        let [a, b] = self.theory.arguments(relation).into_vec().try_into().ok()?;
        let converse = self.theory.rebuild(relation, &[b, a]);
        self.replacement(relation, converse)?;
        let count = self.occurrences(list, effort)?;
        self.relate_to_counts(body, function, (list, count), effort);
        let witness =
            self.define_quietly("mismatch", &[a, b], list.element, |theory, witness| {
                let other = list.head(theory, b);
                let failure = list.cases(theory, a, other, |_, head, _| head);
                mirrored(theory, &recursive, body, witness, failure)
            })?;
        self.exploration.hidden.extend(self.theory.callee(witness));
        let holds = self.theory.literal(relation);
        let mismatch = self.theory.rebuild(witness, &[a, b]);
        let [at_mismatch, anywhere] =
            [mismatch, x].map(|element| self.same_count(count, element, &[a, b]));
        let [enough, necessary] =
            [[!self.theory.literal(at_mismatch), holds], [!holds, self.theory.literal(anywhere)]];
        let mut prove = |clause: &[_]| {
            self.is_plausible(clause)
                .then(|| self.lemma(clause, effort, |_, _, _| {}))?
                .map(|(lemma, _)| lemma)
        };
        Some(Counting {
            relation,
            count,
            witness,
            enough: prove(&enough)?,
            necessary: prove(&necessary),
        })
    }

    /// `occurrences x a`, which is known not to be negative.
    pub(super) fn occurrences(&mut self, list: List, effort: Effort) -> Option<Term> {
        if let Some(&known) = self.exploration.occurrences.get(&list.ty) {
            return Some(known);
        }
        let (x, a) = (self.theory.var("x", list.element), self.theory.var("a", list.ty));
        let count = self.define("occurrences", &[x, a], Type::INT, |theory, count| {
            let (zero, one) = (theory.int(0), theory.int(1));
            list.cases(theory, a, zero, |theory, head, tail| {
                let (same, rest) =
                    (theory.equal(x, head), theory.build(Op::Call(count), &[x, tail], Type::INT));
                let more = theory.arithmetic_term(Op::Add, &[rest, one]);
                theory.ite(same, more, rest)
            })
        })?;
        self.exploration.occurrences.insert(list.ty, count);
        let zero = self.theory.int(0);
        let nonnegative = self.theory.less_equal(zero, count);
        self.inform(&[self.theory.literal(nonnegative)], count, effort);
        Some(count)
    }

    /// Says in terms of counts what the relation's helpers do: one tests for an element, and one
    /// takes it out. The lemmas about the relation then need no search of their own.
    fn relate_to_counts(
        &mut self,
        body: Term,
        relation: Function,
        (list, count): (List, Term),
        effort: Effort,
    ) {
        let [x, a] = [0, 1].map(|at| self.theory.args(count)[at]);
        let y = self.theory.var("y", list.element);
        let (mut tests, mut removals) = (Vec::new(), Vec::new());
        for call in self.theory.subterms(&[body]) {
            if self.theory.callee(call).is_some_and(|callee| callee != relation) {
                let mut args = self.theory.arguments(call);
                for arg in &mut args {
                    let ty = self.theory.type_of(*arg);
                    *arg = [y, a]
                        .into_iter()
                        .find(|&it| self.theory.type_of(it) == ty)
                        .unwrap_or(*arg);
                }
                let calls =
                    if self.theory.type_of(call) == list.ty { &mut removals } else { &mut tests };
                calls.push(self.theory.rebuild(call, &args));
            }
        }
        tests.retain(|&test| self.theory.type_of(test) == Type::BOOL);
        let (zero, one) = (self.theory.int(0), self.theory.int(1));
        let of_y = self.theory.rebuild(count, &[y, a]);
        let present = self.theory.less(zero, of_y);
        for test in tests {
            let same = self.theory.equal(test, present);
            self.inform(&[self.theory.literal(same)], test, effort);
        }
        for removal in removals {
            let (left, same) = (self.theory.rebuild(count, &[x, removal]), self.theory.equal(x, y));
            let taken = self.theory.and(&[same, present]);
            let step = self.theory.ite(taken, one, zero);
            let right = self.theory.arithmetic_term(Op::Subtract, &[count, step]);
            if let Some(guess) = self.replacement(left, right) {
                self.try_guesses(left, &[guess], effort);
            }
        }
    }

    /// Proves a fact for the solver to have wherever the trigger stands, if tests bear it out.
    pub(super) fn inform(&mut self, clause: &[Literal], trigger: Term, effort: Effort) {
        if self.is_plausible(clause) {
            self.lemma(clause, effort, |prover, lemma, renaming| {
                prover.adopt(lemma, Usage::Inform, trigger, renaming)
            });
        }
    }

    pub(super) fn same_count(&mut self, count: Term, element: Term, lists: &[Term]) -> Term {
        let [left, right] = [0, 1].map(|side| self.theory.rebuild(count, &[element, lists[side]]));
        self.theory.equal(left, right)
    }

    /// Restates a goal that concludes such a relation as one about the occurrences of one element.
    pub fn by_counting(&mut self, goal: &Sequent) -> Option<Reduction> {
        let relates = |theory: &Theory, counting: &Counting, atom: Term| {
            let types = |term| theory.args(term).iter().map(|&arg| theory.type_of(arg));
            theory.op(atom) == theory.op(counting.relation)
                && types(atom).eq(types(counting.relation))
        };
        let (conclusion, counting) =
            goal.literals.iter().filter(|literal| literal.is_positive()).find_map(|&literal| {
                let mut countings = self.exploration.countings.iter();
                Some((
                    literal,
                    countings
                        .find(|counting| relates(self.theory, counting, literal.atom()))?
                        .clone(),
                ))
            })?;
        let lists = self.theory.arguments(conclusion.atom());
        let mismatch = self.theory.rebuild(counting.witness, &lists);
        let element =
            goal.names(self.theory).fresh(self.theory, "x", self.theory.type_of(mismatch));
        let mut facts =
            vec![Fact::Instance(counting.enough.clone(), counting.enough.at(self.theory, &lists))];
        let mut literals = goal.literals.clone();
        for literal in &mut literals {
            let lists = self.theory.arguments(literal.atom());
            match &counting.necessary {
                _ if *literal == conclusion => {}
                Some(lemma)
                    if !literal.is_positive()
                        && relates(self.theory, &counting, literal.atom()) =>
                {
                    facts.push(Fact::Instance(
                        lemma.clone(),
                        lemma.at(self.theory, &[lists[0], lists[1], mismatch]),
                    ));
                }
                _ => continue,
            }
            let counted = self.same_count(counting.count, element, &lists);
            *literal = signed(self.theory, counted, *literal);
        }
        let subgoal =
            Subgoal { goal: goal.with(literals), bindings: Bindings::from([(element, mismatch)]) };
        Some(Reduction { reason: Reason::Counting, facts, subgoals: vec![subgoal] })
    }
}
