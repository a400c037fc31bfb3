//! Gives each datatype a value that shows it is not empty, and a decision of equality if it needs one.

use super::{ATOM, Printer, Spelling, Text};
use crate::embedding::{Class, Decision, Embedding};
use crate::names::Name;
use crate::{Fault, Result, together};
use certes_kernel::*;
use rustc_hash::FxHashMap;

/// The most types that a group may recur through, and the longest text of a value.
const MOST_TYPES: usize = 1_000;
const LONGEST_VALUE: usize = 1 << 20;

/// Constructors, each with its fields at some type.
type Variants = Vec<(Constructor, Vec<Type>)>;

/// The instances of datatypes that were defined together.
pub struct Instances<'a> {
    embedding: &'a Embedding,
    spelling: &'a Spelling,
    group: &'a [Datatype],
    /// The members, then the other types that they recur through, such as a list of trees.
    family: Vec<(Type, Variants)>,
}

fn instance_name(embedding: &Embedding, datatype: Datatype, class: Class) -> &Name {
    &embedding.rendering(datatype).instances[usize::from(class == Class::DecidableEq)]
}

/// The name, binders and type of an instance.
pub fn heading(
    embedding: &Embedding,
    spelling: &Spelling,
    datatype: Datatype,
    class: Class,
) -> String {
    let name = instance_name(embedding, datatype, class);
    let mut printer = Printer::new(embedding, spelling, name);
    let is_classical = class == Class::DecidableEq
        && embedding.rendering(datatype).decision == Decision::Classical;
    let binders =
        printer.binders(&embedding.datatype_locals(datatype, (!is_classical).then_some(class)));
    format!("{name}{binders} : {class:?} {}", printer.ty(embedding.generic(datatype)).at(ATOM))
}

fn holds_member(embedding: &Embedding, ty: Type, group: &[Datatype]) -> bool {
    let shape = embedding.shape(ty);
    matches!(shape, Shape::Data(datatype, _) if group.contains(&datatype))
        || shape.arguments().iter().any(|&argument| holds_member(embedding, argument, group))
}

impl<'a> Instances<'a> {
    pub fn new(
        embedding: &'a Embedding,
        spelling: &'a Spelling,
        group: &'a [Datatype],
    ) -> Result<Self> {
        let mut types: Vec<_> = group.iter().map(|&member| embedding.generic(member)).collect();
        let mut family = Vec::new();
        while let Some(&ty) = types.get(family.len()) {
            let Shape::Data(datatype, _) = embedding.shape(ty) else {
                return Err(Fault::Unexpected);
            };
            let mut variants = Vec::new();
            for constructor in embedding.constructors(datatype) {
                let fields = embedding.theory_mut().field_types(constructor, ty)?;
                for &field in fields.iter().filter(|&&field| holds_member(embedding, field, group))
                {
                    types.extend((!types.contains(&field)).then_some(field));
                }
                variants.push((constructor, fields));
            }
            family.push((ty, variants));
            if types.len() > group.len() + MOST_TYPES {
                return Err(Fault::Beyond("it recurs through too many other types"));
            }
        }
        Ok(Self { embedding, spelling, group, family })
    }

    pub fn text(&self) -> Result<String> {
        let (embedding, values, mut text) = (self.embedding, self.values()?, String::new());
        let heading = |member, class| heading(embedding, self.spelling, member, class);
        for &member in self.group {
            let value = values.get(&embedding.generic(member)).ok_or(Fault::Unexpected)?;
            text += &format!("instance {} := ⟨{}⟩\n\n", heading(member, Class::Inhabited), value.0);
        }
        let rendering = embedding.rendering(self.group[0]);
        match rendering.decision {
            Decision::Classical if embedding.is_compared(self.group[0]) => {
                for heading in self.group.iter().map(|&member| heading(member, Class::DecidableEq))
                {
                    text += &format!("noncomputable instance {heading} := Certes.classical _\n\n");
                }
            }
            Decision::Nested if embedding.is_compared(self.group[0]) => {
                let name =
                    |_| embedding.names.borrow_mut().declare(rendering.name.clone(), "decideEqual");
                let names: Vec<_> = self.family.iter().map(name).collect();
                text += &together(
                    &(0..names.len()).map(|at| self.decision(&names, at)).collect::<Vec<_>>(),
                );
                for (&member, name) in self.group.iter().zip(&names) {
                    let within = instance_name(embedding, member, Class::DecidableEq);
                    let call = self.cite(&Printer::new(embedding, self.spelling, within), name);
                    text +=
                        &format!("instance {} := {call}\n\n", heading(member, Class::DecidableEq));
                }
            }
            _ => {}
        }
        Ok(text)
    }

    fn position(&self, ty: Type) -> Option<usize> {
        self.family.iter().position(|(other, _)| *other == ty)
    }

    /// A value of each type of the family. Any other type has its `default` already.
    fn values(&self) -> Result<FxHashMap<Type, Text>> {
        let mut values = FxHashMap::<Type, Text>::default();
        loop {
            let before = values.len();
            for (ty, variants) in &self.family {
                let field = |ty: &Type| match self.position(*ty) {
                    Some(_) => {
                        values.get(ty).map(|Text(text, level)| Text(text.clone(), *level).at(ATOM))
                    }
                    None => Some("default".into()),
                };
                let value = variants.iter().find_map(|(constructor, fields)| {
                    let fields: Vec<_> = fields.iter().map(field).collect::<Option<_>>()?;
                    Some(Text::applied(format!(".{}", self.name(*constructor).last()), fields))
                });
                match value.filter(|_| !values.contains_key(ty)) {
                    Some(value) if value.0.len() > LONGEST_VALUE => {
                        return Err(Fault::Beyond("its values are too large"));
                    }
                    value => values.extend(value.map(|value| (*ty, value))),
                }
            }
            if values.len() == before {
                return Ok(values);
            }
        }
    }

    fn name(&self, Constructor { datatype, index }: Constructor) -> &Name {
        &self.embedding.rendering(datatype).constructors[index as usize]
    }

    fn cite(&self, printer: &Printer, name: &Name) -> String {
        printer.cite(name, &self.embedding.datatype_locals(self.group[0], Some(Class::DecidableEq)))
    }

    /// Compares two values of one type of the family, field by field.
    fn decision(&self, names: &[Name], at: usize) -> String {
        let (ty, variants) = &self.family[at];
        let mut printer = Printer::new(self.embedding, self.spelling, &names[at]);
        let binders = printer
            .binders(&self.embedding.datatype_locals(self.group[0], Some(Class::DecidableEq)));
        let [a, b] = ["a", "b"].map(|wanted| printer.fresh(wanted));
        let ty = printer.ty(*ty).0;
        let mut text = format!(
            "def {}{binders} ({a} {b} : {ty}) : Certes.Decision {a} {b} :=\n  match {a}, {b} with",
            names[at]
        );
        for (constructor, fields) in variants {
            let pairs: Vec<_> =
                fields.iter().map(|_| ["x", "y"].map(|it| printer.fresh(it))).collect();
            let name = self.name(*constructor);
            let [left, right] = [0, 1].map(|side| {
                Text::applied(
                    format!(".{}", name.last()),
                    pairs.iter().map(|pair| pair[side].clone()),
                )
                .0
            });
            let each =
                fields.iter().zip(&pairs).map(|(&field, [x, y])| match self.position(field) {
                    Some(position) => {
                        format!("({} {x} {y})", self.cite(&printer, &names[position]))
                    }
                    None => format!("(Certes.Decision.of {x} {y})"),
                });
            let decision = match each
                .rev()
                .reduce(|rest, first| format!("(Certes.Decision.both {first} {rest})"))
            {
                Some(all) => {
                    let rendering = self.embedding.rendering(constructor.datatype);
                    let law = if rendering.is_own() {
                        printer.reference(name)
                    } else {
                        rendering.path(name)
                    };
                    format!("Certes.Decision.through ({law}.injEq ..) {all}")
                }
                None => "isTrue rfl".into(),
            };
            text += &format!("\n  | {left}, {right} => {decision}");
            let others = variants.iter().filter(|(other, _)| other != constructor);
            let others: Vec<_> = others
                .map(|(other, _)| {
                    format!("| .{} .., .{} ..", name.last(), self.name(*other).last())
                })
                .collect();
            if !others.is_empty() {
                text += &format!("\n  {} => isFalse nofun", others.join(" "));
            }
        }
        text
    }
}
