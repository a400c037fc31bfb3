//! An input for each region. A solver's own values are zeros and bounds, at which most wrong
//! formulas give the right answer, so numbers are first tried inside their ranges, and apart.

use crate::linear;
use crate::solver::{Answer, Effort, Solver, places};
use crate::split::equation;
use crate::split::steps::computed;
use certes_base::{Build, Inspect, Model};
use certes_kernel::{Literal, Number, Op, Term, Theory, Type};
use rustc_hash::FxHashMap;

/// For places that have no upper bound, in turn.
const PRIMES: [i64; 8] = [7, 11, 13, 17, 19, 23, 29, 31];
/// How far into records the numbers that a region does not mention are chosen.
const FIELD_DEPTH: usize = 2;

/// What a term comes to at a model, unless the logic leaves that open.
pub fn value_at(theory: &mut Theory, term: Term, model: &Model) -> Option<Term> {
    let instance = theory.substitute(term, &model.values).ok()?;
    computed(theory, instance).map(|(value, _)| value)
}

pub struct Sampler {
    parameters: Vec<Term>,
    /// The numbers that every input has.
    numbers: Vec<Term>,
    bounds: FxHashMap<Literal, Option<(Term, Number, bool)>>,
}

fn add_numbers(theory: &mut Theory, place: Term, depth: usize, numbers: &mut Vec<Term>) {
    match theory.constructors(theory.type_of(place))[..] {
        [only] if depth > 0 => {
            for field in 0..theory.variant(only).map_or(0, |variant| variant.fields.len()) {
                let field = theory.select(only, field as u32, place);
                add_numbers(theory, field, depth - 1, numbers);
            }
        }
        _ => numbers.extend(theory.type_of(place).is_numeric().then_some(place)),
    }
}

impl Sampler {
    pub fn new(theory: &mut Theory, call: Term) -> Self {
        let (parameters, mut numbers) = (theory.args(call).to_vec(), Vec::new());
        parameters.iter().for_each(|&it| add_numbers(theory, it, FIELD_DEPTH, &mut numbers));
        Self { parameters, numbers, bounds: FxHashMap::default() }
    }

    /// A model that gives every parameter a value, or a proof that there is none.
    pub fn sample(
        &mut self,
        solver: &mut Solver,
        constraints: &[Literal],
        results: &[Term],
    ) -> Answer {
        self.sample_with(solver, constraints, results, Effort::Full)
    }

    pub fn sample_with(
        &mut self,
        solver: &mut Solver,
        constraints: &[Literal],
        results: &[Term],
        effort: Effort,
    ) -> Answer {
        let roots: Vec<_> =
            constraints.iter().map(|it| it.atom()).chain(results.to_vec()).collect();
        let (mut wishes, mut scale) = (constraints.to_vec(), Number::ONE);
        for term in solver.theory.subterms(&roots) {
            let theory = &mut *solver.theory;
            let (Op::Divide | Op::Modulo, &[_, divisor]) = (theory.op(term), theory.args(term))
            else {
                continue;
            };
            let ty = theory.type_of(divisor);
            match theory.number(divisor) {
                // A small dividend would be rounded to zero.
                Some(number) if ty == Type::INT && theory.op(term) == Op::Divide => {
                    scale = scale.max(number.clone())
                }
                Some(_) => {}
                None => {
                    let zero = theory.constant(Number::ZERO, ty);
                    let is_nonzero = !equation(theory, divisor, zero);
                    wish(solver, &mut wishes, is_nonzero);
                }
            }
        }
        let defined = wishes.len();
        self.choose_numbers(solver, &mut wishes, &roots, &scale);
        let mut lengths = vec![wishes.len(), defined, constraints.len()];
        lengths.dedup();
        for length in lengths {
            let is_last = length == constraints.len();
            match solver.search(&wishes[..length], if is_last { effort } else { Effort::Unrolling })
            {
                Answer::Model(mut model) => {
                    if certes_refute::complete(solver.theory, &mut model.values, &self.parameters)
                        .is_ok()
                    {
                        return Answer::Model(model);
                    }
                }
                answer if is_last => return answer,
                _ => {}
            }
        }
        Answer::Unknown
    }

    fn choose_numbers(
        &mut self,
        solver: &mut Solver,
        wishes: &mut Vec<Literal>,
        roots: &[Term],
        scale: &Number,
    ) {
        let mut bound = |&it: &Literal| {
            self.bounds.entry(it).or_insert_with(|| linear::bound(solver.theory, it)).clone()
        };
        let bounds: Vec<_> = wishes.iter().filter_map(&mut bound).collect();
        let (mut numbers, mentioned) = (self.numbers.clone(), places(solver.theory, roots));
        let is_other =
            |it: &Term| solver.theory.type_of(*it).is_numeric() && !self.numbers.contains(it);
        numbers.extend(mentioned.into_iter().filter(is_other));
        for (place, prime) in numbers.into_iter().zip(PRIMES.into_iter().cycle()) {
            let side = |is_lower| {
                bounds.iter().filter(move |it| it.0 == place && it.2 == is_lower).map(|it| &it.1)
            };
            let (prime, ty) = (Number::from(prime), solver.theory.type_of(place));
            let inside = inside(side(true).max(), side(false).min(), &prime * scale);
            let whole = Number::from(inside.floor());
            let others =
                [&whole + Number::ONE, inside, Number::from(2), &prime * Number::from(100), -prime];
            for value in [whole].into_iter().chain(others) {
                let Ok(value) = solver.theory.numeral(value, ty) else { continue };
                let choice = equation(solver.theory, place, value);
                if wish(solver, wishes, choice) {
                    break;
                }
            }
        }
    }
}

/// A number between the bounds, and above zero if it can be. An open side is `step` away.
fn inside(lower: Option<&Number>, upper: Option<&Number>, step: Number) -> Number {
    let half = |sum: Number| sum / Number::from(2);
    match (lower, upper) {
        (_, None) => lower.cloned().unwrap_or_default().max(Number::ZERO) + step,
        (_, Some(upper)) if *upper > Number::from(2) => {
            half(lower.cloned().unwrap_or_default().max(Number::ZERO) + upper)
        }
        (Some(lower), Some(upper)) => half(lower + upper),
        (None, Some(upper)) => upper.clone().min(Number::ZERO) - step,
    }
}

/// Adds a literal, unless it plainly contradicts the others.
fn wish(solver: &mut Solver, wishes: &mut Vec<Literal>, literal: Literal) -> bool {
    let is_granted = solver.entails(wishes, !literal, Effort::Ground).is_none();
    wishes.extend(is_granted.then_some(literal));
    is_granted
}
