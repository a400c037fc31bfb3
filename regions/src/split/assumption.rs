//! The inputs that are to be covered. An assumption is not split: its conjuncts are the first
//! constraints of every region.

use super::constraints::refine;
use super::folding::{Folding, Treatment};
use crate::solver::{Effort, Solver};
use crate::{Error, Result};
use certes_base::{Build, Inspect};
use certes_kernel::{Literal, Op, Rule, Term, Theorem, Theory};

#[derive(Default)]
pub struct Domain {
    pub assumption: Option<Term>,
    pub constraints: Vec<Literal>,
    /// Gives the constraints from the assumption, by resolution.
    pub forward: Vec<Theorem>,
}

impl Domain {
    pub fn new(
        solver: &mut Solver,
        folding: &mut Folding,
        assumption: Option<Term>,
    ) -> Result<Self> {
        let mut domain = Self { assumption, ..Self::default() };
        let Some(assumption) = assumption else { return Ok(domain) };
        let whole = solver.theory.literal(assumption);
        let mut parts = Conjuncts {
            theory: solver.theory,
            folding,
            found: Vec::new(),
            definitions: Vec::new(),
        };
        parts.add(whole)?;
        let Conjuncts { found, definitions, .. } = parts;
        if solver.refute(found.clone(), Effort::Full).is_some() {
            return Err(Error::Unsuitable("no input satisfies `~assuming`".into()));
        }
        for conjunct in found {
            let refinement = refine(solver, &domain.constraints, conjunct, false)?;
            if conjunct != whole {
                domain.forward.push(solver.prove(&[!whole, conjunct], &definitions)?);
            }
            domain.forward.extend(refinement.forward);
            domain.constraints = refinement.constraints;
        }
        Ok(domain)
    }
}

struct Conjuncts<'a> {
    theory: &'a mut Theory,
    folding: &'a mut Folding,
    found: Vec<Literal>,
    definitions: Vec<Theorem>,
}

impl Conjuncts<'_> {
    /// The literals whose conjunction this is, if there are several.
    fn parts(&self, literal: Literal) -> Option<Vec<Literal>> {
        let signed = |term: &Term| match literal.is_positive() {
            true => self.theory.literal(*term),
            false => !self.theory.literal(*term),
        };
        match (self.theory.op(literal.atom()), self.theory.args(literal.atom())) {
            (Op::And, operands) if literal.is_positive() => {
                Some(operands.iter().map(signed).collect())
            }
            (Op::Or, operands) if !literal.is_positive() => {
                Some(operands.iter().map(signed).collect())
            }
            (Op::If, [test, then, otherwise]) if signed(otherwise) == Literal::FALSE => {
                Some(vec![self.theory.literal(*test), signed(then)])
            }
            (Op::If, [test, then, otherwise]) if signed(then) == Literal::FALSE => {
                Some(vec![!self.theory.literal(*test), signed(otherwise)])
            }
            _ => None,
        }
    }

    fn add(&mut self, literal: Literal) -> Result<()> {
        if let Some(parts) = self.parts(literal) {
            return parts.into_iter().try_for_each(|part| self.add(part));
        }
        let callee = self.theory.callee(literal.atom());
        let is_inlined =
            callee.is_some_and(|it| self.folding.treatment(self.theory, it) == Treatment::Inlined);
        if is_inlined && let Some(body) = self.theory.unfolded(literal.atom()) {
            let terms = self.theory.subterms(&[body]);
            let body = self.theory.literal(body);
            let body = if literal.is_positive() { body } else { !body };
            // A predicate with cases reads better by its name.
            if self.parts(body).is_some() || terms.iter().all(|&it| self.theory.op(it) != Op::If) {
                self.definitions.push(self.theory.infer(Rule::Unfold(literal.atom()))?);
                return self.add(body);
            }
        }
        if literal != Literal::TRUE && !self.found.contains(&literal) {
            self.found.push(literal);
        }
        Ok(())
    }
}
