//! The words in which an invariant may be written: formulas and numbers over the state, drawn from
//! the goal, from the tests that the step makes, and from the types and functions of the model.

mod calls;
mod finite_maps;
mod keys;
mod structure;
mod words;

use crate::system::{Head, System};
use crate::terms::{self, atoms, conjuncts, has_conditional, include, replaced};
use crate::workbench::Workbench;
use certes_base::words::{Operation, constant, of_function};
use certes_base::{Build, Inspect, disjuncts, names};
use certes_kernel::{Number, Op, Term, Type};
use rustc_hash::FxHashSet;

const MAX_ATOMS: usize = 240;
const MAX_NUMBERS: usize = 64;
const MAX_CONSTANTS: usize = 24;
/// Numbers are compared two by two in clauses only while there are this few.
const MAX_COMPARED: usize = 8;

#[derive(Default)]
pub struct Vocabulary {
    /// Variables that stand for every key of a map, or every member of a list.
    pub keys: Vec<Term>,
    /// The parts of the property, which are often an invariant by themselves.
    pub property: Vec<Term>,
    /// The model's predicates that hold a quantifier. They are tried a conjunct at a time.
    pub quantified: Vec<Term>,
    pub atoms: Vec<Term>,
    /// The positions of the atoms that tell one phase of the loop from another.
    pub phases: Vec<usize>,
    /// The first `plain_atoms` come from the model; the others are invented comparisons.
    pub plain_atoms: usize,
    pub numbers: Vec<Term>,
    /// The first `plain_numbers` are no sums or products of the others.
    pub plain_numbers: usize,
    /// The pairs of numbers that the model itself compares.
    pub comparisons: Vec<(usize, usize)>,
    /// The atoms and the numbers in which the ground solver meets nothing that it cannot decide.
    pub easy: FxHashSet<Term>,
    /// Whether a rule has a recursive call.
    pub has_calls: bool,
    /// The number of keys in each finite map of the state.
    pub map_sizes: Vec<Term>,
    pub constants: Vec<Number>,
    /// Whether the model or the goal multiplies or divides two unknowns.
    pub is_nonlinear: bool,
}

struct Collector<'a, 'w> {
    bench: &'a mut Workbench<'w>,
    system: &'a System,
    words: Vocabulary,
    /// The normal forms of the words so far.
    seen: FxHashSet<Term>,
    /// The ghosts that the goal uses as keys, each with the variable that stands for it.
    key_ghosts: Vec<(Term, Term)>,
    /// Whether the model takes the bitwise conjunction of machine words.
    has_masks: bool,
}

impl Vocabulary {
    pub fn of(bench: &mut Workbench, system: &System) -> Self {
        let (words, seen) = (Self::default(), FxHashSet::default());
        let mut collector =
            Collector { bench, system, words, seen, key_ghosts: Vec::new(), has_masks: false };
        let sources = collector.sources();
        collector.add_constants(&sources);
        collector.choose_keys(&sources);
        collector.add_property();
        collector.add_structure(&sources);
        collector.add_from(&sources);
        collector.add_key_comparisons();
        collector.add_model_functions();
        collector.add_moved_calls(&sources);
        collector.add_element_facts();
        collector.add_second_key();
        collector.add_comparisons();
        collector.note_difficulties(&sources);
        collector.words
    }
}

impl Collector<'_, '_> {
    /// The formulas and terms of the rules in normal form, the property's first.
    fn sources(&mut self) -> Vec<Term> {
        let (system, mut sources) = (self.system, Vec::new());
        let mut rules: Vec<_> = system.rules.iter().collect();
        rules.sort_by_key(|rule| (!rule.is_exit(), rule.is_start()));
        for rule in rules {
            let mut terms = match &rule.head {
                Head::Property(results) => vec![system.property_of(self.bench.theory, results)],
                Head::State(next) => next.clone(),
            };
            terms.extend(&rule.guard);
            for term in terms {
                let normal = self.bench.normal(term);
                include(&mut sources, normal);
                if rule.premise.as_ref() != Some(&system.state) {
                    include(&mut sources, self.moved(normal));
                }
            }
        }
        sources
    }

    /// What a term about the start of the loop would say of a later state.
    fn moved(&mut self, term: Term) -> Term {
        let pairs = self.system.start.iter().copied().zip(self.system.state.iter().copied());
        let pairs: Vec<_> = pairs.filter(|pair| !self.bench.theory.is_closed(pair.0)).collect();
        replaced(self.bench.theory, term, &pairs)
    }

    fn is_about_state(&self, term: Term) -> bool {
        !self.bench.theory.is_closed(term)
            && self.system.is_about_state(self.bench.theory, term, &self.words.keys)
    }

    /// Whether the term can be a word, and is not one yet.
    fn is_new(&mut self, term: Term) -> bool {
        let normal = self.bench.normal(term);
        let normal = match self.bench.theory.type_of(normal) {
            Type::BOOL => self.bench.theory.literal(normal).atom(),
            _ => normal,
        };
        self.is_about_state(term)
            && !self.bench.theory.is_closed(normal)
            && self.seen.insert(normal)
    }

    fn add_atom(&mut self, atom: Term) -> bool {
        let is_added = self.words.atoms.len() < MAX_ATOMS && self.is_new(atom);
        self.words.atoms.extend(is_added.then_some(atom));
        is_added
    }

    fn add_phase(&mut self, atom: Term) {
        if self.add_atom(atom) {
            self.words.phases.push(self.words.atoms.len() - 1);
        }
    }

    fn add_number(&mut self, number: Term) {
        if self.words.numbers.len() < MAX_NUMBERS && self.is_new(number) {
            self.words.numbers.push(number);
        }
    }

    fn add_property(&mut self) {
        for rule in self.system.rules.iter().filter(|rule| rule.is_exit()) {
            let property = self.system.property_of(self.bench.theory, rule.head.terms());
            let is_forward = rule.premise.as_ref() == Some(&self.system.state);
            // The goal's hypotheses about an argument may fail of the smaller ones on the way to it.
            let hypotheses = self.bench.theory.and(&rule.guard);
            let guarded = self.bench.theory.implies(hypotheses, property);
            let property = if is_forward { property } else { self.moved(guarded) };
            let property = self.bench.normal(property);
            for part in self.parts(property) {
                let general = replaced(self.bench.theory, part, &self.key_ghosts);
                for part in [part, general] {
                    if self.is_about_state(part) {
                        include(&mut self.words.property, part);
                    }
                }
            }
        }
    }

    /// `a ==> b && c` has the parts `a ==> b` and `a ==> c`.
    fn parts(&mut self, formula: Term) -> Vec<Term> {
        let theory = &mut *self.bench.theory;
        let mut parts = Vec::new();
        for conjunct in conjuncts(theory, formula) {
            let mut clause = disjuncts(theory, &[theory.literal(conjunct)]);
            let last = clause.pop().map_or(Term::FALSE, |last| theory.term_of(last));
            match &conjuncts(theory, last)[..] {
                several @ [_, _, ..] if several.len() <= 4 => {
                    for &conclusion in several {
                        let literals = [&clause[..], &[theory.literal(conclusion)]].concat();
                        parts.push(theory.disjunction(&literals));
                    }
                }
                _ => parts.push(conjunct),
            }
        }
        parts
    }

    /// The tests that the model makes, and the numbers that it computes with.
    fn add_from(&mut self, sources: &[Term]) {
        for atom in atoms(self.bench.theory, sources) {
            let atom = self.with_key(atom);
            if !has_conditional(self.bench.theory, atom) {
                self.add_atom(atom);
            }
        }
        for term in self.bench.theory.subterms(sources) {
            let theory = &*self.bench.theory;
            let is_default = matches!(theory.op(term), Op::Select(of, 0) if theory.datatype(of.datatype).name == names::MAP);
            if theory.type_of(term).is_numeric()
                && !terms::is_ring_operation(theory, term)
                && !is_default
            {
                let term = self.with_key(term);
                if !has_conditional(self.bench.theory, term) && !self.is_key(term) {
                    self.add_number(term);
                }
            }
        }
    }

    fn add_comparisons(&mut self) {
        self.words.plain_numbers = self.words.numbers.len();
        self.words.plain_atoms = self.words.atoms.len();
        for atom in self.words.atoms.clone() {
            let theory = &*self.bench.theory;
            let (Op::Less | Op::LessEqual | Op::Equal, &[left, right]) =
                (theory.op(atom), theory.args(atom))
            else {
                continue;
            };
            if theory.type_of(left).is_numeric() && self.words.numbers.len() < 2 * MAX_NUMBERS {
                let [left, right] = [left, right].map(|side| {
                    include(&mut self.words.numbers, side);
                    self.words.numbers.iter().position(|&it| it == side).unwrap_or_default()
                });
                include(&mut self.words.comparisons, (left, right));
            }
        }
        let numbers = self.words.numbers[..self.words.plain_numbers].to_vec();
        for (position, &first) in numbers.iter().enumerate().take(MAX_COMPARED) {
            let ty = self.bench.theory.type_of(first);
            let zero = self.bench.theory.constant(Number::ZERO, ty);
            for &second in [zero].iter().chain(&numbers[..position]) {
                let theory = &mut *self.bench.theory;
                if theory.type_of(second) == ty {
                    let tests = [
                        theory.less(first, second),
                        theory.less(second, first),
                        theory.equal(first, second),
                    ];
                    for test in tests {
                        self.add_atom(test);
                    }
                }
            }
        }
    }

    fn add_constants(&mut self, sources: &[Term]) {
        let theory = &*self.bench.theory;
        let mut functions = theory.reachable_functions(sources);
        let operation = |function| of_function(theory, function).map(|found| found.1);
        self.has_masks = functions.iter().any(|&it| operation(it) == Some(Operation::And));
        functions.retain(|&function| operation(function).is_none());
        let bodies = functions.iter().filter_map(|&it| Some(theory.definition(it)?.body));
        let everything = [sources.to_vec(), bodies.collect()];
        for term in everything.iter().flat_map(|roots| theory.subterms(roots)) {
            let of_word = || constant(theory, term).map(|(word, bits)| word.read(&bits).into());
            if let Some(number) = theory.number(term).cloned().or_else(of_word)
                && self.words.constants.len() < MAX_CONSTANTS
            {
                include(&mut self.words.constants, number);
            }
            self.words.is_nonlinear |= terms::is_nonlinear(theory, term);
        }
    }

    fn note_difficulties(&mut self, sources: &[Term]) {
        self.words.has_calls = !terms::recursive_calls(self.bench.theory, sources).is_empty();
        for word in [&self.words.atoms[..], &self.words.numbers].concat() {
            let normal = self.bench.normal(word);
            if !terms::is_hard(self.bench.theory, normal) {
                self.words.easy.insert(word);
            }
        }
    }

    /// The leaves of a term that are about an event, or are keys of the goal's own.
    fn foreign_leaves(&self, term: Term) -> Vec<Term> {
        let mut leaves = terms::leaves(self.bench.theory, &[term]);
        leaves.retain(|&leaf| {
            !self.is_about_state(leaf) || self.key_ghosts.iter().any(|pair| pair.0 == leaf)
        });
        leaves
    }
}
