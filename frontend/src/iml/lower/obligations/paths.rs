//! The conditions under which each branch of an `if`, a `match` or a lazy operator is evaluated.

use certes_base::Build;
use certes_kernel::{Op, Term};
use rustc_hash::FxHashMap;

use super::Walk;
use crate::iml::check::typed::{Arm, Kind, Pattern, PatternKind, Typed};
use crate::iml::error::Result;
use crate::iml::lower::Primitive;
use crate::iml::scope::Meaning;
use crate::iml::syntax::ast::Literal;

impl Walk<'_, '_> {
    /// Walks a branch, and gives what is known afterwards whether or not it was taken.
    fn branch(&mut self, conditions: &[Term], branch: &Typed) -> Result<Term> {
        let passed = self.assuming(conditions, |walk| walk.value(branch))?;
        if passed == Term::TRUE {
            return Ok(passed);
        }
        let taken = self.all(conditions);
        Ok(self.lower.theory().implies(taken, passed))
    }

    pub(super) fn conditional(&mut self, [test, then, otherwise]: &[Typed; 3]) -> Result<Term> {
        let (tested, holds) = (self.value(test)?, self.lower.term(test)?);
        let fails = self.lower.theory().not(holds);
        self.assuming(&[tested], |walk| {
            let passed = [tested, walk.branch(&[holds], then)?, walk.branch(&[fails], otherwise)?];
            Ok(walk.all(&passed))
        })
    }

    /// None unless this is `a && b`, `a || b` or `a ==> b`, which OCaml evaluates lazily.
    pub(super) fn lazy_operation(&mut self, typed: &Typed) -> Result<Option<Term>> {
        let Kind::Apply(operator, operands) = &typed.kind else { return Ok(None) };
        let (Kind::Global(value), [first, second]) = (&operator.kind, &operands[..]) else {
            return Ok(None);
        };
        // `let ( && ) = ( && )` makes an ordinary function, and so does a prefix `( ==> )`.
        let is_own = !self.lower.checker.caveats.rebound.contains(&value.name);
        let goes_on_if = match value.meaning {
            _ if !value.is_prelude || !is_own || !self.lower.short_circuits(operator) => {
                return Ok(None);
            }
            Meaning::Primitive(Primitive::Binary(Op::And)) => true,
            Meaning::Primitive(Primitive::Binary(Op::Or)) => false,
            Meaning::Primitive(Primitive::Implies) if first.span < operator.span => true,
            _ => return Ok(None),
        };
        let tested = self.value(first)?;
        if !self.is_relevant(second) {
            return Ok(Some(tested));
        }
        let holds = self.lower.term(first)?;
        let goes_on = if goes_on_if { holds } else { self.lower.theory().not(holds) };
        let passed = self.assuming(&[tested], |walk| walk.branch(&[goes_on], second))?;
        Ok(Some(self.all(&[tested, passed])))
    }

    pub(super) fn cases(&mut self, scrutinee: &Typed, arms: &[Arm]) -> Result<Term> {
        let (evaluated, term) = (self.value(scrutinee)?, self.lower.term(scrutinee)?);
        let (mut passed, mut missed) = (vec![evaluated], Vec::<(&Pattern, Term)>::new());
        for Arm { pattern, guard, body } in arms {
            let overlapping = missed.iter().filter(|(earlier, _)| may_overlap(earlier, pattern));
            let mut conditions = vec![evaluated];
            conditions.extend(overlapping.map(|&(_, was_missed)| was_missed));
            let mut taken = vec![self.matches(pattern, term)?];
            conditions.push(taken[0]);
            if let Some(guard) = guard {
                let tested = self.assuming(&conditions, |walk| walk.value(guard))?;
                taken.push(self.lower.term(guard)?);
                conditions.extend([tested, taken[1]]);
            }
            passed.push(self.branch(&conditions, body)?);
            let taken = self.all(&taken);
            missed.push((pattern, self.lower.theory().not(taken)));
        }
        Ok(self.all(&passed))
    }

    /// Whether the term fits the pattern. Its variables get the parts that they then stand for.
    fn matches(&mut self, pattern: &Pattern, term: Term) -> Result<Term> {
        let (span, mut conditions) = (pattern.span, Vec::new());
        match &pattern.kind {
            PatternKind::Any | PatternKind::Default(..) => {}
            PatternKind::Bind(local, inner) => {
                self.lower.assign(*local, term);
                conditions.push(self.matches(inner, term)?);
            }
            PatternKind::Literal(Literal::Bool(true)) => conditions.push(term),
            PatternKind::Literal(Literal::Bool(false)) => {
                conditions.push(self.lower.theory().not(term))
            }
            PatternKind::Literal(literal) => {
                let ty = self.lower.theory().type_of(term);
                let literal = self.lower.literal(literal, ty, span)?;
                conditions.push(self.lower.theory().equal(term, literal));
            }
            PatternKind::Tuple(parts) => {
                for (part, position) in parts.iter().zip(0..) {
                    let component = self.lower.component(term, parts.len(), position, span)?;
                    conditions.push(self.matches(part, component)?);
                }
            }
            PatternKind::Fields(constructor, fields) => {
                for (position, field) in fields {
                    let value = self.lower.select(*constructor, *position, term, span)?;
                    conditions.push(self.matches(field, value)?);
                }
            }
            PatternKind::Test(constructor, inner) => {
                conditions.push(self.lower.theory().test(*constructor, term));
                conditions.push(self.matches(inner, term)?);
            }
            PatternKind::Or(choices) => return self.matches_any(pattern, choices, term),
        }
        Ok(self.all(&conditions))
    }

    /// The first choice that fits gives the variables their values.
    fn matches_any(&mut self, whole: &Pattern, choices: &[Pattern], term: Term) -> Result<Term> {
        let (locals, mut values, mut conditions) =
            (whole.locals(), FxHashMap::default(), Vec::new());
        for choice in choices.iter().rev() {
            let fits = self.matches(choice, term)?;
            for &local in &locals {
                let own = self.lower.lookup(local, whole.span)?;
                let value = match values.get(&local) {
                    Some(&later) if later != own => self.lower.theory().ite(fits, own, later),
                    _ => own,
                };
                values.insert(local, value);
            }
            conditions.push(fits);
        }
        values.into_iter().for_each(|(local, value)| self.lower.assign(local, value));
        conditions.reverse();
        Ok(self.lower.theory().or(&conditions))
    }
}

/// False only for patterns of different constructors.
fn may_overlap(first: &Pattern, second: &Pattern) -> bool {
    match (&first.kind, &second.kind) {
        (PatternKind::Test(one, _), PatternKind::Test(other, _)) => one == other,
        _ => true,
    }
}
