//! What the frontend says beside its definitions and goals, and what comes of it.

use super::{Context, Reader};
use crate::advice::{Advice, Setting};
use crate::search::Fork;
use crate::workbench::{Answered, Workbench};
use crate::{Answer, Verdict, notes, render};
use certes_base::Goal;
use certes_frontend::iml::{Elaborator, Notice, Obligation};
use std::sync::Arc;
use std::time::Duration;

/// An SMT-LIB goal has none of it.
#[derive(Default)]
pub(super) struct Announced {
    scope: Option<Box<Elaborator>>,
    expected: Option<&'static str>,
    /// Notes on its text, which hold whatever its proof is.
    pub caveats: Vec<String>,
    pub obligation: Option<Obligation>,
}

impl Announced {
    pub fn advice(&self, fork: &Fork, goal: &Arc<Goal>, timeout: Duration) -> Advice {
        let scope = self.scope.as_deref().filter(|_| self.expected != Some("unknown"));
        let setting = scope.map(|scope| Setting {
            workbench: Workbench::new(fork.theory.clone(), &fork.background, scope),
            goal: goal.clone(),
        });
        Advice { setting, timeout }
    }

    /// Adds what is to be said of a goal that is not proved.
    pub fn explain(&self, answer: &mut Answer) {
        if !matches!(answer.verdict, Verdict::Proved | Verdict::Assumed) {
            answer.notes.extend(self.obligation.iter().flat_map(|it| it.if_failed.clone()));
        }
    }

    /// With `[@@expect]`, that verdict alone is as asked.
    pub fn judge(&self, answer: &mut Answer) {
        let Some(expected) = self.expected else { return };
        answer.as_asked = answer.verdict.name() == expected;
        if !answer.as_asked {
            answer.notes.push(format!("the verdict was expected to be `{expected}`"));
        }
    }
}

impl Reader<'_> {
    pub(super) fn take_notice(&mut self, notice: Notice) {
        self.announced.caveats.extend(notes::caveat(&notice));
        match notice {
            Notice::Scope(scope) => {
                self.announced = Announced { scope: Some(scope), ..Announced::default() }
            }
            Notice::Expected(verdict) => self.announced.expected = Some(verdict),
            Notice::Obligation(obligation) => self.announced.obligation = Some(obligation),
            Notice::Trace(function) => drop(self.state.traced.insert(function)),
            Notice::Untrace(function) => drop(self.state.traced.remove(&function)),
            Notice::Decomposition(request) => self.state.region_requests.push_back(request),
            Notice::UntraceAll => self.state.traced.clear(),
            _ => {}
        }
    }

    /// Keeps what it takes to answer questions about a goal.
    pub(super) fn remember(&mut self, announced: &Announced, context: &Context, answer: &Answer) {
        if let Some(scope) = announced.scope.as_ref().filter(|_| self.engine.settings.remember) {
            self.state.answered.push_back(Answered {
                name: answer.name.clone(),
                phrase: answer.place.clone(),
                scope: scope.clone(),
                background: context.background.clone(),
                more: render::more(answer),
            });
        }
    }
}
