//! The goals at which simplification stopped, cut down to what bears on their conclusions.

use crate::{Adviser, Rule, paragraph, subsumes};
use certes_base::{Budget, Inspect};
use certes_kernel::{Literal, Op, Term, Theory};
use certes_printer::implication;
use std::collections::BTreeSet;

/// For finding the redundant hypotheses of a checkpoint, and for testing each.
const PRUNING_WORK: u64 = 30_000;
const ENTAILMENT_WORK: u64 = 4_000;
const MAX_CHECKPOINTS: usize = 6;
const MAX_OBSTACLES: usize = 2;

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checkpoint {
    pub clause: Vec<Literal>,
    /// If not, it is the goal itself, simplified.
    pub is_under_induction: bool,
}

impl Checkpoint {
    pub fn new(clause: Vec<Literal>, is_under_induction: bool) -> Self {
        Self { clause, is_under_induction }
    }
}

impl Adviser<'_> {
    /// A paragraph for each, with a line for each hypothesis. After the first stands what keeps any
    /// of the `rules` from firing on it.
    pub fn checkpoints(&mut self, checkpoints: &[Checkpoint], rules: &[Rule]) -> Vec<String> {
        let mut paragraphs = Vec::new();
        for (position, clause) in self.ranked(checkpoints).iter().enumerate() {
            let pruned = self.pruned(clause);
            let claim = implication(self.theory, &pruned);
            let claim = self.tidied(claim);
            let checkpoint = paragraph("checkpoint", &self.printer().claim(claim));
            paragraphs.extend(Some(checkpoint).filter(|it| !paragraphs.contains(it)));
            let mut tried = Vec::new();
            for rule in rules.iter().filter(|_| position == 0) {
                if !tried.contains(&rule.left) && paragraphs.len() <= MAX_OBSTACLES {
                    paragraphs.extend(self.obstacle(rule, clause));
                    tried.push(rule.left);
                }
            }
        }
        paragraphs
    }

    /// The most telling first: the case at which the first induction stopped shows what its hypothesis
    /// lacks, and a smaller case about the same functions shows it better. The others follow, smallest
    /// first. A special case of another is left out.
    pub(crate) fn ranked(&mut self, checkpoints: &[Checkpoint]) -> Vec<Vec<Literal>> {
        let mut checkpoints = checkpoints.to_vec();
        checkpoints.retain(|checkpoint| self.is_readable(&checkpoint.clause));
        if checkpoints.iter().any(|checkpoint| checkpoint.is_under_induction) {
            checkpoints.retain(|checkpoint| checkpoint.is_under_induction);
        }
        let functions = |checkpoint: &Checkpoint| {
            let atoms: Vec<_> = checkpoint.clause.iter().map(|it| it.atom()).collect();
            self.theory.reachable_functions(&atoms).into_iter().collect::<BTreeSet<_>>()
        };
        let first = checkpoints.first().map(functions);
        let alike = checkpoints.iter().filter(|it| Some(functions(it)) == first);
        let telling = alike.min_by_key(|it| self.size(&it.clause)).cloned();
        checkpoints.sort_by_cached_key(|it| (Some(it) != telling.as_ref(), self.size(&it.clause)));
        let mut kept: Vec<Vec<Literal>> = Vec::new();
        for Checkpoint { clause, .. } in checkpoints {
            if !kept.iter().any(|earlier| subsumes(self.theory, earlier, &clause)) {
                kept.push(clause);
            }
        }
        kept.truncate(MAX_CHECKPOINTS);
        kept
    }

    pub(crate) fn size(&self, clause: &[Literal]) -> usize {
        clause.iter().map(|literal| self.theory.subterms(&[literal.atom()]).len()).sum()
    }

    /// Drops the hypotheses that the others imply, and those that no chain of shared variables
    /// ties to the conclusion.
    pub(crate) fn pruned(&mut self, clause: &[Literal]) -> Vec<Literal> {
        let budget = Budget::unlimited();
        let mut pruned = clause.to_vec();
        budget.limited(PRUNING_WORK, || self.prune(&mut pruned, &budget));
        pruned
    }

    fn prune(&mut self, clause: &mut Vec<Literal>, budget: &Budget) {
        let Some(conclusion) = clause.pop() else { return };
        clause.retain(|literal| !takes_missing_field(self.theory, literal.atom()));
        let variables = |literal: &Literal| self.theory.variables(&[literal.atom()]);
        let (mut tied, mut before): (Vec<Term>, _) = (variables(&conclusion), 0);
        while tied.len() > before {
            before = tied.len();
            for mut others in clause.iter().map(variables) {
                if others.iter().any(|other| tied.contains(other)) {
                    others.retain(|other| !tied.contains(other));
                    tied.extend(others);
                }
            }
        }
        let is_tied = |others: Vec<Term>| others.first().is_none_or(|it| tied.contains(it));
        clause.retain(|literal| tied.is_empty() || is_tied(variables(literal)));
        for position in (0..clause.len()).rev() {
            // The clause holds each hypothesis denied.
            let mut entailment = clause.clone();
            entailment[position] = !entailment[position];
            let entailed = || certes_ground::core(self.theory, &entailment, &[], budget).is_ok();
            if !budget.is_exhausted() && budget.limited(ENTAILMENT_WORK, entailed) {
                clause.remove(position);
            }
        }
        clause.push(conclusion);
    }
}

/// Case splits leave hypotheses on a field of one constructor in a value built by another.
fn takes_missing_field(theory: &Theory, hypothesis: Term) -> bool {
    theory.subterms(&[hypothesis]).into_iter().any(|part| {
        let Op::Select(wanted, _) = theory.op(part) else { return false };
        matches!(theory.op(theory.args(part)[0]), Op::Construct(built) if built != wanted)
    })
}
