//! The heap of a lazy evaluation over partly known inputs. Every result knows which decisions it
//! rests on, and everything done since a decision can be undone.

use crate::eval::{Pick, RoutineId, SiteId};
use crate::expression::{Body, Code, Expression, Place};
use crate::sort::{Idiom, Layout, Sort};
use crate::value::{Otherwise, Value};
use crate::witness::Witness;
use certes_kernel::Number;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct CellId(pub u32);

/// An unknown part of the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct HoleId(pub u32);

impl HoleId {
    /// Its bit in a set of holes, which errs on the side of more.
    pub fn bit(self) -> u64 {
        1 << (self.0 % 64)
    }
}

/// A set of decisions: none, one by its level, or the union of two sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Reason(u32);

impl Reason {
    pub const NONE: Self = Self(0);
    const DECISION: u32 = 1 << 31;
}

/// A run of cells in [`Graph::links`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Links {
    pub start: u32,
    pub count: u32,
}

/// The outermost layer of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Head {
    Bool(bool),
    Int(i64),
    /// A position in [`Graph::numbers`].
    Big(u32),
    Data(u32, Links),
    Closure(RoutineId, Links),
    /// A hole plus a constant, which is zero unless the hole is a number.
    Hole(HoleId, i64),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Known {
    pub head: Head,
    pub why: Reason,
}

/// How to divide the range of a number.
#[derive(Clone, Copy, Debug)]
pub(super) enum Split {
    /// This number, those below and those above.
    At(i64),
    /// The numbers up to this one, and those above.
    After(i64),
}

/// A decision that an evaluation waits for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Demand {
    pub hole: HoleId,
    pub split: Split,
}

/// Why there is no value.
#[derive(Clone, Copy, Debug)]
pub(super) enum Stall {
    /// The most pressing of [`Graph::demands`], and all the holes that are waited for.
    Blocked { demand: u32, holes: u64 },
    /// These decisions lead to something that cannot be evaluated, or takes too long.
    Failed(Reason),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum State {
    Fresh,
    Done(Known),
    /// As found when so many decisions had been made.
    Blocked {
        demand: u32,
        holes: u64,
        level: u32,
    },
}

/// Where a call's arguments start among the links, and its locals among the cells.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Frame {
    arguments: u32,
    locals: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Cell<'a> {
    pub expression: &'a Expression,
    pub frame: Frame,
    /// For a call that is under way, the frame of the callee.
    pub callee: Option<Frame>,
    pub state: State,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Hole {
    pub sort: Sort,
    /// How many recursive constructors of its kind, or splits of its range, lie above it.
    pub depth: u32,
    /// The level of the decision that made it.
    pub parent: Option<u32>,
    pub low: i64,
    pub high: i64,
    pub decided: Option<Known>,
}

impl Hole {
    pub fn nearest_zero(&self) -> i64 {
        0.clamp(self.low, self.high)
    }
}

/// Whose results are being chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Owner {
    Function(HoleId),
    Site(SiteId),
}

/// The sizes of the arenas at some moment.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mark {
    cells: usize,
    links: usize,
    holes: usize,
    numbers: usize,
    unions: usize,
    demands: usize,
    results: usize,
    trail: usize,
}

pub(super) struct Graph<'a> {
    pub code: &'a Code,
    pub cells: Vec<Cell<'a>>,
    pub links: Vec<CellId>,
    pub holes: Vec<Hole>,
    pub numbers: Vec<Number>,
    pub demands: Vec<Demand>,
    /// The results of unknown functions, at the arguments where they have been asked for.
    results: Vec<(Owner, Vec<Value>, HoleId)>,
    unions: Vec<[Reason; 2]>,
    visited: Vec<bool>,
    trail: Vec<(CellId, Option<Frame>, State)>,
    /// The decisions so far, each with the state before it.
    decisions: Vec<(HoleId, Mark)>,
    pub root: Frame,
}

impl<'a> Graph<'a> {
    /// The cells of the constants come first, and so do the holes of the variables.
    pub fn new(code: &'a Code) -> Self {
        let mut graph = Self {
            code,
            cells: Vec::new(),
            links: Vec::new(),
            holes: Vec::new(),
            numbers: Vec::new(),
            demands: Vec::new(),
            results: Vec::new(),
            unions: vec![[Reason::NONE; 2]],
            visited: Vec::new(),
            trail: Vec::new(),
            decisions: Vec::new(),
            root: Frame::default(),
        };
        for _ in &code.constants {
            graph.filled(Head::Int(0));
        }
        for (position, constant) in code.constants.iter().enumerate() {
            let head = graph.import(constant);
            graph.cells[position].state = State::Done(Known { head, why: Reason::NONE });
        }
        let variables = graph.new_holes(code.variables.iter().map(|&sort| (sort, 0)));
        graph.root = graph.enter(&code.claim, variables.start);
        graph
    }

    fn import(&mut self, value: &Value) -> Head {
        match (value, value.constructor()) {
            (Value::Bool(truth), _) => Head::Bool(*truth),
            (_, Some(constructor)) => {
                let heads: Vec<_> = value.fields().iter().map(|field| self.import(field)).collect();
                Head::Data(constructor, self.linked(heads))
            }
            _ => self.number(value.number().unwrap_or_default()),
        }
    }

    pub fn number(&mut self, number: Number) -> Head {
        match i64::try_from(number.numerator()) {
            Ok(small) if number.denominator().is_one() => Head::Int(small),
            _ => {
                self.numbers.push(number);
                Head::Big(self.numbers.len() as u32 - 1)
            }
        }
    }

    fn filled(&mut self, head: Head) -> CellId {
        let (frame, state) = (Frame::default(), State::Done(Known { head, why: Reason::NONE }));
        self.cells.push(Cell { expression: &Expression::Fail, frame, callee: None, state });
        CellId(self.cells.len() as u32 - 1)
    }

    fn linked(&mut self, heads: impl IntoIterator<Item = Head>) -> Links {
        let start = self.links.len() as u32;
        for head in heads {
            let cell = self.filled(head);
            self.links.push(cell);
        }
        Links { start, count: self.links.len() as u32 - start }
    }

    pub fn new_hole(&mut self, sort: Sort, depth: u32) -> HoleId {
        let is_abstract = matches!(self.code.sorts.layout(sort), Layout::Abstract);
        // Half the range of a word, so that a bound and its neighbours never overflow.
        let (low, high) = (if is_abstract { 0 } else { i64::MIN / 2 }, i64::MAX / 2);
        let (least, greatest) = self.code.sorts.word(sort).map_or((low, high), crate::word::range);
        let (low, high) = (low.max(least), high.min(greatest));
        let parent = self.level().checked_sub(1);
        self.holes.push(Hole { sort, depth, parent, low, high, decided: None });
        HoleId(self.holes.len() as u32 - 1)
    }

    pub fn new_holes(&mut self, parts: impl Iterator<Item = (Sort, u32)>) -> Links {
        let first = self.holes.len() as u32;
        for (sort, depth) in parts {
            self.new_hole(sort, depth);
        }
        self.linked((first..self.holes.len() as u32).map(|hole| Head::Hole(HoleId(hole), 0)))
    }

    #[inline]
    pub fn hole(&self, hole: HoleId) -> &Hole {
        &self.holes[hole.0 as usize]
    }

    /// The hole that stands for an unknown function's result.
    pub fn result(&mut self, owner: Owner, arguments: Vec<Value>, sort: Sort) -> HoleId {
        let known = self.results.iter().find(|result| result.0 == owner && result.1 == arguments);
        known.map(|result| result.2).unwrap_or_else(|| {
            let hole = self.new_hole(sort, 0);
            self.results.push((owner, arguments, hole));
            hole
        })
    }

    #[inline]
    pub fn cell_at(&self, place: Place, frame: Frame) -> CellId {
        match place {
            Place::Parameter(position) => self.links[(frame.arguments + position) as usize],
            Place::Local(position) => CellId(frame.locals + position),
            Place::Constant(position) => CellId(position),
        }
    }

    #[inline]
    pub fn link(&mut self, places: &[Place], frame: Frame) -> Links {
        let start = self.links.len() as u32;
        for &place in places {
            self.links.push(self.cell_at(place, frame));
        }
        Links { start, count: places.len() as u32 }
    }

    #[inline]
    pub fn field(&self, links: Links, position: u32) -> CellId {
        self.links[(links.start + position) as usize]
    }

    /// A frame for a body whose arguments are linked from this position on.
    #[inline]
    pub fn enter(&mut self, body: &'a Body, arguments: u32) -> Frame {
        let frame = Frame { arguments, locals: self.cells.len() as u32 };
        let fresh = |expression| Cell { expression, frame, callee: None, state: State::Fresh };
        self.cells.extend(body.locals.iter().map(fresh));
        frame
    }

    #[inline]
    pub fn update(&mut self, id: CellId, callee: Option<Frame>, state: State) {
        let cell = &mut self.cells[id.0 as usize];
        if self.decisions.last().is_some_and(|decision| (id.0 as usize) < decision.1.cells) {
            self.trail.push((id, cell.callee, cell.state));
        }
        (cell.callee, cell.state) = (callee, state);
    }

    #[inline]
    pub fn union(&mut self, left: Reason, right: Reason) -> Reason {
        if left == Reason::NONE || left == right {
            right
        } else if right == Reason::NONE {
            left
        } else {
            self.unions.push([left, right]);
            Reason(self.unions.len() as u32 - 1)
        }
    }

    /// Calls `each` on the levels of a reason's decisions, and says how much work that was.
    pub fn explain(&mut self, why: Reason, mut each: impl FnMut(u32)) -> u64 {
        self.visited.resize(self.unions.len(), false);
        let (mut found, mut next) = (vec![why], 0);
        while let Some(&Reason(reason)) = found.get(next) {
            next += 1;
            if reason >= Reason::DECISION {
                each(reason - Reason::DECISION);
            } else if !std::mem::replace(&mut self.visited[reason as usize], true) {
                found.extend(self.unions[reason as usize]);
            }
        }
        let unions = found.iter().filter(|reason| reason.0 < Reason::DECISION);
        unions.for_each(|reason| self.visited[reason.0 as usize] = false);
        found.len() as u64
    }

    /// How many decisions have been made.
    #[inline]
    pub fn level(&self) -> u32 {
        self.decisions.len() as u32
    }

    /// Decides a hole. `make` builds the value, so that its parts are undone with the decision.
    pub fn decide(&mut self, hole: HoleId, make: impl FnOnce(&mut Self) -> Head) {
        let mark = Mark {
            cells: self.cells.len(),
            links: self.links.len(),
            holes: self.holes.len(),
            numbers: self.numbers.len(),
            unions: self.unions.len(),
            demands: self.demands.len(),
            results: self.results.len(),
            trail: self.trail.len(),
        };
        let why = Reason(Reason::DECISION + self.level());
        self.decisions.push((hole, mark));
        self.holes[hole.0 as usize].decided = Some(Known { head: make(self), why });
    }

    /// Keeps only so many decisions.
    pub fn backtrack(&mut self, level: u32) {
        let Some(&(_, mark)) = self.decisions.get(level as usize) else { return };
        for (hole, _) in self.decisions.drain(level as usize..) {
            self.holes[hole.0 as usize].decided = None;
        }
        for (id, callee, state) in self.trail.drain(mark.trail..).rev() {
            let cell = &mut self.cells[id.0 as usize];
            (cell.callee, cell.state) = (callee, state);
        }
        self.cells.truncate(mark.cells);
        self.links.truncate(mark.links);
        self.holes.truncate(mark.holes);
        self.numbers.truncate(mark.numbers);
        self.unions.truncate(mark.unions);
        self.demands.truncate(mark.demands);
        self.results.truncate(mark.results);
    }

    /// For each level, the holes that have been decided since.
    pub fn decided_since(&self, sets: &mut Vec<u64>) {
        sets.resize(self.decisions.len() + 1, 0);
        sets[self.decisions.len()] = 0;
        for (level, decision) in self.decisions.iter().enumerate().rev() {
            sets[level] = sets[level + 1] | decision.0.bit();
        }
    }

    /// The inputs as decided so far, with least values in the holes that are left.
    pub fn witness(&self) -> Witness {
        let variables = 0..self.code.variables.len() as u32;
        let picks = self.results.iter().filter_map(|(owner, arguments, hole)| {
            let &Owner::Site(site) = owner else { return None };
            Some(Pick { site, arguments: arguments.clone(), value: self.fill(*hole) })
        });
        let values = variables.map(|hole| self.fill(HoleId(hole))).collect();
        Witness { values, picks: picks.collect(), seed: 0 }
    }

    fn fill(&self, id: HoleId) -> Value {
        let (hole, sorts) = (self.hole(id), &self.code.sorts);
        match (hole.decided.map(|known| known.head), sorts.layout(hole.sort)) {
            (Some(Head::Bool(truth)), _) => Value::Bool(truth),
            (Some(Head::Int(small)), _) => Value::Int(small),
            (Some(Head::Hole(narrower, _)), _) => self.fill(narrower),
            (Some(Head::Data(constructor, links)), _) => {
                let fields = (0..links.count).filter_map(|position| {
                    match self.cells[self.field(links, position).0 as usize].state {
                        State::Done(Known { head: Head::Hole(field, _), .. }) => {
                            Some(self.fill(field))
                        }
                        _ => None,
                    }
                });
                let value = Value::construct(constructor, &fields.collect::<Vec<_>>());
                let is_map = sorts.idiom(hole.sort) == Some(Idiom::Map);
                if is_map { value.with_default_inside() } else { value }
            }
            (_, Layout::Int | Layout::Real | Layout::Abstract | Layout::Word(_)) => {
                Value::Int(hole.nearest_zero())
            }
            (_, Layout::Arrow(_, range)) => {
                let own = self.results.iter().filter(|result| result.0 == Owner::Function(id));
                let entries = own.map(|result| (result.1[0].clone(), self.fill(result.2)));
                Value::table(hole.sort, entries.collect(), Otherwise::Constant(sorts.least(*range)))
            }
            _ => sorts.least(hole.sort),
        }
    }
}
