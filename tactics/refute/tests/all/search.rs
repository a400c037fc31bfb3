//! False claims of several kinds: each must be refuted, shrunk and certified.

use crate::model::{Loaded, load, on_large_stack};
use certes_base::{Budget, Build, Model, show};
use certes_kernel::{Op, Term, Theory, Type};
use certes_refute::{Tester, Uncertified, certify, depth_bounded, narrow, refute, shrink};

/// Enough for every claim here, many times over.
const WORK: u64 = 20_000_000;

type Engine = fn(&mut Theory, Term, &Budget) -> Option<Model>;

fn with_claim<T: Send>(text: &str, job: impl FnOnce(&mut Loaded, Term) -> T + Send) -> T {
    on_large_stack(|| {
        let mut loaded = load("test.iml", text);
        let claim = loaded.goals[0].claim;
        job(&mut loaded, claim)
    })
}

/// The certified values, then the picks that they rest on.
fn certified(loaded: &mut Loaded, claim: Term, model: &Model) -> Vec<String> {
    let found = certify(&mut loaded.theory, claim, model, &Budget::unlimited()).unwrap();
    let instance = loaded.theory.instance(claim, &found.values);
    let theory = &loaded.theory;
    assert!(theory.proves(found.theorem, !theory.literal(instance)));
    let values =
        loaded.goals[0].variables.iter().map(|each| show(theory, found.values.terms[each]));
    let names =
        theory.assumptions(found.theorem).iter().map(|&each| theory.axiom(each).name.clone());
    values.chain(names.filter(|name| name.starts_with("pick:"))).collect()
}

fn found_by(engine: Engine, text: &str) -> Vec<String> {
    with_claim(text, |loaded, claim| {
        let budget = Budget::unlimited();
        let model = budget.limited(WORK, || engine(&mut loaded.theory, claim, &budget));
        certified(loaded, claim, &model.expect("the claim is false"))
    })
}

fn test(theory: &mut Theory, claim: Term, budget: &Budget) -> Option<Model> {
    let mut tester = Tester::new();
    let witness = tester.falsify(theory, claim, 2_000, budget)?;
    let model = tester.model(theory, claim, &witness, budget)?;
    Some(shrink(theory, claim, model, budget))
}

/// The number of values and picks, with each engine.
fn lengths(text: &str) -> [usize; 2] {
    [test as Engine, narrow].map(|engine| found_by(engine, text).len())
}

#[test]
fn counterexamples_are_shrunk() {
    for engine in [test as Engine, narrow] {
        let found = found_by(engine, "verify (fun l -> List.rev l = l)");
        assert!(found == ["[0; 1]"] || found == ["[1; 0]"], "{found:?}");
        assert_eq!(found_by(engine, "verify (fun x -> x < 1000)"), ["1000"]);
        assert_eq!(
            found_by(engine, "verify (fun l n -> List.length l = n ==> n < 2)"),
            ["[0; 0]", "2"]
        );
    }
}

#[test]
fn tables_elements_and_strings_are_shrunk() {
    for engine in [test as Engine, narrow] {
        assert_eq!(found_by(engine, "verify (fun f -> f 7 < 5)"), ["fun x -> 5"]);
        assert_eq!(found_by(engine, "verify (fun s -> String.length s < 2)"), ["\"aa\""]);
        let text = "type key\nverify (fun (k : key) n -> k = k ==> n < 9)";
        assert_eq!(found_by(engine, text), ["key_0", "9"]);
    }
}

#[test]
fn testing_meets_rare_hypotheses() {
    let text = "let sorted = List.is_sorted ~leq:(<)
                verify (fun l m -> sorted l && sorted m && List.length l > 5 && List.length m > 3 ==> sorted (l @ m))";
    assert_eq!(found_by(test, text).len(), 2);
    let text = "verify (fun x y z -> z = y * y + 12345 && y = 77 * x ==> z < 20000)";
    assert_eq!(found_by(test, text), ["2", "154", "36061"]);
}

#[test]
fn functions_are_found_and_printed() {
    assert_eq!(found_by(refute, "verify (fun (f : int -> bool) -> f 0)"), ["fun x -> false"]);
    assert_eq!(
        lengths(
            "verify (fun f g (l : int list) -> List.map f (List.map g l) = List.map g (List.map f l))"
        ),
        [3, 3]
    );
    assert_eq!(lengths("verify (fun f (a : int) b -> f a b = (f b a : bool))"), [3, 3]);
}

#[test]
fn picks_are_named_and_only_those_needed_are_kept() {
    assert_eq!(found_by(refute, "verify (fun x -> x / 0 = 0)"), ["0", "pick:0 / 0 = 1"]);
    assert_eq!(found_by(refute, "verify (fun x -> List.length [x / 0] = 2)"), ["0"]);
    let text = "let rate : int -> int = () [@@opaque]\nverify (fun a b -> rate a = rate b)";
    assert_eq!(lengths(text), [4, 4]);
    assert_eq!(lengths("verify (fun (l : int list list) -> List.hd (List.tl l) = [])")[0], 2);
}

#[test]
fn elements_of_abstract_types_are_assumed_distinct() {
    let found = found_by(refute, "type key\nverify (fun (a : key) b -> [Some a] = [Some b])");
    assert_eq!(found, ["key_0", "key_1", "pick:key_0 <> key_1"]);
}

#[test]
fn equations_between_maps_are_proved_or_refuted() {
    assert_eq!(
        found_by(refute, "verify (fun (k : int) -> Set.add k Set.empty = Set.empty)"),
        ["0"]
    );
    let text = "verify (fun (a : int) b -> a <> b ==> Set.of_list [a; b] <> Set.of_list [b; a])";
    assert_eq!(found_by(refute, text).len(), 2);
    let text = "verify (fun k v (m : (int, int) Map.t) -> Map.add k v m <> m)";
    assert_eq!(found_by(refute, text).len(), 3);
}

#[test]
fn narrowing_solves_a_puzzle() {
    let text = "let rec safe q d = function
                  | [] -> true
                  | r :: rest -> q <> r && q <> r + d && q <> r - d && safe q (d + 1) rest
                let rec queens = function [] -> true | q :: rest -> 0 <= q && q < 8 && safe q 1 rest && queens rest
                verify (fun l -> not (List.length l = 8 && queens l))";
    assert_eq!(found_by(narrow, text)[0].matches(';').count(), 7);
}

#[test]
fn a_long_trace_of_a_state_machine_is_found() {
    // Four lamps in a ring, under a cursor that a press moves two places on.
    let text = "type event = Press | Turn | Reset
                let step (a, b, c, d, (presses : int)) = function
                  | Press -> (c, d, not a, b, presses + 1)
                  | Turn -> (b, c, d, a, presses)
                  | Reset -> (false, false, false, false, 0)
                let start = (false, false, false, false, 0)
                verify (fun trace -> List.fold_left step start trace <> (true, true, true, true, 14))";
    assert!(found_by(narrow, text)[0].matches(';').count() >= 14);
}

#[test]
fn the_search_ends_when_no_input_is_left() {
    let text =
        "verify (fun a (o : bool option) n -> (o = Some a ==> o <> None) && (n > 3 ==> n >= 2))";
    let model =
        with_claim(text, |loaded, claim| refute(&mut loaded.theory, claim, &Budget::unlimited()));
    assert!(model.is_none());
}

#[test]
fn a_wrong_model_is_not_certified() {
    with_claim("verify (fun x -> x + 1 > x && 4 / 2 = 2)", |loaded, claim| {
        let theory = &mut loaded.theory;
        let [four, two] = [4, 2].map(|number| theory.int(number));
        let quotient = theory.build(Op::Divide, &[four, two], Type::INT);
        let model = Model { picks: vec![(quotient, four)], ..Model::default() };
        assert_eq!(
            certify(theory, claim, &model, &Budget::unlimited()).err(),
            Some(Uncertified::Holds)
        );
    });
}

#[test]
fn a_depth_bound_excludes_exactly_the_deeper_inputs() {
    let text = "type tree = Leaf | Node of tree * int * tree
                let rec height = function Leaf -> 0 | Node (l, _, r) -> 1 + max (height l) (height r)
                verify (fun t l -> height t < 3 || List.length l < 3)";
    let is_refuted = |depth| {
        with_claim(text, |loaded, claim| {
            let bounded = depth_bounded(&mut loaded.theory, claim, depth).unwrap();
            assert!(
                show(&loaded.theory, bounded).starts_with(&format!("depth_at_most_{depth} t &&"))
            );
            refute(&mut loaded.theory, bounded, &Budget::unlimited()).is_some()
        })
    };
    assert_eq!([2, 3].map(is_refuted), [false, true]);
}
