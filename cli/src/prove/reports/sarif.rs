//! SARIF 2.1.0. Code scanners show each result as an alert, so a goal that is as asked has none.

use super::{Entry, Outcome};
use certes_driver::Verdict;
use certes_frontend::iml::Place;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use serde_json::{Value, json};
use std::path::Path;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

/// The name, level and description of each kind of result.
const RULES: [(&str, &str, &str); 8] = [
    ("refuted", "error", "The goal has a counterexample"),
    ("none", "error", "No values satisfy the instance"),
    ("unknown", "error", "The search for a proof gave up"),
    ("bounded", "error", "The goal holds only as far as it was searched"),
    ("unexpected", "error", "The goal is settled, but not as it should be"),
    ("assumed", "note", "The claim is taken without a proof"),
    ("error", "error", "The input is refused"),
    ("warning", "warning", "The input may not mean what it seems to"),
];

pub fn log(entries: &[Entry], is_interrupted: bool) -> Value {
    let rules = RULES.map(|(id, level, description)| {
        json!({
            "id": id,
            "shortDescription": { "text": description },
            "defaultConfiguration": { "level": level },
        })
    });
    let driver = json!({ "name": "Certes", "version": env!("CARGO_PKG_VERSION"), "rules": rules });
    json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": driver },
            "invocations": [{ "executionSuccessful": !is_interrupted }],
            "columnKind": "unicodeCodePoints",
            "results": entries.iter().filter_map(result).collect::<Vec<_>>(),
        }],
    })
}

fn result(entry: &Entry) -> Option<Value> {
    let rule = match entry.outcome {
        Outcome::AsAsked(Verdict::Assumed) => "assumed",
        Outcome::AsAsked(_) => return None,
        Outcome::NotAsAsked(Verdict::Proved | Verdict::Found | Verdict::Assumed) => "unexpected",
        Outcome::NotAsAsked(verdict) => verdict.name(),
        Outcome::Error => "error",
        Outcome::Warning => "warning",
    };
    let index = RULES.iter().position(|(id, ..)| *id == rule)?;
    let mut location = json!({ "artifactLocation": { "uri": uri(&entry.path) } });
    if let Some(place) = &entry.place {
        location["region"] = region(place);
    }
    Some(json!({
        "ruleId": rule,
        "ruleIndex": index,
        "level": RULES[index].1,
        "message": { "text": literal(&entry.text()) },
        "locations": [{ "physicalLocation": location }],
    }))
}

/// In a message `[text](target)` is a link and `{0}` a placeholder. The user's text is neither.
fn literal(text: &str) -> String {
    text.replace("](", "] (").replace('{', "{{").replace('}', "}}")
}

/// Relative to the working directory where it can be, which is how scanners find a file.
fn uri(path: &Path) -> String {
    let here = std::env::current_dir().unwrap_or_default();
    let path = path.strip_prefix(&here).or(path.strip_prefix(".")).unwrap_or(path);
    let scheme = if path.is_absolute() { "file://" } else { "" };
    format!("{scheme}{}", percent_encode(path.as_os_str().as_encoded_bytes(), ESCAPED))
}

fn region(place: &Place) -> Value {
    let (line, column) = place.source.position(place.span.end);
    json!({
        "startLine": place.line(),
        "startColumn": place.column(),
        "endLine": line,
        "endColumn": column,
    })
}
