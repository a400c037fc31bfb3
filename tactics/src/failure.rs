//! The message of a goal that no method settles.

use crate::schedule::Attempt;

/// Which methods ran and how far each came, and then their advice.
pub(crate) fn failure_message(attempts: &[(&str, Attempt)], is_out_of_time: bool) -> String {
    let time = if is_out_of_time { " in the time allowed" } else { "" };
    let mut lines = vec![format!("no proof was found{time}")];
    for (position, (name, attempt)) in attempts.iter().enumerate() {
        let has_run_again = attempts[position + 1..].iter().any(|(later, _)| later == name);
        if !attempt.progress.is_empty() && !has_run_again {
            lines.push(format!("{name}: {}", attempt.progress));
        }
    }
    lines.extend(attempts.iter().flat_map(|(_, attempt)| attempt.advice.clone()));
    lines.join("\n")
}
