//! What a person does with a checkpoint: puts a variable for a call that it repeats. The result may
//! be false, which the search for a counterexample will show.

use certes_base::{Build, Inspect, replace};
use certes_kernel::{Literal, Op, Term, Theory};

/// With and without its hypotheses; none if no call is repeated.
pub fn generalizations(theory: &mut Theory, clause: &[Literal]) -> Vec<Vec<Literal>> {
    let atoms: Vec<_> = clause.iter().map(|literal| literal.atom()).collect();
    let (parts, mut pairs) = (theory.subterms(&atoms), Vec::new());
    for &part in &parts {
        let is_recursive = theory.callee(part).is_some_and(|callee| theory.is_recursive(callee));
        let users = parts.iter().filter(|&&user| theory.args(user).contains(&part));
        if is_recursive && !theory.is_closed(part) && users.count() > 1 {
            // No source variable has a space in its name, and each is named again before it is shown.
            pairs.push((part, theory.var(&format!("call {}", pairs.len()), theory.type_of(part))));
        }
    }
    if pairs.is_empty() {
        return Vec::new();
    }
    let mut general = replaced(theory, clause, &pairs);
    while let Some((position, definition)) = defining_hypothesis(theory, &general) {
        general.remove(position);
        general = replaced(theory, &general, &[definition]);
    }
    let mut forms = vec![general.last().copied().into_iter().collect(), general];
    forms.dedup();
    forms
}

fn replaced(theory: &mut Theory, clause: &[Literal], pairs: &[(Term, Term)]) -> Vec<Literal> {
    let mut map = pairs.iter().copied().collect();
    let each = clause.iter().map(|&literal| {
        let formula = theory.term_of(literal);
        let formula = replace(theory, formula, &mut map);
        theory.literal(formula)
    });
    each.collect()
}

/// The position of a hypothesis `x = t`, with `x` and `t`.
fn defining_hypothesis(theory: &Theory, clause: &[Literal]) -> Option<(usize, (Term, Term))> {
    let hypotheses = clause[..clause.len() - 1].iter().enumerate();
    hypotheses.filter(|(_, literal)| !literal.is_positive()).find_map(|(position, literal)| {
        let (Op::Equal, &[left, right]) = (theory.op(literal.atom()), theory.args(literal.atom()))
        else {
            return None;
        };
        let defines = |&(variable, value): &(Term, Term)| {
            theory.is_variable(variable) && !theory.occurs(variable, value)
        };
        Some((position, [(right, left), (left, right)].into_iter().find(defines)?))
    })
}
