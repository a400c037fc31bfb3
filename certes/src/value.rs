//! The values of counterexamples and instances, as data.

use crate::{Integer, Rational};
use certes_base::names;
use certes_kernel::{Op, Term, Theory, Type};
use certes_printer::show_value;

/// A value is dropped and compared by recursion, on the caller's stack. A list counts as one level.
const MAX_DEPTH: usize = 200;
/// Shared parts are spelt out, so a small term could otherwise give a huge value.
const MAX_PARTS: usize = 1 << 22;

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    Bool(bool),
    Int(Integer),
    Real(Rational),
    Char(u8),
    /// IML's strings are bytes.
    String(Vec<u8>),
    List(Vec<Value>),
    /// With no components, `()`.
    Tuple(Vec<Value>),
    /// Each field with its name.
    Record(Vec<(String, Value)>),
    /// A constructor, such as `Some`, with its arguments.
    Variant(String, Vec<Value>),
    /// As IML: a function, a map, a set, an element of an abstract type, or a part of a value that
    /// is nested over 200 deep.
    Other(String),
}

impl Value {
    pub fn as_bool(&self) -> Option<bool> {
        if let Self::Bool(value) = self { Some(*value) } else { None }
    }

    /// None unless it is an integer that fits.
    pub fn as_i64(&self) -> Option<i64> {
        if let Self::Int(value) = self { value.try_into().ok() } else { None }
    }

    pub fn as_list(&self) -> Option<&[Value]> {
        if let Self::List(elements) = self { Some(elements) } else { None }
    }

    /// A field of a record.
    pub fn field(&self, name: &str) -> Option<&Value> {
        let Self::Record(fields) = self else { return None };
        fields.iter().find(|(field, _)| field == name).map(|(_, value)| value)
    }

    pub(crate) fn of(theory: &Theory, term: Term) -> Self {
        let mut reader = Reader { theory, parts_left: MAX_PARTS };
        reader.value(term, 0).unwrap_or_else(|| Self::Other(show_value(theory, term)))
    }
}

struct Reader<'a> {
    theory: &'a Theory,
    parts_left: usize,
}

impl Reader<'_> {
    /// None once the value has too many parts.
    fn value(&mut self, term: Term, depth: usize) -> Option<Value> {
        self.parts_left = self.parts_left.checked_sub(1)?;
        let theory = self.theory;
        let data = match (theory.op(term), theory.number(term)) {
            (Op::Bool(value), _) => Some(Value::Bool(value)),
            (_, Some(number)) if theory.type_of(term) == Type::INT => {
                Some(Value::Int(number.numerator().clone()))
            }
            (_, Some(number)) => Some(Value::Real(number.clone())),
            (Op::Construct(_), _) if depth < MAX_DEPTH => self.constructed(term, depth + 1),
            _ => None,
        };
        data.or_else(|| {
            let text = (self.parts_left > 0).then(|| show_value(theory, term))?;
            self.parts_left = self.parts_left.saturating_sub(text.len());
            Some(Value::Other(text))
        })
    }

    fn constructed(&mut self, term: Term, depth: usize) -> Option<Value> {
        let theory = self.theory;
        let Op::Construct(constructor) = theory.op(term) else { return None };
        let variant = theory.variant(constructor)?;
        if [names::MAP, names::FINITE_MAP].contains(&&*theory.datatype(constructor.datatype).name) {
            return None;
        } else if [names::NIL, names::CONS].contains(&&*variant.name) {
            return self.list(term, depth);
        }
        let arguments = theory.args(term).iter().map(|&argument| self.value(argument, depth));
        let arguments = arguments.collect::<Option<Vec<_>>>()?;
        Some(match (&*variant.name, &arguments[..]) {
            (names::TUPLE | "()", _) => Value::Tuple(arguments),
            (names::RECORD, _) => Value::Record(
                variant.fields.iter().map(|field| field.name.clone()).zip(arguments).collect(),
            ),
            (names::CHARACTER, bits) => Value::Char(
                bits.iter()
                    .try_fold(0, |code: u8, bit| Some(code << 1 | u8::from(bit.as_bool()?)))?,
            ),
            (names::STRING, [Value::List(characters)]) => {
                let code = |it: &Value| if let Value::Char(code) = it { Some(*code) } else { None };
                Value::String(characters.iter().map(code).collect::<Option<_>>()?)
            }
            (name, _) => Value::Variant(name.into(), arguments),
        })
    }

    fn list(&mut self, mut rest: Term, depth: usize) -> Option<Value> {
        let mut elements = Vec::new();
        loop {
            match (self.theory.op(rest), self.theory.args(rest)) {
                (Op::Construct(_), []) => return Some(Value::List(elements)),
                (Op::Construct(_), &[head, tail]) => {
                    elements.push(self.value(head, depth)?);
                    rest = tail;
                }
                _ => return None,
            }
        }
    }
}
