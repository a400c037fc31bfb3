//! Answers as the JSON objects that scripts rely on.

use crate::{Answer, InputError, Verdict};
use serde_json::{Map, Value, json};
use std::path::Path;

impl Answer {
    /// `certificate` is where the session's certificate is written, if anywhere.
    pub fn to_json(&self, certificate: Option<&Path>) -> Value {
        let mut object = json!({
            "file": self.place.source.path().to_string_lossy(),
            "line": self.place.line(),
            "name": self.name,
            "verdict": self.verdict.name(),
            "seconds": self.time.as_micros() as f64 / 1e6,
            "assumes": self.assumes,
        });
        if let Some(statement) = self.statement {
            object["statement"] = statement.to_string().into();
        }
        if let Some(path) = certificate.filter(|_| self.verdict.is_certified()) {
            object["certificate"] = path.to_string_lossy().into();
        }
        if matches!(self.verdict, Verdict::Refuted | Verdict::Found) {
            let values = self.values.iter().map(|(name, value)| (name.clone(), json!(value)));
            object["values"] = values.collect::<Map<_, _>>().into();
        }
        if let Some(message) = &self.message {
            object["message"] = json!(message);
        }
        if let Some(error) = &self.error {
            object["message"] = json!(error.message);
            object["at"] = json!({ "line": error.place.line(), "column": error.place.column() });
            if let Some(help) = &error.help {
                object["help"] = json!(help);
            }
        }
        let trace = self.trace.iter().map(|line| json!({ "depth": line.depth, "text": line.text }));
        for (key, list) in [
            ("notes", json!(self.notes)),
            ("lemmas", json!(self.lemmas)),
            ("trace", trace.collect()),
        ] {
            if list != json!([]) {
                object[key] = list;
            }
        }
        object
    }
}

impl InputError {
    pub fn to_json(&self) -> Value {
        json!({
            "file": self.path.to_string_lossy(),
            "line": 1,
            "name": "",
            "verdict": Verdict::Error.name(),
            "seconds": 0.0,
            "assumes": [],
            "message": self.to_string(),
        })
    }
}
