//! Assertions, and the goals that `check-sat` and `prove` make of them.

use super::quantifiers::{Prefix, acting};
use super::syntax::Expression;
use super::terms::Context;
use super::{Reader, survey};
use crate::iml::error::{At, Error, Result};
use certes_base::quantifiers::{self, Quantifier};
use certes_base::{Build, Goal, GoalKind, Hints, Inspect, RuleClasses};
use certes_kernel::{Function, Term};

pub enum Assertion {
    Hypothesis(Term),
    /// The body of a negated universal.
    Conjecture(Term),
    Axiom {
        predicate: Function,
    },
    /// The command at this line.
    Refused(usize),
    /// The same, if only time was lacking.
    TooLarge(usize),
}

impl<'a> Reader<'a, '_> {
    pub(super) fn assert(&mut self, formula: &Expression<'a>) -> Result<()> {
        self.command.is_assertion = formula.descendants().flat_map(survey::labels).next().is_none();
        let (sort_parameters, formula) = formula.parametric();
        let is_parametric = !self.bind_sort_parameters(sort_parameters)?.is_empty();
        // A witness may depend on the sorts, so it cannot move out of a `par`.
        let kind = if is_parametric { Some(Quantifier::Forall) } else { survey::prefix(formula) };
        self.command.prefix = Prefix::of(kind);
        let term = self.checked(formula, Context::formula(Some(true)))?;
        let prefix = std::mem::take(&mut self.command.prefix);
        let assertion = if prefix.variables.is_empty() && !is_parametric {
            if self.is_closed_axiom(term) {
                self.axiom(formula, term, prefix)?
            } else {
                Assertion::Hypothesis(term)
            }
        } else if kind == Some(Quantifier::Forall) {
            self.axiom(formula, term, prefix)?
        } else {
            self.keep_names(&prefix.variables);
            Assertion::Conjecture(self.not(term))
        };
        self.assertions.push(assertion);
        Ok(())
    }

    /// Whether a formula with quantifiers inside is about opaque symbols alone. A model could give
    /// those only finitely many values, so it is an axiom too, unless it denies a universal.
    fn is_closed_axiom(&mut self, formula: Term) -> bool {
        let theory = &*self.driver.theory();
        let literal = theory.literal(formula);
        let outermost = quantifiers::view(theory, literal.atom());
        !self.definitions.is_empty()
            && theory.is_closed(formula)
            && outermost
                .is_none_or(|(it, _)| acting(it, literal.is_positive()) == Quantifier::Forall)
            && quantifiers::occur_in(theory, &[formula])
            && quantifiers::hidden_types(theory, &[], formula).is_empty()
            && self.mentions_declared(formula)
    }

    fn axiom(&mut self, at: &Expression<'a>, claim: Term, prefix: Prefix) -> Result<Assertion> {
        let Prefix { variables, patterns, .. } = prefix;
        // The survey makes constants of all that an axiom mentions. A variable or a declared sort
        // that is left over would be taken as universal.
        let (theory, declared) = (&*self.driver.theory(), self.declared_sorts.len() as u32);
        if theory.variables(&[claim]).iter().any(|variable| !variables.contains(variable))
            || quantifiers::hidden_types(theory, &[], claim).iter().any(|&index| index < declared)
        {
            return Err(at
                .error("this axiom uses a name that `:named` gave inside a definition")
                .help("give the name with `define-fun` instead"));
        }
        let mut parameters = variables.clone();
        for index in quantifiers::hidden_types(self.theory(), &variables, claim) {
            let ty = self.type_variable(index).at(at.span)?;
            parameters.push(self.fresh_variable("sort", ty));
        }
        let name = format!("assert:{}", self.assert_count);
        let predicate = self.define(&name, &parameters, claim).at(at.span)?;
        self.host().state(Goal {
            name,
            kind: GoalKind::Axiom,
            claim,
            variables,
            predicate: Some(predicate),
            hints: Hints::default(),
            classes: RuleClasses { automatic: true, triggers: patterns, ..RuleClasses::default() },
        });
        Ok(Assertion::Axiom { predicate })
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

    /// A formula to be proved, without its outermost universal quantifiers.
    fn conjecture(&mut self, formula: &Expression<'a>) -> Result<Term> {
        let (sort_parameters, formula) = formula.parametric();
        self.bind_sort_parameters(sort_parameters)?;
        self.command.prefix = Prefix::of(Some(Quantifier::Exists));
        self.checked(formula, Context::formula(Some(false)))
    }

    pub(super) fn assert_not(&mut self, formula: &Expression<'a>) -> Result<()> {
        let conjecture = self.conjecture(formula)?;
        let variables = std::mem::take(&mut self.command.prefix.variables);
        self.keep_names(&variables);
        let sorts = self.sort_parameters.bindings();
        self.declared_sorts.extend(sorts.map(|(name, _)| (name, Vec::new())));
        self.assertions.push(Assertion::Conjecture(conjecture));
        Ok(())
    }

    pub(super) fn prove(&mut self, formula: &Expression<'a>) -> Result<()> {
        let conjecture = self.conjecture(formula)?;
        self.state_problem("prove", Vec::new(), vec![conjecture])
    }

    pub(super) fn check_sat(&mut self, assumed: &[Expression<'a>]) -> Result<()> {
        let assumed = self.assumptions(assumed)?;
        self.state_problem("check-sat", assumed, Vec::new())
    }

    pub(super) fn assumptions(&mut self, assumed: &[Expression<'a>]) -> Result<Vec<Term>> {
        self.command.prefix = Prefix::of(Some(Quantifier::Exists));
        assumed.iter().map(|it| self.checked(it, Context::formula(Some(true)))).collect()
    }

    /// The claim is that the hypotheses imply some conjecture, or with none that they conflict.
    pub(super) fn state_problem(
        &mut self,
        name: &str,
        mut hypotheses: Vec<Term>,
        mut conjectures: Vec<Term>,
    ) -> Result<()> {
        for assertion in &self.assertions {
            match *assertion {
                Assertion::Hypothesis(term) => hypotheses.push(term),
                Assertion::Conjecture(term) => conjectures.push(term),
                Assertion::Axiom { .. } => {}
                Assertion::TooLarge(line) => {
                    let reason = format!(
                        "the `distinct` at line {line} has more pairs than can be stated in the time allowed"
                    );
                    self.host().leave_open(name, reason);
                    return Ok(());
                }
                Assertion::Refused(line) => {
                    let message =
                        format!("this depends on the command at line {line}, which was refused");
                    return Err(Error::new(self.command.span, message).help("fix that first"));
                }
            }
        }
        let met = self.conditions_met(&[&hypotheses[..], &conjectures].concat())?;
        if met != Term::TRUE {
            hypotheses.insert(0, met);
        }
        let (premise, conclusion) = (self.and(&hypotheses), self.or(&conjectures));
        let claim = match (hypotheses.is_empty(), conjectures.is_empty()) {
            (true, _) => conclusion,
            (false, true) => self.not(premise),
            (false, false) => self.implies(premise, conclusion),
        };
        let mut variables = self.theory().variables(&[claim]);
        variables.sort_unstable();
        self.host().state(Goal {
            name: name.into(),
            kind: GoalKind::Problem,
            claim,
            variables,
            predicate: None,
            hints: Hints::default(),
            classes: RuleClasses::default(),
        });
        Ok(())
    }
}
