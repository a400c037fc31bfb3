//! First-order matching of a polymorphic pattern against a term.

use certes_kernel::{Op, Substitution, Term, Theory};
use rustc_hash::FxHashSet;

/// After so many nodes, the pairs that are matched are remembered. A pattern that shares its parts
/// would otherwise be walked as a tree, which can take for ever.
const UNREMEMBERED: usize = 64;

/// Extends `substitution` so that it takes `pattern` to `term`. After a failure it holds leftovers.
pub fn match_term(
    theory: &Theory,
    pattern: Term,
    term: Term,
    substitution: &mut Substitution,
) -> bool {
    Matcher { theory, substitution, visits: 0, seen: FxHashSet::default() }.matches(pattern, term)
}

struct Matcher<'a> {
    theory: &'a Theory,
    substitution: &'a mut Substitution,
    visits: usize,
    /// Any failure ends the match, so a pair that comes again has matched.
    seen: FxHashSet<(Term, Term)>,
}

impl Matcher<'_> {
    fn matches(&mut self, pattern: Term, term: Term) -> bool {
        let theory = self.theory;
        if theory.is_closed(pattern) {
            return pattern == term;
        }
        let (from, to) = (theory.node(pattern), theory.node(term));
        if let Op::Variable(_) = from.op {
            return *self.substitution.terms.entry(pattern).or_insert(term) == term
                && theory.match_type(from.ty, to.ty, &mut self.substitution.types);
        }
        self.visits += 1;
        if self.visits > UNREMEMBERED && !self.seen.insert((pattern, term)) {
            return true;
        }
        from.op == to.op
            && from.args.len() == to.args.len()
            && from.args.iter().zip(&to.args).all(|(&from, &to)| self.matches(from, to))
            && theory.match_type(from.ty, to.ty, &mut self.substitution.types)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Build;
    use certes_kernel::Type;

    #[test]
    fn a_pattern_that_is_a_vast_tree_is_matched_by_its_shared_parts() {
        let mut theory = Theory::new();
        let [x, y] = ["x", "y"].map(|name| theory.var(name, Type::INT));
        let [pattern, term] = [x, y]
            .map(|leaf| (0..100).fold(leaf, |it, _| theory.arithmetic_term(Op::Add, &[it, it])));
        let mut substitution = Substitution::default();
        assert!(match_term(&theory, pattern, term, &mut substitution));
        assert_eq!(substitution.terms[&x], y);
        let [twice, mixed] =
            [pattern, term].map(|it| theory.arithmetic_term(Op::Add, &[pattern, it]));
        assert!(!match_term(&theory, twice, mixed, &mut Substitution::default()));
    }
}
