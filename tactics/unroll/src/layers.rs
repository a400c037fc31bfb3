//! A large model is opened a layer at a time. Most claims about one need only its top few
//! definitions, and what lies beneath those can swamp a solver.

use certes_base::{Inspect, words};
use certes_kernel::{Function, Op, Term, Theory};
use rustc_hash::{FxHashMap, FxHashSet};

/// A function with no more terms than this beneath it, and no recursion, is always open.
const LIGHT: usize = 200;

/// The functions to keep folded in each attempt, most first. There are none for a claim that calls
/// only light and recursive functions.
pub fn layers(theory: &Theory, claim: Term) -> Vec<Vec<Function>> {
    let mut weights = FxHashMap::default();
    let mut folded = theory.reachable_functions(&[claim]);
    folded.retain(|&function| weight(theory, function, &mut weights) > LIGHT);
    let (mut layers, mut bodies, mut opened) = (Vec::new(), vec![claim], FxHashSet::default());
    for depth in 1_u32.. {
        let mut called = Vec::new();
        // A closure is part of the definition that makes it.
        while let Some(body) = bodies.pop() {
            for term in theory.subterms(&[body]) {
                let Op::Call(function) = theory.op(term) else { continue };
                let definition =
                    theory.definition(function).filter(|_| !theory.is_recursive(function));
                if let Some(definition) = definition.filter(|_| opened.insert(function)) {
                    let is_layer = theory.callee(term).is_some() && folded.contains(&function);
                    if is_layer { called.push(function) } else { bodies.push(definition.body) }
                }
            }
        }
        folded.retain(|function| called.contains(function) || !opened.contains(function));
        let is_last = called.is_empty();
        if depth > 1 && !folded.is_empty() && (is_last || depth <= 5 || depth.is_power_of_two()) {
            layers.push(folded.clone());
        }
        if is_last {
            break;
        }
        folded.retain(|function| !called.contains(function));
        bodies.extend(called.iter().filter_map(|&it| Some(theory.definition(it)?.body)));
    }
    layers
}

/// The number of terms in a definition and in those beneath it, counted up to just past [`LIGHT`].
fn weight(theory: &Theory, function: Function, known: &mut FxHashMap<Function, usize>) -> usize {
    let Some(definition) = theory.definition(function) else { return 0 };
    if words::of_function(theory, function).is_some() {
        return 0;
    } else if theory.is_recursive(function) {
        return LIGHT + 1;
    } else if let Some(&weight) = known.get(&function) {
        return weight;
    }
    let terms = theory.subterms(&[definition.body]);
    let mut total = terms.len();
    for term in terms {
        if let (Op::Call(callee), ..=LIGHT) = (theory.op(term), total) {
            total += weight(theory, callee, known);
        }
    }
    known.insert(function, total.min(LIGHT + 1));
    total
}
