//! Top-level `let`: functions, constants, opaque symbols, macros and tactics.

use std::sync::Arc;

use certes_base::Hints;
use certes_base::quantifiers::{self, Quantifier};
use certes_kernel::{Shape, Theory};

use super::contract::{Contracts, Member, split_hints};
use super::{Run, words};
use crate::iml::check::Checker;
use crate::iml::check::typed::{Kind, Local, Recursive, Typed};
use crate::iml::driver::Origin;
use crate::iml::error::{At, Error, Result};
use crate::iml::lower::{Abstraction, Lower, Primitive};
use crate::iml::scope::{Deferred, Meaning, Scope, Template, Value};
use crate::iml::script::{self, hints, invariant};
use crate::iml::syntax::ast::{Binding, Bindings, Expr, Identifier, Name, TypeExpr};
use crate::iml::types::{Scheme, Type};

/// How the names of one `let` are made.
struct Naming {
    prefix: String,
    is_prelude: bool,
}

impl Naming {
    fn value(
        &self,
        lower: &Lower,
        local: Local,
        scheme: Scheme,
        meaning: Meaning,
    ) -> (Name, Value) {
        let info = lower.checker.local(local);
        let place = Some(lower.checker.source.place(info.span));
        let value = Value::new(self.qualified(lower, local).into(), scheme, meaning, place);
        let waived = lower.checker.caveats.waived.clone();
        (info.name.clone(), Value { is_prelude: self.is_prelude, waived, ..value })
    }

    fn qualified(&self, lower: &Lower, local: Local) -> String {
        format!("{}{}", self.prefix, lower.checker.local(local).name)
    }
}

impl Run<'_> {
    pub(super) fn definitions(&mut self, group: &Bindings) -> Result<Scope> {
        for binding in &group.bindings {
            self.note_unsupported(&binding.attributes);
            self.warnings.extend(invariant::misplaced(split_hints(&binding.attributes).0));
        }
        let naming =
            Naming { prefix: self.prefix.clone(), is_prelude: self.origin == Origin::Prelude };
        let (mut values, older) = (Vec::new(), self.driver.theory().functions().size_hint().0);
        let mut contracts = Contracts {
            is_prelude: naming.is_prelude,
            checks_guards: self.state.checks_guards,
            prefix: self.prefix.clone(),
            defaults: self.state.settings.hints.clone(),
            goals: Vec::new(),
        };
        if group.recursive {
            let assume_on_failure = self.state.settings.hints.assume_on_failure;
            let defaults = Hints { assume_on_failure, ..Hints::default() };
            values = self.lowering(|lower| {
                recursive(lower, &naming, &group.bindings, &defaults, &mut contracts)
            })?;
        } else {
            for binding in &group.bindings {
                match self.tactic(binding) {
                    Some(tactic) => values.push(tactic),
                    None => values.extend(
                        self.lowering(|lower| plain(lower, &naming, binding, &mut contracts))?,
                    ),
                }
            }
        }
        let is_classic =
            naming.is_prelude && hints::has(&group.bindings[0].attributes, &["classic"]);
        let theorems: Vec<_> =
            contracts.goals.iter().filter_map(|(_, goal)| goal.predicate).collect();
        let mut defined = Scope::default();
        for (name, mut value) in values {
            self.name_local_functions(&mut value, older, &theorems);
            if is_classic && let Some(Ok(modern)) = self.exports.values.get(&name) {
                value = Value { classic: Some(Arc::new(value)), ..(**modern).clone() };
            }
            defined.values.insert(name, Ok(Arc::new(value)));
        }
        for (notices, goal) in contracts.goals {
            notices.into_iter().for_each(|notice| self.driver.notice(notice));
            self.driver.state(goal);
        }
        Ok(defined)
    }

    fn tactic(&self, binding: &Binding) -> Option<(Name, Value)> {
        let name = binding.pattern.variable()?;
        if !script::is_tactic(&self.checker(), &binding.value) {
            return None;
        }
        let (scope, source) = (self.state.environment.scope.clone(), self.source.clone());
        let definition = Deferred { syntax: Arc::new(binding.value.clone()), scope, source };
        let meaning = Meaning::Tactic(Arc::new(definition));
        let (scheme, place) = (Type::Tuple(Arc::new([])).into(), self.source.place(name.span));
        Some((
            name.name.clone(),
            Value::new(self.qualified(&name.name), scheme, meaning, Some(place)),
        ))
    }

    pub(super) fn external(
        &mut self,
        name: &Identifier,
        ty: &TypeExpr,
        primitive: &str,
    ) -> Result<Scope> {
        let refusal = || {
            Error::new(name.span, "IML has no external functions")
                .help(format!("declare it opaque: `let {} : ... = () [@@opaque]`", name.name))
        };
        if self.origin != Origin::Prelude {
            return Err(refusal());
        }
        let mut checker = self.checker();
        let declared = checker.annotation(ty)?;
        let (scheme, place) = (checker.quantify(&declared, ty.span)?, self.source.place(name.span));
        let (builtins, theory) = (self.state.environment.builtins, self.driver.theory());
        let meaning = match primitive {
            "forall" => quantifiers::define(theory, Quantifier::Forall).ok().map(Meaning::Function),
            "exists" => quantifiers::define(theory, Quantifier::Exists).ok().map(Meaning::Function),
            _ => match Primitive::named(primitive, builtins) {
                Some(primitive) => Some(Meaning::Primitive(primitive)),
                None => words::operation(theory, primitive, &scheme.body).map(Meaning::Function),
            },
        };
        let meaning = meaning.ok_or_else(refusal)?;
        let value = Value::new(self.qualified(&name.name), scheme, meaning, Some(place));
        let mut defined = Scope::default();
        defined.values.insert(name.name.clone(), Ok(Arc::new(Value { is_prelude: true, ..value })));
        Ok(defined)
    }

    pub(super) fn evaluate(&mut self, expression: &Expr) -> Result<Scope> {
        self.lowering(|lower| {
            lower.owner = "eval".into();
            let typed = lower.checker.infer(expression)?;
            let closed = Abstraction { parameters: Vec::new(), body: lower.term(&typed)? };
            let term = closed.renumbered(lower.theory()).at(expression.span)?.body;
            lower.strictly(expression.span, |lower| lower.term(&typed))?;
            lower.host.evaluate(term);
            Ok(Scope::default())
        })
    }
}

fn plain(
    lower: &mut Lower,
    naming: &Naming,
    binding: &Binding,
    contracts: &mut Contracts,
) -> Result<Vec<(Name, Value)>> {
    let is_opaque = hints::has(&binding.attributes, &["opaque"]);
    let (pattern, value) = if is_opaque && binding.pattern.variable().is_some() {
        let check = |checker: &mut Checker, only: &[Binding]| checker.binding(&only[0]);
        lower.checker.opaque(std::slice::from_ref(binding), &mut lower.warnings, check, |it| {
            vec![it.1.ty.clone()]
        })?
    } else {
        lower.checker.binding(binding)?
    };
    let scheme = lower.checker.quantify(&value.ty, pattern.span)?;
    let mut values = match pattern.name() {
        Some(local) => {
            let meaning = meaning(lower, naming, binding, local, &value)?;
            vec![naming.value(lower, local, scheme, meaning)]
        }
        None => {
            lower.owner = format!("{}let", naming.prefix);
            let term = lower.term(&value)?;
            lower.strictly(value.span, |lower| lower.term(&value))?;
            lower.bind(&pattern, term)?;
            pattern
                .locals()
                .into_iter()
                .map(|local| part(lower, naming, local))
                .collect::<Result<_>>()?
        }
    };
    let (local, name) = (pattern.name(), lower.owner.as_str().into());
    let member = Member { local, name, typed: &value, attributes: &binding.attributes };
    contracts.examine(lower, &[member], &[], &mut values)?;
    Ok(values)
}

fn meaning(
    lower: &mut Lower,
    naming: &Naming,
    binding: &Binding,
    local: Local,
    value: &Typed,
) -> Result<Meaning> {
    let name = naming.qualified(lower, local);
    lower.owner.clone_from(&name);
    let is_macro = hints::has(&binding.attributes, &["macro"]);
    Ok(match &value.kind {
        _ if hints::has(&binding.attributes, &["opaque"]) => opaque(lower, &name, value)?,
        Kind::Global(renamed) if is_macro => renamed.meaning.clone(),
        _ => {
            let function = lower.saturated(value)?;
            let function = function.renumbered(lower.theory()).at(value.span)?;
            let twin = lower.twin(&name, value)?;
            if is_macro && (naming.is_prelude || takes_function(lower.theory(), &function)) {
                let Abstraction { parameters, body } = function;
                Meaning::Inline(Arc::new(Template { parameters, body, twin }))
            } else {
                let function = function.define(lower.theory(), &name).at(value.span)?;
                lower.pair(function, twin);
                Meaning::Function(function)
            }
        }
    })
}

/// Inlining such a macro removes a closure. Any other would only make terms larger.
fn takes_function(theory: &Theory, function: &Abstraction) -> bool {
    function
        .parameters
        .iter()
        .any(|&it| matches!(theory.shape(theory.type_of(it)), Shape::Arrow(_)))
}

/// One variable of `let (a, b) = e`.
fn part(lower: &mut Lower, naming: &Naming, local: Local) -> Result<(Name, Value)> {
    let (ty, span) = (lower.checker.local(local).ty.clone(), lower.checker.local(local).span);
    let (scheme, name) = (lower.checker.quantify(&ty, span)?, naming.qualified(lower, local));
    let constant = Abstraction { parameters: Vec::new(), body: lower.lookup(local, span)? };
    let constant = constant.renumbered(lower.theory()).at(span)?;
    let function = constant.define(lower.theory(), &name).at(span)?;
    Ok(naming.value(lower, local, scheme, Meaning::Function(function)))
}

fn opaque(lower: &mut Lower, name: &str, value: &Typed) -> Result<Meaning> {
    lower.next_function();
    let (mut parameters, mut result) = (Vec::new(), lower.ty(&value.ty, value.span)?);
    while let &Shape::Arrow([domain, range]) = lower.theory().shape(result) {
        parameters.push(lower.variable("x", domain, value.span)?);
        result = range;
    }
    lower.theory().declare_function(name, &parameters, result).map(Meaning::Function).at(value.span)
}

fn recursive(
    lower: &mut Lower,
    naming: &Naming,
    bindings: &[Binding],
    defaults: &Hints,
    contracts: &mut Contracts,
) -> Result<Vec<(Name, Value)>> {
    let outside = lower.checker.mark();
    let is_opaque = bindings.iter().any(|binding| hints::has(&binding.attributes, &["opaque"]));
    let group = if is_opaque {
        let types =
            |group: &Vec<Recursive>| group.iter().map(|it| it.function.ty.clone()).collect();
        lower.checker.opaque(bindings, &mut lower.warnings, Checker::recursive, types)?
    } else {
        lower.checker.recursive(bindings)?
    };
    lower.checker.restore(outside);
    let schemes = group.iter().map(|it| lower.checker.quantify(&it.function.ty, it.function.span));
    let schemes = schemes.collect::<Result<Vec<_>>>()?;
    lower.owner = naming.qualified(lower, group[0].local);
    let meanings = if is_opaque {
        let declared =
            group.iter().map(|it| opaque(lower, &naming.qualified(lower, it.local), &it.function));
        declared.collect::<Result<Vec<_>>>()?
    } else {
        let functions = lower.recursion(&group, &naming.prefix, |lower, position| {
            let (parameters, _) = group[position].function.parameters();
            parameters.iter().for_each(|pattern| lower.checker.reveal_pattern(pattern));
            let hints = hints::hints(
                lower,
                split_hints(&bindings[position].attributes).0,
                defaults.clone(),
            );
            lower.checker.restore(outside);
            // On a definition `[@@unroll]` does not bound the termination proof.
            Ok(Hints { upto: None, ..hints? })
        })?;
        functions.into_iter().map(Meaning::Function).collect()
    };
    let each = group.iter().zip(schemes).zip(meanings);
    let mut values: Vec<_> = each
        .map(|((it, scheme), meaning)| naming.value(lower, it.local, scheme, meaning))
        .collect();
    let members = group.iter().zip(bindings).map(|(it, binding)| Member {
        local: Some(it.local),
        name: naming.qualified(lower, it.local).into(),
        typed: &it.function,
        attributes: &binding.attributes,
    });
    let members: Vec<_> = members.collect();
    contracts.examine(lower, &members, &group, &mut values)?;
    Ok(values)
}
