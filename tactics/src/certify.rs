//! Turns a finished search into kernel theorems, with only the facts and lemmas it needs.

use crate::proof::{Fact, Proof, Reason};
use crate::prover::Prover;
use crate::rules::{Lemma, Source};
use crate::sequent::{Hypothesis, Inductive};
use certes_base::Build;
use certes_kernel::{Bindings, Literal, Rule, Substitution, Term, Theorem};
use std::rc::Rc;

/// A goal's clause, or the negation of one of these instances of induction hypotheses.
struct Certified {
    theorem: Theorem,
    pending: Vec<(Rc<Inductive>, Vec<Term>)>,
}

impl Prover<'_> {
    /// A theorem with no literal but the claim, from a proof of its disjuncts.
    pub fn certify_claim(&mut self, claim: Term, proof: &Proof) -> Option<Theorem> {
        let theorem = self.certify(proof)?.theorem;
        let claim = self.theory.literal(claim);
        if self.theory.proves(theorem, claim) {
            Some(theorem)
        } else {
            self.derive(&[claim], &[theorem])
        }
    }

    fn certify(&mut self, proof: &Proof) -> Option<Certified> {
        let (mut premises, mut pending) = (Vec::new(), Vec::new());
        for (premise, bindings) in &proof.premises {
            let Certified { theorem, pending: inherited } = self.certify(premise)?;
            let substitution = Substitution::from(bindings.clone());
            for (inductive, values) in inherited {
                let values = values.iter().map(|&value| self.theory.instance(value, &substitution));
                pending.push((inductive, values.collect::<Vec<_>>()));
            }
            premises.push(self.instantiated(theorem, substitution)?);
        }
        let mut hypotheses = proof.goal.hypotheses.clone();
        if let Reason::Induction(inductive) = &proof.reason {
            let current = inductive.variables.clone();
            hypotheses = vec![Hypothesis { inductive: inductive.clone(), current }];
        }
        let mut clause = proof.goal.literals.clone();
        for (inductive, values) in &pending {
            clause.push(!self.hypothesis_instance(&hypotheses, inductive, values)?);
        }
        for fact in self.needed(&clause, &premises, &proof.facts) {
            match fact {
                Fact::Theorem(theorem) => premises.push(*theorem),
                Fact::Instance(lemma, substitution) => {
                    let theorem = self.certify_lemma(lemma)?;
                    premises.push(self.instantiated(theorem, substitution.clone())?);
                }
                Fact::Hypothesis(hypothesis, values) => {
                    clause.push(!hypothesis.instance(self.theory, values));
                    pending.push((hypothesis.inductive.clone(), values.clone()));
                }
            }
        }
        let theorem = self.derive(&clause, &premises)?;
        let mut left = self.theory.clause(theorem).to_vec();
        let mut denied = clause[proof.goal.literals.len()..].iter();
        pending.retain(|_| {
            let literal = denied.next().copied();
            let before = left.len();
            left.retain(|&other| Some(other) != literal);
            left.len() < before
        });
        match &proof.reason {
            Reason::Induction(inductive) => self.discharge(proof, inductive, theorem, &pending),
            _ => Some(Certified { theorem, pending }),
        }
    }

    fn hypothesis_instance(
        &mut self,
        among: &[Hypothesis],
        of: &Rc<Inductive>,
        values: &[Term],
    ) -> Option<Literal> {
        let hypothesis = among.iter().find(|hypothesis| Rc::ptr_eq(&hypothesis.inductive, of))?;
        Some(hypothesis.instance(self.theory, values))
    }

    /// The facts to certify. Search tries more than it uses, and a discovered lemma is worth the
    /// extra look.
    fn needed<'f>(
        &mut self,
        clause: &[Literal],
        premises: &[Theorem],
        facts: &'f [Fact],
    ) -> Vec<&'f Fact> {
        let uncertified = |fact: &Fact| {
            matches!(fact, Fact::Instance(lemma, _)
                if matches!(lemma.source, Source::Found(index) if self.learned.found[index].theorem.is_none()))
        };
        if !facts.iter().any(uncertified) {
            return facts.iter().collect();
        }
        let mut clauses: Vec<_> = facts.iter().map(|fact| fact.clause(self.theory)).collect();
        clauses.extend(premises.iter().map(|&premise| self.theory.clause(premise).to_vec()));
        match certes_ground::core(self.theory, clause, &clauses, self.budget) {
            Ok(core) => core.into_iter().filter_map(|index| facts.get(index)).collect(),
            Err(_) => facts.iter().collect(),
        }
    }

    fn discharge(
        &mut self,
        proof: &Proof,
        inductive: &Inductive,
        step: Theorem,
        pending: &[(Rc<Inductive>, Vec<Term>)],
    ) -> Option<Certified> {
        let mut clause = vec![self.theory.literal(inductive.claim)];
        let others = self
            .theory
            .clause(step)
            .iter()
            .filter(|literal| !proof.goal.literals.contains(literal));
        clause.extend(others);
        let step = self.derive(&clause, &[step])?;
        let instances: Vec<Bindings> =
            pending.iter().map(|(_, values)| inductive.at(values).terms).collect();
        let rule = Rule::Induct {
            claim: inductive.claim,
            measure: inductive.measure.clone(),
            instances,
            step,
        };
        let claim = self.theory.infer(rule).ok()?;
        Some(Certified {
            theorem: self.derive(&proof.goal.literals, &[claim])?,
            pending: Vec::new(),
        })
    }

    pub fn certify_lemma(&mut self, lemma: &Lemma) -> Option<Theorem> {
        let index = match lemma.source {
            Source::Theorem(theorem) => return Some(theorem),
            Source::Found(index) => index,
        };
        if self.learned.found[index].theorem.is_none() {
            let proof = self.learned.found[index].proof.clone();
            self.learned.found[index].theorem = Some(self.certify(&proof)?.theorem);
        }
        self.learned.found[index].theorem
    }

    pub fn instantiated(
        &mut self,
        theorem: Theorem,
        substitution: Substitution,
    ) -> Option<Theorem> {
        if substitution == Substitution::default() {
            return Some(theorem);
        }
        self.theory.infer(Rule::Instantiate(theorem, substitution)).ok()
    }

    /// A theorem within `clause`, from premises as they stand.
    fn derive(&mut self, clause: &[Literal], premises: &[Theorem]) -> Option<Theorem> {
        let within = |&&premise: &&Theorem| {
            self.theory.clause(premise).iter().all(|literal| clause.contains(literal))
        };
        if let Some(&premise) = premises.iter().find(within) {
            return Some(premise);
        }
        let derived = certes_ground::prove(self.theory, clause, premises, self.budget);
        if derived.is_err() && !self.budget.is_exhausted() {
            self.feedback.uncertified = Some(clause.to_vec());
            self.debug(|prover| {
                let facts =
                    premises.iter().map(|&premise| prover.show(prover.theory.clause(premise)));
                format!(
                    "UNCERTIFIED {}\n   from {}",
                    prover.show(clause),
                    facts.collect::<Vec<_>>().join("\n        ")
                )
            });
        }
        derived.ok()
    }
}
