//! Chooses the terms of a clause whose instances in the problem call for an instance of the clause.

use crate::clauses::Clause;
use crate::normal::{Normalizer, Role};
use certes_base::{Inspect, Trigger, match_term};
use certes_kernel::{Op, Substitution, Term, Theory};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// The most alternatives of several terms each, and how many of them are preferred.
const MAX_COVERS: usize = 4;
const PREFERRED_COVERS: usize = 2;
/// A larger clause has only so many of its terms considered, the innermost.
const MAX_CANDIDATES: usize = 60;

#[derive(Default)]
pub struct Triggers {
    pub preferred: Vec<Trigger>,
    /// Those that tend to match too often or without end. Their instances wait longer.
    pub reserve: Vec<Trigger>,
}

/// How good a pattern a term makes, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Grade {
    /// A call, an application or a selection.
    Plain,
    /// A construction, or a call that stands for a quantifier or its witness.
    Structural,
    /// A variable stands under arithmetic, so matching must solve for it.
    Arithmetic,
    /// A product or a quotient, which solvers do not keep as terms.
    Nonlinear,
}

struct Candidate {
    term: Term,
    grade: Grade,
    variables: BTreeSet<Term>,
}

impl Triggers {
    pub fn of(theory: &Theory, normalizer: &Normalizer, clause: &Clause) -> Self {
        let wanted: BTreeSet<_> = clause.variables.iter().copied().collect();
        let mut candidates = candidates(theory, normalizer, &clause.atoms(theory), &wanted);
        candidates.truncate(MAX_CANDIDATES);
        let mut triggers = Self::default();
        for patterns in &clause.patterns {
            let usable = self::candidates(theory, normalizer, patterns, &wanted);
            let given: Vec<_> = usable.iter().filter(|it| patterns.contains(&it.term)).collect();
            if !given.is_empty() {
                triggers.add(true, cover(given, &Vec::from_iter(&candidates), &wanted));
            }
        }
        for grade in [Grade::Plain, Grade::Structural, Grade::Arithmetic, Grade::Nonlinear] {
            let is_first = triggers.preferred.is_empty() && grade < Grade::Nonlinear;
            if grade < Grade::Nonlinear || triggers.preferred.is_empty() {
                let allowed: Vec<_> = candidates.iter().filter(|it| it.grade <= grade).collect();
                triggers.infer(theory, &allowed, &wanted, is_first);
            }
        }
        triggers
    }

    pub fn is_empty(&self) -> bool {
        self.preferred.is_empty() && self.reserve.is_empty()
    }

    fn add(&mut self, is_preferred: bool, trigger: Option<Trigger>) {
        let Some(trigger) = trigger else { return };
        let is_same = |known: &Trigger| {
            known.len() == trigger.len() && known.iter().all(|it| trigger.contains(it))
        };
        if !self.preferred.iter().chain(&self.reserve).any(is_same) {
            if is_preferred { &mut self.preferred } else { &mut self.reserve }.push(trigger);
        }
    }

    /// The innermost terms that have all the variables, then sets that have them between them.
    fn infer(
        &mut self,
        theory: &Theory,
        candidates: &[&Candidate],
        wanted: &BTreeSet<Term>,
        is_first: bool,
    ) {
        let is_innermost = |outer: &&Candidate| {
            !candidates.iter().any(|inner| {
                inner.term != outer.term
                    && inner.variables == outer.variables
                    && theory.occurs(inner.term, outer.term)
            })
        };
        let (whole, mut partial): (Vec<_>, Vec<_>) =
            candidates.iter().copied().filter(is_innermost).partition(|it| it.variables == *wanted);
        let loops = |it: &Candidate| recurs(theory, it.term, candidates, wanted);
        let all_loop = whole.iter().all(|it| loops(it));
        for candidate in &whole {
            self.add(is_first && (all_loop || !loops(candidate)), Some(vec![candidate.term]));
        }
        partial.sort_by_key(|it| (it.grade, std::cmp::Reverse(it.variables.len())));
        let count = if whole.is_empty() && is_first { MAX_COVERS } else { 1 };
        for (rank, &first) in partial.iter().take(count).enumerate() {
            let is_preferred = is_first && whole.is_empty() && rank < PREFERRED_COVERS;
            self.add(is_preferred, cover(vec![first], &partial, wanted));
        }
    }
}

/// The chosen terms, and as few others as it takes to have every variable.
fn cover<'c>(
    mut chosen: Vec<&'c Candidate>,
    others: &[&'c Candidate],
    wanted: &BTreeSet<Term>,
) -> Option<Trigger> {
    loop {
        let covered: BTreeSet<_> = chosen.iter().flat_map(|it| &it.variables).copied().collect();
        if covered == *wanted {
            return Some(chosen.iter().map(|it| it.term).collect());
        }
        let gain = |it: &Candidate| it.variables.difference(&covered).count();
        let useful = others.iter().filter(|it| gain(it) > 0);
        // Of two that add as much, one that shares variables with the chosen matches less often.
        let rank = |it: &&&Candidate| (it.grade, std::cmp::Reverse((gain(it), it.variables.len())));
        chosen.push(useful.min_by_key(rank)?);
    }
}

/// Whether each instance of the clause brings in a larger term that the pattern matches too.
fn recurs(theory: &Theory, pattern: Term, all: &[&Candidate], wanted: &BTreeSet<Term>) -> bool {
    all.iter().any(|other| {
        let mut instance = Substitution::default();
        match_term(theory, pattern, other.term, &mut instance)
            && instance.terms.iter().all(|(from, to)| wanted.contains(from) || from == to)
            && instance.terms.values().any(|&to| {
                !theory.is_variable(to) && wanted.iter().any(|&it| theory.occurs(it, to))
            })
    })
}

/// The subterms that have some of the variables and that matching can take apart, innermost first.
fn candidates(
    theory: &Theory,
    normalizer: &Normalizer,
    roots: &[Term],
    wanted: &BTreeSet<Term>,
) -> Vec<Candidate> {
    // For each term with a variable: its variables, and its grade as a part of a pattern, if any.
    let mut open: FxHashMap<Term, (BTreeSet<Term>, Option<Grade>)> = FxHashMap::default();
    open.extend(wanted.iter().map(|&it| (it, (BTreeSet::from([it]), Some(Grade::Plain)))));
    let mut found = Vec::new();
    for term in theory.subterms(roots) {
        let parts: Vec<_> = theory.args(term).iter().filter_map(|it| open.get(it)).collect();
        if parts.is_empty() {
            continue;
        }
        let variables: BTreeSet<_> = parts.iter().flat_map(|part| &part.0).copied().collect();
        let inside = parts.iter().try_fold(Grade::Plain, |worst, it| Some(worst.max(it.1?)));
        let unknowns = theory.args(term).iter().filter(|&&it| !theory.is_closed(it)).count();
        let (as_part, as_head) = match (theory.op(term), normalizer.role(theory, term)) {
            (_, Some(Role::Universal | Role::Witness)) => {
                (Some(Grade::Structural), Some(Grade::Structural))
            }
            (Op::Construct(_), _) | (_, Some(_)) => (Some(Grade::Plain), Some(Grade::Structural)),
            (Op::Call(_) | Op::Apply | Op::Select(..) | Op::Size, _) => {
                (Some(Grade::Plain), Some(Grade::Plain))
            }
            (Op::Multiply, _) if unknowns > 1 => (Some(Grade::Arithmetic), Some(Grade::Nonlinear)),
            (Op::Divide | Op::Modulo | Op::Floor, _) => {
                (Some(Grade::Arithmetic), Some(Grade::Nonlinear))
            }
            (Op::Add | Op::Subtract | Op::Negate | Op::Multiply | Op::ToReal, _) => {
                (Some(Grade::Arithmetic), None)
            }
            _ => (None, None),
        };
        if let Some((own, inside)) = as_head.zip(inside) {
            found.push(Candidate { term, grade: own.max(inside), variables: variables.clone() });
        }
        open.insert(term, (variables, as_part.zip(inside).map(|(own, inside)| own.max(inside))));
    }
    found
}
