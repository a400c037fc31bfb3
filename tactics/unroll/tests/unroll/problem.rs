//! A script read into a theory, and what unrolling makes of its goal.

use certes_base::{
    Budget, Counterexample, Directive, Goal, GoalKind, Host, Recursion, STACK_BYTES,
};
use certes_frontend::iml::{Driver, Origin, Place, Report, Source};
use certes_kernel::{Axiom, Definition, Rule, Term, Termination, Theory};
use certes_unroll::{Decider, Lemma, Means, Options, Unrolled, unroll_with};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Proved,
    Refuted,
    Bounded(u32),
    Unknown(String),
}

/// Termination is taken on trust, and quantified assertions are lemmas.
#[derive(Default)]
pub struct Problem {
    pub theory: Theory,
    pub options: Options,
    pub means: Means,
    claim: Option<Term>,
}

impl Problem {
    pub fn read(script: &str) -> Self {
        let mut problem = Self::default();
        problem.options.finite_sorts = true;
        certes_frontend::smtlib::read(&Source::new("test.smt2", script), &mut problem);
        problem
    }

    pub fn claim(&self) -> Term {
        self.claim.expect("the script has a goal")
    }

    pub fn solve(&mut self, budget: &Budget) -> Verdict {
        self.solve_with_decider(budget).0
    }

    pub fn solve_with_decider(&mut self, budget: &Budget) -> (Verdict, Decider) {
        let (claim, theory) = (self.claim(), &mut self.theory);
        let (unrolled, decider) = unroll_with(theory, claim, &self.options, self.means, budget);
        let verdict = match unrolled {
            Unrolled::Proved(theorem) => {
                assert!(theory.proves(theorem, theory.literal(claim)));
                Verdict::Proved
            }
            Unrolled::Model(model) => match certes_refute::certify(theory, claim, &model, budget) {
                Ok(_) => Verdict::Refuted,
                Err(error) => Verdict::Unknown(format!("uncertified: {error}")),
            },
            Unrolled::Bounded(steps) => Verdict::Bounded(steps),
            Unrolled::Unknown(reason) => Verdict::Unknown(reason),
        };
        (verdict, decider)
    }
}

pub fn on_large_stack<T: Send>(job: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, job);
        thread.unwrap().join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

impl Host for Problem {
    fn theory(&mut self) -> &mut Theory {
        &mut self.theory
    }

    fn admit(&mut self, recursion: Recursion) -> Result<(), String> {
        let members = recursion.functions.into_iter();
        let definitions = members.map(|member| Definition {
            function: member.function,
            body: member.body,
            measure: Vec::new(),
        });
        let termination = Termination::Assumed("termination".into());
        self.theory
            .define_functions(definitions.collect(), termination)
            .map_err(|error| error.to_string())
    }

    fn state(&mut self, Goal { name, kind, claim, .. }: Goal) {
        if kind == GoalKind::Axiom {
            let theorem = self.theory.infer(Rule::Assume(Axiom { name, claim })).unwrap();
            self.options.lemmas.push(Lemma { theorem, triggers: Vec::new() });
        } else {
            self.claim = Some(claim);
        }
    }

    fn evaluate(&mut self, _: Term) {}

    fn direct(&mut self, _: Directive) {}

    fn counterexample(&mut self) -> Option<(Goal, Counterexample)> {
        None
    }
}

impl Driver for Problem {
    fn begin(&mut self, _: &Place, _: Origin) {}

    fn finish(&mut self, report: Report) {
        assert!(report.error.is_none(), "{:?}", report.error);
    }
}
