//! `auto`: runs the waterfall in rounds of growing effort, steered by the user's hints. Lemmas that
//! one round proves are there for the next.

use crate::proof::{Fact, Proof, Reason, Reduction};
use crate::prover::Prover;
use crate::sequent::{Sequent, disjuncts, name_of};
use crate::waterfall::{Effort, Scheme};
use certes_base::{Build, Hints, Induction, Inspect, Strategy, match_term};
use certes_kernel::{Op, Substitution, Term};
use std::ops::Range;
use std::rc::Rc;

/// The rounds of a full search.
pub(crate) const ROUNDS: Range<u32> = 0..8;

fn work_of(round: u32) -> u64 {
    if round == 0 { 100_000 } else { 250_000 * 4u64.pow(round) }
}

impl Prover<'_> {
    /// Proves the disjuncts of a claim as its hints say.
    pub fn prove_with_hints(&mut self, claim: Term, hints: &Hints) -> Option<Rc<Proof>> {
        if let Strategy::Script(script) = &hints.strategy {
            return self.prove_by_script(claim, &hints.apply, script);
        }
        let goal = Sequent::new(disjuncts(self.theory, claim));
        self.with_instances(&goal, &hints.apply).complete(&goal, |goal| match &hints.strategy {
            Strategy::Induct(induction) => self.prove_by(&goal, induction),
            _ => self.prove_in_rounds(&goal, ROUNDS),
        })
    }

    /// Assumes cited theorems, each at the arguments of a call of its predicate.
    pub fn with_instances(&mut self, goal: &Sequent, calls: &[Term]) -> Reduction {
        let (mut subgoal, mut facts) = (goal.clone(), Vec::new());
        for &call in calls {
            if let Some(fact) = self.citation(call) {
                subgoal = fact
                    .clause(self.theory)
                    .into_iter()
                    .fold(subgoal, |goal, literal| goal.assuming(literal));
                facts.push(fact);
            }
        }
        Reduction { reason: Reason::Hints, facts, subgoals: vec![subgoal.into()] }
    }

    /// None unless the call is of a theorem's predicate. Parameters without arguments stay.
    pub fn citation(&mut self, call: Term) -> Option<Fact> {
        let Op::Call(predicate) = self.theory.op(call) else { return None };
        let (lemma, mut instance) = (self.cited.get(&predicate)?.clone(), Substitution::default());
        let mut pairs =
            self.theory.function(predicate).parameters.iter().zip(self.theory.args(call));
        pairs
            .all(|(&parameter, &arg)| match_term(self.theory, parameter, arg, &mut instance))
            .then_some(Fact::Instance(lemma, instance))
    }

    pub fn prove_in_rounds(&mut self, goal: &Sequent, rounds: Range<u32>) -> Option<Rc<Proof>> {
        self.in_rounds(goal, rounds, |prover, effort| {
            let left = prover.budget.work_left();
            prover
                .within(left / 4 * 3, |prover| prover.prove_whole(goal, effort))
                .or_else(|| prover.solve(goal, effort))
        })
    }

    fn in_rounds(
        &mut self,
        goal: &Sequent,
        rounds: Range<u32>,
        attempt: impl Fn(&mut Self, Effort) -> Option<Rc<Proof>>,
    ) -> Option<Rc<Proof>> {
        self.mark_under_way(&goal.literals);
        let mut recognized = false;
        for round in rounds {
            (self.between_rounds)(round, work_of(round));
            (self.settings.round, self.settings.allowance) = (round, work_of(round));
            self.settings.use_reserve |= round >= 3;
            if round > 0 && !std::mem::replace(&mut recognized, true) {
                self.recognize_numbers(&goal.atoms());
                self.recognize_copies();
            }
            if round == 2 {
                self.invent_auxiliaries();
            }
            if round >= 2 && self.settings.max_inductions.is_none() {
                self.within(work_of(round), |prover| {
                    prover.survey(&goal.atoms(), Effort::new(round, true))
                });
            }
            self.debug(|_| format!("round {round}"));
            let effort = Effort::new(
                (round + 1).min(self.settings.max_inductions.unwrap_or(u32::MAX)),
                round > 0,
            );
            let proof = self.within(work_of(round), |prover| attempt(prover, effort));
            if proof.is_some() || self.budget.is_exhausted() {
                return proof;
            }
        }
        None
    }

    /// `auto` with its first induction chosen by the user.
    pub fn prove_by(&mut self, goal: &Sequent, induction: &Induction) -> Option<Rc<Proof>> {
        self.settings.do_not.clone_from(&induction.do_not);
        self.settings.max_inductions = induction.max_induct.or(self.settings.max_inductions);
        let Some(scheme) = self.requested_scheme(goal, &induction.scheme) else {
            return self.prove_in_rounds(goal, ROUNDS);
        };
        self.in_rounds(goal, ROUNDS, |prover, effort| {
            prover.induct_by(
                goal,
                &scheme,
                Effort { inductions: effort.inductions.saturating_sub(1), ..effort },
            )
        })
    }

    /// None if the request is for no scheme in particular, or fits nothing in the goal.
    pub fn requested_scheme(
        &mut self,
        goal: &Sequent,
        request: &certes_base::Scheme,
    ) -> Option<Scheme> {
        use certes_base::Scheme as Request;
        let named = |prover: &Self, names: &[String]| -> Vec<Term> {
            let variables = prover.theory.variables(&goal.atoms());
            names
                .iter()
                .filter_map(|name| {
                    variables
                        .iter()
                        .copied()
                        .find(|&variable| name_of(prover.theory, variable) == name)
                })
                .collect()
        };
        match request {
            Request::Automatic => None,
            Request::Call(call) => self.scheme_of_call(*call),
            Request::Functional(function) => {
                let mut calls = self.theory.subterms(&goal.atoms());
                calls.retain(|&call| self.theory.callee(call) == Some(*function));
                calls.extend(self.call_by_names(goal, *function));
                calls.into_iter().find_map(|call| self.scheme_of_call(call))
            }
            Request::Variables(names) => {
                let variables = named(self, names);
                let suggested = self.schemes(goal).into_iter().find(|scheme| {
                    variables.iter().all(|variable| scheme.measured.contains(variable))
                });
                suggested.or_else(|| self.scheme_of_variables(&variables, true))
            }
            Request::Structural { variables, product } => {
                let variables = named(self, variables);
                self.scheme_of_variables(&variables, *product)
            }
        }
    }

    /// A function that the goal does not call, on the goal's variables: those with the names of its
    /// parameters, and else the first unused ones of the right types.
    fn call_by_names(&mut self, goal: &Sequent, function: certes_kernel::Function) -> Option<Term> {
        let (mut unused, mut instance) =
            (self.theory.variables(&goal.atoms()), Substitution::default());
        for by_name in [true, false] {
            for &parameter in &self.theory.function(function).parameters {
                let fits = |&variable: &Term| {
                    (!by_name || name_of(self.theory, variable) == name_of(self.theory, parameter))
                        && match_term(self.theory, parameter, variable, &mut instance.clone())
                };
                if let Some(position) = unused.iter().position(fits) {
                    match_term(self.theory, parameter, unused.remove(position), &mut instance);
                }
            }
        }
        let generic = self.theory.generic_call(function);
        self.theory.substitute(generic, &instance).ok()
    }
}
