//! Turns a trimmed refutation into kernel steps.

use super::{ClauseId, Justification, Premise};
use crate::Failure;
use crate::solver::{Refutation, Solver};
use certes_base::{Budget, Build};
use certes_kernel::{Error, Literal, Rule, Theorem, Theory};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

/// Every derived clause carries the goal's literals. More than this many travel as one disjunction.
const MOST_CARRIED: usize = 8;

/// Theorems over which unit propagation does what a step of the log does.
type Derivation = SmallVec<[Theorem; 1]>;

struct Certifier<'a> {
    solver: &'a mut Solver,
    theory: &'a mut Theory,
    carried: Vec<Literal>,
    /// Where the goal's literals are bundled: for each, the theorem that it implies the bundle.
    members: FxHashMap<Literal, Theorem>,
    derivations: FxHashMap<Premise, (Derivation, bool)>,
}

impl Solver {
    /// Proves the clause of the refutation's negated assumptions and its denied literals. Each of
    /// its facts must have a theorem by now.
    pub fn certify(
        &mut self,
        theory: &mut Theory,
        refutation: &Refutation,
        budget: &Budget,
    ) -> Result<Theorem, Failure> {
        let mut certifier = Certifier {
            solver: self,
            theory,
            carried: refutation.denied.clone(),
            members: FxHashMap::default(),
            derivations: FxHashMap::default(),
        };
        certifier.run(refutation, budget).map_err(|error| match error {
            Error::OutOfFuel => Failure::Exhausted,
            _ => {
                let excusable = matches!(error, Error::TooLarge | Error::WrongPremise);
                debug_assert!(excusable, "the kernel refused a ground proof: {error}");
                Failure::Incomplete
            }
        })
    }
}

impl Certifier<'_> {
    fn run(&mut self, refutation: &Refutation, budget: &Budget) -> Result<Theorem, Error> {
        self.solver.prove_gates(self.theory, refutation, budget)?;
        let carriers = refutation.steps.iter().filter(|step| self.carries(step)).count();
        let release = match self.carried.len() > MOST_CARRIED && carriers > MOST_CARRIED {
            true => Some(self.bundle()?),
            false => None,
        };
        self.derivations.reserve(refutation.steps.len());
        let mut last = None;
        for &(step, shared) in &refutation.steps {
            let before = self.theory.fuel();
            let derivation = self.derive(step, shared)?;
            last = derivation.last().copied();
            self.derivations.insert(step, (derivation, shared));
            budget.spend(2 + (before - self.theory.fuel()) / 2).map_err(|_| Error::OutOfFuel)?;
        }
        let last = last.ok_or(Error::WrongPremise)?;
        let Some(release) = release else { return Ok(last) };
        let assumed = refutation.assumptions.iter().map(|&assumption| !assumption);
        let clause = assumed.chain(refutation.denied.iter().copied()).collect();
        self.theory.infer(Rule::Resolve { clause, premises: vec![release, last] })
    }

    fn carries(&self, &(step, shared): &(Premise, bool)) -> bool {
        let Premise::Clause(clause) = step else { return shared };
        matches!(self.solver.sat.log.justification(clause), Justification::Chain(_))
    }

    /// Carries the disjunction of the goal instead, and returns the theorem that takes it apart.
    fn bundle(&mut self) -> Result<Theorem, Error> {
        let bundle = self.theory.disjunction(&self.carried);
        let members = std::mem::replace(&mut self.carried, vec![self.theory.literal(bundle)]);
        for (index, &member) in (0..).zip(&members) {
            self.members.insert(member, self.theory.infer(Rule::Connective(bundle, index))?);
        }
        self.theory.infer(Rule::Connective(bundle, members.len() as u32))
    }

    fn derive(&mut self, step: Premise, shared: bool) -> Result<Derivation, Error> {
        let clause = match step {
            Premise::Clause(clause) => clause,
            Premise::Unit(unit) => {
                // A unit that is used once is propagated again where it is used.
                let premises = self.gather(step);
                if !shared || premises.len() < 2 {
                    return Ok(premises);
                }
                return self.resolve(vec![self.solver.sat.literal(unit)], premises);
            }
        };
        let theorem = match self.solver.sat.log.justification(clause) {
            Justification::Denied => {
                let denied = self.solver.sat.literal(!self.solver.sat.log.literals(clause)[0]);
                return Ok(self.members.get(&denied).into_iter().copied().collect());
            }
            Justification::Chain(_) => {
                let premises = self.gather(step);
                return self.resolve(self.literals(clause), premises);
            }
            Justification::Fact(index) => {
                self.solver.facts[*index as usize].ok_or(Error::WrongPremise)?
            }
            Justification::Connective(term, index) => {
                self.theory.infer(Rule::Connective(*term, *index))?
            }
            Justification::Theorem(theorem) => *theorem,

            _ => self.solver.prove_lemma(self.theory, clause, &self.literals(clause))?,
        };
        Ok(smallvec![theorem])
    }

    fn literals(&self, clause: ClauseId) -> Vec<Literal> {
        let sat = &self.solver.sat;
        sat.log.literals(clause).iter().map(|&literal| sat.literal(literal)).collect()
    }

    /// The derivations of a step's premises, joined.
    fn gather(&mut self, step: Premise) -> Derivation {
        let mut joined = Derivation::new();
        for premise in self.solver.premises(step) {
            let Some((derivation, shared)) = self.derivations.get_mut(&premise) else { continue };
            // Units come first and in any order, so a long derivation need not be copied.
            if !*shared && matches!(premise, Premise::Unit(_)) && derivation.len() > joined.len() {
                std::mem::swap(derivation, &mut joined);
            }
            joined.extend_from_slice(derivation);
        }
        joined
    }

    fn resolve(&mut self, mut clause: Vec<Literal>, from: Derivation) -> Result<Derivation, Error> {
        clause.extend_from_slice(&self.carried);
        Ok(smallvec![self.theory.infer(Rule::Resolve { clause, premises: from.into_vec() })?])
    }
}
