//! `certes prove` against its contract.

use crate::{Project, Run};
use serde_json::json;
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};

const LIBRARY: &str = "let rec sum n = if n <= 0 then 0 else n + sum (n - 1)
theorem sum_natural n = sum n >= 0 [@@auto] [@@gen]
theorem reversal l = List.rev (List.rev l) = l [@@auto]
theorem wrong l = List.rev l = l [@@rw]
theorem lengths l = List.length (List.rev l) = List.length l [@@auto] [@@rw]
instance (fun n -> sum n = 10)
verify (sum CX.n = 10)";

/// An evaluation that outlasts any test.
const ENDLESS: &str = "let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)
eval fib 200";

fn searches(run: &Run) -> usize {
    let line = run.stderr.lines().find(|line| line.starts_with("proofs searched for")).unwrap();
    line.split_whitespace().last().unwrap().parse().unwrap()
}

fn interrupt(child: &Child) {
    assert!(
        Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap().success()
    );
}

#[test]
fn exit_codes_tell_success_failure_and_error() {
    let cases = [
        ("verify (1 < 2)\ninstance (fun x -> x > 3)\naxiom a x = x > 0", 0),
        ("verify ~upto:3 (fun (l : int list) -> List.rev (List.rev l) = l)", 0),
        ("", 0),
        ("verify (fun x -> x > 3)", 1),
        ("instance (fun x -> x > x)", 1),
        ("verify (fun x -> x > 3)\nlet y = 1 + true", 2),
    ];
    for (text, code) in cases {
        assert_eq!(Project::new(&[("a.iml", text)]).run("prove a.iml").code, Some(code), "{text}");
    }
}

#[test]
fn a_bad_call_says_what_is_wrong() {
    let project = Project::new(&[("a.iml", "verify true"), ("folder/b.iml", "")]);
    let cases = [
        ("prove missing.iml a.iml", "no such file"),
        ("prove folder", "is a folder"),
        ("prove a.iml --timeout -1", "above zero"),
        ("prove a.iml --jobs 0", "1 or more"),
        ("prove a.iml --out a.iml", "cannot make the folder"),
        ("prove - --watch", "needs files"),
    ];
    for (arguments, message) in cases {
        let run = project.run(arguments);
        assert_eq!(run.code, Some(2), "{arguments}");
        assert!(run.stderr.contains(message), "{arguments}: {}", run.stderr);
    }
}

#[test]
fn json_has_the_fields_of_the_contract() {
    let text = "\ntheorem t x =\n  x <> 3\nlet bad = 1 + true";
    let answers = Project::new(&[("a.iml", text)]).run("prove a.iml --json --out out").answers();
    let [goal, refusal] = &answers[..] else { panic!("{answers:?}") };
    let fields = ["file", "line", "name", "verdict", "assumes", "certificate", "values"];
    let expected = json!(["a.iml", 2, "t", "refuted", [], "out/a.cert", { "x": "3" }]);
    assert_eq!(json!(fields.map(|field| &goal[field])), expected);
    assert!(goal["seconds"].is_f64() && goal["statement"].as_str().unwrap().len() == 64);
    assert_eq!(
        json!([refusal["line"], refusal["name"], refusal["verdict"]]),
        json!([4, "bad", "error"])
    );
    assert!(refusal["message"].as_str().unwrap().contains("bool"));
}

#[test]
fn an_error_shows_its_line_and_span_as_text() {
    let run = Project::new(&[("a.iml", "\nlet y = 1 + true (* \u{1b}[2J *)")]).run("prove a.iml");
    for part in ["a.iml:2:13", "let y = 1 + true", " ^^^^\n"] {
        assert!(run.stderr.contains(part), "{}", run.stderr);
    }
    assert!(!run.stderr.contains('\u{1b}'));
}

#[test]
fn standard_input_is_read_in_either_language() {
    let smt = "; a comment\n(declare-const x Int) (assert (< x x)) (check-sat)";
    for text in ["(* a comment *) verify (fun x -> x <= x)", smt] {
        let project = Project::new(&[]);
        let mut command = project.command("prove - --json");
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
        assert_eq!(Run::from(child.wait_with_output().unwrap()).column("verdict"), ["proved"]);
    }
}

#[test]
fn files_are_answered_in_order_and_keep_their_certificates_apart() {
    let project = Project::new(&[("a/x.iml", LIBRARY), ("b/x.iml", "verify true")]);
    let run = project.run("prove a/x.iml b/x.iml --json --jobs 4 --out out");
    assert_eq!(run.column("line"), [2, 3, 4, 5, 6, 7, 1]);
    assert_eq!(run.column("certificate")[5..], ["out/x.cert", "out/x-2.cert"]);
}

#[test]
fn the_certificate_is_the_same_for_any_number_of_jobs_and_from_the_store() {
    let project = Project::new(&[("a.iml", LIBRARY)]);
    let certificate = |options| {
        project.run(&format!("prove a.iml --out out {options}"));
        fs::read(project.path("out/a.cert")).unwrap()
    };
    let first = certificate("--no-cache --jobs 1");
    assert!(!project.path(".certes").exists());
    for options in ["--no-cache --jobs 5", "--jobs 2", "--jobs 2"] {
        assert!(certificate(options) == first, "{options}");
    }
}

#[test]
fn only_what_an_edit_touches_is_searched_for_again() {
    let project = Project::new(&[("a.iml", LIBRARY)]);
    let first = project.run("prove a.iml --stats --json");
    project.write("a.iml", format!("let unrelated = 1\n(* a comment *)\n{LIBRARY}"));
    let second = project.run("prove a.iml --stats --json");
    assert_eq!(searches(&second), 0);
    assert_eq!(second.column("statement"), first.column("statement"));
    project.write("a.iml", LIBRARY.replace("n + sum", "1 + sum"));
    assert_eq!(searches(&project.run("prove a.iml --stats")), 4);
}

#[test]
fn the_prelude_is_never_searched() {
    let project = Project::new(&[("a.iml", "verify (List.length (List.rev [1]) = 1)")]);
    assert_eq!(searches(&project.run("prove a.iml --stats --no-cache")), 1);
}

#[test]
fn a_damaged_store_is_reported_and_mended() {
    let project = Project::new(&[("a.iml", "verify (fun x -> x < x + 1)")]);
    project.run("prove a.iml --store store");
    for entry in fs::read_dir(project.path("store")).unwrap() {
        fs::write(entry.unwrap().path(), "rubbish").unwrap();
    }
    let run = project.run("prove a.iml --store store");
    assert!(run.code == Some(0) && run.stderr.contains("damaged"), "{}", run.stderr);
    assert_eq!(searches(&project.run("prove a.iml --store store --stats")), 0);
}

#[test]
fn a_run_that_is_killed_keeps_the_proofs_it_has_reported() {
    let goal = "verify (fun x -> x < x + 1)";
    let project = Project::new(&[("a.iml", &format!("{goal}\n{ENDLESS}")), ("b.iml", goal)]);
    let mut child =
        project.command("prove a.iml --timeout 1000").stdout(Stdio::piped()).spawn().unwrap();
    let mut line = String::new();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(line.contains("proved"), "{line}");
    let run = project.run("prove b.iml --stats");
    assert_eq!((run.code, searches(&run)), (Some(0), 0), "{}", run.stderr);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error_that_loses_no_proof() {
    let project = Project::new(&[("a.iml", "verify (fun x -> x < x + 1)")]);
    fs::create_dir(project.path("out")).unwrap();
    std::os::unix::fs::symlink("/dev/full", project.path("out/a.cert")).unwrap();
    let run = project.run("prove a.iml --out out");
    assert!(
        run.code == Some(2) && run.stderr.contains("cannot write out/a.cert"),
        "{}",
        run.stderr
    );
    assert_eq!(searches(&project.run("prove a.iml --stats")), 0);
}

#[test]
fn a_store_that_cannot_be_used_costs_one_warning() {
    let project = Project::new(&[("a.iml", "verify (1 < 2)\nverify (2 < 3)")]);
    let run = project.run("prove a.iml --store a.iml");
    assert_eq!((run.code, run.stderr.matches("warning").count()), (Some(0), 1), "{}", run.stderr);
}

#[test]
fn imports_are_sought_in_included_folders() {
    let main = "[@@@import \"lib.iml\"]\nverify (Lib.one = 1)";
    let project = Project::new(&[("a.iml", main), ("there/lib.iml", "let one = 1")]);
    assert_eq!(project.run("prove a.iml").code, Some(2));
    assert_eq!(project.run("prove a.iml -I there").code, Some(0));
}

#[test]
fn an_imported_goal_that_fails_is_searched_for_once_in_a_run() {
    let open = "verify (fun (l : int list) -> List.rev (List.rev l) = l) [@@upto 2]";
    let importer = "[@@@import \"lib.iml\"]";
    let project = Project::new(&[("lib.iml", open), ("a.iml", importer), ("b.iml", importer)]);
    assert_eq!(searches(&project.run("prove a.iml b.iml --jobs 1 --no-cache --stats")), 1);
}

#[test]
fn assumed_imports_are_not_searched_for_and_are_listed() {
    let library =
        "let f : int -> int = () [@@opaque]\ntheorem wrong x = f x > 0 [@@fc]\nverify false";
    let main = "[@@@import \"lib.iml\"]\ntheorem t x = Lib.f x >= 0";
    let project = Project::new(&[("lib.iml", library), ("a.iml", main)]);
    let run = project.run("prove a.iml --assume-imports --json --stats");
    assert_eq!(run.column("verdict"), ["assumed", "proved"]);
    assert_eq!(run.column("assumes")[1], serde_json::json!(["Lib.wrong"]));
    assert_eq!(searches(&run), 1);
}

#[test]
fn the_timeout_ends_one_phrase_and_the_file_goes_on() {
    let project = Project::new(&[("a.iml", &format!("{ENDLESS}\nverify true"))]);
    let verdicts = project.run("prove a.iml --json --timeout 2").column("verdict");
    assert_eq!(verdicts[verdicts.len() - 2..], ["error", "proved"]);
}

#[test]
fn an_interrupt_keeps_finished_results() {
    let project = Project::new(&[("a.iml", &format!("verify (1 < 2)\n{ENDLESS}"))]);
    let mut command = project.command("prove a.iml --timeout 1000 --out out");
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let (mut stdout, mut text) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    stdout.read_line(&mut text).unwrap();
    interrupt(&child);
    stdout.read_to_string(&mut text).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(text.contains("interrupted: 1 proved"), "{text}");
    let certificate = fs::read(project.path("out/a.cert")).unwrap();
    assert_eq!(certes_certs::check(&certificate, &Default::default()).unwrap().results.len(), 1);
}

#[test]
fn watching_follows_an_import() {
    let main = "[@@@import \"lib.iml\"]\nverify (Lib.one = 1)";
    let project = Project::new(&[("a.iml", main), ("lib.iml", "let one = 1")]);
    let mut command = project.command("prove a.iml --watch --json");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let mut asides = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(answers.next().unwrap().contains("proved"));
    assert!(asides.any(|line| line.contains("watching")));
    certes_library::write_atomically(&project.path("lib.iml"), b"let one = 22").unwrap();
    assert!(answers.next().unwrap().contains("refuted"));
    interrupt(&child);
    assert_eq!(child.wait().unwrap().code(), Some(130));
}

#[test]
fn a_termination_error_gives_only_examples_at_which_the_measure_does_not_fall() {
    let cases = [
        ("let rec f n = if n = 3 then f n else 0 [@@measure n]", "`f n`, for example when n = 3"),
        ("let rec f n = if n = 0 then 0 else f (n - 1)", "must not be negative where it falls"),
        ("let rec f n = if n <= 0 then 0 else f (f (n - 1))", "what `f (n - 1)` returns"),
        (
            "let rec f n = if n <= 0 then 0 else f (n - 1) [@@measure Ordinal.(Cons (zero, n, zero))]",
            "must be a valid ordinal",
        ),
        (
            "let next : int -> int = () [@@opaque] let rec f n = if n = 2 then f (next n) else 0 [@@measure n]",
            "when n = 2, next 2 = ",
        ),
    ];
    for (text, expected) in cases {
        let said = Project::new(&[("a.iml", text)]).run("prove --no-cache a.iml").stderr;
        assert!(said.contains(expected), "{said}");
        assert_eq!(said.contains("for example"), expected.contains("when"), "{said}");
    }
}

#[test]
fn a_certificate_is_written_through_a_link_and_keeps_its_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let project = Project::new(&[("a.iml", "verify true"), ("kept/a.cert", ""), ("out/other", "")]);
    let (link, file) = (project.path("out/a.cert"), project.path("kept/a.cert"));
    symlink("../kept/a.cert", &link).unwrap();
    std::fs::set_permissions(&file, std::fs::Permissions::from_mode(0o600)).unwrap();
    assert_eq!(project.run("prove a.iml --out out").code, Some(0));
    let written = file.metadata().unwrap();
    assert!(link.is_symlink() && written.len() > 0);
    assert_eq!(written.permissions().mode() & 0o777, 0o600);
}

#[test]
fn a_closed_pipe_loses_no_certificate() {
    let project = Project::new(&[("a.iml", &"verify (1 < 2)\n".repeat(20))]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let run = project.command("prove a.iml --out . --junit a.xml").stdout(writer).output().unwrap();
    assert!(run.stderr.is_empty() && project.path("a.xml").exists());
    assert_eq!(project.run("check a.cert --source a.iml").stdout.matches("proved").count(), 20);
}

#[test]
fn a_goal_that_many_files_import_is_searched_once() {
    let project = Project::new(&[]);
    for n in 0..6 {
        let import = if n == 0 { String::new() } else { format!("[@@@import \"f{}.iml\"]", n - 1) };
        project.write(&format!("f{n}.iml"), format!("{import}\ntheorem t x = x + {n} > x - 1"));
    }
    let run =
        project.run("prove f0.iml f5.iml f2.iml f3.iml f4.iml f1.iml --no-cache --stats -j 3");
    let searches = run.stderr.lines().find_map(|line| line.strip_prefix("proofs searched for"));
    assert_eq!((run.code, searches.map(str::trim)), (Some(0), Some("6")));
}

#[test]
fn a_chain_of_imports_that_is_too_long_is_one_error() {
    let project = Project::new(&[("f0.iml", "let x = 0")]);
    for n in 1..=210 {
        let text = format!("[@@@import \"f{0}.iml\"]\nlet x = F{0}.x + 1", n - 1);
        project.write(&format!("f{n}.iml"), text);
    }
    project.write("a.iml", "[@@@import \"f210.iml\"]\nverify true");
    let run = project.run("prove a.iml --json");
    assert_eq!(run.column("verdict"), ["error", "proved"]);
    assert!(run.stdout.contains("f10.iml"), "{}", run.stdout);
}

#[test]
fn a_search_past_the_limit_on_memory_costs_only_its_own_goal() {
    let text = "let rec upto n l = if n <= 0 then l else upto (n - 1) (n :: l)
        eval (upto 1000000000 [])\nverify (1 < 2)";
    let run =
        Project::new(&[("a.iml", text)]).run("prove a.iml -j 1 --max-memory 300 --timeout 100");
    assert!(
        run.stderr.contains("--max-memory") && run.stdout.contains("1 proved"),
        "{}",
        run.stderr
    );
}

#[test]
fn it_proves_within_a_limit_on_address_space() {
    let project = Project::new(&[("a.iml", "theorem t l = List.rev (List.rev l) = l")]);
    let mut shell = std::process::Command::new("sh");
    shell.args([
        "-c",
        "ulimit -v 2000000; exec $0 prove a.iml -j 2 --timeout 100",
        env!("CARGO_BIN_EXE_certes"),
    ]);
    assert_eq!(shell.current_dir(project.path("")).output().unwrap().status.code(), Some(0));
}

#[test]
fn a_long_evaluation_is_checked_in_little_memory() {
    let text = "let rec sum n = if n <= 0 then 0 else n + sum (n - 1)
        let rec count n a = if n <= 0 then a else count (n - 1) (a + 3)
        theorem both = sum 100000 + count 200000 0 = 5000650000 [@@by ground_eval ()]";
    let project = Project::new(&[("a.iml", text)]);
    assert_eq!(project.run("prove a.iml --out . --timeout 200").code, Some(0));
    assert_eq!(project.run("check a.cert --source a.iml --max-memory 20").code, Some(0));
}

#[test]
fn a_step_on_a_wide_record_is_proved_outcome_by_outcome() {
    let each = |part: &dyn Fn(usize) -> String, between: &str| {
        Vec::from_iter((0..30).map(part)).join(between)
    };
    let fields = each(&|n| format!("f{n} : int"), "; ");
    let moves = each(
        &|n| format!("if e = {n} && s.f{n} > 0 then {{ s with f{n} = s.f{n} - 1 }}"),
        " else ",
    );
    let good = each(&|n| format!("s.f{n} >= 0"), " && ");
    let text = format!(
        "type s = {{ {fields} }}\nlet step s e = {moves} else s\nlet good s = {good}
         let keeps s e = good s ==> good (step s e)\ntheorem t s e = keeps s e
         verify (fun s -> good s ==> good (step {{ s with f7 = s.f7 - 1 }} 3))"
    );
    let run = Project::new(&[("a.iml", &text)]).run("prove a.iml --json --stats --timeout 100");
    assert_eq!(run.column("verdict"), ["proved", "refuted"]);
    assert!(run.stderr.contains("t: outcomes"), "{}", run.stderr);
}
