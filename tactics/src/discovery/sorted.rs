//! Two ascending lists with the same elements, as often, are equal. That splits an equation between
//! two ways of sorting into claims about each alone, which induction can follow.

use super::auxiliary::List;
use crate::proof::{Fact, Proof, Reason, Reduction, Subgoal};
use crate::prover::Prover;
use crate::rules::Lemma;
use crate::sequent::{Sequent, sides};
use crate::waterfall::Effort;
use certes_base::{Build, Inspect};
use certes_kernel::{Bindings, Op, Term, Theory, Type};
use std::rc::Rc;
use std::sync::Arc;

/// Induction on the equation itself has had its chance by this round.
const FIRST_ROUND: u32 = 2;

#[derive(Clone)]
pub(super) struct Sorting {
    /// `ascending a`, `occurrences x a`, and `least_difference a b`.
    ascending: Term,
    count: Term,
    witness: Term,
    /// Ascending lists are equal if their least difference occurs as often in both.
    unique: Arc<Lemma>,
}

impl Prover<'_> {
    /// Proves a goal that is one equation between lists, if tests say that they ascend.
    pub fn prove_by_sorting(&mut self, goal: &Sequent, effort: Effort) -> Option<Rc<Proof>> {
        let &[claim] = &goal.literals[..] else { return None };
        let (left, right) = sides(self.theory, claim.atom()).filter(|_| claim.is_positive())?;
        if effort.round < FIRST_ROUND || effort.depth > 0 || !effort.discover {
            return None;
        }
        let list = List::of(self.theory, self.theory.type_of(left))?;
        if !self.exploration.sortings.contains_key(&list.ty) {
            self.exploration.sortings.insert(list.ty, None);
            let sorting = self.sorting(list, left, effort);
            self.exploration.sortings.insert(list.ty, sorting);
        }
        let Sorting { ascending, count, witness, unique } =
            self.exploration.sortings[&list.ty].clone()?;
        let difference = self.theory.rebuild(witness, &[left, right]);
        let element = goal.names(self.theory).fresh(self.theory, "x", list.element);
        let counted = self.same_count(count, element, &[left, right]);
        let [first, second] = [left, right].map(|side| self.theory.rebuild(ascending, &[side]));
        let subgoals = [first, second, counted].map(|claim| Subgoal {
            goal: Sequent::new(vec![self.theory.literal(claim)]),
            bindings: Bindings::from([(element, difference)]),
        });
        let facts = vec![Fact::Instance(unique.clone(), unique.at(self.theory, &[left, right]))];
        let reduction = Reduction { reason: Reason::Counting, facts, subgoals: subgoals.into() };
        self.within(self.budget.work_left() / 2, |prover| {
            reduction.complete(goal, |part| {
                prover.survey(&part.atoms(), effort);
                prover.prove_whole(&part, effort)
            })
        })
    }

    /// Seeks an order of the signature in which the sample ascends.
    fn sorting(&mut self, list: List, sample: Term, effort: Effort) -> Option<Sorting> {
        let order = self.order_of(list)?;
        let [a, b] = ["a", "b"].map(|name| self.theory.var(name, list.ty));
        let [x, y] = ["x", "y"].map(|name| self.theory.var(name, list.element));
        let by_neighbours = self.define_quietly("ascends", &[a], Type::BOOL, |theory, own| {
            list.cases(theory, a, Term::TRUE, |theory, head, tail| {
                list.cases(theory, tail, Term::TRUE, |theory, next, _| {
                    let rest = theory.build(Op::Call(own), &[tail], Type::BOOL);
                    let ordered = theory.rebuild(order, &[head, next]);
                    theory.and(&[ordered, rest])
                })
            })
        })?;
        let ascends = self.theory.rebuild(by_neighbours, &[sample]);
        self.is_plausible(&[self.theory.literal(ascends)]).then_some(())?;
        let all_after = self.lift_relation(list, order, false)?;
        if self.exploration.joins.iter().any(|(joined, _)| joined.ty == list.ty) {
            self.lift_relation(list, order, true)?;
        }
        let ascending = self.define("ascending", &[a], Type::BOOL, |theory, own| {
            list.cases(theory, a, Term::TRUE, |theory, head, tail| {
                let rest = theory.build(Op::Call(own), &[tail], Type::BOOL);
                let least = theory.rebuild(all_after, &[head, tail]);
                theory.and(&[least, rest])
            })
        })?;
        self.exploration.guesses.clear();
        let count = self.occurrences(list, effort)?;
        let witness =
            self.define_quietly("least_difference", &[a, b], list.element, |theory, own| {
                least_difference(theory, list, order, [a, b], Op::Call(own))
            })?;
        self.exploration.hidden.extend(self.theory.callee(witness));
        let theory = &mut *self.theory;
        let (bounded, zero) = (theory.rebuild(all_after, &[y, a]), theory.int(0));
        let (within, absent) = (theory.rebuild(order, &[y, x]), theory.equal(count, zero));
        let below = [!theory.literal(bounded), theory.literal(within), theory.literal(absent)];
        self.lemma(&below, effort, |prover, lemma, _| prover.install_as_forward(lemma))?;
        let counted = self.same_count(count, witness, &[a, b]);
        let theory = &mut *self.theory;
        let (other, same) = (theory.rebuild(ascending, &[b]), theory.equal(a, b));
        let denied = [ascending, other, counted].map(|premise| !theory.literal(premise));
        let clause = [&denied[..], &[theory.literal(same)]].concat();
        let (unique, _) = self.lemma(&clause, effort, |_, _, _| {})?;
        Some(Sorting { ascending, count, witness, unique })
    }

    /// Where lists are joined and then tested for being in order, lemmas need to say that an element
    /// comes before or after all of a list.
    pub(super) fn lift_order(&mut self, list: List) {
        let operators = &self.exploration.signature.operators;
        if operators.iter().any(|it| it.arguments == [list.ty] && it.result == Type::BOOL)
            && let Some(order) = self.order_of(list)
        {
            self.lift_relation(list, order, false);
            self.lift_relation(list, order, true);
        }
    }

    fn order_of(&mut self, list: List) -> Option<Term> {
        let mut operators = self.exploration.signature.operators.clone();
        operators.retain(|it| it.arguments == [list.element; 2] && it.result == Type::BOOL);
        operators.iter().map(|it| it.generic).find(|&it| self.is_total_order(it))
    }

    fn is_total_order(&mut self, relation: Term) -> bool {
        let theory = &mut *self.theory;
        let [x, y] = [0, 1].map(|at| theory.args(relation)[at]);
        let (converse, same) = (theory.rebuild(relation, &[y, x]), theory.equal(x, y));
        let [forth, back, same] = [relation, converse, same].map(|it| theory.literal(it));
        self.is_plausible(&[forth, back]) && self.is_plausible(&[!forth, !back, same])
    }
}

/// The lesser element at the first position where two lists differ.
fn least_difference(
    theory: &mut Theory,
    list: List,
    order: Term,
    [a, b]: [Term; 2],
    own: Op,
) -> Term {
    let other = list.head(theory, b);
    list.cases(theory, a, other, |theory, x, after_x| {
        list.cases(theory, b, x, |theory, y, after_y| {
            let (same, ordered) = (theory.equal(x, y), theory.rebuild(order, &[x, y]));
            let (later, lesser) =
                (theory.build(own, &[after_x, after_y], list.element), theory.ite(ordered, x, y));
            theory.ite(same, later, lesser)
        })
    })
}
