//! From all that a failed search has to say to what its user is shown: the lemmas that stand up,
//! and one screen of the rest.

mod screen;
mod suggestions;

pub(crate) use suggestions::{Setting, lemmas_in};

use crate::pool::Allowance;
use crate::search::{Attempt, Evidence};
use certes_tactics::TraceLine;
use std::time::Duration;

/// Trying lemmas out may take this long past the timeout, or a quarter of that if it is longer, but
/// never longer than the timeout again.
const OVERTIME: Duration = Duration::from_secs(2);

pub(crate) struct Advice {
    /// None where no lemma could be pasted, or none is wanted.
    pub setting: Option<Setting>,
    pub timeout: Duration,
}

impl Advice {
    /// Runs a search. If it fails, its `lemmas` are only candidates: those that stand up go into its
    /// message, and what does not fit there goes into its trace.
    pub fn after(self, allowance: Allowance, search: impl FnOnce(Allowance) -> Attempt) -> Attempt {
        let overtime = allowance.overtime.clone();
        let mut attempt = search(allowance);
        let Evidence::Unknown(message) = &mut attempt.evidence else { return attempt };
        let candidates = std::mem::take(&mut attempt.lemmas);
        let mut suggestions = Vec::new();
        if let Some(setting) = self.setting.filter(|_| !candidates.is_empty()) {
            let unused = self.timeout.saturating_sub(attempt.time);
            let budget = overtime
                .take(unused.saturating_add(self.timeout.min(OVERTIME.max(self.timeout / 4))));
            suggestions = setting.suggestions(&candidates, &budget);
            if suggestions.is_empty() && budget.is_stopped() {
                suggestions.push(
                    "there are lemmas that may help, but no time to test them: raise the timeout"
                        .into(),
                );
            }
        }
        let (shown, rest) = screen::divide(message, &suggestions);
        *message = shown;
        attempt.trace = rest.into_iter().map(|text| TraceLine { depth: 0, text }).collect();
        attempt
    }
}
