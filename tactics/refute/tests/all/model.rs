//! Reads source text into a theory, taking termination for granted.

use certes_base::*;
use certes_frontend::iml::{Driver, Elaborator, Options, Origin, Place, Report, Source};
use certes_kernel::*;

pub struct Loaded {
    pub theory: Theory,
    pub goals: Vec<Goal>,
    pub evaluated: Vec<Term>,
    origin: Origin,
}

pub fn load(name: &str, text: &str) -> Loaded {
    let (theory, source) = (Theory::new(), Source::new(name, text));
    let mut loaded =
        Loaded { theory, goals: Vec::new(), evaluated: Vec::new(), origin: Origin::Main };
    if name.ends_with(".smt2") {
        certes_frontend::smtlib::read(&source, &mut loaded);
    } else {
        Elaborator::new(&mut loaded.theory, Options::default()).file(&source, &mut loaded);
    }
    loaded
}

/// Runs a test on the stack that the frontend and the search need.
pub fn on_large_stack<T: Send>(job: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, job);
        thread.unwrap().join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

impl Host for Loaded {
    fn theory(&mut self) -> &mut Theory {
        &mut self.theory
    }

    fn admit(&mut self, recursion: Recursion) -> std::result::Result<(), String> {
        let definitions = recursion.functions.iter().map(|each| Definition {
            function: each.function,
            body: each.body,
            measure: Vec::new(),
        });
        let termination = Termination::Assumed("termination".into());
        self.theory
            .define_functions(definitions.collect(), termination)
            .map_err(|error| error.to_string())
    }

    fn state(&mut self, goal: Goal) {
        self.goals.extend((self.origin == Origin::Main).then_some(goal));
    }

    fn evaluate(&mut self, term: Term) {
        self.evaluated.push(term);
    }

    fn direct(&mut self, _: Directive) {}

    fn counterexample(&mut self) -> Option<(Goal, Counterexample)> {
        None
    }
}

impl Driver for Loaded {
    fn begin(&mut self, _: &Place, origin: Origin) {
        self.origin = origin;
    }

    fn finish(&mut self, report: Report) {
        if let Some(error) = report.error {
            panic!("{error}");
        }
    }
}
