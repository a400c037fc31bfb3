//! Random formulas over all the linear theories at once. Z3 reads the same text on its own; each of
//! its verdicts must be matched with a certified one, and each unsat must also be replayed from Z3's
//! proof. `SEEDS=START..END` chooses other formulas.

use crate::problem::{Problem, Verdict, on_large_stack};
use certes_base::Budget;
use certes_unroll::{Decider, Route};
use fastrand::Rng;
use z3::{SatResult, Solver};

const DECLARATIONS: &str = "
    (declare-sort U 0)
    (declare-datatypes ((Colour 0) (L 0)) (((red) (green) (blue)) ((nil) (cons (hd Int) (tl L)) (paint (hue Colour) (on U)))))
    (declare-const i Int) (declare-const j Int) (declare-const k Int)
    (declare-const r Real) (declare-const s Real) (declare-const p Bool) (declare-const q Bool)
    (declare-const u U) (declare-const v U) (declare-const l L) (declare-const m L)
    (declare-const c Colour) (declare-const d Colour)
    (declare-fun f (Int) Int) (declare-fun g (U Int) U) (declare-fun h (U) Real)
    (declare-fun size (L) Int) (declare-fun holds (Real Colour) Bool)";

/// For each sort, its letter, its leaves and its other forms, in which `$X` is a term of sort `X`.
const GRAMMAR: [(char, &[&str], &[&str]); 6] = [
    (
        'B',
        &["p", "q", "(<= i j)", "(= u v)", "(< r s)"],
        &[
            "(not $B)",
            "(and $B $B)",
            "(or $B $B)",
            "(xor $B $B)",
            "(ite $B $B $B)",
            "(<= $I $I)",
            "(< $I $I $I)",
            "(= $I $I)",
            "(< $R $R)",
            "(= $R $R)",
            "(= $U $U)",
            "(= $L $L)",
            "(= $C $C)",
            "(distinct $C $C $C)",
            "((_ is cons) $L)",
            "(holds $R $C)",
        ],
    ),
    (
        'I',
        &["i", "j", "k", "0", "1", "(- 2)"],
        &[
            "(+ $I $I)",
            "(- $I $I)",
            "(* 3 $I)",
            "(* 2 $I)",
            "(div $I 3)",
            "(mod $I 2)",
            "(div $I (- 2))",
            "(f $I)",
            "(hd $L)",
            "(size $L)",
            "(ite $B $I $I)",
            "(to_int $R)",
        ],
    ),
    (
        'R',
        &["r", "s", "0.5", "1.0"],
        &["(+ $R $R)", "(* 1.5 $R)", "(- $R)", "(to_real $I)", "(h $U)", "(ite $B $R $R)"],
    ),
    ('U', &["u", "v"], &["(g $U $I)", "(on $L)", "(ite $B $U $U)"]),
    ('L', &["l", "m", "nil"], &["(cons $I $L)", "(tl $L)", "(paint $C $U)", "(ite $B $L $L)"]),
    ('C', &["c", "d", "red"], &["(hue $L)", "(ite $B $C $C)", "green"]),
];

fn term(sort: char, depth: u32, random: &mut Rng) -> String {
    let (_, leaves, forms) = GRAMMAR.iter().find(|rule| rule.0 == sort).unwrap();
    let choices = if depth == 0 || random.u32(..4) == 0 { leaves } else { forms };
    let mut pieces = choices[random.usize(..choices.len())].split('$');
    let start = pieces.next().unwrap().to_owned();
    pieces.fold(start, |text, piece| {
        text + &term(piece.chars().next().unwrap(), depth - 1, random) + &piece[1..]
    })
}

fn assertions(seed: u64) -> String {
    let random = &mut Rng::with_seed(seed);
    let depth = random.u32(2..5);
    (0..random.u32(3..14)).map(|_| format!("(assert {})\n", term('B', depth, random))).collect()
}

fn seeds() -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("SEEDS") else { return 0..400 };
    let (start, end) = range.split_once("..").expect("SEEDS is START..END");
    start.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn every_verdict_of_z3_is_certified() {
    on_large_stack(|| {
        let (mut unsatisfiable, mut failures) = (0, Vec::new());
        for seed in seeds() {
            let assertions = assertions(seed);
            // An old Z3 forgets declarations between two texts.
            let oracle = Solver::new();
            oracle.push();
            oracle.from_string(format!("{DECLARATIONS} {assertions}"));
            let expected = match oracle.check() {
                SatResult::Unsat => Verdict::Proved,
                _ => Verdict::Refuted,
            };
            unsatisfiable += u64::from(expected == Verdict::Proved);
            let mut routes = vec![(Route::Cheapest, false)];
            match seed % 16 {
                0 => routes.push((Route::Core, false)),
                1 => routes.push((Route::Hints, true)),
                _ => {}
            }
            if expected == Verdict::Proved || seed % 16 == 2 {
                routes.push((Route::Hints, false));
            }
            for (route, is_without_log) in routes {
                let mut problem =
                    Problem::read(&format!("{DECLARATIONS} {assertions} (check-sat)"));
                (problem.options.route, problem.means.is_without_log) = (route, is_without_log);
                let budget = Budget::unlimited();
                let (verdict, decider) =
                    budget.limited(100_000_000, || problem.solve_with_decider(&budget));
                let must_be_logged = (route, is_without_log) == (Route::Hints, false)
                    && expected == Verdict::Proved
                    && certes_unroll::logs_clauses();
                if verdict != expected || (must_be_logged && decider != Decider::Z3Log) {
                    failures.push(format!(
                        "seed {seed} on {route:?}: {verdict:?} by {decider:?}, not {expected:?}\n{assertions}"
                    ));
                }
            }
        }
        assert!(failures.is_empty(), "{} failures:\n{}", failures.len(), failures.join("\n"));
        println!("{unsatisfiable} of {} are unsatisfiable", seeds().count());
        assert!(unsatisfiable * 10 >= seeds().count() as u64);
    });
}
