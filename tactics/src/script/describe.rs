//! What a script tells its author: where it stopped, and where it was not followed.

use super::Runner;
use super::goal::Goal;
use super::plan::Reading;
use certes_base::Script;
use std::fmt::Write;

pub(super) const CASES: &str = "[%cases]";
pub(super) const DISABLE: &str = "[@@disable]";
pub(super) const SUBGOAL: &str = "[%subgoal]";
/// In place of a tactic, for a script that leaves a goal.
pub(super) const END: &str = "";

pub(super) fn name(tactic: &Script) -> &'static str {
    match tactic {
        Script::Then(..) => "@>",
        Script::Branch(..) => "@>|",
        Script::OrElse(..) => "<|>",
        Script::Repeat(_) => "repeat",
        Script::Skip => "skip",
        Script::Fail => "fail",
        Script::Auto => "auto",
        Script::Induct(_) => "induct",
        Script::Induction(_) => "induction",
        Script::Use(_) => "[%use]",
        Script::Rewrite(_) => "[%rewrite]",
        Script::Intros => "intros",
        Script::Unintros => "unintros",
        Script::SplitAnd => "split_and",
        Script::OrLeft => "or_left",
        Script::OrRight => "or_right",
        Script::Simplify { .. } => "simplify",
        Script::LightSimplify => "esimp",
        Script::Normalize(_) => "[%normalize]",
        Script::GroundEval => "ground_eval",
        Script::Unroll(_) => "unroll",
        Script::Decide => "arith, trivial or their kin",
        Script::Nonlinear => "nonlin",
        Script::ExpandCall(_) | Script::ExpandFunction { .. } => "[%expand]",
        Script::Cases(_) => CASES,
        Script::Subgoal(_) => SUBGOAL,
        Script::Have(..) => "[%have]",
        Script::Replace(_) => "[%replace]",
        Script::LiftIfs => "lift_ifs",
        Script::Generalize(..) => "generalize",
        Script::Enumerate(_) => "enumerate",
        Script::Swap(_) => "swap",
        Script::Drop(_) => "drop",
    }
}

pub(super) fn departure(tactic: &str) -> String {
    if tactic == END {
        return "the script leaves a goal at its end, which `auto` proves".into();
    } else if tactic == DISABLE {
        return "the proof unfolds definitions that are disabled".into();
    }
    format!(
        "the script is not followed from `{tactic}` on: its lemma instances, cases and induction serve as hints to `auto`"
    )
}

pub(super) fn misfit(tactic: &str, goals: usize, branches: usize) -> String {
    let count =
        |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    format!(
        "`{tactic}` leaves {}, and `@>|` has {}",
        count(goals, "goal"),
        count(branches, "tactic")
    )
}

impl Runner<'_, '_> {
    /// Keeps the first place in a round at which the script as written fails.
    pub(super) fn note_stuck(&mut self, goal: &Goal, reading: Reading, cause: &str) {
        if self.stuck.is_some() || reading == Reading::Loose {
            return;
        }
        let mut text = format!("the script stops where {cause}:");
        for (position, hypothesis) in goal.hypotheses.iter().enumerate() {
            let _ = write!(text, "\n  H{position}. {}", self.formula(hypothesis.literal));
        }
        for &conclusion in &goal.conclusions {
            let _ = write!(text, "\n  |- {}", self.formula(conclusion));
        }
        if goal.conclusions.is_empty() {
            text += "\n  |- false";
        }
        self.stuck = Some(text);
    }

    fn formula(&self, literal: certes_kernel::Literal) -> String {
        let mut clause = Vec::new();
        crate::sequent::push_disjuncts(self.prover.theory, literal, &mut clause);
        self.prover.show(&clause)
    }
}
