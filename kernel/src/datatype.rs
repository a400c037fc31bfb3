//! Datatypes: declared abstract, then defined in groups that are uniform, strictly positive and
//! inhabited, so that each denotes the least set closed under its constructors.

use crate::error::ensure;
use crate::table::handle;
use crate::{Error, Result, Shape, Theory, Type, TypeBindings};
use std::ops::Range;
use std::sync::Arc;

/// A set of type parameters, one bit each.
type Parameters = u128;

handle! {
    /// A type constructor. Until it is defined, it stands for any family of non-empty types.
    Datatype
}

impl Datatype {
    /// `Int of int | Cons of t * int * t`.
    pub const ORDINAL: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Constructor {
    pub datatype: Datatype,
    pub index: u32,
}

/// The parameters are the type variables `0..arity`.
#[derive(Clone, Debug)]
pub struct DatatypeDeclaration {
    pub name: String,
    pub arity: u32,
}

#[derive(Clone, Debug)]
pub struct DatatypeDefinition {
    pub datatype: Datatype,
    pub variants: Vec<Variant>,
}

#[derive(Clone, Debug)]
pub struct Variant {
    pub name: String,
    pub fields: Vec<Field>,
}

/// A positional field has an empty name.
#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    pub ty: Type,
}

/// A group of definitions, with what later groups need to know of it.
pub(crate) struct Admitted {
    group: Vec<DatatypeDefinition>,
    members: Range<u32>,
    /// The parameters that occur under an arrow or an abstract type.
    hidden: Parameters,
    /// For each member, sets of parameters whose values are enough to build one of its own.
    witnesses: Vec<Vec<Parameters>>,
}

impl Theory {
    pub fn declare_datatype(&mut self, name: &str, arity: u32) -> Result<Datatype> {
        ensure(arity <= Parameters::BITS, Error::TooLarge)?;
        self.datatypes.push(DatatypeDeclaration { name: name.into(), arity }).map(Datatype)
    }

    /// Defines datatypes that were declared one after another with one arity. Their fields mention
    /// only the group and earlier datatypes, so no other definition can close a cycle.
    pub fn define_datatypes(&mut self, group: Vec<DatatypeDefinition>) -> Result<()> {
        let keys: Vec<_> = group.iter().map(|member| member.datatype.0).collect();
        let members = self.variants.unbound(&keys, self.datatypes.len())?;
        let arity = self.datatypes.get(members.start)?.arity;
        let mut hidden = 0;
        for member in &group {
            ensure(self.datatype(member.datatype).arity == arity, Error::NotAGroup)?;
            for field in member.variants.iter().flat_map(|variant| &variant.fields) {
                self.visit_type(field.ty)?;
                hidden |= self.check_field(field.ty, &members, arity, false)?;
            }
        }
        let witnesses = vec![Vec::new(); group.len()];
        let mut admitted = Admitted { group, members, hidden, witnesses };
        while self.find_witnesses(&mut admitted)? {}
        if let Some(empty) = admitted.witnesses.iter().position(Vec::is_empty) {
            return Err(Error::Uninhabited(admitted.group[empty].datatype));
        }
        let admitted = Arc::new(admitted);
        keys.into_iter().try_for_each(|key| self.variants.bind(key, admitted.clone()))
    }

    /// Checks one field's type, and returns the parameters that it hides.
    fn check_field(
        &self,
        ty: Type,
        members: &Range<u32>,
        arity: u32,
        hidden: bool,
    ) -> Result<Parameters> {
        let shape = self.shape(ty);
        let hides = match shape {
            Shape::Variable(variable) => {
                ensure(*variable < arity, Error::UnboundTypeVariable(ty))?;
                return Ok(Parameters::from(hidden) << variable);
            }
            Shape::Data(datatype, arguments) if members.contains(&datatype.0) => {
                let mut numbered = arguments.iter().zip(0..);
                let uniform = numbered.all(|(&ty, at)| *self.shape(ty) == Shape::Variable(at));
                ensure(uniform, Error::NotUniform(ty))?;
                return ensure(!hidden, Error::NotPositive(ty)).map(|()| 0);
            }
            Shape::Data(datatype, _) => {
                ensure(datatype.0 < members.start, Error::ForwardReference)?;
                self.variants.lookup(datatype.0).map_or(Parameters::MAX, |other| other.hidden)
            }
            _ => Parameters::MAX,
        };
        shape.arguments().iter().enumerate().try_fold(0, |found, (at, &argument)| {
            let hidden = hidden || hides >> at & 1 == 1;
            Ok(found | self.check_field(argument, members, arity, hidden)?)
        })
    }

    /// One round of the search for values; says whether it found a new way to build one.
    fn find_witnesses(&mut self, admitted: &mut Admitted) -> Result<bool> {
        let mut progress = false;
        for (member, definition) in admitted.group.iter().enumerate() {
            for variant in &definition.variants {
                self.charge(1 + admitted.witnesses[member].len())?;
                let mut needs = Some(0);
                for field in &variant.fields {
                    let more = self.needs(field.ty, admitted)?;
                    needs = needs.zip(more).map(|(needs, more)| needs | more);
                }
                let known = &mut admitted.witnesses[member];
                if let Some(needs) = needs.filter(|needs| known.iter().all(|old| old & !needs != 0))
                {
                    known.push(needs);
                    progress = true;
                }
            }
        }
        Ok(progress)
    }

    /// Parameters whose values are enough to build a value of `ty`, if a way is known yet. Hidden
    /// parameters do not count, since no type under definition can stand for them.
    fn needs(&mut self, ty: Type, current: &Admitted) -> Result<Option<Parameters>> {
        self.charge(1)?;
        let (datatype, arguments) = match self.shape(ty).clone() {
            Shape::Variable(variable) => return Ok(Some(1 << variable)),
            Shape::Data(datatype, arguments) => (datatype.0, arguments),
            _ => return Ok(Some(0)),
        };
        let earlier = self.variants.lookup(datatype).cloned();
        let own = current.members.contains(&datatype).then_some(current);
        let Some(owner) = own.or(earlier.as_deref()) else { return Ok(Some(0)) };
        let ways = &owner.witnesses[(datatype - owner.members.start) as usize];
        self.charge(ways.len() * (1 + arguments.len()))?;
        let needs =
            arguments.iter().map(|&ty| self.needs(ty, current)).collect::<Result<Vec<_>>>()?;
        let cost = |way: &Parameters| {
            let mut used = needs.iter().enumerate().filter(|(at, _)| way >> at & 1 == 1);
            used.try_fold(0, |all, (_, needs)| Some(all | (*needs)?))
        };
        Ok(ways.iter().filter_map(cost).min_by_key(|needs: &Parameters| needs.count_ones()))
    }

    pub fn datatype(&self, datatype: Datatype) -> &DatatypeDeclaration {
        self.datatypes.view(datatype.0)
    }

    /// The datatypes defined together with this one; none if it is abstract.
    pub fn datatype_group(&self, datatype: Datatype) -> &[DatatypeDefinition] {
        self.variants.lookup(datatype.0).map_or(&[], |admitted| &admitted.group)
    }

    /// None if the datatype is abstract.
    pub fn variants(&self, datatype: Datatype) -> &[Variant] {
        let group = self.datatype_group(datatype);
        group
            .first()
            .map_or(&[], |first| &group[datatype.index() - first.datatype.index()].variants)
    }

    pub fn variant(&self, constructor: Constructor) -> Option<&Variant> {
        self.variants(constructor.datatype).get(constructor.index as usize)
    }

    /// How many fields a constructor has, if it builds values of `ty`.
    pub(crate) fn arity_in(&self, constructor: Constructor, ty: Type) -> Result<usize> {
        let builds = matches!(self.shape(ty), Shape::Data(of, _) if *of == constructor.datatype);
        let variant = self.variant(constructor).filter(|_| builds).ok_or(Error::IllTyped)?;
        Ok(variant.fields.len())
    }

    /// The type of a field, where the constructor builds a value of `ty`.
    pub fn field_type(&mut self, constructor: Constructor, field: u32, ty: Type) -> Result<Type> {
        self.arity_in(constructor, ty)?;
        let field =
            self.variant(constructor).and_then(|variant| variant.fields.get(field as usize));
        let field = field.ok_or(Error::IllTyped)?.ty;
        if !self.is_generic(field) {
            return Ok(field);
        }
        let bindings: TypeBindings =
            (0..).zip(self.shape(ty).arguments().iter().copied()).collect();
        self.charge(bindings.len())?;
        self.substitute_type(field, &bindings)
    }

    pub fn field_types(&mut self, constructor: Constructor, ty: Type) -> Result<Vec<Type>> {
        let fields = 0..self.arity_in(constructor, ty)? as u32;
        fields.map(|field| self.field_type(constructor, field, ty)).collect()
    }
}
