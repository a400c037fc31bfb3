//! Replay of a formula that Z3 found unsatisfiable. Nothing that Z3 says is believed: its core
//! picks the facts, and the lemmas of its proof are proved afresh.

mod resolution;

pub use resolution::is_connective;

use crate::facts::Fact;
use crate::simplify::Simplifier;
use crate::solvers::Answer;
use crate::z3::Session;
use crate::{Result, Route, Stop};
use certes_base::{Budget, Build, Phase};
use certes_ground::Failure;
use certes_kernel::{Literal, Op, Theorem, Theory, Type};
use rustc_hash::FxHashSet;

/// The work that the ground solver gets for the core, and for one of Z3's lemmas.
const CORE_ALLOWANCE: u64 = 20_000_000;
const LEMMA_ALLOWANCE: u64 = 1_000_000;

pub fn replay(
    theory: &mut Theory,
    goal: Literal,
    facts: &[Fact],
    simplifier: &mut Simplifier,
    route: Route,
    budget: &Budget,
) -> Result<Theorem> {
    let statistics = budget.statistics();
    let (literals, facts) = core(theory, goal, facts, budget)?;
    let proved =
        || facts.iter().map(|fact| fact.prove(theory, simplifier)).collect::<Result<Vec<_>>>();
    let facts = statistics.timed(Phase::Replay, proved)?;
    let direct = match route {
        Route::Hints => Err(Failure::Exhausted),
        _ => statistics.timed(Phase::Replay, || {
            budget
                .limited(CORE_ALLOWANCE, || certes_ground::prove(theory, &literals, &facts, budget))
        }),
    };
    let theorem = match direct {
        Ok(theorem) => theorem,
        Err(_) => with_hints(theory, &literals, facts, budget)?,
    };
    if theory.proves(theorem, goal) {
        return Ok(theorem);
    }
    statistics.timed(Phase::Replay, || finish(theory, &[goal], &[theorem], budget))
}

fn finish(
    theory: &mut Theory,
    clause: &[Literal],
    facts: &[Theorem],
    budget: &Budget,
) -> Result<Theorem> {
    certes_ground::prove(theory, clause, facts, budget).map_err(|_| Stop::Unreplayed)
}

/// The disjuncts of the goal and the facts that Z3 needs; all of them, if it does not say.
fn core<'a>(
    theory: &mut Theory,
    goal: Literal,
    facts: &'a [Fact],
    budget: &Budget,
) -> Result<(Vec<Literal>, Vec<&'a Fact>)> {
    let mut literals = disjuncts(theory, goal);
    let mut facts: Vec<_> = facts.iter().filter(|fact| fact.is_provable()).collect();
    let denied = literals.iter().map(|&literal| vec![!literal]);
    let (mut z3, mut selectors) = (Session::start(false)?, Vec::new());
    for mut clause in denied.chain(facts.iter().map(|fact| fact.clause.clone())) {
        let selector = theory.var(&format!("|selected {}", selectors.len()), Type::BOOL);
        selectors.push(theory.literal(selector));
        clause.push(!theory.literal(selector));
        z3.assert(theory, &clause);
    }
    // With assumptions Z3 does without its preprocessing, and may take much longer.
    match budget.limited(CORE_ALLOWANCE, || z3.check(theory, &selectors, budget)) {
        Ok(Answer::Unsatisfiable(core)) => {
            let core: FxHashSet<_> = core.into_iter().collect();
            let mut selected = selectors.iter().map(|selector| core.contains(selector));
            literals.retain(|_| selected.next() == Some(true));
            facts.retain(|_| selected.next() == Some(true));
        }
        _ => budget.spend(1)?,
    }
    Ok((literals, facts))
}

fn disjuncts(theory: &Theory, goal: Literal) -> Vec<Literal> {
    let (mut found, mut pending, mut seen) = (Vec::new(), vec![goal], FxHashSet::default());
    while let Some(literal) = pending.pop() {
        let operands =
            theory.args(literal.atom()).iter().rev().map(|&operand| theory.literal(operand));
        match (theory.op(literal.atom()), literal.is_positive()) {
            _ if !seen.insert(literal) => {}
            (Op::Or, true) => pending.extend(operands),
            (Op::And, false) => pending.extend(operands.map(|operand| !operand)),
            _ => found.push(literal),
        }
    }
    found
}

/// Proves Z3's lemmas one by one and resolves them. Where they leave a gap, the ground solver
/// starts from them.
fn with_hints(
    theory: &mut Theory,
    literals: &[Literal],
    mut facts: Vec<Theorem>,
    budget: &Budget,
) -> Result<Theorem> {
    let hints = hints(theory, literals, &facts, budget)
        .or_else(|_| budget.spend(1).map(|()| Vec::new()))?;
    budget.statistics().timed(Phase::Replay, || {
        let mut seen = FxHashSet::default();
        for mut hint in hints {
            hint.sort_unstable();
            if seen.insert(hint.clone()) {
                facts.extend(
                    budget.limited(LEMMA_ALLOWANCE, || {
                        certes_ground::prove(theory, &hint, &[], budget)
                    }),
                );
                budget.spend(1)?;
            }
        }
        let goal = theory.disjunction(literals);
        match resolution::prove(theory, theory.literal(goal), &facts, budget)? {
            Some(theorem) if literals.len() < 2 => Ok(theorem),
            Some(theorem) => finish(theory, literals, &[theorem], budget),
            None => finish(theory, literals, &facts, budget),
        }
    })
}

fn hints(
    theory: &mut Theory,
    literals: &[Literal],
    facts: &[Theorem],
    budget: &Budget,
) -> Result<Vec<Vec<Literal>>> {
    let mut z3 = Session::start(true)?;
    literals.iter().for_each(|&literal| z3.assert(theory, &[!literal]));
    for &fact in facts {
        let clause = theory.clause(fact).to_vec();
        z3.assert(theory, &clause);
    }
    match z3.check(theory, &[], budget)? {
        Answer::Unsatisfiable(_) => z3.hints(theory, budget),
        _ => Ok(Vec::new()),
    }
}
