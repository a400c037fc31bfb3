//! Propositional proofs from varisat, trimmed and checked by the kernel.

use crate::{Result, Stop};
use certes_base::Budget;
use certes_kernel::{Literal, Op, Rule, Term, Theorem, Theory, Type};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use varisat::checker::{CheckedProofStep, CheckerData, ProofProcessor};
use varisat::{ExtendFormula, Lit, Solver};

pub fn is_connective(theory: &Theory, term: Term) -> bool {
    match theory.op(term) {
        Op::And | Op::Or => true,
        Op::If | Op::Equal => theory.type_of(theory.args(term)[1]) == Type::BOOL,
        _ => false,
    }
}

/// Proves the goal if it follows from the facts by the meaning of the connectives alone.
pub fn prove(
    theory: &mut Theory,
    goal: Literal,
    facts: &[Theorem],
    budget: &Budget,
) -> Result<Option<Theorem>> {
    let mut inputs = facts.to_vec();
    let atoms = facts.iter().flat_map(|&fact| theory.clause(fact)).chain([&goal]);
    for term in theory.subterms(&atoms.map(|literal| literal.atom()).collect::<Vec<_>>()) {
        let rows = match (theory.op(term), is_connective(theory, term)) {
            (Op::And | Op::Or, _) => 0..theory.args(term).len() as u32 + 1,
            (Op::Equal, true) => 0..4,
            (Op::If, true) => 2..6,
            (Op::If, false) => 0..2,
            _ => continue,
        };
        for row in rows {
            inputs.push(theory.infer(Rule::Connective(term, row))?);
        }
    }
    let mut numbering = Numbering::default();
    let mut log = Log { budget, inputs: Vec::new(), learned: FxHashMap::default(), last: None };
    let mut solver = Solver::new();
    solver.add_proof_processor(&mut log);
    for &input in &inputs {
        solver.add_clause(&numbering.clause(theory.clause(input)));
    }
    for unit in [!goal, Literal::TRUE] {
        solver.add_clause(&numbering.clause(&[unit]));
    }
    let is_satisfiable = solver.solve().map_err(|_| Stop::Exhausted)?;
    drop(solver);
    let Some(root) = log.last.filter(|_| !is_satisfiable) else { return Ok(None) };

    // The two units have no theorem: every step denies the goal and `false`.
    let mut theorems: FxHashMap<_, _> = log.inputs.iter().copied().zip(inputs).collect();
    for id in log.needed(root) {
        let Some((literals, hints)) = log.learned.get(&id) else { continue };
        budget.spend(hints.len() as u64)?;
        let clause = literals.iter().map(|&lit| numbering.literal(lit)).chain([goal]).collect();
        let premises = hints.iter().filter_map(|hint| theorems.get(hint).copied()).collect();
        theorems.insert(id, theory.infer(Rule::Resolve { clause, premises })?);
    }
    Ok(theorems.get(&root).copied())
}

#[derive(Default)]
struct Numbering {
    indices: FxHashMap<Literal, usize>,
    atoms: Vec<Literal>,
}

impl Numbering {
    fn clause(&mut self, clause: &[Literal]) -> Vec<Lit> {
        let number = |&literal: &Literal| {
            let atom = if literal.is_positive() { literal } else { !literal };
            let index = *self.indices.entry(atom).or_insert_with(|| {
                self.atoms.push(atom);
                self.atoms.len() - 1
            });
            Lit::from_index(index, literal.is_positive())
        };
        clause.iter().map(number).collect()
    }

    fn literal(&self, lit: Lit) -> Literal {
        if lit.is_positive() { self.atoms[lit.index()] } else { !self.atoms[lit.index()] }
    }
}

/// The clauses of a run, under the numbers that varisat gives them.
struct Log<'a> {
    budget: &'a Budget,
    inputs: Vec<u64>,
    /// Each with the clauses that propagate to its conflict.
    learned: FxHashMap<u64, (Vec<Lit>, Vec<u64>)>,
    /// The empty clause.
    last: Option<u64>,
}

impl Log<'_> {
    fn needed(&self, root: u64) -> BTreeSet<u64> {
        let (mut needed, mut pending) = (BTreeSet::new(), vec![root]);
        while let Some(id) = pending.pop() {
            if let Some((_, hints)) = self.learned.get(&id).filter(|_| needed.insert(id)) {
                pending.extend(hints);
            }
        }
        needed
    }
}

impl ProofProcessor for Log<'_> {
    /// An error here is the only way to stop varisat.
    fn process_step(&mut self, step: &CheckedProofStep, data: CheckerData) -> anyhow::Result<()> {
        match *step {
            CheckedProofStep::AddClause { id, .. }
            | CheckedProofStep::DuplicatedClause { id, .. }
            | CheckedProofStep::TautologicalClause { id, .. } => self.inputs.push(id),
            CheckedProofStep::AtClause { id, clause, propagations, .. } => {
                let own =
                    |lit: &Lit| Some(data.user_from_proof_var(lit.var())?.lit(lit.is_positive()));
                self.learned
                    .insert(id, (clause.iter().filter_map(own).collect(), propagations.to_vec()));
                self.last = self.last.or(clause.is_empty().then_some(id));
                anyhow::ensure!(
                    self.budget.spend(20 * propagations.len() as u64).is_ok(),
                    "out of time"
                );
            }
            _ => {}
        }
        Ok(())
    }
}
