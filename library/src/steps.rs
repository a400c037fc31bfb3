//! Writes the kernel's rules as steps.

use crate::writer::Writer;
use certes_certs::describe::{self, Numbering};
use certes_certs::record::{self, Step, StepId};
use certes_kernel::*;
use std::cmp::Ordering;

impl Writer<'_> {
    pub fn step(&mut self, rule: &Rule) -> Step {
        match rule {
            Rule::Assume(axiom) => Step::Assume(axiom.name.clone(), self.term(axiom.claim)),
            Rule::Instantiate(of, by) => {
                Step::Instantiate(self.theorem(*of), self.substitution(by))
            }
            Rule::Unfold(term) => Step::Unfold(self.term(*term)),
            Rule::Compute { term, equations } => {
                Step::Compute(self.term(*term), self.theorems(equations))
            }
            Rule::Connective(term, index) => Step::Connective(self.term(*term), *index),
            Rule::Resolve { clause, premises } => {
                Step::Resolve(self.clause(clause), self.theorems(premises))
            }
            Rule::Equality { clause, congruences } => Step::Equality(
                self.clause(clause),
                congruences.iter().map(|&(a, b)| (self.term(a), self.term(b))).collect(),
            ),
            Rule::Extensionality(f, g) => Step::Extensionality(self.term(*f), self.term(*g)),
            Rule::Exhaustive(term) => Step::Exhaustive(self.term(*term)),
            Rule::Distinct(c, d, term) => {
                Step::Distinct(self.constructor(*c), self.constructor(*d), self.term(*term))
            }
            Rule::Construction(constructor, term) => {
                Step::Construction(self.constructor(*constructor), self.term(*term))
            }
            Rule::SizeNonnegative(term) => Step::SizeNonnegative(self.term(*term)),
            Rule::Arithmetic(summands) => {
                Step::Arithmetic(summands.iter().map(|summand| self.summand(summand)).collect())
            }
            Rule::Trichotomy(a, b) => Step::Trichotomy(self.term(*a), self.term(*b)),
            Rule::Division(term, index) => Step::Division(self.term(*term), *index),
            Rule::Induct { claim, measure, instances, step } => Step::Induct {
                claim: self.term(*claim),
                measure: self.terms(measure),
                instances: instances.iter().map(|instance| self.bindings(instance)).collect(),
                step: self.theorem(*step),
            },
        }
    }

    pub fn theorems(&mut self, theorems: &[Theorem]) -> Vec<StepId> {
        theorems.iter().map(|&theorem| self.theorem(theorem)).collect()
    }

    fn literal(&mut self, literal: Literal) -> record::Literal {
        record::Literal(self.term(literal.atom()).0 << 1 | u32::from(!literal.is_positive()))
    }

    fn clause(&mut self, clause: &[Literal]) -> Vec<record::Literal> {
        clause.iter().map(|&literal| self.literal(literal)).collect()
    }

    fn summand(&mut self, summand: &Summand) -> (record::Number, Vec<record::Factor>) {
        let factors = summand.factors.iter().map(|factor| match *factor {
            Factor::Hypothesis(literal) => record::Factor::Hypothesis(self.literal(literal)),
            Factor::Square(term) => record::Factor::Square(self.term(term)),
            Factor::Term(term) => record::Factor::Term(self.term(term)),
        });
        (describe::number(&summand.coefficient), factors.collect())
    }

    pub fn substitution(&mut self, substitution: &Substitution) -> record::Substitution {
        let types = substitution.types.iter().map(|(&variable, &ty)| (variable, self.ty(ty)));
        record::Substitution { types: types.collect(), terms: self.bindings(&substitution.terms) }
    }

    /// The kernel orders bindings by handle, which must not show in the bytes.
    fn bindings(&mut self, bindings: &Bindings) -> record::Bindings {
        let theory = self.theory;
        let name = |variable| match theory.op(variable) {
            Op::Variable(name) => theory.name(name),
            _ => "",
        };
        let mut pairs: Vec<_> = bindings.iter().map(|(&key, &value)| (key, value)).collect();
        pairs.sort_by(|&(a, _), &(b, _)| {
            let by_type = || compare_types(theory, theory.type_of(a), theory.type_of(b));
            name(a).cmp(name(b)).then_with(by_type)
        });
        pairs.into_iter().map(|(key, value)| (self.term(key), self.term(value))).collect()
    }
}

fn compare_types(theory: &Theory, a: Type, b: Type) -> Ordering {
    let head = |ty| match theory.shape(ty) {
        Shape::Bool => (0, 0, ""),
        Shape::Int => (1, 0, ""),
        Shape::Real => (2, 0, ""),
        Shape::Variable(variable) => (3, *variable, ""),
        Shape::Arrow(_) => (4, 0, ""),
        Shape::Data(of, arguments) => (5, arguments.len() as u32, &*theory.datatype(*of).name),
    };
    let pairs = theory.shape(a).arguments().iter().zip(theory.shape(b).arguments());
    pairs.fold(head(a).cmp(&head(b)), |order, (&a, &b)| {
        order.then_with(|| compare_types(theory, a, b))
    })
}
