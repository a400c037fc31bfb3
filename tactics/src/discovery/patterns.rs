//! The shapes that a stuck goal shows, each a candidate for the left side of a lemma.

use crate::effort::Effort;
use crate::prover::Prover;
use crate::sequent::{Sequent, is_construction};
use certes_base::{Build, Inspect};
use certes_kernel::{Bindings, Op, Term};

const MAX_VARIABLES: usize = 5;
const MAX_WEIGHT: u32 = 18;

/// How much of a term a pattern keeps.
#[derive(Clone, Copy)]
struct Cut {
    /// Levels of operators.
    depth: u32,
    /// Whether equal subterms become one variable.
    shared: bool,
    /// Constants and closures stay down to this many levels below the top.
    constants: u32,
    /// Whether a constructor with fields stays wherever the term above it does.
    constructors: bool,
}

impl Cut {
    const fn at(depth: u32) -> Self {
        Self { depth, shared: false, constants: 0, constructors: false }
    }
}

impl Prover<'_> {
    /// One function on the result of another, and then shapes that keep more of the goal. Inner
    /// terms come first.
    pub(super) fn patterns_of(&mut self, goal: &Sequent, effort: Effort) -> (Vec<Term>, Vec<Term>) {
        let (mut general, mut special) = (Vec::new(), Vec::new());
        let mut roots = goal.atoms();
        for size in self.circular_sizes(goal) {
            let calls = self
                .theory
                .subterms(&[size])
                .into_iter()
                .filter(|&term| self.theory.callee(term).is_some());
            roots.extend(calls.collect::<Vec<_>>().into_iter().map(|call| self.theory.size(call)));
        }
        for term in self.theory.subterms(&roots) {
            let sized = self.theory.op(term) == Op::Size
                && self.pattern_at(self.theory.args(term)[0]).is_some();
            if sized
                && !self.learned.peano.contains_key(&self.theory.type_of(self.theory.args(term)[0]))
            {
                general.push(self.cut(term, Cut::at(2), None));
            }
            let Some(recursion) = self.pattern_at(term) else { continue };
            if recursion.accumulates
                || !recursion.structural
                || self.theory.type_of(term).is_numeric()
                || effort.round >= 2
            {
                general.push(self.cut(term, Cut::at(1), None));
            }
            let args = self.theory.arguments(term);
            let compound: Vec<_> =
                (0..args.len()).filter(|&at| self.is_compound(args[at])).collect();
            for &position in &compound {
                general.push(self.cut(term, Cut::at(2), Some(position)));
            }
            let repeated = (1..args.len()).any(|at| args[..at].contains(&args[at]));
            if !compound.is_empty() || repeated {
                special.push(self.cut(term, Cut { constructors: true, ..Cut::at(2) }, None));
                for (depth, shared, constants) in
                    [(2, true, 0), (2, true, 1), (2, true, 2), (3, false, 2), (3, true, 2)]
                {
                    special.push(self.cut(term, Cut { shared, constants, ..Cut::at(depth) }, None));
                }
            }
        }
        general.retain(|&pattern| self.is_explorable(pattern));
        special.retain(|&pattern| self.is_explorable(pattern));
        (general, special)
    }

    pub(super) fn is_explorable(&mut self, pattern: Term) -> bool {
        let mut callees = self
            .theory
            .subterms(&[pattern])
            .into_iter()
            .filter_map(|term| self.theory.callee(term));
        !callees.any(|callee| self.exploration.hidden.contains(&callee))
            && (1..=MAX_VARIABLES).contains(&self.theory.variables(&[pattern]).len())
            && self.weight(pattern) <= MAX_WEIGHT
    }

    fn is_compound(&mut self, term: Term) -> bool {
        let projection = matches!(self.theory.op(term), Op::Select(..))
            && self.pattern_at(self.theory.args(term)[0]).is_some();
        projection || is_construction(self.theory, term) || self.pattern_at(term).is_some()
    }

    /// With `only`, every other argument of the top becomes a variable.
    fn cut(&mut self, term: Term, cut: Cut, only: Option<usize>) -> Term {
        let mut named = Vec::new();
        let mut args = self.theory.arguments(term);
        for (position, arg) in args.iter_mut().enumerate() {
            let depth = if only.is_none_or(|only| only == position) { cut.depth - 1 } else { 0 };
            *arg = self.cut_below(*arg, Cut { depth, ..cut }, &mut named);
        }
        let pattern = self.theory.rebuild(term, &args);
        self.with_canonical_variables(pattern)
    }

    fn cut_below(&mut self, term: Term, cut: Cut, named: &mut Vec<(Term, Term)>) -> Term {
        let closure =
            matches!(self.theory.op(term), Op::Call(_)) && self.theory.callee(term).is_none();
        let constant = self.theory.args(term).is_empty() && !self.theory.is_variable(term);
        // Neither a closure nor a projection of a call counts as a level.
        let projects = matches!(self.theory.op(term), Op::Select(..)) && self.is_compound(term);
        let builds = is_construction(self.theory, term) && !constant;
        let free = (closure && cut.shared)
            || ((closure || constant) && cut.constants > 0)
            || (cut.depth > 0 && projects)
            || (cut.depth == 0 && cut.constructors && builds);
        let counted = cut.depth > 0
            && self.is_compound(term)
            && !(constant && cut.shared && cut.constants == 0);
        if free || counted {
            let below = Cut {
                depth: if closure { 0 } else { cut.depth - u32::from(!free) },
                constants: cut.constants.saturating_sub(1),
                constructors: cut.constructors && !builds,
                ..cut
            };
            let mut args = self.theory.arguments(term);
            args.iter_mut().for_each(|arg| *arg = self.cut_below(*arg, below, named));
            return self.theory.rebuild(term, &args);
        }
        if let Some(&(_, variable)) = named.iter().find(|(other, _)| cut.shared && *other == term) {
            return variable;
        }
        let variable = self.theory.var(&format!("c{}", named.len()), self.theory.type_of(term));
        named.push((term, variable));
        variable
    }

    /// Numbers the variables within each type, so that patterns share pools.
    pub(super) fn with_canonical_variables(&mut self, pattern: Term) -> Term {
        let (variables, mut renaming) = (self.theory.variables(&[pattern]), Bindings::new());
        for (position, &variable) in variables.iter().enumerate() {
            let ty = self.theory.type_of(variable);
            let earlier = variables[..position]
                .iter()
                .filter(|&&other| self.theory.type_of(other) == ty)
                .count();
            renaming.insert(variable, self.theory.var(&format!("p{earlier}"), ty));
        }
        self.theory.instance(pattern, &renaming.into())
    }
}
