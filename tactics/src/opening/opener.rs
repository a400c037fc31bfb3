//! Puts the body of a quantifier in its place. The facts that justify this are unfoldings, and for a
//! new variable the law of extensionality.

use crate::sequent::{name_of, signed};
use certes_base::quantifiers::{self, Opening, Quantifier};
use certes_base::{Build, Inspect, names};
use certes_kernel::{
    Bindings, Function, Literal, Op, Rule, Substitution, Term, Theorem, Theory, Type,
};
use rustc_hash::FxHashMap;

/// A hypothesis is taken as true and a conclusion as false. A `forall` that is true, or an `exists`
/// that is false, then holds at any value; the other two hold at some.
pub(crate) struct Opener<'t> {
    pub theory: &'t mut Theory,
    opening: Opening,
    pub facts: Vec<Theorem>,
    /// What a new variable stands for.
    pub bindings: Bindings,
    /// The variables in use, if it is to make up the new one itself.
    taken: Option<&'t [Term]>,
    /// The definitions that it must not look into.
    folded: &'t [Function],
    /// By the formula, its truth value and how many values are left.
    done: FxHashMap<(Term, bool, usize), Option<Term>>,
}

impl<'t> Opener<'t> {
    pub fn new(theory: &'t mut Theory, opening: Opening) -> Self {
        let (facts, bindings, done) = Default::default();
        Self { theory, opening, facts, bindings, taken: None, folded: &[], done }
    }

    /// One that fixes a variable of whatever type, under a name that none of `taken` has. The value
    /// that it is given only counts the quantifiers to open.
    pub fn naming(theory: &'t mut Theory, taken: &'t [Term], folded: &'t [Function]) -> Self {
        Self { taken: Some(taken), folded, ..Self::new(theory, Opening::Fix) }
    }

    pub fn literal(&mut self, literal: Literal, truth: bool, values: &[Term]) -> Option<Literal> {
        let atom = self.formula(literal.atom(), truth == literal.is_positive(), values)?;
        Some(signed(self.theory, atom, literal))
    }

    /// The formula with a quantifier opened for each value, one inside the other; none if it has no
    /// such quantifiers.
    pub fn formula(&mut self, formula: Term, truth: bool, values: &[Term]) -> Option<Term> {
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
            (_, Op::Call(function)) if self.folded.contains(&function) => None,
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
        if let Some(taken) = self.taken {
            return Some((self.new_variable(predicate, domain, taken), &values[1..]));
        } else if let Some(value) = self.at_type(values[0], domain) {
            return Some((value, &values[1..]));
        }
        let constructor = *self.theory.constructors(domain).first()?;
        let tuple = self.theory.variant(constructor).filter(|it| it.name == names::TUPLE)?;
        let (parts, rest) = values.split_at_checked(tuple.fields.len())?;
        let types = self.theory.field_types(constructor, domain).ok()?;
        let parts = parts.iter().zip(types).map(|(&part, ty)| self.at_type(part, ty));
        let parts = parts.collect::<Option<Vec<_>>>()?;
        Some((self.theory.term(Op::Construct(constructor), &parts, domain).ok()?, rest))
    }

    /// A term such as `[]` or `None` leaves some of its type open. Its variables keep theirs.
    fn at_type(&mut self, value: Term, ty: Type) -> Option<Term> {
        let mut instance = Substitution::default();
        if !self.theory.match_type(self.theory.type_of(value), ty, &mut instance.types) {
            return None;
        }
        let fitted = self.theory.substitute(value, &instance).ok()?;
        (self.theory.variables(&[fitted]) == self.theory.variables(&[value])).then_some(fitted)
    }

    /// Named after the predicate's parameter.
    fn new_variable(&mut self, predicate: Term, domain: Type, taken: &[Term]) -> Term {
        let theory = &*self.theory;
        let parameter = match theory.op(predicate) {
            Op::Call(function) => {
                theory.function(function).parameters.get(theory.args(predicate).len())
            }
            _ => None,
        };
        let mut name = parameter.map_or("x", |&it| name_of(theory, it)).to_owned();
        while taken.iter().any(|&variable| name_of(theory, variable) == name) {
            name.push('\'');
        }
        self.theory.var(&name, domain)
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
        self.applied(constant, value);
        if is_given {
            return Some(self.applied(predicate, value));
        }
        let law = self.theory.infer(Rule::Extensionality(predicate, constant)).ok()?;
        let place = self.theory.build(Op::Diff, &[predicate, constant], self.theory.type_of(value));
        self.facts.push(law);
        self.bindings.insert(value, place);
        self.applied(constant, place);
        self.applied(predicate, place);
        Some(self.applied(predicate, value))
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
        self.facts.push(equation);
        Some(self.theory.args(self.theory.clause(equation)[0].atom())[1])
    }
}
