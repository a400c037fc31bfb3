//! Directives other than imports: `#name argument` and `[@@@name argument]`.

use std::time::Duration;

use certes_base::Directive;

use super::{Notice, Run};
use crate::iml::check::similar;
use crate::iml::error::{Error, Result};
use crate::iml::script::hints;
use crate::iml::syntax::ast::{Attribute, ExprKind, Literal};

pub const NAMES: &[&str] = &[
    "disable",
    "enable",
    "import",
    "logic",
    "max_induct",
    "mod_use",
    "program",
    "skip_proofs",
    "timeout",
    "trace",
    "unroll",
    "untrace",
    "untrace_all",
    "use",
];

/// These ask for output in Imandra's toplevel, tune its engines, or allow what Certes always does.
const WITHOUT_EFFECT: &[&str] = &[
    "config",
    "h",
    "help",
    "history",
    "induct_unroll",
    "install_doc",
    "remove_doc",
    "check_models",
    "install_printer",
    "ocaml.ppx.context",
    "ocaml.text",
    "ocaml.warning",
    "ocamlformat",
    "redef",
    "show",
    "warning",
];

impl Run<'_> {
    pub(super) fn directive(&mut self, directive: &Attribute) -> Result<()> {
        let name = &*directive.name.name;
        match name {
            "program" | "logic" => self.state.settings.is_program = name == "program",
            "disable" | "enable" => {
                let names = directive.required_payload()?;
                let switch = if name == "enable" { Directive::Enable } else { Directive::Disable };
                for function in self.lowering(|lower| hints::functions_named(lower, names))? {
                    self.driver.direct(switch(function));
                }
            }
            "unroll" => self.state.settings.hints.upto = Some(self.count(directive)?),
            "max_induct" => self.state.settings.hints.max_induct = Some(self.count(directive)?),
            "timeout" => {
                let milliseconds = self.count(directive)?;
                let timeout = Duration::from_millis(milliseconds.into());
                self.state.settings.hints.timeout = (milliseconds > 0).then_some(timeout);
            }
            "skip_proofs" => {
                self.state.settings.hints.assume_on_failure =
                    match directive.payload.as_ref().map(|payload| &payload.kind) {
                        None => true,
                        Some(ExprKind::Literal(Literal::Bool(skip))) => *skip,
                        _ => return Err(Error::new(directive.span, "expected `true` or `false`")),
                    };
            }
            "decomp" => {}
            "trace" => self.trace(directive, Notice::Trace),
            "untrace" => self.trace(directive, Notice::Untrace),
            "untrace_all" => self.driver.notice(Notice::UntraceAll),
            _ if WITHOUT_EFFECT.contains(&name) => {}
            _ => self.unsupported("directive", directive, similar(name, NAMES.iter().copied())),
        }
        Ok(())
    }

    fn count(&mut self, directive: &Attribute) -> Result<u32> {
        let payload = directive.required_payload()?;
        self.lowering(|lower| hints::count(lower, payload))
    }
}
