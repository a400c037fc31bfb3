//! The Boolean function that names a region in the certificate, so that its constraints are read
//! once, and every statement is seen to be about the same ones.

use super::Cell;
use super::formulas::Junction;
use crate::Result;
use crate::split::under;
use certes_base::{Build, Inspect};
use certes_kernel::{Definition, Literal, Op, Rule, Term, Termination, Theorem, Theory, Type};

pub struct Predicate {
    /// On the function's parameters.
    pub call: Term,
    pub body: Term,
    /// The constraints that all its cells have.
    pub common: Vec<Literal>,
    /// The other constraints of each cell, if there are several cells.
    pub alternatives: Vec<Vec<Literal>>,
    /// Gives `common` and the disjunction of the alternatives from the call.
    elimination: Vec<Theorem>,
    /// Gives the call from those.
    introduction: Vec<Theorem>,
    /// The conjunction of each alternative, and their disjunction.
    choices: Vec<Junction>,
    choice: Junction,
}

impl Predicate {
    pub fn define(theory: &mut Theory, name: &str, of: Term, cells: &[&Cell]) -> Result<Self> {
        let mut common = cells[0].constraints.clone();
        common.retain(|literal| cells.iter().all(|cell| cell.constraints.contains(literal)));
        let own = |cell: &&Cell| {
            cell.constraints.iter().copied().filter(|it| !common.contains(it)).collect()
        };
        let alternatives: Vec<Vec<_>> = cells.iter().filter(|_| cells.len() > 1).map(own).collect();
        let choices: Vec<_> = alternatives.iter().map(|it| Junction::all(theory, it)).collect();
        let ways: Vec<_> = choices.iter().map(|choice| theory.literal(choice.term)).collect();
        let choice = Junction::any(theory, &ways);
        let last = Some(theory.literal(choice.term)).filter(|_| !ways.is_empty());
        let whole = Junction::all(theory, &Vec::from_iter(common.iter().copied().chain(last)));

        let (parameters, body) = (theory.arguments(of), whole.term);
        let function = theory.declare_function(name, &parameters, Type::BOOL)?;
        theory.define_functions(
            vec![Definition { function, body, measure: Vec::new() }],
            Termination::NoRecursion,
        )?;
        let call = theory.build(Op::Call(function), &parameters, Type::BOOL);
        let (unfolding, equation) = (theory.infer(Rule::Unfold(call))?, theory.equal(call, body));
        let mut elimination = vec![unfolding, theory.infer(Rule::Connective(equation, 0))?];
        elimination.extend(whole.parts(theory)?);
        let mut introduction = Vec::from_iter(whole.as_whole(theory)?);
        introduction.extend([unfolding, theory.infer(Rule::Connective(equation, 1))?]);
        Ok(Self { call, body, common, alternatives, elimination, introduction, choices, choice })
    }

    /// Gives the call from the constraints of one cell, by resolution.
    pub fn introduction(&self, theory: &mut Theory, cell: usize) -> Result<Vec<Theorem>> {
        let mut premises = Vec::new();
        if let Some(choice) = self.choices.get(cell) {
            premises.extend(choice.as_whole(theory)?);
            premises.extend(self.choice.part(theory, cell)?);
        }
        Ok([premises, self.introduction.clone()].concat())
    }

    /// The claim under the call, from the claim under the constraints of each cell.
    pub fn by_cases(
        &self,
        theory: &mut Theory,
        claim: Literal,
        proofs: &[Theorem],
    ) -> Result<Theorem> {
        let mut premises = self.elimination.clone();
        if self.choices.is_empty() {
            premises.extend(proofs);
        }
        for (choice, &proof) in self.choices.iter().zip(proofs) {
            let given = [&self.common[..], &[theory.literal(choice.term)]].concat();
            let steps = [choice.parts(theory)?, vec![proof]].concat();
            premises.push(under(theory, &given, &[claim], steps)?);
        }
        premises.extend(self.choice.as_whole(theory)?);
        under(theory, &[theory.literal(self.call)], &[claim], premises)
    }
}
