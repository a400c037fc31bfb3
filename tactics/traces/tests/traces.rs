//! What the searches say that they have covered, and the tables of traces. Deep bugs themselves are
//! in tests/cases/traces.

#[allow(dead_code)]
#[path = "../../refute/tests/all/model.rs"]
mod model;

use certes_base::{Budget, show};
use certes_kernel::{Term, Theory};
use certes_traces::{Coverage, Searched, check_bounded, explore, tables};
use model::{load, on_large_stack};

type Search = fn(&mut Theory, Term, &Budget) -> Searched;

const WORK: u64 = 300_000;

/// What the search comes to on the first goal, for each amount of work.
fn searched(search: Search, text: &str, amounts: &[u64]) -> Vec<Searched> {
    on_large_stack(|| {
        let (mut loaded, budget) = (load("test.iml", text), Budget::unlimited());
        let claim = loaded.goals[0].claim;
        let mut run =
            |work| budget.limited(work, || search(&mut loaded.theory.fork(), claim, &budget));
        amounts.iter().map(|&work| run(work)).collect()
    })
}

#[track_caller]
fn coverage(search: Search, text: &str) -> Coverage {
    match searched(search, text, &[WORK]).remove(0) {
        Searched::GaveUp(coverage) => coverage,
        other => panic!("{other:?}"),
    }
}

/// The values that the search finds, and their tables.
fn found(search: Search, text: &str) -> (Vec<String>, Vec<String>) {
    on_large_stack(|| {
        let (mut loaded, budget) = (load("test.iml", text), Budget::unlimited());
        let (theory, claim) = (&mut loaded.theory, loaded.goals[0].claim);
        let Searched::Found(model) = budget.limited(10 * WORK, || search(theory, claim, &budget))
        else {
            panic!("nothing is found");
        };
        let values = certes_refute::certify(theory, claim, &model, &budget).unwrap().values;
        let shown =
            loaded.goals[0].variables.iter().map(|it| show(theory, values.terms[it])).collect();
        (shown, tables(theory, claim, &values))
    })
}

#[test]
fn no_search_claims_the_depth_at_which_the_bug_lies() {
    let text =
        "let step (a, b) up = if up then (a + 1, b) else if a > b then (a, b + 1) else (0, 0)
                verify (fun l -> List.fold_left step (0, 0) l <> (4, 3))";
    let amounts: Vec<_> = (0..40).map(|step| 50 + step * step * step * 8).collect();
    for search in [explore, check_bounded] {
        let (mut deepest, mut is_found) = (None, false);
        for outcome in searched(search, text, &amounts) {
            match outcome {
                Searched::GaveUp(coverage) => deepest = deepest.max(coverage.depth),
                Searched::Found(_) => is_found = true,
                _ => {}
            }
        }
        assert!(is_found && deepest.is_some_and(|depth| (3..7).contains(&depth)), "{deepest:?}");
    }
}

#[test]
fn a_finite_model_is_covered_whole_although_its_maps_are_built_in_many_ways() {
    let text = "type lamp = Red | Green
                let step m (lamp, on) = if on then Map.add lamp true (Map.const false) else Map.add lamp false m
                verify (fun l -> let m = List.fold_left step (Map.const false) l in
                                 not (Map.get Red m && Map.get Green m))";
    assert_eq!(coverage(explore, text).to_string(), "in any reachable state");
}

#[test]
fn a_sample_of_numbers_covers_no_depth() {
    let text = "let step s n = if n > 0 then s + n else s
                verify (fun l -> List.fold_left step 0 l >= 0)";
    let explored = coverage(explore, text);
    assert!(explored.depth.is_none() && explored.longest > 10);
    assert!(coverage(check_bounded, text).depth >= Some(4));
}

#[test]
fn what_the_definitions_leave_open_covers_no_depth() {
    for open in ["List.hd []", "secret ()"] {
        let text = format!(
            "let secret () = 0 [@@opaque]
             let step s up = if up && s = 2 then (if {open} = 987_654_321 then -1 else 0) else s + 1
             verify (fun l -> List.fold_left step 0 l >= 0)"
        );
        for search in [explore, check_bounded] {
            let coverage = coverage(search, &text);
            assert!(!coverage.is_complete && coverage.depth < Some(3), "{open}: {coverage}");
        }
    }
}

#[test]
fn functions_on_lists_are_no_state_machines() {
    for claim in
        ["List.rev l = l", "List.fold_left ( + ) 0 l = 0", "List.filter (fun x -> x > 0) l = l"]
    {
        let text = format!("verify (fun l -> {claim})");
        assert!(matches!(searched(explore, &text, &[WORK])[0], Searched::Inapplicable), "{claim}");
    }
}

#[test]
fn the_same_claim_gets_the_same_trace() {
    let text = "let step (seen, n) x = if List.mem x seen then ([], 0) else (x :: seen, n + 1)
                verify (fun l -> snd (List.fold_left step ([], 0) l) < 20)";
    assert_eq!(found(explore, text), found(explore, text));
}

#[test]
fn a_table_shows_what_each_event_changes() {
    let text = "type desk = { open_ : bool; seats : (int, bool) Map.t; log : int list }
                type event = Open | Book of int
                let step d = function
                  | Open -> Some { d with open_ = true }
                  | Book n when d.open_ && n = 7 + List.length d.log ->
                    Some { d with seats = Map.add n true d.seats; log = n :: d.log }
                  | Book _ -> None
                let rec run d = function
                  | [] -> Map.get 8 d.seats
                  | e :: rest -> (match step d e with None -> false | Some d -> run d rest)
                verify (fun events -> not (run { open_ = false; seats = Map.const false; log = [] } events))";
    let table = "\
`events`, step by step:
  step  event   changes
     0          open_ = false; seats = Map.const false; log = []
     1  Open    open_ = true
     2  Book 7  seats[7] = true; log = [7]
     3  Book 8  seats[8] = true; log = [8] @ ..";
    for search in [explore, check_bounded] {
        assert_eq!(found(search, text).1, [table]);
    }
}

#[test]
fn a_long_table_keeps_its_ends() {
    let text =
        "let rec holds s = function [] -> s < 100 | t :: later -> t = s + 1 ==> holds t later
                verify (fun path -> holds 0 path)";
    let table = found(check_bounded, text).1.remove(0);
    let lines: Vec<_> = table.lines().collect();
    assert_eq!(lines[1..3], ["  step  changes", "     0  state = 0"]);
    assert_eq!(lines[22..24], ["   ...  (61 steps are left out)", "    81  state = 81"]);
    assert_eq!(lines.last(), Some(&"   100  state = 100"));
}
