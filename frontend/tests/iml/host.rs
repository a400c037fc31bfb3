//! A driver that assumes termination and proves nothing, and keeps what it is told.

use std::collections::BTreeMap;
use std::io;
use std::path::{Component, Path, PathBuf};

use certes_base::{Counterexample, Directive, Goal, Host, Recursion, STACK_BYTES, show};
use certes_frontend::iml::{Driver, Elaborator, Options, Origin, Place, Report, Source};
use certes_kernel::{Definition, Rule, Term, Termination, Theory};

#[derive(Default)]
pub struct Recorder {
    pub theory: Theory,
    /// Files to import. With none, the file system is read.
    pub files: BTreeMap<PathBuf, Vec<u8>>,
    pub reports: Vec<Report>,
    /// These leave out the prelude's.
    pub goals: Vec<Goal>,
    pub recursions: Vec<Recursion>,
    pub directives: Vec<Directive>,
    pub values: Vec<String>,
    pub counterexample: Option<(Goal, Counterexample)>,
    /// Of the phrase that has begun and not finished.
    pub current: Option<Origin>,
}

impl Recorder {
    fn is_users(&self) -> bool {
        self.current.expect("a phrase has begun") != Origin::Prelude
    }

    pub fn elaborate(&mut self, path: &str, bytes: &[u8], options: Options) -> Elaborator {
        let source = Source::decode(path, bytes).expect("the file is text");
        with_stack(|| {
            let mut elaborator = Elaborator::new(&mut self.theory, options);
            elaborator.file(&source, self);
            elaborator
        })
    }

    /// Each as `line: message`, then ` (help)` if there is one.
    pub fn errors(&self) -> Vec<String> {
        let errors = self.reports.iter().filter_map(|report| report.error.as_ref());
        let help =
            |help: &Option<String>| help.as_ref().map_or(String::new(), |it| format!(" ({it})"));
        errors.map(|it| format!("{}: {}{}", it.place.line(), it.message, help(&it.help))).collect()
    }
}

pub fn with_stack<T: Send>(job: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, job);
        thread.expect("a thread starts").join().expect("the job does not panic")
    })
}

impl Host for Recorder {
    fn theory(&mut self) -> &mut Theory {
        &mut self.theory
    }

    fn admit(&mut self, recursion: Recursion) -> Result<(), String> {
        let definitions = recursion.functions.iter();
        let definitions = definitions.map(|it| Definition {
            function: it.function,
            body: it.body,
            measure: vec![],
        });
        let definitions: Vec<_> = definitions.collect();
        self.theory.obligation(&definitions).map_err(|error| error.to_string())?;
        let assumed = Termination::Assumed("termination".into());
        self.theory.define_functions(definitions, assumed).map_err(|error| error.to_string())?;
        if self.is_users() {
            self.recursions.push(recursion);
        }
        Ok(())
    }

    fn state(&mut self, goal: Goal) {
        if self.is_users() {
            self.goals.push(goal);
        }
    }

    fn evaluate(&mut self, term: Term) {
        let theorem = self.theory.infer(Rule::Compute { term, equations: Vec::new() });
        let equation = self.theory.clause(theorem.expect("evaluation ends"))[0].atom();
        let value = self.theory.args(equation).get(1).copied().unwrap_or(term);
        self.values.push(show(&self.theory, value));
    }

    fn direct(&mut self, directive: Directive) {
        self.directives.push(directive);
    }

    fn counterexample(&mut self) -> Option<(Goal, Counterexample)> {
        self.counterexample.clone()
    }
}

impl Driver for Recorder {
    fn begin(&mut self, _: &Place, origin: Origin) {
        assert_eq!(self.current.replace(origin), None, "phrases do not nest");
    }

    fn finish(&mut self, report: Report) {
        assert_eq!(self.current.take(), Some(report.origin));
        self.reports.push(report);
    }

    fn identify(&mut self, path: &Path) -> io::Result<PathBuf> {
        if self.files.is_empty() {
            return path.canonicalize();
        }
        let mut normal = PathBuf::new();
        for component in path.components() {
            match component {
                Component::ParentDir => drop(normal.pop()),
                Component::CurDir => {}
                other => normal.push(other),
            }
        }
        self.files.contains_key(&normal).then_some(normal).ok_or(io::ErrorKind::NotFound.into())
    }

    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        let identity = self.identify(path)?;
        self.files.get(&identity).cloned().map_or_else(|| std::fs::read(identity), Ok)
    }
}
