//! The statements of a decomposition, and their proofs.
//!
//! ```text
//! let f_region_1 x = constraints
//! proved f_result_1    f_region_1 x ==> f x = result
//! found  f_sample_1    f_region_1 x && f x = value
//! proved f_covered     f_region_1 x || .. || f_region_n x
//! proved f_disjoint    (if f_region_1 x then 1 else 0) + .. + (if f_region_n x then 1 else 0) <= 1
//! ```

mod batches;
mod disjoint;
mod formulas;
mod partition;
mod predicate;
mod samples;

pub use partition::{Cell, Partition};
pub use predicate::Predicate;

use crate::analysis::{Analysis, Calls};
use crate::solver::{Answer, Solver};
use crate::split::{equation, under};
use crate::{Case, Error, Result, Status};
use certes_base::{Build, Model};
use certes_certs::{Finding, Verdict};
use certes_kernel::{Literal, Rule, Substitution, Term, Theorem};
use formulas::Junction;
use samples::{Equation, Sampled};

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
        let (name, values) = (format!("{}_{name}", self.name), Substitution::default());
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
        let name = format!("{}_region_{number}", self.name);
        let predicate = Predicate::define(self.solver.theory, &name, self.calls.new, &cells)?;
        let equations = self.result(&format!("result_{number}"), &predicate, &cells)?;
        let answers = analysis.regions[position].iter().map(|&cell| &analysis.answers[cell]);
        let mut refutations = Vec::new();
        for answer in answers {
            match answer {
                Answer::Empty(theorem) => refutations.push(*theorem),
                Answer::Model(model) => {
                    if let Some(sample) = self.sample(number, predicate.call, &equations, model) {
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

    /// Gives the equation of the function in the region, and then that of the old version.
    fn result(
        &mut self,
        name: &str,
        predicate: &Predicate,
        cells: &[&Cell],
    ) -> Result<Vec<Equation>> {
        let (theory, subjects) = (&mut *self.solver.theory, &self.analysis.subjects);
        let (mut claims, mut equations) = (Vec::new(), Vec::new());
        for (track, (&call, &result)) in
            subjects.iter().zip(&cells[0].values).enumerate().take(self.calls.stated())
        {
            let theorems: Vec<_> = cells.iter().map(|cell| cell.theorems[track]).collect();
            claims.push(equation(theory, call, result));
            equations.push(Equation {
                call,
                result,
                theorem: predicate.by_cases(theory, claims[track], &theorems)?,
            });
        }
        let mut premises: Vec<_> = equations.iter().map(|equation| equation.theorem).collect();
        if self.calls.old.is_some() {
            // From `(new = old) = false`.
            premises.push(theory.infer(Rule::Connective(claims.remove(0).atom(), 0))?);
            claims.push(!theory.literal(equations.remove(0).call));
        }
        let conclusion = Junction::all(theory, &claims);
        premises.extend(conclusion.as_whole(theory)?);
        self.implication(name, predicate.call, conclusion.term, premises)?;
        Ok(equations)
    }

    fn sample(
        &mut self,
        number: usize,
        region: Term,
        equations: &[Equation],
        model: &Model,
    ) -> Option<(Case, Option<Term>)> {
        let Sampled { claim, values, theorem, inputs, outputs } =
            samples::prove(self.solver.theory, region, equations, model, self.solver.budget)
                .ok()?;
        let name = format!("{}_sample_{number}", self.name);
        self.findings.push(Finding { name, verdict: Verdict::Found, claim, values, theorem });
        Some((
            Case { boundary: None, inputs, value: outputs[0] },
            outputs.get(1).copied().flatten(),
        ))
    }

    /// Joins the results and samples so far, if a checker would have too much to hash for them.
    /// Gives what it has to hash then.
    pub fn batch(&mut self) -> Result<u64> {
        let theory = &mut *self.solver.theory;
        let subjects = self.analysis.subjects.iter().take(self.calls.stated());
        let hashed =
            subjects.map(|&it| certes_certs::statement(theory, it).work()).max().unwrap_or(0);
        let size = batches::size(self.findings.len(), hashed);
        if size > 1 {
            let findings = std::mem::take(&mut self.findings).into_iter();
            let (results, samples) = findings.partition(|it| it.verdict == Verdict::Proved);
            self.findings =
                [batches::joined(theory, results, size)?, batches::joined(theory, samples, size)?]
                    .concat();
        }
        Ok(hashed * self.findings.len() as u64)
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
