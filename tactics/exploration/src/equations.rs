//! Looks in a pool for simpler terms that agree with a subject, always or under a condition.

use crate::Explorer;
use crate::pool::{Class, Column, Pool, SAMPLES};
use crate::{Conjecture, Subject, Usage};

use crate::is_construction;
use certes_base::{Build, Inspect, replace};
use certes_kernel::{Literal, Op, Term, Type};
use certes_refute::Value;
use std::rc::Rc;

/// How many applications of one operator to the pool are compared with a subject.
const MAX_COMBINATIONS: usize = 3_000;
/// Over more variables than this, only the smallest terms are tried.
const MAX_VARIABLES: usize = 5;
/// An equation must hold on this many samples to be believed under a condition.
const MIN_SUPPORT: u32 = 8;

/// A set of samples.
pub(crate) type Mask = u64;

pub(crate) fn mask(holds: impl Fn(usize) -> bool) -> Mask {
    (0..SAMPLES).filter(|&sample| holds(sample)).fold(0, |mask, sample| mask | 1 << sample)
}

/// A subject, with its values on the samples of a pool.
#[derive(Clone)]
pub(crate) struct Target {
    pub term: Term,
    pub premises: Vec<Literal>,
    pub column: Column,
    /// Where it has a value.
    pub defined: Mask,
    pub pool: Rc<Pool>,
    pub growth: u32,
}

impl Target {
    /// Where a column has the target's value, or either has none.
    fn agreement(&self, column: &Column) -> Mask {
        !self.defined | mask(|at| column[at].is_none() || self.column[at] == column[at])
    }
}

impl Explorer<'_> {
    /// What the subject equals, implies or is bounded by. Growth 0 tries terms of one application,
    /// and growth 1 those of three. Then lengths count as variables, and each step adds one more.
    pub fn laws_of(&mut self, subject: &Subject, growth: u32) -> Vec<Conjecture> {
        // The size of a term is bounded by sizes, which need no enumeration.
        let cost = if self.theory.op(subject.term) == Op::Size {
            0
        } else {
            growth.max(2).min(growth + 1)
        };
        let Some(target) = self.target(subject, cost, growth) else { return Vec::new() };
        let ty = self.theory.type_of(target.term);
        let mut guesses: Vec<_> = self.equal_class(&target).into_iter().collect();
        if ty == Type::BOOL {
            guesses.extend(self.logical_guesses(&target, guesses.is_empty()));
        } else if guesses.is_empty() && self.known.signature.is_number(ty) {
            guesses = self.numeric_guesses(&target);
        } else if guesses.is_empty() {
            let built = self.equal_construction(&target, ty);
            guesses.extend(built.and_then(|right| self.replacement(&target, target.term, right)));
        }
        if growth > 0
            && ty != Type::BOOL
            && guesses.iter().all(|guess| guess.usage != Usage::Replace)
        {
            let found = self.larger_equations(&target);
            let is_exact = found.first().is_some_and(|first| first.usage == Usage::Replace);
            let at = if is_exact { 0 } else { guesses.len() };
            guesses.splice(at..at, found);
        }
        guesses
    }

    pub(crate) fn target(&mut self, subject: &Subject, cost: u32, growth: u32) -> Option<Target> {
        let Subject { term, premises } = subject.clone();
        let leaves = self.leaves(term, growth);
        let is_wide = self.theory.variables(&leaves).len() > MAX_VARIABLES;
        let pool = self.pool(&leaves, &premises, if is_wide { cost.min(1) } else { cost });
        let column = self.column_in(&pool, term);
        let defined = mask(|sample| column[sample].is_some());
        (defined.count_ones() as usize * 3 >= SAMPLES).then_some(Target {
            term,
            premises,
            column,
            defined,
            pool,
            growth,
        })
    }

    /// What a pool is built from: the subject's variables and closures, the fields of its records,
    /// and the other results of a call that returns several.
    fn leaves(&mut self, subject: Term, growth: u32) -> Vec<Term> {
        let parts = self.working_subterms(subject);
        let theory = &mut *self.theory;
        let mut leaves = parts.clone();
        leaves.retain(|&it| {
            theory.is_variable(it)
                || (matches!(theory.op(it), Op::Call(_)) && theory.callee(it).is_none())
        });
        leaves.sort_by_cached_key(|&leaf| {
            (certes_base::show_type(theory, theory.type_of(leaf)), certes_base::show(theory, leaf))
        });
        for whole in parts.into_iter().filter(|&part| part != subject) {
            let ty = theory.type_of(whole);
            if let [only] = theory.constructors(ty)[..]
                && !is_construction(theory, whole)
            {
                let count = theory.field_types(only, ty).unwrap_or_default().len().min(8);
                leaves.extend((0..count as u32).map(|field| theory.select(only, field, whole)));
            }
        }
        for operator in self.known.signature.operators.clone().iter().filter(|_| growth > 1) {
            for variable in self.theory.variables(&leaves) {
                let ty = self.theory.type_of(variable);
                let is_structure = self.known.signature.is_structure(self.theory, ty);
                if is_structure
                    && operator.arguments == [ty]
                    && self.known.signature.is_number(operator.result)
                {
                    leaves.push(self.patterns.with_operands(
                        self.theory,
                        operator.generic,
                        &[variable],
                    ));
                }
            }
        }
        leaves
    }

    /// The conjecture, under those of the target's premises that it needs.
    pub(crate) fn law(
        &mut self,
        target: &Target,
        conditions: &[Literal],
        claim: Term,
        usage: Usage,
    ) -> Option<Conjecture> {
        let mut conditions = [&target.premises, conditions].concat();
        let mut law = self.guess(&conditions, claim, usage)?;
        for premise in &target.premises {
            let fewer: Vec<_> = conditions.iter().copied().filter(|it| it != premise).collect();
            if let Some(stronger) = self.guess(&fewer, claim, usage) {
                (law, conditions) = (stronger, fewer);
            }
        }
        Some(law)
    }

    pub(crate) fn replacement(
        &mut self,
        target: &Target,
        left: Term,
        right: Term,
    ) -> Option<Conjecture> {
        let equation = match right {
            Term::TRUE => left,
            Term::FALSE => self.theory.not(left),
            _ => self.theory.equal(left, right),
        };
        self.law(target, &[], equation, Usage::Replace)
    }

    /// A spelling of the class that the target may be rewritten to.
    pub(crate) fn below(&mut self, target: &Target, class: &Class) -> Option<Term> {
        class.terms.iter().copied().find(|&term| self.is_below(target, term))
    }

    fn is_below(&mut self, target: &Target, term: Term) -> bool {
        // Where a structure shrinks, a position in it may be any number: `take (n - length a) b`.
        let position = target
            .pool
            .variables
            .iter()
            .find(|&&it| self.known.signature.is_number(self.theory.type_of(it)));
        let [subject, term] = [target.term, term].map(|term| {
            let Some(&position) = position.filter(|_| target.growth > 1) else { return term };
            let mut numbers = self.theory.subterms(&[term]);
            numbers.retain(|&it| self.theory.type_of(it) == self.theory.type_of(position));
            replace(self.theory, term, &mut numbers.iter().map(|&it| (it, position)).collect())
        });
        // A call on a constructor unfolds, and in a mutual recursion that may lead back up.
        let parts = self.theory.subterms(&[term]);
        let unfolds = |call: Term| {
            self.pattern_at(call).is_some_and(|recursion| recursion.group.len() > 1)
                && self.theory.args(call).iter().any(|&arg| is_construction(self.theory, arg))
        };
        let may_loop = parts.into_iter().any(unfolds);
        !may_loop && self.order().is_above(subject, term)
    }

    /// The terms of a type that agree with the target on some samples, with those samples.
    fn matches(&mut self, target: &Target, ty: Type, least: u32) -> Vec<(Term, Mask)> {
        let classes = target.pool.classes.iter().filter(|class| class.ty == ty);
        let mut agreeing: Vec<_> = classes.map(|it| (it, target.agreement(&it.column))).collect();
        agreeing.retain(|(_, agrees)| (agrees & target.defined).count_ones() >= least);
        agreeing
            .into_iter()
            .filter_map(|(it, agrees)| Some((self.below(target, it)?, agrees)))
            .collect()
    }

    fn equal_class(&mut self, target: &Target) -> Option<Conjecture> {
        let equal =
            self.matches(target, self.theory.type_of(target.term), target.defined.count_ones());
        equal.into_iter().find_map(|(right, _)| self.replacement(target, target.term, right))
    }

    /// Where every sample has one constructor, a term for each field: `Some (total + scale * n, rest)`.
    fn equal_construction(&mut self, target: &Target, ty: Type) -> Option<Term> {
        let index = target.column.iter().flatten().next()?.constructor()?;
        let constructor = *self.theory.constructors(ty).get(index as usize)?;
        if target.column.iter().flatten().any(|value| value.constructor() != Some(index)) {
            return None;
        }
        let mut fields = Vec::new();
        for (at, ty) in self.theory.field_types(constructor, ty).ok()?.into_iter().enumerate() {
            let column = target.column.iter().map(|it| Some(it.as_ref()?.fields()[at].clone()));
            let part = Target { column: column.collect(), ..target.clone() };
            fields.push(match self.matches(&part, ty, part.defined.count_ones()).first() {
                Some(&(term, _)) => term,
                None if ty == Type::INT => self.equal_polynomial(&part)?,
                None => self.equal_construction(&part, ty)?,
            });
        }
        Some(self.theory.build(Op::Construct(constructor), &fields, ty))
    }

    /// One equation with an operator or an `if` on top of the pool, or else two under conditions.
    fn larger_equations(&mut self, target: &Target) -> Vec<Conjecture> {
        let comparisons = if target.growth > 1 { self.comparisons(target) } else { Vec::new() };
        let mut matches = self.matches(target, self.theory.type_of(target.term), 6);
        if let Some(exact) = self.equal_combination(target, &comparisons, &mut matches) {
            return vec![exact];
        }
        let covering = |holds: Mask| matches.iter().find(|it| holds & !it.1 == 0).map(|it| it.0);
        for (condition, holds) in self.conditions(target, 1, true) {
            if let (true, Some(then), Some(otherwise)) =
                (condition.is_positive(), covering(holds), covering(!holds & target.defined))
            {
                let right = self.theory.ite(condition.atom(), then, otherwise);
                if let Some(exact) = self.replacement(target, target.term, right) {
                    return vec![exact];
                }
            }
        }
        // That two variables are equal is a degenerate case, and says little.
        let mut plain = self.conditions(target, 1, false);
        plain.retain(|(it, _)| self.theory.op(it.atom()) != Op::Equal || !it.is_positive());
        let rounds =
            comparisons.into_iter().map(|it| (it, 0)).chain(plain.into_iter().map(|it| (it, 3)));
        let mut covered = 0;
        let laws = rounds.filter_map(|((condition, holds), round)| {
            let right = covering(holds)
                .filter(|_| (holds & target.defined & !covered).count_ones() >= MIN_SUPPORT)?;
            let equation = self.theory.equal(target.term, right);
            let law = self.law(target, &[condition], equation, Usage::Rewrite)?;
            covered |= if round == 0 { holds } else { 0 };
            Some(Conjecture { round, ..law })
        });
        laws.take(2).collect()
    }

    /// Tries one more operator on top of the pool. A term that agrees with the target only where
    /// one of the conditions holds is added to `matches`. Most fail on their first few samples.
    fn equal_combination(
        &mut self,
        target: &Target,
        conditions: &[(Literal, Mask)],
        matches: &mut Vec<(Term, Mask)>,
    ) -> Option<Conjecture> {
        let (pool, ty) = (&target.pool, self.theory.type_of(target.term));
        let mut wanted: Vec<_> = conditions.iter().map(|it| it.1).chain([target.defined]).collect();
        let mut samples: Vec<_> = (0..SAMPLES).filter(|at| target.defined >> at & 1 == 1).collect();
        let is_telling = |value: &Value| !value.fields().is_empty() || *value == Value::Int(2);
        samples.sort_by_key(|&sample| !target.column[sample].as_ref().is_some_and(is_telling));
        for cost in 2..=target.growth as usize + 1 {
            for operator in pool.operators.iter().filter(|operator| operator.result == ty) {
                for classes in pool.arguments(&operator.arguments, cost, MAX_COMBINATIONS) {
                    self.budget.spend(2).ok()?;
                    let inputs: Vec<_> = classes.iter().map(|class| &class.column).collect();
                    let mut alive = wanted.clone();
                    for &at in &samples {
                        if alive.iter().any(|holds| holds >> at & 1 == 1)
                            && self.run_on(&operator.program, &inputs, at) != target.column[at]
                        {
                            alive.retain(|holds| holds >> at & 1 == 0);
                        }
                    }
                    if alive.is_empty() {
                        continue;
                    }
                    let args = classes.iter().map(|class| self.below(target, class));
                    let Some(args) = args.collect::<Option<Vec<_>>>() else { continue };
                    let right = self.patterns.with_operands(self.theory, operator.generic, &args);
                    if !self.is_below(target, right) {
                        continue;
                    } else if alive.contains(&target.defined)
                        && let Some(exact) = self.replacement(target, target.term, right)
                    {
                        return Some(exact);
                    }
                    matches.extend(
                        alive.iter().filter(|&&it| it != target.defined).map(|&it| (right, it)),
                    );
                    wanted.retain(|holds| *holds == target.defined || !alive.contains(holds));
                }
            }
        }
        None
    }
}
