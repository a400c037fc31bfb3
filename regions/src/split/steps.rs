//! Steps of evaluation that hold on every path. Each is proved once.

use super::folding::is_sealed;
use crate::solver::{Effort, Solver};
use crate::{Result, linear};
use certes_base::{Build, Inspect, is_value, with_fuel};
use certes_kernel::{Op, Rule, Shape, Term, Theorem, Theory, Type};
use rustc_hash::FxHashMap;

const COMPUTATION_FUEL: u64 = 20_000_000;

/// What a term becomes, and the equation that says so.
pub type Step = (Term, Theorem);

fn step(theory: &mut Theory, rule: Rule) -> Result<Step> {
    let theorem = theory.infer(rule)?;
    let equation = theory.clause(theorem).last().expect("the rule gives an equation").atom();
    Ok((theory.args(equation)[1], theorem))
}

/// The value of a term without variables, if it has one that is not too much work.
pub fn computed(theory: &mut Theory, term: Term) -> Option<Step> {
    computed_with(theory, term, COMPUTATION_FUEL)
}

pub fn computed_with(theory: &mut Theory, term: Term, fuel: u64) -> Option<Step> {
    let rule = Rule::Compute { term, equations: Vec::new() };
    let step = with_fuel(theory, fuel, |theory| step(theory, rule)).ok()?;
    is_value(theory, step.0).then_some(step)
}

#[derive(Default)]
pub struct Steps {
    unfoldings: FxHashMap<Term, Step>,
    simplifications: FxHashMap<Term, Option<Step>>,
}

impl Steps {
    /// A call to its body, or a selection, test or application to its result.
    pub fn unfold(&mut self, theory: &mut Theory, term: Term) -> Result<Step> {
        if let Some(&known) = self.unfoldings.get(&term) {
            return Ok(known);
        }
        let step = step(theory, Rule::Unfold(term))?;
        self.unfoldings.insert(term, step);
        Ok(step)
    }

    /// A simpler term, for one whose arguments have been evaluated as far as they need to be.
    pub fn simplify(&mut self, solver: &mut Solver, term: Term) -> Option<Step> {
        *self.simplifications.entry(term).or_insert_with(|| {
            evaluation(solver.theory, term).filter(|step| step.0 != term).or_else(|| {
                let simpler = simpler(solver.theory, term)?;
                let equation = solver.theory.equal(term, simpler);
                let denial = vec![!solver.theory.literal(equation)];
                Some((simpler, solver.refute(denial, Effort::Ground)?))
            })
        })
    }
}

/// The steps that the kernel takes by itself.
fn evaluation(theory: &mut Theory, term: Term) -> Option<Step> {
    let args = theory.arguments(term);
    match theory.op(term) {
        Op::If if args[0] == Term::TRUE => step(theory, Rule::Connective(term, 0)).ok(),
        Op::If if args[0] == Term::FALSE => step(theory, Rule::Connective(term, 1)).ok(),
        Op::If if args[1] == args[2] => {
            let rows = [0, 1].map(|row| theory.infer(Rule::Connective(term, row)).ok());
            let equation = theory.equal(term, args[1]);
            let (clause, premises) = (vec![theory.literal(equation)], vec![rows[0]?, rows[1]?]);
            step(theory, Rule::Resolve { clause, premises }).ok()
        }
        Op::And if args.contains(&Term::FALSE) => computed(theory, term),
        Op::Or if args.contains(&Term::TRUE) => computed(theory, term),
        // A word or a map is easier to read as the call that builds it.
        _ if is_sealed(theory, theory.type_of(term)) => None,
        Op::Construct(_) => None,
        _ if theory.variables(&[term]).is_empty() => {
            let (value, theorem) = computed(theory, term)?;
            let is_closure =
                |&part: &Term| matches!(theory.shape(theory.type_of(part)), Shape::Arrow(_));
            (!theory.subterms(&[value]).iter().any(is_closure)).then_some((value, theorem))
        }
        _ => None,
    }
}

fn simpler(theory: &mut Theory, term: Term) -> Option<Term> {
    match (theory.op(term), &theory.arguments(term)[..]) {
        (Op::And | Op::Or, [.., last]) => Some(*last),
        (Op::Not, &[inner]) if theory.op(inner) == Op::Not => Some(theory.args(inner)[0]),
        (Op::Not, &[inner]) => {
            let denial = !theory.literal(inner);
            linear::turned(theory, denial).map(|literal| literal.atom())
        }
        (Op::Equal, &[left, right]) if left == right => Some(Term::TRUE),
        (Op::Equal, &[left, right]) if !theory.type_of(left).is_numeric() => {
            equality(theory, left, right).or_else(|| equality(theory, right, left))
        }
        (Op::Divide, &[dividend, divisor]) if theory.type_of(term) == Type::INT => {
            theory.number(divisor).is_some_and(|it| it.is_one()).then_some(dividend)
        }
        (Op::Add | Op::Multiply | Op::Subtract | Op::Negate | Op::Divide, _)
        | (Op::Less | Op::LessEqual | Op::Equal, _) => linear::shortened(theory, term),
        _ => None,
    }
}

/// What it comes to that `term` equals something that a constructor builds.
fn equality(theory: &mut Theory, term: Term, built: Term) -> Option<Term> {
    match (theory.op(term), theory.op(built)) {
        (_, Op::Bool(true)) => Some(term),
        (_, Op::Bool(false)) => Some(theory.not(term)),
        _ if is_sealed(theory, theory.type_of(term)) => None,
        (Op::Construct(first), Op::Construct(second)) if first != second => Some(Term::FALSE),
        (Op::Construct(_), Op::Construct(_)) => {
            let pairs = theory.arguments(term).into_iter().zip(theory.arguments(built));
            let pairs = pairs.filter(|(left, right)| left != right);
            let equations: Vec<_> = pairs.map(|(left, right)| theory.equal(left, right)).collect();
            Some(theory.and(&equations))
        }
        (_, Op::Construct(constant)) if theory.args(built).is_empty() => {
            Some(theory.test(constant, term))
        }
        _ => None,
    }
}
