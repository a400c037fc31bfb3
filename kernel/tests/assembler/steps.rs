//! Assembles steps. A step is written as its rule's name and its fields, or by its own name.

use super::Assembler;
use super::syntax::{Form, name};
use super::terms::number;
use certes_certs::record::*;

impl Assembler {
    pub fn step(&mut self, form: &Form) -> StepId {
        if let Form::Word(word) = form {
            let numbered = word.strip_prefix('#').map(|number| StepId(number.parse().unwrap()));
            return numbered.unwrap_or_else(|| self.named_steps[word]);
        }
        let step = self.rule(form);
        self.emit(Record::Step(step));
        self.steps += 1;
        StepId(self.steps - 1)
    }

    fn steps(&mut self, forms: &[Form]) -> Vec<StepId> {
        forms.iter().map(|form| self.step(form)).collect()
    }

    fn rule(&mut self, form: &Form) -> Step {
        match form.split() {
            ("assume", [word, claim]) => Step::Assume(name(word.word()), self.term(claim)),
            ("instantiate", [step, by @ ..]) => {
                Step::Instantiate(self.step(step), self.substitution(by))
            }
            ("unfold", [term]) => Step::Unfold(self.term(term)),
            ("compute", [term, known @ ..]) => Step::Compute(self.term(term), self.steps(known)),
            ("connective", [term, row]) => Step::Connective(self.term(term), row.number()),
            ("resolve", [clause, from @ ..]) => {
                Step::Resolve(self.clause(clause), self.steps(from))
            }
            ("equality", [clause, pairs @ ..]) => {
                Step::Equality(self.clause(clause), self.pairs(pairs))
            }
            ("extensionality", [f, g]) => Step::Extensionality(self.term(f), self.term(g)),
            ("exhaustive", [term]) => Step::Exhaustive(self.term(term)),
            ("distinct", [c, d, term]) => {
                let (c, d) = (self.constructor(c.word()), self.constructor(d.word()));
                Step::Distinct(c, d, self.term(term))
            }
            ("construction", [constructor, term]) => {
                Step::Construction(self.constructor(constructor.word()), self.term(term))
            }
            ("size", [term]) => Step::SizeNonnegative(self.term(term)),
            ("arithmetic", sum) => Step::Arithmetic(sum.iter().map(|s| self.summand(s)).collect()),
            ("trichotomy", [a, b]) => Step::Trichotomy(self.term(a), self.term(b)),
            ("division", [term, row]) => Step::Division(self.term(term), row.number()),
            ("induct", [claim, measure, instances, step]) => Step::Induct {
                claim: self.term(claim),
                measure: self.terms(measure.list()),
                instances: instances.list().iter().map(|one| self.pairs(one.list())).collect(),
                step: self.step(step),
            },
            _ => panic!("{form:?} is not a step"),
        }
    }

    /// `(~ term)` sets the sign bit, where `(not term)` makes a term.
    fn literal(&mut self, form: &Form) -> Literal {
        match form.split() {
            ("~", [term]) => Literal(self.term(term).0 << 1 | 1),
            _ => Literal(self.term(form).0 << 1),
        }
    }

    fn clause(&mut self, form: &Form) -> Vec<Literal> {
        form.list().iter().map(|literal| self.literal(literal)).collect()
    }

    fn pairs(&mut self, pairs: &[Form]) -> Vec<(TermId, TermId)> {
        pairs.iter().map(|pair| (self.term(&pair.list()[0]), self.term(&pair.list()[1]))).collect()
    }

    fn summand(&mut self, form: &Form) -> (Number, Vec<Factor>) {
        let (coefficient, factors) = form.split();
        let factors = factors.iter().map(|factor| match factor.split() {
            ("square", [term]) => Factor::Square(self.term(term)),
            ("times", [term]) => Factor::Term(self.term(term)),
            _ => Factor::Hypothesis(self.literal(factor)),
        });
        (number(coefficient).unwrap(), factors.collect())
    }

    /// Pairs of a type variable and a type, or of two terms.
    pub fn substitution(&mut self, pairs: &[Form]) -> Substitution {
        let mut substitution = Substitution::default();
        for pair in pairs {
            let [key, value] = pair.list() else { panic!("{pair:?} is not a pair") };
            match key.split().0.as_bytes() {
                [b'\'', letter] => {
                    substitution.types.push(((letter - b'a').into(), self.ty(value)))
                }
                _ => substitution.terms.push((self.term(key), self.term(value))),
            }
        }
        substitution
    }
}
