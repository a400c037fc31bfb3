//! The goals for calls and guards: their names, and what a failure says.

use std::collections::BTreeMap;

use certes_base::{Build, Goal, GoalKind, Hints, Inspect, RuleClasses, Strategy};
use certes_kernel::Term;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Contracts, Member};
use crate::iml::elaborate::notices::{Obligation, of_obligation};
use crate::iml::error::{At, Result};
use crate::iml::lower::obligations::{Reason, Site};
use crate::iml::lower::{Abstraction, Lower};
use crate::iml::script::hints;

/// How much of a call a note quotes.
const MAX_QUOTED: usize = 60;

const WIDENED: &str = "the calls of the function around this cannot be followed, so it is checked for \
    all arguments; test for the bad ones inside it, or give a local recursion a `[@@requires]`";

/// Whether a goal's name is that of a guard, which only `--guards` states.
pub fn is_guard_name(name: &str) -> bool {
    name.split(' ').nth(1) == Some("guard")
}

impl Contracts {
    /// One goal for each place. Its name says how many there are of its kind, so a lock on them all
    /// fails when one is added.
    pub(super) fn state_sites(
        &mut self,
        lower: &mut Lower,
        member: &Member,
        parameters: &[Term],
        sites: Vec<Site>,
    ) -> Result<()> {
        let mut places = BTreeMap::<_, Vec<Site>>::new();
        for site in sites {
            places.entry((site.span, site.reason.clone())).or_default().push(site);
        }
        let stem = |reason: &Reason| match reason {
            Reason::Precondition(callee) => format!("{} calls {callee}", member.name),
            _ => format!("{} guard", member.name),
        };
        let mut counts = FxHashMap::<_, [usize; 2]>::default();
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
            self.goals.push((of_obligation(obligation, &lower.checker.caveats), goal));
        }
        Ok(())
    }
}

/// The notes on a site whose goal is not proved.
fn explanation(lower: &Lower, site: &Site, is_widened: bool) -> Vec<String> {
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
