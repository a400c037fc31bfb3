//! Simplification of what the solver is told, so that equal calls are shared and whatever is
//! concrete is computed. It keeps a trace, from which only the needed equations are proved.

mod lifting;
mod proof;
mod rules;

pub use rules::split_offset;

use crate::Result;
use certes_base::{Budget, Build, Inspect, is_value, with_fuel, words};
use certes_ground::BitLaws;
use certes_kernel::{Function, Number, Op, Rule, Term, Theorem, Theory};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many terms one formula may grow by before calls are left for the solver to ask for.
const INLINING_ALLOWANCE: usize = 200_000;
const MAX_INLINING_DEPTH: usize = 2_000;
/// The longest chain of recursive calls that is inlined although its tests are not decided.
const MAX_COUNTED: u32 = 256;
const EVALUATION_FUEL: u64 = 8_000_000;

/// Why a term equals the next one on its way to normal form.
#[derive(Clone, Copy)]
enum Reason {
    /// Arguments were simplified.
    Congruence,
    Unfold,
    /// The condition of an `if` is a constant.
    Branch,
    /// A law of the theories, which holds whatever the term's arguments are.
    Law,
    /// A law that also looks at the operators of the arguments.
    DeepLaw,
    /// A conditional moved out of the arguments of a call.
    Lifting,
    Proved(Theorem),
}

#[derive(Clone, Copy)]
struct Entry {
    normal: Term,
    step: Option<(Term, Reason)>,
}

pub struct Simplifier<'a> {
    pub budget: &'a Budget,
    disabled: &'a [Function],
    /// Whether conditionals over data move out of the recursive calls that stay.
    pub lifts: bool,
    entries: FxHashMap<Term, Entry>,
    /// Calls that are being inlined, and whether each has come up again within itself.
    inlining: FxHashMap<Term, bool>,
    allowance: usize,
    fuel: u64,
    structural: FxHashMap<Function, Vec<usize>>,
    /// Calls and applications with simplified arguments, even those that then vanished.
    pub redexes: Vec<Term>,
    pub bit_laws: BitLaws,
    proofs: proof::Proofs,
}

impl<'a> Simplifier<'a> {
    pub fn new(disabled: &'a [Function], budget: &'a Budget) -> Self {
        Self {
            budget,
            disabled,
            lifts: false,
            entries: FxHashMap::default(),
            inlining: FxHashMap::default(),
            allowance: 0,
            fuel: EVALUATION_FUEL,
            structural: FxHashMap::default(),
            redexes: Vec::new(),
            bit_laws: BitLaws::default(),
            proofs: proof::Proofs::default(),
        }
    }

    pub fn simplify(&mut self, theory: &mut Theory, term: Term) -> Result<Term> {
        self.allowance = self.entries.len() + INLINING_ALLOWANCE;
        self.normal(theory, term)
    }

    /// Whether a term is a call that may be replaced by its body.
    pub fn is_expandable(&self, theory: &Theory, term: Term) -> bool {
        let is_open =
            |callee| theory.definition(callee).is_some() && !self.disabled.contains(&callee);
        theory.callee(term).is_some_and(is_open) && words::of_call(theory, term).is_none()
    }

    fn normal(&mut self, theory: &mut Theory, term: Term) -> Result<Term> {
        if let Some(entry) = self.entries.get(&term) {
            return Ok(entry.normal);
        } else if let Some(is_cyclic) = self.inlining.get_mut(&term) {
            *is_cyclic = true;
            return Ok(term);
        }
        self.budget.spend(4)?;
        let rebuilt = self.with_normal_arguments(theory, term)?;
        let mut step = if rebuilt != term {
            Some((rebuilt, Reason::Congruence))
        } else {
            self.step(theory, term)?
        };
        let is_call = matches!((theory.op(term), step), (Op::Call(_), Some((_, Reason::Unfold))));
        if is_call {
            self.inlining.insert(term, false);
        }
        let mut normal = step.map_or(Ok(term), |(next, _)| self.normal(theory, next))?;
        if is_call && self.inlining.remove(&term) == Some(true) {
            (normal, step) = (term, None);
        }
        Ok(self.entries.entry(term).or_insert(Entry { normal, step }).normal)
    }

    /// Leaves alone the arguments that an earlier one makes irrelevant.
    fn with_normal_arguments(&mut self, theory: &mut Theory, term: Term) -> Result<Term> {
        let (op, mut arguments) = (theory.op(term), theory.arguments(term));
        for (position, argument) in arguments.iter_mut().enumerate() {
            *argument = self.normal(theory, *argument)?;
            match (op, position, *argument) {
                (Op::If, 0, Term::TRUE | Term::FALSE)
                | (Op::And, _, Term::FALSE)
                | (Op::Or, _, Term::TRUE) => break,
                _ => {}
            }
        }
        Ok(theory.rebuild(term, &arguments))
    }

    fn step(&mut self, theory: &mut Theory, term: Term) -> Result<Option<(Term, Reason)>> {
        if theory.op(term) == Op::Apply || theory.callee(term).is_some() {
            self.redexes.push(term);
        }
        let Some(callee) = theory.callee(term) else { return Ok(rules::rewrite(theory, term)) };
        if theory.definition(callee).is_none() {
            return Ok(None);
        } else if let Some(step) = self.evaluate(theory, term) {
            return Ok(Some(step));
        }
        let has_room =
            self.entries.len() < self.allowance && self.inlining.len() < MAX_INLINING_DEPTH;
        if has_room
            && self.lifts
            && let Some(lifted) = lifting::lift_from_words(theory, term)
        {
            return Ok(Some((lifted, Reason::Lifting)));
        }
        if !has_room || !self.is_expandable(theory, term) {
            return Ok(None);
        }
        if let Some((result, theorem)) = self.bit_laws.rewrite(theory, term, self.budget) {
            return Ok(Some((result, Reason::Proved(theorem))));
        }
        let Some(body) = theory.unfolded(term) else { return Ok(None) };
        let inlines = !theory.is_recursive(callee)
            || self.recurs_on_constructor(theory, callee, term)
            || self.is_decided(theory, callee, body)?
            || self.is_counted(theory, callee, term)?;
        if !inlines && self.lifts {
            return Ok(lifting::lift(theory, term).map(|lifted| (lifted, Reason::Lifting)));
        }
        Ok(inlines.then_some((body, Reason::Unfold)))
    }

    fn evaluate(&mut self, theory: &mut Theory, call: Term) -> Option<(Term, Reason)> {
        if !theory.is_closed(call) || !theory.args(call).iter().all(|&it| is_value(theory, it)) {
            return None;
        }
        let (theorem, used) = with_fuel(theory, self.fuel, |theory| {
            let before = theory.fuel();
            (
                theory.infer(Rule::Compute { term: call, equations: Vec::new() }),
                before - theory.fuel(),
            )
        });
        self.budget.spend(used / 2).ok()?;
        let Ok(theorem) = theorem else {
            // The calls that this one expands to are likely to be as costly.
            self.fuel = (self.fuel / 4).max(1_000);
            return None;
        };
        let value = theory.args(theory.clause(theorem)[0].atom())[1];
        is_value(theory, value).then_some((value, Reason::Proved(theorem)))
    }

    /// Whether the call has a constructor where every recursive call takes a field of it.
    fn recurs_on_constructor(&mut self, theory: &Theory, callee: Function, call: Term) -> bool {
        let positions =
            self.structural.entry(callee).or_insert_with(|| structural_positions(theory, callee));
        positions
            .iter()
            .any(|&position| matches!(theory.op(theory.args(call)[position]), Op::Construct(_)))
    }

    /// Whether constants settle which recursive calls a body reaches.
    fn is_decided(
        &mut self,
        theory: &mut Theory,
        callee: Function,
        mut body: Term,
    ) -> Result<bool> {
        let mut has_branched = false;
        while let (Op::If, &[condition, then, otherwise]) = (theory.op(body), theory.args(body)) {
            body = match self.truth(theory, callee, condition)? {
                Some(true) => then,
                Some(false) => otherwise,
                None => return Ok(false),
            };
            has_branched = true;
        }
        let branches = |&term: &Term| matches!(theory.op(term), Op::If | Op::And | Op::Or);
        Ok(has_branched
            && !(self.recurs(theory, callee, body)
                && self.fresh_subterms(theory, body).iter().any(branches)))
    }

    /// Whether the call starts a single chain of calls whose length a small constant bounds, as
    /// `bitwise f 32 a b` does.
    fn is_counted(&mut self, theory: &mut Theory, callee: Function, call: Term) -> Result<bool> {
        let Some(definition) = theory.definition(callee) else { return Ok(false) };
        let calls = theory.subterms(&[definition.body]).into_iter();
        let (&[measure], 1) =
            (&definition.measure[..], calls.filter(|&it| is_in_group(theory, callee, it)).count())
        else {
            return Ok(false);
        };
        let Some(instance) = theory.call_instance(call) else { return Ok(false) };
        let measure = theory.substitute(measure, &instance?)?;
        if !theory.is_closed(measure) {
            return Ok(false);
        }
        let length = self.normal(theory, measure)?;
        let is_short = |length: &Number| (Number::ZERO..=MAX_COUNTED.into()).contains(length);
        Ok(theory.number(length).is_some_and(is_short))
    }

    fn truth(
        &mut self,
        theory: &mut Theory,
        callee: Function,
        condition: Term,
    ) -> Result<Option<bool>> {
        if self.recurs(theory, callee, condition) {
            return Ok(None);
        }
        let normal = self.normal(theory, condition)?;
        Ok(matches!(normal, Term::TRUE | Term::FALSE).then_some(normal == Term::TRUE))
    }

    fn recurs(&self, theory: &Theory, callee: Function, term: Term) -> bool {
        self.fresh_subterms(theory, term).into_iter().any(|part| is_in_group(theory, callee, part))
    }

    /// The subterms that are not known to be normal, which leaves out a call's arguments.
    fn fresh_subterms(&self, theory: &Theory, term: Term) -> Vec<Term> {
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![term], FxHashSet::default());
        while let Some(term) = pending.pop() {
            if self.entries.get(&term).is_none_or(|entry| entry.step.is_some()) && seen.insert(term)
            {
                found.push(term);
                pending.extend(theory.args(term));
            }
        }
        found
    }
}

fn is_in_group(theory: &Theory, function: Function, term: Term) -> bool {
    let (Op::Call(callee), Some(group)) = (theory.op(term), theory.group(function)) else {
        return false;
    };
    group.definitions.iter().any(|member| member.function == callee)
}

/// The parameters of which each recursive call passes on a part.
fn structural_positions(theory: &Theory, function: Function) -> Vec<usize> {
    let body = theory.definition(function).map(|definition| definition.body);
    let mut calls = theory.subterms(body.as_slice());
    calls.retain(|&term| is_in_group(theory, function, term));
    let is_part = |mut term: Term, whole: Term| {
        while let (Op::Select(..), &[of]) = (theory.op(term), theory.args(term)) {
            if of == whole {
                return true;
            }
            term = of;
        }
        false
    };
    let shrinks = |&(position, &parameter): &(usize, &Term)| {
        calls.iter().all(|&call| match theory.args(call) {
            arguments if theory.op(call) == Op::Call(function) => {
                arguments.get(position).is_some_and(|&argument| is_part(argument, parameter))
            }
            arguments => arguments.iter().any(|&argument| is_part(argument, parameter)),
        })
    };
    theory
        .function(function)
        .parameters
        .iter()
        .enumerate()
        .filter(shrinks)
        .map(|entry| entry.0)
        .collect()
}
