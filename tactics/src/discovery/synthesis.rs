//! Looks in a pool for simpler terms that agree with a pattern, always or under a condition.

use super::pool::{Class, MAX_COST, Pool};
use super::{Guess, Usage};
use crate::prover::Prover;
use crate::sequent::is_construction;
use crate::simplify::Simplifier;
use crate::testing::{Column, SAMPLES};
use certes_base::{Build, Inspect};
use certes_kernel::{Literal, Op, Term, Type};
use certes_refute::Value;

/// How many applications of one operator to the pool are compared with a pattern.
const MAX_COMBINATIONS: usize = 3_000;

/// A set of samples.
pub(super) type Mask = u64;

pub(super) fn mask(holds: impl Fn(usize) -> bool) -> Mask {
    (0..SAMPLES).filter(|&sample| holds(sample)).fold(0, |mask, sample| mask | 1 << sample)
}

/// A pattern, with its values on the samples of a pool.
pub(super) struct Target<'p> {
    pub term: Term,
    pub column: Column,
    /// Where it has a value.
    pub defined: Mask,
    pub pool: &'p Pool,
}

impl Target<'_> {
    /// Where a column has the target's value, or either has none.
    fn agreement(&self, column: &Column) -> Mask {
        mask(|sample| {
            self.column[sample].is_none()
                || column[sample].is_none()
                || self.column[sample] == column[sample]
        })
    }
}

impl Prover<'_> {
    pub(super) fn guesses(&mut self, pattern: Term) -> Vec<Guess> {
        let mut leaves = self.theory.subterms(&[pattern]);
        leaves.retain(|&term| {
            self.theory.is_variable(term)
                || (matches!(self.theory.op(term), Op::Call(_))
                    && self.theory.callee(term).is_none())
        });
        leaves.sort_by_cached_key(|&leaf| {
            (
                certes_base::show_type(self.theory, self.theory.type_of(leaf)),
                certes_base::show(self.theory, leaf),
            )
        });
        let mut guesses = Vec::new();
        // The size of a term is bounded by sizes, which need no enumeration.
        let costs = if self.theory.op(pattern) == Op::Size { 0..=0 } else { 1..=MAX_COST };
        let last = *costs.end();
        for cost in costs {
            let pool = self.pool(&leaves, cost);
            let column = self.column_in(&pool, pattern);
            let target = Target {
                term: pattern,
                defined: mask(|sample| column[sample].is_some()),
                column,
                pool: &pool,
            };
            if target.defined.count_ones() as usize * 2 < SAMPLES {
                break;
            }
            guesses = self.guesses_in(&target, cost == last);
            if guesses.iter().any(|guess| guess.usage == Usage::Replace) {
                break;
            }
        }
        self.debug(|prover| {
            let shown: Vec<_> = guesses.iter().map(|guess| prover.show(&guess.clause)).collect();
            format!("pattern {}: {shown:?}", certes_base::show(prover.theory, pattern))
        });
        guesses
    }

    /// With `thorough`, the pool is the largest there will be.
    fn guesses_in(&mut self, target: &Target, thorough: bool) -> Vec<Guess> {
        let ty = self.theory.type_of(target.term);
        let numeric = ty == Type::INT || self.learned.peano.contains_key(&ty);
        let mut guesses: Vec<_> = self.equal_class(target).into_iter().collect();
        if ty == Type::BOOL {
            guesses.extend(self.logical_guesses(target, guesses.is_empty(), thorough));
        } else if numeric && guesses.is_empty() {
            guesses.extend(self.numeric_guesses(target, thorough));
        }
        if thorough && ty != Type::BOOL && guesses.iter().all(|guess| guess.usage != Usage::Replace)
        {
            let exact = self.equal_combination(target).or_else(|| self.equal_conditional(target));
            let partial =
                if exact.is_none() { self.conditional_equations(target) } else { Vec::new() };
            guesses.splice(0..0, exact);
            guesses.extend(partial);
        }
        guesses
    }

    /// The guess `conditions ==> conclusion`, if tests do not falsify it.
    pub(super) fn guess(
        &mut self,
        conditions: &[Literal],
        conclusion: Term,
        usage: Usage,
    ) -> Option<Guess> {
        let clause: Vec<_> = conditions
            .iter()
            .map(|&condition| !condition)
            .chain([self.theory.literal(conclusion)])
            .collect();
        self.is_plausible(&clause).then_some(Guess { clause, usage, round: 0 })
    }

    pub(super) fn replacement(&mut self, left: Term, right: Term) -> Option<Guess> {
        let equation = match right {
            Term::TRUE => left,
            Term::FALSE => self.theory.not(left),
            _ => self.theory.equal(left, right),
        };
        self.guess(&[], equation, Usage::Replace)
    }

    /// A spelling of the class that the target may be rewritten to.
    pub(super) fn below(&mut self, target: &Target, class: &Class) -> Option<Term> {
        class
            .terms
            .iter()
            .copied()
            .find(|&term| self.is_above(target.term, term) && self.stays_below(target.term, term))
    }

    /// A call on a constructor unfolds, and in a mutual recursion that may lead back up.
    fn stays_below(&mut self, pattern: Term, term: Term) -> bool {
        let theory = &*self.theory;
        let unfolds = |call: Term| {
            let mutual = theory
                .callee(call)
                .and_then(|callee| theory.group(callee))
                .is_some_and(|group| group.definitions.len() > 1);
            mutual && theory.args(call).iter().any(|&arg| is_construction(theory, arg))
        };
        if !theory.subterms(&[term]).into_iter().any(unfolds) {
            return true;
        }
        let simple = Simplifier::denying(self, &[]).simplify(term);
        self.is_above(pattern, simple)
    }

    fn equal_class(&mut self, target: &Target) -> Option<Guess> {
        let ty = self.theory.type_of(target.term);
        let everywhere = mask(|_| true);
        let mut equal = target
            .pool
            .classes
            .iter()
            .filter(|class| class.ty == ty && target.agreement(&class.column) == everywhere);
        equal.find_map(|class| {
            self.below(target, class).and_then(|right| self.replacement(target.term, right))
        })
    }

    /// One more operator on top of the pool. Most candidates fail on their first sample.
    fn equal_combination(&mut self, target: &Target) -> Option<Guess> {
        let (pool, ty) = (target.pool, self.theory.type_of(target.term));
        let mut samples: Vec<_> =
            (0..SAMPLES).filter(|&sample| target.column[sample].is_some()).collect();
        samples.sort_by_key(|&sample| {
            target.column[sample]
                .as_ref()
                .is_some_and(|value| value.fields().is_empty() && *value != Value::Int(2))
        });
        for operator in pool.operators.iter().filter(|operator| operator.result == ty) {
            for classes in pool.arguments(&operator.arguments, MAX_COST, MAX_COMBINATIONS) {
                let inputs = pool.columns(&classes);
                self.budget.spend(2).ok()?;
                if samples.iter().all(|&sample| {
                    self.run_on(&operator.program, &inputs, sample) == target.column[sample]
                }) {
                    let args: Option<Vec<_>> = classes
                        .iter()
                        .map(|&class| self.below(target, &pool.classes[class]))
                        .collect();
                    let right = args.map(|args| self.theory.rebuild(operator.generic, &args));
                    let right = right.filter(|&right| self.is_above(target.term, right));
                    if let Some(guess) =
                        right.and_then(|right| self.replacement(target.term, right))
                    {
                        return Some(guess);
                    }
                }
            }
        }
        None
    }

    /// The terms that agree with the target on some samples, with those samples.
    fn partial_matches(&mut self, target: &Target) -> Vec<(Term, Mask)> {
        let ty = self.theory.type_of(target.term);
        let classes = target.pool.classes.iter().filter(|class| class.ty == ty);
        let agreeing = classes
            .map(|class| (class, target.agreement(&class.column)))
            .filter(|(_, agrees)| (agrees & target.defined).count_ones() >= 6);
        agreeing.filter_map(|(class, agrees)| Some((self.below(target, class)?, agrees))).collect()
    }

    fn equal_conditional(&mut self, target: &Target) -> Option<Guess> {
        let matches = self.partial_matches(target);
        for (condition, holds) in self
            .conditions(target, 1, true)
            .into_iter()
            .filter(|(condition, _)| condition.is_positive())
        {
            let covering = |samples: Mask| {
                matches.iter().find(|(_, agrees)| samples & target.defined & !agrees == 0)
            };
            if let (Some(&(then, _)), Some(&(otherwise, _))) = (covering(holds), covering(!holds)) {
                let right = self.theory.ite(condition.atom(), then, otherwise);
                if let Some(guess) = self.replacement(target.term, right) {
                    return Some(guess);
                }
            }
        }
        None
    }

    /// Equations that hold under one condition, where that says more than a degenerate case does.
    fn conditional_equations(&mut self, target: &Target) -> Vec<Guess> {
        let (matches, mut guesses) = (self.partial_matches(target), Vec::new());
        for (condition, holds) in self.conditions(target, 1, false) {
            let holds = holds & target.defined;
            let named = self.theory.op(condition.atom()) == Op::Equal && condition.is_positive();
            let Some(&(right, _)) = matches
                .iter()
                .find(|(_, agrees)| holds & !agrees == 0)
                .filter(|_| holds.count_ones() >= 8 && !named)
            else {
                continue;
            };
            let equation = self.theory.equal(target.term, right);
            guesses.extend(
                self.guess(&[condition], equation, Usage::Rewrite)
                    .map(|guess| Guess { round: 3, ..guess }),
            );
            if guesses.len() == 2 {
                break;
            }
        }
        guesses
    }
}
