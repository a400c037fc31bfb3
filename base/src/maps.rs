//! Values of the prelude's `Map.t` read back as the `Map.add`s that would build them.

use crate::names;
use certes_kernel::*;

/// A map as its exceptions to a constant, those that hide others first.
#[non_exhaustive]
pub struct Entries {
    pub pairs: Vec<[Term; 2]>,
    pub default: Term,
}

/// None unless the term is a map whose function tests for keys one by one, and else gives the
/// default.
pub fn entries(theory: &Theory, map: Term) -> Option<Entries> {
    let [default, mut function] = fields(theory, map)?;
    let mut pairs = Vec::new();
    loop {
        let Op::Call(lambda) = theory.op(function) else { return None };
        let (&key, captured) = theory.function(lambda).parameters.split_last()?;
        let given = theory.args(function);
        let value = |term: Term| match captured.iter().position(|&parameter| parameter == term) {
            Some(position) => given.get(position).copied(),
            None => theory.is_closed(term).then_some(term),
        };
        let mut body = theory.definition(lambda).filter(|_| given.len() == captured.len())?.body;
        while let (Op::If, &[test, then, otherwise]) = (theory.op(body), theory.args(body)) {
            let (Op::Equal, &[left, right]) = (theory.op(test), theory.args(test)) else {
                return None;
            };
            let tested = (left == key).then_some(right).or((right == key).then_some(left))?;
            pairs.push([value(tested)?, value(then)?]);
            body = otherwise;
        }
        match (theory.op(body), theory.args(body)) {
            // `Map.add` goes on with the function of the map that it captured.
            (Op::Apply, &[inner, argument]) if argument == key => {
                let (Op::Select(_, 1), &[older]) = (theory.op(inner), theory.args(inner)) else {
                    return None;
                };
                [_, function] = fields(theory, value(older)?)?;
            }
            _ => return (value(body)? == default).then_some(Entries { pairs, default }),
        }
    }
}

fn fields(theory: &Theory, map: Term) -> Option<[Term; 2]> {
    let Op::Construct(constructor) = theory.op(map) else { return None };
    let is_map = theory.datatype(constructor.datatype).name == names::MAP;
    theory.args(map).try_into().ok().filter(|_| is_map)
}
