//! A goal's script as it is written: tactics, joined by `@>` and `@>|`.

use certes_frontend::iml::syntax::ast::{Expr, ExprKind, ItemKind};
use certes_frontend::iml::{Span, syntax};

#[derive(Clone)]
pub enum Written {
    /// Anything but the two combinators, with its span in the phrase.
    Tactic(Span),
    Then(Box<Written>, Box<Written>),
    Branch(Box<Written>, Vec<Written>),
}

/// The text of a goal, with a place for a script.
#[derive(Clone)]
pub struct Phrase {
    pub text: String,
    /// Its own script, after any `let`s at the start of that, and where it stands.
    pub script: Option<(Written, Span)>,
}

impl Phrase {
    pub fn new(text: &str) -> Self {
        let script = |kind: &ItemKind| {
            let ItemKind::Goal(goal) = kind else { return None };
            let attribute = goal.attributes.iter().rfind(|it| &*it.name.name == "by")?;
            let mut script = attribute.payload.as_ref()?;
            while let ExprKind::Let(_, body) | ExprKind::Open(_, body) = &script.kind {
                script = body;
            }
            Some((Written::new(script), script.span))
        };
        Self {
            text: text.into(),
            script: syntax::parse(text).last().and_then(|it| script(&it.kind)),
        }
    }

    pub fn with_script(&self, script: &str) -> String {
        match self.script {
            Some((_, span)) => self.replacing(span, script),
            None => format!("{}\n[@@by {script}]", self.text),
        }
    }

    /// The brackets keep those of `Tactic.( .. )`, which are part of the span.
    pub fn replacing(&self, span: Span, script: &str) -> String {
        let (mut text, is_bracketed) =
            (self.text.clone(), self.text[span.range()].starts_with('('));
        text.replace_range(
            span.range(),
            &if is_bracketed { format!("({script})") } else { script.into() },
        );
        text
    }
}

impl Written {
    fn new(script: &Expr) -> Self {
        if let ExprKind::Apply(operator, operands) = &script.kind
            && let [first, second] = &operands[..]
        {
            let first = || Box::new(Self::new(&first.value));
            match (operator.plain_name(), &second.value.kind) {
                (Some("@>" | "@>>|"), _) => {
                    return Self::Then(first(), Self::new(&second.value).into());
                }
                (Some("@>|"), ExprKind::List(branches, None)) => {
                    return Self::Branch(first(), branches.iter().map(Self::new).collect());
                }
                _ => {}
            }
        }
        Self::Tactic(script.span)
    }

    /// The tactic at an offset in the phrase, and how many branches await its goals.
    pub fn tactic_at(&self, offset: u32, branches: usize) -> Option<(Span, usize)> {
        match self {
            Self::Tactic(span) => {
                (span.start..=span.end).contains(&offset).then_some((*span, branches))
            }
            Self::Then(first, second) => {
                first.tactic_at(offset, 0).or(second.tactic_at(offset, branches))
            }
            Self::Branch(first, own) => {
                let inside = || own.iter().find_map(|branch| branch.tactic_at(offset, 0));
                first.tactic_at(offset, own.len()).or_else(inside)
            }
        }
    }
}
