//! Simple types with variables. Their size is bounded, so code may recurse over them.

use crate::error::ensure;
use crate::table::{ENTRY_BYTES, handle};
use crate::{Datatype, Error, Result, Theory};
use std::collections::BTreeMap;

/// The most nodes in a type written out as a tree, and its greatest depth.
const MAX_SIZE: usize = 10_000;
const MAX_DEPTH: usize = 256;

handle! {
    /// A hash-consed type: equal types have equal handles.
    Type
}

impl Type {
    pub const BOOL: Self = Self(0);
    pub const INT: Self = Self(1);
    pub const REAL: Self = Self(2);
    pub const ORDINAL: Self = Self(3);

    pub fn is_numeric(self) -> bool {
        self == Self::INT || self == Self::REAL
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Bool,
    Int,
    Real,
    Variable(u32),
    /// Domain, then range.
    Arrow([Type; 2]),
    Data(Datatype, Vec<Type>),
}

impl Shape {
    pub fn arguments(&self) -> &[Type] {
        match self {
            Self::Arrow(arguments) => arguments,
            Self::Data(_, arguments) => arguments,
            _ => &[],
        }
    }
}

/// Types for type variables.
pub type TypeBindings = BTreeMap<u32, Type>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct TypeEntry {
    shape: Shape,
    size: usize,
    depth: usize,
    generic: bool,
}

impl Theory {
    pub fn make_type(&mut self, shape: Shape) -> Result<Type> {
        if let Shape::Data(datatype, arguments) = &shape {
            let arity = self.datatypes.get(datatype.0)?.arity;
            ensure(arity as usize == arguments.len(), Error::IllTyped)?;
        }
        let (mut size, mut depth, mut generic) = (1, 1, matches!(shape, Shape::Variable(_)));
        for argument in shape.arguments() {
            let entry = self.types.get(argument.0)?;
            size += entry.size;
            depth = depth.max(entry.depth + 1);
            generic |= entry.generic;
        }
        ensure(size <= MAX_SIZE && depth <= MAX_DEPTH, Error::TooLarge)?;
        self.charge(1 + shape.arguments().len())?;
        let (known, bytes) = (self.types.len(), ENTRY_BYTES + size_of_val(shape.arguments()));
        let ty = self.types.intern(TypeEntry { shape, size, depth, generic })?;
        self.occupy(bytes * (self.types.len() - known)).map(|()| Type(ty))
    }

    pub fn shape(&self, ty: Type) -> &Shape {
        &self.types.view(ty.0).shape
    }

    /// Whether a type variable occurs in the type.
    pub fn is_generic(&self, ty: Type) -> bool {
        self.types.view(ty.0).generic
    }

    /// Checks that the type belongs here, and pays for one walk over it.
    pub(crate) fn visit_type(&mut self, ty: Type) -> Result<()> {
        self.charge(self.types.get(ty.0)?.size)
    }

    #[inline]
    pub fn substitute_type(&mut self, ty: Type, bindings: &TypeBindings) -> Result<Type> {
        let is_kept = !self.types.get(ty.0)?.generic || bindings.is_empty();
        if is_kept { Ok(ty) } else { self.substitute_generic(ty, bindings) }
    }

    fn substitute_generic(&mut self, ty: Type, bindings: &TypeBindings) -> Result<Type> {
        let mut shape = self.shape(ty).clone();
        let arguments = match &mut shape {
            Shape::Variable(variable) => return Ok(bindings.get(variable).copied().unwrap_or(ty)),
            Shape::Arrow(arguments) => arguments.as_mut_slice(),
            Shape::Data(_, arguments) => arguments,
            _ => &mut [],
        };
        for argument in arguments {
            *argument = self.substitute_type(*argument, bindings)?;
        }
        self.make_type(shape)
    }

    /// Extends `bindings` so that they take `pattern` to `ty`, if they can be.
    pub fn match_type(&self, pattern: Type, ty: Type, bindings: &mut TypeBindings) -> bool {
        let (from, to) = (self.shape(pattern), self.shape(ty));
        match (from, to) {
            _ if !self.is_generic(pattern) => return pattern == ty,
            (Shape::Variable(variable), _) => {
                return *bindings.entry(*variable).or_insert(ty) == ty;
            }
            (Shape::Arrow(_), Shape::Arrow(_)) => {}
            (Shape::Data(left, _), Shape::Data(right, _)) if left == right => {}
            _ => return false,
        }
        let mut pairs = from.arguments().iter().zip(to.arguments());
        pairs.all(|(&pattern, &ty)| self.match_type(pattern, ty, bindings))
    }

    pub(crate) fn arrow_parts(&self, ty: Type) -> Result<[Type; 2]> {
        match self.shape(ty) {
            Shape::Arrow(parts) => Ok(*parts),
            _ => Err(Error::IllTyped),
        }
    }
}
