//! Search by varisat. Its proof names the premises of each clause, so the clauses enter the log as
//! they are, and are trimmed and certified like the solver's own.

use crate::Failure;
use crate::clauses::is_gate;
use crate::proof::{ClauseId, Justification, Log, Premise, Span};
use crate::sat::{Signed, Variable};
use crate::solver::{Refutation, Solver};
use crate::walk::walk;
use certes_base::Budget;
use certes_kernel::{Term, Theory};
use varisat::checker::{CheckedProofStep, CheckerData, ProofProcessor};
use varisat::config::SolverConfigUpdate;
use varisat::{ExtendFormula, Lit};

/// The work that a premise of a learned clause stands for.
const WORK_PER_PREMISE: u64 = 8;
/// What local search may take for each clause, and in all.
const WALK_WORK_PER_CLAUSE: u64 = 1_500;
const WALK_WORK: u64 = 3_000_000;

impl Solver {
    /// Like [`Solver::solve`] with no assumptions, but varisat searches the clauses first, with no
    /// theory. If they can all hold, the solver's own search starts from varisat's values.
    pub fn solve_by_sat(
        &mut self,
        theory: &mut Theory,
        budget: &Budget,
    ) -> Result<Refutation, Failure> {
        self.settle(theory, budget)?;
        let is_bare = self.has_no_open_gate(theory);
        if self.contradiction.is_none() && !(is_bare && self.walks_to_a_model(budget)) {
            self.run_varisat(is_bare, budget)?;
        }
        self.solve(theory, &[], budget)
    }

    /// Whether the problem is bare clauses, as of a puzzle or a random formula, and no circuit.
    fn has_no_open_gate(&self, theory: &Theory) -> bool {
        let is_open_gate = |(&term, variable): (&Term, &Variable)| {
            is_gate(theory, term) && self.sat.value(variable.signed(true)).is_none()
        };
        !self.variables.iter().any(is_open_gate)
    }

    /// If it does, the model is where the next search starts.
    fn walks_to_a_model(&mut self, budget: &Budget) -> bool {
        let open = |premise: &Premise| {
            let literals = self.literals_of(premise).iter().copied();
            literals.filter(|&literal| self.sat.value(literal).is_none()).collect::<Vec<_>>()
        };
        // What the solver has learned follows from the rest, and would only slow the walk.
        let is_given = |premise: &&Premise| match premise {
            Premise::Clause(clause) => !self.analysis.has_learned(*clause),
            Premise::Unit(_) => false,
        };
        let clauses: Vec<_> = self.standing_premises().iter().filter(is_given).map(open).collect();
        let work = WALK_WORK.min(WALK_WORK_PER_CLAUSE * clauses.len() as u64);
        let model = budget.limited(work, || walk(&clauses, self.sat.variable_count(), budget));
        for (phase, &value) in self.sat.phases.iter_mut().zip(model.iter().flatten()) {
            *phase = Some(value);
        }
        model.is_some()
    }

    fn run_varisat(&mut self, is_bare: bool, budget: &Budget) -> Result<(), Failure> {
        // Circuits suit varisat's frequent restarts. Bare clauses fall sooner to a search that stays.
        let mut configuration = SolverConfigUpdate::new();
        if is_bare {
            configuration.vsids_decay = Some(0.99);
            configuration.luby_restart_interval_scale = Some(100_000);
            configuration.reduce_locals_interval = Some(3_000);
        }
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
