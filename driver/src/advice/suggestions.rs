//! Tries each candidate lemma as its user would: reads its text just before the goal, seeks a
//! counterexample and a proof, and sees whether the goal then follows. All of it happens on a fork
//! of the theory, from which only text comes back.

use crate::workbench::Workbench;
use crate::{Lesson, LocalProver, Prover};
use certes_advice::STEP_LEMMA;
use certes_base::{Budget, Goal, GoalKind, Hints, Outcome, RuleClasses, Strategy};
use certes_frontend::iml::{self, Source};
use certes_tactics::Options;
use std::sync::Arc;

const MAX_SUGGESTIONS: usize = 3;
/// What each method gets: for a first look at a candidate, for the goal under it, for its proof,
/// and failing that for a counterexample to it, at least and at most.
const GLANCE_WORK: u64 = 50_000;
const GOAL_WORK: u64 = 250_000;
const PROOF_WORK: u64 = 400_000;
const TURN_WORK: u64 = 250_000;
const REFUTATION_WORK: u64 = 2_000_000;
/// For the goal again, if no candidate has given it at once.
const SECOND_GOAL_WORK: u64 = 3_000_000;

/// The lemmas that a message suggests, as IML.
pub(crate) fn lemmas_in(message: &str) -> Vec<String> {
    let lemma = |text: &str| {
        let mut lines = text.lines();
        let first = format!("lemma {}", lines.next().unwrap_or_default());
        let others = lines.map_while(|line| line.strip_prefix("  "));
        std::iter::once(first.as_str()).chain(others).collect::<Vec<_>>().join("\n")
    };
    message.split(":\n  lemma ").skip(1).map(lemma).collect()
}

/// A goal, with all that stands before it.
pub(crate) struct Setting {
    pub workbench: Workbench,
    pub goal: Arc<Goal>,
}

struct Candidate {
    text: String,
    workbench: Workbench,
    lemma: Goal,
    suffices: bool,
    /// Whether it is what the step of a good invariant lacks. No other is then as likely to help.
    is_for_invariant: bool,
}

impl Setting {
    /// A paragraph for each, the best first. One that the time was too short to try is left out.
    pub fn suggestions(mut self, texts: &[String], budget: &Budget) -> Vec<String> {
        let first_third = budget.shortened(budget.time_left() / 3);
        let mut candidates = Vec::new();
        for text in texts {
            candidates.extend(self.glance(text, &first_third));
            if first_third.is_stopped() {
                break;
            }
        }
        candidates.sort_by_key(|candidate| (!candidate.is_for_invariant, !candidate.suffices));
        let mut survivors = Vec::new();
        for mut candidate in candidates {
            let Some(is_proved) = candidate.survives(budget) else { continue };
            if is_proved && candidate.suffices {
                return vec![candidate.paragraph(true)];
            }
            if candidate.is_for_invariant {
                return vec![candidate.paragraph(is_proved)];
            }
            if !is_proved && self.gives(&candidate, budget) {
                continue;
            }
            survivors.push((candidate, is_proved));
            if survivors.len() == MAX_SUGGESTIONS {
                break;
            }
        }
        survivors.sort_by_key(|(candidate, is_proved)| (!candidate.suffices, !is_proved));
        if survivors.iter().all(|(candidate, _)| !candidate.suffices) {
            for (candidate, is_proved) in &mut survivors {
                let mut supposing = candidate.workbench.clone();
                supposing.suppose(&candidate.lemma);
                if let Outcome::Proved(_) =
                    search(&mut supposing, &self.goal, SECOND_GOAL_WORK, budget)
                {
                    candidate.suffices = true;
                    return vec![candidate.paragraph(*is_proved)];
                }
            }
        }
        survivors.iter().map(|(candidate, is_proved)| candidate.paragraph(*is_proved)).collect()
    }

    /// Whether the candidate follows at once from the goal, and so is the goal in other words.
    fn gives(&self, candidate: &Candidate, budget: &Budget) -> bool {
        let classes = RuleClasses { automatic: true, ..RuleClasses::default() };
        let mut supposing = candidate.workbench.clone();
        supposing.suppose(&Goal { classes, ..Goal::clone(&self.goal) });
        let hints = Hints { strategy: Strategy::Simplify, ..Hints::default() };
        let lemma = Goal { hints, ..candidate.lemma.clone() };
        matches!(search(&mut supposing, &lemma, GLANCE_WORK, budget), Outcome::Proved(_))
    }

    fn theorems(&self) -> impl Iterator<Item = &Arc<Goal>> {
        self.workbench.background.lessons().filter_map(|lesson| match lesson {
            Lesson::Theorem(theorem, _) => Some(theorem),
            Lesson::Directive(_) => None,
        })
    }

    /// An earlier suggestion for this goal may have been pasted under the same name.
    fn renamed(&self, lemma: &str) -> String {
        let name = lemma.split_whitespace().nth(1).unwrap_or_default();
        let is_free =
            |name: &String| self.theorems().all(|it| it.name.rsplit('.').next() != Some(name));
        let mut names =
            std::iter::once(name.to_owned()).chain((2..).map(|it| format!("{name}_{it}")));
        lemma.replacen(
            &format!(" {name}"),
            &format!(" {}", names.find(is_free).unwrap_or_default()),
            1,
        )
    }

    /// None if the text is not IML here, is stated already, or is plainly false. A class of rule that the lemma would
    /// get a warning for gives way to another.
    fn glance(&mut self, text: &str, budget: &Budget) -> Option<Candidate> {
        // The text may come from a server.
        if !text.starts_with("lemma ") || iml::parse(&Source::new("", text)).len() != 1 {
            return None;
        }
        let is_for_invariant = text.split_whitespace().nth(1)?.ends_with(STEP_LEMMA);
        let text = &self.renamed(text);
        let classless = text.trim_end_matches(" [@@rw]").trim_end_matches(" [@@fc]");
        for text in [text.to_owned(), format!("{classless} [@@fc]"), classless.to_owned()] {
            let (mut workbench, lemma) = self.workbench.goal(&text).ok()?;
            if self.theorems().chain([&self.goal]).any(|known| known.claim == lemma.claim) {
                return None;
            }
            let mut supposing = workbench.clone();
            if !supposing.suppose(&lemma).is_empty() {
                continue;
            }
            let doubted = search(&mut workbench, &verify(&lemma), GLANCE_WORK, budget);
            if matches!(doubted, Outcome::Refuted(_)) {
                return None;
            }
            let outcome = search(
                &mut supposing,
                &self.goal,
                GOAL_WORK,
                &budget.shortened(budget.time_left() / 2),
            );
            let suffices = matches!(outcome, Outcome::Proved(_));
            return Some(Candidate { text, workbench, lemma, suffices, is_for_invariant });
        }
        None
    }
}

impl Candidate {
    fn paragraph(&self, is_proved: bool) -> String {
        let heading = match (is_proved, self.suffices) {
            (true, true) => "this lemma is proved, and with it so is the goal",
            (false, true) => "the goal follows from this lemma, which passed its tests",
            (true, false) if self.is_for_invariant => "the step needs this lemma, which is proved",
            (false, false) if self.is_for_invariant => {
                "the step needs this lemma, which passed its tests"
            }
            (true, false) => "this lemma is proved, and may help",
            (false, false) => "this lemma passed its tests, and may help",
        };
        format!("{heading}:\n  {}", self.text.replace('\n', "\n  "))
    }

    /// Whether it is proved; none if it is false, or if some search for a counterexample has not had
    /// its turn. A search whose work is slow must leave time for the others.
    fn survives(&mut self, budget: &Budget) -> Option<bool> {
        let hinted = |strategy| Goal {
            hints: Hints { strategy, ..Hints::default() },
            ..verify(&self.lemma)
        };
        let searches = [
            (self.lemma.clone(), PROOF_WORK, false),
            (Goal { kind: GoalKind::Test, ..verify(&self.lemma) }, TURN_WORK, true),
            (hinted(Strategy::Blast), TURN_WORK, true),
            (verify(&self.lemma), REFUTATION_WORK, false),
        ];
        for (goal, work, must_finish) in searches {
            let budget = budget.shortened(budget.time_left() / if must_finish { 1 } else { 3 });
            match search(&mut self.workbench, &goal, work, &budget) {
                Outcome::Proved(_) => return Some(true),
                Outcome::Refuted(_) => return None,
                _ if must_finish && budget.is_stopped() => return None,
                _ => {}
            }
        }
        Some(false)
    }
}

fn verify(lemma: &Goal) -> Goal {
    Goal { kind: GoalKind::Verify, hints: Hints::default(), ..lemma.clone() }
}

fn search(workbench: &mut Workbench, goal: &Goal, work: u64, budget: &Budget) -> Outcome {
    if budget.is_stopped() {
        return Outcome::Unknown(String::new());
    }
    let Workbench { theory, background, .. } = workbench;
    let (budget, options) = (budget.fork(), Options { threads: 1, trace: false });
    budget.limited(work, || LocalProver.prove(theory, background, goal, &options, &budget).outcome)
}
