//! SMT-LIB 2.6 and TIP, to kernel definitions and goals.
//!
//! Declared sorts become type variables and declared functions become variables of the claim, so
//! that a model is a counterexample like any other.

mod applications;
mod assertions;
mod assumptions;
mod bitvectors;
mod datatypes;
mod definitions;
mod dialects;
mod dialogue;
mod functions;
mod operators;
mod overloads;
mod quantifiers;
mod replacement;
mod scope;
mod sorts;
mod survey;
mod syntax;
mod terms;
#[cfg(test)]
mod tests;

use crate::iml::error::{Error, Result, Span};
use crate::iml::{Diagnostic, Driver, Omission, Origin, Place, Report, Skipped, Source};
use assertions::Assertion;
use certes_base::{Build, Directive, escape, words};
use certes_kernel::{Function, Term, Theory, Type};
#[doc(hidden)]
pub use dialogue::{Client, Satisfiability, Solver, converse};
use rustc_hash::{FxHashMap, FxHashSet};
use scope::{Scope, Sort, Symbol};
use std::sync::Arc;
use syntax::Expression;

/// The questions that a verdict and its values do not answer.
const UNANSWERED: &[&str] =
    &["get-value", "get-assignment", "get-unsat-core", "get-unsat-assumptions"];

/// Reads a script a command at a time. The driver hears of each command that is refused, states a
/// goal or needs a proof of termination.
pub fn read(source: &Arc<Source>, driver: &mut dyn Driver) {
    let (mut commands, error) = syntax::parse(source.text());
    survey::arrange(&mut commands);
    let mut reader = Reader::new(source, driver, survey::rigid_names(&commands));
    let frees =
        |it: &Expression| matches!(it.call(), Some(("pop" | "reset" | "reset-assertions", _)));
    if commands.iter().any(frees) {
        commands.iter().for_each(|command| reader.command_that_may_replace(command));
    } else {
        commands.iter().for_each(|command| reader.command(command));
    }
    let exited = commands.last().is_some_and(|last| matches!(last.call(), Some(("exit", _))));
    if let Some(error) = error.filter(|_| !exited) {
        reader.command = Command { span: error.span, ..Command::default() };
        reader.report(None, Some(error), None);
    }
}

/// The goals after `exit`, which [`read`] does not come to.
pub fn skipped_goals(source: &Arc<Source>) -> Vec<Skipped> {
    let (commands, _) = syntax::parse(source.text());
    let heads = commands.iter().filter_map(|command| Some((command.call()?.0, command.span)));
    let unread = heads.skip_while(|(head, _)| *head != "exit");
    let goals =
        unread.filter(|(head, _)| matches!(*head, "check-sat" | "check-sat-assuming" | "prove"));
    let skipped = |(head, span): (&str, _)| Skipped {
        place: source.place(span),
        name: head.into(),
        omission: Omission::Exit,
    };
    goals.map(skipped).collect()
}

struct Reader<'a, 'd> {
    source: &'a Arc<Source>,
    driver: &'d mut dyn Driver,
    rigid: FxHashSet<&'a str>,
    sorts: Scope<'a, Sort>,
    symbols: Scope<'a, Symbol>,
    /// What `let`, patterns and parameter lists bind.
    locals: Scope<'a, Term>,
    sort_parameters: Scope<'a, Type>,
    /// The sort parameters of the whole command, which come after those of any `par` in it.
    command_sorts: Vec<&'a str>,
    assumptions: assumptions::Assumptions,
    assertions: Vec<Assertion>,
    /// What `push` saved, each with the number of levels that it stands for.
    levels: Vec<(Level, usize)>,
    /// The declared sorts, with their arguments. The position of each is its type variable.
    declared_sorts: Vec<(&'a str, Vec<Type>)>,
    /// The names of the problem's variables, which no bound variable may take.
    variable_names: FxHashSet<String>,
    /// The same names, oldest first.
    variable_order: Vec<String>,
    /// Lifted lambdas, by their parameters and body in a standard naming.
    lambdas: FxHashMap<Vec<Term>, Function>,
    definitions: quantifiers::Definitions,
    /// The latest function and the latest datatype of each name, whether or not it was popped.
    defined: FxHashMap<(&'a str, bool), replacement::Defined>,
    word_operations: FxHashMap<(words::Word, words::Operation), Function>,
    assert_count: usize,
    /// The type of a numeral, which the logic decides.
    numerals: Type,
    /// Whether some sort parameter was read as `Int`, which spreads to those of its callers.
    has_ordered_sorts: bool,
    command: Command,
}

#[derive(Clone, Copy, Default)]
struct Level {
    sorts: usize,
    symbols: usize,
    assertions: usize,
    variables: usize,
}

/// What lasts for one command.
#[derive(Default)]
struct Command {
    span: Span,
    /// Whether the driver has been told that it began.
    announced: bool,
    /// Whether it is an `assert` that gives no name, and so bears on goals alone.
    is_assertion: bool,
    /// Whether it was given up for want of time, which is no error.
    is_too_large: bool,
    /// For each name of a bound variable, how often it was asked for.
    bound_names: FxHashMap<String, usize>,
    prefix: quantifiers::Prefix,
    /// Stand-ins for the functions of a recursive definition and the lambdas that call them, each
    /// with its body.
    provisional: Vec<(Function, Term)>,
    /// How many more expressions may be read; sorts left implicit can make one be read twice.
    steps: usize,
    /// Whether the latest error was for want of an expected sort.
    ambiguous: bool,
    /// Whether it mentions `(List SORT)`, and the script has declared no such sort.
    lacks_list: bool,
    /// Sort parameters that are compared with `<=`. TIP means `Int` by them, so on finding one the
    /// command is read again.
    ordered: Vec<Type>,
}

impl Command {
    fn new(span: Span, ordered: Vec<Type>) -> Self {
        Self { span, steps: 64 * span.range().len(), ordered, ..Self::default() }
    }
}

impl Build for Reader<'_, '_> {
    fn theory(&mut self) -> &mut Theory {
        self.driver.theory()
    }
}

impl<'a, 'd> Reader<'a, 'd> {
    fn new(source: &'a Arc<Source>, driver: &'d mut dyn Driver, rigid: FxHashSet<&'a str>) -> Self {
        Self {
            source,
            driver,
            rigid,
            sorts: Scope::default(),
            symbols: Scope::default(),
            locals: Scope::default(),
            sort_parameters: Scope::default(),
            command_sorts: Vec::new(),
            assumptions: assumptions::Assumptions::default(),
            assertions: Vec::new(),
            levels: Vec::new(),
            declared_sorts: Vec::new(),
            variable_names: FxHashSet::default(),
            variable_order: Vec::new(),
            lambdas: FxHashMap::default(),
            definitions: quantifiers::Definitions::default(),
            defined: FxHashMap::default(),
            word_operations: FxHashMap::default(),
            assert_count: 0,
            numerals: Type::INT,
            has_ordered_sorts: false,
            command: Command::default(),
        }
    }

    fn command(&mut self, command: &Expression<'a>) {
        let error = self.read_command(command);
        if self.command.is_too_large && error.is_some() {
            return self.assertions.push(Assertion::TooLarge(self.place(command.span).line()));
        } else if error.is_some() {
            self.refuse(command);
        }
        let head = command.call().map_or("", |(head, _)| head);
        let warning = UNANSWERED.contains(&head).then(|| {
            command
                .error(format!("`{head}` gets no answer here"))
                .help("`certes smt` answers every command, as a solver does")
        });
        if error.is_some() || warning.is_some() || self.command.announced {
            let name = survey::command_parts(command).map(|(head, _, rest)| match rest.first() {
                Some(name) if head.starts_with("de") => name.as_symbol().unwrap_or(head),
                _ => head,
            });
            self.report(name.map(escape), error, warning);
        }
    }

    fn read_command(&mut self, command: &Expression<'a>) -> Option<Error> {
        self.assert_count += usize::from(matches!(command.call(), Some(("assert", _))));
        let (sorts, mut symbols, mut ordered) =
            (self.sorts.mark(), self.symbols.mark(), Vec::new());
        loop {
            let known = ordered.len();
            self.command = Command::new(command.span, ordered);
            let error = self.execute(command).err();
            self.locals.restore(0);
            self.sort_parameters.restore(0);
            ordered = std::mem::take(&mut self.command.ordered);
            // A command that succeeded has had its effects, and must not have them twice.
            error.as_ref()?;
            if self.supply_list(command, sorts, symbols) {
                symbols = self.symbols.mark();
            } else if ordered.len() == known {
                return error;
            }
            self.symbols.restore(symbols);
        }
    }

    /// A reading whose error is passed over must not make a sort parameter `Int`.
    fn ordered_mark(&self) -> (usize, bool) {
        (self.command.ordered.len(), self.has_ordered_sorts)
    }

    fn restore_ordered(&mut self, (count, has_ordered_sorts): (usize, bool)) {
        self.command.ordered.truncate(count);
        self.has_ordered_sorts = has_ordered_sorts;
    }

    fn execute(&mut self, command: &Expression<'a>) -> Result<()> {
        let (head, _, arguments) =
            survey::command_parts(command).ok_or_else(|| command.expected("a command"))?;
        self.note_command_sorts(command);
        match (head, arguments) {
            ("set-logic", [logic]) => {
                let logic = logic.symbol()?;
                let real =
                    (logic.ends_with("RA") || logic.ends_with("RDL")) && !logic.contains("IRA");
                self.numerals = if real { Type::REAL } else { Type::INT };
                Ok(())
            }
            ("set-info" | "set-option" | "echo" | "exit", _) => Ok(()),
            _ if head.starts_with("get-") => Ok(()),
            ("declare-sort", [name]) => self.declare_sort(name, 0),
            ("declare-sort", [name, arity]) => self.declare_sort(name, arity.count()?),
            ("declare-sort-parameter" | "declare-type-var", [name]) => {
                self.declare_sort_parameter(name)
            }
            ("define-sort", [name, parameters, sort]) => self.define_sort(name, parameters, sort),
            ("declare-datatype", [name, variants]) => self.declare_datatype(name, variants),
            ("declare-datatypes", [sorts, datatypes]) => self.declare_datatypes(sorts, datatypes),
            ("declare-const", [name, sort]) => self.declare_constant(name, sort),
            ("declare-fun", [name, signature @ ..]) => self.declare_function(name, signature),
            ("define-const", [name, sort, body]) => self.define_constant(name, sort, body),
            ("define-fun", [header @ .., body]) => self.define_function(command, header, body),
            ("define-fun-rec", [header @ .., body]) => {
                self.define_recursive(command, &[(&[], header)], std::slice::from_ref(body))
            }
            ("define-funs-rec", [headers, bodies]) => {
                let headers = headers.list()?.iter().map(Expression::parametric);
                let headers: Vec<_> = headers.map(|(sorts, rest)| (sorts, rest.items())).collect();
                self.define_recursive(command, &headers, bodies.list()?)
            }
            ("assert", [formula]) => self.assert(formula),
            ("assert-not", [formula]) => self.assert_not(formula),
            ("prove", [formula]) => self.prove(formula),
            ("check-sat", []) => self.check_sat(&[]),
            ("check-sat-assuming", [literals]) => self.check_sat(literals.list()?),
            ("push", [] | [_]) => {
                arguments.first().map_or(Ok(1), Expression::count).map(|count| self.push(count))
            }
            ("pop", [] | [_]) => self.pop(arguments.first().map_or(Ok(1), Expression::count)?),
            ("reset" | "reset-assertions", []) => {
                self.levels.clear();
                self.return_to(Level::default());
                self.numerals = if head == "reset" { Type::INT } else { self.numerals };
                Ok(())
            }
            _ => Err(unknown_command(command, head)),
        }
    }

    /// Sees to it that nothing is answered as if a refused command had not been written.
    fn refuse(&mut self, command: &Expression<'a>) {
        let (sorts, symbols) = survey::bound_names(command);
        let head = command.call().map_or("", |(head, _)| head);
        let declares = head.starts_with("de") && !(sorts.is_empty() && symbols.is_empty());
        sorts.into_iter().for_each(|name| self.sorts.bind(name, Sort::Refused));
        symbols.into_iter().for_each(|name| self.symbols.bind(name, Symbol::Refused));
        if !declares && !matches!(head, "check-sat" | "check-sat-assuming" | "prove") {
            self.assertions.push(Assertion::Refused(self.place(command.span).line()));
        }
    }

    fn level(&self) -> Level {
        let (sorts, symbols) = (self.sorts.mark(), self.symbols.mark());
        let (assertions, variables) = (self.assertions.len(), self.variable_order.len());
        Level { sorts, symbols, assertions, variables }
    }

    fn push(&mut self, count: usize) {
        if count > 0 {
            self.levels.push((self.level(), count));
        }
    }

    fn pop(&mut self, mut count: usize) -> Result<()> {
        while count > 0 {
            let (level, pushed) =
                self.levels.pop().ok_or_else(|| too_many_pops(self.command.span))?;
            if pushed > count {
                self.levels.push((level, pushed - count));
            }
            count = count.saturating_sub(pushed);
            self.return_to(level);
        }
        Ok(())
    }

    fn return_to(&mut self, level: Level) {
        self.sorts.restore(level.sorts);
        self.symbols.restore(level.symbols);
        for name in self.variable_order.split_off(level.variables) {
            self.variable_names.remove(&name);
        }
        for assertion in self.assertions.split_off(level.assertions) {
            if let Assertion::Axiom { predicate, .. } = assertion {
                self.host().direct(Directive::Disable(predicate));
            }
        }
    }

    fn place(&self, span: Span) -> Place {
        Place { source: self.source.clone(), span }
    }

    /// The driver, once it knows which command is being read.
    fn host(&mut self) -> &mut dyn Driver {
        if !std::mem::replace(&mut self.command.announced, true) {
            self.driver.begin(&self.place(self.command.span), Origin::Main);
        }
        self.driver
    }

    fn report(&mut self, name: Option<String>, error: Option<Error>, warning: Option<Error>) {
        let locate = |Error { span, message, help, .. }| Diagnostic {
            place: self.place(span),
            message,
            help,
        };
        let report = Report {
            place: self.place(self.command.span),
            origin: Origin::Main,
            name,
            error: error.map(locate),
            warnings: warning.into_iter().map(locate).collect(),
            bindings: Vec::new(),
            references: Vec::new(),
            is_program: false,
            import: None,
        };
        self.host().finish(report);
    }
}

fn unknown_command(command: &Expression, head: &str) -> Error {
    command
        .error(format!("`{}` is not a command with these arguments", escape(head)))
        .help("check its spelling and its parentheses against SMT-LIB 2.6")
}

fn too_many_pops(span: Span) -> Error {
    Error::new(span, "this pops more levels than were pushed").help("add a `push` before it")
}

fn redeclared(name: &Expression) -> Error {
    let text = escape(name.as_symbol().unwrap_or_default());
    name.error(format!("`{text}` is already declared")).help("give it another name")
}

fn depends_on_refused(at: &Expression, name: &str) -> Error {
    at.error(format!("the declaration of `{}` was refused", escape(name))).help("fix that first")
}
