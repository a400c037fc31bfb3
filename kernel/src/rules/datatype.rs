//! Datatypes: every value is built by exactly one constructor, in finitely many steps.

use super::Conclusion;
use crate::error::ensure;
use crate::{Constructor, Error, Op, Shape, Term, Theory, Type};

impl Theory {
    /// `|- is_C1 x \/ .. \/ is_Cn x`. An abstract type has values but no constructors to list.
    pub(crate) fn exhaustive(&mut self, term: Term) -> Conclusion {
        let &Shape::Data(datatype, _) = self.shape(self.checked_type(term)?) else {
            return Err(Error::NotApplicable(term));
        };
        let count = self.variants(datatype).len() as u32;
        ensure(count > 0, Error::NotApplicable(term))?;
        (0..count)
            .map(|index| self.atom(Op::Test(Constructor { datatype, index }), &[term]))
            .collect()
    }

    /// `|- not (is_C x) \/ not (is_D x)`, where `C` is not `D`.
    pub(crate) fn distinct(&mut self, c: Constructor, d: Constructor, term: Term) -> Conclusion {
        ensure(c != d, Error::NotApplicable(term))?;
        Ok(vec![!self.atom(Op::Test(c), &[term])?, !self.atom(Op::Test(d), &[term])?])
    }

    /// `|- not (is_C x) \/ x = C (C.0 x, .., C.n x)`.
    pub(crate) fn construction(&mut self, constructor: Constructor, term: Term) -> Conclusion {
        let ty = self.checked_type(term)?;
        let mut fields = Vec::new();
        for (field, field_type) in (0..).zip(self.field_types(constructor, ty)?) {
            fields.push(self.term(Op::Select(constructor, field), &[term], field_type)?);
        }
        let rebuilt = self.term(Op::Construct(constructor), &fields, ty)?;
        let test = self.atom(Op::Test(constructor), &[term])?;
        Ok(vec![!test, self.atom(Op::Equal, &[term, rebuilt])?])
    }

    /// `|- 0 <= size x`. It is a count, and finite, since no datatype recurs under an arrow.
    pub(crate) fn size_nonnegative(&mut self, term: Term) -> Conclusion {
        let sides = [self.integer(0)?, self.term(Op::Size, &[term], Type::INT)?];
        Ok(vec![self.atom(Op::LessEqual, &sides)?])
    }
}
