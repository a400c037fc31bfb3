//! The words that a finite map gives: its size, its sums, its value at a key, and facts about each
//! of its bindings.

use super::Collector;
use crate::finite_maps::parts;
use crate::terms::{Kind, arrow, define, fields, kind};
use certes_base::{Build, names};
use certes_kernel::{Number, Op, Term, Theory, Type};

impl Collector<'_, '_> {
    pub(super) fn add_finite_map(&mut self, map: Term) {
        let theory = &mut *self.bench.theory;
        let Some(binding) = binding(theory, map) else { return };
        let mut sums = Vec::new();
        for number in numbers(theory, binding[1]) {
            if number == binding[1] {
                sums.push(self.library_call("Finite_map.total", &[map], Type::INT));
            } else if let Some(weight) = lambda(self.bench.theory, binding, &[], number) {
                sums.push(self.library_call("Finite_map.sum", &[weight, map], Type::INT));
            }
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
        for (position, &number) in held.iter().enumerate() {
            for &other in held[..position].iter().chain([&key]) {
                if theory.type_of(other) == theory.type_of(number) {
                    let bounds =
                        [theory.less_equal(number, other), theory.less_equal(other, number)];
                    tests.extend(bounds.map(|it| (it, None)));
                }
            }
        }
        for number in [held, numbers(theory, key)].concat() {
            let zero = theory.constant(Number::ZERO, theory.type_of(number));
            tests.extend(
                [theory.less_equal(zero, number), theory.less(zero, number)].map(|it| (it, None)),
            );
            let limit = theory.var("limit", theory.type_of(number));
            let bounds = [
                theory.less(number, limit),
                theory.less_equal(number, limit),
                theory.less_equal(limit, number),
            ];
            for &given in limits.iter().filter(|&&it| theory.type_of(it) == theory.type_of(limit)) {
                tests.extend(bounds.map(|bound| (bound, Some((limit, given)))));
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

/// The term, or those of its fields that are numbers.
fn numbers(theory: &mut Theory, term: Term) -> Vec<Term> {
    let mut numbers = match kind(theory, theory.type_of(term)) {
        Kind::Record(only) => fields(theory, only, term),
        _ => vec![term],
    };
    numbers.retain(|&number| theory.type_of(number).is_numeric());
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
