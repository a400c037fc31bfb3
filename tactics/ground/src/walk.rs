//! Local search for values that satisfy clauses, after Balint and Schöning's probSAT. Where clauses
//! have no structure, clause learning finds a model only by luck, and this finds one far sooner.

use crate::sat::Signed;
use certes_base::Budget;

/// A flip that breaks `n` clauses is chosen in proportion to `1 / (1 + n)^2.4`.
const WEIGHTS: [u32; 8] = [1000, 189, 72, 36, 21, 14, 9, 7];

struct Walk {
    values: Vec<bool>,
    /// For each variable, the clauses in which it is negative and those in which it is positive.
    occurrences: Vec<[Vec<usize>; 2]>,
    /// For each clause, how many of its literals are true.
    supports: Vec<u32>,
    /// Every false clause, and some that have since become true.
    broken: Vec<usize>,
    is_listed: Vec<bool>,
}

/// A value for each variable; none if the budget runs out first. No clause may be empty.
pub(crate) fn walk(
    clauses: &[Vec<Signed>],
    variables: usize,
    budget: &Budget,
) -> Option<Vec<bool>> {
    let (mut walk, mut random) = (Walk::new(clauses, variables), fastrand::Rng::with_seed(0));
    let mut weights = Vec::new();
    while !walk.broken.is_empty() {
        let position = random.u32(..walk.broken.len() as u32) as usize;
        let clause = walk.broken[position];
        if walk.supports[clause] > 0 {
            walk.is_listed[walk.broken.swap_remove(position)] = false;
            continue;
        }
        let (mut total, mut visits) = (0, 0);
        weights.clear();
        for &literal in &clauses[clause] {
            let at_risk = walk.clauses_with(!literal);
            let breaks = at_risk.iter().filter(|&&other| walk.supports[other] == 1).count();
            total += u64::from(WEIGHTS[breaks.min(WEIGHTS.len() - 1)]);
            visits += at_risk.len() as u64;
            weights.push(total);
        }
        budget.spend(1 + visits / 32).ok()?;
        let drawn = random.u64(..total);
        walk.make_true(clauses[clause][weights.partition_point(|&sum| sum <= drawn)]);
    }
    Some(walk.values)
}

impl Walk {
    /// Every variable starts false.
    fn new(clauses: &[Vec<Signed>], variables: usize) -> Self {
        let mut occurrences = vec![[Vec::new(), Vec::new()]; variables];
        let mut supports = vec![0; clauses.len()];
        for (position, clause) in clauses.iter().enumerate() {
            for literal in clause {
                let is_positive = literal.is_positive();
                occurrences[literal.variable().index()][usize::from(is_positive)].push(position);
                supports[position] += u32::from(!is_positive);
            }
        }
        let (broken, is_listed) = ((0..clauses.len()).collect(), vec![true; clauses.len()]);
        Self { values: vec![false; variables], occurrences, supports, broken, is_listed }
    }

    fn clauses_with(&self, literal: Signed) -> &[usize] {
        &self.occurrences[literal.variable().index()][usize::from(literal.is_positive())]
    }

    /// The literal must be false.
    fn make_true(&mut self, literal: Signed) {
        let (variable, value) = (literal.variable().index(), literal.is_positive());
        self.values[variable] = value;
        for &clause in &self.occurrences[variable][usize::from(value)] {
            self.supports[clause] += 1;
        }
        for &clause in &self.occurrences[variable][usize::from(!value)] {
            self.supports[clause] -= 1;
            if self.supports[clause] == 0 && !std::mem::replace(&mut self.is_listed[clause], true) {
                self.broken.push(clause);
            }
        }
    }
}
