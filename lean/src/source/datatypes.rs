//! Declares datatypes, each with a value that shows it is not empty.

use super::{ATOM, Printer, Spelling, Text};
use crate::embedding::{Class, Embedding, Kind, Local};
use crate::names::Name;
use crate::{Fault, Result};
use certes_kernel::*;
use rustc_hash::FxHashMap;

/// All of them. It must come after the functions are defined, which decides what is derived.
pub fn datatypes(embedding: &Embedding, spelling: &Spelling) -> Result<String> {
    let mut text = String::new();
    for datatype in own(embedding) {
        let group: Vec<_> =
            embedding.theory().datatype_group(datatype).iter().map(|it| it.datatype).collect();
        if group[0] != datatype {
            continue;
        }
        let members: Vec<_> =
            group.iter().map(|&it| declaration(embedding, spelling, it)).collect();
        text += &crate::together(&members);
        for &member in &group {
            let instances = instances(embedding, spelling, member, &group);
            text += &instances
                .map_err(|fault| fault.about(&embedding.theory().datatype(member).name))?;
        }
    }
    Ok(text)
}

/// Names for the instances that Lean derived, by which proofs mention them.
pub fn decisions(embedding: &Embedding, spelling: &Spelling) -> String {
    let derived = own(embedding)
        .filter(|&it| embedding.is_compared(it) && embedding.rendering(it).is_decidable);
    let decision = |datatype| {
        let heading = heading(embedding, spelling, datatype, Class::DecidableEq);
        format!("abbrev {heading} := inferInstance\n")
    };
    derived.map(decision).collect()
}

/// What the definitions stand in. The second lets Lean leave out the code that it cannot make.
pub fn section(embedding: &Embedding) -> &'static str {
    if own(embedding).any(|it| embedding.rendering(it).is_wide) {
        "noncomputable section"
    } else {
        "section"
    }
}

fn own(embedding: &Embedding) -> impl Iterator<Item = Datatype> {
    let datatypes = embedding.theory().datatypes();
    datatypes.filter(|&datatype| embedding.rendering(datatype).is_own())
}

fn declaration(embedding: &Embedding, spelling: &Spelling, datatype: Datatype) -> String {
    let rendering = embedding.rendering(datatype);
    let printer = || Printer::new(embedding, spelling, &rendering.name);
    let binders = printer().binders(&embedding.datatype_locals(datatype, None));
    let heading =
        format!("{}{} : Type where", rendering.name, binders.replace('{', "(").replace('}', ")"));
    let variants = embedding.theory().variants(datatype).to_vec();
    let mut lines = Vec::new();
    if rendering.kind == Kind::Structure {
        lines.push(format!("structure {heading}"));
        let maker = rendering.constructors[0].last();
        lines.extend((maker != "mk").then(|| format!("{maker} ::")));
        let mut printer = printer();
        for (name, field) in rendering.projections.iter().zip(&variants[0].fields) {
            lines.push(format!("{} : {}", name.last(), printer.ty(field.ty).0));
            printer.fields.push(name.last().into());
        }
    } else {
        lines.push(format!("inductive {heading}"));
        for (name, variant) in rendering.constructors.iter().zip(&variants) {
            let (mut printer, mut line) = (printer(), format!("| {}", name.last()));
            for Field { name, ty } in &variant.fields {
                let name = if name.is_empty() {
                    "_".into()
                } else {
                    printer.fresh(crate::names::split(name).1)
                };
                line += &format!(" ({name} : {})", printer.ty(*ty).0);
            }
            lines.push(line);
        }
    }
    if embedding.is_compared(datatype) && rendering.is_decidable {
        lines.push("deriving DecidableEq".into());
    }
    lines.join("\n  ")
}

fn instance_name(embedding: &Embedding, datatype: Datatype, class: Class) -> &Name {
    &embedding.rendering(datatype).instances[usize::from(class == Class::DecidableEq)]
}

/// The name, binders and type of an instance.
fn heading(embedding: &Embedding, spelling: &Spelling, datatype: Datatype, class: Class) -> String {
    let name = instance_name(embedding, datatype, class);
    let mut printer = Printer::new(embedding, spelling, name);
    let is_classical = class == Class::DecidableEq && !embedding.rendering(datatype).is_decidable;
    let locals: Vec<Local> = embedding.datatype_locals(datatype, (!is_classical).then_some(class));
    let binders = printer.binders(&locals);
    format!("{name}{binders} : {class:?} {}", printer.ty(embedding.generic(datatype)).at(ATOM))
}

fn instances(
    embedding: &Embedding,
    spelling: &Spelling,
    datatype: Datatype,
    group: &[Datatype],
) -> Result<String> {
    let printer =
        Printer::new(embedding, spelling, instance_name(embedding, datatype, Class::Inhabited));
    let value = witness(&printer, embedding.generic(datatype), group)?;
    let inhabited = heading(embedding, spelling, datatype, Class::Inhabited);
    let mut text = format!("instance {inhabited} := ⟨{}⟩\n\n", value.0);
    if embedding.is_compared(datatype) && !embedding.rendering(datatype).is_decidable {
        let decidable = heading(embedding, spelling, datatype, Class::DecidableEq);
        text += &format!("noncomputable instance {decidable} := Certes.classical _\n\n");
    }
    Ok(text)
}

/// The most types, and the longest text, that the search for a value may meet.
const MOST_TYPES: usize = 10_000;
const LONGEST_VALUE: usize = 1 << 20;

/// A shallow value of `root`. A type that holds no member of the group has its own already.
fn witness(printer: &Printer, root: Type, group: &[Datatype]) -> Result<Text> {
    let embedding = printer.embedding;
    let mut values = FxHashMap::<Type, String>::default();
    let (mut types, mut ways) = (vec![root], Vec::new());
    for next in 0..MOST_TYPES {
        let Some(&ty) = types.get(next) else { break };
        match embedding.shape(ty) {
            Shape::Data(datatype, _) if holds_member(embedding, ty, group) => {
                for constructor in embedding.constructors(datatype) {
                    let fields = embedding.theory_mut().field_types(constructor, ty)?;
                    for &field in &fields {
                        types.extend((!types.contains(&field)).then_some(field));
                    }
                    ways.push((ty, constructor, fields));
                }
            }
            _ => _ = values.insert(ty, "default".into()),
        }
    }
    while !values.contains_key(&root) {
        let is_ready = |(ty, _, fields): &&(Type, Constructor, Vec<Type>)| {
            !values.contains_key(ty) && fields.iter().all(|field| values.contains_key(field))
        };
        let (ty, of, fields) =
            ways.iter().find(is_ready).ok_or(Fault::Beyond("its values are too large"))?;
        let name = embedding.rendering(of.datatype).constructors[of.index as usize].last();
        let value =
            Text::applied(format!(".{name}"), fields.iter().map(|field| values[field].clone()));
        if value.0.len() > LONGEST_VALUE {
            return Err(Fault::Beyond("its values are too large"));
        }
        values.insert(*ty, if *ty == root { value.0 } else { value.at(ATOM) });
    }
    Ok(Text(values.remove(&root).unwrap_or_default(), 0))
}

fn holds_member(embedding: &Embedding, ty: Type, group: &[Datatype]) -> bool {
    let shape = embedding.shape(ty);
    matches!(shape, Shape::Data(datatype, _) if group.contains(&datatype))
        || shape.arguments().iter().any(|&argument| holds_member(embedding, argument, group))
}
