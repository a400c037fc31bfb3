//! "For all keys", in a logic without binders. A formula holds for all keys if, as a function of
//! them, it equals the function that is always true; extensionality gives the key to prove it at.

use crate::system::bind;
use crate::terms::{arrow, define};
use certes_base::{Build, Inspect};
use certes_kernel::{Bindings, Op, Rule, Term, Theorem, Theory, Type};

pub struct Quantified {
    keys: Vec<Term>,
    /// Whether the body mentions a key. If not, the formula is the body's own call.
    is_general: bool,
    formula: Term,
}

impl Quantified {
    /// Defines a function of that name for the body.
    pub fn define(
        theory: &mut Theory,
        name: &str,
        parameters: &[Term],
        keys: &[Term],
        body: Term,
    ) -> Option<Self> {
        let is_general = keys.iter().any(|&key| theory.occurs(key, body));
        if !is_general {
            return Some(Self {
                keys: keys.to_vec(),
                is_general,
                formula: define(theory, name, parameters, body)?,
            });
        }
        let ty = keys
            .iter()
            .rev()
            .try_fold(Type::BOOL, |range, &key| arrow(theory, theory.type_of(key), range))?;
        let each = define(theory, name, &[parameters, keys].concat(), body)?;
        let always = define(theory, "invariant#always", keys, Term::TRUE)?;
        let each = theory.term(theory.op(each), parameters, ty).ok()?;
        let always = theory.term(theory.op(always), &[], ty).ok()?;
        Some(Self { keys: keys.to_vec(), is_general, formula: theory.equal(each, always) })
    }

    /// That the body holds for all keys.
    pub fn formula(&self) -> Term {
        self.formula
    }

    /// Facts by which an instance of the formula gives the body at these keys.
    pub fn eliminate(
        &self,
        theory: &mut Theory,
        formula: Term,
        keys: &[Term],
    ) -> Option<Vec<Theorem>> {
        if !self.is_general {
            return Some(vec![theory.infer(Rule::Unfold(formula)).ok()?]);
        }
        let mut facts = Vec::new();
        for mut function in theory.arguments(formula) {
            for &key in keys {
                function = give(theory, function, key, &mut facts)?;
            }
            facts.push(theory.infer(Rule::Unfold(function)).ok()?);
        }
        Some(facts)
    }

    /// Keys at which the body gives an instance of the formula, and the facts by which it does.
    pub fn introduce(
        &self,
        theory: &mut Theory,
        formula: Term,
    ) -> Option<(Bindings, Vec<Theorem>)> {
        let (mut facts, mut witnesses) = (Vec::new(), Vec::new());
        let mut sides = theory.arguments(formula);
        for &key in self.keys.iter().filter(|_| self.is_general) {
            facts.push(theory.infer(Rule::Extensionality(sides[0], sides[1])).ok()?);
            let witness = theory.term(Op::Diff, &sides, theory.type_of(key)).ok()?;
            for side in &mut sides {
                *side = give(theory, *side, witness, &mut Vec::new())?;
            }
            witnesses.push(witness);
        }
        facts.extend(self.eliminate(theory, formula, &witnesses)?);
        Some((bind(&self.keys, &witnesses), facts))
    }
}

/// A closure with one more argument. The fact that it is the application is added.
fn give(
    theory: &mut Theory,
    closure: Term,
    argument: Term,
    facts: &mut Vec<Theorem>,
) -> Option<Term> {
    let application = theory.apply(closure, argument);
    let fact = theory.infer(Rule::Unfold(application)).ok()?;
    facts.push(fact);
    Some(theory.args(theory.clause(fact)[0].atom())[1])
}
