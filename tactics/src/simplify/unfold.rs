//! Symbolic execution. A recursive function is unfolded only once the conditions that steer its
//! recursion are settled, so that unfolding comes to an end.

use super::Simplifier;
use crate::prover::Prover;
use crate::recursion::Pattern;
use crate::sequent::{is_construction, sides};
use certes_base::{Inspect, is_value, with_fuel, words};
use certes_kernel::{Op, Rule, Term, Theorem};

const EVALUATION_FUEL: u64 = 400_000;

/// Where the body of a call leads.
enum Path {
    /// This condition is not settled.
    Blocked(Term),
    /// To these recursive calls, not yet simplified.
    Open(Vec<Term>),
}

impl Prover<'_> {
    /// What the kernel makes of a closed term with so much fuel, and the equation that says so.
    pub fn computed(&mut self, term: Term, fuel: u64) -> Option<(Term, Theorem)> {
        if !self.theory.is_closed(term) {
            return None;
        }
        let (computed, spent) = with_fuel(self.theory, fuel, |theory| {
            let before = theory.fuel();
            (theory.infer(Rule::Compute { term, equations: Vec::new() }), before - theory.fuel())
        });
        // A result that has been paid for is kept, even where that was the last of the work.
        let _ = self.budget.spend(spent / 2);
        let theorem = computed.ok()?;
        Some((sides(self.theory, self.theory.clause(theorem)[0].atom())?.1, theorem))
    }
}

impl Simplifier<'_, '_> {
    /// The value of a closed term.
    pub(super) fn evaluate(&mut self, term: Term) -> Option<Term> {
        let prover = &mut *self.prover;
        if !prover.theory.is_closed(term) || is_value(prover.theory, term) {
            return None;
        }
        if !prover.caches.normal_forms.contains_key(&term) {
            let result = prover.computed(term, EVALUATION_FUEL);
            let result = result.filter(|&(value, _)| is_value(prover.theory, value));
            prover.caches.normal_forms.insert(term, result);
        }
        let (value, theorem) = prover.caches.normal_forms[&term]?;
        self.note(theorem);
        Some(value)
    }

    pub(super) fn call(&mut self, call: Term) -> Option<Term> {
        let function = self.prover.theory.callee(call)?;
        if let Some(rewritten) = self.rewrite(call) {
            return Some(rewritten);
        }
        if !self.prover.context.disabled.contains(&function)
            && let Some(result) = self.bit_law(call)
        {
            return Some(self.proceed(result));
        }
        let open = !self.prover.context.disabled.contains(&function)
            && words::of_function(self.prover.theory, function).is_none()
            && self
                .prover
                .pattern(function)
                .is_none_or(|pattern| !self.is_frozen && self.should_unfold(call, &pattern));
        let body = if open { self.unfolding(call) } else { None };
        Some(body.map_or(call, |body| self.proceed(body)))
    }

    /// A bit operation on integers as arithmetic, as far as the last bits of an operand are known.
    fn bit_law(&mut self, call: Term) -> Option<Term> {
        let prover = &mut *self.prover;
        let (result, theorem) =
            prover.caches.bit_laws.rewrite(prover.theory, call, prover.budget)?;
        self.note(theorem);
        Some(result)
    }

    /// One step of computation, noted as a fact.
    pub fn unfolding(&mut self, term: Term) -> Option<Term> {
        let (reduct, theorem) = self.step(term)?;
        self.note(theorem);
        Some(reduct)
    }

    fn step(&mut self, term: Term) -> Option<(Term, Theorem)> {
        let prover = &mut *self.prover;
        if !prover.caches.unfoldings.contains_key(&term) {
            let before = prover.theory.fuel();
            let step = prover.theory.infer(Rule::Unfold(term)).ok().and_then(|theorem| {
                Some((sides(prover.theory, prover.theory.clause(theorem)[0].atom())?.1, theorem))
            });
            prover.caches.unfoldings.insert(term, step);
            prover.budget.spend((before - prover.theory.fuel()) / 2).ok()?;
        }
        prover.caches.unfoldings[&term]
    }

    fn should_unfold(&mut self, call: Term, pattern: &Pattern) -> bool {
        let Some(Path::Open(calls)) = self.path(call, pattern) else { return false };
        let theory = &*self.prover.theory;
        let mut args = theory.args(call).iter();
        let built = match &pattern.measured[..] {
            [] => args.any(|&arg| is_construction(theory, arg)),
            measured => measured.iter().all(|&position| {
                let arg = theory.args(call)[position];
                is_construction(theory, arg)
                    || theory.number(arg).is_some()
                    || self.context.constructor(arg).is_some()
            }),
        };
        if pattern.structural || calls.is_empty() || built {
            return true;
        } else if self.speculating {
            return false;
        }
        // Otherwise the recursion could go on as far as the hypotheses reach. A step is worth
        // taking when it leads to a call that the goal already has.
        self.speculating = true;
        let cache = self.cache.clone();
        let familiar = calls.into_iter().any(|next| {
            let mut args = self.prover.theory.arguments(next);
            args.iter_mut().for_each(|arg| *arg = self.simplify(*arg));
            let theory = &*self.prover.theory;
            let agree = |others: &[Term]| {
                let mut measured = pattern.measured.iter();
                others == &args[..]
                    || (!pattern.measured.is_empty()
                        && measured.all(|&at| at < args.len() && others.get(at) == args.get(at)))
            };
            self.terms.headed(theory.op(next)).iter().any(|&other| agree(theory.args(other)))
        });
        (self.speculating, self.cache) = (false, cache);
        familiar
    }

    /// The unsettled condition that keeps a call folded.
    pub fn blocker(&mut self, call: Term) -> Option<Term> {
        let pattern = self.prover.pattern_at(call)?;
        match self.path(call, &pattern)? {
            Path::Blocked(condition) => Some(condition),
            Path::Open(_) => None,
        }
    }

    fn path(&mut self, call: Term, pattern: &Pattern) -> Option<Path> {
        let (body, _) = self.step(call)?;
        let mut calls = Vec::new();
        Some(match self.follow(pattern, pattern.body, body, &mut calls, &mut Vec::new()) {
            Ok(()) => Path::Open(calls),
            Err(condition) => Path::Blocked(condition),
        })
    }

    /// Walks a definition and its instance side by side, down to the recursive calls.
    fn follow(
        &mut self,
        pattern: &Pattern,
        general: Term,
        instance: Term,
        calls: &mut Vec<Term>,
        seen: &mut Vec<Term>,
    ) -> Result<(), Term> {
        if !pattern.recursive.contains(&general) || seen.contains(&general) {
            return Ok(());
        }
        seen.push(general);
        let theory = &*self.prover.theory;
        let (op, generals, instances) =
            (theory.op(general), theory.arguments(general), theory.arguments(instance));
        if matches!(op, Op::Call(callee) if pattern.group.contains(&callee)) {
            calls.push(instance);
        }
        for (position, (&general, &instance)) in generals.iter().zip(&instances).enumerate() {
            self.follow(pattern, general, instance, calls, seen)?;
            let guards = match op {
                Op::If => position == 0,
                Op::And | Op::Or => true,
                _ => false,
            };
            let later =
                generals[position + 1..].iter().any(|next| pattern.recursive.contains(next));
            if !guards || !later || !pattern.is_steered_by(self.prover.theory, general) {
                continue;
            }
            match (op, self.settle(instance, pattern.structural)?) {
                (Op::If, holds) => {
                    let branch = if holds { 1 } else { 2 };
                    return self.follow(pattern, generals[branch], instances[branch], calls, seen);
                }
                (Op::And, false) | (Op::Or, true) => break,
                _ => {}
            }
        }
        Ok(())
    }

    /// The truth of a steering condition, or what it simplifies to if it has none yet.
    fn settle(&mut self, condition: Term, structural: bool) -> Result<bool, Term> {
        let simple = self.simplify(condition);
        let theory = &*self.prover.theory;
        let literal = theory.literal(simple);
        if literal.atom() == Term::TRUE {
            return Ok(literal.is_positive());
        }
        let decided = (!structural).then(|| {
            [true, false]
                .into_iter()
                .find(|&holds| self.entails(if holds { literal } else { !literal }))
        });
        let holds = decided.flatten().ok_or(simple)?;
        self.cache.insert(condition, Term::from_bool(holds));
        Ok(holds)
    }
}
