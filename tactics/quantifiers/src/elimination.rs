//! Formulas without quantifiers that equal quantified ones of arithmetic. They only guide the choice
//! of instances for an outer quantifier, so nothing here is proved.

use crate::bounds::{Point, is_interpreted, is_scalar, project};
use crate::normal::Normalizer;
use certes_base::{Budget, Build, Inspect, replace};
use certes_ground::{Assignment, Failure, Solver};
use certes_kernel::{Bindings, Term, Theory, Type};
use rustc_hash::FxHashMap;

/// The most instances, and the most work, for one quantifier.
const MAX_INSTANCES: usize = 60;
const WORK: u64 = 3_000_000;

#[derive(Default)]
pub struct Eliminations(FxHashMap<Term, Option<Term>>);

impl Eliminations {
    /// What a universal atom equals, if its variables stand only under arithmetic and logic.
    pub fn of(
        &mut self,
        theory: &mut Theory,
        normalizer: &mut Normalizer,
        atom: Term,
        budget: &Budget,
    ) -> Option<Term> {
        if let Some(&known) = self.0.get(&atom) {
            return known;
        }
        let found = budget.limited(WORK, || self.eliminate(theory, normalizer, atom, budget));
        self.0.insert(atom, found);
        found
    }

    fn eliminate(
        &mut self,
        theory: &mut Theory,
        normalizer: &mut Normalizer,
        atom: Term,
        budget: &Budget,
    ) -> Option<Term> {
        let (mut body, mut variables) = (atom, Vec::new());
        while theory.literal(body).is_positive()
            && normalizer.is_universal(theory, theory.literal(body).atom())
        {
            let opened = normalizer.open(theory, theory.literal(body).atom()).ok()?;
            let said = theory.clause(opened.theorem)[1..].to_vec();
            body = theory.disjunction(&said);
            variables.push(opened.variable);
        }
        if !variables.iter().all(|&it| is_scalar(theory.type_of(it))) {
            return None;
        }
        let is_open = |theory: &Theory, term| variables.iter().any(|&it| theory.occurs(it, term));
        let mut inner = FxHashMap::default();
        for unknown in unknowns(theory, body) {
            if normalizer.is_universal(theory, unknown) && is_open(theory, unknown) {
                inner.insert(unknown, self.of(theory, normalizer, unknown, budget)?);
            }
        }
        let body = replace(theory, body, &mut inner);
        let unknowns = unknowns(theory, body);
        if unknowns.iter().any(|&it| !variables.contains(&it) && is_open(theory, it)) {
            return None;
        }
        let (mut solver, mut instances) = (Solver::new(), Vec::new());
        solver.deny(theory, theory.literal(body));
        while instances.len() < MAX_INSTANCES {
            let assignment = match solver.solve(theory, &[], budget) {
                Ok(_) => return Some(theory.and(&instances)),
                Err(Failure::Satisfiable(assignment)) => assignment,
                Err(_) => return None,
            };
            let mut point = Point::default();
            read(theory, &assignment, &unknowns, &mut point);
            let terms = project(theory, body, &variables, &mut point);
            let bindings: Bindings = variables.iter().copied().zip(terms).collect();
            let instance = theory.instance(body, &bindings.into());
            solver.add_clause(theory, &[theory.literal(instance)]);
            instances.push(instance);
        }
        None
    }
}

/// The outermost parts of a formula that are neither arithmetic nor logic.
pub fn unknowns(theory: &Theory, formula: Term) -> Vec<Term> {
    let (mut pending, mut seen, mut found) =
        (vec![formula], rustc_hash::FxHashSet::default(), vec![]);
    while let Some(term) = pending.pop() {
        match seen.insert(term) {
            true if is_interpreted(theory, term) => pending.extend(theory.args(term)),
            true => found.push(term),
            false => {}
        }
    }
    found
}

/// Gives the unknowns the values that the solver has for them.
pub fn read(theory: &mut Theory, assignment: &Assignment, unknowns: &[Term], point: &mut Point) {
    for &unknown in unknowns {
        let value = match theory.type_of(unknown) {
            Type::BOOL => assignment.truth(theory.literal(unknown)).map(Term::from_bool),
            ty => assignment.number(unknown).and_then(|number| theory.numeral(number, ty).ok()),
        };
        point.0.extend(value.map(|value| (unknown, value)));
    }
}
