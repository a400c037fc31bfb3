//! The words that the type of the state gives: its fields and constructors, the lengths and members
//! of its lists, and the values of its maps.

use super::Collector;
use crate::terms::{self, Kind, arrow, define, fields, kind, library, number_of};
use certes_base::{Build, Inspect, names};
use certes_kernel::{Number, Op, Term, Type};

/// How many maps, variants and records deep the parts of a state are looked for.
const MAX_DEPTH: usize = 4;
const MAX_CONSTRUCTORS: usize = 12;
/// How many numbers of the state the members of a list are compared with.
const MAX_LIMITS: usize = 6;
const MAX_CONSTANT_LIMITS: usize = 3;

impl Collector<'_, '_> {
    /// The state, the ghosts and their fields, whole records included.
    pub(super) fn parts_of_state(&mut self) -> Vec<Term> {
        let theory = &mut *self.bench.theory;
        let (mut parts, mut next) = (self.system.tracked(), 0);
        while let Some(&part) = parts.get(next) {
            if let Kind::Record(constructor) = kind(theory, theory.type_of(part)) {
                parts.extend(fields(theory, constructor, part));
            }
            next += 1;
        }
        parts
    }

    pub(super) fn add_structure(&mut self, sources: &[Term]) {
        for variable in self.system.tracked() {
            self.add_parts(variable, MAX_DEPTH);
        }
        // Of a ghost, only what the goal looks at matters.
        for leaf in terms::leaves(self.bench.theory, sources) {
            let is_ghost = |root| self.system.ghosts.contains(&root) && !self.is_key(root);
            if terms::root(self.bench.theory, leaf).is_some_and(is_ghost)
                && !matches!(
                    kind(self.bench.theory, self.bench.theory.type_of(leaf)),
                    Kind::Map { .. }
                )
            {
                self.add_parts(leaf, 1);
            }
        }
    }

    fn add_parts(&mut self, term: Term, depth: usize) {
        let theory = &mut *self.bench.theory;
        let ty = theory.type_of(term);
        let constructors = theory.constructors(ty);
        match kind(theory, ty) {
            Kind::Bool => self.add_phase(term),
            Kind::Number => self.add_number(term),
            Kind::Word(word) => self.add_word(term, word),
            _ if depth == 0 => {}
            Kind::Record(only) => {
                fields(theory, only, term).into_iter().for_each(|it| self.add_parts(it, depth - 1));
            }
            Kind::Variant if constructors.len() <= MAX_CONSTRUCTORS => {
                for constructor in constructors {
                    let test = self.bench.theory.test(constructor, term);
                    self.add_phase(test);
                    for field in fields(self.bench.theory, constructor, term) {
                        self.add_parts(field, depth - 1);
                    }
                }
            }
            Kind::List { element } => {
                let is_empty = theory.test(constructors[0], term);
                self.add_phase(is_empty);
                if let Some(length) = self.library_call("List.length", &[term], Type::INT) {
                    self.add_number(length);
                }
                self.add_memberships(term, element);
                if let Some(numeral) = self.numeral(term, element) {
                    self.add_number(numeral);
                }
            }
            Kind::Map { key } => {
                let function = constructors.first().map_or(term, |&it| theory.select(it, 1, term));
                let keys = self.words.keys.first().filter(|&&it| theory.type_of(it) == key);
                if let Some(value) = keys.map(|&key| theory.apply(function, key)) {
                    self.add_parts(value, depth - 1);
                }
            }
            Kind::Recursive => self.add_finite_map(term),
            Kind::Variant | Kind::Opaque => {}
        }
    }

    pub(super) fn library_call(
        &mut self,
        name: &str,
        arguments: &[Term],
        result: Type,
    ) -> Option<Term> {
        let function = library(self.bench.theory, name)?;
        self.bench.theory.term(Op::Call(function), arguments, result).ok()
    }

    /// The number that a list of bits stands for, the lowest first.
    fn numeral(&mut self, list: Term, element: Type) -> Option<Term> {
        if element != Type::BOOL {
            return None;
        }
        let theory = &mut *self.bench.theory;
        let (bit, higher) = (theory.var("bit", Type::BOOL), theory.var("higher", Type::INT));
        let [zero, one, two] = [0, 1, 2].map(|number| theory.int(number));
        let parts =
            [theory.ite(bit, one, zero), theory.arithmetic_term(Op::Multiply, &[two, higher])];
        let value = theory.arithmetic_term(Op::Add, &parts);
        let lambda = define(theory, names::LAMBDA, &[bit, higher], value)?;
        let ty =
            arrow(theory, Type::INT, Type::INT).and_then(|it| arrow(theory, Type::BOOL, it))?;
        let closure = theory.term(theory.op(lambda), &[], ty).ok()?;
        self.library_call("List.fold_right", &[closure, list, zero], Type::INT)
    }

    /// `List.mem key l`, or `List.mem (Vote key) l` for a list of messages.
    fn add_memberships(&mut self, list: Term, element: Type) {
        let theory = &mut *self.bench.theory;
        let Some(&key) = self.words.keys.first() else { return };
        let mut members = vec![key];
        for constructor in theory.constructors(element).into_iter().take(MAX_CONSTRUCTORS) {
            for fields in [&[][..], &[key]] {
                members.extend(theory.term(Op::Construct(constructor), fields, element));
            }
        }
        for member in members {
            if let Some(atom) = self.library_call("List.mem", &[member, list], Type::BOOL) {
                self.add_atom(atom);
            }
        }
    }

    /// That each member of a list, or a field of each, is above or below a constant or a number of
    /// the state.
    pub(super) fn add_element_facts(&mut self) {
        let parts = self.parts_of_state();
        let mut limits: Vec<_> = parts.iter().map(|&it| number_of(self.bench.theory, it)).collect();
        limits.retain(|&part| self.bench.theory.type_of(part).is_numeric());
        limits.truncate(MAX_LIMITS);
        let constants =
            self.words.constants.iter().filter(|&it| *it != Number::ZERO && *it != Number::ONE);
        for constant in constants.take(MAX_CONSTANT_LIMITS) {
            limits.extend(self.bench.theory.numeral(constant.clone(), Type::INT));
        }
        let mut known: Vec<(Type, Vec<Term>)> = Vec::new();
        for list in parts {
            self.add_binding_facts(list, &limits);
            let ty = self.bench.theory.type_of(list);
            let Kind::List { element } = kind(self.bench.theory, ty) else { continue };
            if known.iter().all(|entry| entry.0 != element) {
                known.push((element, self.element_predicates(element, &limits)));
            }
            for predicate in known.iter().filter(|it| it.0 == element).flat_map(|it| &it.1) {
                let arguments = [*predicate, list];
                if let Some(atom) = self.library_call("List.for_all", &arguments, Type::BOOL) {
                    self.add_atom(atom);
                }
            }
        }
    }

    fn element_predicates(&mut self, element: Type, limits: &[Term]) -> Vec<Term> {
        let mut predicates = self.model_predicates(element);
        let theory = &mut *self.bench.theory;
        let member = theory.var("member", element);
        let mut numbers = match kind(theory, element) {
            Kind::Record(only) => fields(theory, only, member),
            _ => vec![member],
        };
        numbers.iter_mut().for_each(|number| *number = number_of(theory, *number));
        numbers.retain(|&number| theory.type_of(number).is_numeric());
        let Some(ty) = arrow(theory, element, Type::BOOL) else { return predicates };
        for number in numbers {
            let zero = theory.constant(Number::ZERO, theory.type_of(number));
            let limit = theory.var("limit", theory.type_of(number));
            let signs = [theory.less(zero, number), theory.less_equal(zero, number)];
            for sign in signs {
                let lambda = define(theory, names::LAMBDA, &[member], sign).map(|it| theory.op(it));
                predicates.extend(lambda.and_then(|lambda| theory.term(lambda, &[], ty).ok()));
            }
            let bounds = [
                theory.less(number, limit),
                theory.less_equal(number, limit),
                theory.less_equal(limit, number),
            ];
            for bound in bounds {
                let Some(call) = define(theory, names::LAMBDA, &[limit, member], bound) else {
                    continue;
                };
                let lambda = theory.op(call);
                predicates.extend(limits.iter().flat_map(|&it| theory.term(lambda, &[it], ty)));
            }
        }
        predicates
    }
}
