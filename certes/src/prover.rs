//! The prover and its options.

use crate::report::Reporter;
use crate::{Error, Report, Source, on_deep_stack};
use certes_driver::{Control, Engine, Session, Settings};
use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

/// ```
/// let mut options = certes::Options::default();
/// options.timeout = Some(std::time::Duration::from_secs(30));
/// let prover = certes::Prover::new(options);
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The most time for each goal. Without it, a goal has its own `[@@timeout]`, or ten seconds.
    pub timeout: Option<Duration>,
    /// How many threads search. The default is the number of cores.
    pub jobs: Option<NonZero<usize>>,
    /// Folders to import from, after that of the importing file.
    pub search_path: Vec<PathBuf>,
    /// A folder in which to keep proofs between runs. Without it, nothing is written.
    pub store: Option<PathBuf>,
    /// Whether each definition must also be shown to reach no term without a value, such as `x / 0`.
    pub guards: bool,
}

/// Holds the threads that search. Clones share them, and any number of calls may run at once.
#[derive(Clone)]
pub struct Prover {
    pub(crate) engine: Engine,
}

impl Default for Prover {
    fn default() -> Self {
        Self::new(Options::default())
    }
}

impl Prover {
    pub fn new(Options { timeout, jobs, search_path, store, guards }: Options) -> Self {
        let jobs =
            jobs.or(std::thread::available_parallelism().ok()).unwrap_or(NonZero::<usize>::MIN);
        let settings = Settings { timeout, jobs, search_path, store, ..Settings::default() };
        Self::with_engine(Engine::new(settings).with_guards(guards))
    }

    /// For the command line, whose engine may have a server search.
    #[doc(hidden)]
    pub fn with_engine(engine: Engine) -> Self {
        Self { engine }
    }

    /// Proves or refutes each goal of a text and of its imports. Each call starts from the prelude.
    ///
    /// ```
    /// use certes::{Prover, Source, Value, Verdict};
    ///
    /// let problem = "(declare-const x Int) (assert (= (* 3 x) 12)) (check-sat)";
    /// let report = Prover::default().prove(&Source::smtlib(problem))?;
    /// assert_eq!(report.answers[0].verdict, Verdict::Refuted); // sat
    /// assert_eq!(report.answers[0].value("x"), Some(&Value::Int(4.into())));
    /// # Ok::<(), certes::Error>(())
    /// ```
    pub fn prove(&self, source: &Source) -> Result<Report, Error> {
        on_deep_stack(|| {
            let (mut session, mut reporter) = (Session::new(&self.engine), Reporter::default());
            session.read(&source.0, &Control::default(), &mut |event| reporter.hear(event));
            Ok(reporter.finish(&session, Some(session.written(Vec::new()))))
        })
    }
}
