//! Following another solver's log, true or false, and search by varisat.

use crate::language::Language;
use certes_base::Budget;
use certes_ground::{ClauseLog, Failure, Lemmas, Role, Solver};
use certes_kernel::Theorem;

fn follow(goal: &str, steps: &[(Role, &[&str])], lemmas: Lemmas) -> Result<Theorem, Failure> {
    let (mut language, budget) = (Language::new(), Budget::unlimited());
    let (goal, mut log) = (language.literal(goal), ClauseLog::default());
    for (role, clause) in steps {
        log.push(*role, &clause.iter().map(|text| language.literal(text)).collect::<Vec<_>>());
    }
    let (theory, mut solver) = (&mut language.theory, Solver::new());
    solver.deny(theory, goal);
    solver.clauses(theory, &budget)?;
    let refutation = solver.follow(theory, &log, lemmas, &budget)?;
    let theorem = solver.certify(theory, &refutation, &budget)?;
    assert!(theory.proves(theorem, goal));
    Ok(theorem)
}

const CASES: &str = "(=> (or (< x 0.) (< y 0.)) (or (< x 0.) (< z 0.)) (< 0. x) (< (+ y z) 0.))";
const FALSE_GOAL: &str = "(not (and (or (< x 0.) (< y 0.)) (or (< z 0.) (< a 0.))))";

#[test]
fn gaps_in_a_log_are_closed() {
    let steps: &[(Role, &[&str])] = &[
        (Role::Explanation, &["(not (< y 0.))", "(not (< z 0.))", "(< (+ y z) 0.)"]),
        (Role::Learned, &["(< y 0.)"]),
        (Role::Deleted, &["(< y 0.)", "(< z 0.)"]),
        (Role::Learned, &[]),
    ];
    for start in 0..=steps.len() {
        assert!(follow(CASES, &steps[start..], Lemmas::IfNeeded).is_ok());
    }
}

#[test]
fn a_false_learned_clause_is_passed_over() {
    let steps: &[(Role, &[&str])] = &[(Role::Learned, &["(< 0. x)"]), (Role::Learned, &[])];
    assert!(matches!(follow(FALSE_GOAL, steps, Lemmas::IfNeeded), Err(Failure::Satisfiable(_))));
}

#[test]
fn false_lemmas_prove_nothing() {
    let steps: &[(Role, &[&str])] = &[
        (Role::Axiom, &["(not (< x 0.))", "(not (< z 0.))"]),
        (Role::Axiom, &["(not (< x 0.))", "(not (< a 0.))"]),
        (Role::Axiom, &["(not (< y 0.))", "(not (< z 0.))"]),
        (Role::Axiom, &["(not (< y 0.))", "(not (< a 0.))"]),
    ];
    assert!(matches!(follow(FALSE_GOAL, steps, Lemmas::IfNeeded), Err(Failure::Incomplete)));
    assert!(matches!(follow(FALSE_GOAL, steps, Lemmas::AtOnce), Err(Failure::Satisfiable(_))));
}

#[test]
fn varisat_agrees_with_the_solver_and_its_proofs_are_certified() {
    let (mut random, mut proved) = (fastrand::Rng::with_seed(7), 0);
    for _ in 0..200 {
        let mut formula = String::from("(not (and");
        for _ in 0..random.u32(30..90) {
            let [a, b, c] = [(); 3].map(|()| match (random.u32(..16), random.bool()) {
                (at, true) => format!("p{at}"),
                (at, false) => format!("(not p{at})"),
            });
            formula += &match random.u32(..8) {
                0 => format!(" (= {a} (and {b} {c}))"),
                _ => format!(" (or {a} {b} {c})"),
            };
        }
        let (mut language, budget) = (Language::new(), Budget::unlimited());
        let goal = language.literal(&(formula + "))"));
        let (theory, mut solver) = (&mut language.theory, Solver::propositional());
        let holds = certes_ground::prove(theory, &[goal], &[], &budget).is_ok();
        solver.deny(theory, goal);
        match solver.solve_by_sat(theory, &budget) {
            Ok(refutation) => {
                let theorem = solver.certify(theory, &refutation, &budget).unwrap();
                assert!(theory.proves(theorem, goal));
                proved += 1;
            }
            Err(failure) => assert!(matches!(failure, Failure::Satisfiable(_)) && !holds),
        }
    }
    assert!((20..180).contains(&proved), "{proved} proved");
}
