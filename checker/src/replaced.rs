//! Results about a definition that the source goes on to replace. No statement can show that, so
//! the prover says it in an attachment. It is believed only as a reason to warn or to refuse.

use crate::{Lock, quote};
use certes_certs::Checked;
use std::collections::HashSet;
use std::rc::Rc;

/// A lock with this line lists every replacement that it approves. Others predate the attachment.
pub const REPLACEMENTS_LISTED: &str = "#! replacements are listed";
/// With the position of a result, the name of the attachment.
pub const REPLACED: &str = "replaced:";

/// An attachment whose content is `HASH NAME`. Every text here is quoted.
pub struct Replaced {
    result: Rc<str>,
    content: String,
    name: String,
}

impl Replaced {
    pub fn all(checked: &Checked) -> impl Iterator<Item = (usize, Self)> {
        // Shared, or many small attachments could each copy one huge name.
        let names: Vec<Rc<str>> =
            checked.results.iter().map(|it| quote(&it.finding.name).into()).collect();
        checked.attachments.iter().filter_map(move |attachment| {
            let position: usize = attachment.name.strip_prefix(REPLACED)?.parse().ok()?;
            let cut = |text: &str| quote(&text.chars().take(200).collect::<String>());
            let content = String::from_utf8_lossy(&attachment.content);
            let (result, name) = (names.get(position)?.clone(), content.split_once(' ')?.1);
            Some((position, Self { result, content: cut(&content), name: cut(name) }))
        })
    }

    pub fn warning(&self) -> String {
        format!("{:.200} is about an earlier {}, which its source replaces", self.result, self.name)
    }

    /// The line by which a lock approves it.
    pub fn pin(&self) -> String {
        format!("#! replaced {:.200} {}", self.result, self.content)
    }

    /// Says of each replacement under a result of the lock that the lock's text does not approve it.
    pub fn unapproved(all: &[Self], lock: &Lock, text: &str) -> Vec<String> {
        let lines: HashSet<_> = text.lines().map(str::trim).collect();
        let locked: HashSet<_> = lock.entries.iter().map(|entry| &*entry.name).collect();
        let is_new = |it: &&Self| locked.contains(&*it.result) && !lines.contains(&*it.pin());
        let listed = if lines.contains(REPLACEMENTS_LISTED) { all } else { &[] };
        listed.iter().filter(is_new).map(|it| it.warning() + ", and that is new").collect()
    }
}
