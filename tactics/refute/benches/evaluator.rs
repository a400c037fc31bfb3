//! How many calls a second the evaluator makes, and the kernel when it certifies the same run.

use certes_base::{Budget, Build};
use certes_kernel::{Definition, Op, Term, Termination, Theory, Type};
use criterion::{BatchSize, Criterion, Throughput};

const CALLS: i64 = 200_000;

/// `sum CALLS = ...`, where `sum n = if n <= 0 then 0 else n + sum (n - 1)`.
fn claim(theory: &mut Theory) -> Term {
    let n = theory.var("n", Type::INT);
    let [zero, one, calls, total] = [0, 1, CALLS, CALLS * (CALLS + 1) / 2].map(|it| theory.int(it));
    let function = theory.declare_function("sum", &[n], Type::INT).unwrap();
    let previous = theory.arithmetic_term(Op::Subtract, &[n, one]);
    let [rest, whole] =
        [previous, calls].map(|it| theory.build(Op::Call(function), &[it], Type::INT));
    let (is_last, step) = (theory.less_equal(n, zero), theory.arithmetic_term(Op::Add, &[n, rest]));
    let definition =
        Definition { function, body: theory.ite(is_last, zero, step), measure: Vec::new() };
    theory.define_functions(vec![definition], Termination::Assumed("sum".into())).unwrap();
    theory.equal(whole, total)
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let (mut theory, budget) = (Theory::new(), Budget::unlimited());
    let claim = claim(&mut theory);
    let mut group = criterion.benchmark_group("sum");
    group.throughput(Throughput::Elements(CALLS as u64));
    group.bench_function("evaluator", |bencher| {
        bencher.iter(|| certes_refute::evaluate(&mut theory, claim, &budget).unwrap());
    });
    group.bench_function("kernel", |bencher| {
        let certify = |mut theory| {
            certes_refute::evaluate_in_stages(&mut theory, claim, true, &budget).unwrap()
        };
        bencher.iter_batched(|| theory.fork(), certify, BatchSize::LargeInput);
    });
    group.finish();
    criterion.final_summary();
}
