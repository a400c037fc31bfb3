//! The prover's view of how functions recur, how terms compare and how lemmas become rules.

use crate::prover::Prover;
use crate::rules::Installer;
use crate::sequent::Sequent;
use certes_base::{Arguments, Inspect};
use certes_kernel::{Function, Term};
use certes_rewriting::Order;
use certes_schemes::{Scheme, Schemes};
use std::cmp::Ordering;
use std::rc::Rc;

pub(crate) use certes_schemes::{Pattern, holding_calls, is_recursive_type, selected_from};

impl Prover<'_> {
    /// None unless the function is defined by recursion.
    pub fn pattern(&mut self, function: Function) -> Option<Rc<Pattern>> {
        self.caches.patterns.of(self.theory, function)
    }

    pub fn pattern_at(&mut self, call: Term) -> Option<Rc<Pattern>> {
        self.pattern(self.theory.callee(call)?)
    }

    /// The positions of a term's operands, which are its arguments but for the idle ones. Those
    /// that a recursion takes apart come first, so the order of a function's parameters is no matter.
    pub fn operand_positions(&mut self, term: Term) -> Vec<usize> {
        self.caches.patterns.operands(self.theory, term)
    }

    pub fn operands(&mut self, term: Term) -> Arguments {
        self.operand_positions(term).into_iter().map(|at| self.theory.args(term)[at]).collect()
    }

    pub fn with_operands(&mut self, term: Term, operands: &[Term]) -> Term {
        self.caches.patterns.with_operands(self.theory, term, operands)
    }

    pub fn is_join(&mut self, call: Term) -> bool {
        self.caches.patterns.is_join(self.theory, call)
    }

    pub fn inductions(&mut self) -> Schemes<'_> {
        Schemes::new(self.theory, &mut self.caches.patterns)
    }

    pub fn schemes(&mut self, goal: &Sequent) -> Vec<Scheme> {
        self.inductions().suggested(&goal.atoms())
    }

    pub fn order(&mut self) -> Order<'_> {
        let (known, patterns) = (&mut self.caches.comparisons, &mut self.caches.patterns);
        Order::new(self.theory, self.budget, known, patterns, &self.learned.auxiliaries)
    }

    pub fn installer(&mut self) -> Installer<'_> {
        let (known, patterns) = (&mut self.caches.comparisons, &mut self.caches.patterns);
        let order =
            Order::new(self.theory, self.budget, known, patterns, &self.learned.auxiliaries);
        Installer::new(order, &mut self.learned.rules, &self.context.disabled)
    }

    pub fn weight(&mut self, term: Term) -> u32 {
        self.caches.comparisons.weight(self.theory, term)
    }

    pub fn compare(&mut self, left: Term, right: Term) -> Ordering {
        self.caches.comparisons.compare(self.theory, left, right)
    }

    pub fn is_above(&mut self, left: Term, right: Term) -> bool {
        self.order().is_above(left, right)
    }
}
