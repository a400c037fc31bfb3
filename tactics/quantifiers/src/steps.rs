//! Derived rules: a few kernel steps each, with no search.

use certes_base::{Build, Inspect};
use certes_kernel::{Literal, Result, Rule, Term, Theorem, Theory};
use rustc_hash::FxHashMap;

/// The clause, from equations and the pairs of terms that these make congruent, innermost first.
pub fn by_equality(
    theory: &mut Theory,
    clause: Vec<Literal>,
    equations: &[Theorem],
    congruences: Vec<(Term, Term)>,
) -> Result<Theorem> {
    let assumed = equations.iter().flat_map(|&equation| theory.clause(equation));
    let denied = assumed.filter(|&&literal| literal != Literal::FALSE).map(|&literal| !literal);
    let conditional = clause.iter().copied().chain(denied).collect();
    let lemma = theory.infer(Rule::Equality { clause: conditional, congruences })?;
    if equations.is_empty() {
        return Ok(lemma);
    }
    theory.infer(Rule::Resolve { clause, premises: [equations, &[lemma]].concat() })
}

/// `left = right`, by [`by_equality`].
pub fn equate(
    theory: &mut Theory,
    [left, right]: [Term; 2],
    equations: &[Theorem],
    congruences: Vec<(Term, Term)>,
) -> Result<Theorem> {
    let equation = theory.equal(left, right);
    by_equality(theory, vec![theory.literal(equation)], equations, congruences)
}

/// One step of computation from a term, and the equation that says so.
pub fn unfold(theory: &mut Theory, term: Term) -> Result<(Term, Theorem)> {
    let equation = theory.infer(Rule::Unfold(term))?;
    Ok((theory.args(theory.clause(equation)[0].atom())[1], equation))
}

/// The theorem with the other literals of `lemma` for `literal`, which the lemma denies.
pub fn resolve_on(
    theory: &mut Theory,
    theorem: Theorem,
    literal: Literal,
    lemma: Theorem,
) -> Result<Theorem> {
    let mut clause = Vec::new();
    for own in theory.clause(theorem) {
        let put = if *own == literal { theory.clause(lemma) } else { std::slice::from_ref(own) };
        for &next in put {
            let is_pivot = *own == literal && next == !literal;
            if !is_pivot && next != Literal::FALSE && !clause.contains(&next) {
                clause.push(next);
            }
        }
    }
    theory.infer(Rule::Resolve { clause, premises: vec![theorem, lemma] })
}

/// `literal ==> new`, where the equation is of the literal's atom and `formula`, and `new` is the
/// formula with the literal's sign.
pub fn carry(
    theory: &mut Theory,
    literal: Literal,
    formula: Term,
    equation: Theorem,
) -> Result<Theorem> {
    let (atom, mut new) = (theory.equal(literal.atom(), formula), theory.literal(formula));
    if !literal.is_positive() {
        new = !new;
    }
    let row = theory.infer(Rule::Connective(atom, u32::from(!literal.is_positive())))?;
    theory.infer(Rule::Resolve { clause: vec![!literal, new], premises: vec![equation, row] })
}

/// Each term that has been rewritten, with its result and, if that differs, their equation.
pub type Rewritten = FxHashMap<Term, (Term, Option<Theorem>)>;

/// Rewriting from the leaves up, with proofs.
pub trait Rewriter {
    fn rewritten(&mut self) -> &mut Rewritten;

    /// What a term whose arguments are rewritten becomes next, with their equation either way round.
    fn step(&mut self, theory: &mut Theory, term: Term) -> Result<Option<(Term, Theorem)>>;

    fn rewrite(&mut self, theory: &mut Theory, term: Term) -> Result<(Term, Option<Theorem>)> {
        if let Some(&known) = self.rewritten().get(&term) {
            return Ok(known);
        }
        let (mut arguments, mut equations) = (theory.arguments(term), Vec::new());
        for argument in &mut arguments {
            let (new, equation) = self.rewrite(theory, *argument)?;
            *argument = new;
            equations.extend(equation);
        }
        let inner = theory.rebuild(term, &arguments);
        let mut result = inner;
        if let Some((next, equation)) = self.step(theory, inner)? {
            let (last, rest) = self.rewrite(theory, next)?;
            result = last;
            equations.extend([equation].into_iter().chain(rest));
        }
        let mut equation = None;
        if result != term {
            equation = Some(equate(theory, [term, result], &equations, vec![(term, inner)])?);
        }
        self.rewritten().insert(term, (result, equation));
        Ok((result, equation))
    }

    /// The theorem with one of its literals rewritten.
    fn rewrite_literal(
        &mut self,
        theory: &mut Theory,
        theorem: Theorem,
        literal: Literal,
    ) -> Result<Theorem> {
        let (formula, Some(equation)) = self.rewrite(theory, literal.atom())? else {
            return Ok(theorem);
        };
        let lemma = carry(theory, literal, formula, equation)?;
        resolve_on(theory, theorem, literal, lemma)
    }

    fn rewrite_theorem(&mut self, theory: &mut Theory, mut theorem: Theorem) -> Result<Theorem> {
        for literal in theory.clause(theorem).to_vec() {
            if theory.clause(theorem).contains(&literal) {
                theorem = self.rewrite_literal(theory, theorem, literal)?;
            }
        }
        Ok(theorem)
    }

    /// The claim, from a theorem of what it is rewritten to.
    fn restore(&mut self, theory: &mut Theory, claim: Term, theorem: Theorem) -> Result<Theorem> {
        let (formula, Some(equation)) = self.rewrite(theory, claim)? else { return Ok(theorem) };
        let atom = theory.equal(claim, formula);
        let row = theory.infer(Rule::Connective(atom, 1))?;
        let clause = vec![theory.literal(claim)];
        theory.infer(Rule::Resolve { clause, premises: vec![equation, row, theorem] })
    }
}
