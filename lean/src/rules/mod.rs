//! The sixteen rules as proof terms, a file to a family.
//!
//! A step's proof is an argument of the steps that use it, and never stands under a binder, so Lean
//! checks it once however often it is used. A step is a lemma of its own only where it must be: to
//! be instantiated, or to be shared between two lemmas.

mod arithmetic;
mod clauses;
mod compute;
mod connective;
mod equality;
mod induct;
mod resolve;
mod unfold;

pub use connective::{conjunct, within};

use crate::embedding::{Constant, Embedding, Memo, Open, numbers};
use crate::expression::Expression;
use crate::functions::Functions;
use crate::statements::Hypotheses;
use crate::{Fault, Result};
use certes_kernel::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// The most steps in a chain within one lemma, which bounds the depth of Lean's stack.
const DEEPEST: usize = 10_000;

pub struct Proofs<'a> {
    embedding: &'a Embedding,
    functions: &'a Functions,
    hypotheses: &'a Hypotheses,
    /// Of each step's clause, at its own variables.
    proofs: FxHashMap<Theorem, Expression>,
    lemmas: FxHashMap<Theorem, Constant>,
    /// The arithmetic that has been proved, by its statement over unknowns.
    sums: Memo<Expression, Expression>,
}

/// The premises that a step takes as they stand, and the one that it needs as a lemma.
fn premises(rule: &Rule) -> (&[Theorem], Option<Theorem>) {
    match rule {
        Rule::Resolve { premises, .. } | Rule::Compute { equations: premises, .. } => {
            (premises, None)
        }
        Rule::Instantiate(step, _) | Rule::Induct { step, .. } => (&[], Some(*step)),
        _ => (&[], None),
    }
}

/// The steps that become lemmas: those that are `cited` or unused, and those that the rules need.
fn lemmas(theory: &Theory, steps: &[Theorem], mut cited: FxHashSet<Theorem>) -> FxHashSet<Theorem> {
    // The lemma that each step is in, and how deep.
    let mut places = FxHashMap::<Theorem, (Theorem, usize)>::default();
    for &step in steps.iter().rev() {
        let place =
            places.get(&step).filter(|(_, depth)| *depth < DEEPEST && !cited.contains(&step));
        let (lemma, depth) = place.copied().unwrap_or((step, 0));
        cited.insert(lemma);
        let (inner, outer) = premises(theory.rule(step));
        cited.extend(outer);
        for &premise in inner {
            let place = places.entry(premise).or_insert((lemma, 0));
            place.1 = place.1.max(depth + 1);
            // Any other costs less to check again than to declare.
            let is_costly = matches!(
                theory.rule(premise),
                Rule::Resolve { .. } | Rule::Compute { .. } | Rule::Induct { .. }
            );
            cited.extend((place.0 != lemma && is_costly).then_some(premise));
        }
    }
    cited
}

impl<'a> Proofs<'a> {
    pub fn new(
        embedding: &'a Embedding,
        functions: &'a Functions,
        hypotheses: &'a Hypotheses,
    ) -> Self {
        let (proofs, lemmas, sums) = Default::default();
        Self { embedding, functions, hypotheses, proofs, lemmas, sums }
    }

    /// Proves each step in turn. `cited` are those that results and definitions name. A fault comes
    /// with the step that has it.
    pub fn prove(
        &mut self,
        steps: &[Theorem],
        cited: FxHashSet<Theorem>,
    ) -> Result<(), (Theorem, Fault)> {
        let lemmas = lemmas(&self.embedding.theory(), steps, cited);
        for &step in steps {
            self.step(step, lemmas.contains(&step)).map_err(|fault| (step, fault))?;
        }
        Ok(())
    }

    fn step(&mut self, step: Theorem, is_lemma: bool) -> Result<()> {
        let embedding = self.embedding;
        let rule = embedding.theory().rule(step).clone();
        let mut proof = self.rule(&rule, &self.clause(step))?;
        if is_lemma {
            let lemma =
                embedding.lemma(embedding.clause(&self.atoms(&self.clause(step))), proof)?;
            proof = embedding.cite(&lemma);
            embedding.keep(&lemma);
            self.lemmas.insert(step, lemma);
        }
        self.proofs.insert(step, proof);
        self.check_size()
    }

    fn check_size(&self) -> Result<()> {
        if self.embedding.lean.count() > crate::MOST_NODES {
            return Err(Fault::Beyond("its proof would be too large for Lean to check"));
        }
        Ok(())
    }

    fn rule(&self, rule: &Rule, clause: &[Literal]) -> Result<Expression> {
        let embedding = self.embedding;
        let ty = |term| embedding.type_of(term);
        let on = |law, term| embedding.lean.apply(law, &[embedding.term(term)]);
        Ok(match *rule {
            Rule::Assume(ref axiom) => self.assert(axiom.claim, self.hypotheses.holds(axiom)?),
            Rule::Instantiate(premise, ref by) => self.instantiate(premise, by)?,
            Rule::Unfold(term) => self.affirm(self.unfold(term)?.ok_or(Fault::Unexpected)?.1),
            Rule::Compute { term, ref equations } => self.affirm(self.compute(term, equations)?),
            Rule::Connective(term, row) => self.connective(term, row as usize)?,
            Rule::Resolve { ref premises, .. } => self.resolve(clause, premises)?,
            Rule::Equality { ref congruences, .. } => self.equality(clause, congruences)?,
            Rule::Extensionality(f, g) => self.extensionality(f, g),
            Rule::Exhaustive(term) => {
                let Shape::Data(datatype, _) = embedding.shape(ty(term)) else {
                    return Err(Fault::Unexpected);
                };
                on(embedding.exhaustive(datatype, ty(term)), term)
            }
            Rule::Distinct(one, other, term) => {
                let index = embedding.index(one.datatype, ty(term));
                let [i, j] =
                    [one, other].map(|constructor| embedding.lean.natural(constructor.index));
                on(
                    embedding.support(
                        "distinct",
                        &[embedding.ty(ty(term)), index, i, j, embedding.evident(false)],
                    ),
                    term,
                )
            }
            Rule::Construction(constructor, term) => {
                on(embedding.construction(constructor, ty(term)), term)
            }
            Rule::SizeNonnegative(term) => {
                let instance = embedding.instance(crate::embedding::Class::SizeOf, ty(term));
                on(
                    embedding.support("int.size_nonnegative", &[embedding.ty(ty(term)), instance]),
                    term,
                )
            }
            Rule::Arithmetic(ref summands) => self.arithmetic(summands)?,
            Rule::Trichotomy(a, b) => embedding
                .support(&format!("{}.trichotomy", numbers(ty(a))), &embedding.terms(&[a, b])),
            Rule::Division(term, row) => self.division(term, row),
            Rule::Induct { claim, ref measure, ref instances, step } => {
                self.assert(claim, self.induct(claim, measure, instances, step)?)
            }
        })
    }

    fn instantiate(&self, premise: Theorem, by: &Substitution) -> Result<Expression> {
        let clause = self.clause(premise);
        let atoms: Vec<_> = clause.iter().map(|literal| literal.atom()).collect();
        let instances = self.embedding.theory_mut().substitute_all(&atoms, by)?;
        let signed: Vec<_> =
            instances.into_iter().zip(clause.iter().map(|it| it.is_positive())).collect();
        Ok(self.normalise(&signed, self.embedding.cite_at(&self.lemmas[&premise], by)?))
    }

    fn extensionality(&self, f: Term, g: Term) -> Expression {
        let (embedding, ty) = (self.embedding, self.embedding.type_of(f));
        let functions = embedding.terms(&[f, g]);
        let [place, law] =
            ["", "_spec"].map(|it| embedding.lean.apply(embedding.difference(ty, it), &functions));
        let types: Vec<_> =
            embedding.shape(ty).arguments().iter().map(|&it| embedding.ty(it)).collect();
        embedding.support("extensionality", &[&types, &functions, &[place, law][..]].concat())
    }

    fn division(&self, term: Term, row: u32) -> Expression {
        let (embedding, Node { op, args, ty }) = (self.embedding, self.embedding.node(term));
        if op == Op::Floor {
            return embedding.support(&format!("real.floor_{row}"), &embedding.terms(&args));
        }
        let (quotient, agrees) = embedding.division(Open::Quotient(ty));
        let mut arguments = vec![quotient, agrees];
        if ty == Type::INT {
            let (remainder, also_agrees) = embedding.division(Open::Remainder);
            arguments = vec![quotient, remainder, agrees, also_agrees];
        }
        arguments.extend(embedding.terms(&args));
        embedding.support(&format!("{}.division_{row}", numbers(ty)), &arguments)
    }
}
