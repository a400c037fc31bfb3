//! Simultaneous substitution of types and terms. Nothing binds, so nothing is captured.

use crate::error::ensure;
use crate::{Error, Node, Op, Result, Term, Theory, TypeBindings};
use hashbrown::HashMap;
use std::collections::BTreeMap;

/// Terms for variables.
pub type Bindings = BTreeMap<Term, Term>;

/// The keys of `terms` are variables as they stand before `types` applies, and its values are
/// taken as they are. Any other variable keeps its name.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Substitution {
    pub types: TypeBindings,
    pub terms: Bindings,
}

impl From<Bindings> for Substitution {
    fn from(terms: Bindings) -> Self {
        Self { types: TypeBindings::new(), terms }
    }
}

impl Theory {
    pub fn substitute(&mut self, term: Term, substitution: &Substitution) -> Result<Term> {
        Ok(self.substitute_all(&[term], substitution)?[0])
    }

    pub fn substitute_all(&mut self, terms: &[Term], by: &Substitution) -> Result<Vec<Term>> {
        self.charge(terms.len() + by.types.len() + by.terms.len())?;
        for ty in by.types.values() {
            self.types.get(ty.0)?;
        }
        let mut done = HashMap::with_capacity(by.terms.len() + 16);
        for (&variable, &value) in &by.terms {
            let &Node { op, ty, .. } = self.checked_node(variable)?;
            ensure(matches!(op, Op::Variable(_)), Error::NotVariable(variable))?;
            let wanted = self.substitute_type(ty, &by.types)?;
            ensure(self.checked_type(value)? == wanted, Error::IllTyped)?;
            done.insert(variable, value);
        }
        // `results` is a stack too: a term's new arguments are on top when it comes up again.
        let mut stack: Vec<_> = terms.iter().rev().map(|&term| (term, false)).collect();
        let mut results = Vec::new();
        while let Some((term, expanded)) = stack.pop() {
            let node = self.checked_node(term)?;
            if expanded {
                let (op, ty, first) = (node.op, node.ty, results.len() - node.args.len());
                let ty = self.substitute_type(ty, &by.types)?;
                let result = self.term(op, &results[first..], ty)?;
                results.truncate(first);
                results.push(result);
                done.insert(term, result);
            } else if self.is_closed(term) {
                results.push(term);
            } else if let Some(&result) = done.get(&term) {
                results.push(result);
            } else {
                stack.push((term, true));
                stack.extend(node.args.iter().rev().map(|&arg| (arg, false)));
            }
        }
        Ok(results)
    }
}
