//! The goals of a definition: its postcondition, the precondition at each of its calls and, on
//! request, its guards.

use std::sync::Arc;

use certes_base::{Build, Goal, GoalKind, Hints, Inspect, RuleClasses, Strategy};
use certes_kernel::{self as kernel, Substitution, Term};
use rustc_hash::FxHashSet;

use super::notices::{Notice, Obligation};
use crate::iml::check::typed::{Kind, Local, Recursive, Typed};
use crate::iml::error::{At, Error, Result, Span};
use crate::iml::lower::obligations::{Comparisons, Header, Purpose, Reason, Site, Walk};
use crate::iml::lower::{Abstraction, Lower, renumbering};
use crate::iml::scope::Value;
use crate::iml::script::{hints, invariant};
use crate::iml::syntax::ast::{Attribute, Name};

/// How much of a call a note quotes.
const MAX_QUOTED: usize = 60;

pub(super) const ORDER_OF_KEYS: &str = "`=` on finite maps and sets also compares the order in which \
    their keys were added; `Finite_map.equal` and `Finite_set.equal` do not";

const WIDENED: &str = "the calls of the function around this cannot be followed, so it is checked for \
    all arguments; test for the bad ones inside it, or give a local recursion a `[@@requires]`";

/// Whether a goal's name is that of a guard, which only `--guards` states.
pub fn is_guard_name(name: &str) -> bool {
    name.split(' ').nth(1) == Some("guard")
}

/// The attributes of a definition, and those from its first `[@@ensures]` on, which are that goal's.
pub(super) fn split_hints(attributes: &[Attribute]) -> (&[Attribute], &[Attribute]) {
    let first = attributes.iter().position(|attribute| &*attribute.name.name == "ensures");
    attributes.split_at(first.unwrap_or(attributes.len()))
}

/// One value of a top-level `let`, which has been defined.
pub(super) struct Member<'m> {
    /// None where a pattern takes it apart.
    pub local: Option<Local>,
    pub name: Name,
    pub typed: &'m Typed,
    pub attributes: &'m [Attribute],
}

/// What the definitions of one phrase are read with, and the goals that they have given so far.
pub(super) struct Contracts {
    pub is_prelude: bool,
    pub checks_guards: bool,
    pub prefix: String,
    pub defaults: Hints,
    pub goals: Vec<(Vec<Notice>, Goal)>,
}

pub(super) fn warn_of_maps(lower: &mut Lower, comparisons: &Comparisons) {
    let message =
        "this compares finite maps or sets, and so also the order in which their keys were added";
    let help = "use `Finite_map.equal` or `Finite_set.equal`; to compare the order too, compare \
                their `Finite_map.bindings`";
    lower
        .warnings
        .extend(comparisons.of_maps.iter().map(|&span| Error::new(span, message).help(help)));
}

impl Contracts {
    /// Gathers the goals of a `let`, and completes its `values`: one for each member, or the parts
    /// of the only member. `group` is empty unless it is a `let rec`.
    pub fn examine(
        &mut self,
        lower: &mut Lower,
        members: &[Member],
        group: &[Recursive],
        values: &mut [(Name, Value)],
    ) -> Result<()> {
        let is_opaque =
            members.iter().any(|it| it.local.is_some() && hints::has(it.attributes, &["opaque"]));
        let typed: Vec<_> = members.iter().map(|member| member.typed).collect();
        let mut comparisons = Comparisons::default();
        if !is_opaque {
            let compared = comparisons.add_group(lower, &typed)?;
            for (position, (_, value)) in values.iter_mut().enumerate() {
                value.interface.compared = match members[0].local {
                    Some(_) => compared[position].clone(),
                    None => compared[0]
                        .as_ref()
                        .map(|_| Comparisons::everything(lower, value))
                        .transpose()?,
                };
            }
        }
        for (member, (_, value)) in group.iter().zip(&*values) {
            let function = lower.defined(value, &member.function, &[])?;
            lower.assign(member.local, function);
        }
        let comparing = &comparisons.of_functions;
        if self.is_prelude {
            let whole = if is_opaque || !group.is_empty() { &typed[..] } else { &[] };
            for (member, (_, value)) in members.iter().zip(values).filter(|_| self.checks_guards) {
                let mut walk = Walk::new(lower, Purpose::Guards, comparing);
                value.interface.demands = walk
                    .library_demands((member.local, member.typed), whole, is_opaque)?
                    .map(Arc::new);
            }
            return Ok(());
        }
        warn_of_maps(lower, &comparisons);
        // The hints of a postcondition may name the function.
        for (name, value) in
            values.iter().filter(|_| lower.checker.has_contracts()).collect::<Vec<_>>()
        {
            lower.checker.scope.values.insert(name.clone(), Ok(Arc::new(value.clone())));
        }
        for (member, (_, value)) in members.iter().zip(values) {
            if let (Kind::Global(renamed), Some(_), false) =
                (&member.typed.kind, member.local, is_opaque)
                && !renamed.is_prelude
                && renamed.interface.demands.is_some()
                && comparing.is_empty()
                && group.is_empty()
            {
                // Another name for a function has its precondition.
                value.interface.demands.clone_from(&renamed.interface.demands);
                return self.contract(lower, member, value, false, comparing);
            }
            self.contract(lower, member, value, is_opaque, comparing)?;
        }
        let has_calls = lower.checker.has_contracts() || typed.iter().any(|it| calls_contract(it));
        let purposes = [(Purpose::Calls, has_calls), (Purpose::Guards, self.checks_guards)];
        for (purpose, _) in purposes.into_iter().filter(|(_, is_wanted)| *is_wanted) {
            let mut walk = Walk::new(lower, purpose, comparing);
            walk.enter_group(group, &self.prefix)?;
            for member in members {
                let (parameters, sites) = walk.top_level(member.typed, member.local, is_opaque)?;
                self.state_sites(walk.lower, member, &parameters, sites)?;
            }
        }
        Ok(())
    }

    /// Defines `f.requires` and `f.ensures`, and states the second.
    fn contract(
        &mut self,
        lower: &mut Lower,
        member: &Member,
        value: &mut Value,
        is_opaque: bool,
        comparing: &FxHashSet<Span>,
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
            let mut walk = Walk::new(lower, Purpose::Calls, comparing);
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
        let result = lower.defined(value, member.typed, &parameters)?;
        let ensures = lower.clauses(&contract.ensures, &parameters, Some(result))?;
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
        let if_failed = Vec::from_iter(compares_maps.then(|| ORDER_OF_KEYS.into()));
        let obligation = Obligation { place: lower.checker.source.place(first.span), if_failed };
        let goal = Goal {
            name,
            kind: GoalKind::Theorem,
            claim,
            variables: parameters,
            predicate,
            hints,
            classes,
        };
        self.goals.push((super::notices::of_obligation(obligation, &lower.checker.caveats), goal));
        Ok(())
    }

    /// One goal for each place. Its name says how many there are of its kind, so a lock on them all
    /// fails when one is added.
    fn state_sites(
        &mut self,
        lower: &mut Lower,
        member: &Member,
        parameters: &[Term],
        sites: Vec<Site>,
    ) -> Result<()> {
        let mut places = std::collections::BTreeMap::<_, Vec<Site>>::new();
        for site in sites {
            places.entry((site.span, site.reason.clone())).or_default().push(site);
        }
        let stem = |reason: &Reason| match reason {
            Reason::Precondition(callee) => format!("{} calls {callee}", member.name),
            _ => format!("{} guard", member.name),
        };
        let mut counts = rustc_hash::FxHashMap::<_, [usize; 2]>::default();
        places.keys().for_each(|(_, reason)| counts.entry(stem(reason)).or_default()[1] += 1);
        let timeouts = member.attributes.iter().filter(|it| &*it.name.name == "timeout");
        let hints =
            hints::hints(lower, &timeouts.cloned().collect::<Vec<_>>(), self.defaults.clone())?;
        let hints = Hints {
            strategy: Strategy::Auto,
            timeout: hints.timeout,
            max_induct: hints.max_induct,
            ..Hints::default()
        };
        for ((span, reason), sites) in places {
            let mut name = stem(&reason);
            if let Some([seen, all]) = counts.get_mut(&name).filter(|count| count[1] > 1) {
                *seen += 1;
                name = format!("{name} {seen}/{all}");
            }
            let theory = lower.theory();
            let mut seen = FxHashSet::default();
            let claims = sites.iter().map(|site| site.claim(theory)).filter(|&it| seen.insert(it));
            let claims: Vec<_> = claims.collect();
            let claim = theory.and(&claims);
            let mut inner = theory.variables(&[claim]);
            inner.retain(|variable| !parameters.contains(variable));
            let if_failed = explanation(lower, &sites[0], sites.iter().any(|it| it.is_widened));
            let stated = Abstraction { parameters: [parameters, &inner].concat(), body: claim };
            let Abstraction { parameters: variables, body: claim } =
                stated.renumbered(lower.theory()).at(span)?;
            let obligation = Obligation { place: lower.checker.source.place(span), if_failed };
            let (hints, classes) = (hints.clone(), RuleClasses::default());
            let goal = Goal {
                name,
                kind: GoalKind::Verify,
                claim,
                variables,
                predicate: None,
                hints,
                classes,
            };
            self.goals
                .push((super::notices::of_obligation(obligation, &lower.checker.caveats), goal));
        }
        Ok(())
    }
}

fn calls_contract(typed: &Typed) -> bool {
    match &typed.kind {
        Kind::Global(value) => !value.is_prelude && value.interface.demands.is_some(),
        _ => typed.children().into_iter().any(calls_contract),
    }
}

/// The notes on a site whose goal is not proved.
fn explanation(lower: &mut Lower, site: &Site, is_widened: bool) -> Vec<String> {
    let (place, whole) =
        (lower.checker.source.place(site.span), lower.checker.source.place(site.extent));
    let mut call =
        unbracketed(&whole.text().split_whitespace().collect::<Vec<_>>().join(" ")).to_owned();
    if let Some((cut, _)) = call.char_indices().nth(MAX_QUOTED) {
        call.replace_range(cut.., " ...");
    }
    let need = match &site.reason {
        Reason::Precondition(callee) => format!("must meet the precondition of `{callee}`"),
        Reason::Partial(name) => match name.rsplit('.').next().filter(|_| !name.ends_with('.')) {
            None | Some("/" | "mod" | "div" | "rem" | "ediv" | "erem") => {
                "must not divide by zero".into()
            }
            Some("hd" | "tl") => "needs a list that is not empty".into(),
            _ => format!("needs arguments at which `{name}` has a value"),
        },
        Reason::ComparesFunctions => "may compare functions, which OCaml refuses to do".into(),
        Reason::Opaque => "is opaque, so nothing shows that it returns".into(),
        Reason::Theorem => "is a theorem, whose own guards are not checked; use a `let`".into(),
    };
    let mut notes = vec![format!("at {}:{}, `{call}` {need}", place.line(), place.column())];
    notes.extend(is_widened.then(|| WIDENED.into()));
    notes
}

/// A call without the brackets that are around it, if there are any.
fn unbracketed(call: &str) -> &str {
    let Some(inner) = call.strip_prefix('(').and_then(|it| it.strip_suffix(')')) else {
        return call;
    };
    let mut depth = 0;
    let stays_inside = inner.chars().all(|it| {
        depth += i32::from(it == '(') - i32::from(it == ')');
        depth >= 0
    });
    // `( / )` is a name.
    if stays_inside && inner.trim().contains(' ') { inner.trim() } else { call }
}
