//! The values of operators on literals, for evaluation.

use crate::polynomial::{plus, times};
use crate::term::weight;
use crate::*;
use dashu_int::ops::{DivEuclid, RemEuclid};
use hashbrown::HashSet;

impl Theory {
    /// The value of a primitive, where its arguments are literals and it is specified on them.
    pub(super) fn fold(&mut self, op: Op, args: &[Term], ty: Type) -> Result<Option<Term>> {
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
        // Each use is paid for at once: a sum may repeat one huge number a million times.
        for &arg in args {
            let Some(number) = self.number(arg) else { return Ok(None) };
            self.charge(weight(number)?)?;
        }
        let number = |position| args.get(position).and_then(|&arg| self.number(arg));
        let value = match (op, [number(0), number(1)]) {
            (Op::LessEqual, [Some(a), Some(b)]) => return Ok(Some(Term::from_bool(a <= b))),
            (Op::Less, [Some(a), Some(b)]) => return Ok(Some(Term::from_bool(a < b))),
            (Op::Add | Op::Multiply, [Some(first), _]) => {
                let mut value = first.clone();
                for &arg in &args[1..] {
                    self.weigh(&value)?;
                    let next = self.number(arg).ok_or(Error::IllTyped)?;
                    value = if op == Op::Add { plus(&value, next) } else { times(&value, next) };
                }
                value
            }
            (Op::Subtract, [Some(a), Some(b)]) => plus(a, &-b),
            (Op::Negate, [Some(a), _]) => -a,
            (Op::Divide | Op::Modulo, [_, Some(b)]) if b.is_zero() => return Ok(None),
            (Op::Divide, [Some(a), Some(b)]) if ty == Type::REAL => a / b,
            (Op::Divide, [Some(a), Some(b)]) => a.numerator().div_euclid(b.numerator()).into(),
            (Op::Modulo, [Some(a), Some(b)]) => a.numerator().rem_euclid(b.numerator()).into(),
            (Op::ToReal, [Some(a), _]) => a.clone(),
            (Op::Floor, [Some(a), _]) => a.floor().into(),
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
                    self.ensure_room(16 * (seen.len() + stack.len()))?;
                }
            }
        }
        Ok(false)
    }
}
