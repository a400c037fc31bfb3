//! What each item of a certificate uses directly.

use certes_certs::Checked;
use certes_checker::Subject;
use certes_kernel::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

pub(crate) struct Graph<'a> {
    checked: &'a Checked,
    /// The first result that each theorem stands for.
    results: FxHashMap<Theorem, usize>,
}

impl<'a> Graph<'a> {
    pub fn new(checked: &'a Checked) -> Self {
        let results = checked.results.iter().enumerate().rev();
        let results = results.map(|(position, result)| (result.finding.theorem, position));
        Self { checked, results: results.collect() }
    }

    /// The symbols that it mentions. For a result, also its assumptions, and the results that its
    /// proof cites.
    pub fn uses(&self, subject: Subject) -> BTreeSet<Subject> {
        let theory = &self.checked.theory;
        let (mut terms, mut types, mut uses) = (Vec::new(), Vec::new(), BTreeSet::new());
        match subject {
            Subject::Abbreviation(_) => {}
            Subject::Datatype(datatype) => {
                let fields = theory.variants(datatype).iter().flat_map(|variant| &variant.fields);
                types.extend(fields.map(|field| field.ty));
            }
            Subject::Function(function) => {
                terms.extend(&theory.function(function).parameters);
                terms.extend(theory.definition(function).map(|definition| definition.body));
                types.push(theory.function(function).result);
            }
            Subject::Assumption(assumption) => terms.push(theory.axiom(assumption).claim),
            Subject::Result(position) => {
                let finding = &self.checked.results[position].finding;
                terms.extend(finding.values.terms.values().chain([&finding.claim]));
                let assumptions = theory.assumptions(finding.theorem).iter().copied();
                uses.extend(assumptions.map(Subject::Assumption));
                uses.extend(self.cited(finding.theorem).into_iter().map(Subject::Result));
            }
        }
        for term in theory.subterms(&terms) {
            types.push(theory.type_of(term));
            if let Op::Call(function) = theory.op(term) {
                uses.insert(Subject::Function(function));
            }
        }
        let mut seen = FxHashSet::default();
        while let Some(ty) = types.pop() {
            if let Shape::Data(datatype, _) = theory.shape(ty) {
                uses.insert(Subject::Datatype(*datatype));
            }
            types.extend(theory.shape(ty).arguments().iter().filter(|&&ty| seen.insert(ty)));
        }
        uses.remove(&subject);
        uses
    }

    pub fn result_of(&self, theorem: Theorem) -> Option<usize> {
        self.results.get(&theorem).copied()
    }

    fn cited(&self, root: Theorem) -> Vec<usize> {
        let (mut cited, mut stack, mut seen) = (Vec::new(), vec![root], FxHashSet::default());
        while let Some(theorem) = stack.pop() {
            for &premise in premises(self.checked.theory.rule(theorem)) {
                match self.result_of(premise) {
                    _ if !seen.insert(premise) => {}
                    Some(position) => cited.push(position),
                    None => stack.push(premise),
                }
            }
        }
        cited
    }
}

/// The theorems that a rule cites.
pub fn premises(rule: &Rule) -> &[Theorem] {
    match rule {
        Rule::Instantiate(step, _) | Rule::Induct { step, .. } => std::slice::from_ref(step),
        Rule::Compute { equations: premises, .. } | Rule::Resolve { premises, .. } => premises,
        _ => &[],
    }
}
