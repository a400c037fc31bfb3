//! Defines functions in Lean, and proves the equation that the certificate gives each.
//!
//! A function that recurs on parts of an argument is an ordinary definition. Any other is defined
//! by recursion on its measure, and has its equation by the certificate's proof of termination.

mod descent;
mod measured;
mod structural;
mod unfolding;

pub use measured::{Measured, measure, order};

use crate::embedding::{Constant, Embedding, Equation, Head, Local, Parameter};
use crate::expression::Expression;
use crate::reading::{Mode, Reading};
use crate::source::{Printer, Spelling};
use crate::{Result, together};
use certes_kernel::*;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use unfolding::Cases;

/// What Lean has no code for.
const UNCOMPUTABLE: [&str; 5] =
    ["Certes.classical", "Certes.diff", "Certes.diffBy", "Certes.size", "Certes.Order.ordinalThen"];

#[derive(Default)]
pub struct Functions {
    pub text: String,
    pub measured: FxHashMap<Function, Rc<Measured>>,
    uncomputable: FxHashSet<String>,
}

/// A function whose group is being defined.
struct Member<'a> {
    definition: Definition,
    parameters: Vec<Term>,
    result: Type,
    /// What stands for it in the bodies.
    local: Expression,
    reading: Reading<'a>,
}

impl Member<'_> {
    /// From its printed body to the certificate's.
    fn body(&self) -> Result<Equation> {
        self.reading.value(self.definition.body)
    }

    fn variables(&self) -> Vec<Local> {
        self.parameters.iter().copied().map(Local::Variable).collect()
    }

    /// `name binders : type :=` and the body.
    fn text<'a>(&self, printer: &mut Printer<'a>, start: &str) -> Result<String>
    where
        Self: 'a,
    {
        let binders = printer.binders(&self.variables());
        let body = printer.term(&self.reading, (self.definition.body, Mode::Value), Some(2))?;
        Ok(format!("{start}{binders} : {} :=\n  {body}", printer.ty(self.result).0))
    }
}

/// Whether the function is a parameter, about which the assumptions may say something.
pub fn is_opaque(theory: &Theory, function: Function) -> bool {
    theory.group(function).is_none_or(|group| matches!(group.termination, Termination::Assumed(_)))
}

/// `function parameters`.
pub fn call(embedding: &Embedding, function: Function) -> Result<Term> {
    let Declaration { parameters, result, .. } = embedding.theory().function(function).clone();
    embedding.make(Op::Call(function), &parameters, result)
}

fn function_type(embedding: &Embedding, function: Function) -> Expression {
    let (domains, range) = embedding.signature(Parameter::Opaque(function));
    let domains: Vec<_> = domains.iter().map(|&ty| embedding.ty(ty)).collect();
    embedding.lean.arrows(&domains, embedding.ty(range))
}

fn callees(embedding: &Embedding, body: Term) -> impl Iterator<Item = (Function, Term)> {
    embedding.subterms(&[body]).into_iter().filter_map(|term| match embedding.op(term) {
        Op::Call(function) => Some((function, term)),
        _ => None,
    })
}

/// The sets of members that call each other, callees first. All in one have the same type variables.
fn components(embedding: &Embedding, group: &Group) -> Vec<Vec<Definition>> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<_> = group.definitions.iter().map(|_| graph.add_node(())).collect();
    let first = group.definitions[0].function.index();
    for (caller, definition) in group.definitions.iter().enumerate() {
        for (callee, _) in callees(embedding, definition.body) {
            graph.extend_with_edges(
                callee.index().checked_sub(first).map(|at| (nodes[caller], nodes[at])),
            );
        }
    }
    let component = |mut members: Vec<NodeIndex>| {
        members.sort_unstable();
        members.into_iter().map(|member| group.definitions[member.index()].clone()).collect()
    };
    petgraph::algo::tarjan_scc(&graph).into_iter().map(component).collect()
}

impl Functions {
    pub fn define(embedding: &Embedding, spelling: &Spelling) -> Result<Self> {
        let (mut all, functions) = (Self::default(), embedding.theory().functions());
        let datatypes =
            embedding.theory().datatypes().map(|datatype| embedding.rendering(datatype));
        for wide in datatypes.filter(|rendering| rendering.is_wide) {
            all.uncomputable.extend(wide.constructors.iter().map(ToString::to_string));
        }
        for function in functions {
            let Some(group) = embedding.theory().group(function).cloned() else { continue };
            if group.definitions[0].function == function
                && !is_opaque(&embedding.theory(), function)
            {
                for component in components(embedding, &group) {
                    let name = embedding.theory().function(component[0].function).name.clone();
                    all.component(embedding, spelling, component).map_err(|it| it.about(&name))?;
                }
            }
        }
        Ok(all)
    }

    fn component(
        &mut self,
        embedding: &Embedding,
        spelling: &Spelling,
        definitions: Vec<Definition>,
    ) -> Result<()> {
        let functions: Vec<_> = definitions.iter().map(|definition| definition.function).collect();
        let is_recursive =
            callees(embedding, definitions[0].body).any(|(it, _)| functions.contains(&it));
        let shape = structural::find(embedding, &definitions).filter(|_| is_recursive);
        let local = |&function| {
            let local = embedding.lean.local(function_type(embedding, function));
            embedding.set_head(function, Head::Member(local));
            local
        };
        let locals: Vec<_> = functions.iter().map(local).collect();
        let members = |spine: Option<&[Type]>| -> Vec<_> {
            let member = |(definition, &local): (&Definition, &Expression)| {
                let declaration = embedding.theory().function(definition.function).clone();
                let Declaration { parameters, result, .. } = declaration;
                let reading = match spine {
                    Some(spine) => Reading::structural(embedding, definition, &functions, spine),
                    None => Reading::of_body(embedding, definition),
                };
                Member { definition: definition.clone(), parameters, result, local, reading }
            };
            definitions.iter().zip(&locals).map(member).collect()
        };
        if !is_recursive {
            return self.ordinary(embedding, spelling, &members(None), &[]);
        }
        if let Some(shape) = shape {
            let members = members(Some(&shape.spine));
            let cases = |(member, &at): (&Member, &usize)| {
                Ok(Cases::of(member, at)?.map(|cases| (at, cases)))
            };
            if structural::is_visible(&members, &shape.positions)?
                && let Some(recursions) = members
                    .iter()
                    .zip(&shape.positions)
                    .map(cases)
                    .collect::<Result<Option<Vec<_>>>>()?
            {
                return self.ordinary(embedding, spelling, &members, &recursions);
            }
        }
        self.measured(embedding, spelling, &members(None))
    }

    /// What the members take before their parameters, so that `parts` can be written. Also gives
    /// them their heads, and the word that their definitions start with.
    fn admit(
        &mut self,
        embedding: &Embedding,
        spelling: &Spelling,
        members: &[Member],
        mut parts: Vec<Expression>,
    ) -> Result<(Rc<[Local]>, &'static str)> {
        for member in members {
            parts.extend([member.local, member.body()?.left]);
        }
        let mut locals = embedding.locals_in(&parts);
        locals.retain(|local| !matches!(local, Local::Variable(_)));
        let locals: Rc<[Local]> = locals.into();
        let is_uncomputable = embedding.lean.mentions(&parts, |name| {
            UNCOMPUTABLE.contains(&name) || self.uncomputable.contains(name)
        });
        for Member { definition: Definition { function, .. }, .. } in members {
            let name = spelling.functions[function].to_string();
            let head = embedding.lean.constant(&name, &[]);
            embedding.set_head(*function, Head::Defined(Constant { head, locals: locals.clone() }));
            self.uncomputable.extend(is_uncomputable.then_some(name));
        }
        Ok((locals, if is_uncomputable { "noncomputable def" } else { "def" }))
    }

    /// With no recursion, or with a structural one: for each member a parameter, and its cases.
    fn ordinary(
        &mut self,
        embedding: &Embedding,
        spelling: &Spelling,
        members: &[Member],
        recursions: &[(usize, Cases)],
    ) -> Result<()> {
        let (locals, keyword) = self.admit(embedding, spelling, members, Vec::new())?;
        let constant = |member: &Member| {
            let name = spelling.functions[&member.definition.function].to_string();
            embedding.lean.apply(embedding.lean.constant(&name, &[]), &embedding.locals(&locals))
        };
        let heads: Vec<_> = members.iter().map(|member| (member.local, constant(member))).collect();
        let mut texts = Vec::new();
        for (at, member) in members.iter().enumerate() {
            let (function, body) = (member.definition.function, member.body()?);
            let name = &spelling.functions[&function];
            let mut printer = Printer::new(embedding, spelling, name);
            let start = format!("{keyword} {name}{}", printer.binders(&locals));
            let (mut text, call) =
                (member.text(&mut printer, &start)?, embedding.term(call(embedding, function)?));
            let mut cases = &Cases::Done;
            if let Some((position, own)) = recursions.get(at) {
                let parameter = printer.variable(member.parameters[*position]);
                text += &format!("\ntermination_by structural {parameter}");
                cases = own;
            }
            let unfolded = Equation { left: call, right: body.left, proof: None, ty: body.ty };
            let proof = Some(cases.prove(embedding, unfolded));
            let equation = embedding.chain(Equation { proof, ..unfolded }, body);
            let [statement, proof] =
                [embedding.equals(body.ty, call, body.right), embedding.proof(equation)]
                    .map(|part| embedding.lean.replace(part, &heads));
            let lemma = embedding.lemma(statement, proof)?;
            // The support library has the ordinals' two functions, and is left out if it can be.
            if function > Function::ORDINAL_IS_VALID {
                embedding.keep(&lemma);
                texts.push(text);
            }
            embedding.laws.set(function, lemma);
        }
        self.text += &together(&texts);
        Ok(())
    }
}
