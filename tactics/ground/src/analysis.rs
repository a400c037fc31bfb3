//! Conflict analysis: learns a clause at the first unique implication point, and logs its chain.

use crate::proof::{ClauseId, Justification, Premise, Span};
use crate::sat::{Conflict, Reason, Signed};
use crate::solver::Solver;

const MINIMIZATION_DEPTH: u32 = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Unseen,
    /// In the clause, or implied by its negation.
    Seen,
    Unremovable,
}

/// Working space, kept between conflicts. All literals here are true on the trail.
#[derive(Default)]
pub(crate) struct Analysis {
    marks: Vec<Mark>,
    marked: Vec<Signed>,
    /// Those whose negations make the clause.
    kept: Vec<Signed>,
    /// Those that the chain propagates, or takes as units.
    resolved: Vec<Signed>,
    /// The clauses that conflicts have taught, in the order of the log.
    learned: Vec<ClauseId>,
}

impl Analysis {
    pub fn has_learned(&self, clause: ClauseId) -> bool {
        self.learned.binary_search(&clause).is_ok()
    }

    fn mark(&mut self, literal: Signed, mark: Mark) {
        self.marks[literal.variable().index()] = mark;
        self.marked.push(literal);
    }

    fn mark_of(&self, literal: Signed) -> Mark {
        self.marks[literal.variable().index()]
    }
}

impl Solver {
    /// The clause that propagated a true literal.
    pub(crate) fn reason(&mut self, literal: Signed) -> ClauseId {
        let clause = match self.sat.placement(literal).reason {
            Reason::Clause(clause) => return clause,
            Reason::Graph(cause) => self.graph.explain(&mut self.sat, literal, cause),
            Reason::Arithmetic(span) => self.arithmetic.explain(&mut self.sat, span),
            Reason::Decision => unreachable!("analysis stops at decisions"),
        };
        self.sat.placements[literal.variable().index()].reason = Reason::Clause(clause);
        clause
    }

    /// Backtracks, and adds a clause that then propagates.
    pub(crate) fn learn(&mut self, conflict: Conflict) {
        let levels = self.sat.log.literals(conflict).iter();
        let level = levels.map(|&literal| self.sat.placement(literal).level).max().unwrap_or(0);
        self.analysis.marks.resize(self.sat.variable_count(), Mark::Unseen);
        let mut open = self.visit(conflict, level);
        if level == 0 {
            self.contradiction = Some(self.record_chain(Some(conflict)));
            return;
        }
        let mut position = self.sat.trail.len();
        let implication_point = loop {
            position -= 1;
            let literal = self.sat.trail[position];
            if self.analysis.mark_of(literal) == Mark::Seen {
                if open == 1 {
                    break literal;
                }
                self.analysis.resolved.push(literal);
                let reason = self.reason(literal);
                open += self.visit(reason, level);
                open -= 1;
            }
        };
        self.minimize();
        let kept = self.analysis.kept.iter();
        let mut levels: Vec<_> = kept.map(|&literal| self.sat.placement(literal).level).collect();
        levels.sort_unstable();
        levels.dedup();
        self.analysis.kept.push(implication_point);
        let learned = self.record_chain(Some(conflict));
        self.backtrack(levels.last().map_or(0, |&level| level as usize));
        self.sat.add_learned(learned, levels.len() as u32 + 1);
        self.analysis.learned.push(learned);
        self.sat.order.decay();
    }

    /// Marks the literals of a clause, and counts the new ones of `level`.
    fn visit(&mut self, clause: ClauseId, level: u32) -> usize {
        let mut count = 0;
        for &literal in self.sat.log.literals(clause) {
            if self.analysis.mark_of(literal) == Mark::Unseen {
                self.analysis.mark(!literal, Mark::Seen);
                let own = self.sat.placement(literal).level;
                if own == 0 {
                    self.analysis.resolved.push(!literal);
                    continue;
                }
                self.sat.order.bump(literal.variable());
                if own >= level {
                    count += 1;
                } else {
                    self.analysis.kept.push(!literal);
                }
            }
        }
        self.sat.work += 1 + self.sat.log.literals(clause).len() as u64 / 4;
        count
    }

    /// Drops the literals that the others imply.
    fn minimize(&mut self) {
        let mut kept = std::mem::take(&mut self.analysis.kept);
        let levels = kept.iter().fold(0, |set, &literal| set | self.level_bit(literal));
        kept.retain(|&literal| {
            let (resolved, marked) = (self.analysis.resolved.len(), self.analysis.marked.len());
            if self.is_implied(literal, levels, 0) {
                return false;
            }
            // What a failed attempt showed on its way must not burden the chain.
            self.analysis.resolved.truncate(resolved);
            for other in &self.analysis.marked[marked..] {
                let mark = &mut self.analysis.marks[other.variable().index()];
                if *mark == Mark::Seen {
                    *mark = Mark::Unseen;
                }
            }
            true
        });
        self.analysis.kept = kept;
    }

    fn level_bit(&self, literal: Signed) -> u64 {
        1 << (self.sat.placement(literal).level % 64)
    }

    fn is_implied(&mut self, literal: Signed, levels: u64, depth: u32) -> bool {
        let placement = self.sat.placement(literal);
        if placement.level > 0 {
            if matches!(placement.reason, Reason::Decision)
                || depth > MINIMIZATION_DEPTH
                || levels & self.level_bit(literal) == 0
            {
                return false;
            }
            let reason = self.reason(literal);
            self.sat.work += 1;
            for at in 0..self.sat.log.literals(reason).len() {
                let other = !self.sat.log.literals(reason)[at];
                match self.analysis.mark_of(other) {
                    _ if other == !literal => {}
                    Mark::Seen => {}
                    Mark::Unremovable => return false,
                    Mark::Unseen if self.is_implied(other, levels, depth + 1) => {
                        self.analysis.mark(other, Mark::Seen);
                    }
                    Mark::Unseen => {
                        self.analysis.mark(other, Mark::Unremovable);
                        return false;
                    }
                }
            }
        }
        self.analysis.resolved.push(literal);
        true
    }

    /// The clause of the negated assumptions that make this one false, itself included.
    pub(crate) fn refute_assumption(&mut self, assumption: Signed) -> ClauseId {
        self.analysis.marks.resize(self.sat.variable_count(), Mark::Unseen);
        self.analysis.kept.push(assumption);
        self.analysis.mark(!assumption, Mark::Seen);
        self.trace_to_decisions();
        self.record_chain(None)
    }

    /// The clause of the negated decisions that lead to a conflict.
    pub(crate) fn refute_decisions(&mut self, conflict: Conflict) -> ClauseId {
        self.analysis.marks.resize(self.sat.variable_count(), Mark::Unseen);
        for &literal in self.sat.log.literals(conflict) {
            self.analysis.mark(!literal, Mark::Seen);
        }
        self.trace_to_decisions();
        self.record_chain(Some(conflict))
    }

    /// Keeps the decisions behind the marked literals, and resolves all that lies between.
    fn trace_to_decisions(&mut self) {
        let mut next = 0;
        while let Some(&literal) = self.analysis.marked.get(next) {
            next += 1;
            let placement = self.sat.placement(literal);
            if placement.level > 0 && matches!(placement.reason, Reason::Decision) {
                self.analysis.kept.push(literal);
                continue;
            }
            self.analysis.resolved.push(literal);
            if placement.level > 0 {
                let reason = self.reason(literal);
                for &other in self.sat.log.literals(reason) {
                    if self.analysis.mark_of(other) == Mark::Unseen {
                        self.analysis.mark(!other, Mark::Seen);
                    }
                }
            }
        }
    }

    /// Logs the analysed clause with its premises in the order of the trail, and clears the marks.
    fn record_chain(&mut self, conflict: Option<Conflict>) -> ClauseId {
        let Self { analysis, sat, .. } = self;
        analysis.resolved.sort_unstable_by_key(|&literal| sat.placement(literal).position);
        let premises = analysis.resolved.drain(..).map(|literal| {
            let placement = sat.placements[literal.variable().index()];
            match placement.reason {
                Reason::Clause(clause) if placement.level > 0 => Premise::Clause(clause),
                _ => Premise::Unit(literal),
            }
        });
        let span =
            Span::append(&mut sat.log.premises, premises.chain(conflict.map(Premise::Clause)));
        analysis.kept.iter_mut().for_each(|literal| *literal = !*literal);
        let clause = sat.log.record(&mut analysis.kept, Justification::Chain(span));
        analysis.kept.clear();
        for literal in analysis.marked.drain(..) {
            analysis.marks[literal.variable().index()] = Mark::Unseen;
        }
        clause
    }
}
