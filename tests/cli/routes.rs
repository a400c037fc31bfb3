//! `--solver`, and the routes that `--stats` reports.

use crate::{Project, Run};
use std::fs;

const GOALS: &str = "\
let clamp x = if x < 0 then 0 else if x > 9 then 9 else x
theorem small x y = clamp x + clamp y <= 18
verify (fun x -> clamp x < 9)
";

/// Five numbers between 0 and 4 that differ, of which none is 2.
const CROWDED: &str = "
(declare-const a Int) (declare-const b Int) (declare-const c Int) (declare-const d Int) (declare-const e Int)
(assert (and (<= 0 a 4) (<= 0 b 4) (<= 0 c 4) (<= 0 d 4) (<= 0 e 4) (distinct a b c d e 2)))
(check-sat)";

#[track_caller]
fn route<'a>(run: &'a Run, goal: &str) -> &'a str {
    let route = run.stderr.lines().find_map(|line| line.strip_prefix(goal));
    route.unwrap_or_else(|| panic!("no route for {goal} in\n{}", run.stderr))
}

#[test]
fn statistics_name_the_route_of_each_goal() {
    let project = Project::new(&[("a.iml", GOALS)]);
    let first = project.run("prove a.iml --stats");
    assert_eq!(route(&first, "a.iml:2: small: "), "unrolling, ground solver");
    assert!(route(&first, "a.iml:3: ").ends_with(": testing"));
    assert_eq!(route(&project.run("prove a.iml --stats"), "a.iml:2: small: "), "recalled");

    let forced = project.run("prove a.iml --stats --solver z3");
    assert!(route(&forced, "a.iml:2: small: ").starts_with("unrolling, replay of Z3's"));
    assert!(route(&forced, "a.iml:3: ").ends_with(": unrolling, Z3's model"));
}

#[test]
fn a_replayed_certificate_is_the_same_with_and_without_a_free_core() {
    let project = Project::new(&[("a.smt2", CROWDED)]);
    let [alone, together] = [1, 2].map(|jobs| {
        let run = project.run(&format!("prove a.smt2 --solver z3 --json --out out --jobs {jobs}"));
        assert_eq!(run.column("verdict"), ["proved"]);
        fs::read(project.path("out/a.cert")).unwrap()
    });
    assert!(alone == together);
}

#[test]
fn z3_stops_at_its_memory_limit() {
    let project = Project::new(&[("a.smt2", CROWDED)]);
    let mut command = project.command("prove a.smt2 --solver z3 --json");
    let run = Run::from(command.env("CERTES_Z3_MEGABYTES", "1").output().unwrap());
    assert_eq!(run.column("verdict"), ["unknown"]);
    assert!(run.stdout.contains("memory"), "{}", run.stdout);
}
