//! Lazy narrowing: the claim is evaluated on unknown inputs, and a part of them is decided only
//! when the evaluation waits for it. When the claim comes out true, the search jumps back to the
//! latest decision that this rests on. Limits on the inputs are raised when they are to blame.

mod graph;
mod numbers;
mod reduce;

use crate::expression::Code;
use crate::sort::{Layout, Sort};
use crate::witness::Progress;
use certes_base::{Budget, Exhausted};
use fastrand::Rng;
use graph::{Demand, Graph, Head, Hole, Split, Stall};
use reduce::{Priority, Reducer};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

/// How many cells one evaluation may go through at first, and how many inside each other. Both
/// double when nothing else is in the way.
const FUEL: u64 = 20_000;
const NESTING: u32 = 1_000;
const MAX_PATIENCE: u32 = 64;
/// How many cells are evaluated in a unit of the budget's work.
const CELLS_PER_WORK: u64 = 2;
/// A search that restarts gives its first attempts so many conflicts.
const RESTART_CONFLICTS: u64 = 200;
const MAX_SLACK: u32 = 32;

/// How a search keeps its inputs finite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    /// A limit on the number of recursive constructors and splits in all inputs together.
    Size,
    /// A limit on depth for each sort, which suits large inputs with local constraints.
    Depth,
    /// The same, but in random order, with restarts, and with limits loosened at random.
    Restarts,
}

/// One way to decide a hole.
#[derive(Clone, Copy, Debug)]
enum Branch {
    Bool(bool),
    Constructor(u32),
    Range(i64, i64),
}

/// What some failures rest on.
#[derive(Clone, Default)]
struct Conflict {
    /// A bit for each level.
    levels: SmallVec<[u64; 4]>,
    /// The sorts whose limits kept branches from being tried.
    limits: SmallVec<[Sort; 4]>,
}

impl Conflict {
    fn insert(&mut self, level: u32) {
        let word = level as usize / 64;
        self.levels.resize(self.levels.len().max(word + 1), 0);
        self.levels[word] |= 1 << (level % 64);
    }

    fn blame(&mut self, sort: Sort) {
        if !self.limits.contains(&sort) {
            self.limits.push(sort);
        }
    }

    fn pop_latest(&mut self) -> Option<u32> {
        let word = self.levels.iter().rposition(|&word| word != 0)?;
        let bit = self.levels[word].ilog2();
        self.levels[word] ^= 1 << bit;
        Some(64 * word as u32 + bit)
    }

    fn absorb(&mut self, other: &Self) {
        self.levels.resize(self.levels.len().max(other.levels.len()), 0);
        self.levels.iter_mut().zip(&other.levels).for_each(|(word, more)| *word |= more);
        other.limits.iter().for_each(|&sort| self.blame(sort));
    }
}

struct Choice {
    demand: Demand,
    /// The branches not yet tried, the next one last, each with whether it counts towards limits.
    branches: SmallVec<[(Branch, bool); 6]>,
    /// Why those that were tried have failed.
    conflict: Conflict,
    /// How many of the decisions up to and including this one count.
    size: u32,
}

pub(crate) struct Search<'a> {
    graph: Graph<'a>,
    style: Style,
    choices: Vec<Choice>,
    decided_since: Vec<u64>,
    size_limit: u32,
    depth_limits: FxHashMap<Sort, u32>,
    /// The factor on fuel and nesting, and whether either has run out under the present limits.
    patience: u32,
    ran_out: bool,
    /// Whether some branch has failed for another reason than the claim's being true.
    is_incomplete: bool,
    is_at_candidate: bool,
    rng: Rng,
    restarts: u64,
    conflicts_left: u64,
}

impl<'a> Search<'a> {
    pub fn new(code: &'a Code, style: Style) -> Self {
        Self {
            graph: Graph::new(code),
            style,
            choices: Vec::new(),
            decided_since: Vec::new(),
            size_limit: 0,
            depth_limits: FxHashMap::default(),
            patience: 1,
            ran_out: false,
            is_incomplete: false,
            is_at_candidate: false,
            rng: Rng::with_seed(1),
            restarts: 0,
            conflicts_left: RESTART_CONFLICTS,
        }
    }

    /// Searches until there is something to report. It can go on after the budget has run out.
    pub fn run(&mut self, budget: &Budget) -> Result<Progress, Exhausted> {
        loop {
            let mut work = 2;
            let conflict = if std::mem::take(&mut self.is_at_candidate) {
                self.is_incomplete = true;
                let mut everything = Conflict::default();
                (0..self.graph.level()).for_each(|level| everything.insert(level));
                Some(everything)
            } else {
                self.step(&mut work)
            };
            if self.is_at_candidate {
                return Ok(Progress::Candidate(self.graph.witness()));
            }
            if let Some(blamed) = conflict.and_then(|conflict| self.backjump(conflict))
                && !self.raise_limits(&blamed.limits)
            {
                return Ok(Progress::Finished { holds: !self.is_incomplete && !self.ran_out });
            }
            budget.spend(work)?;
        }
    }

    /// Evaluates the claim, and makes the decision that it waits for.
    fn step(&mut self, work: &mut u64) -> Option<Conflict> {
        self.graph.decided_since(&mut self.decided_since);
        let fuel = FUEL * u64::from(self.patience);
        let mut reducer = Reducer {
            graph: &mut self.graph,
            decided_since: &self.decided_since,
            priority: if self.restarts % 2 == 1 { Priority::Oldest } else { Priority::Leftmost },
            fuel,
            nesting: NESTING * self.patience,
            ran_out: false,
        };
        let result = reducer.claim();
        *work += (fuel - reducer.fuel) / CELLS_PER_WORK;
        let why = match result {
            Ok((false, _)) => {
                self.is_at_candidate = true;
                return None;
            }
            Ok((true, why)) => why,
            Err(Stall::Failed(why)) => {
                self.ran_out |= reducer.ran_out;
                self.is_incomplete |= !reducer.ran_out;
                why
            }
            Err(Stall::Blocked { demand, .. }) => {
                self.open_choice(self.graph.demands[demand as usize]);
                return self.try_next_branch();
            }
        };
        let mut conflict = Conflict::default();
        *work += self.graph.explain(why, |level| conflict.insert(level)) / 32;
        Some(conflict)
    }

    fn open_choice(&mut self, demand: Demand) {
        let hole = *self.graph.hole(demand.hole);
        let mut branches: SmallVec<[(Branch, bool); 6]> =
            match self.graph.code.sorts.layout(hole.sort) {
                Layout::Bool => {
                    smallvec![(Branch::Bool(false), false), (Branch::Bool(true), false)]
                }
                Layout::Data(alternatives) => {
                    let numbered = (0..).zip(alternatives);
                    numbered
                        .map(|(index, each)| (Branch::Constructor(index), each.is_recursive()))
                        .collect()
                }
                layout => {
                    // Whole numbers are not all the reals, and a range is not all the long words.
                    self.is_incomplete |= matches!(layout, Layout::Real | Layout::Word(_));
                    ranges(&hole, demand.split)
                }
            };
        if self.style == Style::Restarts {
            self.rng.shuffle(&mut branches);
        }
        branches.sort_by_key(|branch| branch.1);
        branches.reverse();
        let mut conflict = Conflict::default();
        hole.parent.into_iter().for_each(|level| conflict.insert(level));
        self.choices.push(Choice { demand, branches, conflict, size: 0 });
    }

    /// Takes the next branch of the latest choice, or closes the choice and says why all failed.
    fn try_next_branch(&mut self) -> Option<Conflict> {
        let mut choice = self.choices.pop()?;
        self.graph.backtrack(self.choices.len() as u32);
        let hole = *self.graph.hole(choice.demand.hole);
        let size = self.choices.last().map_or(0, |earlier| earlier.size);
        let limit = self.depth_limits.get(&hole.sort).copied().unwrap_or(0);
        let is_at_limit = match self.style {
            Style::Size => size >= self.size_limit,
            Style::Depth => hole.depth >= limit,
            Style::Restarts => hole.depth >= limit.saturating_add(self.slack(hole.sort)),
        };
        let Some((branch, counts)) = choice.branches.pop() else { return Some(choice.conflict) };
        if counts && is_at_limit {
            choice.conflict.blame(hole.sort);
            if self.style == Style::Size {
                let sizes = self.choices.iter().map(|earlier| earlier.size);
                let steps = (0..).zip(sizes.clone().zip([0].into_iter().chain(sizes)));
                let counted = steps.filter(|(_, (after, before))| after > before);
                counted.for_each(|(level, _)| choice.conflict.insert(level));
            }
            return Some(choice.conflict);
        }
        choice.size = size + u32::from(counts);
        self.graph.decide(choice.demand.hole, |graph| build(graph, &hole, branch));
        self.choices.push(choice);
        None
    }

    /// Goes on from the latest decision in the conflict, or gives the conflict if it has none.
    fn backjump(&mut self, mut conflict: Conflict) -> Option<Conflict> {
        self.conflicts_left = self.conflicts_left.saturating_sub(1);
        if self.style == Style::Restarts && self.conflicts_left == 0 {
            self.restarts += 1;
            self.conflicts_left = RESTART_CONFLICTS * luby(self.restarts);
            self.start_over();
            return None;
        }
        loop {
            let Some(level) = conflict.pop_latest() else { return Some(conflict) };
            self.choices.truncate(level as usize + 1);
            self.choices[level as usize].conflict.absorb(&conflict);
            conflict = self.try_next_branch()?;
        }
    }

    /// Refuting a limit that is too low can take far longer than meeting a higher one, so each
    /// attempt adds its own random amount: mostly little, sometimes much.
    fn slack(&self, sort: Sort) -> u32 {
        let mut rng = Rng::with_seed(self.restarts << 16 | sort.index() as u64);
        let scale = rng.u32(0..=MAX_SLACK.ilog2());
        rng.u32(0..1 << scale)
    }

    fn start_over(&mut self) {
        self.choices.clear();
        self.graph.backtrack(0);
    }

    /// Starts over under wider limits, if there are any to widen.
    fn raise_limits(&mut self, blamed: &[Sort]) -> bool {
        if blamed.is_empty() {
            if !self.ran_out || self.patience == MAX_PATIENCE {
                return false;
            }
            self.patience *= 2;
        }
        self.size_limit += 1;
        for &sort in blamed {
            let limit = self.depth_limits.entry(sort).or_insert(0);
            *limit = limit.saturating_add(1 + *limit / 8);
        }
        self.ran_out = false;
        self.start_over();
        true
    }
}

/// The parts of a number's range, nearest to zero first. Only the nearest is free of limits.
fn ranges(hole: &Hole, split: Split) -> SmallVec<[(Branch, bool); 6]> {
    let mut parts: SmallVec<[(i64, i64); 3]> = match split {
        Split::At(point) => {
            smallvec![(point, point), (point + 1, hole.high), (hole.low, point - 1)]
        }
        Split::After(point) => smallvec![(point + 1, hole.high), (hole.low, point)],
    };
    parts.retain(|part| part.0 <= part.1);
    parts.sort_by_key(|part| 0.clamp(part.0, part.1).abs());
    let numbered = parts.into_iter().enumerate();
    numbered.map(|(position, (low, high))| (Branch::Range(low, high), position > 0)).collect()
}

fn build(graph: &mut Graph, hole: &Hole, branch: Branch) -> Head {
    match branch {
        Branch::Bool(truth) => Head::Bool(truth),
        Branch::Constructor(index) => {
            let alternative = &graph.code.sorts.alternatives(hole.sort)[index as usize];
            let depths =
                alternative.recurs.iter().map(|&recurs| if recurs { hole.depth + 1 } else { 0 });
            Head::Data(index, graph.new_holes(alternative.fields.iter().copied().zip(depths)))
        }
        Branch::Range(low, high) if low == high => Head::Int(low),
        Branch::Range(low, high) => {
            let is_nearest = (low..=high).contains(&hole.nearest_zero());
            let id = graph.new_hole(hole.sort, hole.depth + u32::from(!is_nearest));
            let narrower = &mut graph.holes[id.0 as usize];
            (narrower.low, narrower.high) = (low, high);
            Head::Hole(id, 0)
        }
    }
}

/// The sequence 1, 1, 2, 1, 1, 2, 4, .., from position one.
fn luby(mut position: u64) -> u64 {
    while !(position + 1).is_power_of_two() {
        position -= (1 << position.ilog2()) - 1;
    }
    position.div_ceil(2)
}
