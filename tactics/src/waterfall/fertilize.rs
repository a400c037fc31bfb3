//! Uses induction hypotheses at the instances that a goal calls for. An equation that joins the
//! assumptions is then used by the simplifier, which is cross-fertilisation.

use super::{Effort, Step, Verdict};
use crate::proof::{Fact, Reason, Reduction};
use crate::prover::Prover;
use crate::rules::is_trigger;
use crate::sequent::{Hypothesis, Sequent, is_construction, push_disjuncts, sides};
use crate::simplify::{MAX_MATCHES, Simplifier, Terms};
use certes_base::{Build, Inspect, match_term};
use certes_kernel::{Literal, Op, Shape, Substitution, Term, Theory};

const MAX_INSTANCES: usize = 12;

pub(super) struct UseHypotheses;

impl Step for UseHypotheses {
    fn apply(&self, prover: &mut Prover, goal: &Sequent, effort: Effort) -> Verdict {
        let Some(effort) = effort.retry().filter(|_| !effort.steering.skips_fertilization) else {
            return Verdict::Pass;
        };
        let first = effort.retries + 1 == Effort::RETRIES;
        let instances = prover.hypothesis_instances(goal);
        let terms = Terms::under(prover.theory, &goal.atoms());
        let mut simplifier = Simplifier::denying(prover, &goal.literals).frozen(effort.is_frozen);
        let mut subgoal = goal.clone();
        for (hypothesis, values) in instances {
            let theory = &mut *simplifier.prover.theory;
            if !is_plainly_smaller(theory, &hypothesis, &values) {
                continue;
            }
            let claim =
                theory.instance(hypothesis.inductive.claim, &hypothesis.inductive.at(&values));
            let mut clause = Vec::new();
            for literal in Sequent::of(theory, claim).literals {
                let simple = simplifier.literal(literal);
                push_disjuncts(simplifier.prover.theory, simple, &mut clause);
            }
            if let [only] = clause[..]
                && only != Literal::TRUE
                && !is_idle_disequality(simplifier.prover.theory, only, &terms)
                && !subgoal.literals.contains(&!only)
                && simplifier.prover.bears_on(only, goal, first)
            {
                subgoal = subgoal.assuming(only);
                simplifier.facts.push(Fact::Hypothesis(hypothesis, values));
            }
        }
        if subgoal.literals == goal.literals {
            return Verdict::Pass;
        }
        let reduction = Reduction {
            reason: Reason::Hypotheses,
            facts: simplifier.facts,
            subgoals: vec![subgoal.into()],
        };
        prover.commit(goal, reduction, effort)
    }
}

/// That two structures differ says little, unless the goal compares them.
fn is_idle_disequality(theory: &Theory, fact: Literal, goal: &Terms) -> bool {
    let compares_data = sides(theory, fact.atom())
        .is_some_and(|(side, _)| matches!(theory.shape(theory.type_of(side)), Shape::Data(..)));
    !fact.is_positive() && compares_data && !goal.headed(Op::Equal).contains(&fact.atom())
}

fn is_part(theory: &Theory, part: Term, whole: Term) -> bool {
    is_construction(theory, whole)
        && theory.args(whole).iter().any(|&arg| arg == part || is_part(theory, part, arg))
}

/// Whether the measure falls by the shape of the values alone.
fn is_plainly_smaller(theory: &Theory, hypothesis: &Hypothesis, values: &[Term]) -> bool {
    first_change(theory, hypothesis, values).is_some_and(|(component, changed)| {
        let by_size = theory.subterms(&[component]).into_iter().all(|part| match theory.op(part) {
            Op::Variable(_) => matches!(theory.shape(theory.type_of(part)), Shape::Data(..)),
            op => matches!(op, Op::Size | Op::Add),
        });
        by_size && changed.into_iter().all(|(new, old)| is_part(theory, new, old))
    })
}

/// The first component of the measure whose variables change, with their new and old values.
fn first_change(
    theory: &Theory,
    hypothesis: &Hypothesis,
    values: &[Term],
) -> Option<(Term, Vec<(Term, Term)>)> {
    hypothesis.inductive.measure.iter().find_map(|&component| {
        let pairs =
            hypothesis.inductive.variables.iter().zip(values.iter().zip(&hypothesis.current));
        let changed = pairs
            .filter(|&(&variable, (new, old))| new != old && theory.occurs(variable, component));
        let changed: Vec<_> = changed.map(|(_, (&new, &old))| (new, old)).collect();
        (!changed.is_empty()).then_some((component, changed))
    })
}

impl Prover<'_> {
    /// Whether a fact would rewrite a term of the goal, or say something of its calls alone. With
    /// `backwards`, an equation may also end in a term of the goal.
    fn bears_on(&mut self, fact: Literal, goal: &Sequent, backwards: bool) -> bool {
        let present = self.theory.subterms(&goal.atoms());
        match self.oriented(fact.atom()).filter(|_| fact.is_positive()) {
            Some((from, to)) => {
                present.contains(&from)
                    || (backwards && is_trigger(self.theory, to) && present.contains(&to))
            }
            None => {
                backwards
                    || self
                        .theory
                        .subterms(&[fact.atom()])
                        .into_iter()
                        .all(|term| !is_trigger(self.theory, term) || present.contains(&term))
            }
        }
    }

    /// The instances under which calls of an induction hypothesis are calls of the goal. A variable
    /// that no match binds keeps its current value.
    pub(super) fn hypothesis_instances(&mut self, goal: &Sequent) -> Vec<(Hypothesis, Vec<Term>)> {
        let mut found = Vec::new();
        for hypothesis in &goal.hypotheses {
            let terms = Terms::under(self.theory, &goal.atoms());
            let inductive = &hypothesis.inductive;
            let mut patterns = self.theory.subterms(&[inductive.claim]);
            patterns.retain(|&pattern| is_trigger(self.theory, pattern));
            patterns.sort_by_cached_key(|&pattern| std::cmp::Reverse(self.weight(pattern)));
            let mut seeds = premise_matches(self.theory, inductive.claim, goal);
            let theory = &*self.theory;
            let measured = theory.variables(&inductive.measure);
            for &pattern in &patterns {
                if measured.iter().any(|&variable| theory.occurs(variable, pattern)) {
                    seeds.extend(terms.matches(
                        theory,
                        &[pattern],
                        Substitution::default(),
                        MAX_MATCHES,
                    ));
                }
            }
            let mut instances: Vec<Vec<Term>> = Vec::new();
            for seed in seeds {
                for instance in completions(theory, &terms, &patterns, seed) {
                    let pairs = inductive.variables.iter().zip(&hypothesis.current);
                    let values: Vec<_> = pairs
                        .map(|(variable, current)| *instance.terms.get(variable).unwrap_or(current))
                        .collect();
                    let same_types = instance
                        .types
                        .iter()
                        .all(|(&variable, &ty)| *theory.shape(ty) == Shape::Variable(variable));
                    if same_types
                        && may_be_smaller(theory, hypothesis, &values)
                        && !instances.contains(&values)
                    {
                        instances.push(values);
                    }
                }
            }
            instances.truncate(MAX_INSTANCES);
            found.extend(instances.into_iter().map(|values| (hypothesis.clone(), values)));
        }
        found
    }
}

/// The instances under which an equation that the claim assumes is one that the goal assumes.
fn premise_matches(theory: &Theory, claim: Term, goal: &Sequent) -> Vec<Substitution> {
    let equations = |clause: &[Literal]| -> Vec<_> {
        let assumed = clause.iter().filter(|literal| !literal.is_positive());
        assumed.filter_map(|literal| sides(theory, literal.atom())).collect()
    };
    let (assumed, mut found) = (equations(&goal.literals), Vec::new());
    for (left, right) in equations(&Sequent::of(theory, claim).literals) {
        for (a, b) in assumed.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
            let mut instance = Substitution::default();
            if is_trigger(theory, left)
                && (is_trigger(theory, right) || is_construction(theory, right))
                && match_term(theory, left, a, &mut instance)
                && match_term(theory, right, b, &mut instance)
            {
                found.push(instance);
            }
        }
    }
    found
}

/// Binds further variables by matching further patterns, where there are such matches.
fn completions(
    theory: &Theory,
    terms: &Terms,
    patterns: &[Term],
    first: Substitution,
) -> Vec<Substitution> {
    let mut instances = vec![first];
    for &pattern in patterns {
        let extend = |instance: Substitution| {
            let mut extended = terms.matches(theory, &[pattern], instance.clone(), MAX_MATCHES);
            extended.retain(|it| it.terms.len() > instance.terms.len());
            extended.truncate(3);
            if extended.is_empty() { vec![instance] } else { extended }
        };
        instances = instances.into_iter().flat_map(extend).take(MAX_INSTANCES).collect();
    }
    instances
}

/// Whether the first component of the measure that changes has a chance of falling.
fn may_be_smaller(theory: &Theory, hypothesis: &Hypothesis, values: &[Term]) -> bool {
    first_change(theory, hypothesis, values).is_some_and(|(_, changed)| {
        changed.into_iter().any(|(new, old)| {
            let unrelated = theory.is_variable(new) && !theory.occurs(new, old);
            !is_part(theory, old, new) && !unrelated && !theory.is_variable(old)
                || theory.type_of(old).is_numeric()
        })
    })
}
