//! The built-in tactics and their arguments.

use certes_base::{Induction, Scheme, Script};
use certes_kernel::{Function, Term};

use super::{Given, Interpreter, Value};
use crate::iml::check::similar;
use crate::iml::error::{At, Error, Result, Span};
use crate::iml::syntax::ast::{Identifier, Label, Path};

/// Those that take no argument, or only `()`.
fn constant(name: &str) -> Option<Script> {
    Some(match name {
        "auto" => Script::Auto,
        "skip" => Script::Skip,
        "fail" => Script::Fail,
        "intros" | "flatten" => Script::Intros,
        "unintros" => Script::Unintros,
        "split_and" => Script::SplitAnd,
        "or_left" => Script::OrLeft,
        "or_right" => Script::OrRight,
        "esimp" => Script::LightSimplify,
        "ground_eval" => Script::GroundEval,
        "nonlin" => Script::Nonlinear,
        "lift_ifs" => Script::LiftIfs,
        "arith" | "cc" | "exact" | "qs" | "smolsmt" | "tauto" | "trivial" => Script::Decide,
        _ => return None,
    })
}

const NAMES: &[&str] = &[
    "<|>",
    "@>",
    "@>>|",
    "@>|",
    "arith",
    "auto",
    "cases",
    "cc",
    "ctx_simplify",
    "drop",
    "enumerate",
    "esimp",
    "exact",
    "expand",
    "fail",
    "flatten",
    "generalize",
    "ground_eval",
    "induct",
    "induction",
    "intros",
    "lift_ifs",
    "nonlin",
    "normalize",
    "or_left",
    "or_right",
    "par",
    "qs",
    "quote_term",
    "repeat",
    "replace",
    "simp",
    "simp_all",
    "simplify",
    "skip",
    "smolsmt",
    "split_and",
    "subgoal",
    "swap",
    "tauto",
    "trivial",
    "try_",
    "unintros",
    "unroll",
    "use",
];

pub fn is_builtin(name: &str) -> bool {
    NAMES.contains(&name)
}

pub fn unknown(name: &str, span: Span) -> Error {
    let help = similar(name, NAMES.iter().copied());
    Error { help, ..Error::new(span, format!("unknown tactic `{name}`")) }
}

/// About how much it costs to copy a value.
pub(super) fn size(value: &Value) -> usize {
    fn tactics(script: &Script) -> usize {
        1 + match script {
            Script::Then(a, b) | Script::OrElse(a, b) => tactics(a) + tactics(b),
            Script::Branch(first, rest) => tactics(first) + rest.iter().map(tactics).sum::<usize>(),
            Script::Repeat(inner) | Script::Have(_, inner) => tactics(inner),
            _ => 0,
        }
    }
    match value {
        Value::Tactic(script) => tactics(script),
        Value::Builtin(_, given) | Value::Closure(_, given) => {
            1 + given.iter().map(|each| size(&each.value)).sum::<usize>()
        }
        Value::List(values) => 1 + values.iter().map(size).sum::<usize>(),
        _ => 1,
    }
}

/// The arguments of one tactic. Labels that it does not ask for tune Imandra's engines, and are
/// passed over.
struct Arguments<'n> {
    tactic: &'n str,
    given: Vec<Given>,
    span: Span,
}

impl Arguments<'_> {
    fn labelled(&mut self, names: &[&str]) -> Option<Given> {
        let is_wanted = |given: &Given| given.label.name().is_some_and(|it| names.contains(&it));
        self.given.iter().position(is_wanted).map(|position| self.given.remove(position))
    }

    fn next(&mut self, what: &str) -> Result<Given> {
        let position = self.given.iter().position(|given| given.label == Label::Positional);
        let missing = || Error::new(self.span, format!("`{}` needs {what}", self.tactic));
        Ok(self.given.remove(position.ok_or_else(missing)?))
    }
}

impl Given {
    fn wanted(&self, what: &str) -> Error {
        Error::new(self.span, format!("expected {what} here"))
    }

    fn text(self) -> Result<String> {
        match self.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.wanted("a name in quotes")),
        }
    }

    fn term(self) -> Result<Term> {
        match self.value {
            Value::Term(term, _) => Ok(term),
            _ => Err(self.wanted("a term, as in `[%t x + 1]`,")),
        }
    }

    fn function(self) -> Result<Option<Function>> {
        match self.value {
            Value::Function(function) => Ok(function),
            _ => Err(self.wanted("a function, as in `[%id f]`,")),
        }
    }

    fn each<T>(self, convert: impl FnMut(Given) -> Result<T>) -> Result<Vec<T>> {
        let Value::List(values) = self.value else { return Err(self.wanted("a list")) };
        let given = |value| Given { label: Label::Positional, value, span: self.span };
        values.into_iter().map(given).map(convert).collect()
    }
}

impl Interpreter<'_, '_> {
    pub(super) fn builtin(
        &mut self,
        tactic: &str,
        given: Vec<Given>,
        span: Span,
    ) -> Result<Script> {
        let mut arguments = Arguments { tactic, given, span };
        let script = match constant(tactic) {
            Some(script) => script,
            None => self.with_arguments(&mut arguments)?,
        };
        // `fail` takes a message.
        let is_surplus = |given: &&Given| {
            given.label == Label::Positional && !matches!(given.value, Value::Unit | Value::Text(_))
        };
        match arguments.given.iter().find(is_surplus) {
            Some(surplus) => {
                Err(Error::new(surplus.span, format!("`{tactic}` takes no such argument"))
                    .help("tactics are joined by `@>`"))
            }
            None => Ok(script),
        }
    }

    fn with_arguments(&mut self, arguments: &mut Arguments) -> Result<Script> {
        Ok(match arguments.tactic {
            "@>" | "@>>|" => Script::Then(self.operand(arguments)?, self.operand(arguments)?),
            "<|>" => Script::OrElse(self.operand(arguments)?, self.operand(arguments)?),
            "@>|" => Script::Branch(self.operand(arguments)?, self.tactics(arguments)?),
            "try_" => Script::OrElse(self.operand(arguments)?, Box::new(Script::Skip)),
            "repeat" => Script::Repeat(self.operand(arguments)?),
            "par" => {
                let or_else = |rest, first| Script::OrElse(Box::new(first), Box::new(rest));
                self.tactics(arguments)?.into_iter().rev().reduce(or_else).unwrap_or(Script::Fail)
            }
            "induct" => Script::Induct(self.induction(arguments)?),
            "induction" => Script::Induction(self.induction(arguments)?),
            "simplify" | "simp" | "simp_all" | "ctx_simplify" => {
                let rules = arguments.labelled(&["rules"]).map(|it| it.each(Given::function));
                let rules = rules.transpose()?.map(|rules| rules.into_iter().flatten().collect());
                Script::Simplify { rules, only: false }
            }
            "unroll" => Script::Unroll(self.number(arguments.next("a number of steps")?)?),
            "swap" => Script::Swap(self.number(arguments.next("a position")?)?),
            "drop" => Script::Drop(self.number(arguments.next("a position")?)?),
            "enumerate" => Script::Enumerate(arguments.next("variables")?.each(Given::text)?),
            "cases" => Script::Cases(arguments.next("a list of terms")?.each(Given::term)?),
            "use" => Script::Use(arguments.next("a term")?.term()?),
            "subgoal" => Script::Subgoal(arguments.next("a term")?.term()?),
            "replace" => Script::Replace(arguments.next("a term")?.term()?),
            "normalize" => Script::Normalize(arguments.next("a term")?.term()?),
            "generalize" => self.generalization(arguments)?,
            "expand" => {
                let index = arguments.labelled(&["index"]).map(|it| self.number(it)).transpose()?;
                let all = arguments.labelled(&["all"]).map(Given::term).transpose()?;
                let name = self.kernel_name(&arguments.next("a function's name")?.text()?);
                Script::ExpandFunction {
                    name,
                    index: index.unwrap_or(0),
                    all: all == Some(Term::TRUE),
                }
            }
            other => return Err(Error::new(arguments.span, format!("`{other}` is not a tactic"))),
        })
    }

    fn operand(&mut self, arguments: &mut Arguments) -> Result<Box<Script>> {
        let given = arguments.next("a tactic")?;
        self.finish(given.value, given.span).map(Box::new)
    }

    fn tactics(&mut self, arguments: &mut Arguments) -> Result<Vec<Script>> {
        arguments.next("a list of tactics")?.each(|given| self.finish(given.value, given.span))
    }

    fn number<T: TryFrom<i64>>(&mut self, given: Given) -> Result<T> {
        let error = given.wanted("a number in range");
        let term = given.term().map_err(|_| error.clone())?;
        super::hints::integer(self.lower.theory(), term).ok_or(error)
    }

    fn induction(&mut self, arguments: &mut Arguments) -> Result<Induction> {
        let function = arguments.labelled(&["id", "on_fun"]).map(Given::function).transpose()?;
        let variables = arguments.labelled(&["vars", "on_vars"]).map(|it| it.each(Given::text));
        let scheme = match (function.flatten(), variables.transpose()?) {
            (Some(function), _) => Scheme::Functional(function),
            (None, Some(variables)) if arguments.tactic == "induct" => Scheme::Variables(variables),
            (None, Some(variables)) => Scheme::Structural { variables, product: false },
            (None, None) => Scheme::Automatic,
        };
        let max_induct =
            arguments.labelled(&["max_induct"]).map(|it| self.number(it)).transpose()?;
        let do_not = arguments.labelled(&["do_not"]).map(|it| it.each(Given::text)).transpose()?;
        Ok(Induction { scheme, max_induct, do_not: do_not.unwrap_or_default() })
    }

    /// The new variable is in scope for the tactics that follow.
    fn generalization(&mut self, arguments: &mut Arguments) -> Result<Script> {
        let given = arguments.next("a term")?;
        let Value::Term(term, ty) = given.value else { return Err(given.wanted("a term")) };
        let name = arguments.next("a name for the variable")?.text()?;
        let theory = self.lower.theory();
        let variable = theory.variable(&name, theory.type_of(term)).at(given.span)?;
        self.define(name.as_str().into(), Value::Term(variable, ty), given.span);
        Ok(Script::Generalize(term, name))
    }

    /// The kernel's name for the function that is written `path` here, or else `path` itself.
    pub(super) fn kernel_name(&mut self, path: &str) -> String {
        let identifier = |name: &str| Identifier { name: name.into(), span: Span::default() };
        let mut modules: Vec<_> = path.split('.').map(identifier).collect();
        let value =
            modules.pop().and_then(|last| self.lower.checker.known_value(&Path { modules, last }));
        let theory = self.lower.theory();
        let function = value.and_then(|value| value.function(theory));
        function.map_or(path.to_owned(), |function| theory.function(function).name.clone())
    }
}
