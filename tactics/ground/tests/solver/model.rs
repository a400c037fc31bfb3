//! Builds a model from an assignment, and evaluates in it without help from the solver.

use certes_ground::Assignment;
use certes_kernel::*;
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Value {
    Bool(bool),
    Number(Number),
    Built(Constructor, Vec<Value>),
    /// Unlike any other value.
    Fresh(Term),
}

pub struct Model<'a> {
    theory: &'a Theory,
    assignment: &'a Assignment,
    /// Uninterpreted functions, wrong selectors and division by zero.
    tables: BTreeMap<(Op, Type, Vec<Value>), Value>,
    values: BTreeMap<Term, Value>,
}

impl<'a> Model<'a> {
    pub fn new(theory: &'a Theory, assignment: &'a Assignment) -> Self {
        let mut model =
            Self { theory, assignment, tables: BTreeMap::new(), values: BTreeMap::new() };
        for term in assignment.terms() {
            let Node { op, args, ty } = theory.node(term);
            let args = args.iter().map(|&arg| model.assigned(arg)).collect::<Option<Vec<_>>>();
            if let Some((args, value)) = args.zip(model.assigned(term)) {
                model.tables.entry((*op, *ty, args)).or_insert(value);
            }
        }
        model
    }

    fn assigned(&self, term: Term) -> Option<Value> {
        let ty = self.theory.type_of(term);
        if ty == Type::BOOL {
            return self.assignment.truth(self.theory.literal(term)).map(Value::Bool);
        } else if ty.is_numeric() {
            let number = self.assignment.number(term)?;
            assert!(ty == Type::REAL || number.denominator().is_one(), "{number} is no integer");
            return Some(Value::Number(number));
        }
        let Some(built) = self.assignment.constructor(term) else {
            return self.assignment.representative(term).map(Value::Fresh);
        };
        let Op::Construct(constructor) = self.theory.op(built) else { unreachable!() };
        let fields = self.theory.args(built).iter().map(|&field| self.assigned(field));
        Some(Value::Built(constructor, fields.collect::<Option<_>>()?))
    }

    pub fn satisfies(&mut self, literal: Literal) -> bool {
        self.evaluate(literal.atom()) == Value::Bool(literal.is_positive())
    }

    fn evaluate(&mut self, term: Term) -> Value {
        if let Some(value) = self.values.get(&term) {
            return value.clone();
        }
        let Node { op, args, ty } = self.theory.node(term);
        let args: Vec<_> = args.iter().map(|&arg| self.evaluate(arg)).collect();
        let value = match self.theory.number(term) {
            Some(number) => Some(Value::Number(number.clone())),
            None if matches!(op, Op::Variable(_)) => self.assigned(term),
            None => interpret(*op, *ty, &args),
        };
        let value = value.or_else(|| self.tables.get(&(*op, *ty, args)).cloned());
        // What the solver never met cannot matter.
        let value = value.unwrap_or(match *ty {
            Type::BOOL => Value::Bool(false),
            Type::INT | Type::REAL => Value::Number(Number::ZERO),
            _ => Value::Fresh(Term::TRUE),
        });
        self.values.insert(term, value.clone());
        value
    }
}

fn interpret(op: Op, ty: Type, args: &[Value]) -> Option<Value> {
    use Value::{Bool, Built};
    let numbers = args.iter().filter_map(|arg| match arg {
        Value::Number(number) => Some(number),
        _ => None,
    });
    let numbers: Vec<_> = numbers.collect();
    let quotient = |a: &Number, b: &Number| -> Number {
        if *b > Number::ZERO { (a / b).floor().into() } else { (a / b).ceil().into() }
    };
    Some(match (op, args) {
        (Op::Bool(value), _) => Bool(value),
        (Op::Not, [a]) => Bool(*a == Bool(false)),
        (Op::And, _) => Bool(!args.contains(&Bool(false))),
        (Op::Or, _) => Bool(args.contains(&Bool(true))),
        (Op::Equal, [a, b]) => Bool(a == b),
        (Op::Less, [a, b]) => Bool(a < b),
        (Op::LessEqual, [a, b]) => Bool(a <= b),
        (Op::If, [condition, a, b]) => (if *condition == Bool(true) { a } else { b }).clone(),
        (Op::Construct(constructor), _) => Built(constructor, args.to_vec()),
        (Op::Test(c), [Built(d, _)]) => Bool(c == *d),
        (Op::Select(c, field), [Built(d, fields)]) if c == *d => fields[field as usize].clone(),
        _ => Value::Number(match (op, &numbers[..]) {
            (Op::Add, _) => numbers.iter().fold(Number::ZERO, |sum, &next| sum + next),
            (Op::Multiply, _) => numbers.iter().fold(Number::ONE, |product, &next| product * next),
            (Op::Subtract, &[a, b]) => a - b,
            (Op::Negate, &[a]) => -a,
            (Op::Divide | Op::Modulo, &[_, b]) if b.is_zero() => return None,
            (Op::Divide, &[a, b]) if ty == Type::REAL => a / b,
            (Op::Divide, &[a, b]) => quotient(a, b),
            (Op::Modulo, &[a, b]) => a - b * quotient(a, b),
            (Op::ToReal, &[a]) => a.clone(),
            (Op::Floor, &[a]) => a.floor().into(),
            _ => return None,
        }),
    })
}
