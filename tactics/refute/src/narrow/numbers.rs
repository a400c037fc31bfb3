//! Numbers in narrowing. An unknown number is a range of integers. Comparing it with a constant
//! splits the range there, adding a constant keeps it unknown, and anything else enumerates it.

use super::graph::{Head, Known, Reason, Split, Stall};
use super::reduce::{Reduced, Reducer};
use crate::expression::{Arithmetic, Open};
use crate::value::Value;
use certes_kernel::Number;

/// Offsets and the constants that split ranges stay below this, so that their sums fit a word.
const MODEST: i64 = 1 << 60;

fn is_modest(number: i64) -> bool {
    (-MODEST..MODEST).contains(&number)
}

/// What is asked of a number, about a constant.
#[derive(Clone, Copy)]
enum Question {
    Equals(i64),
    AtMost(i64),
}

impl Reducer<'_, '_> {
    pub fn is_number(&self, head: Head) -> bool {
        match head {
            Head::Hole(hole, _) => self.graph.code.sorts.is_number(self.graph.hole(hole).sort),
            _ => matches!(head, Head::Int(_) | Head::Big(_)),
        }
    }

    pub fn exact(&self, head: Head) -> Number {
        match head {
            Head::Int(small) => small.into(),
            Head::Big(position) => self.graph.numbers[position as usize].clone(),
            _ => Number::ZERO,
        }
    }

    /// The constant among two numbers, with the other one and whether that is the left.
    fn against_constant(&mut self, left: Known, right: Known) -> Option<(Known, i64, bool)> {
        [(left, right, true), (right, left, false)].into_iter().find_map(
            |(other, constant, is_left)| match self.settle(constant) {
                Known { head: Head::Int(small), why } if is_modest(small) => Some((
                    Known { head: other.head, why: self.graph.union(other.why, why) },
                    small,
                    is_left,
                )),
                _ => None,
            },
        )
    }

    /// Follows only as many decisions as the answer needs, so that it rests on no others.
    fn answer(&mut self, mut number: Known, question: Question) -> Reduced<(bool, Reason)> {
        while let Head::Hole(id, offset) = number.head {
            let (low, high) = (self.graph.hole(id).low + offset, self.graph.hole(id).high + offset);
            let split = match question {
                Question::Equals(constant) if constant < low || high < constant => {
                    return Ok((false, number.why));
                }
                Question::AtMost(constant) if constant < low || high <= constant => {
                    return Ok((high <= constant, number.why));
                }
                Question::Equals(constant) => Split::At(constant - offset),
                Question::AtMost(constant) => Split::After(constant - offset),
            };
            number = self.follow(number).ok_or_else(|| self.block(id, split))?;
        }
        let truth = match (number.head, question) {
            (head, Question::Equals(constant)) => head == Head::Int(constant),
            (Head::Int(small), Question::AtMost(constant)) => small <= constant,
            (head, Question::AtMost(constant)) => self.exact(head) <= constant.into(),
        };
        Ok((truth, number.why))
    }

    /// Two numbers in full. Of two unknown ones, the older is enumerated.
    fn both(&mut self, left: Known, right: Known) -> Reduced<(Head, Head, Reason)> {
        if matches!((left.head, right.head), (Head::Hole(first, _), Head::Hole(second, _)) if second < first)
        {
            self.demand(right)?;
        }
        let (left, right) = (self.demand(left)?, self.demand(right)?);
        Ok((left.head, right.head, self.graph.union(left.why, right.why)))
    }

    pub fn equal_numbers(&mut self, left: Known, right: Known) -> Reduced<(bool, Reason)> {
        if let Some((number, constant, _)) = self.against_constant(left, right) {
            return self.answer(number, Question::Equals(constant));
        }
        let (left, right, why) = self.both(left, right)?;
        Ok((self.exact(left) == self.exact(right), why))
    }

    pub fn less(&mut self, left: Known, right: Known, strict: bool) -> Reduced<(bool, Reason)> {
        let is_whole = |known: Known| !matches!(known.head, Head::Big(_));
        if is_whole(left)
            && is_whole(right)
            && let Some((number, constant, is_left)) = self.against_constant(left, right)
        {
            let bound = constant - i64::from(strict == is_left);
            let (at_most, why) = self.answer(number, Question::AtMost(bound))?;
            return Ok((at_most == is_left, why));
        }
        let (left, right, why) = self.both(left, right)?;
        let (left, right) = (self.exact(left), self.exact(right));
        Ok((if strict { left < right } else { left <= right }, why))
    }

    pub fn arithmetic(
        &mut self,
        operation: Arithmetic,
        left: Known,
        right: Known,
        open: Option<Open>,
    ) -> Reduced {
        if let Some(shifted) = self.shift(operation, left, right) {
            return Ok(shifted);
        }
        let (left, right, why) = self.both(left, right)?;
        if let (Head::Int(0), Some(open)) = (right, open) {
            return Ok(self.pick(
                open,
                vec![Value::from_number(self.exact(left)), Value::Int(0)],
                why,
            ));
        }
        if let (Head::Int(left), Head::Int(right)) = (left, right)
            && let Some(small) = operation.on_words(left, right)
        {
            return Ok(Known { head: Head::Int(small), why });
        }
        self.fuel = self.fuel.saturating_sub(8);
        let result =
            operation.exactly(self.exact(left), self.exact(right)).ok_or(Stall::Failed(why))?;
        Ok(Known { head: self.graph.number(result), why })
    }

    /// An unknown number plus or minus a constant.
    fn shift(&mut self, operation: Arithmetic, left: Known, right: Known) -> Option<Known> {
        let (hole, offset) = match (operation, left.head, right.head) {
            (Arithmetic::Add, Head::Hole(hole, offset), Head::Int(more))
            | (Arithmetic::Add, Head::Int(more), Head::Hole(hole, offset)) => {
                (hole, offset.checked_add(more)?)
            }
            (Arithmetic::Subtract, Head::Hole(hole, offset), Head::Int(less)) => {
                (hole, offset.checked_sub(less)?)
            }
            _ => return None,
        };
        let head = is_modest(offset).then_some(Head::Hole(hole, offset))?;
        Some(Known { head, why: self.graph.union(left.why, right.why) })
    }
}
