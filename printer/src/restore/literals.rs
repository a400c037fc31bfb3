//! Numbers, characters and strings.

use crate::syntax::{Form, Level};
use certes_base::names;
use certes_kernel::{Number, Op, Term, Theory, Type};

/// A real with more decimal places is written as a quotient.
const MAX_PLACES: usize = 24;

pub fn number(theory: &Theory, term: Term) -> Form {
    let value = theory.number(term).cloned().unwrap_or_default();
    let (sign, level) = if value < Number::ZERO { ("-", Level::Sign) } else { ("", Level::Atom) };
    if theory.type_of(term) == Type::INT {
        return Form::Text(value.numerator().to_string(), level);
    }
    let shifted = |places| value.clone().max(-&value) * Number::from(10u128.pow(places as u32));
    let Some(places) = (1..=MAX_PLACES).find(|&places| shifted(places).denominator().is_one())
    else {
        let quotient = format!("{}.0 /. {}.0", value.numerator(), value.denominator());
        return Form::Text(quotient, Level::Product);
    };
    let mut digits = format!("{:0>1$}", shifted(places).numerator().to_string(), places + 1);
    digits.insert(digits.len() - places, '.');
    Form::Text(format!("{sign}{digits}"), level)
}

/// The term's arguments, if the constructor of that name builds it.
pub fn built_by<'a>(theory: &'a Theory, term: Term, name: &str) -> Option<&'a [Term]> {
    match theory.op(term) {
        Op::Construct(constructor) if theory.variant(constructor)?.name == name => {
            Some(theory.args(term))
        }
        _ => None,
    }
}

/// The elements at the front of a list, and what follows them unless that is `[]`.
pub fn elements(theory: &Theory, list: Term) -> (Vec<Term>, Option<Term>) {
    let (mut elements, mut rest) = (Vec::new(), list);
    while let Some(&[head, tail]) = built_by(theory, rest, names::CONS) {
        elements.push(head);
        rest = tail;
    }
    (elements, Some(rest).filter(|&rest| built_by(theory, rest, names::NIL).is_none()))
}

pub fn character(theory: &Theory, term: Term) -> Option<String> {
    quoted(theory, &[term], '\'')
}

pub fn string(theory: &Theory, characters: Term) -> Option<String> {
    match elements(theory, characters) {
        (characters, None) => quoted(theory, &characters, '"'),
        _ => None,
    }
}

/// None unless every bit of every character is known.
fn quoted(theory: &Theory, characters: &[Term], quote: char) -> Option<String> {
    let mut text = String::from(quote);
    for &character in characters {
        let mut byte = 0u8;
        for &bit in built_by(theory, character, names::CHARACTER)? {
            let Op::Bool(is_set) = theory.op(bit) else { return None };
            byte = byte << 1 | u8::from(is_set);
        }
        match char::from(byte) {
            special if special == quote || special == '\\' => text.extend(['\\', special]),
            plain @ ' '..='~' => text.push(plain),
            _ => text += &format!("\\{byte:03}"),
        }
    }
    text.push(quote);
    Some(text)
}
