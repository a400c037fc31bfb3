//! The kernel's operators, as the prelude names them with `external`.

use certes_kernel::{Function, Op, Result, Term, Theory, Type};

use super::rewrite::select;
use crate::iml::check::typed::{Kind, Typed};
use crate::iml::environment::{Builtins, first_constructor};
use crate::iml::error::{self, Error};
use crate::iml::scope::Meaning;
use crate::iml::syntax::ast::Literal;
use crate::iml::syntax::{spelled_number, spelled_word};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Primitive {
    Unary(Op),
    Binary(Op),
    /// `a > b` is `b < a`.
    Swapped(Op),
    NotEqual,
    Implies,
    /// `Z.of_string` and its like, which only a string literal can follow.
    Numeral,
}

impl Primitive {
    pub fn named(name: &str, builtins: Builtins) -> Option<Primitive> {
        use Primitive::{Binary, Swapped, Unary};
        let string = first_constructor(builtins.string);
        Some(match name {
            "not" => Unary(Op::Not),
            "and" => Binary(Op::And),
            "or" => Binary(Op::Or),
            "implies" => Primitive::Implies,
            "equal" => Binary(Op::Equal),
            "not_equal" => Primitive::NotEqual,
            "add" => Binary(Op::Add),
            "subtract" => Binary(Op::Subtract),
            "multiply" => Binary(Op::Multiply),
            "divide" => Binary(Op::Divide),
            "modulo" => Binary(Op::Modulo),
            "negate" => Unary(Op::Negate),
            "less" => Binary(Op::Less),
            "less_equal" => Binary(Op::LessEqual),
            "greater" => Swapped(Op::Less),
            "greater_equal" => Swapped(Op::LessEqual),
            "to_real" => Unary(Op::ToReal),
            "floor" => Unary(Op::Floor),
            "int_literal" | "real_literal" | "word_literal" => Primitive::Numeral,
            "head" => Unary(Op::Select(builtins.cons(), 0)),
            "tail" => Unary(Op::Select(builtins.cons(), 1)),
            "string_of_list" => Unary(Op::Construct(string)),
            "string_to_list" => Unary(Op::Select(string, 0)),
            "ordinal_less" => Binary(Op::Call(Function::ORDINAL_LESS)),
            "ordinal_is_valid" => Unary(Op::Call(Function::ORDINAL_IS_VALID)),
            _ => return None,
        })
    }

    pub fn arity(self) -> usize {
        if matches!(self, Primitive::Unary(_) | Primitive::Numeral) { 1 } else { 2 }
    }

    pub(super) fn build(self, theory: &mut Theory, arguments: &[Term], ty: Type) -> Result<Term> {
        match self {
            Primitive::Unary(Op::Select(of, field)) => select(theory, of, field, arguments[0]),
            Primitive::Unary(op) | Primitive::Binary(op) => theory.term(op, arguments, ty),
            Primitive::Swapped(op) => theory.term(op, &[arguments[1], arguments[0]], ty),
            Primitive::Numeral => Err(certes_kernel::Error::IllTyped),
            Primitive::NotEqual => {
                let equal = theory.term(Op::Equal, arguments, ty)?;
                theory.term(Op::Not, &[equal], ty)
            }
            Primitive::Implies => {
                let denied = theory.term(Op::Not, &arguments[..1], ty)?;
                theory.term(Op::Or, &[denied, arguments[1]], ty)
            }
        }
    }
}

/// `Op::And` or `Op::Or`, if this is a use of one on two operands.
pub(super) fn connective(function: &Typed, arguments: &[Typed]) -> Option<Op> {
    let (Kind::Global(value), [_, _]) = (&function.kind, arguments) else { return None };
    match value.meaning {
        Meaning::Primitive(Primitive::Binary(op @ (Op::And | Op::Or))) => Some(op),
        _ => None,
    }
}

/// The operators and the operands of a chain `a && b && c`, which becomes one term.
pub(super) fn chain<'t>(
    op: Op,
    first: &'t Typed,
    mut pair: &'t [Typed],
) -> (Vec<&'t Typed>, Vec<&'t Typed>) {
    let (mut operators, mut operands) = (vec![first], vec![&pair[0]]);
    while let Kind::Apply(function, arguments) = &pair[1].kind
        && connective(function, arguments) == Some(op)
    {
        pair = arguments;
        operators.push(function);
        operands.push(&pair[0]);
    }
    operands.push(&pair[1]);
    (operators, operands)
}

/// The number that `Z.of_string "12"` or `Q.of_string "1/2"` spells, if this is a use of either.
pub(super) fn numeral(
    theory: &Theory,
    function: &Typed,
    arguments: &[Typed],
    ty: Type,
) -> Option<error::Result<Literal>> {
    let Kind::Global(value) = &function.kind else { return None };
    if !matches!(value.meaning, Meaning::Primitive(Primitive::Numeral)) {
        return None;
    }
    Some(match arguments {
        [Typed { kind: Kind::Literal(Literal::String(text)), span, .. }] => {
            let text = String::from_utf8_lossy(text);
            match certes_base::words::of_type(theory, ty) {
                Some(word) => spelled_word(&text, word, *span),
                None => spelled_number(&text, ty == Type::REAL, *span),
            }
        }
        _ => Err(Error::new(function.span, format!("`{}` takes only a literal", value.name))
            .help("to read any string, use `String.to_int`, which returns an option")),
    })
}
