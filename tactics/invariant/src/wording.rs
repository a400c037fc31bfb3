//! Invariants and obstacles in the user's own words.

use crate::report::{Invariant, Obstacle, Values};
use certes_base::Goal;
use certes_kernel::{Term, Theory};
use certes_printer::{Printer, show, show_type, show_value, tidy};

impl Invariant {
    /// A definition to paste above the goal, and the attribute that supplies it.
    pub fn definition(&self, theory: &mut Theory, goal: &Goal) -> String {
        let stem = goal.name.rsplit('.').next().unwrap_or_default();
        let is_name = !stem.is_empty() && stem.chars().all(|c| c.is_alphanumeric() || c == '_');
        let name = format!("{}_invariant", if is_name { stem } else { "loop" });
        let body = tidy(theory, self.body, &[goal.claim]);
        let parameters = [&self.ghosts[..], &self.state, &self.keys].concat();
        let binding = Printer::new(theory).beside(&goal.name).binding(&name, &parameters, body);
        let given: String =
            self.ghosts.iter().map(|&it| format!(" {}", show(theory, it))).collect();
        format!("{binding}\n(* on the goal: [@@invariant {name}{given}] *)")
    }
}

impl Obstacle {
    /// Lines for the message of a goal that is not proved.
    pub fn explain(&self, theory: &mut Theory, goal: &Goal) -> Vec<String> {
        let mut story = Story { theory, goal, lines: Vec::new() };
        match self {
            Self::Step { invariant, state, event, conjunct } => {
                story.invariant("the best invariant so far is:", invariant);
                story.values("it holds of this state, which may be unreachable:", state);
                let step = event.map_or("one more step".into(), |event| {
                    format!("the event {}", show_value(story.theory, event))
                });
                story.formula(&format!("after {step}, this no longer holds:"), *conjunct);
            }
            Self::Exit { invariant, state } => {
                if invariant.body != Term::TRUE {
                    story.invariant("the best invariant so far is:", invariant);
                }
                story.values(
                    "no invariant was found that excludes this state, which may be unreachable:",
                    state,
                );
                story.lines.push("if the loop ends there, the goal is false".into());
            }
            Self::Lemma { invariant, .. } => {
                story.invariant(
                    "this invariant gives the goal, but its step lacks a lemma:",
                    invariant,
                );
            }
            Self::Undecided { invariant } => {
                story.invariant("a step is not shown to keep this, or to break it:", invariant);
                story.lines.push(
                    "state that as a lemma about one step, to get a counterexample or a checkpoint"
                        .into(),
                );
            }
            Self::Reached { state, conjunct } => {
                story.formula("this part of the supplied invariant is false:", *conjunct);
                story.values("it fails in this state, which the loop reaches:", state);
            }
            Self::Misfit { state } => {
                let theory = &*story.theory;
                let typed = |&it: &Term| {
                    format!("({} : {})", show(theory, it), show_type(theory, theory.type_of(it)))
                };
                let parameters = state.iter().map(typed).collect::<Vec<_>>().join(" ");
                story.lines.push(format!("the supplied invariant does not fit the loop: give it the parameters {parameters}"));
            }
        }
        story.lines
    }
}

struct Story<'a> {
    theory: &'a mut Theory,
    goal: &'a Goal,
    lines: Vec<String>,
}

impl Story<'_> {
    fn section(&mut self, heading: &str, text: &str) {
        self.lines.push(heading.into());
        self.lines.extend(text.lines().map(|line| format!("  {line}")));
    }

    fn invariant(&mut self, heading: &str, invariant: &Invariant) {
        let definition = invariant.definition(self.theory, self.goal);
        self.section(heading, &definition);
    }

    fn formula(&mut self, heading: &str, formula: Term) {
        let formula = tidy(self.theory, formula, &[self.goal.claim]);
        self.section(heading, &Printer::new(self.theory).beside(&self.goal.name).term(formula));
    }

    fn values(&mut self, heading: &str, values: &Values) {
        let printer = Printer::new(self.theory).beside(&self.goal.name);
        let line = |&(variable, value): &(Term, Term)| {
            format!("{} = {}", printer.term(variable), printer.value(value))
        };
        self.section(heading, &values.iter().map(line).collect::<Vec<_>>().join("\n"));
    }
}
