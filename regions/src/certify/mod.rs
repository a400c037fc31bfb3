//! The statements of a decomposition, and their proofs.
//!
//! ```text
//! let f.region_1 x = constraints
//! proved f.result_1    f.region_1 x ==> f x = result
//! found  f.sample_1    f.region_1 x && f x = value
//! proved f.covered     f.region_1 x || .. || f.region_n x
//! proved f.disjoint    (if f.region_1 x then 1 else 0) + .. + (if f.region_n x then 1 else 0) <= 1
//! ```

mod disjoint;
mod formulas;
mod partition;
mod predicate;

pub use partition::{Cell, Partition};
pub use predicate::Predicate;

use crate::analysis::{Analysis, Calls};
use crate::samples::value_at;
use crate::solver::{Answer, Solver};
use crate::split::{equation, under};
use crate::{Case, Error, Result, Status};
use certes_base::{Build, Inspect, Model};
use certes_certs::{Finding, Verdict};
use certes_kernel::{Literal, Rule, Substitution, Term, Theorem};
use formulas::Junction;

pub struct Certifier<'r, 'a> {
    pub solver: &'r mut Solver<'a>,
    pub analysis: &'r Analysis,
    pub calls: Calls,
    pub name: &'r str,
    pub findings: Vec<Finding>,
}

pub struct Certified {
    pub predicate: Predicate,
    pub status: Status,
    /// The sample, and the old version's value there.
    pub sample: Option<(Case, Option<Term>)>,
}

impl Certifier<'_, '_> {
    fn state(&mut self, name: &str, verdict: Verdict, claim: Term, theorem: Theorem) -> Result<()> {
        let literal = self.solver.theory.literal(claim);
        if !self
            .solver
            .theory
            .proves(theorem, if verdict == Verdict::None { !literal } else { literal })
        {
            return Err(Error::Unproved);
        }
        let (name, values) = (format!("{}.{name}", self.name), Substitution::default());
        self.findings.push(Finding { name, verdict, claim, values, theorem });
        Ok(())
    }

    /// `premise ==> conclusion`, from premises that refute the one beside the negation of the other.
    fn implication(
        &mut self,
        name: &str,
        premise: Term,
        conclusion: Term,
        premises: Vec<Theorem>,
    ) -> Result<()> {
        let theory = &mut *self.solver.theory;
        let claim = theory.implies(premise, conclusion);
        let rows =
            [theory.infer(Rule::Connective(claim, 0))?, theory.infer(Rule::Connective(claim, 1))?];
        let theorem =
            under(theory, &[], &[theory.literal(claim)], [&rows[..], &premises].concat())?;
        self.state(name, Verdict::Proved, claim, theorem)
    }

    /// Defines the region at that position, and proves its result and its sample.
    pub fn region(&mut self, position: usize) -> Result<Certified> {
        let (analysis, number) = (self.analysis, position + 1);
        let cells: Vec<_> =
            analysis.regions[position].iter().map(|&it| &analysis.partition.cells[it]).collect();
        let name = format!("{}.region_{number}", self.name);
        let predicate = Predicate::define(self.solver.theory, &name, self.calls.new, &cells)?;
        self.result(&format!("result_{number}"), &predicate, &cells)?;
        let answers = analysis.regions[position].iter().map(|&cell| &analysis.answers[cell]);
        let mut refutations = Vec::new();
        for (answer, cell) in answers.zip(&cells) {
            match answer {
                Answer::Empty(theorem) => refutations.push(*theorem),
                Answer::Model(model) => {
                    if let Some(sample) = self.sample(number, predicate.call, cell, model) {
                        return Ok(Certified {
                            predicate,
                            status: Status::Feasible,
                            sample: Some(sample),
                        });
                    }
                }
                Answer::Unknown => {}
            }
        }
        if refutations.len() < cells.len() {
            return Ok(Certified { predicate, status: Status::Undecided, sample: None });
        }
        let theorem = predicate.by_cases(self.solver.theory, Literal::FALSE, &refutations)?;
        self.state(&format!("sample_{number}"), Verdict::None, predicate.call, theorem)?;
        Ok(Certified { predicate, status: Status::Empty, sample: None })
    }

    fn result(&mut self, name: &str, predicate: &Predicate, cells: &[&Cell]) -> Result<()> {
        let (theory, subjects) = (&mut *self.solver.theory, &self.analysis.subjects);
        let (mut claims, mut premises) = (Vec::new(), Vec::new());
        for track in 0..=2 * self.calls.result() {
            let claim = equation(theory, subjects[track], cells[0].values[track]);
            let theorems: Vec<_> = cells.iter().map(|cell| cell.theorems[track]).collect();
            premises.push(predicate.by_cases(theory, claim, &theorems)?);
            claims.push(claim);
        }
        if self.calls.old.is_some() {
            // From `(new = old) = false`.
            premises.push(theory.infer(Rule::Connective(claims.remove(0).atom(), 0))?);
            claims.push(!theory.literal(subjects[0]));
        }
        let conclusion = Junction::all(theory, &claims);
        premises.extend(conclusion.as_whole(theory)?);
        self.implication(name, predicate.call, conclusion.term, premises)
    }

    /// None if the kernel does not find the model to be in the region.
    fn sample(
        &mut self,
        number: usize,
        region: Term,
        cell: &Cell,
        model: &Model,
    ) -> Option<(Case, Option<Term>)> {
        let theory = &mut *self.solver.theory;
        // A polymorphic function has its sample at one instance.
        let types = Substitution { types: model.values.types.clone(), ..Substitution::default() };
        let (mut instance, mut inputs) =
            (Model { picks: model.picks.clone(), ..Model::default() }, Vec::new());
        for parameter in theory.arguments(self.calls.new) {
            inputs.push(*model.values.terms.get(&parameter)?);
            instance
                .values
                .terms
                .insert(theory.substitute(parameter, &types).ok()?, inputs[inputs.len() - 1]);
        }
        let (mut claims, mut values) =
            (vec![theory.substitute(region, &types).ok()?], [None, None]);
        let calls = [Some(self.calls.new), self.calls.old].into_iter().flatten();
        for ((call, &result), value) in
            calls.zip(&cell.values[self.calls.result()..]).zip(&mut values)
        {
            *value = value_at(theory, result, model);
            let call = theory.substitute(call, &types).ok()?;
            claims.extend(value.map(|value| theory.equal(call, value)));
        }
        // The kernel cannot always compare two functions.
        for (count, values) in [(claims.len(), values), (1, [None, None])] {
            let claim = theory.and(&claims[..count]);
            let denial = theory.not(claim);
            if let Ok(found) = certes_refute::certify(theory, denial, &instance, self.solver.budget)
            {
                let name = format!("{}.sample_{number}", self.name);
                let (verdict, theorem) = (Verdict::Found, found.theorem);
                self.findings.push(Finding { name, verdict, claim, values: found.values, theorem });
                return Some((Case { boundary: None, inputs, value: values[0] }, values[1]));
            }
        }
        None
    }

    /// Every input is in some region, or else the two versions agree on it.
    pub fn covered(&mut self, predicates: &[Predicate]) -> Result<()> {
        let (theory, Analysis { partition, domain, answers, regions, subjects, .. }) =
            (&mut *self.solver.theory, self.analysis);
        let agreement = self.calls.old.map(|_| subjects[0]);
        let ways = predicates.iter().map(|it| it.call).chain(agreement);
        let ways: Vec<_> = ways.map(|way| theory.literal(way)).collect();
        let covered = Junction::any(theory, &ways);
        let mut proofs = vec![Vec::new(); partition.cells.len()];
        for (way, (predicate, cells)) in predicates.iter().zip(regions).enumerate() {
            for (alternative, &cell) in cells.iter().enumerate() {
                proofs[cell] = predicate.introduction(theory, alternative)?;
                proofs[cell].extend(covered.part(theory, way)?);
            }
        }
        for ((proof, cell), answer) in proofs.iter_mut().zip(&partition.cells).zip(answers) {
            if self.calls.is_agreement(cell) {
                // From `(new = old) = true`.
                let equation = theory.equal(subjects[0], Term::TRUE);
                *proof = vec![cell.theorems[0], theory.infer(Rule::Connective(equation, 1))?];
                proof.extend(covered.part(theory, predicates.len())?);
            } else if let Answer::Empty(theorem) = answer {
                *proof = vec![*theorem];
            }
        }
        let theorem = partition.by_cases(theory, theory.literal(covered.term), &proofs)?;
        let name = if predicates.is_empty() && agreement.is_some() { "agree" } else { "covered" };
        match domain.assumption {
            Some(assumption) => self.implication(
                name,
                assumption,
                covered.term,
                [&domain.forward[..], &[theorem]].concat(),
            ),
            None => self.state(name, Verdict::Proved, covered.term, theorem),
        }
    }

    /// No input is in two regions.
    pub fn disjoint(&mut self, predicates: &[Predicate]) -> Result<()> {
        if predicates.len() < 2 {
            return Ok(());
        }
        let (claim, theorem) = disjoint::prove(self.solver, self.analysis, predicates)?;
        self.state("disjoint", Verdict::Proved, claim, theorem)
    }
}
