//! Wide conjunctions of disequations, which is what `distinct` means. A thousand operands make half
//! a million pairs, so a pair gets an atom only once an assignment has given its sides one value.

use crate::graph::NodeId;
use crate::proof::Justification;
use crate::rational::Rational;
use crate::sat::Signed;
use crate::solver::{Meaning, Solver};
use certes_kernel::{Op, Term, Theory, Type};
use rustc_hash::FxHashMap;

/// The pairs among 64 operands. With fewer, propagation is worth the atoms.
const FEWEST_PAIRS: usize = 64 * 63 / 2;

/// A conjunction whose defining clauses are put off.
pub(crate) struct Disequations {
    holds: Signed,
    pairs: Vec<[NodeId; 2]>,
}

/// The sides of `not (a = b)`, unless they are Boolean or words, whose classes may share a value.
fn sides(theory: &Theory, term: Term) -> Option<[Term; 2]> {
    let literal = theory.literal(term);
    match (theory.op(literal.atom()), theory.args(literal.atom())) {
        (Op::Equal, &[a, b]) if !literal.is_positive() && theory.type_of(a) != Type::BOOL => {
            Some([a, b]).filter(|_| !crate::words::is_word(theory, a))
        }
        _ => None,
    }
}

impl Solver {
    pub(crate) fn puts_off(&self, theory: &Theory, term: Term) -> bool {
        theory.args(term).len() >= FEWEST_PAIRS
            && theory.op(term) == Op::And
            && self.meaning == Meaning::All
            && !self.spells_out
            && theory.args(term).iter().all(|&operand| sides(theory, operand).is_some())
    }

    pub(crate) fn define_disequations(&mut self, theory: &mut Theory, holds: Signed, term: Term) {
        let pairs = theory.args(term).iter().filter_map(|&operand| sides(theory, operand));
        let pairs: Vec<_> = pairs.collect();
        self.sat.work += pairs.len() as u64 / 4;
        let mut node = |side| {
            let node = self.node(theory, side);
            if self.graph[node].ty.is_numeric() && self.graph.share(node) {
                self.linear(theory, side);
            }
            node
        };
        let pairs = pairs.into_iter().map(|pair| pair.map(&mut node)).collect();
        self.disequations.push(Disequations { holds, pairs });
    }

    /// From now on every conjunction has all its clauses.
    pub(crate) fn spell_out_disequations(&mut self, theory: &Theory) {
        self.spells_out = true;
        for Disequations { holds, .. } in std::mem::take(&mut self.disequations) {
            self.define_disjunction(theory, !holds);
        }
    }

    /// Spreads the sides that share their value with another.
    fn spread_values(&mut self, theory: &mut Theory, values: &[Rational]) -> bool {
        let mut is_side = vec![false; self.graph.len()];
        let sides = self.disequations.iter().flat_map(|it| it.pairs.iter().flatten());
        sides.for_each(|side| is_side[side.index()] = true);
        let sides = self.graph.ids().filter(|&id| is_side[id.index()]).map(|id| &self.graph[id]);
        let numbers = sides.filter(|side| side.ty.is_numeric()).map(|side| side.term);
        let mut valued: Vec<_> =
            numbers.map(|term| (self.arithmetic.evaluate(theory, term, values), term)).collect();
        valued.sort();
        let crowds = valued.chunk_by(|a, b| a.0 == b.0).filter(|crowd| crowd.len() > 1);
        self.spread(theory, crowds.flatten().map(|entry| entry.1), values)
    }

    /// Adds the clauses that a complete assignment breaks, and says whether there were any. Terms
    /// with one value are told apart along a chain, since an order on its links parts them all.
    pub(crate) fn check_put_off(&mut self, theory: &mut Theory, values: &[Rational]) -> bool {
        if self.disequations.is_empty() {
            return false;
        }
        if self.spread_values(theory, values) {
            return true;
        }
        let mut firsts = FxHashMap::default();
        let mut first_with_value =
            |node| *firsts.entry(self.denotation(theory, node, values)).or_insert(node);
        let classes: Vec<_> = self.graph.ids().map(&mut first_with_value).collect();
        let is_broken = |[a, b]: [NodeId; 2]| classes[a.index()] == classes[b.index()];
        let mut progress = false;
        for conjunction in std::mem::take(&mut self.disequations) {
            let Disequations { holds, ref pairs } = conjunction;
            self.sat.work += pairs.len() as u64 / 16;
            if !self.sat.is_true(holds) && !pairs.iter().any(|&pair| is_broken(pair)) {
                self.define_disjunction(theory, !holds);
                progress = true;
                continue;
            }
            let (term, is_asserted) = (self.sat.literal(holds).atom(), self.sat.is_true(holds));
            let mut is_linked = vec![[false; 2]; classes.len()];
            for (index, &[a, b]) in (0..).zip(pairs).take_while(|_| is_asserted) {
                if is_broken([a, b]) && !is_linked[a.index()][0] && !is_linked[b.index()][1] {
                    (is_linked[a.index()][0], is_linked[b.index()][1]) = (true, true);
                    let differs = self.formula(theory, theory.args(term)[index as usize]);
                    self.add_lemma(&mut [!holds, differs], Justification::Connective(term, index));
                    progress = true;
                }
            }
            self.disequations.push(conjunction);
        }
        progress
    }
}
