//! The words that a finite map gives: its size, its sums, its value at a key, and facts about each
//! of its bindings.

use super::Collector;
use crate::finite_maps::parts;
use crate::terms::{Kind, arrow, define, fields, kind};
use certes_base::{Build, Inspect, names};
use certes_kernel::{Number, Op, Term, Theory, Type};

/// How many numbers of one key or value are spoken of.
const MAX_FIELDS: usize = 8;

impl Collector<'_, '_> {
    pub(super) fn add_finite_map(&mut self, map: Term) {
        let theory = &mut *self.bench.theory;
        let Some(binding) = binding(theory, map) else { return };
        let mut sums = Vec::new();
        for (guard, number) in numbers(theory, binding[1]) {
            if self.bench.theory.type_of(number) != Type::INT {
                continue;
            }
            // A server's theory lacks `total` unless something uses it.
            if number == binding[1]
                && let Some(total) = self.library_call("Finite_map.total", &[map], Type::INT)
            {
                sums.push(Some(total));
                continue;
            }
            let theory = &mut *self.bench.theory;
            let zero = theory.int(0);
            let part = guard.map_or(number, |guard| theory.ite(guard, number, zero));
            let weight = lambda(theory, binding, &[], part);
            sums.push(
                weight.and_then(|it| self.library_call("Finite_map.sum", &[it, map], Type::INT)),
            );
        }
        let size = self.library_call("Finite_map.cardinal", &[map], Type::INT);
        self.words.map_sizes.extend(size);
        sums.push(size);
        sums.into_iter().flatten().for_each(|sum| self.add_number(sum));
        let Some(&key) = self.words.keys.first() else { return };
        if let Some(is_bound) = self.library_call("Finite_map.mem", &[key, map], Type::BOOL) {
            self.add_atom(is_bound);
        }
    }

    /// That each key, each value or a field of each is above or below one of `limits`; that each
    /// value satisfies a predicate of the user's; and that each key is in another map.
    pub(super) fn add_binding_facts(&mut self, map: Term, limits: &[Term]) {
        let Some([key, value]) = binding(self.bench.theory, map) else { return };
        let predicates = self.model_predicates(self.bench.theory.type_of(value));
        let theory = &mut *self.bench.theory;
        let mut tests = Vec::new();
        for predicate in predicates {
            let Op::Call(function) = theory.op(predicate) else { continue };
            tests
                .extend(theory.term(Op::Call(function), &[value], Type::BOOL).map(|it| (it, None)));
        }
        let held = numbers(theory, value);
        for (position, &(guard, number)) in
            [&held[..], &numbers(theory, key)].concat().iter().enumerate()
        {
            let ty = theory.type_of(number);
            let (zero, limit) = (theory.constant(Number::ZERO, ty), theory.var("limit", ty));
            let mut bounds =
                vec![(theory.less_equal(zero, number), None), (theory.less(zero, number), None)];
            let siblings =
                held.get(..position).unwrap_or_default().iter().filter(|it| it.0 == guard);
            for other in siblings.map(|it| it.1).chain([key]).filter(|_| position < held.len()) {
                if theory.type_of(other) == ty {
                    bounds.push((theory.less_equal(number, other), None));
                    bounds.push((theory.less_equal(other, number), None));
                }
            }
            let limited = [
                theory.less(number, limit),
                theory.less_equal(number, limit),
                theory.less_equal(limit, number),
            ];
            for &given in limits.iter().filter(|&&it| theory.type_of(it) == ty) {
                bounds.extend(limited.map(|bound| (bound, Some((limit, given)))));
            }
            for (bound, captured) in bounds {
                tests.push((guard.map_or(bound, |guard| theory.implies(guard, bound)), captured));
            }
        }
        for other in self.parts_of_state().into_iter().filter(|&other| other != map) {
            let variable = self.bench.theory.var("other", self.bench.theory.type_of(other));
            let is_bound = self.library_call("Finite_map.mem", &[key, variable], Type::BOOL);
            tests.extend(is_bound.map(|test| (test, Some((variable, other)))));
        }
        for (test, captured) in tests {
            let predicate = lambda(self.bench.theory, [key, value], captured.as_slice(), test);
            let all = predicate
                .and_then(|it| self.library_call("Finite_map.for_all", &[it, map], Type::BOOL));
            all.into_iter().for_each(|atom| _ = self.add_atom(atom));
        }
    }
}

/// Variables for a key and its value, if the term is a finite map.
fn binding(theory: &mut Theory, map: Term) -> Option<[Term; 2]> {
    let [key, value] = parts(theory, theory.type_of(map))?;
    Some([theory.var("k", key), theory.var("v", value)])
}

/// The term, or those of its fields that are numbers, each with the test that it needs if any.
fn numbers(theory: &mut Theory, term: Term) -> Vec<(Option<Term>, Term)> {
    let (ty, mut numbers) = (theory.type_of(term), Vec::new());
    match kind(theory, ty) {
        Kind::Record(only) => {
            numbers.extend(fields(theory, only, term).into_iter().map(|it| (None, it)))
        }
        Kind::Variant => {
            for constructor in theory.constructors(ty) {
                let test = Some(theory.test(constructor, term));
                numbers.extend(fields(theory, constructor, term).into_iter().map(|it| (test, it)));
            }
        }
        _ => numbers.push((None, term)),
    }
    numbers.retain(|&(_, number)| theory.type_of(number).is_numeric());
    numbers.truncate(MAX_FIELDS);
    numbers
}

/// `fun key value -> body`, where each captured variable of the body stands for a term.
fn lambda(
    theory: &mut Theory,
    binding: [Term; 2],
    captured: &[(Term, Term)],
    body: Term,
) -> Option<Term> {
    let (variables, given): (Vec<_>, Vec<_>) = captured.iter().copied().unzip();
    let call = define(theory, names::LAMBDA, &[&variables[..], &binding].concat(), body)?;
    let range = arrow(theory, theory.type_of(binding[1]), theory.type_of(body))?;
    let ty = arrow(theory, theory.type_of(binding[0]), range)?;
    theory.term(theory.op(call), &given, ty).ok()
}
