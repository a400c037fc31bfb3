//! Words as polynomials modulo a power of two. Words with one polynomial get one circuit, since no
//! SAT solver shows that two multipliers agree beyond a dozen bits.

use crate::Builder;
use crate::polynomial::Polynomial;
use crate::proof::Row;
use certes_base::words::{self, IBig, Operation, Word};
use certes_kernel::{Op, Result, Term, Theorem};
use std::sync::Arc;

/// A word whose polynomial has more monomials or a higher degree is an unknown to the words above.
const MAX_LENGTH: usize = 64;
const MAX_DEGREE: usize = 16;
/// A sum with no more unknowns than this is added as its polynomial says, not as it was written.
const SHORT: usize = 2;

/// What an unknown of an integer comes to modulo the power of two.
enum Unknown {
    /// The natural number or the signed one of this word.
    Word(Term),
    Bounded,
    /// It has no bits but those of this `of_int`.
    Wrapped(Term),
}

impl Builder<'_> {
    /// The integer that an arithmetic operation wraps.
    pub(crate) fn exact_result(&mut self, term: Term) -> Result<Option<Term>> {
        use Operation::{Add, Multiply, Negate, OfInteger, Subtract};
        let wrapped = match words::of_call(self.theory, term) {
            Some((_, OfInteger)) => term,
            Some((_, Add | Subtract | Multiply | Negate)) => self.body(term)?,
            _ => return Ok(None),
        };
        Ok(Some(self.theory.args(wrapped)[0]))
    }

    /// A polynomial in the operands that is congruent to the word.
    fn expression(&mut self, term: Term) -> Result<Option<Term>> {
        match words::of_call(self.theory, term) {
            Some((_, Operation::Not | Operation::ShiftLeft)) => self.image(term),
            _ => self.exact_result(term),
        }
    }

    fn classify(&mut self, word: Word, unknown: Term) -> Unknown {
        match words::of_call(self.theory, unknown) {
            Some((own, _)) if own == word => Unknown::Word(self.theory.args(unknown)[0]),
            _ if self.is_bounded(unknown) => Unknown::Bounded,
            _ => Unknown::Wrapped(self.wrapped(word, unknown)),
        }
    }

    /// The polynomial of a word that ring operations make, if it is not too large.
    fn expanded(&mut self, term: Term) -> Result<Option<Arc<Polynomial>>> {
        if let Some(known) = self.translation.polynomials.get(&term) {
            return Ok(known.clone());
        }
        let polynomial = match self.translation.definitions.get(&term) {
            Some(definition) => self.expanded(definition.value)?,
            None => self.multiplied_out(term)?.map(Arc::new),
        };
        self.translation.polynomials.insert(term, polynomial.clone());
        Ok(polynomial)
    }

    fn multiplied_out(&mut self, term: Term) -> Result<Option<Polynomial>> {
        let Some(expression) = self.expression(term)? else { return Ok(None) };
        let (word, mut sum) = (self.word_of(term)?, Polynomial::default());
        for (unknowns, coefficient) in self.polynomial(expression)?.reduced(word).0 {
            let mut product = Polynomial::constant(coefficient);
            for unknown in unknowns {
                let factor = match self.classify(word, unknown) {
                    Unknown::Wrapped(wrapped) if wrapped == term => return Ok(None),
                    Unknown::Word(operand) | Unknown::Wrapped(operand) => self.residue(operand)?,
                    Unknown::Bounded => Arc::new(Polynomial::monomial(vec![unknown], IBig::ONE)),
                };
                self.spend(4 * product.0.len() * factor.0.len())?;
                product = product.times(&factor).reduced(word);
                if product.length() > MAX_LENGTH || product.degree() > MAX_DEGREE {
                    return Ok(None);
                }
            }
            sum.add(&IBig::ONE, &product);
        }
        Ok(Some(sum.reduced(word)).filter(|sum| sum.length() <= MAX_LENGTH))
    }

    /// A polynomial that is congruent to any word. Its unknowns are told apart by their bits.
    pub(super) fn residue(&mut self, term: Term) -> Result<Arc<Polynomial>> {
        if let Some(polynomial) = self.expanded(term)? {
            return Ok(polynomial);
        }
        let normal = self.normal(term)?;
        Ok(Arc::new(match words::constant(self.theory, normal) {
            Some((word, natural)) => Polynomial::constant(word.to_signed(&natural)),
            None => Polynomial::monomial(vec![self.natural(normal)?], IBig::ONE),
        }))
    }

    /// `to_nat term` equals something that is congruent to its [residue](Self::residue).
    fn prove_residue(&mut self, term: Term) -> Result<Theorem> {
        if let Some(&theorem) = self.proofs.residues.get(&term) {
            return Ok(theorem);
        }
        let theorem = match (self.expanded(term)?, self.translation.definitions.get(&term).copied())
        {
            (Some(_), Some(definition)) => {
                let of_value = self.prove_residue(definition.value)?;
                let premises = [self.prove_definition(term)?, of_value];
                let (natural, [natural_of_value, sum]) =
                    (self.natural(term)?, self.sides(of_value)?);
                self.by_equality([natural, sum], &premises, vec![(natural, natural_of_value)])?
            }
            (Some(polynomial), None) => self.prove_expansion(term, &polynomial)?,
            _ if self.residue(term)?.degree() == 0 => self.natural_is_value(term)?,
            _ => {
                let (normal, equation) = (self.normal(term)?, self.prove(term)?);
                let sides = [self.natural(term)?, self.natural(normal)?];
                self.by_equality(sides, &[equation], vec![(sides[0], sides[1])])?
            }
        };
        self.proofs.residues.insert(term, theorem);
        Ok(theorem)
    }

    /// `to_nat term = p - m * (p / m)`. The multiple of the modulus is one unknown, so that it does
    /// not grow from each operation to the next.
    fn prove_expansion(&mut self, term: Term, polynomial: &Polynomial) -> Result<Theorem> {
        let (word, natural) = (self.word_of(term)?, self.natural(term)?);
        let (expression, mut rows) = self.prove_expression(term)?;
        for (mut factors, coefficient) in self.polynomial(expression)?.reduced(word).0 {
            for position in 0..factors.len() {
                let Some(theorem) = self.prove_unknown(word, factors[position])? else { continue };
                let others = [&factors[..position], &factors[position + 1..]].concat();
                rows.push(Row::new(coefficient.clone(), theorem).times(&others));
                factors[position] = self.sides(theorem)?[1];
            }
        }
        let whole = self.polynomial_term(polynomial);
        let premises = [self.inverse(term)?, self.wrapping(word, [natural, whole], &rows)?];
        let wrapped = self.wrapped(word, whole);
        let sides = [natural, self.natural(wrapped)?];
        let same = self.by_equality(sides, &premises, vec![(sides[0], sides[1])])?;
        let round_trip = self.round_trip(word, whole)?;
        let [_, multiple] = self.operands(self.sides(round_trip)?[1])?;
        let end = self.minus(whole, multiple);
        self.by_rewriting([natural, end], &[Row::new(1, same), Row::new(-1, round_trip)])
    }

    /// The word's expression, and rows that rewrite its `to_nat` to something congruent to that.
    fn prove_expression(&mut self, term: Term) -> Result<(Term, Vec<Row>)> {
        Ok(match self.exact_result(term)? {
            Some(exact) => (exact, vec![Row::new(-1, self.prove_overflow(term, exact)?)]),
            None => {
                let theorem = self.prove_image(term)?;
                (self.sides(theorem)?[1], vec![Row::new(1, theorem)])
            }
        })
    }

    fn prove_unknown(&mut self, word: Word, unknown: Term) -> Result<Option<Theorem>> {
        let (opening, operand) = match self.classify(word, unknown) {
            Unknown::Bounded => return Ok(None),
            Unknown::Word(operand) if self.natural(operand)? == unknown => {
                return self.prove_residue(operand).map(Some);
            }
            Unknown::Word(operand) => (self.unfolding(unknown)?, operand),
            Unknown::Wrapped(wrapped) => (self.round_trip(word, unknown)?, wrapped),
        };
        let residue = self.prove_residue(operand)?;
        let [natural, sum] = self.sides(residue)?;
        let change = self.minus(sum, natural);
        let end = self.plus(self.sides(opening)?[1], change);
        self.by_rewriting([unknown, end], &[Row::new(1, opening), Row::new(1, residue)]).map(Some)
    }

    /// What an arithmetic operation is known by among the representatives.
    fn ring_key(&mut self, term: Term) -> Result<Option<(Word, Term)>> {
        if self.exact_result(term)?.is_none() {
            return Ok(None);
        }
        let Some(polynomial) = self.expanded(term)? else { return Ok(None) };
        Ok(Some((self.word_of(term)?, self.polynomial_term(&polynomial))))
    }

    /// Lets a word that has its circuit stand for the others of its polynomial.
    pub(super) fn offer_representative(&mut self, term: Term) -> Result<()> {
        if let Some(key) = self.ring_key(term)? {
            self.translation.representatives.entry(key).or_insert(term);
        }
        Ok(())
    }

    /// An equal word that has a circuit already, or will have a better one.
    pub(super) fn simpler_in_ring(&mut self, term: Term) -> Result<Option<Term>> {
        let Some(key @ (word, whole)) = self.ring_key(term)? else { return Ok(None) };
        if let Some(&representative) = self.translation.representatives.get(&key) {
            return Ok(Some(representative));
        }
        let (polynomial, operands) = (self.residue(term)?, self.theory.args(term).to_vec());
        let is_better = match words::of_call(self.theory, term) {
            Some((_, Operation::OfInteger)) => !self.is_bounded(operands[0]),
            _ => {
                let mut longest = SHORT + 1;
                for operand in operands {
                    longest = longest.max(self.residue(operand)?.length());
                }
                polynomial.degree() <= 1
                    && (polynomial.length() < longest || self.is_sparse(&polynomial, word))
            }
        };
        Ok(is_better.then(|| self.wrapped(word, whole)))
    }

    /// Whether a sum has few bits for its length, as a count of bits has. Adding it up one operand
    /// at a time would make long rows of carries that are never set.
    fn is_sparse(&self, sum: &Polynomial, word: Word) -> bool {
        let unknowns = sum.0.keys().flatten();
        let bits = |&unknown: &Term| match self.theory.args(unknown) {
            &[built] if matches!(self.theory.op(built), Op::Construct(_)) => {
                self.theory.args(built).iter().filter(|&&bit| bit != Term::FALSE).count()
            }
            _ => word.width as usize,
        };
        unknowns.map(bits).sum::<usize>() <= SHORT * word.width as usize
    }

    /// The sides of an equation without what they have in common, if that is anything.
    pub(super) fn cancelled(&mut self, sides: [Term; 2]) -> Result<Option<[Term; 2]>> {
        let is_plain = |&side: &Term| matches!(self.theory.op(side), Op::Construct(_));
        if sides.iter().all(is_plain)
            || (self.expanded(sides[0])?.is_none() && self.expanded(sides[1])?.is_none())
        {
            return Ok(None);
        }
        let (left, right) = (self.residue(sides[0])?, self.residue(sides[1])?);
        let (word, mut difference) = (self.word_of(sides[0])?, (*left).clone());
        difference.add(&IBig::NEG_ONE, &right);
        let difference = difference.reduced(word);
        if difference.degree() > 1 || !left.0.keys().any(|key| right.0.contains_key(key)) {
            return Ok(None);
        }
        let mut parts = [Polynomial::default(), Polynomial::default()];
        for (unknowns, coefficient) in difference.0 {
            if !unknowns.is_empty() && left.0.contains_key(&unknowns) {
                parts[0].add_monomial(unknowns, coefficient);
            } else {
                parts[1].add_monomial(unknowns, -coefficient);
            }
        }
        Ok(Some(parts.map(|part| {
            let whole = self.polynomial_term(&part);
            self.wrapped(word, whole)
        })))
    }

    /// Two words are equal, if their residues differ by no more than the rows make up for.
    pub(super) fn prove_congruent(
        &mut self,
        pair: [Term; 2],
        mut rows: Vec<Row>,
    ) -> Result<Theorem> {
        rows.extend(self.residue_rows(pair)?);
        let naturals = [self.natural(pair[0])?, self.natural(pair[1])?];
        let same = self.wrapping(self.word_of(pair[0])?, naturals, &rows)?;
        let premises = [same, self.inverse(pair[0])?, self.inverse(pair[1])?];
        self.by_equality(pair, &premises, Vec::new())
    }

    fn residue_rows(&mut self, [left, right]: [Term; 2]) -> Result<[Row; 2]> {
        Ok([Row::new(1, self.prove_residue(left)?), Row::new(-1, self.prove_residue(right)?)])
    }

    /// An equation is equivalent to its [cancelled](Self::cancelled) form.
    pub(super) fn prove_cancellation(&mut self, equations: [Term; 2]) -> Result<Theorem> {
        let mut implication = |from: Term, to: Term| {
            let (known, wanted) = (self.operands(from)?, self.operands(to)?);
            let mut rows = self.residue_rows(known)?.map(Row::negated).to_vec();
            self.supposing([from], |this, [given]| {
                let sides = [this.natural(known[0])?, this.natural(known[1])?];
                rows.push(Row::new(
                    1,
                    this.by_equality(sides, &[given], vec![(sides[0], sides[1])])?,
                ));
                this.prove_congruent(wanted, rows)
            })
        };
        let both =
            [implication(equations[0], equations[1])?, implication(equations[1], equations[0])?];
        self.by_implications(equations, both)
    }
}
