//! From an inductive invariant to a theorem of the goal: one theorem for each rule, and one
//! induction over the loop. The invariant and the property become functions, so that the steps
//! between those theorems need equality alone.

use crate::model::Model;
use crate::quantified::Quantified;
use crate::refine::Memory;
use crate::system::{Direction, Head, Rule, System, bind};
use crate::terms::define;
use crate::workbench::Workbench;
use certes_base::{Build, Inspect};
use certes_kernel::{
    Bindings, Literal, Rule as Inference, Substitution, Term, Termination, Theorem, Theory,
};

/// The function that holds the conjuncts of an invariant, with the state, the ghosts and the keys as
/// its parameters.
pub const CONJUNCTS: &str = "invariant#conjuncts";

struct Proof<'a> {
    model: &'a Model,
    memory: &'a Memory,
    conjuncts: &'a [Term],
    /// The invariant of the state variables.
    invariant: Term,
    /// The property of the result variables.
    property: Term,
    quantified: Quantified,
}

/// Proves [`System::goal`]. The lemmas that the conjuncts need have been proved.
pub fn certify(
    bench: &mut Workbench,
    model: &Model,
    memory: &Memory,
    conjuncts: &[Term],
) -> Option<Theorem> {
    let (system, theory) = (&model.system, &mut *bench.theory);
    let parameters = [system.tracked(), system.ghosts.clone()].concat();
    let body = theory.and(conjuncts);
    let quantified = Quantified::define(theory, CONJUNCTS, &parameters, &model.words.keys, body)?;
    let results = [&system.results[..], &system.ghosts].concat();
    let property = define(theory, "invariant#property", &results, system.property)?;
    let proof =
        Proof { model, memory, conjuncts, invariant: quantified.formula(), property, quantified };
    let rules = (0..system.rules.len()).map(|rule| proof.rule(bench, rule));
    let rules = rules.collect::<Option<Vec<_>>>()?;
    proof.conclude(bench, rules)
}

fn unfold(theory: &mut Theory, term: Term) -> Option<Theorem> {
    theory.infer(Inference::Unfold(term)).ok()
}

fn instance(theory: &mut Theory, theorem: Theorem, bindings: Bindings) -> Option<Theorem> {
    if bindings.is_empty() {
        return Some(theorem);
    }
    theory.infer(Inference::Instantiate(theorem, bindings.into())).ok()
}

fn derive(bench: &mut Workbench, clause: &[Literal], facts: &[Theorem]) -> Option<Theorem> {
    certes_ground::prove(bench.theory, clause, facts, bench.budget).ok()
}

impl Proof<'_> {
    fn system(&self) -> &System {
        &self.model.system
    }

    fn property_of(&self, theory: &mut Theory, results: &[Term]) -> Term {
        theory.instance(self.property, &bind(&self.system().results, results).into())
    }

    /// `guard && invariant premise ==> head`.
    fn rule(&self, bench: &mut Workbench, position: usize) -> Option<Theorem> {
        let (system, rule) = (self.system(), &self.system().rules[position]);
        let mut clause: Vec<_> = rule.guard.iter().map(|&it| !bench.theory.literal(it)).collect();
        let (tasks, witnesses, mut facts) = match &rule.head {
            Head::Property(results) => {
                let conclusion = self.property_of(bench.theory, results);
                clause.push(bench.theory.literal(conclusion));
                (vec![None], Bindings::new(), vec![unfold(bench.theory, conclusion)?])
            }
            Head::State(next) => {
                let conclusion = system.at(bench.theory, self.invariant, next);
                clause.push(bench.theory.literal(conclusion));
                let (witnesses, facts) = self.quantified.introduce(bench.theory, conclusion)?;
                (self.conjuncts.iter().copied().map(Some).collect(), witnesses, facts)
            }
        };
        let premise =
            rule.premise.as_ref().map(|state| system.at(bench.theory, self.invariant, state));
        clause.extend(premise.map(|premise| !bench.theory.literal(premise)));
        let (mut used_at, at_witnesses) = (Vec::new(), Substitution::from(witnesses.clone()));
        for conjunct in tasks {
            let support = self.memory.supports.get(&(position, conjunct))?;
            let theorem = support.evidence.certify(bench, &self.memory.lemmas)?;
            facts.push(instance(bench.theory, theorem, witnesses.clone())?);
            for hypothesis in &support.hypotheses {
                let keys = bench.theory.substitute_all(&hypothesis.keys, &at_witnesses).ok()?;
                if !used_at.contains(&keys) {
                    facts.extend(self.quantified.eliminate(bench.theory, premise?, &keys)?);
                    used_at.push(keys);
                }
            }
        }
        derive(bench, &clause, &facts)
    }

    fn conclude(&self, bench: &mut Workbench, rules: Vec<Theorem>) -> Option<Theorem> {
        let system = self.system();
        let mut identities = Vec::new();
        for &identity in &system.identities {
            identities.push(derive(bench, &[bench.theory.literal(identity)], &[])?);
        }
        let is_inner = |rule: &Rule| match system.direction {
            Direction::Forward { .. } => !rule.is_start(),
            Direction::Backward => !rule.is_exit(),
        };
        let (mut inner, mut outer) = (identities.clone(), identities);
        for (rule, theorem) in system.rules.iter().zip(rules) {
            let theorem = self.on_calls(bench.theory, rule, theorem)?;
            if is_inner(rule) { inner.push(theorem) } else { outer.push(theorem) }
        }
        let lemma = self.induct(bench, inner)?;
        outer.push(instance(bench.theory, lemma, bind(&system.state, &system.start))?);
        let at_start =
            system.calls.iter().map(|&call| system.at(bench.theory, call, &system.start));
        let at_start: Vec<_> = at_start.collect();
        let conclusion = self.property_of(bench.theory, &at_start);
        outer.push(unfold(bench.theory, conclusion)?);
        derive(bench, &[bench.theory.literal(system.goal)], &outer)
    }

    /// In a backward loop, a rule's result variable stands for the call on its premise.
    fn on_calls(&self, theory: &mut Theory, rule: &Rule, theorem: Theorem) -> Option<Theorem> {
        let system = self.system();
        let (Direction::Backward, Some(premise)) = (&system.direction, &rule.premise) else {
            return Some(theorem);
        };
        let call = system.at(theory, system.calls[0], premise);
        instance(theory, theorem, bind(&system.results, &[call]))
    }

    /// Forward: the invariant gives the property of the loop's result. Backward: the invariant holds
    /// of that result.
    fn induct(&self, bench: &mut Workbench, mut facts: Vec<Theorem>) -> Option<Theorem> {
        let (system, theory) = (self.system(), &mut *bench.theory);
        let mut parts: Vec<_> = system.context.iter().map(|&it| theory.not(it)).collect();
        let steps = system.rules.iter().filter(|rule| rule.is_step());
        let instances: Vec<Bindings> = match &system.direction {
            Direction::Forward { results } => {
                parts.extend([theory.not(self.invariant), self.property_of(theory, results)]);
                steps.map(|rule| bind(&system.state, rule.head.terms())).collect()
            }
            Direction::Backward => {
                parts.push(
                    theory.instance(self.invariant, &bind(&system.results, &system.calls).into()),
                );
                steps.flat_map(|rule| Some(bind(&system.state, rule.premise.as_ref()?))).collect()
            }
        };
        let claim = theory.or(&parts);
        let leader = system.leaders[0];
        let (function, at_leader) = (theory.callee(leader)?, theory.call_instance(leader)?.ok()?);
        let measure = theory.definition(function)?.measure.clone();
        let measure = theory.substitute_all(&measure, &at_leader).ok()?;
        let &Termination::Proved(descent) = &theory.group(function)?.termination else {
            return None;
        };
        facts.push(theory.infer(Inference::Instantiate(descent, at_leader)).ok()?);
        for &call in &system.leaders {
            facts.push(unfold(theory, call)?);
        }
        for &term in &system.rewritten {
            facts.push(bench.normalizer.equation(theory, term)?);
        }
        let mut clause = vec![theory.literal(claim)];
        for bindings in &instances {
            let hypothesis = theory.induction_hypothesis(claim, &measure, bindings).ok()?;
            clause.push(!theory.literal(hypothesis));
        }
        let step = derive(bench, &clause, &facts)?;
        bench.theory.infer(Inference::Induct { claim, measure, instances, step }).ok()
    }
}
