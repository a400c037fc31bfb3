//! Recursive equations that have a solution although the recursion may not end. `f x = 1 + f x` has
//! none, and assuming it proves everything.

use certes_base::Inspect;
use certes_kernel::{Group, Number, Op, Term, Theory};

/// Whether some functions surely satisfy the group's equations.
///
/// In each form here, a call leads to at most one other, chosen without looking at any result. A
/// chain of calls that ends has its values. One that does not can be given values too: any constant
/// if every call is a tail call; zero if results are only multiplied; and if they are only added to
/// and the chain never returns to where it was, one value anywhere, from which the others follow.
pub fn has_solution(theory: &Theory, group: &Group) -> bool {
    let is_call =
        |term: Term| group.definitions.iter().any(|it| theory.op(term) == Op::Call(it.function));
    let recurs = |term: Term| theory.subterms(&[term]).into_iter().any(is_call);
    let (mut operators, mut calls) = (Vec::new(), Vec::new());
    let mut pending: Vec<_> = group.definitions.iter().map(|member| member.body).collect();
    let mut seen = std::collections::BTreeSet::new();
    while let Some(term) = pending.pop() {
        let recurring: Vec<_> =
            theory.args(term).iter().copied().filter(|&arg| recurs(arg)).collect();
        match (theory.op(term), &recurring[..]) {
            _ if !seen.insert(term) => continue,
            (_, []) if is_call(term) && theory.callee(term).is_some() => calls.push(term),
            (_, []) if !is_call(term) => {}
            (Op::If, _) if !recurs(theory.args(term)[0]) => {}
            (Op::And | Op::Or, [_]) => {}
            (Op::Add | Op::Subtract, [_]) => operators.push(Op::Add),
            (Op::Multiply, [_]) => operators.push(Op::Multiply),
            _ => return false,
        }
        pending.extend(recurring);
    }
    !operators.contains(&Op::Add)
        || (!operators.contains(&Op::Multiply) && never_returns(theory, group, &calls))
}

/// Whether the group is one function, and every call moves one of its parameters the same way.
fn never_returns(theory: &Theory, group: &Group, calls: &[Term]) -> bool {
    let [member] = &group.definitions[..] else { return false };
    theory.function(member.function).parameters.iter().enumerate().any(|(position, &parameter)| {
        let direction = |&call: &Term| {
            let arg = theory.args(call)[position];
            let (Op::Add | Op::Subtract, &[moved, step]) = (theory.op(arg), theory.args(arg))
            else {
                return None;
            };
            let is_step = moved == parameter && *theory.number(step)? > Number::ZERO;
            is_step.then_some(theory.op(arg))
        };
        [Op::Add, Op::Subtract]
            .into_iter()
            .any(|op| calls.iter().all(|call| direction(call) == Some(op)))
    })
}
