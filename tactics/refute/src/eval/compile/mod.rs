//! From terms to instructions. Sharing stands for `let`, so a shared term is evaluated at most
//! once, and only when it is needed. Usually its slot is still in the frame. Where that depends on
//! the path taken, the term is *outlined*: compiled apart, and forced through a reserved slot.

mod words;

use super::Bitwise;
use super::code::{ALL_SLOTS, Instruction, Library, Relation, RoutineId, SiteId, Slot};
use super::frame::{Assembler, Label};
use crate::value::Value;
use certes_base::words::{of_call, of_function};
use certes_base::{Build, Inspect};
use certes_kernel::{Op, Term, Theory, Type, TypeBindings};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::rc::Rc;

/// Outlining a term can show that its parts need it too. After so many rounds all shared terms do.
const ROUNDS: usize = 4;
/// A term of at most so many primitive operators is simply evaluated again.
const CHEAP_OPERATORS: usize = 8;

/// Compiles the routines that have been asked for, and those they call.
pub(super) fn compile_pending(library: &mut Library, theory: &mut Theory) {
    while let Some(id) = library.pending.pop() {
        let routine = library.routine(id);
        let (function, types) = (routine.function, routine.types.clone());
        let (parameters, body) = super::quantifiers::definition(library, theory, function, &types);
        library.routines[id.0 as usize].code = match body {
            Some(_) if of_function(theory, function).is_some() => {
                let call = theory.generic_call(function);
                compile(library, theory, call, &parameters, &types)
            }
            Some(body) => {
                let mut code = compile(library, theory, body, &parameters, &types);
                if let Some(operation) = Bitwise::of(theory, function) {
                    code.iter_mut().filter_map(Instruction::target_mut).for_each(|it| *it += 1);
                    code.insert(0, Instruction::Bitwise(operation));
                }
                code
            }
            None => {
                let (site, count) = (library.opaque_site(id), parameters.len() as Slot);
                vec![Instruction::Unknown(site, (0..count).collect()), Instruction::Return(count)]
            }
        };
    }
}

pub(super) fn compile(
    library: &mut Library,
    theory: &mut Theory,
    body: Term,
    parameters: &[Term],
    types: &TypeBindings,
) -> Vec<Instruction> {
    let (mut outlined, mut round) = (FxHashMap::default(), 0);
    loop {
        let mut compiler = Compiler {
            library,
            theory,
            parameters,
            types,
            outlined: &outlined,
            out: Assembler::default(),
            seen: Seen::default(),
            blocks: FxHashMap::default(),
            pending: Vec::new(),
            nested: false,
            remembering: false,
        };
        compiler.function(body);
        let (out, mut repeated) = (compiler.out, compiler.seen.repeated);
        if repeated.is_empty() {
            return out.finish();
        }
        round += 1;
        if round == ROUNDS {
            let mut once = FxHashSet::default();
            let uses = theory.subterms(&[body]).into_iter().flat_map(|term| theory.args(term));
            repeated.extend(uses.filter(|&&term| !once.insert(term) && !is_cheap(theory, term)));
        }
        for term in repeated {
            let slot = (parameters.len() + outlined.len()) as Slot;
            outlined.entry(term).or_insert(slot);
        }
    }
}

fn branches(op: Op) -> bool {
    matches!(op, Op::If | Op::And | Op::Or)
}

fn is_cheap(theory: &Theory, term: Term) -> bool {
    let costly = |op| match op {
        Op::Call(function) => of_function(theory, function).is_none(),
        _ => branches(op) || matches!(op, Op::Apply | Op::Size),
    };
    let mut pending = SmallVec::<[Term; 16]>::from_slice(&[term]);
    for _ in 0..=CHEAP_OPERATORS {
        let Some(next) = pending.pop() else { return !costly(theory.op(term)) };
        let inner = |&arg: &Term| !theory.args(arg).is_empty() && !costly(theory.op(arg));
        pending.extend(theory.args(next).iter().copied().filter(inner));
    }
    false
}

/// Which terms have code already.
#[derive(Default)]
struct Seen {
    /// Those that the path to here may have evaluated, also in order.
    on_path: FxHashSet<Term>,
    path: Vec<Term>,
    /// Those on other paths, which have returned.
    elsewhere: Vec<Term>,
    /// Conditionals in tail position, whose code must not be copied.
    in_tail: FxHashSet<Term>,
    /// Those to outline in the next round.
    repeated: Vec<Term>,
}

struct Compiler<'a> {
    library: &'a mut Library,
    theory: &'a mut Theory,
    parameters: &'a [Term],
    types: &'a TypeBindings,
    outlined: &'a FxHashMap<Term, Slot>,
    out: Assembler,
    seen: Seen,
    /// The code of outlined terms: for tail position, and for any other.
    blocks: FxHashMap<(Term, bool), Label>,
    pending: Vec<(Term, bool, Label)>,
    /// Whether this is a block with a frame of its own.
    nested: bool,
    /// Whether this is part of a closed term whose value will be remembered.
    remembering: bool,
}

impl Compiler<'_> {
    fn function(&mut self, body: Term) {
        if !self.outlined.is_empty() {
            self.out.emit(Instruction::Reserve(self.outlined.len() as u32));
        }
        self.start_frame();
        self.tail(body);
        while let Some((term, tail, label)) = self.pending.pop() {
            self.seen.on_path.extend(self.seen.elsewhere.drain(..));
            self.nested = !tail;
            self.start_frame();
            self.out.place(label);
            if tail {
                self.out.emit(Instruction::Truncate(self.out.depth()));
                self.tail_inline(term);
            } else {
                let slot = self.value_inline(term);
                self.out.emit(Instruction::Return(slot));
            }
        }
    }

    fn start_frame(&mut self) {
        self.out.forget_from(0);
        if self.nested {
            self.out.push();
            return;
        }
        for position in 0..self.parameters.len() + self.outlined.len() {
            let slot = self.out.push();
            self.parameters.get(position).inspect(|&&parameter| self.out.name(slot, parameter));
        }
    }

    fn block(&mut self, term: Term, tail: bool) -> Label {
        *self.blocks.entry((term, tail)).or_insert_with(|| {
            let label = self.out.label();
            self.pending.push((term, tail, label));
            label
        })
    }

    /// Whether the term is costly and may have been evaluated. This round's code is then useless.
    fn repeats(&mut self, term: Term) -> bool {
        if self.theory.args(term).is_empty() {
            return false;
        } else if self.seen.on_path.insert(term) {
            self.seen.path.push(term);
            return false;
        }
        let costly = !is_cheap(self.theory, term);
        self.seen.repeated.extend(costly.then_some(term));
        costly
    }

    /// Code that returns the value of the term.
    fn tail(&mut self, term: Term) {
        let (op, start) = (self.theory.op(term), self.seen.path.len());
        let outlined = self.outlined.get(&term);
        let jumps = branches(op) || op == Op::Apply || self.calls_routine(term);
        if !jumps || self.out.slot_of(term).is_some() || self.is_constant_call(term) {
            let slot = self.value(term);
            self.out.emit(Instruction::Return(slot));
        } else if let Some(&slot) = outlined {
            self.out.emit(Instruction::ReturnIfFilled(slot));
            if branches(op) {
                let block = self.block(term, true);
                self.out.emit(Instruction::Jump(block.0));
            } else {
                self.tail_inline(term);
            }
        } else if branches(op) && !self.seen.in_tail.insert(term) {
            self.seen.repeated.push(term);
        } else if !self.repeats(term) {
            self.tail_inline(term);
        }
        for term in self.seen.path.drain(start..) {
            self.seen.on_path.remove(&term);
            self.seen.elsewhere.push(term);
        }
    }

    fn tail_inline(&mut self, term: Term) {
        let (op, args) = (self.theory.op(term), self.theory.arguments(term));
        match (op, &args[..]) {
            (Op::If, &[condition, then, otherwise]) => {
                let label = self.out.label();
                self.branch(condition, false, label);
                self.tail(then);
                self.out.meet(label);
                self.tail(otherwise);
            }
            (Op::And | Op::Or, [first @ .., last]) => {
                let (label, decisive) = (self.out.label(), op == Op::Or);
                first.iter().for_each(|&operand| self.branch(operand, decisive, label));
                self.tail(*last);
                self.out.meet(label);
                self.tail(Term::from_bool(decisive));
            }
            (Op::Apply, &[function, argument]) => {
                let (function, argument) = (self.value(function), self.value(argument));
                let slot = self.out.produce(Instruction::Apply { function, argument, tail: true });
                self.out.emit(Instruction::Return(slot));
            }
            _ => {
                let (slots, routine) = (self.values(&args), self.routine(term));
                self.out.emit(Instruction::TailCall(routine, slots));
            }
        }
    }

    /// Code that jumps to the label if the condition comes out as `when`.
    fn branch(&mut self, condition: Term, when: bool, label: Label) {
        let op = self.theory.op(condition);
        let is_test = matches!(op, Op::Test(_) | Op::Equal | Op::LessEqual | Op::Less)
            || self.is_word_test(condition);
        let inline = (is_test || matches!(op, Op::Not | Op::And | Op::Or))
            && self.out.slot_of(condition).is_none()
            && !self.outlined.contains_key(&condition);
        if !inline {
            let (condition, target) = (self.value(condition), self.out.towards(label));
            self.out.emit(Instruction::JumpIf { condition, when, target });
        } else if !self.repeats(condition) {
            self.branch_inline(condition, when, label);
        }
    }

    fn branch_inline(&mut self, condition: Term, when: bool, label: Label) {
        let args = self.theory.arguments(condition);
        let relation = match self.theory.op(condition) {
            _ if self.is_word_test(condition) => {
                return self.branch_on_words(condition, when, label);
            }
            Op::Not => return self.branch(args[0], !when, label),
            op @ (Op::And | Op::Or) if when == (op == Op::Or) => {
                return args.iter().for_each(|&operand| self.branch(operand, when, label));
            }
            Op::And | Op::Or => {
                let (past, last) = (self.out.label(), args.len() - 1);
                args[..last].iter().for_each(|&operand| self.branch(operand, !when, past));
                self.branch(args[last], when, label);
                self.out.towards(past);
                return self.out.meet(past);
            }
            Op::Test(constructor) => {
                let (of, constructor) = (self.value(args[0]), constructor.index);
                let target = self.out.towards(label);
                return self.out.emit(Instruction::JumpIfBuilt { of, constructor, when, target });
            }
            Op::LessEqual => Relation::LessEqual,
            Op::Less => Relation::Less,
            _ => Relation::Equal,
        };
        let left = self.value(args[0]);
        let jump = if let Some(right) = self.small(args[1]) {
            Instruction::JumpIfSmall {
                relation,
                left,
                right,
                when,
                target: self.out.towards(label),
            }
        } else {
            let (right, target) = (self.value(args[1]), self.out.towards(label));
            Instruction::JumpIfRelated { relation, left, right, when, target }
        };
        self.out.emit(jump);
    }

    /// Code that leaves the value of the term in some slot.
    fn value(&mut self, term: Term) -> Slot {
        if let Some(slot) = self.out.slot_of(term) {
            return slot;
        }
        let slot = if let Some(&slot) = self.outlined.get(&term) {
            let (target, nested) = (self.block(term, false).0, self.nested);
            self.out.emit(Instruction::Force { slot, nested, target });
            self.out.produce(Instruction::Store { slot, nested })
        } else if self.repeats(term) {
            self.out.push()
        } else if self.is_constant_call(term) {
            self.remembered(term)
        } else {
            self.value_inline(term)
        };
        self.out.name(slot, term);
        slot
    }

    fn values(&mut self, terms: &[Term]) -> Box<[Slot]> {
        terms.iter().map(|&term| self.value(term)).collect()
    }

    fn calls_routine(&self, term: Term) -> bool {
        self.theory.callee(term).is_some() && of_call(self.theory, term).is_none()
    }

    fn is_constant_call(&self, term: Term) -> bool {
        !self.remembering && self.theory.is_closed(term) && self.calls_routine(term)
    }

    fn remembered(&mut self, term: Term) -> Slot {
        let (cell, past, result) = (Rc::default(), self.out.label(), self.out.depth());
        self.out.emit(Instruction::Recall(Rc::clone(&cell), past.0));
        self.remembering = true;
        let slot = self.value_inline(term);
        self.remembering = false;
        self.out.slide(slot, result);
        self.out.emit(Instruction::Remember(cell));
        self.out.place(past);
        result
    }

    fn value_inline(&mut self, term: Term) -> Slot {
        let (op, args) = (self.theory.op(term), self.theory.arguments(term));
        if let Some(slot) = self.word_value(term) {
            return slot;
        }
        let instruction = match op {
            Op::Variable(_) => match self.parameters.iter().position(|&each| each == term) {
                Some(position) => Instruction::Outer(position as Slot),
                None => Instruction::Unknown(self.site(term), Box::default()),
            },
            Op::Bool(truth) => Instruction::Constant(Value::Bool(truth)),
            Op::Number(_) => {
                let number = self.theory.number(term).cloned().unwrap_or_default();
                Instruction::Constant(Value::from_number(number))
            }
            Op::If => {
                let label = self.out.label();
                self.branch(args[0], false, label);
                return self.choose(label, args[1], args[2]);
            }
            Op::Not | Op::And | Op::Or | Op::Equal | Op::LessEqual | Op::Less | Op::Test(_) => {
                let label = self.out.label();
                self.branch_inline(term, false, label);
                return self.choose(label, Term::TRUE, Term::FALSE);
            }
            Op::Add | Op::Subtract | Op::Multiply => return self.sum_or_product(op, &args),
            Op::Negate => {
                let operand = self.value(args[0]);
                let zero = self.out.produce(Instruction::Constant(Value::Int(0)));
                Instruction::Subtract(zero, operand)
            }
            Op::Divide | Op::Modulo => {
                let (a, b, site) = (self.value(args[0]), self.value(args[1]), self.site(term));
                match (op, self.theory.type_of(term)) {
                    (Op::Modulo, _) => Instruction::Remainder(a, b, site),
                    (_, Type::INT) => Instruction::Quotient(a, b, site),
                    _ => Instruction::Ratio(a, b, site),
                }
            }
            Op::ToReal => return self.value(args[0]),
            Op::Floor => Instruction::Floor(self.value(args[0])),
            Op::Size => Instruction::Size(
                self.value(args[0]),
                self.library.sort_at(self.theory, args[0], self.types),
            ),
            Op::Construct(constructor) if args.is_empty() => {
                Instruction::Constant(Value::Constant(constructor.index))
            }
            Op::Construct(constructor) => {
                Instruction::Construct(constructor.index, self.values(&args))
            }
            Op::Select(constructor, field) => {
                let (of, site) = (self.value(args[0]), self.site(term));
                Instruction::Select { of, constructor: constructor.index, field, site }
            }
            Op::Call(_) if self.theory.callee(term).is_some() => {
                Instruction::Call(self.routine(term), self.values(&args), ALL_SLOTS)
            }
            Op::Call(_) => Instruction::Close(self.routine(term), self.values(&args)),
            Op::Apply => {
                let (function, argument) = (self.value(args[0]), self.value(args[1]));
                Instruction::Apply { function, argument, tail: false }
            }
            Op::Diff => Instruction::Unknown(self.site(term), self.values(&args)),
        };
        self.out.produce(instruction)
    }

    /// The rest of a conditional, whose test has jumped to `label` for the second branch.
    fn choose(&mut self, label: Label, then: Term, otherwise: Term) -> Slot {
        let (result, past) = (self.out.common_depth(label), self.out.label());
        let slot = self.value(then);
        self.out.slide(slot, result);
        self.out.emit(Instruction::Jump(past.0));
        self.out.meet(label);
        let slot = self.value(otherwise);
        self.out.slide(slot, result);
        self.out.place(past);
        result
    }

    fn sum_or_product(&mut self, op: Op, args: &[Term]) -> Slot {
        if let (Op::Add, Some(small), &[_, other]) = (op, self.small(args[0]), args) {
            let other = self.value(other);
            return self.out.produce(Instruction::AddSmall(other, small));
        }
        let first = self.value(args[0]);
        args[1..].iter().fold(first, |left, &right| {
            let instruction = match (op, self.small(right)) {
                (Op::Add, Some(small)) => Instruction::AddSmall(left, small),
                (Op::Subtract, Some(small)) => Instruction::AddSmall(left, -small),
                (Op::Add, None) => Instruction::Add(left, self.value(right)),
                (Op::Subtract, None) => Instruction::Subtract(left, self.value(right)),
                _ => Instruction::Multiply(left, self.value(right)),
            };
            self.out.produce(instruction)
        })
    }

    /// A literal that an instruction can hold, and negate.
    fn small(&self, term: Term) -> Option<i64> {
        let number = self.theory.number(term).filter(|number| number.denominator().is_one())?;
        i32::try_from(number.numerator()).ok().map(i64::from)
    }

    fn routine(&mut self, call: Term) -> RoutineId {
        let Op::Call(function) = self.theory.op(call) else { unreachable!("only calls get here") };
        self.library.routine_at(self.theory, function, call, self.types)
    }

    fn site(&mut self, term: Term) -> SiteId {
        self.library.site_at(self.theory, term, self.types)
    }
}
