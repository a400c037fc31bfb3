//! A claim read as a clause, with the hypotheses that define a variable set apart.

use crate::eval::{Evaluator, Program, Stop};
use crate::value::Value;
use certes_base::{Budget, Inspect, disjuncts};
use certes_kernel::{Literal, Op, Term, Theory};

pub(crate) struct Clause {
    pub literals: Vec<Literal>,
    /// Variables with the terms that they equal, in an order in which they can be computed.
    definitions: Vec<(Term, Term)>,
}

/// The positions of the defined variables, with the programs that compute them.
pub(crate) struct Definitions(Vec<(usize, Program)>);

impl Clause {
    pub fn new(theory: &Theory, claim: Term) -> Self {
        let mut literals = disjuncts(theory, &[theory.literal(claim)]);
        let definitions = take_definitions(theory, &mut literals);
        Self { literals, definitions }
    }

    /// The undefined variables that a term depends on.
    pub fn inputs(&self, theory: &Theory, term: Term) -> Vec<Term> {
        let mut inputs = theory.variables(&[term]);
        for (variable, value) in self.definitions.iter().rev() {
            if let Some(position) = inputs.iter().position(|input| input == variable) {
                inputs[position] = *value;
                inputs = theory.variables(&inputs);
            }
        }
        inputs
    }

    pub fn definitions(
        &self,
        evaluator: &mut Evaluator,
        theory: &mut Theory,
        variables: &[Term],
    ) -> Definitions {
        let programs = self.definitions.iter().filter_map(|(variable, value)| {
            let position = variables.iter().position(|each| each == variable)?;
            Some((position, evaluator.compile(theory, *value, variables)))
        });
        Definitions(programs.collect())
    }
}

impl Definitions {
    pub fn compute(
        &self,
        evaluator: &mut Evaluator,
        values: &mut [Value],
        fuel: u64,
        budget: &Budget,
    ) -> Result<(), Stop> {
        for (position, program) in &self.0 {
            values[*position] = evaluator.run(program, values, fuel, budget)?;
        }
        Ok(())
    }
}

/// Takes the hypotheses `x = t` out of a clause, and orders them so that each `t` mentions no
/// variable that it or a later one defines.
fn take_definitions(theory: &Theory, clause: &mut Vec<Literal>) -> Vec<(Term, Term)> {
    let mut definitions: Vec<(Term, Term)> = Vec::new();
    clause.retain(|literal| {
        let (false, Op::Equal, &[left, right]) =
            (literal.is_positive(), theory.op(literal.atom()), theory.args(literal.atom()))
        else {
            return true;
        };
        for (variable, value) in [(left, right), (right, left)] {
            if !theory.is_variable(variable)
                || theory.occurs(variable, value)
                || definitions.iter().any(|known| known.0 == variable)
            {
                continue;
            }
            let first_use = definitions.iter().position(|known| theory.occurs(variable, known.1));
            let position = first_use.unwrap_or(definitions.len());
            if definitions[position..].iter().all(|later| !theory.occurs(later.0, value)) {
                definitions.insert(position, (variable, value));
                return false;
            }
        }
        true
    });
    definitions
}
