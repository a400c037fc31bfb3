//! The goals of a definition: its postcondition, the precondition at each of its calls and, on
//! request, its guards.

mod clauses;
mod sites;

pub use sites::is_guard_name;

use std::sync::Arc;

use certes_base::{Goal, Hints};

use super::Notice;
use crate::iml::check::typed::{Kind, Local, Recursive, Typed};
use crate::iml::error::{Error, Result};
use crate::iml::lower::Lower;
use crate::iml::lower::obligations::{Comparisons, Purpose, Walk};
use crate::iml::scope::Value;
use crate::iml::script::hints;
use crate::iml::syntax::ast::{Attribute, Name};

pub(super) const ORDER_OF_KEYS: &str = "`=` on finite maps and sets also compares the order in which \
    their keys were added; `Finite_map.equal` and `Finite_set.equal` do not";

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
        let comparisons =
            if is_opaque { Comparisons::default() } else { compare(lower, members, values)? };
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
        if lower.checker.has_contracts() {
            let named =
                values.iter().map(|(name, value)| (name.clone(), Ok(Arc::new(value.clone()))));
            lower.checker.scope.values.extend(named);
        }
        for (member, (_, value)) in members.iter().zip(values) {
            self.contract(lower, member, value, is_opaque)?;
            // Another name for a function has its precondition.
            if let Kind::Global(renamed) = &member.typed.kind
                && (member.local.is_some() && group.is_empty() && comparing.is_empty())
                && !is_opaque
                && calls_contract(member.typed)
            {
                value.interface.demands.clone_from(&renamed.interface.demands);
                return Ok(());
            }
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
}

/// Notes in each value what it compares.
fn compare(
    lower: &mut Lower,
    members: &[Member],
    values: &mut [(Name, Value)],
) -> Result<Comparisons> {
    let mut comparisons = Comparisons::default();
    let compared =
        comparisons.add_group(lower, &Vec::from_iter(members.iter().map(|it| it.typed)))?;
    for (position, (_, value)) in values.iter_mut().enumerate() {
        value.interface.compared = match members[0].local {
            Some(_) => compared[position].clone(),
            None if compared[0].is_some() => Some(Comparisons::everything(lower, value)?),
            None => None,
        };
    }
    Ok(comparisons)
}

fn calls_contract(typed: &Typed) -> bool {
    match &typed.kind {
        Kind::Global(value) => !value.is_prelude && value.interface.demands.is_some(),
        _ => typed.children().into_iter().any(calls_contract),
    }
}
