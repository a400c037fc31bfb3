//! The jobs that workers run. Each has a fork of the theory, and returns nothing that refers to it.

use crate::pool::{Allowance, Lost};
use crate::{Background, Prover, acceptance, notes};
use certes_base::{Budget, Counterexample, Goal, Outcome, Recursion};
use certes_certs::Hash;
use certes_frontend::iml::Place;
use certes_kernel::{Function, Term, Theorem, Theory};
use certes_library::{Fragment, Index, Roots};
use certes_printer::answer_value;
use certes_tactics::{Admission, Options, Report, SolverChoice, TraceLine, VACUOUS, is_vacuous};
use imbl::{OrdMap, OrdSet};
use std::time::{Duration, Instant};

/// What a search came to.
pub(crate) struct Attempt {
    pub evidence: Evidence,
    pub notes: Vec<String>,
    pub lemmas: Vec<String>,
    pub trace: Vec<TraceLine>,
    pub time: Duration,
    /// What settled the goal, if the prover says.
    pub route: Option<String>,
}

pub(crate) enum Evidence {
    /// One theorem. A counterexample has its values as the one substitution, and a termination
    /// proof has the measures as its terms, one function's after another's.
    Proof(Fragment),
    Bounded(String),
    Unknown(String),
}

impl From<Evidence> for Attempt {
    fn from(evidence: Evidence) -> Self {
        let (notes, lemmas, trace) = Default::default();
        Self { evidence, notes, lemmas, trace, time: Duration::ZERO, route: None }
    }
}

impl Attempt {
    pub fn lost(cause: &Lost, time: Duration) -> Self {
        Self { time, ..Evidence::Unknown(cause.to_string()).into() }
    }

    pub fn fragment(&self) -> Option<&Fragment> {
        match &self.evidence {
            Evidence::Proof(fragment) => Some(fragment),
            _ => None,
        }
    }
}

/// A session's theory as it stood when a search was asked for.
pub(crate) struct Fork {
    pub theory: Theory,
    pub index: Index,
    /// The theorems that the search takes for granted, each with the key of its claim.
    pub stand_ins: OrdMap<Theorem, Hash>,
    pub background: Background,
}

/// What is asked of a search's result beyond its proof. The prelude's need nothing.
pub(crate) struct Scrutiny {
    pub phrase: Place,
    /// Whether the prover cannot be relied on to hold a counterexample to the axioms, or to note
    /// that a proof is vacuous.
    pub is_foreign: bool,
}

impl Fork {
    pub fn prove(
        mut self,
        prover: &dyn Prover,
        goal: &Goal,
        (trace, solver): (bool, SolverChoice),
        scrutiny: Option<Scrutiny>,
        Allowance { budget, threads, .. }: Allowance,
    ) -> Attempt {
        let (start, options) = (Instant::now(), Options { threads, trace });
        let (Report { outcome, mut notes, lemmas, trace }, route) =
            prover.prove_by(&mut self.theory, &self.background, goal, &options, solver, &budget);
        let is_proved = matches!(outcome, Outcome::Proved(_));
        let is_foreign = scrutiny.as_ref().is_some_and(|it| it.is_foreign);
        let mut evidence = match outcome {
            Outcome::Proved(theorem) => self.extract(theorem, Roots::default()),
            Outcome::Refuted(counterexample) => self
                .refutation(goal, counterexample, is_foreign, &budget)
                .unwrap_or_else(Evidence::Unknown),
            Outcome::Bounded(bound) => Evidence::Bounded(bound),
            Outcome::Unknown(reason) => Evidence::Unknown(reason),
        };
        if let (Evidence::Proof(fragment), Some(Scrutiny { phrase, .. })) =
            (&mut evidence, scrutiny)
        {
            let may_lack_note =
                is_foreign && is_proved && !notes.iter().any(|note| note == VACUOUS);
            if may_lack_note
                && is_vacuous(&mut self.theory, &self.background.knowledge, goal, &budget)
            {
                notes.push(VACUOUS.into());
            }
            // If the time ran out first, the next run seeks the notes again.
            if !budget.is_stopped() {
                notes::attach(fragment, phrase.text(), &notes);
            }
        }
        Attempt { evidence, notes, lemmas, trace, time: start.elapsed(), route }
    }

    fn refutation(
        &mut self,
        goal: &Goal,
        Counterexample { mut values, theorem }: Counterexample,
        must_confirm: bool,
        budget: &Budget,
    ) -> Result<Evidence, String> {
        certes_refute::complete(&mut self.theory, &mut values, &goal.variables)
            .map_err(|error| format!("a value is unusable: {error}"))?;
        let evidence =
            self.extract(theorem, Roots { substitutions: vec![values], ..Roots::default() });
        if must_confirm {
            let picks = acceptance::named_picks(&self.theory, theorem);
            acceptance::confirm(&mut self.theory, &self.background, goal, &picks, budget)
                .map_err(|refusal| format!("the search ended, but {refusal}"))?;
        }
        Ok(evidence)
    }

    pub fn terminate(
        mut self,
        prover: &dyn Prover,
        recursion: &Recursion,
        budget: &Budget,
    ) -> Attempt {
        let start = Instant::now();
        let evidence = match prover.terminate(&mut self.theory, &self.background, recursion, budget)
        {
            Ok(Admission { definitions, theorem }) => {
                let terms = definitions.into_iter().flat_map(|member| member.measure).collect();
                self.extract(theorem, Roots { terms, ..Roots::default() })
            }
            Err(reason) => Evidence::Unknown(reason),
        };
        Attempt { time: start.elapsed(), ..evidence.into() }
    }

    fn extract(&self, theorem: Theorem, roots: Roots) -> Evidence {
        let roots = Roots { theorems: vec![theorem], ..roots };
        let outside = |theorem| self.stand_ins.get(&theorem).copied();
        Evidence::Proof(Fragment::extract(&self.theory, &self.index, &roots, outside))
    }
}

/// The value of a closed term as IML, or the run-time error.
pub(crate) fn evaluate(
    mut theory: Theory,
    term: Term,
    traced: &OrdSet<Function>,
    budget: &Budget,
) -> Result<String, String> {
    let value = certes_refute::evaluate(&mut theory, term, budget);
    let value =
        value.map(|value| answer_value(&theory, value)).map_err(|stop| stop.explain(&theory))?;
    Ok(value + &crate::tracing::calls(&mut theory, term, traced, budget))
}
