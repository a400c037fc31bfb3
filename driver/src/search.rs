//! The jobs that workers run. Each has a fork of the theory, and returns nothing that refers to it.

use crate::pool::{Allowance, Lost};
use crate::{Background, Prover};
use certes_base::{Budget, Goal, Outcome, Recursion};
use certes_certs::Hash;
use certes_kernel::{Function, Term, Theorem, Theory};
use certes_library::{Fragment, Index, Roots};
use certes_printer::show_value;
use certes_tactics::{Admission, Options, Report, TraceLine};
use imbl::{OrdMap, OrdSet};
use std::time::{Duration, Instant};

/// What a search came to.
pub(crate) struct Attempt {
    pub evidence: Evidence,
    pub notes: Vec<String>,
    pub lemmas: Vec<String>,
    pub trace: Vec<TraceLine>,
    pub time: Duration,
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
        Self { evidence, notes, lemmas, trace, time: Duration::ZERO }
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

impl Fork {
    pub fn prove(
        mut self,
        prover: &dyn Prover,
        goal: &Goal,
        trace: bool,
        Allowance { budget, threads, .. }: Allowance,
    ) -> Attempt {
        let (start, options) = (Instant::now(), Options { threads, trace });
        let Report { outcome, notes, lemmas, trace } =
            prover.prove(&mut self.theory, &self.background, goal, &options, &budget);
        let evidence = match outcome {
            Outcome::Proved(theorem) => self.extract(theorem, Roots::default()),
            Outcome::Refuted(counterexample) => {
                let mut values = counterexample.values;
                match certes_refute::complete(&mut self.theory, &mut values, &goal.variables) {
                    Ok(()) => {
                        let roots = Roots { substitutions: vec![values], ..Roots::default() };
                        self.extract(counterexample.theorem, roots)
                    }
                    Err(error) => Evidence::Unknown(format!("a value is unusable: {error}")),
                }
            }
            Outcome::Bounded(bound) => Evidence::Bounded(bound),
            Outcome::Unknown(reason) => Evidence::Unknown(reason),
        };
        Attempt { evidence, notes, lemmas, trace, time: start.elapsed() }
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
        value.map(|value| show_value(&theory, value)).map_err(|stop| stop.explain(&theory))?;
    Ok(value + &crate::tracing::calls(&mut theory, term, traced, budget))
}
