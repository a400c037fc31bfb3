//! The edits that need the syntax tree: the arrows, which OCaml ranks with `=`, and calls of the
//! prelude's classic signatures, which OCaml cannot overload.

use crate::prelude::{CLASSIC, Prelude};
use crate::words::{Word, surround, within};
use certes_frontend::iml::syntax::ast::{Case, Expr, ExprKind, Label};

/// The immediate subexpressions, without the payloads of attributes.
pub fn parts(expression: &Expr) -> Vec<&Expr> {
    fn of_cases(cases: &[Case]) -> impl Iterator<Item = &Expr> {
        cases.iter().flat_map(|case| case.guard.iter().chain([&case.body]))
    }
    match &expression.kind {
        ExprKind::Constructor(_, argument) => argument.as_deref().into_iter().collect(),
        ExprKind::Apply(function, arguments) => [&**function]
            .into_iter()
            .chain(arguments.iter().map(|argument| &argument.value))
            .collect(),
        ExprKind::Function(parameters, body) => parameters
            .iter()
            .filter_map(|parameter| parameter.default.as_ref())
            .chain([&**body])
            .collect(),
        ExprKind::Cases(cases) => of_cases(cases).collect(),
        ExprKind::Match(subject, cases) => {
            [&**subject].into_iter().chain(of_cases(cases)).collect()
        }
        ExprKind::If(condition, then, otherwise) => vec![condition, then, otherwise],
        ExprKind::Let(group, body) => {
            group.bindings.iter().map(|binding| &binding.value).chain([&**body]).collect()
        }
        ExprKind::Tuple(parts) => parts.iter().collect(),
        ExprKind::List(elements, rest) => elements.iter().chain(rest.as_deref()).collect(),
        ExprKind::Record(base, fields) => {
            base.as_deref().into_iter().chain(fields.iter().map(|field| &field.1)).collect()
        }
        ExprKind::Field(inner, _)
        | ExprKind::Annotated(inner, _)
        | ExprKind::Open(_, inner)
        | ExprKind::ModuleAlias(_, _, inner)
        | ExprKind::Attributed(inner, _) => vec![inner],
        _ => Vec::new(),
    }
}

pub fn rewrite(words: &mut [Word], expression: &Expr, prelude: &Prelude) {
    parts(expression).into_iter().for_each(|part| rewrite(words, part, prelude));
    let (function, arguments) = expression.application();
    let ExprKind::Name(path) = &function.kind else { return };
    let Some(name) = within(words, path.last.span).next() else { return };
    match (path.plain(), arguments) {
        (Some(arrow @ ("==>" | "<==" | "<==>")), [left, right])
            if left.value.span < function.span =>
        {
            // A conditional, since the conclusion must not be evaluated when the premise is false.
            let (opening, closing) =
                if arrow == "==>" { ("(if (", ") else true)") } else { ("((", "))") };
            surround(words, left.value.span, opening, ")");
            surround(words, right.value.span, "(", closing);
            if arrow == "==>" {
                words[name].replace("then");
                words[name].kind = certes_frontend::iml::syntax::Kind::Operator;
            }
        }
        _ => {
            let is_classic = |module: &str| prelude.has_classic(module, &path.last.name);
            if arguments.iter().any(|argument| argument.label != Label::Positional)
                && path.modules.last().is_some_and(|module| is_classic(&module.name))
            {
                words[name].text.push_str(CLASSIC);
            }
        }
    }
}
