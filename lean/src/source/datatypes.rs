//! Declares datatypes.

use super::instances::{Instances, heading};
use super::{Printer, Spelling};
use crate::Result;
use crate::embedding::{Class, Decision, Embedding, Kind};
use crate::names::type_variable;
use certes_kernel::*;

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
        let instances = Instances::new(embedding, spelling, &group).and_then(|it| it.text());
        text +=
            &instances.map_err(|fault| fault.about(&embedding.theory().datatype(datatype).name))?;
    }
    Ok(text)
}

/// Names for the instances that Lean derived, by which proofs mention them.
pub fn decisions(embedding: &Embedding, spelling: &Spelling) -> String {
    let derived = own(embedding).filter(|&datatype| derives(embedding, datatype));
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

fn derives(embedding: &Embedding, datatype: Datatype) -> bool {
    embedding.is_compared(datatype) && embedding.rendering(datatype).decision == Decision::Derived
}

fn own(embedding: &Embedding) -> impl Iterator<Item = Datatype> {
    let datatypes = embedding.theory().datatypes();
    datatypes.filter(|&datatype| embedding.rendering(datatype).is_own())
}

fn declaration(embedding: &Embedding, spelling: &Spelling, datatype: Datatype) -> String {
    let rendering = embedding.rendering(datatype);
    let printer = || Printer::new(embedding, spelling, &rendering.name);
    let opaque =
        printer().binders(&embedding.datatype_locals(datatype, None)[..rendering.opaque.len()]);
    let own =
        (0..embedding.arity(datatype)).map(|number| format!(" ({} : Type)", type_variable(number)));
    let heading = format!("{}{opaque}{} : Type where", rendering.name, own.collect::<String>());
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
    if derives(embedding, datatype) {
        lines.push("deriving DecidableEq".into());
    }
    lines.join("\n  ")
}
