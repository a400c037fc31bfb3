//! The propositional core: the trail, watched clauses and unit propagation.

mod order;

use crate::proof::{ClauseId, Log, Span};
use certes_kernel::Literal;
use order::Order;
use smallvec::SmallVec;

/// Room for the variables of a small goal, so that its tables never grow.
const INITIAL_VARIABLES: usize = 32;

/// Learned clauses over this many decision levels or fewer are kept for good.
const LASTING_GLUE: u32 = 3;

index! {
    /// A propositional variable, which stands for one kernel atom.
    Variable
}

impl Variable {
    pub fn signed(self, positive: bool) -> Signed {
        Signed(self.0 << 1 | u32::from(!positive))
    }
}

/// A variable or its negation: the solver's dense counterpart of a kernel literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Signed(u32);

impl Signed {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn variable(self) -> Variable {
        Variable(self.0 >> 1)
    }

    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    fn index(self) -> usize {
        self.0 as usize
    }
}

impl std::ops::Not for Signed {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Why a literal is on the trail. A theory's reason becomes a clause only when it is asked for.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Reason {
    Decision,
    Clause(ClauseId),
    Graph(u32),
    Arithmetic(Span),
}

#[derive(Clone, Copy)]
pub(crate) struct Placement {
    pub level: u32,
    pub position: u32,
    pub reason: Reason,
}

#[derive(Clone, Copy)]
struct Watcher {
    clause: ClauseId,
    /// Another literal of the clause; while it is true, the clause needs no visit.
    blocker: Signed,
}

/// What must be looked at when a literal becomes false.
#[derive(Default)]
struct Watchers {
    /// Clauses whose only other literal is their blocker.
    binary: SmallVec<[Watcher; 2]>,
    long: Vec<Watcher>,
}

/// A clause that the trail falsifies.
pub(crate) type Conflict = ClauseId;

pub(crate) struct Sat {
    pub log: Log,
    pub order: Order,
    pub trail: Vec<Signed>,
    pub placements: Vec<Placement>,
    /// The sign that each variable last had, or should first be tried with.
    pub phases: Vec<Option<bool>>,
    /// Work done and not yet charged to the budget.
    pub work: u64,
    atoms: Vec<Literal>,
    hidden: Vec<bool>,
    values: Vec<Option<bool>>,
    watchers: Vec<Watchers>,
    level_starts: Vec<usize>,
    propagated: usize,
    /// Clauses to watch, from `watched` on.
    waiting: Vec<ClauseId>,
    watched: usize,
    /// Unit clauses that came after a decision, and so are asserted again on backtracking.
    late_units: Vec<ClauseId>,
    /// Learned clauses that may be forgotten, each with its glue.
    learned: Vec<(ClauseId, u32)>,
}

impl Sat {
    pub fn new() -> Self {
        let mut sat = Self {
            log: Log::new(),
            order: Order::with_capacity(INITIAL_VARIABLES),
            trail: Vec::with_capacity(INITIAL_VARIABLES),
            placements: Vec::with_capacity(INITIAL_VARIABLES),
            phases: Vec::with_capacity(INITIAL_VARIABLES),
            work: 0,
            hidden: Vec::with_capacity(INITIAL_VARIABLES),
            atoms: Vec::with_capacity(INITIAL_VARIABLES),
            values: Vec::with_capacity(2 * INITIAL_VARIABLES),
            watchers: Vec::with_capacity(INITIAL_VARIABLES),
            level_starts: Vec::new(),
            propagated: 0,
            waiting: Vec::with_capacity(INITIAL_VARIABLES),
            watched: 0,
            late_units: Vec::new(),
            learned: Vec::new(),
        };
        sat.add_variable(Literal::TRUE);
        sat.assign(Signed::TRUE, Reason::Decision);
        sat
    }

    pub fn add_variable(&mut self, atom: Literal) -> Variable {
        let variable = self.add_hidden(atom).variable();
        self.hidden[variable.index()] = false;
        self.order.insert(variable);
        variable
    }

    pub fn is_hidden(&self, variable: Variable) -> bool {
        self.hidden[variable.index()]
    }

    /// A literal for the log alone, which the search never assigns.
    pub fn add_hidden(&mut self, literal: Literal) -> Signed {
        let variable = Variable::new(self.atoms.len());
        self.atoms.push(if literal.is_positive() { literal } else { !literal });
        self.hidden.push(true);
        self.values.extend([None, None]);
        self.watchers.extend([Watchers::default(), Watchers::default()]);
        self.placements.push(Placement { level: 0, position: 0, reason: Reason::Decision });
        self.phases.push(None);
        self.order.grow();
        variable.signed(literal.is_positive())
    }

    pub fn variable_count(&self) -> usize {
        self.atoms.len()
    }

    pub fn literal(&self, signed: Signed) -> Literal {
        let atom = self.atoms[signed.variable().index()];
        if signed.is_positive() { atom } else { !atom }
    }

    #[inline]
    pub fn value(&self, literal: Signed) -> Option<bool> {
        self.values[literal.index()]
    }

    #[inline]
    pub fn is_true(&self, literal: Signed) -> bool {
        self.value(literal) == Some(true)
    }

    /// Whether the literal is true without any decision.
    pub fn is_fixed(&self, literal: Signed) -> bool {
        self.is_true(literal) && self.placement(literal).level == 0
    }

    #[inline]
    pub fn placement(&self, literal: Signed) -> Placement {
        self.placements[literal.variable().index()]
    }

    pub fn level(&self) -> usize {
        self.level_starts.len()
    }

    pub fn open_level(&mut self) {
        self.level_starts.push(self.trail.len());
    }

    #[inline]
    pub fn assign(&mut self, literal: Signed, reason: Reason) {
        self.values[literal.index()] = Some(true);
        self.values[(!literal).index()] = Some(false);
        self.placements[literal.variable().index()] =
            Placement { level: self.level() as u32, position: self.trail.len() as u32, reason };
        self.trail.push(literal);
    }

    pub fn backtrack(&mut self, level: usize) {
        for literal in self.trail.drain(self.level_starts[level]..) {
            self.values[literal.index()] = None;
            self.values[(!literal).index()] = None;
            self.phases[literal.variable().index()] = Some(literal.is_positive());
            self.order.insert(literal.variable());
        }
        self.level_starts.truncate(level);
        self.propagated = self.propagated.min(self.trail.len());
        self.waiting.append(&mut self.late_units);
    }

    /// Makes a logged clause take part in the next propagation.
    pub fn add(&mut self, clause: ClauseId) {
        self.waiting.push(clause);
    }

    pub fn add_learned(&mut self, clause: ClauseId, glue: u32) {
        self.add(clause);
        if glue > LASTING_GLUE {
            self.learned.push((clause, glue));
        }
    }

    pub fn learned_count(&self) -> usize {
        self.learned.len()
    }

    /// Stops watching the less promising half of the learned clauses. The log keeps them.
    pub fn forget(&mut self) {
        self.learned.sort_unstable_by_key(|&(clause, glue)| (glue, std::cmp::Reverse(clause)));
        let forgotten = self.learned.split_off(self.learned.len() / 2);
        self.unwatch(forgotten.into_iter().map(|entry| entry.0));
    }

    /// Takes clauses of three or more literals out of propagation.
    pub fn unwatch(&mut self, clauses: impl IntoIterator<Item = ClauseId>) {
        let mut forgotten = vec![false; self.log.len()];
        for clause in clauses {
            forgotten[clause.index()] = true;
        }
        for watchers in &mut self.watchers {
            watchers.long.retain(|watcher| !forgotten[watcher.clause.index()]);
        }
    }

    /// In the order of the log.
    pub fn watched_clauses(&self) -> Vec<ClauseId> {
        let watchers = self.watchers.iter().flat_map(|it| it.binary.iter().chain(&it.long));
        let mut clauses: Vec<_> = watchers.map(|watcher| watcher.clause).collect();
        clauses.sort_unstable();
        clauses.dedup();
        clauses
    }

    pub fn is_quiet(&self) -> bool {
        self.waiting.is_empty() && self.propagated == self.trail.len()
    }

    pub fn propagate(&mut self) -> Result<(), Conflict> {
        while let Some(&clause) = self.waiting.get(self.watched) {
            self.watched += 1;
            self.watch(clause)?;
        }
        self.waiting.clear();
        self.watched = 0;
        while let Some(&literal) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let falsified = (!literal).index();
            for at in 0..self.watchers[falsified].binary.len() {
                let Watcher { clause, blocker } = self.watchers[falsified].binary[at];
                match self.value(blocker) {
                    Some(true) => {}
                    Some(false) => return Err(clause),
                    None => self.assign(blocker, Reason::Clause(clause)),
                }
            }
            if !self.watchers[falsified].long.is_empty() {
                let mut watchers = std::mem::take(&mut self.watchers[falsified].long);
                let outcome = self.visit(!literal, &mut watchers);
                self.watchers[falsified].long = watchers;
                outcome?;
            }
        }
        Ok(())
    }

    /// Starts watching a clause under any trail. A clause that was already unit at an earlier level
    /// propagates at this one; after backtracking it still catches a conflict.
    fn watch(&mut self, clause: ClauseId) -> Result<(), Conflict> {
        let (values, placements) = (&self.values, &self.placements);
        let literals = self.log.literals_mut(clause);
        let rank = |literal: Signed| match values[literal.index()] {
            Some(false) => placements[literal.variable().index()].position,
            None => u32::MAX - 1,
            Some(true) => u32::MAX,
        };
        for slot in 0..literals.len().min(2) {
            let best = (slot..literals.len()).rev().max_by_key(|&at| rank(literals[at]));
            literals.swap(slot, best.unwrap_or(slot));
        }
        let first = literals.first().copied().unwrap_or(Signed::FALSE);
        let second = literals.get(1).copied().unwrap_or(Signed::FALSE);
        let is_binary = literals.len() == 2;
        self.work += 1;
        if self.is_fixed(first) {
            return Ok(());
        } else if !self.is_fixed(!second) {
            for (watched, blocker) in [(first, second), (second, first)] {
                let (watchers, watcher) =
                    (&mut self.watchers[watched.index()], Watcher { clause, blocker });
                if is_binary { watchers.binary.push(watcher) } else { watchers.long.push(watcher) }
            }
        } else if self.level() > 0 {
            self.late_units.push(clause);
        }
        match (self.value(first), self.value(second)) {
            (Some(false), _) => return Err(clause),
            (None, Some(false)) => self.assign(first, Reason::Clause(clause)),
            _ => {}
        }
        Ok(())
    }

    fn visit(&mut self, falsified: Signed, list: &mut Vec<Watcher>) -> Result<(), Conflict> {
        let watchers = list.as_mut_slice();
        let (mut kept, mut outcome) = (0, Ok(()));
        self.work += watchers.len() as u64 / 4;
        for at in 0..watchers.len() {
            let mut watcher = watchers[at];
            if outcome.is_ok() && !self.is_true(watcher.blocker) {
                let literals = self.log.literals_mut(watcher.clause);
                let other = Signed(literals[0].0 ^ literals[1].0 ^ falsified.0);
                watcher.blocker = other;
                if self.values[other.index()] != Some(true) {
                    let open = |literal: &Signed| self.values[literal.index()] != Some(false);
                    if let Some(offset) = literals[2..].iter().position(open) {
                        (literals[0], literals[1]) = (other, literals[2 + offset]);
                        literals[2 + offset] = falsified;
                        self.watchers[literals[1].index()].long.push(watcher);
                        continue;
                    } else if self.value(other).is_none() {
                        self.assign(other, Reason::Clause(watcher.clause));
                    } else {
                        outcome = Err(watcher.clause);
                    }
                }
            }
            watchers[kept] = watcher;
            kept += 1;
        }
        list.truncate(kept);
        outcome
    }
}
