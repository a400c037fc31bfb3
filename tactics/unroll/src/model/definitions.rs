//! Finite definitions for the sorts and functions of a model.

use super::Sketch;
use super::completion::least_with;
use crate::Result;
use certes_base::{Build, Inspect, Model, names, show_type};
use certes_kernel::*;
use rustc_hash::{FxHashMap, FxHashSet};

struct Definer<'a> {
    theory: &'a mut Theory,
    types: TypeBindings,
    closures: FxHashMap<Term, Term>,
    /// For the placeholder of a function, arguments and results.
    tables: FxHashMap<Term, Vec<(Term, Term)>>,
    /// If the tables of one type are to share their default, those that are settled.
    defaults: Option<FxHashMap<Type, Term>>,
    done: FxHashMap<Term, Term>,
    /// Functions by their body, which says all about them.
    functions: FxHashMap<(Term, Term), Term>,
    /// The elements that each abstract type has been given.
    elements: FxHashMap<Type, Vec<Term>>,
}

pub fn define(
    theory: &mut Theory,
    claim: Term,
    sketch: Sketch,
    finite_sorts: bool,
) -> Result<Model> {
    let Sketch { variables, mut entries, closures, compares_functions } = sketch;
    let mut seen = FxHashSet::default();
    entries.retain(|&(term, _)| seen.insert(term));
    let mut roots: Vec<_> = variables.iter().map(|&(_, value)| value).collect();
    roots.extend(entries.iter().flat_map(|&(term, value)| [term, value]));
    let mut definer = Definer {
        defaults: compares_functions.then(|| constants(theory, &closures)),
        theory,
        types: TypeBindings::new(),
        closures,
        tables: FxHashMap::default(),
        done: FxHashMap::default(),
        functions: FxHashMap::default(),
        elements: FxHashMap::default(),
    };
    definer.define_sorts(claim, &roots, finite_sorts)?;
    let (applications, picks): (Vec<_>, Vec<_>) =
        entries.into_iter().partition(|&(term, _)| definer.theory.op(term) == Op::Apply);
    for (application, value) in applications {
        let parts = definer.theory.args(application);
        definer.tables.entry(parts[0]).or_default().push((parts[1], value));
    }
    let mut model = Model::default();
    for (variable, value) in variables {
        model.values.terms.insert(variable, definer.close(value)?);
    }
    for (term, value) in picks {
        model.picks.push((definer.close(term)?, definer.close(value)?));
    }
    model.values.types = definer.types;
    Ok(model)
}

/// A new type of so many constants, for the type variable of that number.
pub fn enumeration(
    theory: &mut Theory,
    index: u32,
    size: usize,
) -> certes_kernel::Result<(Type, Vec<Term>)> {
    let datatype = theory.declare_datatype(&format!("sort{index}"), 0)?;
    let variant = |rank| Variant { name: format!("Sort{index}_{rank}"), fields: Vec::new() };
    let variants = (0..size).map(variant).collect();
    theory.define_datatypes(vec![DatatypeDefinition { datatype, variants }])?;
    let ty = theory.make_type(Shape::Data(datatype, Vec::new()))?;
    let constructors = theory.constructors(ty).into_iter();
    Ok((ty, constructors.map(|it| theory.build(Op::Construct(it), &[], ty)).collect()))
}

/// A new opaque constant, for the value of an abstract type that has this rank in a model.
pub fn element(theory: &mut Theory, ty: Type, rank: usize) -> certes_kernel::Result<Term> {
    let stem = show_type(theory, ty).to_lowercase().replace(|c: char| !c.is_alphanumeric(), "_");
    let constant = theory.declare_function(&format!("{stem}_{rank}"), &[], ty)?;
    theory.term(Op::Call(constant), &[], ty)
}

/// For each type, the value of a closure that gives what it has captured, as `(as const ..)` does.
fn constants(theory: &Theory, closures: &FxHashMap<Term, Term>) -> FxHashMap<Type, Term> {
    let mut closures: Vec<_> = closures.values().copied().collect();
    closures.sort_unstable();
    let constant = |closure| {
        let (Op::Call(function), &[value]) = (theory.op(closure), theory.args(closure)) else {
            return None;
        };
        let parameters = &theory.function(function).parameters;
        let is_constant =
            parameters.len() == 2 && theory.definition(function)?.body == parameters[0];
        (is_constant && theory.is_closed(value)).then(|| (theory.type_of(closure), value))
    };
    closures.into_iter().filter_map(constant).collect()
}

impl Definer<'_> {
    /// Gives each type variable a type, and each of its placeholders an element of that.
    fn define_sorts(&mut self, claim: Term, roots: &[Term], finite: bool) -> Result<()> {
        let mut sorts = TypeBindings::new();
        for term in self.theory.subterms(&[roots, &[claim]].concat()) {
            let ty = self.theory.type_of(term);
            self.theory.match_type(ty, ty, &mut sorts);
        }
        let mut closures: Vec<_> = self.closures.values().copied().collect();
        closures.sort_unstable();
        let placeholders = self.theory.variables(&[roots, &closures].concat());
        for (index, sort) in sorts {
            let members: Vec<_> = placeholders
                .iter()
                .copied()
                .filter(|&term| self.theory.type_of(term) == sort)
                .collect();
            let (ty, elements) = match finite {
                true => enumeration(self.theory, index, members.len().max(1))?,
                false => (
                    Type::INT,
                    (0..members.len()).map(|rank| self.theory.int(rank as i64)).collect(),
                ),
            };
            self.types.insert(index, ty);
            self.done.extend(members.into_iter().zip(elements));
        }
        Ok(())
    }

    /// A term with closed values for its placeholders.
    fn close(&mut self, term: Term) -> Result<Term> {
        if let Some(&closed) = self.done.get(&term) {
            return Ok(closed);
        }
        let ty = self.theory.substitute_type(self.theory.type_of(term), &self.types)?;
        let closed = if !self.theory.is_variable(term) {
            let arguments =
                self.theory.arguments(term).into_iter().map(|argument| self.close(argument));
            let arguments = arguments.collect::<Result<Vec<_>>>()?;
            self.theory.term(self.theory.op(term), &arguments, ty)?
        } else if let Some(closure) = self.closures.remove(&term) {
            // Should the closure hold this very function, that one is read from its table.
            self.close(closure)?
        } else if let &Shape::Arrow(parts) = self.theory.shape(ty) {
            let table = self.tables.remove(&term).unwrap_or_default().into_iter();
            let table = table.map(|(point, value)| Ok((self.close(point)?, self.close(value)?)));
            let table = table.collect::<Result<Vec<_>>>()?;
            self.tabulate(ty, parts, &table)?
        } else if self.is_abstract(ty) {
            self.new_element(ty)?
        } else {
            self.least(ty)?
        };
        Ok(*self.done.entry(term).or_insert(closed))
    }

    fn is_abstract(&self, ty: Type) -> bool {
        matches!(self.theory.shape(ty), Shape::Data(of, _) if self.theory.variants(*of).is_empty())
    }

    fn new_element(&mut self, ty: Type) -> Result<Term> {
        let elements = self.elements.entry(ty).or_default();
        elements.push(element(self.theory, ty, elements.len())?);
        Ok(elements[elements.len() - 1])
    }

    fn least(&mut self, ty: Type) -> Result<Term> {
        let outline = least_with(self.theory, ty, |theory, ty| theory.var("|leaf", ty));
        let mut leaves = Bindings::new();
        for leaf in self.theory.variables(&[outline]) {
            let ty = self.theory.type_of(leaf);
            let value = match (self.theory.shape(ty), self.elements.get(&ty)) {
                (&Shape::Arrow(parts), _) => self.tabulate(ty, parts, &[])?,
                (_, Some(elements)) => elements[0],
                _ => self.new_element(ty)?,
            };
            leaves.insert(leaf, value);
        }
        Ok(self.theory.substitute(outline, &leaves.into())?)
    }

    /// The function with those entries, whose default is the shared one or its commonest result.
    fn tabulate(
        &mut self,
        ty: Type,
        [domain, range]: [Type; 2],
        table: &[(Term, Term)],
    ) -> Result<Term> {
        let mut counts = std::collections::BTreeMap::<Term, usize>::new();
        table.iter().for_each(|&(_, value)| *counts.entry(value).or_default() += 1);
        let commonest = counts.into_iter().rev().max_by_key(|&(_, count)| count).map(|it| it.0);
        let shared = self.defaults.as_ref().and_then(|defaults| defaults.get(&ty).copied());
        let default = match shared.or(commonest) {
            Some(value) => value,
            None => self.least(range)?,
        };
        if let Some(defaults) = &mut self.defaults {
            defaults.insert(ty, default);
        }
        let (parameter, mut body) = (self.theory.var("x", domain), default);
        for &(point, value) in table.iter().rev().filter(|&&(_, value)| value != default) {
            let hit = self.theory.equal(parameter, point);
            body = self.theory.ite(hit, value, body);
        }
        if let Some(&known) = self.functions.get(&(parameter, body)) {
            return Ok(known);
        }
        let function = self.theory.declare_function(names::LAMBDA, &[parameter], range)?;
        let definition = Definition { function, body, measure: Vec::new() };
        self.theory.define_functions(vec![definition], Termination::NoRecursion)?;
        let closure = self.theory.term(Op::Call(function), &[], ty)?;
        self.functions.insert((parameter, body), closure);
        Ok(closure)
    }
}
