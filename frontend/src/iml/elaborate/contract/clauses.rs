//! What a function's own contract becomes: the predicate `f.requires` and the theorem `f.ensures`.

use std::sync::Arc;

use certes_base::{Build, Goal, GoalKind, Inspect};
use certes_kernel::{self as kernel, Substitution};

use super::{Contracts, Member, ORDER_OF_KEYS, split_hints, warn_of_maps};
use crate::iml::check::Clause;
use crate::iml::elaborate::notices::{Obligation, expectation, of_obligation};
use crate::iml::error::{At, Error, Result};
use crate::iml::lower::obligations::{Comparisons, Header, Purpose, Walk};
use crate::iml::lower::{Abstraction, Lower, renumbering};
use crate::iml::scope::Value;
use crate::iml::script::{hints, invariant};
use crate::iml::syntax::ast::Command;

impl Contracts {
    /// Defines `f.requires` and `f.ensures`, and states the second.
    pub(super) fn contract(
        &mut self,
        lower: &mut Lower,
        member: &Member,
        value: &mut Value,
        is_opaque: bool,
    ) -> Result<()> {
        let Some((local, contract)) =
            member.local.and_then(|it| Some((it, lower.checker.contract(it)?)))
        else {
            return Ok(());
        };
        let mut comparisons = Comparisons::default();
        let clauses = contract.requires.iter().chain(&contract.ensures).map(|clause| &clause.typed);
        comparisons.add_group(lower, &clauses.collect::<Vec<_>>())?;
        let excused =
            contract.ensures.iter().filter(|it| comparisons.excuse_conclusions(&it.typed));
        let compares_maps = excused.count() > 0;
        warn_of_maps(lower, &comparisons);
        if !contract.requires.is_empty() {
            let mut walk = Walk::new(lower, Purpose::Calls, &comparisons.of_functions);
            value.interface.demands =
                walk.precondition(member.typed, local, value.name.clone())?.map(Arc::new);
        }
        lower.next_function();
        let span = member.typed.span;
        let Header { parameters, requires } = lower.header(member.typed, Some(local))?;
        if let Some(body) = requires {
            let predicate = Abstraction { parameters: parameters.clone(), body };
            let name = format!("{}.requires", value.name);
            predicate
                .renumbered(lower.theory())
                .and_then(|it| it.define(lower.theory(), &name))
                .at(span)?;
        }
        let (_, attributes) = split_hints(member.attributes);
        let Some(first) = attributes.first() else { return Ok(()) };
        if is_opaque {
            return Err(Error::new(
                first.span,
                "an opaque definition has no body to prove this of",
            )
            .help("state it as an `axiom`, which every result that uses it will list"));
        }
        let goal =
            self.theorem(lower, member, value, Header { parameters, requires }, &contract.ensures)?;
        let if_failed = Vec::from_iter(compares_maps.then(|| ORDER_OF_KEYS.into()));
        let obligation = Obligation { place: lower.checker.source.place(first.span), if_failed };
        let mut notices = of_obligation(obligation, &lower.checker.caveats);
        notices.extend(expectation(attributes, Command::Theorem)?);
        self.goals.push((notices, goal));
        Ok(())
    }

    /// The postcondition, as a theorem that is used at each call.
    fn theorem(
        &self,
        lower: &mut Lower,
        member: &Member,
        value: &Value,
        Header { parameters, requires }: Header,
        clauses: &[Clause],
    ) -> Result<Goal> {
        let (span, (_, attributes)) = (member.typed.span, split_hints(member.attributes));
        let result = lower.defined(value, member.typed, &parameters)?;
        let ensures = lower.clauses(clauses, &parameters, Some(result))?;
        let theory = lower.theory();
        let claim = requires.map_or(ensures, |requires| theory.implies(requires, ensures));
        // As in a theorem, a type that the variables leave open is `int`.
        let mut types = renumbering(theory, &parameters, &[claim, result]).at(span)?;
        types.retain(|_, ty| *ty == kernel::Type::INT);
        let settled = Substitution { types, ..Substitution::default() };
        let settled = theory.substitute_all(&[claim, result], &settled).at(span)?;
        let (claim, trigger) = (settled[0], settled[1]);
        let name = format!("{}.ensures", value.name);
        let predicate = Abstraction { parameters: parameters.clone(), body: claim };
        let predicate = Some(predicate.define(theory, &name).at(span)?);
        let outside = lower.checker.mark();
        member.typed.parameters().0.iter().for_each(|it| lower.checker.reveal_pattern(it));
        let mut hints = hints::hints(lower, attributes, self.defaults.clone())?;
        invariant::supply(lower, attributes, &mut hints)?;
        lower.checker.restore(outside);
        let theory = lower.theory();
        let mut classes = hints::classes(attributes, Vec::new());
        if theory.callee(trigger).is_some()
            && theory.occurs(trigger, claim)
            && !parameters.is_empty()
        {
            (classes.forward_chaining, classes.triggers) = (true, vec![vec![trigger]]);
        }
        Ok(Goal {
            name,
            kind: GoalKind::Theorem,
            claim,
            variables: parameters,
            predicate,
            hints,
            classes,
        })
    }
}
