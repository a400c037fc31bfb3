//! Writes the lock files that `certes-check --expect` reads.

use crate::remarks::of_result;
use crate::{Index, look_alike, remarks};
use certes_certs::Checked;
use certes_checker::{LOCK_HEADER, Lock, Printout, REPLACEMENTS_LISTED, Replaced, Subject, quote};
use std::collections::{BTreeMap, HashSet};

/// Of a claim, the comment above its entry shows at most this many lines. So does that of an
/// assumption which is shown in full further up.
const SHOWN_LINES: usize = 12;

/// A result, and the name of its [`look_alike`] symbols.
#[derive(Debug, thiserror::Error)]
#[error(
    "{0} and its assumptions mention two symbols named {1} that a lock cannot tell apart: rename one"
)]
pub struct AmbiguousLock(String, String);

/// Approves each result of the certificates as it stands.
pub fn lock(certificates: &[Checked]) -> Result<String, AmbiguousLock> {
    let mut text = format!("{LOCK_HEADER}\n{REPLACEMENTS_LISTED}\n");
    for checked in certificates {
        let (printout, mut index) = (Printout::new(checked), Index::default());
        index.update(&checked.theory);
        let (remarks, mut shown, mut pins) =
            (remarks(checked), HashSet::new(), BTreeMap::<_, String>::new());
        for (position, replaced) in Replaced::all(checked) {
            *pins.entry(position).or_default() += &format!("{}\n", replaced.pin());
        }
        for (position, entry) in Lock::of(checked).entries.into_iter().enumerate() {
            let result = &checked.results[position];
            let assumed = checked.theory.assumptions(result.finding.theorem).iter();
            let assumed: Vec<_> = assumed.map(|one| &checked.assumptions[one]).collect();
            if let Some(twin) = look_alike(&checked.theory, &index, &result.statement, &assumed) {
                return Err(AmbiguousLock(quote(&result.finding.name), quote(twin)));
            }
            text.push('\n');
            text +=
                &comment("", claim(&printout.items[&Subject::Result(position)].text), SHOWN_LINES);
            text.extend(of_result(&remarks, position).map(|remark| format!("# {remark}\n")));
            text.extend(pins.remove(&position));
            text += &format!("{} {} {}\n", entry.verdict, entry.statement, entry.name);
            let assumed = checked.theory.assumptions(result.finding.theorem).iter().map(|&one| {
                let name = quote(&checked.theory.axiom(one).name);
                ((name, checked.assumptions[&one].hash.to_string()), one)
            });
            for ((name, statement), one) in assumed.collect::<BTreeMap<_, _>>() {
                let lines = if shown.insert(one) { usize::MAX } else { SHOWN_LINES };
                text += &comment("  ", &printout.items[&Subject::Assumption(one)].text, lines);
                text += &format!("  assumes {statement} {name}\n");
            }
        }
    }
    Ok(text)
}

fn comment(indent: &str, text: &str, most_lines: usize) -> String {
    let mut lines = text.lines();
    let shown: String =
        lines.by_ref().take(most_lines).map(|line| format!("{indent}# {line}\n")).collect();
    if lines.next().is_some() { format!("{shown}{indent}#   ...\n") } else { shown }
}

/// The text of a result without its values and attributes, which start at the margin.
pub(crate) fn claim(text: &str) -> &str {
    let end = ["\nat ", "\n[@@"].iter().filter_map(|start| text.find(start)).min();
    &text[..end.unwrap_or(text.len())]
}
