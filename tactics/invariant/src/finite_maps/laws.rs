//! The instances of the prelude's lemmas that some formulas call for.

use super::{call_of, is_map};
use crate::decide::{InstanceId, Lemmas};
use crate::terms::{include, recursive_calls};
use crate::workbench::Workbench;
use certes_base::{Build, Inspect, match_term};
use certes_kernel::{Function, Substitution, Term, Theory};
use rustc_hash::{FxHashMap, FxHashSet};

/// The most instances for one question.
const MAX_INSTANCES: usize = 3_000;
/// The most sums that are compared two by two, and three by three.
const MAX_PAIRED: usize = 8;
const MAX_TRIPLED: usize = 5;

/// The lemmas that take one call apart. Each is used at the calls that match its own first call.
const STEPS: &[&str] = &[
    "Finite_map.find_add",
    "Finite_map.find_remove",
    "Finite_map.find_filter",
    "Finite_map.find_mapi",
    "Finite_map.find_union",
    "Finite_map.find_diff",
    "Finite_set.find_of_list",
    "Finite_map.mem_keys",
    "Finite_map.assoc_bindings",
    "Finite_map.for_all_offender",
    "Finite_map.sum_add",
    "Finite_map.sum_remove",
    "Finite_map.sum_filter",
    "Finite_map.sum_mapi",
    "Finite_map.sum_union",
    "Finite_map.length_keys",
    "Finite_map.length_values",
    "Finite_map.length_bindings",
    "Finite_map.fold_add",
    "Finite_map.fold_remove",
    "Finite_map.add_found",
    "Finite_map.add_add",
    "Finite_map.add_not_empty",
    "Finite_map.remove_add",
    "Finite_map.remove_absent",
];
/// So many of the last steps are about a map itself, which matters only where maps are compared.
const STRUCTURAL_STEPS: usize = 5;

/// Which lemmas are used. Each depth brings in new keys, and costs more than the one before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    Steps,
    /// The sign of a sum, and that it bounds each of its parts.
    Bounds,
    Pairs,
    Triples,
}

#[derive(Clone, Default)]
pub struct Laws {
    predicates: FxHashMap<String, Function>,
    /// Each with the call that triggers it.
    steps: Vec<(Function, Term)>,
    /// The recursive calls so far. The first `stepped` have had their steps.
    calls: Vec<Term>,
    stepped: usize,
    seen: FxHashSet<Term>,
    count: usize,
    fresh: Vec<InstanceId>,
    /// All instances so far, in normal form.
    pub facts: Vec<Term>,
    /// Whether the formulas look at maps otherwise than through the library, as `=` does.
    pub is_structural: bool,
    /// The user's calls that have been seen as the library's.
    viewed: Vec<Term>,
}

impl Laws {
    /// None unless the formulas, which are in normal form, are about finite maps.
    pub fn of(bench: &mut Workbench, formulas: &[Term]) -> Option<Self> {
        let theory = &*bench.theory;
        let subterms = theory.subterms(formulas);
        if !subterms.iter().any(|&term| is_map(theory, term)) {
            return None;
        }
        let is_structural = subterms.iter().any(|&term| {
            let is_library = theory.callee(term).is_some_and(|it| is_in_library(theory, it));
            let takes_map = theory.args(term).iter().any(|&it| is_map(theory, it));
            takes_map && !is_library && !is_map(theory, term)
        });
        let library = theory.functions().filter(|&it| is_in_library(theory, it));
        let predicates = library.map(|it| (theory.function(it).name.clone(), it)).collect();
        let mut laws = Self { predicates, is_structural, ..Self::default() };
        for name in &STEPS[..STEPS.len() - if is_structural { 0 } else { STRUCTURAL_STEPS }] {
            let Some(&predicate) = laws.predicates.get(*name) else { continue };
            let claim = bench.theory.definition(predicate).map(|definition| definition.body);
            laws.steps
                .extend(claim.and_then(|it| trigger(bench.theory, it)).map(|it| (predicate, it)));
        }
        laws.note_calls(bench.theory, formulas);
        Some(laws)
    }

    /// The instances of this depth, beyond those given before.
    pub fn deepen(
        &mut self,
        bench: &mut Workbench,
        lemmas: &mut Lemmas,
        depth: Depth,
    ) -> Vec<InstanceId> {
        let sums = self.plain_sums(bench.theory);
        match depth {
            Depth::Steps => {}
            Depth::Bounds => {
                let lookups = self.calls_of(bench.theory, "find");
                for sum in &sums {
                    self.cite(bench, lemmas, "sum_nonnegative", sum);
                    self.cite(bench, lemmas, "sum_nonpositive", sum);
                    for lookup in lookups.iter().filter(|lookup| lookup[1] == sum[1]) {
                        self.cite(bench, lemmas, "sum_bounds_each", &[sum[0], sum[1], lookup[0]]);
                    }
                }
            }
            Depth::Pairs => {
                let sums = &sums[..sums.len().min(MAX_PAIRED)];
                for first in sums {
                    for second in sums.iter().filter(|&it| it != first) {
                        self.cite(bench, lemmas, "sum_compare", &[&first[..], second].concat());
                    }
                }
            }
            Depth::Triples => {
                let sums = &sums[..sums.len().min(MAX_TRIPLED)];
                for (position, first) in sums.iter().enumerate() {
                    for second in &sums[..position] {
                        for whole in sums.iter().filter(|&it| it != first && it != second) {
                            let arguments = [&first[..], second, whole].concat();
                            self.cite(bench, lemmas, "sums_at_most", &arguments);
                            self.cite(bench, lemmas, "sums_at_least", &arguments);
                        }
                    }
                }
            }
        }
        self.saturate(bench, lemmas);
        std::mem::take(&mut self.fresh)
    }

    /// Whether the lemmas say all that there is to say of a call, so that its body adds nothing.
    pub fn covers(&self, theory: &Theory, call: Term) -> bool {
        let is_own = theory.callee(call).is_some_and(|callee| is_in_library(theory, callee));
        let is_beneath = self.viewed.iter().any(|&viewed| theory.occurs(call, viewed));
        !self.is_structural && (is_own || is_beneath)
    }

    /// Adds the instances that these further calls need.
    pub fn look_up(&mut self, bench: &mut Workbench, lemmas: &mut Lemmas, lookups: &[Term]) {
        self.note_calls(bench.theory, lookups);
        self.saturate(bench, lemmas);
    }

    /// The keys that are looked up so far.
    pub fn keys(&self, theory: &Theory) -> Vec<Term> {
        let mut keys = Vec::new();
        self.calls_of(theory, "find").iter().for_each(|lookup| include(&mut keys, lookup[0]));
        keys
    }

    fn calls_of(&self, theory: &Theory, name: &str) -> Vec<Vec<Term>> {
        self.calls.iter().filter_map(|&it| Some(call_of(theory, it, name)?.to_vec())).collect()
    }

    /// The arguments of the sums that no step takes apart.
    pub fn plain_sums(&self, theory: &Theory) -> Vec<Vec<Term>> {
        let mut sums = self.calls_of(theory, "sum");
        let operations = ["add", "remove", "filter", "mapi", "union"];
        sums.retain(|sum| operations.iter().all(|name| call_of(theory, sum[1], name).is_none()));
        sums
    }

    /// Takes every call apart, and uses every `for_all` at every key.
    fn saturate(&mut self, bench: &mut Workbench, lemmas: &mut Lemmas) {
        loop {
            while let Some(&call) = self.calls.get(self.stepped) {
                self.stepped += 1;
                self.step(bench, lemmas, call);
            }
            let keys = self.keys(bench.theory);
            for all in self.calls_of(bench.theory, "for_all") {
                for &key in &keys {
                    self.cite(bench, lemmas, "for_all_find", &[all[0], all[1], key]);
                }
            }
            if self.stepped == self.calls.len() {
                return;
            }
        }
    }

    fn step(&mut self, bench: &mut Workbench, lemmas: &mut Lemmas, call: Term) {
        if let Some(instance) = super::views::instance(bench, lemmas, call) {
            self.viewed.push(call);
            return self.add(bench, lemmas, instance);
        }
        for (predicate, trigger) in self.steps.clone() {
            let mut substitution = Substitution::default();
            if match_term(bench.theory, trigger, call, &mut substitution) {
                self.instantiate(bench, lemmas, predicate, &substitution);
            }
        }
    }

    /// A lemma of `Finite_map` at these arguments, if their types fit.
    fn cite(&mut self, bench: &mut Workbench, lemmas: &mut Lemmas, name: &str, arguments: &[Term]) {
        let Some(&predicate) = self.predicates.get(&format!("Finite_map.{name}")) else { return };
        let (theory, mut substitution) = (&*bench.theory, Substitution::default());
        let mut pairs = theory.function(predicate).parameters.iter().zip(arguments);
        if pairs.all(|(&parameter, &it)| match_term(theory, parameter, it, &mut substitution)) {
            self.instantiate(bench, lemmas, predicate, &substitution);
        }
    }

    fn instantiate(
        &mut self,
        bench: &mut Workbench,
        lemmas: &mut Lemmas,
        predicate: Function,
        substitution: &Substitution,
    ) {
        if self.count >= MAX_INSTANCES || bench.budget.is_exhausted() {
            return;
        }
        let claim = bench.theory.generic_call(predicate);
        let Ok(formula) = bench.theory.substitute(claim, substitution) else { return };
        if self.seen.insert(formula)
            && let Some(instance) = lemmas.cite(claim, substitution, formula)
        {
            self.add(bench, lemmas, instance);
        }
    }

    fn add(&mut self, bench: &mut Workbench, lemmas: &Lemmas, instance: InstanceId) {
        bench.spend(100);
        self.count += 1;
        self.fresh.push(instance);
        let normal = bench.normal(lemmas.formula(instance));
        self.facts.push(normal);
        self.note_calls(bench.theory, &[normal]);
    }

    fn note_calls(&mut self, theory: &Theory, formulas: &[Term]) {
        let calls = recursive_calls(theory, formulas).into_iter();
        self.calls.extend(calls.filter(|&call| self.seen.insert(call)));
    }
}

fn is_in_library(theory: &Theory, function: Function) -> bool {
    let name = &theory.function(function).name;
    name.starts_with("Finite_map.") || name.starts_with("Finite_set.")
}

/// The first recursive call, as the claim is read, that has all its variables and is no witness.
fn trigger(theory: &Theory, claim: Term) -> Option<Term> {
    let (wanted, mut pending) = (theory.variables(&[claim]).len(), vec![claim]);
    while let Some(term) = pending.pop() {
        if theory.callee(term).is_some_and(|callee| theory.is_recursive(callee))
            && theory.variables(&[term]).len() == wanted
            && call_of(theory, term, "clash").is_none()
        {
            return Some(term);
        }
        pending.extend(theory.args(term).iter().rev());
    }
    None
}
