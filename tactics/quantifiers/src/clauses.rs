//! Puts a universal theorem in the form that is best to instantiate: one flat clause for each
//! conjunct, over the variables of directly nested quantifiers too, less those that an equation fixes.

use crate::normal::Normalizer;
use crate::steps::{equate, resolve_on};
use certes_base::{Build, Inspect, Trigger};
use certes_kernel::*;

/// The most clauses that are made of one theorem.
const MAX_CLAUSES: usize = 64;

/// A theorem in normal form. Its other variables are constants of the problem.
#[derive(Clone)]
pub struct Clause {
    pub theorem: Theorem,
    pub variables: Vec<Term>,
    /// The atom whose meaning this is. The theorem has its denial as a literal.
    pub guard: Option<Term>,
    /// As the user gave them.
    pub patterns: Vec<Trigger>,
}

impl Clause {
    /// Without the guard's.
    pub fn literals(&self, theory: &Theory) -> Vec<Literal> {
        let mut literals = theory.clause(self.theorem).to_vec();
        literals.retain(|literal| literal.is_positive() || Some(literal.atom()) != self.guard);
        literals
    }

    pub fn atoms(&self, theory: &Theory) -> Vec<Term> {
        self.literals(theory).into_iter().map(Literal::atom).collect()
    }

    pub fn instance(&self, theory: &mut Theory, bindings: Bindings) -> Result<Self> {
        let mut instance = self.clone();
        instance.variables.retain(|variable| !bindings.contains_key(variable));
        let substitution = Substitution::from(bindings);
        for term in instance.patterns.iter_mut().flatten().chain(&mut instance.guard) {
            *term = theory.substitute(*term, &substitution)?;
        }
        instance.theorem = theory.infer(Rule::Instantiate(self.theorem, substitution))?;
        Ok(instance)
    }

    /// Clauses that say the same between them.
    pub fn simplified(self, theory: &mut Theory, normalizer: &mut Normalizer) -> Result<Vec<Self>> {
        let (mut pending, mut done) = (vec![self], Vec::new());
        while let Some(mut clause) = pending.pop() {
            while clause.flatten(theory)?
                || clause.absorb_quantifier(theory, normalizer)?
                || clause.solve_equation(theory)?
            {}
            let room = MAX_CLAUSES.saturating_sub(pending.len() + done.len());
            match clause.conjunction(theory, normalizer) {
                Some(literal) if theory.args(literal.atom()).len() <= room => {
                    for row in (0..theory.args(literal.atom()).len() as u32).rev() {
                        let lemma = theory.infer(Rule::Connective(literal.atom(), row))?;
                        let theorem = resolve_on(theory, clause.theorem, literal, lemma)?;
                        pending.push(Self { theorem, ..clause.clone() });
                    }
                }
                _ => {
                    let atoms: Vec<_> =
                        theory.clause(clause.theorem).iter().map(|it| it.atom()).collect();
                    let mentioned = theory.variables(&atoms);
                    clause.variables.retain(|variable| mentioned.contains(variable));
                    done.push(clause);
                }
            }
        }
        Ok(done)
    }

    fn flatten(&mut self, theory: &mut Theory) -> Result<bool> {
        let is_disjunction = |literal: &Literal| is_conjunction(theory, !*literal);
        let Some(literal) = self.literals(theory).into_iter().find(is_disjunction) else {
            return Ok(false);
        };
        let row = theory.args(literal.atom()).len() as u32;
        let lemma = theory.infer(Rule::Connective(literal.atom(), row))?;
        self.theorem = resolve_on(theory, self.theorem, literal, lemma)?;
        Ok(true)
    }

    /// Patterns say when this clause is wanted, and nothing of the quantifiers inside it.
    fn absorb_quantifier(
        &mut self,
        theory: &mut Theory,
        normalizer: &mut Normalizer,
    ) -> Result<bool> {
        let is_universal =
            |it: &Literal| it.is_positive() && normalizer.is_universal(theory, it.atom());
        let found = self.literals(theory).into_iter().find(is_universal);
        let Some(literal) = found.filter(|_| self.patterns.is_empty()) else { return Ok(false) };
        let opened = normalizer.open(theory, literal.atom())?;
        self.theorem = resolve_on(theory, self.theorem, literal, opened.theorem)?;
        self.variables.push(opened.variable);
        self.patterns = opened.patterns;
        Ok(true)
    }

    /// `x <> t || p x` says no more than `p t`, and `t <> C (x, y) || p x` than its instance at the
    /// fields of `t`.
    fn solve_equation(&mut self, theory: &mut Theory) -> Result<bool> {
        for literal in self.literals(theory) {
            let (Op::Equal, &[a, b], false) =
                (theory.op(literal.atom()), theory.args(literal.atom()), literal.is_positive())
            else {
                continue;
            };
            if a == b {
                let reflexivity = equate(theory, [a, a], &[], Vec::new())?;
                self.theorem = resolve_on(theory, self.theorem, literal, reflexivity)?;
                return Ok(true);
            }
            let solved = [(a, b), (b, a)].map(|(side, other)| self.solution(theory, side, other));
            let direct = solved.iter().flatten().find(|(variable, _)| [a, b].contains(variable));
            if let Some(&binding) = direct.or(solved.iter().flatten().next()) {
                *self = self.instance(theory, [binding].into())?;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A variable of `side`, and what it must be if that equals `other`.
    fn solution(&self, theory: &mut Theory, side: Term, other: Term) -> Option<(Term, Term)> {
        let is_guarded = |theory: &Theory| self.guard.is_some_and(|it| theory.occurs(side, it));
        if self.variables.contains(&side) {
            return (!theory.occurs(side, other) && !is_guarded(theory)).then_some((side, other));
        }
        let Op::Construct(constructor) = theory.op(side) else { return None };
        if !self.patterns.is_empty() {
            return None;
        }
        theory.arguments(side).into_iter().zip(0..).find_map(|(field, position)| {
            let selected = theory.select(constructor, position, other);
            self.solution(theory, field, selected)
        })
    }

    /// A conjunction that stands alone, or that keeps a quantifier from joining the clause.
    fn conjunction(&self, theory: &Theory, normalizer: &Normalizer) -> Option<Literal> {
        let literals = self.literals(theory);
        let hides_quantifier = |literal: Literal| {
            let parts = theory.subterms(&[literal.atom()]);
            parts.into_iter().any(|part| normalizer.is_universal(theory, part))
        };
        let mut conjunctions = literals.iter().copied().filter(|&it| is_conjunction(theory, it));
        let only = conjunctions.next().filter(|_| conjunctions.next().is_none())?;
        let is_wanted = literals.len() == 1 || hides_quantifier(only);
        (is_wanted && self.patterns.is_empty() && !self.variables.is_empty()).then_some(only)
    }
}

fn is_conjunction(theory: &Theory, literal: Literal) -> bool {
    theory.op(literal.atom()) == if literal.is_positive() { Op::And } else { Op::Or }
}
