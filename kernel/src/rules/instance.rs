//! Rules about whole claims and their instances: assumption, instantiation and induction.

use super::Conclusion;
use crate::{Assumption, Axiom, Bindings, Op, Result, Substitution, Term, Theorem, Theory};

impl Theory {
    /// ```text
    /// ----------
    /// {P}  |-  P
    /// ```
    /// A model of the assumption is one in which `P` holds at all values and types.
    pub(crate) fn assume(&mut self, axiom: &Axiom) -> Conclusion {
        let claim = self.checked_literal(axiom.claim)?;
        let assumption = Assumption(self.axioms.intern(axiom.clone())?);
        self.scratch.assumed.push(assumption);
        Ok(vec![claim])
    }

    /// ```text
    ///  |- C
    /// -------
    /// |- C[s]
    /// ```
    /// Variables and type variables are universal, and the substitution respects types.
    pub(crate) fn instantiate(&mut self, theorem: Theorem, by: &Substitution) -> Conclusion {
        let clause = self.premise(theorem)?.to_vec();
        let atoms: Vec<_> = clause.iter().map(|literal| literal.atom()).collect();
        let instances = self.substitute_all(&atoms, by)?.into_iter().zip(clause);
        let signed = instances.map(|(atom, old)| {
            self.checked_literal(atom).map(|new| if old.is_positive() { new } else { !new })
        });
        signed.collect()
    }

    /// `not (falls m[s] m) || P[s]`. The instance changes variables only, never types.
    pub fn induction_hypothesis(
        &mut self,
        claim: Term,
        measure: &[Term],
        instance: &Bindings,
    ) -> Result<Term> {
        let instance = Substitution::from(instance.clone());
        let smaller = self.substitute_all(measure, &instance)?;
        let falls = self.falls(&smaller, measure)?;
        let parts = [self.formula(Op::Not, &[falls])?, self.substitute(claim, &instance)?];
        self.formula(Op::Or, &parts)
    }

    /// ```text
    /// |- P \/ not H1 \/ .. \/ not Hn      each Hi an induction hypothesis of P for one measure
    /// ------------------------------
    ///             |- P
    /// ```
    /// If some values falsify `P`, take those of least measure. Every `Hi` holds there, since
    /// either its measure is not smaller or `P` is true of it. So the step gives `P` after all.
    pub(crate) fn induct(
        &mut self,
        claim: Term,
        measure: &[Term],
        instances: &[Bindings],
        step: Theorem,
    ) -> Conclusion {
        let conclusion = self.checked_literal(claim)?;
        let mut allowed = vec![conclusion];
        for instance in instances {
            let hypothesis = self.induction_hypothesis(claim, measure, instance)?;
            allowed.push(!self.literal(hypothesis));
        }
        self.premise_within(step, &allowed)?;
        Ok(vec![conclusion])
    }
}
