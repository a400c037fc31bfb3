//! The bridge to Z3. Z3 runs on a thread of its own, which is sent first-order terms and can be
//! abandoned, so that no limit depends on Z3 heeding an interrupt.

mod decode;
mod encode;
mod hook;
pub mod horn;
mod import;
mod logging;
mod memory;
pub mod quantified;
mod thread;
mod worker;

pub use hook::is_available as logs_clauses;
pub use logging::Progress;

use crate::model::Valuation;
use crate::solvers::Answer;
use crate::{Result, Stop};
use certes_base::{Budget, Phase};
use certes_ground::Clauses;
use certes_kernel::{Literal, Number, Op, Term, Theory, Type};
use encode::Encoder;
use thread::Remote;

/// Units of Z3's `rlimit` are about this many of the budget's.
const WORK_PER_RESOURCE: u64 = 2;

/// What Z3 is told. Types and terms are named by their kernel handles, and come before their uses.
enum Item {
    Uninterpreted(Type),
    /// For each datatype, the field types of each constructor.
    Datatypes(Vec<(Type, certes_kernel::Datatype, Vec<Vec<Type>>)>),
    Term {
        term: Term,
        head: Head,
        arguments: Vec<Term>,
        ty: Type,
    },
    Clause(Vec<Literal>),
}

#[derive(Clone)]
enum Head {
    /// An operator that Z3 interprets.
    Native(Op),
    Number(Number),
    /// The uninterpreted function for this specialisation.
    Symbol(Term),
}

enum Request {
    Check {
        items: Vec<Item>,
        assumptions: Vec<Literal>,
        resources: u32,
    },
    Values,
    Quantified {
        items: Vec<Item>,
        problem: quantified::Problem,
        resources: u32,
    },
    Proof,
    /// A turn of the search that logs its clauses. The first brings them.
    Turn {
        items: Vec<Item>,
        clauses: Option<Vec<Vec<Literal>>>,
        allowance: u64,
    },
    Horn {
        items: Vec<Item>,
        problem: horn::Problem,
        resources: u32,
    },
}

enum Reply {
    /// With the resources used.
    Checked(Answer, u64),
    /// With the resources used.
    Quantified(quantified::Solved, u64),
    Values(Vec<Expression>, Vec<(Term, ExpressionId)>),
    Proof(Vec<Expression>, Vec<Step>),
    /// With the work done.
    Turn(Progress, u64),
    /// With the resources used.
    Horn(horn::Solved, u64),
}

/// A position in a list of expressions, where arguments come first.
#[derive(Clone, Copy)]
struct ExpressionId(usize);

/// A term of Z3's.
enum Expression {
    Application(Head, Vec<ExpressionId>, Type),
    /// One of Z3's own operators, by name, since versions number them differently.
    Operator(String, Vec<ExpressionId>),
    /// A value of an uninterpreted sort.
    Element(Type),
}

/// An inference of Z3's that is not purely propositional.
struct Step {
    premises: Vec<ExpressionId>,
    conclusion: ExpressionId,
}

/// One solver, kept alive between checks.
pub struct Session {
    remote: Remote<Request, Reply>,
    encoder: Encoder,
    /// What the first turn is to bring.
    posed: Option<Vec<Vec<Literal>>>,
}

impl Session {
    pub fn start(with_proofs: bool) -> Result<Self> {
        let remote = Remote::spawn(move |link| worker::run(with_proofs, link))?;
        Ok(Self { remote, encoder: Encoder::default(), posed: None })
    }

    pub fn assert(&mut self, theory: &mut Theory, clause: &[Literal]) {
        clause.iter().for_each(|literal| self.encoder.term(theory, literal.atom()));
        self.encoder.items.push(Item::Clause(clause.to_vec()));
    }

    pub fn check(
        &mut self,
        theory: &mut Theory,
        assumptions: &[Literal],
        budget: &Budget,
    ) -> Result<Answer> {
        assumptions.iter().for_each(|literal| self.encoder.term(theory, literal.atom()));
        let items = std::mem::take(&mut self.encoder.items);
        // To Z3, a limit of zero is no limit.
        let resources = u32::try_from(budget.work_left() / WORK_PER_RESOURCE + 1).unwrap_or(0);
        let request = Request::Check { items, assumptions: assumptions.to_vec(), resources };
        let Reply::Checked(answer, used) = self.ask(request, budget)? else { return Err(lost()) };
        let spent = budget.spend(used * WORK_PER_RESOURCE);
        if matches!(answer, Answer::Unknown(_)) {
            spent?;
        }
        Ok(answer)
    }

    /// After a satisfiable check.
    pub fn valuation(&mut self, theory: &mut Theory, budget: &Budget) -> Result<Valuation> {
        let Reply::Values(expressions, values) = self.ask(Request::Values, budget)? else {
            return Err(lost());
        };
        let mut valuation = Valuation::default();
        let terms = import::terms(theory, &expressions, |theory, ty| {
            Some(valuation.placeholder(theory, ty))
        });
        values.into_iter().for_each(|(term, value)| valuation.set(term, terms[value.0]));
        Ok(valuation)
    }

    /// After an unsatisfiable check with proofs: clauses that Z3 takes for valid in the theories.
    pub fn hints(&mut self, theory: &mut Theory, budget: &Budget) -> Result<Vec<Vec<Literal>>> {
        let Reply::Proof(expressions, steps) = self.ask(Request::Proof, budget)? else {
            return Err(lost());
        };
        let terms = import::terms(theory, &expressions, |_, _| None);
        Ok(steps.iter().filter_map(|step| import::clause(theory, &terms, step)).collect())
    }

    /// Gives a new session the clauses to search in turns.
    pub fn pose(&mut self, theory: &mut Theory, clauses: Clauses) {
        let Clauses { clauses, defined, .. } = clauses;
        defined.into_iter().for_each(|term| self.encoder.hide(theory, term));
        clauses.iter().flatten().for_each(|literal| self.encoder.term(theory, literal.atom()));
        self.posed = Some(clauses);
    }

    pub fn begin_turn(&mut self, allowance: u64) -> Result<()> {
        let (items, clauses) = (std::mem::take(&mut self.encoder.items), self.posed.take());
        self.remote.send(Request::Turn { items, clauses, allowance })
    }

    pub fn end_turn(&mut self, budget: &Budget) -> Result<Progress> {
        let reply = budget.statistics().timed(Phase::Z3, || self.remote.receive(budget))?;
        let Reply::Turn(progress, work) = reply else { return Err(lost()) };
        budget.spend(work)?;
        Ok(progress)
    }

    fn ask(&mut self, request: Request, budget: &Budget) -> Result<Reply> {
        budget.statistics().timed(Phase::Z3, || self.remote.ask(request, budget))
    }
}

fn lost() -> Stop {
    Stop::Undecided("it stopped without an answer".into())
}
