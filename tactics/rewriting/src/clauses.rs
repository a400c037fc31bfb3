//! Small operations on clauses and their atoms.

use certes_base::{disjuncts, replace};
use certes_kernel::{Literal, Op, Substitution, Term, Theory};

pub fn atoms(literals: &[Literal]) -> Vec<Term> {
    literals.iter().map(|literal| literal.atom()).collect()
}

/// The literal of `atom`, with the sign that `like` has.
pub fn signed(theory: &Theory, atom: Term, like: Literal) -> Literal {
    if like.is_positive() { theory.literal(atom) } else { !theory.literal(atom) }
}

pub fn instantiate(theory: &mut Theory, literals: &[Literal], by: &Substitution) -> Vec<Literal> {
    let instances =
        theory.substitute_all(&atoms(literals), by).expect("the substitution respects types");
    instances.into_iter().zip(literals).map(|(atom, &old)| signed(theory, atom, old)).collect()
}

/// Appends the disjuncts of a literal that the clause lacks.
pub fn push_disjuncts(theory: &Theory, literal: Literal, clause: &mut Vec<Literal>) {
    let mut parts = disjuncts(theory, &[literal]);
    parts.retain(|part| !clause.contains(part));
    clause.extend(parts);
}

pub fn replace_in(
    theory: &mut Theory,
    literals: &[Literal],
    pairs: &[(Term, Term)],
) -> Vec<Literal> {
    let mut map = pairs.iter().copied().collect();
    let replaced = literals.iter().map(|&literal| {
        let atom = replace(theory, literal.atom(), &mut map);
        signed(theory, atom, literal)
    });
    replaced.collect()
}

/// The sides of an equation.
pub fn sides(theory: &Theory, term: Term) -> Option<(Term, Term)> {
    match (theory.op(term), theory.args(term)) {
        (Op::Equal, &[left, right]) => Some((left, right)),
        _ => None,
    }
}

pub fn is_construction(theory: &Theory, term: Term) -> bool {
    matches!(theory.op(term), Op::Construct(_))
}
