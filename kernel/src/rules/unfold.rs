//! Single steps of computation. `compute` takes the same steps, so the two cannot disagree.

use super::Conclusion;
use crate::{Error, Op, Result, Shape, Term, Theory, Type, TypeBindings};

impl Theory {
    /// ```text
    /// |- f a1 .. an = body[a1, .., an]          f is defined, with n parameters
    /// |- apply (f a1 .. ak) x = f a1 .. ak x    f has more than k parameters
    /// |- C.i (C (a0, .., an)) = ai
    /// |- is_C (D (..)) = true, or false if C is not D
    /// |- size (C (a0, .., an)) = 1 + size a0 + .. + size an
    /// |- size x = 0                             x is a Boolean, a number or a function
    /// ```
    /// Each is the meaning of its operator. The first rests on what the definition rests on.
    pub(crate) fn unfold(&mut self, term: Term) -> Conclusion {
        let reduct = match self.enter(term)? {
            Some((body, types)) => self.substitute_passed(body, term, &types)?,
            None => self.contract(term)?.ok_or(Error::NotApplicable(term))?,
        };
        Ok(vec![self.atom(Op::Equal, &[term, reduct])?])
    }

    /// The body of a full call to a defined function, and the types that make it the call's.
    pub(super) fn enter(&mut self, call: Term) -> Result<Option<(Term, TypeBindings)>> {
        let Op::Call(function) = self.checked_node(call)?.op else { return Ok(None) };
        let Some(body) = self.definition(function).map(|definition| definition.body) else {
            return Ok(None);
        };
        let Some(types) = self.call_types(call).transpose()? else { return Ok(None) };
        let assumptions =
            self.group(function).map_or(Box::default(), |group| group.assumptions.clone());
        self.charge(assumptions.len())?;
        self.borrow(size_of_val(&*assumptions))?;
        self.scratch.assumed.extend(assumptions);
        Ok(Some((body, types)))
    }

    /// A part of a function's body, with a call's arguments for the parameters.
    pub(super) fn substitute_passed(
        &mut self,
        part: Term,
        call: Term,
        types: &TypeBindings,
    ) -> Result<Term> {
        let bindings: Vec<_> = self.passed(call).collect();
        self.substituting(&[part], types, bindings.into_iter(), |results| results[0])
    }

    /// The step of an operator that takes its first argument apart.
    pub(super) fn contract(&mut self, term: Term) -> Result<Option<Term>> {
        let node = self.checked_node(term)?;
        let Some(&first) = node.args.first() else { return Ok(None) };
        let (ty, inner) = (node.ty, self.node(first));
        let flat = !matches!(self.shape(inner.ty), Shape::Data(..) | Shape::Variable(_));
        Ok(Some(match (node.op, inner.op) {
            (Op::Select(c, field), Op::Construct(d)) if c == d => inner.args[field as usize],
            (Op::Test(c), Op::Construct(d)) => Term::from_bool(c == d),
            (Op::Apply, Op::Call(f)) if inner.args.len() < self.function(f).parameters.len() => {
                let args = [&inner.args[..], &node.args[1..]].concat();
                self.term(Op::Call(f), &args, ty)?
            }
            (Op::Size, Op::Construct(_)) => {
                let fields = inner.args.clone();
                let mut parts = vec![self.integer(1)?];
                for field in fields {
                    parts.push(self.term(Op::Size, &[field], Type::INT)?);
                }
                if let [one] = parts[..] { one } else { self.term(Op::Add, &parts, ty)? }
            }
            (Op::Size, _) if flat => self.integer(0)?,
            _ => return Ok(None),
        }))
    }
}
