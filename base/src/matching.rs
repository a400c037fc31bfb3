//! First-order matching of a polymorphic pattern against a term.

use certes_kernel::{Op, Substitution, Term, Theory};

/// Extends `substitution` so that it takes `pattern` to `term`. After a failure it holds leftovers.
pub fn match_term(
    theory: &Theory,
    pattern: Term,
    term: Term,
    substitution: &mut Substitution,
) -> bool {
    if theory.is_closed(pattern) {
        return pattern == term;
    }
    let (from, to) = (theory.node(pattern), theory.node(term));
    if let Op::Variable(_) = from.op {
        return *substitution.terms.entry(pattern).or_insert(term) == term
            && theory.match_type(from.ty, to.ty, &mut substitution.types);
    }
    from.op == to.op
        && from.args.len() == to.args.len()
        && from
            .args
            .iter()
            .zip(&to.args)
            .all(|(&from, &to)| match_term(theory, from, to, substitution))
        && theory.match_type(from.ty, to.ty, &mut substitution.types)
}
