//! Symbols that statement hashes cannot tell apart.

use crate::Index;
use certes_certs::{Statement, datatype_statement, statement};
use certes_kernel::Theory;
use std::collections::{BTreeSet, HashSet};

/// The name of two symbols that look alike and need not be equal, if a claim and its assumptions
/// mention such a pair. Each statement is hashed by itself, so a certificate that merges or swaps
/// the two has the same hashes and says something else.
pub fn look_alike<'a>(
    theory: &'a Theory,
    index: &Index,
    claim: &Statement,
    assumptions: &[&Statement],
) -> Option<&'a str> {
    if assumptions.is_empty() {
        return None;
    }
    let statements = || assumptions.iter().copied().chain([claim]);
    let datatypes = BTreeSet::from_iter(statements().flat_map(|of| &of.datatypes));
    let functions = BTreeSet::from_iter(statements().flat_map(|of| &of.functions));
    // An opaque polymorphic function can tell even two defined types apart.
    let datatypes = datatypes
        .into_iter()
        .map(|&of| (&theory.datatype(of).name, Some(datatype_statement(theory, of).hash)));
    // Equations that are only assumed may have several solutions; any others have one.
    let functions = functions.into_iter().filter_map(|&of| {
        let hash = match theory.group(of).zip(theory.definition(of)) {
            None => index.function(of),
            Some((group, _)) if group.assumptions.is_empty() => return None,
            Some((_, definition)) => Some(statement(theory, definition.body).hash),
        };
        Some((&theory.function(of).name, hash))
    });
    let mut seen = HashSet::new();
    datatypes.chain(functions).find(|&symbol| !seen.insert(symbol)).map(|(name, _)| name.as_str())
}
