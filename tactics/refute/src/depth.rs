//! `~upto_bound`: a claim restricted to inputs of bounded depth. The depth of a value is the most
//! recursive constructors on a path into it, so that of a list of numbers is its length.

use crate::sort::Sorts;
use certes_base::{Build, Goal, GoalKind, Inspect};
use certes_kernel::*;
use rustc_hash::FxHashMap;

const MAX_DEPTH: u32 = 10_000;

/// `depth_at_most_N x && .. ==> claim`. Each predicate is a new definition over those for smaller
/// depths. None is recursive, so none needs a termination proof, and all unfold completely.
pub fn depth_bounded(theory: &mut Theory, claim: Term, depth: u32) -> Result<Term> {
    if depth > MAX_DEPTH {
        return Err(Error::TooLarge);
    }
    let mut predicates =
        Predicates { theory, sorts: Sorts::default(), known: FxHashMap::default() };
    let mut guards = Vec::new();
    for variable in predicates.theory.variables(&[claim]) {
        guards.extend(predicates.guard(variable, depth)?);
    }
    let premise = theory.and(&guards);
    Ok(if guards.is_empty() { claim } else { theory.implies(premise, claim) })
}

/// The goal as its `~upto_bound` restricts it. It no longer says what its name stands for, so hints
/// cannot cite it.
pub fn restricted(theory: &mut Theory, goal: Goal) -> Goal {
    let Some(depth) = goal.hints.upto_bound else { return goal };
    let flip = |theory: &mut Theory, term| {
        if goal.kind == GoalKind::Instance { theory.not(term) } else { term }
    };
    let universal = flip(theory, goal.claim);
    match depth_bounded(theory, universal, depth) {
        Ok(bounded) if bounded != universal => {
            Goal { claim: flip(theory, bounded), predicate: None, ..goal }
        }
        // No input has any depth, or no search would get near the bound.
        _ => goal,
    }
}

struct Predicates<'a> {
    theory: &'a mut Theory,
    sorts: Sorts,
    /// None for a type whose values all have depth zero.
    known: FxHashMap<(Type, u32), Option<Function>>,
}

impl Predicates<'_> {
    fn guard(&mut self, term: Term, depth: u32) -> Result<Option<Term>> {
        let ty = self.theory.type_of(term);
        let predicate = match self.known.get(&(ty, depth)) {
            Some(&known) => known,
            None => self.define(ty, depth)?,
        };
        self.known.insert((ty, depth), predicate);
        predicate
            .map(|function| self.theory.term(Op::Call(function), &[term], Type::BOOL))
            .transpose()
    }

    fn define(&mut self, ty: Type, depth: u32) -> Result<Option<Function>> {
        let (sort, parameter) = (self.sorts.of(self.theory, ty), self.theory.variable("x", ty)?);
        let (mut body, constructors) = (Term::TRUE, self.theory.constructors(ty));
        for &constructor in constructors.iter().rev() {
            let alternative = &self.sorts.alternatives(sort)[constructor.index as usize];
            let (arity, cost) =
                (alternative.fields.len() as u32, alternative.is_recursive().into());
            let mut conditions = Vec::new();
            match depth.checked_sub(cost) {
                None => conditions.push(Term::FALSE),
                Some(left) => {
                    for field in 0..arity {
                        let field = self.theory.select(constructor, field, parameter);
                        conditions.extend(self.guard(field, left)?);
                    }
                }
            }
            if !conditions.is_empty() {
                let (test, condition) =
                    (self.theory.test(constructor, parameter), self.theory.and(&conditions));
                body = if constructors.len() == 1 {
                    condition
                } else {
                    self.theory.ite(test, condition, body)
                };
            }
        }
        if body == Term::TRUE {
            return Ok(None);
        }
        let function = self.theory.declare_function(
            &format!("depth_at_most_{depth}"),
            &[parameter],
            Type::BOOL,
        )?;
        let definition = Definition { function, body, measure: Vec::new() };
        self.theory.define_functions(vec![definition], Termination::NoRecursion)?;
        Ok(Some(function))
    }
}
