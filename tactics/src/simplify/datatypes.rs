//! Equations, testers and selectors.

use super::Simplifier;
use crate::proof::Fact;
use crate::sequent::is_construction;
use certes_base::{Build, Inspect, laws};
use certes_kernel::{Constructor, Op, Term, Theory, Type};

/// Whether `part` stands in `whole` under constructors alone.
fn is_inside(theory: &Theory, part: Term, whole: Term) -> bool {
    whole > part
        && is_construction(theory, whole)
        && theory.args(whole).iter().any(|&arg| arg == part || is_inside(theory, part, arg))
}

impl Simplifier<'_, '_> {
    /// An equation that is not between numbers.
    pub(super) fn equation(&mut self, left: Term, right: Term) -> Option<Term> {
        let theory = &mut *self.prover.theory;
        if left == right {
            return Some(Term::TRUE);
        } else if theory.type_of(left) == Type::BOOL {
            return self.equivalence(left, right).or_else(|| self.reordered(left, right));
        }
        let (left, right, swapped) =
            if is_construction(theory, left) { (right, left, true) } else { (left, right, false) };
        let Op::Construct(constructor) = theory.op(right) else {
            return self.by_sizes(left, right).or_else(|| self.reordered(left, right));
        };
        let (first, second) =
            if is_construction(theory, left) { (right, left) } else { (left, right) };
        if let Some(parts) = laws::construction_equation(theory, first, second) {
            return Some(self.simplify(parts));
        } else if is_inside(theory, left, right)
            || self.context.constructor(left).is_some_and(|known| known != constructor)
        {
            return Some(Term::FALSE);
        }
        self.by_sizes(left, right).or_else(|| swapped.then(|| self.equation_of(left, right)))
    }

    fn equation_of(&mut self, left: Term, right: Term) -> Term {
        let equation = self.prover.theory.equal(left, right);
        self.reduce(equation)
    }

    /// The heavier side goes left, so that an equation has one spelling.
    fn reordered(&mut self, left: Term, right: Term) -> Option<Term> {
        self.prover.compare(left, right).is_lt().then(|| self.equation_of(right, left))
    }

    /// An equation between Peano numbers becomes one between integers, once arithmetic has
    /// something to say about a side.
    fn by_sizes(&mut self, left: Term, right: Term) -> Option<Term> {
        let injective = self.prover.learned.peano.get(&self.prover.theory.type_of(left))?.clone();
        if self.is_masked(&injective)
            || ![left, right].into_iter().any(|side| self.has_closed_form(side))
        {
            return None;
        }
        let theory = &mut *self.prover.theory;
        let instance = injective.at(theory, &[left, right]);
        self.facts.push(Fact::Instance(injective, instance));
        let sizes = [theory.size(left), theory.size(right)];
        let equation = theory.equal(sizes[0], sizes[1]);
        Some(self.proceed(equation))
    }

    fn has_closed_form(&mut self, term: Term) -> bool {
        let theory = &mut *self.prover.theory;
        if is_construction(theory, term) {
            return theory.arguments(term).into_iter().any(|arg| self.has_closed_form(arg));
        }
        let size = theory.size(term);
        self.context.rewrite(size).is_some()
            || !self.prover.learned.rules.rewrites.candidates(theory, size).is_empty()
    }

    /// A type of two constructors is always tested for its first.
    pub(super) fn test(&mut self, constructor: Constructor, tested: Term) -> Option<Term> {
        let theory = &mut *self.prover.theory;
        let known = match theory.op(tested) {
            Op::Construct(built) => Some(built),
            _ => self.context.constructor(tested),
        };
        match (known, theory.variants(constructor.datatype).len(), constructor.index) {
            (Some(known), ..) => Some(Term::from_bool(known == constructor)),
            (_, 1, _) => Some(Term::TRUE),
            (_, 2, 1) => {
                let first = theory.test(Constructor { index: 0, ..constructor }, tested);
                let first = self.reduce(first);
                Some(self.prover.theory.not(first))
            }
            _ => {
                let test = theory.test(constructor, tested);
                self.through_conditional(test)
            }
        }
    }

    /// A selector, `size` or the application of a function value.
    pub(super) fn destructor(&mut self, term: Term) -> Option<Term> {
        let theory = &*self.prover.theory;
        let inner = theory.args(term)[0];
        match (theory.op(term), theory.op(inner)) {
            (Op::Select(..), _) => {
                laws::projection(theory, term).or_else(|| self.through_conditional(term))
            }
            (Op::Apply, Op::Variable(_)) => None,
            _ => match self.unfolding(term) {
                Some(reduct) => Some(self.proceed(reduct)),
                None => self.through_conditional(term),
            },
        }
    }

    /// Moves an operator into the branches of an `if` in its first argument.
    fn through_conditional(&mut self, term: Term) -> Option<Term> {
        let [condition, then, otherwise] = laws::into_branches(self.prover.theory, term)?;
        // An assumed equation may turn a branch into this `if` again.
        let (then, otherwise) = (self.proceed(then), self.proceed(otherwise));
        Some(self.choose(condition, then, otherwise))
    }
}
