//! Machine words for the ground solver. A [`Circuit`] rewrites a formula about words to gates over
//! their bits, and says what is true of words as integers.
//!
//! Gates are kernel terms, so equal gates are shared and the `Connective` rule gives their clauses.
//! Rewriting only notes its reasons. They become kernel steps when a refutation needs them.

mod circuit;
mod integers;
mod polynomial;
mod proof;

use certes_base::words::{self, IBig, Operation, Word};
use certes_base::{Budget, Build, Inspect};
use certes_kernel::{Error, Function, Literal, Op, Result, Term, Theorem, Theory, Type};
use rustc_hash::FxHashMap;

pub use circuit::Valuation;

/// Proves a small clause about Booleans and linear arithmetic, or a part of it.
pub type Prover = fn(&mut Theory, &[Literal]) -> Option<Theorem>;

/// The translations of the terms of one theory.
pub struct Circuit {
    translation: circuit::Translation,
    proofs: proof::Proofs,
    functions: FxHashMap<(Word, Operation), Function>,
}

/// A circuit with what it takes to extend it.
struct Builder<'a> {
    theory: &'a mut Theory,
    budget: &'a Budget,
    translation: &'a mut circuit::Translation,
    proofs: &'a mut proof::Proofs,
    functions: &'a mut FxHashMap<(Word, Operation), Function>,
}

/// Whether a term is a word that no operation, constructor or conditional gives.
pub fn is_opaque(theory: &Theory, term: Term) -> bool {
    words::of_type(theory, theory.type_of(term)).is_some()
        && !matches!(theory.op(term), Op::If | Op::Construct(_))
        && words::of_call(theory, term).is_none()
}

/// Whether an atom compares words, or is a bit of one.
pub fn is_about_words(theory: &Theory, atom: Term) -> bool {
    match theory.op(atom) {
        Op::Equal | Op::Select(..) | Op::Test(_) => {
            words::of_type(theory, theory.type_of(theory.args(atom)[0])).is_some()
        }
        _ => words::of_call(theory, atom).is_some(),
    }
}

impl Circuit {
    /// `equations` are between words. The circuit takes those that define an opaque word for
    /// granted: see [`Circuit::premise`]. With `defers`, a product or quotient of unknown words is
    /// left opaque, which is often enough for a proof and costs no gate.
    pub fn new(theory: &mut Theory, equations: &[Term], defers: bool, prover: Prover) -> Self {
        let translation = circuit::Translation::new(theory, equations, defers);
        let proofs = proof::Proofs::new(prover, translation.premise);
        Self { translation, proofs, functions: FxHashMap::default() }
    }

    fn builder<'a>(&'a mut self, theory: &'a mut Theory, budget: &'a Budget) -> Builder<'a> {
        let Self { translation, proofs, functions } = self;
        Builder { theory, budget, translation, proofs, functions }
    }

    /// What the translations rest on.
    pub fn premise(&self) -> Literal {
        self.translation.premise
    }

    /// Whether an atom compares integers that are made of words and are bounded by their form.
    pub fn is_bounded_comparison(&mut self, theory: &Theory, atom: Term) -> bool {
        self.translation.is_bounded_comparison(theory, atom)
    }

    /// The gate that is true exactly when the atom is.
    pub fn gate(&mut self, theory: &mut Theory, atom: Term, budget: &Budget) -> Result<Literal> {
        self.builder(theory, budget).gate(atom)
    }

    /// Proves `atom = gate`, or else the negation of the premise.
    pub fn prove(&mut self, theory: &mut Theory, atom: Term, budget: &Budget) -> Result<Theorem> {
        self.builder(theory, budget).prove(atom)
    }

    /// The words whose bits are inputs, oldest first.
    pub fn inputs(&self) -> &[Term] {
        &self.translation.inputs
    }

    /// The number that a word holds, or that `to_nat` or `to_signed` gives.
    pub fn value(
        &mut self,
        theory: &mut Theory,
        term: Term,
        valuation: &mut Valuation,
        budget: &Budget,
    ) -> Result<IBig> {
        self.builder(theory, budget).value_under(term, valuation)
    }

    /// Whether each product and quotient that was deferred has the value that it should.
    pub fn is_exact(
        &mut self,
        theory: &mut Theory,
        valuation: &mut Valuation,
        budget: &Budget,
    ) -> Result<bool> {
        let mut builder = self.builder(theory, budget);
        for input in builder.translation.inputs.clone() {
            let is_deferred = words::of_call(builder.theory, input)
                .is_some_and(|call| call.1 != Operation::OfInteger);
            if is_deferred
                && builder.computed(input, valuation)? != builder.value_under(input, valuation)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether [`Circuit::integer_facts`] has dealt with a term.
    pub fn has_described(&self, term: Term) -> bool {
        self.translation.described.contains(&term)
    }

    /// Theorems that tie the words among these terms and their subterms to arithmetic, through
    /// `to_nat`. Each is given out once, and none rests on the premise.
    pub fn integer_facts(
        &mut self,
        theory: &mut Theory,
        terms: &[Term],
        budget: &Budget,
    ) -> Result<Vec<Theorem>> {
        self.builder(theory, budget).integer_facts(terms)
    }
}

impl Build for Builder<'_> {
    fn theory(&mut self) -> &mut Theory {
        self.theory
    }
}

impl Builder<'_> {
    fn spend(&self, work: usize) -> Result<()> {
        self.budget.spend(work as u64).map_err(|_| Error::OutOfFuel)
    }

    fn word_of(&self, term: Term) -> Result<Word> {
        words::of_type(self.theory, self.theory.type_of(term)).ok_or(Error::NotApplicable(term))
    }

    fn call(&mut self, word: Word, operation: Operation, argument: Term) -> Term {
        let function = self.functions.entry((word, operation));
        let function = *function.or_insert_with(|| words::function(self.theory, word, operation));
        let result = self.theory.function(function).result;
        self.build(Op::Call(function), &[argument], result)
    }

    fn natural(&mut self, term: Term) -> Result<Term> {
        Ok(self.call(self.word_of(term)?, Operation::ToNatural, term))
    }

    fn wrapped(&mut self, word: Word, integer: Term) -> Term {
        self.call(word, Operation::OfInteger, integer)
    }

    fn assembled(&mut self, ty: Type, bits: &[Term]) -> Term {
        self.build(Op::Construct(words::constructor(self.theory, ty)), bits, ty)
    }

    /// The fields of a word, as selectors.
    fn fields(&mut self, term: Term) -> Result<Vec<Term>> {
        let constructor = words::constructor(self.theory, self.theory.type_of(term));
        let positions = 0..self.word_of(term)?.width;
        Ok(positions
            .map(|at| self.build(Op::Select(constructor, at), &[term], Type::BOOL))
            .collect())
    }

    fn body(&mut self, call: Term) -> Result<Term> {
        let definition = self.theory.callee(call).and_then(|callee| self.theory.definition(callee));
        let body = definition.ok_or(Error::NotApplicable(call))?.body;
        let instance = self.theory.call_instance(call).ok_or(Error::NotApplicable(call))??;
        self.theory.substitute(body, &instance)
    }

    fn operands<const N: usize>(&self, term: Term) -> Result<[Term; N]> {
        self.theory.arguments(term)[..].try_into().map_err(|_| Error::NotApplicable(term))
    }

    fn numeral(&mut self, number: IBig) -> Term {
        self.constant(number.into(), Type::INT)
    }

    fn plus(&mut self, left: Term, right: Term) -> Term {
        self.arithmetic_term(Op::Add, &[left, right])
    }

    fn minus(&mut self, left: Term, right: Term) -> Term {
        self.arithmetic_term(Op::Subtract, &[left, right])
    }

    fn times(&mut self, left: Term, right: Term) -> Term {
        self.arithmetic_term(Op::Multiply, &[left, right])
    }

    fn scaled(&mut self, coefficient: IBig, term: Term) -> Term {
        let coefficient = self.numeral(coefficient);
        self.times(coefficient, term)
    }

    fn total(&mut self, summands: &[Term]) -> Term {
        match summands {
            [] => self.int(0),
            [only] => *only,
            _ => self.arithmetic_term(Op::Add, summands),
        }
    }

    /// `if condition then 1 else 0`.
    fn indicator(&mut self, condition: Term) -> Term {
        let (one, zero) = (self.int(1), self.int(0));
        self.ite(condition, one, zero)
    }
}

fn power(exponent: usize) -> IBig {
    IBig::ONE << exponent
}
