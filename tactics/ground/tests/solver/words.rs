//! Random formulas about words. A proof must pass the kernel, a model must falsify the formula when
//! the kernel evaluates it, and the solver must give one or the other.

use certes_base::words::Operation::{self, *};
use certes_base::words::{self, IBig, Word};
use certes_base::{Budget, Build, Inspect, STACK_BYTES};
use certes_ground::{Failure, Solver};
use certes_kernel::{Bindings, Op, Rule, Term, Theory, Type};
use fastrand::Rng;

const BINARY: [Operation; 14] = [
    And,
    Or,
    Xor,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    SignedDivide,
    SignedRemainder,
    SignedModulo,
    ShiftLeft,
    ShiftRight,
    SignedShiftRight,
];

struct Generator {
    theory: Theory,
    random: Rng,
    /// Whether there are integer variables, which have no bounds.
    has_integers: bool,
}

impl Generator {
    fn new(seed: u64, has_integers: bool) -> Self {
        Self { theory: Theory::new(), random: Rng::with_seed(seed), has_integers }
    }

    fn call(&mut self, word: Word, operation: Operation, operands: &[Term]) -> Term {
        words::call(&mut self.theory, word, operation, operands)
    }

    fn variable(&mut self, name: &str, word: Word) -> Term {
        let ty = words::ty(&mut self.theory, word);
        self.theory.var(name, ty)
    }

    fn some_type(&mut self) -> Word {
        Word::unsigned(self.random.u32(1..=5))
    }

    fn word(&mut self, word: Word, depth: u32) -> Term {
        let (inner, other) = (depth.saturating_sub(1), self.some_type());
        match self.random.u32(..if depth == 0 { 4 } else { 20 }) {
            0 => words::literal(&mut self.theory, word, &self.random.i32(-9..9).into()),
            1..=3 => {
                let name = ["x", "y"][self.random.usize(..2)];
                self.variable(name, word)
            }
            4 => {
                let (condition, branches) =
                    (self.formula(inner), [0; 2].map(|_| self.word(word, inner)));
                self.theory.ite(condition, branches[0], branches[1])
            }
            5 => {
                let (low, operand) = (self.random.u32(..other.width), self.word(other, inner));
                self.call(other, Slice { low, to: word }, &[operand])
            }
            6 if other.width < word.width => {
                let operand = self.word(other, inner);
                self.call(other, SignExtend(word), &[operand])
            }
            7 if other.width < word.width => {
                let low = Word::unsigned(word.width - other.width);
                let operands = [self.word(other, inner), self.word(low, inner)];
                self.call(other, Concat(low), &operands)
            }
            8 => {
                let integer = self.integer(inner);
                self.call(word, OfInteger, &[integer])
            }
            choice @ 9..=10 => {
                let operand = self.word(word, inner);
                self.call(word, if choice == 9 { Not } else { Negate }, &[operand])
            }
            choice => {
                let operations = if choice < 14 { &BINARY[3..6] } else { &BINARY[..] };
                let operation = operations[self.random.usize(..operations.len())];
                let operands = [0; 2].map(|_| self.word(word, inner));
                self.call(word, operation, &operands)
            }
        }
    }

    fn integer(&mut self, depth: u32) -> Term {
        let (inner, word) = (depth.saturating_sub(1), self.some_type());
        match self.random.usize(..if depth == 0 { 4 } else { 9 }) {
            0 if self.has_integers => self.theory.var("n", Type::INT),
            0 | 1 => self.theory.int(self.random.i64(-9..9)),
            choice @ (2 | 3) => {
                let operand = self.word(word, inner);
                self.call(word, if choice == 2 { ToNatural } else { ToSigned }, &[operand])
            }
            4 => {
                let (condition, branches) =
                    (self.formula(inner), [0; 2].map(|_| self.integer(inner)));
                self.theory.ite(condition, branches[0], branches[1])
            }
            choice @ (5 | 6) => {
                let operands = [self.integer(inner), self.theory.int(self.random.i64(1..9))];
                self.theory.arithmetic_term([Op::Divide, Op::Modulo][choice - 5], &operands)
            }
            choice => {
                let operands = [0; 2].map(|_| self.integer(inner));
                self.theory.arithmetic_term([Op::Add, Op::Subtract][choice - 7], &operands)
            }
        }
    }

    fn formula(&mut self, depth: u32) -> Term {
        let (inner, word) = (depth.saturating_sub(1), self.some_type());
        let atom = match self.random.usize(..if depth == 0 { 4 } else { 8 }) {
            choice @ 0..=3 => match (choice, [0; 2].map(|_| self.word(word, depth))) {
                (0, operands) => self.call(word, Less, &operands),
                (1, operands) => self.call(word, SignedLess, &operands),
                (_, [left, right]) => self.theory.equal(left, right),
            },
            4 => {
                let sides = [0; 2].map(|_| self.integer(depth));
                let op = [Op::Equal, Op::Less, Op::LessEqual][self.random.usize(..3)];
                self.theory.build(op, &sides, Type::BOOL)
            }
            choice => {
                let operands = [0; 2].map(|_| self.formula(inner));
                self.theory.build([Op::And, Op::Or, Op::Equal][choice - 5], &operands, Type::BOOL)
            }
        };
        if self.random.bool() { atom } else { self.theory.not(atom) }
    }
}

fn evaluate(theory: &mut Theory, term: Term) -> Term {
    let theorem = theory.infer(Rule::Compute { term, equations: Vec::new() }).unwrap();
    theory.args(theory.clause(theorem)[0].atom())[1]
}

/// Whether the claim is proved. None if the solver gives up.
fn decide(theory: &mut Theory, claim: Term) -> Option<bool> {
    let (budget, goal) = (Budget::unlimited(), theory.literal(claim));
    let mut solver = Solver::new();
    solver.deny(theory, goal);
    match budget.limited(5_000_000, || solver.solve(theory, &[], &budget)) {
        Ok(refutation) => {
            let theorem = solver.certify(theory, &refutation, &budget).expect("the kernel agrees");
            assert!(theory.proves(theorem, goal));
            Some(true)
        }
        Err(Failure::Satisfiable(assignment)) => {
            let mut values = Bindings::new();
            for variable in theory.variables(&[claim]) {
                let value = match words::of_type(theory, theory.type_of(variable)) {
                    Some(word) => (assignment.constructor(variable))
                        .unwrap_or_else(|| words::value(theory, word, &IBig::ZERO)),
                    None => {
                        theory.constant(assignment.number(variable).unwrap_or_default(), Type::INT)
                    }
                };
                values.insert(variable, value);
            }
            let instance = theory.instance(claim, &values.into());
            assert_eq!(
                evaluate(theory, instance),
                Term::FALSE,
                "{}",
                certes_base::show(theory, claim)
            );
            Some(false)
        }
        Err(_) => None,
    }
}

fn on_a_large_stack(job: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(job).unwrap().join().unwrap();
}

/// How many of so many random claims are refuted, proved and left open.
fn tally(count: u64, has_integers: bool) -> [u32; 3] {
    let mut counts = [0; 3];
    for seed in 0..count {
        let mut generator = Generator::new(seed, has_integers);
        let cases: Vec<_> = (0..1 + seed % 7).map(|_| generator.formula(2)).collect();
        let claim = generator.theory.or(&cases);
        counts[decide(&mut generator.theory, claim).map_or(2, usize::from)] += 1;
    }
    counts
}

#[test]
fn random_claims_about_words_are_decided() {
    on_a_large_stack(|| {
        let [refuted, proved, open] = tally(200, false);
        assert!(refuted > 20 && proved > 20 && open == 0, "{refuted} {proved} {open}");
    });
}

#[test]
fn words_mix_with_unbounded_integers() {
    on_a_large_stack(|| {
        let [refuted, proved, open] = tally(150, true);
        assert!(refuted > 15 && proved > 15 && open < 10, "{refuted} {proved} {open}");
    });
}

/// Bounds pin the operands, since an equation would be substituted and leave no circuit to prove.
#[test]
fn each_circuit_computes_what_its_definition_does() {
    on_a_large_stack(|| {
        for seed in 0..10 * BINARY.len() {
            let mut generator = Generator::new(seed as u64, false);
            let (word, operation) =
                (Word::unsigned(generator.random.u32(1..12)), BINARY[seed % BINARY.len()]);
            let numbers = [0; 2].map(|_| {
                word.wrap(&(generator.random.i32(..) >> generator.random.u32(20..32)).into()).into()
            });
            let literals =
                numbers.each_ref().map(|it| words::literal(&mut generator.theory, word, it));
            let variables = ["x", "y"].map(|name| generator.variable(name, word));
            let expected =
                words::value(&mut generator.theory, word, &operation.evaluate(word, &numbers));
            let ground = generator.call(word, operation, &literals);
            assert_eq!(
                evaluate(&mut generator.theory, ground),
                expected,
                "{operation:?} {numbers:?}"
            );

            let operands = [0, 1].map(|at| {
                if generator.random.u32(..4) == 0 { literals[at] } else { variables[at] }
            });
            let result = generator.call(word, operation, &operands);
            let mut cases = vec![generator.theory.equal(result, expected)];
            for (variable, literal) in variables.into_iter().zip(literals) {
                cases.extend(
                    [[variable, literal], [literal, variable]]
                        .map(|it| generator.call(word, Less, &it)),
                );
            }
            let claim = generator.theory.or(&cases);
            let verdict = decide(&mut generator.theory, claim);
            assert_eq!(verdict, Some(true), "{operation:?} {numbers:?}");
        }
    });
}
