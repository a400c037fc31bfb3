//! The notes on a proof, which are kept with it.

use certes_certs::record::Attachment;
use certes_frontend::iml::{NARROWED, Notice, Place, Report};
use certes_library::Fragment;
use std::sync::Arc;

const ATTACHMENT: &str = "notes";
/// How the note on a result that rests on an unproved theorem begins.
pub(crate) const UNPROVED: &str = "this rests on the unproved";

/// A note may be about a hint, of which a proof's key says nothing. So notes are tied to the text
/// of their phrase. That there are none is worth keeping too, as it spares a search for them.
pub(crate) fn attach(fragment: &mut Fragment, phrase: &str, notes: &[String]) {
    let mut content = Vec::new();
    if !notes.is_empty() {
        content.extend(blake3::hash(phrase.as_bytes()).as_bytes());
        content.extend(serde_json::json!(notes).to_string().into_bytes());
    }
    fragment.attach(Attachment { name: ATTACHMENT.into(), content });
}

/// None if the proof was kept without its notes, or with those of another phrase.
pub(crate) fn kept(fragment: &Fragment, phrase: &str) -> Option<Vec<String>> {
    let content = fragment.attachment(ATTACHMENT)?;
    if content.is_empty() {
        return Some(Vec::new());
    }
    serde_json::from_slice(content.strip_prefix(blake3::hash(phrase.as_bytes()).as_bytes())?).ok()
}

/// Such as "`a`, `b` and `c`".
pub(crate) fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const MAX_LISTED: usize = 8;
    let mut names: Vec<_> = names.into_iter().map(|name| format!("`{name}`")).collect();
    if names.len() > MAX_LISTED {
        let more = names.split_off(MAX_LISTED - 1).len();
        names.push(format!("{more} more"));
    }
    match names.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => names.concat(),
    }
}

pub(crate) fn unproved(theorems: &[&str]) -> Option<String> {
    let noun = if theorems.len() == 1 { "theorem" } else { "theorems" };
    (!theorems.is_empty())
        .then(|| format!("{UNPROVED} {noun} {}", listed(theorems.iter().copied())))
}

pub(crate) fn depth_bound(depth: u32) -> String {
    format!("only for inputs of depth {depth} or less")
}

/// What a notice says of the goal that is about to be stated, if its reader must know that.
pub(crate) fn caveat(notice: &Notice) -> Option<String> {
    let all = |names: &[String]| listed(names.iter().map(String::as_str));
    match notice {
        Notice::Waived(functions) => {
            Some(format!("this is about {}, whose termination is only assumed", all(functions)))
        }
        Notice::Rebound(operators) => {
            Some(format!("this uses the source's own {}, and not the prelude's", all(operators)))
        }
        _ => None,
    }
}

/// If the report is of the phrase at `place`, its warning that a hint narrowed the goal's type.
pub(crate) fn narrowing(report: &Report, place: &Place) -> Option<String> {
    let is_of_place =
        Arc::ptr_eq(&report.place.source, &place.source) && report.place.span == place.span;
    let warning =
        report.warnings.iter().find(|it| is_of_place && it.message.starts_with(NARROWED))?;
    Some(warning.message.clone())
}
