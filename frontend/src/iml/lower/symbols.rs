//! Kernel symbols that no phrase declares by name: tuple types, floats and lifted lambdas. Also the
//! translation of types in both directions.

use certes_base::names;
use certes_base::words::Word;
use certes_kernel::{
    self as kernel, Datatype, DatatypeDefinition, Field, Function, Result, Shape, Term, Theory,
    Variant,
};

use super::strictness::Twins;
use crate::iml::check::Unifier;
use crate::iml::scope::Map;
use crate::iml::syntax::ast::Label;
use crate::iml::types::Type;

/// An unknown that inference left open is the type variable of this number plus its own, which
/// keeps it apart from parameters.
pub(super) const FIRST_UNKNOWN: u32 = 1 << 24;

#[derive(Clone, Default)]
pub struct Symbols {
    tuples: Map<usize, Datatype>,
    floats: Map<u64, Function>,
    /// The `of_int` of each type of words, once the prelude has them.
    pub word_literals: Map<Word, Function>,
    pub twins: Twins,
    /// By body, then parameters, with names and type variables in a standard form.
    pub(super) lambdas: Map<Vec<Term>, Function>,
}

impl Symbols {
    pub fn tuple(&mut self, theory: &mut Theory, size: usize) -> Result<Datatype> {
        if let Some(&known) = self.tuples.get(&size) {
            return Ok(known);
        }
        let (name, constructor) =
            if size == 0 { ("unit", "()") } else { (names::TUPLE_TYPE, names::TUPLE) };
        let datatype = theory.declare_datatype(name, size as u32)?;
        let fields = (0..size as u32).map(|position| theory.make_type(Shape::Variable(position)));
        let fields = fields.collect::<Result<_>>()?;
        define_builtin(theory, datatype, vec![(constructor, fields)])?;
        self.tuples.insert(size, datatype);
        Ok(datatype)
    }

    /// The opaque constant for the float with these bits, named as the literal is best written.
    pub fn float(&mut self, theory: &mut Theory, bits: u64, ty: kernel::Type) -> Result<Function> {
        if let Some(&known) = self.floats.get(&bits) {
            return Ok(known);
        }
        let constant = theory.declare_function(&format!("{:?}p", f64::from_bits(bits)), &[], ty)?;
        self.floats.insert(bits, constant);
        Ok(constant)
    }

    pub fn ty(
        &mut self,
        theory: &mut Theory,
        unifier: &Unifier,
        ty: &Type,
    ) -> Result<kernel::Type> {
        let ty = unifier.head(ty);
        let children = ty.children().iter().map(|child| self.ty(theory, unifier, child));
        let children = children.collect::<Result<Vec<_>>>()?;
        let shape = match ty {
            Type::Bool => return Ok(kernel::Type::BOOL),
            Type::Int => return Ok(kernel::Type::INT),
            Type::Real => return Ok(kernel::Type::REAL),
            Type::Unknown(unknown) => Shape::Variable(FIRST_UNKNOWN + unknown.0),
            Type::Parameter(position) => Shape::Variable(*position),
            Type::Data(datatype, _) => Shape::Data(*datatype, children),
            Type::Inline(constructor, _) => Shape::Data(constructor.datatype, children),
            Type::Tuple(_) => Shape::Data(self.tuple(theory, children.len())?, children),
            Type::Arrow(..) => Shape::Arrow([children[0], children[1]]),
        };
        theory.make_type(shape)
    }
}

/// Defines a datatype whose fields have no names.
pub fn define_builtin(
    theory: &mut Theory,
    datatype: Datatype,
    variants: Vec<(&str, Vec<kernel::Type>)>,
) -> Result<()> {
    let variant = |(name, fields): (&str, Vec<kernel::Type>)| Variant {
        name: name.into(),
        fields: fields.into_iter().map(|ty| Field { name: String::new(), ty }).collect(),
    };
    let variants = variants.into_iter().map(variant).collect();
    theory.define_datatypes(vec![DatatypeDefinition { datatype, variants }])
}

/// A kernel type as IML sees it, with `variable` for its type variables.
pub fn surface_type(
    theory: &Theory,
    symbols: &Symbols,
    ty: kernel::Type,
    variable: &mut dyn FnMut(u32) -> Type,
) -> Type {
    let shape = theory.shape(ty);
    let children = shape.arguments().iter().map(|&it| surface_type(theory, symbols, it, variable));
    let children: std::sync::Arc<[Type]> = children.collect();
    match shape {
        Shape::Bool => Type::Bool,
        Shape::Int => Type::Int,
        Shape::Real => Type::Real,
        Shape::Variable(number) => variable(*number),
        Shape::Arrow(_) => Type::Arrow(Label::Positional, children),
        Shape::Data(datatype, _) if symbols.tuples.get(&children.len()) == Some(datatype) => {
            Type::Tuple(children)
        }
        Shape::Data(datatype, _) => Type::Data(*datatype, children),
    }
}
