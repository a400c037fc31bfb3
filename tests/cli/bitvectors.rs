//! Every operator on bit-vectors, against Z3 on seeded random values. The kernel evaluates the
//! definitions, and the circuits must force the same results.

use crate::Project;
use fastrand::Rng;
use z3::ast::BV;
use z3::{SatResult, Solver};

const WIDTHS: [u32; 7] = [1, 2, 3, 7, 12, 33, 64];
/// Circuits for wider products and quotients would slow the test and show nothing new.
const WIDEST_CIRCUIT: u32 = 12;
const SAMPLES: usize = 4;

const UNARY: &str = "bvnot bvneg";
const BINARY: &str = "bvand bvor bvxor bvnand bvnor bvxnor bvadd bvsub bvmul bvudiv bvurem bvsdiv \
    bvsrem bvsmod bvshl bvlshr bvashr ext_rotate_left ext_rotate_right";
const RELATIONS: &str = "bvult bvule bvugt bvuge bvslt bvsle bvsgt bvsge bvumul_noovfl \
    bvsmul_noovfl bvsmul_noudfl bvuaddo bvsaddo bvusubo bvssubo bvumulo bvsmulo bvsdivo = distinct";
const OTHERS: &str = "bvcomp bvredand bvredor bvnego concat extract repeat zero_extend sign_extend \
    rotate_left rotate_right bv2nat bv2int ubv_to_int sbv_to_int int2bv int_to_bv nat2bv";
/// What older releases of Z3 do not read, or read under another name.
const RECENT: &str = "bvuaddo bvsaddo bvusubo bvssubo bvumulo bvsmulo bvsdivo bvnego ubv_to_int \
    sbv_to_int int_to_bv nat2bv";

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|it| it == name)
}

/// Half of the values are at an edge: zero, one, the width, the sign bit, all ones.
fn operand(random: &mut Rng, width: u32) -> String {
    let edges = [0, 1, 2, width.into(), 1 << (width - 1), (1 << (width - 1)) - 1, u64::MAX];
    let value = if random.bool() { edges[random.usize(..edges.len())] } else { random.u64(..) };
    format!("(_ bv{} {width})", value & (u64::MAX >> (64 - width)))
}

/// A bit-vector that shows the operator's result, and its width.
fn application(random: &mut Rng, name: &str, width: u32, [x, y]: [&str; 2]) -> (String, u32) {
    let (index, low) = (random.u32(..2 * width), random.u32(..width));
    match name {
        _ if is_among(UNARY, name) => (format!("({name} {x})"), width),
        _ if is_among(BINARY, name) => (format!("({name} {x} {y})"), width),
        _ if is_among(RELATIONS, name) => (format!("(ite ({name} {x} {y}) #b1 #b0)"), 1),
        "bvnego" => (format!("(ite (bvnego {x}) #b1 #b0)"), 1),
        "bvcomp" => (format!("(bvcomp {x} {y})"), 1),
        "bvredand" | "bvredor" => (format!("({name} {x})"), 1),
        "concat" => (format!("(concat {x} #xA5 {y})"), 2 * width + 8),
        "extract" => {
            let high = random.u32(low..width);
            (format!("((_ extract {high} {low}) {x})"), high - low + 1)
        }
        "repeat" => (format!("((_ repeat {}) {x})", 1 + index % 5), width * (1 + index % 5)),
        "zero_extend" | "sign_extend" => (format!("((_ {name} {low}) {x})"), width + low),
        "rotate_left" | "rotate_right" => (format!("((_ {name} {index}) {x})"), width),
        "int2bv" | "int_to_bv" | "nat2bv" => {
            (format!("((_ {name} {}) (- (bv2nat {x}) (* 3 (bv2nat {y}))))", index + 1), index + 1)
        }
        _ => (format!("((_ int2bv {}) ({name} {x}))", width + 2), width + 2),
    }
}

/// None if this Z3 cannot read the term.
fn by_z3(solver: &Solver, term: &str, width: u32) -> Option<String> {
    solver.reset();
    solver.from_string(format!(
        "(declare-const r{width} (_ BitVec {width})) (assert (= r{width} {term}))"
    ));
    solver.get_assertions().first()?;
    assert_eq!(solver.check(), SatResult::Sat);
    Some(solver.get_model()?.eval(&BV::new_const(format!("r{width}"), width), true)?.to_string())
}

/// A satisfiable question about the definition, and an unsatisfiable one about the circuit.
fn questions(solver: &Solver, name: &str, seed: u64) -> Option<String> {
    let (mut random, mut values) = (Rng::with_seed(seed), String::new());
    let (mut pins, mut mistakes) = (String::new(), String::new());
    for (sample, width) in WIDTHS.repeat(SAMPLES).into_iter().enumerate() {
        let operands = [0; 2].map(|_| operand(&mut random, width));
        let indices = random.fork();
        let (term, result) =
            application(&mut indices.clone(), name, width, [&operands[0], &operands[1]]);
        let value = by_z3(solver, &term, result)?;
        values += &format!("(assert (= {term} {value}))\n");
        if width <= WIDEST_CIRCUIT && sample < 2 * WIDTHS.len() {
            // An equation would be substituted, and leave no circuit.
            let variables = ["x", "y"].map(|it| format!("{it}{sample}"));
            for (variable, operand) in variables.iter().zip(&operands) {
                pins += &format!("(declare-const {variable} (_ BitVec {width}))");
                pins += &format!(
                    "(assert (and (bvule {variable} {operand}) (bvule {operand} {variable})))\n"
                );
            }
            let (term, _) =
                application(&mut indices.clone(), name, width, [&variables[0], &variables[1]]);
            mistakes += &format!(" (distinct {term} {value})");
        }
    }
    Some(format!(
        "(push)\n{values}(check-sat)(pop)\n(push)\n{pins}(assert (or{mistakes}))(check-sat)(pop)\n"
    ))
}

#[test]
fn every_operator_means_what_it_does_in_z3() {
    let (solver, mut script, mut names) = (Solver::new(), String::new(), Vec::new());
    for (seed, name) in
        (0..).zip([UNARY, BINARY, RELATIONS, OTHERS].iter().flat_map(|it| it.split(' ')))
    {
        match questions(&solver, name, seed) {
            Some(text) => script += &text,
            None if is_among(RECENT, name) => continue,
            None => panic!("Z3 does not read {name}"),
        }
        names.push(name);
    }
    let run =
        Project::new(&[("a.smt2", &script)]).run("prove a.smt2 --json --no-cache --timeout 60");
    let verdicts = run.column("verdict");
    assert_eq!(verdicts.len(), 2 * names.len(), "{}", run.stderr);
    for (name, pair) in names.iter().zip(verdicts.chunks(2)) {
        assert_eq!(pair, ["refuted", "proved"], "{name}");
    }
}

#[test]
fn mistakes_in_bit_vectors_are_explained() {
    for (text, message) in [
        ("(declare-const x (_ BitVec 0))", "at least one bit"),
        ("(declare-const x (_ BitVec 4000000000))", "bits in a bit-vector"),
        ("(declare-const x BitVec)", "(_ BitVec WIDTH)"),
        ("(assert (= #b102 #b1))", "such as `#b101`"),
        ("(assert (= #x #x))", "at least one bit"),
        ("(assert (bvult #b1 #b11))", "sort (_ BitVec 2), where (_ BitVec 1) is expected"),
        ("(assert (bvult 1 #b1))", "(_ bv5 8)"),
        ("(assert (= #b1 ((_ extract 4 4) #xf)))", "has no bits 4 down to 4"),
        ("(assert (= #b1 ((_ repeat 0) #xf)))", "at least one bit"),
        ("(assert (= #b1 ((_ zero_extend 18446744073709551615) #xf)))", "bits in a bit-vector"),
        ("(assert (= #b1 (bvudiv #b1)))", "`bvudiv` with 1 arguments"),
        ("(define-fun |Word#8.add| () Int 0)", "belongs to the definitions of bit-vectors"),
    ] {
        let run = Project::new(&[("a.smt2", text)]).run("prove a.smt2");
        assert_eq!(run.code, Some(2), "{text}");
        assert!(
            format!("{}{}", run.stdout, run.stderr).contains(message),
            "{text}: {}",
            run.stderr
        );
    }
}
