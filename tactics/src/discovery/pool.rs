//! Theory exploration: enumerates the small terms over some variables, and groups them by their
//! values on test data.

use super::signature::Operator;
use crate::prover::Prover;
use crate::sequent::is_construction;
use crate::testing::Column;
use certes_base::{Build, Inspect};
use certes_kernel::{Op, Term, Type};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The most applications in a term that the pool holds, and the most terms tried at that cost.
pub(super) const MAX_COST: usize = 2;
const MAX_TRIALS: usize = 2_500;
const MAX_SPELLINGS: usize = 4;

/// Terms that agree on every sample.
pub(super) struct Class {
    /// The cheapest first.
    pub terms: Vec<Term>,
    pub column: Column,
    /// How many operators the first applies.
    pub cost: usize,
    pub ty: Type,
}

pub(super) struct Pool {
    pub variables: Vec<Term>,
    pub inputs: Vec<Column>,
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
    pub fn arguments(&self, types: &[Type], cost: usize, limit: usize) -> Vec<Vec<usize>> {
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
                found.extend(
                    shelf
                        .iter()
                        .map(|&class| [&[class], &others[..]].concat())
                        .take(limit - found.len()),
                );
            }
        }
        found
    }

    pub fn columns(&self, classes: &[usize]) -> Vec<&Column> {
        classes.iter().map(|&class| &self.classes[class].column).collect()
    }

    pub fn terms(&self, classes: &[usize]) -> Vec<Term> {
        classes.iter().map(|&class| self.classes[class].terms[0]).collect()
    }
}

impl Prover<'_> {
    /// The pool over some variables and closures, up to a cost.
    pub(super) fn pool(&mut self, leaves: &[Term], cost: usize) -> Rc<Pool> {
        let operators = self.exploration.signature.operators.clone();
        let key = [leaves, &[self.theory.int(cost as i64)]].concat();
        if let Some(known) = self
            .exploration
            .pools
            .get(&key)
            .filter(|known| known.operators.len() == operators.len())
        {
            return known.clone();
        }
        let variables = self.theory.variables(leaves);
        let inputs = self.samples(&variables);
        let mut pool = Pool {
            variables,
            inputs,
            classes: Vec::new(),
            shelves: FxHashMap::default(),
            by_column: FxHashMap::default(),
            operators,
        };
        let constants = pool
            .operators
            .iter()
            .filter(|operator| operator.arguments.is_empty())
            .map(|operator| operator.generic);
        let constants: Vec<_> = constants
            .chain([Term::TRUE, Term::FALSE, self.theory.int(0), self.theory.int(1)])
            .collect();
        for &leaf in leaves.iter().chain(&constants) {
            self.add_term(&mut pool, leaf, 0);
        }
        let variables = pool.variables.clone();
        for (position, &a) in variables.iter().enumerate() {
            for &b in &variables[..position] {
                if self.theory.type_of(a) == self.theory.type_of(b) {
                    let equation = self.theory.equal(b, a);
                    self.add_term(&mut pool, equation, 1);
                }
            }
        }
        (1..=cost).for_each(|cost| self.fill(&mut pool, cost));
        let pool = Rc::new(pool);
        if !self.budget.is_exhausted() {
            self.exploration.pools.insert(key, pool.clone());
        }
        pool
    }

    pub(super) fn column_in(&mut self, pool: &Pool, term: Term) -> Column {
        let program = self.compile(term, &pool.variables);
        self.column(&program, &pool.inputs.iter().collect::<Vec<_>>())
    }

    fn add_term(&mut self, pool: &mut Pool, term: Term, cost: usize) {
        let column = self.column_in(pool, term);
        pool.add(term, self.theory.type_of(term), column, cost);
    }

    fn fill(&mut self, pool: &mut Pool, cost: usize) {
        let limit = MAX_TRIALS / pool.operators.len().clamp(1, 8);
        for operator in
            pool.operators.clone().iter().filter(|operator| !operator.arguments.is_empty())
        {
            // Arithmetic on top of other terms is fitted, not enumerated.
            if cost > 1 && self.is_peano_arithmetic(operator.generic) {
                continue;
            }
            // To a function that only passes over a structure, one number is like another.
            let only_passes = self
                .pattern_at(operator.generic)
                .is_some_and(|it| it.structural && !it.accumulates);
            for classes in pool.arguments(&operator.arguments, cost - 1, limit) {
                let args = pool.terms(&classes);
                if only_passes && args.iter().any(|&arg| self.theory.number(arg).is_some()) {
                    continue;
                }
                // An invented function on a constructor unfolds to what it was invented to hide.
                let invented = self
                    .theory
                    .callee(operator.generic)
                    .is_some_and(|callee| self.learned.auxiliaries.contains(&callee));
                if invented
                    && args.last().is_some_and(|&arg| is_construction(self.theory, arg))
                    && is_construction(self.theory, args[0])
                {
                    continue;
                }
                let constant = args.iter().all(|&arg| self.theory.variables(&[arg]).is_empty());
                if (constant && !matches!(self.theory.op(operator.generic), Op::Construct(_)))
                    || self.budget.spend(20).is_err()
                {
                    continue;
                }
                let column = self.column(&operator.program, &pool.columns(&classes));
                let term = self.theory.rebuild(operator.generic, &args);
                pool.add(term, operator.result, column, cost);
            }
        }
    }
}
