//! Proves that a structural definition equals its body. Lean's kernel sees that once the decreasing
//! parameter is taken apart as far as the body matches on it. Lean has a tactic for this equation,
//! but it fails on some bodies.

use super::Member;
use crate::Result;
use crate::embedding::{Embedding, Equation};
use crate::expression::Expression;
use crate::reading::{Form, Mode, Reading};
use certes_kernel::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// The most cases. Matches on different parts multiply them.
const MOST_CASES: usize = 5_000;

pub enum Cases {
    Done,
    /// A variable, and for each constructor the value that it makes of new variables.
    Split(Term, Vec<(Term, Cases)>),
}

struct Search<'a> {
    reading: &'a Reading<'a>,
    body: Term,
    parameter: Term,
    /// The variables that are split on the way to this case.
    values: FxHashMap<Term, Term>,
    count: usize,
}

impl Cases {
    /// None if there are too many.
    pub(super) fn of(member: &Member, position: usize) -> Result<Option<Self>> {
        let (reading, body, parameter) =
            (&member.reading, member.definition.body, member.parameters[position]);
        Search { reading, body, parameter, values: FxHashMap::default(), count: 0 }.cases()
    }

    /// A proof of the equation, which comes without one.
    pub fn prove(&self, embedding: &Embedding, equation: Equation) -> Expression {
        let (lean, Equation { ty, left, right, .. }) = (&embedding.lean, equation);
        let Self::Split(variable, arms) = self else {
            return embedding.support("refl", &[ty, right]);
        };
        let subject = embedding.term(*variable);
        let arm = |(value, cases): &(Term, Self)| {
            let [left, right] =
                [left, right].map(|it| lean.replace(it, &[(subject, embedding.term(*value))]));
            lean.lambda(
                &embedding.terms(&embedding.args(*value)),
                cases.prove(embedding, Equation { left, right, ..equation }),
            )
        };
        let motive = lean.lambda(&[subject], embedding.equals(ty, left, right));
        embedding.cases(
            embedding.type_of(*variable),
            true,
            [motive, subject],
            &arms.iter().map(arm).collect::<Vec<_>>(),
        )
    }
}

impl Search<'_> {
    fn cases(&mut self) -> Result<Option<Cases>> {
        self.count += 1;
        if self.count > MOST_CASES {
            return Ok(None);
        }
        let Some((variable, datatype)) = self.next()? else { return Ok(Some(Cases::Done)) };
        let (embedding, mut arms) = (self.reading.embedding, Vec::new());
        let ty = embedding.type_of(variable);
        for constructor in embedding.constructors(datatype) {
            let types = embedding.theory_mut().field_types(constructor, ty)?;
            let fields: Vec<_> = types
                .into_iter()
                .map(|ty| embedding.fresh_variable("", ty))
                .collect::<Result<_>>()?;
            let value = embedding.make(Op::Construct(constructor), &fields, ty)?;
            self.values.insert(variable, value);
            let Some(cases) = self.cases()? else { return Ok(None) };
            arms.push((value, cases));
        }
        self.values.remove(&variable);
        Ok(Some(Cases::Split(variable, arms)))
    }

    /// A part of the parameter that is not split yet, and that the body matches on in this case.
    fn next(&self) -> Result<Option<(Term, Datatype)>> {
        let embedding = self.reading.embedding;
        // The part that each variable of a pattern stands for.
        let mut parts = FxHashMap::from_iter([(self.parameter, self.parameter)]);
        let (mut pending, mut seen) = (vec![(self.body, Mode::Value)], FxHashSet::default());
        while let Some(view) = pending.pop() {
            match self.reading.form(view)? {
                _ if !seen.insert(view) => {}
                Form::Match(cases) if parts.contains_key(&cases.subject) => {
                    let part = parts[&cases.subject];
                    let is_taken = |constructor| {
                        self.values
                            .get(&part)
                            .is_some_and(|&it| embedding.op(it) == Op::Construct(constructor))
                    };
                    let Some(arm) = cases.arms.iter().find(|arm| is_taken(arm.constructor)) else {
                        return Ok(Some((part, cases.arms[0].constructor.datatype)));
                    };
                    parts.extend(
                        arm.variables.iter().copied().zip(embedding.args(self.values[&part])),
                    );
                    pending.push((arm.body, view.1));
                }
                _ => pending.extend(self.reading.parts(view)?),
            }
        }
        Ok(None)
    }
}
