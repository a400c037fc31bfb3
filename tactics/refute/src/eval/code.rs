//! The instructions of the evaluator, and the library of compiled functions.

use super::Bitwise;
use crate::sort::{Sort, Sorts, ground};
use crate::value::Value;
use crate::word::Primitive;
use certes_base::Inspect;
use certes_base::words::Word;
use certes_kernel::{Function, Op, Shape, Term, Theory, Type, TypeBindings};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::cell::OnceCell;
use std::rc::Rc;

/// A position in the current frame. Parameters come first, and every result is pushed after them.
pub(crate) type Slot = u32;
/// A position in the current code.
pub(crate) type Target = u32;

/// A function at one instance of its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RoutineId(pub u32);

/// An operator at one instance of its type, where the logic may give it no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SiteId(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Site {
    pub op: Op,
    pub arguments: Vec<Sort>,
    pub result: Sort,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Equal,
    LessEqual,
    Less,
}

/// Conditional jumps are taken when their test comes out as `when`.
#[derive(Clone, Debug)]
pub(crate) enum Instruction {
    Constant(Value),
    Add(Slot, Slot),
    AddSmall(Slot, i64),
    Subtract(Slot, Slot),
    Multiply(Slot, Slot),
    /// `/` and `mod` on integers, and `/` on reals.
    Quotient(Slot, Slot, SiteId),
    Remainder(Slot, Slot, SiteId),
    Ratio(Slot, Slot, SiteId),
    Floor(Slot),
    Size(Slot, Sort),
    Word(Primitive, Slot, Slot),
    /// Makes a word of Booleans.
    Pack(Word, Box<[Slot]>),
    /// Returns the result for the routine's two arguments, unless that is left to its definition.
    Bitwise(Bitwise),
    Construct(u32, Box<[Slot]>),
    Select {
        of: Slot,
        constructor: u32,
        field: u32,
        site: SiteId,
    },
    Close(RoutineId, Box<[Slot]>),
    Unknown(SiteId, Box<[Slot]>),
    /// The last part marks the slots that the caller may read again, a bit for each of the first 32.
    /// The others are emptied, so that a deep recursion does not hold what it has consumed.
    Call(RoutineId, Box<[Slot]>, u32),
    TailCall(RoutineId, Box<[Slot]>),
    /// A tail application is followed by a `Return`, for when it only makes a closure.
    Apply {
        function: Slot,
        argument: Slot,
        tail: bool,
    },
    Return(Slot),
    Jump(Target),
    JumpIf {
        condition: Slot,
        when: bool,
        target: Target,
    },
    JumpIfBuilt {
        of: Slot,
        constructor: u32,
        when: bool,
        target: Target,
    },
    JumpIfRelated {
        relation: Relation,
        left: Slot,
        right: Slot,
        when: bool,
        target: Target,
    },
    JumpIfSmall {
        relation: Relation,
        left: Slot,
        right: i64,
        when: bool,
        target: Target,
    },
    /// Drops the slots from this one on.
    Truncate(Slot),
    /// Drops the slots from `to` on, and pushes what `from` held.
    Slide {
        from: Slot,
        to: Slot,
    },
    /// Pushes so many empty slots, for shared terms that are evaluated on demand.
    Reserve(u32),
    /// Pushes a reserved slot and skips the `Store` that follows; or, if the slot is empty, calls
    /// the block at `target`. A block's frame starts with the position of its function's frame,
    /// and `nested` instructions look there.
    Force {
        slot: Slot,
        nested: bool,
        target: Target,
    },
    Store {
        slot: Slot,
        nested: bool,
    },
    /// In a block, pushes a parameter of its function.
    Outer(Slot),
    ReturnIfFilled(Slot),
    /// Pushes the value of a closed term and jumps, if an earlier run remembered it.
    Recall(Rc<OnceCell<Value>>, Target),
    Remember(Rc<OnceCell<Value>>),
}

pub(crate) const ALL_SLOTS: u32 = u32::MAX;

impl Instruction {
    pub fn target_mut(&mut self) -> Option<&mut Target> {
        match self {
            Self::Jump(target)
            | Self::JumpIf { target, .. }
            | Self::JumpIfBuilt { target, .. }
            | Self::JumpIfRelated { target, .. }
            | Self::JumpIfSmall { target, .. }
            | Self::Force { target, .. }
            | Self::Recall(_, target) => Some(target),
            _ => None,
        }
    }
}

pub(crate) struct Routine {
    pub function: Function,
    pub types: TypeBindings,
    pub parameters: Vec<Sort>,
    pub result: Sort,
    pub code: Vec<Instruction>,
}

#[derive(Default)]
pub(crate) struct Library {
    pub sorts: Sorts,
    pub routines: Vec<Routine>,
    /// Routines that have no code yet.
    pub pending: Vec<RoutineId>,
    /// Whether a quantifier whose values cannot all be tried is run like an opaque function.
    pub is_exact: bool,
    /// A function that was opaque gets new routines once it is defined.
    by_instance: FxHashMap<(Function, bool, TypeBindings), RoutineId>,
    sites: Vec<Site>,
    by_site: FxHashMap<Site, SiteId>,
}

/// The ground types of a term's arguments, and its own.
fn signature(
    theory: &mut Theory,
    term: Term,
    bindings: &TypeBindings,
) -> (SmallVec<[Type; 4]>, Type) {
    let args = theory.arguments(term);
    let mut type_of = |term| ground(theory, theory.type_of(term), bindings);
    (args.into_iter().map(&mut type_of).collect(), type_of(term))
}

impl Library {
    /// The routine for a call or closure of a function, in a body whose types are bound so.
    pub fn routine_at(
        &mut self,
        theory: &mut Theory,
        function: Function,
        call: Term,
        bindings: &TypeBindings,
    ) -> RoutineId {
        let (arguments, mut ty) = signature(theory, call, bindings);
        let (declaration, mut types) = (theory.function(function), TypeBindings::new());
        for (position, &parameter) in declaration.parameters.iter().enumerate() {
            let actual = match (arguments.get(position), theory.shape(ty)) {
                (Some(&given), _) => given,
                (None, &Shape::Arrow([domain, range])) => {
                    ty = range;
                    domain
                }
                (None, _) => ty,
            };
            theory.match_type(theory.type_of(parameter), actual, &mut types);
        }
        theory.match_type(declaration.result, ty, &mut types);
        let key = (function, theory.definition(function).is_some(), types);
        if let Some(&id) = self.by_instance.get(&key) {
            return id;
        }
        let (id, types) = (RoutineId(self.routines.len() as u32), key.2.clone());
        let parameters = declaration.parameters.clone().into_iter().map(|parameter| {
            let ty = ground(theory, theory.type_of(parameter), &types);
            self.sorts.of(theory, ty)
        });
        let (parameters, result) = (parameters.collect(), self.sorts.of(theory, ty));
        self.routines.push(Routine { function, types, parameters, result, code: Vec::new() });
        self.by_instance.insert(key, id);
        self.pending.push(id);
        id
    }

    #[inline]
    pub fn routine(&self, id: RoutineId) -> &Routine {
        &self.routines[id.0 as usize]
    }

    /// The site of a term's operator, in a body whose types are bound so.
    pub fn site_at(&mut self, theory: &mut Theory, term: Term, bindings: &TypeBindings) -> SiteId {
        let ((arguments, ty), op) = (signature(theory, term, bindings), theory.op(term));
        let arguments = arguments.into_iter().map(|ty| self.sorts.of(theory, ty)).collect();
        let result = self.sorts.of(theory, ty);
        self.intern(Site { op, arguments, result })
    }

    /// The sort of a term, in a body whose types are bound so.
    pub fn sort_at(&mut self, theory: &mut Theory, term: Term, bindings: &TypeBindings) -> Sort {
        let ty = ground(theory, theory.type_of(term), bindings);
        self.sorts.of(theory, ty)
    }

    pub fn opaque_site(&mut self, id: RoutineId) -> SiteId {
        let Routine { function, parameters, result, .. } = self.routine(id);
        self.intern(Site {
            op: Op::Call(*function),
            arguments: parameters.clone(),
            result: *result,
        })
    }

    fn intern(&mut self, site: Site) -> SiteId {
        *self.by_site.entry(site).or_insert_with_key(|site| {
            self.sites.push(site.clone());
            SiteId(self.sites.len() as u32 - 1)
        })
    }

    pub fn site(&self, id: SiteId) -> &Site {
        &self.sites[id.0 as usize]
    }

    /// The sorts of a value's fields, which for a closure are the arguments that it holds.
    pub fn field_sorts(&self, sort: Sort, value: &Value) -> &[Sort] {
        match value {
            Value::Closure(routine, _) => &self.routine(RoutineId(*routine)).parameters,
            _ => self.sorts.field_sorts(sort, value),
        }
    }
}
