//! Writes the lock files that `certes-check --expect` reads.

use crate::{Index, look_alike};
use certes_certs::Checked;
use certes_checker::{LOCK_HEADER, Lock, Printout, Subject, quote};

/// Of a statement, the comment above its entry shows at most this many lines.
const SHOWN_LINES: usize = 12;

/// A result, and the name of its [`look_alike`] symbols.
#[derive(Debug, thiserror::Error)]
#[error(
    "{0} and its assumptions mention two symbols named {1} that a lock cannot tell apart: rename one"
)]
pub struct AmbiguousLock(String, String);

/// Approves each result of the certificates as it stands.
pub fn lock(certificates: &[Checked]) -> Result<String, AmbiguousLock> {
    let mut text = format!("{LOCK_HEADER}\n");
    for checked in certificates {
        let (printout, mut index) = (Printout::new(checked), Index::default());
        index.update(&checked.theory);
        for (position, entry) in Lock::of(checked).entries.into_iter().enumerate() {
            let result = &checked.results[position];
            let assumed = checked.theory.assumptions(result.finding.theorem).iter();
            let assumed: Vec<_> = assumed.map(|one| &checked.assumptions[one]).collect();
            if let Some(twin) = look_alike(&checked.theory, &index, &result.statement, &assumed) {
                return Err(AmbiguousLock(quote(&result.finding.name), quote(twin)));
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
