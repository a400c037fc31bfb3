//! The hashes under which proofs are kept. They cover every definition beneath what is proved, and
//! no hint: a finished proof stands however it was found.

use certes_base::{Build, GoalKind, MeasureHint, Recursion};
use certes_certs::Hash;
use certes_kernel::Theory;
use certes_library::Index;

pub(crate) fn extend(key: Hash, bytes: impl AsRef<[u8]>) -> Hash {
    blake3::keyed_hash(key.as_bytes(), bytes.as_ref())
}

/// Kinds of goal are kept apart, or a `verify` that fails alone would pass on a second run with the
/// proof of a later theorem.
pub(crate) fn goal(claim: Hash, kind: GoalKind) -> Hash {
    let kind = match kind {
        GoalKind::Theorem | GoalKind::Axiom => "theorem",
        GoalKind::Verify => "verify",
        GoalKind::Instance => "instance",
        GoalKind::Test => "test",
        GoalKind::Problem => "problem",
    };
    extend(claim, kind)
}

/// A measure that the user gives is covered, so that a wrong one is refused on every run.
pub(crate) fn recursion(theory: &mut Theory, index: &Index, recursion: &Recursion) -> Hash {
    let mut terms = Vec::new();
    for member in &recursion.functions {
        terms.extend([theory.generic_call(member.function), member.body]);
        let parameters = &theory.function(member.function).parameters;
        match &member.measure {
            MeasureHint::Infer => {}
            MeasureHint::Parameters(positions) => {
                terms.extend(positions.iter().filter_map(|&position| parameters.get(position)));
            }
            MeasureHint::Term(measure) => terms.push(*measure),
        }
    }
    extend(index.key(theory, &terms), "termination")
}
