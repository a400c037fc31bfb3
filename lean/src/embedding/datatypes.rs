//! What each datatype is in Lean, and the instances of each type.

use super::{Class, Embedding, Local, numbers};
use crate::expression::Expression;
use crate::names::{Name, Names, split};
use certes_kernel::*;
use std::collections::BTreeSet;

/// The most fields of a constructor that gets code. Compiling takes minutes for a word of 256 bits.
const MOST_FIELDS: usize = 64;
/// Only so many constructors can have fields in compiled code.
const MOST_TAGS: usize = 244;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Opaque,
    Inductive,
    /// One constructor with fields, none of which holds the type itself.
    Structure,
    List,
    Option,
    Product,
    Ordinal,
}

/// How equality is decided.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Decision {
    /// Lean has an instance, or derives one.
    Derived,
    /// It recurs through another type, which Lean's deriving refuses.
    Nested,
    /// It cannot be computed.
    Classical,
}

#[derive(Clone)]
pub struct Rendering {
    pub kind: Kind,
    pub name: Name,
    pub constructors: Vec<Name>,
    /// Empty unless the fields are reached by projections.
    pub projections: Vec<Name>,
    /// The opaque types inside, which it takes before its own parameters.
    pub opaque: Vec<Datatype>,
    /// The names of its `Inhabited` and its `DecidableEq`.
    pub instances: [Name; 2],
    pub decision: Decision,
    /// Whether it is too much for Lean's compiler. Its kernel has no such limit.
    pub is_wide: bool,
}

impl Rendering {
    /// The universe levels of the type and its constructors.
    pub fn levels(&self) -> &'static [u8] {
        match self.kind {
            Kind::List | Kind::Option => &[0],
            Kind::Product => &[0, 0],
            _ => &[],
        }
    }

    /// Whether the export declares it.
    pub fn is_own(&self) -> bool {
        matches!(self.kind, Kind::Inductive | Kind::Structure)
    }

    /// An identifier for one of its names that nothing in the namespace can hide.
    pub fn path(&self, name: &Name) -> String {
        if self.levels().is_empty() { name.to_string() } else { format!("_root_.{name}") }
    }

    fn fixed(kind: Kind, name: &str, constructors: &[&str], instances: [&str; 2]) -> Self {
        let under = |last: &&str| Name::fixed(&format!("{name}.{last}"));
        let projections: &[_] = if kind == Kind::Product { &["fst", "snd"] } else { &[] };
        Self {
            kind,
            name: Name::fixed(name),
            constructors: constructors.iter().map(under).collect(),
            projections: projections.iter().map(under).collect(),
            opaque: Vec::new(),
            instances: instances.map(Name::fixed),
            decision: Decision::Derived,
            is_wide: false,
        }
    }
}

pub fn renderings(theory: &Theory, names: &mut Names) -> Vec<Rendering> {
    let mut all: Vec<Rendering> = Vec::new();
    for datatype in theory.datatypes() {
        let known = known(theory, datatype);
        let known = known.filter(|known| all.iter().all(|earlier| earlier.kind != known.kind));
        all.push(known.unwrap_or_else(|| own(theory, datatype, &all, names)));
    }
    all
}

/// Lean's own type, for one that has both its shape and its usual name.
fn known(theory: &Theory, datatype: Datatype) -> Option<Rendering> {
    let DatatypeDeclaration { name, arity } = theory.datatype(datatype);
    // A parameter's number, or -1 for the datatype itself.
    let part = |field: &Field| match theory.shape(field.ty) {
        Shape::Variable(number) => i64::from(*number),
        Shape::Data(of, _) if *of == datatype => -1,
        _ => -2,
    };
    let variants = theory.variants(datatype).iter();
    let shape: Vec<Vec<_>> = variants.map(|it| it.fields.iter().map(part).collect()).collect();
    let shape: Vec<_> = shape.iter().map(Vec::as_slice).collect();
    let is_alone = theory.datatype_group(datatype).len() == 1;
    let fixed = Rendering::fixed;
    Some(match (&*name.to_lowercase(), arity, &shape[..]) {
        _ if datatype == Datatype::ORDINAL => {
            let instances = ["Certes.Ordinal.inhabited", "Certes.Ordinal.decidableEq"];
            fixed(Kind::Ordinal, "Certes.Ordinal", &["finite", "cons"], instances)
        }
        ("list", 1, [[], [0, -1]]) if is_alone => fixed(
            Kind::List,
            "List",
            &["nil", "cons"],
            ["instInhabitedList", "instDecidableEqList"],
        ),
        ("option" | "maybe", 1, [[], [0]]) if is_alone => {
            let instances = ["instInhabitedOption", "Option.instDecidableEq"];
            fixed(Kind::Option, "Option", &["none", "some"], instances)
        }
        ("*" | "pair", 2, [[0, 1]]) if is_alone => {
            fixed(Kind::Product, "Prod", &["mk"], ["instInhabitedProd", "instDecidableEqProd"])
        }
        _ => return None,
    })
}

fn own(theory: &Theory, datatype: Datatype, earlier: &[Rendering], names: &mut Names) -> Rendering {
    let (group, variants) = (theory.datatype_group(datatype), theory.variants(datatype));
    let is_member = |of: Datatype| group.iter().any(|member| member.datatype == of);
    let is_wide = group
        .iter()
        .flat_map(|member| member.variants.iter().enumerate())
        .any(|(at, variant)| variant.fields.len() > if at < MOST_TAGS { MOST_FIELDS } else { 0 });
    let (mut opaque, mut is_recursive) = (BTreeSet::new(), false);
    let (mut is_computable, mut recurs_inside) = (!is_wide, false);
    let fields = group.iter().flat_map(|member| &member.variants).flat_map(|it| &it.fields);
    let mut pending: Vec<_> = fields.map(|field| (field.ty, false)).collect();
    while let Some((ty, is_nested)) = pending.pop() {
        match *theory.shape(ty) {
            Shape::Data(of, _) if is_member(of) => {
                is_recursive = true;
                recurs_inside |= is_nested;
            }
            Shape::Data(of, ref arguments) if earlier[of.index()].kind == Kind::Opaque => {
                opaque.insert(of);
                is_computable &= arguments.is_empty();
            }
            Shape::Data(of, _) => {
                opaque.extend(&earlier[of.index()].opaque);
                is_computable &= earlier[of.index()].decision != Decision::Classical;
            }
            Shape::Arrow(_) => is_computable = false,
            _ => {}
        }
        pending.extend(theory.shape(ty).arguments().iter().map(|&argument| (argument, true)));
    }
    let kind = match variants {
        [] => return Rendering::fixed(Kind::Opaque, "", &[], ["", ""]),
        [only] if !only.fields.is_empty() && group.len() == 1 && !is_recursive => Kind::Structure,
        _ => Kind::Inductive,
    };
    let DatatypeDeclaration { name, arity } = theory.datatype(datatype);
    // Tuples of every length have one name.
    let name = names.symbol(&if name == "*" { format!("Tuple{arity}") } else { name.clone() });
    let mut projections = Vec::new();
    if kind == Kind::Structure {
        for (position, field) in variants[0].fields.iter().enumerate() {
            let positional = format!("field{position}");
            let wanted = if field.name.is_empty() { &positional } else { split(&field.name).1 };
            projections.push(names.projection(&name, wanted));
        }
    }
    let constructor = |variant: &Variant| match kind {
        Kind::Structure => names.maker(&name, &variant.name),
        _ => names.constructor(&name, &variant.name),
    };
    Rendering {
        kind,
        constructors: variants.iter().map(constructor).collect(),
        projections,
        opaque: opaque.into_iter().collect(),
        instances: ["inhabited", "decidableEq"].map(|last| names.declare(name.clone(), last)),
        decision: match (is_computable, recurs_inside) {
            (false, _) => Decision::Classical,
            (true, true) => Decision::Nested,
            (true, false) => Decision::Derived,
        },
        is_wide,
        name,
    }
}

impl Embedding {
    pub fn rendering(&self, datatype: Datatype) -> &Rendering {
        &self.datatypes[datatype.index()]
    }

    /// Whether the datatype needs an instance of `DecidableEq`.
    pub fn is_compared(&self, datatype: Datatype) -> bool {
        self.compared.get(&datatype).is_some()
    }

    /// The datatype at its own parameters.
    pub fn generic(&self, datatype: Datatype) -> Type {
        // This type is flat, so it is within the logic's limits.
        let make = |shape| self.theory_mut().make_type(shape).unwrap_or(Type::INT);
        let parameters = (0..self.arity(datatype)).map(|number| make(Shape::Variable(number)));
        make(Shape::Data(datatype, parameters.collect()))
    }

    pub fn constructors(&self, datatype: Datatype) -> Vec<Constructor> {
        let count = self.theory().variants(datatype).len() as u32;
        (0..count).map(|index| Constructor { datatype, index }).collect()
    }

    /// The types of the fields, over the datatype's own parameters.
    pub fn fields(&self, constructor: Constructor) -> Vec<Type> {
        let theory = self.theory();
        theory.variant(constructor).iter().flat_map(|it| &it.fields).map(|it| it.ty).collect()
    }

    /// The types that take a datatype's parameters to `ty`.
    pub fn type_arguments(&self, ty: Type) -> TypeBindings {
        (0..).zip(self.shape(ty).arguments().iter().copied()).collect()
    }

    /// What a datatype takes: its opaque types, its parameters, and perhaps instances for all.
    pub fn datatype_locals(&self, datatype: Datatype, class: Option<Class>) -> Vec<Local> {
        let (opaque, numbers) = (&self.rendering(datatype).opaque, 0..self.arity(datatype));
        let mut locals: Vec<_> = opaque.iter().map(|&inner| Local::OpaqueType(inner)).collect();
        locals.extend(numbers.clone().map(Local::TypeVariable));
        if let Some(class) = class {
            locals.extend(opaque.iter().map(|&inner| Local::OpaqueInstance(inner, class)));
            locals.extend(numbers.map(|number| Local::Instance(number, class)));
        }
        locals
    }

    /// Something that Lean declares with the datatype of `ty`, at that type's arguments.
    pub fn beneath(&self, ty: Type, name: &Name, suffix: &str, class: Option<Class>) -> Expression {
        let Shape::Data(datatype, _) = self.shape(ty) else { unreachable!("it has constructors") };
        let rendering = self.rendering(datatype);
        let head = self.lean.constant(&(rendering.path(name) + suffix), rendering.levels());
        self.at_types(head, &self.datatype_locals(datatype, class), &self.type_arguments(ty))
    }

    pub fn ty(&self, ty: Type) -> Expression {
        self.types.get_or(ty, || match self.shape(ty) {
            Shape::Bool => self.core("Bool", &[], &[]),
            Shape::Int => self.core("Int", &[], &[]),
            Shape::Real => self.core("Rat", &[], &[]),
            Shape::Variable(number) => self.local(Local::TypeVariable(number)),
            Shape::Arrow([domain, range]) => self.lean.arrows(&[self.ty(domain)], self.ty(range)),
            Shape::Data(datatype, arguments) if self.rendering(datatype).kind == Kind::Opaque => {
                let arguments: Vec<_> = arguments.iter().map(|&ty| self.ty(ty)).collect();
                self.lean.apply(self.local(Local::OpaqueType(datatype)), &arguments)
            }
            Shape::Data(datatype, _) => self.beneath(ty, &self.rendering(datatype).name, "", None),
        })
    }

    /// The instance that Lean would find, or one that unfolds to it.
    pub fn instance(&self, class: Class, ty: Type) -> Expression {
        match (self.shape(ty), class) {
            (Shape::Variable(number), _) => self.local(Local::Instance(number, class)),
            (Shape::Data(datatype, _), _) => self.datatype_instance(class, datatype, ty),
            (_, Class::SizeOf) => self.support("flat", &[self.ty(ty)]),
            (Shape::Arrow(_), Class::DecidableEq) => self.support("classical", &[self.ty(ty)]),
            (Shape::Arrow([domain, range]), _) => {
                let arguments = [self.ty(domain), self.ty(range), self.instance(class, range)];
                self.support("constantly", &arguments)
            }
            (Shape::Bool, _) => self.core(&format!("inst{class:?}Bool"), &[], &[]),
            (_, Class::Inhabited) => self.support(&format!("{}.inhabited", numbers(ty)), &[]),
            (_, Class::DecidableEq) => self.support(&format!("{}.decEq", numbers(ty)), &[]),
        }
    }

    fn datatype_instance(&self, class: Class, datatype: Datatype, ty: Type) -> Expression {
        let Rendering { kind, name, instances, decision, .. } = self.rendering(datatype);
        match (kind, class) {
            (Kind::Opaque, _) => {
                let family = self.local(Local::OpaqueInstance(datatype, class));
                let binders = self.family_binders(datatype);
                self.at_types(family, &binders, &self.type_arguments(ty))
            }
            (_, Class::SizeOf) => self.beneath(ty, name, "._sizeOf_inst", Some(class)),
            (Kind::List | Kind::Option, Class::Inhabited) => {
                self.beneath(ty, &instances[0], "", None)
            }
            (_, Class::Inhabited) => self.beneath(ty, &instances[0], "", Some(class)),
            (_, Class::DecidableEq) => {
                self.compare(datatype);
                if *decision != Decision::Classical {
                    self.beneath(ty, &instances[1], "", Some(class))
                } else {
                    self.support("classical", &[self.ty(ty)])
                }
            }
        }
    }

    /// Deriving an instance needs those of the whole group and of its fields.
    fn compare(&self, datatype: Datatype) {
        let mut pending = vec![self.generic(datatype)];
        while let Some(ty) = pending.pop() {
            pending.extend(self.shape(ty).arguments());
            if let Shape::Data(of, _) = self.shape(ty)
                && !self.is_compared(of)
            {
                for member in self.theory().datatype_group(of) {
                    self.compared.set(member.datatype, ());
                    let fields = member.variants.iter().flat_map(|variant| &variant.fields);
                    let derived =
                        fields.filter(|_| self.rendering(of).decision != Decision::Classical);
                    pending.extend(derived.map(|field| field.ty));
                }
            }
        }
    }
}
