//! The S-expressions in which proofs are written by hand.

use std::iter::Peekable;

#[derive(Clone, Debug)]
pub enum Form {
    Word(String),
    List(Vec<Form>),
}

/// A `;` starts a comment.
pub fn parse(text: &str) -> Vec<Form> {
    let code: Vec<_> = text.lines().map(|line| line.split(';').next().unwrap()).collect();
    let code = code.join(" ").replace('(', " ( ").replace(')', " ) ") + " )";
    let mut words = code.split_whitespace().peekable();
    let forms = list(&mut words);
    assert_eq!(words.next(), None, "a parenthesis closes too early, after {:?}", forms.last());
    forms
}

fn list<'a>(words: &mut Peekable<impl Iterator<Item = &'a str>>) -> Vec<Form> {
    let mut forms = Vec::new();
    loop {
        forms.push(match words.next().expect("a parenthesis is not closed") {
            ")" => return forms,
            "(" => Form::List(list(words)),
            word => Form::Word(word.into()),
        });
    }
}

impl Form {
    pub fn word(&self) -> &str {
        let Self::Word(word) = self else { panic!("{self:?} is not a word") };
        word
    }

    pub fn list(&self) -> &[Form] {
        let Self::List(forms) = self else { panic!("{self:?} is not a list") };
        forms
    }

    /// The head and the rest of a list. A word is its own head.
    pub fn split(&self) -> (&str, &[Form]) {
        match self {
            Self::Word(word) => (word, &[]),
            Self::List(forms) => (forms[0].word(), &forms[1..]),
        }
    }

    pub fn number(&self) -> u32 {
        self.word().parse().unwrap_or_else(|_| panic!("{self:?} is not a number"))
    }
}

/// The name that a word puts in the certificate. `f~2` is a second `f`, and `\1b\` is U+001B.
pub fn name(word: &str) -> String {
    let pieces = word.split('~').next().unwrap().split('\\').enumerate();
    let character = |code| char::from_u32(u32::from_str_radix(code, 16).unwrap()).unwrap();
    pieces
        .map(|(at, piece)| if at % 2 == 0 { piece.into() } else { character(piece).to_string() })
        .collect()
}

/// Each word is a byte in hexadecimal.
pub fn bytes(forms: &[Form]) -> Vec<u8> {
    forms.iter().map(|form| u8::from_str_radix(form.word(), 16).unwrap()).collect()
}
