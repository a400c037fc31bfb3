//! The simplifier: rewrites terms inside out, under the assumptions of a clause. It builds no
//! proof, and notes instead the facts from which the ground solver can find one.

mod arithmetic;
mod clause;
mod connectives;
mod context;
mod datatypes;
mod instances;
mod rewrite;
mod unfold;

use crate::proof::Fact;
use crate::prover::Prover;
use crate::rules::Lemma;
use crate::sequent::{atoms, signed};
use certes_base::{Build, Inspect};
use certes_kernel::{Literal, Op, Term, Theorem};
use context::Context;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use std::sync::Arc;

pub(crate) use certes_base::Terms;
pub(crate) use instances::MAX_MATCHES;

/// How many rewrites may be under way, one inside another. It stops rules that loop.
const MAX_DEPTH: u32 = 400;

pub(crate) struct Simplifier<'p, 'a> {
    pub prover: &'p mut Prover<'a>,
    pub facts: Vec<Fact>,
    context: Context,
    /// The subterms of the goal.
    terms: Rc<Terms>,
    cache: FxHashMap<Term, Term>,
    noted: FxHashSet<Theorem>,
    depth: u32,
    /// The conditions of rules that are being relieved, outermost first.
    relieving: Vec<Term>,
    /// A lemma that must not rewrite its own instance away.
    pub masked: Option<Arc<Lemma>>,
    /// Whether a function that does not recur on constructors is being unfolded on trial.
    speculating: bool,
    /// Whether recursive calls stay folded.
    is_frozen: bool,
}

impl<'p, 'a> Simplifier<'p, 'a> {
    pub fn new(prover: &'p mut Prover<'a>, terms: Rc<Terms>) -> Self {
        Self {
            prover,
            facts: Vec::new(),
            context: Context::default(),
            terms,
            cache: FxHashMap::default(),
            noted: FxHashSet::default(),
            depth: 0,
            relieving: Vec::new(),
            masked: None,
            speculating: false,
            is_frozen: false,
        }
    }

    pub fn frozen(self, is_frozen: bool) -> Self {
        Self { is_frozen, ..self }
    }

    /// A simplifier that takes the whole clause to be false.
    pub fn denying(prover: &'p mut Prover<'a>, clause: &[Literal]) -> Self {
        let terms = Rc::new(Terms::under(prover.theory, &atoms(clause)));
        let mut simplifier = Self::new(prover, terms);
        simplifier.deny(clause.iter().copied());
        simplifier
    }

    /// Starts afresh, with these literals false.
    pub fn deny(&mut self, literals: impl Iterator<Item = Literal>) {
        self.cache.clear();
        self.context.clear();
        for literal in literals {
            self.context.assume(self.prover, !literal);
        }
    }

    pub fn literal(&mut self, literal: Literal) -> Literal {
        let atom = self.simplify(literal.atom());
        signed(self.prover.theory, atom, literal)
    }

    pub fn simplify(&mut self, term: Term) -> Term {
        let op = self.prover.theory.op(term);
        if matches!(op, Op::Bool(_) | Op::Number(_)) {
            return term;
        } else if let Some(known) =
            self.cache.get(&term).copied().or_else(|| self.context.rewrite(term))
        {
            return known;
        } else if self.prover.budget.spend(4).is_err() {
            return term;
        }
        let mut args = self.prover.theory.arguments(term);
        let result = match op {
            Op::Variable(_) => term,
            Op::Not => {
                let inner = self.simplify(args[0]);
                self.prover.theory.not(inner)
            }
            Op::And | Op::Or => self.junction(op, &args),
            Op::If => self.conditional(args[0], args[1], args[2]),
            _ => {
                args.iter_mut().for_each(|arg| *arg = self.simplify(*arg));
                let node = self.prover.theory.rebuild(term, &args);
                self.note_congruence(term, node);
                self.reduce(node)
            }
        };
        self.cache.insert(term, result);
        self.cache.entry(result).or_insert(result);
        result
    }

    /// Simplifies a term whose arguments are simple.
    fn reduce(&mut self, term: Term) -> Term {
        if let Some(known) = self.cache.get(&term).copied().or_else(|| self.context.rewrite(term)) {
            return known;
        }
        let args = self.prover.theory.arguments(term);
        let reduced = match self.prover.theory.op(term) {
            Op::Call(_) => self.evaluate(term).or_else(|| self.call(term)),
            Op::Equal if self.prover.theory.type_of(args[0]).is_numeric() => self.comparison(term),
            Op::LessEqual | Op::Less => self.comparison(term),
            Op::Equal => self.equation(args[0], args[1]),
            Op::Add | Op::Subtract | Op::Negate | Op::Multiply | Op::ToReal => self.ring(term),
            Op::Divide | Op::Modulo | Op::Floor => self.evaluate(term).or_else(|| self.ring(term)),
            Op::Test(constructor) => self.test(constructor, args[0]),
            Op::Select(..) | Op::Size | Op::Apply => self.destructor(term),
            _ => None,
        };
        reduced.or_else(|| self.rewrite(term)).unwrap_or(term)
    }

    /// Simplifies what a term was rewritten to.
    fn proceed(&mut self, term: Term) -> Term {
        if self.depth >= MAX_DEPTH {
            return term;
        }
        self.depth += 1;
        let result = self.simplify(term);
        self.depth -= 1;
        result
    }

    fn note(&mut self, theorem: Theorem) {
        if self.noted.insert(theorem) {
            self.facts.push(Fact::Theorem(theorem));
        }
    }
}
