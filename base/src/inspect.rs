//! Questions about terms, types and functions.

use certes_kernel::*;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// A copy of a term's arguments, which leaves the theory free to grow.
pub type Arguments = SmallVec<[Term; 4]>;

pub trait Inspect {
    fn viewed(&self) -> &Theory;

    fn arguments(&self, term: Term) -> Arguments {
        Arguments::from_slice(self.viewed().args(term))
    }

    fn is_variable(&self, term: Term) -> bool {
        matches!(self.viewed().op(term), Op::Variable(_))
    }

    /// In order of first occurrence.
    fn variables(&self, roots: &[Term]) -> Vec<Term> {
        let mut subterms = self.viewed().subterms(roots);
        subterms.retain(|&term| self.is_variable(term));
        subterms
    }

    /// Whether `part` is `whole` or a subterm of it.
    fn occurs(&self, part: Term, whole: Term) -> bool {
        let (mut stack, mut seen) = (Arguments::from_slice(&[whole]), FxHashSet::default());
        while let Some(term) = stack.pop() {
            let args = self.viewed().args(term);
            // Arguments are made before the terms that hold them.
            if term == part {
                return true;
            } else if term > part && (args.len() < 2 || seen.insert(term)) {
                stack.extend_from_slice(args);
            }
        }
        false
    }

    /// The function of a call that has all its arguments.
    fn callee(&self, term: Term) -> Option<Function> {
        let theory = self.viewed();
        let Op::Call(function) = theory.op(term) else { return None };
        (theory.function(function).parameters.len() == theory.args(term).len()).then_some(function)
    }

    fn is_recursive(&self, function: Function) -> bool {
        let group = self.viewed().group(function);
        group.is_some_and(|group| !matches!(group.termination, Termination::NoRecursion))
    }

    /// The functions that the terms mention, directly or through definitions, oldest first.
    fn reachable_functions(&self, roots: &[Term]) -> Vec<Function> {
        let theory = self.viewed();
        let (mut found, mut pending) = (Vec::new(), roots.to_vec());
        let mut seen = FxHashSet::with_capacity_and_hasher(56, Default::default());
        while let Some(term) = pending.pop() {
            let Node { op, args, .. } = theory.node(term);
            if (args.is_empty() && !matches!(op, Op::Call(_))) || !seen.insert(term) {
                continue;
            }
            pending.extend_from_slice(args);
            if let &Op::Call(function) = op {
                found.push(function);
                pending.extend(theory.definition(function).map(|definition| definition.body));
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// None unless the type is a defined datatype.
    fn constructors(&self, ty: Type) -> Vec<Constructor> {
        let &Shape::Data(datatype, _) = self.viewed().shape(ty) else { return Vec::new() };
        let count = self.viewed().variants(datatype).len() as u32;
        (0..count).map(|index| Constructor { datatype, index }).collect()
    }
}

impl Inspect for Theory {
    fn viewed(&self) -> &Theory {
        self
    }
}
