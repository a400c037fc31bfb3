//! Reads a step as the kernel's rule of the same name.

use crate::error::ensure;
use crate::record::{self, Step};
use crate::replay::{Result, each};
use crate::{Fault, Replay};
use certes_kernel::{Axiom, Bindings, Factor, Rule, Substitution, Summand};
use std::collections::BTreeMap;

impl Replay<'_> {
    pub(crate) fn rule(&self, step: &Step) -> Result<Rule> {
        let term = |id: &record::TermId| self.term(*id);
        let theorem = |id: &record::StepId| self.theorem(*id);
        let literal = |literal: &record::Literal| self.literal(*literal);
        Ok(match step {
            Step::Assume(name, claim) => {
                Rule::Assume(Axiom { name: name.clone(), claim: term(claim)? })
            }
            Step::Instantiate(of, by) => Rule::Instantiate(theorem(of)?, self.substitution(by)?),
            Step::Unfold(t) => Rule::Unfold(term(t)?),
            Step::Compute(t, equations) => {
                Rule::Compute { term: term(t)?, equations: each(equations, theorem)? }
            }
            Step::Connective(t, index) => Rule::Connective(term(t)?, *index),
            Step::Resolve(clause, premises) => {
                Rule::Resolve { clause: each(clause, literal)?, premises: each(premises, theorem)? }
            }
            Step::Equality(clause, pairs) => Rule::Equality {
                clause: each(clause, literal)?,
                congruences: each(pairs, |(a, b)| Ok((term(a)?, term(b)?)))?,
            },
            Step::Extensionality(f, g) => Rule::Extensionality(term(f)?, term(g)?),
            Step::Exhaustive(t) => Rule::Exhaustive(term(t)?),
            Step::Distinct(c, d, t) => {
                Rule::Distinct(self.constructor(*c)?, self.constructor(*d)?, term(t)?)
            }
            Step::Construction(c, t) => Rule::Construction(self.constructor(*c)?, term(t)?),
            Step::SizeNonnegative(t) => Rule::SizeNonnegative(term(t)?),
            Step::Arithmetic(summands) => Rule::Arithmetic(each(summands, |(scale, factors)| {
                let factors = each(factors, |&factor| self.factor(factor))?;
                Ok(Summand { coefficient: self.number(scale)?, factors })
            })?),
            Step::Trichotomy(a, b) => Rule::Trichotomy(term(a)?, term(b)?),
            Step::Division(t, index) => Rule::Division(term(t)?, *index),
            Step::Induct { claim, measure, instances, step } => Rule::Induct {
                claim: term(claim)?,
                measure: self.terms(measure)?,
                instances: each(instances, |instance| self.bindings(instance))?,
                step: theorem(step)?,
            },
        })
    }

    fn factor(&self, factor: record::Factor) -> Result<Factor> {
        Ok(match factor {
            record::Factor::Hypothesis(literal) => Factor::Hypothesis(self.literal(literal)?),
            record::Factor::Square(term) => Factor::Square(self.term(term)?),
            record::Factor::Term(term) => Factor::Term(self.term(term)?),
        })
    }

    pub fn substitution(&self, substitution: &record::Substitution) -> Result<Substitution> {
        let types = each(&substitution.types, |&(variable, ty)| Ok((variable, self.ty(ty)?)))?;
        Ok(Substitution { types: distinct(types)?, terms: self.bindings(&substitution.terms)? })
    }

    fn bindings(&self, bindings: &record::Bindings) -> Result<Bindings> {
        distinct(each(bindings, |&(key, value)| Ok((self.term(key)?, self.term(value)?)))?)
    }
}

fn distinct<K: Ord, V>(pairs: Vec<(K, V)>) -> Result<BTreeMap<K, V>> {
    let count = pairs.len();
    let map = BTreeMap::from_iter(pairs);
    ensure(map.len() == count, Fault::RepeatedBinding).map(|()| map)
}

impl Step {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Assume(..) => "assume",
            Self::Instantiate(..) => "instantiate",
            Self::Unfold(..) => "unfold",
            Self::Compute(..) => "compute",
            Self::Connective(..) => "connective",
            Self::Resolve(..) => "resolve",
            Self::Equality(..) => "equality",
            Self::Extensionality(..) => "extensionality",
            Self::Exhaustive(..) => "exhaustive",
            Self::Distinct(..) => "distinct",
            Self::Construction(..) => "construction",
            Self::SizeNonnegative(..) => "size",
            Self::Arithmetic(..) => "arithmetic",
            Self::Trichotomy(..) => "trichotomy",
            Self::Division(..) => "division",
            Self::Induct { .. } => "induct",
        }
    }
}
