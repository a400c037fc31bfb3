//! Random terms with heavy sharing, on which the evaluator, the tester and the kernel must agree.

use certes_base::{Budget, Build, Model};
use certes_kernel::*;
use certes_refute::{Evaluator, Stop, Tester, Value, certify, narrow};
use fastrand::Rng;

/// A growing pool of integer and Boolean terms, each built from earlier ones.
struct Pool {
    rng: Rng,
    integers: Vec<Term>,
    formulas: Vec<Term>,
}

impl Pool {
    fn new(theory: &mut Theory, seed: u64, variables: &[Term]) -> Self {
        let integers = [variables, &[0, 1, -3, i64::MAX].map(|n| theory.int(n))].concat();
        Self { rng: Rng::with_seed(seed), integers, formulas: vec![Term::TRUE, Term::FALSE] }
    }

    fn recent(rng: &mut Rng, terms: &[Term]) -> Term {
        terms[rng.usize(..terms.len()).max(rng.usize(..terms.len()))]
    }

    fn grow(&mut self, theory: &mut Theory, functions: &[Function]) {
        let [a, b] = [(); 2].map(|()| Self::recent(&mut self.rng, &self.integers));
        let [p, q, r] = [(); 3].map(|()| Self::recent(&mut self.rng, &self.formulas));
        let operators = [Op::Add, Op::Subtract, Op::Divide, Op::Modulo];
        let term = match (self.rng.usize(..16), self.rng.choice(functions)) {
            (choice @ 0..4, _) => theory.arithmetic_term(operators[choice], &[a, b]),
            (4, _) => theory.less(a, b),
            (5, _) => theory.less_equal(a, b),
            (6, _) => theory.equal(a, b),
            (7, _) => theory.and(&[p, q, r]),
            (8, _) => theory.or(&[p, q]),
            (9, _) => theory.not(p),
            (10, _) => theory.ite(p, q, r),
            (11, Some(&function)) => theory.build(Op::Call(function), &[a, b], Type::INT),
            (12, Some(&function)) => {
                let ty = theory.make_type(Shape::Arrow([Type::INT; 2])).unwrap();
                let closure = theory.build(Op::Call(function), &[a], ty);
                theory.apply(closure, b)
            }
            _ => theory.ite(p, a, b),
        };
        let is_integer = theory.type_of(term) == Type::INT;
        if is_integer { &mut self.integers } else { &mut self.formulas }.push(term);
    }
}

/// Defines three random functions, each of which may call the earlier ones, and gives the last.
fn random_function(theory: &mut Theory, seed: u64) -> Function {
    let parameters = ["x", "y"].map(|name| theory.var(name, Type::INT));
    let mut functions = Vec::new();
    for count in 0..3 {
        let mut pool = Pool::new(theory, 3 * seed + count, &parameters);
        (0..10 + seed % 70).for_each(|_| pool.grow(theory, &functions));
        let function = theory.declare_function("f", &parameters, Type::INT).unwrap();
        let body = *pool.integers.last().unwrap();
        let definition = Definition { function, body, measure: Vec::new() };
        theory.define_functions(vec![definition], Termination::NoRecursion).unwrap();
        functions.push(function);
    }
    functions[2]
}

#[test]
fn the_evaluator_agrees_with_the_kernel() {
    let (budget, mut compared) = (Budget::unlimited(), 0);
    for seed in 0..1500 {
        let (mut theory, mut evaluator) = (Theory::new(), Evaluator::new());
        let function = random_function(&mut theory, seed);
        let call = theory.generic_call(function);
        let program = evaluator.operator(&mut theory, call);
        for arguments in [[0, 1], [7, -2], [-5, 3], [i64::MIN, -1]] {
            let value = match evaluator.run(&program, &arguments.map(Value::Int), 1 << 20, &budget)
            {
                Err(Stop::Unspecified(_)) => continue,
                result => result.unwrap(),
            };
            let arguments = arguments.map(|argument| theory.int(argument));
            let term = theory.rebuild(call, &arguments);
            let computed = theory.infer(Rule::Compute { term, equations: Vec::new() }).unwrap();
            let expected = theory.args(theory.clause(computed)[0].atom())[1];
            assert_eq!(evaluator.to_term(&mut theory, &value, Type::INT), Ok(expected), "{seed}");
            compared += 1;
        }
    }
    assert!(compared > 2000, "only {compared} runs gave a value");
}

#[test]
fn the_kernel_certifies_what_testing_finds() {
    let (budget, mut picked) = (Budget::unlimited(), 0);
    for seed in 0..300 {
        let (mut theory, mut tester) = (Theory::new(), Tester::new());
        let function = random_function(&mut theory, seed);
        let (call, zero) = (theory.generic_call(function), theory.int(0));
        let claim = theory.less_equal(call, zero);
        let Some(witness) = tester.falsify(&mut theory, claim, 50, &budget) else { continue };
        let model: Model = tester.model(&mut theory, claim, &witness, &budget).unwrap();
        let found = certify(&mut theory, claim, &model, &budget).unwrap();
        let instance = theory.instance(claim, &found.values);
        assert!(theory.proves(found.theorem, !theory.literal(instance)), "{seed}");
        picked += usize::from(!theory.assumptions(found.theorem).is_empty());
    }
    assert!(picked > 5, "only {picked} counterexamples divide by zero");
}

#[test]
fn narrowing_finds_what_testing_finds() {
    let mut found = 0;
    for seed in 0..300 {
        let (mut theory, budget) = (Theory::new(), Budget::unlimited());
        let function = random_function(&mut theory, seed);
        let (call, zero) = (theory.generic_call(function), theory.int(0));
        let claim = theory.less_equal(call, zero);
        if Tester::new().falsify(&mut theory, claim, 5, &budget).is_some() {
            let model = budget.limited(1 << 20, || narrow(&mut theory, claim, &budget));
            let model = model.unwrap_or_else(|| panic!("nothing is found for {seed}"));
            assert!(certify(&mut theory, claim, &model, &budget).is_ok(), "{seed}");
            found += 1;
        }
    }
    assert!(found > 50, "only {found} claims are false");
}

#[test]
fn a_chain_of_shared_conditionals_is_evaluated_in_linear_time() {
    let mut theory = Theory::new();
    let (x, one) = (theory.var("x", Type::INT), theory.int(1));
    let mut term = x;
    for step in 0..40 {
        let (bound, more) = (theory.int(step), theory.arithmetic_term(Op::Add, &[term, one]));
        let (above, below) = (theory.less(bound, x), theory.less(x, bound));
        let parts = [theory.ite(above, more, one), theory.ite(below, one, term)];
        term = theory.arithmetic_term(Op::Subtract, &parts);
    }
    let mut evaluator = Evaluator::new();
    let program = evaluator.compile(&mut theory, term, &[x]);
    let value = evaluator.run(&program, &[Value::Int(100)], 10, &Budget::unlimited());
    assert_eq!(value, Ok(Value::Int(1)));
}
