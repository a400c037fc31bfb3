//! The commands that ask for an answer, or about the latest one.

use super::cores::{Conflict, Member};
use super::input::Text;
use super::model::{Model, Valuation};
use super::solver::Satisfiability;
use super::stack::names_of_assertion;
use super::writing::{string, symbol};
use super::{Dialogue, Failure, Response, options};
use crate::iml::error::{Error, Result};
use crate::smtlib::assertions::Assertion;
use crate::smtlib::syntax::Expression;
use crate::smtlib::terms::Context;
use crate::smtlib::{Reader, survey};
use certes_base::Build;
use certes_kernel::Term;
use rustc_hash::FxHashSet;
use std::time::Instant;

/// The latest answer, until the assertions change.
#[derive(Default)]
pub enum Answer<'a> {
    #[default]
    None,
    Sat(Model),
    Unsat {
        conflict: Conflict,
        /// The literals of `check-sat-assuming`.
        assumed: Vec<&'a str>,
        /// What the core leaves out, once that has been asked.
        needless: Option<FxHashSet<Member>>,
    },
    /// With the value of `:reason-unknown`.
    Unknown(&'static str),
}

type Reply = std::result::Result<Response, Failure>;

fn list(items: impl IntoIterator<Item = impl Into<String>>) -> Response {
    Response::Text(format!("({})", Vec::from_iter(items.into_iter().map(Into::into)).join(" ")))
}

/// A list with an item on each line.
fn column(items: impl IntoIterator<Item = impl std::fmt::Display>) -> Response {
    let lines: Vec<_> = items.into_iter().map(|item| format!("  {item}\n")).collect();
    Response::Text(format!("(\n{})", lines.concat()))
}

fn too_early(command: &Expression, wanted: &str) -> Error {
    command
        .error(format!("there is no `{wanted}` answer about the present assertions"))
        .help(format!("ask this after a `check-sat` that gives `{wanted}`"))
}

impl Reader<'_, '_> {
    pub(super) fn check(&mut self, assumptions: Vec<Term>) -> Result<Satisfiability> {
        self.state_problem("check-sat", assumptions, Vec::new())?;
        Ok(self.solver().verdict())
    }
}

impl<'a> Dialogue<'a, '_> {
    pub(super) fn check_sat(
        &mut self,
        reader: &mut Reader<'a, '_>,
        text: Text<'a>,
        literals: &[Expression<'a>],
    ) -> Reply {
        let assumptions = reader.assumptions(literals)?;
        let assumed: Vec<_> = literals.iter().map(|literal| text.of(literal)).collect();
        let (start, declared) = (Instant::now(), reader.theory().functions().last());
        reader.solver().set_timeout(self.options.timeout);
        let verdict = reader.check(assumptions.clone())?;
        self.stack.waste += 1;
        self.checks += 1;
        self.time += start.elapsed();
        let (word, answer) = match (verdict, self.stack.refusal()) {
            (Satisfiability::Unknown { reason, is_out_of_time }, _) => {
                self.client.remark(&format!("line {}: unknown: {reason}", text.line()));
                ("unknown", Answer::Unknown(if is_out_of_time { "timeout" } else { "incomplete" }))
            }
            (Satisfiability::Sat { .. }, Some(line)) => {
                let reason =
                    format!("there is a model, but the command at line {line} was refused");
                self.client.remark(&format!("line {}: unknown: {reason}", text.line()));
                ("unknown", Answer::Unknown("incomplete"))
            }
            (Satisfiability::Sat { values, picks }, None) => {
                let has_axioms =
                    reader.assertions.iter().any(|it| matches!(it, Assertion::Axiom { .. }))
                        || picks.iter().any(|&pick| !reader.theory().is_closed(pick));
                (
                    "sat",
                    Answer::Sat(Model::new(reader.theory(), values, &picks, declared, has_axioms)),
                )
            }
            (Satisfiability::Unsat { assumes, conjuncts }, _) => {
                let conflict = Conflict { assumptions, assumes, conjuncts, time: start.elapsed() };
                ("unsat", Answer::Unsat { conflict, assumed: assumed.clone(), needless: None })
            }
        };
        self.answer = answer;
        if !matches!(self.answer, Answer::Unknown(_)) {
            self.save(reader, &assumed, &FxHashSet::default())?;
        }
        Ok(Response::Text(word.into()))
    }

    fn save(
        &self,
        reader: &mut Reader,
        assumed: &[&str],
        hidden: &FxHashSet<Member>,
    ) -> std::io::Result<()> {
        reader.solver().save(matches!(self.answer, Answer::Sat(_)), &|| {
            let shown = |(position, &literal)| {
                if hidden.contains(&Member::Assumption(position)) { "true" } else { literal }
            };
            let literals: Vec<_> = assumed.iter().enumerate().map(shown).collect();
            let script =
                self.stack.script(|position| hidden.contains(&Member::Assertion(position)));
            match literals.is_empty() {
                true => script + "(check-sat)\n",
                false => format!("{script}(check-sat-assuming ({}))\n", literals.join(" ")),
            }
        })
    }

    fn valuation<'m, 'd>(
        answer: &'m mut Answer,
        reader: &'m mut Reader<'a, 'd>,
        command: &Expression,
    ) -> Result<Valuation<'m, 'a, 'd>> {
        let Answer::Sat(model) = answer else { return Err(too_early(command, "sat")) };
        Ok(Valuation { model, reader })
    }

    pub(super) fn get_value(
        &mut self,
        reader: &mut Reader<'a, '_>,
        (text, command): (Text<'a>, &Expression<'a>),
        terms: &[Expression<'a>],
    ) -> Reply {
        let mut valuation = Self::valuation(&mut self.answer, reader, command)?;
        let mut pairs = Vec::new();
        for asked in terms {
            let term = valuation.reader.term(asked, Context::default())?;
            let value = valuation.written(term).map_err(|why| asked.error(why))?;
            pairs.push(format!("({} {value})", text.of(asked)));
        }
        self.stack.waste += 1;
        Ok(list(pairs))
    }

    pub(super) fn get_model(&mut self, reader: &mut Reader<'a, '_>, command: &Expression) -> Reply {
        let mut valuation = Self::valuation(&mut self.answer, reader, command)?;
        let mut definitions = Vec::new();
        for (entry, declaration) in self.stack.iter() {
            if let Some(("declare-const" | "declare-fun", [name, ..])) = declaration.call()
                && let Some(meaning) = &entry.meaning
            {
                let definition = valuation.definition(name.symbol()?, meaning);
                definitions.push(definition.map_err(|why| command.error(why))?);
            }
        }
        Ok(column(definitions))
    }

    pub(super) fn get_assignment(
        &mut self,
        reader: &mut Reader<'a, '_>,
        command: &Expression,
    ) -> Reply {
        let mut valuation = Self::valuation(&mut self.answer, reader, command)?;
        let parts = self.stack.iter().flat_map(|(_, command)| command.descendants());
        let mut pairs = Vec::new();
        for (name, label) in parts.flat_map(survey::labels) {
            if let Ok(term) = valuation.reader.checked(label, Context::formula(None)) {
                let value = valuation.written(term).map_err(|why| command.error(why))?;
                pairs.push(format!("({} {value})", symbol(name)));
            }
        }
        Ok(list(pairs))
    }

    /// The names of the assertions in the core, and the assumptions in it.
    fn core(
        &mut self,
        reader: &mut Reader<'a, '_>,
        command: &Expression,
    ) -> std::result::Result<(Option<Vec<String>>, Vec<&'a str>), Failure> {
        let Answer::Unsat { conflict, assumed, needless } = &mut self.answer else {
            return Err(too_early(command, "unsat").into());
        };
        let assertions =
            self.stack.iter().filter(|(_, it)| matches!(it.call(), Some(("assert", _))));
        let named = (1..).zip(assertions).filter_map(|(number, (entry, command))| {
            let name = names_of_assertion(command).first()?.0.as_symbol()?;
            Some((name, entry.assertions.start, format!("assert:{number}")))
        });
        let named: Vec<_> = named.collect();
        let is_axiom =
            |reader: &Reader, at: usize| matches!(reader.assertions[at], Assertion::Axiom { .. });
        let is_new = needless.is_none();
        if is_new {
            let positions = named.iter().map(|(_, at, _)| *at).filter(|&at| !is_axiom(reader, at));
            let members =
                positions.map(Member::Assertion).chain((0..assumed.len()).map(Member::Assumption));
            let members = members.collect();
            *needless = Some(reader.needless(conflict, members, &mut self.stack.waste)?);
        }
        let (needless, assumed) = (needless.clone().unwrap_or_default(), assumed.clone());
        let is_needed = |(_, at, assumption): &&(_, usize, String)| match is_axiom(reader, *at) {
            true => conflict.assumes.contains(assumption),
            false => !needless.contains(&Member::Assertion(*at)),
        };
        let names = named.iter().filter(is_needed).map(|(name, ..)| symbol(name)).collect();
        if is_new && !needless.is_empty() {
            self.save(reader, &assumed, &needless)?;
        }
        let kept = (0..assumed.len()).filter(|&at| !needless.contains(&Member::Assumption(at)));
        Ok(((!named.is_empty()).then_some(names), kept.map(|at| assumed[at]).collect()))
    }

    /// Where no assertion has a name, this gives the assumptions, as the clients of Z3 expect.
    pub(super) fn get_unsat_core(
        &mut self,
        reader: &mut Reader<'a, '_>,
        command: &Expression,
    ) -> Reply {
        let (names, assumptions) = self.core(reader, command)?;
        Ok(names.map_or_else(|| list(assumptions), list))
    }

    pub(super) fn get_unsat_assumptions(
        &mut self,
        reader: &mut Reader<'a, '_>,
        command: &Expression,
    ) -> Reply {
        Ok(list(self.core(reader, command)?.1))
    }

    pub(super) fn get_assertions(&self) -> Response {
        column(self.stack.iter().filter_map(|(entry, command)| match command.call()? {
            ("assert", [formula]) => Some(entry.text.of(formula)),
            _ => None,
        }))
    }

    pub(super) fn get_info(&self, command: &Expression, name: &str) -> Reply {
        let value = match (name, &self.answer, options::constant_info(name)) {
            (_, _, Some(value)) => string(value),
            (":error-behavior", ..) => "continued-execution".into(),
            (":assertion-stack-levels", ..) => self.stack.depth().to_string(),
            (":reason-unknown", Answer::Unknown(reason), _) => reason.to_string(),
            (":reason-unknown", ..) => return Err(too_early(command, "unknown").into()),
            (":all-statistics", ..) => {
                let (checks, seconds) = (self.checks, self.time.as_secs_f64());
                return Ok(Response::Text(format!("(:checks {checks} :time {seconds:.3})")));
            }
            _ => return Ok(Response::Unsupported),
        };
        Ok(Response::Text(format!("({name} {value})")))
    }
}
