//! Z3's model of a formula and of axioms, as terms of the theory. Nothing here is proved.

use crate::assume;
use crate::interpretation::least;
use certes_base::{Budget, Build, Inspect, names};
use certes_kernel::*;
use certes_quantifiers::guess_model;
use certes_unroll::{Lemma, Options};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

pub struct Guess {
    /// What calls and applications on variables equal, and the parts of the formula.
    values: FxHashMap<Term, Term>,
    /// For each type variable, an enumeration.
    pub types: TypeBindings,
    /// For each abstract type, opaque constants that are all its values.
    domains: BTreeMap<Type, Vec<Term>>,
    /// Those constants and constructors, for Z3's names of them.
    elements: FxHashMap<Term, Term>,
}

impl Guess {
    pub fn new(
        theory: &mut Theory,
        formula: Term,
        axioms: &[Term],
        heads: &[Term],
        budget: &Budget,
    ) -> Option<Self> {
        let mut options = Options::default();
        for &axiom in axioms {
            options.lemmas.push(Lemma { theorem: assume(theory, axiom)?, triggers: Vec::new() });
        }
        let denial = theory.not(formula);
        let found = guess_model(theory, denial, &options, heads, budget)?;
        let (types, domains, elements) = Default::default();
        let mut guess = Self { values: found.values, types, domains, elements };
        let mut sorts = TypeBindings::new();
        for term in theory.subterms(&[formula]) {
            theory.match_type(theory.type_of(term), theory.type_of(term), &mut sorts);
        }
        for (index, sort) in sorts {
            let members = found.elements.iter().filter(|&&it| theory.type_of(it) == sort);
            let members: Vec<_> = members.copied().collect();
            let (ty, constants) =
                certes_unroll::enumeration(theory, index, members.len().max(1)).ok()?;
            guess.types.insert(index, ty);
            guess.elements.extend(members.into_iter().zip(constants));
        }
        for element in found.elements {
            if let Some(constant) = guess.new_element(theory, theory.type_of(element)) {
                guess.elements.insert(element, constant);
            }
        }
        Some(guess)
    }

    /// None unless the type is abstract.
    fn new_element(&mut self, theory: &mut Theory, ty: Type) -> Option<Term> {
        let &Shape::Data(datatype, _) = theory.shape(ty) else { return None };
        if !theory.variants(datatype).is_empty() || theory.is_generic(ty) {
            return None;
        }
        let domain = self.domains.entry(ty).or_default();
        domain.push(certes_unroll::element(theory, ty, domain.len()).ok()?);
        domain.last().copied()
    }

    /// What Z3 has for a term, if that is made of values and of these variables.
    fn value(&mut self, theory: &mut Theory, term: Term, variables: &[Term]) -> Option<Term> {
        let value = *self.values.get(&term)?;
        let is_allowed = |it: &Term| match theory.op(*it) {
            Op::Variable(_) => variables.contains(it) || self.elements.contains_key(it),
            op => !matches!(op, Op::Call(_) | Op::Apply | Op::Diff),
        };
        theory.subterms(&[value]).iter().all(is_allowed).then_some(())?;
        self.close(theory, value)
    }

    fn close(&self, theory: &mut Theory, term: Term) -> Option<Term> {
        let mut closing = Substitution { types: self.types.clone(), ..Substitution::default() };
        let variables = theory.variables(&[term]).into_iter();
        closing.terms.extend(variables.filter_map(|it| Some((it, *self.elements.get(&it)?))));
        theory.substitute(term, &closing).ok()
    }

    /// For a call on variables. A function of which the model says nothing is a constant one.
    pub fn body(&mut self, theory: &mut Theory, call: Term) -> Option<Term> {
        let (parameters, ty) = (theory.arguments(call), theory.type_of(call));
        let known = self.value(theory, call, &parameters);
        let known = known.or_else(|| self.domains.get(&ty).map(|domain| domain[0]));
        known.or_else(|| self.new_element(theory, ty)).or_else(|| least(theory, ty))
    }

    /// The value of a variable, which is a closure if the application has arguments.
    pub fn function(
        &mut self,
        theory: &mut Theory,
        variable: Term,
        application: Term,
    ) -> Option<Term> {
        let parameters = theory.variables(&[application])[1..].to_vec();
        let body = self.value(theory, application, &parameters)?;
        if parameters.is_empty() {
            return Some(body);
        }
        let parameters = parameters.iter().map(|&it| self.close(theory, it));
        let parameters = parameters.collect::<Option<Vec<_>>>()?;
        let function =
            theory.declare_function(names::LAMBDA, &parameters, theory.type_of(body)).ok()?;
        let definition = Definition { function, body, measure: Vec::new() };
        theory.define_functions(vec![definition], Termination::NoRecursion).ok()?;
        let ty = theory.substitute_type(theory.type_of(variable), &self.types).ok()?;
        theory.term(Op::Call(function), &[], ty).ok()
    }

    /// The values of the formula's terms that the logic may leave open, at those of their arguments.
    pub fn points(&mut self, theory: &mut Theory) -> Vec<(Term, Term)> {
        let mut terms: Vec<_> = self.values.keys().copied().collect();
        terms.retain(|&term| {
            theory.callee(term).is_some_and(|it| theory.definition(it).is_none())
                || matches!(theory.op(term), Op::Select(..) | Op::Divide | Op::Modulo)
        });
        terms.sort_unstable();
        let point = |term| {
            let values = theory.arguments(term).into_iter().map(|it| self.value(theory, it, &[]));
            let values = values.collect::<Option<Vec<_>>>()?;
            let value = self.value(theory, term, &[])?;
            Some((theory.term(theory.op(term), &values, theory.type_of(value)).ok()?, value))
        };
        terms.into_iter().filter_map(point).collect()
    }

    /// That the constants of each abstract type are different, and that it has no other value.
    pub fn domains(
        &self,
        theory: &mut Theory,
        assume: fn(&mut Theory, Term) -> Option<Theorem>,
    ) -> Option<Options> {
        let mut options = Options::default();
        for (&ty, constants) in &self.domains {
            let (variable, mut cases) = (theory.var("x", ty), Vec::new());
            for (position, &constant) in constants.iter().enumerate() {
                cases.push(theory.equal(variable, constant));
                for &earlier in &constants[..position] {
                    let same = theory.equal(earlier, constant);
                    let different = theory.not(same);
                    options.facts.push(assume(theory, different)?);
                }
            }
            let closure = theory.or(&cases);
            options.lemmas.push(Lemma { theorem: assume(theory, closure)?, triggers: Vec::new() });
        }
        Some(options)
    }
}
