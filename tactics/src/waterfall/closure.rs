//! Hands a goal to the ground solver, with the instances of lemmas and induction hypotheses that
//! its terms trigger. This is where forward chaining and arithmetic happen, and where a function
//! that stays folded is unrolled once.

use super::{Effort, Step, Verdict};
use crate::limits;
use crate::proof::{Fact, Proof, Reason};
use crate::prover::Prover;
use crate::sequent::{Sequent, atoms};
use crate::simplify::{Simplifier, Terms};
use certes_base::{Build, Inspect};
use certes_kernel::{Op, Term};
use rustc_hash::FxHashSet;
use std::sync::Arc;

const MAX_INSTANCES: usize = 80;
const ROUNDS: usize = 2;
/// Up to this many Peano terms are compared pairwise.
const MAX_PEANO_TERMS: usize = 6;

pub(super) struct Decide;

impl Step for Decide {
    fn apply(&self, prover: &mut Prover, goal: &Sequent, effort: Effort) -> Verdict {
        let facts = prover.decide(goal, effort);
        Verdict::or_pass(facts.map(|facts| Proof::leaf(goal, Reason::Decision, facts)))
    }
}

impl Prover<'_> {
    /// The facts from which the goal follows, if the solver finds that it does.
    pub fn decide(&mut self, goal: &Sequent, effort: Effort) -> Option<Vec<Fact>> {
        let mut simplifier = Simplifier::denying(self, &goal.literals).frozen(effort.is_frozen);
        let mut roots = goal.atoms();
        for (hypothesis, values) in simplifier.prover.hypothesis_instances(goal) {
            let claim = simplifier
                .prover
                .theory
                .instance(hypothesis.inductive.claim, &hypothesis.inductive.at(&values));
            for literal in Sequent::of(simplifier.prover.theory, claim).literals {
                roots.push(simplifier.literal(literal).atom());
            }
            simplifier.facts.push(Fact::Hypothesis(hypothesis, values));
        }
        for call in simplifier.prover.theory.subterms(&goal.atoms()) {
            let folded =
                simplifier.prover.pattern_at(call).is_some_and(|pattern| !pattern.structural);
            if folded
                && simplifier
                    .prover
                    .theory
                    .callee(call)
                    .is_some_and(|callee| !simplifier.prover.context.disabled.contains(&callee))
            {
                roots.extend(simplifier.unfolding(call).map(|body| simplifier.simplify(body)));
            }
        }
        for size in goal.circular_sizes(simplifier.prover.theory) {
            roots.push(simplifier.simplify(size));
        }
        let mut seen = FxHashSet::default();
        for _ in 0..ROUNDS {
            let (mut terms, before) = (Terms::under(simplifier.prover.theory, &roots), seen.len());
            terms.deny(simplifier.prover.theory, &goal.literals);
            for (rule, instance) in simplifier.prover.triggered(&terms) {
                if seen.len() < MAX_INSTANCES
                    && seen.insert((Arc::as_ptr(&rule.lemma), instance.clone()))
                {
                    roots.extend(atoms(&simplifier.forward(&rule, instance)));
                }
            }
            if seen.len() == before {
                break;
            }
        }
        let mut facts = simplifier.facts;
        let terms = Terms::under(self.theory, &roots);
        facts.extend(self.size_facts(&terms));
        facts.extend(self.injectivity_facts(goal));
        self.follows(&goal.literals, &facts, limits::decision(effort.round))
    }

    /// Peano numbers of one size are equal, which matters where they are arguments or compared.
    fn injectivity_facts(&mut self, goal: &Sequent) -> Vec<Fact> {
        let subterms = if self.learned.peano.is_empty() {
            Vec::new()
        } else {
            self.theory.subterms(&goal.atoms())
        };
        let (mut pairs, mut arguments): (Vec<(Term, Term)>, Vec<Term>) = Default::default();
        for &term in &subterms {
            let args = self
                .theory
                .args(term)
                .iter()
                .filter(|&&arg| self.learned.peano.contains_key(&self.theory.type_of(arg)));
            match (self.theory.op(term), &args.copied().collect::<Vec<_>>()[..]) {
                (Op::Equal, &[a, b]) => pairs.push((a, b)),
                (Op::Size, _) => {}
                (_, args) => arguments
                    .extend(args.iter().filter(|arg| !arguments.contains(arg)).collect::<Vec<_>>()),
            }
        }
        if arguments.len() <= MAX_PEANO_TERMS
            && subterms.iter().any(|&term| self.theory.op(term) == Op::Size)
        {
            for (position, &a) in arguments.iter().enumerate() {
                let alike = arguments[..position]
                    .iter()
                    .filter(|&&b| self.theory.type_of(a) == self.theory.type_of(b));
                pairs.extend(alike.map(|&b| (a, b)));
            }
        }
        let mut facts = Vec::new();
        for &(a, b) in &pairs {
            let lemma = self.learned.peano[&self.theory.type_of(a)].clone();
            facts.push(Fact::Instance(lemma.clone(), lemma.at(self.theory, &[a, b])));
        }
        let sizes: Vec<_> =
            pairs.iter().flat_map(|&(a, b)| [a, b]).map(|term| self.theory.size(term)).collect();
        let terms = Terms::under(self.theory, &sizes);
        facts.extend(self.size_facts(&terms));
        facts
    }
}
