//! The defining clauses of connectives. A nest of conjunctions and disjunctions whose inner parts
//! have no other use is one wide gate to the search.

use crate::proof::{ClauseId, Justification, Premise, Span};
use crate::sat::Signed;
use crate::solver::{Meaning, Solver};
use certes_kernel::{Literal, Op, Term, Theory};
use smallvec::SmallVec;

/// Flattening pays only in formulas with this many compound terms.
const FEWEST_FLATTENED: usize = 64;

/// The operands of a literal that is a disjunction, or a negated conjunction.
fn disjuncts(theory: &Theory, literal: Literal) -> Option<impl Iterator<Item = Literal>> {
    let is_positive = literal.is_positive();
    let operands = theory.args(literal.atom()).iter().map(|&operand| theory.literal(operand));
    (theory.op(literal.atom()) == if is_positive { Op::Or } else { Op::And })
        .then(|| operands.map(move |operand| if is_positive { operand } else { !operand }))
}

impl Solver {
    /// Counts one more use of a formula and, the first time, of its parts.
    pub(crate) fn count_use(&mut self, theory: &Theory, literal: Literal) {
        if self.meaning == Meaning::Theories {
            return;
        }
        let mut pending: SmallVec<[Term; 16]> = SmallVec::from_slice(&[literal.atom()]);
        while let Some(term) = pending.pop() {
            if !theory.args(term).is_empty()
                && !*self.is_shared.entry(term).and_modify(|shared| *shared = true).or_insert(false)
                && !self.puts_off(theory, term)
            {
                pending.extend(theory.args(term).iter().map(|&arg| theory.literal(arg).atom()));
            }
        }
    }

    pub(crate) fn define_equivalence(&mut self, theory: &Theory, this: Signed, term: Term) {
        let [a, b] = [0, 1].map(|side| self.formula(theory, theory.args(term)[side]));
        let rows = [[!this, !a, b], [!this, a, !b], [this, a, b], [this, !a, !b]];
        for (index, mut row) in (0..).zip(rows) {
            self.add_lemma(&mut row, Justification::Connective(term, index));
        }
    }

    /// Defines `this` as a choice between formulas, given the reason for each row: the two from
    /// `this`, then the two towards it. Branches that agree decide it without the condition.
    pub(crate) fn define_choice(
        &mut self,
        theory: &Theory,
        this: Signed,
        [condition, then, otherwise]: [Term; 3],
        justify: impl Fn(u32) -> Justification,
    ) {
        let condition = self.formula(theory, condition);
        let [then, otherwise] =
            [(!condition, then), (condition, otherwise)].map(|(guard, branch)| {
                (!self.sat.is_fixed(guard)).then(|| (guard, self.formula(theory, branch)))
            });
        for (first, whole) in [(0, !this), (2, this)] {
            if self.sat.is_fixed(whole) {
                continue;
            }
            let rows = [(first, then), (first + 1, otherwise)].map(|(row, case)| {
                let (guard, branch) = case?;
                let branch = if whole == this { !branch } else { branch };
                let clause = self.sat.log.record(&mut [whole, guard, branch], justify(row));
                self.sat.add(clause);
                Some((branch, clause))
            });
            if let [Some((a, then)), Some((b, otherwise))] = rows {
                let either = self.chain(&mut [whole, a, b], &[then, otherwise]);
                self.sat.add(either);
            }
        }
    }

    /// Defines a literal that is a disjunction, or a negated conjunction.
    pub(crate) fn define_disjunction(&mut self, theory: &Theory, whole: Signed) {
        let (holds, fails) = (self.sat.is_fixed(whole), self.sat.is_fixed(!whole));
        let flattens = !fails && self.is_shared.len() >= FEWEST_FLATTENED;
        let mut leaves: SmallVec<[Signed; 8]> = SmallVec::from_slice(&[!whole]);
        // For each gate of the nest, outermost first: the clause that takes it apart.
        let mut openings: SmallVec<[ClauseId; 2]> = SmallVec::new();
        // Gates, each inner one with the clause by which it implies the whole.
        let mut gates: SmallVec<[_; 4]> = SmallVec::from_slice(&[(whole, None)]);
        while let Some((gate, implication)) = gates.pop() {
            let literal = self.sat.literal(gate);
            let mut opening: SmallVec<[Signed; 8]> = SmallVec::from_slice(&[!gate]);
            for (index, operand) in (0..).zip(disjuncts(theory, literal).into_iter().flatten()) {
                let is_inner = flattens
                    && disjuncts(theory, operand).is_some()
                    && self.is_shared.get(&operand.atom()) == Some(&false)
                    && !self.puts_off(theory, operand.atom())
                    && !self.variables.contains_key(&operand.atom());
                let part =
                    if is_inner { self.sat.add_hidden(operand) } else { self.signed(operand) };
                opening.push(part);
                let implication = (!holds).then(|| {
                    let justification = Justification::Connective(literal.atom(), index);
                    let row = self.sat.log.record(&mut [gate, !part], justification);
                    implication.map_or(row, |outer| self.chain(&mut [whole, !part], &[row, outer]))
                });
                if is_inner {
                    self.is_shared.insert(operand.atom(), true);
                    gates.push((part, implication));
                } else {
                    leaves.push(part);
                    implication.into_iter().for_each(|clause| self.sat.add(clause));
                }
            }
            let justification = Justification::Connective(literal.atom(), opening.len() as u32 - 1);
            self.sat.work += opening.len() as u64;
            openings.push(self.sat.log.record(&mut opening, justification));
        }
        openings.reverse();
        let opening =
            if let [only] = openings[..] { only } else { self.chain(&mut leaves, &openings) };
        if !fails {
            self.sat.add(opening);
        }
    }

    pub(crate) fn chain(&mut self, literals: &mut [Signed], premises: &[ClauseId]) -> ClauseId {
        let premises = premises.iter().map(|&premise| Premise::Clause(premise));
        let span = Span::append(&mut self.sat.log.premises, premises);
        self.sat.log.record(literals, Justification::Chain(span))
    }
}
