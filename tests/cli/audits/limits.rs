//! What is called certified, the checker accepts at its defaults, or the writer says what it needs.

use crate::Project;

/// Huge numbers take much of the allowance and little time.
fn computations(count: usize) -> Project {
    let goal =
        |n| format!("theorem t{n} = count {} (square 16 2) [@@by ground_eval ()]\n", 250 + n % 2);
    let definitions = "let rec square n x = if n <= 0 then x else square (n - 1) (x * x)
        let rec count n x = if n <= 0 then x > 0 else count (n - 1) (x + 1)\n";
    Project::new(&[(
        "m.iml",
        &(definitions.to_string() + &(0..count).map(goal).collect::<String>()),
    )])
}

#[test]
fn proofs_that_together_pass_the_base_of_the_work_limit_are_accepted() {
    let project = computations(2);
    for (command, file) in [("prove m.iml --out .", "m.cert"), ("pack m.iml", "m.certlib")] {
        assert!(!project.says(command, 0, &[]).contains("warning"));
        project.says(&format!("certes-check {file} --quiet"), 0, &["2 results"]);
    }
    let base = certes_certs::Limits::WORK;
    project.says(&format!("certes-check m.cert --max-work {base}"), 1, &["--max-work"]);
}

#[test]
fn each_writer_names_the_flag_that_the_checker_needs() {
    let huge = "7".repeat(90_000);
    let text = format!(
        "let size b = if b then {huge} else 0;;\ntheorem same b = size b = size b [@@simp] [@@disable size];;\n"
    );
    let (project, flag) = (Project::new(&[("m.iml", &text)]), "--max-number-bits 1048576");
    project.says("prove m.iml --out .", 0, &[flag]);
    project.says("pack m.iml", 0, &[flag]);
    assert_eq!(
        project.typed(&format!("{text}#check\n#save \"saved.iml\"\n")).matches(flag).count(),
        2
    );
    for file in ["m.cert", "m.certlib", "saved.cert"] {
        project.says(&format!("certes-check {file} --quiet"), 1, &["--max-number-bits"]);
        project.says(&format!("certes-check {file} --quiet {flag}"), 0, &["accepted"]);
    }
}
