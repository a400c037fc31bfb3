//! Lemmas about what a recursion carries along: a running total, or the input still to be read.

use super::words::Word;
use crate::conjecture::{Conjecture, Cut, Source, Subject, Usage};
use crate::prover::Prover;
use crate::recursion::is_recursive_type;
use crate::sequent::Sequent;
use crate::simplify::Simplifier;
use certes_base::{Build, Inspect, names, replace, words};
use certes_kernel::{Op, Term, Theory, Type};
use rustc_hash::FxHashMap;

/// `List.fold_left f n l = n + total l`, for a new function that has no accumulator.
pub(crate) struct Accumulators;

/// `read s (write x @ rest)`: what a reader does with one output, whatever follows it.
pub(crate) struct RoundTrips;

impl Source for Accumulators {
    fn subjects(&self, prover: &mut Prover, goal: &Sequent, _: u32) -> Vec<Subject> {
        let mut calls = prover.theory.subterms(&goal.atoms());
        calls.retain(|&call| {
            let ty = prover.theory.type_of(call);
            (ty.is_numeric() || words::of_type(prover.theory, ty).is_some())
                && prover
                    .pattern_at(call)
                    .is_some_and(|it| it.accumulates && it.structural && it.group.len() == 1)
        });
        calls.into_iter().map(|call| prover.cut(call, Cut::closures(1, None), None)).collect()
    }

    fn conjectures(&self, prover: &mut Prover, subject: &Subject, _: u32) -> Vec<Conjecture> {
        let (call, operands) = (subject.term, prover.operand_positions(subject.term));
        let monoids = monoids(prover.theory, call);
        let mut ways = operands
            .into_iter()
            .flat_map(|at| monoids.iter().map(move |&(op, unit)| (at, op, unit)));
        Vec::from_iter(
            ways.find_map(|(at, op, unit)| prover.without_accumulator(call, at, op, unit)),
        )
    }
}

/// The associative operators that might gather the result of a call, each with its unit.
fn monoids(theory: &mut Theory, call: Term) -> Vec<(Op, Term)> {
    use words::Operation::{Add, And, Multiply, Or, Xor};
    let ty = theory.type_of(call);
    if let Some(word) = words::of_type(theory, ty) {
        let monoid = |(operation, unit): (_, i8)| {
            let function = words::function(theory, word, operation);
            (Op::Call(function), words::value(theory, word, &unit.into()))
        };
        return [(Add, 0), (Xor, 0), (Or, 0), (And, -1), (Multiply, 1)].map(monoid).into();
    }
    let mut found = vec![(Op::Add, 0), (Op::Multiply, 1)];
    for function in theory.reachable_functions(&[call]) {
        let unit = match theory.function(function).name.as_str() {
            names::LXOR | names::LOR => 0,
            names::LAND => -1,
            _ => continue,
        };
        let operands = [call, call];
        found
            .extend(theory.term(Op::Call(function), &operands, ty).map(|it| (theory.op(it), unit)));
    }
    found.into_iter().map(|(op, unit)| (op, theory.constant(unit.into(), ty))).collect()
}

impl Source for RoundTrips {
    fn subjects(&self, prover: &mut Prover, goal: &Sequent, _: u32) -> Vec<Subject> {
        let mut subjects = Vec::new();
        for reader in prover.theory.subterms(&goal.atoms()) {
            let Some(recursion) = prover.pattern_at(reader) else { continue };
            // A reader carries a state along, or hands back more than a list or a summary of one.
            let result = prover.theory.type_of(reader);
            let has_parts = !prover.theory.constructors(result).is_empty();
            if recursion.carries || (has_parts && !is_recursive_type(prover.theory, result)) {
                let inputs = recursion.consumed.iter();
                subjects.extend(inputs.filter_map(|&at| prover.continued(goal, reader, at)));
            }
        }
        subjects
    }

    fn conjectures(&self, prover: &mut Prover, subject: &Subject, growth: u32) -> Vec<Conjecture> {
        let mut laws = prover.explorer().laws_of(subject, growth);
        laws.retain(|law| law.usage == Usage::Replace);
        // The induction must first bring the output of each part to the front.
        let input = prover.operands(subject.term).into_iter().find(|&it| prover.is_join(it));
        if let Some(input) = input.filter(|_| !laws.is_empty())
            && let Some(scope) = prover.lists(prover.theory.type_of(input))
        {
            laws.splice(0..0, scope.law(prover, "associates", Usage::Rewrite));
        }
        laws
    }

    fn rank(&self, growth: u32) -> Option<u32> {
        (growth < 3).then_some(1 + growth.min(1))
    }
}

impl Prover<'_> {
    fn without_accumulator(
        &mut self,
        call: Term,
        at: usize,
        op: Op,
        unit: Term,
    ) -> Option<Conjecture> {
        let (args, ty) = (self.theory.arguments(call), self.theory.type_of(call));
        let carried = args[at];
        if self.theory.type_of(carried) != ty {
            return None;
        }
        let afresh = Word { term: call, holes: vec![carried] }.at(self.theory, &[unit]);
        let moved = self.theory.arithmetic_term(op, &[carried, afresh]);
        let law = self.theory.equal(call, moved);
        self.explorer().guess(&[], law, Usage::Replace)?;
        let body = self.theory.unfolded(afresh)?;
        let body = Simplifier::denying(self, &[]).simplify(body);
        let mut kept: Vec<_> = (0..args.len()).filter(|&other| other != at).collect();
        kept.retain(|&other| self.theory.is_variable(args[other]));
        let parameters: Vec<_> = kept.iter().map(|&other| args[other]).collect();
        let total = self.define("total", &parameters, ty, |prover, own| {
            let (theory, mut done) = (&mut *prover.theory, FxHashMap::default());
            for inner in theory.subterms(&[body]) {
                if theory.op(inner) == theory.op(call) && theory.type_of(inner) == ty {
                    let mut next = theory.arguments(inner);
                    next.iter_mut().for_each(|arg| *arg = replace(theory, *arg, &mut done));
                    // With another closure it is a fold within the fold, and stays.
                    if (0..args.len())
                        .all(|it| it == at || kept.contains(&it) || next[it] == args[it])
                    {
                        let rest =
                            own.at(theory, &kept.iter().map(|&it| next[it]).collect::<Vec<_>>());
                        done.insert(inner, theory.arithmetic_term(op, &[next[at], rest]));
                    }
                }
            }
            Some(replace(theory, body, &mut done))
        });
        let total = self.introduce(total)?;
        let moved = self.theory.arithmetic_term(op, &[carried, total.term]);
        let law = self.theory.equal(call, moved);
        self.explorer().guess(&[], law, Usage::Replace)
    }

    /// The reader's call with more input after the output that it has at a position.
    fn continued(&mut self, goal: &Sequent, reader: Term, at: usize) -> Option<Subject> {
        let mut args = self.theory.arguments(reader);
        self.pattern_at(args[at])?;
        let scope = self.lists(self.theory.type_of(args[at]))?;
        let append = scope.roles.get("append")?;
        let mut written = args[at];
        while self.theory.op(written) == self.theory.op(append.term) {
            written = self.operands(written)[0];
        }
        self.pattern_at(written)?;
        let rest = scope.variable(self, "rest")?;
        args[at] = written;
        let whole = self.theory.rebuild(reader, &args);
        let Subject { term, mut premises, .. } =
            self.cut(whole, Cut::closures(2, Some(at)), Some(goal));
        // A counter may have to be at least what the goal has for it: fuel of `depth t`, a depth of 0.
        let values = self.instance_of(term, whole)?.terms;
        for (&variable, &value) in &values {
            let others = values.iter().filter(|it| *it.0 != variable);
            let mut names = others.map(|(&name, &value)| (value, name)).collect();
            let least = replace(self.theory, value, &mut names);
            let is_named = self.theory.variables(&[least]).iter().all(|it| values.contains_key(it));
            if is_named
                && self.theory.type_of(value) == Type::INT
                && !self.theory.is_variable(least)
            {
                let enough = self.theory.less_equal(least, variable);
                premises.push(self.theory.literal(enough));
            }
        }
        let mut args = self.theory.arguments(term);
        args[at] = append.at(self.theory, &[args[at], rest]);
        let term = self.theory.rebuild(term, &args);
        self.is_explorable(term).then(|| self.canonical_subject(Subject::new(term, premises)))
    }
}
