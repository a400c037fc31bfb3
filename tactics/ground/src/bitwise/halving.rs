//! Induction on the binary digits of all variables at once. It proves the identities that hold bit
//! by bit, such as `a land (b lor c) = (a land b) lor (a land c)`, with no bounds on the variables.

use super::{BitLaws, callee, calls_in, unfoldings};
use crate::{Decided, decide_by_digits};
use certes_base::{Budget, Build, Inspect, replace};
use certes_kernel::{Bindings, Literal, Op, Rule, Term, Theorem, Theory, Type};
use rustc_hash::{FxHashMap, FxHashSet};

/// The solver takes cases on the last bit of each variable, and on where each call ends.
const MAX_VARIABLES: usize = 6;
const MAX_CALLS: usize = 24;

impl BitLaws {
    /// Proves a clause with bit operations on its digits, or else by induction on them. Each way gets
    /// so much work.
    pub fn decide(
        &mut self,
        theory: &mut Theory,
        clause: &[Literal],
        work: u64,
        budget: &Budget,
    ) -> Option<Theorem> {
        let atoms: Vec<_> = clause.iter().map(|literal| literal.atom()).collect();
        if calls_in(theory, &atoms).is_empty() {
            return None;
        }
        let claim = theory.disjunction(clause);
        match budget.limited(work, || decide_by_digits(theory, claim, &mut |_, _| None, budget)) {
            Ok(Decided::Proved(theorem)) => Some(theorem),
            _ => budget.limited(work, || self.prove_by_halving(theory, claim, budget)),
        }
    }

    /// Proves a formula with bit operations from its instance at the halves of its integers. A field,
    /// or a call of another function, counts as a variable.
    pub fn prove_by_halving(
        &mut self,
        theory: &mut Theory,
        formula: Term,
        budget: &Budget,
    ) -> Option<Theorem> {
        if calls_in(theory, &[formula]).is_empty() {
            return None;
        }
        let (mut variables, mut meanings) = (FxHashMap::default(), Bindings::new());
        for term in foreign_terms(theory, formula) {
            let variable = theory.var(&format!("|part {}", meanings.len()), theory.type_of(term));
            variables.insert(term, variable);
            meanings.insert(variable, term);
        }
        let general = replace(theory, formula, &mut variables);
        let theorem = self.induct(theory, general, budget)?;
        theory.infer(Rule::Instantiate(theorem, meanings.into())).ok()
    }

    fn induct(&mut self, theory: &mut Theory, claim: Term, budget: &Budget) -> Option<Theorem> {
        let (calls, mut variables) = (calls_in(theory, &[claim]), theory.variables(&[claim]));
        variables.retain(|&variable| theory.type_of(variable) == Type::INT);
        if !(1..=MAX_CALLS).contains(&calls.len()) || variables.len() > MAX_VARIABLES {
            return None;
        }
        let [zero, two] = [0, 2].map(|value| theory.int(value));
        let (mut halves, mut magnitudes) = (Bindings::new(), vec![zero, zero]);
        for variable in variables {
            halves.insert(variable, theory.arithmetic_term(Op::Divide, &[variable, two]));
            let (is_negative, negated) =
                (theory.less(variable, zero), theory.arithmetic_term(Op::Negate, &[variable]));
            magnitudes.push(theory.ite(is_negative, negated, variable));
        }
        let measure = vec![theory.arithmetic_term(Op::Add, &magnitudes)];
        let hypothesis = theory.induction_hypothesis(claim, &measure, &halves).ok()?;
        let mut facts = unfoldings(theory, &[claim]);
        for call in calls {
            facts.push(self.halving(theory, call, budget)?);
        }
        let clause = [theory.literal(claim), !theory.literal(hypothesis)];
        let step = crate::prove(theory, &clause, &facts, budget).ok()?;
        theory.infer(Rule::Induct { claim, measure, instances: vec![halves], step }).ok()
    }
}

/// The outermost parts of a formula that are neither logic, arithmetic nor bit operations.
fn foreign_terms(theory: &Theory, formula: Term) -> Vec<Term> {
    let (mut found, mut pending, mut seen) = (Vec::new(), vec![formula], FxHashSet::default());
    while let Some(term) = pending.pop() {
        let is_plain = |&part: &Term| matches!(theory.type_of(part), Type::INT | Type::BOOL);
        let is_call = matches!(theory.op(term), Op::Call(_));
        if !seen.insert(term) {
            continue;
        } else if theory.args(term).iter().all(is_plain)
            && is_call == callee(theory, term).is_some()
        {
            pending.extend(theory.args(term));
        } else {
            found.push(term);
        }
    }
    found
}
