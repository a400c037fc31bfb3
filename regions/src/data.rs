//! Types and values as other languages see them: strings, words and maps whole, and not as the
//! logic encodes them.

use certes_base::words::{self, Word};
use certes_base::{Inspect, map_entries, names};
use certes_kernel::{Number, Op, Shape, Term, Theory, Type};

pub enum Kind {
    Bool,
    Int,
    Real,
    Character,
    String,
    Word(Word),
    List(Type),
    Option(Type),
    /// With no components, `unit`.
    Tuple(Vec<Type>),
    Map(Type, Type),
    FiniteMap(Type, Type),
    Record(Vec<(String, Type)>),
    /// Each constructor with its fields, which have names only in an inline record.
    Variants(Vec<(String, Vec<(String, Type)>)>),
    /// A function, or an abstract type.
    Other,
}

pub fn unqualified(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

/// A type variable is `int`, as it is in a sample.
pub fn kind(theory: &mut Theory, ty: Type) -> Kind {
    let (datatype, parameters) = match theory.shape(ty) {
        Shape::Bool => return Kind::Bool,
        Shape::Int | Shape::Variable(_) => return Kind::Int,
        Shape::Real => return Kind::Real,
        Shape::Arrow(_) => return Kind::Other,
        shape @ Shape::Data(datatype, _) => (*datatype, shape.arguments().to_vec()),
    };
    if let Some(word) = words::of_type(theory, ty) {
        return Kind::Word(word);
    }
    let mut variants = Vec::new();
    for constructor in theory.constructors(ty) {
        let types = theory.field_types(constructor, ty).unwrap_or_default();
        let variant = &theory.variants(datatype)[constructor.index as usize];
        let labels = variant.fields.iter().map(|field| unqualified(&field.name).to_string());
        variants.push((variant.name.clone(), labels.zip(types).collect::<Vec<_>>()));
    }
    let Some((first, fields)) = variants.first() else { return Kind::Other };
    match (&*theory.datatype(datatype).name, &**first, &parameters[..]) {
        (names::MAP, names::RECORD, &[key, value]) if fields.len() == 2 => Kind::Map(key, value),
        ("option", "None", &[inner]) if variants.len() == 2 && variants[1].1.len() == 1 => {
            Kind::Option(inner)
        }
        (names::FINITE_MAP, _, &[key, value]) if matches!(&variants[..], [(_, none), (_, some)] if none.is_empty() && some.len() == 3) => {
            Kind::FiniteMap(key, value)
        }
        (_, names::NIL, &[element]) => Kind::List(element),
        (_, names::STRING, _) => Kind::String,
        (_, names::CHARACTER, _) => Kind::Character,
        (_, names::TUPLE | "()", _) => Kind::Tuple(fields.iter().map(|field| field.1).collect()),
        (_, names::RECORD, _) => Kind::Record(fields.clone()),
        _ => Kind::Variants(
            variants
                .into_iter()
                .map(|(name, fields)| (unqualified(&name).into(), fields))
                .collect(),
        ),
    }
}

pub enum Datum {
    Bool(bool),
    Int(Number),
    Real(Number),
    Character(u8),
    String(Vec<u8>),
    Word(Word, Number),
    List(Vec<Datum>),
    Option(Option<Box<Datum>>),
    Tuple(Vec<Datum>),
    /// The default, and the keys that have another value.
    Map(Box<Datum>, Vec<[Datum; 2]>),
    FiniteMap(Vec<[Datum; 2]>),
    Record(Vec<(String, Datum)>),
    Variant(String, Vec<(String, Datum)>),
}

fn elements(theory: &Theory, mut list: Term) -> Vec<Term> {
    let mut elements = Vec::new();
    while let &[head, tail] = theory.args(list) {
        elements.push(head);
        list = tail;
    }
    elements
}

fn byte(theory: &Theory, character: Term) -> u8 {
    theory.args(character).iter().fold(0, |code, &bit| code << 1 | u8::from(bit == Term::TRUE))
}

fn data(theory: &mut Theory, values: &[Term]) -> Option<Vec<Datum>> {
    values.iter().map(|&value| datum(theory, value)).collect()
}

/// None if a function, or an element of an abstract type, is part of the value.
pub fn datum(theory: &mut Theory, value: Term) -> Option<Datum> {
    let (kind, args) = (kind(theory, theory.type_of(value)), theory.arguments(value));
    let labelled = |theory: &mut Theory, fields: &[(String, Type)]| {
        Some(fields.iter().map(|field| field.0.clone()).zip(data(theory, &args)?).collect())
    };
    Some(match (kind, theory.op(value)) {
        (Kind::Bool, Op::Bool(truth)) => Datum::Bool(truth),
        (Kind::Int, _) => Datum::Int(theory.number(value)?.clone()),
        (Kind::Real, _) => Datum::Real(theory.number(value)?.clone()),
        (Kind::Word(word), _) => {
            let (_, natural) = words::constant(theory, value)?;
            Datum::Word(
                word,
                if word.signed { word.to_signed(&natural).into() } else { natural.into() },
            )
        }
        (Kind::Character, Op::Construct(_)) => Datum::Character(byte(theory, value)),
        (Kind::String, Op::Construct(_)) => {
            Datum::String(elements(theory, args[0]).iter().map(|&it| byte(theory, it)).collect())
        }
        (Kind::List(_), Op::Construct(_)) => Datum::List(data(theory, &elements(theory, value))?),
        (Kind::Option(_), Op::Construct(_)) => {
            Datum::Option(data(theory, &args)?.pop().map(Box::new))
        }
        (Kind::Tuple(_), Op::Construct(_)) => Datum::Tuple(data(theory, &args)?),
        (Kind::Record(fields), Op::Construct(_)) => Datum::Record(labelled(theory, &fields)?),
        (Kind::Variants(variants), Op::Construct(constructor)) => {
            let (name, fields) = &variants[constructor.index as usize];
            Datum::Variant(name.clone(), labelled(theory, fields)?)
        }
        (Kind::FiniteMap(..), Op::Construct(_)) => {
            let (mut rest, mut keys, mut pairs) = (value, Vec::new(), Vec::new());
            while let &[key, value, others] = theory.args(rest) {
                if !keys.contains(&key) {
                    pairs.push([datum(theory, key)?, datum(theory, value)?]);
                }
                keys.push(key);
                rest = others;
            }
            Datum::FiniteMap(pairs)
        }
        (Kind::Map(..), _) => {
            let (entries, mut keys, mut pairs) =
                (map_entries(theory, value)?, Vec::new(), Vec::new());
            for &[key, value] in &entries.pairs {
                if !keys.contains(&key) && value != entries.default {
                    pairs.push([datum(theory, key)?, datum(theory, value)?]);
                }
                keys.push(key);
            }
            Datum::Map(datum(theory, entries.default)?.into(), pairs)
        }
        _ => return None,
    })
}

/// The types inside a type.
pub fn parts(kind: &Kind) -> Vec<Type> {
    match kind {
        Kind::List(inner) | Kind::Option(inner) => vec![*inner],
        Kind::Tuple(components) => components.clone(),
        Kind::Map(key, value) | Kind::FiniteMap(key, value) => vec![*key, *value],
        Kind::Record(fields) => fields.iter().map(|field| field.1).collect(),
        Kind::Variants(variants) => {
            variants.iter().flat_map(|it| &it.1).map(|field| field.1).collect()
        }
        _ => Vec::new(),
    }
}

/// The types that values of these can hold, with their kinds. None if they are too many, as when a
/// type recurs at ever larger instances.
pub fn reachable(theory: &mut Theory, roots: &[Type]) -> Option<Vec<(Type, Kind)>> {
    const MAX_TYPES: usize = 1000;
    let (mut found, mut pending) = (Vec::<(Type, Kind)>::new(), roots.to_vec());
    while let Some(ty) = pending.pop() {
        if found.len() > MAX_TYPES {
            return None;
        } else if found.iter().all(|(known, _)| *known != ty) {
            let kind = kind(theory, ty);
            pending.extend(parts(&kind));
            found.push((ty, kind));
        }
    }
    Some(found)
}
