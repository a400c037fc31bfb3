//! One call of a recursive function, read as the run of a loop.

use super::paths::{Path, paths};
use crate::terms::{Kind, fresh, kind, name_of, replaced, root};
use crate::workbench::Workbench;
use certes_base::{Build, Inspect};
use certes_kernel::{Op, Term, Theory, Type};

#[derive(Clone, Debug)]
pub struct Run {
    /// The call as the goal has it.
    pub call: Term,
    /// The same with a variable for each argument that changes.
    pub generic: Term,
    /// The call within it whose recursion sets the pace. It is all of it, unless two are fused.
    pub leader: Term,
    /// The terms whose normal forms the paths were read from, if two are fused.
    pub rewritten: Vec<Term>,
    pub slots: Vec<Slot>,
    pub paths: Vec<Path>,
}

/// An argument that changes from one call to the next.
#[derive(Clone, Debug)]
pub struct Slot {
    /// Its position among the arguments, after that of the inner call if it is an argument of one.
    pub place: Vec<usize>,
    pub variable: Term,
    pub start: Term,
    /// What each recursive call passes, if all pass the same and it depends on nothing else.
    pub advance: Option<Term>,
}

impl Run {
    /// A slot that starts and advances as one of `beside` does takes that one's variable. The others
    /// get names that are not `taken`.
    pub fn of(
        theory: &mut Theory,
        call: Term,
        beside: &[Slot],
        taken: &mut Vec<Term>,
    ) -> Option<Self> {
        let function = theory.callee(call)?;
        let [definition] = &theory.group(function)?.definitions[..] else { return None };
        let mut recursions = theory.subterms(&[definition.body]);
        recursions.retain(|&term| theory.op(term) == Op::Call(function));
        let parameters = theory.function(function).parameters.clone();
        let types = theory.call_instance(call)?.ok()?.types;
        let (mut arguments, mut slots) = (theory.arguments(call), Vec::new());
        for (position, &parameter) in parameters.iter().enumerate() {
            let passed: Vec<_> = recursions.iter().map(|&it| theory.args(it)[position]).collect();
            if passed.iter().all(|&term| term == parameter) {
                continue;
            }
            let is_steady = passed.iter().all(|&term| term == passed[0])
                && theory.variables(&passed) == [parameter];
            let advanced = |theory: &mut Theory, variable: Term| {
                let terms = [(parameter, variable)].into();
                let substitution = certes_kernel::Substitution { types: types.clone(), terms };
                theory.substitute(passed[0], &substitution).ok().filter(|_| is_steady)
            };
            let start = arguments[position];
            let shared = beside.iter().find(|other| {
                other.start == start
                    && other.advance.is_some()
                    && other.advance == advanced(theory, other.variable)
            });
            let variable = match shared {
                Some(other) => other.variable,
                None => {
                    let stem = stem(theory, call, position, parameter);
                    fresh(theory, &stem, theory.type_of(start), taken)
                }
            };
            arguments[position] = variable;
            let advance = advanced(theory, variable);
            slots.push(Slot { place: vec![position], variable, start, advance });
        }
        let generic = theory.rebuild(call, &arguments);
        let body = theory.unfolded(generic)?;
        let paths = paths(theory, function, body)?;
        Some(Self { call, generic, leader: generic, rewritten: Vec::new(), slots, paths })
    }

    /// A loop over a list that another makes, as in `List.for_all good (states start events)`, read
    /// as one loop that makes no list.
    pub fn fused(bench: &mut Workbench, call: Term, taken: &mut Vec<Term>) -> Option<Self> {
        let mut outer = Self::of(bench.theory, call, &[], taken)?;
        let list = outer.slots.iter().position(|slot| slot.is_consumed(bench.theory))?;
        let Slot { place, variable, start, .. } = outer.slots.remove(list);
        let inner =
            Self::of(bench.theory, start, &[], taken).filter(|it| !it.is_tail_recursive())?;
        let (consumer, producer) = (bench.theory.callee(call)?, bench.theory.op(start));
        let (mut fused_paths, mut rewritten) = (Vec::new(), Vec::new());
        for path in &inner.paths {
            let consumed = replaced(bench.theory, outer.generic, &[(variable, path.value)]);
            rewritten.push(consumed);
            let body = bench.normal(consumed);
            for mut rest in paths(bench.theory, consumer, body)? {
                let list = rest.call.map(|call| bench.theory.args(call)[place[0]]);
                if list.is_some_and(|list| bench.theory.op(list) != producer) {
                    return None;
                }
                rest.guard.splice(..0, path.guard.iter().copied());
                fused_paths.push(rest);
            }
        }
        let within = |slot: Slot| Slot { place: [&place[..], &slot.place].concat(), ..slot };
        Some(Self {
            call,
            generic: replaced(bench.theory, outer.generic, &[(variable, inner.generic)]),
            leader: inner.generic,
            rewritten,
            slots: outer.slots.into_iter().chain(inner.slots.into_iter().map(within)).collect(),
            paths: fused_paths,
        })
    }

    pub fn is_tail_recursive(&self) -> bool {
        self.paths.iter().all(|path| path.call.is_none() || path.is_tail_call())
    }

    /// The next value of each slot, on a path that makes this recursive call.
    pub fn next(&self, theory: &Theory, call: Term) -> Vec<(Term, Term)> {
        let passed = |slot: &Slot| slot.place.iter().fold(call, |term, &it| theory.args(term)[it]);
        self.slots.iter().map(|slot| (slot.variable, passed(slot))).collect()
    }
}

impl Slot {
    /// Whether the loop takes it apart piece by piece, as a fold does its list.
    pub fn is_consumed(&self, theory: &mut Theory) -> bool {
        let ty: Type = theory.type_of(self.variable);
        self.advance.is_some_and(|advance| root(theory, advance) == Some(self.variable))
            && matches!(kind(theory, ty), Kind::List { .. } | Kind::Recursive)
    }
}

/// The accumulator of a fold is best known by the name that the folded function gives it.
fn stem(theory: &Theory, call: Term, position: usize, parameter: Term) -> String {
    let ty = theory.type_of(theory.args(call)[position]);
    let from_closure = theory.args(call).iter().find_map(|&argument| {
        let Op::Call(function) = theory.op(argument) else { return None };
        let missing = theory.function(function).parameters.get(theory.args(argument).len()..)?;
        missing.iter().copied().find(|&parameter| theory.type_of(parameter) == ty)
    });
    name_of(theory, from_closure.unwrap_or(parameter)).into()
}
