//! Functions that the search defines for itself, because a lemma often needs a word that the
//! problem lacks: concatenation, the elements of a container, and operators lifted to lists.

use crate::prover::Prover;
use crate::recursion::is_recursive_type;
use crate::waterfall::Effort;
use crate::{Knowledge, terminate};
use certes_base::{Build, Hints, Inspect, MeasureHint, Recursion, RecursiveFunction};
use certes_kernel::{Constructor, Function, Op, Term, Termination, Theory, Type};

/// How deep containers may nest for their elements to be listed.
const MAX_NESTING: u32 = 3;
const RECOGNITION_WORK: u64 = 4_000_000;

/// A datatype with a constant, and a constructor of an element and the type itself.
#[derive(Clone, Copy)]
pub(super) struct List {
    pub ty: Type,
    pub element: Type,
    nil: Constructor,
    cons: Constructor,
}

impl List {
    pub fn of(theory: &mut Theory, ty: Type) -> Option<Self> {
        let &[a, b] = &theory.constructors(ty)[..] else { return None };
        [(a, b), (b, a)].into_iter().find_map(|(nil, cons)| {
            match theory.field_types(cons, ty).ok()?[..] {
                [element, rest]
                    if rest == ty
                        && element != ty
                        && theory.field_types(nil, ty).ok()?.is_empty() =>
                {
                    Some(Self { ty, element, nil, cons })
                }
                _ => None,
            }
        })
    }

    pub fn empty(self, theory: &mut Theory) -> Term {
        theory.build(Op::Construct(self.nil), &[], self.ty)
    }

    pub fn prepend(self, theory: &mut Theory, head: Term, tail: Term) -> Term {
        theory.build(Op::Construct(self.cons), &[head, tail], self.ty)
    }

    /// The body of a concatenation whose recursive call is of `own`.
    fn concatenation(self, theory: &mut Theory, [a, b]: [Term; 2], own: Op) -> Term {
        self.cases(theory, a, b, |theory, head, tail| {
            let rest = theory.build(own, &[tail, b], self.ty);
            self.prepend(theory, head, rest)
        })
    }

    pub fn head(self, theory: &mut Theory, list: Term) -> Term {
        theory.select(self.cons, 0, list)
    }

    /// `match list with [] -> base | head :: tail -> step head tail`.
    pub fn cases(
        self,
        theory: &mut Theory,
        list: Term,
        base: Term,
        step: impl FnOnce(&mut Theory, Term, Term) -> Term,
    ) -> Term {
        let (head, tail) = (theory.select(self.cons, 0, list), theory.select(self.cons, 1, list));
        let (empty, step) = (theory.test(self.nil, list), step(theory, head, tail));
        theory.ite(empty, base, step)
    }
}

impl Prover<'_> {
    /// Adds the auxiliary functions that suit the types and operators seen so far.
    pub fn invent_auxiliaries(&mut self, effort: Effort) {
        if std::mem::replace(&mut self.exploration.invented, true) {
            return;
        }
        self.within(RECOGNITION_WORK, |prover| prover.recognize_multisets(effort.nested(3, true)));
        let mut types = Vec::new();
        for &call in &self.exploration.signature.calls {
            for &term in self.theory.args(call).iter().chain([&call]) {
                let ty = self.theory.type_of(term);
                types.extend(
                    (!types.contains(&ty) && is_recursive_type(self.theory, ty)).then_some(ty),
                );
            }
        }
        let lists: Vec<_> = types.iter().filter_map(|&ty| List::of(self.theory, ty)).collect();
        for &list in &lists {
            self.lift_operators(list);
        }
        for &list in lists
            .iter()
            .filter(|list| {
                !is_recursive_type(self.theory, list.element)
                    || self.learned.peano.contains_key(&list.element)
            })
            .collect::<Vec<_>>()
        {
            let is_joined = self.known_append(list).is_some();
            let Some(append) = self.append(list) else { continue };
            let mut known = Vec::new();
            for &ty in types.iter().filter(|&&ty| ty != list.ty) {
                self.elements(ty, (list, append), &mut known, MAX_NESTING);
            }
            let is_tree = |&(ty, elements): &(Type, Option<Term>)| {
                elements.is_some() && List::of(self.theory, ty).is_none()
            };
            if is_joined || known.iter().any(is_tree) {
                self.exploration.joins.push((list, append));
                self.lift_order(list);
            }
        }
        if !self.learned.auxiliaries.is_empty() {
            self.exploration.guesses.clear();
        }
    }

    /// Defines a function by structural recursion, and returns it on its own parameters.
    pub(super) fn define(
        &mut self,
        name: &str,
        parameters: &[Term],
        result: Type,
        body: impl FnOnce(&mut Theory, Function) -> Term,
    ) -> Option<Term> {
        let call = self.define_quietly(name, parameters, result, body)?;
        self.extend_signature(&[call]);
        Some(call)
    }

    /// Likewise, leaving the signature as it is.
    pub(super) fn define_quietly(
        &mut self,
        name: &str,
        parameters: &[Term],
        result: Type,
        body: impl FnOnce(&mut Theory, Function) -> Term,
    ) -> Option<Term> {
        let function = self.theory.declare_function(name, parameters, result).ok()?;
        let member = RecursiveFunction {
            function,
            body: body(self.theory, function),
            measure: MeasureHint::Infer,
        };
        let recursion = Recursion { functions: vec![member], hints: Hints::default() };
        let admission =
            terminate(self.theory, &Knowledge::default(), &recursion, self.budget).ok()?;
        self.theory
            .define_functions(admission.definitions, Termination::Proved(admission.theorem))
            .ok()?;
        self.learned.auxiliaries.push(function);
        Some(self.theory.generic_call(function))
    }

    /// The signature's own concatenation, known by its equations.
    pub(super) fn known_append(&mut self, list: List) -> Option<Term> {
        let operands = ["a", "b"].map(|name| self.theory.var(name, list.ty));
        let mut operators = self.exploration.signature.operators.clone();
        operators.retain(|it| it.arguments == [list.ty; 2] && it.result == list.ty);
        operators.into_iter().find_map(|operator| {
            let call = self.theory.rebuild(operator.generic, &operands);
            let op = self.theory.op(call);
            let right = list.concatenation(self.theory, operands, op);
            self.replacement(call, right).map(|_| call)
        })
    }

    fn append(&mut self, list: List) -> Option<Term> {
        let operands = ["a", "b"].map(|name| self.theory.var(name, list.ty));
        self.known_append(list).or_else(|| {
            self.define("append", &operands, list.ty, |theory, append| {
                list.concatenation(theory, operands, Op::Call(append))
            })
        })
    }

    /// A function that lists the elements in a value of `ty`, from left to right.
    fn elements(
        &mut self,
        ty: Type,
        (list, append): (List, Term),
        known: &mut Vec<(Type, Option<Term>)>,
        nesting: u32,
    ) -> Option<Term> {
        if let Some(&(_, function)) = known.iter().find(|(other, _)| *other == ty) {
            return function;
        } else if nesting == 0
            || ty == list.ty
            || ty == list.element
            || !is_recursive_type(self.theory, ty)
        {
            return None;
        }
        let constructors = self.theory.constructors(ty);
        let fields: Vec<_> = constructors
            .iter()
            .map(|&constructor| self.theory.field_types(constructor, ty).unwrap_or_default())
            .collect();
        let others = fields.iter().flatten().filter(|&&field| field != ty);
        let inner: Vec<_> = others
            .filter_map(|&field| {
                Some((field, self.elements(field, (list, append), known, nesting - 1)?))
            })
            .collect();
        let holds = !inner.is_empty()
            || fields.iter().flatten().any(|&field| field == list.ty || field == list.element);
        let container = self.theory.var("container", ty);
        let body = |theory: &mut Theory, own: Function| {
            let cases = constructors.iter().zip(&fields).map(|(&constructor, fields)| {
                let empty = list.empty(theory);
                let listed = (0..fields.len()).rev().fold(empty, |rest, position| {
                    let part = theory.select(constructor, position as u32, container);
                    let front = match (
                        fields[position],
                        inner.iter().find(|(other, _)| *other == fields[position]),
                    ) {
                        (field, _) if field == list.element => {
                            return list.prepend(theory, part, rest);
                        }
                        (field, _) if field == list.ty => part,
                        (field, _) if field == ty => theory.build(Op::Call(own), &[part], list.ty),
                        (_, Some(&(_, function))) => theory.rebuild(function, &[part]),
                        _ => return rest,
                    };
                    if rest == empty { front } else { theory.rebuild(append, &[front, rest]) }
                });
                (theory.test(constructor, container), listed)
            });
            let cases = cases.collect::<Vec<_>>().into_iter().rev();
            cases
                .reduce(|(_, otherwise), (test, then)| (test, theory.ite(test, then, otherwise)))
                .map_or(container, |(_, body)| body)
        };
        let function = (holds && constructors.len() <= 8)
            .then(|| self.define("elements", &[container], list.ty, body))
            .flatten();
        known.push((ty, function));
        function
    }

    /// `relation x y` for every element `y` of a list, as a call on `x` and the list. With `converse`
    /// it is `relation y x`.
    pub(super) fn lift_relation(
        &mut self,
        list: List,
        relation: Term,
        converse: bool,
    ) -> Option<Term> {
        if let Some(&known) = self.exploration.lifted.get(&(list.ty, relation, converse)) {
            return Some(known);
        }
        let (x, items) = (self.theory.var("x", list.element), self.theory.var("items", list.ty));
        let name = if converse { "all_before" } else { "all_after" };
        let call = self.define(name, &[x, items], Type::BOOL, |theory, all| {
            list.cases(theory, items, Term::TRUE, |theory, head, tail| {
                let both = [
                    theory.rebuild(relation, &if converse { [head, x] } else { [x, head] }),
                    theory.build(Op::Call(all), &[x, tail], Type::BOOL),
                ];
                theory.and(&both)
            })
        })?;
        self.exploration.lifted.insert((list.ty, relation, converse), call);
        Some(call)
    }

    /// A predicate on elements gives one on lists, and an operator with a unit gives a fold.
    fn lift_operators(&mut self, list: List) {
        let items = self.theory.var("items", list.ty);
        for operator in self.exploration.signature.operators.clone() {
            let generic = operator.generic;
            if self
                .theory
                .callee(generic)
                .is_none_or(|callee| self.learned.auxiliaries.contains(&callee))
                || self.learned.peano.contains_key(&list.element)
            {
                continue;
            }
            if operator.arguments == [list.element] && operator.result == Type::BOOL {
                self.define("all", &[items], Type::BOOL, |theory, all| {
                    list.cases(theory, items, Term::TRUE, |theory, head, tail| {
                        let both = [
                            theory.rebuild(generic, &[head]),
                            theory.build(Op::Call(all), &[tail], Type::BOOL),
                        ];
                        theory.and(&both)
                    })
                });
            } else if operator.arguments == [list.element; 2]
                && operator.result == list.element
                && let Some(unit) = self.unit_of_associative(generic)
            {
                self.define("fold", &[items], list.element, |theory, fold| {
                    list.cases(theory, items, unit, |theory, head, tail| {
                        let rest = theory.build(Op::Call(fold), &[tail], list.element);
                        theory.rebuild(generic, &[head, rest])
                    })
                });
            }
        }
    }

    fn unit_of_associative(&mut self, generic: Term) -> Option<Term> {
        let ty = self.theory.type_of(generic);
        let [x, y, z] = ["x", "y", "z"].map(|name| self.theory.var(name, ty));
        let (xy, yz) =
            (self.theory.rebuild(generic, &[x, y]), self.theory.rebuild(generic, &[y, z]));
        let (left, right) =
            (self.theory.rebuild(generic, &[xy, z]), self.theory.rebuild(generic, &[x, yz]));
        self.replacement(left, right)?;
        self.theory.constructors(ty).into_iter().find_map(|constructor| {
            let unit = self.theory.term(Op::Construct(constructor), &[], ty).ok()?;
            let applied = self.theory.rebuild(generic, &[x, unit]);
            self.replacement(applied, x).map(|_| unit)
        })
    }
}
