//! A frontend whose host takes termination for granted, and keeps the goals.

use certes_base::{Counterexample, Directive, Goal, Host, Recursion, STACK_BYTES};
use certes_frontend::iml::{Driver, Elaborator, Options, Origin, Place, Report, Source};
use certes_kernel::{Definition, Function, Term, Termination, Theory};

pub struct Reader {
    elaborator: Elaborator,
    host: Goals,
}

#[derive(Default)]
struct Goals {
    theory: Theory,
    last: Option<Goal>,
    errors: Vec<String>,
}

/// Runs a test on a reader that has read `model`.
pub fn with_model(model: &str, test: impl FnOnce(&mut Reader) + Send) {
    let job = || {
        let mut host = Goals::default();
        let elaborator = Elaborator::new(&mut host.theory, Options::default());
        let mut reader = Reader { elaborator, host };
        reader.read(model);
        test(&mut reader);
    };
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, job).unwrap();
    });
}

impl Reader {
    pub fn theory(&mut self) -> &mut Theory {
        &mut self.host.theory
    }

    #[track_caller]
    pub fn read(&mut self, text: &str) {
        self.elaborator.file(&Source::new("test.iml", text), &mut self.host);
        assert!(self.host.errors.is_empty(), "{:?} in\n{text}", self.host.errors);
    }

    #[track_caller]
    pub fn claim(&mut self, goal: &str) -> Term {
        self.read(goal);
        self.host.last.take().expect("the text states a goal").claim
    }

    /// The latest of that name.
    pub fn function(&self, name: &str) -> Function {
        let theory = &self.host.theory;
        theory.functions().filter(|&it| theory.function(it).name == name).last().unwrap()
    }
}

impl Host for Goals {
    fn theory(&mut self) -> &mut Theory {
        &mut self.theory
    }

    fn admit(&mut self, Recursion { functions, .. }: Recursion) -> Result<(), String> {
        let unmeasured = functions.into_iter().map(|it| Definition {
            function: it.function,
            body: it.body,
            measure: Vec::new(),
        });
        let assumed = Termination::Assumed("termination".into());
        self.theory.define_functions(unmeasured.collect(), assumed).map_err(|it| it.to_string())
    }

    fn state(&mut self, goal: Goal) {
        self.last = Some(goal);
    }

    fn evaluate(&mut self, _: Term) {}

    fn direct(&mut self, _: Directive) {}

    fn counterexample(&mut self) -> Option<(Goal, Counterexample)> {
        None
    }
}

impl Driver for Goals {
    fn begin(&mut self, _: &Place, _: Origin) {}

    fn finish(&mut self, report: Report) {
        self.errors.extend(report.error.map(|it| format!("{}: {}", it.place.text(), it.message)));
    }
}
