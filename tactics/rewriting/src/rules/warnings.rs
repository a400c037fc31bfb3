//! Tells the author of a rewrite rule that it will not do what they expect.

use super::Installer;
use super::Rewrite;
use crate::clauses::{atoms, instantiate};
use certes_base::{Build, Inspect};
use certes_kernel::Op;
use certes_printer::show;

impl Installer<'_> {
    pub(super) fn rewrite_warning(&mut self, rule: &Rewrite) -> Option<String> {
        let name = &rule.lemma.name;
        if let Some(cause) = self.never_fires(rule) {
            return Some(format!("the rule {name} can never fire: {cause}"));
        }
        if let Some(cause) = self.loops(rule) {
            return Some(format!(
                "the rule {name} loops: {cause}; rewriting is cut short where it does"
            ));
        }
        let earlier = self.subsumed_by(rule)?;
        Some(format!("the rule {name} is subsumed by {earlier}, and adds nothing"))
    }

    fn never_fires(&self, rule: &Rewrite) -> Option<String> {
        let theory = &*self.order.theory;
        if theory.is_variable(rule.left)
            || matches!(theory.op(rule.left), Op::Bool(_) | Op::Number(_))
        {
            return Some(format!(
                "its left side is just `{}`; turn the equation round",
                show(theory, rule.left)
            ));
        }
        let bound = theory.variables(&[&[rule.left], &atoms(&rule.conditions)[..]].concat());
        let free = theory
            .variables(&[rule.right])
            .into_iter()
            .find(|variable| !bound.contains(variable))?;
        Some(format!("nothing gives a value to `{}` on its right side", show(theory, free)))
    }

    fn loops(&mut self, rule: &Rewrite) -> Option<String> {
        if rule.permutative || !rule.conditions.is_empty() {
            return None;
        }
        for part in self.order.theory.subterms(&[rule.right]) {
            if self.instance_of(rule.left, part).is_some() {
                return Some("its left side matches a part of its right side".into());
            }
            for other in self.rules.rewrites.candidates(self.order.theory, part) {
                let undoes = other.conditions.is_empty()
                    && !other.permutative
                    && self.instance_of(other.left, part).is_some_and(|instance| {
                        let result = self.order.theory.instance(other.right, &instance);
                        self.order.theory.occurs(rule.left, result)
                    });
                if undoes {
                    return Some(format!("{} undoes it", other.lemma.name));
                }
            }
        }
        None
    }

    fn subsumed_by(&mut self, rule: &Rewrite) -> Option<String> {
        let earlier = self.rules.rewrites.candidates(self.order.theory, rule.left);
        let subsuming = earlier.iter().find(|other| {
            self.is_enabled(&other.lemma)
                && self.instance_of(other.left, rule.left).is_some_and(|instance| {
                    let conditions = instantiate(self.order.theory, &other.conditions, &instance);
                    self.order.theory.instance(other.right, &instance) == rule.right
                        && conditions.iter().all(|condition| rule.conditions.contains(condition))
                })
        });
        subsuming.map(|other| other.lemma.name.clone())
    }
}
