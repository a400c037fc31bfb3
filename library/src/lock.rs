//! Writes the lock files that `certes-check --expect` reads.

use crate::Index;
use certes_certs::{Accepted, Checked};
use certes_checker::{LOCK_HEADER, Lock, Printout, Subject, quote};
use std::collections::{BTreeSet, HashSet};

/// Of a statement, the comment above its entry shows at most this many lines.
const SHOWN_LINES: usize = 12;

/// The hashes of a result and of its assumptions are taken one by one, so they cannot say which of
/// two symbols that look alike each is about.
#[derive(Debug, thiserror::Error)]
#[error(
    "{0} and its assumptions mention two opaque symbols with one name and type, which a lock \
     cannot tell apart: rename one"
)]
pub struct AmbiguousLock(String);

/// Approves each result of the certificates as it stands.
pub fn lock(certificates: &[Checked]) -> Result<String, AmbiguousLock> {
    let mut text = format!("{LOCK_HEADER}\n");
    for checked in certificates {
        let (printout, mut index) = (Printout::new(checked), Index::default());
        index.update(&checked.theory);
        for (position, entry) in Lock::of(checked).entries.into_iter().enumerate() {
            let result = &checked.results[position];
            if !entry.assumes.is_empty() && has_opaque_twins(checked, &index, result) {
                return Err(AmbiguousLock(quote(&result.finding.name)));
            }
            text.push('\n');
            let mut lines = claim(&printout.items[&Subject::Result(position)].text).lines();
            text.extend(lines.by_ref().take(SHOWN_LINES).map(|line| format!("# {line}\n")));
            text.extend(lines.next().map(|_| "#   ...\n"));
            text += &format!("{} {} {}\n", entry.verdict, entry.statement, entry.name);
            for (name, statement) in entry.assumes {
                text += &format!("  assumes {} {name}\n", blake3::Hash::from(statement));
            }
        }
    }
    Ok(text)
}

/// The text of a result without its values and attributes, which start at the margin.
pub(crate) fn claim(text: &str) -> &str {
    let end = ["\nat ", "\n[@@"].iter().filter_map(|start| text.find(start)).min();
    &text[..end.unwrap_or(text.len())]
}

fn has_opaque_twins(checked: &Checked, index: &Index, result: &Accepted) -> bool {
    let theory = &checked.theory;
    let assumptions = theory.assumptions(result.finding.theorem).iter();
    let (mut datatypes, mut functions) = (BTreeSet::new(), BTreeSet::new());
    for statement in assumptions.map(|one| &checked.assumptions[one]).chain([&result.statement]) {
        datatypes.extend(statement.datatypes.iter().filter(|&&of| theory.variants(of).is_empty()));
        functions.extend(statement.functions.iter().filter(|&&of| theory.group(of).is_none()));
    }
    let datatypes = datatypes.into_iter().map(|datatype| index.datatype(datatype));
    let mut hashes =
        datatypes.chain(functions.into_iter().map(|function| index.function(function)));
    let mut seen = HashSet::new();
    !hashes.all(|hash| seen.insert(hash))
}
