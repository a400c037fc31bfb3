//! The prelude's functions compute what Imandra's documents say.

use certes_frontend::iml::Origin;

use crate::{accepted, refused, values};

/// Asserts that each line evaluates to `true`.
#[track_caller]
fn hold(claims: &str) {
    let claims: Vec<_> = claims.trim().lines().map(str::trim).collect();
    let text: String = claims.iter().map(|claim| format!("eval {claim}\n")).collect();
    for (claim, value) in claims.iter().zip(accepted(&text).values) {
        assert_eq!(value, "true", "{claim}");
    }
}

#[test]
fn only_what_is_mentioned_is_loaded() {
    let loaded = |text| {
        let reports = accepted(text).reports.into_iter().filter(|it| it.origin == Origin::Prelude);
        let mut files: Vec<_> =
            reports.map(|it| it.place.source.path().display().to_string()).collect();
        files.dedup();
        files.join(" ")
    };
    assert_eq!(loaded("type t = Int of int | List verify (Int 1 <> List)"), "<prelude>/core.iml");
    assert_eq!(
        loaded("let l = [1] @ [] let m = List.rev l"),
        "<prelude>/core.iml <prelude>/list.iml"
    );
}

#[test]
fn numbers() {
    hold(
        "(-7) / 2 = -4 && 7 / (-2) = -3 && (-7) / (-2) = 4 && (-7) mod (-2) = 1
        [min 1 2; max 1 2; abs (-3); compare 1 2; mk_nat (-1); (succ %> abs) (-3)] = [1; 2; 3; -1; 0; 2]
        Int.pow 2 10 = 1024 && Int.to_string 120 = \"120\" && Int.Euclidean_mod.emod (-7) (-2) = 1
        Real.to_int (-2.5) = -2 && Real.to_int 2.5 = 2 && Real.pow 2.0 (-2) = 0.25
        Real.(abs (-(1.0 / 4.0)) + max 1.0 2.0 * of_int 2 <= 4.25) && 0.1 +. 0.2 = 0.3
        ~+ 3 = 3 && (true : Bool.t) && Z.(add (of_nativeint 2n) minus_one) = Z.of_int 1i
        Z.of_string \"-123456789012345678901\" = -123456789012345678901 && Z.of_string \"0x1F\" = 31
        Q.of_string \"-1/4\" = -0.25 && Q.of_string \"2\" = 2. && Real.mk_of_string \"1.5e1\" = Q.of_ints 30 2
        Peano_nat.(to_int (of_int 2 + succ zero)) = 3 && Peano_nat.(of_int 2 <= of_int 2)",
    );
}

#[test]
fn a_number_is_read_only_from_a_literal_that_spells_one() {
    refused("let read s = Z.of_string s", "takes only a literal");
    refused(r#"let n = Z.of_string "1.5""#, "does not spell an integer");
    refused(r#"let n = Q.of_string "1/0""#, "does not spell a real");
    assert_eq!(values(r#"module Z = struct let of_string _ = 7 end eval Z.of_string "1""#), "7");
}

#[test]
fn lists() {
    hold(
        "1 -- 4 = [1; 2; 3] && List.nth 1 [5; 6] = Some 6 && List.nth (-1) [5] = None
        List.take 2 [1; 2; 3] = [1; 2] && List.drop (-1) [1] = [1] && List.drop 5 [1] = []
        List.mapi ( + ) [5; 5] = [5; 6] && List.split [1, 2; 3, 4] = ([1; 3], [2; 4])
        List.map2 ( - ) [3] [1] = Ok [2] && List.mapi_with ~base:2 ( + ) [5; 5] = [7; 8]
        List.map2 ( - ) [3] [] = Error \"map2: Lengths of l1 and l2 don't match\"
        List.partition (fun x -> x > 1) [3; 1; 2] = ([3; 2], [1]) && List.concat [[1]; []; [2; 3]] = [1; 2; 3]
        List.combine [1; 2] [true; false] = [1, true; 2, false] && List.combine [1; 2] [3] = [1, 3]
        List.fold_left ( - ) 0 [1; 2] = -3 && List.fold_right ( - ) [1; 2] 0 = -1
        List.assoc 1 [1, 2; 1, 3] = Some 2 && List.mem_assoc 1 [1, 2] && List.find not [true] = None
        List.filter_map id [Some 1; None] = [1] && List.monoid_product [1; 2] [3] = [1, 3; 2, 3]
        List.sort ~leq:( <= ) [3; 1; 2] = [1; 2; 3] && not (List.is_sorted ~leq:( <= ) [1; 3; 2])",
    );
}

#[test]
fn options_and_results() {
    hold(
        "Option.(map_or ~default:0 succ (Some 1) = 2 && fold ( - ) 5 (Some 1) = 4 && for_all not None)
        Option.(None <+> Some 1 = Some 1 && succ <$> Some 1 = Some 2)
        Result.(map_err succ (fail 1) = Error 2 && get_or ~default:3 (Error ()) = 3)
        Result.(let* a = Ok 1 and* b = Error 2 in Ok (a + b)) = Error 2 && Either.is_left (Left 1)",
    );
}

#[test]
fn maps_sets_and_multisets() {
    hold(
        "Map.(get 1 (of_list 0 [1, 5; 1, 6]) = 5 && get' (add' (const 7) 1 2) 3 = 7 && get_default (const 7) = 7)
        Set.(mem 2 (diff (of_list [1; 2] ++ of_list [3]) (add 1 empty)) && not (mem 1 (remove 1 full)))
        Set.(is_valid (inter full empty) && is_valid (complement empty))
        Multiset.(find 1 (remove 1 (of_list [1; 1; 2])) = 1 && find 3 (remove 3 empty) = 0)",
    );
}

#[test]
fn a_map_is_shown_as_the_calls_that_build_it() {
    let shown = values("eval Some (Map.of_list 0 [1, 5; 2, -6])");
    assert_eq!(shown, "Some (Map.add 1 5 (Map.add 2 (-6) (Map.const 0)))");
}

#[test]
fn strings() {
    hold(
        r#"String.(length ("ab" ^ "c") = 3 && concat ", " ["a"; "b"] = "a, b" && prefix "a" "ab" && suffix "b" "ab")
        String.(sub "abc" 1 2 = Some "bc" && sub "abc" 2 2 = None && contains "abc" "bc" && not (contains "abc" "ac"))
        String.(of_int (-12) = "-12" && to_int "-12" = Some (-12) && to_nat "-1" = None && not (is_int ""))
        LString.(contains {l|abc|l} {l|ac|l} && sub ({l|a|l} ^^ {l|bc|l}) 1 1 = {l|b|l})
        LString.is_printable ['!'; '~'; '\127'; '\160'; '\255'] && LString.of_string "ab" = {l|ab|l}
        not (List.exists LChar.is_printable [' '; '\n'; '\031'; '\128'; '\159'; LChar.zero])
        String.(unsafe_sub "abc" 1 5 = "bc" && unsafe_sub "abc" (-1) 2 = "" && unsafe_sub "abc" 1 (-1) = "")
        String.(unsafe_to_nat "07" = 7 && unsafe_to_nat "-7" = -1 && unsafe_to_int "-7" = -7 && unsafe_to_int "x" = 1)"#,
    );
}

#[test]
fn ordinals() {
    hold(
        "Ordinal.(of_int (-1) = zero && ~$5 << omega && omega << omega_omega && one + omega = omega)
        Ordinal.(pair ~$2 ~$3 = Cons (one, 3, Int 3) && is_valid (quad zero zero zero zero))
        Ordinal.(triple ~$0 ~$9 ~$9 << triple ~$1 ~$0 ~$0 && is_valid (triple ~$1 ~$2 ~$3))
        Ordinal.(of_list [~$4; ~$0; ~$3] = Cons (two, 4, Int 3) && of_list [zero; two] = two)
        Ordinal.(of_list [one; zero; two; one] = Cons (Int 3, 1, Cons (one, 2, one)))
        Ordinal.(shift omega ~by:one = Cons (two, 1, zero) && shift omega_omega one = Cons (omega + one, 1, zero))
        Ordinal.(simple_plus one two = ~$3 && simple_plus one omega = zero)
        Ordinal.(pair (omega + two) one = Cons (two, 1, Cons (one, 2, one)))",
    );
    assert_eq!(values("eval ~$1 << ~$2"), "true");
}
