//! What a search keeps for its user: where it got stuck, what it lacked, and the story of a proof.

use crate::proof::{Fact, Proof, Reason};
use crate::prover::{Found, Prover};
use crate::rules::Source;
use crate::sequent::{Sequent, atoms};
use certes_advice::{Adviser, Checkpoint};
use certes_base::{Goal, Inspect, escape};
use certes_kernel::{Literal, Rule};
use certes_printer::show;

const MAX_CHECKPOINTS: usize = 24;
const MAX_WISHES: usize = 200;

/// A line in the story of a proof.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TraceLine {
    pub depth: usize,
    pub text: String,
}

#[derive(Default)]
pub(crate) struct Feedback {
    /// How many rounds of the waterfall have begun.
    pub rounds: u32,
    /// Stuck subgoals of the user's own goal, each with the last round that came to it.
    pub checkpoints: Vec<(u32, Checkpoint)>,
    /// Conjectures that passed their tests and were not proved.
    pub wishes: Vec<Vec<Literal>>,
    /// Remarks for the user, whatever the outcome.
    pub notes: Vec<String>,
    /// Where a proof script stopped.
    pub stuck: Option<String>,
    /// A step that search accepted and the solver then did not.
    pub uncertified: Option<Vec<Literal>>,
}

impl Prover<'_> {
    /// A clause as it stands, for the log.
    pub fn show(&self, clause: &[Literal]) -> String {
        let sign = |literal: &Literal| if literal.is_positive() { "" } else { "~" };
        let each =
            clause.iter().map(|it| format!("{}({})", sign(it), show(self.theory, it.atom())));
        each.collect::<Vec<_>>().join(" | ")
    }

    /// Whether the clause has no function that the search made.
    fn is_in_users_words(&self, clause: &[Literal]) -> bool {
        let functions = self.theory.reachable_functions(&atoms(clause));
        !functions.iter().any(|function| self.learned.auxiliaries.contains(function))
    }

    pub fn note_checkpoint(&mut self, goal: &Sequent) {
        let Feedback { checkpoints, rounds, .. } = &mut self.feedback;
        // What two rounds have not come to again, their lemmas have got past.
        checkpoints.retain(|(round, it)| {
            it.clause != goal.literals && (round + 1 >= *rounds || !it.is_under_induction)
        });
        if checkpoints.len() < MAX_CHECKPOINTS {
            let is_under_induction = !goal.hypotheses.is_empty();
            checkpoints.push((*rounds, Checkpoint::new(goal.literals.clone(), is_under_induction)));
        }
    }

    /// A checkpoint that was got past is none.
    pub fn forget_checkpoint(&mut self, goal: &Sequent) {
        self.feedback.checkpoints.retain(|(_, checkpoint)| checkpoint.clause != goal.literals);
    }

    pub fn note_wish(&mut self, clause: &[Literal]) {
        let wishes = &self.feedback.wishes;
        let is_new = wishes.len() < MAX_WISHES && !wishes.iter().any(|known| known == clause);
        if is_new && self.is_in_users_words(clause) {
            self.feedback.wishes.push(clause.to_vec());
        }
    }

    /// The discovered lemmas that the certified proof uses, each after those it needs.
    pub fn discovered_lemmas(&mut self, goal: &Goal) -> Vec<String> {
        let mut used: Vec<_> = self.learned.found.iter().collect();
        used.retain(|found| found.theorem.is_some() && self.is_in_users_words(&found.lemma.clause));
        let mut adviser = Adviser::new(self.theory, goal);
        used.iter()
            .filter_map(|found| adviser.lemma(&found.lemma.name, &found.lemma.clause))
            .collect()
    }

    /// The lemmas that were needed, then the goal, each with its steps.
    pub fn story(&mut self, goal: &Goal, proof: &Proof) -> Vec<TraceLine> {
        let (adviser, found) = (Adviser::new(self.theory, goal), &self.learned.found);
        let mut story = Story { adviser, found, lines: Vec::new() };
        for Found { lemma, proof, .. } in found.iter().filter(|found| found.theorem.is_some()) {
            story.tell(TraceLine { depth: 0, text: format!("Lemma {}", lemma.name) }, proof, 1);
        }
        story.tell(TraceLine { depth: 0, text: "Goal".into() }, proof, 1);
        story.lines
    }

    /// For those who work on the search itself: `CERTES_DEBUG=1` logs it to standard error.
    pub fn debug(&self, line: impl FnOnce(&Self) -> String) {
        static ENABLED: std::sync::LazyLock<bool> =
            std::sync::LazyLock::new(|| std::env::var_os("CERTES_DEBUG").is_some());
        if *ENABLED {
            eprintln!("{:.3} {}", self.budget.time_left().as_secs_f32(), line(self));
        }
    }
}

struct Story<'a> {
    adviser: Adviser<'a>,
    found: &'a [Found],
    lines: Vec<TraceLine>,
}

impl Story<'_> {
    /// `label` introduces the proof's goal, and its steps are at `depth`.
    fn tell(&mut self, label: TraceLine, mut proof: &Proof, depth: usize) {
        let text = format!("{}: {}", label.text, self.adviser.clause(&proof.goal.literals));
        self.lines.push(TraceLine { text, ..label });
        let mut facts: Vec<_> = proof.facts.iter().collect();
        // Passes of the simplifier read as one step.
        while let (Reason::Simplification, [(next, _)]) = (&proof.reason, &proof.premises[..])
            && matches!(next.reason, Reason::Simplification)
        {
            proof = next;
            facts.extend(&proof.facts);
        }
        let mut shown = |term| self.adviser.term(term);
        let step = match &proof.reason {
            Reason::Simplification if proof.premises.is_empty() => "This simplifies to true".into(),
            Reason::Simplification => "Simplify".into(),
            Reason::Decision => "This follows by equality, datatypes and arithmetic".into(),
            Reason::Cases(term) => format!("Split on {}", shown(*term)),
            Reason::Conjuncts => "Take each conjunct in turn".into(),
            Reason::Elimination(term) => format!("Name the parts of {}", shown(*term)),
            Reason::Hypotheses => "Instantiate the induction hypothesis".into(),
            Reason::Generalization => "This is an instance of a more general claim".into(),
            Reason::Induction(inductive) => format!(
                "Induct on {}",
                inductive.measure.iter().map(|&term| shown(term)).collect::<Vec<_>>().join(", ")
            ),
            Reason::Schema => "Restate the goal".into(),
            Reason::Instances => "This follows from instances of its quantifiers".into(),
            Reason::Unrolling => "This follows by unrolling".into(),
            Reason::Hints => "Follow the hint".to_string(),
        };
        let mut used = Vec::new();
        for name in facts.into_iter().filter_map(|fact| self.name_of(fact)) {
            used.extend(Some(name).filter(|name| !used.contains(name)));
        }
        let using = if used.is_empty() { "" } else { ", using " };
        self.lines.push(TraceLine { depth, text: format!("{step}{using}{}", used.join(", ")) });
        for (number, (premise, _)) in proof.premises.iter().enumerate() {
            let (text, below) = match proof.premises.len() {
                1 => ("It remains to show".into(), depth),
                _ => (format!("Case {}", number + 1), depth + 1),
            };
            self.tell(TraceLine { depth, text }, premise, below);
        }
    }

    fn name_of(&self, fact: &Fact) -> Option<String> {
        let theory = self.adviser.theory();
        match fact {
            Fact::Instance(lemma, _) => match lemma.source {
                Source::Found(at) if self.found[at].theorem.is_none() => None,
                _ => Some(escape(&lemma.name)),
            },
            Fact::Theorem(theorem) => {
                let Rule::Unfold(call) = theory.rule(*theorem) else { return None };
                Some(format!(
                    "the definition of {}",
                    escape(&theory.function(theory.callee(*call)?).name)
                ))
            }
            Fact::Hypothesis(..) => None,
        }
    }
}
