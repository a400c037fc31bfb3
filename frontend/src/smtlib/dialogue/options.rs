//! Options and facts about the solver: `set-option`, `get-option` and `get-info`.

use super::Response;
use crate::iml::error::Result;
use crate::smtlib::syntax::Expression;
use std::collections::BTreeMap;
use std::time::Duration;

/// What these ask for is always there.
const PRODUCTS: &[&str] = &[
    ":interactive-mode",
    ":produce-assertions",
    ":produce-assignments",
    ":produce-models",
    ":produce-unsat-assumptions",
    ":produce-unsat-cores",
];

/// The search has no use for these, which the standard allows.
const NUMBERS: &[&str] = &[":random-seed", ":verbosity"];

#[derive(Default)]
pub struct Options {
    pub prints_success: bool,
    pub has_global_declarations: bool,
    pub timeout: Option<Duration>,
    /// As they were written.
    values: BTreeMap<String, String>,
}

impl Options {
    pub fn set(&mut self, name: &str, value: &Expression, text: &str) -> Result<Response> {
        let truth = || match value.as_symbol() {
            Some(truth @ ("true" | "false")) => Ok(truth == "true"),
            _ => Err(value.expected("`true` or `false`")),
        };
        match (name, text) {
            (":print-success", _) => self.prints_success = truth()?,
            (":global-declarations", _) => self.has_global_declarations = truth()?,
            (":timeout", _) => {
                let milliseconds = value.count()? as u64;
                self.timeout = (milliseconds > 0).then(|| Duration::from_millis(milliseconds));
            }
            (":regular-output-channel", "\"stdout\"")
            | (":diagnostic-output-channel", "\"stdout\"" | "\"stderr\"")
            | (":produce-proofs", "false")
            | (":reproducible-resource-limit", "0") => {}
            _ if PRODUCTS.contains(&name) => drop(truth()?),
            _ if NUMBERS.contains(&name) => drop(value.count()?),
            _ => return Ok(Response::Unsupported),
        }
        self.values.insert(name.into(), text.into());
        Ok(Response::Success)
    }

    pub fn get(&self, name: &str) -> Response {
        let default = match name {
            ":print-success" | ":global-declarations" | ":produce-proofs" => "false",
            ":timeout" | ":reproducible-resource-limit" => "0",
            ":regular-output-channel" => "\"stdout\"",
            ":diagnostic-output-channel" => "\"stderr\"",
            _ if PRODUCTS.contains(&name) => "false",
            _ if NUMBERS.contains(&name) => "0",
            _ => return Response::Unsupported,
        };
        Response::Text(self.values.get(name).map_or(default, String::as_str).into())
    }
}

/// The facts that no command changes.
pub fn constant_info(name: &str) -> Option<&'static str> {
    match name {
        ":name" => Some("Certes"),
        ":version" => Some(env!("CARGO_PKG_VERSION")),
        ":authors" => Some("The Certes maintainers"),
        _ => None,
    }
}
