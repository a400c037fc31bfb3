//! Literals, theorems and the assumptions they rest on.

use crate::error::ensure;
use crate::table::{ENTRY_BYTES, handle};
use crate::{Error, Op, Result, Rule, Term, Theory, Type};
use hashbrown::HashSet;
use std::ops::Range;

/// A Boolean term or its negation. [`Theory::literal`] takes `not` and `false` into the sign, so
/// that neither needs a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(u32);

impl Literal {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn atom(self) -> Term {
        Term(self.0 >> 1)
    }

    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// Twice the atom's index, plus one if the literal is negative.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl std::ops::Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

handle! {
    /// An [`Axiom`] that some theorem or definition rests on.
    Assumption
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Axiom {
    pub name: String,
    pub claim: Term,
}

/// A clause that is true in every model of its assumptions. Only [`Theory::infer`] makes one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Theorem {
    position: u32,
    stamp: u64,
}

impl Theorem {
    /// Dense, and larger than that of any premise.
    pub fn index(self) -> usize {
        self.position as usize
    }
}

#[derive(Clone)]
pub(crate) struct Proved {
    /// Its place among the theory's literals.
    clause: Range<u32>,
    /// Its place among the theory's sets of assumptions. The first is empty.
    assumptions: u32,
    stamp: u64,
}

impl Theory {
    /// The literal that says `term`. Rules refuse it unless the term is Boolean.
    pub fn literal(&self, mut term: Term) -> Literal {
        let mut sign = 0;
        while let (Op::Not, &[inner]) = (self.op(term), self.args(term)) {
            (term, sign) = (inner, sign ^ 1);
        }
        Literal(if term == Term::FALSE { sign ^ 1 } else { term.0 << 1 | sign })
    }

    /// Literals stand in the order that the rule gave them, and may repeat.
    pub fn clause(&self, theorem: Theorem) -> &[Literal] {
        self.literals.slice(&self.view(theorem).clause)
    }

    /// In ascending order, each once.
    pub fn assumptions(&self, theorem: Theorem) -> &[Assumption] {
        self.assumption_sets.view(self.view(theorem).assumptions)
    }

    /// The inference that made a theorem; certificates are written from these.
    pub fn rule(&self, theorem: Theorem) -> &Rule {
        self.rules.view(if self.proved(theorem).is_ok() { theorem.position } else { 0 })
    }

    pub fn axiom(&self, assumption: Assumption) -> &Axiom {
        self.axioms.view(assumption.0)
    }

    /// Whether the theorem is one of this theory, and has no literal but `claim` and `false`.
    pub fn proves(&self, theorem: Theorem, claim: Literal) -> bool {
        let says = |&literal: &Literal| literal == claim || literal == Literal::FALSE;
        self.proved(theorem).is_ok() && self.clause(theorem).iter().all(says)
    }

    /// A foreign theorem reads as the first one, which says `true`.
    fn view(&self, theorem: Theorem) -> &Proved {
        self.proved(theorem).unwrap_or_else(|_| self.theorems.view(0))
    }

    fn proved(&self, theorem: Theorem) -> Result<&Proved> {
        let proved = self.theorems.get(theorem.position)?;
        ensure(proved.stamp == theorem.stamp, Error::Foreign).map(|()| proved)
    }

    /// The clause of a theorem that the inference under way relies on, and so takes its
    /// assumptions from.
    pub(crate) fn premise(&mut self, theorem: Theorem) -> Result<&[Literal]> {
        let Proved { clause, assumptions, .. } = self.proved(theorem)?.clone();
        let known = self.scratch.assumed.len();
        self.scratch.assumed.extend_from_slice(self.assumption_sets.view(assumptions));
        let added = self.scratch.assumed.len() - known;
        self.charge(1 + clause.len() + added)?;
        self.borrow(added * size_of::<Assumption>())?;
        Ok(self.literals.slice(&clause))
    }

    /// Relies on a theorem that has no literals but `allowed` and `false`.
    pub(crate) fn premise_within(&mut self, theorem: Theorem, allowed: &[Literal]) -> Result<()> {
        let allowed: HashSet<_> = allowed.iter().chain(&[Literal::FALSE]).collect();
        let within = self.premise(theorem)?.iter().all(|literal| allowed.contains(literal));
        ensure(within, Error::WrongPremise)
    }

    pub(crate) fn take_assumptions(&mut self) -> Box<[Assumption]> {
        self.scratch.assumed.sort_unstable();
        self.scratch.assumed.dedup();
        self.scratch.assumed.drain(..).collect()
    }

    pub(crate) fn check_clause(&mut self, clause: &[Literal]) -> Result<()> {
        for literal in clause {
            ensure(self.checked_type(literal.atom())? == Type::BOOL, Error::IllTyped)?;
        }
        self.charge(1 + clause.len())
    }

    /// The literal of a new formula.
    pub(crate) fn atom(&mut self, op: Op, args: &[Term]) -> Result<Literal> {
        self.formula(op, args).map(|term| self.literal(term))
    }

    /// The literal of a term that must be Boolean, paying for each `not` taken off.
    pub fn checked_literal(&mut self, term: Term) -> Result<Literal> {
        ensure(self.checked_type(term)? == Type::BOOL, Error::IllTyped)?;
        let negated = |&term: &Term| (self.op(term) == Op::Not).then(|| self.args(term)[0]);
        self.charge(std::iter::successors(Some(term), negated).count())?;
        Ok(self.literal(term))
    }

    pub(crate) fn conclude(&mut self, clause: Vec<Literal>, rule: Rule) -> Result<Theorem> {
        self.check_clause(&clause)?;
        let (mut assumptions, stamp) = (0, self.scratch.stamp);
        if !self.scratch.assumed.is_empty() {
            let (set, known) = (self.take_assumptions(), self.assumption_sets.len());
            let bytes = ENTRY_BYTES + size_of_val(&*set);
            assumptions = self.assumption_sets.intern(set)?;
            self.occupy(bytes * (self.assumption_sets.len() - known))?;
        }
        self.occupy(size_of::<Proved>() + size_of_val(&*clause))?;
        let proved = Proved { clause: self.literals.extend(&clause)?, assumptions, stamp };
        let position = self.theorems.push(proved)?;
        if self.keeps_rules {
            self.occupy(2 * ENTRY_BYTES)?;
            self.rules.push(rule)?;
        }
        Ok(Theorem { position, stamp })
    }
}
