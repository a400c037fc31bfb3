//! An input for each region. A solver's own values are zeros and bounds, at which most wrong
//! formulas give the right answer, so numbers are first tried inside their ranges, and apart.

use crate::data::{Kind, kind, reachable};
use crate::linear;
use crate::solver::{Answer, Effort, Solver, negated, places};
use crate::split::equation;
use crate::split::steps::computed;
use certes_base::{Build, Inspect, Model, words};
use certes_kernel::{Constructor, Literal, Number, Op, Term, Theory, Type};
use rustc_hash::FxHashMap;

/// For places that have no upper bound, in turn.
const PRIMES: [i64; 8] = [7, 11, 13, 17, 19, 23, 29, 31];
/// How far into records the numbers that a region does not mention are chosen.
const FIELD_DEPTH: usize = 2;
const SHRINKING_WORK: u64 = 200_000;

/// What a term comes to at a model, unless the logic leaves that open.
pub fn value_at(theory: &mut Theory, term: Term, model: &Model) -> Option<Term> {
    let instance = theory.substitute(term, &model.values).ok()?;
    computed(theory, instance).map(|(value, _)| value)
}

pub struct Sampler {
    parameters: Vec<Term>,
    /// The numbers, words and strings that every input has.
    scalars: Vec<Term>,
    has_collections: bool,
    bounds: FxHashMap<Literal, Option<(Term, Number, bool)>>,
}

fn add_scalars(theory: &mut Theory, place: Term, depth: usize, scalars: &mut Vec<Term>) {
    let ty = theory.type_of(place);
    match (kind(theory, ty), &theory.constructors(ty)[..]) {
        _ if scalars.contains(&place) || theory.is_generic(ty) => {}
        (Kind::Int | Kind::Real | Kind::Word(_) | Kind::String, _) => scalars.push(place),
        (Kind::Record(_) | Kind::Tuple(_) | Kind::Variants(_), &[only]) if depth > 0 => {
            add_fields(theory, place, only, depth - 1, scalars);
        }
        _ => {}
    }
}

fn add_fields(
    theory: &mut Theory,
    place: Term,
    constructor: Constructor,
    depth: usize,
    scalars: &mut Vec<Term>,
) {
    for field in 0..theory.variant(constructor).map_or(0, |variant| variant.fields.len()) {
        let field = theory.select(constructor, field as u32, place);
        add_scalars(theory, field, depth, scalars);
    }
}

/// A string of one small letter.
fn letter(theory: &mut Theory, string: Type, position: usize) -> Option<Term> {
    let only = |theory: &mut Theory, ty, index| {
        let constructor = *theory.constructors(ty).get(index)?;
        Some((Op::Construct(constructor), *theory.field_types(constructor, ty).ok()?.first()?))
    };
    let (of_list, list) = only(theory, string, 0)?;
    let (cons, character) = only(theory, list, 1)?;
    let (code, of_bits) = (b'a' + (position % 26) as u8, only(theory, character, 0)?.0);
    let bits: Vec<_> = (0..8).rev().map(|bit| Term::from_bool(code >> bit & 1 == 1)).collect();
    let nil = theory.term(Op::Construct(theory.constructors(list)[0]), &[], list).ok()?;
    let head = theory.term(of_bits, &bits, character).ok()?;
    let characters = theory.term(cons, &[head, nil], list).ok()?;
    theory.term(of_list, &[characters], string).ok()
}

impl Sampler {
    pub fn new(theory: &mut Theory, call: Term) -> Self {
        let (parameters, mut scalars) = (theory.args(call).to_vec(), Vec::new());
        parameters.iter().for_each(|&it| add_scalars(theory, it, FIELD_DEPTH, &mut scalars));
        let types: Vec<_> = parameters.iter().map(|&parameter| theory.type_of(parameter)).collect();
        let kinds = reachable(theory, &types).unwrap_or_default();
        let has_collections = kinds
            .iter()
            .any(|(_, kind)| matches!(kind, Kind::Map(..) | Kind::FiniteMap(..) | Kind::List(_)));
        Self { parameters, scalars, has_collections, bounds: FxHashMap::default() }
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
        self.choose_scalars(solver, &mut wishes, &roots, &scale);
        let mut lengths = vec![wishes.len(), defined, constraints.len()];
        lengths.dedup();
        for length in lengths {
            let is_last = length == constraints.len();
            match solver.search(&wishes[..length], if is_last { effort } else { Effort::Unrolling })
            {
                Answer::Model(mut model) => {
                    if self.has_collections {
                        model = shrunk(solver, &wishes[..length], model);
                    }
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

    fn choose_scalars(
        &mut self,
        solver: &mut Solver,
        wishes: &mut Vec<Literal>,
        roots: &[Term],
        scale: &Number,
    ) {
        let (theory, mut scalars) = (&mut *solver.theory, self.scalars.clone());
        let mut bound = |&it: &Literal| {
            self.bounds.entry(it).or_insert_with(|| linear::bound(theory, it)).clone()
        };
        let bounds: Vec<_> = wishes.iter().filter_map(&mut bound).collect();
        for guard in wishes.iter().filter(|wish| wish.is_positive()).map(|wish| wish.atom()) {
            if let Op::Test(constructor) = theory.op(guard) {
                add_fields(theory, theory.args(guard)[0], constructor, FIELD_DEPTH, &mut scalars);
            }
        }
        places(theory, roots).into_iter().for_each(|it| add_scalars(theory, it, 0, &mut scalars));
        for (position, place) in scalars.into_iter().enumerate() {
            let side = |is_lower| {
                bounds.iter().filter(move |it| it.0 == place && it.2 == is_lower).map(|it| &it.1)
            };
            let (theory, prime) = (&mut *solver.theory, PRIMES[position % PRIMES.len()]);
            let inside = inside(side(true).max(), side(false).min(), Number::from(prime) * scale);
            let (whole, ty) = (Number::from(inside.floor()), theory.type_of(place));
            let numbers = [whole.clone(), whole + Number::ONE, inside].into_iter();
            let numbers = numbers.chain([2, 100 * prime, -prime].map(Number::from));
            let values: Vec<_> = match kind(theory, ty) {
                Kind::String => {
                    (0..3).filter_map(|next| letter(theory, ty, position + next)).collect()
                }
                Kind::Word(word) => {
                    numbers.map(|it| words::value(theory, word, &it.floor())).collect()
                }
                _ => numbers.filter_map(|number| theory.numeral(number, ty).ok()).collect(),
            };
            for value in values {
                let choice = equation(solver.theory, place, value);
                if wish(solver, wishes, choice) {
                    break;
                }
            }
        }
    }
}

/// A solver's lists have elements that nothing asks for, and its maps need not be ones that `Map.add`
/// can build.
fn shrunk(solver: &mut Solver, literals: &[Literal], model: Model) -> Model {
    let (claim, budget) = (solver.theory.disjunction(&negated(literals)), solver.budget);
    budget.limited(SHRINKING_WORK, || certes_refute::shrink(solver.theory, claim, model, budget))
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
