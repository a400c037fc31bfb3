//! The ordinals below epsilon_0, in Cantor normal form: `Cons (e, k, r)` is `omega^e * k + r`.
//! That `<<` is well-founded on valid ordinals is the logic's one axiom about them, so the kernel
//! fixes both definitions. Each recurs on fields of its first argument.

use crate::*;

const INT: Constructor = Constructor { datatype: Datatype::ORDINAL, index: 0 };
const CONS: Constructor = Constructor { datatype: Datatype::ORDINAL, index: 1 };
const LESS: Op = Op::Call(Function::ORDINAL_LESS);
const IS_VALID: Op = Op::Call(Function::ORDINAL_IS_VALID);

/// An ordinal, taken apart both ways.
struct Parts {
    is_finite: Term,
    value: Term,
    exponent: Term,
    coefficient: Term,
    rest: Term,
}

impl Theory {
    pub(crate) fn define_ordinals(&mut self) -> Result<()> {
        let datatype = self.declare_datatype("Ordinal.t", 0)?;
        let ordinal = self.make_type(Shape::Data(datatype, Vec::new()))?;
        let variant = |name: &str, types: &[Type]| Variant {
            name: name.into(),
            fields: types.iter().map(|&ty| Field { name: String::new(), ty }).collect(),
        };
        let finite = variant("Ordinal.Int", &[Type::INT]);
        let variants = vec![finite, variant("Ordinal.Cons", &[ordinal, Type::INT, ordinal])];
        self.define_datatypes(vec![DatatypeDefinition { datatype, variants }])?;

        let (a, b) = (self.variable("a", ordinal)?, self.variable("b", ordinal)?);
        let less = self.declare_function("Ordinal.<<", &[a, b], Type::BOOL)?;
        let is_valid = self.declare_function("Ordinal.is_valid", &[a], Type::BOOL)?;
        let (a, b) = (self.ordinal_parts(a)?, self.ordinal_parts(b)?);
        let bodies = [(less, self.ordinal_less(&a, &b)?), (is_valid, self.ordinal_is_valid(&a)?)];
        bodies.into_iter().try_for_each(|(function, body)| {
            self.install(vec![Definition { function, body, measure: vec![] }], Termination::BuiltIn)
        })
    }

    fn ordinal_parts(&mut self, ordinal: Term) -> Result<Parts> {
        Ok(Parts {
            is_finite: self.formula(Op::Test(INT), &[ordinal])?,
            value: self.term(Op::Select(INT, 0), &[ordinal], Type::INT)?,
            exponent: self.term(Op::Select(CONS, 0), &[ordinal], Type::ORDINAL)?,
            coefficient: self.term(Op::Select(CONS, 1), &[ordinal], Type::INT)?,
            rest: self.term(Op::Select(CONS, 2), &[ordinal], Type::ORDINAL)?,
        })
    }

    /// Finite ordinals by value and below all others, which compare lexicographically.
    fn ordinal_less(&mut self, a: &Parts, b: &Parts) -> Result<Term> {
        let mut infinite = self.formula(LESS, &[a.rest, b.rest])?;
        let earlier =
            [(Op::Less, [a.coefficient, b.coefficient]), (LESS, [a.exponent, b.exponent])];
        for (less, pair) in earlier {
            let (same, less) = (self.formula(Op::Equal, &pair)?, self.formula(less, &pair)?);
            infinite = self.formula(Op::If, &[same, infinite, less])?;
        }
        let by_value = self.formula(Op::Less, &[a.value, b.value])?;
        let if_finite = self.formula(Op::If, &[b.is_finite, by_value, Term::TRUE])?;
        let otherwise = self.formula(Op::If, &[b.is_finite, Term::FALSE, infinite])?;
        self.formula(Op::If, &[a.is_finite, if_finite, otherwise])
    }

    /// A natural number, or a positive multiple of a positive power above all that follow it.
    fn ordinal_is_valid(&mut self, a: &Parts) -> Result<Term> {
        let (zero, rest) = (self.integer(0)?, self.ordinal_parts(a.rest)?);
        let least = self.term(Op::Construct(INT), &[zero], Type::ORDINAL)?;
        let descending = self.formula(LESS, &[rest.exponent, a.exponent])?;
        let conditions = [
            self.formula(IS_VALID, &[a.exponent])?,
            self.formula(LESS, &[least, a.exponent])?,
            self.formula(Op::Less, &[zero, a.coefficient])?,
            self.formula(IS_VALID, &[a.rest])?,
            self.formula(Op::Or, &[rest.is_finite, descending])?,
        ];
        let infinite = self.formula(Op::And, &conditions)?;
        let natural = self.formula(Op::LessEqual, &[zero, a.value])?;
        self.formula(Op::If, &[a.is_finite, natural, infinite])
    }
}
