//! Enumerates the small terms over some variables, and groups them by their values on test data.

use crate::Explorer;
use crate::is_construction;
use crate::signature::Operator;
use certes_base::{Build, Inspect};
use certes_kernel::{Literal, Op, Term, Type};
use certes_refute::{Generator, Program, Value};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// No more than a mask has bits for.
pub(crate) const SAMPLES: usize = 48;
/// The calls that one sample may take, and where there are no other terms to run.
pub(crate) const SAMPLE_FUEL: u64 = 500;
const LONE_FUEL: u64 = 3_000;
/// How often a sample is drawn again until it meets the premises.
const MAX_DRAWS: usize = 40;
/// The most terms tried at one cost, and kept for one column of values.
const MAX_TRIALS: usize = 2_500;
const MAX_SPELLINGS: usize = 4;

/// What a term comes to on each sample; none where that takes too long.
pub(crate) type Column = Vec<Option<Value>>;

/// A term that can be run on samples.
pub(crate) struct Compiled {
    program: Program,
    /// How many values it takes, idle ones included.
    arity: usize,
    fuel: u64,
}

/// Terms that agree on every sample.
pub(crate) struct Class {
    /// The cheapest first.
    pub terms: Vec<Term>,
    pub column: Column,
    /// How many operators the first applies.
    pub cost: usize,
    pub ty: Type,
}

#[derive(Default)]
pub(crate) struct Pool {
    pub variables: Vec<Term>,
    inputs: Vec<Column>,
    fuel: u64,
    pub classes: Vec<Class>,
    /// The positions of the classes of each type and cost.
    shelves: FxHashMap<(Type, usize), Vec<usize>>,
    by_column: FxHashMap<(Type, Column), usize>,
    pub operators: Vec<Rc<Operator>>,
}

impl Pool {
    fn add(&mut self, term: Term, ty: Type, column: Column, cost: usize) {
        if let Some(&known) = self.by_column.get(&(ty, column.clone())) {
            let terms = &mut self.classes[known].terms;
            terms.extend((terms.len() < MAX_SPELLINGS).then_some(term));
        } else if column.iter().flatten().count() * 2 > column.len() {
            self.by_column.insert((ty, column.clone()), self.classes.len());
            self.shelves.entry((ty, cost)).or_default().push(self.classes.len());
            self.classes.push(Class { terms: vec![term], column, cost, ty });
        }
    }

    /// At most `limit` lists of classes of these types, whose costs add up to `cost`.
    pub fn arguments(&self, types: &[Type], cost: usize, limit: usize) -> Vec<Vec<&Class>> {
        let Some((&first, rest)) = types.split_first() else {
            return if cost == 0 { vec![Vec::new()] } else { Vec::new() };
        };
        let mut found = Vec::new();
        // Balanced terms first: they are few, and distributive laws have that form.
        let mut shares: Vec<_> = (0..=cost).collect();
        shares.sort_by_key(|&own| (own * types.len()).abs_diff(cost));
        for own in shares {
            let Some(shelf) = self.shelves.get(&(first, own)) else { continue };
            for others in self.arguments(rest, cost - own, limit) {
                let lists = shelf.iter().map(|&at| [&[&self.classes[at]], &others[..]].concat());
                found.extend(lists.take(limit - found.len()));
            }
        }
        found
    }
}

impl Explorer<'_> {
    /// The terms over some leaves, up to a cost, on samples that meet the premises.
    pub(crate) fn pool(&mut self, leaves: &[Term], premises: &[Literal], cost: u32) -> Rc<Pool> {
        let operators = self.known.signature.operators.clone();
        let key = (leaves.to_vec(), premises.to_vec(), cost);
        match self.known.pools.get(&key) {
            Some(known) if known.operators.len() == operators.len() => return known.clone(),
            _ => {}
        }
        let variables = self.theory.variables(leaves);
        let inputs = self.samples(&variables, premises);
        let mut constants: Vec<_> = operators.iter().map(|operator| operator.generic).collect();
        constants.retain(|&generic| self.theory.args(generic).is_empty());
        constants.extend([Term::TRUE, Term::FALSE, self.theory.int(0), self.theory.int(1)]);
        let fuel = if cost == 0 { LONE_FUEL } else { SAMPLE_FUEL };
        let mut pool = Pool { variables, inputs, fuel, operators, ..Pool::default() };
        [leaves, &constants]
            .concat()
            .into_iter()
            .for_each(|leaf| self.add_term(&mut pool, leaf, 0));
        for (position, &a) in leaves.iter().enumerate() {
            for &b in &leaves[..position] {
                let alike = self.theory.type_of(a) == self.theory.type_of(b);
                let mut terms = Vec::new();
                if alike && self.theory.is_variable(a) && self.theory.is_variable(b) {
                    terms.push(self.theory.equal(b, a));
                } else if alike
                    && self.theory.type_of(a) == Type::INT
                    && self.theory.callee(a).is_some()
                {
                    terms.extend(
                        [[a, b], [b, a]].map(|it| self.theory.arithmetic_term(Op::Subtract, &it)),
                    );
                }
                terms.into_iter().for_each(|term| self.add_term(&mut pool, term, 1));
            }
        }
        (1..=cost as usize).for_each(|cost| self.fill(&mut pool, cost));
        let pool = Rc::new(pool);
        self.known.pools.insert(key, pool.clone());
        pool
    }

    fn add_term(&mut self, pool: &mut Pool, term: Term, cost: usize) {
        let column = self.column_in(pool, term);
        pool.add(term, self.theory.type_of(term), column, cost);
    }

    fn fill(&mut self, pool: &mut Pool, cost: usize) {
        let (limit, mut made) = (MAX_TRIALS / pool.operators.len().clamp(1, 8), Vec::new());
        for operator in pool.operators.iter().filter(|operator| !operator.arguments.is_empty()) {
            // Arithmetic on top of other terms is fitted, not enumerated.
            if cost > 1 && self.is_arithmetic(operator.generic) {
                continue;
            }
            let recursion = self.pattern_at(operator.generic);
            let callee = self.theory.callee(operator.generic);
            let is_invented = callee.is_some_and(|callee| self.auxiliaries.contains(&callee));
            let only_passes = recursion.is_some_and(|it| it.structural && !it.accumulates);
            for classes in pool.arguments(&operator.arguments, cost - 1, limit) {
                let args: Vec<_> = classes.iter().map(|class| class.terms[0]).collect();
                let theory = &*self.theory;
                let is_built = |at: usize| is_construction(theory, args[at]);
                // To a function that only passes over a structure, one number is like another. An
                // invented function on constructors unfolds to what it was invented to hide.
                if (only_passes && args.iter().any(|&arg| theory.number(arg).is_some()))
                    || (is_invented && is_built(0) && is_built(args.len() - 1))
                    || (theory.variables(&args).is_empty()
                        && !is_construction(theory, operator.generic))
                    || self.budget.spend(20).is_err()
                {
                    continue;
                }
                let inputs: Vec<_> = classes.iter().map(|class| &class.column).collect();
                let column = self.column(&operator.program, &inputs);
                made.push((
                    self.patterns.with_operands(self.theory, operator.generic, &args),
                    operator.result,
                    column,
                ));
            }
        }
        made.into_iter().for_each(|(term, ty, column)| pool.add(term, ty, column, cost));
    }

    /// A column of small values for each variable.
    fn samples(&mut self, variables: &[Term], premises: &[Literal]) -> Vec<Column> {
        let premises: Vec<_> = premises.iter().map(|&it| self.theory.term_of(it)).collect();
        let premise = self.theory.and(&premises);
        let (premise, mut generator) =
            (self.compile(premise, variables, SAMPLE_FUEL), Generator::new(1));
        generator.mix_in_thresholds(self.theory, &self.known.signature.calls);
        let evaluator = &mut self.known.tester.evaluator;
        let sort = |&variable: &Term| evaluator.sort(self.theory, self.theory.type_of(variable));
        let sorts: Vec<_> = variables.iter().map(sort).collect();
        let mut columns = vec![vec![None; SAMPLES]; variables.len()];
        for sample in 0..SAMPLES {
            let size = [3, 5, 2, 4, 6, 2, 3, 7][sample % 8];
            let is_met = (0..MAX_DRAWS).any(|_| {
                generator.forget();
                for (column, &sort) in columns.iter_mut().zip(&sorts) {
                    column[sample] =
                        Some(generator.random(&self.known.tester.evaluator, sort, size));
                }
                let inputs: Vec<_> = columns.iter().collect();
                self.run_on(&premise, &inputs, sample) == Some(Value::Bool(true))
            });
            columns.iter_mut().filter(|_| !is_met).for_each(|column| column[sample] = None);
        }
        columns
    }

    pub(crate) fn compile(&mut self, term: Term, variables: &[Term], fuel: u64) -> Compiled {
        let all = self.theory.variables(&[term]).into_iter().filter(|it| !variables.contains(it));
        let all: Vec<_> = variables.iter().copied().chain(all).collect();
        let program = self.known.tester.evaluator.compile(self.theory, term, &all);
        Compiled { program, arity: all.len(), fuel }
    }

    pub(crate) fn run_on(
        &mut self,
        term: &Compiled,
        inputs: &[&Column],
        at: usize,
    ) -> Option<Value> {
        let mut arguments: Vec<_> =
            inputs.iter().map(|it| it[at].clone()).collect::<Option<_>>()?;
        arguments.resize(term.arity, Value::Bool(false));
        self.budget.spend(1).ok()?;
        let evaluator = &mut self.known.tester.evaluator;
        evaluator.set_picks(Some(0));
        evaluator.run(&term.program, &arguments, term.fuel, self.budget).ok()
    }

    pub(crate) fn column_in(&mut self, pool: &Pool, term: Term) -> Column {
        let compiled = self.compile(term, &pool.variables, pool.fuel);
        self.column(&compiled, &pool.inputs.iter().collect::<Vec<_>>())
    }

    /// A term that keeps running out of fuel is not tried on the rest.
    fn column(&mut self, term: &Compiled, inputs: &[&Column]) -> Column {
        let (mut column, mut failures) = (Column::new(), 0);
        while column.len() < SAMPLES && failures < 4 + column.len() / 2 {
            column.push(self.run_on(term, inputs, column.len()));
            failures += usize::from(column.last() == Some(&None));
        }
        column.resize(SAMPLES, None);
        column
    }
}
