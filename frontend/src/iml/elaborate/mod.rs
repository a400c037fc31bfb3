//! The phrases of a file, one at a time. Each gives the names that it binds, or is refused, and then
//! its names are marked so that later phrases are not read with an older meaning.

mod builtins;
mod contract;
mod datatype;
mod decomposition;
mod definition;
mod describe;
mod directive;
mod goal;
mod import;
mod locals;
mod module;
mod namesakes;
mod notices;
mod prelude;
mod program;
mod replacement;
mod signature;
mod words;

pub use contract::is_guard_name;
pub use goal::NARROWED;
pub(super) use import::is_import;
pub use prelude::{modules as prelude_modules, prelude_sources};

use std::path::PathBuf;
use std::sync::Arc;

use certes_base::Hints;
use certes_kernel::Theory;
use imbl::{OrdSet, Vector};

use super::check::{Checker, similar};
use super::driver::{Driver, Import, Origin, Reference, Report};
use super::environment::Environment;
use super::error::{Cause, Error, Result, Span};
use super::lower::{Lower, Symbols};
use super::scope::{Map, Module, Scope, Unusable};
use super::script::hints;
use super::source::{Place, Source};
use super::syntax::ast::{Attribute, Command, Item, ItemKind, Mode, Name, Namespace, Shape};
use super::{Phrase, limits, syntax};

pub use directive::NAMES as DIRECTIVES;
pub use notices::{Notice, Obligation};

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Folders to import from, after that of the importing file.
    pub search_path: Vec<PathBuf>,
    /// Whether to report each use of a name, for an editor.
    pub record_references: bool,
}

/// What the phrases so far have bound and set. A clone costs nothing, and goes with the theory
/// that the elaborator was made for, or any later fork of it.
#[derive(Clone)]
pub struct Elaborator {
    environment: Environment,
    symbols: Symbols,
    settings: Settings,
    search_path: Arc<[PathBuf]>,
    imported: Map<PathBuf, (Arc<Source>, Arc<Scope>)>,
    /// By qualified name, the modules that a later one has hidden, latest first.
    former_modules: Map<Name, Vector<Module>>,
    top_level: namesakes::TopLevel,
    /// The modules that programs define.
    outlines: Map<program::PhraseKey, program::Outline>,
    /// The prelude's files that are loaded, or being loaded.
    loaded: OrdSet<&'static str>,
    /// The unsupported attributes and directives that have had their one warning.
    warned: OrdSet<Name>,
    checks_guards: bool,
}

/// What directives set, until the end of the file.
#[derive(Clone, Default)]
struct Settings {
    is_program: bool,
    hints: Hints,
}

impl Elaborator {
    pub fn new(theory: &mut Theory, options: Options) -> Elaborator {
        let mut symbols = Symbols::default();
        let environment = builtins::environment(theory, &mut symbols, options.record_references)
            .expect("the built-in types are well-formed");
        Elaborator {
            environment,
            symbols,
            settings: Settings::default(),
            search_path: options.search_path.into(),
            imported: Map::default(),
            former_modules: Map::default(),
            top_level: namesakes::TopLevel::default(),
            outlines: Map::default(),
            loaded: OrdSet::default(),
            warned: OrdSet::default(),
            checks_guards: false,
        }
    }

    /// Whether each definition also states that it reaches no term without a value. It must be said
    /// before the first phrase.
    pub fn with_guards(self, checks_guards: bool) -> Elaborator {
        Elaborator { checks_guards, ..self }
    }

    pub fn phrase(&mut self, phrase: &Phrase, driver: &mut dyn Driver) {
        Run::new(self, driver, &phrase.source).item(&phrase.item);
    }

    /// Every phrase of a source, in turn.
    pub fn file(&mut self, source: &Arc<Source>, driver: &mut dyn Driver) {
        for item in syntax::parse(source.text()) {
            Run::new(self, driver, source).item(&item);
        }
    }
}

/// The work on one top-level phrase, and on the phrases inside it.
struct Run<'a> {
    state: &'a mut Elaborator,
    driver: &'a mut dyn Driver,
    source: Arc<Source>,
    origin: Origin,
    /// The modules around the current phrase, as in `A.B.`.
    prefix: String,
    /// What the innermost module has defined so far.
    exports: Scope,
    /// The phrases of that module, or none at the top level.
    structure: Option<Place>,
    /// What has been defined inside the top-level phrase.
    named: Vec<namesakes::Named>,
    /// The files being read, outermost first: what identifies each, and its path as written.
    reading: Vec<(PathBuf, PathBuf)>,
    depth: usize,
    expansions: usize,
    /// The file at which imports went past their limit. Those that led there are given up.
    too_deep: Option<std::path::PathBuf>,
    warnings: Vec<Error>,
    references: Vec<Reference>,
    import: Option<Import>,
}

impl<'a> Run<'a> {
    fn new(state: &'a mut Elaborator, driver: &'a mut dyn Driver, source: &Arc<Source>) -> Self {
        Run {
            state,
            driver,
            source: source.clone(),
            origin: Origin::Main,
            prefix: String::new(),
            exports: Scope::default(),
            structure: None,
            named: Vec::new(),
            reading: Vec::new(),
            depth: 0,
            expansions: 0,
            too_deep: None,
            warnings: Vec::new(),
            references: Vec::new(),
            import: None,
        }
    }

    fn item(&mut self, item: &Item) {
        if self.too_deep.is_some() {
            return;
        }
        let place = self.source.place(item.span);
        let mut is_program = self.request_classic_regions(item) || self.is_program(item);
        let mut outcome;
        if is_program {
            outcome = self.skip(item);
            is_program = outcome.is_ok();
            self.driver.begin(&place, self.origin);
        } else {
            self.prepare_for(item);
            self.prepare_for_sites(item);
            // The phrases inside this one are reported first.
            let nested = self.container(&item.kind, item.span);
            if self.too_deep.is_some() {
                return;
            }
            self.driver.begin(&place, self.origin);
            outcome = nested.unwrap_or_else(|| {
                self.leaf(&item.kind, item.span).inspect(|it| self.note_names(it))
            });
        }
        // An expression that uses a program's names is part of that program.
        if let Err(error) = &outcome
            && error.cause == Cause::ProgramName
            && binds_nothing(&item.kind)
        {
            let message =
                format!("this phrase is outside the logic, and is skipped: {}", error.message);
            self.warnings.push(Error::new(error.span, message));
            (is_program, outcome) = (true, Ok(Scope::default()));
        }
        let (defined, error) = match outcome {
            Ok(defined) => (defined, None),
            Err(error) => {
                self.state.environment.refusals += 1;
                (
                    unusable(item, Unusable::Refused(place.clone())),
                    Some(self.source.diagnostic(error)),
                )
            }
        };
        self.bind(&defined, item.span, true);
        if error.is_none() && !is_program {
            self.request_regions(item);
        }
        if self.structure.is_none() {
            self.compare_top_level(&defined, &place);
        }
        let is_shown = self.origin == Origin::Main;
        let bindings = if is_shown { self.state.describe(&defined) } else { Vec::new() };
        let warnings = item.warnings.iter().cloned().chain(self.warnings.drain(..));
        let warnings = warnings.map(|it| self.source.diagnostic(it)).collect();
        let (name, references) = (self.name_of(&item.kind), std::mem::take(&mut self.references));
        let origin = self.origin;
        self.driver.finish(Report {
            place,
            origin,
            name,
            error,
            warnings,
            bindings,
            references,
            is_program,
            import: self.import.take(),
        });
    }

    fn is_program(&self, item: &Item) -> bool {
        match (&item.kind, item.mode) {
            (_, Some(mode)) => mode == Mode::Program,
            (ItemKind::Directive(directive), _) => {
                self.state.settings.is_program && import::is_import(directive)
            }
            (ItemKind::Goal(_), _) => false,
            _ => self.state.settings.is_program,
        }
    }

    /// Elaborates a phrase that may hold others; none for any other.
    fn container(&mut self, kind: &ItemKind, span: Span) -> Option<Result<Scope>> {
        Some(match kind {
            ItemKind::Module(name, module) => self.module_definition(name, module),
            ItemKind::Open(module) => self.structure_of(module, span).map(|module| {
                self.bind(&module, span, false);
                Scope::default()
            }),
            ItemKind::Include(module) => self.structure_of(module, span).map(Arc::unwrap_or_clone),
            ItemKind::Directive(directive) if import::is_import(directive) => {
                self.import(directive)
            }
            _ => return None,
        })
    }

    fn leaf(&mut self, kind: &ItemKind, span: Span) -> Result<Scope> {
        match kind {
            ItemKind::Let(group) => self.definitions(group),
            ItemKind::External(name, ty, primitive) => self.external(name, ty, primitive),
            ItemKind::Types { recursive, declarations } => self.types(*recursive, declarations),
            ItemKind::Goal(goal) => self.goal(goal, span),
            ItemKind::Eval(expression) => self.evaluate(expression),
            ItemKind::CommandOrCall(command, call) => {
                let (mut checker, word) = (self.checker(), self.source.place(span));
                let word = word.text().split(|it: char| !it.is_ascii_lowercase()).next();
                let is_call =
                    word.is_some_and(|word| checker.is_bound(word)) && checker.infer(call).is_ok();
                if is_call { self.evaluate(call) } else { self.leaf(command, span) }
            }
            ItemKind::Signature(name, signature) => self.signature_definition(name, signature),
            ItemKind::Directive(directive) => self.directive(directive).map(|()| Scope::default()),
            ItemKind::Malformed(error, _) => Err(error.clone()),
            ItemKind::Module(..) | ItemKind::Open(_) | ItemKind::Include(_) => Ok(Scope::default()),
        }
    }

    fn name_of(&self, kind: &ItemKind) -> Option<String> {
        match (kind, declared_names(kind).first()) {
            (_, Some((_, name))) => Some(self.qualified(name).to_string()),
            (ItemKind::Goal(goal), None) => Some(command_name(goal.command).into()),
            (ItemKind::Eval(_), None) => Some("eval".into()),
            (ItemKind::CommandOrCall(command, _), None) => self.name_of(command),
            _ => None,
        }
    }

    fn qualified(&self, name: &str) -> Name {
        format!("{}{name}", self.prefix).into()
    }

    fn checker(&self) -> Checker<'_> {
        Checker::new(&self.state.environment, &self.source)
    }

    /// Runs `job` with the means to check and lower expressions.
    fn lowering<T>(&mut self, job: impl FnOnce(&mut Lower) -> Result<T>) -> Result<T> {
        let had_markers = self.state.symbols.twins.markers().is_some();
        let checker = Checker::new(&self.state.environment, &self.source);
        let mut lower = Lower::new(checker, self.driver, &mut self.state.symbols);
        let result = job(&mut lower);
        let quantifiers = lower.take_quantifiers();
        self.warnings.append(&mut lower.warnings);
        if self.origin == Origin::Main {
            let uses = lower.checker.take_uses();
            self.references.extend(lower.checker.describe_uses(&uses));
        }
        for (span, domain) in quantifiers {
            self.driver.notice(Notice::Quantifier(self.source.place(span), domain));
        }
        if let Some(markers) = self.state.symbols.twins.markers().filter(|_| !had_markers) {
            markers.into_iter().for_each(|marker| self.driver.notice(Notice::Internal(marker)));
        }
        result
    }

    /// Runs `job` one level further into modules, functors and files.
    fn deeper<T>(&mut self, span: Span, job: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= limits::MODULE_NESTING {
            return Err(Error::limit(span, "nested modules and imports", limits::MODULE_NESTING));
        }
        self.depth += 1;
        let result = job(self);
        self.depth -= 1;
        result
    }

    /// Counts one reading of text that may be read many times.
    fn expand(&mut self, span: Span) -> Result<()> {
        self.expansions += 1;
        if self.expansions > limits::EXPANSIONS {
            return Err(Error::limit(
                span,
                "functor applications and inclusions",
                limits::EXPANSIONS,
            ));
        }
        Ok(())
    }

    /// Elaborates phrases in `scope`, and gives what they define. Nothing else sees it yet.
    fn structure(&mut self, items: &[Item], scope: Scope) -> Scope {
        let outer_scope = std::mem::replace(&mut self.state.environment.scope, scope);
        let outer_exports = std::mem::take(&mut self.exports);
        let whole = items.first().zip(items.last()).map(|(first, last)| first.span.to(last.span));
        let (place, older) = (self.source.place(whole.unwrap_or_default()), self.named.len());
        let outer_structure = self.structure.replace(place.clone());
        items.iter().for_each(|item| self.item(item));
        (self.state.environment.scope, self.structure) = (outer_scope, outer_structure);
        let exports = std::mem::replace(&mut self.exports, outer_exports);
        self.compare_exports(older, &exports, &place);
        exports
    }

    /// Warns once of each attribute that Certes does not act on.
    fn note_unsupported(&mut self, attributes: &[Attribute]) {
        for attribute in attributes.iter().filter(|it| !hints::is_understood(&it.name.name)) {
            let help = similar(&attribute.name.name, hints::NAMES.iter().copied());
            self.unsupported("attribute", attribute, help);
        }
    }

    fn unsupported(&mut self, what: &str, request: &Attribute, help: Option<String>) {
        let name = &request.name.name;
        if !self.state.warned.contains(name) {
            self.state.warned.insert(name.clone());
            let message = format!("the {what} `{name}` is not supported, and is ignored");
            self.warnings.push(Error { help, ..Error::new(request.name.span, message) });
        }
    }
}

/// An expression, an `open` or a `let () = ...`.
fn binds_nothing(kind: &ItemKind) -> bool {
    match kind {
        ItemKind::Eval(_) | ItemKind::Open(_) => true,
        ItemKind::Let(_) => declared_names(kind).is_empty(),
        _ => false,
    }
}

pub(super) fn command_name(command: Command) -> &'static str {
    match command {
        Command::Theorem => "theorem",
        Command::Axiom => "axiom",
        Command::Verify => "verify",
        Command::Instance => "instance",
        Command::Test => "test",
    }
}

/// The values, types and modules that a phrase sets out to bind.
fn declared_names(kind: &ItemKind) -> Vec<(Namespace, Name)> {
    match kind {
        ItemKind::Let(group) => {
            let mut names = Vec::new();
            group.bindings.iter().for_each(|binding| binding.pattern.bound_names(&mut names));
            names.into_iter().map(|name| (Namespace::Value, name)).collect()
        }
        ItemKind::Types { declarations, .. } => {
            declarations.iter().map(|each| (Namespace::Type, each.name.name.clone())).collect()
        }
        ItemKind::Goal(goal) => {
            goal.name.iter().map(|it| (Namespace::Value, it.name.clone())).collect()
        }
        ItemKind::External(name, ..) => vec![(Namespace::Value, name.name.clone())],
        ItemKind::Module(name, _) => vec![(Namespace::Module, name.name.clone())],
        ItemKind::Directive(directive) => import::module_name(directive)
            .map(|name| (Namespace::Module, name))
            .into_iter()
            .collect(),
        ItemKind::Malformed(_, name) => name.iter().cloned().collect(),
        _ => Vec::new(),
    }
}

/// The names of a phrase that was not elaborated, each marked with the reason.
fn unusable(item: &Item, reason: Unusable) -> Scope {
    let mut scope = Scope::default();
    for (namespace, name) in [declared_names(&item.kind), item.unparsed.names.clone()].concat() {
        match namespace {
            Namespace::Value => _ = scope.values.insert(name, Err(reason.clone())),
            Namespace::Type => _ = scope.types.insert(name, Err(reason.clone())),
            Namespace::Module => _ = scope.modules.insert(name, Err(reason.clone())),
        }
    }
    let ItemKind::Types { declarations, .. } = &item.kind else { return scope };
    for declaration in declarations {
        match &declaration.shape {
            Shape::Unstated => {}
            Shape::Variant(constructors) => constructors.iter().for_each(|constructor| {
                scope.constructors.insert(constructor.name.name.clone(), Err(reason.clone()));
            }),
            Shape::Record(fields) => fields.iter().for_each(|(field, _)| {
                scope.fields.insert(field.name.clone(), Err(reason.clone()));
            }),
        }
    }
    scope
}
