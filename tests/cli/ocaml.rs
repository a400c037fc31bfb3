//! `certes export` and `certes run`, and the frontend against real OCaml.

use crate::random_programs::{commented, program};
use crate::{Project, Run, random_words};
use certes_frontend::iml::without_comments;
use std::process::Command;

/// Without a toolchain the tests that need one are skipped, unless `CERTES_REQUIRE_OCAML` is set.
pub fn has_ocaml() -> bool {
    let found = Command::new("ocamlfind").args(["query", "zarith"]).output();
    let found = found.is_ok_and(|output| output.status.success());
    assert!(
        found || std::env::var_os("CERTES_REQUIRE_OCAML").is_none(),
        "OCaml or Zarith is missing"
    );
    if !found {
        eprintln!("skipped: OCaml or Zarith is missing");
    }
    found
}

fn printed(files: &[(&str, &str)]) -> String {
    let run = Project::new(files).run("run --bytecode a.iml -- first");
    assert_eq!(run.code, Some(0), "{}", run.stderr);
    run.stdout
}

/// What OCaml's own lexer and parser make of a text, written out again with no comments and with
/// every operator bracketed. None if they refuse it.
fn as_ocaml_reads(text: &str) -> Option<String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.ml");
    std::fs::write(&path, text).unwrap();
    let options = ["-w", "-a", "-stop-after", "parsing", "-dsource", "-c"];
    let output = Command::new("ocamlc").args(options).arg(path).output().unwrap();
    output.status.success().then(|| String::from_utf8(output.stderr).unwrap())
}

#[test]
fn random_comments_hide_what_they_hide_from_ocaml() {
    let seen = |text: &str| [0, 1, 2].map(|number| text.contains(&format!("let seen_{number}")));
    if !has_ocaml() {
        return;
    }
    let mut hiding = 0;
    for text in (0..seeds() * 50).map(commented) {
        let Some(read) = as_ocaml_reads(&text) else { continue };
        assert_eq!(seen(&without_comments(&text)), seen(&read), "{text}");
        hiding += usize::from(seen(&read).contains(&false));
    }
    assert!(hiding > 0);
}

/// `CERTES_SEEDS` asks for more programs than the usual few.
pub fn seeds() -> u64 {
    std::env::var("CERTES_SEEDS").map_or(3, |count| count.parse().unwrap())
}

#[test]
fn random_programs_mean_the_same_to_ocaml_the_evaluator_and_the_kernel() {
    const CASES: usize = 40;
    for seed in (0..seeds()).filter(|_| has_ocaml()) {
        let model = program(seed, CASES);
        let read = as_ocaml_reads(&model).expect("OCaml parses the program");
        let prints = (0..CASES)
            .map(|case| format!("let () = print_endline (Z.to_string case_{case}) [@@program]\n"));
        let values = printed(&[("a.iml", &(read + "\n" + &prints.collect::<String>()))]);
        let values: Vec<_> = values.lines().collect();
        assert_eq!(values.len(), CASES);
        let checks = values.iter().enumerate().map(|(case, value)| {
            format!("eval case_{case}\ntheorem same_{case} = case_{case} = {value} [@@by ground_eval ()]\n")
        });
        let project = Project::new(&[("a.iml", &(model + &checks.collect::<String>()))]);
        let run = project.run("prove --no-cache a.iml");
        assert_eq!(run.code, Some(0), "seed {seed}: {}{}", run.stdout, run.stderr);
        let evaluated = run.stdout.lines().filter_map(|line| line.split_once(": int = "));
        assert_eq!(evaluated.map(|line| line.1).collect::<Vec<_>>(), values, "seed {seed}");
    }
}

/// Has the evaluator and the kernel compute the expressions, which must give these strings.
fn assert_values(expressions: &[String], values: &str, seed: u64) {
    assert_eq!(values.lines().count(), expressions.len());
    let checks = expressions.iter().zip(values.lines()).enumerate().map(|(case, (text, value))| {
        format!("eval {text};;\ntheorem same_{case} = {text} = {value:?} [@@by ground_eval ()]\n")
    });
    let run = Project::new(&[("a.iml", &checks.collect::<String>())]).run("prove --no-cache a.iml");
    assert_eq!(run.code, Some(0), "seed {seed}: {}{}", run.stdout, run.stderr);
    let evaluated = run.stdout.lines().filter_map(|line| line.split_once(": string = "));
    let evaluated: Vec<_> = evaluated.map(|line| line.1.trim_matches('"')).collect();
    assert_eq!(evaluated, values.lines().collect::<Vec<_>>(), "seed {seed}");
}

#[test]
fn random_signed_words_mean_what_they_do_in_ocamls_own_library() {
    for seed in (0..seeds()).filter(|_| has_ocaml()) {
        let expressions = random_words::expressions(seed, 52, true);
        let prints = expressions.iter().map(|text| format!("let () = print_endline ({text})\n"));
        let project = Project::new(&[("plain.ml", &prints.collect::<String>())]);
        let output =
            Command::new("ocaml").args(["-w", "-a"]).arg(project.path("plain.ml")).output();
        assert_values(&expressions, &String::from_utf8(output.unwrap().stdout).unwrap(), seed);
    }
}

#[test]
fn random_words_and_bit_operations_mean_the_same_when_exported() {
    for seed in (0..seeds()).filter(|_| has_ocaml()) {
        let expressions = random_words::expressions(seed, 74, false);
        let text = format!(
            "let cases = [{}]\nlet () = List.iter print_endline cases [@@program]",
            expressions.join(";\n")
        );
        assert_values(&expressions, &printed(&[("a.iml", &text)]), seed);
    }
}

#[test]
fn a_program_has_ocamls_own_words_and_the_models() {
    let text = r#"let high (x : int32) = Int32.shift_right_logical x 24
        let kind = function 0xFFu8 -> 1 land 3 | _ -> 0
        verify (fun x y -> Int32.succ x <> Int32.min_int || UInt64.succ y <> 0u64)
        module Long = Int64 [@@program]
        let () = Printf.printf "%ld %Ld %lx %Lu %s" (high (Int32.of_int (-1i))) (Long.of_int 2i)
          CX.x CX.y (Z.to_string (kind 255u8)) [@@program]"#;
    let own = "let () = Printf.printf \"%d %Ld\" (6i land 3i) (Int64.of_float 2.5p) [@@program]";
    if has_ocaml() {
        assert_eq!(printed(&[("a.iml", text)]), "255 2 7fffffff 18446744073709551615 1");
        assert_eq!(printed(&[("a.iml", own)]), "2 2");
        let far = "let f n = UInt8.shift_left 1u8 n\nlet () = ignore (f 8) [@@program]";
        assert!(Project::new(&[("a.iml", far)]).run("run a.iml").stderr.contains("has no value"));
    }
}

#[test]
fn a_program_uses_the_model_and_the_latest_counterexample() {
    let text = r#"[@@@import S, "shapes.iml"]
        verify (fun s -> S.area s < 9)
        let () = Printf.printf "%s %s\n" Sys.argv.(1i) (Z.to_string (S.area CX.s)) [@@program]
        instance (fun m (f : int -> bool) -> Map.get 2 m = "b" && Map.get 3 m = "" && f 4)
        #program;;
        let count = ref 0i;;
        for i = 1i to 3i do count := Stdlib.( + ) !count i done;;
        List.iter (function 0 | 1 -> print_string "low " | _ -> print_string "high ") [1; 5];;
        Printf.printf "%d %s %b" !count (Map.get 2 CX.m) (CX.f 4);;
        #logic;;"#;
    let shapes = "type size = { side : int }\ntype shape = Square of size\nlet area (Square { side }) = side * side";
    if has_ocaml() {
        assert_eq!(
            printed(&[("a.iml", text), ("shapes.iml", shapes)]),
            "first 9\nlow high 6 b true"
        );
    }
}

#[test]
fn a_lemma_about_a_local_function_does_not_stop_a_program() {
    let text =
        "let size l = let rec go n = function [] -> n | _ :: rest -> go (n + 1) rest in go 0 l
        lemma grows n l = size.go n l >= n
        let () = print_string (Z.to_string (size [1; 2])) [@@program]";
    if has_ocaml() {
        assert_eq!(printed(&[("a.iml", text)]), "2");
    }
}

#[test]
fn the_whole_prelude_runs_under_ocaml() {
    let text = r#"type t = A
        type t = B of real (* a " in prose *)
        let rate : int -> real = () [@@opaque]
        let digit = function '0' .. '9' -> true | _ -> false
        theorem unused x = x > 0 ==> rate x = rate x [@@by auto]
        let checks = [
          List.fold_right ( + ) ~base:1 (1 -- 4) = 7; B (Real.pow 0.5 2) = B 0.25; digit '4';
          String.to_int "-12" = Some (-12); Int.to_string (Z.pow 2 10) ^ "!" = "1024!";
          Set.subset (Set.of_list [2; 1]) Set.(of_list [1; 3] ++ add 2 empty);
          Multiset.find 1 (Multiset.of_list [1; 1]) = 2; LString.prefix {l|a|l} {l|ab|l};
          Ordinal.(one << omega); Peano_nat.(to_int (of_int 2 + S Z)) = 3;
          Result.is_ok (Ok 1); Either.is_left (Left 1); (false ==> List.hd [] = 1) ]
        let () = List.iter (Printf.printf "%b ") checks [@@program]"#;
    if has_ocaml() {
        assert_eq!(printed(&[("a.iml", text)]), "true ".repeat(13));
    }
}

#[test]
fn the_forms_of_imandras_toplevel_run_under_ocaml() {
    let text = r#"let () = System.use "b.iml"
        let sizes = [Z.of_string "2"; Z.of_nativeint 3n];
        verify (sizes <> [])
        let width (s : string) : int = print_string "measured "; Z.of_int (Stdlib.String.length s) [@@opaque]
        let is_null = function 0.p -> true | f -> f = 1.5p
        let checks = [List.map double sizes = [4; 6]; width "ab" = 2; is_null 1.50p; not (is_null 2.p)]
        let () = List.iter (Printf.printf "%b ") checks [@@program]"#;
    if has_ocaml() {
        let output = printed(&[("a.iml", text), ("b.iml", "let double n = 2 * n")]);
        assert_eq!(output, "measured true true true true ");
    }
}

#[test]
fn an_export_compiles_alone_and_has_no_programs() {
    let text =
        "let double x = 2 * x\nverify (fun n -> double n < 10)\nlet () = exit 3i [@@program]";
    let main = "let () = Z.print Model.(double Counterexample_1.n)";
    let project = Project::new(&[("a.iml", text), ("main.ml", main)]);
    assert_eq!(project.run("export --ocaml a.iml -o model.ml").code, Some(0));
    assert_eq!(project.run("export --ocaml a.iml -o ./a.iml").code, Some(2));
    if has_ocaml() {
        let mut compile = Command::new("ocamlfind");
        compile.args("ocamlc -package zarith -linkpkg model.ml main.ml -o main".split(' '));
        assert!(compile.current_dir(project.path("")).status().unwrap().success());
        assert_eq!(Command::new(project.path("main")).output().unwrap().stdout, b"10");
    }
}

#[test]
fn failures_say_where_and_what_to_do() {
    let project = Project::new(&[
        ("a.iml", "let x = 1\n\nlet () = print_string x [@@program]"),
        ("b.iml", "let () = Z.print (List.hd []) [@@program]"),
        ("c.iml", "let x = 1"),
    ]);
    let without: Run =
        project.command("run a.iml").env("PATH", project.path("")).output().unwrap().into();
    assert_eq!(without.code, Some(2));
    assert!(without.stderr.contains("libzarith-ocaml-dev"), "{}", without.stderr);
    assert!(project.run("run c.iml").stderr.contains("[@@program]"));
    if has_ocaml() {
        let (refused, failed) = (project.run("run a.iml"), project.run("run b.iml"));
        assert_eq!((refused.code, failed.code), (Some(2), Some(1)));
        assert!(refused.stderr.contains("\"a.iml\", line 3"), "{}", refused.stderr);
        assert!(failed.stderr.contains("List.hd [] has no value"), "{}", failed.stderr);
    }
}

#[test]
fn a_name_that_later_ocaml_reserves_is_exported_as_another() {
    let text = "(* an open {quote| in prose *)
        type 'effect t = { effect : 'effect; effect_ : int }
        let make ~effect () = { effect; effect_ = 1 }
        let effect = \"effect\"
        let () = print_string (make ~effect:effect ()).effect [@@program]";
    let exported = Project::new(&[("a.iml", text)]).run("export --ocaml a.iml").stdout;
    assert!(exported.contains("let make ~effect__ () = { effect__; effect_ = "), "{exported}");
    if has_ocaml() {
        assert_eq!(printed(&[("a.iml", text)]), "effect");
    }
}
