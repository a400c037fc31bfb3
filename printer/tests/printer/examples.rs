//! How particular terms look.

use crate::reader::{Reader, with_model};
use certes_base::{Build, Inspect};
use certes_kernel::{Op, Term, Type};
use certes_printer::{Printer, implication, show, show_value, tidy};

const SHOP: &str = "
type item = { price : int; count : int; name : string }
type event = Buy of { item : item; paid : int } | Refund of int * bool | Close
type till = { cash : int; sold : item list; is_open : bool }
let fresh = { cash = 0; sold = []; is_open = true }
let worth items = List.fold_left (fun sum item -> sum + item.price * item.count) 0 items
let step till = function
  | Buy { item; paid } -> { till with cash = till.cash + paid; sold = item :: till.sold }
  | Refund (amount, _) -> { till with cash = till.cash - amount }
  | Close -> { till with is_open = false }
let run events = List.fold_left step fresh events
";

/// Asserts that the last definition of `text` is printed as it is written.
#[track_caller]
fn is_printed_as_written(reader: &mut Reader, name: &str, text: &str) {
    reader.read(text);
    let function = reader.function(name);
    assert_eq!(Printer::new(reader.theory()).width(80).definition(function), text.trim());
}

#[test]
fn words_and_bit_operations_come_back_as_they_were_written() {
    with_model("", |reader| {
        let mix = "
let mix (a : int32) (b : uint8) : int64 =
  if a = -1l || b = 255u8 then Int64.of_int32 (Int32.shift_left a 3)
  else Int64.add (UInt8.to_int64 b) (-7L)";
        is_printed_as_written(reader, "mix", mix);
        let pack = "
let pack (l : int list) (n : int) : int =
  List.fold_left ( lxor ) n l land 255 lor n lsl 8";
        is_printed_as_written(reader, "pack", pack);
        let claim =
            reader.claim("verify (fun a -> Int32.Total.shift_left a 3l = Int32.Total.div a 0l)");
        assert_eq!(show(reader.theory(), claim), "Int32.shift_left a 3 = Int32.Total.div a 0l");
    });
}

/// A checkpoint can be pasted into a file only if each name in it means that very function.
#[test]
fn the_names_of_word_operations_are_the_preludes() {
    use certes_base::words::{self, Operation::*, Word};
    with_model("", |reader| {
        for word in Word::IN_IML {
            let plain = [
                Not,
                And,
                Or,
                Xor,
                Negate,
                Add,
                Subtract,
                Multiply,
                Divide,
                Remainder,
                SignedDivide,
                SignedRemainder,
                ShiftLeft,
                ShiftRight,
                SignedShiftRight,
                Less,
                SignedLess,
                ToNatural,
                ToSigned,
                OfInteger,
            ];
            let others = Word::IN_IML.into_iter().filter(|&to| to != word);
            let conversions = others.map(|to| words::Operation::conversion(word, to));
            for operation in plain.into_iter().chain(conversions) {
                let Some(name) = operation.iml_name(word) else { continue };
                let claim = reader.claim(&format!("verify (fun f -> f = {name})"));
                let function = words::function(reader.theory(), word, operation);
                let closure = reader.theory().args(claim)[1];
                assert_eq!(reader.theory().op(closure), Op::Call(function), "{name}");
            }
        }
    });
}

#[test]
fn definitions_come_back_as_they_were_written() {
    with_model(SHOP, |reader| {
        let step = r#"
let pay (till : till) (event : event) : till =
  match event with
  | Buy { item; paid } ->
      { till with cash = till.cash + paid; sold = item :: till.sold }
  | Refund (n, _) -> { till with cash = till.cash - n }
  | Close -> till"#;
        is_printed_as_written(reader, "pay", step);
        let sorted = "
let rec sorted (l : int list) : bool =
  match l with n :: (n' :: _ as rest) -> n <= n' && sorted rest | _ -> true";
        is_printed_as_written(reader, "sorted", sorted);
        let named = r#"
let named (items : item list) (name : string) : bool =
  List.exists (fun item -> item.name = name || item.name = "HAT\"") items"#;
        is_printed_as_written(reader, "named", named);
        let crossed = "
let crossed (a : int list) (b : int list) : bool =
  match a, b with n :: _, n' :: _ -> n < n' | _ -> false";
        is_printed_as_written(reader, "crossed", crossed);
    });
}

#[test]
fn types_come_back_as_they_were_written() {
    let text = "type 'a tree = Leaf | Node of 'a tree * ('a * int) | Tagged of { tag : int -> 'a }";
    with_model(text, |reader| {
        let datatype = reader.theory().datatypes().last().unwrap();
        assert_eq!(Printer::new(reader.theory()).datatype(datatype), text);
    });
}

#[test]
fn a_large_shared_part_gets_a_name() {
    with_model(SHOP, |reader| {
        let till = "(step (step (run events) Close) Close)";
        let claim = reader.claim(&format!("lemma l events = {till}.cash = worth {till}.sold"));
        let expected =
            "let till = step (step (run events) Close) Close in till.cash = worth till.sold";
        assert_eq!(show(reader.theory(), claim), expected);
    });
}

#[test]
fn doubling_a_term_again_and_again_keeps_its_text_short() {
    with_model("", |reader| {
        let theory = reader.theory();
        let mut term = theory.var("x", Type::INT);
        for _ in 0..200 {
            term = theory.arithmetic_term(Op::Multiply, &[term, term]);
        }
        assert!(show(theory, term).len() < 10_000);
        let cut = show_value(theory, term);
        assert!(cut.len() < 2 << 20 && cut.ends_with("..."));
    });
}

#[test]
fn names_are_folded_back_and_sums_lose_their_negative_parts() {
    with_model(SHOP, |reader| {
        let goal = reader.claim("lemma l events = worth (run events).sold >= 0");
        let unfolded = reader.claim(
            "lemma l events n =
               let till = List.fold_left step { cash = 0; sold = []; is_open = true } events in
               not (List.fold_left (fun a b -> a + b.price * b.count) 0 till.sold <= -1)
               && abs (-1 + n + -2 * till.cash) + 1 <= n",
        );
        let tidied = tidy(reader.theory(), unfolded, &[goal]);
        let expected = "worth (run events).sold >= 0 && abs (n - 2 * (run events).cash - 1) < n";
        assert_eq!(show(reader.theory(), tidied), expected);
        let implication = reader.claim("lemma l n = n > 2 ==> not (n <= 1)");
        let tidied = tidy(reader.theory(), implication, &[]);
        assert_eq!(show(reader.theory(), tidied), "n > 2 ==> n > 1");
    });
}

/// `is_Refund event`, and `Refund.0 event > 0`, for the event that `text` has first.
fn refund(reader: &mut Reader, text: &str) -> [Term; 2] {
    let claim = reader.claim(text);
    let theory = reader.theory();
    let event = theory.args(claim)[0];
    let constructor = theory.constructors(theory.type_of(event))[1];
    let (amount, zero) = (theory.select(constructor, 0, event), theory.int(0));
    [theory.test(constructor, event), theory.less(zero, amount)]
}

#[test]
fn tests_and_fields_become_patterns() {
    with_model(SHOP, |reader| {
        let [test, positive] = refund(reader, "lemma l e = e = Close");
        let theory = reader.theory();
        let both = theory.and(&[test, positive]);
        let both = tidy(theory, both, &[]);
        assert_eq!(show(theory, both), "match e with Refund (n, _) -> n > 0 | _ -> false");
        let [other, second] = ["b", "c"].map(|name| theory.var(name, Type::BOOL));
        let premise = theory.and(&[other, test, second]);
        let claim = theory.implies(premise, positive);
        let claim = tidy(theory, claim, &[]);
        assert_eq!(
            show(theory, claim),
            "match e with Refund (n, _) -> b && c ==> n > 0 | _ -> true"
        );
        let unguarded = "(match e with Refund (n, _) -> n | _ -> List.hd []) > 0";
        assert_eq!(show(theory, positive), unguarded);

        let [test, positive] = refund(reader, "lemma l events = List.hd events = Close");
        let theory = reader.theory();
        let claim = implication(theory, &[!theory.literal(test), theory.literal(positive)]);
        assert_eq!(show(theory, claim), "List.hd events = Refund (n, b) ==> n > 0");
    });
}

#[test]
fn a_lemma_says_no_more_than_its_term() {
    with_model("module Unit = struct let same a b = a = b end", |reader| {
        let claim = reader.claim("lemma l (a : unit) b n = Unit.same a b || n > 0");
        let printer = Printer::new(reader.theory());
        let expected = "lemma same (a : unit) (b : unit) n = Unit.same a b || n > 0 [@@rw]";
        assert_eq!(printer.lemma("same", claim, "[@@rw]"), expected);
        assert_eq!(printer.beside("Unit.goal").term(claim), "same a b || n > 0");
    });
}

#[test]
fn hypotheses_and_conjuncts_get_a_line_each() {
    with_model(SHOP, |reader| {
        let claim = reader.claim("lemma l s = s.is_open && s.cash > 0 ==> s.sold <> []");
        let theory = reader.theory();
        assert_eq!(Printer::new(theory).claim(claim), "s.is_open\n&& s.cash > 0\n==> s.sold <> []");
        let both = theory.args(theory.args(claim)[0])[0];
        let binding = Printer::new(theory).binding("inv", &theory.variables(&[both]), both);
        assert_eq!(binding, "let inv s =\n  s.is_open\n  && s.cash > 0");
    });
}

#[test]
fn no_variable_hides_a_function_or_another_variable() {
    with_model(SHOP, |reader| {
        let claim = reader.claim("lemma l items = worth items = 0");
        let theory = reader.theory();
        let [hiding, keyword] = ["worth", "in\u{1b}"].map(|name| theory.var(name, Type::BOOL));
        let all = theory.and(&[claim, hiding, keyword]);
        assert_eq!(show(theory, all), "worth items = 0 && worth' && in_");
    });
}
