//! The rules and theorems about a function.

use crate::Lesson;
use crate::workbench::Workbench;
use certes_base::{Directive, Goal, GoalKind};
use certes_kernel::{Function, Op};
use certes_printer::Printer;
use std::collections::BTreeSet;

/// The function of that name, and a workbench that has it.
pub fn resolved(workbench: &mut Workbench, name: &str) -> Result<(Workbench, Function), String> {
    let is_operator =
        !name.starts_with(|first: char| first.is_alphabetic() || "_(".contains(first));
    let written = if is_operator { format!("( {name} )") } else { name.into() };
    let (workbench, goal) = workbench.goal(&format!("verify (true) [@@disable {written}]"))?;
    match goal.hints.disable[..] {
        [function] => Ok((workbench, function)),
        _ => Err(format!("`{name}` is not the name of one function or theorem")),
    }
}

/// Each theorem whose statement mentions the function, rules first; none if there is none.
pub fn about(workbench: &mut Workbench, name: &str) -> Result<Option<String>, String> {
    let (Workbench { theory, background, .. }, function) = resolved(workbench, name)?;
    let (mut disabled, mut theorems) = (BTreeSet::new(), Vec::new());
    for lesson in background.lessons() {
        match lesson {
            Lesson::Directive(Directive::Disable(function)) => drop(disabled.insert(*function)),
            Lesson::Directive(Directive::Enable(function)) => drop(disabled.remove(function)),
            Lesson::Theorem(goal, _) => {
                let parts = theory.subterms(&[goal.claim]);
                let is_about = parts.iter().any(|&part| theory.op(part) == Op::Call(function));
                theorems
                    .extend(Some(goal).filter(|_| is_about || goal.predicate == Some(function)));
            }
        }
    }
    theorems.sort_by_key(|goal| classes(goal).is_empty());
    let written = theorems.into_iter().map(|goal| {
        let mut attributes = classes(goal);
        if goal.predicate.is_some_and(|predicate| disabled.contains(&predicate)) {
            attributes.push("(* disabled *)");
        }
        let lemma = Printer::new(&theory).lemma(&goal.name, goal.claim, &attributes.join(" "));
        lemma.replacen("lemma", if goal.kind == GoalKind::Axiom { "axiom" } else { "theorem" }, 1)
    });
    Ok(written.reduce(|above, below| format!("{above}\n{below}")))
}

fn classes(Goal { classes, .. }: &Goal) -> Vec<&'static str> {
    let all = [
        (classes.rewrite, "[@@rw]"),
        (classes.permutative, "[@@perm]"),
        (classes.forward_chaining, "[@@fc]"),
        (classes.elimination, "[@@elim]"),
        (classes.generalization, "[@@gen]"),
    ];
    all.into_iter().filter(|(is_given, _)| *is_given).map(|(_, attribute)| attribute).collect()
}
