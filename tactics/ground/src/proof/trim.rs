//! Finds the part of the log that a refutation rests on.

use super::{ClauseId, Justification};
use crate::sat::Signed;
use crate::solver::{Refutation, Solver};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Premise {
    Clause(ClauseId),
    /// A literal that is true without any decision.
    Unit(Signed),
}

impl Solver {
    /// What a step rests on directly. The reason of a unit must be a clause by now.
    pub(super) fn premises(&mut self, step: Premise) -> SmallVec<[Premise; 8]> {
        match step {
            Premise::Unit(Signed::TRUE) => SmallVec::new(),
            Premise::Unit(unit) => {
                let reason = self.reason(unit);
                let others = self.sat.log.literals(reason).iter().filter(|&&other| other != unit);
                others
                    .map(|&other| Premise::Unit(!other))
                    .chain([Premise::Clause(reason)])
                    .collect()
            }
            Premise::Clause(clause) => match self.sat.log.justification(clause) {
                Justification::Chain(span) => self.sat.log.premises[span.range()].into(),
                _ => SmallVec::new(),
            },
        }
    }

    /// The refutation that ends in `root`, a clause of negated assumptions.
    pub(crate) fn trim(&mut self, root: ClauseId) -> Refutation {
        let mut uses: FxHashMap<Premise, u32> = FxHashMap::default();
        uses.reserve(28);
        let mut order = Vec::with_capacity(32);
        let mut stack = Vec::with_capacity(32);
        stack.push((Premise::Clause(root), false));
        while let Some((step, expanded)) = stack.pop() {
            if expanded {
                order.push(step);
            } else if *uses.entry(step).and_modify(|count| *count += 1).or_insert(1) == 1 {
                stack.push((step, true));
                stack.extend(self.premises(step).into_iter().map(|premise| (premise, false)));
            }
        }
        let (mut facts, mut denied) = (Vec::new(), Vec::new());
        for step in &order {
            let &Premise::Clause(clause) = step else { continue };
            match self.sat.log.justification(clause) {
                Justification::Fact(index) => facts.push(*index as usize),
                Justification::Denied => denied.push(clause),
                _ => {}
            }
        }
        facts.sort_unstable();
        denied.sort_unstable();
        let negation = |&literal: &Signed| self.sat.literal(!literal);
        let literals = |clause| self.sat.log.literals(clause).iter().map(negation);
        Refutation {
            facts,
            assumptions: literals(root).collect(),
            denied: denied.into_iter().flat_map(literals).collect(),
            steps: order.into_iter().map(|step| (step, uses[&step] > 1)).collect(),
        }
    }
}
