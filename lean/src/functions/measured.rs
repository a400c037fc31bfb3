//! Recursion on a measure. `f.stages m` is the group as it is on arguments of measure `m`, made from
//! the stages below by `Certes.recursion`, and `f x` is `f.stages (f.measure x) x`.

use super::{Functions, Member, function_type};
use crate::embedding::{Class, Constant, Embedding, Equation, Local, Operator, Parameter};
use crate::expression::Expression;
use crate::names::Name;
use crate::reading::Mode;
use crate::source::{ATOM, Printer, Spelling, Text};
use crate::{Fault, Result};
use certes_kernel::*;
use std::rc::Rc;

/// Functions that were defined together on a measure.
pub struct Measured {
    pub(super) members: Vec<MeasuredMember>,
    /// The type of measures, that of the tuple of members, its `Inhabited`, the order and the step:
    /// what the support library's lemmas on `recursion` take first.
    pub(super) recursion: [Expression; 5],
    types: Vec<Expression>,
}

pub(super) struct MeasuredMember {
    pub definition: Definition,
    pub parameters: Vec<Term>,
    /// What stands for it in `body`.
    pub local: Expression,
    /// From the printed body to the certificate's.
    pub body: Equation,
    /// `f.measure`, and that it equals the certificate's measure.
    pub measure: Expression,
    pub measure_law: Constant,
}

/// `first × (second × ..)`, or `Unit` for none.
fn product(embedding: &Embedding, types: &[Expression]) -> Expression {
    let pair = |rest, first| embedding.core("Prod", &[0, 0], &[first, rest]);
    types.iter().copied().rev().reduce(pair).unwrap_or_else(|| embedding.core("Unit", &[], &[]))
}

/// The components of a measure, or anything else, as one tuple.
pub fn measure(embedding: &Embedding, parts: &[Equation]) -> Equation {
    let pair = |rest: Equation, first: Equation| {
        let head = Operator::Head(embedding.core("Prod.mk", &[0, 0], &[first.ty, rest.ty]));
        embedding.congruence(head, &[first, rest], product(embedding, &[first.ty, rest.ty]))
    };
    let unit = || Equation::trivial(product(embedding, &[]), embedding.core("Unit.unit", &[], &[]));
    parts.iter().copied().rev().reduce(pair).unwrap_or_else(unit)
}

/// The order on measures like this one, and its text.
pub fn order(embedding: &Embedding, measure: &[Term]) -> (Expression, String) {
    let name =
        |term| if embedding.type_of(term) == Type::INT { "Order.int" } else { "Order.ordinal" };
    let (name, arguments, text) = match measure {
        [] => ("Order.never".into(), Vec::new(), String::new()),
        [only] => (name(*only).into(), Vec::new(), String::new()),
        [first, rest @ ..] => {
            let types: Vec<_> =
                rest.iter().map(|&it| embedding.ty(embedding.type_of(it))).collect();
            let (order, text) = order(embedding, rest);
            (
                format!("{}Then", name(*first)),
                vec![product(embedding, &types), order],
                format!(" {text}"),
            )
        }
    };
    let whole = format!("Certes.{name}{text}");
    (
        embedding.support(&name, &arguments),
        if text.is_empty() { whole } else { format!("({whole})") },
    )
}

impl Measured {
    /// Member `at` of a tuple.
    pub(super) fn project(
        &self,
        embedding: &Embedding,
        mut tuple: Expression,
        at: usize,
    ) -> Expression {
        for position in 0..(at + 1).min(self.types.len() - 1) {
            let name = if position == at { "Prod.fst" } else { "Prod.snd" };
            let rest = product(embedding, &self.types[position + 1..]);
            tuple = embedding.core(name, &[0, 0], &[self.types[position], rest, tuple]);
        }
        tuple
    }

    /// Each member as the bodies get it: it looks itself up in `below`, at its arguments' measure.
    pub(super) fn lookups(&self, embedding: &Embedding, below: Expression) -> Vec<Expression> {
        let lookup = |(at, member): (usize, &MeasuredMember)| {
            // New locals, since `below` may mention the parameters.
            let lean = &embedding.lean;
            let local = |&parameter: &Term| lean.local(embedding.ty(embedding.type_of(parameter)));
            let parameters: Vec<_> = member.parameters.iter().map(local).collect();
            let stage = lean.apply(below, &[lean.apply(member.measure, &parameters)]);
            lean.lambda(&parameters, lean.apply(self.project(embedding, stage, at), &parameters))
        };
        self.members.iter().enumerate().map(lookup).collect()
    }
}

/// The `Inhabited` that Lean finds for the tuple of members.
fn inhabited(embedding: &Embedding, members: &[Member]) -> Expression {
    let each = members.iter().map(|member| {
        let result =
            (embedding.ty(member.result), embedding.instance(Class::Inhabited, member.result));
        member.parameters.iter().rev().fold(result, |(range, instance), &parameter| {
            let domain = embedding.ty(embedding.type_of(parameter));
            (
                embedding.lean.arrows(&[domain], range),
                embedding.support("constantly", &[domain, range, instance]),
            )
        })
    });
    let pair = |(rest, other), (first, one)| {
        let instance = embedding.core("instInhabitedProd", &[0, 0], &[first, rest, one, other]);
        (product(embedding, &[first, rest]), instance)
    };
    each.rev().reduce(pair).map_or_else(|| product(embedding, &[]), |(_, instance)| instance)
}

/// The declarations that make up a group, beside its members' own.
struct Helpers {
    bodies: Vec<Name>,
    measures: Vec<Name>,
    stages: Name,
    locals: Rc<[Local]>,
    keyword: &'static str,
}

impl Functions {
    pub(super) fn measured(
        &mut self,
        embedding: &Embedding,
        spelling: &Spelling,
        members: &[Member],
    ) -> Result<()> {
        let mut measures = Vec::new();
        for Member { definition, reading, .. } in members {
            let parts: Vec<_> =
                definition.measure.iter().map(|&it| reading.value(it)).collect::<Result<_>>()?;
            measures.push(measure(embedding, &parts));
        }
        let (order, inhabited) =
            (order(embedding, &members[0].definition.measure).0, inhabited(embedding, members));
        let parts = measures.iter().map(|it| it.left).chain([order, inhabited]).collect();
        let (locals, keyword) = self.admit(embedding, spelling, members, parts)?;
        let under = |member: &Member, last| {
            embedding
                .names
                .borrow_mut()
                .declare(spelling.functions[&member.definition.function].clone(), last)
        };
        let helpers = Helpers {
            bodies: members.iter().map(|member| under(member, "body")).collect(),
            measures: members.iter().map(|member| under(member, "measure")).collect(),
            stages: under(&members[0], "stages"),
            locals,
            keyword,
        };
        self.text += &helpers.text(embedding, spelling, members)?;
        let group = Rc::new(helpers.group(embedding, members, &measures, [inhabited, order])?);
        for member in members {
            self.measured.insert(member.definition.function, group.clone());
        }
        Ok(())
    }
}

impl Helpers {
    fn group(
        &self,
        embedding: &Embedding,
        members: &[Member],
        measures: &[Equation],
        [inhabited, order]: [Expression; 2],
    ) -> Result<Measured> {
        let lean = &embedding.lean;
        let constant = |name: &Name| {
            lean.apply(lean.constant(&name.to_string(), &[]), &embedding.locals(&self.locals))
        };
        let mut made = Vec::new();
        for ((member, name), &equation) in members.iter().zip(&self.measures).zip(measures) {
            let (measure, Member { definition, parameters, local, .. }) = (constant(name), member);
            let statement = embedding.equals(
                equation.ty,
                lean.apply(measure, &embedding.terms(parameters)),
                equation.right,
            );
            made.push(MeasuredMember {
                definition: definition.clone(),
                parameters: parameters.clone(),
                local: *local,
                body: member.body()?,
                measure,
                measure_law: embedding.lemma(statement, embedding.proof(equation))?,
            });
        }
        let types: Vec<_> =
            members.iter().map(|it| function_type(embedding, it.definition.function)).collect();
        let (ty, tuple) =
            (measures.first().ok_or(Fault::Unexpected)?.ty, product(embedding, &types));
        let below = lean.local(lean.arrows(&[ty], tuple));
        let mut group =
            Measured { members: made, recursion: [ty, tuple, inhabited, order, below], types };
        let lookups = group.lookups(embedding, below);
        let body = |(name, &ty)| Equation::trivial(ty, lean.apply(constant(name), &lookups));
        let bodies: Vec<_> = self.bodies.iter().zip(&group.types).map(body).collect();
        group.recursion[4] = lean.lambda(&[below], measure(embedding, &bodies).left);
        Ok(group)
    }

    fn text<'a>(
        &self,
        embedding: &'a Embedding,
        spelling: &'a Spelling,
        members: &[Member<'a>],
    ) -> Result<String> {
        let start = |name: &Name| {
            let mut printer = Printer::new(embedding, spelling, name);
            let start = format!("{} {name}{}", self.keyword, printer.binders(&self.locals));
            (printer, start)
        };
        let mut text = String::new();
        for (at, member) in members.iter().enumerate() {
            let (mut printer, mut heading) = start(&self.bodies[at]);
            for Member { definition: Definition { function, .. }, .. } in members {
                heading += &format!(
                    " ({} : {})",
                    printer.pass(*function),
                    signature(embedding, &printer, *function).0
                );
            }
            text += &(member.text(&mut printer, &heading)? + "\n\n");
            let (mut printer, heading) = start(&self.measures[at]);
            let binders = printer.binders(&member.variables());
            let part = |&part| printer.term(&member.reading, (part, Mode::Value), None);
            let parts: Vec<_> =
                member.definition.measure.iter().map(part).collect::<Result<_>>()?;
            let ty = measure_type(embedding, &printer, member);
            text += &format!("{heading}{binders} : {ty} :=\n  {}\n\n", tuple(&parts));
        }
        let (mut printer, heading) = start(&self.stages);
        let types =
            members.iter().map(|it| signature(embedding, &printer, it.definition.function).at(36));
        let ty = format!(
            "{} → {}",
            measure_type(embedding, &printer, &members[0]),
            types.collect::<Vec<_>>().join(" × ")
        );
        let below = printer.fresh("below");
        let mut lookups = String::new();
        for (at, member) in members.iter().enumerate() {
            let (parameters, lookup) = self.lookup(&mut printer, &below, member, at);
            lookups += &if parameters.is_empty() {
                format!(" ({lookup})")
            } else {
                format!(" (fun{parameters} => {lookup})")
            };
        }
        let bodies: Vec<_> =
            self.bodies.iter().map(|body| printer.cite(body, &self.locals) + &lookups).collect();
        let order = order(embedding, &members[0].definition.measure).1;
        text += &format!(
            "{heading} : {ty} :=\n  Certes.recursion {order} fun {below} =>\n    {}\n\n",
            tuple(&bodies)
        );
        for (at, member) in members.iter().enumerate() {
            let (mut printer, heading) = start(&spelling.functions[&member.definition.function]);
            let (binders, stages) =
                (printer.binders(&member.variables()), printer.cite(&self.stages, &self.locals));
            let (lookup, result) =
                (self.lookup(&mut printer, &stages, member, at).1, printer.ty(member.result).0);
            text += &format!("{heading}{binders} : {result} :=\n  {lookup}\n\n");
        }
        Ok(text)
    }

    /// The member's parameters, each after a space, and its value in the stage of their measure.
    fn lookup(
        &self,
        printer: &mut Printer,
        stages: &str,
        member: &Member,
        at: usize,
    ) -> (String, String) {
        let parameters: String =
            member.parameters.iter().map(|&it| format!(" {}", printer.variable(it))).collect();
        let stage =
            format!("{stages} ({}{parameters})", printer.cite(&self.measures[at], &self.locals));
        let path = ".2".repeat(at) + if at + 1 < self.measures.len() { ".1" } else { "" };
        let function = if path.is_empty() { stage } else { format!("({stage}){path}") };
        (parameters.clone(), function + &parameters)
    }
}

fn signature(embedding: &Embedding, printer: &Printer, function: Function) -> Text {
    let (domains, range) = embedding.signature(Parameter::Opaque(function));
    printer.arrows(&domains, range)
}

fn measure_type(embedding: &Embedding, printer: &Printer, member: &Member) -> String {
    let types =
        member.definition.measure.iter().map(|&part| printer.ty(embedding.type_of(part)).at(ATOM));
    types.reduce(|left, right| format!("{left} × {right}")).unwrap_or_else(|| "Unit".into())
}

fn tuple(parts: &[String]) -> String {
    if let [only] = parts { only.clone() } else { format!("({})", parts.join(", ")) }
}
