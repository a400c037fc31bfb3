//! The kernel terms and definitions that phrases become.

use certes_base::{MeasureHint, show};
use certes_kernel::Op;

use crate::{accepted, claims, refused, values, warnings};

/// Each recursive group, as `name = body` for each member.
fn groups(text: &str) -> Vec<Vec<String>> {
    let recorder = accepted(text);
    let theory = &recorder.theory;
    let member = |it: &certes_base::RecursiveFunction| {
        format!("{} = {}", theory.function(it.function).name, show(theory, it.body))
    };
    recorder.recursions.iter().map(|group| group.functions.iter().map(member).collect()).collect()
}

#[test]
fn a_match_tests_each_part_once() {
    let text = "type t = A | B | C
verify (fun a b -> match a, b with A, None -> true | (A | B), Some x -> x | _ -> false)
verify (fun a -> match a with A | C -> true | B -> false)";
    let first = "if is_A a then if is_None b then true else Some.0 b \
                 else if is_B a then if is_Some b then Some.0 b else false else false";
    let actual = claims(text);
    assert_eq!(actual[0].replace(['(', ')'], ""), first);
    assert_eq!(actual[1], "if is_A a || is_C a then true else false");
}

#[test]
fn equal_lambdas_are_one_function_whatever_their_names_and_types() {
    let text = "verify (fun a l -> List.exists (fun x -> x <> a) l)
                verify (fun m -> let b = 1 in List.exists (fun y -> y <> b) m)
                verify (fun a l -> List.exists (fun x -> a <> x) l)";
    let recorder = accepted(text);
    let lambda =
        |goal: usize| recorder.theory.op(recorder.theory.args(recorder.goals[goal].claim)[0]);
    assert!(matches!(lambda(0), Op::Call(_)));
    assert_eq!(lambda(0), lambda(1));
    assert_ne!(lambda(0), lambda(2));
}

#[test]
fn captured_variables_of_one_name_stay_apart() {
    let text = "let f x = let g y = x + y in let x = 10 * x in List.map (fun x' -> g x' + x) [100]
eval f 1";
    assert_eq!(values(text), "[111]");
}

#[test]
fn recursion_through_a_recursive_function_copies_it_into_the_group() {
    let text = "type t = T of t list
let rec depth d (T kids) = List.for_all (fun kid -> depth (d + 1) kid) kids";
    let copy = "depth.for_all = if l = [] then true \
                else depth (d + 1) (List.hd l) && depth.for_all d (List.tl l)";
    assert_eq!(groups(text), [["depth = depth.for_all d (T.0 x)", copy]]);
}

#[test]
fn recursion_through_a_plain_function_inlines_it() {
    let text = "let bind x f = match x with None -> None | Some x -> f x
let rec last l = match l with [] -> None | x :: rest -> bind x (fun _ -> last rest)";
    let body =
        "last = if l = [] then None else if is_None (List.hd l) then None else last (List.tl l)";
    assert_eq!(groups(text), [[body]]);
}

#[test]
fn recursion_through_nested_and_local_functions_computes() {
    let text = "type t = T of int * t list list
let rec sum (T (n, kids)) =
  let rec each = function [] -> 0 | row :: rest -> List.fold_left (fun a k -> a + sum k) 0 row + each rest in
  n + each kids
let rec adder n = if n <= 0 then fun x -> x else fun x -> 1 + adder (n - 1) x
eval (sum (T (1, [[T (2, []); T (3, [[T (4, [])]])]; []])), adder 3 4)";
    assert_eq!(values(text), "(10, 7)");
}

#[test]
fn a_recursive_function_cannot_escape() {
    let opaque = "let g : (int -> int) -> int = () [@@opaque] let rec f n = n + g f";
    refused(opaque, "`f` is passed on");
    refused("let rec f n = match List.rev [f] with [] -> n | _ -> 0", "`f` is passed on");
    refused("let rec x = 1 :: x", "only a function can be recursive");
    let growing = "let rec go f n = if n = 0 then f 0 else go (fun x -> f (x + 1)) (n - 1)
                   let rec f n = go f n";
    refused(growing, "`f` is passed on");
}

#[test]
fn functions_that_do_not_call_each_other_are_admitted_apart() {
    let text = "let rec a n = b n + c n and b n = if n > 0 then b (n - 1) else 0 and c n = c n";
    let names = |group: &Vec<String>| group.iter().map(|it| &it[..1]).collect::<String>();
    assert_eq!(groups(text).iter().map(names).collect::<Vec<_>>(), ["b", "c"]);
}

#[test]
fn measures_are_over_the_kernels_parameters() {
    let text = "let rec f a b = f b a [@@adm b, 0n]
let g k = let rec go n = if n < k then go (n + 1) else n [@@measure Ordinal.of_int (k - n)] in go 0
let h k = let rec go m n = go m (n - k) [@@adm n] in go";
    let recorder = accepted(text);
    let measure = |group: usize| match &recorder.recursions[group].functions[0].measure {
        MeasureHint::Term(term) => show(&recorder.theory, *term),
        other => format!("{other:?}"),
    };
    assert_eq!(
        [0, 1, 2].map(measure),
        ["Parameters([1, 0])", "Ordinal.of_int (k - n)", "Parameters([2])"]
    );
    refused("let rec f a = f a [@@adm b]", "not a parameter");
    refused("let rec f a = f a [@@measure true]", "a measure is an ordinal");
}

#[test]
fn a_measure_that_calls_its_function_is_set_aside() {
    let recorder = accepted(
        "let rec f n = if n > 9 then n else f (n + 1) [@@measure Ordinal.of_int (f n - n)]",
    );
    assert!(matches!(recorder.recursions[0].functions[0].measure, MeasureHint::Infer));
    assert!(warnings(&recorder)[0].contains("another is sought"));
}

#[test]
fn a_type_that_nothing_determines_is_int() {
    assert_eq!(
        values("let n x = x + List.length [] let e = [] ;; (n 1, 1 :: e, true :: e)"),
        "(1, [1], [true])"
    );
}

#[test]
fn both_dialects_give_the_same_term() {
    let text = "verify (fun l -> List.fold_right max l 0 = List.fold_right max ~base:0 l)
verify (fun l -> Map.of_list 0 l = Map.of_list ~default:0 l)
verify (fun r -> Result.fold succ pred r = Result.fold ~error:pred ~ok:succ r)
verify (fun a b -> Option.or_ a b = Option.or_ ~else_:b a)
verify (fun a b -> String.contains a b = String.contains a ~sub:b)";
    let recorder = accepted(text);
    for goal in &recorder.goals {
        let sides = recorder.theory.args(goal.claim);
        assert_eq!(sides[0], sides[1]);
    }
}

#[test]
fn a_tuple_parameter_of_a_theorem_is_its_components() {
    let text = "theorem swap (a, b) () = a + b = b + a verify (fun p -> swap p ())";
    assert_eq!(claims(text), ["a + b = b + a", "swap (fst p) (snd p)"]);
}
