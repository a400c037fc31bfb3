//! An obligation about finite maps: the library's lemmas take the place of its definitions.

use super::{Answer, Evidence, InstanceId, Lemmas, Query, normal_literal, values};
use crate::finite_maps::{Depth, Laws, small_model};
use crate::terms::recursive_calls;
use crate::workbench::Workbench;
use certes_ground::Failure;
use certes_kernel::{Literal, Term};

/// Why a clause holds, if the lemmas about finite maps are enough.
pub fn by_laws(bench: &mut Workbench, lemmas: &mut Lemmas, clause: &[Literal]) -> Option<Evidence> {
    let normal: Vec<_> = clause.iter().map(|&literal| normal_literal(bench, literal)).collect();
    let (mut query, laws, _) = Query::with_laws(bench, lemmas, clause, normal);
    let depths = [Depth::Steps, Depth::Bounds, Depth::Pairs, Depth::Triples];
    query.solve_deeper(bench, lemmas, &mut laws?, &depths, u64::MAX).ok()
}

impl<'a> Query<'a> {
    /// A query with the lemmas that take the calls on finite maps apart, if there are such calls.
    /// Also gives the other recursive calls, which it has unfolded.
    pub(super) fn with_laws(
        bench: &mut Workbench,
        lemmas: &mut Lemmas,
        clause: &'a [Literal],
        normal: Vec<Literal>,
    ) -> (Self, Option<Laws>, Vec<Term>) {
        let atoms: Vec<_> = normal.iter().map(|literal| literal.atom()).collect();
        let (mut laws, mut calls) =
            (Laws::of(bench, &atoms), recursive_calls(bench.theory, &atoms));
        let steps = laws.as_mut().map(|laws| laws.deepen(bench, lemmas, Depth::Steps));
        calls.retain(|&call| laws.as_ref().is_none_or(|laws| !laws.covers(bench.theory, call)));
        let mut query = Self::new(bench, clause, normal, &calls);
        query.add_laws(bench, lemmas, &steps.unwrap_or_default());
        (query, laws, calls)
    }

    /// None if the ground solver gives up, as it may on products.
    pub(super) fn ask_of_maps(
        &mut self,
        bench: &mut Workbench,
        lemmas: &mut Lemmas,
        mut laws: Laws,
        variables: &[Term],
        work: u64,
    ) -> Option<Answer> {
        // There are many more facts than in other obligations, most of them idle.
        let work = work.saturating_mul(1 + laws.facts.len() as u64 / 16);
        match self.solve_deeper(bench, lemmas, &mut laws, &[Depth::Steps], work) {
            Ok(evidence) => return Some(Answer::Holds(evidence)),
            Err(Open::GaveUp) => return None,
            Err(Open::Satisfiable) => {}
        }
        let budget = bench.budget;
        let model = budget
            .limited(work, || small_model(bench, lemmas, laws.clone(), &self.normal, variables));
        if let Some(values) = model.filter(|it| values::falsify(bench, self.clause, variables, it))
        {
            return Some(Answer::Fails(values));
        }
        let deeper =
            self.solve_deeper(bench, lemmas, &mut laws, &[Depth::Bounds, Depth::Pairs], work);
        Some(deeper.map_or(Answer::Undecided, Answer::Holds))
    }

    fn add_laws(&mut self, bench: &mut Workbench, lemmas: &Lemmas, instances: &[InstanceId]) {
        for &instance in instances {
            self.add_lemma(bench, lemmas, instance);
            self.add_normal_form(bench, lemmas.formula(instance));
        }
    }

    fn solve_deeper(
        &mut self,
        bench: &mut Workbench,
        lemmas: &mut Lemmas,
        laws: &mut Laws,
        depths: &[Depth],
        work: u64,
    ) -> Result<Evidence, Open> {
        for &depth in depths {
            let instances = laws.deepen(bench, lemmas, depth);
            if instances.is_empty() && depth != Depth::Steps {
                continue;
            }
            self.add_laws(bench, lemmas, &instances);
            match bench.budget.limited(work, || self.solver.solve(bench.theory, &[], bench.budget))
            {
                Ok(refutation) => return Ok(self.evidence(&refutation)),
                Err(Failure::Satisfiable(_)) => {}
                Err(_) => return Err(Open::GaveUp),
            }
        }
        Err(Open::Satisfiable)
    }
}

enum Open {
    Satisfiable,
    GaveUp,
}
