//! IML read into a theory. Axioms become knowledge, and the other goals are kept for the test.

use crate::prover::Prover;
use crate::{Knowledge, terminate};
use certes_base::*;
use certes_frontend::iml::{Driver, Elaborator, Options, Origin, Place, Report, Source};
use certes_kernel::{Axiom, Definition, Rule, Term, Termination, Theory};

pub const LISTS: &str = "
    let rec length = function [] -> 0 | _ :: rest -> 1 + length rest
    let rec append a b = match a with [] -> b | x :: rest -> x :: append rest b
    let rec reverse = function [] -> [] | x :: rest -> append (reverse rest) [x]
";

pub struct Loaded {
    pub theory: Theory,
    pub knowledge: Knowledge,
    pub goals: Vec<Goal>,
    /// What installing the axioms drew.
    pub warnings: Vec<String>,
    origin: Origin,
}

/// Runs a test on the text, with the stack that the frontend and the search need.
pub fn with_source<T: Send>(text: &str, test: impl FnOnce(Loaded) -> T + Send) -> T {
    let job = || {
        let (theory, knowledge, goals, warnings) = Default::default();
        let mut loaded = Loaded { theory, knowledge, goals, warnings, origin: Origin::Main };
        let source = Source::new("test.iml", text);
        Elaborator::new(&mut loaded.theory, Options::default()).file(&source, &mut loaded);
        test(loaded)
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, job);
        thread.unwrap().join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// What a fresh prover makes of the claim of each goal.
pub fn each_goal<T: Send>(text: &str, job: impl Fn(&mut Prover, Term) -> T + Sync) -> Vec<T> {
    with_source(text, |Loaded { mut theory, knowledge, goals, .. }| {
        let budget = Budget::unlimited();
        let run = |goal: &Goal| {
            job(&mut Prover::new(&mut theory, &knowledge, &goal.hints, &budget), goal.claim)
        };
        goals.iter().map(run).collect()
    })
}

impl Host for Loaded {
    fn theory(&mut self) -> &mut Theory {
        &mut self.theory
    }

    /// The prelude's termination is taken for granted.
    fn admit(&mut self, recursion: Recursion) -> Result<(), String> {
        let (definitions, termination) = if self.origin == Origin::Main {
            let proved =
                terminate(&mut self.theory, &self.knowledge, &recursion, &Budget::unlimited())?;
            (proved.definitions, Termination::Proved(proved.theorem))
        } else {
            let members = recursion.functions.iter();
            let unmeasured = members.map(|it| Definition {
                function: it.function,
                body: it.body,
                measure: Vec::new(),
            });
            (unmeasured.collect(), Termination::Assumed("prelude".into()))
        };
        self.theory.define_functions(definitions, termination).map_err(|error| error.to_string())
    }

    fn state(&mut self, goal: Goal) {
        if goal.kind == GoalKind::Axiom {
            let axiom = Axiom { name: goal.name.clone(), claim: goal.claim };
            let theorem = self.theory.infer(Rule::Assume(axiom)).unwrap();
            self.warnings.extend(self.knowledge.install(&mut self.theory, &goal, theorem));
        } else if self.origin == Origin::Main {
            self.goals.push(goal);
        }
    }

    fn evaluate(&mut self, _: Term) {}

    fn direct(&mut self, directive: Directive) {
        self.knowledge.direct(directive);
    }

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
