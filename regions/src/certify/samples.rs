//! That a sample is in its region, and what the function gives there. The value comes from the
//! region's result, so the kernel does not run through all of the function's tests again.

use super::formulas::Junction;
use crate::split::steps::computed;
use crate::split::{equation, under};
use crate::{Error, Result};
use certes_base::{Budget, Build, Inspect, Model};
use certes_kernel::{Literal, Rule, Substitution, Term, Theorem, Theory};

/// A call on the parameters, its result in a region, and the theorem that says so.
pub struct Equation {
    pub call: Term,
    pub result: Term,
    pub theorem: Theorem,
}

pub struct Sampled {
    pub claim: Term,
    pub values: Substitution,
    /// Proves the claim at the values.
    pub theorem: Theorem,
    pub inputs: Vec<Term>,
    /// For each equation, unless the logic leaves it open.
    pub outputs: Vec<Option<Term>>,
}

/// An error if the kernel does not find the model to be in the region.
pub fn prove(
    theory: &mut Theory,
    region: Term,
    equations: &[Equation],
    model: &Model,
    budget: &Budget,
) -> Result<Sampled> {
    // A polymorphic function has its sample at one instance.
    let types = Substitution { types: model.values.types.clone(), ..Substitution::default() };
    let (mut instance, mut inputs) =
        (Model { picks: model.picks.clone(), ..Model::default() }, Vec::new());
    for parameter in theory.arguments(region) {
        let &input = model.values.terms.get(&parameter).ok_or(Error::Unproved)?;
        instance.values.terms.insert(theory.substitute(parameter, &types)?, input);
        inputs.push(input);
    }
    let mut claims = vec![theory.substitute(region, &types)?];
    let outside = theory.not(claims[0]);
    let inside =
        certes_refute::certify(theory, outside, &instance, budget).or(Err(Error::Unproved))?;
    let (mut premises, mut outputs) = (vec![inside.theorem], Vec::new());
    for Equation { call, result, theorem } in equations {
        let [at_sample, result] =
            [*call, *result].map(|term| theory.substitute(term, &model.values));
        let (at_sample, result) = (at_sample?, result?);
        let evaluation = computed(theory, result);
        outputs.push(evaluation.map(|(value, _)| value));
        let Some((value, evaluation)) = evaluation else { continue };
        premises.push(theory.infer(Rule::Instantiate(*theorem, model.values.clone()))?);
        if value != result {
            let links = [(at_sample, result), (result, value)]
                .map(|(from, to)| !equation(theory, from, to));
            let clause = [&links[..], &[equation(theory, at_sample, value)]].concat();
            premises.extend([
                evaluation,
                theory.infer(Rule::Equality { clause, congruences: Vec::new() })?,
            ]);
        }
        let call = theory.substitute(*call, &types)?;
        claims.push(theory.equal(call, value));
    }
    let instances = theory.substitute_all(&claims, &instance.values)?;
    let instances: Vec<Literal> = instances.into_iter().map(|it| theory.literal(it)).collect();
    let whole = Junction::all(theory, &instances);
    premises.extend(whole.as_whole(theory)?);
    let theorem = under(theory, &[], &[theory.literal(whole.term)], premises)?;
    Ok(Sampled { claim: theory.and(&claims), values: instance.values, theorem, inputs, outputs })
}
