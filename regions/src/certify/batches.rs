//! A checker hashes each result with every definition beneath it. For a function as long as its
//! list of regions that would take quadratic time, so there the results are stated many at once.

use super::formulas::Junction;
use crate::Result;
use crate::split::under;
use certes_certs::{Finding, Verdict};
use certes_kernel::{Substitution, Theory};

/// The most bytes that a checker should have to hash for one decomposition.
const MAX_HASHED: u64 = 100_000_000;

/// How many of so many findings to state at once, if each has so much to hash.
pub fn size(findings: usize, hashed: u64) -> usize {
    (findings as u64 * hashed).div_ceil(MAX_HASHED).max(1) as usize
}

/// Conjunctions of that many findings each. A sample's values are put into its claim.
pub fn joined(theory: &mut Theory, findings: Vec<Finding>, size: usize) -> Result<Vec<Finding>> {
    let mut batches = Vec::new();
    for batch in findings.chunks(size) {
        let [first, .., last] = batch else {
            batches.extend_from_slice(batch);
            continue;
        };
        let mut claims = Vec::new();
        for Finding { claim, values, verdict, .. } in batch {
            let instance = theory.substitute(*claim, values)?;
            let literal = theory.literal(instance);
            claims.push(if *verdict == Verdict::None { !literal } else { literal });
        }
        let whole = Junction::all(theory, &claims);
        let premises = batch.iter().map(|it| it.theorem).chain(whole.as_whole(theory)?).collect();
        let theorem = under(theory, &[], &[theory.literal(whole.term)], premises)?;
        let name =
            format!("{}_to_{}", first.name, last.name.rsplit('_').next().unwrap_or_default());
        let (verdict, values) = (Verdict::Proved, Substitution::default());
        batches.push(Finding { name, verdict, claim: whole.term, values, theorem });
    }
    Ok(batches)
}
