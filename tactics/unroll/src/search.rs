//! The unrolling loop: solve with the unexpanded calls blocked, and expand those in the core.

use crate::calls::{CallId, Calls};
use crate::conditions::Conditions;
use crate::facts::{Fact, Origin, transport};
use crate::functions::{Instance, Refinement, is_closure};
use crate::lemmas::Instantiator;
use crate::model::{self, Valuation};
use crate::simplify::Simplifier;
use crate::solvers::{Answer, Solvers};
use crate::{Decider, Means, Options, Result, Stop, Unrolled};
use certes_base::{Budget, Build, Inspect, Model, with_fuel};
use certes_kernel::{Literal, Op, Rule, Term, Theorem, Theory};
use std::collections::VecDeque;

/// A chain of calls is followed this fraction of its depth ahead of the solver. The checks on the
/// way to a depth then cost a constant multiple of the last one.
const LOOKAHEAD_DIVISOR: usize = 4;
/// The oldest blocked call is expanded once in so many rounds, so that none waits for ever.
const FAIRNESS_PERIOD: usize = 4;
/// How often instances of lemmas may trigger further instances.
const LEMMA_GENERATIONS: usize = 2;
const MAX_REFINEMENTS: usize = 20;
const TRIAL_FUEL: u64 = 400_000;

struct Search<'a> {
    theory: &'a mut Theory,
    claim: Term,
    /// The claim, simplified.
    goal: Term,
    options: &'a Options,
    budget: &'a Budget,
    simplifier: Simplifier<'a>,
    facts: Vec<Fact>,
    calls: Calls,
    conditions: Conditions,
    solvers: Solvers,
    lemmas: Instantiator,
    refinement: Refinement,
    refinements: usize,
    steps: u32,
    /// How many facts and redexes the lemmas have been matched against.
    matched: (usize, usize),
}

pub fn run(
    theory: &mut Theory,
    claim: Term,
    options: &Options,
    means: Means,
    budget: &Budget,
) -> Result<(Unrolled, Decider)> {
    let mut search = start(theory, claim, options, budget)?;
    search.solvers.means = means;
    Ok((search.run()?, search.solvers.decider))
}

/// A proof from the ground solver alone, with no call expanded that simplification leaves.
pub fn prove_folded(
    theory: &mut Theory,
    claim: Term,
    options: &Options,
    budget: &Budget,
) -> Result<Option<Theorem>> {
    let mut search = start(theory, claim, options, budget)?;
    search.instantiate_lemmas()?;
    let is_refuted = search.solvers.refutes_alone(search.theory, &search.facts, budget);
    is_refuted.then(|| search.conclude()).transpose()
}

fn start<'a>(
    theory: &'a mut Theory,
    claim: Term,
    options: &'a Options,
    budget: &'a Budget,
) -> Result<Search<'a>> {
    let mut simplifier = Simplifier::new(&options.disabled, budget);
    // Without definitions to open, simplification would only lengthen the proof.
    let has_calls =
        theory.subterms(&[claim]).iter().any(|&term| matches!(theory.op(term), Op::Call(_)));
    let is_plain = !has_calls && options.facts.is_empty() && options.lemmas.is_empty();
    let goal = if is_plain { claim } else { simplifier.simplify(theory, claim)? };
    let mut search = Search {
        solvers: Solvers::new(theory, theory.literal(goal), options.route),
        lemmas: Instantiator::new(theory, goal, &options.lemmas, &options.disabled, budget)?,
        theory,
        claim,
        goal,
        options,
        budget,
        simplifier,
        facts: Vec::new(),
        calls: Calls::default(),
        conditions: Conditions::default(),
        refinement: Refinement::default(),
        refinements: 0,
        steps: 0,
        matched: (0, 0),
    };
    search.reach(goal);
    for &theorem in &options.facts {
        let fact = Fact::from_theorem(search.theory, &mut search.simplifier, theorem)?;
        search.add_reached(fact);
    }
    Ok(search)
}

impl Search<'_> {
    fn run(&mut self) -> Result<Unrolled> {
        let (mut rounds, mut next_attempt) = (0, 0);
        loop {
            self.instantiate_lemmas()?;
            let core = match self.check(&self.calls.assumptions())? {
                Answer::Unsatisfiable(core) if core.is_empty() => {
                    return self.conclude().map(Unrolled::Proved);
                }
                Answer::Unsatisfiable(core) => core,
                Answer::Satisfiable => match self.counterexample()? {
                    Some(model) => return Ok(Unrolled::Model(model)),
                    None => continue,
                },
                Answer::Unknown(reason) => return Err(Stop::Undecided(reason)),
            };
            rounds += 1;
            let batch = self.choose(&core, rounds);
            if batch.is_empty() || self.facts.len() >= next_attempt {
                next_attempt = self.facts.len() + self.facts.len() / LOOKAHEAD_DIVISOR;
                if let Some(answer) = self.attempt_unblocked()? {
                    return Ok(answer);
                }
            }
            if batch.is_empty() {
                return Ok(Unrolled::Bounded(self.steps));
            }
            self.expand_batch(batch)?;
        }
    }

    fn check(&mut self, assumptions: &[Literal]) -> Result<Answer> {
        self.solvers.check(self.theory, &self.facts, assumptions, self.budget)
    }

    /// A core need not be empty when it could be, so the formula is also tried with no call blocked.
    /// A model of that guesses the values of calls, but its variables may be right all the same.
    fn attempt_unblocked(&mut self) -> Result<Option<Unrolled>> {
        Ok(match self.check(&[])? {
            Answer::Unsatisfiable(_) => Some(Unrolled::Proved(self.conclude()?)),
            Answer::Satisfiable => {
                let model =
                    self.model().ok().filter(|model| self.evaluate(model) == Some(Term::FALSE));
                model.map(Unrolled::Model)
            }
            Answer::Unknown(_) => None,
        })
    }

    /// The calls of the core and those that are certain to be in a later one.
    fn choose(&self, core: &[Literal], rounds: usize) -> Vec<CallId> {
        let mut batch: Vec<_> =
            core.iter().filter_map(|&literal| self.calls.blocked_by(literal)).collect();
        batch.extend(self.calls.blocked().filter(|&id| self.calls[id].is_certain));
        batch
            .extend(self.calls.blocked().next().filter(|_| rounds.is_multiple_of(FAIRNESS_PERIOD)));
        batch.sort_unstable();
        batch.dedup();
        batch.retain(|&id| self.may_expand(id));
        batch
    }

    fn is_recursive(&self, id: CallId) -> bool {
        self.theory
            .callee(self.calls[id].term)
            .is_some_and(|callee| self.theory.is_recursive(callee))
    }

    fn may_expand(&self, id: CallId) -> bool {
        self.steps < self.options.steps || !self.is_recursive(id)
    }

    fn expand_batch(&mut self, batch: Vec<CallId>) -> Result<()> {
        let mut ahead = Vec::new();
        for id in batch {
            ahead.push((self.calls[id].depth / LOOKAHEAD_DIVISOR, self.expand(id)?));
        }
        for (count, subcalls) in ahead {
            let mut queue = VecDeque::from(subcalls);
            for _ in 0..count {
                let Some(id) = queue.pop_front() else { break };
                queue.extend(self.expand(id)?);
            }
        }
        Ok(())
    }

    /// Tells the solver what a call equals, and returns the calls that this brings in.
    fn expand(&mut self, id: CallId) -> Result<Vec<CallId>> {
        if !self.may_expand(id) {
            return Ok(Vec::new());
        }
        self.steps += u32::from(self.is_recursive(id));
        let unfolding = self.theory.infer(Rule::Unfold(self.calls[id].term))?;
        let body = self.theory.args(self.theory.clause(unfolding)[0].atom())[1];
        let body = self.simplifier.simplify(self.theory, body)?;
        self.facts.push(Fact::from_theorem(self.theory, &mut self.simplifier, unfolding)?);
        self.calls.unblock(id, body);
        for (atom, carried) in self.conditions.carry(self.theory, self.calls[id].term, body) {
            let carried = self.simplifier.simplify(self.theory, carried)?;
            self.conditions.watch(self.theory, &self.simplifier, &mut self.calls, carried);
            let equivalence = self.theory.equal(atom, carried);
            let clause = vec![self.theory.literal(equivalence)];
            self.facts.push(Fact { clause, origin: Origin::Consequence(unfolding) });
        }
        Ok(self.calls.add_template(
            self.theory,
            &self.simplifier,
            (Some(id), body),
            &mut self.facts,
        ))
    }

    fn reach(&mut self, formula: Term) {
        self.conditions.watch(self.theory, &self.simplifier, &mut self.calls, formula);
        self.calls.add_template(self.theory, &self.simplifier, (None, formula), &mut self.facts);
    }

    fn add_reached(&mut self, fact: Fact) {
        let formula = self.theory.disjunction(&fact.clause);
        self.facts.push(fact);
        self.reach(formula);
    }

    /// Instances are true whatever their calls come to, so those calls block no model.
    fn instantiate_lemmas(&mut self) -> Result<()> {
        for generation in 0..=LEMMA_GENERATIONS {
            let seen = std::mem::replace(
                &mut self.matched,
                (self.facts.len(), self.simplifier.redexes.len()),
            );
            if generation == LEMMA_GENERATIONS {
                break;
            }
            let mut roots: Vec<_> = self.facts[seen.0..].iter().flat_map(Fact::atoms).collect();
            roots.extend(self.simplifier.redexes[seen.1..].iter().chain([&self.goal]));
            for instance in self.lemmas.instances(self.theory, roots, self.budget)? {
                self.facts.push(Fact::from_theorem(self.theory, &mut self.simplifier, instance)?);
            }
        }
        Ok(())
    }

    fn model(&mut self) -> Result<Model> {
        let valuation: Valuation = self.solvers.valuation(self.theory, self.budget)?;
        model::read(
            self.theory,
            valuation,
            [self.claim, self.goal],
            &self.calls,
            self.options.finite_sorts,
        )
    }

    /// The claim at a model's values, as far as a little evaluation takes it.
    fn evaluate(&mut self, model: &Model) -> Option<Term> {
        let term = self.theory.substitute(self.claim, &model.values).ok()?;
        let compute = Rule::Compute { term, equations: Vec::new() };
        let theorem = with_fuel(self.theory, TRIAL_FUEL, |theory| theory.infer(compute)).ok()?;
        Some(self.theory.args(self.theory.clause(theorem)[0].atom())[1])
    }

    /// The solver's model, unless it may be wrong about functions and has been told more of them.
    fn counterexample(&mut self) -> Result<Option<Model>> {
        let model = self.model()?;
        let roots: Vec<_> = self.facts.iter().flat_map(Fact::atoms).chain([self.goal]).collect();
        let terms = self.theory.subterms(&roots);
        let is_inexact = |&term: &Term| match (self.theory.op(term), self.theory.args(term)) {
            (Op::Call(callee), _) if self.options.disabled.contains(&callee) => true,
            (Op::Size, _) => true,
            (Op::Apply, &[_, argument]) => crate::functions::is_function(self.theory, argument),
            (Op::Select(..) | Op::Test(_) | Op::Apply, _) => false,
            (_, arguments) => arguments
                .iter()
                .any(|&argument| crate::functions::is_function(self.theory, argument)),
        };
        if !terms.iter().any(|term| is_inexact(term) || is_closure(self.theory, *term)) {
            return Ok(Some(model));
        }
        match self.evaluate(&model) {
            Some(Term::FALSE) => Ok(Some(model)),
            _ if self.refine(&terms)? => Ok(None),
            Some(Term::TRUE) => Err(Stop::Spurious),
            _ => Ok(Some(model)),
        }
    }

    fn refine(&mut self, terms: &[Term]) -> Result<bool> {
        self.refinements += 1;
        if self.refinements > MAX_REFINEMENTS {
            return Ok(false);
        }
        self.refinement.has_quantifiers =
            certes_base::quantifiers::occur_in(self.theory, &[self.claim]);
        let mut met = match self.refinement.has_quantifiers {
            true => Vec::new(),
            false => self.solvers.valuation(self.theory, self.budget)?.differences(self.theory),
        };
        met.extend(&self.simplifier.redexes);
        let instances = self.refinement.instances(self.theory, terms, &met);
        for &instance in &instances {
            let fact = match instance {
                Instance::Application(term) => {
                    Fact::from_simplification(self.theory, &mut self.simplifier, term)?
                }
                Instance::Extensionality(left, right) => {
                    let theorem = self.theory.infer(Rule::Extensionality(left, right))?;
                    Fact::from_theorem(self.theory, &mut self.simplifier, theorem)?
                }
            };
            self.add_reached(fact);
        }
        Ok(!instances.is_empty())
    }

    fn conclude(&mut self) -> Result<Theorem> {
        let theorem =
            self.solvers.prove(self.theory, &self.facts, &mut self.simplifier, self.budget)?;
        self.restore(theorem)
    }

    /// From the simplified claim to the claim.
    fn restore(&mut self, theorem: Theorem) -> Result<Theorem> {
        if self.goal == self.claim {
            return Ok(theorem);
        }
        let clause = vec![self.theory.literal(self.claim)];
        transport(self.theory, &mut self.simplifier, &[self.claim], theorem, clause)
    }
}
