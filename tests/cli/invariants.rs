//! What is said of invariants: those that are found, supplied, kept and missing.

use crate::Project;

const TICKETS: &str = "
type s = { issued : int; served : int; waiting : int }
type e = Take | Serve
let step s = function
  | Take -> { s with issued = s.issued + 1; waiting = s.waiting + 1 }
  | Serve -> if s.waiting > 0 then { s with served = s.served + 1; waiting = s.waiting - 1 } else s
let run es = List.fold_left step { issued = 0; served = 0; waiting = 0 } es
";
const FAIR: &str = "theorem fair es = (run es).served <= (run es).issued";

/// No invariant in the vocabulary says that the count is a power of two.
const DOUBLING: &str = "
type s = { count : int }
let step s (grows : bool) = if grows then { count = 2 * s.count } else s
theorem never es k m =
  k > 0 ==> (List.fold_left step { count = 1 } es).count <> (2 * k + 1) * m [@@timeout 6]
";

fn output(text: &str) -> String {
    Project::new(&[("a.iml", text)]).run("prove a.iml --no-cache --timeout 60").stdout
}

#[test]
fn a_found_invariant_can_be_pasted_and_supplied() {
    let first = output(&format!("{TICKETS}{FAIR}"));
    let start = first.find("let fair_invariant").expect(&first);
    let end = first.find("(* on the goal: [@@invariant fair_invariant] *)").expect(&first);
    let definition = &first[start..end];
    let pasted = format!(
        "{TICKETS}{definition}\n{FAIR} [@@invariant fair_invariant]\n\
         verify (fun s e -> fair_invariant s ==> fair_invariant (step s e))"
    );
    let second = output(&pasted);
    assert!(second.contains("2 proved"), "{second}");
}

#[test]
fn a_supplied_invariant_is_strengthened_and_its_false_parts_dropped() {
    let hint = "[@@invariant fun s -> s.waiting >= 0 && s.served <= 1]";
    let said = output(&format!("{TICKETS}{FAIR} {hint}"));
    assert!(said.contains("fair: proved") && !said.contains("s.served <= 1"), "{said}");
}

#[test]
fn a_supplied_invariant_proves_what_the_search_does_not_and_is_kept() {
    let text = "
        type s = { count : int }
        let step s (grows : bool) = if grows then { count = 8 * s.count } else s
        let run es = List.fold_left step { count = 1 } es
        theorem first es = (run es).count <> 8 * 8 * 8 * 8 * 8 * 3
          [@@invariant fun s -> s.count mod 7 = 1]
        theorem second es = (run es).count <> 8 * 8 * 8 * 8 * 8 * 8 * 5";
    let said = output(text);
    assert!(said.contains("2 proved"), "{said}");
    assert_eq!(said.matches("s.count mod 7 = 1").count(), 2, "{said}");
}

#[test]
fn a_failure_shows_a_state_that_may_be_unreachable_and_the_event() {
    let said = output(DOUBLING);
    for part in ["never: unknown", "may be unreachable", "s = { count = ", "the event true"] {
        assert!(said.contains(part), "{part}: {said}");
    }
}

#[test]
fn an_invariant_of_the_wrong_type_is_explained() {
    let said = output(&format!("{DOUBLING} [@@invariant fun (n : int) -> n > 0]"));
    assert!(said.contains("does not fit the loop") && said.contains("(s : s)"), "{said}");
}

#[test]
fn a_false_supplied_invariant_proves_no_false_goal() {
    let goal = "theorem wrong es = (run es).served <= 2 [@@invariant fun s -> s.served <= 2]";
    assert!(output(&format!("{TICKETS}{goal}")).contains("wrong: refuted"));
}
