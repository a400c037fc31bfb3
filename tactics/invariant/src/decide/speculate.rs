//! Guesses the lemma that rules out a case which the ground solver imagines and no values bear out:
//! an equation between its numbers, or else the denial of a few of its atoms.

use super::lemmas::{InstanceId, Lemmas};
use super::values::{self, Refuted};
use crate::learn::cover::cover;
use crate::learn::equations::Equations;
use crate::learn::samples::Samples;
use crate::terms::{self, fresh, include, is_recursive_call, recursive_calls, replaced};
use crate::workbench::Workbench;
use certes_base::{Build, Inspect};
use certes_kernel::{Bindings, Literal, Op, Term, Theory, Type};
use certes_refute::{Generator, Sort, Value};

const RANDOM_SAMPLES: usize = 48;
/// How many ways a counterexample to a guess is completed at the variables that the guess lacks.
const COMPLETIONS: usize = 6;
const MAX_CORRECTIONS: usize = 30;
const MAX_LITERALS: usize = 8;
/// A clause with more terms is no lemma that anyone could use.
const MAX_WHOLE: usize = 200;
const TESTS: u32 = 200;
const TESTING_WORK: u64 = 60_000;
const UNROLLING_WORK: u64 = 40_000;

/// Instances that bear on the case. Some may be known already.
pub fn lemmas(bench: &mut Workbench, lemmas: &mut Lemmas, cube: &[Literal]) -> Vec<InstanceId> {
    let formulas: Vec<_> = cube.iter().map(|&literal| bench.theory.term_of(literal)).collect();
    let mut study = Study::new(bench, &formulas);
    let mut equations = study.equations(bench);
    equations.extend(study.division_laws(bench));
    equations.retain(|&equation| {
        let instance = study.particular(bench.theory, equation);
        bench.guessed.insert(instance)
    });
    let guesses =
        if equations.is_empty() { Vec::from_iter(study.denial(bench)) } else { equations };
    guesses.into_iter().filter_map(|guess| study.adopt(bench, lemmas, guess)).collect()
}

/// The clause itself, for arithmetic that is beyond the ground solver.
pub fn whole(bench: &mut Workbench, lemmas: &mut Lemmas, clause: &[Literal]) -> Option<InstanceId> {
    let formula = bench.theory.disjunction(clause);
    if bench.theory.subterms(&[formula]).len() > MAX_WHOLE {
        return None;
    }
    let mut study = Study::new(bench, &[formula]);
    let claim = study.formulas[0];
    study.counterexample(bench, claim).is_none().then(|| study.adopt(bench, lemmas, claim))?
}

/// Formulas with a variable for each field of the state or the event.
struct Study {
    formulas: Vec<Term>,
    /// What the new variables stand for.
    meanings: Bindings,
    variables: Vec<Term>,
    sorts: Vec<Sort>,
    generator: Generator,
}

impl Study {
    fn new(bench: &mut Workbench, formulas: &[Term]) -> Self {
        let theory = &mut *bench.theory;
        // A field stays one where its record is also used whole.
        let used =
            terms::leaves_beneath(theory, formulas, |it| !matches!(theory.op(it), Op::Test(_)));
        let is_outermost =
            |leaf: Term| used.iter().all(|&it| it == leaf || !theory.occurs(it, leaf));
        let chosen: Vec<_> = used.iter().copied().filter(|&leaf| is_outermost(leaf)).collect();
        let (mut pairs, mut taken) = (Vec::new(), theory.variables(formulas));
        for leaf in chosen {
            if let Op::Select(constructor, field) = theory.op(leaf) {
                let variant = theory.variant(constructor);
                let name =
                    variant.map(|it| it.fields[field as usize].name.clone()).unwrap_or_default();
                pairs.push((leaf, fresh(theory, &name, theory.type_of(leaf), &mut taken)));
            }
        }
        let formulas: Vec<_> = formulas.iter().map(|&it| replaced(theory, it, &pairs)).collect();
        let variables = theory.variables(&formulas);
        let evaluator = &mut bench.tester.evaluator;
        let sorts =
            variables.iter().map(|&it| evaluator.sort(theory, theory.type_of(it))).collect();
        let mut generator = Generator::new(2);
        generator.mix_in_literals(theory, &formulas);
        let meanings = pairs.into_iter().map(|(leaf, variable)| (variable, leaf)).collect();
        Self { formulas, meanings, variables, sorts, generator }
    }

    fn particular(&self, theory: &mut Theory, formula: Term) -> Term {
        theory.instance(formula, &self.meanings.clone().into())
    }

    fn random(&mut self, bench: &mut Workbench) -> Vec<Value> {
        let size = bench.rng.u32(1..=6);
        bench.spend(u64::from(size) * self.sorts.len() as u64);
        self.generator.forget();
        self.sorts
            .iter()
            .map(|&it| self.generator.random(&bench.tester.evaluator, it, size))
            .collect()
    }

    fn table(&mut self, bench: &mut Workbench, atoms: &[Term], numbers: &[Term]) -> Samples {
        let mut samples = Samples::new(bench, &self.variables, atoms, numbers);
        for _ in 0..RANDOM_SAMPLES + 2 * numbers.len() {
            let values = self.random(bench);
            samples.observe(bench, values).map(|row| samples.add(row));
        }
        samples
    }

    /// Values for the claim's own variables.
    fn counterexample(&self, bench: &mut Workbench, claim: Term) -> Option<Vec<Value>> {
        let budget = bench.budget;
        let tested = budget
            .limited(TESTING_WORK, || bench.tester.falsify(bench.theory, claim, TESTS, budget));
        tested.map(|witness| witness.values).or_else(|| {
            match values::unroll(bench, claim, &bench.theory.variables(&[claim]), UNROLLING_WORK) {
                Refuted::By(values) => Some(values),
                Refuted::Never(_) | Refuted::NotYet => None,
            }
        })
    }

    /// The linear equations between the numbers that calls give, and those that go into them.
    fn equations(&mut self, bench: &mut Workbench) -> Vec<Term> {
        let numbers = numbers(bench.theory, &self.formulas);
        let has_call = |theory: &Theory, term: Term| !recursive_calls(theory, &[term]).is_empty();
        if !numbers.iter().any(|&number| has_call(bench.theory, number)) {
            return Vec::new();
        }
        let samples = self.table(bench, &[], &numbers);
        let mut equations = Equations::new(&Vec::from_iter(0..numbers.len()), 1);
        equations.update(bench, &samples, &samples.rows_under(&[]));
        let found = equations.formulas(bench, &numbers, None, numbers.len()).into_iter();
        let mut found: Vec<_> = found.map(|equation| equation.0).collect();
        found.retain(|&equation| {
            let instance = self.particular(bench.theory, equation);
            has_call(bench.theory, equation)
                && !bench.guessed.contains(&instance)
                && self.counterexample(bench, equation).is_none()
        });
        found
    }

    /// Beside `power x n` and `power (x * x) (n / 2)`: that the second is `power x (2 * (n / 2))`,
    /// which is a law once the quotient is made a variable.
    fn division_laws(&self, bench: &mut Workbench) -> Vec<Term> {
        let (calls, mut laws) = (recursive_calls(bench.theory, &self.formulas), Vec::new());
        for (&divided, &whole) in calls.iter().flat_map(|a| calls.iter().map(move |b| (a, b))) {
            let theory = &mut *bench.theory;
            let mut arguments = theory.arguments(whole);
            for (argument, quotient) in arguments.iter_mut().zip(theory.arguments(divided)) {
                if let (Op::Divide, &[dividend, divisor]) =
                    (theory.op(quotient), theory.args(quotient))
                    && dividend == *argument
                {
                    *argument = theory.arithmetic_term(Op::Multiply, &[divisor, quotient]);
                }
            }
            let rounded = theory.rebuild(whole, &arguments);
            if theory.op(divided) == theory.op(whole) && rounded != whole {
                laws.extend(theory.term(Op::Equal, &[divided, rounded], Type::BOOL));
            }
        }
        laws.retain(|&law| self.counterexample(bench, law).is_none());
        laws
    }

    /// That a few of the formulas never hold together.
    fn denial(&mut self, bench: &mut Workbench) -> Option<Term> {
        let mut formulas = self.formulas.clone();
        let size = |formula: Term| bench.theory.subterms(&[formula]).len();
        let is_plain = |formula: Term| recursive_calls(bench.theory, &[formula]).is_empty();
        formulas.sort_by_cached_key(|&formula| (is_plain(formula), size(formula)));
        let mut samples = self.table(bench, &formulas, &[]);
        for _ in 0..MAX_CORRECTIONS {
            let sets: Vec<_> =
                (0..formulas.len()).map(|it| samples.rows_where(it, false)).collect();
            bench.spend((sets.len() as u64).pow(3) / 100);
            let chosen = cover(&sets, samples.rows.len(), MAX_LITERALS, &mut |_| true)?;
            let claim = denial(bench.theory, chosen.into_iter().map(|it| formulas[it]).collect());
            let Some(values) = self.counterexample(bench, claim) else { return Some(claim) };
            let known: Vec<_> = bench.theory.variables(&[claim]).into_iter().zip(values).collect();
            let mut is_informative = false;
            for _ in 0..COMPLETIONS {
                let mut values = self.random(bench);
                for (value, variable) in values.iter_mut().zip(&self.variables) {
                    known
                        .iter()
                        .filter(|it| it.0 == *variable)
                        .for_each(|it| *value = it.1.clone());
                }
                is_informative |=
                    samples.observe(bench, values).is_some_and(|row| samples.add(row));
            }
            if !is_informative || bench.budget.is_exhausted() {
                break;
            }
        }
        None
    }

    /// Makes a lemma of a guess, as general as its tests allow.
    fn adopt(
        &mut self,
        bench: &mut Workbench,
        lemmas: &mut Lemmas,
        guess: Term,
    ) -> Option<InstanceId> {
        let instance = self.particular(bench.theory, guess);
        if !lemmas.has_tried(bench.theory, instance) {
            let claim = self.generalized(bench, guess);
            lemmas.guess(bench.theory, claim);
        }
        lemmas.instance(bench.theory, instance)
    }

    fn generalized(&self, bench: &mut Workbench, mut claim: Term) -> Term {
        let mut taken = bench.theory.variables(&[claim]);
        for part in shared_parts(bench.theory, claim) {
            if bench.theory.occurs(part, claim) {
                let name = parameter_name(bench.theory, claim, part);
                let variable = fresh(bench.theory, &name, bench.theory.type_of(part), &mut taken);
                let general = replaced(bench.theory, claim, &[(part, variable)]);
                if self.counterexample(bench, general).is_none() {
                    claim = general;
                }
            }
        }
        claim
    }
}

/// The hypotheses come first, tests of constructors foremost, and the largest formula last.
fn denial(theory: &mut Theory, mut formulas: Vec<Term>) -> Term {
    formulas.sort_by_cached_key(|&formula| {
        let is_test = matches!(theory.op(theory.literal(formula).atom()), Op::Test(_));
        let calls = recursive_calls(theory, &[formula]).len();
        (!is_test, calls, theory.subterms(&[formula]).len())
    });
    let conclusion = formulas.pop().map_or(Term::FALSE, |last| theory.not(last));
    let premise = theory.and(&formulas);
    if formulas.is_empty() { conclusion } else { theory.implies(premise, conclusion) }
}

/// The compound arguments of calls, and of the constructors and closures within them. The largest
/// come first.
fn shared_parts(theory: &Theory, claim: Term) -> Vec<Term> {
    let calls = recursive_calls(theory, &[claim]);
    let arguments: Vec<_> = calls.iter().flat_map(|&call| theory.args(call)).copied().collect();
    let mut parts = theory.subterms(&arguments);
    parts.retain(|&part| {
        let is_closure = matches!(theory.op(part), Op::Call(_)) && theory.callee(part).is_none();
        let is_field = terms::root(theory, part).is_some();
        !theory.is_closed(part) && !is_field && !is_closure && theory.type_of(part) != Type::BOOL
    });
    parts.reverse();
    parts.truncate(MAX_LITERALS);
    // Induction cannot move a bound that is a constant, as in `range 0 n` with `0 <= i`.
    let compared = terms::atoms(theory, &[claim]).into_iter().flat_map(|it| theory.args(it));
    for &bound in compared.filter(|&it| theory.number(*it).is_some() && arguments.contains(it)) {
        include(&mut parts, bound);
    }
    parts
}

/// The name of the parameter or the field that a term is given for.
fn parameter_name(theory: &Theory, claim: Term, part: Term) -> String {
    let name = theory.subterms(&[claim]).into_iter().find_map(|holder| {
        let position = theory.args(holder).iter().position(|&it| it == part)?;
        match theory.op(holder) {
            Op::Call(function) => {
                Some(terms::name_of(theory, theory.function(function).parameters[position]))
            }
            Op::Construct(constructor) => {
                Some(theory.variant(constructor)?.fields[position].name.as_str())
            }
            _ => None,
        }
    });
    name.unwrap_or_default().into()
}

/// The numbers that are no sums or products, the smallest first. Beside `total (f l)` stands
/// `total l`, in terms of which it may be given.
fn numbers(theory: &mut Theory, formulas: &[Term]) -> Vec<Term> {
    let mut roots = Vec::new();
    for term in theory.subterms(formulas) {
        if !theory.type_of(term).is_numeric() || recursive_calls(theory, &[term]).is_empty() {
            continue;
        }
        roots.push(term);
        let arguments = theory.arguments(term);
        for (position, &argument) in arguments.iter().enumerate() {
            let ty = theory.type_of(argument);
            if is_recursive_call(theory, term) && !theory.constructors(ty).is_empty() {
                let mut parts = theory.subterms(&[argument]);
                parts.retain(|&part| theory.type_of(part) == ty && !theory.is_closed(part));
                for part in parts {
                    let mut others = arguments.clone();
                    others[position] = part;
                    include(&mut roots, theory.rebuild(term, &others));
                }
            }
        }
    }
    let mut numbers = theory.subterms(&roots);
    numbers.retain(|&term| {
        theory.type_of(term).is_numeric()
            && !theory.is_closed(term)
            && !terms::is_ring_operation(theory, term)
    });
    numbers.sort_by_cached_key(|&number| theory.subterms(&[number]).len());
    numbers
}
