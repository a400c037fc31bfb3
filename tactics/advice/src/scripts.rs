//! What a script tells its author: where it stopped, and where it was not followed.

use crate::MARGIN;
use certes_base::{Build, Script};
use certes_kernel::{Literal, Theory};
use certes_printer::{Printer, default_width, tidy};

pub const CASES: &str = "[%cases]";
pub const DISABLE: &str = "[@@disable]";
pub const SUBGOAL: &str = "[%subgoal]";
/// In place of a tactic, for a script that leaves a goal.
pub const END: &str = "";

pub fn name(tactic: &Script) -> &'static str {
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

pub fn departure(tactic: &str) -> String {
    if tactic == END {
        return "the script leaves a goal at its end, which `auto` proves".into();
    } else if tactic == DISABLE {
        return "the proof unfolds definitions that are disabled".into();
    }
    format!(
        "the script is not followed from `{tactic}` on: its lemma instances, cases and induction serve as hints to `auto`"
    )
}

pub fn misfit(tactic: &str, goals: usize, branches: usize) -> String {
    let count =
        |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    format!(
        "`{tactic}` leaves {}, and `@>|` has {}",
        count(goals, "goal"),
        count(branches, "tactic")
    )
}

/// A goal of a script, with its hypotheses numbered as tactics cite them. No definition is folded,
/// since a tactic may just have opened it.
pub fn sequent(theory: &mut Theory, hypotheses: &[Literal], conclusions: &[Literal]) -> String {
    let numbered = hypotheses.iter().enumerate().map(|(at, &it)| (format!("H{at}. "), it));
    let conclusions = if conclusions.is_empty() { &[Literal::FALSE] } else { conclusions };
    let mut lines = Vec::new();
    for (label, literal) in numbered.chain(conclusions.iter().map(|&it| ("|- ".into(), it))) {
        let formula = theory.term_of(literal);
        let formula = tidy(theory, formula, &[]);
        let text = Printer::new(theory).width(default_width() - 2 * MARGIN).term(formula);
        lines.push(format!("{label}{}", text.replace('\n', &format!("\n{:1$}", "", label.len()))));
    }
    lines.join("\n")
}
