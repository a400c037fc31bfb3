//! `[%witness]`, `[%instantiate]`, `[%fix]` and `[%obtain]`. Each puts the body of a quantifier in
//! its place. The facts are unfoldings, and for a new variable the law of extensionality.

use super::Runner;
use super::goal::{Assumption, Goal, Step, conjuncts};
use crate::proof::{Fact, Reason};
use crate::sequent::{name_of, signed};
use certes_base::quantifiers::{self, Opening, Quantifier};
use certes_base::{Build, Inspect, names, show_type};
use certes_kernel::{Bindings, Literal, Op, Rule, Term, Theory};
use rustc_hash::FxHashMap;

impl Runner<'_, '_> {
    pub(super) fn open(
        &mut self,
        goal: &Goal,
        opening: Opening,
        call: Term,
    ) -> Result<Step, String> {
        let mut subgoal = self.intros(goal);
        let is_new = matches!(opening, Opening::Fix | Opening::Obtain);
        let call = if is_new { call } else { goal.term(self.prover.theory, call) };
        let values = self.prover.theory.arguments(call);
        if is_new {
            let name = name_of(self.prover.theory, values[0]);
            if self.variable(goal, name).is_some() || goal.aliases.contains_key(&values[0]) {
                return Err(format!("needs a new name, and `{name}` is in use"));
            }
        }
        let theory = &mut *self.prover.theory;
        let mut opener = Opener::new(theory, opening);
        let is_done = match opening {
            Opening::Instantiate => opener.instantiate(&mut subgoal, &values),
            Opening::Obtain => subgoal.hypotheses.iter_mut().any(|hypothesis| {
                let opened = opener.literal(hypothesis.literal, true, &values);
                opened.map(|literal| *hypothesis = Assumption::from(literal)).is_some()
            }),
            _ => subgoal.conclusions.iter_mut().any(|conclusion| {
                opener.literal(*conclusion, false, &values).map(|it| *conclusion = it).is_some()
            }),
        };
        let Opener { facts, bindings, .. } = opener;
        if !is_done {
            return Err(missing(theory, opening, &values));
        }
        let step = goal.step(theory, Reason::Hints, facts, Vec::new());
        Ok(Step { subgoals: vec![(subgoal, bindings)], ..step })
    }
}

fn missing(theory: &Theory, opening: Opening, values: &[Term]) -> String {
    let types: Vec<_> = values.iter().map(|&it| show_type(theory, theory.type_of(it))).collect();
    let (quantifier, side) = match opening {
        Opening::Witness => ("exists", "conclusions"),
        Opening::Fix => ("forall", "conclusions"),
        Opening::Obtain => ("exists", "hypotheses"),
        _ => ("forall", "hypotheses"),
    };
    format!("finds no `{quantifier}` over {} among the {side}", types.join(", then "))
}

/// A hypothesis is taken as true and a conclusion as false. A `forall` that is true, or an `exists`
/// that is false, then holds at any value; the other two hold at some.
struct Opener<'t> {
    theory: &'t mut Theory,
    opening: Opening,
    facts: Vec<Fact>,
    /// What a new variable stands for.
    bindings: Bindings,
    /// By the formula, its truth value and how many values are left.
    done: FxHashMap<(Term, bool, usize), Option<Term>>,
}

impl<'t> Opener<'t> {
    fn new(theory: &'t mut Theory, opening: Opening) -> Self {
        let (facts, bindings, done) = Default::default();
        Self { theory, opening, facts, bindings, done }
    }

    /// Adds what the instances say, and keeps the hypotheses for further ones.
    fn instantiate(&mut self, goal: &mut Goal, values: &[Term]) -> bool {
        let (mut instances, mut is_done) = (Vec::new(), false);
        for hypothesis in &goal.hypotheses {
            let Some(opened) = self.literal(hypothesis.literal, true, values) else { continue };
            let mut known = conjuncts(self.theory, hypothesis.literal);
            known.extend(goal.hypotheses.iter().map(|it| it.literal));
            let parts = conjuncts(self.theory, opened).into_iter();
            instances.extend(parts.filter(|part| !known.contains(part)).map(Assumption::from));
            is_done = true;
        }
        goal.hypotheses.splice(..0, instances);
        is_done
    }

    fn literal(&mut self, literal: Literal, truth: bool, values: &[Term]) -> Option<Literal> {
        let atom = self.formula(literal.atom(), truth == literal.is_positive(), values)?;
        Some(signed(self.theory, atom, literal))
    }

    /// The formula with a quantifier opened for each value, one inside the other; none if it has no
    /// such quantifiers.
    fn formula(&mut self, formula: Term, truth: bool, values: &[Term]) -> Option<Term> {
        if values.is_empty() {
            return Some(formula);
        } else if let Some(&known) = self.done.get(&(formula, truth, values.len())) {
            return known;
        }
        let facts = self.facts.len();
        let opened = match (quantifiers::view(self.theory, formula), self.theory.op(formula)) {
            (Some((quantifier, predicate)), _) => {
                let holds_anywhere = (quantifier == Quantifier::Forall) == truth;
                self.next_value(predicate, values).and_then(|(value, rest)| {
                    let body = self.body(formula, predicate, holds_anywhere, value)?;
                    self.formula(body, truth, rest)
                })
            }
            (_, Op::Not) => self.operands(formula, 0, !truth, values),
            (_, Op::And | Op::Or) => self.operands(formula, 0, truth, values),
            (_, Op::If) => self.operands(formula, 1, truth, values),
            (_, Op::Call(function)) if !self.theory.is_recursive(function) => {
                self.unfold(formula).and_then(|body| self.formula(body, truth, values))
            }
            _ => None,
        };
        if opened.is_none() {
            self.facts.truncate(facts);
        }
        self.done.insert((formula, truth, values.len()), opened);
        opened
    }

    /// Only `[%instantiate]` goes on after the first operand that has such a quantifier.
    fn operands(
        &mut self,
        formula: Term,
        skipped: usize,
        truth: bool,
        values: &[Term],
    ) -> Option<Term> {
        let (mut operands, mut is_opened) = (self.theory.arguments(formula), false);
        for operand in &mut operands[skipped..] {
            if let Some(opened) = self.formula(*operand, truth, values) {
                (*operand, is_opened) = (opened, true);
                if self.opening != Opening::Instantiate {
                    break;
                }
            }
        }
        is_opened.then(|| self.theory.rebuild(formula, &operands))
    }

    /// The predicate's argument and the values after it. `a, b` is also how a pair is written.
    fn next_value<'v>(
        &mut self,
        predicate: Term,
        values: &'v [Term],
    ) -> Option<(Term, &'v [Term])> {
        let domain = self.theory.shape(self.theory.type_of(predicate)).arguments()[0];
        if domain == self.theory.type_of(values[0]) {
            return Some((values[0], &values[1..]));
        }
        let constructor = *self.theory.constructors(domain).first()?;
        let tuple = self.theory.variant(constructor).filter(|it| it.name == names::TUPLE)?;
        let (parts, rest) = values.split_at_checked(tuple.fields.len())?;
        Some((self.theory.term(Op::Construct(constructor), parts, domain).ok()?, rest))
    }

    fn body(
        &mut self,
        formula: Term,
        predicate: Term,
        holds_anywhere: bool,
        value: Term,
    ) -> Option<Term> {
        let is_given = matches!(self.opening, Opening::Witness | Opening::Instantiate);
        if holds_anywhere != is_given {
            return None;
        }
        let constant = quantifiers::constant_predicate(self.theory, formula)?;
        self.unfold(formula)?;
        if is_given {
            self.applied(constant, value);
            return Some(self.applied(predicate, value));
        }
        let law = self.theory.infer(Rule::Extensionality(predicate, constant)).ok()?;
        let place = self.theory.build(Op::Diff, &[predicate, constant], self.theory.type_of(value));
        self.facts.push(Fact::Theorem(law));
        self.bindings.insert(value, place);
        self.applied(constant, place);
        self.applied(predicate, place);
        // The facts speak of what the variable stands for, and the new goal of the variable.
        let facts = self.facts.len();
        let body = self.applied(predicate, value);
        self.facts.truncate(facts);
        Some(body)
    }

    /// The predicate on a value, with a lambda's body in place of its call.
    fn applied(&mut self, predicate: Term, value: Term) -> Term {
        let application = self.theory.apply(predicate, value);
        let Some(call) = self.unfold(application) else { return application };
        let is_lambda = |it| self.theory.function(it).name == names::LAMBDA;
        if self.theory.callee(call).is_some_and(is_lambda) {
            self.unfold(call).unwrap_or(call)
        } else {
            call
        }
    }

    fn unfold(&mut self, term: Term) -> Option<Term> {
        let equation = self.theory.infer(Rule::Unfold(term)).ok()?;
        self.facts.push(Fact::Theorem(equation));
        Some(self.theory.args(self.theory.clause(equation)[0].atom())[1])
    }
}
