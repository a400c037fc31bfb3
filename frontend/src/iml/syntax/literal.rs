//! The values of literal tokens, and what to say about text that is no token.

use certes_base::words::Word;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::ast::Literal;
use super::lexer::{Fault, Kind};
use crate::iml::error::{Cause, Error, Result, Span};
use crate::iml::limits;

pub fn value(kind: Kind, text: &str, span: Span) -> Result<Literal> {
    match kind {
        Kind::Number => signed_number(text, false, span),
        Kind::Char => Ok(Literal::Char(unescape(&text[1..text.len() - 1], span)?[0])),
        Kind::QuotedString => {
            let opening = text.find('|').map_or(0, |bar| bar + 1);
            let bytes = text.as_bytes()[opening..text.len() - opening].to_vec();
            let is_list = text.starts_with("{l|");
            Ok(if is_list { Literal::Characters(bytes) } else { Literal::String(bytes) })
        }
        _ => Ok(Literal::String(unescape(&text[1..text.len() - 1], span)?)),
    }
}

/// A number token, and whether a minus sign stands before it.
pub fn signed_number(text: &str, is_negative: bool, span: Span) -> Result<Literal> {
    match word_suffix(text) {
        Some((digits, word)) => word_of(word, digits, is_negative, span),
        None => number(text, span).map(|it| if is_negative { negated(it) } else { it }),
    }
}

/// The digits of a word's literal, and its type.
pub fn word_suffix(text: &str) -> Option<(&str, Word)> {
    Word::IN_IML.into_iter().find_map(|word| Some((text.strip_suffix(word.suffix()?)?, word)))
}

/// As in OCaml, a signed literal that is not decimal may spell out all its bits: `0xFFFF_FFFFl` is -1.
fn word_of(word: Word, digits: &str, is_negative: bool, span: Span) -> Result<Literal> {
    let is_plain = digits.starts_with(|first: char| first.is_ascii_digit())
        && !digits.ends_with(['i', 'n', 'z', 'I', 'N', 'Z']);
    let (true, Literal::Int(magnitude)) = (is_plain, number(digits, span)?) else {
        return Err(Error::new(span, "this is not a well-formed number"));
    };
    let is_decimal = digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'_');
    let is_pattern = word.signed && !is_decimal && magnitude < word.modulus();
    let written = if is_negative { -magnitude } else { magnitude };
    let meant = word.read(&word.wrap(&written));
    if meant == written || is_pattern {
        return Ok(Literal::Word(word, meant));
    }
    let least = if word.signed { -(word.modulus() >> 1) } else { IBig::ZERO };
    let (greatest, module) = (&least + word.modulus() - 1, word.iml_module().unwrap_or_default());
    Err(Error::new(span, format!("this number does not fit the type {}", word.type_name()))
        .help(format!("it goes from {least} to {greatest}; `{module}.of_int` wraps around")))
}

/// The word that `Int32.of_string` reads.
pub fn spelled_word(text: &str, word: Word, span: Span) -> Result<Literal> {
    word_of(word, text.strip_prefix(['-', '+']).unwrap_or(text), text.starts_with('-'), span)
}

fn number(text: &str, span: Span) -> Result<Literal> {
    let too_large = || Error::limit(span, "digits in a number", limits::DIGITS);
    let malformed = || Error::new(span, "this is not a well-formed number");
    if text.len() > limits::DIGITS {
        return Err(too_large());
    }
    let text = text.replace('_', "").to_ascii_lowercase();
    let (radix, digits) = match text.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0o", digits)) => (8, digits),
        Some(("0b", digits)) => (2, digits),
        _ => (10, text.as_str()),
    };
    // Machine integers (`1i`, `1n`) are read as plain ones.
    if let Ok(integer) = IBig::from_str_radix(digits.trim_end_matches(['i', 'n', 'z']), radix) {
        return Ok(Literal::Int(integer));
    }
    if let Some(float) = text.strip_suffix('p') {
        return float
            .parse()
            .map(|float: f64| Literal::Float(float.to_bits()))
            .map_err(|_| malformed());
    }
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits: IBig = format!("{whole}{fraction}").parse().map_err(|_| malformed())?;
    let exponent = exponent.parse::<IBig>().map_err(|_| malformed())? - fraction.len();
    let exponent = isize::try_from(exponent).map_err(|_| too_large())?;
    if exponent.unsigned_abs() > limits::DIGITS {
        return Err(too_large());
    }
    let scale = UBig::from(10u8).pow(exponent.unsigned_abs());
    Ok(Literal::Real(if exponent < 0 {
        RBig::from_parts(digits, scale)
    } else {
        RBig::from(digits * scale)
    }))
}

/// A number as Zarith reads it from a string: with a sign, and for a real perhaps as a fraction.
pub fn spelled_number(text: &str, is_real: bool, span: Span) -> Result<Literal> {
    let malformed = || {
        let example =
            if is_real { "a real, such as \"-1/2\"" } else { "an integer, such as \"-12\"" };
        Error::new(span, format!("this string does not spell {example}"))
    };
    let signed = |text: &str| {
        let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
        if !digits.starts_with(|first: char| first.is_ascii_digit())
            || digits.ends_with(['i', 'n', 'z', 'I', 'N', 'Z'])
        {
            return Err(malformed());
        }
        let magnitude = number(digits, span)?;
        Ok(if text.starts_with('-') { negated(magnitude) } else { magnitude })
    };
    match text.split_once('/') {
        Some((above, below)) => match (signed(above)?, signed(below)?) {
            (Literal::Int(above), Literal::Int(below)) if is_real && !below.is_zero() => {
                Ok(Literal::Real(RBig::from_parts_signed(above, below)))
            }
            _ => Err(malformed()),
        },
        None => match (signed(text)?, is_real) {
            (Literal::Int(integer), true) => Ok(Literal::Real(integer.into())),
            (number @ Literal::Int(_), false) | (number @ Literal::Real(_), true) => Ok(number),
            _ => Err(malformed()),
        },
    }
}

fn negated(number: Literal) -> Literal {
    match number {
        Literal::Int(integer) => Literal::Int(-integer),
        Literal::Real(real) => Literal::Real(-real),
        Literal::Float(bits) => Literal::Float((-f64::from_bits(bits)).to_bits()),
        other => other,
    }
}

fn unescape(text: &str, span: Span) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(text.len());
    let mut rest = text;
    while let Some((plain, escaped)) = rest.split_once('\\') {
        bytes.extend(plain.bytes());
        let length = escape(escaped, &mut bytes).ok_or_else(|| {
            Error::new(span, "this literal has an invalid escape sequence")
                .help("the escapes are \\n \\t \\r \\b \\\\ \\\" \\' \\ddd \\xhh and \\u{h}")
        })?;
        rest = &escaped[length..];
    }
    bytes.extend(rest.bytes());
    Ok(bytes)
}

/// Appends the bytes of the escape sequence that `text` starts with, and gives its length.
fn escape(text: &str, bytes: &mut Vec<u8>) -> Option<usize> {
    let (byte, length) = match text.bytes().next()? {
        b'n' => (b'\n', 1),
        b't' => (b'\t', 1),
        b'r' => (b'\r', 1),
        b'b' => (8, 1),
        byte @ (b'\\' | b'"' | b'\'' | b' ') => (byte, 1),
        b'0'..=b'9' => (text.get(..3)?.parse().ok()?, 3),
        b'x' => (u8::from_str_radix(text.get(1..3)?, 16).ok()?, 3),
        b'o' => (u8::from_str_radix(text.get(1..4)?, 8).ok()?, 4),
        b'\n' => return Some(text.len() - text[1..].trim_start_matches([' ', '\t']).len()),
        b'u' => {
            let (digits, _) = text.strip_prefix("u{")?.split_once('}')?;
            let character = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
            bytes.extend(character.to_string().bytes());
            return Some(digits.len() + 3);
        }
        _ => return None,
    };
    bytes.push(byte);
    Some(length)
}

/// The error for an invalid token.
pub fn fault(fault: Fault, text: &str, span: Span) -> Error {
    let opening = Span { start: span.start, end: span.start + 1 };
    match fault {
        Fault::OpenComment => Error::new(opening, "this comment is never closed")
            .help("end it with `*)`")
            .because(Cause::EndOfInput),
        Fault::OpenString => Error::new(opening, "this string is never closed"),
        Fault::Character => stray_character(text.chars().next().unwrap_or_default(), span),
    }
}

fn stray_character(character: char, span: Span) -> Error {
    if let Some(error) = Error::mistyped(character, span) {
        return error;
    }
    let (what, help) = match character {
        '≤' | '≥' | '≠' => ("a mathematical sign", "write `<=`, `>=` or `<>`"),
        '→' | '⇒' | '⟹' => ("an arrow", "write `->` in a function, `==>` for implication"),
        '∧' | '∨' | '¬' => ("a logical sign", "write `&&`, `||` or `not`"),
        '∀' | '∃' => {
            ("a quantifier", "a goal's parameters are universal; `instance` finds one")
        }
        '\'' => ("a stray quote", "a character is one byte, as in 'a'; strings take `\"`"),
        _ if character.is_alphabetic() => ("a non-ASCII letter", "names are written in ASCII"),
        _ => ("a character", "it may appear only in comments and strings"),
    };
    Error::character(character, span, what).help(help)
}
