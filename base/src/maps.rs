//! Values of the prelude's maps, read back as the calls that would build them.

use crate::{is_value, names};
use certes_kernel::*;
use rustc_hash::FxHashSet;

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

/// A value of `Finite_map.t`, in order.
#[non_exhaustive]
pub struct FiniteMap {
    pub pairs: Vec<[Term; 2]>,
    /// Whether its values have the type `unit`.
    pub is_set: bool,
}

/// None unless `of_list` would give this very term, which needs keys that differ.
pub fn finite_map(theory: &Theory, mut map: Term) -> Option<FiniteMap> {
    let Shape::Data(datatype, of) = theory.shape(theory.type_of(map)) else { return None };
    let &[_, value] = &of[..] else { return None };
    if theory.datatype(*datatype).name != names::FINITE_MAP {
        return None;
    }
    let is_unit = |of: Datatype| matches!(theory.variants(of), [only] if only.name == "()");
    let is_set = matches!(theory.shape(value), Shape::Data(of, _) if is_unit(*of));
    let (mut pairs, mut keys) = (Vec::new(), FxHashSet::default());
    loop {
        match (theory.op(map), theory.args(map)) {
            (Op::Construct(_), []) => {
                let differ = pairs.len() < 2 || keys.iter().all(|&key| is_value(theory, key));
                return differ.then_some(FiniteMap { pairs, is_set });
            }
            (Op::Construct(_), &[key, value, rest]) if keys.insert(key) => {
                pairs.push([key, value]);
                map = rest;
            }
            _ => return None,
        }
    }
}

impl FiniteMap {
    /// The function or the constant that builds it.
    pub fn maker(&self) -> &'static str {
        match (self.is_set, self.pairs.is_empty()) {
            (true, true) => "Finite_set.empty",
            (true, false) => "Finite_set.of_list",
            (false, true) => "Finite_map.empty",
            (false, false) => "Finite_map.of_list",
        }
    }
}
