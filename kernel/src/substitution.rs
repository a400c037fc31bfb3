//! Simultaneous substitution of types and terms. Nothing binds, so nothing is captured.

use crate::error::ensure;
use crate::values::Values;
use crate::{Error, Node, Op, Result, Term, Theory, TypeBindings};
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

/// The memory that a substitution works in, kept for the next.
#[derive(Default)]
pub(crate) struct Workspace {
    done: Values,
    pending: Vec<(Term, bool)>,
    /// A stack too: a term's new arguments are on top when it comes up again.
    results: Vec<Term>,
}

impl Theory {
    pub fn substitute(&mut self, term: Term, by: &Substitution) -> Result<Term> {
        self.substituting(&[term], &by.types, pairs(&by.terms), |results| results[0])
    }

    pub fn substitute_all(&mut self, terms: &[Term], by: &Substitution) -> Result<Vec<Term>> {
        self.substituting(terms, &by.types, pairs(&by.terms), <[Term]>::to_vec)
    }

    /// The keys of `bindings` must be distinct. A workspace that an error interrupts is dropped, so
    /// each walk starts from an empty one.
    pub(crate) fn substituting<T>(
        &mut self,
        terms: &[Term],
        types: &TypeBindings,
        bindings: impl ExactSizeIterator<Item = (Term, Term)>,
        finish: impl FnOnce(&[Term]) -> T,
    ) -> Result<T> {
        self.charge(terms.len() + types.len() + bindings.len())?;
        for ty in types.values() {
            self.types.get(ty.0)?;
        }
        let mut workspace = self.scratch.substitution.take().unwrap_or_default();
        let Workspace { done, pending, results } = &mut *workspace;
        done.begin()?;
        for (variable, value) in bindings {
            let &Node { op, ty, .. } = self.checked_node(variable)?;
            ensure(matches!(op, Op::Variable(_)), Error::NotVariable(variable))?;
            let wanted = self.substitute_type(ty, types)?;
            ensure(self.checked_type(value)? == wanted, Error::IllTyped)?;
            done.set(variable, value);
        }
        pending.extend(terms.iter().rev().map(|&term| (term, false)));
        while let Some((term, expanded)) = pending.pop() {
            let node = self.checked_node(term)?;
            if expanded {
                let (op, old_type, first) = (node.op, node.ty, results.len() - node.args.len());
                let has_old_arguments = results[first..] == *node.args;
                let ty = self.substitute_type(old_type, types)?;
                let result = if has_old_arguments && ty == old_type {
                    self.charge(1 + results.len() - first).map(|()| term)?
                } else {
                    self.term(op, &results[first..], ty)?
                };
                results.truncate(first);
                results.push(result);
                done.set(term, result);
            } else if self.is_closed(term) {
                results.push(term);
            } else if let Some(result) = done.get(term) {
                results.push(result);
            } else {
                pending.push((term, true));
                pending.extend(node.args.iter().rev().map(|&arg| (arg, false)));
            }
        }
        let finished = finish(results);
        results.clear();
        done.end();
        self.scratch.substitution = Some(workspace);
        Ok(finished)
    }
}

fn pairs(bindings: &Bindings) -> impl ExactSizeIterator<Item = (Term, Term)> {
    bindings.iter().map(|(&variable, &value)| (variable, value))
}
