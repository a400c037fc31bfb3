//! The solver's clauses, for another solver to search. What that one learns is then about the same
//! literals, so no step of its own clausification has to be proved.

use crate::proof::Premise;
use crate::sat::Signed;
use crate::solver::Solver;
use certes_base::{Budget, Exhausted};
use certes_kernel::{Literal, Op, Term, Theory, Type};

/// Clauses that can all hold just if the solver's facts can.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Clauses {
    pub clauses: Vec<Vec<Literal>>,
    /// Connectives, conditionals and atoms that the clauses define, and that therefore need no more
    /// meaning than a variable has.
    pub defined: Vec<Term>,
}

/// What a solver has had to interpret so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Logic {
    Propositional,
    /// Equality, functions and datatypes, with no numbers.
    Equality,
    /// Bounds on variables and on the differences of two, with no other theory.
    Differences,
    /// Linear arithmetic, equality and datatypes.
    Linear,
    Nonlinear,
}

impl Solver {
    /// Gives every atom its meaning, and makes no decision.
    pub fn clauses(&mut self, theory: &mut Theory, budget: &Budget) -> Result<Clauses, Exhausted> {
        self.spell_out_disequations(theory);
        self.settle(theory, budget)?;
        if self.contradiction.is_some() {
            return Ok(Clauses { clauses: vec![vec![Literal::FALSE]], defined: Vec::new() });
        }
        let mut clauses = Vec::new();
        for premise in self.standing_premises() {
            let literals = self.literals_of(&premise).iter();
            clauses.push(literals.map(|&literal| self.sat.literal(literal)).collect());
        }
        let terms = self.variables.keys().copied();
        let terms = terms.chain(self.graph.ids().map(|node| self.graph[node].term));
        let mut defined: Vec<_> = terms.filter(|&term| is_gate(theory, term)).collect();
        defined.extend(self.lifted.values().map(|atom| self.sat.literal(atom.signed(true)).atom()));
        defined.sort_unstable();
        defined.dedup();
        Ok(Clauses { clauses, defined })
    }

    /// It covers all the facts once the solver has [settled](Solver::settle).
    pub fn logic(&self) -> Logic {
        let is_plain = |node| {
            let node = &self.graph[node];
            node.children.is_empty() && (node.ty.is_numeric() || node.ty == Type::BOOL)
        };
        if self.is_partial || self.arithmetic.has_products() {
            Logic::Nonlinear
        } else if self.graph.ids().all(|node| is_plain(node) && self.graph[node].ty == Type::BOOL) {
            Logic::Propositional
        } else if self.graph.ids().all(|node| !self.graph[node].ty.is_numeric()) {
            Logic::Equality
        } else if self.graph.ids().all(is_plain) && self.arithmetic.has_only_differences() {
            Logic::Differences
        } else {
            Logic::Linear
        }
    }

    /// The units, and the watched clauses that they do not satisfy. There must be no decision.
    pub(crate) fn standing_premises(&self) -> Vec<Premise> {
        let mut clauses = self.sat.watched_clauses();
        clauses.retain(|&id| !self.sat.log.literals(id).iter().any(|&it| self.sat.is_true(it)));
        let units = self.sat.trail.iter().map(|&unit| Premise::Unit(unit));
        units.chain(clauses.into_iter().map(Premise::Clause)).collect()
    }

    pub(crate) fn literals_of<'a>(&'a self, premise: &'a Premise) -> &'a [Signed] {
        match premise {
            Premise::Unit(unit) => std::slice::from_ref(unit),
            Premise::Clause(clause) => self.sat.log.literals(*clause),
        }
    }
}

/// Whether a term is a connective or a conditional.
pub(crate) fn is_gate(theory: &Theory, term: Term) -> bool {
    match theory.op(term) {
        Op::And | Op::Or | Op::If => true,
        Op::Equal => theory.type_of(theory.args(term)[0]) == Type::BOOL,
        _ => false,
    }
}
