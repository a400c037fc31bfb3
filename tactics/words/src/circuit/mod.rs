//! The rewriting of words to constructors on gates, and of formulas to gates. Each term keeps the
//! step that it took, from which [`certify`] makes the proof.

mod adders;
mod certify;
mod definitions;
mod division;
mod gates;
mod numbers;
mod ring;
mod values;

pub use values::Valuation;

use crate::polynomial::Polynomial;
use crate::{Builder, is_about_words};
use certes_base::words::{self, Operation, Word};
use certes_base::{Build, Inspect};
use certes_kernel::{Error, Literal, Op, Result, Term, Theory, Type};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// A circuit of more terms than this would exhaust the memory before the solver could use it.
const MAX_TERMS: usize = 3_000_000;
/// Products and quotients of words this narrow are too small to be worth deferring.
const NARROW: u32 = 3;

/// Why a term equals the next one on its way to normal form.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reason {
    /// Its arguments were rewritten.
    Congruence,
    Unfold,
    Compute,
    /// The condition of an `if` is a constant.
    Branch,
    /// A connective on gates is a simpler gate, or one in standard form.
    Gate,
    /// An equation with equal sides, or the test for the only constructor.
    Truism,
    /// A word is made of its own bits.
    Input,
    /// The premise defines it.
    Definition,
    /// A conditional on words moves into their bits.
    Choice,
    /// An equation between words becomes one for each bit.
    Agreement,
    /// Two words are one polynomial modulo the power of two.
    Ring,
    /// What the sides of an equation have in common is taken from both.
    Cancellation,
    /// Adders give the bits of an integer.
    Addition,
    /// The carry of adders compares two integers.
    Comparison,
    /// An equation between integers becomes two comparisons.
    Antisymmetry,
    /// Long division, where the divisor is not zero.
    Division,
}

type Step = Option<(Term, Reason)>;

#[derive(Clone, Copy)]
struct Entry {
    normal: Term,
    step: Step,
}

pub struct Translation {
    /// The conjunction of the equations that serve as definitions.
    pub premise: Literal,
    pub inputs: Vec<Term>,
    /// The terms whose facts as integers have been given out.
    pub described: FxHashSet<Term>,
    definitions: FxHashMap<Term, definitions::Definition>,
    defers: bool,
    entries: FxHashMap<Term, Entry>,
    /// For an integer that is bounded by its form, whether a word has a part in it.
    bounded: FxHashMap<Term, Option<bool>>,
    numbers: FxHashMap<Term, Arc<[adders::Weighted]>>,
    /// None where the polynomial would be too large.
    polynomials: FxHashMap<Term, Option<Arc<Polynomial>>>,
    /// The first word that was rewritten with each polynomial.
    representatives: FxHashMap<(Word, Term), Term>,
}

impl Translation {
    pub fn new(theory: &mut Theory, equations: &[Term], defers: bool) -> Self {
        let (premise, definitions) = definitions::choose(theory, equations);
        Self {
            premise,
            inputs: Vec::new(),
            described: FxHashSet::default(),
            definitions,
            defers,
            entries: FxHashMap::default(),
            bounded: FxHashMap::default(),
            numbers: FxHashMap::default(),
            polynomials: FxHashMap::default(),
            representatives: FxHashMap::default(),
        }
    }

    fn mark_normal(&mut self, term: Term) {
        self.entries.entry(term).or_insert(Entry { normal: term, step: None });
    }
}

impl Builder<'_> {
    pub(crate) fn gate(&mut self, formula: Term) -> Result<Literal> {
        let normal = self.normal(formula)?;
        Ok(self.theory.literal(normal))
    }

    /// The least significant comes first.
    fn bits(&mut self, word: Term) -> Result<Vec<Literal>> {
        let normal = self.normal(word)?;
        Ok(self.theory.args(normal).iter().map(|&bit| self.theory.literal(bit)).collect())
    }

    fn normal(&mut self, term: Term) -> Result<Term> {
        if let Some(entry) = self.translation.entries.get(&term) {
            return Ok(entry.normal);
        }
        self.grow(4)?;
        let is_formula = self.theory.type_of(term) == Type::BOOL;
        let step = if is_formula { self.formula_step(term)? } else { self.word_step(term)? };
        let normal = step.map_or(Ok(term), |(next, _)| self.normal(next))?;
        let entry = *self.translation.entries.entry(term).or_insert(Entry { normal, step });
        if !is_formula {
            self.offer_representative(term)?;
        }
        Ok(entry.normal)
    }

    /// Pays for work that adds terms.
    fn grow(&self, work: usize) -> Result<()> {
        if self.translation.entries.len() > MAX_TERMS {
            return Err(Error::TooLarge);
        }
        self.spend(work)
    }

    /// The step that rewrites the arguments, if it changes any.
    fn congruence(&mut self, term: Term) -> Result<Step> {
        let mut arguments = self.theory.arguments(term);
        for (position, argument) in arguments.iter_mut().enumerate() {
            *argument = self.normal(*argument)?;
            match (self.theory.op(term), position, *argument) {
                (Op::If, 0, Term::TRUE | Term::FALSE)
                | (Op::And, _, Term::FALSE)
                | (Op::Or, _, Term::TRUE) => break,
                _ => {}
            }
        }
        let rebuilt = self.rebuild(term, &arguments);
        Ok((rebuilt != term).then_some((rebuilt, Reason::Congruence)))
    }

    fn branch(&self, term: Term) -> Step {
        match (self.theory.op(term), self.theory.args(term)) {
            (Op::If, &[Term::TRUE, branch, _] | &[Term::FALSE, _, branch]) => {
                Some((branch, Reason::Branch))
            }
            _ => None,
        }
    }

    fn formula_step(&mut self, term: Term) -> Result<Step> {
        let (op, arguments) = (self.theory.op(term), self.theory.arguments(term));
        if let Some(step) = self.branch(term) {
            return Ok(Some(step));
        } else if gates::is_connective(self.theory, term) {
            return Ok(self.congruence(term)?.or_else(|| self.gate_step(term)));
        } else if self.translation.is_bounded_comparison(self.theory, term) {
            return Ok(Some(match op {
                Op::Equal => (self.both_ways(self.operands(term)?), Reason::Antisymmetry),
                _ => {
                    let gate = self.compare(term, 0, None)?.gate;
                    (self.term_of(gate), Reason::Comparison)
                }
            }));
        } else if !is_about_words(self.theory, term) {
            return Ok(None);
        }
        Ok(match op {
            Op::Equal if arguments[0] == arguments[1] => Some((Term::TRUE, Reason::Truism)),
            Op::Equal => {
                let sides = self.operands(term)?;
                match self.cancelled(sides)? {
                    Some([left, right]) => Some((self.equal(left, right), Reason::Cancellation)),
                    None => self
                        .congruence(term)?
                        .or_else(|| Some((self.agreement(sides), Reason::Agreement))),
                }
            }
            Op::Select(_, field) => match self.congruence(term)? {
                None => Some((self.theory.args(arguments[0])[field as usize], Reason::Unfold)),
                step => step,
            },
            Op::Test(_) => Some((Term::TRUE, Reason::Truism)),
            _ => Some((self.body(term)?, Reason::Unfold)),
        })
    }

    fn word_step(&mut self, term: Term) -> Result<Step> {
        if let Some(definition) = self.translation.definitions.get(&term) {
            return Ok(Some((definition.value, Reason::Definition)));
        } else if let Some(step) = self.branch(term) {
            return Ok(Some(step));
        }
        match (self.theory.op(term), words::of_call(self.theory, term)) {
            (Op::Construct(_), _) => self.congruence(term),
            (Op::If, _) => match self.congruence(term)? {
                None => Ok(Some((self.choice_of_bits(self.operands(term)?), Reason::Choice))),
                step => Ok(step),
            },
            (_, Some((word, operation))) => self.operation_step(term, word, operation),
            _ => self.input(term),
        }
    }

    fn operation_step(&mut self, term: Term, word: Word, operation: Operation) -> Result<Step> {
        let defers = self.translation.defers && word.width > NARROW;
        if let Some((_, natural)) = words::constant(self.theory, term) {
            return Ok(Some((words::value(self.theory, word, &natural.into()), Reason::Compute)));
        } else if let Some(equal) = self.simpler_in_ring(term)? {
            return Ok(Some((equal, Reason::Ring)));
        }
        match (operation, &self.theory.arguments(term)[..]) {
            (Operation::OfInteger, &[integer]) if self.is_bounded(integer) => {
                let bits = self.low_bits(integer, word, None)?;
                return Ok(Some((self.word_of_gates(term, &bits), Reason::Addition)));
            }
            (Operation::OfInteger, _) => return self.input(term),
            (Operation::Multiply, &[left, right])
                if defers
                    && self.residue(left)?.degree() > 0
                    && self.residue(right)?.degree() > 0 =>
            {
                return self.input(term);
            }
            (Operation::Divide | Operation::Remainder, &[_, divisor]) => {
                let divisor = self.normal(divisor)?;
                match words::constant(self.theory, divisor) {
                    None if defers => return self.input(term),
                    Some((_, natural)) if natural.is_zero() => {}
                    _ => return Ok(Some((self.divided(term, operation)?, Reason::Division))),
                }
            }
            _ => {}
        }
        Ok(Some((self.body(term)?, Reason::Unfold)))
    }

    fn input(&mut self, term: Term) -> Result<Step> {
        let fields = self.fields(term)?;
        self.grow(2 * fields.len())?;
        fields.iter().for_each(|&field| self.translation.mark_normal(field));
        self.translation.inputs.push(term);
        Ok(Some((self.assembled(self.theory.type_of(term), &fields), Reason::Input)))
    }

    fn terms_of(&mut self, gates: &[Literal]) -> Vec<Term> {
        gates.iter().map(|&gate| self.term_of(gate)).collect()
    }

    /// A word of the type of `like`, filled with zeros.
    fn word_of_gates(&mut self, like: Term, gates: &[Literal]) -> Term {
        let (ty, mut bits) = (self.theory.type_of(like), self.terms_of(gates));
        let width = words::of_type(self.theory, ty).map_or(0, |word| word.width);
        bits.resize(width as usize, Term::FALSE);
        self.assembled(ty, &bits)
    }
}
