//! Whatever a rule concludes from random input is true in random models.

use crate::generator::{World, for_seeds};
use crate::reference::Model;
use certes_kernel::*;
use std::collections::BTreeSet;
use std::sync::Mutex;

const MODELS: u64 = 12;

/// Draws for one rule. Most of what it draws is wrong, and much of that only just.
type Draw = fn(&mut World) -> Option<Rule>;

fn literal(world: &mut World, atom: Term) -> Literal {
    let literal = world.theory.literal(atom);
    if world.random.bool() { literal } else { !literal }
}

fn formula(world: &mut World, op: Op, args: &[Term]) -> Term {
    world.theory.term(op, args, Type::BOOL).unwrap()
}

fn like(world: &mut World, term: Term) -> Term {
    world.term_of(world.theory.type_of(term))
}

fn function(world: &World, name: &str) -> Op {
    let mut functions = world.theory.functions();
    Op::Call(functions.find(|&function| world.theory.function(function).name == name).unwrap())
}

fn assume(world: &mut World, claim: Term) -> Theorem {
    world.theory.infer(Rule::Assume(Axiom { name: "axiom".into(), claim })).unwrap()
}

fn connective(world: &mut World) -> Option<Rule> {
    Some(Rule::Connective(world.term(), world.random.u32(..7)))
}

fn resolve(world: &mut World) -> Option<Rule> {
    let (root, mut premises) = (world.term_of(Type::BOOL), Vec::new());
    let mut atoms = world.theory.subterms(&[root]);
    atoms.retain(|&term| world.theory.type_of(term) == Type::BOOL);
    for _ in 0..10 {
        let rule = Rule::Connective(*world.random.choice(&atoms)?, world.random.u32(..4));
        premises.extend(world.theory.infer(rule));
    }
    world.random.shuffle(&mut atoms);
    atoms.retain(|&atom| world.theory.op(atom) != Op::Not);
    let clause = atoms.into_iter().take(3).map(|atom| literal(world, atom)).collect();
    Some(Rule::Resolve { clause, premises })
}

fn equality(world: &mut World) -> Option<Rule> {
    let left = world.term();
    let Node { op, args, ty } = world.theory.node(left).clone();
    let others: Vec<_> = args.iter().map(|&arg| like(world, arg)).collect();
    let right = world.theory.term(op, &others, ty).ok()?;
    let right = if world.random.u8(..4) == 0 { like(world, left) } else { right };
    let mut clause = Vec::new();
    for (a, b) in args.iter().copied().zip(others).chain([(right, left)]) {
        let equation = formula(world, Op::Equal, &[a, b]);
        clause.push(literal(world, equation));
    }
    if ty == Type::BOOL && world.random.bool() {
        clause.pop();
        clause.extend([literal(world, left), literal(world, right)]);
    }
    Some(Rule::Equality { clause, congruences: vec![(left, right)] })
}

fn relation(world: &mut World, low: Term, high: Term) -> Factor {
    let op = world.random.choice([Op::Equal, Op::LessEqual, Op::Less]).unwrap();
    let positive = world.random.bool();
    let sides = if positive || op == Op::Equal { [low, high] } else { [high, low] };
    let atom = formula(world, op, &sides);
    let literal = world.theory.literal(atom);
    Factor::Hypothesis(if positive { literal } else { !literal })
}

/// A random sum, and one more hypothesis that makes its unknowns cancel.
fn arithmetic(world: &mut World) -> Option<Rule> {
    let ty = if world.random.bool() { Type::INT } else { Type::REAL };
    let zero = world.theory.numeral(Number::ZERO, ty).ok()?;
    let (mut summands, mut total) = (Vec::new(), vec![zero]);
    for _ in 0..world.random.usize(1..3) {
        let coefficient = Number::from(world.random.i32(-1..3));
        let mut product = vec![world.theory.numeral(coefficient.clone(), ty).ok()?];
        let mut factors = Vec::new();
        for _ in 0..world.random.usize(1..3) {
            let (a, b) = (world.term_of(ty), world.term_of(ty));
            let difference = world.theory.term(Op::Subtract, &[b, a], ty).ok()?;
            let (factor, parts) = match world.random.u8(..6) {
                0 => (Factor::Square(a), vec![a, a]),
                1 => (Factor::Term(a), vec![a]),
                _ => (relation(world, a, b), vec![difference]),
            };
            factors.push(factor);
            product.extend(parts);
        }
        total.push(world.theory.term(Op::Multiply, &product, ty).ok()?);
        summands.push(Summand { coefficient, factors });
    }
    let total = world.theory.term(Op::Add, &total, ty).ok()?;
    let bound = world.theory.numeral(world.random.i32(-1..4).into(), ty).ok()?;
    summands
        .push(Summand { coefficient: Number::ONE, factors: vec![relation(world, total, bound)] });
    Some(Rule::Arithmetic(summands))
}

fn instantiate(world: &mut World) -> Option<Rule> {
    let rule = if world.random.bool() { connective(world)? } else { Rule::Unfold(world.term()) };
    let theorem = world.theory.infer(rule).ok()?;
    let types = TypeBindings::from([(0, *world.random.choice(&world.types)?)]);
    let atoms: Vec<_> = world.theory.clause(theorem).iter().map(|l| l.atom()).collect();
    let mut terms = Bindings::new();
    for term in world.theory.subterms(&atoms) {
        let ty = world.theory.substitute_type(world.theory.type_of(term), &types).ok()?;
        let variable = matches!(world.theory.op(term), Op::Variable(_));
        if variable && world.types.contains(&ty) && world.random.bool() {
            terms.insert(term, world.term_of(ty));
        }
    }
    Some(Rule::Instantiate(theorem, Substitution { types, terms }))
}

/// With a value assumed for an opaque Boolean, which is right in half of the models.
fn compute(world: &mut World) -> Option<Rule> {
    let (opaque, value) = (function(world, "any"), Term::from_bool(world.random.bool()));
    let opaque = formula(world, opaque, &[]);
    let equation = formula(world, Op::Equal, &[opaque, value]);
    let equations = if world.random.bool() { vec![assume(world, equation)] } else { Vec::new() };
    Some(Rule::Compute { term: world.term(), equations })
}

/// Over two Booleans, so that a model can tell whether the assumed step holds everywhere.
fn induct(world: &mut World) -> Option<Rule> {
    let [x, y] = ["x", "y"].map(|name| world.theory.variable(name, Type::BOOL).unwrap());
    let (holds, weight) = (function(world, "holds"), function(world, "weight"));
    let claim = formula(world, holds, &[x, y]);
    let measure = [x, y].map(|of| world.theory.term(weight, &[of], Type::INT).unwrap());
    let measure = measure[..world.random.usize(1..3)].to_vec();
    let values = [x, y, Term::TRUE, Term::FALSE, formula(world, Op::Not, &[x])];
    let mut value = || world.random.choice(values).unwrap();
    let instance = Bindings::from([(x, value()), (y, value())]);
    let hypothesis = world.theory.induction_hypothesis(claim, &measure, &instance).ok()?;
    let denied = formula(world, Op::Not, &[hypothesis]);
    let step = formula(world, Op::Or, &[claim, denied]);
    let premises = vec![assume(world, step), world.theory.infer(Rule::Connective(step, 2)).ok()?];
    let clause = vec![world.theory.literal(claim), world.theory.literal(denied)];
    let step = world.theory.infer(Rule::Resolve { clause, premises }).ok()?;
    Some(Rule::Induct { claim, measure, instances: vec![instance], step })
}

const DRAWS: [(&str, Draw); 16] = [
    ("assume", |w| Some(Rule::Assume(Axiom { name: "axiom".into(), claim: w.term() }))),
    ("instantiate", instantiate),
    ("unfold", |w| Some(Rule::Unfold(w.term()))),
    ("compute", compute),
    ("connective", connective),
    ("resolve", resolve),
    ("equality", equality),
    ("extensionality", |w| Some(Rule::Extensionality(w.term(), w.term()))),
    ("exhaustive", |w| Some(Rule::Exhaustive(w.term()))),
    ("distinct", |w| Some(Rule::Distinct(w.constructor(), w.constructor(), w.term()))),
    ("construction", |w| Some(Rule::Construction(w.constructor(), w.term()))),
    ("size", |w| Some(Rule::SizeNonnegative(w.term()))),
    ("arithmetic", arithmetic),
    ("trichotomy", |w| Some(Rule::Trichotomy(w.term(), w.term()))),
    ("division", |w| Some(Rule::Division(w.term(), w.random.u32(..5)))),
    ("induct", induct),
];

/// Says whether any model was able to judge.
fn judge(theory: &Theory, theorem: Theorem, seed: u64) -> bool {
    let verdicts = (0..MODELS).filter_map(|offset| {
        let model = Model::new(theory, seed.wrapping_add(offset));
        for &assumption in theory.assumptions(theorem) {
            let Axiom { name, claim } = theory.axiom(assumption);
            (name.starts_with("definition:") || model.validates(*claim)?).then_some(())?;
        }
        model.satisfies(theory.clause(theorem))
    });
    verdicts.inspect(|truth| assert!(truth, "false: {:?}", theory.rule(theorem))).count() > 0
}

#[test]
fn every_rule_concludes_only_what_is_true() {
    static JUDGED: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    fn property(seed: u64) {
        let mut world = World::new(seed, 90);
        for (name, draw) in DRAWS.iter().cycle().take(40 * DRAWS.len()) {
            let theorem = draw(&mut world).and_then(|rule| world.theory.infer(rule).ok());
            if theorem.is_some_and(|theorem| judge(&world.theory, theorem, seed)) {
                JUDGED.lock().unwrap().insert(name);
            }
        }
    }
    for_seeds(100, property as fn(u64));
    assert_eq!(*JUDGED.lock().unwrap(), DRAWS.iter().map(|draw| draw.0).collect());
}

/// The right side of the equation that a rule gives.
fn right_side(theory: &mut Theory, rule: Rule) -> Result<Term> {
    let theorem = theory.infer(rule)?;
    Ok(theory.args(theory.clause(theorem)[0].atom())[1])
}

fn computed(theory: &mut Theory, term: Term) -> Term {
    right_side(theory, Rule::Compute { term, equations: Vec::new() }).unwrap()
}

fn is_value(theory: &Theory, term: Term) -> bool {
    let rigid =
        |&term: &Term| matches!(theory.op(term), Op::Bool(_) | Op::Number(_) | Op::Construct(_));
    theory.subterms(&[term]).iter().all(rigid)
}

/// Once its arguments are values, a term computes to the very term that its unfolding does.
#[test]
fn compute_agrees_with_unfold() {
    static COMPARED: Mutex<usize> = Mutex::new(0);
    fn property(seed: u64) {
        let World { mut theory, terms, .. } = World::new(seed, 200);
        for term in terms {
            let Node { op, args, ty } = theory.node(term).clone();
            let args: Vec<_> = args.iter().map(|&arg| computed(&mut theory, arg)).collect();
            let redex = theory.term(op, &args, ty).unwrap();
            let Ok(reduct) = right_side(&mut theory, Rule::Unfold(redex)) else { continue };
            let [direct, stepped] = [redex, reduct].map(|term| computed(&mut theory, term));
            let model = Model::new(&theory, seed);
            assert!(model.value(direct).zip(model.value(stepped)).is_none_or(|(a, b)| a == b));
            if args.iter().all(|&arg| is_value(&theory, arg)) {
                assert_eq!(direct, stepped, "{:?}", theory.node(redex));
                *COMPARED.lock().unwrap() += 1;
            }
        }
    }
    for_seeds(50, property as fn(u64));
    assert!(*COMPARED.lock().unwrap() > 100);
}
