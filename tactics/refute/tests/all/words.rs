//! The evaluator's machine words against the definitions, as the kernel computes them.

use crate::model::{load, on_large_stack};
use certes_base::words::{self, IBig, Operation, Word};
use certes_base::{Budget, Build};
use certes_kernel::{Rule, Term, Theory, Type};
use certes_refute::{Evaluator, Generator};

fn operations(other: Word) -> Vec<Operation> {
    use Operation::*;
    vec![
        Not,
        And,
        Or,
        Xor,
        Negate,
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
        Less,
        SignedLess,
        ToNatural,
        ToSigned,
        OfInteger,
        Slice { low: 0, to: other },
        Slice { low: 1, to: other },
        SignExtend(other),
        Concat(other),
    ]
}

/// Runs a term on random values of its variables, and has the kernel compute the same instances.
fn agree(theory: &mut Theory, term: Term, variables: &[Term], generator: &mut Generator) {
    let mut evaluator = Evaluator::new();
    let program = evaluator.compile(theory, term, variables);
    // What it remembers is of another evaluator's sorts.
    generator.forget();
    for _ in 0..8 {
        let (mut values, mut bindings) = (Vec::new(), certes_kernel::Bindings::new());
        for &variable in variables {
            let (ty, sort) =
                (theory.type_of(variable), evaluator.sort(theory, theory.type_of(variable)));
            let value = generator.random(&evaluator, sort, 20);
            let quoted = evaluator.to_term(theory, &value, ty).unwrap();
            assert_eq!(evaluator.to_value(theory, quoted), Some(value.clone()));
            bindings.insert(variable, quoted);
            values.push(value);
        }
        let instance = theory.instance(term, &bindings.into());
        let equation = theory.infer(Rule::Compute { term: instance, equations: vec![] }).unwrap();
        let expected = theory.args(theory.clause(equation)[0].atom())[1];
        let result = evaluator.run(&program, &values, 1_000, &Budget::unlimited()).ok();
        assert_eq!(
            result,
            evaluator.to_value(theory, expected),
            "{}",
            certes_base::show(theory, instance)
        );
    }
}

#[test]
fn operations_agree_with_their_definitions_at_any_width() {
    let types = [1, 7, 32, 63, 64, 65].map(Word::unsigned);
    let types = [&types[..], &[Word::signed(32), Word::signed(64)]].concat();
    let (mut theory, mut generator) = (Theory::new(), Generator::new(1));
    for (position, &word) in types.iter().enumerate() {
        for operation in operations(types[(position + 1) % types.len()]) {
            let function = words::function(&mut theory, word, operation);
            let (call, parameters) =
                (theory.generic_call(function), theory.function(function).parameters.to_vec());
            agree(&mut theory, call, &parameters, &mut generator);
        }
    }
}

#[test]
fn a_word_can_be_taken_apart_and_put_together() {
    let (mut theory, word) = (Theory::new(), Word::signed(32));
    let ty = words::ty(&mut theory, word);
    let (constructor, variable) = (words::constructor(&theory, ty), theory.var("w", ty));
    let bits: Vec<_> = (0..32).rev().map(|bit| theory.select(constructor, bit, variable)).collect();
    let reversed = theory.build(certes_kernel::Op::Construct(constructor), &bits, ty);
    let (test, other) =
        (theory.test(constructor, variable), words::literal(&mut theory, word, &IBig::ONE));
    let size = theory.build(certes_kernel::Op::Size, &[variable], Type::INT);
    for term in [theory.ite(test, reversed, other), size] {
        agree(&mut theory, term, &[variable], &mut Generator::new(2));
    }
}

#[test]
fn an_overflow_shrinks_to_the_end_of_the_range() {
    let (mut theory, word) = (Theory::new(), Word::signed(32));
    let ty = words::ty(&mut theory, word);
    let [a, b] = ["a", "b"].map(|name| theory.var(name, ty));
    let zero = words::literal(&mut theory, word, &IBig::ZERO);
    let sum = words::call(&mut theory, word, Operation::Add, &[a, b]);
    let [first, second, wraps] =
        [a, b, sum].map(|it| words::call(&mut theory, word, Operation::SignedLess, &[it, zero]));
    let stays = theory.not(wraps);
    let claim = theory.or(&[first, second, stays]);
    let mut model = certes_base::Model::default();
    for (variable, number) in [(a, 1_234_567_890), (b, 1_987_654_321)] {
        model.values.terms.insert(variable, words::value(&mut theory, word, &number.into()));
    }
    let model = certes_refute::shrink(&mut theory, claim, model, &Budget::unlimited());
    let mut shown = [a, b].map(|it| certes_base::show(&theory, model.values.terms[&it]));
    shown.sort();
    assert_eq!(shown, ["1l", "2147483647l"]);
}

/// By their definitions these would take a call for each bit.
#[test]
fn the_preludes_bit_operations_take_one_call_each() {
    on_large_stack(|| {
        let text =
            "eval (0x5555_5555_5555 lxor -77 land 0x7777_7777_7777 lor 0x1111_1111_1111) lsl 40
            ;; eval -1_000_000_000 asr 29";
        let mut loaded = load("test.iml", text);
        for term in loaded.evaluated {
            let theory = &mut loaded.theory;
            let value = Evaluator::new().evaluate(theory, term, 20, &Budget::unlimited()).unwrap();
            let equation = theory.infer(Rule::Compute { term, equations: vec![] }).unwrap();
            let expected = theory.args(theory.clause(equation)[0].atom())[1];
            assert_eq!(value.number().as_ref(), theory.number(expected));
        }
    });
}
