//! How fast the ground solver finds and certifies a refutation, on a family for each theory.

use certes_base::{Budget, Build};
use certes_kernel::{Op, Term, Theory, Type};
use criterion::{BatchSize, BenchmarkId, Criterion};

/// One pigeon more than there are holes.
fn pigeons(theory: &mut Theory, holes: usize) -> Vec<Term> {
    let mut row = |pigeon| {
        Vec::from_iter((0..holes).map(|hole| theory.var(&format!("p{pigeon}_{hole}"), Type::BOOL)))
    };
    let rows: Vec<_> = (0..=holes).map(&mut row).collect();
    let mut facts = Vec::new();
    for (pigeon, row) in rows.iter().enumerate() {
        facts.push(theory.or(row));
        for (&own, &other) in rows[..pigeon].iter().flat_map(|earlier| row.iter().zip(earlier)) {
            let both = theory.and(&[own, other]);
            facts.push(theory.not(both));
        }
    }
    facts
}

/// Each link joins its ends by one of two paths, yet the ends of the chain differ.
fn diamonds(theory: &mut Theory, links: usize) -> Vec<Term> {
    let point = |theory: &mut Theory, name, at| theory.var(&format!("{name}{at}"), Type::INT);
    let mut facts = Vec::new();
    for link in 0..links {
        let (from, to) = (point(theory, "x", link), point(theory, "x", link + 1));
        let paths = ["y", "z"].map(|name| {
            let middle = point(theory, name, link);
            let halves = [theory.equal(from, middle), theory.equal(middle, to)];
            theory.and(&halves)
        });
        facts.push(theory.or(&paths));
    }
    let (first, last) = (point(theory, "x", 0), point(theory, "x", links));
    let same = theory.equal(first, last);
    facts.push(theory.not(same));
    facts
}

/// A number rises by one or two at each step, and ends no higher.
fn climb(theory: &mut Theory, steps: usize) -> Vec<Term> {
    let start = theory.var("x", Type::INT);
    let end = (0..steps).fold(start, |number, step| {
        let [bound, one, two] = [step as i64, 1, 2].map(|it| theory.int(it));
        let [little, much] =
            [one, two].map(|rise| theory.arithmetic_term(Op::Add, &[number, rise]));
        let is_high = theory.less(bound, number);
        theory.ite(is_high, little, much)
    });
    vec![theory.less_equal(end, start)]
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    type Family = fn(&mut Theory, usize) -> Vec<Term>;
    let families: [(_, Family, _); 3] =
        [("pigeons", pigeons, 7), ("diamonds", diamonds, 50), ("climb", climb, 300)];
    for (name, family, size) in families {
        let mut theory = Theory::new();
        let facts = family(&mut theory, size);
        let clause: Vec<_> = facts.into_iter().map(|fact| !theory.literal(fact)).collect();
        let prove = |mut theory| {
            certes_ground::prove(&mut theory, &clause, &[], &Budget::unlimited()).unwrap()
        };
        criterion.bench_with_input(BenchmarkId::new(name, size), &size, |bencher, _| {
            bencher.iter_batched(|| theory.fork(), prove, BatchSize::LargeInput);
        });
    }
    criterion.final_summary();
}
