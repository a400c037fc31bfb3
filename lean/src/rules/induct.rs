//! The rule `Induct`, by well-founded induction on the value of the measure.

use super::Proofs;
use crate::Result;
use crate::expression::Expression;
use crate::functions;
use certes_kernel::*;

impl Proofs<'_> {
    /// That `claim` is `true`. What is proved of each `m` is that the claim holds below it.
    pub(super) fn induct(
        &self,
        claim: Term,
        measure: &[Term],
        instances: &[Bindings],
        step: Theorem,
    ) -> Result<Expression> {
        if instances.is_empty() {
            return self.established(step, claim);
        }
        let (embedding, lean) = (self.embedding, &self.embedding.lean);
        let parts: Vec<_> = measure.iter().map(|&part| embedding.reflexive(part)).collect();
        let (tuple, order) =
            (functions::measure(embedding, &parts), functions::order(embedding, measure).0);
        let (ty, own) = (tuple.ty, tuple.left);
        let falls =
            |new, old| embedding.is(embedding.support("Order.falls", &[ty, order, new, old]), true);
        let variables = embedding.variables(&[&[claim], measure].concat());
        let (locals, [new, old]) = (embedding.terms(&variables), [(); 2].map(|()| lean.local(ty)));
        let holds = lean.arrows(&[falls(own, old)], embedding.is(embedding.term(claim), true));
        let motive = lean.lambda(&[old], lean.forall(&locals, holds));

        let below = lean.local(lean.apply(motive, &[own]));
        let mut hypotheses = Vec::new();
        for instance in instances {
            let hypothesis =
                embedding.theory_mut().induction_hypothesis(claim, measure, instance)?;
            let [guard, conclusion] = embedding.args(hypothesis)[..] else {
                return Err(crate::Fault::Unexpected);
            };
            let values: Vec<_> = variables
                .iter()
                .map(|it| embedding.term(*instance.get(it).unwrap_or(it)))
                .collect();
            let arguments = [
                embedding.term(embedding.args(guard)[0]),
                embedding.term(conclusion),
                lean.apply(below, &values),
            ];
            hypotheses.push((
                !embedding.theory().literal(hypothesis),
                embedding.support("hypothesis", &arguments),
            ));
        }
        let advance = lean.lambda(
            &[&locals, &[below][..]].concat(),
            self.established_given(step, claim, &hypotheses)?,
        );
        let advance = |below| lean.apply(lean.apply(advance, &locals), &[below]);

        let earlier = lean.local(
            lean.forall(&[new], lean.arrows(&[falls(new, old)], lean.apply(motive, &[new]))),
        );
        let smaller = lean.local(falls(own, old));
        let binders = [&[old, earlier], &locals[..], &[smaller]].concat();
        let progress = lean.lambda(&binders, advance(lean.apply(earlier, &[own, smaller])));
        Ok(advance(embedding.support("induct", &[ty, order, motive, progress, own])))
    }
}
