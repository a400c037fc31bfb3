//! Measures that count the nodes of a tree or a list and not what these hold. A function that
//! rebuilds a tree, as a heap's `merge` does, often keeps that count while `size` changes.

use certes_base::{Build, Inspect, MeasureHint, Recursion};
use certes_kernel::{Definition, Function, Op, Term, Termination, Theory, Type};

/// The recursion with such a measure, once for each parameter that is passed another function's result.
pub(crate) fn spine_measures(theory: &mut Theory, recursion: &Recursion) -> Vec<Recursion> {
    let [member] = &recursion.functions[..] else { return Vec::new() };
    let mut calls = theory.subterms(&[member.body]);
    calls.retain(|&call| theory.callee(call) == Some(member.function));
    let mut found = Vec::new();
    for (position, parameter) in
        theory.function(member.function).parameters.clone().into_iter().enumerate()
    {
        let is_rebuilt =
            calls.iter().any(|&call| theory.callee(theory.args(call)[position]).is_some());
        if is_rebuilt && let Some(counter) = counter(theory, theory.type_of(parameter)) {
            let mut measured = recursion.clone();
            let measure = theory.build(Op::Call(counter), &[parameter], Type::INT);
            measured.functions[0].measure = MeasureHint::Term(measure);
            found.push(measured);
        }
    }
    found
}

/// Defines the number of nodes with children in a value. None unless the type holds itself.
fn counter(theory: &mut Theory, ty: Type) -> Option<Function> {
    let tree = theory.var("tree", ty);
    let function = theory.declare_function("nodes", &[tree], Type::INT).ok()?;
    let zero = theory.int(0);
    let mut body = zero;
    for constructor in theory.constructors(ty) {
        let mut summands = vec![theory.int(1)];
        for (field_type, field) in theory.field_types(constructor, ty).ok()?.into_iter().zip(0..) {
            if field_type == ty {
                let child = theory.select(constructor, field, tree);
                summands.push(theory.build(Op::Call(function), &[child], Type::INT));
            }
        }
        if summands.len() > 1 {
            let (test, sum) =
                (theory.test(constructor, tree), theory.arithmetic_term(Op::Add, &summands));
            body = theory.ite(test, sum, body);
        }
    }
    if body == zero {
        return None;
    }
    let measure: Vec<Term> = vec![theory.size(tree)];
    let definitions = vec![Definition { function, body, measure }];
    let obligation = theory.obligation(&definitions).ok()?;
    let clause = [theory.literal(obligation)];
    let theorem =
        certes_ground::prove(theory, &clause, &[], &certes_base::Budget::unlimited()).ok()?;
    theory.define_functions(definitions, Termination::Proved(theorem)).ok()?;
    Some(function)
}
