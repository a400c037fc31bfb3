//! Assertions, their quantifiers, and the goals that `check-sat` and `prove` make of them.

use super::Reader;
use super::sorts::collect_type_variables;
use super::syntax::Expression;
use super::terms::Context;
use crate::iml::error::{At, Error, Result};
use certes_base::{Build, Goal, GoalKind, Hints, Inspect, RuleClasses};
use certes_kernel::{Function, Term};
use std::collections::BTreeSet;

const SHAPES: &str =
    "an `assert` may be universal or the negation of a universal, and a goal universal";

pub enum Assertion {
    Hypothesis(Term),
    /// The body of a negated universal.
    Conjecture(Term),
    Axiom {
        predicate: Function,
        /// Whether it says something of a declared function or sort, which a model would choose.
        constrains: bool,
    },
    /// The command at this line.
    Refused(usize),
}

/// The variables that a command's quantifiers bind, as they act once negations are pushed in.
#[derive(Default)]
pub struct Quantified {
    universal: Vec<Term>,
    existential: Vec<Term>,
}

impl Quantified {
    pub fn count(&self) -> usize {
        self.universal.len() + self.existential.len()
    }
}

impl<'a> Reader<'a, '_> {
    /// Quantifiers of one kind move to the front, where they are implicit.
    pub(super) fn quantifier(
        &mut self,
        at: &Expression<'a>,
        is_forall: bool,
        variables: &Expression<'a>,
        body: &Expression<'a>,
        context: Context,
    ) -> Result<Term> {
        let Some(asserted) = context.asserted else {
            let message = "quantifiers in definitions, conditions and equations are not supported";
            return Err(at.error(message).help(SHAPES));
        };
        let mark = self.locals.mark();
        let variables = self.bind_variables(variables)?;
        let Quantified { universal, existential } = &mut self.command.quantified;
        let (own, other) =
            if is_forall == asserted { (universal, existential) } else { (existential, universal) };
        if !other.is_empty() {
            let message = "existential quantifiers mixed with universal ones are not supported";
            return Err(at.error(message).help(SHAPES));
        }
        own.extend(variables);
        self.checked(body, Context::formula(Some(asserted))).inspect(|_| self.locals.restore(mark))
    }

    pub(super) fn assert(&mut self, formula: &Expression<'a>) -> Result<()> {
        let (sort_parameters, formula) = formula.parametric();
        self.bind_sort_parameters(sort_parameters)?;
        let term = self.checked(formula, Context::formula(Some(true)))?;
        let Quantified { universal, existential } = std::mem::take(&mut self.command.quantified);
        let assertion = if !universal.is_empty() || !sort_parameters.is_empty() {
            self.axiom(formula, term, universal)?
        } else if existential.is_empty() {
            Assertion::Hypothesis(term)
        } else {
            self.keep_names(&existential);
            Assertion::Conjecture(self.not(term))
        };
        self.assertions.push(assertion);
        Ok(())
    }

    fn axiom(
        &mut self,
        at: &Expression<'a>,
        claim: Term,
        variables: Vec<Term>,
    ) -> Result<Assertion> {
        if self.theory().variables(&[claim]).iter().any(|variable| !variables.contains(variable)) {
            return Err(at
                .error("existential quantifiers under `par` are not supported")
                .help(SHAPES));
        }
        let (mut mentioned, mut bound) = (BTreeSet::new(), BTreeSet::new());
        let theory = self.theory();
        for term in theory.subterms(&[claim]) {
            collect_type_variables(theory, theory.type_of(term), &mut mentioned);
        }
        for &variable in &variables {
            collect_type_variables(theory, theory.type_of(variable), &mut bound);
        }
        // A function's signature must show every type variable of its body.
        let mut parameters = variables.clone();
        for &index in mentioned.difference(&bound) {
            let ty = self.type_variable(index).at(at.span)?;
            parameters.push(self.fresh_variable("sort", ty));
        }
        let name = format!("assert:{}", self.assert_count);
        let predicate = self.define(&name, &parameters, claim).at(at.span)?;
        let constrains = self.mentions_declared(claim);
        self.host().state(Goal {
            name,
            kind: GoalKind::Axiom,
            claim,
            variables,
            predicate: Some(predicate),
            hints: Hints::default(),
            classes: RuleClasses { automatic: true, ..RuleClasses::default() },
        });
        Ok(Assertion::Axiom { predicate, constrains })
    }

    fn mentions_declared(&mut self, claim: Term) -> bool {
        let theory = self.theory();
        let functions = theory.reachable_functions(&[claim]);
        let mut types: Vec<_> =
            theory.subterms(&[claim]).iter().map(|&term| theory.type_of(term)).collect();
        while let Some(ty) = types.pop() {
            let shape = theory.shape(ty);
            if matches!(shape, certes_kernel::Shape::Data(of, _) if theory.variants(*of).is_empty())
            {
                return true;
            }
            types.extend(shape.arguments());
        }
        functions.into_iter().any(|function| theory.definition(function).is_none())
    }

    /// A formula to be proved, without its quantifiers.
    fn conjecture(&mut self, formula: &Expression<'a>) -> Result<Term> {
        let (sort_parameters, formula) = formula.parametric();
        self.bind_sort_parameters(sort_parameters)?;
        let term = self.checked(formula, Context::formula(Some(false)))?;
        if self.command.quantified.universal.is_empty() {
            Ok(term)
        } else {
            Err(formula.error("existential quantifiers in a goal are not supported").help(SHAPES))
        }
    }

    pub(super) fn assert_not(&mut self, formula: &Expression<'a>) -> Result<()> {
        let conjecture = self.conjecture(formula)?;
        let variables = std::mem::take(&mut self.command.quantified.existential);
        self.keep_names(&variables);
        let sorts = formula.parametric().0.iter().filter_map(Expression::as_symbol);
        self.declared_sorts.extend(sorts.map(|name| (name, Vec::new())));
        self.assertions.push(Assertion::Conjecture(conjecture));
        Ok(())
    }

    pub(super) fn prove(&mut self, formula: &Expression<'a>) -> Result<()> {
        let conjecture = self.conjecture(formula)?;
        self.state_problem("prove", Vec::new(), vec![conjecture])
    }

    pub(super) fn check_sat(&mut self, assumed: &[Expression<'a>]) -> Result<()> {
        let assumed = assumed.iter().map(|literal| self.checked(literal, Context::formula(None)));
        let assumed = assumed.collect::<Result<_>>()?;
        self.state_problem("check-sat", assumed, Vec::new())
    }

    /// The claim is that the hypotheses imply some conjecture, or with none that they conflict.
    fn state_problem(
        &mut self,
        name: &str,
        mut hypotheses: Vec<Term>,
        mut conjectures: Vec<Term>,
    ) -> Result<()> {
        let (mut has_axioms, mut is_constrained) = (false, false);
        for assertion in &self.assertions {
            match *assertion {
                Assertion::Hypothesis(term) => hypotheses.push(term),
                Assertion::Conjecture(term) => conjectures.push(term),
                Assertion::Axiom { constrains, .. } => {
                    has_axioms = true;
                    is_constrained |= constrains;
                }
                Assertion::Refused(line) => {
                    let message =
                        format!("this depends on the command at line {line}, which was refused");
                    return Err(Error::new(self.command.span, message).help("fix that first"));
                }
            }
        }
        let (premise, conclusion) = (self.and(&hypotheses), self.or(&conjectures));
        let claim = match (hypotheses.is_empty(), conjectures.is_empty()) {
            (true, _) => conclusion,
            (false, true) => self.not(premise),
            (false, false) => self.implies(premise, conclusion),
        };
        let mut variables = self.theory().variables(&[claim]);
        variables.sort_unstable();
        let proof_only = is_constrained || (has_axioms && conjectures.is_empty());
        self.host().state(Goal {
            name: name.into(),
            kind: GoalKind::Problem,
            claim,
            variables,
            predicate: None,
            hints: Hints { proof_only, ..Hints::default() },
            classes: RuleClasses::default(),
        });
        Ok(())
    }
}
