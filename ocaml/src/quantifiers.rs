//! `forall` and `exists`. OCaml cannot list the values of a type, so each use is given them.

use crate::expressions::parts;
use crate::words::{Word, surround, within};
use certes_frontend::iml::syntax::ast::{Expr, ExprKind};
use certes_frontend::iml::syntax::{Kind, tokenize};
use certes_frontend::iml::{Diagnostic, Place};

/// What the quantifier at some place is over.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Domain {
    pub place: Place,
    /// A list of all its values, as IML; or else what it is, and why they cannot be listed.
    pub values: Result<String, String>,
}

impl Domain {
    pub fn new(place: Place, values: Result<String, String>) -> Self {
        Self { place, values }
    }

    pub(crate) fn error(&self) -> Option<Diagnostic> {
        let reason = self.values.as_ref().err()?;
        Some(Diagnostic {
            place: self.place.clone(),
            message: format!("OCaml cannot run this `{}`: {reason}", self.place.text()),
            help: Some(
                "quantify over a list, with `List.for_all` or `List.exists`; or keep this \
                 definition with the proofs, in a file that imports the model"
                    .into(),
            ),
        })
    }
}

/// Constructors and labels without their modules, whose names may not be in scope at the quantifier.
/// OCaml finds them by the type of the predicate.
pub fn unqualified(values: &str) -> String {
    let tokens = tokenize(values);
    let text = |at: usize| tokens.get(at).map_or("", |token| &values[token.span.range()]);
    let is_upper = |at: usize| tokens.get(at).is_some_and(|token| token.kind == Kind::Upper);
    let (mut kept, mut end) = (String::new(), 0);
    for at in 0..tokens.len() {
        if is_upper(at) && text(at + 1) == "." && (is_upper(at + 2) || text(at + 3) == "=") {
            kept += &values[end..tokens[at].span.range().start];
            end = tokens[at + 1].span.range().end;
        }
    }
    kept + &values[end..]
}

/// Gives its values to the quantifier at `place`, if that is in the expression, and tells whether it is.
/// With no values it stays as it is, and raises an exception when it is called.
pub fn rewrite(words: &mut [Word], expression: &Expr, place: &Place, values: Option<&str>) -> bool {
    let (function, arguments) = expression.application();
    if function.span != place.span || !matches!(function.kind, ExprKind::Name(_)) {
        return parts(expression).into_iter().any(|part| rewrite(words, part, place, values));
    }
    let is_name = |word: &&mut Word| word.kind == Kind::Lower;
    let range = within(words, place.span);
    let (Some(name), Some(values)) = (words[range].iter_mut().find(is_name), values) else {
        return true;
    };
    let runner = format!("Certes.{}_among", name.text);
    if arguments.len() == 1 {
        name.replace(runner);
        surround(words, expression.span, "(", &format!(" {values})"));
    } else {
        name.replace(format!("(fun p -> {runner} p {values})"));
    }
    true
}
