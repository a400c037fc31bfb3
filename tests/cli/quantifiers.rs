//! Random quantified formulas. Z3 reads the same text on its own, and each of its verdicts must be
//! matched with one whose certificate the checker accepts. `SEEDS=START..END` chooses other formulas.

use super::Project;
use certes_certs::Limits;
use fastrand::Rng;
use z3::{Params, SatResult, Solver};

/// Far more than any of the usual seeds needs.
const TIMEOUT: &str = "60";
/// Z3's work for one formula. One that takes more is left out.
const RESOURCES: u32 = 2_000_000;

/// In a form, `$X` is a term of the sort with the letter `X`.
struct Sort {
    letter: char,
    name: &'static str,
    leaves: &'static [&'static str],
    forms: &'static [&'static str],
}

struct Logic {
    declarations: &'static str,
    atoms: &'static [&'static str],
    sorts: &'static [Sort],
    /// So many that both verdicts are common.
    most_assertions: u32,
}

const RELATIONS: Logic = Logic {
    declarations: "(declare-sort U 0) (declare-const a U) (declare-const b U) (declare-fun f (U) U)
        (declare-fun p (U) Bool) (declare-fun q (U) Bool) (declare-fun r (U U) Bool)",
    atoms: &["(p $U)", "(q $U)", "(r $U $U)", "(r $U $U)", "(= $U $U)"],
    sorts: &[Sort { letter: 'U', name: "U", leaves: &["a", "b"], forms: &["(f $U)"] }],
    most_assertions: 9,
};

const INTEGERS: Logic = Logic {
    declarations: "(declare-const i Int) (declare-const j Int)",
    atoms: &["(<= $I $I)", "(< $I $I)", "(= $I $I)"],
    sorts: &[Sort {
        letter: 'I',
        name: "Int",
        leaves: &["i", "j", "0", "3"],
        forms: &["(+ $I $I)", "(- $I $I)", "(* 2 $I)", "(+ $I 1)", "(mod $I 3)"],
    }],
    most_assertions: 2,
};

const REALS: Logic = Logic {
    declarations: "(declare-const s Real) (declare-const t Real)",
    atoms: &["(<= $R $R)", "(< $R $R)", "(= $R $R)"],
    sorts: &[Sort {
        letter: 'R',
        name: "Real",
        leaves: &["s", "t", "0.0", "1.5"],
        forms: &["(+ $R $R)", "(- $R $R)", "(* 3.0 $R)"],
    }],
    most_assertions: 2,
};

const FUNCTIONS: Logic = Logic {
    declarations: "(declare-datatype Colour ((red) (green) (blue))) (declare-const c Colour)
        (declare-const i Int) (declare-fun f (Int) Int) (declare-fun p (Int) Bool)
        (declare-fun weight (Colour) Int)",
    atoms: &["(<= (f $I) $I)", "(< $I $I)", "(p $I)", "(= (f $I) (weight $C))", "(= $C $C)"],
    sorts: &[
        Sort { letter: 'I', name: "Int", leaves: &["i", "0", "2"], forms: &["(weight $C)"] },
        Sort { letter: 'C', name: "Colour", leaves: &["c", "red", "green"], forms: &[] },
    ],
    most_assertions: 5,
};

struct Writer {
    logic: &'static Logic,
    random: Rng,
    /// The letter of the sort of each variable in scope, which is named after its position.
    scope: Vec<char>,
}

impl Writer {
    fn choose<'t, T>(&mut self, choices: &'t [T]) -> &'t T {
        &choices[self.random.usize(..choices.len())]
    }

    fn formula(&mut self, depth: u32) -> String {
        let connective = match self.random.u32(..10) {
            _ if depth == 0 => return self.atom(),
            0..4 => return self.quantified(depth),
            4 => return format!("(not {})", self.formula(depth - 1)),
            _ => self.choose(&["and", "or", "or", "=>", "="]),
        };
        format!("({connective} {} {})", self.formula(depth - 1), self.formula(depth - 1))
    }

    fn quantified(&mut self, depth: u32) -> String {
        let sort = self.choose(self.logic.sorts);
        let (quantifier, name) = (self.choose(&["forall", "forall", "exists"]), self.scope.len());
        self.scope.push(sort.letter);
        let body = self.formula(depth - 1);
        self.scope.pop();
        format!("({quantifier} ((x{name} {})) {body})", sort.name)
    }

    fn atom(&mut self) -> String {
        let form = self.choose(self.logic.atoms);
        self.filled(form, 1)
    }

    fn filled(&mut self, form: &str, depth: u32) -> String {
        let mut pieces = form.split('$');
        let start = pieces.next().unwrap().to_owned();
        pieces.fold(start, |text, piece| {
            text + &self.term(piece.chars().next().unwrap(), depth) + &piece[1..]
        })
    }

    fn term(&mut self, letter: char, depth: u32) -> String {
        let sort = self.logic.sorts.iter().find(|sort| sort.letter == letter).unwrap();
        let bound: Vec<_> = (0..self.scope.len()).filter(|&at| self.scope[at] == letter).collect();
        if depth > 0 && !sort.forms.is_empty() && self.random.u32(..3) == 0 {
            let form = self.choose(sort.forms);
            self.filled(form, depth - 1)
        } else if !bound.is_empty() && self.random.u32(..3) > 0 {
            format!("x{}", self.choose(&bound))
        } else {
            self.choose(sort.leaves).to_string()
        }
    }
}

fn script(logic: &'static Logic, seed: u64) -> String {
    let mut writer = Writer { logic, random: Rng::with_seed(seed), scope: Vec::new() };
    let mut text = format!("{}\n(assert {})\n", logic.declarations, writer.quantified(3));
    for _ in 0..writer.random.u32(..logic.most_assertions) {
        text += &format!("(assert {})\n", writer.formula(3));
    }
    text
}

fn verdict_of_z3(script: &str) -> Option<&'static str> {
    let (oracle, mut limits) = (Solver::new(), Params::new());
    limits.set_u32("rlimit", RESOURCES);
    oracle.set_params(&limits);
    oracle.from_string(script);
    match oracle.check() {
        SatResult::Unsat => Some("proved"),
        SatResult::Sat => Some("refuted"),
        SatResult::Unknown => None,
    }
}

fn seeds() -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("SEEDS") else { return 0..25 };
    let (start, end) = range.split_once("..").expect("SEEDS is START..END");
    start.parse().unwrap()..end.parse().unwrap()
}

fn agrees_with_z3(logic: &'static Logic) {
    let (mut verdicts, mut failures) = (Vec::new(), Vec::new());
    let timeout = std::env::var("SEED_TIMEOUT").unwrap_or(TIMEOUT.into());
    for seed in seeds() {
        let script = script(logic, seed);
        // A context of its own, since an old Z3 remembers the declarations of an earlier text.
        let oracle = || verdict_of_z3(&script);
        let Some(expected) = z3::with_z3_config(&z3::Config::new(), oracle) else { continue };
        let project = Project::new(&[("a.smt2", &format!("{script}(check-sat)"))]);
        let run = project.run(&format!("prove a.smt2 --json --no-cache --timeout {timeout}"));
        let answer = run.answers().pop().unwrap();
        verdicts.push(expected);
        if answer["verdict"] != expected {
            failures.push(format!("seed {seed}: {}, not {expected}\n{script}", answer["verdict"]));
            continue;
        }
        let file = std::fs::read(project.path(answer["certificate"].as_str().unwrap())).unwrap();
        assert!(certes_certs::check(&file, &Limits::default()).is_ok(), "seed {seed}");
    }
    let count = failures.len();
    assert!(count == 0, "{count} of {} differ:\n{}", verdicts.len(), failures.join("\n"));
    for verdict in ["proved", "refuted"] {
        let count = verdicts.iter().filter(|&&it| it == verdict).count();
        assert!(count * 10 >= seeds().count(), "only {count} are {verdict}");
    }
}

#[test]
fn relations_over_a_declared_sort() {
    agrees_with_z3(&RELATIONS);
}

#[test]
fn integers() {
    agrees_with_z3(&INTEGERS);
}

#[test]
fn reals() {
    agrees_with_z3(&REALS);
}

#[test]
fn functions_of_integers_and_an_enumeration() {
    agrees_with_z3(&FUNCTIONS);
}
