//! The machine that runs instructions. Its stack is on the heap, so recursion is limited only by
//! fuel and memory.

use super::code::{ALL_SLOTS, Instruction, Library, Relation, RoutineId, SiteId, Slot};
use super::oracle::Oracle;
use super::{Branch, Stages, Stop};
use crate::sort::Sort;
use crate::value::{Fields, Value, bits, live_bytes};
use crate::word::Primitive;
use certes_base::Budget;
use certes_kernel::Number;
use dashu_int::ops::{DivEuclid, RemEuclid};

/// How much fuel is burnt between two looks at the budget and the memory.
const INSTALMENT: u64 = 4096;
/// A call takes about half a unit of the budget's work.
const FUEL_PER_WORK: u64 = 2;
/// The most bits in a number: well above what the kernel accepts, and still quick to multiply.
const MAX_BITS: usize = 1 << 22;
/// The most tests of one run that are noted.
const MAX_BRANCHES: usize = 512;
/// What a reserved slot holds until it is filled.
const EMPTY: u32 = u32::MAX;

/// Where to continue after a call.
struct Frame<'a> {
    code: &'a [Instruction],
    next: u32,
    base: u32,
}

pub(super) struct Machine<'a> {
    pub library: &'a Library,
    pub oracle: &'a mut Oracle,
    pub stack: Vec<Value>,
    /// How many comparisons of functions are under way.
    pub comparing: u32,
    /// Whether this run has depended on the oracle.
    pub guessed: bool,
    /// Where to note the tests that are made, if anyone is watching.
    pub branches: Option<&'a mut Vec<Branch>>,
    pub stages: Option<&'a mut Stages>,
    budget: &'a Budget,
    memory_limit: usize,
    /// What is left of the current instalment, what that was, and the fuel beyond it.
    allowance: u64,
    instalment: u64,
    fuel: u64,
}

impl<'a> Machine<'a> {
    pub fn new(
        library: &'a Library,
        oracle: &'a mut Oracle,
        stack: Vec<Value>,
        (fuel, budget, memory_limit): (u64, &'a Budget, usize),
    ) -> Self {
        let instalment = fuel.min(INSTALMENT);
        Self {
            library,
            oracle,
            stack,
            comparing: 0,
            guessed: false,
            branches: None,
            stages: None,
            budget,
            memory_limit,
            allowance: instalment,
            instalment,
            fuel: fuel - instalment,
        }
    }

    /// Charges the budget for what has been used of the current instalment.
    pub fn settle(&mut self) -> Result<(), Stop> {
        let used = self.instalment - self.allowance;
        self.instalment = self.allowance;
        self.budget.spend(1 + used / FUEL_PER_WORK).map_err(|_| Stop::Budget)
    }

    #[inline]
    pub fn burn(&mut self, fuel: u64, frames: usize) -> Result<(), Stop> {
        match self.allowance.checked_sub(fuel) {
            Some(left) => self.allowance = left,
            None => self.refuel(fuel, frames)?,
        }
        Ok(())
    }

    #[cold]
    fn refuel(&mut self, wanted: u64, frames: usize) -> Result<(), Stop> {
        self.fuel = self.fuel.checked_sub(wanted - self.allowance).ok_or(Stop::Fuel)?;
        self.instalment += wanted - self.allowance;
        self.allowance = 0;
        self.settle()?;
        self.instalment = self.fuel.min(INSTALMENT);
        self.allowance = self.instalment;
        self.fuel -= self.instalment;
        let bytes = live_bytes() + size_of_val(&self.stack[..]) + frames * size_of::<Frame>();
        if bytes > self.memory_limit { Err(Stop::Memory) } else { Ok(()) }
    }

    /// Runs code whose arguments are on the stack from `base` on, and takes them off.
    pub fn execute(&mut self, mut code: &'a [Instruction], mut base: usize) -> Result<Value, Stop> {
        let (library, mut frames, mut next) = (self.library, Vec::<Frame>::new(), 0);
        macro_rules! slot {
            ($slot:expr) => {
                self.stack[base + *$slot as usize]
            };
        }
        macro_rules! jump_if {
            ($condition:expr, $target:expr) => {
                if $condition {
                    next = *$target as usize;
                }
            };
        }
        macro_rules! branch {
            ($instruction:expr, $outcome:expr, $when:expr, $target:expr) => {{
                let outcome = $outcome;
                if self.branches.is_some() {
                    self.note_branch($instruction, base, outcome);
                }
                jump_if!(outcome == *$when, $target)
            }};
        }
        // Enters a routine whose arguments are on the stack from `$start` on.
        macro_rules! enter {
            ($routine:expr, $start:expr, $tail:expr) => {{
                self.burn(1, frames.len())?;
                if let Some(stages) = self.stages.as_mut().filter(|_| self.comparing == 0) {
                    stages.enter($routine, &self.stack[$start..], $tail);
                }
                if $tail {
                    self.replace_frame(base, $start);
                } else {
                    frames.push(Frame { code, next: next as u32, base: base as u32 });
                    base = $start;
                }
                (code, next) = (&library.routine($routine).code, 0);
            }};
        }
        macro_rules! leave {
            ($slot:expr) => {{
                let value = slot!($slot).take();
                if let Some(stages) = self.stages.as_mut().filter(|_| self.comparing == 0) {
                    stages.leave(&value);
                }
                self.truncate(base);
                let Some(caller) = frames.pop() else { return Ok(value) };
                self.stack.push(value);
                (code, next, base) = (caller.code, caller.next as usize, caller.base as usize);
            }};
        }
        macro_rules! arithmetic {
            ($left:expr, $right:expr, $small:expr, $big:expr) => {{
                let small = match ($left, $right) {
                    (Value::Int(left), Value::Int(right)) => $small(*left, *right),
                    _ => None,
                };
                match small {
                    Some(small) => self.stack.push(Value::Int(small)),
                    None => self.push_exact([$left.number(), $right.number()], $big)?,
                }
            }};
        }
        macro_rules! division {
            ($left:expr, $right:expr, $site:expr, $small:expr, $big:expr) => {
                if matches!(slot!($right), Value::Int(0)) {
                    self.push_unknown(*$site, base, &[*$left, *$right])?
                } else {
                    arithmetic!(&slot!($left), &slot!($right), $small, $big)
                }
            };
        }
        loop {
            let instruction = &code[next];
            next += 1;
            match instruction {
                Instruction::Constant(value) => self.stack.push(value.clone()),
                Instruction::Add(a, b) => {
                    arithmetic!(&slot!(a), &slot!(b), i64::checked_add, |a, b| a + b)
                }
                Instruction::AddSmall(a, b) => {
                    arithmetic!(&slot!(a), &Value::Int(*b), i64::checked_add, |a, b| a + b)
                }
                Instruction::Subtract(a, b) => {
                    arithmetic!(&slot!(a), &slot!(b), i64::checked_sub, |a, b| a - b)
                }
                Instruction::Multiply(a, b) => {
                    arithmetic!(&slot!(a), &slot!(b), i64::checked_mul, |a, b| a * b)
                }
                Instruction::Quotient(a, b, site) => {
                    division!(a, b, site, i64::checked_div_euclid, quotient)
                }
                Instruction::Remainder(a, b, site) => {
                    division!(a, b, site, i64::checked_rem_euclid, remainder)
                }
                Instruction::Ratio(a, b, site) => division!(a, b, site, |_, _| None, |a, b| a / b),
                Instruction::Floor(a) => {
                    self.push_exact([slot!(a).number(), None], |a, _| a.floor().into())?
                }
                Instruction::Size(of, sort) => self.push_size(slot!(of).clone(), *sort)?,
                Instruction::Word(primitive, a, b) => {
                    let small = match (&slot!(a), &slot!(b)) {
                        (Value::Int(a), Value::Int(b)) => primitive.on_small(*a, *b),
                        _ => None,
                    };
                    match small {
                        Some(small) => self.stack.push(Value::Int(small)),
                        None => self.push_wide(*primitive, [slot!(a).clone(), slot!(b).clone()])?,
                    }
                }
                Instruction::Pack(word, bits) => {
                    let value =
                        Value::from_bits(*word, bits.iter().map(|bit| slot!(bit).is_true()));
                    self.stack.push(value);
                }
                Instruction::Bitwise(operation) => {
                    if let Some(result) = operation.apply(&slot!(&0), &slot!(&1)) {
                        if let Value::Big(_) = result {
                            self.weigh(&result)?;
                        }
                        slot!(&0) = result;
                        leave!(&0)
                    }
                }
                Instruction::Construct(index, fields) => {
                    let value = construct(*index, &self.stack[base..], fields);
                    self.stack.push(value);
                }
                Instruction::Select { of, constructor, field, site } => {
                    let value = &slot!(of);
                    match value.fields().get(*field as usize) {
                        Some(field) if value.constructor() == Some(*constructor) => {
                            self.stack.push(field.clone())
                        }
                        _ => self.push_unknown(*site, base, &[*of])?,
                    }
                }
                Instruction::Close(routine, held) => {
                    let held = held.iter().map(|each| slot!(each).clone()).collect();
                    self.stack.push(Value::Closure(routine.0, Fields::new(held)));
                }
                Instruction::Unknown(site, args) => self.push_unknown(*site, base, args)?,
                Instruction::Call(routine, args, kept) => {
                    let start = self.push_copies(base, args);
                    if *kept != ALL_SLOTS {
                        release(&mut self.stack[base..start], *kept);
                    }
                    enter!(*routine, start, false);
                }
                Instruction::TailCall(routine, args) => {
                    let start = self.push_copies(base, args);
                    enter!(*routine, start, true);
                }
                Instruction::Apply { function, argument, tail } => {
                    let (function, start) = (slot!(function).clone(), self.stack.len());
                    if let Some(routine) = self.push_application(&function, slot!(argument).clone())
                    {
                        enter!(routine, start, *tail);
                    }
                }
                Instruction::Return(result) => leave!(result),
                Instruction::Jump(target) => next = *target as usize,
                Instruction::JumpIf { condition, when, target } => {
                    branch!(instruction, slot!(condition).is_true(), when, target)
                }
                Instruction::JumpIfBuilt { of, constructor, when, target } => {
                    branch!(
                        instruction,
                        slot!(of).constructor() == Some(*constructor),
                        when,
                        target
                    )
                }
                Instruction::JumpIfRelated { relation, left, right, when, target } => {
                    let holds = match (&slot!(left), &slot!(right)) {
                        (Value::Int(left), Value::Int(right)) => relation.holds(left, right),
                        (left, right) => self.related(*relation, left.clone(), right.clone())?,
                    };
                    branch!(instruction, holds, when, target)
                }
                Instruction::JumpIfSmall { relation, left, right, when, target } => {
                    let holds = match &slot!(left) {
                        Value::Int(left) => relation.holds(left, right),
                        left => self.related(*relation, left.clone(), Value::Int(*right))?,
                    };
                    branch!(instruction, holds, when, target)
                }
                Instruction::Truncate(depth) => self.truncate(base + *depth as usize),
                Instruction::Slide { from, to } => {
                    let value = slot!(from).clone();
                    self.truncate(base + *to as usize);
                    self.stack.push(value);
                }
                Instruction::Reserve(count) => {
                    self.stack.extend((0..*count).map(|_| Value::Constant(EMPTY)))
                }
                Instruction::Force { slot, nested, target } => {
                    let home = self.home(base, *nested);
                    match &self.stack[home + *slot as usize] {
                        Value::Constant(EMPTY) => {
                            frames.push(Frame { code, next: next as u32, base: base as u32 });
                            (next, base) = (*target as usize, self.stack.len());
                            self.stack.push(Value::Int(home as i64));
                        }
                        value => {
                            self.stack.push(value.clone());
                            next += 1;
                        }
                    }
                }
                Instruction::Store { slot, nested } => {
                    let position = self.home(base, *nested) + *slot as usize;
                    self.stack[position] = self.stack[self.stack.len() - 1].clone();
                }
                Instruction::Outer(slot) => {
                    self.stack.push(self.stack[self.home(base, true) + *slot as usize].clone())
                }
                Instruction::ReturnIfFilled(slot) => {
                    if !matches!(slot!(slot), Value::Constant(EMPTY)) {
                        leave!(slot)
                    }
                }
                Instruction::Recall(cell, target) => {
                    self.stack.extend(cell.get().cloned());
                    jump_if!(cell.get().is_some(), target)
                }
                Instruction::Remember(cell) => {
                    if !self.guessed {
                        cell.get_or_init(|| self.stack[self.stack.len() - 1].clone());
                    }
                }
            }
        }
    }

    #[inline(never)]
    fn note_branch(&mut self, instruction: &Instruction, base: usize, outcome: bool) {
        let Some(branches) = self.branches.as_mut().filter(|it| it.len() < MAX_BRANCHES) else {
            return;
        };
        let slot = |slot: Slot| self.stack[base + slot as usize].clone();
        let (relation, operands) = match *instruction {
            Instruction::JumpIfRelated { relation, left, right, .. } => {
                (Some(relation), Some([slot(left), slot(right)]))
            }
            Instruction::JumpIfSmall { relation, left, right, .. } => {
                (Some(relation), Some([slot(left), Value::Int(right)]))
            }
            _ => (None, None),
        };
        let (site, is_equation) =
            (std::ptr::from_ref(instruction).addr(), matches!(relation, Some(Relation::Equal)));
        branches.push(Branch { site, outcome, operands, is_equation });
    }

    /// The frame of the function that the running code belongs to.
    fn home(&self, base: usize, nested: bool) -> usize {
        match nested.then(|| &self.stack[base]) {
            Some(&Value::Int(home)) => home as usize,
            _ => base,
        }
    }

    /// `Vec::truncate`, but with no call for the values that own nothing.
    #[inline(always)]
    fn truncate(&mut self, length: usize) {
        while self.stack.len() > length {
            if let Some(plain @ (Value::Int(_) | Value::Bool(_) | Value::Constant(_))) =
                self.stack.pop()
            {
                std::mem::forget(plain);
            }
        }
    }

    /// Says where the copies start.
    #[inline(always)]
    fn push_copies(&mut self, base: usize, slots: &[Slot]) -> usize {
        let start = self.stack.len();
        for &slot in slots {
            self.stack.push(self.stack[base + slot as usize].clone());
        }
        start
    }

    /// Moves the arguments of a tail call down over the caller's frame.
    #[inline(always)]
    fn replace_frame(&mut self, base: usize, start: usize) {
        let count = self.stack.len() - start;
        for position in 0..count {
            self.stack.swap(base + position, start + position);
        }
        self.truncate(base + count);
    }

    /// Pushes the result of an application; or all the arguments of a routine, which it gives.
    #[inline]
    pub fn push_application(&mut self, function: &Value, argument: Value) -> Option<RoutineId> {
        let held = function.fields();
        let result = match function {
            &Value::Closure(routine, _) => {
                if held.len() + 1 == self.library.routine(RoutineId(routine)).parameters.len() {
                    self.stack.extend_from_slice(held);
                    self.stack.push(argument);
                    return Some(RoutineId(routine));
                }
                Value::Closure(
                    routine,
                    Fields::new(held.iter().cloned().chain([argument]).collect()),
                )
            }
            Value::Table(table) => self.oracle.look_up(&self.library.sorts, table, argument),
            _ => argument,
        };
        self.stack.push(result);
        None
    }

    #[cold]
    fn push_exact(
        &mut self,
        operands: [Option<Number>; 2],
        operation: fn(Number, Number) -> Number,
    ) -> Result<(), Stop> {
        let [left, right] = operands.map(Option::unwrap_or_default);
        let (left_words, right_words) = (bits(&left) as u64 / 64, bits(&right) as u64 / 64);
        let words = left_words + right_words;
        // Bringing a fraction to lowest terms costs far more than the operation itself.
        let is_whole = left.denominator().is_one() && right.denominator().is_one();
        let reduction = if is_whole { 0 } else { 4 * words + words * words / 16 };
        self.burn(4 + words / 8 + left_words * right_words / 256 + reduction, 0)?;
        let result = operation(left, right);
        if bits(&result) > MAX_BITS {
            return Err(Stop::HugeNumber);
        }
        self.stack.push(Value::from_number(result));
        Ok(())
    }

    #[cold]
    fn push_unknown(&mut self, site: SiteId, base: usize, args: &[Slot]) -> Result<(), Stop> {
        let args = args.iter().map(|&slot| self.stack[base + slot as usize].clone()).collect();
        self.guessed = true;
        self.burn(8, 0)?;
        let value = self.oracle.pick(self.library, site, args)?;
        self.stack.push(value);
        Ok(())
    }

    #[cold]
    fn push_wide(&mut self, primitive: Primitive, [a, b]: [Value; 2]) -> Result<(), Stop> {
        let limbs = u64::from(primitive.word.width) / 64;
        self.burn(8 + limbs + limbs * limbs / 256, 0)?;
        self.stack.push(primitive.apply(&a, &b));
        Ok(())
    }

    /// Pays for a large number that has been made.
    #[cold]
    fn weigh(&mut self, value: &Value) -> Result<(), Stop> {
        let size = value.number().map_or(0, |number| bits(&number));
        if size > MAX_BITS { Err(Stop::HugeNumber) } else { self.burn(4 + size as u64 / 512, 0) }
    }

    fn push_size(&mut self, of: Value, sort: Sort) -> Result<(), Stop> {
        let (sorts, mut size, mut pending) = (&self.library.sorts, 0, vec![(&of, sort)]);
        while let Some((value, sort)) = pending.pop() {
            if value.constructor().is_some() || sorts.word(sort).is_some() {
                self.burn(1, 0)?;
                size += 1;
                let fields = value.fields().iter().zip(sorts.field_sorts(sort, value));
                pending.extend(fields.rev().map(|(field, &sort)| (field, sort)));
            }
        }
        self.stack.push(Value::Int(size));
        Ok(())
    }

    fn related(&mut self, relation: Relation, left: Value, right: Value) -> Result<bool, Stop> {
        match relation {
            Relation::Equal => self.equal(&left, &right),
            _ => Ok(relation.holds(&left.number(), &right.number())),
        }
    }
}

impl Relation {
    #[inline]
    fn holds<T: Ord>(self, left: &T, right: &T) -> bool {
        match self {
            Self::Equal => left == right,
            Self::LessEqual => left <= right,
            Self::Less => left < right,
        }
    }
}

#[inline(always)]
fn release(frame: &mut [Value], kept: u32) {
    for (slot, value) in (0..u32::BITS).zip(frame) {
        if kept >> slot & 1 == 0 && !matches!(value, Value::Int(_)) {
            value.take();
        }
    }
}

#[inline]
fn construct(index: u32, frame: &[Value], fields: &[Slot]) -> Value {
    let field = |slot: Slot| frame[slot as usize].clone();
    match *fields {
        [a] => Value::Unary(index, Fields::new([field(a)])),
        [a, b] => Value::Binary(index, Fields::new([field(a), field(b)])),
        [a, b, c] => Value::Ternary(index, Fields::new([field(a), field(b), field(c)])),
        _ => Value::Wide(index, Fields::new(fields.iter().copied().map(field).collect())),
    }
}

fn quotient(dividend: Number, divisor: Number) -> Number {
    dividend.numerator().div_euclid(divisor.numerator()).into()
}

fn remainder(dividend: Number, divisor: Number) -> Number {
    dividend.numerator().rem_euclid(divisor.numerator()).into()
}
