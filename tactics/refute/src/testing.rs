//! Random testing. A hypothesis that defines a variable is used to compute it. Other hypotheses
//! are met by a random walk: from values that meet some, mutations that meet no fewer are kept.

use crate::clause::{Clause, Definitions};
use crate::eval::{Evaluator, Program, Stop};
use crate::generate::Generator;
use crate::sort::Sort;
use crate::value::Value;
use crate::witness::{Subject, Witness};
use certes_base::{Budget, Exhausted, Inspect, Model};
use certes_kernel::{Term, Theory};

/// How many calls one test may take at the smallest size, and how many more for each size above.
const FUEL: u64 = 2_000;
/// How many tests most walks last. Every second one is twice as long, and so on.
const WALK: u32 = 6;
const MAX_SIZE: u32 = 40;

/// Tests claims of one theory. It is deterministic: a claim's tests depend on the claim alone.
#[derive(Default)]
pub struct Tester {
    pub evaluator: Evaluator,
}

impl Tester {
    pub fn new() -> Self {
        Self::default()
    }

    /// Values that make the claim false, if one of so many tests finds some.
    pub fn falsify(
        &mut self,
        theory: &mut Theory,
        claim: Term,
        tests: u32,
        budget: &Budget,
    ) -> Option<Witness> {
        let mut campaign = Campaign::new(&mut self.evaluator, theory, claim);
        campaign.run(&mut self.evaluator, tests, budget).ok()?
    }

    /// What [`Self::falsify`] found for this claim, in kernel terms.
    pub fn model(
        &mut self,
        theory: &mut Theory,
        claim: Term,
        witness: &Witness,
        budget: &Budget,
    ) -> Option<Model> {
        let subject = Subject::new(&mut self.evaluator, theory, claim);
        self.evaluator.model(theory, &subject, witness, budget)
    }
}

/// A literal of the claim, read as a clause.
struct Disjunct {
    program: Program,
    is_positive: bool,
    /// The positions of the undefined variables that it depends on.
    inputs: Vec<usize>,
}

/// The tests of one claim, which can be resumed.
pub(crate) struct Campaign {
    sorts: Vec<Sort>,
    definitions: Definitions,
    disjuncts: Vec<Disjunct>,
    generator: Generator,
    tests: u32,
    walks: u32,
    /// Where the walk is, how many disjuncts are false there, and for how many more tests it goes.
    current: Witness,
    reached: usize,
    steps_left: u32,
}

impl Campaign {
    pub fn new(evaluator: &mut Evaluator, theory: &mut Theory, claim: Term) -> Self {
        let variables = theory.variables(&[claim]);
        let clause = Clause::new(theory, claim);
        let position = |variable| variables.iter().position(|&each| each == variable);
        let disjuncts = clause.literals.iter().map(|literal| Disjunct {
            program: evaluator.compile(theory, literal.atom(), &variables),
            is_positive: literal.is_positive(),
            inputs: clause
                .inputs(theory, literal.atom())
                .into_iter()
                .filter_map(position)
                .collect(),
        });
        let disjuncts = disjuncts.collect();
        let definitions = clause.definitions(evaluator, theory, &variables);
        let sorts = variables.iter().map(|&each| evaluator.sort(theory, theory.type_of(each)));
        let (sorts, mut generator) = (sorts.collect(), Generator::new(0));
        generator.mix_in_literals(theory, &[claim]);
        generator.mix_in_thresholds(theory, &theory.subterms(&[claim]));
        generator.mix_in_words(theory, claim);
        let current = Witness::default();
        Self {
            sorts,
            definitions,
            disjuncts,
            generator,
            tests: 0,
            walks: 0,
            current,
            reached: 0,
            steps_left: 0,
        }
    }

    /// Runs so many more tests.
    pub fn run(
        &mut self,
        evaluator: &mut Evaluator,
        tests: u32,
        budget: &Budget,
    ) -> Result<Option<Witness>, Exhausted> {
        let before = evaluator.oracle.seed;
        let mut outcomes = (0..tests).map(|_| self.test(evaluator, budget));
        let found = outcomes.find_map(Result::transpose).transpose();
        evaluator.oracle.seed = before;
        found
    }

    fn test(
        &mut self,
        evaluator: &mut Evaluator,
        budget: &Budget,
    ) -> Result<Option<Witness>, Exhausted> {
        self.tests = self.tests.saturating_add(1);
        let largest = (1 + self.tests.isqrt()).min(MAX_SIZE);
        let size =
            self.generator.rng.u32(1..=largest).min(self.generator.rng.u32(largest / 2..=largest));
        budget.spend(1 + self.sorts.len() as u64 * u64::from(size) / 2)?;
        let (mut candidate, is_mutation) = self.candidate(evaluator, size);
        evaluator.oracle.seed = Some(candidate.seed);
        let reached = match self.score(evaluator, &mut candidate.values, size, budget) {
            Ok(reached) => reached,
            Err(Stop::Budget) => return Err(Exhausted),
            Err(_) => return Ok(None),
        };
        if reached == self.disjuncts.len() {
            return Ok(Some(candidate));
        }
        // Mutations may drift among equally good values, but a fresh value must do better.
        let threshold = self.reached + usize::from(!is_mutation);
        if self.steps_left == 0 {
            self.walks += 1;
            // A walk is worth its cost only where a hypothesis stands in the way.
            let is_hindered = reached + 1 < self.disjuncts.len();
            self.steps_left =
                if is_hindered { WALK << self.walks.trailing_zeros().min(6) } else { 0 };
        } else if reached < threshold {
            return Ok(None);
        } else if reached > self.reached {
            self.steps_left += self.steps_left.min(64 * WALK) / 2 + WALK;
        }
        (self.current, self.reached) = (candidate, reached);
        Ok(None)
    }

    /// The values for the next test, and whether they are a mutation of the current ones.
    fn candidate(&mut self, evaluator: &Evaluator, size: u32) -> (Witness, bool) {
        let (sorts, generator) = (&evaluator.library.sorts, &mut self.generator);
        self.steps_left = self.steps_left.saturating_sub(1);
        let inputs = self.disjuncts.get(self.reached).map_or(&[][..], |disjunct| &disjunct.inputs);
        let Some(&input) = generator.rng.choice(inputs).filter(|_| self.steps_left > 0) else {
            self.steps_left = 0;
            generator.forget();
            let values = self.sorts.iter().map(|&sort| generator.draw(sorts, sort, size)).collect();
            return (Witness { values, picks: Vec::new(), seed: generator.rng.u64(..) }, false);
        };
        let (mut candidate, sort) = (self.current.clone(), self.sorts[input]);
        let is_mutation = generator.rng.u8(..3) > 0;
        candidate.values[input] = if is_mutation {
            generator.mutate(sorts, sort, &candidate.values[input], size.min(6))
        } else {
            let size = generator.rng.u32(..=size.min(4));
            generator.draw(sorts, sort, size)
        };
        (candidate, is_mutation)
    }

    /// Computes the defined variables, and counts the disjuncts that are false before one is true.
    fn score(
        &self,
        evaluator: &mut Evaluator,
        values: &mut [Value],
        size: u32,
        budget: &Budget,
    ) -> Result<usize, Stop> {
        // Now and then a test may run much longer, for claims that are costly at any size.
        let patience = 1 << self.tests.trailing_zeros().saturating_sub(2);
        let fuel = FUEL * u64::from(1 + size) * patience;
        self.definitions.compute(evaluator, values, fuel, budget)?;
        for (count, disjunct) in self.disjuncts.iter().enumerate() {
            if evaluator.run(&disjunct.program, values, fuel, budget)?.is_true()
                == disjunct.is_positive
            {
                return Ok(count);
            }
        }
        Ok(self.disjuncts.len())
    }
}
