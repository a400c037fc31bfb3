//! A claim with variables for its outer quantifiers: `forall (fun x -> p x)` as `p x`, and a premise
//! `exists (fun x -> p x)` likewise. Testing and induction work on variables, and an answer about the
//! opened claim carries over to the stated one.

mod opener;

pub(crate) use opener::Opener;

use certes_base::{Budget, Build, Counterexample, Goal, GoalKind, Inspect, quantifiers};
use certes_kernel::{Bindings, Rule, Substitution, Term, Theorem, Theory, Type};
use certes_printer::show_value;

/// Each costs a call of the solver when the answer is carried over.
const MAX_VARIABLES: usize = 16;

pub(crate) struct Opened {
    pub goal: Goal,
    /// What is to be proved or refuted: for an `instance`, the negation of the goal's claim.
    pub claim: Term,
    steps: Vec<Step>,
}

/// One quantifier. `before` implies `after` at any value of the variable, and follows from it at
/// the value in `place`.
struct Step {
    before: Term,
    after: Term,
    place: Bindings,
    facts: Vec<Theorem>,
}

impl Opened {
    /// None if the claim has no such quantifier.
    pub fn of(theory: &mut Theory, goal: &Goal, mut claim: Term) -> Option<Self> {
        if !quantifiers::occur_in(theory, &[claim]) {
            return None;
        }
        let (mut goal, mut steps) = (goal.clone(), Vec::new());
        let mut taken =
            theory.variables(&[&goal.variables[..], &goal.hints.apply, &[claim]].concat());
        while steps.len() < MAX_VARIABLES {
            let mut opener = Opener::naming(theory, &taken, &goal.hints.disable);
            let Some(after) = opener.formula(claim, false, &[Term::TRUE]) else { break };
            let Opener { facts, bindings: place, .. } = opener;
            taken.extend(place.keys());
            goal.variables.extend(place.keys());
            steps.push(Step { before: claim, after, place, facts });
            claim = after;
        }
        goal.claim = if goal.kind == GoalKind::Instance { theory.not(claim) } else { claim };
        (!steps.is_empty()).then_some(Self { goal, claim, steps })
    }

    /// From a proof of the opened claim, one of the stated claim.
    pub fn proof(
        &self,
        theory: &mut Theory,
        mut theorem: Theorem,
        budget: &Budget,
    ) -> Option<Theorem> {
        for Step { before, place, facts, .. } in self.steps.iter().rev() {
            let at_place = theory.infer(Rule::Instantiate(theorem, place.clone().into())).ok()?;
            let (clause, facts) = ([theory.literal(*before)], [&facts[..], &[at_place]].concat());
            theorem = certes_ground::prove(theory, &clause, &facts, budget).ok()?;
        }
        Some(theorem)
    }

    /// From a counterexample to the opened claim, one to the stated claim, and a remark that gives
    /// the values of the new variables.
    pub fn counterexample(
        &self,
        theory: &mut Theory,
        found: Counterexample,
        budget: &Budget,
    ) -> Option<(Counterexample, String)> {
        let Counterexample { mut values, mut theorem } = found;
        let formulas: Vec<_> = self.steps.iter().flat_map(|it| [it.before, it.after]).collect();
        let variables = theory.variables(&formulas);
        let mentioned = theory.variables(&[self.claim]);
        certes_refute::complete(theory, &mut values, &variables).ok()?;
        ground_hidden_types(theory, &formulas, &mut values);
        let mut witnesses = Vec::new();
        for Step { before, after, place, facts } in self.steps.iter().rev() {
            let clause = [!theory.literal(*before), theory.literal(*after)];
            let implication = certes_ground::prove(theory, &clause, facts, budget).ok()?;
            let implication = theory.infer(Rule::Instantiate(implication, values.clone())).ok()?;
            let instance = theory.instance(*before, &values);
            let clause = vec![!theory.literal(instance)];
            theorem = theory
                .infer(Rule::Resolve { clause, premises: vec![theorem, implication] })
                .ok()?;
            for variable in place.keys() {
                let value = values.terms.remove(variable).filter(|_| mentioned.contains(variable));
                let shown = |value| {
                    format!("{} = {}", show_value(theory, *variable), show_value(theory, value))
                };
                witnesses.extend(value.map(shown));
            }
        }
        witnesses.reverse();
        let remark = match &witnesses[..] {
            [] => String::new(),
            _ => format!("among the quantified variables, take {}", witnesses.join(", ")),
        };
        Some((Counterexample { values, theorem }, remark))
    }
}

/// Gives a type to each type variable that only the stated claim has.
fn ground_hidden_types(theory: &Theory, formulas: &[Term], values: &mut Substitution) {
    for &formula in formulas {
        for variable in quantifiers::hidden_types(theory, &[], formula) {
            values.types.entry(variable).or_insert(Type::INT);
        }
    }
}
