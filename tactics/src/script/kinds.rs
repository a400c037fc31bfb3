//! The tactics of a script, and what kind of thing each does to a goal.

use certes_base::Script;

fn leaves<'s>(script: &'s Script, found: &mut Vec<&'s Script>) {
    match script {
        Script::Then(first, second) | Script::OrElse(first, second) => {
            [first, second].into_iter().for_each(|part| leaves(part, found));
        }
        Script::Branch(first, branches) => {
            [&**first].into_iter().chain(branches).for_each(|part| leaves(part, found));
        }
        Script::Repeat(inner) => leaves(inner, found),
        Script::Have(_, inner) => {
            found.push(script);
            leaves(inner, found);
        }
        _ => found.push(script),
    }
}

pub(super) fn tactics_of(scripts: &[Script]) -> Vec<&Script> {
    let mut found = Vec::new();
    scripts.iter().for_each(|script| leaves(script, &mut found));
    found
}

/// Whether the tactic leaves one goal that has all the old one had, when it is read loosely.
pub(super) fn is_instance(tactic: &Script) -> bool {
    use Script::*;
    matches!(
        tactic,
        Use(_)
            | Rewrite(_)
            | ExpandCall(_)
            | ExpandFunction { .. }
            | Generalize(..)
            | Simplify { .. }
    )
}

pub(super) fn splits(tactic: &Script) -> bool {
    use Script::*;
    matches!(tactic, Cases(_) | Subgoal(_) | Have(..) | Induction(_) | Induct(_) | Enumerate(_))
}

/// Whether the tactic changes a goal in a way that our engines may do without.
pub(super) fn reshapes(tactic: &Script) -> bool {
    use Script::*;
    is_instance(tactic) && !matches!(tactic, Use(_))
        || matches!(tactic, LightSimplify | Normalize(_) | Replace(_) | LiftIfs | Swap(_) | Drop(_))
        || matches!(tactic, OrLeft | OrRight | Unintros | SplitAnd | Fail)
}
