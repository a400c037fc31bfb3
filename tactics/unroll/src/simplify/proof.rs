//! Kernel proofs of what the simplifier did.

use super::{Reason, Simplifier};
use crate::{Result, Stop};
use certes_base::{Build, Inspect};
use certes_kernel::{Bindings, Literal, Op, Rule, Term, Theorem, Theory};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Proofs {
    equations: FxHashMap<Term, Theorem>,
    /// Laws over variables, each proved once and then instantiated.
    laws: FxHashMap<Term, Theorem>,
}

impl Simplifier<'_> {
    /// Proves that a term equals its normal form.
    pub fn prove(&mut self, theory: &mut Theory, term: Term) -> Result<Theorem> {
        if let Some(&theorem) = self.proofs.equations.get(&term) {
            return Ok(theorem);
        }
        self.budget.spend(20)?;
        let (mut premises, mut congruences, mut current) = (Vec::new(), Vec::new(), term);
        while let Some((next, reason)) = self.entries.get(&current).and_then(|entry| entry.step) {
            if let Some(&rest) = self.proofs.equations.get(&current) {
                premises.push(rest);
                current = self.entries[&current].normal;
                break;
            }
            match reason {
                Reason::Congruence => {
                    for (old, new) in
                        theory.arguments(current).into_iter().zip(theory.arguments(next))
                    {
                        if old != new {
                            premises.push(self.prove(theory, old)?);
                        }
                    }
                    congruences.push((current, next));
                }
                Reason::Unfold => premises.push(theory.infer(Rule::Unfold(current))?),
                Reason::Branch => {
                    let row = u32::from(theory.args(current)[0] == Term::FALSE);
                    premises.push(theory.infer(Rule::Connective(current, row))?);
                }
                Reason::Law => premises.push(self.law(theory, current, next, false)?),
                Reason::DeepLaw => premises.push(self.law(theory, current, next, true)?),
                Reason::Lifting => premises.push(self.decided(theory, current, next)?),
                Reason::Proved(theorem) => premises.push(theorem),
            }
            current = next;
        }
        let equation = theory.equal(term, current);
        let theorem = chain(theory, theory.literal(equation), premises, congruences)?;
        self.proofs.equations.insert(term, theorem);
        Ok(theorem)
    }

    fn decided(&self, theory: &mut Theory, left: Term, right: Term) -> Result<Theorem> {
        let equation = theory.equal(left, right);
        let proof = certes_ground::prove(theory, &[theory.literal(equation)], &[], self.budget);
        proof.map_err(|_| Stop::Exhausted)
    }

    /// Proves `left = right` with variables for the parts that the law does not look into.
    fn law(&mut self, theory: &mut Theory, left: Term, right: Term, deep: bool) -> Result<Theorem> {
        let is_opened =
            |term| deep && matches!(theory.op(term), Op::If | Op::Not | Op::Construct(_) | Op::Add);
        let (opened, mut leaves): (Vec<_>, Vec<_>) =
            theory.args(left).iter().partition(|&&term| is_opened(term));
        leaves.extend(opened.iter().flat_map(|&term| theory.args(term)));
        leaves.retain(|&leaf| {
            !opened.contains(&leaf) && !matches!(theory.op(leaf), Op::Bool(_) | Op::Number(_))
        });
        let (mut variables, mut bindings) = (FxHashMap::default(), Bindings::new());
        for leaf in leaves {
            variables.entry(leaf).or_insert_with(|| {
                let variable = theory.var(&format!("x{}", bindings.len()), theory.type_of(leaf));
                bindings.insert(variable, leaf);
                variable
            });
        }
        let sides = [left, right].map(|side| generalise(theory, side, &variables));
        let law = theory.equal(sides[0], sides[1]);
        let known = self.proofs.laws.get(&law).copied();
        let Ok(theorem) = known.map_or_else(|| self.decided(theory, sides[0], sides[1]), Ok) else {
            // The right side may hold a leaf by chance, as in `is_A (if is_A x then y else x)`.
            return self.decided(theory, left, right);
        };
        self.proofs.laws.insert(law, theorem);
        Ok(theory.infer(Rule::Instantiate(theorem, bindings.into()))?)
    }
}

fn generalise(theory: &mut Theory, term: Term, variables: &FxHashMap<Term, Term>) -> Term {
    variables.get(&term).copied().unwrap_or_else(|| {
        let mut arguments = theory.arguments(term);
        arguments
            .iter_mut()
            .for_each(|argument| *argument = generalise(theory, *argument, variables));
        theory.rebuild(term, &arguments)
    })
}

/// Proves an equation from others, by transitivity and the congruences.
fn chain(
    theory: &mut Theory,
    goal: Literal,
    mut premises: Vec<Theorem>,
    congruences: Vec<(Term, Term)>,
) -> Result<Theorem> {
    if let [only] = premises[..]
        && theory.proves(only, goal)
    {
        return Ok(only);
    }
    let said = premises.iter().flat_map(|&premise| theory.clause(premise));
    let clause = said
        .filter(|&&literal| literal != Literal::FALSE)
        .map(|&literal| !literal)
        .chain([goal])
        .collect();
    premises.push(theory.infer(Rule::Equality { clause, congruences })?);
    Ok(theory.infer(Rule::Resolve { clause: vec![goal], premises })?)
}
