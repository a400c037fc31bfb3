//! Guesses about a Boolean pattern: what it is equivalent to, and what is enough for it.

use crate::Explorer;
use crate::equations::{Mask, Target, mask};
use crate::{Conjecture, Usage};
use certes_base::Build;
use certes_kernel::{Literal, Term, Type};
use certes_refute::Value;

/// The most literals in a conjunction that is guessed.
const MAX_CONJUNCTS: usize = 4;
/// A condition must hold on this many samples to be believed.
const MIN_SUPPORT: u32 = 4;

impl Explorer<'_> {
    /// Literals up to a cost, each with the samples where it holds. With `strictly`, only those that
    /// the target may be rewritten to.
    pub(crate) fn conditions(
        &mut self,
        target: &Target,
        cost: usize,
        strictly: bool,
    ) -> Vec<(Literal, Mask)> {
        let mut conditions = Vec::new();
        for class in
            target.pool.classes.iter().filter(|class| class.ty == Type::BOOL && class.cost <= cost)
        {
            let [holds, fails] = [true, false]
                .map(|truth| mask(|sample| class.column[sample] == Some(Value::Bool(truth))));
            let unrelated =
                class.cost == 1 && self.theory.op(class.terms[0]) != self.theory.op(target.term);
            // That a structure is tiny says little, and is costly to establish: `height t <= 1`.
            let args = self.theory.args(class.terms[0]);
            if !strictly
                && class.cost > 1
                && args.iter().any(|&arg| self.theory.number(arg).is_some())
            {
                continue;
            }
            let usable = (unrelated && !strictly).then_some(class.terms[0]);
            if let Some(term) =
                self.below(target, class).or(usable).filter(|_| holds != 0 && fails != 0)
            {
                conditions.extend([
                    (self.theory.literal(term), holds),
                    (!self.theory.literal(term), fails),
                ]);
            }
        }
        conditions
    }

    pub(crate) fn logical_guesses(&mut self, target: &Target, open: bool) -> Vec<Conjecture> {
        let (below, conditions) =
            (self.conditions(target, 2, true), self.conditions(target, 2, false));
        let plain = self.conditions(target, 1, true);
        let (mut guesses, mut halves) = (Vec::new(), Vec::new());
        for truth in [true, false] {
            let holds = mask(|sample| target.column[sample] == Some(Value::Bool(truth)));
            let claim = if truth { target.term } else { self.theory.not(target.term) };
            // The plainer conditions make the better rule.
            let exact = self.tested_conjunction(&plain, (claim, holds), target.defined);
            if let Some(conjuncts) =
                exact.or_else(|| exact_conjunction(&below, holds, target.defined))
            {
                let operands: Vec<_> = conjuncts
                    .iter()
                    .map(|&literal| self.theory.term_of(if truth { literal } else { !literal }))
                    .collect();
                let right =
                    if truth { self.theory.and(&operands) } else { self.theory.or(&operands) };
                if open && guesses.is_empty() {
                    guesses.extend(self.replacement(target, target.term, right));
                }
                // One direction is often much easier to prove than both.
                if truth {
                    halves.extend(self.guess(&conjuncts, claim, Usage::Rewrite));
                }
            } else if target.growth > 0 && open {
                let mut enough = sufficient(&conditions, holds, target.defined).into_iter().take(4);
                let guess =
                    enough.find_map(|conjuncts| self.guess(&conjuncts, claim, Usage::Rewrite));
                halves.extend(
                    guess.map(|guess| Conjecture { round: if truth { 2 } else { 3 }, ..guess }),
                );
            }
        }
        // Through a function that splits its input, the converse takes lemmas of its own.
        let mut calls = self.theory.subterms(&[target.term]).into_iter();
        if calls.any(|call| self.pattern_at(call).is_some_and(|it| !it.structural))
            && !halves.is_empty()
        {
            guesses.iter_mut().for_each(|guess| guess.round = 3);
        }
        guesses.extend(halves);
        guesses
    }

    /// Literals that together are enough for the claim, and follow from it on the samples. Where it
    /// seldom holds, the samples cannot tell which are needed, so tests decide.
    fn tested_conjunction(
        &mut self,
        conditions: &[(Literal, Mask)],
        (claim, holds): (Term, Mask),
        defined: Mask,
    ) -> Option<Vec<Literal>> {
        let few = exact_conjunction(conditions, holds, defined)?;
        if self.guess(&few, claim, Usage::Rewrite).is_some() {
            return Some(few);
        }
        let claim = self.theory.literal(claim);
        let necessary = conditions.iter().filter(|(_, own)| holds & !own == 0);
        let necessary = necessary.filter(|(literal, _)| self.is_plausible(&[!claim, *literal]));
        let clause: Vec<_> = necessary.map(|&(literal, _)| !literal).chain([claim]).collect();
        let needed = self.is_plausible(&clause).then(|| self.essential(&clause))?;
        let (&last, denied) = needed.split_last()?;
        (last == claim && (1..=MAX_CONJUNCTS).contains(&denied.len()))
            .then(|| denied.iter().map(|&literal| !literal).collect())
    }
}

/// A few literals that hold together on exactly the wanted samples.
pub(crate) fn exact_conjunction(
    conditions: &[(Literal, Mask)],
    wanted: Mask,
    defined: Mask,
) -> Option<Vec<Literal>> {
    let necessary: Vec<_> = conditions.iter().filter(|(_, holds)| wanted & !holds == 0).collect();
    let (mut chosen, mut excess) = (Vec::new(), defined & !wanted);
    while excess != 0 && chosen.len() < MAX_CONJUNCTS {
        let &&(literal, holds) =
            necessary.iter().min_by_key(|(_, holds)| (excess & holds).count_ones())?;
        chosen.push(literal);
        excess &= holds;
    }
    (excess == 0 && wanted != 0 && !chosen.is_empty()).then_some(chosen)
}

/// One or two literals that hold together only on wanted samples, the most telling first.
fn sufficient(conditions: &[(Literal, Mask)], wanted: Mask, defined: Mask) -> Vec<Vec<Literal>> {
    let (cheap, mut found) = (&conditions[..conditions.len().min(60)], Vec::new());
    for (position, &(first, holds)) in cheap.iter().enumerate() {
        if holds & defined & !wanted == 0 {
            found.push((vec![first], holds & wanted));
            continue;
        }
        let partners = cheap[..position].iter().filter(|(_, other)| {
            holds & other & defined & !wanted == 0 && other & defined & !wanted != 0
        });
        found
            .extend(partners.map(|&(second, other)| (vec![second, first], holds & other & wanted)));
    }
    found.retain(|(_, support)| support.count_ones() >= MIN_SUPPORT);
    found.sort_by_key(|(literals, support)| {
        std::cmp::Reverse(support.count_ones() / literals.len() as u32)
    });
    found.into_iter().map(|(literals, _)| literals).collect()
}
