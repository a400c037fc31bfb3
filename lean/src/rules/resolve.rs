//! The rule `Resolve`. Its unit propagation is a proof about unknown atoms and premises, which is
//! then applied to the real ones. Steps of one shape share that proof.

use super::Proofs;
use crate::expression::{Binder, Expression};
use crate::{Fault, Result};
use certes_kernel::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// The most premises in one proof. Applying it costs Lean the square of their number, so a longer
/// chain is cut into pieces.
const LONGEST: usize = 64;

/// A premise, and the literal that it makes true. The last of a chain has none: it is a conflict.
struct Link {
    clause: Vec<Literal>,
    proof: Expression,
    unit: Option<Literal>,
}

/// The literals that are false at the start of a chain if it is to reach its conflict.
fn needs(chain: &[Link]) -> Vec<Literal> {
    let mut known: FxHashSet<_> =
        chain.iter().filter_map(|link| link.unit).map(|unit| !unit).collect();
    known.insert(Literal::FALSE);
    let literals =
        chain.iter().flat_map(|link| link.clause.iter().filter(|&&it| Some(it) != link.unit));
    literals.copied().filter(|&literal| known.insert(literal)).collect()
}

impl Proofs<'_> {
    pub(super) fn resolve(&self, clause: &[Literal], premises: &[Theorem]) -> Result<Expression> {
        let mut chain = self.chain(clause, premises)?;
        while chain.len() > LONGEST {
            let end = chain.split_off(chain.len() - LONGEST);
            let clause = needs(&end);
            chain.push(Link { proof: self.propagate(&clause, &end), clause, unit: None });
        }
        Ok(self.propagate(clause, &chain))
    }

    /// The premises that the conflict needs.
    fn chain(&self, clause: &[Literal], premises: &[Theorem]) -> Result<Vec<Link>> {
        let mut denied: FxHashSet<_> = clause.iter().copied().chain([Literal::FALSE]).collect();
        if let Some(&literal) = clause.iter().find(|&&literal| denied.contains(&!literal)) {
            let positive = if literal.is_positive() { literal } else { !literal };
            let proof = self.embedding.support("clash", &[self.embedding.term(literal.atom())]);
            return Ok(vec![Link { clause: vec![!positive, positive], proof, unit: None }]);
        }
        let mut chain = Vec::new();
        for &premise in premises {
            let clause = self.clause(premise);
            let mut open = clause.iter().filter(|literal| !denied.contains(literal));
            let unit = open.next().copied();
            if open.all(|&other| Some(other) == unit)
                && unit.is_none_or(|unit| denied.insert(!unit))
            {
                chain.push(Link { clause, proof: self.proofs[&premise], unit });
                if unit.is_none() {
                    return Ok(trimmed(chain));
                }
            }
        }
        Err(Fault::Unexpected)
    }

    fn propagate(&self, clause: &[Literal], chain: &[Link]) -> Expression {
        let (embedding, lean) = (self.embedding, &self.embedding.lean);
        if let [only] = chain
            && only.clause == clause
        {
            return only.proof;
        }
        let (mut binders, mut arguments) = (Vec::new(), Vec::new());
        let mut unknowns = FxHashMap::from_iter([(Term::TRUE, embedding.truth(true))]);
        for literal in clause.iter().chain(chain.iter().flat_map(|link| &link.clause)) {
            unknowns.entry(literal.atom()).or_insert_with(|| {
                let unknown = lean.local(embedding.ty(Type::BOOL));
                binders.push(Binder::Lambda(unknown));
                arguments.push(embedding.term(literal.atom()));
                unknown
            });
        }
        let stated = |literal: Literal| (unknowns[&literal.atom()], literal.is_positive());
        let premise = |link: &Link| {
            lean.local(
                embedding.clause(&link.clause.iter().copied().map(stated).collect::<Vec<_>>()),
            )
        };
        let premises: Vec<_> = chain.iter().map(premise).collect();
        binders.extend(premises.iter().copied().map(Binder::Lambda));
        arguments.extend(chain.iter().map(|link| link.proof));
        let mut denials = FxHashMap::from_iter([(Literal::FALSE, embedding.evident(true))]);
        for &literal in clause {
            denials.insert(literal, self.denial(stated(literal)));
            binders.push(Binder::Lambda(denials[&literal]));
        }
        let mut conflict = premises[0];
        for (link, premise) in chain.iter().zip(premises) {
            let supposed = link.unit.map(|unit| self.denial(stated(unit)));
            let deny = |literal| {
                supposed.filter(|_| Some(literal) == link.unit).unwrap_or_else(|| denials[&literal])
            };
            let given: Vec<_> = link.clause.iter().copied().map(deny).collect();
            let Some((unit, supposed)) = link.unit.zip(supposed) else {
                conflict = lean.apply(premise, &given);
                break;
            };
            let refutation = match given.split_last() {
                Some((_, others)) if !others.contains(&supposed) => lean.apply(premise, others),
                _ => lean.lambda(&[supposed], lean.apply(premise, &given)),
            };
            let (atom, sign) = stated(unit);
            denials.insert(!unit, self.denial(stated(!unit)));
            binders.push(Binder::Let(
                denials[&!unit],
                embedding.support(&format!("unit_{sign}"), &[atom, refutation]),
            ));
        }
        lean.apply(lean.bind(&binders, conflict), &arguments)
    }
}

fn trimmed(chain: Vec<Link>) -> Vec<Link> {
    let (mut needed, mut kept) = (FxHashSet::default(), Vec::new());
    for link in chain.into_iter().rev() {
        if link.unit.is_none_or(|unit| needed.contains(&!unit)) {
            needed
                .extend(link.clause.iter().copied().filter(|&literal| Some(literal) != link.unit));
            kept.push(link);
        }
    }
    kept.reverse();
    kept
}
