//! Events as text for a terminal. Whatever comes from the user's source is escaped.

use crate::advice::lemmas_in;
use crate::{Admitted, Answer, Event, Verdict};
use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use anstyle::{AnsiColor, Style};
use certes_advice::paragraph;
use certes_base::escape;
use certes_frontend::iml::{Binding, BindingKind, Diagnostic, Place};
use std::fmt::Write;

/// Of a phrase that spans more lines, only this many are shown.
const MAX_LINES: usize = 6;
/// Shorter times are not worth a reader's attention.
const NOTABLE_SECONDS: f64 = 0.1;

#[derive(Clone, Copy, Debug, Default)]
pub struct Format {
    pub colour: bool,
    /// Whether each result begins with its file and line. Without, bound names are echoed instead.
    pub located: bool,
}

/// With places and without colour.
pub fn plain(event: &Event) -> String {
    Format { colour: false, located: true }.event(event)
}

/// Text of several lines, with the control characters inside each spelt out.
pub fn escape_lines(text: &str) -> String {
    text.lines().map(|line| escape(&line.replace('\t', "  "))).collect::<Vec<_>>().join("\n")
}

/// A name as a toplevel echoes it.
pub fn binding(binding: &Binding) -> String {
    let (name, description) = (escape(&binding.name), escape_lines(&binding.description));
    let is_operator = !name.starts_with(|first: char| first.is_alphabetic() || first == '_');
    match binding.kind {
        BindingKind::Value if is_operator => format!("val ( {name} ) : {description}"),
        BindingKind::Value => format!("val {name} : {description}"),
        BindingKind::Theorem => format!("theorem {name} : {description}"),
        BindingKind::Tactic => format!("tactic {name}"),
        BindingKind::Constructor | BindingKind::Field => format!("{name} : {description}"),
        BindingKind::Type => format!("type {description}"),
        BindingKind::Module => format!("module {name}"),
        BindingKind::Signature => format!("module type {name}"),
    }
}

/// Whether a list of names has it already, in the declaration of its type.
pub(crate) fn is_part_of_type(binding: &Binding) -> bool {
    matches!(binding.kind, BindingKind::Constructor | BindingKind::Field)
}

/// What goes with a verdict unasked, a line or more for each item.
pub fn details(answer: &Answer) -> Vec<String> {
    let values = answer.values.iter().map(|(name, value)| format!("{name} = {value}"));
    let assumes = (!answer.assumes.is_empty() && answer.verdict != Verdict::Assumed)
        .then(|| format!("assumes {}", answer.assumes.join(", ")));
    let notes = answer.notes.iter().map(|note| format!("note: {note}"));
    let invariants = answer.lemmas.iter().filter(|it| is_invariant(it));
    let invariants = invariants.map(|it| paragraph("by the invariant", it));
    let details =
        values.chain(answer.message.clone()).chain(assumes).chain(notes).chain(invariants);
    details.map(|detail| escape_lines(&detail)).collect()
}

/// What is shown on request: the lemmas that a proof discovered, or the rest of a failure's message.
pub fn more(answer: &Answer) -> Vec<String> {
    let lemmas = answer.lemmas.iter().filter(|it| !is_invariant(it));
    let rest = answer.trace.iter().filter(|_| answer.verdict == Verdict::Unknown);
    let more = lemmas.map(|it| paragraph("discovered", it)).chain(rest.map(|it| it.text.clone()));
    more.map(|detail| escape_lines(&detail)).collect()
}

/// The phrases that could be pasted before the goal: those it discovered, or its best suggestion.
pub fn phrases(answer: &Answer) -> Vec<String> {
    match (&answer.message, answer.verdict) {
        (Some(message), Verdict::Unknown) => lemmas_in(message).into_iter().take(1).collect(),
        _ => answer.lemmas.clone(),
    }
}

/// A count of the lemmas that a proof discovered, if there are any.
pub fn discoveries(answer: &Answer) -> Option<String> {
    match answer.lemmas.iter().filter(|it| !is_invariant(it)).count() {
        0 => None,
        1 => Some("with 1 discovered lemma".into()),
        count => Some(format!("with {count} discovered lemmas")),
    }
}

fn is_invariant(phrase: &str) -> bool {
    phrase.starts_with("let ")
}

impl Format {
    /// Whole lines, or nothing for an event that this format does not show.
    pub fn event(self, event: &Event) -> String {
        self.render(event, false)
    }

    /// As [`Format::event`], with what [`more`] gives.
    pub fn in_full(self, event: &Event) -> String {
        self.render(event, true)
    }

    fn render(self, event: &Event, is_full: bool) -> String {
        match event {
            Event::Answer(answer) => match &answer.error {
                Some(error) => self.error(error),
                None => self.answer(answer, is_full),
            },
            Event::Warning(warning) => self.diagnostic(Level::WARNING, warning),
            Event::Value(value) => {
                let (place, ty) = (self.place(&value.place), escape(&value.ty));
                format!("{place}- : {ty} = {}\n", escape_lines(&value.text))
            }
            Event::Admitted(admitted) => self.admitted(admitted),
            Event::Bound(_) if self.located => String::new(),
            Event::Bound(bindings) => {
                let is_echoed =
                    |it: &&Binding| it.kind != BindingKind::Theorem && !is_part_of_type(it);
                bindings.iter().filter(is_echoed).map(|it| binding(it) + "\n").collect()
            }
        }
    }

    pub fn error(self, error: &Diagnostic) -> String {
        self.diagnostic(Level::ERROR, error)
    }

    fn answer(self, answer: &Answer, is_full: bool) -> String {
        let colour = match answer.verdict {
            Verdict::Assumed | Verdict::Bounded | Verdict::Unknown => AnsiColor::Yellow,
            _ if answer.as_asked && answer.rests_on_unproved() => AnsiColor::Yellow,
            _ if answer.as_asked => AnsiColor::Green,
            _ => AnsiColor::Red,
        };
        let (style, dim) =
            (self.style(colour.on_default().bold()), self.style(Style::new().dimmed()));
        let (place, verdict) = (self.place(&answer.place), answer.verdict.name());
        let mut out = format!("{place}{}: {style}{verdict}{style:#}", escape(&answer.name));
        out.extend(discoveries(answer).map(|count| format!(", {count}")));
        if answer.time.as_secs_f64() >= NOTABLE_SECONDS {
            let _ = write!(out, " {dim}({:.1} s){dim:#}", answer.time.as_secs_f64());
        }
        out.push('\n');
        let more = if is_full { more(answer) } else { Vec::new() };
        for line in details(answer).iter().chain(&more).flat_map(|detail| detail.lines()) {
            let _ = writeln!(out, "  {line}");
        }
        if answer.verdict == Verdict::Unknown {
            if !is_full && !answer.trace.is_empty() {
                let request = if self.located { "--verbose" } else { "#more" };
                let _ = writeln!(out, "  {dim}({request} shows the rest){dim:#}");
            }
            return out;
        }
        for step in &answer.trace {
            let indent = "  ".repeat(step.depth + 1);
            for line in step.text.lines() {
                let _ = writeln!(out, "{indent}{dim}{}{dim:#}", escape(line));
            }
        }
        out
    }

    fn admitted(self, Admitted { place, head, calls }: &Admitted) -> String {
        let mut out = format!("{}{}: terminates by {}\n", self.place(place), head.0, head.1);
        for (call, measure) in calls {
            let _ = writeln!(out, "  falls to {measure} at {call}");
        }
        escape_lines(&out) + "\n"
    }

    fn diagnostic(self, level: Level, Diagnostic { place, message, help }: &Diagnostic) -> String {
        let (text, span) = (place.source.text(), place.span.range());
        let (start, end) = (span.start.min(text.len()), span.end.min(text.len()));
        let first = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let mut line_ends = text[start..].match_indices('\n').map(|(offset, _)| start + offset);
        let last = line_ends.nth(MAX_LINES - 1).unwrap_or(text.len());
        let path = escape(&place.source.path().to_string_lossy());
        let snippet = Snippet::source(&text[first..last])
            .line_start(place.line())
            .path(path)
            .annotation(AnnotationKind::Primary.span(start - first..end.min(last) - first));
        let message = escape_lines(message);
        let (title, rest) = message.split_once('\n').unwrap_or((&message, ""));
        let rest = (!rest.is_empty()).then(|| Level::NOTE.no_name().message(rest));
        let help = help.as_deref().map(|help| Level::HELP.message(escape_lines(help)));
        let group = level.primary_title(title).element(snippet).elements(rest).elements(help);
        let renderer = if self.colour { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group]) + "\n"
    }

    fn place(self, place: &Place) -> String {
        if !self.located {
            return String::new();
        }
        format!("{}:{}: ", escape(&place.source.path().to_string_lossy()), place.line())
    }

    fn style(self, style: Style) -> Style {
        if self.colour { style } else { Style::new() }
    }
}
