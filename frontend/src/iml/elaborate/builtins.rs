//! The types that exist before the prelude, because syntax or the kernel refers to them.

use std::sync::Arc;

use certes_base::names;
use certes_kernel::{self as kernel, Constructor, Datatype, Result, Shape, Theory};

use crate::iml::environment::{Builtins, ConstructorInfo, DatatypeInfo, Environment};
use crate::iml::lower::{Symbols, define_builtin, surface_type};
use crate::iml::scope::{Map, Module, Scope, TypeName};
use crate::iml::types::{Scheme, Type};

pub fn environment(
    theory: &mut Theory,
    symbols: &mut Symbols,
    record_references: bool,
) -> Result<Environment> {
    symbols.tuple(theory, 0)?;
    let builtins = define(theory)?;
    let (mut prelude, mut datatypes) = (Scope::default(), Map::default());
    let mut name_type = |name: &str, arity, body| {
        let named = TypeName { scheme: Scheme { arity, body }, place: None };
        prelude.types.insert(name.into(), Ok(Arc::new(named)));
    };
    let unit = Type::Tuple(Arc::new([]));
    for (name, ty) in
        [("bool", Type::Bool), ("int", Type::Int), ("real", Type::Real), ("unit", unit)]
    {
        name_type(name, 0, ty);
    }
    let Builtins { list, option, character, string } = builtins;
    let named = [("list", list), ("option", option), ("char", character), ("string", string)];
    for (name, datatype) in named.into_iter().chain([("ordinal", Datatype::ORDINAL)]) {
        let info = describe(theory, symbols, datatype);
        name_type(name, info.arity, Type::generic(datatype, info.arity));
        datatypes.insert(datatype, Arc::new(info));
    }
    for (name, index) in [("None", 0), ("Some", 1)] {
        prelude.constructors.insert(name.into(), Ok(Constructor { datatype: option, index }));
    }
    // Scripts find tactics by name, but `open Tactic` must have something to open.
    prelude.modules.insert("Tactic".into(), Ok(Module::Structure(Arc::default())));
    let scope = Scope::default();
    Ok(Environment { scope, prelude, datatypes, builtins, record_references, refusals: 0 })
}

fn define(theory: &mut Theory) -> Result<Builtins> {
    let element = theory.make_type(Shape::Variable(0))?;

    let list = theory.declare_datatype("list", 1)?;
    let tail = theory.make_type(Shape::Data(list, vec![element]))?;
    define_builtin(theory, list, vec![(names::NIL, vec![]), (names::CONS, vec![element, tail])])?;

    let option = theory.declare_datatype("option", 1)?;
    define_builtin(theory, option, vec![("None", vec![]), ("Some", vec![element])])?;

    let character = theory.declare_datatype("char", 0)?;
    define_builtin(theory, character, vec![(names::CHARACTER, vec![kernel::Type::BOOL; 8])])?;

    let string = theory.declare_datatype("string", 0)?;
    let element = theory.make_type(Shape::Data(character, Vec::new()))?;
    let characters = theory.make_type(Shape::Data(list, vec![element]))?;
    define_builtin(theory, string, vec![(names::STRING, vec![characters])])?;

    Ok(Builtins { list, option, character, string })
}

fn describe(theory: &Theory, symbols: &Symbols, datatype: Datatype) -> DatatypeInfo {
    let constructor = |variant: &kernel::Variant| {
        let name = variant.name.rsplit('.').next().unwrap_or_default();
        let argument =
            |field: &kernel::Field| surface_type(theory, symbols, field.ty, &mut Type::Parameter);
        ConstructorInfo::new(
            name.into(),
            None,
            variant.fields.iter().map(argument).collect(),
            vec![],
        )
    };
    let declaration = theory.datatype(datatype);
    let constructors = theory.variants(datatype).iter().map(constructor).collect();
    DatatypeInfo::new(declaration.name.as_str().into(), declaration.arity as usize, constructors)
}
