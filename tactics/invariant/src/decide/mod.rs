//! Deciding one obligation. The ground solver sees recursive calls as unknowns, each unfolded once.
//! Where it finds a case that no values bear out, a lemma is guessed that rules the case out. The
//! guess is believed for now, and proved only if the finished invariant needs it.

mod cube;
mod finite_maps;
mod lemmas;
mod members;
mod speculate;
pub mod values;

pub use finite_maps::by_laws;
pub use lemmas::{InstanceId, Lemmas};

use crate::workbench::Workbench;
use certes_base::Build;
use certes_ground::{BitLaws, Failure, Refutation, Solver};
use certes_kernel::{Literal, Rule, Term, Theorem};
use certes_quantifiers::{Guide, Outcome, is_quantified};
use certes_refute::Value;
use values::Refuted;

/// How many times lemmas are guessed for one obligation.
const MAX_GUESSES: usize = 24;
/// The work of a search for values that falsify an obligation with recursive calls.
const UNROLLING_WORK: u64 = 150_000;

pub enum Answer {
    Holds(Evidence),
    /// Values for the variables, in their order.
    Fails(Vec<Value>),
    Undecided,
}

/// Why an obligation holds, as yet without kernel steps.
#[derive(Clone, Debug)]
pub struct Evidence {
    /// The literals that are needed.
    pub clause: Vec<Literal>,
    facts: Vec<Fact>,
}

#[derive(Clone, Copy, Debug)]
enum Fact {
    Unfolding(Term),
    Lemma(InstanceId),
    /// The formula equals its normal form.
    Normal(Term),
    Proved(Theorem),
}

impl Evidence {
    pub fn lemmas(&self) -> impl Iterator<Item = InstanceId> {
        self.facts.iter().filter_map(|fact| match fact {
            Fact::Lemma(instance) => Some(*instance),
            _ => None,
        })
    }

    /// The theorem of its clause, once its lemmas are proved.
    pub fn certify(&self, bench: &mut Workbench, lemmas: &Lemmas) -> Option<Theorem> {
        let mut facts = Vec::new();
        for &fact in &self.facts {
            match fact {
                Fact::Unfolding(call) => {
                    let body = bench.theory.unfolded(call)?;
                    facts.push(bench.theory.infer(Rule::Unfold(call)).ok()?);
                    facts.push(bench.normalizer.equation(bench.theory, body)?);
                }
                Fact::Lemma(instance) => facts.push(lemmas.theorem(bench.theory, instance)?),
                Fact::Normal(formula) => {
                    facts.push(bench.normalizer.equation(bench.theory, formula)?)
                }
                Fact::Proved(theorem) => facts.push(theorem),
            }
        }
        let normal: Vec<_> = self.clause.iter().map(|&it| normal_literal(bench, it)).collect();
        let theorem = certes_ground::prove(bench.theory, &normal, &facts, bench.budget).ok()?;
        bench.normalizer.restore(bench.theory, theorem, self.clause.clone())
    }
}

fn normal_literal(bench: &mut Workbench, literal: Literal) -> Literal {
    let atom = bench.normal(literal.atom());
    if literal.is_positive() { bench.theory.literal(atom) } else { !bench.theory.literal(atom) }
}

struct Query<'a> {
    clause: &'a [Literal],
    normal: Vec<Literal>,
    solver: Solver,
    facts: Vec<Fact>,
}

/// Whether the clause holds for all values of `variables`, which include its own. The ground solver
/// gets `work` at a time, and no lemma is guessed once `patience` is spent.
pub fn decide(
    bench: &mut Workbench,
    lemmas: &mut Lemmas,
    clause: &[Literal],
    variables: &[Term],
    (work, patience): (u64, u64),
) -> Answer {
    let floor = bench.budget.work_left().saturating_sub(patience);
    let normal: Vec<_> = clause.iter().map(|&literal| normal_literal(bench, literal)).collect();
    if let Some(needed) = plainly_true(&normal) {
        let clause = needed.into_iter().map(|position| clause[position]).collect();
        return Answer::Holds(Evidence { clause, facts: Vec::new() });
    }
    if let Some(theorem) = by_instances(bench, &normal, work) {
        return Answer::Holds(Evidence {
            clause: clause.to_vec(),
            facts: vec![Fact::Proved(theorem)],
        });
    }
    let atoms: Vec<_> = normal.iter().map(|literal| literal.atom()).collect();
    let (mut query, laws, calls) = Query::with_laws(bench, lemmas, clause, normal);
    lemmas
        .about(bench.theory, &calls)
        .into_iter()
        .for_each(|it| query.add_lemma(bench, lemmas, it));
    if !calls.is_empty() {
        for instance in members::laws(bench.theory, lemmas, &atoms) {
            query.add_lemma(bench, lemmas, instance);
            query.add_normal_form(bench, lemmas.formula(instance));
        }
    }
    if let Some(laws) = laws
        && let Some(answer) = query.ask_of_maps(bench, lemmas, laws, variables, work)
        && (calls.is_empty() || !matches!(answer, Answer::Undecided))
    {
        return answer;
    }
    let (mut whole, mut last_cube) = (None, Vec::new());
    for guess in 0..MAX_GUESSES {
        let solved =
            bench.budget.limited(work, || query.solver.solve(bench.theory, &[], bench.budget));
        let assignment = match solved {
            Ok(refutation) => return Answer::Holds(query.evidence(&refutation)),
            Err(Failure::Satisfiable(assignment)) => Some(assignment),
            Err(_) => None,
        };
        let read = assignment.as_ref().map(|it| values::read(bench, it, variables));
        if let Some(values) = read.filter(|it| values::falsify(bench, clause, variables, it)) {
            return Answer::Fails(values);
        }
        if guess == 0 {
            let laws = &mut BitLaws::default();
            if let Some(theorem) = laws.decide(bench.theory, &query.normal, work, bench.budget) {
                let facts = vec![Fact::Proved(theorem)];
                return Answer::Holds(Evidence { clause: clause.to_vec(), facts });
            }
            let claim = bench.theory.disjunction(&query.normal);
            let work = if calls.is_empty() { work } else { UNROLLING_WORK };
            match values::unroll(bench, claim, variables, work) {
                Refuted::By(values) => return Answer::Fails(values),
                Refuted::Never(theorem) => whole = Some(theorem),
                Refuted::NotYet => {}
            }
        }
        let Some(assignment) = assignment.filter(|_| !calls.is_empty()) else { break };
        last_cube = cube::of(bench.theory, &query.normal, &assignment);
        let denial: Vec<_> = last_cube.iter().map(|&literal| !literal).collect();
        let denial = bench.theory.disjunction(&denial);
        if whole.is_none()
            && let Refuted::By(values) =
                values::unroll(bench, denial, variables, UNROLLING_WORK / 3)
            && values::falsify(bench, &clause[clause.len() - 1..], variables, &values)
        {
            return Answer::Fails(values);
        }
        if bench.budget.work_left() <= floor {
            break;
        }
        let guessed = speculate::lemmas(bench, lemmas, &last_cube);
        let guessed: Vec<_> = guessed.into_iter().filter(|&it| !query.has(it)).collect();
        if guessed.is_empty() || bench.budget.is_exhausted() {
            break;
        }
        guessed.into_iter().for_each(|instance| query.add_lemma(bench, lemmas, instance));
    }
    let fact = whole.map(Fact::Proved).or_else(|| {
        let is_beyond_solver = last_cube.is_empty();
        is_beyond_solver.then(|| speculate::whole(bench, lemmas, &query.normal))?.map(Fact::Lemma)
    });
    fact.map_or(Answer::Undecided, |fact| {
        Answer::Holds(Evidence { clause: clause.to_vec(), facts: vec![fact] })
    })
}

/// For an obligation with a quantifier that keys do not stand for, such as an `exists`.
fn by_instances(bench: &mut Workbench, clause: &[Literal], work: u64) -> Option<Theorem> {
    let (claim, options) = (bench.theory.disjunction(clause), Default::default());
    if !bench.is_quantified || !is_quantified(bench.theory, &[claim]) {
        return None;
    }
    let prove =
        || certes_quantifiers::prove(bench.theory, claim, &options, Guide::FewCases, bench.budget);
    match bench.budget.limited(work, prove) {
        Outcome::Proved(theorem) => Some(theorem),
        _ => None,
    }
}

/// The positions of a true literal, or of the last and its negation.
fn plainly_true(clause: &[Literal]) -> Option<Vec<usize>> {
    if let Some(position) = clause.iter().position(|&literal| literal == Literal::TRUE) {
        return Some(vec![position]);
    }
    let last = *clause.last()?;
    Some(vec![clause.iter().position(|&literal| literal == !last)?, clause.len() - 1])
}

impl<'a> Query<'a> {
    fn new(
        bench: &mut Workbench,
        clause: &'a [Literal],
        normal: Vec<Literal>,
        calls: &[Term],
    ) -> Self {
        let mut query = Self { clause, normal, solver: Solver::new(), facts: Vec::new() };
        query.normal.iter().for_each(|&literal| query.solver.deny(bench.theory, literal));
        for &call in calls {
            let Some(body) = bench.theory.unfolded(call) else { continue };
            let body = bench.normal(body);
            let equation = bench.theory.equal(call, body);
            query.solver.add_clause(bench.theory, &[bench.theory.literal(equation)]);
            query.facts.push(Fact::Unfolding(call));
        }
        query
    }

    fn has(&self, instance: InstanceId) -> bool {
        self.facts.iter().any(|fact| matches!(fact, Fact::Lemma(known) if *known == instance))
    }

    fn add_lemma(&mut self, bench: &Workbench, lemmas: &Lemmas, instance: InstanceId) {
        self.solver.add_clause(bench.theory, &[bench.theory.literal(lemmas.formula(instance))]);
        self.facts.push(Fact::Lemma(instance));
    }

    fn add_normal_form(&mut self, bench: &mut Workbench, formula: Term) {
        let normal = bench.normal(formula);
        let equation = bench.theory.equal(formula, normal);
        self.solver.add_clause(bench.theory, &[bench.theory.literal(equation)]);
        self.facts.push(Fact::Normal(formula));
    }

    fn evidence(&self, refutation: &Refutation) -> Evidence {
        let needed = refutation.denied.iter().filter_map(|denied| {
            Some(self.clause[self.normal.iter().position(|literal| literal == denied)?])
        });
        let facts = refutation.facts.iter().map(|&number| self.facts[number]);
        Evidence { clause: needed.collect(), facts: facts.collect() }
    }
}
