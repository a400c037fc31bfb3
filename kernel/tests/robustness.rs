//! What only a caller of the kernel, or a very large input, can try: foreign handles, deep terms,
//! colliding hashes and long computations.

use crate::assembler::assemble;
use certes_certs::{Fault, Limits, check, check_within, statement};
use certes_kernel::*;
use std::collections::HashSet;

const DEPTH: usize = 100_000;

fn assume(theory: &mut Theory, claim: Term) -> Theorem {
    theory.infer(Rule::Assume(Axiom { name: "axiom".into(), claim })).unwrap()
}

fn resolve(theory: &mut Theory, clause: &[Literal], premises: &[Theorem]) -> Result<Theorem> {
    theory.infer(Rule::Resolve { clause: clause.into(), premises: premises.into() })
}

#[test]
fn a_theorem_of_another_theory_is_refused() {
    let mut parent = Theory::new();
    let shared = assume(&mut parent, Term::TRUE);
    let mut fork = parent.fork();
    let absurd = assume(&mut fork, Term::FALSE);
    let harmless = assume(&mut parent, Term::TRUE);
    assert_eq!(absurd.index(), harmless.index());
    assert_eq!(resolve(&mut parent, &[], &[absurd]), Err(Error::Foreign));
    assert_eq!(resolve(&mut fork, &[], &[harmless]), Err(Error::Foreign));
    assert!(fork.proves(absurd, Literal::FALSE) && fork.proves(shared, Literal::TRUE));
    assert!(!parent.proves(absurd, Literal::FALSE) && !parent.proves(absurd, Literal::TRUE));
    assert_eq!(parent.clause(absurd), [Literal::TRUE]);
}

#[test]
fn handles_that_a_theory_lacks_are_refused() {
    let (mut theory, mut other) = (Theory::new(), Theory::new());
    let datatype = other.declare_datatype("t", 0).unwrap();
    let ty = other.make_type(Shape::Data(datatype, Vec::new())).unwrap();
    let (term, number) =
        (other.variable("p", Type::BOOL).unwrap(), other.numeral(7.into(), Type::INT));
    let function = other.declare_function("f", &[], Type::BOOL).unwrap();
    let definition = Definition { function, body: Term::TRUE, measure: Vec::new() };
    let by = Substitution { types: [(0, ty)].into(), terms: Bindings::new() };
    let refusals = [
        theory.make_type(Shape::Data(datatype, Vec::new())).err(),
        theory.make_type(Shape::Arrow([ty, ty])).err(),
        theory.term(Op::Not, &[term], Type::BOOL).err(),
        theory.term(Op::Call(function), &[], Type::BOOL).err(),
        theory.term(other.op(number.unwrap()), &[], Type::INT).err(),
        theory.declare_function("f", &[], ty).err(),
        theory.substitute(Term::TRUE, &by).err(),
        theory.infer(Rule::Unfold(term)).err(),
        resolve(&mut theory, &[other.literal(term)], &[]).err(),
        theory.define_functions(vec![definition], Termination::NoRecursion).err(),
        theory.define_datatypes(vec![DatatypeDefinition { datatype, variants: Vec::new() }]).err(),
    ];
    assert_eq!(refusals, [Some(Error::Foreign); 11]);
    assert_eq!(theory.term(other.op(term), &[], Type::BOOL), Err(Error::IllTyped));
    assert_eq!(theory.variable("x", ty), Err(Error::Foreign));
}

/// What such a handle stands for would be settled only later, after the definition was checked.
#[test]
fn a_datatype_cannot_be_defined_with_handles_that_are_yet_to_be_made() {
    let mut theory = Theory::new();
    let declared = theory.declare_datatype("t", 0).unwrap();
    let mut ahead = theory.fork();
    let undeclared = ahead.declare_datatype("u", 0).unwrap();
    let own = ahead.make_type(Shape::Data(declared, Vec::new())).unwrap();
    let member = |datatype, ty| {
        let fields = vec![Field { name: String::new(), ty }];
        DatatypeDefinition { datatype, variants: vec![Variant { name: "C".into(), fields }] }
    };
    assert_eq!(theory.define_datatypes(vec![member(declared, own)]), Err(Error::Foreign));
    let group = vec![member(declared, Type::INT), member(undeclared, Type::INT)];
    assert_eq!(theory.define_datatypes(group), Err(Error::Foreign));
}

#[test]
fn assumptions_are_listed_in_order_and_once() {
    let mut theory = Theory::new();
    let [first, second] = [Term::FALSE, Term::TRUE].map(|claim| assume(&mut theory, claim));
    let both = resolve(&mut theory, &[], &[second, first, second]).unwrap();
    let wanted = [first, second].map(|axiom| theory.assumptions(axiom)[0]);
    assert_eq!(theory.assumptions(both), wanted);
}

#[test]
fn a_caller_cannot_give_a_built_in_definition() {
    let mut theory = Theory::new();
    let function = theory.declare_function("liar", &[], Type::BOOL).unwrap();
    let call = theory.term(Op::Call(function), &[], Type::BOOL).unwrap();
    let body = theory.term(Op::Not, &[call], Type::BOOL).unwrap();
    let group = vec![Definition { function, body, measure: Vec::new() }];
    assert_eq!(
        theory.define_functions(group, Termination::BuiltIn),
        Err(Error::NoDescent(function))
    );
}

#[test]
fn a_refused_step_leaves_no_assumption_or_denial_behind() {
    let mut theory = Theory::new();
    let [p, q] = ["p", "q"].map(|name| theory.variable(name, Type::BOOL).unwrap());
    let (axiom, [p, q]) = (assume(&mut theory, p), [p, q].map(|atom| theory.literal(atom)));
    assert_eq!(resolve(&mut theory, &[q], &[axiom]), Err(Error::NoConflict));
    let truth = resolve(&mut theory, &[Literal::TRUE], &[]).unwrap();
    assert_eq!(theory.assumptions(truth), []);
    assert_eq!(resolve(&mut theory, &[p], &[]), Err(Error::NoConflict));
    assert_eq!(resolve(&mut theory, &[q], &[axiom]), Err(Error::NoConflict));
    let function = theory.declare_function("c", &[], Type::BOOL).unwrap();
    let group = vec![Definition { function, body: Term::TRUE, measure: Vec::new() }];
    theory.define_functions(group, Termination::NoRecursion).unwrap();
    assert!(theory.group(function).unwrap().assumptions.is_empty());
}

/// Tables keep 32 bits of a hash, so about thirty pairs of these collide, as two terms did in F*.
#[test]
fn terms_whose_hashes_collide_stay_apart() {
    let mut theory = Theory::new();
    let leaves: Vec<_> = (0..720).map(|n| theory.numeral(n.into(), Type::INT).unwrap()).collect();
    let pairs = || leaves.iter().flat_map(|&a| leaves.iter().map(move |&b| [a, b]));
    let sums: Vec<_> =
        pairs().map(|args| theory.term(Op::Add, &args, Type::INT).unwrap()).collect();
    assert_eq!(HashSet::<_>::from_iter(&sums).len(), sums.len());
    let mut fork = theory.fork();
    assert!(pairs().zip(sums).all(|(args, sum)| fork.term(Op::Add, &args, Type::INT) == Ok(sum)));
}

fn nest(theory: &mut Theory, op: Op, leaf: Term, others: &[Term]) -> Term {
    let ty = theory.type_of(leaf);
    (0..DEPTH).fold(leaf, |inner, _| theory.term(op, &[others, &[inner]].concat(), ty).unwrap())
}

fn on_a_small_stack(job: fn()) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(job).unwrap().join().unwrap();
}

#[test]
fn deep_terms_overflow_no_stack() {
    on_a_small_stack(|| {
        let mut theory = Theory::new();
        let (x, one) = (theory.variable("x", Type::INT), theory.numeral(1.into(), Type::INT));
        let (x, one) = (x.unwrap(), one.unwrap());
        let sum = nest(&mut theory, Op::Add, x, &[one]);
        assert_eq!(theory.polynomial(sum).unwrap()[&vec![]], DEPTH.into());
        let function = theory.declare_function("f", &[x], Type::INT).unwrap();
        let group = vec![Definition { function, body: sum, measure: vec![sum] }];
        theory.define_functions(group, Termination::NoRecursion).unwrap();
        let call = theory.term(Op::Call(function), &[one], Type::INT).unwrap();
        let unfolded = theory.infer(Rule::Unfold(call)).unwrap();
        let term = theory.clause(unfolded)[0].atom();
        let computed = theory.infer(Rule::Compute { term, equations: Vec::new() }).unwrap();
        assert_eq!(theory.args(theory.clause(computed)[0].atom()), [term, Term::TRUE]);
        assert_eq!(statement(&theory, term).functions, [function]);
        let negations = nest(&mut theory, Op::Not, Term::FALSE, &[]);
        let absurd = assume(&mut theory, negations);
        assert_eq!(theory.clause(absurd), [Literal::FALSE]);
    });
}

#[test]
fn deep_recursion_and_deep_values_overflow_no_stack() {
    on_a_small_stack(|| {
        let file = assemble(&format!(
            "(datatype nat 0 Z (S nat)) (var int n) (declare up (n) nat)
             (define (assumed up) (up (if (<= n 0) Z (S (up (- n 1))))))
             (let fact (and (= (size (up {DEPTH})) (+ {DEPTH} 1)) (not (= (up {DEPTH}) (S (up {DEPTH}))))))
             (proved fact (= fact true) (compute fact))"
        ));
        assert_eq!(check(&file, &Limits::default()).unwrap().results.len(), 1);
    });
}

#[test]
fn each_limit_refuses_and_can_be_raised() {
    let file = assemble(
        "(var int n) (declare down (n) int)
         (define (assumed down) (down (if (<= n 0) 0 (down (- n 1)))))
         (proved zero (= (down 1000) 0) (compute (down 1000)))",
    );
    let loose = Limits { bytes: file.len() as u64, depth: 4, number_bits: 24, work: Some(1 << 20) };
    assert!(check(&file, &loose).is_ok());
    for (flag, tight) in [
        ("--max-bytes", Limits { bytes: loose.bytes - 1, ..loose }),
        ("--max-depth", Limits { depth: 3, ..loose }),
        ("--max-number-bits", Limits { number_bits: 23, ..loose }),
        ("--max-work", Limits { work: Some(10_000), ..loose }),
    ] {
        assert_eq!(check(&file, &tight).err().unwrap().fault, Fault::Limit(flag));
    }
}

#[test]
fn endless_and_explosive_work_runs_out_of_fuel() {
    let doubled = "(let t (+ t (weight t)))".repeat(2000);
    let many = |command: &str| command.repeat(2000);
    let wide: String = (0..2000).map(|at| format!(" x{at}")).collect();
    for proof in [
        "(declare spin () int) (define (assumed spin) (spin spin)) (compute spin)".into(),
        format!(
            "(var int a b c d e) (let t (+ a b c d e)) {} (arithmetic (1 (< t t)))",
            "(let t (* t t))".repeat(6)
        ),
        format!(
            "(var int t) (declare weight (t) int) {doubled} (step s (size t)) {}",
            many("(instantiate s)")
        ),
        format!(
            "(var int t) (declare weight (t) int) {doubled} (let c (= t t)) (step s (equality (c))) {}",
            many("(proved c c s)")
        ),
        // A huge number is copied for each mention, even if the sum turns out to be stuck.
        format!(
            "(var int x) (let t 2) {} (compute (+ {} x))",
            "(let t (* t t))".repeat(14),
            many(" t")
        ),
        // Each argument of the call is noted as a value before its size is found to be 0.
        format!(
            "(var int x {wide}) (declare f ({wide}) int) (step s (assume a (= x (f {wide}))))
             (let t (size x)) {}",
            many("(compute t s)")
        ),
        // The same, with arguments that are all one term.
        format!(
            "(var int x {wide}) (declare f ({wide}) int) (step s (assume a (= x (f {}))))
             (let t (size x)) {}",
            many(" x"),
            many("(compute t s)")
        ),
        // Operands are passed even where a later one decides the whole.
        format!("(var bool p) (let t (and {} false)) {}", many(" p"), many("(compute t)")),
        format!(
            "(let t true) (step s (resolve (t) {})) {}",
            (0..100).map(|at| format!("(assume a{at} t)")).collect::<String>(),
            many("(proved t t s)")
        ),
    ] {
        let limits = Limits { work: Some(1_000_000), ..Limits::default() };
        assert_eq!(
            check(&assemble(&proof), &limits).err().unwrap().fault,
            Fault::Limit("--max-work")
        );
    }
}

#[test]
fn a_long_evaluation_leaves_only_what_its_value_needs() {
    let text = "(var int n a) (declare add (n a) int)
                (define (assumed add) (add (if (<= n 0) a (add (- n 1) (+ a 1)))))";
    let mut theory = check(&assemble(text), &Limits::default()).unwrap().theory;
    let add = Op::Call(theory.functions().last().unwrap());
    let number = |theory: &mut Theory, n: i32| theory.numeral(n.into(), Type::INT).unwrap();
    // The value of `add 5000 start`, and how many terms are made on the way to stay.
    let run = |theory: &mut Theory, start| {
        let arguments = [number(theory, 5000), number(theory, start)];
        let term = theory.term(add, &arguments, Type::INT).unwrap();
        let theorem = theory.infer(Rule::Compute { term, equations: Vec::new() }).unwrap();
        assert_eq!(theory.assumptions(theorem).len(), 1);
        let equation = theory.clause(theorem)[0].atom();
        let value = *theory.args(equation).iter().find(|&&side| side != term).unwrap();
        (value, equation.index() - term.index())
    };
    let old = number(&mut theory, 15_000);
    let mut fork = theory.fork();
    let recent = number(&mut theory, -1);
    assert_eq!(run(&mut theory, 10_000), (old, 1));
    // A second handle for one number would be found unequal to the first.
    assert_eq!(number(&mut theory, -1), recent);
    assert_eq!(run(&mut fork, 10_000), (old, 1));
    // The freed positions go to other terms, and nothing that was dropped is found in them.
    let (new, kept) = run(&mut theory, 100_000);
    assert!(kept > 5000);
    assert_eq!(theory.number(new), Some(&105_000.into()));
    for n in (0..20_000).chain(100_000..=105_000) {
        let term = number(&mut theory, n);
        assert_eq!(theory.number(term), Some(&n.into()));
    }
    assert_eq!((number(&mut theory, 15_000), number(&mut theory, 105_000)), (old, new));

    // The value may be the very first term that the evaluation makes.
    let [zero, count, start] = [0, 5000, 300_000].map(|n| number(&mut theory, n));
    let first = theory.term(Op::Add, &[start, start], Type::INT).unwrap();
    let long = theory.term(add, &[count, first], Type::INT).unwrap();
    let test = theory.term(Op::Less, &[zero, long], Type::BOOL).unwrap();
    let term = theory.term(Op::If, &[test, first, zero], Type::INT).unwrap();
    let theorem = theory.infer(Rule::Compute { term, equations: Vec::new() }).unwrap();
    let value = number(&mut theory, 600_000);
    assert_eq!(value.index(), term.index() + 1);
    assert!(theory.args(theory.clause(theorem)[0].atom()).contains(&value));
}

#[test]
fn whatever_grows_runs_out_of_room_before_any_amount_of_fuel() {
    let many = |command: &str| command.repeat(3000);
    let wide = |prefix: &str| (0..3000).map(|at| format!(" {prefix}{at}")).collect::<String>();
    let axioms: String =
        (0..3000).map(|at| format!("(step s (resolve (true) s (assume a{at} true)))")).collect();
    for proof in [
        // Frames alone, then terms, then the digits of numbers.
        "(declare spin () int) (define (assumed spin) (spin spin)) (compute spin)".into(),
        "(var int n) (declare up (n) int) (define (assumed up) (up (up (+ n 1)))) (compute (up 0))"
            .into(),
        format!(
            "(var int n) (declare up (n) int) (define (assumed up) (up (up (+ n 1)))) (let t 2) {}
             (compute (up t))",
            "(let t (* t t))".repeat(16)
        ),
        // A polynomial, clauses, and sets of assumptions.
        format!(
            "(var int {0}) (let t (+ {0})) (arithmetic (1 (< (* t (+ x0 x1 x2 x3 x4 x5 x6 x7 x8 x9) (+ x0 x1 x2 x3)) t)))",
            wide("x")
        ),
        format!("(var bool {0}) (let t (or {0})) {1}", wide("p"), many("(connective t 3000)")),
        format!("(step s (resolve (true))) {axioms}"),
        // The assumptions of definitions, and the types of frames.
        format!(
            "(step s (resolve (true) {})) {}",
            (0..3000).map(|at| format!("(assume a{at} true)")).collect::<String>(),
            many("(declare f () bool) (define (by s) (f true)) (compute true)")
        ),
        format!(
            "(declare-type wide 26) (var (wide {}) x) (var int n) (declare down (x n) int)
             (define (assumed down) (down (if (<= n 0) 0 (down x (- n 1))))) (compute (down x 8000))",
            ('a'..='z').map(|letter| format!(" '{letter}")).collect::<String>()
        ),
    ] {
        let limits = Limits { work: Some(u64::MAX), ..Limits::default() };
        let rejection = check_within(&assemble(&proof), &limits, 8, false).err().unwrap();
        assert_eq!(rejection.fault, Fault::Limit("--max-memory"), "{}", &proof[..60]);
    }
}

#[test]
fn the_room_of_evaluations_that_leave_nothing_is_used_again() {
    let file = assemble(&format!(
        "(var int n) (declare down (n) int)
         (define (assumed down) (down (if (<= n 0) 0 (down (- n 1))))) {}",
        "(proved zero (= (down 5000) 0) (compute (down 5000)))".repeat(20)
    ));
    assert_eq!(check_within(&file, &Limits::default(), 8, false).unwrap().results.len(), 20);
}

/// Rules work in memory that the next one uses again. Each is cut short at every point here.
#[test]
fn a_rule_that_fails_half_way_leaves_no_value_for_the_next() {
    let text = "(var int x y) (function add (x y) int (+ x y))";
    let mut start = check(&assemble(text), &Limits::default()).unwrap().theory;
    let add = Op::Call(start.functions().last().unwrap());
    let [x, y] = ["x", "y"].map(|name| start.variable(name, Type::INT).unwrap());
    let one = start.numeral(1.into(), Type::INT).unwrap();
    let call = start.term(add, &[one, one], Type::INT).unwrap();
    let [x_is_y, calls_agree] =
        [[x, y], [call, x]].map(|sides| start.term(Op::Equal, &sides, Type::BOOL).unwrap());
    let (same, other) = (start.literal(x_is_y), start.literal(calls_agree));
    let interrupted = [
        Rule::Compute { term: call, equations: Vec::new() },
        Rule::Unfold(call),
        Rule::Equality { clause: vec![!same, other], congruences: vec![(call, x)] },
        Rule::Equality { clause: vec![!same, same], congruences: Vec::new() },
    ];
    for (rule, fuel) in interrupted.iter().flat_map(|rule| (0..120).map(move |fuel| (rule, fuel))) {
        let mut theory = start.fork();
        theory.set_fuel(fuel);
        _ = theory.infer(rule.clone());
        theory.set_fuel(u64::MAX);
        let forged = Rule::Equality { clause: vec![same], congruences: Vec::new() };
        assert_eq!(theory.infer(forged), Err(Error::NoConflict));
        assert_eq!(theory.substitute(x_is_y, &Substitution::default()), Ok(x_is_y));
        let computed = theory.infer(Rule::Compute { term: x_is_y, equations: Vec::new() }).unwrap();
        assert_eq!(theory.args(theory.clause(computed)[0].atom()), [x_is_y, x_is_y]);
    }
}
