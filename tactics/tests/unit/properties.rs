//! What holds of every formula. A failure is shrunk before it is shown.

use super::arbitrary::Expression;
use super::source::{LISTS, with_source};
use crate::Knowledge;
use crate::effort::Effort;
use crate::prover::Prover;
use crate::sequent::Sequent;
use crate::simplify::Simplifier;
use certes_base::{Budget, Build, Hints};
use certes_kernel::{Op, Term, Theory, Type};
use quickcheck::{Gen, QuickCheck};
use std::sync::LazyLock;

static THEORY: LazyLock<(Theory, Type)> = LazyLock::new(|| {
    with_source(&format!("{LISTS} verify (fun (l : int list) -> l = [])"), |mut loaded| {
        let list = loaded.theory.type_of(loaded.goals[0].variables[0]);
        (loaded.theory.fork(), list)
    })
});

fn holds(formula: &Expression, property: impl FnOnce(&mut Prover, Term) -> bool) -> bool {
    let (mut theory, budget) = (THEORY.0.clone(), Budget::unlimited());
    let term = formula.term(&mut theory, THEORY.1);
    property(&mut Prover::new(&mut theory, &Knowledge::default(), &Hints::default(), &budget), term)
}

fn check(tests: u64, property: fn(Expression) -> bool) {
    QuickCheck::new().rng(Gen::from_size_and_seed(10, 1)).tests(tests).quickcheck(property);
}

#[test]
fn no_test_tells_a_formula_from_its_simplification() {
    check(500, |formula| {
        holds(&formula, |prover, term| {
            let simple = Simplifier::denying(prover, &[]).simplify(term);
            let same = prover.theory.equal(term, simple);
            prover.is_plausible(&[prover.theory.literal(same)])
        })
    });
}

#[test]
fn the_kernel_accepts_what_the_waterfall_proves() {
    check(500, |formula| {
        holds(&formula, |prover, term| {
            let goal = Sequent::of(prover.theory, term);
            let proof = prover
                .within(200_000, |prover| prover.solve(&goal, Effort::SHALLOW.nested(1, false)));
            proof.is_none_or(|proof| prover.certify_claim(term, &proof).is_some())
        })
    });
}

#[test]
fn the_path_order_is_strict_and_puts_a_term_above_its_parts() {
    check(200, |formula| {
        holds(&formula, |prover, term| {
            let mut parts = prover.theory.subterms(&[term]);
            parts.retain(|&part| prover.weight(part) < 40);
            let pairs: Vec<_> =
                parts.iter().flat_map(|&a| parts.iter().map(move |&b| (a, b))).collect();
            pairs.into_iter().all(|(a, b)| {
                let (is_above, is_argument) =
                    (prover.is_above(a, b), prover.theory.args(a).contains(&b));
                if is_above { !prover.is_above(b, a) } else { !is_argument }
            })
        })
    });
}

#[test]
fn a_sum_in_normal_form_stays_as_it_is() {
    check(300, |formula| {
        holds(&formula, |prover, term| {
            let mut sums = prover.theory.subterms(&[term]);
            sums.retain(|&it| {
                matches!(prover.theory.op(it), Op::Add | Op::Subtract | Op::Multiply)
            });
            sums.into_iter().all(|sum| {
                let normal = prover.order().normal_sum(sum);
                prover.order().normal_sum(normal) == normal
            })
        })
    });
}
