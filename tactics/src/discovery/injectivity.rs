//! Shows that a printer is injective. Induction needs more than that: no output may begin with
//! another, so that what follows it is determined too.

use super::auxiliary::List;
use crate::proof::{Fact, Proof, Reason};
use crate::prover::Prover;
use crate::rules::Triggered;
use crate::sequent::{Sequent, sides};
use crate::waterfall::Effort;
use certes_base::Build;
use certes_kernel::{Bindings, Term};

impl Prover<'_> {
    /// Whether a function has newly been proved injective, two of whose results the goal equates.
    pub(super) fn discover_injectivity(&mut self, goal: &Sequent, effort: Effort) -> bool {
        let assumed = goal.literals.iter().filter(|literal| !literal.is_positive());
        let mut equations: Vec<_> =
            assumed.filter_map(|literal| sides(self.theory, literal.atom())).collect();
        equations.retain(|&(left, right)| {
            self.theory.op(left) == self.theory.op(right)
                && self.theory.args(left).len() == 1
                && self.pattern_at(left).is_some()
        });
        equations.into_iter().any(|(call, _)| self.prefix_free(call, effort).unwrap_or(false))
    }

    /// Proves `f u @ a = f v @ b ==> u = v && a = b`, and says whether that is new.
    fn prefix_free(&mut self, call: Term, effort: Effort) -> Option<bool> {
        let list = List::of(self.theory, self.theory.type_of(call))?;
        let append = self.known_append(list)?;
        let theory = &mut *self.theory;
        let ty = theory.type_of(theory.args(call)[0]);
        let (inputs, rests) =
            (["u", "v"].map(|it| theory.var(it, ty)), ["a", "b"].map(|it| theory.var(it, list.ty)));
        let outputs = inputs.map(|input| theory.rebuild(call, &[input]));
        let wholes = [0, 1].map(|side| theory.rebuild(append, &[outputs[side], rests[side]]));
        let [same_inputs, same_rests, same_outputs, same_wholes] =
            [inputs, rests, outputs, wholes].map(|[left, right]| theory.equal(left, right));
        let both = theory.and(&[same_inputs, same_rests]);
        let clause = [!theory.literal(same_wholes), theory.literal(both)];
        let injective = [!theory.literal(same_outputs), theory.literal(same_inputs)];
        let empty = list.empty(theory);
        let mut new = false;
        self.is_plausible(&clause).then_some(())?;
        self.lemma(&clause, effort, |prover, lemma, renaming| {
            let value = |old| if rests.contains(&old) { empty } else { old };
            let instance: Bindings = renaming.iter().map(|(&it, &old)| (it, value(old))).collect();
            let facts = vec![Fact::Instance(lemma.clone(), instance.into())];
            let goal = Sequent::new(injective.to_vec());
            let lemma = prover.record(Proof::leaf(&goal, Reason::Generalization, facts));
            prover.learned.rules.forwards.add(prover.theory, &lemma, outputs.to_vec(), &injective);
            new = true;
        });
        Some(new)
    }
}
