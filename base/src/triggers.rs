//! Finds the instances of a trigger among the terms of a goal, modulo the equations that the goal
//! assumes: under `l = x :: r`, the pattern `length (h :: t)` matches `length l`.

use crate::match_term;
use certes_kernel::{Literal, Op, Substitution, Term, Theory};
use rustc_hash::{FxHashMap, FxHashSet};

/// The most ways in which one pattern is matched against one term.
const MAX_WAYS: usize = 8;

/// Some terms and their subterms, by operator and by what they are assumed to equal.
#[derive(Clone, Debug, Default)]
pub struct Terms {
    all: Vec<Term>,
    seen: FxHashSet<Term>,
    by_op: FxHashMap<Op, Vec<Term>>,
    /// For each side of an assumed equation, the terms that equal it, itself among them.
    classes: FxHashMap<Term, Vec<Term>>,
}

impl Terms {
    pub fn under(theory: &Theory, roots: &[Term]) -> Self {
        let mut terms = Self::default();
        terms.extend(theory, roots);
        terms
    }

    /// Adds the subterms that are new, arguments first.
    pub fn extend(&mut self, theory: &Theory, roots: &[Term]) {
        let mut pending: Vec<_> = roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((term, is_expanded)) = pending.pop() {
            if is_expanded {
                self.all.push(term);
                self.by_op.entry(theory.op(term)).or_default().push(term);
            } else if self.seen.insert(term) {
                pending.push((term, true));
                pending.extend(theory.args(term).iter().rev().map(|&arg| (arg, false)));
            }
        }
    }

    /// Matches from now on take the clause to be false, and so the equations that it denies to hold.
    pub fn deny(&mut self, theory: &Theory, clause: &[Literal]) {
        for literal in clause.iter().filter(|literal| !literal.is_positive()) {
            if let (Op::Equal, &[a, b]) = (theory.op(literal.atom()), theory.args(literal.atom()))
                && !self.equals(&a).contains(&b)
            {
                let class = [self.equals(&a), self.equals(&b)].concat();
                self.classes.extend(class.iter().map(|&member| (member, class.clone())));
            }
        }
    }

    /// In the order in which they were added.
    pub fn all(&self) -> &[Term] {
        &self.all
    }

    pub fn headed(&self, op: Op) -> &[Term] {
        self.by_op.get(&op).map_or(&[], Vec::as_slice)
    }

    /// The terms that are assumed to equal this one, itself among them.
    pub fn equals<'t>(&'t self, term: &'t Term) -> &'t [Term] {
        self.classes.get(term).map_or(std::slice::from_ref(term), Vec::as_slice)
    }

    /// At most `limit` extensions of `instance` under which every pattern equals one of the terms.
    pub fn matches(
        &self,
        theory: &Theory,
        patterns: &[Term],
        instance: Substitution,
        limit: usize,
    ) -> Vec<Substitution> {
        let mut instances = vec![instance];
        for &pattern in patterns {
            let terms = self.headed(theory.op(pattern));
            let pairs = instances.iter().flat_map(|it| terms.iter().map(move |&term| (it, term)));
            let matched = pairs.flat_map(|(it, term)| self.matches_at(theory, pattern, term, it));
            instances = matched.take(limit).collect();
        }
        instances
    }

    /// The extensions of `instance` that take the pattern to this term, or to one that differs from
    /// it by equals among the arguments.
    pub fn matches_at(
        &self,
        theory: &Theory,
        pattern: Term,
        term: Term,
        instance: &Substitution,
    ) -> Vec<Substitution> {
        let mut extended = instance.clone();
        if match_term(theory, pattern, term, &mut extended) {
            return vec![extended];
        }
        let (from, to) = (theory.node(pattern), theory.node(term));
        if self.classes.is_empty() {
            return Vec::new();
        } else if let Some(value) = instance.terms.get(&pattern) {
            let is_equal = self.equals(value).contains(&term);
            return if is_equal { vec![instance.clone()] } else { Vec::new() };
        }
        extended.clone_from(instance);
        if (from.op, from.args.len()) != (to.op, to.args.len())
            || from.args.is_empty()
            || !theory.match_type(from.ty, to.ty, &mut extended.types)
        {
            return Vec::new();
        }
        let mut instances = vec![extended];
        for (&part, arg) in from.args.iter().zip(&to.args) {
            // A variable takes the argument as it stands: its equals would add nothing.
            let is_variable = matches!(theory.op(part), Op::Variable(_));
            let others = if is_variable { std::slice::from_ref(arg) } else { self.equals(arg) };
            let pairs = instances.iter().flat_map(|it| others.iter().map(move |&term| (it, term)));
            let matched = pairs.flat_map(|(it, other)| self.matches_at(theory, part, other, it));
            instances = matched.take(MAX_WAYS).collect();
        }
        instances
    }
}
