//! The attributes of goals and of recursive functions, as hints and rule classes.

use std::time::Duration;

use certes_base::{Hints, Induction, RuleClasses, Scheme, Strategy};
use certes_kernel::{Function, Op, Term, Theory};

use crate::iml::check::Resolved;
use crate::iml::check::typed::Trigger;
use crate::iml::error::{Error, Result};
use crate::iml::lower::Lower;
use crate::iml::syntax::ast::{Attribute, Expr, ExprKind};
use crate::iml::types::Type;

/// Whether an attribute means something to Certes, or has no logical content.
pub fn is_understood(name: &str) -> bool {
    NAMES.contains(&name) || name.starts_with("ocaml")
}

pub const NAMES: &[&str] = &[
    "adm",
    "apply",
    "auto",
    "blast",
    "by",
    "classic",
    "decomp",
    "deprecated",
    "deriving",
    "disable",
    "doc",
    "elim",
    "elimination",
    "enable",
    "ensures",
    "expect",
    "fc",
    "forward_chaining",
    "gen",
    "generalization",
    "imandra_rule_spec",
    "induct",
    "induct_term",
    "inline",
    "invariant",
    "logic",
    "macro",
    "max_induct",
    "measure",
    "no_extract",
    "no_validate",
    "opaque",
    "otf",
    "perm",
    "permutative",
    "requires",
    "rewrite",
    "rw",
    "simp",
    "simplify",
    "timeout",
    "trigger",
    "unroll",
    "upto",
    "upto_bound",
    "warning",
];

pub fn has(attributes: &[Attribute], names: &[&str]) -> bool {
    attributes.iter().any(|attribute| names.contains(&&*attribute.name.name))
}

/// `hints`, changed by the attributes. The variables that they may mention must be in scope.
pub fn hints(lower: &mut Lower, attributes: &[Attribute], mut hints: Hints) -> Result<Hints> {
    for attribute in attributes {
        let payload = || attribute.required_payload();
        let strategy = match &*attribute.name.name {
            "simp" | "simplify" => Strategy::Simplify,
            "blast" => Strategy::Blast,
            "auto" => Strategy::Auto,
            "induct" => induct(scheme(lower, attribute.payload.as_ref())?),
            "induct_term" => induct(Scheme::Call(term(lower, payload()?)?)),
            "by" => Strategy::Script(super::script(lower, payload()?)?),
            _ => {
                setting(lower, attribute, &mut hints)?;
                continue;
            }
        };
        if rank(&strategy) >= rank(&hints.strategy) {
            hints.strategy = strategy;
        }
    }
    Ok(hints)
}

/// Of several strategies on one goal, the most specific holds.
fn rank(strategy: &Strategy) -> u8 {
    match strategy {
        Strategy::Default => 0,
        Strategy::Simplify | Strategy::Blast => 1,
        Strategy::Auto => 2,
        Strategy::Induct(_) => 3,
        Strategy::Script(_) => 4,
    }
}

fn setting(lower: &mut Lower, attribute: &Attribute, hints: &mut Hints) -> Result<()> {
    let payload = || attribute.required_payload();
    match &*attribute.name.name {
        "apply" => {
            for instance in payload()?.components() {
                hints.apply.push(lemma_instance(lower, instance)?);
            }
        }
        "disable" => hints.disable.extend(functions_named(lower, payload()?)?),
        "enable" => hints.enable.extend(functions_named(lower, payload()?)?),
        "upto" | "unroll" => hints.upto = Some(count(lower, payload()?)?),
        "upto_bound" => hints.upto_bound = Some(count(lower, payload()?)?),
        "max_induct" => hints.max_induct = Some(count(lower, payload()?)?),
        "timeout" => hints.timeout = Some(Duration::from_secs(count(lower, payload()?)?.into())),
        "no_validate" => hints.assume_on_failure = true,
        _ => {}
    }
    Ok(())
}

fn induct(scheme: Scheme) -> Strategy {
    Strategy::Induct(Induction { scheme, ..Induction::default() })
}

fn scheme(lower: &mut Lower, payload: Option<&Expr>) -> Result<Scheme> {
    let Some(payload) = payload else { return Ok(Scheme::Automatic) };
    let (head, arguments) = payload.application();
    Ok(match (head.plain_name(), arguments) {
        (Some("functional"), [function]) => {
            function_named(lower, &function.value)?.map_or(Scheme::Automatic, Scheme::Functional)
        }
        (Some(kind @ ("structural" | "structural_add" | "structural_mult")), [names]) => {
            let variables = variables(lower, &names.value)?;
            Scheme::Structural { variables, product: kind == "structural_mult" }
        }
        _ => Scheme::Variables(variables(lower, payload)?),
    })
}

fn variables(lower: &mut Lower, names: &Expr) -> Result<Vec<String>> {
    let variable = |name: &Expr| {
        let term = term(lower, name)?;
        match lower.theory().op(term) {
            Op::Variable(variable) => Ok(lower.theory().name(variable).to_owned()),
            _ => Err(Error::new(name.span, "this is not a variable of the goal")
                .help("to follow a function's recursion, write `[@@induct functional f]`")),
        }
    };
    names.components().iter().map(variable).collect()
}

fn term(lower: &mut Lower, expression: &Expr) -> Result<Term> {
    let typed = lower.checker.infer(expression)?;
    lower.term(&typed)
}

/// The value of a numeral, or of a constant that is defined as one.
pub(super) fn integer<T: TryFrom<i64>>(theory: &Theory, mut term: Term) -> Option<T> {
    while let (Op::Call(constant), []) = (theory.op(term), theory.args(term)) {
        term = theory.definition(constant).filter(|it| it.body < term)?.body;
    }
    let number = theory.number(term).filter(|number| number.denominator().is_one())?;
    i64::try_from(number.numerator()).ok()?.try_into().ok()
}

pub fn count(lower: &mut Lower, expression: &Expr) -> Result<u32> {
    let typed = lower.checker.check(expression, &Type::Int)?;
    let term = lower.term(&typed)?;
    integer(lower.theory(), term).ok_or_else(|| {
        Error::new(expression.span, format!("expected a number from 0 to {}", u32::MAX))
    })
}

/// None for an operator or a macro, which has no definition to name.
pub fn function_named(lower: &mut Lower, name: &Expr) -> Result<Option<Function>> {
    if let Some(local) = lower.checker.local_function(name) {
        return Ok(local.function(lower.theory()));
    }
    if let ExprKind::Name(path) = &name.kind
        && let Resolved::Global(value) = lower.checker.value(path)?
    {
        lower.checker.infer(name)?;
        return Ok(value.function(lower.theory()));
    }
    Err(Error::new(name.span, "expected the name of a function or of a theorem"))
}

/// From `f, M.g`, or `f M.g`.
pub fn functions_named(lower: &mut Lower, names: &Expr) -> Result<Vec<Function>> {
    let mut functions = Vec::new();
    for component in names.components() {
        let (first, others) = component.application();
        for name in std::iter::once(first).chain(others.iter().map(|other| &other.value)) {
            functions.extend(function_named(lower, name)?);
        }
    }
    Ok(functions)
}

/// A theorem at some arguments, as a call of its predicate.
pub(super) fn lemma_instance(lower: &mut Lower, instance: &Expr) -> Result<Term> {
    let (lemma, _) = instance.application();
    if let ExprKind::Name(path) = &lemma.kind
        && !matches!(lower.checker.value(path)?, Resolved::Global(value) if value.is_theorem)
    {
        return Err(Error::new(lemma.span, format!("`{path}` is not a theorem or an axiom"))
            .help("to unfold a definition, write `[%expand f x]`"));
    }
    term(lower, instance)
}

/// `marked` are the subterms of the claim that carry `[@trigger]`.
pub fn classes(attributes: &[Attribute], marked: Vec<(Trigger, Term)>) -> RuleClasses {
    let mut classes = RuleClasses {
        rewrite: has(attributes, &["rw", "rewrite"]),
        permutative: has(attributes, &["perm", "permutative"]),
        forward_chaining: has(attributes, &["fc", "forward_chaining"]),
        elimination: has(attributes, &["elim", "elimination"]),
        generalization: has(attributes, &["gen", "generalization"]),
        ..RuleClasses::default()
    };
    let mut marks = Vec::new();
    for (mark, term) in marked {
        let together = marks.iter().position(|other| *other == mark && mark != Trigger::Alone);
        match together {
            _ if mark == Trigger::Binder => classes.binders.push(term),
            Some(position) => classes.triggers[position].push(term),
            None => {
                marks.push(mark);
                classes.triggers.push(vec![term]);
            }
        }
    }
    classes
}
