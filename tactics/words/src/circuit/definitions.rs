//! Equations that can serve as definitions. A word that is defined shares the gates of its value,
//! where a mere constraint would leave the solver to find that out bit by bit.

use crate::is_opaque;
use certes_base::Build;
use certes_kernel::{Literal, Term, Theory};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
pub struct Definition {
    pub value: Term,
    pub equation: Term,
    /// Of the equation among the conjuncts of the premise.
    pub position: u32,
}

type Definitions = FxHashMap<Term, Definition>;

/// Definitions among the equations with no cycle between them, and their conjunction.
pub fn choose(theory: &mut Theory, equations: &[Term]) -> (Literal, Definitions) {
    let (mut definitions, mut order) = (Definitions::default(), Vec::new());
    for &equation in equations {
        let sides = theory.args(equation);
        let (older, newer) = (sides[0].min(sides[1]), sides[0].max(sides[1]));
        let is_free =
            |pair: &[Term; 2]| is_opaque(theory, pair[0]) && !definitions.contains_key(&pair[0]);
        if let Some([word, value]) = [[newer, older], [older, newer]].into_iter().find(is_free) {
            definitions.insert(word, Definition { value, equation, position: 0 });
            order.push(word);
        }
    }
    let mut is_finished = FxHashMap::default();
    for &word in &order {
        break_cycles(theory, word, &mut definitions, &mut is_finished);
    }
    let mut conjuncts = Vec::new();
    for word in order {
        if let Some(definition) = definitions.get_mut(&word) {
            definition.position = conjuncts.len() as u32;
            conjuncts.push(definition.equation);
        }
    }
    let premise = theory.and(&conjuncts);
    (theory.literal(premise), definitions)
}

/// Whether the term leads back to none that is being visited. A definition that does is dropped.
fn break_cycles(
    theory: &Theory,
    term: Term,
    definitions: &mut Definitions,
    is_finished: &mut FxHashMap<Term, bool>,
) -> bool {
    if let Some(&known) = is_finished.get(&term) {
        return known;
    }
    is_finished.insert(term, false);
    let mut arguments = theory.args(term).iter();
    if !arguments.all(|&argument| break_cycles(theory, argument, definitions, is_finished)) {
        is_finished.remove(&term);
        return false;
    }
    if let Some(&Definition { value, .. }) = definitions.get(&term)
        && !break_cycles(theory, value, definitions, is_finished)
    {
        definitions.remove(&term);
    }
    is_finished.insert(term, true);
    true
}
