//! The words that the user's own functions give.

use super::Collector;
use crate::terms::{Kind, arrow, include, kind, recursive_calls, replaced};
use certes_base::words::{self, Word};
use certes_base::{Build, Inspect, names, quantifiers};
use certes_kernel::{Function, Op, Term, Theory, Type, TypeBindings};

/// The most calls that one function gives.
const MAX_CALLS: usize = 8;
/// Of a long file, only so many of the latest functions are looked at.
const MAX_FUNCTIONS: usize = 400;

/// The functions that return a truth value or a number, but for lambdas and the library's.
fn observers(theory: &Theory) -> Vec<Function> {
    let mut functions: Vec<_> = theory.functions().collect();
    // The prelude's modules of words are large, and would crowd out the model's own functions.
    let modules: Vec<_> = Word::IN_IML.iter().filter_map(|word| word.iml_module()).collect();
    functions.retain(|&function| {
        let name = &theory.function(function).name;
        let module = name.split_once('.').map_or("", |parts| parts.0);
        !words::is_reserved(name) && modules.iter().all(|own| own != module)
    });
    functions.drain(..functions.len().saturating_sub(MAX_FUNCTIONS));
    functions.retain(|&function| {
        let declared = theory.function(function);
        let is_generic =
            declared.parameters.iter().any(|&it| theory.is_generic(theory.type_of(it)));
        (declared.result == Type::BOOL || declared.result.is_numeric())
            && theory.definition(function).is_some()
            && declared.name != names::LAMBDA
            && !declared.name.contains('#')
            && !(is_generic && declared.name.contains('.'))
    });
    functions
}

impl Collector<'_, '_> {
    /// Calls on the parts of the state that are data. Another parameter takes the key, or each
    /// constructor of an enumeration.
    pub(super) fn add_model_functions(&mut self) {
        let mut data = self.parts_of_state();
        let theory = &mut *self.bench.theory;
        data.retain(|&part| {
            !matches!(kind(theory, theory.type_of(part)), Kind::Bool | Kind::Number)
        });
        for function in observers(theory) {
            for call in self.calls_of(function, &data) {
                if self.bench.theory.type_of(call) != Type::BOOL {
                    self.add_number(call);
                } else if quantifiers::occur_in(self.bench.theory, &[call]) {
                    self.words.quantified.push(call);
                } else {
                    self.add_atom(call);
                }
            }
        }
    }

    fn calls_of(&mut self, function: Function, data: &[Term]) -> Vec<Term> {
        let theory = &mut *self.bench.theory;
        let declared = theory.function(function).clone();
        let mut choices: Vec<Vec<Term>> = vec![Vec::new()];
        for &parameter in &declared.parameters {
            let ty = theory.type_of(parameter);
            let fits = |theory: &Theory, term: Term| {
                theory.match_type(ty, theory.type_of(term), &mut TypeBindings::new())
            };
            let offered = data.iter().chain(self.words.keys.first());
            let mut options: Vec<_> = offered.copied().filter(|&it| fits(theory, it)).collect();
            if kind(theory, ty) == Kind::Variant {
                let constants = theory.constructors(ty).into_iter();
                options.extend(constants.flat_map(|it| theory.term(Op::Construct(it), &[], ty)));
            }
            let extended = choices.iter().flat_map(|chosen| {
                let unused = options.iter().filter(|option| !chosen.contains(option));
                unused.map(|&option| [&chosen[..], &[option]].concat())
            });
            choices = extended.take(MAX_CALLS).collect();
        }
        choices.retain(|arguments| arguments.iter().any(|argument| data.contains(argument)));
        choices.iter().flat_map(|it| theory.term(Op::Call(function), it, declared.result)).collect()
    }

    /// The user's predicates on a type that is data, as values.
    pub(super) fn model_predicates(&mut self, element: Type) -> Vec<Term> {
        let theory = &mut *self.bench.theory;
        let Some(ty) = arrow(theory, element, Type::BOOL) else { return Vec::new() };
        let used = theory.reachable_functions(&[self.system.goal]);
        let mut functions = observers(theory);
        functions.retain(|function| !element.is_numeric() || used.contains(function));
        functions
            .into_iter()
            .flat_map(|function| theory.term(Op::Call(function), &[], ty))
            .collect()
    }

    /// A loop that is to compute `fib n` holds `fib i` on the way, or `fib (n - i + 1)`.
    pub(super) fn add_moved_calls(&mut self, sources: &[Term]) {
        let mut calls = recursive_calls(self.bench.theory, sources);
        calls.retain(|&call| {
            let theory = &*self.bench.theory;
            theory.variables(&[call]).iter().all(|variable| self.system.ghosts.contains(variable))
        });
        let counters = self.counters();
        for call in calls {
            let mut moved = vec![self.moved(call)];
            let theory = &mut *self.bench.theory;
            let one = theory.int(1);
            for ghost in theory.variables(&[call]) {
                if theory.type_of(ghost) != Type::INT {
                    continue;
                }
                for &(counter, start) in &counters {
                    let done = match start {
                        _ if start == ghost => {
                            theory.arithmetic_term(Op::Subtract, &[ghost, counter])
                        }
                        _ if theory.is_closed(start) => counter,
                        _ => continue,
                    };
                    let near =
                        [Op::Add, Op::Subtract].map(|op| theory.arithmetic_term(op, &[done, one]));
                    for place in [done, near[0], near[1]] {
                        include(&mut moved, replaced(theory, call, &[(ghost, place)]));
                    }
                }
            }
            for call in moved.into_iter().take(2 * MAX_CALLS) {
                match self.bench.theory.type_of(call) {
                    Type::BOOL => _ = self.add_atom(call),
                    ty if ty.is_numeric() => self.add_number(call),
                    _ => self.add_equations(call),
                }
            }
        }
    }

    fn add_equations(&mut self, value: Term) {
        for part in self.parts_of_state() {
            let theory = &mut *self.bench.theory;
            if theory.type_of(part) == theory.type_of(value) {
                let equation = theory.equal(part, value);
                self.add_atom(equation);
            }
        }
    }

    /// The variables of the state that some step changes by a constant, each with its start.
    fn counters(&mut self) -> Vec<(Term, Term)> {
        let (system, theory) = (self.system, &*self.bench.theory);
        let is_counter = |&position: &usize| {
            system.rules.iter().filter(|rule| rule.is_step()).any(|rule| {
                let next = rule.head.terms()[position];
                matches!(theory.op(next), Op::Add | Op::Subtract)
                    && theory.type_of(next) == Type::INT
                    && theory.variables(&[next]) == [system.state[position]]
            })
        };
        let positions = (0..system.state.len()).filter(is_counter);
        positions.map(|position| (system.state[position], system.start[position])).collect()
    }
}
