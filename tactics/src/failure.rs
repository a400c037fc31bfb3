//! The report on a goal that no method settles.

use crate::feedback::Feedback;
use crate::prove::Report;
use crate::prover::Prover;
use crate::rules::{Rewrite, Source};
use crate::schedule::{Attempt, Finding};
use crate::sequent::atoms;
use certes_advice::{Adviser, Rule, paragraph, summary};
use certes_base::{Budget, Goal, Outcome};
use certes_kernel::Theory;

/// What a search had come to when it gave up.
pub(crate) struct Impasse {
    theory: Theory,
    feedback: Feedback,
    /// The user's rules that may match in a checkpoint.
    rules: Vec<Rule>,
}

impl Prover<'_> {
    /// A search whose work is limited is trying something out, and is spared the cost of advice.
    pub fn impasse(&mut self) -> Option<Box<Impasse>> {
        if self.budget.work_left() < u64::MAX / 2 && self.feedback.uncertified.is_none() {
            return None;
        }
        let (mut feedback, mut rules) = (std::mem::take(&mut self.feedback), Vec::new());
        feedback.wishes.retain(|wish| self.learned.found.iter().all(|it| it.lemma.clause != *wish));
        let stuck: Vec<_> =
            feedback.checkpoints.iter().flat_map(|(_, it)| atoms(&it.clause)).collect();
        for term in self.theory.subterms(&stuck) {
            let candidates = self.learned.rules.rewrites.candidates(self.theory, term);
            let stated =
                candidates.iter().filter(|it| matches!(it.lemma.source, Source::Theorem(_)));
            rules.extend(stated.map(|rule| self.outline(rule)));
        }
        Some(Box::new(Impasse { theory: self.theory.fork(), feedback, rules }))
    }

    pub fn outline(&self, rewrite: &Rewrite) -> Rule {
        let mut rule =
            Rule::new(rewrite.lemma.name.clone(), rewrite.conditions.clone(), rewrite.left);
        (rule.is_permutative, rule.is_disabled) =
            (rewrite.permutative, !self.is_enabled(&rewrite.lemma));
        rule
    }
}

pub(crate) fn unsettled(goal: &Goal, attempts: Vec<(&str, Attempt)>, budget: &Budget) -> Report {
    let notes = attempts.iter().flat_map(|(_, attempt)| attempt.notes.clone()).collect();
    let mut progress = Vec::new();
    for (name, attempt) in &attempts {
        if let Finding::Bounded(bound) = &attempt.finding {
            return Report { notes, ..Outcome::Bounded(bound.clone()).into() };
        } else if !attempt.progress.is_empty()
            && progress.iter().all(|(_, said)| *said != attempt.progress)
        {
            progress.push((*name, attempt.progress.as_str()));
        }
    }
    let (mut paragraphs, mut lemmas) = (vec![summary(&progress, budget.is_stopped())], Vec::new());
    paragraphs.extend(attempts.iter().flat_map(|(_, attempt)| attempt.advice.clone()));
    lemmas.extend(attempts.iter().flat_map(|(_, attempt)| attempt.lemmas.clone()));
    for mut impasse in attempts.into_iter().filter_map(|(_, attempt)| attempt.impasse) {
        let Feedback { checkpoints, wishes, stuck, uncertified, .. } = impasse.feedback;
        let checkpoints: Vec<_> = checkpoints.into_iter().map(|(_, it)| it).collect();
        let mut adviser = Adviser::new(&mut impasse.theory, goal);
        let heading = "a proof was found, but this step of it could not be certified";
        paragraphs.extend(uncertified.map(|clause| paragraph(heading, &adviser.clause(&clause))));
        paragraphs
            .extend(stuck.into_iter().chain(adviser.checkpoints(&checkpoints, &impasse.rules)));
        lemmas.extend(adviser.candidates(&wishes, &checkpoints));
    }
    Report { notes, lemmas, ..Outcome::Unknown(paragraphs.join("\n")).into() }
}
