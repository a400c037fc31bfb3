//! Gives atoms and terms their meaning: defining clauses, nodes of the graph and bounds.

use crate::arithmetic::Linear;
use crate::clauses::is_gate;
use crate::graph::NodeId;
use crate::proof::{Justification, hypothesis};
use crate::sat::{Signed, Variable};
use crate::solver::{Meaning, Solver};
use crate::words::is_word;
use certes_base::{Build, Inspect, with_fuel};
use certes_kernel::*;
use smallvec::SmallVec;

/// The most kernel work to spend on multiplying out one term.
const POLYNOMIAL_FUEL: u64 = 4_000_000;

/// An axiom instance, or a family of them, that is added at most once.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Instance {
    Unfold(Term),
    Exhaustive(Term),
    Construction(Constructor, Term),
    Extensionality(Term, Term),
    Trichotomy(Term, Term),
    Division(Term, Term),
}

impl Solver {
    /// The solver's literal for a kernel literal. A new atom gets its meaning before the next
    /// decision.
    pub(crate) fn signed(&mut self, literal: Literal) -> Signed {
        let atom = if literal.is_positive() { literal } else { !literal };
        let variable =
            self.variables.entry(atom.atom()).or_insert_with(|| self.sat.add_variable(atom));
        variable.signed(literal.is_positive())
    }

    pub(crate) fn formula(&mut self, theory: &Theory, term: Term) -> Signed {
        self.signed(theory.literal(term))
    }

    pub(crate) fn equation(&mut self, theory: &mut Theory, left: Term, right: Term) -> Signed {
        let equation = theory.equal(left, right);
        self.formula(theory, equation)
    }

    pub(crate) fn add_lemma(&mut self, literals: &mut [Signed], justification: Justification) {
        if !literals.iter().any(|&literal| self.sat.is_fixed(literal)) {
            let clause = self.sat.log.record(literals, justification);
            self.sat.add(clause);
        }
    }

    /// Adds the conclusion of a rule without premises, unless the rule does not apply.
    pub(crate) fn add_axiom(&mut self, theory: &mut Theory, rule: Rule) {
        let Ok(theorem) = theory.infer(rule) else { return };
        let mut literals: SmallVec<[_; 4]> =
            theory.clause(theorem).iter().map(|&literal| self.signed(literal)).collect();
        self.sat.work += 4;
        self.add_lemma(&mut literals, Justification::Theorem(theorem));
    }

    /// Says whether the instance is new.
    pub(crate) fn instantiate(&mut self, theory: &mut Theory, instance: Instance) -> bool {
        if !self.instances.insert(instance) {
            return false;
        }
        let rule = match instance {
            Instance::Unfold(term) => Rule::Unfold(term),
            Instance::Exhaustive(term) => Rule::Exhaustive(term),
            Instance::Construction(constructor, term) => Rule::Construction(constructor, term),
            Instance::Extensionality(f, g) => Rule::Extensionality(f, g),
            Instance::Trichotomy(a, b) => Rule::Trichotomy(a, b),
            Instance::Division(dividend, divisor) => {
                let quotient = theory.arithmetic_term(Op::Divide, &[dividend, divisor]);
                let count = if theory.type_of(quotient) == Type::INT { 4 } else { 1 };
                (0..count)
                    .for_each(|index| self.add_axiom(theory, Rule::Division(quotient, index)));
                return true;
            }
        };
        self.add_axiom(theory, rule);
        true
    }

    pub(crate) fn define(&mut self, theory: &mut Theory, variable: Variable) {
        let this = variable.signed(true);
        let term = self.sat.literal(this).atom();
        self.sat.work += 4;
        match theory.op(term) {
            _ if self.sat.is_hidden(variable) => {}
            Op::Variable(_) => {}
            _ if self.meaning == Meaning::Theories && is_gate(theory, term) => {}
            _ if self.meaning == Meaning::Theories => self.define_atom(theory, variable),
            Op::And if self.puts_off(theory, term) => self.define_disequations(theory, this, term),
            Op::Or => self.define_disjunction(theory, this),
            Op::And => self.define_disjunction(theory, !this),
            Op::If => {
                let parts = [0, 1, 2].map(|part| theory.args(term)[part]);
                self.define_choice(theory, this, parts, |row| {
                    Justification::Connective(term, 2 + row)
                });
            }
            Op::Equal if theory.type_of(theory.args(term)[0]) == Type::BOOL => {
                self.define_equivalence(theory, this, term);
            }
            _ if self.meaning == Meaning::Connectives => {}
            Op::Equal | Op::LessEqual | Op::Less | Op::Test(_)
                if self.lift_conditional(theory, this, term) => {}
            _ => self.define_atom(theory, variable),
        }
    }

    /// Hands an atom to the theories that interpret it.
    fn define_atom(&mut self, theory: &mut Theory, variable: Variable) {
        let this = variable.signed(true);
        let term = self.sat.literal(this).atom();
        match theory.op(term) {
            Op::Equal => {
                let sides = [0, 1].map(|side| self.node(theory, theory.args(term)[side]));
                self.graph.add_equation(variable, sides);
                if self.graph[sides[0]].ty.is_numeric() {
                    self.define_comparison(theory, this, term);
                }
            }
            Op::LessEqual | Op::Less => self.define_comparison(theory, this, term),
            // The bits of a word are the business of its circuit, and too many for the graph.
            Op::Select(..) if is_word(theory, theory.args(term)[0]) => {
                self.node(theory, theory.args(term)[0]);
            }
            _ => drop(self.node(theory, term)),
        }
    }

    fn define_comparison(&mut self, theory: &mut Theory, this: Signed, term: Term) {
        let (op, sides) = (theory.op(term), theory.arguments(term));
        let Some(low) = self.linear(theory, sides[0]) else { return };
        let Some(high) = self.linear(theory, sides[1]) else { return };
        let difference = high.minus(&low);
        if !difference.form.is_empty() {
            let is_whole = theory.type_of(sides[0]) == Type::INT;
            return self.arithmetic.add_atom(this, op, difference, is_whole);
        }
        let holds = match op {
            Op::Equal => difference.constant.is_zero(),
            Op::Less => difference.constant.is_positive(),
            _ => !difference.constant.is_negative(),
        };
        let truth = if holds { this } else { !this };
        let rule = Rule::Arithmetic(vec![hypothesis(Number::ONE, self.sat.literal(!truth))]);
        self.add_lemma(&mut [truth], Justification::Rules(Box::new([rule])));
    }

    /// A numeric term as a sum of columns, one for each monomial.
    pub(crate) fn linear(&mut self, theory: &mut Theory, term: Term) -> Option<Linear> {
        if let Some(number) = theory.number(term) {
            return Some(Linear { form: Vec::new(), constant: number.into() });
        }
        let multiplied_out = with_fuel(theory, POLYNOMIAL_FUEL, |theory| {
            let before = theory.fuel();
            (theory.polynomial(term), before - theory.fuel())
        });
        self.sat.work += multiplied_out.1;
        self.is_partial |= multiplied_out.0.is_err();
        let mut linear = Linear::default();
        for (monomial, coefficient) in multiplied_out.0.ok()?.iter() {
            if monomial.is_empty() {
                linear.constant = coefficient.into();
                continue;
            }
            if monomial.len() > 1 {
                self.note_multiplicands(theory, term);
            }
            let (column, is_new) = self.arithmetic.monomial_column(theory, monomial);
            linear.form.push((column, coefficient.into()));
            if is_new {
                for &unknown in monomial {
                    self.node(theory, unknown);
                }
            }
        }
        linear.form.sort_unstable_by_key(|entry| entry.0);
        Some(linear)
    }

    pub(crate) fn node(&mut self, theory: &mut Theory, term: Term) -> NodeId {
        if let Some(node) = self.graph.find(term) {
            return node;
        }
        let (op, ty) = (theory.op(term), theory.type_of(term));
        self.words.is_present |= is_word(theory, term);
        let is_application =
            matches!(op, Op::Construct(_) | Op::Test(_) | Op::Select(..) | Op::Size)
                || matches!(
                    op,
                    Op::Call(_) | Op::Apply | Op::Diff | Op::Divide | Op::Modulo | Op::Floor
                );
        let args = theory.arguments(term);
        let is_scaling = op == Op::Divide
            && ty == Type::REAL
            && theory.number(args[1]).is_some_and(|divisor| !divisor.is_zero());
        let children = args.iter().filter(|_| is_application && !is_scaling);
        let children: SmallVec<_> = children.map(|&arg| self.node(theory, arg)).collect();
        for (&child, &arg) in children.iter().zip(&args) {
            if theory.type_of(arg).is_numeric() && self.graph.share(child) {
                self.linear(theory, arg);
            }
        }
        let variable = (ty == Type::BOOL && op != Op::Not).then(|| self.formula(theory, term));
        let node = self.graph.add_node(term, op, ty, children, variable.map(Signed::variable));
        self.sat.work += 4;
        match op {
            Op::Not => self.define_negation(theory, term, node),
            Op::If if ty != Type::BOOL && self.meaning != Meaning::Theories => {
                self.define_conditional(theory, term);
                // The atom may be the very equation that now ties the unknown to a branch.
                if let Some(atom) = self.lifted.remove(&term) {
                    self.define_atom(theory, atom);
                }
            }
            Op::Divide | Op::Modulo if !is_scaling => {
                self.instantiate(theory, Instance::Division(args[0], args[1]));
            }
            Op::Floor => {
                (0..2).for_each(|index| self.add_axiom(theory, Rule::Division(term, index)))
            }
            Op::Test(_) if !matches!(theory.op(args[0]), Op::Construct(_)) => {
                self.instantiate(theory, Instance::Exhaustive(args[0]));
            }
            Op::Size => {
                self.add_axiom(theory, Rule::SizeNonnegative(args[0]));
                self.instantiate(theory, Instance::Unfold(term));
            }
            Op::Apply if matches!(theory.op(args[0]), Op::Call(_)) => {
                self.instantiate(theory, Instance::Unfold(term));
            }
            _ => {}
        }
        node
    }

    /// A negation is not an atom, so as an argument it gets its value through two equations.
    fn define_negation(&mut self, theory: &mut Theory, term: Term, node: NodeId) {
        for (value, constant) in [(Term::TRUE, NodeId::TRUE), (Term::FALSE, NodeId::FALSE)] {
            let equation = self.equation(theory, term, value);
            self.graph.add_equation(equation.variable(), [node, constant]);
        }
    }
}
