//! Where a phrase ends and what it binds, from its tokens alone. A program may be any OCaml, and
//! what it swallowed or bound unseen would make the logic speak of other code than runs.

use super::Parser;
use crate::iml::syntax::ast::{Name, Namespace};
use crate::iml::syntax::lexer::Kind;

/// What the tokens since the start of a phrase have left open.
#[derive(Default)]
pub(super) struct Nesting {
    brackets: usize,
    /// Those that await their `in`.
    lets: usize,
    in_item_attribute: bool,
    after_item_attribute: bool,
}

impl Nesting {
    pub(super) fn is_closed(&self) -> bool {
        self.brackets == 0 && self.lets == 0
    }

    /// Takes in the text of the next token, which is not the phrase's own `let`.
    pub(super) fn pass(&mut self, text: &str) {
        self.after_item_attribute = false;
        if opens(text) {
            self.in_item_attribute |= self.brackets == 0 && text == "[@@";
            self.brackets += 1;
        } else if closes(text) {
            self.brackets = self.brackets.saturating_sub(1);
            if self.brackets == 0 {
                self.after_item_attribute = std::mem::take(&mut self.in_item_attribute);
            }
        } else if self.brackets == 0 && text == "in" {
            self.lets = self.lets.saturating_sub(1);
        } else if self.brackets == 0 && is_let(text) {
            self.lets += 1;
        }
    }
}

fn opens(text: &str) -> bool {
    text.starts_with('[') || matches!(text, "(" | "{" | "begin" | "struct" | "sig" | "object")
}

fn closes(text: &str) -> bool {
    matches!(text, ")" | "]" | "|]" | "}" | "end")
}

/// `let`, or a binding operator such as `let*`.
fn is_let(text: &str) -> bool {
    let is_word = |next: char| next.is_ascii_alphanumeric() || next == '_' || next == '\'';
    text.strip_prefix("let").is_some_and(|rest| !rest.starts_with(is_word))
}

impl Parser<'_> {
    /// Whether the grammar ends the phrase before the cursor, however the text is laid out.
    pub(super) fn is_past_phrase(&self, nesting: &Nesting) -> bool {
        let is_attributed =
            nesting.after_item_attribute && !matches!(self.peek(0), "[@@" | "and" | "in");
        is_attributed || (nesting.is_closed() && self.at_new_phrase())
    }

    /// At words that cannot continue an expression, a type or a module, unless inside a `struct`.
    pub(super) fn at_new_phrase(&self) -> bool {
        let previous = self.tokens[self.position.saturating_sub(1)];
        let is_complete = match previous.kind {
            Kind::Reserved => {
                let text = self.text_of(previous);
                closes(text) || matches!(text, "done" | "true" | "false" | "_" | "..")
            }
            Kind::Operator | Kind::BindingOperator | Kind::Label => false,
            _ => true,
        };
        let may_follow = is_complete || matches!(self.text_of(previous), ";" | ">");
        match self.peek(0) {
            "[@@@" => true,
            // Any other word after `#` may be a method.
            "#" => matches!(self.peek(1), "logic" | "program" | "use" | "mod_use" | "import"),
            "let" => is_complete,
            "type" | "module" | "open" | "include" | "external" | "exception" => may_follow,
            "theorem" | "lemma" | "axiom" => {
                let is_named = self.token(1).kind == Kind::Lower;
                may_follow && (is_named || matches!(self.peek(1), "_" | "(" | "[@" | "["))
            }
            "verify" | "instance" => may_follow && self.token(0).starts_line,
            _ => false,
        }
    }

    /// The names that the phrase from `start` to the cursor sets out to bind.
    pub(super) fn intended_names(&self, start: usize) -> Vec<(Namespace, Name)> {
        let words = self.tokens[start..self.position].iter().map(|&it| (it.kind, self.text_of(it)));
        let words: Vec<Word> = words.collect();
        let namespace = match words[..] {
            [(_, "let"), (_, "open" | "module" | "exception"), ..] => return Vec::new(),
            [(_, "let" | "theorem" | "lemma" | "axiom" | "external"), ..] => Namespace::Value,
            [(_, "type"), ..] => Namespace::Type,
            [(_, "module"), ..] => Namespace::Module,
            _ => return Vec::new(),
        };
        let (mut names, mut nesting) = (Vec::new(), Nesting::default());
        let mut header = Some(Vec::new());
        for (position, &word) in words.iter().enumerate().skip(1) {
            match (word.1, &mut header) {
                ("=", Some(finished)) if nesting.is_closed() => {
                    names.extend(header_names(namespace, finished));
                    header = None;
                }
                ("and", unfinished) if nesting.is_closed() => {
                    names.extend(header_names(namespace, unfinished.as_deref().unwrap_or(&[])));
                    let is_constraint =
                        matches!(words.get(position + 1), Some((_, "type" | "module")));
                    header = (!is_constraint).then(Vec::new);
                }
                (_, Some(header)) => header.push(word),
                (_, None) => {}
            }
            nesting.pass(word.1);
        }
        names.extend(header_names(namespace, &header.unwrap_or_default()));
        names.into_iter().map(|name| (namespace, name.into())).collect()
    }
}

type Word<'a> = (Kind, &'a str);

/// The names that are bound by what stands between `let`, `type`, `module` or `and`, and `=`.
fn header_names<'a>(namespace: Namespace, header: &[Word<'a>]) -> Vec<&'a str> {
    let header = without_attributes(header);
    let header = match &header[..] {
        [(_, "%"), _, rest @ ..] => rest,
        all => all,
    };
    let header = header.strip_prefix(&[(Kind::Reserved, "rec")]).unwrap_or(header);
    let first = |kind| header.iter().filter(|it| it.0 == kind).take(1).map(|it| it.1).collect();
    let (name, rest) = match (namespace, header) {
        (Namespace::Type, _) => return first(Kind::Lower),
        (Namespace::Module, _) => return first(Kind::Upper),
        (_, [(Kind::Lower, name), rest @ ..])
        | (_, [(_, "("), (Kind::Operator | Kind::BindingOperator, name), (_, ")"), rest @ ..])
        // The oldest dialect writes `theorem[rw] name`.
        | (_, [(_, "["), _, (_, "]"), (Kind::Lower, name), rest @ ..]) => (*name, rest),
        _ => return pattern_names(header),
    };
    match rest {
        [(_, "," | "::" | "|" | "as"), ..] => pattern_names(header),
        // What follows is parameters or a type.
        _ => vec![name],
    }
}

fn without_attributes<'a>(words: &[Word<'a>]) -> Vec<Word<'a>> {
    let (mut kept, mut attribute) = (Vec::new(), Nesting::default());
    for &word in words {
        if attribute.brackets > 0 || word.1 == "[@" {
            attribute.pass(word.1);
        } else {
            kept.push(word);
        }
    }
    kept
}

fn pattern_names<'a>(pattern: &[Word<'a>]) -> Vec<&'a str> {
    let (mut names, mut nesting) = (Vec::new(), Nesting::default());
    // Inside a type, how many brackets were open at its `:`.
    let mut annotation = None;
    for (position, &(kind, text)) in pattern.iter().enumerate() {
        let previous = pattern[..position].last().map(|it| it.1);
        let next = pattern.get(position + 1).map(|it| it.1);
        let is_name = match kind {
            Kind::Lower => next != Some("=") && !matches!(previous, Some("`" | "#")),
            Kind::Operator | Kind::BindingOperator => (previous, next) == (Some("("), Some(")")),
            _ => false,
        };
        if annotation == Some(nesting.brackets) && (closes(text) || matches!(text, ";" | "=")) {
            annotation = None;
        } else if annotation.is_none() && text == ":" {
            annotation = Some(nesting.brackets);
        } else if annotation.is_none() && is_name {
            names.push(text);
        }
        nesting.pass(text);
    }
    names
}
