//! Values that falsify a claim, before and after they are written as kernel terms.

use crate::clause::{Clause, Definitions};
use crate::convert::Quoter;
use crate::eval::{Evaluator, Event, Oracle, Pick, Program};
use crate::sort::Sort;
use crate::value::Value;
use certes_base::{Budget, Build, Inspect, Model};
use certes_kernel::{Substitution, Term, Theory, Type, TypeBindings};
use rustc_hash::FxHashSet;

/// A claim, compiled.
pub(crate) struct Subject {
    pub claim: Term,
    pub variables: Vec<Term>,
    pub sorts: Vec<Sort>,
    pub program: Program,
    pub definitions: Definitions,
}

impl Subject {
    pub fn new(evaluator: &mut Evaluator, theory: &mut Theory, claim: Term) -> Self {
        let variables = theory.variables(&[claim]);
        let sorts = variables.iter().map(|&each| evaluator.sort(theory, theory.type_of(each)));
        let sorts = sorts.collect();
        let definitions = Clause::new(theory, claim).definitions(evaluator, theory, &variables);
        Self {
            claim,
            sorts,
            definitions,
            program: evaluator.compile(theory, claim, &variables),
            variables,
        }
    }
}

/// A falsifying assignment, as values of the evaluator that found it.
#[derive(Clone, Debug, Default)]
pub struct Witness {
    /// One for each variable of the claim, in order of first occurrence.
    pub values: Vec<Value>,
    pub(crate) picks: Vec<Pick>,
    /// For whatever is open and has no pick.
    pub(crate) seed: u64,
}

/// What became of some more search.
pub(crate) enum Progress {
    /// The engine finds the claim false there. If it is run again, it takes this for wrong.
    Candidate(Witness),
    /// It has nothing left to try. With `holds`, the claim came out true on every input.
    Finished { holds: bool },
}

/// `int` for each type variable of a claim.
pub(crate) fn ground_types(theory: &Theory, claim: Term) -> TypeBindings {
    let mut types = TypeBindings::new();
    for term in theory.subterms(&[claim]) {
        theory.match_type(theory.type_of(term), theory.type_of(term), &mut types);
    }
    types.values_mut().for_each(|ty| *ty = Type::INT);
    types
}

impl Evaluator {
    /// What the run relied on, if the witness does falsify the claim.
    pub(crate) fn replay(
        &mut self,
        subject: &Subject,
        witness: &Witness,
        fuel: u64,
        budget: &Budget,
    ) -> Option<Vec<Event>> {
        let (seed, given) = (Some(witness.seed), witness.picks.clone());
        let oracle = Oracle { seed, given, record: Some(Vec::new()) };
        let before = std::mem::replace(&mut self.oracle, oracle);
        let result = self.run(&subject.program, &witness.values, fuel, budget);
        let record = std::mem::replace(&mut self.oracle, before).record;
        record.filter(|_| result == Ok(Value::Bool(false)))
    }

    /// The witness in kernel terms, if it does falsify the claim.
    pub(crate) fn model(
        &mut self,
        theory: &mut Theory,
        subject: &Subject,
        witness: &Witness,
        budget: &Budget,
    ) -> Option<Model> {
        let events = self.replay(subject, witness, u64::MAX, budget)?;
        let mut quoter = Quoter::new(&self.library, &events);
        let mut values =
            Substitution { types: ground_types(theory, subject.claim), ..Default::default() };
        for ((&variable, &sort), value) in
            subject.variables.iter().zip(&subject.sorts).zip(&witness.values)
        {
            values.terms.insert(variable, quoter.quote(theory, value, sort).ok()?);
        }
        let (mut picks, mut seen) = (Vec::new(), FxHashSet::default());
        for event in &events {
            match event {
                Event::Picked(pick) if seen.insert(pick) => {
                    picks.push(quoter.quote_pick(theory, pick).ok()?)
                }
                _ => {}
            }
        }
        for (position, (sort, _, element)) in quoter.elements.iter().enumerate() {
            let others = quoter.elements[..position].iter().filter(|other| other.0 == *sort);
            picks.extend(others.map(|other| (theory.equal(other.2, *element), Term::FALSE)));
        }
        Some(Model { values, picks })
    }
}
