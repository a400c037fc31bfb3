//! The print-out cannot mislead.

use crate::assembler::assemble;
use crate::generator::{World, for_seeds};
use crate::reader::Reader;
use certes_certs::{Accepted, Checked, Finding, Limits, Verdict, check, statement};
use certes_checker::{Printout, Subject};
use certes_kernel::*;

fn printed(proof: &str) -> String {
    let checked = check(&assemble(proof), &Limits::default()).unwrap();
    Printout::new(&checked).items.into_values().map(|item| item.text + "\n").collect()
}

/// Each term `t` is printed as the claim `t = t`, after some variables have taken hostile names.
#[test]
fn every_term_reads_back_as_itself() {
    fn property(seed: u64) {
        let mut world = World::new(seed, 150);
        let mut renaming = Bindings::new();
        let mut variables = world.terms.clone();
        variables.retain(|&term| matches!(world.theory.op(term), Op::Variable(_)));
        for name in ["false", "length", "\u{445}", "x y", "Dot", "1", "$1", "x\")", "if", ""] {
            let variable = *world.random.choice(&variables).unwrap();
            let ty = world.theory.type_of(variable);
            renaming.insert(variable, world.theory.variable(name, ty).unwrap());
        }
        let World { mut theory, terms, types, .. } = world;
        let terms = theory.substitute_all(&terms, &renaming.into()).unwrap();
        let results = terms.into_iter().map(|term| {
            let claim = theory.term(Op::Equal, &[term, term], Type::BOOL).unwrap();
            let clause = vec![theory.literal(claim)];
            let theorem = theory.infer(Rule::Equality { clause, congruences: Vec::new() }).unwrap();
            let (name, values) = ("same".into(), Substitution::default());
            let finding = Finding { name, verdict: Verdict::Proved, claim, values, theorem };
            Accepted { finding, statement: statement(&theory, claim), values: Vec::new() }
        });
        let (results, (assumptions, attachments, steps)) = (results.collect(), Default::default());
        let mut checked = Checked { theory, results, assumptions, attachments, steps };
        let Printout { items, names } = Printout::new(&checked);
        for (position, result) in checked.results.iter().enumerate() {
            let text = &items[&Subject::Result(position)].text;
            let read = Reader::claim(&mut checked.theory, &names, &types, text);
            assert_eq!(read, result.finding.claim, "{text}");
        }
    }
    for_seeds(40, property as fn(u64));
}

#[test]
fn definitions_assumptions_and_values_are_shown() {
    let text = printed(
        "(datatype list 1 [] (:: 'a (list 'a))) (declare-type key 0)
         (var (list 'a) l) (var key k) (declare rank (k) int) (declare length (l) int)
         (define (assumed definition:length) (length (if (::? l) (+ 1 (length (::.1 l))) 0)))
         (let short (< (length l) 1))
         (let one (:: k (: [] (list key))))
         (refuted short short ('a key) (l one) (resolve ((~ (< (length one) 1)))
           (compute (< (length one) 1)) (connective (= (< (length one) 1) false) 0)))",
    );
    let (text, _hash) = text.split_once("[@@statement").unwrap();
    assert_eq!(
        text,
        r#"type 'a list =
  | []
  | (::) of { head : 'a; tail : 'a list }
type key [@@opaque]
let rec length (l : 'a list) : int =
  if l is (::) then 1 + length l.tail else 0
[@@conditional]
assume "definition:length" (l : 'a list) =
  length l = (if l is (::) then 1 + length l.tail else 0)
refuted short (l : 'a list) (k : key) =
  length l < 1
at 'a = key
at l = k :: ([] : key list)
"#
    );
}

#[test]
fn variables_that_an_instance_makes_one_are_shown_to_be_equal() {
    let text = printed(
        r"(var 'a x) (var int x~2) (declare weight (x) int)
          (found alike (= (weight x) (weight x~2)) ('a int)
            (equality ((= (weight x~2) (weight x~2)))))",
    );
    assert!(text.contains("weight x = weight x#2\nat 'a = int\nat x = x#2\n"), "{text}");
}

#[test]
fn only_literal_bits_print_as_a_character() {
    let text = printed(
        "(datatype char 0 (LChar.Char bool bool bool bool bool bool bool bool)) (var bool p)
         (let a (LChar.Char false true true false false false false true))
         (let newline (LChar.Char false false false false true false true false))
         (let claim (or (= a newline) (= a (LChar.Char p p p p p p p true)) true))
         (proved characters claim (resolve (claim) (connective claim 2)))",
    );
    assert!(
        text.contains(r"'a' = '\010' || 'a' = LChar.Char (p, p, p, p, p, p, p, true)"),
        "{text}"
    );
}

#[test]
fn shadowed_and_disguised_names_stand_out() {
    let text = printed(
        r"(var bool false~2 \0445\ \1b\[2J) (declare c () bool) (declare c~2 () bool)
          (var bool c~3) (var int c~4) (function =~2 () bool true)
          (let claim (or false~2 \0445\ \1b\[2J c c~2 c~3 (< c~4 0) =~2 true))
          (proved \a\proved claim (resolve (claim) (connective claim 8)))",
    );
    let claim =
        r#""false" || "\u0445" || "\u001b[2J" || c || c#2 || c#3 || c#4 < 0 || "=" || true"#;
    assert!(text.contains(claim) && text.contains(r#"proved "\u000aproved" ("#), "{text}");
    assert!(text.chars().all(|character| character == '\n' || (' '..='~').contains(&character)));
}

#[test]
fn a_reader_of_ocaml_is_not_misled() {
    let text = printed(
        "(datatype list 1 [] (:: 'a (list 'a))) (var (list int) l m) (declare @ (l m) (list int))
         (var bool or~2 q) (declare p (or~2 q) bool)
         (let claim (or (= (:: 1 (@ l m)) (@ (:: 1 l) m)) (p or~2 q) true))
         (proved claim claim (resolve (claim) (connective claim 2)))",
    );
    assert!(text.contains(r#"1 :: (l @ m) = 1 :: l @ m || p "or" q || true"#), "{text}");
}

#[test]
fn no_name_is_long_enough_to_wrap_into_a_line_of_its_own() {
    let (padded, escaped) = (r"\20\".repeat(500), r"\1f600\".repeat(80));
    let text = printed(&format!(
        "(function {escaped} () bool true) (proved {padded}x {escaped} (assume {padded} {escaped}))"
    ));
    assert!(text.lines().all(|line| line.len() <= 100), "{text}");
}

#[test]
fn shared_terms_types_and_long_names_print_in_linear_size() {
    let (name, doubled) = ("n".repeat(100_000), "(let t (+ t t))".repeat(500));
    let text = printed(&format!(
        "(alias big int) {} (var big f) (var int {name}) (let t {name}) {doubled}
         (let claim (or (= t t) (= f f) true))
         (proved big claim (resolve (claim) (connective claim 2)))",
        "(alias big (-> big big))".repeat(12)
    ));
    assert!(text.len() < 15_000, "{}", text.len());
}

#[test]
fn deep_terms_print_on_a_small_stack() {
    let nested = "(let t (not t))".repeat(50_000);
    let proof = format!("(let t true) {nested} (proved deep t (resolve (t)))");
    let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(move || printed(&proof));
    assert_eq!(thread.unwrap().join().unwrap().matches("not").count(), 50_000);
}
