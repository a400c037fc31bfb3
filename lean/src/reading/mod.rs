//! Terms as a Lean user would write them: claims are propositions, and testers and selectors become
//! `match` again. `source` prints these forms, and `meaning` proves them equal to the terms.

mod cases;
mod meaning;
mod quantifiers;

pub use cases::{Arm, Match};
pub use meaning::Proposition;
pub use quantifiers::Quantified;

use crate::Result;
use crate::embedding::{Embedding, Memo};
use crate::expression::Expression;
use certes_kernel::*;
use std::cell::Cell;
use std::rc::Rc;

/// The most connectives in a claim, counted as a tree. A larger formula stays a `Bool`, whose
/// shared parts can be named.
const WIDEST_CLAIM: usize = 400;
/// The same for a condition, whose `Decidable` Lean has to find.
const WIDEST_CONDITION: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Mode {
    Value,
    /// A proposition that Lean can decide.
    Condition,
    Claim,
}

pub type View = (Term, Mode);

#[derive(Clone)]
pub enum Form {
    /// The term's operator, on values.
    Operator,
    /// A comparison as a value: `decide (a < b)`.
    Decide,
    If,
    Match(Rc<Match>),
    /// `True` or `False`.
    Truth(bool),
    /// `¬`, `∧`, `∨` or `→`.
    Connective,
    Iff,
    Quantifier(Rc<Quantified>),
    /// `=`, `≤` or `<`, on values.
    Relation,
    /// `term = true`.
    Holds,
}

/// The forms of the terms of one declaration.
pub struct Reading<'a> {
    pub embedding: &'a Embedding,
    /// The functions being defined, if they recur on parts of an argument.
    members: Vec<Function>,
    /// The types that such a recursion passes through.
    spine: Vec<Type>,
    /// The parameters, with depth 0, and the variables of patterns that take them apart.
    depths: Memo<Term, usize>,
    /// Terms that start by taking apart this variable, whose type has one constructor.
    opened: Memo<Term, Term>,
    /// The work that may still go into making matches, which can copy a term for each arm.
    budget: Cell<usize>,
    forms: Memo<View, Form>,
    widths: Memo<Term, usize>,
    meanings: Memo<View, (Expression, Option<Expression>)>,
}

impl<'a> Reading<'a> {
    pub fn new(embedding: &'a Embedding) -> Self {
        Self {
            embedding,
            members: Vec::new(),
            spine: Vec::new(),
            depths: Memo::default(),
            opened: Memo::default(),
            budget: Cell::new(200_000),
            forms: Memo::default(),
            widths: Memo::default(),
            meanings: Memo::default(),
        }
    }

    pub fn of_body(embedding: &'a Embedding, definition: &Definition) -> Self {
        Self::structural(embedding, definition, &[], &[])
    }

    /// For a body whose calls of `members` select through values of the types in `spine`.
    pub fn structural(
        embedding: &'a Embedding,
        definition: &Definition,
        members: &[Function],
        spine: &[Type],
    ) -> Self {
        let reading = Self { members: members.into(), spine: spine.into(), ..Self::new(embedding) };
        let parameters = embedding.theory().function(definition.function).parameters.clone();
        parameters.iter().for_each(|&parameter| _ = reading.depths.set(parameter, 0));
        reading.open_first(definition.body, &parameters);
        reading
    }

    /// Whether the variable is a parameter, or bound by taking one apart.
    pub fn is_rooted(&self, variable: Term) -> bool {
        self.depths.get(&variable).is_some()
    }

    pub fn form(&self, view: View) -> Result<Form> {
        self.forms.try_get_or(view, || match view {
            (term, Mode::Value) => self.value_form(term),
            (term, mode) => self.proposition_form(term, mode),
        })
    }

    fn value_form(&self, term: Term) -> Result<Form> {
        if let Some(subject) = self.subject(term) {
            return Ok(Form::Match(self.split(term, subject)?));
        }
        Ok(match self.embedding.op(term) {
            Op::If => Form::If,
            Op::Equal | Op::LessEqual | Op::Less => Form::Decide,
            _ => Form::Operator,
        })
    }

    fn proposition_form(&self, term: Term, mode: Mode) -> Result<Form> {
        let Node { op, args, .. } = self.embedding.node(term);
        let is_claim = mode == Mode::Claim;
        let fits = self.width(term) <= if is_claim { WIDEST_CLAIM } else { WIDEST_CONDITION };
        if let Some(is_universal) = self.quantifier(term).filter(|_| is_claim && fits) {
            return Ok(Form::Quantifier(self.quantified(term, is_universal)?));
        }
        Ok(match op {
            Op::Bool(value) => Form::Truth(value),
            Op::Equal if is_claim && fits && args.iter().any(|&it| self.is_logical(it)) => {
                Form::Iff
            }
            Op::Equal | Op::LessEqual | Op::Less => Form::Relation,
            Op::Not | Op::And | Op::Or | Op::If if fits => match self.subject(term) {
                Some(subject) if is_claim => Form::Match(self.split(term, subject)?),
                None if op != Op::If => Form::Connective,
                None if is_claim => Form::If,
                _ => Form::Holds,
            },
            _ => Form::Holds,
        })
    }

    fn is_logical(&self, term: Term) -> bool {
        let op = self.embedding.op(term);
        matches!(op, Op::Not | Op::And | Op::Or | Op::Equal | Op::LessEqual | Op::Less)
            || self.quantifier(term).is_some()
    }

    fn width(&self, term: Term) -> usize {
        self.widths.get_or(term, || {
            let Node { op, args, ty } = self.embedding.node(term);
            let joins =
                ty == Type::BOOL && matches!(op, Op::Not | Op::And | Op::Or | Op::If | Op::Equal);
            let inner = self.made_body(term);
            let is_open = joins || inner.is_some() || self.quantifier(term).is_some();
            let parts = args.iter().filter(|_| is_open).chain(&inner).map(|&part| self.width(part));
            parts.fold(1, usize::saturating_add)
        })
    }

    /// What the form is made of. The parts of `If` and `Match` after the first are branches.
    pub fn parts(&self, view @ (term, mode): View) -> Result<Vec<View>> {
        let args = self.embedding.args(term);
        let all = |mode| args.iter().map(|&part| (part, mode)).collect();
        Ok(match self.form(view)? {
            Form::Operator | Form::Relation => all(Mode::Value),
            Form::Connective | Form::Iff => all(mode),
            Form::Decide => vec![(term, Mode::Condition)],
            Form::Holds => vec![(term, Mode::Value)],
            Form::Truth(_) => Vec::new(),
            Form::Quantifier(quantified) => vec![(quantified.body, mode)],
            Form::If => vec![(args[0], Mode::Condition), (args[1], mode), (args[2], mode)],
            Form::Match(cases) => {
                let arms = cases.shown().into_iter().map(|(arm, _)| (arm.body, mode));
                std::iter::once((cases.subject, Mode::Value)).chain(arms).collect()
            }
        })
    }

    /// Each view beneath `root` once, parts first.
    pub fn views(&self, root: View) -> Result<Vec<View>> {
        let (mut order, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
        let mut pending = vec![(root, false)];
        while let Some((view, is_ready)) = pending.pop() {
            if is_ready {
                order.push(view);
            } else if seen.insert(view) {
                pending.push((view, true));
                pending.extend(self.parts(view)?.into_iter().rev().map(|part| (part, false)));
            }
        }
        Ok(order)
    }

    /// The premise, if an operand of `Or` that is not the last reads as one: `a` in `¬a ∨ b`.
    pub fn premise(&self, (term, mode): View) -> Result<Option<Term>> {
        let is_negation = self.embedding.op(term) == Op::Not
            && mode == Mode::Claim
            && matches!(self.form((term, mode))?, Form::Connective);
        Ok(is_negation.then(|| self.embedding.args(term)[0]))
    }
}
