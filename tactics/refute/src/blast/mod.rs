//! Bounded symbolic evaluation: the claim becomes one circuit over all inputs up to a depth, and a
//! SAT solver looks for a false output. Where narrowing tries one trace of a state machine after
//! another, this merges them all, and the solver learns from each conflict.

mod circuit;
mod execute;
mod symbol;

use crate::expression::Code;
use crate::value::Value;
use crate::witness::{Progress, Witness};
use certes_base::{Budget, Exhausted};
use certes_kernel::Number;
use execute::Executor;
use symbol::{Bounds, Store};

/// An attempt cannot be resumed, so work is saved up for it. One that runs out is made again with
/// several times as much, up to a limit that also bounds its memory.
const FIRST_PRICE: u64 = 30_000;
const GROWTH: u64 = 3;
const MAX_PRICE: u64 = 30_000_000;
const MAX_DEPTH: u32 = 100;

/// Which numbers the inputs hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Numbers {
    /// From zero to a little above the depth.
    Natural,
    /// Those, some negative ones, and the program's literals with their neighbours.
    Assorted,
}

pub(crate) struct Blaster<'a> {
    code: &'a Code,
    numbers: Numbers,
    depth: u32,
    price: u64,
}

impl<'a> Blaster<'a> {
    pub fn new(code: &'a Code, numbers: Numbers) -> Self {
        Self { code, numbers, depth: 2, price: FIRST_PRICE }
    }

    /// Makes the attempts that so much work pays for.
    pub fn run(&mut self, mut work: u64, budget: &Budget) -> Result<Progress, Exhausted> {
        while self.depth <= MAX_DEPTH && self.price <= MAX_PRICE {
            if work < self.price {
                return Err(Exhausted);
            }
            let before = budget.work_left();
            let attempt = budget.limited(work, || self.attempt(budget));
            let used = before - budget.work_left();
            work -= used;
            let Ok(found) = attempt else {
                self.price *= GROWTH;
                return Err(Exhausted);
            };
            self.price = self.price.max(2 * used).min(MAX_PRICE);
            self.depth += 1 + self.depth / 6;
            if let Some(witness) = found {
                return Ok(Progress::Candidate(witness));
            }
        }
        Ok(Progress::Finished { holds: false })
    }

    fn attempt(&self, budget: &Budget) -> Result<Option<Witness>, Exhausted> {
        let (code, mut store) = (self.code, Store::new(budget));
        let bounds = Bounds { sorts: &code.sorts, numbers: self.numbers() };
        let inputs =
            code.variables.iter().map(|&sort| store.unknown(&bounds, sort, self.depth, self.depth));
        let inputs = inputs.collect::<Result<Vec<_>, _>>()?;
        let mut executor = Executor::new(code, store);
        let outcome = executor.run(&code.claim, inputs[..].into())?;
        let mut store = executor.store;
        let refutes = store.circuit.and(!store.truth(outcome.symbol), !outcome.fails);
        Ok(store.circuit.solve(refutes, budget)?.map(|assignment| {
            let values = inputs.iter().zip(&code.variables);
            let values =
                values.map(|(&input, &sort)| store.read(&code.sorts, input, sort, &assignment));
            Witness { values: values.collect(), ..Witness::default() }
        }))
    }

    fn numbers(&self) -> Vec<Value> {
        let largest = i64::from(self.depth) + 1;
        let mut numbers: Vec<_> = (0..=largest).map(Value::Int).collect();
        if self.numbers == Numbers::Assorted {
            numbers.extend((1..=largest / 3).map(|magnitude| Value::Int(-magnitude)));
            let literals =
                self.code.constants.iter().filter_map(Value::number).map(|literal| literal.floor());
            for near in
                literals.flat_map(|literal| [0, 1, -1].map(|step| Number::from(&literal + step)))
            {
                let near = Value::from_number(near);
                if numbers.len() < 4 * largest as usize && !numbers.contains(&near) {
                    numbers.push(near);
                }
            }
        }
        numbers
    }
}
