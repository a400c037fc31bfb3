//! What has changed between two certificates.

use crate::{Certificate, Error, on_deep_stack};
use certes_library::{Change as Detail, Edit, Explained};
use std::collections::HashSet;
use std::fmt;

/// It displays as `certes diff` prints it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diff {
    /// Removed results first, then the others in the order of the new certificate.
    pub differences: Vec<Difference>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Difference {
    /// Of the result, as the checker prints it.
    pub name: String,
    pub change: Change,
    explained: Explained,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change {
    Added,
    Removed,
    /// It says something else, through its claim or a definition beneath it.
    Meaning,
    /// It and its assumptions say the same, but a parameter has another name, and so the hash differs.
    Renamed,
    /// It says the same, of a definition that the source now goes on to replace.
    Replaced,
    Verdict,
    NewAssumptions,
    FewerAssumptions,
    /// The same statement and verdict, by other steps or at other values.
    Reproved,
}

/// ```
/// use certes::{Certificate, Change, Limits, Prover, Source};
///
/// let certify = |text: &str| {
///     let report = Prover::default().prove(&Source::iml(text))?;
///     Certificate::from_bytes(&report.certificate, Limits::default())
/// };
/// let (old, new) = (certify("theorem t x = x + 1 > x")?, certify("theorem t n = n + 1 > n")?);
/// assert_eq!(certes::diff(&old, &new)?.differences[0].change, Change::Renamed);
/// # Ok::<(), certes::Error>(())
/// ```
pub fn diff(old: &Certificate, new: &Certificate) -> Result<Diff, Error> {
    let explained =
        on_deep_stack(|| Ok(certes_library::explained_diff(&old.checked, &new.checked)))?;
    Ok(Diff { differences: explained.into_iter().map(Difference::new).collect() })
}

impl Diff {
    /// Whether nothing but proofs has changed.
    pub fn is_same(&self) -> bool {
        self.differences.iter().all(|difference| difference.change == Change::Reproved)
    }
}

impl Difference {
    fn new(explained: Explained) -> Self {
        let change = match explained.difference.change {
            _ if !explained.replaced.is_empty() => Change::Replaced,
            _ if !explained.renamed_parameters.is_empty() => Change::Renamed,
            Detail::Added { .. } => Change::Added,
            Detail::Removed => Change::Removed,
            Detail::Meaning { .. } => Change::Meaning,
            Detail::Verdict { .. } => Change::Verdict,
            Detail::NewAssumptions { .. } => Change::NewAssumptions,
            Detail::FewerAssumptions { .. } => Change::FewerAssumptions,
            Detail::Reproved => Change::Reproved,
        };
        Self { name: explained.difference.name.clone(), change, explained }
    }

    /// One line, as `certes diff --json` prints it.
    pub fn to_json(&self) -> String {
        serde_json::json!(self.explained).to_string()
    }

    /// The word for the change, what follows the result's name, and the edits to show.
    fn describe(&self) -> (&str, String, &[Edit]) {
        let Explained { difference, renamed_parameters, replaced, .. } = &self.explained;
        let names =
            |edits: &[Edit]| edits.iter().map(|it| &*it.name).collect::<Vec<_>>().join(", ");
        match &difference.change {
            _ if self.change == Change::Replaced => (
                "replaced",
                format!(
                    " is about an earlier {}, which the source now replaces",
                    replaced.join(", ")
                ),
                &[],
            ),
            detail if self.change == Change::Renamed => {
                let pairs: Vec<_> =
                    renamed_parameters.iter().map(|(old, new)| format!("{old} to {new}")).collect();
                let place =
                    if matches!(detail, Detail::Meaning { .. }) { "" } else { " in an assumption" };
                (
                    "renamed",
                    format!(": only a parameter's name changed{place} ({})", pairs.join(", ")),
                    &[],
                )
            }
            Detail::Added { verdict } => ("added", format!(" ({verdict})"), &[]),
            Detail::Removed => ("removed", String::new(), &[]),
            Detail::Reproved => ("re-proved", String::new(), &[]),
            Detail::Verdict { old, new } => ("verdict", format!(": was {old}, is {new}"), &[]),
            Detail::Meaning { edits } if edits.is_empty() => ("changed", String::new(), &[]),
            Detail::Meaning { edits } => ("changed", format!(", through {}", names(edits)), edits),
            Detail::NewAssumptions { assumptions } => {
                ("assumes", format!(" now rests on {}", names(assumptions)), assumptions)
            }
            Detail::FewerAssumptions { names } => {
                ("frees", format!(" no longer rests on {}", names.join(", ")), &[])
            }
        }
    }
}

/// An edit that bears on several results is spelled out under the first.
impl fmt::Display for Diff {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut shown = HashSet::new();
        for difference in &self.differences {
            let (word, detail, edits) = difference.describe();
            writeln!(out, "{word:<10}{}{detail}", difference.name)?;
            for Edit { old, new, .. } in edits.iter().filter(|edit| shown.insert(&edit.new)) {
                for (sign, text) in [('-', old.as_deref().unwrap_or_default()), ('+', new)] {
                    text.lines().try_for_each(|line| writeln!(out, "  {sign} {line}"))?;
                }
            }
        }
        if self.differences.is_empty() { writeln!(out, "no differences") } else { Ok(()) }
    }
}
