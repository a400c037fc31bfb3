//! Kernel proofs that terms equal what they were rewritten to.

use super::Reason;
use super::numbers::Evidence;
use crate::Builder;
use crate::proof::Row;
use certes_base::{Build, Inspect};
use certes_kernel::{Error, Op, Result, Rule, Term, Theorem, Type};
use rustc_hash::FxHashSet;

/// What goes into one step of equality reasoning.
#[derive(Default)]
struct Chain {
    premises: Vec<Theorem>,
    congruences: Vec<(Term, Term)>,
    followed: FxHashSet<Term>,
}

impl Builder<'_> {
    /// The term equals its normal form.
    pub(crate) fn prove(&mut self, term: Term) -> Result<Theorem> {
        if let Some(&theorem) = self.proofs.equations.get(&term) {
            return Ok(theorem);
        }
        let (normal, mut chain) = (self.normal(term)?, Chain::default());
        let theorem = self.without_hypotheses(|this| {
            this.follow(term, false, &mut chain)?;
            this.by_equality([term, normal], &chain.premises, chain.congruences)
        })?;
        self.proofs.equations.insert(term, theorem);
        Ok(theorem)
    }

    /// Adds the steps from a term to its normal form. The bits of a word are part of the word's
    /// chain, which spares each of them the steps of a theorem of its own.
    fn follow(&mut self, mut term: Term, is_bit: bool, chain: &mut Chain) -> Result<()> {
        while chain.followed.insert(term) {
            let entry = self.translation.entries.get(&term);
            let Some((next, reason)) = entry.and_then(|entry| entry.step) else { break };
            if let Some(&rest) = self.proofs.equations.get(&term) {
                chain.premises.push(rest);
                break;
            } else if reason == Reason::Congruence {
                let holds_bits = is_bit || matches!(self.theory.op(term), Op::Construct(_));
                for (old, new) in
                    self.theory.arguments(term).into_iter().zip(self.theory.arguments(next))
                {
                    if holds_bits && self.theory.type_of(old) == Type::BOOL && old != new {
                        self.follow(old, true, chain)?;
                    } else if old != new {
                        self.cite(old, chain)?;
                    }
                }
                chain.congruences.push((term, next));
            } else {
                chain.premises.push(self.prove_step_of(term, next, reason)?);
            }
            if matches!(reason, Reason::Ring | Reason::Definition | Reason::Branch) {
                return self.cite(next, chain);
            }
            term = next;
        }
        Ok(())
    }

    /// Adds the theorem of a term that others are likely to need too.
    fn cite(&mut self, term: Term, chain: &mut Chain) -> Result<()> {
        if self.normal(term)? != term && chain.followed.insert(term) {
            chain.premises.push(self.prove(term)?);
        }
        Ok(())
    }

    fn prove_step_of(&mut self, term: Term, next: Term, reason: Reason) -> Result<Theorem> {
        match reason {
            Reason::Congruence => Err(Error::NotApplicable(term)),
            Reason::Unfold => self.unfolding(term),
            Reason::Compute => self.infer(Rule::Compute { term, equations: Vec::new() }),
            Reason::Branch => {
                let row = u32::from(self.theory.args(term)[0] == Term::FALSE);
                self.infer(Rule::Connective(term, row))
            }
            Reason::Gate => {
                let statement = self.equal(term, next);
                self.boolean_law(statement, &self.gate_inputs(term))
            }
            Reason::Truism => self.prove_truism(term),
            Reason::Input => self.construction(term),
            Reason::Definition => self.prove_definition(term),
            Reason::Choice => self.choosing(self.operands(term)?),
            Reason::Agreement => self.comparing(self.operands(term)?),
            Reason::Ring => self.prove_congruent([term, next], Vec::new()),
            Reason::Cancellation => self.prove_cancellation([term, next]),
            Reason::Addition => {
                let ([integer], mut rows) = (self.operands(term)?, Vec::new());
                self.low_bits(integer, self.word_of(term)?, Some(&mut rows))?;
                self.prove_bits(term, next, rows)
            }
            Reason::Comparison => {
                let mut evidence = Evidence::default();
                self.compare(term, 0, Some(&mut evidence))?;
                evidence.equivalence.ok_or(Error::WrongPremise)
            }
            Reason::Antisymmetry => self.antisymmetry(self.operands(term)?),
            Reason::Division => self.prove_division(term, next),
        }
    }

    fn prove_truism(&mut self, atom: Term) -> Result<Theorem> {
        let holds = match self.theory.op(atom) {
            Op::Equal => self.by_equality(self.operands(atom)?, &[], Vec::new())?,
            _ => self.infer(Rule::Exhaustive(self.theory.args(atom)[0]))?,
        };
        self.by_equality([atom, Term::TRUE], &[holds], Vec::new())
    }

    /// The equation that defines a word, whichever side the word is on.
    pub(super) fn prove_definition(&mut self, word: Term) -> Result<Theorem> {
        let (premise, definition) = (self.translation.premise, self.translation.definitions[&word]);
        self.infer(match premise.atom() == definition.equation {
            true => Rule::Resolve { clause: vec![premise, !premise], premises: Vec::new() },
            false => Rule::Connective(premise.atom(), definition.position),
        })
    }

    /// `of_int n = Bits ..`, if the rows rewrite `n` to something congruent to the value of the bits.
    pub(super) fn prove_bits(
        &mut self,
        wrapped: Term,
        built: Term,
        mut rows: Vec<Row>,
    ) -> Result<Theorem> {
        let (word, [integer]) = (self.word_of(wrapped)?, self.operands(wrapped)?);
        let (bits, gates) = (self.theory.arguments(built), self.gate_inputs(built));
        rows.push(Row::new(-1, self.sum_is_value(&gates)?));
        let sum = self.weighted_sum(&bits);
        let (equation, multiplier) = self.by_congruence([integer, sum], &word.modulus(), &rows)?;
        self.writing(word, [integer, multiplier], &bits, equation)
    }

    /// `to_nat word` is the value of its bits.
    pub(super) fn natural_is_value(&mut self, word: Term) -> Result<Theorem> {
        let natural = self.natural(word)?;
        self.prove_number(natural)?.ok_or(Error::NotApplicable(word))
    }
}
