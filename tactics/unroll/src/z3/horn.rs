//! Horn clauses over one unknown predicate, for Z3's Spacer. Its solution is a guess, which the
//! caller must prove.

use super::decode::Decoder;
use super::worker::Worker;
use super::{Expression, ExpressionId, Reply, Request, Session, import};
use certes_base::{Budget, Inspect};
use certes_kernel::{Term, Theory};
use z3::ast::{Ast, Bool, Dynamic, forall_const};
use z3::{FuncDecl, SatResult, Solver, Sort};

/// Spacer does about this much work for each unit of Z3's `rlimit`.
const WORK_PER_RESOURCE: u64 = 6;

/// Spacer's own transformations, which would leave quantifiers in a solution.
const TRANSFORMATIONS: [&str; 4] =
    ["xform.slice", "xform.inline_linear", "xform.inline_eager", "xform.subsumption_checker"];

/// `predicate premise && constraint ==> predicate head`, for all values of its variables.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct HornClause {
    premise: Option<Vec<Term>>,
    constraint: Term,
    head: Option<Vec<Term>>,
}

impl HornClause {
    /// With no premise the clause is a fact. With no head it concludes `false`.
    pub fn new(premise: Option<Vec<Term>>, constraint: Term, head: Option<Vec<Term>>) -> Self {
        Self { premise, constraint, head }
    }

    fn terms(&self) -> Vec<Term> {
        self.premise.iter().chain(&self.head).flatten().copied().chain([self.constraint]).collect()
    }
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum HornAnswer {
    /// The predicate, as a formula over its parameters.
    Solution(Term),
    NoSolution,
    Unknown,
}

pub(super) struct Problem {
    parameters: Vec<Term>,
    /// Each with its variables.
    clauses: Vec<(HornClause, Vec<Term>)>,
}

pub(super) enum Solved {
    Solution(Vec<Expression>, ExpressionId),
    NoSolution,
    Unknown,
}

/// Seeks a predicate of the parameters that satisfies the clauses, with at most `work`.
pub fn solve_horn(
    theory: &mut Theory,
    parameters: &[Term],
    clauses: &[HornClause],
    work: u64,
    budget: &Budget,
) -> HornAnswer {
    let Ok(mut session) = Session::start(false) else { return HornAnswer::Unknown };
    for term in clauses.iter().flat_map(HornClause::terms).chain(parameters.iter().copied()) {
        session.encoder.term(theory, term);
    }
    let clauses = clauses.iter().map(|clause| (clause.clone(), theory.variables(&clause.terms())));
    let request = Request::Horn {
        items: std::mem::take(&mut session.encoder.items),
        problem: Problem { parameters: parameters.to_vec(), clauses: clauses.collect() },
        resources: u32::try_from(work / WORK_PER_RESOURCE + 1).unwrap_or(u32::MAX),
    };
    let Ok(Reply::Horn(solved, used)) = session.ask(request, budget) else {
        return HornAnswer::Unknown;
    };
    // An answer is worth having even if it took the last of the work.
    let _ = budget.spend(used * WORK_PER_RESOURCE);
    match solved {
        Solved::Solution(expressions, root) => {
            let terms = import::terms(theory, &expressions, |_, _| None);
            terms[root.0].map_or(HornAnswer::Unknown, HornAnswer::Solution)
        }
        Solved::NoSolution => HornAnswer::NoSolution,
        Solved::Unknown => HornAnswer::Unknown,
    }
}

impl Worker {
    pub(super) fn solve_horn(&mut self, problem: &Problem, resources: u32) -> Option<Solved> {
        self.solver = Solver::new_for_logic("HORN")?;
        let mut settings = self.limits(resources);
        TRANSFORMATIONS.into_iter().for_each(|name| settings.set_bool(name, false));
        self.solver.set_params(&settings);
        let parameters = self.asts(&problem.parameters)?;
        let sorts: Vec<_> = parameters.iter().map(|parameter| parameter.get_sort()).collect();
        let predicate = FuncDecl::new("invariant", &Vec::from_iter(&sorts), &Sort::bool());
        let holds = |terms: &[Term]| predicate.apply(&references(&self.asts(terms)?)).as_bool();
        for (clause, variables) in &problem.clauses {
            let mut body = vec![self.terms.get(&clause.constraint)?.0.as_bool()?];
            if let Some(premise) = &clause.premise {
                body.push(holds(premise)?);
            }
            let head = clause.head.as_deref().map_or(Some(Bool::from_bool(false)), holds)?;
            let implication = Bool::and(&body).implies(head);
            let variables = self.asts(variables)?;
            self.solver.assert(forall_const(&references(&variables), &[], &implication));
        }
        Some(match self.solver.check() {
            SatResult::Unsat => Solved::NoSolution,
            SatResult::Unknown => Solved::Unknown,
            SatResult::Sat => {
                let generic = Dynamic::from(holds(&problem.parameters)?);
                let solution = self.solver.get_model()?.eval(&generic, false)?;
                let mut decoder = Decoder::new(&self.signature);
                let (root, _) = decoder.expression(&solution);
                Solved::Solution(decoder.expressions, root)
            }
        })
    }

    fn asts(&self, terms: &[Term]) -> Option<Vec<Dynamic>> {
        terms.iter().map(|term| Some(self.terms.get(term)?.0.clone())).collect()
    }
}

fn references(asts: &[Dynamic]) -> Vec<&dyn Ast> {
    asts.iter().map(|ast| ast as &dyn Ast).collect()
}
