//! Search by varisat. Its proof names the premises of each clause, so the clauses enter the log as
//! they are, and are trimmed and certified like the solver's own.

use crate::Failure;
use crate::clauses::is_gate;
use crate::proof::{ClauseId, Justification, Log, Premise, Span};
use crate::sat::{Signed, Variable};
use crate::solver::{Refutation, Solver};
use certes_base::Budget;
use certes_kernel::{Term, Theory};
use varisat::checker::{CheckedProofStep, CheckerData, ProofProcessor};
use varisat::config::SolverConfigUpdate;
use varisat::{ExtendFormula, Lit};

/// The work that a premise of a learned clause stands for.
const WORK_PER_PREMISE: u64 = 8;

impl Solver {
    /// Like [`Solver::solve`] with no assumptions, but varisat searches the clauses first, with no
    /// theory. If they can all hold, the solver's own search starts from varisat's values.
    pub fn solve_by_sat(
        &mut self,
        theory: &mut Theory,
        budget: &Budget,
    ) -> Result<Refutation, Failure> {
        self.settle(theory, budget)?;
        if self.contradiction.is_none() {
            self.run_varisat(theory, budget)?;
        }
        self.solve(theory, &[], budget)
    }

    /// Circuits suit varisat's frequent restarts. Bare clauses, as of puzzles, counting arguments and
    /// random formulas, fall sooner to a search that stays where it is.
    fn configuration(&self, theory: &Theory) -> SolverConfigUpdate {
        let is_open_gate = |(&term, variable): (&Term, &Variable)| {
            is_gate(theory, term) && self.sat.value(variable.signed(true)).is_none()
        };
        let mut configuration = SolverConfigUpdate::new();
        if !self.variables.iter().any(is_open_gate) {
            configuration.vsids_decay = Some(0.99);
            configuration.luby_restart_interval_scale = Some(100_000);
            configuration.reduce_locals_interval = Some(3_000);
        }
        configuration
    }

    fn run_varisat(&mut self, theory: &Theory, budget: &Budget) -> Result<(), Failure> {
        let configuration = self.configuration(theory);
        let inputs = self.standing_premises();
        let mut formula = varisat::CnfFormula::new();
        for input in &inputs {
            let literal = |it: &Signed| Lit::from_index(it.variable().index(), it.is_positive());
            formula.add_clause(&self.literals_of(input).iter().map(literal).collect::<Vec<_>>());
        }
        let mut recorder = Recorder {
            log: &mut self.sat.log,
            budget,
            inputs: inputs.into_iter(),
            premises: Vec::new(),
            contradiction: None,
        };
        let mut solver = varisat::Solver::new();
        solver.config(&configuration).map_err(|_| Failure::Incomplete)?;
        solver.add_proof_processor(&mut recorder);
        solver.add_formula(&formula);
        solver.solve().map_err(|_| Failure::Exhausted)?;
        for literal in solver.model().unwrap_or_default() {
            self.sat.phases[literal.index()] = Some(literal.is_positive());
        }
        drop(solver);
        self.contradiction = recorder.contradiction;
        Ok(())
    }
}

struct Recorder<'a> {
    log: &'a mut Log,
    budget: &'a Budget,
    /// Those that varisat has yet to number.
    inputs: std::vec::IntoIter<Premise>,
    /// By varisat's number.
    premises: Vec<Option<Premise>>,
    contradiction: Option<ClauseId>,
}

impl Recorder<'_> {
    fn number(&mut self, id: u64, premise: Option<Premise>) {
        self.premises.resize(self.premises.len().max(id as usize + 1), None);
        self.premises[id as usize] = premise;
    }
}

impl ProofProcessor for Recorder<'_> {
    /// An error here is the only way to stop varisat.
    fn process_step(&mut self, step: &CheckedProofStep, data: CheckerData) -> anyhow::Result<()> {
        match *step {
            CheckedProofStep::AddClause { id, .. }
            | CheckedProofStep::DuplicatedClause { id, .. }
            | CheckedProofStep::TautologicalClause { id, .. } => {
                let input = self.inputs.next();
                self.number(id, input);
            }
            CheckedProofStep::AtClause { id, clause, propagations, .. } => {
                let own = |literal: &Lit| {
                    let variable = data.user_from_proof_var(literal.var())?;
                    Some(Variable::new(variable.index()).signed(literal.is_positive()))
                };
                let mut literals: Vec<_> = clause.iter().filter_map(own).collect();
                let premises =
                    propagations.iter().filter_map(|&id| *self.premises.get(id as usize)?);
                let span = Span::append(&mut self.log.premises, premises);
                let learned = self.log.record(&mut literals, Justification::Chain(span));
                self.number(id, Some(Premise::Clause(learned)));
                self.contradiction = self.contradiction.or(clause.is_empty().then_some(learned));
                let spent = self.budget.spend(WORK_PER_PREMISE * propagations.len() as u64);
                anyhow::ensure!(spent.is_ok() && !self.log.is_full(), "out of time or room");
            }
            _ => {}
        }
        Ok(())
    }
}
