//! Tests for pytest.

use super::plain::Plain::Python;
use super::{GENERATED, Suite, Test};
use std::fmt::Write;

pub(super) const KEYWORDS: &str = "and as assert async await break class continue def del elif else \
    except finally for from global if import in is lambda nonlocal not or pass raise return try \
    while with yield";

const COMPARISON: &str = r#"
class Map(dict):
    """A map of the model, as against a record that has a field named entries."""


def same(actual: Any, expected: Any) -> bool:
    """Equality in which 1 is not True, a float is near a real, and a map's entries have no order."""
    if isinstance(expected, dict):
        if not isinstance(actual, dict) or actual.keys() != expected.keys():
            return False
        if not isinstance(expected, Map):
            return all(same(actual[key], expected[key]) for key in expected)
        entries = list(actual["entries"])
        if "default" in expected:
            if not same(actual["default"], expected["default"]):
                return False
            entries = [it for it in entries if not same(it[1], expected["default"])]
        is_as_long = len(entries) == len(expected["entries"])
        return is_as_long and all(any(same(it, e) for it in entries) for e in expected["entries"])
    if isinstance(expected, (list, tuple)):
        is_as_long = isinstance(actual, (list, tuple)) and len(actual) == len(expected)
        return is_as_long and all(map(same, actual, expected))
    if isinstance(expected, Fraction) and isinstance(actual, float):
        return math.isclose(actual, expected, rel_tol=1e-9, abs_tol=1e-12)
    return isinstance(actual, bool) == isinstance(expected, bool) and bool(actual == expected)
"#;

pub(super) fn files(stem: &str, suites: &[Suite]) -> ((String, String), Option<(String, String)>) {
    let mut file = format!(
        "# {GENERATED}, which will write it again. Edit {stem}_adapter.py instead.\n\n\
         import math\nfrom fractions import Fraction\nfrom typing import Any\n\n\
         import pytest\n\nimport {stem}_adapter as adapter\n\n{COMPARISON}"
    );
    let mut adapter = format!(
        "\"\"\"Connects test_{stem}.py to your implementation. Certes never changes this file.\n\n\
         A record is a dict, a real is a Fraction, and an option is None or its content. A constructor\n\
         is its name, or with arguments a dict from its name to them.\n\"\"\"\n\nfrom typing import Any\n"
    );
    for Suite { name, parameters, tests, .. } in suites {
        file +=
            "\n\n@pytest.mark.parametrize(\n    (\"inputs\", \"expected\", \"reason\"),\n    [\n";
        for Test { name, reason, inputs, expected } in tests {
            let (inputs, expected) = (Python.list(inputs), Python.value(expected));
            let (reason, name) = (Python.string(reason), Python.string(name));
            let _ =
                writeln!(file, "        pytest.param({inputs}, {expected}, {reason}, id={name}),");
        }
        let _ = write!(
            file,
            "    ],\n)\ndef test_{name}(inputs: list[Any], expected: Any, reason: str) -> None:\n    \
             shown = repr(inputs)\n    actual = adapter.{name}(*inputs)\n    \
             assert same(actual, expected), f\"{{shown}} gives {{actual!r}}, not {{expected!r}} ({{reason}})\"\n"
        );
        let parameters: Vec<_> =
            parameters.iter().map(|(name, _)| format!("{name}: Any")).collect();
        let (inputs, expected) = (Python.list(&tests[0].inputs), Python.value(&tests[0].expected));
        let _ = write!(
            adapter,
            "\n\ndef {name}({}) -> Any:\n    # The model gives {expected} for {inputs}.\n    \
             raise NotImplementedError(\"call your implementation here\")\n",
            parameters.join(", ")
        );
    }
    ((format!("test_{stem}.py"), file), Some((format!("{stem}_adapter.py"), adapter)))
}
