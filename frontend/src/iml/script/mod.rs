//! Proof scripts. A script is an expression, so it is interpreted here, and what is left is a tree
//! of tactics over kernel terms.

pub mod decomposition;
mod extension;
pub mod hints;
pub mod invariant;
mod quantifiers;
mod tactic;

use std::rc::Rc;
use std::sync::Arc;

use certes_base::Script;
use certes_kernel::{Function, Term};
use imbl::Vector;

use super::check::Checker;
use super::error::{Error, Result, Span};
use super::limits;
use super::lower::Lower;
use super::scope::{Deferred, Meaning};
use super::syntax::ast::{
    Argument, Bindings, Expr, ExprKind, Label, Literal, Name, Parameter, Path,
};
use super::types::Type;

/// What an expression in a script stands for.
#[derive(Clone)]
enum Value {
    Tactic(Script),
    /// A built-in tactic, with the arguments that it has been given so far.
    Builtin(Name, Vec<Given>),
    Closure(Rc<Closure>, Vec<Given>),
    Term(Term, Type),
    /// `[%id f]`; none for an operator or a macro, which has no definition to name.
    Function(Option<Function>),
    Text(String),
    List(Vec<Value>),
    Unit,
}

#[derive(Clone)]
struct Given {
    label: Label,
    value: Value,
    span: Span,
}

type Variables = Vector<(Name, Value)>;

struct Closure {
    parameters: Vec<Parameter>,
    body: Expr,
    variables: Variables,
    /// The top-level definition that it is part of, if any.
    home: Option<Arc<Deferred<Expr>>>,
}

struct Interpreter<'l, 'a> {
    lower: &'l mut Lower<'a>,
    variables: Variables,
    home: Option<Arc<Deferred<Expr>>>,
    steps: usize,
}

/// The script that an expression denotes. The goal's variables must be in scope.
pub fn script(lower: &mut Lower, expression: &Expr) -> Result<Script> {
    let mut interpreter = Interpreter { lower, variables: Vector::new(), home: None, steps: 0 };
    interpreter.scoped(|interpreter| interpreter.tactic(expression))
}

/// Whether a definition is of a tactic, or of a function that makes one.
pub fn is_tactic(checker: &Checker, expression: &Expr) -> bool {
    let is_library = |module: &str| module == "Tactic";
    match &expression.kind {
        ExprKind::Extension(..) => true,
        ExprKind::Open(module, body) => is_library(&module.last.name) || is_tactic(checker, body),
        ExprKind::Function(parameters, body) => {
            let mut names = Vec::new();
            parameters.iter().for_each(|parameter| parameter.pattern.bound_names(&mut names));
            !is_headed_by(body, &names) && is_tactic(checker, body)
        }
        ExprKind::Let(group, body) => {
            let mut names = Vec::new();
            group.bindings.iter().for_each(|binding| binding.pattern.bound_names(&mut names));
            !is_headed_by(body, &names) && is_tactic(checker, body)
        }
        ExprKind::Annotated(inner, _) | ExprKind::Apply(inner, _) => is_tactic(checker, inner),
        ExprKind::Name(path) if path.modules.first().is_some_and(|it| is_library(&it.name)) => true,
        ExprKind::Name(path) => match path.plain().filter(|name| !checker.is_bound(name)) {
            Some(name) => tactic::is_builtin(name),
            None => top_level_tactic(checker, path).is_some(),
        },
        _ => false,
    }
}

/// Whether the expression ends in one of `names`, or in a call of one.
fn is_headed_by(expression: &Expr, names: &[Name]) -> bool {
    match &expression.kind {
        ExprKind::Function(_, inner)
        | ExprKind::Let(_, inner)
        | ExprKind::Open(_, inner)
        | ExprKind::Annotated(inner, _)
        | ExprKind::Apply(inner, _) => is_headed_by(inner, names),
        _ => names.iter().any(|name| expression.plain_name() == Some(name)),
    }
}

fn top_level_tactic(checker: &Checker, path: &Path) -> Option<Arc<Deferred<Expr>>> {
    let value = checker.known_value(path)?;
    let Meaning::Tactic(definition) = &value.meaning else { return None };
    Some(definition.clone())
}

impl Interpreter<'_, '_> {
    fn scoped<T>(&mut self, job: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (mark, variables) = (self.lower.checker.mark(), self.variables.clone());
        let result = job(self);
        self.lower.checker.restore(mark);
        self.variables = variables;
        result
    }

    /// Runs `job` on the text of a top-level definition that is used at `span`.
    fn at_home(
        &mut self,
        home: Arc<Deferred<Expr>>,
        span: Span,
        job: impl FnOnce(&mut Self) -> Result<Value>,
    ) -> Result<Value> {
        let checker = &mut self.lower.checker;
        let references = checker.reference_count();
        let scope = std::mem::replace(&mut checker.scope, home.scope.clone());
        let outer = self.home.replace(home.clone());
        let result = self.scoped(job);
        let is_outermost = outer.is_none();
        self.home = outer;
        self.lower.checker.scope = scope;
        self.lower.checker.forget_references(references);
        result.map_err(|error| {
            let line = home.source.place(home.syntax.span).line();
            let path = home.source.path().display();
            let message = match is_outermost {
                true => format!("{} (in the tactic defined at {path}:{line})", error.message),
                false => error.message,
            };
            Error { span, message, ..error }
        })
    }

    fn tactic(&mut self, expression: &Expr) -> Result<Script> {
        let value = self.evaluate(expression)?;
        self.finish(value, expression.span)
    }

    fn finish(&mut self, value: Value, span: Span) -> Result<Script> {
        match value {
            Value::Tactic(script) => Ok(script),
            Value::Builtin(name, arguments) => self.builtin(&name, arguments, span),
            Value::Closure(..) => Err(Error::new(span, "this tactic needs more arguments")),
            _ => Err(Error::new(span, "this is not a tactic")
                .help("to use a lemma, write `[%use lemma arguments]`")),
        }
    }

    fn term(&mut self, expression: &Expr, expected: Option<&Type>) -> Result<(Term, Type)> {
        let typed = match expected {
            Some(expected) => self.lower.checker.check(expression, expected)?,
            None => self.lower.checker.infer(expression)?,
        };
        Ok((self.lower.term(&typed)?, typed.ty))
    }

    fn charge(&mut self, steps: usize, span: Span) -> Result<()> {
        self.steps += steps;
        if self.steps > limits::SCRIPT_STEPS {
            return Err(Error::limit(span, "tactics in a script", limits::SCRIPT_STEPS));
        }
        Ok(())
    }

    fn evaluate(&mut self, expression: &Expr) -> Result<Value> {
        let span = expression.span;
        self.charge(1, span)?;
        match &expression.kind {
            ExprKind::Name(path) => match self.named(path)? {
                Some(value) => Ok(value),
                None => self.quoted(expression),
            },
            ExprKind::Apply(function, arguments) => {
                self.application(function, arguments, expression)
            }
            ExprKind::Extension(name, parts) => self.extension(name, parts, span),
            ExprKind::Literal(Literal::String(bytes)) => {
                Ok(Value::Text(String::from_utf8_lossy(bytes).into_owned()))
            }
            ExprKind::Tuple(parts) if parts.is_empty() => Ok(Value::Unit),
            ExprKind::List(elements, None) => {
                let element = |each| self.scoped(|it| it.settled(each));
                Ok(Value::List(elements.iter().map(element).collect::<Result<_>>()?))
            }
            ExprKind::Function(parameters, body) => {
                let (parameters, body) = (parameters.clone(), (**body).clone());
                let (variables, home) = (self.variables.clone(), self.home.clone());
                Ok(Value::Closure(Rc::new(Closure { parameters, body, variables, home }), vec![]))
            }
            ExprKind::Let(bindings, body) => self.scoped(|interpreter| {
                interpreter.bindings(bindings)?;
                interpreter.evaluate(body)
            }),
            ExprKind::Open(module, body) => self.scoped(|interpreter| {
                let checker = &mut interpreter.lower.checker;
                checker.open(checker.structure(module)?);
                interpreter.evaluate(body)
            }),
            ExprKind::Annotated(inner, _) | ExprKind::Attributed(inner, _) => self.evaluate(inner),
            _ => self.quoted(expression),
        }
    }

    /// Like `evaluate`, but a built-in tactic takes no more arguments.
    fn settled(&mut self, expression: &Expr) -> Result<Value> {
        match self.evaluate(expression)? {
            value @ Value::Builtin(..) => self.finish(value, expression.span).map(Value::Tactic),
            value => Ok(value),
        }
    }

    fn quoted(&mut self, expression: &Expr) -> Result<Value> {
        self.term(expression, None).map(|(term, ty)| Value::Term(term, ty))
    }

    /// What a name means in a script, unless that is an ordinary value.
    fn named(&mut self, path: &Path) -> Result<Option<Value>> {
        let (name, span) = (&path.last.name, path.span());
        let bound = self.variables.iter().find(|(bound, _)| path.plain() == Some(bound));
        if let Some((_, value)) = bound.cloned() {
            self.charge(tactic::size(&value), span)?;
            return Ok(Some(value));
        }
        if let Some(definition) = top_level_tactic(&self.lower.checker, path) {
            let evaluate = |interpreter: &mut Self| {
                interpreter.variables = Vector::new();
                interpreter.evaluate(&definition.syntax)
            };
            return self.at_home(definition.clone(), span, evaluate).map(Some);
        }
        let in_library = matches!(&path.modules[..], [only] if &*only.name == "Tactic");
        if (in_library || path.modules.is_empty()) && tactic::is_builtin(name) {
            return Ok(Some(Value::Builtin(name.clone(), Vec::new())));
        }
        if in_library || (path.modules.is_empty() && !self.lower.checker.is_bound(name)) {
            return Err(tactic::unknown(name, span));
        }
        Ok(None)
    }

    fn bindings(&mut self, group: &Bindings) -> Result<()> {
        let binding = &group.bindings[0];
        let head = binding.value.application().0.plain_name();
        let is_script = is_tactic(&self.lower.checker, &binding.value)
            || self.variables.iter().any(|(name, _)| head == Some(name));
        if !is_script || group.recursive {
            let definitions = self.lower.checker.local_definitions(group)?;
            return definitions
                .iter()
                .try_for_each(|definition| self.lower.definition(definition).map(drop));
        }
        for binding in &group.bindings {
            let value = self.evaluate(&binding.value)?;
            if let Some(name) = binding.pattern.variable() {
                self.define(name.name, value, name.span);
            }
        }
        Ok(())
    }

    /// A name for a term can be used inside other terms too.
    fn define(&mut self, name: Name, value: Value, span: Span) {
        if let Value::Term(term, ty) = &value {
            let local = self.lower.checker.new_local(name.clone(), ty.clone(), span);
            self.lower.checker.reveal(local);
            self.lower.assign(local, *term);
        }
        self.variables.push_front((name, value));
    }

    fn application(
        &mut self,
        function: &Expr,
        arguments: &[Argument],
        whole: &Expr,
    ) -> Result<Value> {
        if let (Some("@@"), [function, argument]) = (function.plain_name(), arguments) {
            return self.application(&function.value, std::slice::from_ref(argument), whole);
        }
        if let (Some("|>"), [argument, function]) = (function.plain_name(), arguments) {
            return self.application(&function.value, std::slice::from_ref(argument), whole);
        }
        let function_span = function.span;
        let function = match &function.kind {
            ExprKind::Name(path) => match self.named(path)? {
                Some(function) => function,
                None => return self.quoted(whole),
            },
            _ => self.evaluate(function)?,
        };
        let mut given = Vec::new();
        for Argument { label, value } in arguments {
            let evaluated = match &function {
                Value::Builtin(name, _) if &**name == "quote_term" => return self.quoted(value),
                // Finished at once, as a tactic may bring a variable into scope for the next one.
                Value::Builtin(..) => self.settled(value)?,
                _ => self.evaluate(value)?,
            };
            given.push(Given { label: label.clone(), value: evaluated, span: value.span });
        }
        match function {
            Value::Builtin(name, earlier) => Ok(Value::Builtin(name, [earlier, given].concat())),
            Value::Closure(closure, earlier) => {
                self.call(closure, [earlier, given].concat(), whole.span)
            }
            // Tactics side by side run in turn.
            Value::Tactic(first) => {
                let then = |first, next: Given| {
                    Ok(Script::Then(Box::new(first), Box::new(self.finish(next.value, next.span)?)))
                };
                given.into_iter().try_fold(first, then).map(Value::Tactic)
            }
            _ => Err(Error::new(function_span, "this is not a tactic, and takes no arguments")),
        }
    }

    fn call(&mut self, closure: Rc<Closure>, mut given: Vec<Given>, span: Span) -> Result<Value> {
        let required = closure.parameters.iter().filter(|it| it.default.is_none()).count();
        if given.len() < required {
            return Ok(Value::Closure(closure, given));
        }
        let run = |interpreter: &mut Self| {
            interpreter.variables = closure.variables.clone();
            for Parameter { label, pattern, default } in &closure.parameters {
                let position = given.iter().position(|it| it.label.name() == label.name());
                let value = match (position, default) {
                    (Some(position), _) => given.remove(position).value,
                    (None, Some(default)) => interpreter.evaluate(default)?,
                    (None, None) => {
                        return Err(Error::new(span, "this tactic needs more arguments"));
                    }
                };
                if let Some(name) = pattern.variable() {
                    interpreter.define(name.name, value, name.span);
                }
            }
            match interpreter.evaluate(&closure.body)? {
                value if given.is_empty() => Ok(value),
                Value::Builtin(name, earlier) => {
                    Ok(Value::Builtin(name, [earlier, given].concat()))
                }
                Value::Closure(inner, earlier) => {
                    interpreter.call(inner, [earlier, given].concat(), span)
                }
                _ => Err(Error::new(span, "this tactic is given too many arguments")),
            }
        };
        match closure.home.clone() {
            Some(home) => self.at_home(home, span, run),
            None => self.scoped(run),
        }
    }
}
