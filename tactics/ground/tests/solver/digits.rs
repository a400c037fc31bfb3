//! Random claims about small bounded integers. The kernel checks each proof and each counterexample.

use certes_base::{Budget, Build};
use certes_ground::{Decided, decide_by_digits};
use certes_kernel::{Bindings, Op, Rule, Term, Theory, Type};
use fastrand::Rng;

const CASES: u64 = 150;
const RANGES: [(i64, i64); 2] = [(0, 11), (-4, 5)];

struct Writer {
    theory: Theory,
    rng: Rng,
    variables: [Term; 2],
}

impl Writer {
    fn number(&mut self, depth: u32) -> Term {
        let op = match self.rng.u8(..if depth == 0 { 3 } else { 11 }) {
            0 | 1 => return self.variables[self.rng.usize(..2)],
            2 => return self.theory.int(self.rng.i64(-5..9)),
            3 | 4 => {
                let condition = self.formula(depth - 1);
                let (then, otherwise) = (self.number(depth - 1), self.number(depth - 1));
                return self.theory.ite(condition, then, otherwise);
            }
            5 | 6 => Op::Add,
            7 => Op::Subtract,
            8 => Op::Multiply,
            9 => Op::Divide,
            _ => Op::Modulo,
        };
        let right = match op {
            Op::Divide | Op::Modulo => self.theory.int([1, 2, 2, 3, 4, 8][self.rng.usize(..6)]),
            Op::Multiply => self.number(0),
            _ => self.number(depth - 1),
        };
        let left = self.number(depth - 1);
        self.theory.arithmetic_term(op, &[left, right])
    }

    fn formula(&mut self, depth: u32) -> Term {
        let sides = [self.number(depth), self.number(depth)];
        let op = [Op::Equal, Op::Less, Op::LessEqual][self.rng.usize(..3)];
        let atom = self.theory.build(op, &sides, Type::BOOL);
        if self.rng.bool() { atom } else { self.theory.not(atom) }
    }

    fn holds(&mut self, claim: Term, values: Bindings) -> bool {
        let term = self.theory.instance(claim, &values.into());
        let theorem = self.theory.infer(Rule::Compute { term, equations: Vec::new() }).unwrap();
        self.theory.args(self.theory.clause(theorem)[0].atom())[1] == Term::TRUE
    }
}

#[test]
fn every_claim_is_proved_or_refuted() {
    let mut proved = 0;
    for seed in 0..CASES {
        let mut theory = Theory::new();
        let variables = ["x", "y"].map(|name| theory.var(name, Type::INT));
        let mut writer = Writer { theory, rng: Rng::with_seed(seed), variables };
        let mut disjuncts = vec![writer.formula(3), writer.formula(2)];
        for (variable, limits) in variables.into_iter().zip(RANGES) {
            let [low, high] = [limits.0, limits.1].map(|limit| writer.theory.int(limit));
            disjuncts
                .extend([writer.theory.less(variable, low), writer.theory.less(high, variable)]);
        }
        let claim = writer.theory.or(&disjuncts);
        match decide_by_digits(&mut writer.theory, claim, &mut |_, _| None, &Budget::unlimited()) {
            Ok(Decided::Proved(theorem)) => {
                assert!(writer.theory.proves(theorem, writer.theory.literal(claim)), "seed {seed}");
                proved += 1;
            }
            Ok(Decided::Candidate(values)) => assert!(!writer.holds(claim, values), "seed {seed}"),
            other => panic!("seed {seed}: {other:?}"),
        }
    }
    assert!((CASES / 10..CASES * 9 / 10).contains(&proved), "{proved} are proved");
}
