//! Scripts, and the goals or errors that they come to.

use crate::iml::{Driver, Origin, Place, Report, Source};
use certes_base::{Counterexample, Directive, Goal, Host, Inspect, Recursion, STACK_BYTES, show};
use certes_base::{Trigger, quantifiers};
use certes_kernel::{Definition, Op, Term, Termination, Theory};

/// Writes down what it is told, and takes termination on trust.
#[derive(Default)]
struct Recorder {
    theory: Theory,
    events: Vec<String>,
    claims: Vec<Term>,
    triggers: Vec<Trigger>,
}

impl Host for Recorder {
    fn theory(&mut self) -> &mut Theory {
        &mut self.theory
    }

    fn admit(&mut self, recursion: Recursion) -> Result<(), String> {
        let (mut definitions, mut names) = (Vec::new(), Vec::new());
        for member in recursion.functions {
            names.push(self.theory.function(member.function).name.clone());
            definitions.push(Definition {
                function: member.function,
                body: member.body,
                measure: Vec::new(),
            });
        }
        self.events.push(format!("admit {}", names.join(" ")));
        let termination = Termination::Assumed(names.concat());
        self.theory.define_functions(definitions, termination).map_err(|error| error.to_string())
    }

    fn state(&mut self, goal: Goal) {
        self.triggers.extend(goal.classes.triggers);
        self.claims.push(goal.claim);
        self.events.push(format!("{}: {}", goal.name, show(&self.theory, goal.claim)));
    }

    fn evaluate(&mut self, _: Term) {}

    fn direct(&mut self, directive: Directive) {
        if let Directive::Disable(function) = directive {
            self.events.push(format!("disable {}", self.theory.function(function).name));
        }
    }

    fn counterexample(&mut self) -> Option<(Goal, Counterexample)> {
        None
    }
}

impl Driver for Recorder {
    fn begin(&mut self, _: &Place, _: Origin) {}

    fn finish(&mut self, report: Report) {
        self.events
            .extend(report.error.map(|error| format!("{}: {}", error.place.line(), error.message)));
    }
}

fn read(script: &str) -> Vec<String> {
    let source = Source::new("test.smt2", script);
    let job = move || {
        let mut recorder = Recorder::default();
        super::read(&source, &mut recorder);
        recorder.events
    };
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(job).unwrap().join().unwrap()
}

#[track_caller]
fn assert_refused(script: &str, message: &str) {
    let events = read(script);
    assert!(events.iter().any(|event| event.contains(message)), "{events:?}");
}

const LIST: &str = "(declare-datatype list (par (a) ((nil) (cons (head a) (tail (list a))))))";

#[test]
fn operators_chain_and_associate() {
    let script = "(declare-const |x y| Int) (declare-const p Bool)
        (assert (! (< 0 |x y| (- 5 2 1)) :named a)) (assert (xor p a)) (check-sat)";
    let between = "0 < x y && x y < 5 - 2 - 1";
    assert_eq!(read(script), [format!("check-sat: not (({between}) && p <> ({between}))")]);
}

#[test]
fn integers_among_reals_become_reals() {
    let script = "(declare-const r Real) (declare-const n Int) (prove (= (+ 1 r n) (/ 1 4)))";
    assert_eq!(read(script), ["prove: 1.0 +. r +. Real.of_int n = 0.25"]);
}

#[test]
fn bound_variables_capture_nothing() {
    let script = "(declare-const x Int) (prove (let ((y x)) (forall ((x Int)) (= x y))))";
    assert_eq!(read(script), ["prove: x_1 = x"]);
}

#[test]
fn let_is_parallel_and_nests_deeply() {
    let script = "(prove (let ((x 1) (y 2)) (let ((x y) (y x)) (< x y))))";
    assert_eq!(read(script), ["prove: 2 < 1"]);
    let (open, close) = ("(let ((p (not p))) ".repeat(50_000), ")".repeat(50_000));
    assert_eq!(read(&format!("(declare-const p Bool) (prove {open} p {close})")), ["prove: p"]);
}

#[test]
fn both_spellings_of_datatypes_agree() {
    let old = "(declare-datatypes (a) ((list nil (cons (head a) (tail list)))))
        (prove (is-cons (cons 1 nil)))";
    let new = format!("{LIST} (prove ((_ is cons) (cons 1 (as nil (list Int)))))");
    assert_eq!(read(old), read(&new));
    assert!(read(old)[0].starts_with("prove: is_cons"));
}

#[test]
fn definitions_take_the_problems_variables() {
    let script = "(declare-sort U 0) (declare-datatype box ((box (unbox U))))
        (declare-fun f (U) Int) (declare-const b box)
        (define-fun-rec g ((n Int)) Int (ite (<= n 0) (f (unbox b)) (g (- n 1))))
        (prove (= (g 1) 0))";
    assert_eq!(read(script), ["admit g", "prove: g f b 1 = 0"]);
}

#[test]
fn recursive_definitions_are_split_into_groups() {
    let script =
        "(define-funs-rec ((f ((x Int)) Int) (g ((x Int)) Int) (h ((x Int)) Int) (k () Int))
        ((g (h x)) (f k) (h x) 1))";
    assert_eq!(read(script), ["admit h", "admit f g"]);
}

#[test]
fn equal_lambdas_are_one_function() {
    let source = Source::new(
        "test.smt2",
        "(prove (= (lambda ((x Int)) (lambda ((y Int)) (< x y)))
        (lambda ((a Int) (b Int)) (< a b))))",
    );
    let mut recorder = Recorder::default();
    super::read(&source, &mut recorder);
    assert_eq!(recorder.theory.reachable_functions(&recorder.claims).len(), 1);
}

#[test]
fn a_closure_holds_what_a_pattern_names() {
    let script = "(prove (forall ((l (list Int)))
        (match l ((nil true) ((cons x r) (@ (lambda ((y Int)) (< x y)) 1))))))";
    let mut recorder = Recorder::default();
    super::read(&Source::new("test.smt2", format!("{LIST} {script}")), &mut recorder);
    let theory = &recorder.theory;
    let body = theory.definition(theory.reachable_functions(&recorder.claims)[0]).unwrap().body;
    assert_eq!(show(theory, body), "x < y");
}

#[test]
fn an_ordered_sort_parameter_is_int() {
    let script = "(define-fun max (par (a) (((x a) (y a)) a)) (ite (<= x y) y x))
        (prove (par (b) (forall ((x b)) (= (max x x) x))))";
    assert_eq!(read(script), ["prove: max x x = x"]);
}

#[test]
fn an_error_that_is_passed_over_leaves_a_sort_parameter_general() {
    for script in [
        "(prove (par (T) (forall ((x T)) (! (exists ((y T)) (distinct x y)) :pattern ((+ x x))))))",
        "(assert-not (par (T) (forall ((x T)) (! (= x x) :pattern ((+ x x)))))) (check-sat)",
        "(declare-fun select ((Array Int Int) Int) Int)
         (prove (par (T) (forall ((m (Array T T)) (x T)) (distinct (select m x) x))))",
    ] {
        let mut recorder = Recorder::default();
        super::read(&Source::new("test.smt2", script.to_owned()), &mut recorder);
        let (theory, claims) = (&recorder.theory, &recorder.claims);
        assert_eq!(claims.len(), 1, "{script}");
        let is_int = |term| theory.type_of(term) == certes_kernel::Type::INT;
        assert!(!theory.subterms(claims).into_iter().any(is_int), "{script}");
    }
}

#[test]
fn lemmas_after_prove_count_for_it() {
    let script = "(prove (forall ((x Int)) (< x 1))) (assert (forall ((y Int)) (= y y)))";
    assert_eq!(read(script), ["assert:1: y = y", "prove: x < 1"]);
}

#[test]
fn popped_assertions_are_gone() {
    let script = "(declare-fun f (Int) Int) (push 2) (assert (forall ((x Int)) (= (f x) 0)))
        (assert (= (f 1) 1)) (check-sat) (pop 1) (check-sat) (pop 1) (pop 1)";
    let expected = [
        "assert:1: f x = 0",
        "check-sat: f 1 <> 1",
        "disable assert:1",
        "check-sat: false",
        "2: this pops more levels than were pushed",
    ];
    assert_eq!(read(script), expected);
}

#[test]
fn nothing_is_answered_without_a_refused_assertion() {
    let events = read("(push 1)\n(assert y)\n(check-sat)\n(pop 1)\n(check-sat)");
    assert_eq!(events[1], "3: this depends on the command at line 2, which was refused");
    assert_eq!(events[2], "check-sat: false");
}

#[test]
fn errors_name_the_feature() {
    assert_refused("(declare-const x String)", "strings");
    assert_refused("(declare-const x Float32)", "floating-point");
    assert_refused("(assert (= \"a\"\"b\" \"\"))", "strings");
    let nested = "(define-fun-rec f (par (a) (((x a)) Int)) (f (cons x nil)))";
    assert_refused(&format!("{LIST} {nested}"), "polymorphic recursion");
    assert_refused(
        &format!("{LIST} (prove (match (cons 1 nil) ((nil true))))"),
        "no case for `cons`",
    );
    assert_refused("(assert (+ 1 true))", "has sort Bool, where Int is expected");
}

#[test]
fn no_prefix_of_a_script_panics() {
    let script = format!(
        "{LIST} (define-sort S (a) (Array Int a)) ; é
        (declare-const |a| (S Real)) (assert (= (select (store a 1 2.5) 1) (head (cons 0.5 nil))))
        (check-sat)"
    );
    assert_eq!(read(&script).len(), 1);
    for (end, _) in script.char_indices() {
        assert!(read(&script[..end]).iter().all(|event| !event.starts_with("check-sat")));
    }
}

#[test]
fn a_character_that_poses_as_another_is_named() {
    assert_refused("(declare-const x\u{a0}Int)", "a non-breaking space (U+00A0)");
    assert_refused("(assert (< \u{2013}1 0))", "a typographic dash (U+2013)");
    let quoted = read("(declare-const |x\u{a0}y| Int) (declare-const α Int) (check-sat)");
    assert!(quoted.len() == 1 && quoted[0].starts_with("check-sat"), "{quoted:?}");
}

const PREDICATES: &str = "(declare-fun p (Int) Bool) (declare-fun r (Int Int) Bool)";

fn read_over_predicates(script: &str) -> Vec<String> {
    read(&format!("{PREDICATES} {script}"))
}

#[test]
fn only_the_outermost_quantifiers_of_one_kind_are_implicit() {
    let axiom = read_over_predicates("(assert (forall ((x Int)) (exists ((y Int)) (r x y))))");
    assert_eq!(axiom, ["assert:1: exists (fun y -> r x y)"]);
    let goal = read_over_predicates("(prove (exists ((x Int)) (forall ((y Int)) (r x y))))");
    assert_eq!(goal, ["prove: exists (fun x -> forall (fun y -> r x y))"]);
    let both = "(assert (and (forall ((x Int)) (p x)) (exists ((y Int)) (r y y)))) (check-sat)";
    assert_eq!(read_over_predicates(both), ["check-sat: not (forall (fun x -> p x) && r y y)"]);
}

#[test]
fn a_witness_does_not_leave_its_par() {
    let script = "(assert (par (a) (exists ((x a)) (= x x))))";
    assert_eq!(read(script), ["assert:1: exists (fun x -> x = x)"]);
}

#[test]
fn a_name_stands_for_a_formula_with_its_quantifiers() {
    let script = "(assert (not (! (exists ((x Int)) (p x)) :named some))) (prove some)";
    assert_eq!(read_over_predicates(script)[1], "prove: exists (fun x -> p x)");
}

#[test]
fn an_axiom_is_never_about_every_sort_in_place_of_one() {
    let script = "(declare-sort U 0)
        (define-fun f () Bool (! (forall ((x U) (y U)) (= x y)) :named single))
        (assert (forall ((n Int)) single))";
    assert_refused(script, "`:named` gave inside a definition");
}

#[test]
fn patterns_are_passed_on_unless_they_are_of_no_use() {
    let script = "(assert (forall ((x Int) (y Int)) (! (r x y)
        :pattern ((p x) (p y)) :pattern (r y x) :pattern () :pattern ((q x)) :pattern (x))))
        (prove (exists ((x Int)) (! (p x) :pattern ((r x 0)))))";
    let mut recorder = Recorder::default();
    super::read(&Source::new("test.smt2", format!("{PREDICATES} {script}")), &mut recorder);
    let theory = &recorder.theory;
    let shown = |triggers: &[Trigger]| -> Vec<Vec<String>> {
        triggers.iter().map(|it| it.iter().map(|&term| show(theory, term)).collect()).collect()
    };
    assert_eq!(shown(&recorder.triggers), [vec!["p x", "p y"], vec!["r y x"]]);
    let (_, predicate) = quantifiers::view(theory, recorder.claims[1]).unwrap();
    let Op::Call(lambda) = theory.op(predicate) else { panic!("the predicate is a closure") };
    let (inner, body) = quantifiers::patterns(theory, theory.definition(lambda).unwrap().body);
    assert_eq!((shown(&inner), show(theory, body)), (vec![vec!["r x 0".into()]], "p x".into()));
}

#[test]
fn an_overloaded_name_needs_one_meaning_that_fits() {
    let twice = "(declare-fun f (Int) Int) (declare-fun f (Int) Bool)";
    assert_eq!(read(&format!("{twice} (prove (f (f 1)))")), ["prove: f_1 (f 1)"]);
    assert_refused(&format!("{twice} (prove (= (f 1) (f 2)))"), "several declarations of `f`");
    assert_refused(&format!("{twice} (prove (f true))"), "no declaration of `f`");
    let (open, close) = ("(g ".repeat(200), ")".repeat(200));
    let deep =
        format!("(declare-fun g (Int) Int) (declare-fun g (Bool) Bool) (prove {open}true{close})");
    assert!(read(&deep)[0].starts_with("prove: g_1 (g_1"));
}

#[test]
fn a_scripts_own_list_wins_over_z3s() {
    let own = "(declare-datatype List (par (T) ((empty) (more (rest (List T))))))";
    assert_refused(&format!("{own} (declare-const l (List Int)) (prove (= l nil))"), "`nil`");
    assert_refused(&own.replace("(rest (List T))", "(rest (List T)) (x Nope)"), "`Nope`");
}
