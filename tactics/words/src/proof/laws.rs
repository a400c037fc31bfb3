//! Laws about a few gates. Each shape is proved once over variables, and then instantiated.

use crate::Builder;
use certes_base::{Build, Inspect};
use certes_kernel::{Error, Literal, Op, Result, Rule, Term, Theorem, Type};
use rustc_hash::FxHashMap;

impl Builder<'_> {
    /// The first so many of a fixed list of Boolean variables.
    pub(super) fn bit_variables(&mut self, count: usize) -> Vec<Term> {
        while self.proofs.variables.len() < count {
            let variable = self.var(&format!("p{}", self.proofs.variables.len()), Type::BOOL);
            self.proofs.variables.push(variable);
        }
        self.proofs.variables[..count].to_vec()
    }

    /// A statement that the connectives make true, whatever the atoms of `inputs` are.
    pub(crate) fn boolean_law(&mut self, statement: Term, inputs: &[Literal]) -> Result<Theorem> {
        self.instance_of_law(statement, inputs, |this, law| this.decided(law, &[]))
    }

    /// A statement that evaluates to true at all values of the atoms of a few `inputs`.
    pub(crate) fn computed_law(&mut self, statement: Term, inputs: &[Literal]) -> Result<Theorem> {
        self.instance_of_law(statement, inputs, Self::by_cases)
    }

    fn instance_of_law(
        &mut self,
        statement: Term,
        inputs: &[Literal],
        prove: fn(&mut Self, Term) -> Result<Theorem>,
    ) -> Result<Theorem> {
        if let Some(&theorem) = self.proofs.known.get(&statement) {
            return Ok(theorem);
        }
        let (mut done, mut bindings) = (FxHashMap::default(), Vec::new());
        let variables = self.bit_variables(inputs.len());
        for atom in inputs.iter().map(|input| input.atom()).filter(|&atom| atom != Term::TRUE) {
            done.entry(atom).or_insert_with(|| {
                bindings.push((variables[bindings.len()], atom));
                variables[bindings.len() - 1]
            });
        }
        let law = self.replaced(statement, &mut done, &mut Vec::new());
        let general = match self.proofs.known.get(&law) {
            Some(&theorem) => theorem,
            None => prove(self, law)?,
        };
        self.proofs.known.insert(law, general);
        let theorem = self.apply_lemma(general, bindings, &[])?;
        self.proofs.known.insert(statement, theorem);
        Ok(theorem)
    }

    /// The clause of a conclusion and then its negated hypotheses, from the solver.
    pub(super) fn decided(&mut self, conclusion: Term, hypotheses: &[Term]) -> Result<Theorem> {
        let denied = hypotheses.iter().map(|&hypothesis| !self.theory.literal(hypothesis));
        let clause: Vec<_> = [self.theory.literal(conclusion)].into_iter().chain(denied).collect();
        let part = (self.proofs.prover)(self.theory, &clause);
        let premises = vec![part.ok_or(Error::NotApplicable(conclusion))?];
        self.spend(200)?;
        self.infer(Rule::Resolve { clause, premises })
    }

    /// An atom, by trying both values of each of its variables.
    fn by_cases(&mut self, atom: Term) -> Result<Theorem> {
        if let Some(&theorem) = self.proofs.known.get(&atom) {
            return Ok(theorem);
        }
        let (goal, mut premises) = (self.theory.literal(atom), Vec::new());
        if let Some(&variable) = self.theory.variables(&[atom]).first() {
            let holds = self.theory.literal(variable);
            for (value, otherwise) in [(Term::TRUE, !holds), (Term::FALSE, holds)] {
                let (mut done, mut congruences) = (FxHashMap::default(), Vec::new());
                done.insert(variable, value);
                let case = self.replaced(atom, &mut done, &mut congruences);
                premises.push(self.by_cases(case)?);
                let clause = vec![goal, otherwise, !self.theory.literal(case)];
                premises.push(self.infer(Rule::Equality { clause, congruences })?);
            }
        } else {
            premises.push(self.infer(Rule::Compute { term: atom, equations: Vec::new() })?);
            let is_true = self.build(Op::Equal, &[atom, Term::TRUE], Type::BOOL);
            premises.push(self.infer(Rule::Connective(is_true, 1))?);
        }
        let theorem = self.infer(Rule::Resolve { clause: vec![goal], premises })?;
        self.proofs.known.insert(atom, theorem);
        Ok(theorem)
    }
}
