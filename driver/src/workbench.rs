//! A place in a text at which other phrases can be tried out. They are read into a fork of the
//! theory that nobody keeps, so nothing that happens here can reach a verdict or a certificate.

use crate::Background;
use certes_base::{Counterexample, Directive, Goal, GoalKind, Host, Recursion};
use certes_frontend::iml::{Driver, Elaborator, Notice, Origin, Place, Report, Source};
use certes_kernel::{Axiom, Rule, Term, Termination, Theory};
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct Workbench {
    pub theory: Theory,
    pub background: Background,
    scope: Elaborator,
}

/// A goal of a session, with what stood before it.
#[derive(Clone)]
pub(crate) struct Answered {
    pub name: String,
    pub phrase: Place,
    pub scope: Box<Elaborator>,
    pub background: Background,
    /// What its answer shows on request.
    pub more: Vec<String>,
}

impl Workbench {
    pub fn new(theory: Theory, background: &Background, scope: &Elaborator) -> Self {
        Self { theory, background: background.clone(), scope: scope.clone() }
    }

    /// The goal that a text states, and a workbench that has its terms; or why the text is refused.
    pub fn goal(&mut self, text: &str) -> Result<(Self, Goal), String> {
        let (theory, background) = (self.theory.fork(), self.background.clone());
        let (mut trial, mut scope) =
            (Trial { theory, background, ..Trial::default() }, self.scope.clone());
        scope.file(&Source::new("<input>", text), &mut trial);
        match trial {
            Trial { error: Some(error), .. } => Err(error),
            Trial { theory, background, goal: Some(goal), .. } => {
                Ok((Self { theory, background, scope }, goal))
            }
            _ => Err("this states no goal".into()),
        }
    }

    /// Takes a theorem for granted, and gives the warnings about its rules.
    pub fn suppose(&mut self, theorem: &Goal) -> Vec<String> {
        suppose(&mut self.theory, &mut self.background, theorem)
    }
}

fn suppose(theory: &mut Theory, background: &mut Background, goal: &Goal) -> Vec<String> {
    let assumed = theory.infer(Rule::Assume(Axiom { name: goal.name.clone(), claim: goal.claim }));
    assumed.map_or(Vec::new(), |theorem| background.install(theory, goal, theorem))
}

#[derive(Default)]
struct Trial {
    theory: Theory,
    background: Background,
    is_in_prelude: bool,
    goal: Option<Goal>,
    error: Option<String>,
}

impl Host for Trial {
    fn theory(&mut self) -> &mut Theory {
        &mut self.theory
    }

    /// The text may load a module of the prelude, or have a local recursion.
    fn admit(&mut self, recursion: Recursion) -> Result<(), String> {
        let (definitions, assumed) = (crate::ledger::unmeasured(&recursion), "termination".into());
        let defined = self.theory.define_functions(definitions, Termination::Assumed(assumed));
        defined.map_err(|error| error.to_string())
    }

    fn state(&mut self, goal: Goal) {
        if self.is_in_prelude {
            suppose(&mut self.theory, &mut self.background, &goal);
        } else {
            self.goal = Some(goal);
        }
    }

    fn evaluate(&mut self, _: Term) {}

    fn direct(&mut self, _: Directive) {}

    fn counterexample(&mut self) -> Option<(Goal, Counterexample)> {
        None
    }
}

impl Driver for Trial {
    fn begin(&mut self, _: &Place, origin: Origin) {
        self.is_in_prelude = origin == Origin::Prelude;
    }

    fn finish(&mut self, report: Report) {
        if let Some(error) = report.error.filter(|_| self.error.is_none()) {
            let help = error.help.map(|help| format!("; {help}")).unwrap_or_default();
            self.error = Some(error.message + &help);
        }
    }
}

/// The goals and directives of a text that was read with no search.
#[derive(Default)]
pub(crate) struct History {
    entries: Vec<Entry>,
    next_scope: Option<Box<Elaborator>>,
}

enum Entry {
    Goal(Box<Goal>, Option<(Place, Box<Elaborator>)>),
    Directive(Directive),
}

impl History {
    pub fn notice(&mut self, notice: Notice) {
        if let Notice::Scope(scope) = notice {
            self.next_scope = Some(scope);
        }
    }

    pub fn state(&mut self, goal: &Goal, phrase: Option<&Place>) {
        let place = phrase.cloned().zip(self.next_scope.take());
        self.entries.push(Entry::Goal(goal.clone().into(), place));
    }

    pub fn direct(&mut self, directive: Directive) {
        self.entries.push(Entry::Directive(directive));
    }

    /// The place before the goal around `offset`, with that goal's phrase. With no goal there, it
    /// has the names of `scope` and every theorem. Theorems are taken for granted.
    pub fn workbench(
        &self,
        mut theory: Theory,
        scope: &Elaborator,
        source: &Arc<Source>,
        offset: u32,
    ) -> (Workbench, Option<Place>) {
        let mut background = Background::default();
        for entry in &self.entries {
            match entry {
                Entry::Goal(_, Some((phrase, scope)))
                    if Arc::ptr_eq(&phrase.source, source)
                        && phrase.span.range().contains(&(offset as usize)) =>
                {
                    return (Workbench::new(theory, &background, scope), Some(phrase.clone()));
                }
                Entry::Goal(goal, _)
                    if matches!(goal.kind, GoalKind::Theorem | GoalKind::Axiom) =>
                {
                    suppose(&mut theory, &mut background, goal);
                }
                Entry::Goal(..) => {}
                Entry::Directive(directive) => background.direct(*directive),
            }
        }
        (Workbench::new(theory, &background, scope), None)
    }
}
