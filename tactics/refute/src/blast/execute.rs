//! Evaluation on symbolic values. Both branches of an undecided conditional are run and merged, and
//! a call is run once for each list of arguments, whatever path leads to it.

use super::circuit::Signal;
use super::symbol::{Case, Head, Store, Symbol, Symbols};
use crate::eval::RoutineId;
use crate::expression::{Arithmetic, Body, Code, Expression, Operand, Place};
use crate::value::Value;
use certes_base::Exhausted;
use rustc_hash::FxHashMap;

/// How many calls may be under way at once.
const MAX_NESTING: u32 = 300;
/// A number that has more cases keeps the first ones, and fails for the rest.
const MAX_NUMBERS: usize = 128;
/// How many signals one condition is taken apart into.
const MAX_CONSEQUENCES: usize = 64;

/// A value, which counts only where `fails` is false.
#[derive(Clone, Copy)]
pub(super) struct Outcome {
    pub symbol: Symbol,
    pub fails: Signal,
}

impl Outcome {
    /// For what is open, too deep, or not supported. Other engines take those paths.
    const FAILURE: Self = Self { symbol: Symbol::UNDEFINED, fails: Signal::TRUE };
}

impl From<Symbol> for Outcome {
    fn from(symbol: Symbol) -> Self {
        Self { symbol, fails: Signal::FALSE }
    }
}

type Executed = Result<Outcome, Exhausted>;

struct Frame<'a> {
    body: &'a Body,
    arguments: Symbols,
    /// Each with the branches that it relied on.
    locals: Vec<Option<(Outcome, Branches)>>,
    /// Signals that are true on the way from the start of the body to here, each with the branch
    /// that made it so; and how many branches that is.
    path: Vec<(Signal, Branches)>,
    depth: u32,
    /// The branches that the local under evaluation has relied on.
    relied: Branches,
}

/// A bit for each depth of branching. All the deepest share the last.
type Branches = u64;

impl Frame<'_> {
    /// The signal, or a constant if the path decides it.
    fn decide(&mut self, signal: Signal) -> Signal {
        let found = self.path.iter().find(|known| known.0 == signal || known.0 == !signal);
        found.map_or(signal, |&(known, branch)| {
            self.relied |= branch;
            Signal::constant(known == signal)
        })
    }
}

pub(super) struct Executor<'a> {
    pub store: Store<'a>,
    code: &'a Code,
    constants: Vec<Symbol>,
    calls: FxHashMap<(RoutineId, Symbols), Outcome>,
    /// For the outcome of a comparison with a constant, the cases of the number that it rules out.
    exclusions: FxHashMap<Signal, Vec<Signal>>,
    nesting: u32,
}

impl<'a> Executor<'a> {
    pub fn new(code: &'a Code, mut store: Store<'a>) -> Self {
        let constants = code.constants.iter().map(|value| store.constant(value)).collect();
        Self {
            store,
            code,
            constants,
            calls: FxHashMap::default(),
            exclusions: FxHashMap::default(),
            nesting: 0,
        }
    }

    pub fn run(&mut self, body: &'a Body, arguments: Symbols) -> Executed {
        let locals = vec![None; body.locals.len()];
        self.execute(
            &body.result,
            &mut Frame { body, arguments, locals, path: Vec::new(), depth: 0, relied: 0 },
        )
    }

    fn call(&mut self, routine: RoutineId, arguments: Symbols) -> Executed {
        let key = (routine, arguments);
        if let Some(&outcome) = self.calls.get(&key) {
            return Ok(outcome);
        }
        let body =
            self.code.bodies[routine.0 as usize].as_ref().filter(|_| self.nesting < MAX_NESTING);
        let Some(body) = body else { return Ok(Outcome::FAILURE) };
        // A call that comes round to itself can only do so on a path that is never taken.
        self.calls.insert(key.clone(), Outcome::FAILURE);
        self.nesting += 1;
        let outcome = self.run(body, key.1.clone())?;
        self.nesting -= 1;
        self.calls.insert(key, outcome);
        Ok(outcome)
    }

    /// Goes on with the values of some outcomes, and fails wherever one of them does.
    fn then(
        &mut self,
        earlier: &[Outcome],
        rest: impl FnOnce(&mut Self, Symbols) -> Executed,
    ) -> Executed {
        let fails =
            earlier.iter().fold(Signal::FALSE, |any, each| self.store.circuit.or(any, each.fails));
        if fails == Signal::TRUE {
            return Ok(Outcome::FAILURE);
        }
        let outcome = rest(self, earlier.iter().map(|each| each.symbol).collect())?;
        Ok(Outcome { fails: self.store.circuit.or(fails, outcome.fails), ..outcome })
    }

    fn place(&mut self, place: Place, frame: &mut Frame<'a>) -> Executed {
        let local = match place {
            Place::Parameter(position) => return Ok(frame.arguments[position as usize].into()),
            Place::Constant(position) => return Ok(self.constants[position as usize].into()),
            Place::Local(position) => position as usize,
        };
        let outer = std::mem::take(&mut frame.relied);
        let (outcome, relied) = match frame.locals[local] {
            Some(known) => known,
            None => (self.execute(&frame.body.locals[local], frame)?, frame.relied),
        };
        (frame.locals[local], frame.relied) = (Some((outcome, relied)), outer | relied);
        Ok(outcome)
    }

    fn with_places(
        &mut self,
        places: &[Place],
        frame: &mut Frame<'a>,
        rest: impl FnOnce(&mut Self, Symbols) -> Executed,
    ) -> Executed {
        let outcomes =
            places.iter().map(|&place| self.place(place, frame)).collect::<Result<Vec<_>, _>>()?;
        self.then(&outcomes, rest)
    }

    fn execute(&mut self, expression: &'a Expression, frame: &mut Frame<'a>) -> Executed {
        self.store.charge(1)?;
        let operands: &[Expression] = match expression {
            Expression::At(place) => return self.place(*place, frame),
            Expression::Connective { decisive, operands } => {
                return self.connective(*decisive, operands, frame);
            }
            Expression::Construct(index, fields) => {
                let head = Head::Constructor(*index);
                return self.with_places(fields, frame, |this, fields| {
                    Ok(this.store.certain(head, fields).into())
                });
            }
            Expression::Close(routine, held) => {
                let head = Head::Closure(*routine, held.len());
                return self.with_places(held, frame, |this, held| {
                    Ok(this.store.certain(head, held).into())
                });
            }
            Expression::Call(routine, arguments) => {
                return self.with_places(arguments, frame, |this, arguments| {
                    this.call(*routine, arguments)
                });
            }
            Expression::Size(_) | Expression::Opaque(..) | Expression::Fail => {
                return Ok(Outcome::FAILURE);
            }
            Expression::If(parts) => &parts[..1],
            Expression::Equal(sides)
            | Expression::Less { sides, .. }
            | Expression::Arithmetic(_, sides, _) => &sides[..],
            Expression::Not(of)
            | Expression::Floor(of)
            | Expression::Test(_, of)
            | Expression::Select { of, .. }
            | Expression::Apply(of, _) => std::slice::from_ref(of),
        };
        let operands = operands
            .iter()
            .map(|operand| self.execute(operand, frame))
            .collect::<Result<Vec<_>, _>>()?;
        self.then(&operands, |this, operands| this.operate(expression, &operands, frame))
    }

    /// The rest of an expression, once its strict operands have their values.
    fn operate(
        &mut self,
        expression: &'a Expression,
        operands: &[Symbol],
        frame: &mut Frame<'a>,
    ) -> Executed {
        let cases = self.store.cases(operands[0]);
        let built_by = |index: u32| cases.iter().find(|case| case.head == Head::Constructor(index));
        let truth = match expression {
            Expression::Not(_) => !self.store.truth(operands[0]),
            Expression::Test(index, _) => built_by(*index).map_or(Signal::FALSE, |case| case.guard),
            Expression::Equal(_)
                if !cases.iter().any(|case| matches!(case.head, Head::Number(_))) =>
            {
                let Some(equal) = self.store.equal(operands[0], operands[1])? else {
                    return Ok(Outcome::FAILURE);
                };
                equal
            }
            Expression::Equal(_) => self.compare(operands, frame, |left, right| left == right)?,
            Expression::Less { strict, .. } => {
                self.compare(operands, frame, |left, right| match (left, right) {
                    (Value::Int(a), Value::Int(b)) => a < b || (a == b && !strict),
                    _ => left.number() < right.number() || (left == right && !strict),
                })?
            }
            Expression::If(parts) => {
                let condition = self.store.truth(operands[0]);
                return self.branch(condition, frame, |this, frame, taken| {
                    this.execute(&parts[2 - usize::from(taken)], frame)
                });
            }
            Expression::Select { constructor, field, .. } => {
                let Some(case) = built_by(*constructor) else { return Ok(Outcome::FAILURE) };
                return Ok(Outcome {
                    symbol: case.fields[*field as usize],
                    fails: !frame.decide(case.guard),
                });
            }
            Expression::Arithmetic(operation, ..) => {
                return self
                    .calculate(operands, frame, |left, right| calculated(*operation, left, right));
            }
            Expression::Floor(_) => {
                let operands = [operands[0], self.store.constant(&Value::Int(0))];
                return self.calculate(&operands, frame, |value, _| {
                    Some(Value::from_number(value.number()?.floor().into()))
                });
            }
            Expression::Apply(_, argument) => {
                return self.with_places(&[*argument], frame, |this, argument| {
                    this.apply(&cases, argument[0])
                });
            }
            _ => return Ok(Outcome::FAILURE),
        };
        Ok(self.store.boolean(truth).into())
    }

    fn merge(&mut self, condition: Signal, then: Outcome, otherwise: Outcome) -> Executed {
        let fails = self.store.circuit.choose(condition, then.fails, otherwise.fails);
        Ok(Outcome { symbol: self.store.merge(condition, then.symbol, otherwise.symbol)?, fails })
    }

    /// Runs each side that the path leaves possible, knowing which it is.
    fn branch(
        &mut self,
        condition: Signal,
        frame: &mut Frame<'a>,
        mut side: impl FnMut(&mut Self, &mut Frame<'a>, bool) -> Executed,
    ) -> Executed {
        let condition = frame.decide(condition);
        if condition == Signal::TRUE || condition == Signal::FALSE {
            return side(self, frame, condition == Signal::TRUE);
        }
        let (length, depth) = (frame.path.len(), frame.depth);
        let branch = 1 << depth.min(Branches::BITS - 1);
        let mut assuming = |taken: bool| {
            let known = self.consequences(if taken { condition } else { !condition });
            frame.path.extend(known.into_iter().map(|signal| (signal, branch)));
            self.store.charge((frame.path.len() + frame.locals.len()) / 8)?;
            frame.depth += 1;
            let outcome = side(self, frame, taken);
            frame.depth -= 1;
            frame.path.truncate(length);
            frame
                .locals
                .iter_mut()
                .for_each(|local| *local = local.filter(|known| known.1 & branch == 0));
            if depth < Branches::BITS {
                frame.relied &= !branch;
            }
            outcome
        };
        let (then, otherwise) = (assuming(true)?, assuming(false)?);
        self.merge(condition, then, otherwise)
    }

    /// A signal, and some that are true whenever it is.
    fn consequences(&self, signal: Signal) -> Vec<Signal> {
        let (mut known, mut excluded, mut next) = (vec![signal], Vec::new(), 0);
        while let Some(&signal) = known.get(next).filter(|_| next < MAX_CONSEQUENCES) {
            next += 1;
            match self.exclusions.get(&signal) {
                Some(guards) => excluded.extend(guards.iter().map(|&guard| !guard)),
                None => known.extend(self.store.circuit.conjuncts(signal).into_iter().flatten()),
            }
        }
        [known, excluded].concat()
    }

    fn connective(
        &mut self,
        decisive: bool,
        operands: &'a [Operand],
        frame: &mut Frame<'a>,
    ) -> Executed {
        let first = self.execute(&operands[0].expression, frame)?;
        if operands.len() == 1 {
            return Ok(first);
        }
        self.then(&[first], |this, first| {
            this.branch(this.store.truth(first[0]), frame, |this, frame, truth| {
                if truth == decisive {
                    Ok(this.store.boolean(Signal::constant(decisive)).into())
                } else {
                    this.connective(decisive, &operands[1..], frame)
                }
            })
        })
    }

    fn apply(&mut self, functions: &[Case], argument: Symbol) -> Executed {
        let mut result = Outcome::FAILURE;
        for Case { guard, head, fields } in functions {
            let outcome = if let &Head::Closure(routine, held) = head {
                let arguments: Symbols = fields.iter().copied().chain([argument]).collect();
                if self.code.bodies[routine.0 as usize]
                    .as_ref()
                    .is_some_and(|body| body.arity == held + 1)
                {
                    self.call(routine, arguments)?
                } else {
                    self.store.certain(Head::Closure(routine, held + 1), arguments).into()
                }
            } else {
                fields[1..].chunks(2).try_rfold(fields[0].into(), |rest, entry| {
                    match self.store.equal(entry[0], argument)? {
                        Some(matches) => self.merge(matches, entry[1].into(), rest),
                        None => Ok(Outcome::FAILURE),
                    }
                })?
            };
            result = self.merge(*guard, outcome, result)?;
        }
        Ok(result)
    }

    /// The cases of two numbers that the path leaves possible. Without that, a recursion on a number
    /// would go on past its base case.
    fn numbers(
        &mut self,
        operands: &[Symbol],
        frame: &mut Frame<'a>,
    ) -> Result<[Vec<(Signal, Value)>; 2], Exhausted> {
        let sides = [operands[0], operands[1]].map(|symbol| {
            let cases = self.store.cases(symbol);
            let possible = cases.iter().filter_map(|case| match &case.head {
                Head::Number(value) if frame.decide(case.guard) != Signal::FALSE => {
                    Some((case.guard, value.clone()))
                }
                _ => None,
            });
            possible.collect::<Vec<_>>()
        });
        self.store.charge(1 + sides[0].len() * sides[1].len() / 4)?;
        Ok(sides)
    }

    fn compare(
        &mut self,
        operands: &[Symbol],
        frame: &mut Frame<'a>,
        holds: impl Fn(&Value, &Value) -> bool,
    ) -> Result<Signal, Exhausted> {
        let [left, right] = self.numbers(operands, frame)?;
        let (mut truth, mut always, circuit) = (Signal::FALSE, true, &mut self.store.circuit);
        // The guards of a number that is compared with a constant, by how the comparison comes out.
        let mut by_outcome = [Vec::new(), Vec::new()];
        for (guard, value) in &left {
            let mut any = Signal::FALSE;
            for (other, bound) in &right {
                let outcome = holds(value, bound);
                (any, always) =
                    (if outcome { circuit.or(any, *other) } else { any }, always && outcome);
                by_outcome[usize::from(outcome)].extend(match (*guard, *other) {
                    (own, Signal::TRUE) | (Signal::TRUE, own) => Some(own),
                    _ => None,
                });
            }
            let both = circuit.and(*guard, any);
            truth = circuit.or(truth, both);
        }
        if always || truth == Signal::FALSE {
            return Ok(Signal::constant(always));
        }
        let [failing, passing] = by_outcome;
        if !passing.is_empty() {
            self.exclusions.extend([(truth, failing), (!truth, passing)]);
        }
        Ok(truth)
    }

    fn calculate(
        &mut self,
        operands: &[Symbol],
        frame: &mut Frame<'a>,
        operation: impl Fn(&Value, &Value) -> Option<Value>,
    ) -> Executed {
        let [left, right] = self.numbers(operands, frame)?;
        self.store.charge(left.len() * right.len())?;
        let (mut cases, mut fails, circuit) =
            (Vec::<Case>::new(), Signal::FALSE, &mut self.store.circuit);
        for ((first, left), (second, right)) in
            left.iter().flat_map(|left| right.iter().map(move |right| (left, right)))
        {
            let (guard, head) =
                (circuit.and(*first, *second), operation(left, right).map(Head::Number));
            let has_room = cases.len() < MAX_NUMBERS;
            match (cases.iter_mut().find(|case| Some(&case.head) == head.as_ref()), head) {
                _ if guard == Signal::FALSE => {}
                (Some(case), _) => case.guard = circuit.or(case.guard, guard),
                (None, Some(head)) if has_room => {
                    cases.push(Case { guard, head, fields: Symbols::new() })
                }
                (None, _) => fails = circuit.or(fails, guard),
            }
        }
        Ok(if cases.is_empty() {
            Outcome::FAILURE
        } else {
            Outcome { symbol: self.store.symbol(&cases), fails }
        })
    }
}

fn calculated(operation: Arithmetic, left: &Value, right: &Value) -> Option<Value> {
    if let (Value::Int(left), Value::Int(right)) = (left, right)
        && let Some(small) = operation.on_words(*left, *right)
    {
        return Some(Value::Int(small));
    }
    operation.exactly(left.number()?, right.number()?).map(Value::from_number)
}
