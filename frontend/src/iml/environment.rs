//! Everything that type checking reads: the names in scope, and what is known of each datatype.

use std::sync::Arc;

use certes_kernel::{Constructor, Datatype};
use rustc_hash::FxHashMap;

use super::scope::{Map, Scope};
use super::source::Place;
use super::syntax::ast::Name;
use super::types::Type;

#[derive(Clone)]
pub struct Environment {
    pub scope: Scope,
    /// The part of the prelude loaded so far. It lies under every scope.
    pub prelude: Scope,
    pub datatypes: Map<Datatype, Arc<DatatypeInfo>>,
    pub builtins: Builtins,
    pub record_references: bool,
    pub refusals: usize,
}

impl Environment {
    pub fn datatype(&self, datatype: Datatype) -> &DatatypeInfo {
        &self.datatypes[&datatype]
    }

    pub fn constructor(&self, constructor: Constructor) -> &ConstructorInfo {
        &self.datatype(constructor.datatype).constructors[constructor.index as usize]
    }
}

/// The datatypes that have syntax of their own.
#[derive(Clone, Copy)]
pub struct Builtins {
    pub list: Datatype,
    pub option: Datatype,
    pub character: Datatype,
    pub string: Datatype,
}

impl Builtins {
    pub fn list_of(self, element: Type) -> Type {
        Type::Data(self.list, Arc::new([element]))
    }

    pub fn option_of(self, element: Type) -> Type {
        Type::Data(self.option, Arc::new([element]))
    }

    pub fn nil(self) -> Constructor {
        first_constructor(self.list)
    }

    pub fn cons(self) -> Constructor {
        Constructor { datatype: self.list, index: 1 }
    }

    pub fn none(self) -> Constructor {
        first_constructor(self.option)
    }

    pub fn some(self) -> Constructor {
        Constructor { datatype: self.option, index: 1 }
    }
}

/// The only one, in a record or a tuple.
pub fn first_constructor(datatype: Datatype) -> Constructor {
    Constructor { datatype, index: 0 }
}

pub struct DatatypeInfo {
    /// With its modules.
    pub name: Name,
    pub arity: usize,
    /// None for an abstract type. A record has one.
    pub constructors: Vec<ConstructorInfo>,
    positions: FxHashMap<Name, u32>,
}

impl DatatypeInfo {
    pub fn new(name: Name, arity: usize, constructors: Vec<ConstructorInfo>) -> DatatypeInfo {
        let positions = constructors.iter().map(|each| each.name.clone()).zip(0..).collect();
        DatatypeInfo { name, arity, constructors, positions }
    }

    pub fn position(&self, constructor: &str) -> Option<u32> {
        self.positions.get(constructor).copied()
    }

    pub fn is_record(&self) -> bool {
        self.position(certes_base::names::RECORD).is_some()
    }
}

pub struct ConstructorInfo {
    pub name: Name,
    pub place: Option<Place>,
    /// Over the datatype's parameters.
    pub arguments: Vec<Type>,
    /// In a record or an inline record, the name of each argument.
    pub fields: Vec<(Name, Place)>,
    positions: FxHashMap<Name, u32>,
}

impl ConstructorInfo {
    pub fn new(
        name: Name,
        place: Option<Place>,
        arguments: Vec<Type>,
        fields: Vec<(Name, Place)>,
    ) -> ConstructorInfo {
        let positions = fields.iter().map(|(name, _)| name.clone()).zip(0..).collect();
        ConstructorInfo { name, place, arguments, fields, positions }
    }

    pub fn position(&self, field: &str) -> Option<u32> {
        self.positions.get(field).copied()
    }
}
