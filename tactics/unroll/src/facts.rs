//! The clauses that the solver is given, each with the way to prove it should it be needed.

use crate::simplify::Simplifier;
use crate::{Result, Stop};
use certes_base::Build;
use certes_kernel::{Literal, Rule, Term, Theorem, Theory};

#[derive(Clone, Copy)]
pub enum Origin {
    /// It only says which calls are reached. Making every reachability literal true satisfies all
    /// such clauses, so no refutation without assumptions uses one.
    Reachability,
    /// The theorem, with its atoms simplified.
    Theorem(Theorem),
    /// The term equals its normal form.
    Simplification(Term),
    /// It follows in the theories from this unfolding, simplified.
    Consequence(Theorem),
}

pub struct Fact {
    pub clause: Vec<Literal>,
    pub origin: Origin,
}

impl Fact {
    pub fn from_theorem(
        theory: &mut Theory,
        simplifier: &mut Simplifier,
        theorem: Theorem,
    ) -> Result<Self> {
        let mut clause = theory.clause(theorem).to_vec();
        for literal in &mut clause {
            let atom = simplifier.simplify(theory, literal.atom())?;
            *literal =
                if literal.is_positive() { theory.literal(atom) } else { !theory.literal(atom) };
        }
        Ok(Self { clause, origin: Origin::Theorem(theorem) })
    }

    pub fn from_simplification(
        theory: &mut Theory,
        simplifier: &mut Simplifier,
        term: Term,
    ) -> Result<Self> {
        let normal = simplifier.simplify(theory, term)?;
        let equation = theory.equal(term, normal);
        Ok(Self { clause: vec![theory.literal(equation)], origin: Origin::Simplification(term) })
    }

    pub fn is_provable(&self) -> bool {
        !matches!(self.origin, Origin::Reachability)
    }

    pub fn atoms(&self) -> impl Iterator<Item = Term> {
        self.clause.iter().map(|literal| literal.atom())
    }

    pub fn prove(&self, theory: &mut Theory, simplifier: &mut Simplifier) -> Result<Theorem> {
        match self.origin {
            Origin::Reachability => Err(certes_kernel::Error::WrongPremise.into()),
            Origin::Simplification(term) => simplifier.prove(theory, term),
            Origin::Consequence(unfolding) => {
                let premise =
                    Self::from_theorem(theory, simplifier, unfolding)?.prove(theory, simplifier)?;
                let proof =
                    certes_ground::prove(theory, &self.clause, &[premise], simplifier.budget);
                proof.map_err(|_| Stop::Exhausted)
            }
            Origin::Theorem(theorem) if theory.clause(theorem) == self.clause => Ok(theorem),
            Origin::Theorem(theorem) => {
                let atoms: Vec<_> =
                    theory.clause(theorem).iter().map(|literal| literal.atom()).collect();
                transport(theory, simplifier, &atoms, theorem, self.clause.clone())
            }
        }
    }
}

/// Proves a clause from a theorem that differs from it only in whether the formulas are simplified.
pub fn transport(
    theory: &mut Theory,
    simplifier: &mut Simplifier,
    formulas: &[Term],
    theorem: Theorem,
    clause: Vec<Literal>,
) -> Result<Theorem> {
    let mut premises = Vec::new();
    for &formula in formulas {
        let normal = simplifier.simplify(theory, formula)?;
        if normal != formula {
            let equation = theory.equal(formula, normal);
            premises.push(simplifier.prove(theory, formula)?);
            for row in 0..2 {
                premises.push(theory.infer(Rule::Connective(equation, row))?);
            }
        }
    }
    premises.push(theorem);
    Ok(theory.infer(Rule::Resolve { clause, premises })?)
}
