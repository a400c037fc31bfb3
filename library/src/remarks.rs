//! What a reader of a result must know and its statement does not show. The prover puts remarks in
//! attachments, which nothing checks: only the source can show that none is missing.

use certes_certs::record::Attachment;
use certes_certs::{Checked, Hash};
use certes_checker::{REPLACED, quote};
use std::fmt;

const NOTE: &str = "note:";
/// Of a text from a file, at most so many characters are shown.
const SHOWN_CHARACTERS: usize = 400;

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remark {
    /// The result is about a definition or a type whose name the source gives to something else.
    Replaced {
        name: String,
        /// Changes with what replaces it.
        by: Hash,
    },
    /// Such as that its hypotheses contradict each other, or that it holds only up to a depth.
    Note(String),
}

impl Remark {
    /// `result` is a position among the certificate's results.
    pub fn attachment(&self, result: usize) -> Attachment {
        let (kind, content) = match self {
            Self::Replaced { name, by } => (REPLACED, format!("{by} {name}")),
            Self::Note(text) => (NOTE, text.clone()),
        };
        Attachment { name: format!("{kind}{result}"), content: content.into_bytes() }
    }

    fn read(Attachment { name, content }: &Attachment) -> Option<(usize, Self)> {
        if let Some(result) = name.strip_prefix(NOTE) {
            return Some((
                result.parse().ok()?,
                Self::Note(String::from_utf8_lossy(content).into()),
            ));
        }
        let result = name.strip_prefix(REPLACED)?.parse().ok()?;
        let content = String::from_utf8_lossy(content);
        let (by, name) = content.split_once(' ')?;
        Some((result, Self::Replaced { name: name.into(), by: Hash::from_hex(by).ok()? }))
    }
}

/// One line of printable ASCII, whatever the file held.
impl fmt::Display for Remark {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = |text: &str| quote(&text.chars().take(SHOWN_CHARACTERS).collect::<String>());
        match self {
            Self::Replaced { name, .. } => {
                write!(
                    out,
                    "warning: this is about an earlier {}, which the source replaces",
                    shown(name)
                )
            }
            Self::Note(text) => {
                let quoted = shown(text);
                write!(out, "note: {}", &quoted[1..quoted.len() - 1])
            }
        }
    }
}

/// The remarks that a certificate carries, each with the position of its result, in that order.
pub fn remarks(checked: &Checked) -> Vec<(usize, Remark)> {
    let mut remarks: Vec<_> = checked.attachments.iter().filter_map(Remark::read).collect();
    remarks.retain(|(result, _)| *result < checked.results.len());
    remarks.sort_by_key(|(result, _)| *result);
    remarks
}

/// Puts these remarks in the place of those that the certificate came with.
pub fn set_remarks(checked: &mut Checked, remarks: &[(usize, Remark)]) {
    checked.attachments.retain(|it| !it.name.starts_with(NOTE) && !it.name.starts_with(REPLACED));
    checked.attachments.extend(remarks.iter().map(|(result, remark)| remark.attachment(*result)));
}

/// Those of one result, out of all that [`remarks`] gives.
pub(crate) fn of_result(all: &[(usize, Remark)], result: usize) -> impl Iterator<Item = &Remark> {
    let rest = &all[all.partition_point(|(other, _)| *other < result)..];
    rest.iter().take_while(move |(other, _)| *other == result).map(|(_, remark)| remark)
}
