//! Goals inside a proof: a clause, and the induction hypotheses that it may still instantiate.

use certes_base::{Build, Inspect, disjuncts};
use certes_kernel::*;
use std::rc::Rc;

pub(crate) use certes_rewriting::clauses::*;

#[derive(Clone, Debug, Default)]
pub(crate) struct Sequent {
    /// A disjunction: what is assumed stands negated.
    pub literals: Vec<Literal>,
    pub hypotheses: Vec<Hypothesis>,
}

/// A claim under induction.
#[derive(Debug)]
pub(crate) struct Inductive {
    pub claim: Term,
    pub variables: Vec<Term>,
    pub measure: Vec<Term>,
}

/// The claim holds wherever its measure is below the measure at `current`.
#[derive(Clone, Debug)]
pub(crate) struct Hypothesis {
    pub inductive: Rc<Inductive>,
    /// What case splits have made of each of the claim's variables.
    pub current: Vec<Term>,
}

impl Inductive {
    pub fn at(&self, values: &[Term]) -> Substitution {
        self.variables.iter().copied().zip(values.iter().copied()).collect::<Bindings>().into()
    }

    fn measure_at(&self, theory: &mut Theory, values: &[Term]) -> Vec<Term> {
        let instance = self.at(values);
        self.measure.iter().map(|&component| theory.instance(component, &instance)).collect()
    }
}

impl Hypothesis {
    /// The claim that the measure at `values` is smaller.
    pub fn guard(&self, theory: &mut Theory, values: &[Term]) -> Term {
        let new = self.inductive.measure_at(theory, values);
        let old = self.inductive.measure_at(theory, &self.current);
        theory.falls(&new, &old).expect("measures are integers and ordinals")
    }

    /// The guarded instance, in the form that the kernel's induction rule discharges.
    pub fn instance(&self, theory: &mut Theory, values: &[Term]) -> Literal {
        let guard = self.guard(theory, values);
        let claim = theory.instance(self.inductive.claim, &self.inductive.at(values));
        let guarded = theory.implies(guard, claim);
        theory.literal(guarded)
    }
}

impl Sequent {
    pub fn new(literals: Vec<Literal>) -> Self {
        Self { literals, hypotheses: Vec::new() }
    }

    /// The goal of proving a claim.
    pub fn of(theory: &Theory, claim: Term) -> Self {
        Self::new(disjuncts(theory, &[theory.literal(claim)]))
    }

    /// The same hypotheses under another clause.
    pub fn with(&self, literals: Vec<Literal>) -> Self {
        Self { literals, hypotheses: self.hypotheses.clone() }
    }

    /// The case in which `literal` holds.
    pub fn assuming(&self, literal: Literal) -> Self {
        self.with([&[!literal], &self.literals[..]].concat())
    }

    pub fn atoms(&self) -> Vec<Term> {
        atoms(&self.literals)
    }

    pub fn substitute(&self, theory: &mut Theory, bindings: &Bindings) -> Self {
        let substitution = Substitution::from(bindings.clone());
        let hypothesis = |theory: &mut Theory, old: &Hypothesis| Hypothesis {
            inductive: old.inductive.clone(),
            current: old.current.iter().map(|&term| theory.instance(term, &substitution)).collect(),
        };
        Self {
            literals: instantiate(theory, &self.literals, &substitution),
            hypotheses: self.hypotheses.iter().map(|old| hypothesis(theory, old)).collect(),
        }
    }

    /// The sizes of the sides of each assumed equation that has one side inside the other.
    pub fn circular_sizes(&self, theory: &mut Theory) -> Vec<Term> {
        let assumed = self.literals.iter().filter(|literal| !literal.is_positive());
        let equations: Vec<_> =
            assumed.filter_map(|literal| sides(theory, literal.atom())).collect();
        let circular = |&(a, b): &(Term, Term)| {
            is_construction(theory, b) && theory.is_variable(a) && theory.occurs(a, b)
        };
        let sides: Vec<_> =
            equations.into_iter().filter(circular).flat_map(|(a, b)| [a, b]).collect();
        sides.into_iter().map(|side| theory.size(side)).collect()
    }

    /// A source of variables whose names the goal does not use.
    pub fn names(&self, theory: &Theory) -> Names {
        let mut roots = self.atoms();
        roots.extend(self.hypotheses.iter().flat_map(|hypothesis| &hypothesis.current));
        let used = theory.variables(&roots).into_iter().map(|term| name_of(theory, term).into());
        Names { used: used.collect() }
    }
}

pub(crate) struct Names {
    used: Vec<String>,
}

impl Names {
    /// `hint` without its digits, and with the least number that makes it new.
    pub fn fresh(&mut self, theory: &mut Theory, hint: &str, ty: Type) -> Term {
        let stem = hint.trim_end_matches(|character: char| character.is_ascii_digit());
        let candidates = (1..).map(|number| format!("{stem}{number}"));
        let name =
            candidates.into_iter().find(|name| !self.used.contains(name)).unwrap_or_default();
        let variable = theory.var(&name, ty);
        self.used.push(name);
        variable
    }
}

/// A variable's name, or one that suits a variable standing for the term.
pub(crate) fn name_of(theory: &Theory, term: Term) -> &str {
    match theory.op(term) {
        Op::Variable(name) => theory.name(name),
        _ => "v",
    }
}
