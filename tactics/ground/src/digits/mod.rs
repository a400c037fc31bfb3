//! Bounded integers as binary digits. Each comparison is proved equivalent to a formula over the
//! digits of its unknowns, and what is left is a propositional problem. This suits masks, shifts and
//! checksums, where the simplex would try one combination of bits after another.

mod bounds;
mod comparisons;
mod lemmas;
mod operators;
mod sum;
mod words;

use crate::{Failure, Refutation, Solver};
use certes_base::{Budget, Build, Exhausted, Inspect};
use certes_kernel::{Bindings, Literal, Op, Term, Theorem, Theory, Type};
use lemmas::Lemmas;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use words::Word;

/// How many calls may be unfolded within one another: enough for a digit at a time of 128.
const MAX_NESTING: usize = 140;
const MAX_UNFOLDINGS: usize = 4_000;
const FIRST_TRY: u64 = 200_000;
const MAX_SWEPT: usize = 8;

/// What the digits of a goal come to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Decided {
    Proved(Theorem),
    /// Values for its bounded and Boolean variables. They falsify it, unless it also depends on
    /// something that has no digits.
    Candidate(Bindings),
}

/// Gives the theorem that a call equals its body, if the call is to be opened.
pub type Unfold<'a> = &'a mut dyn FnMut(&mut Theory, Term) -> Option<Theorem>;

/// Decides a formula whose hypotheses bound its integers. A call is unfolded for as long as the
/// digits leave open whether it is reached, so a recursion on `x / 2` ends with the digits of `x`.
pub fn decide_by_digits(
    theory: &mut Theory,
    goal: Term,
    unfold: Unfold,
    budget: &Budget,
) -> Result<Decided, Failure> {
    let goal = theory.literal(goal);
    let mut translator = Translator {
        hypotheses: bounds::Hypotheses::new(theory, goal).map_err(Stop::from)?,
        lemmas: Lemmas::new(goal, budget),
        words: FxHashMap::default(),
        truths: FxHashMap::default(),
        units: FxHashMap::default(),
        facts: Vec::new(),
        agreements: Vec::new(),
        unfoldings: 0,
        nesting: 0,
        theory,
        budget,
        unfold,
    };
    translator.truth(goal)?;
    let Translator { theory, facts, words, agreements, .. } = translator;
    let mut solver = Solver::propositional();
    solver.deny(theory, goal);
    for fact in facts {
        solver.add_fact(theory, fact);
    }
    let assignment = match solve(theory, &mut solver, &agreements, budget) {
        Ok(refutation) => return solver.certify(theory, &refutation, budget).map(Decided::Proved),
        Err(Failure::Satisfiable(assignment)) => assignment,
        Err(failure) => return Err(failure),
    };
    let mut values = Bindings::new();
    for variable in theory.variables(&[goal.atom()]) {
        let holds = |literal| assignment.truth(literal).unwrap_or(false);
        if theory.type_of(variable) == Type::BOOL {
            values.insert(variable, Term::from_bool(holds(theory.literal(variable))));
        } else if let Some(Some(word)) = words.get(&variable) {
            values.insert(variable, theory.constant(word.sum.value(holds).into(), Type::INT));
        }
    }
    Ok(Decided::Candidate(values))
}

/// If the search is not soon over, it tries to show wide equations a digit at a time, from either
/// end. Each digit then helps with the next, as along a chain of carries or of exclusive ors.
fn solve(
    theory: &mut Theory,
    solver: &mut Solver,
    agreements: &[Vec<Literal>],
    budget: &Budget,
) -> Result<Refutation, Failure> {
    match budget.limited(FIRST_TRY, || solver.solve(theory, &[], budget)) {
        Err(Failure::Exhausted) => {}
        answer => return answer,
    }
    for digits in agreements.iter().filter(|digits| digits.len() > 2).take(MAX_SWEPT) {
        let mut learn = |&digit: &Literal| solver.learn_if_easy(theory, digit, budget);
        if !digits.iter().all(&mut learn) {
            digits.iter().rev().all(learn);
        }
    }
    solver.solve(theory, &[], budget)
}

/// Why the translation ends early.
struct Stop(Failure);

type Outcome<T> = Result<T, Stop>;

impl From<Exhausted> for Stop {
    fn from(_: Exhausted) -> Self {
        Self(Failure::Exhausted)
    }
}

impl From<certes_kernel::Error> for Stop {
    fn from(error: certes_kernel::Error) -> Self {
        use certes_kernel::Error::{OutOfFuel, TooLarge};
        debug_assert!(matches!(error, OutOfFuel | TooLarge), "the kernel refused a step: {error}");
        Self(Failure::Incomplete)
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        stop.0
    }
}

/// Any theorem here may have the goal as a further literal, since the bounds are its hypotheses.
struct Translator<'a, 'u> {
    theory: &'a mut Theory,
    budget: &'a Budget,
    unfold: Unfold<'u>,
    hypotheses: bounds::Hypotheses,
    lemmas: Lemmas<'a>,
    /// None for a term that has no digits.
    words: FxHashMap<Term, Option<Rc<Word>>>,
    /// The formulas that have been visited, with their values where the bounds alone fix those.
    truths: FxHashMap<Term, Option<bool>>,
    /// For such a comparison, the theorem that says so.
    units: FxHashMap<Term, Theorem>,
    facts: Vec<Theorem>,
    /// For each equation, the literals that say that its sides agree in a digit, highest first.
    agreements: Vec<Vec<Literal>>,
    unfoldings: usize,
    nesting: usize,
}

impl Translator<'_, '_> {
    /// Ties the comparisons in a formula to their digits, but for those that cannot be reached.
    fn truth(&mut self, literal: Literal) -> Outcome<Option<bool>> {
        let atom = literal.atom();
        let truth = match self.truths.get(&atom) {
            Some(&known) => known,
            None => self.visit(atom)?,
        };
        self.truths.insert(atom, truth);
        Ok(truth.map(|truth| truth == literal.is_positive()))
    }

    fn visit(&mut self, atom: Term) -> Outcome<Option<bool>> {
        self.budget.spend(4)?;
        let (op, arguments) = (self.theory.op(atom), self.theory.arguments(atom));
        let over = arguments.first().map(|&first| self.theory.type_of(first));
        let operand = |this: &mut Self, at: usize| this.truth(this.theory.literal(arguments[at]));
        match (op, over) {
            (Op::Bool(truth), _) => return Ok(Some(truth)),
            (Op::And | Op::Or, _) => {
                let (absorbing, mut is_fixed) = (op == Op::Or, true);
                for at in 0..arguments.len() {
                    match operand(self, at)? {
                        Some(truth) if truth == absorbing => return Ok(Some(absorbing)),
                        truth => is_fixed &= truth.is_some(),
                    }
                }
                return Ok(is_fixed.then_some(!absorbing));
            }
            (Op::If, _) => match operand(self, 0)? {
                Some(truth) => return operand(self, if truth { 1 } else { 2 }),
                None => _ = (operand(self, 1)?, operand(self, 2)?),
            },
            (Op::Equal, Some(Type::BOOL)) => _ = (operand(self, 0)?, operand(self, 1)?),
            (Op::Equal | Op::Less | Op::LessEqual, Some(Type::INT)) => return self.compare(atom),
            (Op::Call(_), _) => {
                if let Some((theorem, body)) = self.open(atom) {
                    self.facts.push(theorem);
                    self.nested(|this| this.truth(this.theory.literal(body)))?;
                }
            }
            _ => {}
        }
        Ok(None)
    }

    /// The equation of a call, and its body.
    fn open(&mut self, call: Term) -> Option<(Theorem, Term)> {
        if self.nesting >= MAX_NESTING || self.unfoldings >= MAX_UNFOLDINGS {
            return None;
        }
        // Without digits in an argument, nothing would end the recursion.
        let arguments = self.theory.arguments(call);
        let has_digits = |argument| {
            self.theory.type_of(argument) == Type::INT
                && self.theory.number(argument).is_none()
                && matches!(self.word(argument), Ok(Some(_)))
        };
        if !arguments.into_iter().any(has_digits) {
            return None;
        }
        self.unfoldings += 1;
        let theorem = (self.unfold)(self.theory, call)?;
        Some((theorem, self.theory.args(self.theory.clause(theorem)[0].atom())[1]))
    }

    fn nested<T>(&mut self, job: impl FnOnce(&mut Self) -> T) -> T {
        self.nesting += 1;
        let result = job(self);
        self.nesting -= 1;
        result
    }
}
