//! Tests as JSON, for a runner in any language. Integers may be larger than a JSON library's, so
//! the text is written here.

use super::plain::Plain::Json;
use super::{GENERATED, Suite, Test};

pub(super) fn file(stem: &str, suites: &[Suite]) -> (String, String) {
    let mut lines = Vec::new();
    for Suite { model_name, parameters, tests, .. } in suites {
        let parameters: Vec<_> = parameters.iter().map(|(name, _)| Json.string(name)).collect();
        for Test { name, reason, inputs, expected } in tests {
            let fields = [
                ("function", Json.string(model_name)),
                ("name", Json.string(name)),
                ("parameters", format!("[{}]", parameters.join(", "))),
                ("inputs", Json.list(inputs)),
                ("expected", Json.value(expected)),
                ("reason", Json.string(reason)),
            ];
            let fields = fields.map(|(key, value)| format!("\"{key}\": {value}"));
            lines.push(format!("  {{{}}}", fields.join(", ")));
        }
    }
    let text =
        format!("{{\"comment\": \"{GENERATED}\", \"tests\": [\n{}\n]}}\n", lines.join(",\n"));
    (format!("test_{stem}.json"), text)
}
