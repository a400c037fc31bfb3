//! Seeded properties over random programs.

use crate::programs::{MODEL, Programs, Sort};
use crate::reader::{Reader, with_model};
use certes_base::{Build, Inspect};
use certes_kernel::{Bindings, Op, Rule, Term, Theory};
use certes_printer::{Printer, tidy};
use std::collections::HashMap;

const CASES: u64 = 400;

fn random_claim(reader: &mut Reader, programs: &mut Programs, depth: usize) -> Term {
    let body = programs.expression(Sort::Bool, depth);
    reader.claim(&format!("lemma written{} = {body}", Programs::parameters()))
}

/// `a && (b && c)` is read as one conjunction, unless a `let` stood between the two.
fn flattened(theory: &mut Theory, term: Term) -> Term {
    let mut done = HashMap::new();
    for part in theory.subterms(&[term]) {
        let mut args: Vec<Term> = theory.args(part).iter().map(|it| done[it]).collect();
        if let (op @ (Op::And | Op::Or), Some(&last)) = (theory.op(part), args.last())
            && theory.op(last) == op
        {
            args.pop();
            args.extend(theory.args(last));
        }
        done.insert(part, theory.rebuild(part, &args));
    }
    done[&term]
}

#[test]
fn what_is_printed_reads_back_as_the_same_term() {
    with_model(MODEL, |reader| {
        for seed in 0..CASES {
            let mut programs = Programs::new(seed);
            let claim = random_claim(reader, &mut programs, 2 + seed as usize % 3);
            let printer = Printer::new(reader.theory()).width(programs.random.usize(40..120));
            let text = printer.lemma("printed", claim, "");
            let again = reader.claim(&text);
            let theory = reader.theory();
            let is_same = flattened(theory, claim) == flattened(theory, again);
            let shown = [claim, again].map(|term| certes_base::show(theory, term));
            assert!(is_same, "seed {seed}:\n{text}\nwas\n{}\nis now\n{}", shown[0], shown[1]);
        }
    });
}

fn value(theory: &mut Theory, claim: Term, inputs: &Bindings) -> Term {
    let term = theory.instance(claim, &inputs.clone().into());
    let theorem = theory.infer(Rule::Compute { term, equations: Vec::new() }).unwrap();
    let equation = theory.clause(theorem)[0].atom();
    theory.args(equation).get(1).copied().unwrap_or(term)
}

#[test]
fn a_tidied_term_reads_back_with_the_same_values() {
    with_model(&format!("{MODEL} let inputs{} = true", Programs::parameters()), |reader| {
        let inputs = reader.function("inputs");
        let variables = reader.theory().function(inputs).parameters.clone();
        let mut values_seen = [0; 2];
        for seed in 0..CASES / 2 {
            let mut programs = Programs::new(seed);
            let claim = random_claim(reader, &mut programs, 3);
            let tidied = tidy(reader.theory(), claim, &[claim]);
            let text = Printer::new(reader.theory()).lemma("tidied", tidied, "");
            let again = reader.claim(&text);
            for _ in 0..3 {
                let call = reader.claim(&format!("verify (inputs{})", programs.arguments()));
                let theory = reader.theory();
                let inputs = variables.iter().copied().zip(theory.arguments(call)).collect();
                let expected = value(theory, claim, &inputs);
                assert_eq!(value(theory, again, &inputs), expected, "seed {seed}:\n{text}");
                values_seen[usize::from(expected == Term::TRUE)] += 1;
            }
        }
        assert!(values_seen.iter().all(|&count| count > CASES / 4), "{values_seen:?}");
    });
}
