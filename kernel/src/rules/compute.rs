//! Evaluation, by a machine with its stack on the heap. Every move replaces a term by an equal
//! one, so the result is equal to the start whether or not it is a value.

use super::Conclusion;
use crate::*;
use dashu_int::ops::{DivEuclid, RemEuclid};
use hashbrown::{HashMap, HashSet};

/// The evaluation of one body.
#[derive(Default)]
struct Frame {
    instance: Substitution,
    /// What parameters and finished subterms of the body have come to.
    values: HashMap<Term, Term>,
    /// Subterms under way, each with the number of its arguments that are done with.
    pending: Vec<(Term, usize)>,
}

enum Move {
    Need(Term),
    Finish(Term),
    /// Finding the value of this term takes a new frame, which starts at the second term.
    Enter(Term, Term, Frame),
}

impl Theory {
    /// ```text
    /// |- l1 = r1  ..  |- ln = rn
    /// --------------------------    if t evaluates to v, taking ri for a term li that is stuck
    ///          |- t = v
    /// ```
    /// Arguments are evaluated first, except that `if`, `&&` and `||` skip what cannot matter.
    pub(crate) fn compute(&mut self, term: Term, equations: &[Theorem]) -> Conclusion {
        let (terms, numbers) = (self.terms.len(), self.numbers.len());
        let value = self.evaluate(term, equations)?;
        // Only new terms refer to the new terms and numbers, and only the value leaves `evaluate`.
        // So if the value is old they can all go, which pays if they are many.
        if value.index() < terms && self.terms.len() - terms > 4096.max(terms / 64) {
            self.terms.truncate(terms);
            self.numbers.truncate(numbers);
        }
        Ok(vec![self.atom(Op::Equal, &[term, value])?])
    }

    /// Of what it makes, it must keep no term anywhere but in the table of terms.
    fn evaluate(&mut self, term: Term, equations: &[Theorem]) -> Result<Term> {
        let mut known = HashMap::new();
        for &equation in equations {
            let &[literal] = self.premise(equation)? else { return Err(Error::NotAnEquation) };
            match (self.op(literal.atom()), self.args(literal.atom())) {
                (Op::Equal, &[left, right]) if literal.is_positive() => known.insert(left, right),
                _ => return Err(Error::NotAnEquation),
            };
        }
        let mut frame = Frame { pending: vec![(term, 0)], ..Frame::default() };
        let mut callers: Vec<(Term, Term, Frame)> = Vec::new();
        loop {
            self.charge(4)?;
            let Some((current, before)) = frame.pending.pop() else {
                let Some((call, body, caller)) = callers.pop() else { break };
                known.insert(call, frame.values[&body]);
                frame = caller;
                continue;
            };
            if frame.values.contains_key(&current) {
                continue;
            }
            let mut done = before;
            let next = self.advance(current, &mut done, &frame, &known)?;
            // Arguments are paid for as they are passed, since the last may never be reached.
            self.charge(done - before)?;
            match next {
                Move::Need(argument) => frame.pending.extend([(current, done), (argument, 0)]),
                Move::Finish(value) => drop(frame.values.insert(current, value)),
                Move::Enter(call, body, callee) => {
                    self.charge(32 + callee.values.len())?;
                    frame.pending.push((current, done));
                    callers.push((call, body, std::mem::replace(&mut frame, callee)));
                }
            }
        }
        Ok(frame.values[&term])
    }

    fn advance(
        &mut self,
        term: Term,
        done: &mut usize,
        frame: &Frame,
        known: &HashMap<Term, Term>,
    ) -> Result<Move> {
        let Node { op, args, ty } = self.checked_node(term)?;
        let (op, ty, value) = (*op, *ty, |arg: &Term| frame.values.get(arg).copied());
        while let Some(argument) = args.get(*done) {
            let branch = match (op, value(argument)) {
                (_, None) => return Ok(Move::Need(*argument)),
                (Op::And, Some(Term::FALSE)) => return Ok(Move::Finish(Term::FALSE)),
                (Op::Or, Some(Term::TRUE)) => return Ok(Move::Finish(Term::TRUE)),
                (Op::If, Some(Term::TRUE)) => args[1],
                (Op::If, Some(Term::FALSE)) => args[2],
                (Op::If, _) => return self.substitute(term, &frame.instance).map(Move::Finish),
                _ => {
                    *done += 1;
                    continue;
                }
            };
            return Ok(value(&branch).map_or(Move::Need(branch), Move::Finish));
        }
        let values: Vec<_> = args.iter().map(|arg| frame.values[arg]).collect();
        let ty = self.substitute_type(ty, &frame.instance.types)?;
        if let Some(value) = self.fold(op, &values, ty)? {
            return Ok(Move::Finish(value));
        }
        let redex = self.term(op, &values, ty)?;
        if let Some(&value) = known.get(&redex) {
            return Ok(Move::Finish(value));
        }
        let (body, instance, values) = if let Some((body, instance)) = self.enter(redex)? {
            let values =
                instance.terms.iter().map(|(&parameter, &value)| (parameter, value)).collect();
            (body, instance, values)
        } else if let Some(reduct) = self.contract(redex)? {
            if matches!(op, Op::Select(..) | Op::Test(_)) {
                return Ok(Move::Finish(reduct));
            }
            self.charge(self.args(values[0]).len())?;
            // The reduct is made of values and their parts, which need no second look.
            let parts = self.args(values[0]).iter().chain(&values);
            (reduct, Substitution::default(), parts.map(|&part| (part, part)).collect())
        } else {
            return Ok(Move::Finish(redex));
        };
        Ok(Move::Enter(redex, body, Frame { instance, values, pending: vec![(body, 0)] }))
    }

    /// The value of a primitive, where its arguments are literals and it is specified on them.
    fn fold(&mut self, op: Op, args: &[Term], ty: Type) -> Result<Option<Term>> {
        let all = |value| args.iter().all(|&arg| arg == value);
        let truth = match (op, args) {
            (Op::Not, [Term::TRUE | Term::FALSE]) => Some(all(Term::FALSE)),
            (Op::And, _) => all(Term::TRUE).then_some(true),
            (Op::Or, _) => all(Term::FALSE).then_some(false),
            (Op::Equal, &[a, b]) if a == b => Some(true),
            (Op::Equal, &[a, b]) => self.clash(a, b)?.then_some(false),
            _ => return self.fold_numbers(op, args, ty),
        };
        Ok(truth.map(Term::from_bool))
    }

    fn fold_numbers(&mut self, op: Op, args: &[Term], ty: Type) -> Result<Option<Term>> {
        // Each copy is paid for at once: a sum may repeat one huge number a million times.
        let mut numbers = Vec::new();
        for &arg in args {
            let Some(number) = self.number(arg).cloned() else { return Ok(None) };
            self.weigh(&number)?;
            numbers.push(number);
        }
        let value = match (op, &numbers[..]) {
            (Op::LessEqual, [a, b]) => return Ok(Some(Term::from_bool(a <= b))),
            (Op::Less, [a, b]) => return Ok(Some(Term::from_bool(a < b))),
            (Op::Add | Op::Multiply, [first, rest @ ..]) => {
                rest.iter().try_fold(first.clone(), |a, b| {
                    self.weigh(&a).map(|()| if op == Op::Add { a + b } else { a * b })
                })?
            }
            (Op::Subtract, [a, b]) => a - b,
            (Op::Negate, [a]) => -a,
            (Op::Divide | Op::Modulo, [_, b]) if b.is_zero() => return Ok(None),
            (Op::Divide, [a, b]) if ty == Type::REAL => a / b,
            (Op::Divide, [a, b]) => a.numerator().div_euclid(b.numerator()).into(),
            (Op::Modulo, [a, b]) => a.numerator().rem_euclid(b.numerator()).into(),
            (Op::ToReal, [a]) => a.clone(),
            (Op::Floor, [a]) => a.floor().into(),
            _ => return Ok(None),
        };
        self.numeral(value, ty).map(Some)
    }

    /// Whether different literals or constructors stand at one place under equal constructors.
    /// Nothing else shows terms unequal: different closures may be one function.
    fn clash(&mut self, a: Term, b: Term) -> Result<bool> {
        let (mut stack, mut seen) = (vec![(a, b)], HashSet::new());
        let rigid = |op| matches!(op, Op::Bool(_) | Op::Number(_) | Op::Construct(_));
        while let Some((a, b)) = stack.pop() {
            self.charge(1)?;
            let (left, right) = (self.node(a), self.node(b));
            if a != b && rigid(left.op) && rigid(right.op) {
                if left.op != right.op {
                    return Ok(true);
                }
                if seen.insert((a, b)) {
                    stack.extend(left.args.iter().copied().zip(right.args.iter().copied()).rev());
                    self.charge(self.args(a).len())?;
                }
            }
        }
        Ok(false)
    }
}
