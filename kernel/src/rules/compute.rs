//! Evaluation, by a machine with its stack on the heap. Every move replaces a term by an equal
//! one, so the result is equal to the start whether or not it is a value.

use super::Conclusion;
use crate::table::ENTRY_BYTES;
use crate::values::Values;
use crate::*;
use hashbrown::HashMap;

/// The evaluation of one body.
struct Frame {
    /// What the body is equal to. If it is a call, it gives the parameters their values.
    redex: Term,
    body: Term,
    types: TypeBindings,
    /// How many of the pending terms are those of the callers.
    base: usize,
}

#[derive(Default)]
struct Machine {
    /// What the parameters and the finished subterms of the innermost body have come to.
    values: Values,
    /// Subterms under way, each with the number of its arguments that are done with.
    pending: Vec<(Term, usize)>,
    /// The given equations, and the values of the redexes so far.
    known: HashMap<Term, Term>,
    /// The values of the arguments of the term in hand.
    arguments: Vec<Term>,
}

impl Machine {
    /// Gives the term in hand its value.
    fn finish(&mut self, value: Term) {
        if let Some((term, _)) = self.pending.pop() {
            self.values.set(term, value);
        }
    }

    fn bytes(&self) -> usize {
        32 * (self.values.len() + self.pending.len() + self.known.len())
    }
}

enum Move {
    Need(Term),
    Finish(Term),
    /// Finding the value takes a new frame, whose walk has begun.
    Enter(Frame),
}

impl Theory {
    /// ```text
    /// |- l1 = r1  ..  |- ln = rn
    /// --------------------------    if t evaluates to v, taking ri for a term li that is stuck
    ///          |- t = v
    /// ```
    /// Arguments are evaluated first, except that `if`, `&&` and `||` skip what cannot matter.
    pub(crate) fn compute(&mut self, term: Term, equations: &[Theorem]) -> Conclusion {
        let (terms, numbers, room) = (self.terms.len(), self.numbers.len(), self.room);
        let types = self.types.len();
        // A machine that an error interrupts is dropped, so each starts with no values.
        let values = std::mem::take(&mut self.scratch.values);
        let mut machine = Machine { values, ..Machine::default() };
        let value = self.evaluate(term, equations, &mut machine)?;
        // Only new terms refer to the new terms and numbers, and only the value leaves `evaluate`.
        // So if the value is old they can all go, which pays if they are many.
        if value.index() < terms && self.terms.len() - terms > 4096.max(terms / 64) {
            self.terms.truncate(terms);
            self.numbers.truncate(numbers);
            if self.types.len() == types {
                self.set_room(room);
            }
        } else {
            self.scratch.values = machine.values;
        }
        Ok(vec![self.atom(Op::Equal, &[term, value])?])
    }

    /// Of what it makes, it must keep no term anywhere but in the table of terms and the machine.
    fn evaluate(
        &mut self,
        term: Term,
        equations: &[Theorem],
        machine: &mut Machine,
    ) -> Result<Term> {
        for &equation in equations {
            let &[literal] = self.premise(equation)? else { return Err(Error::NotAnEquation) };
            match (self.op(literal.atom()), self.args(literal.atom())) {
                (Op::Equal, &[left, right]) if literal.is_positive() => {
                    machine.known.insert(left, right)
                }
                _ => return Err(Error::NotAnEquation),
            };
        }
        let mut frame =
            Frame { redex: Term::TRUE, body: term, types: TypeBindings::new(), base: 0 };
        let (mut callers, mut bindings) = (Vec::new(), 0);
        machine.values.begin()?;
        machine.pending.push((term, 0));
        loop {
            self.charge(4)?;
            let Some(&(current, before)) = machine.pending[frame.base..].last() else {
                let value = machine.values.get(frame.body).ok_or(Error::NotApplicable(term))?;
                machine.values.end();
                let Some(caller) = callers.pop() else { return Ok(value) };
                machine.known.insert(frame.redex, value);
                bindings -= frame.types.len();
                frame = caller;
                // The caller's term in hand is the one that came to the redex.
                machine.finish(value);
                continue;
            };
            if machine.values.get(current).is_some() {
                machine.pending.pop();
                continue;
            }
            let mut done = before;
            let next = self.advance(current, &mut done, &frame, machine)?;
            // Arguments are paid for as they are passed, since the last may never be reached.
            self.charge(done - before)?;
            match next {
                Move::Need(argument) => {
                    machine.pending.pop();
                    machine.pending.extend([(current, done), (argument, 0)]);
                }
                Move::Finish(value) => machine.finish(value),
                Move::Enter(callee) => {
                    machine.pending.push((callee.body, 0));
                    bindings += callee.types.len();
                    callers.push(std::mem::replace(&mut frame, callee));
                }
            }
            self.ensure_room(machine.bytes() + ENTRY_BYTES * callers.len() + 32 * bindings)?;
        }
    }

    fn advance(
        &mut self,
        term: Term,
        done: &mut usize,
        frame: &Frame,
        machine: &mut Machine,
    ) -> Result<Move> {
        let Machine { values, pending, known, arguments } = machine;
        let Node { op, args, ty } = self.checked_node(term)?;
        let (op, ty) = (*op, *ty);
        if matches!(op, Op::Bool(_) | Op::Number(_)) {
            return Ok(Move::Finish(known.get(&term).copied().unwrap_or(term)));
        }
        while let Some(&argument) = args.get(*done) {
            let branch = match (op, values.get(argument)) {
                (_, None) => return Ok(Move::Need(argument)),
                (Op::And, Some(Term::FALSE)) => return Ok(Move::Finish(Term::FALSE)),
                (Op::Or, Some(Term::TRUE)) => return Ok(Move::Finish(Term::TRUE)),
                (Op::If, Some(Term::TRUE)) => args[1],
                (Op::If, Some(Term::FALSE)) => args[2],
                (Op::If, _) => {
                    return self
                        .substitute_passed(term, frame.redex, &frame.types)
                        .map(Move::Finish);
                }
                _ => {
                    *done += 1;
                    continue;
                }
            };
            return Ok(values.get(branch).map_or(Move::Need(branch), Move::Finish));
        }
        arguments.clear();
        for &argument in args {
            arguments.push(values.get(argument).ok_or(Error::NotApplicable(term))?);
        }
        let ty = self.substitute_type(ty, &frame.types)?;
        if let Some(value) = self.fold(op, arguments, ty)? {
            return Ok(Move::Finish(value));
        }
        let redex = self.term(op, arguments, ty)?;
        if let Some(&value) = known.get(&redex) {
            return Ok(Move::Finish(value));
        }
        let (body, types) = if let Some(entered) = self.enter(redex)? {
            self.charge(32 + arguments.len())?;
            values.begin()?;
            self.passed(redex).for_each(|(parameter, value)| values.set(parameter, value));
            entered
        } else if let Some(reduct) = self.contract(redex)? {
            if matches!(op, Op::Select(..) | Op::Test(_)) {
                return Ok(Move::Finish(reduct));
            }
            self.charge(32 + self.args(arguments[0]).len())?;
            values.begin()?;
            // The reduct is made of values and their parts, which need no second look.
            self.args(arguments[0])
                .iter()
                .chain(&*arguments)
                .for_each(|&part| values.set(part, part));
            (reduct, TypeBindings::new())
        } else {
            return Ok(Move::Finish(redex));
        };
        Ok(Move::Enter(Frame { redex, body, types, base: pending.len() }))
    }
}
