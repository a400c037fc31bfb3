//! Conjunctions and disjunctions of literals, with the rows of their truth tables. A junction of one
//! literal is that literal, and needs no row.

use crate::Result;
use certes_base::Build;
use certes_kernel::{Literal, Rule, Term, Theorem, Theory};

pub struct Junction {
    pub term: Term,
    length: usize,
}

impl Junction {
    pub fn all(theory: &mut Theory, literals: &[Literal]) -> Self {
        let operands: Vec<_> = literals.iter().map(|&literal| theory.term_of(literal)).collect();
        Self { term: theory.and(&operands), length: literals.len() }
    }

    pub fn any(theory: &mut Theory, literals: &[Literal]) -> Self {
        Self { term: theory.disjunction(literals), length: literals.len() }
    }

    /// A conjunction gives this part, or this part gives a disjunction.
    pub fn part(&self, theory: &mut Theory, position: usize) -> Result<Option<Theorem>> {
        if self.length < 2 {
            return Ok(None);
        }
        Ok(Some(theory.infer(Rule::Connective(self.term, position as u32))?))
    }

    pub fn parts(&self, theory: &mut Theory) -> Result<Vec<Theorem>> {
        (0..self.length).filter_map(|position| self.part(theory, position).transpose()).collect()
    }

    /// All the parts give a conjunction, or a disjunction gives some part.
    pub fn as_whole(&self, theory: &mut Theory) -> Result<Option<Theorem>> {
        self.part(theory, self.length)
    }
}
