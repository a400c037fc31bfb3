//! Literals. IML's numbers are Zarith's, and its characters are not OCaml's.

use crate::words::Word;
use certes_frontend::iml::syntax::ast::{ExprKind, ItemKind, Literal};
use certes_frontend::iml::syntax::{Kind, parse};

/// How the literals of a phrase are read and written.
#[derive(Clone, Copy)]
pub struct Dialect {
    /// In a program `1i` is a machine integer, and `1.5p` OCaml's float.
    pub is_program: bool,
    pub has_native_characters: bool,
    /// What leads to Zarith's `Z` and `Q`: nothing, unless the model has modules of those names.
    pub zarith: &'static str,
}

pub enum Translation {
    /// A literal of OCaml's, which may stand in a pattern.
    Native(String),
    /// An expression, and the function that compares its type.
    Computed { expression: String, equal: String },
}

impl Dialect {
    pub fn translate(self, word: &Word) -> Option<Translation> {
        let (text, zarith) = (&word.text, self.zarith);
        let computed =
            |expression, equal: String| Some(Translation::Computed { expression, equal });
        match word.kind {
            Kind::Char if !self.has_native_characters => {
                computed(format!("(Certes.character {text})"), "Certes.same".into())
            }
            Kind::QuotedString if text.starts_with("{l|") => {
                computed(format!("(Certes.string_to_list {text})"), "Certes.same".into())
            }
            Kind::Number if self.is_program && text.ends_with(['i', 'p']) => {
                let digits = &text[..text.len() - 1];
                let native =
                    if digits.starts_with('-') { format!("({digits})") } else { digits.into() };
                Some(Translation::Native(native))
            }
            Kind::Number if self.is_program && text.ends_with(['l', 'L', 'n']) => None,
            Kind::Number => match number(text)? {
                Literal::Int(integer) => {
                    // OCaml's own integers may have only 31 bits.
                    let expression = match i32::try_from(&integer) {
                        Ok(small @ 0..0x4000_0000) => format!("({zarith}Z.of_int {small})"),
                        Ok(small @ -0x4000_0000..0) => format!("({zarith}Z.of_int ({small}))"),
                        _ => format!("({zarith}Z.of_string \"{integer}\")"),
                    };
                    computed(expression, format!("{zarith}Z.equal"))
                }
                Literal::Real(real) => computed(
                    format!("({zarith}Q.of_string \"{real}\")"),
                    format!("{zarith}Q.equal"),
                ),
                Literal::Word(word, number) => {
                    // An unsigned word is the signed one with its bits, or else a small integer.
                    let native = match word.width {
                        32 => format!("({}l)", word.to_signed(&word.wrap(&number))),
                        64 => format!("({}L)", word.to_signed(&word.wrap(&number))),
                        _ => number.to_string(),
                    };
                    Some(Translation::Native(native))
                }
                Literal::Float(_) => {
                    let digits = &text[..text.len() - 1];
                    let code = format!("Certes.float_code (float_of_string \"{digits}\")");
                    computed(format!("(Prelude.Float.Code ({code}))"), "Certes.same".into())
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// Rewrites the literals that patterns have left.
    pub fn rewrite(self, words: &mut [Word]) {
        for word in words {
            if let Some(
                Translation::Native(text) | Translation::Computed { expression: text, .. },
            ) = self.translate(word)
            {
                word.replace(text);
            }
        }
    }
}

fn number(text: &str) -> Option<Literal> {
    match parse(text).pop()?.kind {
        ItemKind::Eval(expression) => match expression.kind {
            ExprKind::Literal(literal) => Some(literal),
            _ => None,
        },
        _ => None,
    }
}

/// Makes a sign part of its number, as OCaml does: `-1.5` is a real, although `-` is for integers.
pub fn attach_signs(words: &mut Vec<Word>) {
    for position in (1..words.len()).rev() {
        let is_unary = position == 1 || !words[position - 2].ends_operand();
        let is_sign = matches!(&*words[position - 1].text, "-" | "-.");
        if words.get(position).is_some_and(|word| word.kind == Kind::Number) && is_sign && is_unary
        {
            let (number, sign) = (words.remove(position), &mut words[position - 1]);
            (sign.text, sign.after, sign.kind) =
                (format!("-{}", number.text), number.after, Kind::Number);
        }
    }
}
