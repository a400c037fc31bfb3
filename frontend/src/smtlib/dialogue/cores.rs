//! Unsat cores. Each candidate is a goal of its own, so the core that is given has been proved.

use super::solver::Satisfiability;
use crate::iml::error::Result;
use crate::smtlib::Reader;
use crate::smtlib::assertions::Assertion;
use certes_base::Build;
use certes_kernel::{Op, Term};
use rustc_hash::FxHashSet;
use std::time::{Duration, Instant};

/// How many times as long as the first proof the search for a core may take, and how long it may
/// take in any case.
const PATIENCE: (u32, Duration) = (8, Duration::from_secs(2));

/// What a core may leave out.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Member {
    /// By its position among the reader's assertions.
    Assertion(usize),
    /// By its position in `check-sat-assuming`.
    Assumption(usize),
}

/// An `unsat`, as far as its core goes.
pub struct Conflict {
    pub assumptions: Vec<Term>,
    pub assumes: Vec<String>,
    pub conjuncts: FxHashSet<Term>,
    pub time: Duration,
}

impl Reader<'_, '_> {
    /// The members that the conflict can do without. The driver's latest proof is one without them,
    /// and the conflict lists what that assumes.
    pub(super) fn needless(
        &mut self,
        conflict: &mut Conflict,
        mut needed: Vec<Member>,
        goals: &mut usize,
    ) -> Result<FxHashSet<Member>> {
        let allowance = (conflict.time * PATIENCE.0).max(PATIENCE.1);
        let (start, mut needless) = (Instant::now(), FxHashSet::default());
        self.solver().set_timeout(Some(allowance / 3));
        // The first guess is what the proof does not mention. Then ever smaller runs are tried.
        let mut doubted = needed.clone();
        doubted.retain(|&member| !self.is_mentioned(conflict, member));
        let (mut next, mut length) = (0, needed.len().div_ceil(2));
        loop {
            let trial: FxHashSet<_> = needless.iter().chain(&doubted).copied().collect();
            *goals += 1;
            if !doubted.is_empty() && self.conflicts_without(conflict, &trial)? {
                next -= needed[..next].iter().filter(|member| trial.contains(member)).count();
                needed.retain(|member| !trial.contains(member));
                needless = trial;
                length = length.min(needed.len().div_ceil(2));
            }
            if next >= needed.len() {
                (next, length) = (0, length / 2);
            }
            if length == 0 || start.elapsed() > allowance {
                return Ok(needless);
            }
            doubted = needed[next..].iter().copied().take(length).collect();
            next += doubted.len();
        }
    }

    fn is_mentioned(&mut self, conflict: &Conflict, member: Member) -> bool {
        let term = match member {
            Member::Assumption(position) => conflict.assumptions[position],
            Member::Assertion(position) => match self.assertions[position] {
                Assertion::Hypothesis(term) => term,
                _ => return true,
            },
        };
        let theory = self.theory();
        let operands = if theory.op(term) == Op::And { theory.args(term) } else { &[] };
        operands.iter().chain([&term]).any(|part| conflict.conjuncts.contains(part))
    }

    fn conflicts_without(
        &mut self,
        conflict: &mut Conflict,
        hidden: &FxHashSet<Member>,
    ) -> Result<bool> {
        let mut assumptions = conflict.assumptions.clone();
        let mut replaced = Vec::new();
        for &member in hidden {
            match member {
                Member::Assumption(position) => assumptions[position] = Term::TRUE,
                Member::Assertion(position) => {
                    let slot = &mut self.assertions[position];
                    replaced.push((
                        position,
                        std::mem::replace(slot, Assertion::Hypothesis(Term::TRUE)),
                    ));
                }
            }
        }
        let verdict = self.check(assumptions);
        for (position, assertion) in replaced {
            self.assertions[position] = assertion;
        }
        let Satisfiability::Unsat { assumes, .. } = verdict? else { return Ok(false) };
        conflict.assumes = assumes;
        Ok(true)
    }
}
