//! The shapes that a stuck goal shows, each a candidate for the left side of a lemma.

use super::{Conjecture, Source, Subject, Usage};
use crate::prover::Prover;
use crate::sequent::{Sequent, instantiate, is_construction, replace_in};
use certes_base::{Build, Inspect};
use certes_kernel::{Bindings, Op, Term, Type};

const MAX_VARIABLES: usize = 7;
const MAX_WEIGHT: u32 = 18;
const MAX_PREMISES: usize = 3;

/// What a pattern equals or implies, whatever its variables are.
pub(crate) struct Patterns;

/// What a number equals or is bounded by, given what the goal assumes of its arguments.
pub(crate) struct Assumptions;

/// How much of a term a pattern keeps.
#[derive(Clone, Copy)]
pub(crate) struct Cut {
    /// Levels of operators.
    depth: u32,
    /// Whether equal subterms become one variable.
    shared: bool,
    /// Whether closures stay, as they do where subterms are shared.
    closures: bool,
    /// Constants and closures stay down to this many levels below the top.
    constants: u32,
    /// Whether a constructor with fields stays wherever the term above it does.
    constructors: bool,
    /// The one argument of the top that is kept, if not all are.
    only: Option<usize>,
}

impl Cut {
    const fn at(depth: u32) -> Self {
        Self {
            depth,
            shared: false,
            closures: false,
            constants: 0,
            constructors: false,
            only: None,
        }
    }

    pub const fn closures(depth: u32, only: Option<usize>) -> Self {
        Self { closures: true, only, ..Self::at(depth) }
    }
}

impl Source for Patterns {
    /// Terms that only an idle hypothesis has come last, and only in their general shapes.
    fn subjects(&self, prover: &mut Prover, goal: &Sequent, round: u32) -> Vec<Subject> {
        let essential = Sequent::new(prover.explorer().essential(&goal.literals));
        let ([general, special], [others, _]) =
            (prover.patterns_of(&essential, round), prover.patterns_of(goal, round));
        let mut patterns = [general, special, others].concat();
        patterns.retain(|&it| prover.is_explorable(it) && !prover.explorer().is_arithmetic(it));
        patterns.into_iter().map(Subject::from).collect()
    }

    fn conjectures(&self, prover: &mut Prover, subject: &Subject, growth: u32) -> Vec<Conjecture> {
        prover.explorer().laws_of(subject, growth)
    }

    fn rank(&self, growth: u32) -> Option<u32> {
        Some(1 + growth.min(1))
    }
}

impl Source for Assumptions {
    fn subjects(&self, prover: &mut Prover, goal: &Sequent, _: u32) -> Vec<Subject> {
        let mut subjects = Vec::new();
        for term in prover.theory.subterms(&goal.atoms()) {
            if prover.theory.type_of(term) == Type::INT && prover.is_compound(term) {
                subjects.push(prover.cut(term, Cut { shared: true, ..Cut::at(2) }, Some(goal)));
            }
        }
        subjects.retain(|it| !it.premises.is_empty() && prover.is_explorable(it.term));
        subjects
    }

    /// An equation under premises leaves its subject open for other goals.
    fn conjectures(&self, prover: &mut Prover, subject: &Subject, _: u32) -> Vec<Conjecture> {
        let mut laws = prover.explorer().laws_of(subject, 0);
        laws.retain(|law| law.clause.len() > 1);
        laws.iter_mut()
            .filter(|law| law.usage == Usage::Replace)
            .for_each(|law| law.usage = Usage::Rewrite);
        laws
    }

    fn rank(&self, growth: u32) -> Option<u32> {
        (growth == 0).then_some(3)
    }
}

impl Prover<'_> {
    /// One function on the result of another, and then shapes that keep more of the goal. Inner
    /// terms come first.
    fn patterns_of(&mut self, goal: &Sequent, round: u32) -> [Vec<Term>; 2] {
        let (mut general, mut special, mut roots) = (Vec::new(), Vec::new(), goal.atoms());
        let sizes = goal.circular_sizes(self.theory);
        for call in self.theory.subterms(&sizes) {
            roots.extend(self.theory.callee(call).map(|_| self.theory.size(call)));
        }
        for term in self.theory.subterms(&roots) {
            let (args, is_numeric) =
                (self.theory.arguments(term), self.theory.type_of(term).is_numeric());
            match self.theory.op(term) {
                Op::Size
                    if self.pattern_at(args[0]).is_some()
                        && !self.is_number(self.theory.type_of(args[0])) =>
                {
                    general.push((term, Cut::at(2)));
                }
                Op::Select(..) if is_numeric && self.is_compound(term) => {
                    general.push((term, Cut::at(2)))
                }
                _ => {}
            }
            let Some(recursion) = self.pattern_at(term) else { continue };
            let counts_down =
                recursion.consumed.iter().any(|&at| self.is_number(self.theory.type_of(args[at])));
            if recursion.accumulates
                || !recursion.structural
                || is_numeric
                || round >= 2
                || (counts_down && self.is_structure(term))
            {
                general.push((term, Cut::at(1)));
                special.push((term, Cut::closures(1, None)));
            }
            let (mut compound, operands) = (self.operand_positions(term), self.operands(term));
            compound.retain(|&at| self.is_compound(args[at]));
            for &at in &compound {
                let with_closures = Cut::closures(2, Some(at));
                general.extend([
                    (term, Cut { closures: false, ..with_closures }),
                    (term, with_closures),
                ]);
            }
            if !compound.is_empty()
                || (1..operands.len()).any(|at| operands[..at].contains(&operands[at]))
            {
                special.push((term, Cut { constructors: true, ..Cut::at(2) }));
                let cuts = [(2, true, 0), (2, true, 1), (2, true, 2), (3, false, 2), (3, true, 2)];
                special.extend(cuts.map(|(depth, shared, constants)| {
                    (term, Cut { shared, constants, ..Cut::at(depth) })
                }));
            }
        }
        [general, special].map(|cuts| {
            cuts.into_iter().map(|(term, cut)| self.cut(term, cut, None).term).collect()
        })
    }

    pub fn is_explorable(&mut self, pattern: Term) -> bool {
        let parts = self.explorer().working_subterms(pattern);
        let is_hidden = |&it: &Term| {
            self.theory
                .callee(it)
                .is_some_and(|it| self.caches.testing.signature.hidden.contains(&it))
        };
        !parts.iter().any(is_hidden)
            && (1..=MAX_VARIABLES)
                .contains(&parts.iter().filter(|&&it| self.theory.is_variable(it)).count())
            && self.weight(pattern) <= MAX_WEIGHT
    }

    fn is_compound(&mut self, term: Term) -> bool {
        let projection = matches!(self.theory.op(term), Op::Select(..))
            && self.pattern_at(self.theory.args(term)[0]).is_some();
        projection || is_construction(self.theory, term) || self.pattern_at(term).is_some()
    }

    /// The top of a term, with what a goal assumes of the parts that have become variables.
    pub fn cut(&mut self, term: Term, cut: Cut, goal: Option<&Sequent>) -> Subject {
        let mut named = Vec::new();
        let term = self.cut_operands(term, Cut { depth: cut.depth - 1, ..cut }, &mut named);
        let literals = goal.map_or(&[][..], |goal| &goal.literals);
        let mut premises = replace_in(self.theory, literals, &named);
        let theory = &*self.theory;
        premises.retain(|literal| {
            let (atom, is_named) =
                (literal.atom(), |arg: &Term| named.iter().any(|it| it.1 == *arg));
            (theory.callee(atom).is_some() || theory.op(atom) == Op::LessEqual)
                && theory.args(atom).iter().all(|arg| is_named(arg) || theory.is_closed(*arg))
        });
        let premises =
            premises.into_iter().rev().take(MAX_PREMISES).map(|denied| !denied).collect();
        self.canonical_subject(Subject::new(term, premises))
    }

    fn cut_operands(&mut self, term: Term, cut: Cut, named: &mut Vec<(Term, Term)>) -> Term {
        let (mut args, positions) = (self.theory.arguments(term), self.operand_positions(term));
        for (at, arg) in args.iter_mut().enumerate() {
            let depth = if cut.only.is_none_or(|only| only == at) { cut.depth } else { 0 };
            *arg = match positions.contains(&at) {
                true => self.cut_below(*arg, Cut { depth, only: None, ..cut }, named),
                false => self.explorer().idle_argument(*arg),
            };
        }
        self.theory.rebuild(term, &args)
    }

    fn cut_below(&mut self, term: Term, cut: Cut, named: &mut Vec<(Term, Term)>) -> Term {
        let closure =
            matches!(self.theory.op(term), Op::Call(_)) && self.theory.callee(term).is_none();
        let constant = self.theory.args(term).is_empty() && !self.theory.is_variable(term);
        // Neither a closure nor a projection of a call counts as a level.
        let projects = matches!(self.theory.op(term), Op::Select(..)) && self.is_compound(term);
        let builds = is_construction(self.theory, term) && !constant;
        let free = (closure && (cut.shared || cut.closures))
            || ((closure || constant) && cut.constants > 0)
            || (cut.depth > 0 && projects)
            || (cut.depth == 0 && cut.constructors && builds);
        let counted = cut.depth > 0
            && self.is_compound(term)
            && !(constant && cut.shared && cut.constants == 0);
        if free || counted {
            let depth = if closure { 0 } else { cut.depth - u32::from(!free) };
            let (constants, constructors) =
                (cut.constants.saturating_sub(1), cut.constructors && !builds);
            return self.cut_operands(term, Cut { depth, constants, constructors, ..cut }, named);
        }
        if let Some(&(_, variable)) = named.iter().find(|(other, _)| cut.shared && *other == term) {
            return variable;
        }
        let variable = self.theory.var(&format!("c'{}", named.len()), self.theory.type_of(term));
        named.push((term, variable));
        variable
    }

    /// Numbers the variables within each type, so that subjects share pools.
    pub fn canonical_subject(&mut self, subject: Subject) -> Subject {
        let mut renaming = Bindings::new();
        for variable in self.explorer().working_subterms(subject.term) {
            let ty = self.theory.type_of(variable);
            if self.theory.is_variable(variable) {
                let earlier = renaming.keys().filter(|&&it| self.theory.type_of(it) == ty).count();
                renaming.insert(variable, self.theory.var(&format!("p{earlier}"), ty));
            }
        }
        let renaming = renaming.into();
        let premises = instantiate(self.theory, &subject.premises, &renaming);
        Subject::new(self.theory.instance(subject.term, &renaming), premises)
    }
}
