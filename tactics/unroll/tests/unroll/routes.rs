//! Problems that are too hard for a first try, and the route that settles each.

use crate::problem::{Problem, Verdict, on_large_stack};
use certes_base::Budget;
use certes_unroll::{Decider, Route, logs_clauses};
use fastrand::Rng;

fn pigeons(holes: usize) -> String {
    let mut text = String::new();
    for pigeon in 0..=holes {
        let places: Vec<_> = (0..holes).map(|hole| format!("p{pigeon}_{hole}")).collect();
        text.extend(places.iter().map(|place| format!("(declare-const {place} Bool)")));
        text += &format!("(assert (or {}))", places.join(" "));
        for (hole, place) in places.iter().enumerate() {
            let apart = |other| format!("(assert (not (and {place} p{other}_{hole})))");
            text.extend((0..pigeon).map(apart));
        }
    }
    text
}

/// Each job visits each machine once, and all are to end by the deadline.
fn job_shop(size: usize, deadline: u32, sort: &str, before: &str) -> String {
    let (mut random, mut text) = (Rng::with_seed(3), String::new());
    let mut visits: Vec<Vec<(String, String)>> = vec![Vec::new(); size];
    for job in 0..size {
        let (mut machines, mut ready): (Vec<_>, _) = ((0..size).collect(), String::from("0"));
        random.shuffle(&mut machines);
        for machine in machines {
            let start = format!("s{job}_{machine}");
            let end = format!("(+ {start} {})", random.u32(1..20));
            text += &format!("(declare-const {start} {sort}) (assert (<= {ready} {start}))");
            for (other_start, other_end) in &visits[machine] {
                text += &format!(
                    "(assert (or ({before} {end} {other_start}) ({before} {other_end} {start})))"
                );
            }
            visits[machine].push((start, end.clone()));
            ready = end;
        }
        text += &format!("(assert (<= {ready} {deadline}))");
    }
    text
}

/// A record after so many events, of which `claim` is to hold; `$` stands for the record.
fn ledger(steps: usize, claim: &str) -> String {
    let mut text = String::from(
        "(declare-datatype Till ((till (cash Int) (sales Int) (net Int) (frozen Bool))))
         (declare-datatype Event ((sale (price Int)) (refund (amount Int)) (seize)))
         (define-fun after ((t Till) (e Event)) Till (match e (
           ((sale p) (ite (> p 0) (till (+ (cash t) p) (+ (sales t) 1) (+ (net t) p) (frozen t)) t))
           ((refund a) (ite (<= a (cash t)) (till (- (cash t) a) (- (sales t) 1) (- (net t) a) (frozen t)) t))
           (seize (till 0 (sales t) (net t) true)))))
         (define-fun t0 () Till (till 0 0 0 false))",
    );
    for at in 0..steps {
        let next = at + 1;
        text += &format!("(declare-const e{at} Event) (declare-const t{next} Till)");
        text += &format!("(assert (= t{next} (after t{at} e{at})))");
    }
    text + &format!("(assert (not {}))", claim.replace('$', &format!("t{steps}")))
}

fn constants(count: usize, sort: &str) -> (String, String) {
    let declarations = (0..count).map(|at| format!("(declare-const x{at} {sort})")).collect();
    (declarations, (0..count).map(|at| format!(" x{at}")).collect())
}

fn solve(text: &str, work: u64, prepare: impl FnOnce(&mut Problem) + Send) -> (Verdict, Decider) {
    on_large_stack(|| {
        let (mut problem, budget) =
            (Problem::read(&format!("{text} (check-sat)")), Budget::unlimited());
        prepare(&mut problem);
        budget.limited(work, || problem.solve_with_decider(&budget))
    })
}

#[test]
fn the_clause_log_and_the_proof_term_are_both_replayed() {
    let by_log = if logs_clauses() { Decider::Z3Log } else { Decider::Z3ProofTerm };
    for text in [pigeons(5), job_shop(5, 60, "Int", "<="), ledger(4, "(<= 0 (cash $))")] {
        for (is_without_log, decider) in [(false, by_log), (true, Decider::Z3ProofTerm)] {
            let outcome = solve(&text, 200_000_000, |problem| {
                (problem.options.route, problem.means.is_without_log) =
                    (Route::Hints, is_without_log)
            });
            assert_eq!(outcome, (Verdict::Proved, decider), "{text}");
        }
    }
}

#[test]
fn varisat_takes_over_a_hard_propositional_problem() {
    assert_eq!(solve(&pigeons(8), 50_000_000, |_| {}), (Verdict::Proved, Decider::Varisat));
}

#[test]
fn local_search_finds_a_planted_model() {
    let (mut random, (mut text, _)) = (Rng::with_seed(1), constants(500, "Bool"));
    let planted: Vec<_> = (0..500).map(|_| random.bool()).collect();
    let clauses = std::iter::repeat_with(|| [(); 3].map(|()| (random.usize(..500), random.bool())));
    // Neither the model nor its opposite is favoured, or the signs would give it away.
    let hides = |clause: &[(usize, bool); 3]| {
        (1..3).contains(&clause.iter().filter(|&&(at, sign)| planted[at] == sign).count())
    };
    for clause in clauses.filter(hides).take(2100) {
        let literal = |(at, sign)| if sign { format!("x{at}") } else { format!("(not x{at})") };
        text += &format!("(assert (or {}))", clause.map(literal).join(" "));
    }
    assert_eq!(solve(&text, 9_000_000, |_| {}), (Verdict::Refuted, Decider::Varisat));
}

#[test]
fn a_long_chain_of_conditionals_over_records_needs_no_z3() {
    let outcome = solve(&ledger(60, "(<= 0 (cash $))"), 5_000_000, |_| {});
    assert_eq!(outcome, (Verdict::Proved, Decider::Ground));
}

/// The kernel confirms each verdict, on either side of the shortest schedule.
#[test]
fn schedules_are_decided_by_distances() {
    for (sort, before) in [("Int", "<="), ("Real", "<")] {
        let (mut too_short, mut enough) = (0, 400);
        while enough - too_short > 1 {
            let deadline = (too_short + enough) / 2;
            match solve(&job_shop(8, deadline, sort, before), 5_000_000, |_| {}) {
                (Verdict::Proved, Decider::Ground) => too_short = deadline,
                (Verdict::Refuted, Decider::Ground) => enough = deadline,
                other => panic!("{other:?} for {deadline} over {sort}"),
            }
        }
        assert!(0 < too_short && enough < 400);
    }
}

#[test]
fn a_wide_distinct_gets_atoms_only_where_it_is_broken() {
    let (integers, all) = constants(150, "Int");
    let (elements, _) = constants(150, "U");
    let bounds: String = (0..150).map(|at| format!("(assert (<= 5 x{at} 200))")).collect();
    let images: String = (0..150).map(|at| format!(" (f x{at})")).collect();
    for (text, verdict) in [
        (format!("{integers} (assert (distinct {all}))"), Verdict::Refuted),
        (format!("{integers} {bounds} (assert (distinct {all}))"), Verdict::Refuted),
        (
            format!("{integers} (assert (distinct {all})) (assert (= x7 (+ x9 x90)))"),
            Verdict::Refuted,
        ),
        (format!("{integers} (assert (distinct {all})) (assert (<= x3 x99 x3))"), Verdict::Proved),
        (format!("{integers} (assert (not (distinct {all})))"), Verdict::Refuted),
        (
            format!("{integers} (declare-fun f (Int) Int) (assert (distinct {images}))"),
            Verdict::Refuted,
        ),
        (
            format!(
                "(declare-sort U 0) {elements} (assert (distinct {all})) (assert (or (= x9 x1) (= x5 x3)))"
            ),
            Verdict::Proved,
        ),
    ] {
        let tail = &text[text.len() - 60..];
        assert_eq!(solve(&text, 1_000_000, |_| {}), (verdict, Decider::Ground), "{tail}");
    }
}
