//! Finite maps and sets: how they are shown, what is said of `=`, and how they run under OCaml.

use crate::Project;
use crate::ocaml::has_ocaml;

#[test]
fn values_are_shown_as_the_calls_that_build_them() {
    let text = "verify (fun m -> Finite_map.find 1 m <> Some true)
        verify (fun (s : int Finite_set.t) -> not (Finite_set.mem 2 s))
        verify (fun (m : (int, int) Finite_map.t) -> Finite_map.cardinal m > 0)
        eval Finite_map.(singleton 2 (-1) |> add 1 0 |> add 2 5)";
    let project = Project::new(&[("a.iml", text)]);
    let stdout = project.run("prove a.iml").stdout;
    for shown in [
        "m = Finite_map.of_list [(1, true)]",
        "s = Finite_set.of_list [2]",
        "m = Finite_map.empty",
        "= Finite_map.of_list [(2, 5); (1, 0)]",
    ] {
        assert!(stdout.contains(shown), "{shown}\n{stdout}");
    }
}

#[test]
fn a_comparison_that_sees_the_order_of_keys_is_pointed_out() {
    let warns = |text: &str| {
        let text =
            format!("type s = {{ m : (int, int) Finite_map.t }}\nlet same a b = a = b\n{text}");
        Project::new(&[("a.iml", &text)]).run("prove a.iml").stderr.contains("Finite_map.equal")
    };
    assert!(warns("let f a b = if a.m = b.m then 1 else 0"));
    assert!(warns("let f (a : s) l = List.mem a l"));
    assert!(warns("let f (a : s) b = same a b"));
    assert!(warns("theorem t (a : s) b = a = b ==> b = a"));
    assert!(warns("instance (fun (a : s) b -> a <> b)"));
    assert!(!warns("let f a b = Finite_map.equal a.m b.m || a.m = Finite_map.empty"));
    assert!(!warns(
        "theorem t a = { m = Finite_map.remove 1 (Finite_map.add 1 2 a.m) } = { m = Finite_map.remove 1 a.m }"
    ));

    let swapped = "verify Finite_set.(add 1 (singleton 2) = add 2 (singleton 1))";
    let stdout = Project::new(&[("a.iml", swapped)]).run("prove a.iml").stdout;
    assert!(stdout.contains("refuted") && stdout.contains("also compares the order"), "{stdout}");
}

#[test]
fn ocaml_and_the_logic_agree() {
    let model = r#"let m = Finite_map.(of_list [("b", 2); ("a", 1); ("b", 9)] |> add "c" 3 |> add "a" 4)
        let s = Finite_set.of_list [3; 1; 3; 2]
        let checks = Finite_map.[
          bindings m = [("b", 2); ("a", 4); ("c", 3)]; total m = 9; cardinal (remove "a" m) = 2;
          fold (fun k _ l -> k :: l) m [] = keys m; find_or ~default:0 "z" m = 0;
          values (map succ (filter (fun _ v -> v > 2) m)) = [5; 4]; count (fun _ v -> v > 2) m = 2;
          equal (update "b" (fun _ -> None) m) (of_list [("c", 3); ("a", 4)]);
          bindings (union (singleton "c" 0) m) = [("c", 0); ("b", 2); ("a", 4)];
          Finite_set.(elements (diff s (singleton 1)) = [3; 2] && sum id (inter s (of_list [2; 7])) = 2) ]
        theorem all = List.for_all id checks
        verify (fun (n : (int, int) Finite_map.t) -> Finite_map.total n <> 7)
        let () = Printf.printf "%b %s" (List.for_all id checks) (Z.to_string (Finite_map.total CX.n)) [@@program]"#;
    let project = Project::new(&[("a.iml", model)]);
    assert_eq!(project.run("prove --json a.iml").column("verdict"), ["proved", "refuted"]);
    if has_ocaml() {
        let run = project.run("run --bytecode a.iml");
        assert_eq!(run.stdout, "true 7", "{}", run.stderr);
    }
}
