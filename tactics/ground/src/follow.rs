//! Following the clauses that another solver has logged on its way to a contradiction. None is
//! believed. A learned clause is derived by propagation, or by a short search where the log
//! has a gap. A theory lemma is proved alone, and only if the contradiction turns out to need it.

use crate::Failure;
use crate::clauses::is_gate;
use crate::proof::{ClauseId, Justification};
use crate::sat::{Reason, Signed, Variable};
use crate::search::Stop;
use crate::solver::{Refutation, Solver};
use certes_base::Budget;
use certes_kernel::{Literal, Op, Theory};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::collections::VecDeque;
use std::hash::BuildHasher;

/// What the search across one gap may take, and how much more for each variable.
const GAP_WORK: u64 = 400_000;
const GAP_WORK_PER_VARIABLE: u64 = 100;
/// So many explanations stay in propagation, since later clauses often rest on them unannounced.
const KEPT_EXPLANATIONS: usize = 4_000;
/// Deleted clauses leave propagation together, as that takes a pass over all the watches.
const SWEEP_SIZE: usize = 1_000;

/// What a solver says of a clause in its log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// One of the clauses that it was given, perhaps rewritten.
    Input,
    /// It holds in the theories, and serves until it is deleted.
    Axiom,
    /// It holds in the theories, and serves the next learned clause.
    Explanation,
    /// It follows from those before it.
    Learned,
    Deleted,
}

#[derive(Clone, Debug, Default)]
pub struct ClauseLog {
    literals: Vec<Literal>,
    /// Each with the end of its literals.
    entries: Vec<(Role, usize)>,
}

impl ClauseLog {
    pub fn push(&mut self, role: Role, clause: &[Literal]) {
        self.literals.extend_from_slice(clause);
        self.entries.push((role, self.literals.len()));
    }

    fn iter(&self) -> impl Iterator<Item = (Role, &[Literal])> {
        self.entries.iter().scan(0, |start, &(role, end)| {
            Some((role, &self.literals[std::mem::replace(start, end)..end]))
        })
    }
}

/// When the theory lemmas of a log are proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lemmas {
    /// After trimming. If one cannot be proved then, the solver is of no further use.
    IfNeeded,
    /// As they come, which is slower. Those that cannot be proved are passed over.
    AtOnce,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    Watched,
    /// It is watched until the next sweep.
    Deleted,
    Swept,
}

struct Follower<'a> {
    solver: &'a mut Solver,
    theory: &'a mut Theory,
    budget: &'a Budget,
    lemmas: Lemmas,
    /// What became of each clause, by its hash; none if it was not proved. Two clauses with one hash
    /// only make a gap.
    known: FxHashMap<u64, Option<(ClauseId, Standing)>>,
    deleted: Vec<u64>,
    explanations: VecDeque<u64>,
    /// The variables of the lemmas since the last learned clause, where a gap is likely to be.
    focus: Vec<Variable>,
}

impl Solver {
    /// Seeks a contradiction along the log of a solver that was given [`Solver::clauses`]. Whatever
    /// the log leaves undone, the solver's own search does. [`Failure::Incomplete`] may mean that a
    /// needed lemma was not proved.
    pub fn follow(
        &mut self,
        theory: &mut Theory,
        log: &ClauseLog,
        lemmas: Lemmas,
        budget: &Budget,
    ) -> Result<Refutation, Failure> {
        let mut follower = Follower {
            solver: self,
            theory,
            budget,
            lemmas,
            known: FxHashMap::default(),
            deleted: Vec::new(),
            explanations: VecDeque::new(),
            focus: Vec::new(),
        };
        let mut literals = Vec::new();
        for (role, clause) in log.iter() {
            if follower.solver.contradiction.is_some() {
                break;
            }
            budget.spend(1 + clause.len() as u64 / 2)?;
            literals.clear();
            literals.extend(clause.iter().map(|&literal| follower.solver.signed(literal)));
            literals.sort_unstable();
            literals.dedup();
            follower.take(role, &mut literals)?;
        }
        let refutation = self.solve(theory, &[], budget)?;
        self.prove_claims(theory, &refutation, budget)?;
        Ok(refutation)
    }
}

impl Follower<'_> {
    fn take(&mut self, role: Role, literals: &mut [Signed]) -> Result<(), Failure> {
        let key = FxBuildHasher.hash_one(&*literals);
        if role == Role::Deleted {
            self.delete(key);
            return Ok(());
        }
        let is_lemma = matches!(role, Role::Axiom | Role::Explanation);
        if is_lemma {
            self.focus.extend(literals.iter().map(|literal| literal.variable()));
        } else {
            self.solver.settle(self.theory, self.budget)?;
        }
        if role == Role::Explanation && !self.is_about_bounds(literals) {
            return Ok(());
        }
        let is_tautology = literals.windows(2).any(|pair| pair[0] == !pair[1]);
        let is_satisfied = literals.iter().any(|&literal| self.solver.sat.is_true(literal));
        if is_tautology || is_satisfied || self.solver.contradiction.is_some() {
            return Ok(());
        }
        let (clause, was_watched) = match self.known.get(&key) {
            Some(&Some((clause, standing))) => (Some(clause), standing != Standing::Swept),
            Some(None) if is_lemma => return Ok(()),
            _ if is_lemma => (self.claim(literals), false),
            _ => (self.derive(role, literals)?, false),
        };
        self.known.insert(key, clause.map(|clause| (clause, Standing::Watched)));
        if let Some(clause) = clause.filter(|_| !was_watched) {
            self.solver.sat.add(clause);
            self.explanations.extend((role == Role::Explanation).then_some(key));
        }
        if role == Role::Learned {
            self.focus.clear();
            self.sweep()?;
        }
        Ok(())
    }

    /// Z3 explains each equality once in a conflict, and leaves it out of the later explanations. So
    /// only those of bounds are taken up. The solver's own graph propagates equalities as well.
    fn is_about_bounds(&self, literals: &[Signed]) -> bool {
        let mut atoms = literals.iter().map(|&literal| self.solver.sat.literal(literal).atom());
        atoms.all(|atom| matches!(self.theory.op(atom), Op::Less | Op::LessEqual))
    }

    /// Z3 also logs as lemmas some units and some clauses over connectives that are not valid, so
    /// those are proved at once.
    fn claim(&mut self, literals: &mut [Signed]) -> Option<ClauseId> {
        let sat = &mut self.solver.sat;
        let open = literals.iter().filter(|&&literal| sat.value(literal).is_none()).count();
        let is_outside_theories = |&literal: &Signed| {
            let atom = sat.literal(literal).atom();
            self.theory.args(atom).is_empty() || is_gate(self.theory, atom)
        };
        if self.lemmas == Lemmas::IfNeeded && open > 1 && !literals.iter().any(is_outside_theories)
        {
            return Some(sat.log.record(literals, Justification::Claimed));
        }
        let clause: Vec<_> = literals.iter().map(|&literal| sat.literal(literal)).collect();
        let theorem = crate::proof::prove_shallow(self.theory, &clause, self.budget)?;
        Some(sat.log.record(literals, Justification::Theorem(theorem)))
    }

    /// A clause with some of these literals; none if it cannot be derived, or is there already.
    fn derive(&mut self, role: Role, literals: &[Signed]) -> Result<Option<ClauseId>, Failure> {
        let solver = &mut *self.solver;
        solver.open_level();
        for &literal in literals {
            if solver.sat.value(literal).is_none() {
                solver.sat.assign(!literal, Reason::Decision);
            }
        }
        let Err(Stop::Conflict(conflict)) = solver.propagate(self.theory, self.budget) else {
            solver.backtrack(0);
            return self.bridge(literals);
        };
        let is_denied = |literal: &Signed| literals.binary_search(literal).is_ok();
        let is_news =
            role != Role::Input || !solver.sat.log.literals(conflict).iter().all(is_denied);
        let clause = is_news.then(|| solver.refute_decisions(conflict));
        solver.backtrack(0);
        Ok(clause)
    }

    /// Searches for what propagation did not find. Z3 logs no lemma that it uses only to shorten
    /// a clause, or before its first decision.
    fn bridge(&mut self, literals: &[Signed]) -> Result<Option<ClauseId>, Failure> {
        let (solver, budget) = (&mut *self.solver, self.budget);
        solver.sat.order.promote(self.focus.drain(..));
        let denials: Vec<_> = literals.iter().map(|&literal| !literal).collect();
        let work = GAP_WORK + GAP_WORK_PER_VARIABLE * solver.sat.variable_count() as u64;
        let outcome = budget.limited(work, || solver.search(self.theory, &denials, budget));
        solver.backtrack(0);
        budget.spend(1)?;
        Ok(outcome.ok())
    }

    /// Clauses of two literals cost propagation little, and stay.
    fn delete(&mut self, key: u64) {
        if let Some(Some((clause, standing @ Standing::Watched))) = self.known.get_mut(&key)
            && self.solver.sat.log.literals(*clause).len() > 2
        {
            *standing = Standing::Deleted;
            self.deleted.push(key);
        }
    }

    fn sweep(&mut self) -> Result<(), Failure> {
        while self.explanations.len() > KEPT_EXPLANATIONS
            && let Some(key) = self.explanations.pop_front()
        {
            self.delete(key);
        }
        if self.deleted.len() < SWEEP_SIZE + self.solver.sat.variable_count() / 8 {
            return Ok(());
        }
        // A clause that still waits to be watched would outlive the sweep.
        self.solver.settle(self.theory, self.budget)?;
        let mut swept = Vec::new();
        for key in self.deleted.drain(..) {
            if let Some(Some((clause, standing @ Standing::Deleted))) = self.known.get_mut(&key) {
                *standing = Standing::Swept;
                swept.push(*clause);
            }
        }
        self.solver.sat.unwatch(swept);
        Ok(())
    }
}
