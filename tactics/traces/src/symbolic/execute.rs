//! Evaluation on symbolic values, down both branches of each test that is not decided.

use super::values::{Node, Symbolic, Values, case};
use crate::formula::{all, any, choice};
use certes_base::{Budget, Build, Exhausted, Inspect, words};
use certes_kernel::{Function, Op, Rule, Term, Theory};
use rustc_hash::FxHashMap;

const WORK_PER_TERM: u64 = 6;
const MAX_CALL_DEPTH: usize = 20_000;
/// More values than this would be of no use to the solver.
const MAX_VALUES: usize = 1_500_000;

#[derive(Clone, Copy)]
pub struct Evaluated {
    pub value: Symbolic,
    /// Where this holds the value may be wrong: evaluation met an opaque function, a missing field,
    /// or a recursion that it would not follow further.
    pub doubt: Term,
}

const UNKNOWN: Evaluated = Evaluated { value: Symbolic::MISSING, doubt: Term::TRUE };

/// The values of a body's variables, and of its terms so far.
pub type Frame = FxHashMap<Term, Evaluated>;

pub fn frame(bindings: impl IntoIterator<Item = (Term, Symbolic)>) -> Frame {
    bindings.into_iter().map(|(variable, value)| (variable, certain(value))).collect()
}

fn certain(value: Symbolic) -> Evaluated {
    Evaluated { value, doubt: Term::FALSE }
}

pub struct Executor<'a> {
    budget: &'a Budget,
    pub values: Values,
    /// How many nested recursive calls may lie behind undecided tests.
    pub patience: usize,
    calls: FxHashMap<(Function, Vec<Symbolic>), Evaluated>,
    applications: FxHashMap<(Symbolic, Symbolic), Evaluated>,
    /// How much of the values has been charged for.
    charged: usize,
}

/// Where in the tree of calls an evaluation is.
#[derive(Clone, Copy, Default)]
pub struct Place {
    depth: usize,
    guesses: usize,
    /// Whether an undecided test lies between here and the latest recursive call.
    is_guarded: bool,
}

impl<'a> Executor<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self {
            budget,
            values: Values::new(),
            patience: 0,
            calls: FxHashMap::default(),
            applications: FxHashMap::default(),
            charged: 0,
        }
    }

    pub fn evaluate(
        &mut self,
        theory: &mut Theory,
        term: Term,
        frame: &mut Frame,
        place: Place,
    ) -> Result<Evaluated, Exhausted> {
        if let Some(&known) = frame.get(&term) {
            return Ok(known);
        }
        let built = self.values.size() - std::mem::replace(&mut self.charged, self.values.size());
        self.budget.spend(WORK_PER_TERM * (1 + built as u64))?;
        if self.charged + self.calls.len() > MAX_VALUES {
            return Err(Exhausted);
        }
        let arguments = theory.arguments(term);
        let result = match theory.op(term) {
            Op::If => {
                self.conditional(theory, [arguments[0], arguments[1], arguments[2]], frame, place)?
            }
            op @ (Op::And | Op::Or) => self.junction(theory, op, &arguments, frame, place)?,
            _ => {
                let (mut values, mut doubts) = (Vec::new(), Vec::new());
                for argument in arguments {
                    let evaluated = self.evaluate(theory, argument, frame, place)?;
                    values.push(evaluated.value);
                    doubts.push(evaluated.doubt);
                }
                let result = self.operate(theory, term, values, place)?.unwrap_or(UNKNOWN);
                doubts.push(result.doubt);
                Evaluated { doubt: any(theory, &doubts), ..result }
            }
        };
        frame.insert(term, result);
        Ok(result)
    }

    fn conditional(
        &mut self,
        theory: &mut Theory,
        [test, then, otherwise]: [Term; 3],
        frame: &mut Frame,
        place: Place,
    ) -> Result<Evaluated, Exhausted> {
        let test = self.evaluate(theory, test, frame, place)?;
        let result = match self.values.term(test.value) {
            None => UNKNOWN,
            Some(Term::TRUE) => self.evaluate(theory, then, frame, place)?,
            Some(Term::FALSE) => self.evaluate(theory, otherwise, frame, place)?,
            Some(condition) => {
                let place = Place { is_guarded: true, ..place };
                let then = self.evaluate(theory, then, frame, place)?;
                let otherwise = self.evaluate(theory, otherwise, frame, place)?;
                self.merge(theory, condition, then, otherwise)
            }
        };
        Ok(Evaluated { doubt: any(theory, &[test.doubt, result.doubt]), ..result })
    }

    fn merge(
        &mut self,
        theory: &mut Theory,
        condition: Term,
        then: Evaluated,
        otherwise: Evaluated,
    ) -> Evaluated {
        let denied = theory.not(condition);
        let doubts = [given(theory, condition, then.doubt), given(theory, denied, otherwise.doubt)];
        Evaluated {
            value: self.values.merge(theory, condition, then.value, otherwise.value),
            doubt: choice(theory, condition, doubts[0], doubts[1]),
        }
    }

    fn junction(
        &mut self,
        theory: &mut Theory,
        op: Op,
        operands: &[Term],
        frame: &mut Frame,
        mut place: Place,
    ) -> Result<Evaluated, Exhausted> {
        // What has to hold for evaluation to go on past each operand.
        let (mut passed, mut doubts) = (Vec::new(), Vec::new());
        for &operand in operands {
            let evaluated = self.evaluate(theory, operand, frame, place)?;
            if evaluated.doubt != Term::FALSE {
                let reached = all(theory, &passed);
                let doubt = given(theory, reached, evaluated.doubt);
                doubts.push(all(theory, &[reached, doubt]));
            }
            let Some(truth) = self.values.term(evaluated.value) else { break };
            let passes = if op == Op::And { truth } else { theory.not(truth) };
            passed.push(passes);
            place.is_guarded |= passes != Term::TRUE;
            if passes == Term::FALSE {
                break;
            }
        }
        let passes = all(theory, &passed);
        let truth = if op == Op::And { passes } else { theory.not(passes) };
        Ok(Evaluated { value: self.values.add(Node::Scalar(truth)), doubt: any(theory, &doubts) })
    }

    /// An operator that needs all its arguments. None where it has no value that can be known.
    fn operate(
        &mut self,
        theory: &mut Theory,
        term: Term,
        arguments: Vec<Symbolic>,
        place: Place,
    ) -> Result<Option<Evaluated>, Exhausted> {
        Ok(match theory.op(term) {
            _ if arguments.contains(&Symbolic::MISSING) => None,
            Op::Call(function) => Some(self.call(theory, function, arguments, place)?),
            Op::Apply => Some(self.apply(theory, arguments[0], arguments[1], place)?),
            Op::Construct(built) => Some(certain(self.values.construct(built.index, arguments))),
            Op::Select(wanted, field) => {
                let Node::Data(cases) = &*self.values.node(arguments[0]) else { return Ok(None) };
                case(cases, wanted.index).map(|case| Evaluated {
                    value: case.fields[field as usize],
                    doubt: theory.not(case.guard),
                })
            }
            _ => {
                let scalar = self.scalar(theory, term, &arguments);
                scalar.map(|scalar| certain(self.values.add(Node::Scalar(scalar))))
            }
        })
    }

    fn scalar(&mut self, theory: &mut Theory, term: Term, arguments: &[Symbolic]) -> Option<Term> {
        match theory.op(term) {
            Op::Bool(_) | Op::Number(_) => return Some(term),
            Op::Variable(_) | Op::Size | Op::Diff => return None,
            Op::Equal => return self.values.equal(theory, arguments[0], arguments[1]),
            Op::Not => return Some(theory.not(self.values.term(arguments[0])?)),
            Op::Test(wanted) => {
                let Node::Data(cases) = &*self.values.node(arguments[0]) else { return None };
                return Some(case(cases, wanted.index).map_or(Term::FALSE, |case| case.guard));
            }
            _ => {}
        }
        let operands: Vec<_> =
            arguments.iter().map(|&it| self.values.term(it)).collect::<Option<_>>()?;
        let term = theory.term(theory.op(term), &operands, theory.type_of(term)).ok()?;
        if operands.iter().any(|&operand| theory.number(operand).is_none()) {
            return Some(term);
        }
        let theorem = theory.infer(Rule::Compute { term, equations: Vec::new() }).ok()?;
        Some(theory.args(theory.clause(theorem)[0].atom())[1])
    }

    fn call(
        &mut self,
        theory: &mut Theory,
        function: Function,
        arguments: Vec<Symbolic>,
        mut place: Place,
    ) -> Result<Evaluated, Exhausted> {
        let parameters = theory.function(function).parameters.clone();
        if arguments.len() < parameters.len() {
            return Ok(certain(self.values.add(Node::Closure(function, arguments))));
        }
        let key = (function, arguments);
        if let Some(&known) = self.calls.get(&key) {
            return Ok(known);
        }
        if let Some((_, operation)) = words::of_function(theory, function)
            && let Some(value) = self.values.circuit(theory, operation, &key.1)
        {
            self.calls.insert(key, certain(value));
            return Ok(certain(value));
        }
        place.depth += 1;
        if theory.is_recursive(function) {
            place.guesses += usize::from(std::mem::take(&mut place.is_guarded));
        }
        let may_enter = place.guesses <= self.patience && place.depth <= MAX_CALL_DEPTH;
        let Some(definition) = theory.definition(function).filter(|_| may_enter) else {
            return Ok(UNKNOWN);
        };
        let (body, mut frame) =
            (definition.body, frame(parameters.iter().copied().zip(key.1.clone())));
        let result = self.evaluate(theory, body, &mut frame, place)?;
        self.calls.insert(key, result);
        Ok(result)
    }

    fn apply(
        &mut self,
        theory: &mut Theory,
        function: Symbolic,
        argument: Symbolic,
        place: Place,
    ) -> Result<Evaluated, Exhausted> {
        if let Some(&known) = self.applications.get(&(function, argument)) {
            return Ok(known);
        }
        let result = match &*self.values.node(function) {
            Node::Closure(callee, held) => {
                self.call(theory, *callee, [&held[..], &[argument]].concat(), place)?
            }
            &Node::Either(condition, left, right) => {
                let then = self.apply(theory, left, argument, place)?;
                let otherwise = self.apply(theory, right, argument, place)?;
                self.merge(theory, condition, then, otherwise)
            }
            _ => UNKNOWN,
        };
        self.applications.insert((function, argument), result);
        Ok(result)
    }
}

/// A doubt without the disjuncts that a condition plainly rules out. A field is nearly always
/// selected right behind the test for its constructor, so most doubts end here.
fn given(theory: &mut Theory, condition: Term, doubt: Term) -> Term {
    if doubt == Term::FALSE {
        return doubt;
    }
    let mut known = vec![theory.literal(condition)];
    if theory.op(condition) == Op::And {
        known.extend(theory.args(condition).iter().map(|&conjunct| theory.literal(conjunct)));
    }
    let (mut kept, mut pending) = (Vec::new(), vec![(doubt, 0)]);
    while let Some((part, depth)) = pending.pop() {
        if known.contains(&!theory.literal(part)) {
            continue;
        } else if theory.op(part) == Op::Or && depth < 3 {
            pending.extend(theory.args(part).iter().map(|&inner| (inner, depth + 1)));
        } else {
            kept.push(part);
        }
    }
    any(theory, &kept)
}
