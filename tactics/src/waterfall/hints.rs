//! The hints that steer the waterfall: cited instances, and the scheme of the first induction.

use super::Scheme;
use crate::proof::{Reason, Reduction};
use crate::prover::Prover;
use crate::sequent::{Sequent, name_of};
use certes_base::{Build, Inspect, match_term};
use certes_kernel::{Substitution, Term};

impl Prover<'_> {
    /// Assumes cited theorems, each at the arguments of a call of its predicate.
    pub fn with_instances(&mut self, goal: &Sequent, calls: &[Term]) -> Reduction {
        let (mut subgoal, mut facts) = (goal.clone(), Vec::new());
        for &call in calls {
            if let Some(fact) = self.citation(call) {
                subgoal = fact
                    .clause(self.theory)
                    .into_iter()
                    .fold(subgoal, |goal, literal| goal.assuming(literal));
                facts.push(fact);
            }
        }
        Reduction { reason: Reason::Hints, facts, subgoals: vec![subgoal.into()] }
    }

    /// None if the request is for no scheme in particular, or fits nothing in the goal.
    pub fn requested_scheme(
        &mut self,
        goal: &Sequent,
        request: &certes_base::Scheme,
    ) -> Option<Scheme> {
        use certes_base::Scheme as Request;
        let named = |prover: &Self, names: &[String]| -> Vec<Term> {
            let variables = prover.theory.variables(&goal.atoms());
            names
                .iter()
                .filter_map(|name| {
                    variables
                        .iter()
                        .copied()
                        .find(|&variable| name_of(prover.theory, variable) == name)
                })
                .collect()
        };
        match request {
            Request::Automatic => None,
            Request::Call(call) => self.scheme_of_call(*call),
            Request::Functional(function) => {
                let mut calls = self.theory.subterms(&goal.atoms());
                calls.retain(|&call| self.theory.callee(call) == Some(*function));
                calls.extend(self.call_by_names(goal, *function));
                calls.into_iter().find_map(|call| self.scheme_of_call(call))
            }
            Request::Variables(names) => {
                let variables = named(self, names);
                let suggested = self.schemes(goal).into_iter().find(|scheme| {
                    variables.iter().all(|variable| scheme.measured.contains(variable))
                });
                suggested.or_else(|| self.scheme_of_variables(&variables, true))
            }
            Request::Structural { variables, product } => {
                let variables = named(self, variables);
                self.scheme_of_variables(&variables, *product)
            }
        }
    }

    /// A function that the goal does not call, on the goal's variables: those with the names of its
    /// parameters, and else the first unused ones of the right types.
    fn call_by_names(&mut self, goal: &Sequent, function: certes_kernel::Function) -> Option<Term> {
        let (mut unused, mut instance) =
            (self.theory.variables(&goal.atoms()), Substitution::default());
        for by_name in [true, false] {
            for &parameter in &self.theory.function(function).parameters {
                let fits = |&variable: &Term| {
                    (!by_name || name_of(self.theory, variable) == name_of(self.theory, parameter))
                        && match_term(self.theory, parameter, variable, &mut instance.clone())
                };
                if let Some(position) = unused.iter().position(fits) {
                    match_term(self.theory, parameter, unused.remove(position), &mut instance);
                }
            }
        }
        let generic = self.theory.generic_call(function);
        self.theory.substitute(generic, &instance).ok()
    }
}
