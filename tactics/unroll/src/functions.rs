//! Functions as extensional arrays. A solver sees a closure as an unknown value, so when that has
//! misled it, it is told what closures give at the arguments in sight and where functions differ.

use certes_base::{Build, Inspect};
use certes_kernel::{Op, Shape, Term, Theory, Type};
use rustc_hash::FxHashSet;
use std::collections::{BTreeMap, BTreeSet};

const MAX_INSTANCES: usize = 5_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Instance {
    Extensionality(Term, Term),
    /// Of a closure.
    Application(Term),
}

#[derive(Default)]
pub struct Refinement {
    made: FxHashSet<Instance>,
    /// A quantifier needs its instances at once, and each further point breeds more witnesses.
    pub has_quantifiers: bool,
}

#[derive(Default)]
struct Uses {
    closures: Vec<Term>,
    points: BTreeSet<Term>,
    /// The functions that are arguments of something other than `=`, `if` or their application.
    passed: BTreeSet<Term>,
}

pub fn is_closure(theory: &Theory, term: Term) -> bool {
    matches!(theory.op(term), Op::Call(_)) && theory.callee(term).is_none()
}

pub fn is_function(theory: &Theory, term: Term) -> bool {
    matches!(theory.shape(theory.type_of(term)), Shape::Arrow(_))
}

impl Refinement {
    /// New instances over the terms of the formula and the applications that simplification met.
    /// Extensionality comes first, since it is often enough. Functions that no equation compares
    /// come last, since there are many such pairs.
    pub fn instances(
        &mut self,
        theory: &mut Theory,
        terms: &[Term],
        redexes: &[Term],
    ) -> Vec<Instance> {
        let (mut uses, mut found): (BTreeMap<Type, Uses>, _) = (BTreeMap::new(), Vec::new());
        for &term in terms.iter().chain(redexes) {
            if let (Op::Apply, &[function, point]) = (theory.op(term), theory.args(term)) {
                uses.entry(theory.type_of(function)).or_default().points.insert(point);
            }
        }
        for &term in terms {
            let passed = match (theory.op(term), theory.args(term)) {
                (Op::Equal, &[left, right]) if is_function(theory, left) => {
                    self.add(Instance::Extensionality(left, right), &mut found);
                    &[]
                }
                (Op::Apply, [_, point @ ..]) => point,
                (Op::Call(_) | Op::Construct(_), arguments) => arguments,
                _ => &[],
            };
            for &function in passed.iter().filter(|&&argument| is_function(theory, argument)) {
                uses.entry(theory.type_of(function)).or_default().passed.insert(function);
            }
            if is_closure(theory, term) {
                uses.entry(theory.type_of(term)).or_default().closures.push(term);
            }
        }
        if found.is_empty() || self.has_quantifiers {
            uses.values().for_each(|uses| self.apply_closures(theory, uses, &mut found));
        }
        // Two arrays that are equal also agree where only a `store` has been.
        let is_compared = self.made.iter().any(|it| matches!(it, Instance::Extensionality(..)));
        if found.is_empty() && is_compared && !self.has_quantifiers {
            for (&ty, uses) in &mut uses {
                let domain = theory.shape(ty).arguments()[0];
                let captured = uses.closures.iter().flat_map(|&closure| theory.args(closure));
                uses.points.extend(captured.filter(|&&it| theory.type_of(it) == domain));
                self.apply_closures(theory, uses, &mut found);
            }
        }
        if found.is_empty() {
            for Uses { passed, .. } in uses.values() {
                let pairs = passed
                    .iter()
                    .flat_map(|&right| passed.range(..right).map(move |&left| (left, right)));
                for (left, right) in pairs.take(MAX_INSTANCES) {
                    self.add(Instance::Extensionality(left, right), &mut found);
                }
            }
        }
        found
    }

    fn apply_closures(&mut self, theory: &mut Theory, uses: &Uses, found: &mut Vec<Instance>) {
        let points = |&closure| uses.points.iter().map(move |&point| (closure, point));
        for (closure, point) in uses.closures.iter().flat_map(points).take(MAX_INSTANCES) {
            self.add(Instance::Application(theory.apply(closure, point)), found);
        }
    }

    fn add(&mut self, instance: Instance, found: &mut Vec<Instance>) {
        if self.made.len() < MAX_INSTANCES && self.made.insert(instance) {
            found.push(instance);
        }
    }
}
