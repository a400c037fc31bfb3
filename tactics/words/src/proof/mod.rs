//! Kernel steps in the sizes that the translations need. A theorem here has one main literal, and
//! may also hold the negations of hypotheses that are in force, which each step carries along.

mod arithmetic;
mod laws;
mod lemmas;
mod widths;

pub(crate) use arithmetic::Row;

use crate::{Builder, Prover};
use certes_base::words::Word;
use certes_base::{Build, Inspect};
use certes_kernel::{Bindings, Literal, Result, Rule, Term, Theorem};
use rustc_hash::FxHashMap;

/// A lemma's name, and the type of words that it is about, if any.
type Key = (&'static str, Option<Word>);

type Theorems = FxHashMap<Term, Theorem>;

pub struct Proofs {
    prover: Prover,
    /// The negations of the hypotheses in force.
    carried: Vec<Literal>,
    lemmas: FxHashMap<Key, Vec<Theorem>>,
    /// Laws and their instances, by their statement.
    known: Theorems,
    unfoldings: Theorems,
    /// That a word or a formula equals its normal form.
    pub equations: Theorems,
    /// That an integer equals a sum of gates.
    pub integers: Theorems,
    /// That a word is congruent to its polynomial.
    pub residues: Theorems,
    /// What is true of an operation on variables.
    pub general: Theorems,
    variables: Vec<Term>,
}

impl Proofs {
    pub fn new(prover: Prover, premise: Literal) -> Self {
        Self {
            prover,
            carried: vec![!premise],
            lemmas: FxHashMap::default(),
            known: Theorems::default(),
            unfoldings: Theorems::default(),
            equations: Theorems::default(),
            integers: Theorems::default(),
            residues: Theorems::default(),
            general: Theorems::default(),
            variables: Vec::new(),
        }
    }
}

impl Builder<'_> {
    pub(crate) fn infer(&mut self, rule: Rule) -> Result<Theorem> {
        self.spend(10)?;
        self.theory.infer(rule)
    }

    pub(crate) fn unfolding(&mut self, term: Term) -> Result<Theorem> {
        if let Some(&theorem) = self.proofs.unfoldings.get(&term) {
            return Ok(theorem);
        }
        let theorem = self.infer(Rule::Unfold(term))?;
        self.proofs.unfoldings.insert(term, theorem);
        Ok(theorem)
    }

    pub(crate) fn main_literal(&self, theorem: Theorem) -> Literal {
        let clause = self.theory.clause(theorem);
        let is_main = |it: &&Literal| **it != Literal::FALSE && !self.proofs.carried.contains(it);
        clause.iter().find(is_main).or(clause.first()).copied().unwrap_or(Literal::FALSE)
    }

    /// The sides of an equation or an inequality that a theorem states.
    pub(crate) fn sides(&self, theorem: Theorem) -> Result<[Term; 2]> {
        self.operands(self.main_literal(theorem).atom())
    }

    /// The goal, by unit propagation over the premises in order.
    pub(crate) fn conclude(&mut self, goal: Literal, premises: &[Theorem]) -> Result<Theorem> {
        let is_held = |literal: &&Literal| {
            **literal != Literal::FALSE
                && premises.iter().any(|&premise| self.theory.clause(premise).contains(literal))
        };
        let held = self.proofs.carried.iter().filter(is_held).copied();
        let clause: Vec<_> = [goal].into_iter().chain(held).collect();
        match premises {
            &[only] if self.theory.clause(only) == clause => Ok(only),
            _ => self.infer(Rule::Resolve { clause, premises: premises.to_vec() }),
        }
    }

    /// Runs `job` with hypotheses in force, and gives it a theorem for each.
    pub(crate) fn supposing<const N: usize, T>(
        &mut self,
        hypotheses: [Term; N],
        job: impl FnOnce(&mut Self, [Theorem; N]) -> Result<T>,
    ) -> Result<T> {
        let (before, mut theorems) = (self.proofs.carried.len(), Vec::new());
        let literals = hypotheses.map(|hypothesis| self.theory.literal(hypothesis));
        for literal in literals {
            let clause = vec![literal, !literal];
            theorems.push(self.infer(Rule::Resolve { clause, premises: Vec::new() })?);
        }
        self.proofs.carried.extend(literals.map(|literal| !literal));
        let result = job(self, std::array::from_fn(|position| theorems[position]));
        self.proofs.carried.truncate(before);
        result
    }

    /// Runs `job` with no hypothesis in force but the circuit's premise.
    pub(crate) fn without_hypotheses<T>(&mut self, job: impl FnOnce(&mut Self) -> T) -> T {
        let carried = std::mem::replace(&mut self.proofs.carried, vec![!self.translation.premise]);
        let result = job(self);
        self.proofs.carried = carried;
        result
    }

    /// `left = right`, from equations and from pairs of terms whose arguments are equal.
    pub(crate) fn by_equality(
        &mut self,
        [left, right]: [Term; 2],
        premises: &[Theorem],
        congruences: Vec<(Term, Term)>,
    ) -> Result<Theorem> {
        let equation = self.equal(left, right);
        let goal = self.theory.literal(equation);
        if let &[only] = premises
            && self.main_literal(only) == goal
        {
            return self.conclude(goal, premises);
        }
        let denied = premises.iter().map(|&premise| !self.main_literal(premise));
        let clause = [goal].into_iter().chain(denied).collect();
        let step = self.infer(Rule::Equality { clause, congruences })?;
        self.conclude(goal, &[premises, &[step]].concat())
    }

    /// `left = right` for formulas, from a clause for each direction.
    pub(crate) fn by_implications(
        &mut self,
        [left, right]: [Term; 2],
        [forward, backward]: [Theorem; 2],
    ) -> Result<Theorem> {
        let equation = self.equal(left, right);
        let (goal, first) = (self.theory.literal(equation), self.theory.literal(left));
        let neither = self.infer(Rule::Connective(equation, 2))?;
        let both = self.infer(Rule::Connective(equation, 3))?;
        self.proofs.carried.push(first);
        let unless_first = self.conclude(goal, &[backward, neither]);
        self.proofs.carried.pop();
        self.conclude(goal, &[unless_first?, forward, both])
    }

    /// The conclusion of a lemma at an instance, given theorems for its hypotheses.
    pub(crate) fn apply_lemma(
        &mut self,
        lemma: Theorem,
        bindings: impl IntoIterator<Item = (Term, Term)>,
        hypotheses: &[Theorem],
    ) -> Result<Theorem> {
        let bindings: Bindings = bindings.into_iter().filter(|(key, value)| key != value).collect();
        self.spend(2 * bindings.len())?;
        let instance = match bindings.is_empty() {
            true => lemma,
            false => self.infer(Rule::Instantiate(lemma, bindings.into()))?,
        };
        let goal = self.theory.clause(instance)[0];
        self.conclude(goal, &[hypotheses, &[instance]].concat())
    }

    /// Theorems that are proved once, with no hypothesis in force.
    fn lemma(
        &mut self,
        key: Key,
        prove: impl FnOnce(&mut Self) -> Result<Vec<Theorem>>,
    ) -> Result<Vec<Theorem>> {
        if let Some(theorems) = self.proofs.lemmas.get(&key) {
            return Ok(theorems.clone());
        }
        let carried = std::mem::take(&mut self.proofs.carried);
        let theorems = prove(self);
        self.proofs.carried = carried;
        self.proofs.lemmas.insert(key, theorems.clone()?);
        theorems
    }

    /// The term with each key of `done` replaced, and the congruences that this takes.
    fn replaced(
        &mut self,
        term: Term,
        done: &mut FxHashMap<Term, Term>,
        congruences: &mut Vec<(Term, Term)>,
    ) -> Term {
        if let Some(&known) = done.get(&term) {
            return known;
        }
        let mut arguments = self.theory.arguments(term);
        arguments.iter_mut().for_each(|it| *it = self.replaced(*it, done, congruences));
        let result = self.rebuild(term, &arguments);
        if result != term {
            congruences.push((term, result));
        }
        done.insert(term, result);
        result
    }
}
