//! The scheme that a user's hint asks for.

use crate::{Scheme, Schemes};
use certes_base::{Build, Inspect, match_term};
use certes_kernel::{Function, Op, Substitution, Term, Theory};

fn name_of(theory: &Theory, variable: Term) -> &str {
    if let Op::Variable(name) = theory.op(variable) { theory.name(name) } else { "" }
}

impl Schemes<'_> {
    /// None if the request is for no scheme in particular, or fits nothing in the goal.
    pub fn requested(&mut self, goal: &[Term], request: &certes_base::Scheme) -> Option<Scheme> {
        use certes_base::Scheme as Request;
        let named = |schemes: &Self, names: &[String]| -> Vec<Term> {
            let variables = schemes.theory.variables(goal);
            names
                .iter()
                .filter_map(|name| {
                    variables
                        .iter()
                        .copied()
                        .find(|&variable| name_of(schemes.theory, variable) == name)
                })
                .collect()
        };
        match request {
            Request::Automatic => None,
            Request::Call(call) => self.of_call(*call),
            Request::Functional(function) => {
                let mut calls = self.theory.subterms(goal);
                calls.retain(|&call| self.theory.callee(call) == Some(*function));
                calls.extend(self.call_by_names(goal, *function));
                calls.into_iter().find_map(|call| self.of_call(call))
            }
            Request::Variables(names) => {
                let variables = named(self, names);
                let suggested = self.suggested(goal).into_iter().find(|scheme| {
                    variables.iter().all(|variable| scheme.measured.contains(variable))
                });
                suggested.or_else(|| self.of_variables(&variables, true))
            }
            Request::Structural { variables, product } => {
                let variables = named(self, variables);
                self.of_variables(&variables, *product)
            }
        }
    }

    /// A function that the goal does not call, on the goal's variables: those with the names of its
    /// parameters, and else the first unused ones of the right types.
    fn call_by_names(&mut self, goal: &[Term], function: Function) -> Option<Term> {
        let (mut unused, mut instance) = (self.theory.variables(goal), Substitution::default());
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
