//! Random formulas in all theories combined. The kernel checks every proof, and an evaluator every
//! assignment. `GROUND_CASES` sets how many there are.

use crate::language::Language;
use crate::model::Model;
use certes_base::{Budget, Build, Inspect, show};
use certes_ground::{Failure, Solver, prove};
use certes_kernel::{Literal, Op, Shape, Term, Theorem, Theory, Type};
use fastrand::Rng;

const WORK: u64 = 20_000_000;

struct Generator {
    language: Language,
    random: Rng,
    /// The types that this case compares, so that its atoms meet.
    types: Vec<Type>,
    variables: usize,
    is_linear: bool,
}

impl Generator {
    fn new(seed: u64, is_linear: bool) -> Self {
        let (language, mut random) = (Language::new(), Rng::with_seed(seed));
        let Language { sort, list, colour, record, .. } = language;
        let mut types = vec![Type::INT, Type::INT, Type::REAL, sort, list, colour, record];
        random.shuffle(&mut types);
        types.truncate(random.usize(1..=4));
        if !is_linear {
            types = vec![if random.bool() { Type::INT } else { Type::REAL }];
        }
        Self { language, variables: random.usize(2..=4), random, types, is_linear }
    }

    fn some_type(&mut self) -> Type {
        self.types[self.random.usize(..self.types.len())]
    }

    fn numeral(&mut self, ty: Type) -> Term {
        self.language.theory.constant(self.random.i32(-4..=6).into(), ty)
    }

    fn term(&mut self, ty: Type, depth: u32) -> Term {
        if depth == 0 || (ty != Type::BOOL && self.random.u8(..4) == 0) {
            if ty.is_numeric() && self.random.u8(..3) == 0 {
                return self.numeral(ty);
            }
            return self
                .language
                .theory
                .var(&format!("v{}", self.random.usize(..self.variables)), ty);
        }
        let (op, types) = self.operator(ty);
        let mut args: Vec<_> = types.iter().map(|&ty| self.argument(ty, depth - 1)).collect();
        if self.is_linear && matches!(op, Op::Multiply | Op::Divide | Op::Modulo) {
            args[1] = self.numeral(ty);
        }
        self.language.theory.build(op, &args, ty)
    }

    fn argument(&mut self, ty: Type, depth: u32) -> Term {
        match self.language.theory.shape(ty) {
            Shape::Arrow(_) => self.language.theory.var("f", ty),
            _ => self.term(ty, depth),
        }
    }

    /// An operator that gives `ty`, with the types of its arguments.
    fn operator(&mut self, ty: Type) -> (Op, Vec<Type>) {
        let other = self.some_type();
        let domain = if self.random.u8(..8) == 0 { Type::BOOL } else { other };
        let function = self.language.arrow(domain, ty);
        let theory = &mut self.language.theory;
        let mut choices =
            vec![(Op::If, vec![Type::BOOL, ty, ty]), (Op::Apply, vec![function, domain])];
        for constructor in theory.constructors(ty) {
            choices
                .push((Op::Construct(constructor), theory.field_types(constructor, ty).unwrap()));
        }
        for constructor in theory.constructors(other) {
            for (field, field_type) in (0..).zip(theory.field_types(constructor, other).unwrap()) {
                choices.extend(
                    (field_type == ty).then(|| (Op::Select(constructor, field), vec![other])),
                );
            }
            choices.extend((ty == Type::BOOL).then(|| (Op::Test(constructor), vec![other])));
        }
        let mut offer = |ops: &[Op], args: &[Type]| {
            choices.extend(ops.iter().map(|&op| (op, args.to_vec())));
        };
        if ty == Type::BOOL {
            offer(&[Op::And, Op::Or, Op::Equal], &[ty, ty]);
            offer(&[Op::Not], &[ty]);
            offer(&[Op::Equal; 4], &[other, other]);
            if other.is_numeric() {
                offer(&[Op::Less, Op::LessEqual, Op::Less, Op::LessEqual], &[other, other]);
            }
        } else if ty.is_numeric() {
            offer(
                &[Op::Add, Op::Add, Op::Subtract, Op::Multiply, Op::Multiply, Op::Divide],
                &[ty, ty],
            );
            match ty {
                Type::INT if other == Type::REAL => offer(&[Op::Floor], &[other]),
                Type::INT => offer(&[Op::Modulo], &[ty, ty]),
                _ if other == Type::INT => offer(&[Op::ToReal], &[other]),
                _ => offer(&[Op::Negate], &[ty]),
            }
        }
        choices.swap_remove(self.random.usize(..choices.len()))
    }

    fn literals(&mut self, count: std::ops::RangeInclusive<usize>) -> Vec<Literal> {
        let count = self.random.usize(count);
        let literal = |_| {
            let depth = self.random.u32(2..=4);
            let term = self.term(Type::BOOL, depth);
            let literal = self.language.theory.literal(term);
            if self.random.bool() { literal } else { !literal }
        };
        (0..count).map(literal).collect()
    }
}

/// How many cases were proved, satisfied and left open.
#[derive(Debug, Default)]
struct Tally([u64; 3]);

impl Tally {
    /// Checks an answer to whether `clause` holds.
    fn judge(&mut self, theory: &mut Theory, clause: &[Literal], answer: Result<Theorem, Failure>) {
        let claim = theory.disjunction(clause);
        let (kind, is_right) = match answer {
            Ok(theorem) => (0, theory.clause(theorem).iter().all(|used| clause.contains(used))),
            Err(Failure::Satisfiable(assignment)) => {
                let mut model = Model::new(theory, &assignment);
                (1, clause.iter().all(|&literal| model.satisfies(!literal)))
            }
            Err(_) => (2, true),
        };
        assert!(is_right, "wrong answer of kind {kind} to {}", show(theory, claim));
        self.0[kind] += 1;
    }
}

fn cases(default: u64) -> u64 {
    std::env::var("GROUND_CASES").map_or(default, |count| count.parse().unwrap())
}

fn run(count: u64, is_linear: bool, most_literals: usize, work: u64) -> Tally {
    let mut tally = Tally::default();
    for seed in 0..count {
        let mut generator = Generator::new(seed, is_linear);
        let clause = generator.literals(3..=most_literals);
        let (theory, budget) = (&mut generator.language.theory, Budget::unlimited());
        let answer = budget.limited(work, || prove(theory, &clause, &[], &budget));
        if is_linear && matches!(answer, Err(Failure::Incomplete | Failure::Exhausted)) {
            println!("seed {seed} is left open: {answer:?}");
        }
        tally.judge(theory, &clause, answer);
    }
    println!("{tally:?}");
    tally
}

#[test]
fn linear_formulas_are_decided() {
    let count = cases(1000);
    let Tally([proved, satisfied, open]) = run(count, true, 20, WORK);
    assert!(proved > count / 5 && satisfied > count / 5 && open == 0);
}

#[test]
fn nonlinear_answers_are_right() {
    let count = cases(200);
    let Tally([proved, satisfied, _]) = run(count, false, 10, WORK / 20);
    assert!(proved > count / 10 && satisfied > count / 10);
}

#[test]
fn one_solver_answers_many_questions() {
    let mut tally = Tally::default();
    for seed in 0..cases(1000) / 8 {
        let mut generator = Generator::new(seed, true);
        let (mut solver, mut denied, budget) = (Solver::new(), Vec::new(), Budget::unlimited());
        for _ in 0..8 {
            let (added, assumed) = (generator.literals(0..=2), generator.literals(0..=6));
            let theory = &mut generator.language.theory;
            added.iter().for_each(|&literal| solver.deny(theory, literal));
            denied.extend(added);
            let answer = budget.limited(WORK, || solver.solve(theory, &assumed, &budget));
            let answer = answer.and_then(|refutation| solver.certify(theory, &refutation, &budget));
            let clause = assumed.iter().map(|&literal| !literal).chain(denied.iter().copied());
            tally.judge(theory, &clause.collect::<Vec<_>>(), answer);
        }
    }
    assert!(matches!(tally, Tally([(1..), (1..), 0])), "{tally:?}");
}
