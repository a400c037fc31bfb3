//! What is shown in a document: errors, warnings, verdicts and values.

use crate::positions::Lines;
use certes_driver::render::{self, details, escape_lines};
use certes_driver::{Answer, Event, Verdict};
use certes_frontend::iml::{self, Place, Span};
use lsp_types::{Diagnostic, DiagnosticSeverity, InlayHint, InlayHintTooltip};

/// Of a label in the text. The rest is in its tooltip.
const MAX_LABEL_CHARACTERS: usize = 80;

#[derive(Clone)]
pub struct Mark {
    /// What it is about, which is a phrase unless it is a warning.
    pub subject: Place,
    /// The goal's, if it is a verdict.
    pub name: String,
    /// What is underlined.
    pub span: Span,
    pub severity: DiagnosticSeverity,
    pub message: String,
    /// Shown after the phrase.
    pub label: Option<String>,
    /// Phrases that could be inserted before it.
    pub lemmas: Vec<String>,
}

impl Mark {
    pub fn of(event: Event) -> Option<Self> {
        Some(match event {
            Event::Answer(answer) => match &answer.error {
                Some(error) => Self::error(&answer.place, error),
                None => Self::verdict(&answer),
            },
            Event::Warning(warning) => Self::warning(&warning),
            Event::Value(value) => {
                let label = escape_lines(&format!("= {}", value.text));
                Self::labelled(&value.place, DiagnosticSeverity::HINT, label.clone(), label)
            }
            Event::Admitted(_) | Event::Bound(_) => return None,
        })
    }

    pub fn error(phrase: &Place, error: &iml::Diagnostic) -> Self {
        let help = error.help.as_ref().map(|help| format!("\n{help}")).unwrap_or_default();
        // A functor's body or a tactic's definition may be in another file.
        let is_inside = error.place.source.path() == phrase.source.path();
        Self {
            subject: phrase.clone(),
            name: String::new(),
            span: if is_inside { error.place.span } else { head(phrase) },
            severity: DiagnosticSeverity::ERROR,
            message: escape_lines(&format!("{}{help}", error.message)),
            label: None,
            lemmas: Vec::new(),
        }
    }

    pub fn warning(warning: &iml::Diagnostic) -> Self {
        Self { severity: DiagnosticSeverity::WARNING, ..Self::error(&warning.place, warning) }
    }

    fn verdict(answer: &Answer) -> Self {
        let (severity, sign) = match answer.verdict {
            Verdict::Assumed | Verdict::Bounded if answer.as_asked => {
                (DiagnosticSeverity::INFORMATION, '~')
            }
            Verdict::Bounded | Verdict::Unknown => (DiagnosticSeverity::WARNING, '?'),
            _ if answer.as_asked && (answer.rests_on_unproved() || answer.is_vacuous()) => {
                (DiagnosticSeverity::WARNING, '?')
            }
            _ if answer.as_asked => (DiagnosticSeverity::HINT, '✓'),
            _ => (DiagnosticSeverity::ERROR, '✗'),
        };
        let (verdict, details) = (answer.verdict.name(), details(answer));
        let mut label = format!("{sign} {verdict}");
        if !answer.values.is_empty() {
            label = format!("{label}: {}", details[..answer.values.len()].join(", "));
        } else if answer.is_vacuous() {
            label += ", but its hypotheses contradict each other";
        } else if answer.verdict.is_certified() && !answer.assumes.is_empty() {
            let caution = if answer.rests_on_unproved() { " from an unproved theorem" } else { "" };
            label =
                escape_lines(&format!("{label}{caution}, assuming {}", answer.assumes.join(", ")));
        }
        let message = [&[verdict.into()], &details[..], render::discoveries(answer).as_slice()]
            .concat()
            .join("\n");
        Self {
            name: answer.name.clone(),
            lemmas: render::phrases(answer),
            ..Self::labelled(&answer.place, severity, message, label)
        }
    }

    fn labelled(
        phrase: &Place,
        severity: DiagnosticSeverity,
        message: String,
        label: String,
    ) -> Self {
        let (subject, span) = (phrase.clone(), head(phrase));
        let (name, lemmas) = Default::default();
        Self { subject, name, span, severity, message, label: Some(label), lemmas }
    }

    /// The same trouble, shown on the phrase that imports the file it is in.
    pub fn moved_to(self, import: &Place) -> Self {
        let (path, line) = (self.subject.source.path().display(), self.subject.line());
        let message = escape_lines(&format!("{path}:{line}: {}", self.message));
        Self {
            subject: import.clone(),
            span: import.span,
            message,
            label: None,
            lemmas: Vec::new(),
            ..self
        }
    }

    pub fn diagnostic(&self, lines: &Lines) -> Diagnostic {
        Diagnostic {
            range: lines.range(self.span),
            severity: Some(self.severity),
            source: Some("certes".into()),
            message: self.message.clone(),
            ..Diagnostic::default()
        }
    }

    pub fn inlay_hint(&self, lines: &Lines) -> Option<InlayHint> {
        let mut label = self.label.as_ref()?.replace('\n', " ");
        if let Some((cut, _)) = label.char_indices().nth(MAX_LABEL_CHARACTERS) {
            label.replace_range(cut.., "…");
        }
        Some(InlayHint {
            position: lines.position(self.subject.span.end),
            label: label.into(),
            tooltip: Some(InlayHintTooltip::String(self.message.clone())),
            padding_left: Some(true),
            padding_right: None,
            kind: None,
            text_edits: None,
            data: None,
        })
    }
}

/// The first line of a phrase.
fn head(phrase: &Place) -> Span {
    let length = phrase.text().lines().next().unwrap_or_default().trim_end().len();
    Span { end: phrase.span.start + length as u32, ..phrase.span }
}
