//! The most general type of a lambda. `fun x -> x <> y` on integers and on any type must be one
//! function, or a polymorphic lemma about the second would not apply to the first.

use std::collections::BTreeMap;

use certes_base::quantifiers;
use certes_kernel::{self as kernel, Datatype, Op, Shape, Term, Theory};
use rustc_hash::FxHashMap;

use super::{Abstraction, Symbols, surface_type};
use crate::iml::check::Unifier;
use crate::iml::syntax::ast::Label;
use crate::iml::types::Type;

struct Inference<'a> {
    theory: &'a mut Theory,
    symbols: &'a mut Symbols,
    unifier: Unifier,
    types: FxHashMap<Term, Type>,
    /// Whether a type that the signature would not show has become `int`.
    has_lost_variable: bool,
}

/// The same lambda at its principal type; none if that type is too large, or would hide what a
/// quantifier is over.
pub(super) fn generalize(
    theory: &mut Theory,
    symbols: &mut Symbols,
    lambda: &Abstraction,
) -> Option<Abstraction> {
    let signature = [&lambda.parameters[..], &[lambda.body]].concat();
    let terms = theory.subterms(&signature);
    let mut inference = Inference {
        theory,
        symbols,
        unifier: Unifier::default(),
        types: FxHashMap::default(),
        has_lost_variable: false,
    };
    for &term in &terms {
        let ty = inference.infer(term)?;
        inference.types.insert(term, ty);
    }
    let mut arity = 0;
    for term in &signature {
        inference.unifier.quantify(&inference.types[term], &mut arity).ok()?;
    }
    let mut rebuilt = FxHashMap::default();
    for &term in &terms {
        let inferred = inference.types[&term].clone();
        inference.settle(&inferred, inference.theory.type_of(term))?;
        let Inference { theory, symbols, unifier, .. } = &mut inference;
        let ty = symbols.ty(theory, unifier, &inferred).ok()?;
        let arguments: Vec<_> =
            theory.args(term).iter().map(|argument| rebuilt[argument]).collect();
        rebuilt.insert(term, theory.term(theory.op(term), &arguments, ty).ok()?);
    }
    if inference.has_lost_variable && quantifiers::occur_in(inference.theory, &[lambda.body]) {
        return None;
    }
    let parameters = lambda.parameters.iter().map(|parameter| rebuilt[parameter]).collect();
    Some(Abstraction { parameters, body: rebuilt[&lambda.body] })
}

impl Inference<'_> {
    /// The type of a term whose arguments have theirs.
    fn infer(&mut self, term: Term) -> Option<Type> {
        let (domains, range) = self.signature(term)?;
        let given = self.theory.args(term);
        for (argument, domain) in given.iter().zip(&domains) {
            self.unifier.unify(&self.types[argument], domain).ok()?;
        }
        let awaited = domains.into_iter().skip(given.len()).rev();
        Some(awaited.fold(range, |range, domain| Type::arrow(Label::Positional, domain, range)))
    }

    /// What the term's operator takes and gives, with new unknowns for its type variables.
    fn signature(&mut self, term: Term) -> Option<(Vec<Type>, Type)> {
        let theory = &mut *self.theory;
        let [a, b] = [0, 1].map(|number| theory.make_type(Shape::Variable(number)).ok());
        let (a, b, boolean) = (a?, b?, kernel::Type::BOOL);
        let (domains, range) = match theory.op(term) {
            Op::Variable(_) => (vec![], a),
            Op::Equal => (vec![a, a], boolean),
            Op::If => (vec![boolean, a, a], a),
            Op::Apply => (vec![theory.make_type(Shape::Arrow([a, b])).ok()?, a], b),
            Op::Construct(constructor) => {
                let ty = generic(theory, constructor.datatype)?;
                (theory.field_types(constructor, ty).ok()?, ty)
            }
            Op::Test(constructor) => (vec![generic(theory, constructor.datatype)?], boolean),
            Op::Select(constructor, field) => {
                let ty = generic(theory, constructor.datatype)?;
                (vec![ty], theory.field_type(constructor, field, ty).ok()?)
            }
            Op::Call(function) => {
                let declaration = theory.function(function);
                (
                    declaration.parameters.iter().map(|&it| theory.type_of(it)).collect(),
                    declaration.result,
                )
            }
            _ => (
                theory.args(term).iter().map(|&it| theory.type_of(it)).collect(),
                theory.type_of(term),
            ),
        };
        let mut unknowns = BTreeMap::new();
        let mut fresh =
            |number| unknowns.entry(number).or_insert_with(|| self.unifier.fresh()).clone();
        let mut instance = |ty| surface_type(theory, self.symbols, ty, &mut fresh);
        Some((domains.into_iter().map(&mut instance).collect(), instance(range)))
    }

    /// Gives the unknowns that the signature does not reach the types that they had.
    fn settle(&mut self, inferred: &Type, actual: kernel::Type) -> Option<()> {
        let inferred = self.unifier.head(inferred).clone();
        if let Type::Unknown(_) = inferred {
            self.has_lost_variable |= self.theory.is_generic(actual);
            let actual = surface_type(self.theory, self.symbols, actual, &mut |_| Type::Int);
            return self.unifier.unify(&inferred, &actual).ok();
        }
        let parts = self.theory.shape(actual).arguments().to_vec();
        inferred.children().iter().zip(parts).try_for_each(|(child, part)| self.settle(child, part))
    }
}

fn generic(theory: &mut Theory, datatype: Datatype) -> Option<kernel::Type> {
    let parameters =
        (0..theory.datatype(datatype).arity).map(|it| theory.make_type(Shape::Variable(it)).ok());
    let parameters = parameters.collect::<Option<_>>()?;
    theory.make_type(Shape::Data(datatype, parameters)).ok()
}
