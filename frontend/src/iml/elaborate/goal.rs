//! `theorem`, `axiom`, `verify`, `instance` and `test`; and the module `CX` that they leave.

use std::sync::Arc;

use certes_base::{Goal, GoalKind, Hints, RuleClasses};
use certes_kernel::{self as kernel, Op, Substitution, Term};

use super::contract::{ORDER_OF_KEYS, warn_of_maps};
use super::{Notice, Obligation, Run, command_name};
use crate::iml::check::typed::{Pattern, PatternKind, Typed};
use crate::iml::check::{Caveats, is_clause};
use crate::iml::driver::Origin;
use crate::iml::error::{At, Error, Result, Span};
use crate::iml::lower::obligations::Comparisons;
use crate::iml::lower::{Abstraction, Lower, renumbering, surface_type};
use crate::iml::scope::{Meaning, Module, Scope, Template, Unusable, Value};
use crate::iml::script::{hints, invariant};
use crate::iml::syntax::ast::{Command, GoalItem};
use crate::iml::types::{Scheme, Type};

/// How the warning about a goal at less than its most general type begins.
pub const NARROWED: &str = "to suit its hints, this is stated at the type";

impl Run<'_> {
    pub(super) fn goal(&mut self, item: &GoalItem, span: Span) -> Result<Scope> {
        self.note_unsupported(&item.attributes);
        if let Some(clause) = item.attributes.iter().find(|it| is_clause(it)) {
            return Err(Error::new(clause.span, "only a definition can have a contract")
                .help("a goal takes its hypotheses before `==>`"));
        }
        self.announce_goal(item)?;
        let name = match &item.name {
            Some(name) => self.qualified(&name.name),
            None => command_name(item.command).into(),
        };
        let defaults = self.state.settings.hints.clone();
        let is_prelude = self.origin == Origin::Prelude;
        let Lowered { goal, caveats, scheme, meaning, concludes_maps } =
            self.lowering(|lower| lowered(lower, item, &name, &defaults, is_prelude, span))?;
        if concludes_maps {
            let (place, if_failed) = (self.source.place(span), vec![ORDER_OF_KEYS.into()]);
            self.driver.notice(Notice::Obligation(Obligation { place, if_failed }));
        }
        self.announce_caveats(&caveats);
        self.driver.state(goal);
        let mut defined = Scope::default();
        if let Some((written, meaning)) = item.name.as_ref().zip(meaning) {
            let is_theorem = matches!(item.command, Command::Theorem | Command::Axiom);
            let value = Value::new(name, scheme, meaning, Some(self.source.place(written.span)));
            let value = Value { is_theorem, waived: caveats.waived, ..value };
            defined.values.insert(written.name.clone(), Ok(Arc::new(value)));
        }
        Ok(defined)
    }

    /// Makes `CX` hold the values of the latest counterexample or instance.
    pub(super) fn bind_counterexample(&mut self) {
        let module = self.driver.counterexample().map(|(goal, counterexample)| {
            let (theory, mut module) = (self.driver.theory(), Scope::default());
            for variable in goal.variables {
                let (Op::Variable(name), Some(&body)) =
                    (theory.op(variable), counterexample.values.terms.get(&variable))
                else {
                    continue;
                };
                let ty = surface_type(
                    theory,
                    &self.state.symbols,
                    theory.type_of(body),
                    &mut Type::Parameter,
                );
                let (name, template) = (theory.name(name), Template::new(Vec::new(), body));
                let meaning = Meaning::Inline(Arc::new(template));
                let value = Value::new(format!("CX.{name}").into(), ty.into(), meaning, None);
                module.values.insert(name.into(), Ok(Arc::new(value)));
            }
            Module::Structure(Arc::new(module))
        });
        let slot = module.ok_or(Unusable::NoCounterexample);
        self.state.environment.prelude.modules.insert("CX".into(), slot);
    }
}

/// A goal in kernel terms.
struct Statement {
    function: Abstraction,
    /// For each parameter as written, a variable or a tuple of them.
    arguments: Vec<Term>,
    hints: Hints,
    classes: RuleClasses,
}

fn statement(
    lower: &mut Lower,
    item: &GoalItem,
    typed: &Typed,
    defaults: &Hints,
) -> Result<Statement> {
    let span = item.claim.span;
    lower.next_function();
    lower.triggers.clear();
    let (patterns, body) = typed.parameters();
    let (mut variables, mut arguments) = (Vec::new(), Vec::new());
    for pattern in &patterns {
        arguments.push(argument(lower, pattern, &mut variables)?);
        lower.checker.reveal_pattern(pattern);
    }
    let (written, body) = (variables.len(), lower.term(body)?);
    let mut function = lower.saturate(Abstraction { parameters: variables, body }, span)?;
    arguments.extend(&function.parameters[written..]);
    reveal_unwritten(lower, typed, patterns.len(), &function.parameters[written..]);

    // The variables' types are in standard form already; this settles any that they leave open.
    let mut types = renumbering(lower.theory(), &function.parameters, &[function.body]).at(span)?;
    types.retain(|_, ty| *ty == kernel::Type::INT);
    let settled = Substitution { types, ..Substitution::default() };
    function.body = lower.theory().substitute(function.body, &settled).at(span)?;
    let mut marked = std::mem::take(&mut lower.triggers);
    for (_, term) in &mut marked {
        *term = lower.theory().substitute(*term, &settled).at(span)?;
    }
    let hints = hints::hints(lower, &item.attributes, defaults.clone())?;
    Ok(Statement { function, arguments, hints, classes: hints::classes(&item.attributes, marked) })
}

/// The goal at its most general type, unless its hints need a narrower one: Imandra infers the
/// two together.
fn most_general(
    lower: &mut Lower,
    item: &GoalItem,
    typed: &Typed,
    defaults: &Hints,
) -> Result<(Scheme, Statement)> {
    let (span, mark, references) =
        (item.claim.span, lower.checker.mark(), lower.checker.reference_count());
    let attempt = |lower: &mut Lower| {
        lower.checker.restore(mark);
        lower.checker.forget_references(references);
        statement(lower, item, typed, defaults)
    };
    let general = lower.checker.quantify(&typed.ty, span)?;
    match attempt(lower) {
        Err(_) if general.arity > 0 => lower.checker.release(),
        outcome => return Ok((general, outcome?)),
    }
    let mut shown = String::new();
    while shown != lower.checker.show(&typed.ty) {
        shown = lower.checker.show(&typed.ty);
        // Only its effect on the types matters: an error that stays comes again below.
        attempt(lower).ok();
    }
    let narrowed = (lower.checker.quantify(&typed.ty, span)?, attempt(lower)?);
    let at = item.name.as_ref().map_or(span, |name| name.span);
    lower.warnings.push(Error::new(at, format!("{NARROWED} {shown}")));
    Ok(narrowed)
}

/// A goal that is ready for the host.
struct Lowered {
    goal: Goal,
    /// Of its claim, without its hints.
    caveats: Caveats,
    scheme: Scheme,
    /// As a function, if it has a name.
    meaning: Option<Meaning>,
    /// Whether it concludes that finite maps are `=`.
    concludes_maps: bool,
}

fn lowered(
    lower: &mut Lower,
    item: &GoalItem,
    name: &str,
    defaults: &Hints,
    is_prelude: bool,
    span: Span,
) -> Result<Lowered> {
    lower.owner = name.into();
    let typed = lower.checker.infer(&item.claim)?;
    let caveats = lower.checker.caveats.clone();
    expect_boolean(lower, &typed)?;
    let (scheme, Statement { function, arguments, mut hints, classes }) =
        most_general(lower, item, &typed, defaults)?;
    if matches!(item.command, Command::Theorem | Command::Verify) {
        invariant::supply(lower, &item.attributes, &mut hints)?;
    } else {
        lower.warnings.extend(invariant::misplaced(&item.attributes));
    }
    let twin = lower.twin(name, &typed)?;
    let predicate =
        item.name.as_ref().map(|_| function.define(lower.theory(), name)).transpose().at(span)?;
    let meaning =
        predicate.map(|it| citation(lower, it, twin, &arguments, &function.parameters, span));
    let meaning = meaning.transpose()?;
    let kind = match item.command {
        Command::Theorem => GoalKind::Theorem,
        Command::Axiom => GoalKind::Axiom,
        Command::Verify => GoalKind::Verify,
        Command::Instance => GoalKind::Instance,
        Command::Test => GoalKind::Test,
    };
    let Abstraction { parameters: variables, body: claim } = function;
    let goal = Goal { name: name.into(), kind, claim, variables, predicate, hints, classes };
    let mut comparisons = Comparisons::default();
    if !is_prelude {
        comparisons.add_group(lower, &[&typed])?;
    }
    let is_claimed = matches!(item.command, Command::Theorem | Command::Verify | Command::Test);
    let concludes_maps = is_claimed && comparisons.excuse_conclusions(&typed);
    warn_of_maps(lower, &comparisons);
    Ok(Lowered { goal, caveats, scheme, meaning, concludes_maps })
}

fn expect_boolean(lower: &mut Lower, claim: &Typed) -> Result<()> {
    let checker = &mut lower.checker;
    let mut result = checker.head(&claim.ty);
    while let Type::Arrow(_, parts) = result {
        result = checker.head(&parts[1]);
    }
    let (_, body) = claim.parameters();
    checker
        .expect_of("this claim", body.span, &result, &Type::Bool)
        .map_err(|error: Error| error.help("a goal is a Boolean, or a function that returns one"))
}

/// What stands for a parameter: a variable, or for `(a, b)` a tuple of the `variables` inside it,
/// so that a counterexample names them as the user did.
fn argument(lower: &mut Lower, pattern: &Pattern, variables: &mut Vec<Term>) -> Result<Term> {
    if let PatternKind::Tuple(parts) = &pattern.kind {
        let parts = parts.iter().map(|part| argument(lower, part, variables));
        let parts = parts.collect::<Result<Vec<_>>>()?;
        return lower.tuple(&parts, pattern.span);
    }
    let variable = lower.parameter(pattern)?;
    variables.push(variable);
    Ok(variable)
}

/// In `verify f`, hints may mention the parameters of `f`.
fn reveal_unwritten(lower: &mut Lower, claim: &Typed, written: usize, variables: &[Term]) {
    let mut domains = Vec::new();
    let mut rest = lower.checker.head(&claim.ty);
    while let Type::Arrow(_, parts) = rest {
        domains.push(parts[0].clone());
        rest = lower.checker.head(&parts[1]);
    }
    for (&variable, ty) in variables.iter().zip(domains.into_iter().skip(written)) {
        if let Op::Variable(name) = lower.theory().op(variable) {
            let name = lower.theory().name(name).into();
            let local = lower.checker.new_local(name, ty, claim.span);
            lower.checker.reveal(local);
            lower.assign(local, variable);
        }
    }
}

/// What the theorem's name means: its predicate, given the components of any tuples.
fn citation(
    lower: &mut Lower,
    predicate: kernel::Function,
    twin: Option<kernel::Function>,
    arguments: &[Term],
    variables: &[Term],
    span: Span,
) -> Result<Meaning> {
    fn components(
        lower: &mut Lower,
        shape: Term,
        value: Term,
        into: &mut Vec<Term>,
        span: Span,
    ) -> Result<()> {
        if matches!(lower.theory().op(shape), Op::Variable(_)) {
            into.push(value);
        }
        let parts = lower.theory().args(shape).to_vec();
        parts.iter().zip(0..).try_for_each(|(&part, position)| {
            let component = lower.component(value, parts.len(), position, span)?;
            components(lower, part, component, into, span)
        })
    }
    if arguments == variables {
        lower.pair(predicate, twin);
        return Ok(Meaning::Function(predicate));
    }
    let (mut parameters, mut given) = (Vec::new(), Vec::new());
    for &argument in arguments {
        let ty = lower.theory().type_of(argument);
        let parameter = lower.variable("x", ty, span)?;
        components(lower, argument, parameter, &mut given, span)?;
        parameters.push(parameter);
    }
    let body = lower.theory().term(Op::Call(predicate), &given, kernel::Type::BOOL).at(span)?;
    Ok(Meaning::Inline(Arc::new(Template { parameters, body, twin })))
}
