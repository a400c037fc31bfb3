//! A phrase as a list of tokens that can be edited in place.

use certes_frontend::iml::Span;
use certes_frontend::iml::syntax::{Kind, tokenize};

#[derive(Clone, Debug)]
pub struct Word {
    /// The blanks and comments before it.
    pub gap: String,
    /// What edits have put around it. Later passes look at `text` alone.
    pub before: String,
    pub text: String,
    pub after: String,
    pub kind: Kind,
    pub span: Span,
}

impl Word {
    /// Text that later passes leave alone.
    pub fn replace(&mut self, text: impl Into<String>) {
        (self.text, self.kind) = (text.into(), Kind::QuotedString);
        self.before.push_str(&std::mem::take(&mut self.text));
    }

    pub fn opens(&self) -> bool {
        self.kind == Kind::Reserved
            && (self.text.starts_with(['(', '[', '{']) || self.text == "begin")
    }

    pub fn closes(&self) -> bool {
        self.kind == Kind::Reserved && (self.text.ends_with([')', ']', '}']) || self.text == "end")
    }

    /// Whether an expression can end here, so that a `-` after it is binary.
    pub fn ends_operand(&self) -> bool {
        match self.kind {
            Kind::Reserved => self.closes() || matches!(&*self.text, "true" | "false" | "done"),
            kind => !matches!(kind, Kind::Operator | Kind::BindingOperator | Kind::Label),
        }
    }
}

pub fn split(text: &str, span: Span) -> Vec<Word> {
    let (phrase, mut end) = (&text[span.range()], 0);
    let tokens = tokenize(phrase).into_iter().filter(|token| token.kind != Kind::End);
    let words = tokens.map(|token| {
        let own = token.span.range();
        let gap = phrase[std::mem::replace(&mut end, own.end)..own.start].to_owned();
        let span = Span { start: span.start + token.span.start, end: span.start + token.span.end };
        Word {
            gap,
            before: String::new(),
            text: phrase[own].into(),
            after: String::new(),
            kind: token.kind,
            span,
        }
    });
    words.collect()
}

pub fn join(words: &[Word]) -> String {
    words.iter().flat_map(|word| [&*word.gap, &word.before, &word.text, &word.after]).collect()
}

/// The positions of the words inside a span.
pub fn within(words: &[Word], span: Span) -> std::ops::Range<usize> {
    let start = words.partition_point(|word| word.span.start < span.start);
    start..words.partition_point(|word| word.span.end <= span.end).max(start)
}

/// Puts text around the words of a span, outside whatever is there already.
pub fn surround(words: &mut [Word], span: Span, before: &str, after: &str) {
    let range = within(words, span);
    if !range.is_empty() {
        words[range.start].before.insert_str(0, before);
        words[range.end - 1].after.push_str(after);
    }
}

/// Makes one word of all those in a span.
pub fn collapse(words: &mut Vec<Word>, span: Span, text: &str) {
    let range = within(words, span);
    if !range.is_empty() {
        words[range.start].replace(text);
        words[range.start].span = span;
        words.drain(range.start + 1..range.end);
    }
}

/// The position after the word, or after the whole bracket that it opens.
pub fn skip(words: &[Word], start: usize) -> usize {
    let mut depth = 0;
    for (position, word) in words.iter().enumerate().skip(start) {
        depth += i64::from(word.opens()) - i64::from(word.closes());
        if depth <= 0 {
            return position + 1;
        }
    }
    words.len()
}

/// The positions of the words that no bracket encloses.
pub fn outermost(words: &[Word]) -> impl Iterator<Item = usize> {
    let positions = std::iter::successors(Some(0), |&position| Some(skip(words, position)));
    positions.take_while(|&position| position < words.len())
}

/// Removes attributes, whose payloads need not be OCaml. Lines stay where they were.
pub fn strip_attributes(words: &mut Vec<Word>) {
    let mut position = 0;
    while let Some(word) = words.get(position) {
        if word.kind != Kind::Reserved || !word.text.starts_with("[@") {
            position += 1;
            continue;
        }
        let removed: Vec<_> = words.drain(position..skip(words, position)).collect();
        let lines = "\n".repeat(join(&removed).matches('\n').count());
        if let Some(previous) = position.checked_sub(1).map(|previous| &mut words[previous]) {
            previous.after.push_str(&removed[removed.len() - 1].after);
        }
        if let Some(next) = words.get_mut(position) {
            next.gap.insert_str(0, if lines.is_empty() { " " } else { &lines });
        }
    }
}
