//! From a model to a theorem. The kernel evaluates the claim at the model's values. Wherever it is
//! stuck, it is handed an equation: a pick, which is assumed, or a comparison, which is proved.

mod comparison;
mod genuine;
mod picks;
mod stages;

pub use stages::evaluate_in_stages;

pub use genuine::{NoPick, check_picks, is_named_as_pick, pick};
pub(crate) use picks::is_element;

use crate::eval::{Evaluator, Stop};
use crate::witness::ground_types;
use certes_base::{Budget, Build, Counterexample, Inspect, Model, quantifiers, with_fuel};
use certes_kernel::*;
use picks::{Picks, is_settled_head};
use rustc_hash::FxHashSet;

/// The kernel cannot be interrupted, so its fuel is cut to the time that is left.
const FUEL_PER_MILLISECOND: u64 = 60_000;
const MIN_FUEL: u64 = 10_000_000;
/// More would make a certificate that the checker refuses under its default limit.
const MAX_FUEL: u64 = 80_000_000;
/// How much fuel may go into finding picks that are not needed.
const TRIMMING_FUEL: u64 = 10_000_000;
/// The work for the quantifiers of one claim. A search only guesses their values, and where it is
/// wrong, unfolding a recursion in the hope of a proof would never end.
const QUANTIFIER_WORK: u64 = 300_000;
/// How many evaluations may be waiting for another to free them.
const MAX_NESTING: u32 = 64;

/// Why a model is not a counterexample that the kernel accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Uncertified {
    #[error("the claim is true at these values")]
    Holds,
    #[error("the kernel's evaluation is stuck on a term that has no value")]
    Stuck(Term),
    #[error("the time ran out while the kernel was evaluating the claim")]
    Exhausted,
    #[error("the kernel cannot evaluate the claim: {0}")]
    Kernel(#[from] Error),
}

type Attempt<T> = std::result::Result<T, Uncertified>;

/// Proves the negation of the claim at the model's values. Variables that the model leaves out get
/// their least values, and so do open terms that it has no pick for.
pub fn certify(
    theory: &mut Theory,
    claim: Term,
    model: &Model,
    budget: &Budget,
) -> Attempt<Counterexample> {
    let mut values = model.values.clone();
    for (variable, ty) in ground_types(theory, claim) {
        values.types.entry(variable).or_insert(ty);
    }
    let variables = theory.variables(&[claim]);
    complete(theory, &mut values, &variables)?;
    let instance = theory.substitute(claim, &values)?;
    let work = if quantifiers::occur_in(theory, &[instance]) { QUANTIFIER_WORK } else { u64::MAX };
    let mut certifier = Certifier::new(theory, &model.picks, budget)?;
    let (value, equation) = match budget.limited(work, || certifier.evaluate(instance)) {
        Err(Uncertified::Exhausted) if work != u64::MAX && !budget.is_exhausted() => {
            return Err(Uncertified::Stuck(instance));
        }
        outcome => outcome?,
    };
    if value != Term::FALSE {
        return Err(if value == Term::TRUE {
            Uncertified::Holds
        } else {
            Uncertified::Stuck(value)
        });
    }
    let equation = certifier.trim(instance, equation);
    Ok(Counterexample { values, theorem: conclude(theory, equation, instance, false)? })
}

/// The value of a closed term, for `eval`. Where the evaluator cannot tell whether two functions are
/// equal, the kernel evaluates the term instead, and that is proved.
pub fn evaluate(
    theory: &mut Theory,
    term: Term,
    budget: &Budget,
) -> std::result::Result<Term, Stop> {
    let mut evaluator = Evaluator::new();
    evaluator.library.is_exact = true;
    match evaluator.evaluate(theory, term, u64::MAX, budget) {
        Ok(value) => {
            evaluator.to_term(theory, &value, theory.type_of(term)).or(Err(Stop::HugeNumber))
        }
        Err(Stop::FunctionEquality) => {
            let grounding =
                Substitution { types: ground_types(theory, term), ..Default::default() };
            let term = theory.instance(term, &grounding);
            let mut certifier =
                Certifier::new(theory, &[], budget).or(Err(Stop::FunctionEquality))?;
            let value =
                certifier.evaluate(term).ok().filter(|_| certifier.picks.equations().count() == 0);
            value.map(|value| value.0).ok_or(Stop::FunctionEquality)
        }
        Err(stop) => Err(stop),
    }
}

/// Gives the least value of its type to each of the variables that has none.
pub fn complete(theory: &mut Theory, values: &mut Substitution, variables: &[Term]) -> Result<()> {
    let mut evaluator = Evaluator::new();
    for &variable in variables {
        if !values.terms.contains_key(&variable) {
            for (parameter, ty) in ground_types(theory, variable) {
                values.types.entry(parameter).or_insert(ty);
            }
            let ty = theory.substitute_type(theory.type_of(variable), &values.types)?;
            values.terms.insert(variable, evaluator.least_term(theory, ty)?);
        }
    }
    Ok(())
}

/// From `formula = truth`, the formula or its negation.
fn conclude(theory: &mut Theory, equation: Theorem, formula: Term, truth: bool) -> Result<Theorem> {
    let atom = theory.equal(formula, Term::from_bool(truth));
    let row = theory.infer(Rule::Connective(atom, truth.into()))?;
    let literal = if truth { theory.literal(formula) } else { !theory.literal(formula) };
    theory.infer(Rule::Resolve { clause: vec![literal], premises: vec![equation, row] })
}

/// From a formula or its negation, `formula = truth`.
fn equate(theory: &mut Theory, theorem: Theorem, formula: Term, truth: bool) -> Result<Theorem> {
    let atom = theory.equal(formula, Term::from_bool(truth));
    let row = theory.infer(Rule::Connective(atom, 2 + u32::from(truth)))?;
    theory.infer(Rule::Resolve { clause: vec![theory.literal(atom)], premises: vec![theorem, row] })
}

struct Certifier<'a> {
    theory: &'a mut Theory,
    budget: &'a Budget,
    evaluator: Evaluator,
    picks: Picks,
    /// Equations that give a truth value to a comparison of functions or of abstract values.
    comparisons: Vec<Theorem>,
    nesting: u32,
    /// What the latest computation took.
    fuel_used: u64,
}

impl<'a> Certifier<'a> {
    fn new(theory: &'a mut Theory, picks: &[(Term, Term)], budget: &'a Budget) -> Result<Self> {
        let (picks, evaluator) = (Picks::new(theory, picks)?, Evaluator::new());
        Ok(Self {
            theory,
            budget,
            evaluator,
            picks,
            comparisons: Vec::new(),
            nesting: 0,
            fuel_used: 0,
        })
    }

    fn equations(&self) -> Vec<Theorem> {
        self.picks.equations().chain(self.comparisons.iter().copied()).collect()
    }

    /// What a term comes to, and the equation that says so.
    fn compute(
        &mut self,
        term: Term,
        equations: Vec<Theorem>,
        fuel: u64,
    ) -> Result<(Term, Theorem)> {
        let (theorem, used) = with_fuel(self.theory, fuel, |theory| {
            let before = theory.fuel();
            (theory.infer(Rule::Compute { term, equations }), before - theory.fuel())
        });
        self.fuel_used = used;
        let theorem = theorem?;
        Ok((self.theory.args(self.theory.clause(theorem)[0].atom())[1], theorem))
    }

    /// The value of a closed term, and the equation that says so.
    fn evaluate(&mut self, term: Term) -> Attempt<(Term, Theorem)> {
        loop {
            let milliseconds = self.budget.time_left().as_millis() as u64;
            let fuel = milliseconds.saturating_mul(FUEL_PER_MILLISECOND).clamp(MIN_FUEL, MAX_FUEL);
            let equations = self.equations();
            let known = equations.len();
            let (result, theorem) = self.compute(term, equations, fuel)?;
            let Some(stuck) = self.stuck_term(result) else { return Ok((result, theorem)) };
            if self.budget.is_stopped() {
                return Err(Uncertified::Exhausted);
            } else if self.nesting < MAX_NESTING {
                self.nesting += 1;
                let freed = self.free(stuck);
                self.nesting -= 1;
                freed?;
            }
            if self.equations().len() == known {
                return Err(Uncertified::Stuck(stuck));
            }
        }
    }

    /// The first innermost part of a result that is not a value. Later ones may not matter, and
    /// the kernel leaves all of a stuck conditional unevaluated.
    fn stuck_term(&self, result: Term) -> Option<Term> {
        let (mut pending, mut seen) = (vec![(result, false)], FxHashSet::default());
        while let Some((term, expanded)) = pending.pop() {
            if self.theory.op(term) == Op::If || (expanded && !is_settled_head(self.theory, term)) {
                return Some(term);
            } else if !expanded && seen.insert(term) {
                pending.push((term, true));
                pending.extend(self.theory.args(term).iter().rev().map(|&arg| (arg, false)));
            }
        }
        None
    }

    /// Finds an equation that lets the kernel get past a stuck term.
    fn free(&mut self, term: Term) -> Attempt<()> {
        match (self.theory.op(term), &self.theory.arguments(term)[..]) {
            (Op::If, &[condition, ..]) => drop(self.evaluate(condition)?),
            (Op::Equal, &[left, right]) => {
                let (truth, theorem) = self.compare(left, right)?;
                self.comparisons.push(equate(self.theory, theorem, term, truth)?);
            }
            _ => {
                let least = self.evaluator.least_term(self.theory, self.theory.type_of(term))?;
                self.picks.add(self.theory, term, least)?;
            }
        }
        Ok(())
    }

    /// The same equation from as few premises as can be found cheaply. Ever smaller blocks of them
    /// are left out in turn.
    fn trim(&mut self, instance: Term, mut equation: Theorem) -> Theorem {
        let (mut kept, fuel) = (self.equations(), 2 * self.fuel_used + 1000);
        let (mut width, mut start, mut spent) = (kept.len(), 0, 0);
        while !kept.is_empty() && spent < TRIMMING_FUEL {
            let end = kept.len().min(start + width);
            let fewer = [&kept[..start], &kept[end..]].concat();
            match self.compute(instance, fewer.clone(), fuel) {
                Ok((Term::FALSE, theorem)) => (kept, equation) = (fewer, theorem),
                _ => start = end,
            }
            spent += self.fuel_used;
            if start == kept.len() {
                if width == 1 {
                    break;
                }
                (width, start) = (width.div_ceil(2), 0);
            }
        }
        equation
    }
}
