//! Replay from Z3's proof term. Its core picks the facts, the lemmas of its proof are proved afresh,
//! and varisat finds the resolution steps between them.

use crate::facts::Fact;
use crate::simplify::Simplifier;
use crate::solvers::Answer;
use crate::z3::Session;
use crate::{Decider, Result, Route};
use certes_base::{Budget, Build, Phase, disjuncts};
use certes_ground::Solver;
use certes_kernel::{Literal, Op, Rule, Theorem, Theory, Type};
use rustc_hash::FxHashSet;

/// The work that a solver gets for one stage of a replay, and for one of Z3's lemmas.
const STAGE_ALLOWANCE: u64 = 20_000_000;
const LEMMA_ALLOWANCE: u64 = 1_000_000;

pub enum Replayed {
    Proved(Theorem, Decider),
    /// Those of Z3's lemmas that were proved. They leave a gap.
    Lemmas(Vec<Theorem>),
}

pub fn replay(
    theory: &mut Theory,
    goal: Literal,
    facts: &[Fact],
    simplifier: &mut Simplifier,
    route: Route,
    budget: &Budget,
) -> Result<Replayed> {
    let (literals, facts) = core(theory, goal, facts, budget)?;
    let proved = facts.iter().map(|fact| fact.prove(theory, simplifier));
    let mut facts =
        budget.statistics().timed(Phase::Replay, || proved.collect::<Result<Vec<_>>>())?;
    let mut theorem = None;
    if route != Route::Hints {
        theorem = stage(budget, || certes_ground::prove(theory, &literals, &facts, budget).ok());
    }
    let first_lemma = facts.len();
    let decider = if theorem.is_some() { Decider::Z3Core } else { Decider::Z3ProofTerm };
    if theorem.is_none() {
        let hints = budget.limited(STAGE_ALLOWANCE, || hints(theory, &literals, &facts, budget));
        facts.extend(stage(budget, || justify(theory, hints.unwrap_or_default(), budget)));
        theorem = stage(budget, || resolve(theory, &literals, &facts, budget));
    }
    if theorem.is_none() && facts.len() > first_lemma {
        theorem = stage(budget, || certes_ground::prove(theory, &literals, &facts, budget).ok());
    }
    // The goal has the core's literals among its disjuncts.
    let theorem = theorem.and_then(|core| {
        stage(budget, || certes_ground::prove(theory, &[goal], &[core], budget).ok())
    });
    Ok(match theorem {
        Some(theorem) => Replayed::Proved(theorem, decider),
        None => Replayed::Lemmas(facts.split_off(first_lemma)),
    })
}

/// Proves the clause if it follows from the facts by the meaning of the connectives alone.
fn resolve(
    theory: &mut Theory,
    clause: &[Literal],
    facts: &[Theorem],
    budget: &Budget,
) -> Option<Theorem> {
    let mut solver = Solver::propositional();
    clause.iter().for_each(|&literal| solver.deny(theory, literal));
    let atoms = facts.iter().flat_map(|&fact| theory.clause(fact)).chain(clause);
    for term in theory.subterms(&atoms.map(|literal| literal.atom()).collect::<Vec<_>>()) {
        let is_conditional = theory.op(term) == Op::If && theory.type_of(term) != Type::BOOL;
        for row in (0..2).filter(|_| is_conditional) {
            let branch = theory.infer(Rule::Connective(term, row)).ok()?;
            solver.add_fact(theory, branch);
        }
    }
    for &fact in facts {
        solver.add_fact(theory, fact);
    }
    let refutation = solver.solve_by_sat(theory, budget).ok()?;
    solver.certify(theory, &refutation, budget).ok()
}

fn stage<T>(budget: &Budget, job: impl FnOnce() -> T) -> T {
    budget.statistics().timed(Phase::Replay, || budget.limited(STAGE_ALLOWANCE, job))
}

/// The disjuncts of the goal and the facts that Z3 needs; all of them, if it does not say.
fn core<'a>(
    theory: &mut Theory,
    goal: Literal,
    facts: &'a [Fact],
    budget: &Budget,
) -> Result<(Vec<Literal>, Vec<&'a Fact>)> {
    let mut literals = disjuncts(theory, &[goal]);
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
    match budget.limited(STAGE_ALLOWANCE, || z3.check(theory, &selectors, budget)) {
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

/// The hints that the ground solver can prove.
fn justify(theory: &mut Theory, mut hints: Vec<Vec<Literal>>, budget: &Budget) -> Vec<Theorem> {
    hints.iter_mut().for_each(|hint| hint.sort_unstable());
    hints.sort_unstable();
    hints.dedup();
    let prove = |hint: &Vec<_>| {
        budget.limited(LEMMA_ALLOWANCE, || certes_ground::prove(theory, hint, &[], budget).ok())
    };
    hints.iter().take_while(|_| !budget.is_exhausted()).filter_map(prove).collect()
}

/// The theory lemmas in Z3's proof, which takes a run of its own.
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
