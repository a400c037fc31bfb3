//! Lazy evaluation of a graph, as far as the decisions allow. The operands of `&&` and `||`, and
//! the fields under `=`, are all tried, so that one may decide while others are blocked.

use super::graph::*;
use crate::eval::RoutineId;
use crate::expression::{Body, Expression, Open, Operand};
use crate::value::Value;

pub(super) type Reduced<T = Known> = Result<T, Stall>;

/// Which of the holes that an evaluation waits for is decided first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Priority {
    Leftmost,
    Oldest,
}

pub(super) struct Reducer<'a, 'b> {
    pub graph: &'b mut Graph<'a>,
    /// For each level, the holes that have been decided since.
    pub decided_since: &'b [u64],
    pub priority: Priority,
    /// How many more cells may be evaluated, and how many more inside each other.
    pub fuel: u64,
    pub nesting: u32,
    pub ran_out: bool,
}

/// The state of a conjunction or disjunction whose decisive value has not turned up yet.
struct Undecided {
    why: Reason,
    stall: Option<Stall>,
}

impl<'a> Reducer<'a, '_> {
    /// The truth of the claim.
    pub fn claim(&mut self) -> Reduced<(bool, Reason)> {
        self.truth(&self.graph.code.claim.result, self.graph.root)
    }

    /// A result that also rests on the decisions that led to it.
    #[inline]
    pub fn after(&mut self, earlier: Reason, result: Reduced) -> Reduced {
        match result {
            Ok(Known { head, why }) => Ok(Known { head, why: self.graph.union(earlier, why) }),
            Err(Stall::Failed(why)) => Err(Stall::Failed(self.graph.union(earlier, why))),
            blocked => blocked,
        }
    }

    pub fn block(&mut self, hole: HoleId, split: Split) -> Stall {
        self.graph.demands.push(Demand { hole, split });
        Stall::Blocked { demand: self.graph.demands.len() as u32 - 1, holes: hole.bit() }
    }

    /// Runs a step that may recur, if the limits allow it.
    #[inline]
    fn nested<T>(&mut self, step: impl FnOnce(&mut Self) -> Reduced<T>) -> Reduced<T> {
        if self.fuel == 0 || self.nesting == 0 {
            self.ran_out = true;
            return Err(Stall::Failed(Reason::NONE));
        }
        self.fuel -= 1;
        self.nesting -= 1;
        let result = step(self);
        self.nesting += 1;
        result
    }

    #[inline]
    fn force(&mut self, id: CellId) -> Reduced {
        match self.graph.cells[id.0 as usize].state {
            State::Done(known) => Ok(known),
            State::Blocked { demand, holes, level }
                if self.decided_since[level as usize] & holes == 0 =>
            {
                Err(Stall::Blocked { demand, holes })
            }
            _ => self.resume(id),
        }
    }

    fn resume(&mut self, id: CellId) -> Reduced {
        let Cell { expression, frame, mut callee, .. } = self.graph.cells[id.0 as usize];
        let result = self.nested(|this| match expression {
            Expression::Call(routine, arguments) => {
                let body = this.body(*routine)?;
                let callee = *callee.get_or_insert_with(|| {
                    let arguments = this.graph.link(arguments, frame);
                    this.graph.enter(body, arguments.start)
                });
                this.reduce(&body.result, callee)
            }
            Expression::Apply(function, argument) => {
                let function = this.reduce(function, frame)?;
                let result =
                    this.apply(function.head, this.graph.cell_at(*argument, frame), &mut callee);
                this.after(function.why, result)
            }
            _ => this.reduce(expression, frame),
        });
        let state = match result {
            Ok(known) => State::Done(known),
            Err(Stall::Blocked { demand, holes }) => {
                State::Blocked { demand, holes, level: self.graph.level() }
            }
            Err(Stall::Failed(_)) => State::Fresh,
        };
        self.graph.update(id, callee, state);
        result
    }

    fn body(&self, routine: RoutineId) -> Reduced<&'a Body> {
        self.graph.code.bodies[routine.0 as usize].as_ref().ok_or(Stall::Failed(Reason::NONE))
    }

    fn apply(&mut self, function: Head, argument: CellId, callee: &mut Option<Frame>) -> Reduced {
        let (routine, held) = match function {
            Head::Closure(routine, held) => (routine, held),
            Head::Hole(hole, _) => {
                let arrow = self.graph.code.sorts.arrow(self.graph.hole(hole).sort);
                let (_, range) = arrow.ok_or(Stall::Failed(Reason::NONE))?;
                let (argument, why) = self.normalize_all([argument].into_iter())?;
                let head = Head::Hole(self.graph.result(Owner::Function(hole), argument, range), 0);
                return Ok(Known { head, why });
            }
            _ => return Err(Stall::Failed(Reason::NONE)),
        };
        let body = self.body(routine)?;
        if callee.is_none() {
            let links = Links { start: self.graph.links.len() as u32, count: held.count + 1 };
            self.graph
                .links
                .extend_from_within(held.start as usize..(held.start + held.count) as usize);
            self.graph.links.push(argument);
            if (links.count as usize) < body.arity {
                return Ok(Known { head: Head::Closure(routine, links), why: Reason::NONE });
            }
            *callee = Some(self.graph.enter(body, links.start));
        }
        self.reduce(&body.result, callee.unwrap_or_default())
    }

    /// The head of an expression's value, which may be a hole.
    #[inline]
    pub fn reduce(&mut self, expression: &'a Expression, frame: Frame) -> Reduced {
        match expression {
            Expression::At(place) => self.force(self.graph.cell_at(*place, frame)),
            _ => self.reduce_operator(expression, frame),
        }
    }

    fn reduce_operator(&mut self, expression: &'a Expression, frame: Frame) -> Reduced {
        let fact = |(truth, why)| Known { head: Head::Bool(truth), why };
        match expression {
            Expression::Not(inner) => {
                self.truth(inner, frame).map(|(truth, why)| fact((!truth, why)))
            }
            Expression::Connective { decisive, operands } => {
                self.connective(*decisive, operands, frame).map(fact)
            }
            Expression::If(parts) => {
                let (truth, why) = self.truth(&parts[0], frame)?;
                let result = self.reduce(&parts[if truth { 1 } else { 2 }], frame);
                self.after(why, result)
            }
            Expression::Equal(sides) => {
                let (left, right) =
                    (self.reduce(&sides[0], frame)?, self.reduce(&sides[1], frame)?);
                self.equal(left, right).map(fact)
            }
            Expression::Less { strict, sides } => {
                let (left, right) =
                    (self.reduce(&sides[0], frame)?, self.reduce(&sides[1], frame)?);
                self.less(left, right, *strict).map(fact)
            }
            Expression::Arithmetic(operation, sides, open) => {
                let (left, right) =
                    (self.reduce(&sides[0], frame)?, self.reduce(&sides[1], frame)?);
                self.arithmetic(*operation, left, right, *open)
            }
            Expression::Floor(of) => {
                let Known { head, why } = self.rigid(of, frame)?;
                Ok(Known { head: self.graph.number(self.exact(head).floor().into()), why })
            }
            Expression::Size(of) => {
                let of = self.reduce(of, frame)?;
                let (value, why) = self.normalize(of)?;
                Ok(Known { head: Head::Int(size(&value)), why })
            }
            Expression::Construct(constructor, fields) => {
                let head = Head::Data(*constructor, self.graph.link(fields, frame));
                Ok(Known { head, why: Reason::NONE })
            }
            Expression::Test(wanted, of) => {
                let Known { head, why } = self.rigid(of, frame)?;
                Ok(fact((matches!(head, Head::Data(built, _) if built == *wanted), why)))
            }
            Expression::Select { constructor, field, of, open } => match self.rigid(of, frame)? {
                Known { head: Head::Data(built, links), why } if built == *constructor => {
                    let field = self.force(self.graph.field(links, *field));
                    self.after(why, field)
                }
                other => {
                    let (of, why) = self.normalize(other)?;
                    Ok(self.pick(*open, vec![of], why))
                }
            },
            Expression::Close(routine, held) => {
                let head = Head::Closure(*routine, self.graph.link(held, frame));
                Ok(Known { head, why: Reason::NONE })
            }
            Expression::Opaque(open, places) => {
                let cells: Vec<_> =
                    places.iter().map(|&place| self.graph.cell_at(place, frame)).collect();
                let (arguments, why) = self.normalize_all(cells.into_iter())?;
                Ok(self.pick(*open, arguments, why))
            }
            // Calls and applications have cells, through which they are reached.
            Expression::At(_) | Expression::Call(..) | Expression::Apply(..) | Expression::Fail => {
                Err(Stall::Failed(Reason::NONE))
            }
        }
    }

    pub fn pick(&mut self, open: Open, arguments: Vec<Value>, why: Reason) -> Known {
        Known {
            head: Head::Hole(self.graph.result(Owner::Site(open.site), arguments, open.sort), 0),
            why,
        }
    }

    /// One step from a decided hole to its value.
    #[inline]
    pub fn follow(&mut self, known: Known) -> Option<Known> {
        let Head::Hole(hole, offset) = known.head else { return None };
        let decided = self.graph.hole(hole).decided?;
        let head = match decided.head {
            Head::Int(small) => Head::Int(small + offset),
            Head::Hole(narrower, _) => Head::Hole(narrower, offset),
            head => head,
        };
        Some(Known { head, why: self.graph.union(known.why, decided.why) })
    }

    /// The same value, which is a hole only if that is undecided.
    #[inline]
    pub fn settle(&mut self, mut known: Known) -> Known {
        while let Some(next) = self.follow(known) {
            known = next;
        }
        known
    }

    /// The same value, which is no hole.
    #[inline]
    pub fn demand(&mut self, known: Known) -> Reduced {
        match self.settle(known) {
            Known { head: Head::Hole(hole, _), .. } => {
                Err(self.block(hole, Split::At(self.graph.hole(hole).nearest_zero())))
            }
            rigid => Ok(rigid),
        }
    }

    #[inline]
    fn rigid(&mut self, expression: &'a Expression, frame: Frame) -> Reduced {
        let known = self.reduce(expression, frame)?;
        self.demand(known)
    }

    #[inline]
    fn truth(&mut self, expression: &'a Expression, frame: Frame) -> Reduced<(bool, Reason)> {
        self.rigid(expression, frame).map(|known| (known.head == Head::Bool(true), known.why))
    }

    fn connective(
        &mut self,
        decisive: bool,
        operands: &'a [Operand],
        frame: Frame,
    ) -> Reduced<(bool, Reason)> {
        let mut undecided = Undecided { why: Reason::NONE, stall: None };
        for operand in operands {
            match self.truth(&operand.expression, frame) {
                Ok((truth, why)) if truth == decisive => return Ok((decisive, why)),
                result => {
                    self.absorb(&mut undecided, result);
                    if result.is_err() && operand.is_guard {
                        break;
                    }
                }
            }
        }
        undecided.stall.map_or(Ok((!decisive, undecided.why)), Err)
    }

    /// Takes in an operand that is not decisive. While another is blocked, a failure may not matter.
    #[inline]
    fn absorb(&mut self, undecided: &mut Undecided, operand: Reduced<(bool, Reason)>) {
        match (undecided.stall, operand) {
            (None | Some(Stall::Failed(_)), Ok((_, why))) => {
                undecided.why = self.graph.union(undecided.why, why)
            }
            (None, Err(Stall::Failed(why))) => {
                undecided.stall = Some(Stall::Failed(self.graph.union(undecided.why, why)))
            }
            (None, Err(stall)) => undecided.stall = Some(stall),
            (
                Some(Stall::Blocked { demand, holes }),
                Err(Stall::Blocked { demand: other, holes: more }),
            ) => {
                let hole = |demand: u32| self.graph.demands[demand as usize].hole;
                let yields = self.priority == Priority::Oldest && hole(other) < hole(demand);
                let demand = if yields { other } else { demand };
                undecided.stall = Some(Stall::Blocked { demand, holes: holes | more });
            }
            _ => {}
        }
    }

    fn equal(&mut self, left: Known, right: Known) -> Reduced<(bool, Reason)> {
        if left.head == right.head {
            return Ok((true, self.graph.union(left.why, right.why)));
        } else if self.is_number(left.head) {
            return self.equal_numbers(left, right);
        }
        let why = self.graph.union(left.why, right.why);
        if self.is_function(left.head) {
            return Err(Stall::Failed(why));
        }
        let (left, right) = (self.demand(left)?, self.demand(right)?);
        let why = self.graph.union(left.why, right.why);
        match (left.head, right.head) {
            (Head::Data(first, left), Head::Data(second, right)) if first == second => {
                match self.nested(|this| this.equal_fields(left, right)) {
                    Ok((truth, inner)) => Ok((truth, self.graph.union(why, inner))),
                    Err(Stall::Failed(inner)) => Err(Stall::Failed(self.graph.union(why, inner))),
                    blocked => blocked,
                }
            }
            (left, right) => Ok((left == right, why)),
        }
    }

    fn equal_fields(&mut self, left: Links, right: Links) -> Reduced<(bool, Reason)> {
        let mut undecided = Undecided { why: Reason::NONE, stall: None };
        for position in 0..left.count {
            let (left, right) =
                (self.graph.field(left, position), self.graph.field(right, position));
            if left != right {
                let sides = self.force(left).and_then(|left| Ok((left, self.force(right)?)));
                match sides.and_then(|(left, right)| self.equal(left, right)) {
                    Ok((false, why)) => return Ok((false, why)),
                    result => self.absorb(&mut undecided, result),
                }
            }
        }
        undecided.stall.map_or(Ok((true, undecided.why)), Err)
    }

    fn is_function(&self, head: Head) -> bool {
        match head {
            Head::Hole(hole, _) => {
                self.graph.code.sorts.arrow(self.graph.hole(hole).sort).is_some()
            }
            _ => matches!(head, Head::Closure(..)),
        }
    }

    /// The whole of a value that holds no function.
    fn normalize(&mut self, known: Known) -> Reduced<(Value, Reason)> {
        if self.is_function(known.head) {
            return Err(Stall::Failed(known.why));
        }
        let Known { head, why } = self.demand(known)?;
        match head {
            Head::Bool(truth) => Ok((Value::Bool(truth), why)),
            Head::Data(constructor, links) => {
                let cells: Vec<_> =
                    (0..links.count).map(|at| self.graph.field(links, at)).collect();
                match self.nested(|this| this.normalize_all(cells.into_iter())) {
                    Ok((fields, inner)) => {
                        Ok((Value::construct(constructor, &fields), self.graph.union(why, inner)))
                    }
                    Err(Stall::Failed(inner)) => Err(Stall::Failed(self.graph.union(why, inner))),
                    Err(blocked) => Err(blocked),
                }
            }
            _ => Ok((Value::from_number(self.exact(head)), why)),
        }
    }

    fn normalize_all(
        &mut self,
        cells: impl Iterator<Item = CellId>,
    ) -> Reduced<(Vec<Value>, Reason)> {
        let (mut values, mut all) = (Vec::new(), Reason::NONE);
        for cell in cells {
            let known = self.force(cell)?;
            let (value, why) = self.normalize(known)?;
            values.push(value);
            all = self.graph.union(all, why);
        }
        Ok((values, all))
    }
}

fn size(value: &Value) -> i64 {
    i64::from(value.constructor().is_some()) + value.fields().iter().map(size).sum::<i64>()
}
