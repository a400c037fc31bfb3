//! What a search tells its user: the story of a proof, or where it got stuck and what would help.

use crate::proof::{Fact, Proof, Reason};
use crate::prover::Prover;
use crate::rules::Source;
use crate::sequent::{Sequent, atoms};
use certes_base::{Inspect, show};
use certes_kernel::{Literal, Op, Term};
use std::fmt::Write;

const MAX_CHECKPOINTS: usize = 3;
const MAX_WISHES: usize = 3;
/// A formula's text is cut at this many characters.
const MAX_TEXT: usize = 1_500;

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
    /// Stuck subgoals of the user's own goal.
    checkpoints: Vec<Vec<Literal>>,
    /// Conjectures that passed their tests and were not proved.
    wishes: Vec<Vec<Literal>>,
    /// Remarks for the user, whatever the outcome.
    pub notes: Vec<String>,
    /// Where a proof script stopped.
    pub stuck: Option<String>,
    /// A step that search accepted and the solver then did not.
    pub uncertified: Option<Vec<Literal>>,
}

impl Prover<'_> {
    /// A clause as an implication.
    pub fn show(&self, clause: &[Literal]) -> String {
        let theory = &*self.theory;
        let literal = |literal: Literal| {
            let (atom, args) = (literal.atom(), theory.args(literal.atom()));
            let loose = matches!(theory.op(atom), Op::Or | Op::If)
                || (theory.op(atom) == Op::And && !literal.is_positive());
            let text = show(theory, atom);
            let flipped = |from: &str, to: &str| {
                let left = show(theory, args[0]);
                text.strip_prefix(&left)
                    .and_then(|rest| rest.strip_prefix(from))
                    .map(|rest| format!("{left}{to}{rest}"))
            };
            let denied = match theory.op(atom) {
                _ if literal.is_positive() => {
                    Some(if loose { format!("({text})") } else { text.clone() })
                }
                Op::Equal | Op::Test(_) => flipped(" = ", " <> "),
                Op::LessEqual => flipped(" <=", " >"),
                Op::Less => flipped(" <", " >="),
                _ => None,
            };
            denied.unwrap_or_else(|| format!("not ({text})"))
        };
        let last = clause.iter().rposition(|literal| {
            literal.is_positive() && theory.op(literal.atom()) != Op::LessEqual
        });
        let last = last.filter(|&at| at + 1 == clause.len()).or(clause.len().checked_sub(1));
        let Some(last) = last else { return "false".into() };
        let assumptions: Vec<_> = clause[..last].iter().map(|&other| literal(!other)).collect();
        let mut text =
            if assumptions.is_empty() { String::new() } else { assumptions.join(" && ") + " ==> " };
        text += &literal(clause[last]);
        if let Some((cut, _)) = text.char_indices().nth(MAX_TEXT) {
            text.replace_range(cut.., " ...");
        }
        text
    }

    /// A clause as a phrase that the user can paste.
    fn as_lemma(&self, name: &str, clause: &[Literal]) -> String {
        let variables: String = self
            .theory
            .variables(&atoms(clause))
            .iter()
            .map(|&variable| format!(" {}", show(self.theory, variable)))
            .collect();
        let rewrites = clause
            .last()
            .is_some_and(|last| matches!(self.theory.op(last.atom()), Op::Equal | Op::Call(_)));
        format!(
            "lemma {name}{variables} = {} [@@auto] [@@{}]",
            self.show(clause),
            if rewrites { "rw" } else { "fc" }
        )
    }

    /// Whether IML can state the clause: it has no `size`, and no function that the search made.
    fn is_expressible(&self, clause: &[Literal]) -> bool {
        self.theory.subterms(&atoms(clause)).into_iter().all(|term| match self.theory.op(term) {
            Op::Call(function) => !self.learned.auxiliaries.contains(&function),
            op => op != Op::Size,
        })
    }

    pub fn note_checkpoint(&mut self, goal: &Sequent) {
        let checkpoints = &mut self.feedback.checkpoints;
        if checkpoints.len() < MAX_CHECKPOINTS && !checkpoints.contains(&goal.literals) {
            checkpoints.push(goal.literals.clone());
        }
    }

    pub fn note_wish(&mut self, clause: &[Literal]) {
        if self.is_expressible(clause) && !self.feedback.wishes.iter().any(|known| known == clause)
        {
            self.feedback.wishes.push(clause.to_vec());
        }
    }

    /// A checkpoint that was got past is none.
    pub fn forget_checkpoint(&mut self, goal: &Sequent) {
        self.feedback.checkpoints.retain(|checkpoint| *checkpoint != goal.literals);
    }

    /// Why the search gave up.
    pub fn failure(&mut self) -> String {
        let mut text = match (&self.feedback.uncertified, self.budget.is_stopped()) {
            (Some(clause), _) => format!(
                "a proof was found, but this step of it could not be certified: {}",
                self.show(clause)
            ),
            (None, true) => "no proof was found in the time allowed".into(),
            (None, false) => "no proof was found".to_string(),
        };
        text.extend(self.feedback.stuck.iter().map(|stuck| format!("\n{stuck}")));
        for checkpoint in &self.feedback.checkpoints {
            let _ = write!(text, "\ncheckpoint: {}", self.show(checkpoint));
        }
        let mut wishes = self.feedback.wishes.clone();
        wishes.retain(|wish| self.learned.found.iter().all(|found| found.lemma.clause != *wish));
        wishes.sort_by_cached_key(|wish| {
            wish.iter().map(|literal| u64::from(self.weight(literal.atom()))).sum::<u64>()
        });
        for (number, wish) in wishes.iter().take(MAX_WISHES).enumerate() {
            let _ = write!(
                text,
                "\npassed its tests and may help: {}",
                self.as_lemma(&format!("wanted_{}", number + 1), wish)
            );
        }
        text
    }

    /// The discovered lemmas that the certified proof uses, each after those it needs.
    pub fn discovered_lemmas(&self) -> Vec<String> {
        let used =
            self.learned.found.iter().filter(|found| {
                found.theorem.is_some() && self.is_expressible(&found.lemma.clause)
            });
        used.map(|found| self.as_lemma(&found.lemma.name, &found.lemma.clause)).collect()
    }

    /// The lemmas that were needed, then the goal, each with its steps.
    pub fn story(&self, proof: &Proof) -> Vec<TraceLine> {
        let mut lines = Vec::new();
        for found in self.learned.found.iter().filter(|found| found.theorem.is_some()) {
            lines.push(TraceLine {
                depth: 0,
                text: format!("Lemma {}: {}", found.lemma.name, self.show(&found.lemma.clause)),
            });
            self.tell(&found.proof, 1, &mut lines);
        }
        lines.push(TraceLine {
            depth: 0,
            text: format!("Goal: {}", self.show(&proof.goal.literals)),
        });
        self.tell(proof, 1, &mut lines);
        lines
    }

    fn tell(&self, mut proof: &Proof, depth: usize, lines: &mut Vec<TraceLine>) {
        let mut facts: Vec<_> = proof.facts.iter().collect();
        // Passes of the simplifier read as one step.
        while let (Reason::Simplification, [(next, _)]) = (&proof.reason, &proof.premises[..])
            && matches!(next.reason, Reason::Simplification)
        {
            proof = next;
            facts.extend(&proof.facts);
        }
        let shown = |term: Term| show(self.theory, term);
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
            Reason::Counting => "Count the occurrences of an arbitrary element".into(),
            Reason::Unrolling => "This follows by unrolling".into(),
            Reason::Hints => "Follow the hint".to_string(),
        };
        let used = self.names_of(&facts);
        lines.push(TraceLine {
            depth,
            text: if used.is_empty() { step } else { format!("{step}, using {}", used.join(", ")) },
        });
        for (number, (premise, _)) in proof.premises.iter().enumerate() {
            let (label, below) = if proof.premises.len() == 1 {
                ("It remains to show".into(), depth)
            } else {
                (format!("Case {}", number + 1), depth + 1)
            };
            lines.push(TraceLine {
                depth,
                text: format!("{label}: {}", self.show(&premise.goal.literals)),
            });
            self.tell(premise, below, lines);
        }
    }

    fn names_of(&self, facts: &[&Fact]) -> Vec<String> {
        let mut names = Vec::new();
        for fact in facts {
            let name = match fact {
                Fact::Instance(lemma, _) if matches!(lemma.source, Source::Found(at) if self.learned.found[at].theorem.is_none()) => {
                    None
                }
                Fact::Instance(lemma, _) => Some(certes_base::escape(&lemma.name)),
                Fact::Hypothesis(..) => None,
                Fact::Theorem(theorem) => match self.theory.rule(*theorem) {
                    certes_kernel::Rule::Unfold(call) => self.theory.callee(*call).map(|callee| {
                        format!(
                            "the definition of {}",
                            certes_base::escape(&self.theory.function(callee).name)
                        )
                    }),
                    _ => None,
                },
            };
            names.extend(name.filter(|name| !names.contains(name)));
        }
        names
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
