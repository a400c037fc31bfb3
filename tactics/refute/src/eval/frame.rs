//! The assembler: it tracks what each slot of the frame holds, and reconciles that where paths meet.

use super::code::{ALL_SLOTS, Instruction, Slot, Target};
use certes_kernel::Term;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
pub(super) struct Label(pub Target);

#[derive(Default)]
struct Meeting {
    /// How many slots all paths agree on, and the serial number of the last slot on the first path.
    common: Option<(usize, u32)>,
    deepest: usize,
    position: Target,
}

#[derive(Default)]
pub(super) struct Assembler {
    code: Vec<Instruction>,
    /// The term in each slot, with a serial number that tells it from others in that place.
    slots: Vec<(Option<Term>, u32)>,
    serial: u32,
    available: FxHashMap<Term, Slot>,
    meetings: Vec<Meeting>,
}

impl Assembler {
    pub fn emit(&mut self, instruction: Instruction) {
        self.code.push(instruction);
    }

    /// Emits an instruction that pushes a value.
    pub fn produce(&mut self, instruction: Instruction) -> Slot {
        self.emit(instruction);
        self.push()
    }

    pub fn push(&mut self) -> Slot {
        self.serial += 1;
        self.slots.push((None, self.serial));
        self.depth() - 1
    }

    pub fn depth(&self) -> Slot {
        self.slots.len() as Slot
    }

    pub fn slot_of(&self, term: Term) -> Option<Slot> {
        self.available.get(&term).copied()
    }

    /// Notes that a slot holds the term, unless it is known by another already.
    pub fn name(&mut self, slot: Slot, term: Term) {
        let name = &mut self.slots[slot as usize].0;
        if name.is_none() {
            *name = Some(term);
            self.available.insert(term, slot);
        }
    }

    pub fn forget_from(&mut self, depth: Slot) {
        for term in self.slots.drain(depth as usize..).filter_map(|slot| slot.0) {
            self.available.remove(&term);
        }
    }

    /// Leaves the value of `from` in `to`, with nothing above it.
    pub fn slide(&mut self, from: Slot, to: Slot) {
        if from != to || self.depth() != to + 1 {
            self.emit(Instruction::Slide { from, to });
        }
        self.forget_from(to);
        self.push();
    }

    pub fn label(&mut self) -> Label {
        self.meetings.push(Meeting::default());
        Label(self.meetings.len() as Target - 1)
    }

    /// Notes that a path reaches the label from here, and gives the operand for the jump.
    pub fn towards(&mut self, label: Label) -> Target {
        self.common_depth(label);
        let meeting = &mut self.meetings[label.0 as usize];
        meeting.deepest = meeting.deepest.max(self.slots.len());
        label.0
    }

    /// How many of the present slots every path to the label has too.
    pub fn common_depth(&mut self, label: Label) -> Slot {
        let common = &mut self.meetings[label.0 as usize].common;
        let (depth, serial) = common.get_or_insert((self.slots.len(), self.serial));
        *depth = self.slots.partition_point(|slot| slot.1 <= *serial).min(*depth);
        *depth as Slot
    }

    /// Continues at the label, with the slots that all paths to it have.
    pub fn meet(&mut self, label: Label) {
        let depth = self.common_depth(label);
        self.place(label);
        self.forget_from(depth);
        if self.meetings[label.0 as usize].deepest > depth as usize {
            self.emit(Instruction::Truncate(depth));
        }
    }

    /// Puts the label here, where the caller knows that the frames agree.
    pub fn place(&mut self, label: Label) {
        self.meetings[label.0 as usize].position = self.code.len() as Target;
    }

    pub fn finish(mut self) -> Vec<Instruction> {
        for target in self.code.iter_mut().filter_map(Instruction::target_mut) {
            *target = self.meetings[*target as usize].position;
        }
        mark_slots_read_after_calls(&mut self.code);
        self.code
    }
}

/// Only straight code that leaves the function is followed.
fn mark_slots_read_after_calls(code: &mut [Instruction]) {
    let mask = |slots: &[Slot]| {
        slots.iter().fold(0, |all, &slot| all | 1u32.checked_shl(slot).unwrap_or(0))
    };
    let mut read = ALL_SLOTS;
    for instruction in code.iter_mut().rev() {
        read = match instruction {
            Instruction::Return(result) => mask(&[*result]),
            Instruction::TailCall(_, args) => mask(args),
            Instruction::Constant(_) => read,
            Instruction::AddSmall(of, _) | Instruction::Select { of, .. } => read | mask(&[*of]),
            Instruction::Word(_, a, b)
            | Instruction::Add(a, b)
            | Instruction::Subtract(a, b)
            | Instruction::Multiply(a, b) => read | mask(&[*a, *b]),
            Instruction::Construct(_, fields) => read | mask(fields),
            Instruction::Call(_, args, kept) => {
                *kept = read;
                read | mask(args)
            }
            _ => ALL_SLOTS,
        };
    }
}
