//! The language of `[@@decomp ...]`, and classic Imandra's call of `Modular_decomp.top`.

use certes_kernel::Function;

use super::hints::function_named;
use crate::iml::check::{Resolved, similar};
use crate::iml::decomposition::{Lifting, Options, Plan, Style, Task};
use crate::iml::error::{Error, Result, Span};
use crate::iml::lower::Lower;
use crate::iml::scope::Meaning;
use crate::iml::syntax::ast::{Argument, Expr, ExprKind, Identifier, Label, Literal, Path};

const OPTIONS: &[&str] = &["assuming", "basis", "ctx_simp", "lift_bool", "prune", "rule_specs"];
pub const CLASSIC_MODULE: &str = "Modular_decomp";

pub fn malformed(span: Span) -> Error {
    Error::new(span, "this is not a decomposition")
        .help("write `top ()`, or with options `top ~assuming:[%id ok] ~basis:[[%id g]] ()`")
}

/// The last name of what is applied, and the arguments. `Decomp.top` and `Decomp.(top)` are `top`.
fn call(expression: &Expr) -> (&str, &[Argument]) {
    let (head, arguments) = expression.application();
    match &head.kind {
        ExprKind::Name(path) | ExprKind::Constructor(path, None) => (&path.last.name, arguments),
        ExprKind::Open(_, inner) if arguments.is_empty() => call(inner),
        _ => ("", arguments),
    }
}

pub fn plan(lower: &mut Lower, expression: &Expr) -> Result<Plan> {
    let (head, arguments) = call(expression);
    applied_plan(lower, head, arguments, expression.span)
}

fn applied_plan(lower: &mut Lower, head: &str, arguments: &[Argument], span: Span) -> Result<Plan> {
    let (first, second) = match (head, arguments) {
        ("top", _) => {
            let is_unit = |it: &&Argument| it.value.components().is_empty();
            return match unlabelled(arguments).find(|it| !is_unit(it)) {
                Some(other) => Err(malformed(other.value.span)),
                None => options(lower, arguments).map(Plan::Top),
            };
        }
        ("~|", [only]) => return Ok(Plan::Combine(plan(lower, &only.value)?.into())),
        ("<<" | "<|<" | "|>>", [first, second]) => (plan(lower, &first.value)?, &second.value),
        _ => return Err(malformed(span)),
    };
    match head {
        "<<" => Ok(Plan::Merge(first.into(), task(lower, second)?.into())),
        "<|<" => Ok(Plan::CompoundMerge(first.into(), task(lower, second)?.into())),
        _ => refined(lower, first.into(), second),
    }
}

fn refined(lower: &mut Lower, plan: Box<Plan>, refiner: &Expr) -> Result<Plan> {
    match call(refiner) {
        ("prune", []) => Ok(Plan::Prune(plan)),
        ("combine", []) => Ok(Plan::Combine(plan)),
        ("enumerate", [only]) => {
            Ok(Plan::Enumerate(plan, Style::Multiplicative, vec![task(lower, &only.value)?]))
        }
        ("enumerate_all", [style, list] | [list, style]) if style.label.name() == Some("style") => {
            let styles = [("Additive", Style::Additive), ("Multiplicative", Style::Multiplicative)];
            let tasks = elements(&list.value)?.iter().map(|each| task(lower, each));
            let tasks = tasks.collect::<Result<_>>()?;
            Ok(Plan::Enumerate(plan, choice(&style.value, &styles)?, tasks))
        }
        _ => Err(Error::new(refiner.span, "this does not refine a decomposition").help(
            "after `|>>` write `prune`, `combine`, `enumerate e` or `enumerate_all ~style:Additive [e1; e2]`",
        )),
    }
}

/// A plan applied to a function: `top () [%id f]`.
pub fn task(lower: &mut Lower, expression: &Expr) -> Result<Task> {
    let (head, arguments) = call(expression);
    let Some((last, others)) = arguments.split_last().filter(|it| quoted(&it.0.value).is_some())
    else {
        return Err(Error::new(expression.span, "this does not say which function to decompose")
            .help("write `top () [%id f]`"));
    };
    let plan = match others {
        [] => plan(lower, expression.application().0)?,
        _ => applied_plan(lower, head, others, expression.span)?,
    };
    Ok(Task { function: defined(lower, &name(&last.value)?)?, plan })
}

/// The arguments of a call of `Modular_decomp.top` that the expression begins with or passes on.
pub fn classic_call(expression: &Expr, is_open: bool) -> Option<&[Argument]> {
    match &expression.kind {
        ExprKind::Open(module, inner) => {
            classic_call(inner, is_open || &*module.last.name == CLASSIC_MODULE)
        }
        ExprKind::Annotated(inner, _) => classic_call(inner, is_open),
        ExprKind::Apply(head, arguments) => {
            let is_top = matches!(&head.kind, ExprKind::Name(path) if &*path.last.name == "top"
                && path.modules.last().map_or(is_open, |module| &*module.name == CLASSIC_MODULE));
            if is_top {
                return Some(arguments);
            }
            arguments.iter().find_map(|argument| classic_call(&argument.value, is_open))
        }
        _ => None,
    }
}

pub fn classic_task(lower: &mut Lower, arguments: &[Argument], span: Span) -> Result<Task> {
    let Some(target) = unlabelled(arguments).next() else {
        return Err(Error::new(span, "this does not say which function to decompose")
            .help("write `Modular_decomp.top \"f\"`"));
    };
    let function = defined(lower, &name(&target.value)?)?;
    Ok(Task { function, plan: Plan::Top(options(lower, arguments)?) })
}

fn unlabelled(arguments: &[Argument]) -> impl Iterator<Item = &Argument> {
    arguments.iter().filter(|argument| argument.label == Label::Positional)
}

fn options(lower: &mut Lower, arguments: &[Argument]) -> Result<Options> {
    let mut options = Options::default();
    for Argument { label, value } in arguments {
        match label.name() {
            None => {}
            Some("assuming") => options.assuming = Some(function(lower, &name(value)?)?),
            Some("basis") => {
                for element in elements(value)? {
                    options.basis.extend(function_named(lower, &expression(name(element)?))?);
                }
            }
            Some("rule_specs") => {
                for element in elements(value)? {
                    let rule = function_named(lower, &expression(name(element)?))?;
                    let refusal = || Error::new(element.span, "a rule must be a Boolean function");
                    options.rule_specs.push(rule.ok_or_else(refusal)?);
                }
            }
            Some("prune") => options.keeps_empty = !truth(value)?,
            Some("ctx_simp") => options.uses_context = truth(value)?,
            Some("lift_bool") => {
                let liftings = [
                    ("Default", Lifting::Default),
                    ("Nested_equalities", Lifting::NestedEqualities),
                    ("Equalities", Lifting::Equalities),
                    ("All", Lifting::All),
                ];
                options.lifting = choice(value, &liftings)?;
            }
            Some(other) => {
                let all = || format!("the options are ~{}", OPTIONS.join(", ~"));
                let help = similar(other, OPTIONS.iter().copied()).unwrap_or_else(all);
                let message = format!("a decomposition has no option `~{other}`");
                return Err(Error::new(value.span, message).help(help));
            }
        }
    }
    Ok(options)
}

fn truth(expression: &Expr) -> Result<bool> {
    match expression.kind {
        ExprKind::Literal(Literal::Bool(value)) => Ok(value),
        _ => Err(Error::new(expression.span, "expected `true` or `false`")),
    }
}

fn choice<T: Copy>(expression: &Expr, choices: &[(&str, T)]) -> Result<T> {
    let chosen = choices.iter().find(|(name, _)| *name == call(expression).0);
    chosen.map(|(_, value)| *value).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
        Error::new(expression.span, format!("expected one of {}", names.join(", ")))
    })
}

fn elements(expression: &Expr) -> Result<&[Expr]> {
    match &expression.kind {
        ExprKind::List(elements, None) => Ok(elements),
        _ => Err(Error::new(expression.span, "expected a list, such as `[[%id f]; [%id g]]`")),
    }
}

/// The name in `[%id M.f]`, or in classic Imandra's `"M.f"`.
fn quoted(expression: &Expr) -> Option<Path> {
    match &expression.kind {
        ExprKind::Extension(tag, parts) if &*tag.name == "id" => match &parts.first()?.kind {
            ExprKind::Name(path) => Some(path.clone()),
            _ => None,
        },
        ExprKind::Literal(Literal::String(bytes)) => {
            let step = |name: &str| Identifier { name: name.into(), span: expression.span };
            let mut modules: Vec<_> = String::from_utf8_lossy(bytes).split('.').map(step).collect();
            Some(Path { last: modules.pop()?, modules })
        }
        _ => None,
    }
}

fn name(expression: &Expr) -> Result<Path> {
    quoted(expression)
        .ok_or_else(|| Error::new(expression.span, "expected a function's name, as in `[%id f]`"))
}

fn expression(path: Path) -> Expr {
    Expr { span: path.span(), kind: ExprKind::Name(path) }
}

fn function(lower: &mut Lower, path: &Path) -> Result<Function> {
    let named = function_named(lower, &expression(path.clone()))?;
    let is_own = matches!(lower.checker.value(path)?,
        Resolved::Global(value) if matches!(value.meaning, Meaning::Function(_)));
    named.filter(|_| is_own).ok_or_else(|| {
        Error::new(path.span(), format!("`{path}` is a macro or an operator"))
            .help("define a function that calls it, and name that")
    })
}

/// The function of that name, which must have a definition to decompose.
pub fn defined(lower: &mut Lower, path: &Path) -> Result<Function> {
    let function = function(lower, path)?;
    match lower.theory().definition(function) {
        Some(_) => Ok(function),
        None => Err(Error::new(path.span(), format!("`{path}` is opaque, so it has no regions"))),
    }
}
