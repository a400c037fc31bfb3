//! Sorts, as kernel types.

use super::scope::Sort;
use super::syntax::Expression;
use super::{Reader, depends_on_refused, redeclared};
use crate::iml::error::{At, Result};
use certes_base::{Build, escape};
use certes_kernel::{Shape, Theory, Type};
use std::collections::BTreeSet;

/// Sorts nest no deeper than the kernel's types, and have no more parameters.
const MAX_ARITY: usize = 64;

impl<'a> Reader<'a, '_> {
    pub(super) fn sort(&mut self, sort: &Expression<'a>) -> Result<Type> {
        let (name, arguments) = match sort.call() {
            Some(("_", [name, ..])) if sort.construct().is_some() => (name.symbol()?, &[][..]),
            Some(call) => call,
            None => (sort.as_symbol().ok_or_else(|| sort.expected("a sort"))?, &[][..]),
        };
        let arguments = self.sort_list(arguments)?;
        if let (Some(&ty), []) = (self.sort_parameters.get(name), &arguments[..]) {
            return Ok(ty);
        }
        match (self.sorts.get(name).cloned(), name, &arguments[..]) {
            (Some(known), ..) => self.sort_instance(sort, name, known, arguments),
            (_, "Bool", []) => Ok(Type::BOOL),
            (_, "Int", []) => Ok(Type::INT),
            (_, "Real", []) => Ok(Type::REAL),
            (_, "=>" | "->" | "Array", [domains @ .., range]) if !domains.is_empty() => {
                self.arrow(domains, *range).at(sort.span)
            }
            (_, "BitVec", _) => self.bit_vector_sort(sort),
            (_, "String" | "RegLan" | "Seq", _) => Err(sort.unsupported("strings and sequences")),
            _ if name.starts_with("Float") || name == "RoundingMode" => {
                Err(sort.unsupported("floating-point numbers"))
            }
            _ => {
                self.command.lacks_list |= name == "List" && arguments.len() == 1;
                Err(sort
                    .error(format!("unknown sort `{}`", escape(name)))
                    .help("declare it before this command"))
            }
        }
    }

    pub(super) fn sort_list(&mut self, sorts: &[Expression<'a>]) -> Result<Vec<Type>> {
        sorts.iter().map(|sort| self.sort(sort)).collect()
    }

    fn sort_instance(
        &mut self,
        at: &Expression<'a>,
        name: &'a str,
        sort: Sort,
        arguments: Vec<Type>,
    ) -> Result<Type> {
        let arity = match sort {
            Sort::Refused => return Err(depends_on_refused(at, name)),
            Sort::Parameter => {
                let message = format!("the sort parameter `{}` cannot stand here", escape(name));
                return Err(at
                    .error(message)
                    .help("it takes no arguments, and a new sort must list it"));
            }
            Sort::Scheme(generic, ty) if generic.len() == arguments.len() => {
                let bindings = generic.into_iter().zip(arguments).collect();
                return self.theory().substitute_type(ty, &bindings).at(at.span);
            }
            Sort::Family(arity) if arity == arguments.len() => {
                return self.family_member(at, (name, arguments));
            }
            Sort::Scheme(generic, _) => generic.len(),
            Sort::Family(arity) => arity,
        };
        Err(at.error(format!("the sort `{}` takes {arity} arguments", escape(name))))
    }

    fn family_member(&mut self, at: &Expression<'a>, key: (&'a str, Vec<Type>)) -> Result<Type> {
        if self.sort_parameters.mark() > 0 {
            return Err(at.unsupported("declared sorts with arguments in parametric definitions"));
        }
        let known = self.declared_sorts.iter().position(|sort| *sort == key);
        let index = known.unwrap_or_else(|| {
            self.declared_sorts.push(key);
            self.declared_sorts.len() - 1
        });
        self.type_variable(index as u32).at(at.span)
    }

    pub(super) fn type_variable(&mut self, index: u32) -> certes_kernel::Result<Type> {
        self.theory().make_type(Shape::Variable(index))
    }

    pub(super) fn arrow(&mut self, domains: &[Type], range: Type) -> certes_kernel::Result<Type> {
        let curry = |range, &domain| self.theory().make_type(Shape::Arrow([domain, range]));
        domains.iter().rev().try_fold(range, curry)
    }

    /// Puts the parameters of a `par` in scope in place of any others, and gives their variables.
    pub(super) fn bind_sort_parameters(&mut self, names: &[Expression<'a>]) -> Result<Vec<u32>> {
        self.sort_parameters.restore(0);
        let mut all = Vec::new();
        for name in names {
            if all.contains(&name.symbol()?) {
                return Err(redeclared(name));
            }
            all.push(name.symbol()?);
        }
        let own = all.clone();
        all.extend(self.command_sorts.iter().filter(|name| !own.contains(name)));
        let mut generic = Vec::new();
        for (name, index) in all.into_iter().zip(self.declared_sorts.len() as u32..) {
            let ty = self.type_variable(index).at(self.command.span)?;
            let ty = if self.command.ordered.contains(&ty) { Type::INT } else { ty };
            self.sort_parameters.bind(name, ty);
            generic.push(index);
        }
        Ok(generic)
    }

    /// If the type is a sort parameter, asks for it to be read as `Int`.
    pub(super) fn order_sort_parameter(&mut self, ty: Type) {
        let declared = self.declared_sorts.len() as u32;
        let is_parameter =
            matches!(*self.theory().shape(ty), Shape::Variable(index) if index >= declared);
        if is_parameter && !self.command.ordered.contains(&ty) {
            self.command.ordered.push(ty);
            self.has_ordered_sorts = true;
        }
    }

    pub(super) fn new_sort_name(&self, name: &Expression<'a>) -> Result<&'a str> {
        let text = name.symbol()?;
        let taken = self.sorts.get(text).is_some_and(|sort| !matches!(sort, Sort::Refused));
        if taken || matches!(text, "Bool" | "Int" | "Real") {
            Err(redeclared(name))
        } else {
            Ok(text)
        }
    }

    pub(super) fn declare_sort(&mut self, name: &Expression<'a>, arity: usize) -> Result<()> {
        let text = self.new_sort_name(name)?;
        let sort = if arity > MAX_ARITY {
            return Err(name.error(format!("a sort has at most {MAX_ARITY} parameters")));
        } else if self.rigid.contains(text) {
            let generic: Vec<_> = (0..arity as u32).collect();
            let datatype = self.theory().declare_datatype(text, arity as u32).at(name.span)?;
            let arguments = self.type_variables(&generic).at(name.span)?;
            let ty = self.theory().make_type(Shape::Data(datatype, arguments)).at(name.span)?;
            Sort::Scheme(generic, ty)
        } else if arity > 0 {
            Sort::Family(arity)
        } else {
            let ty = self.type_variable(self.declared_sorts.len() as u32).at(name.span)?;
            self.declared_sorts.push((text, Vec::new()));
            Sort::Scheme(Vec::new(), ty)
        };
        self.sorts.bind(text, sort);
        Ok(())
    }

    pub(super) fn type_variables(&mut self, indices: &[u32]) -> certes_kernel::Result<Vec<Type>> {
        indices.iter().map(|&index| self.type_variable(index)).collect()
    }

    pub(super) fn define_sort(
        &mut self,
        name: &Expression<'a>,
        parameters: &Expression<'a>,
        sort: &Expression<'a>,
    ) -> Result<()> {
        let text = self.new_sort_name(name)?;
        let generic = self.bind_sort_parameters(parameters.list()?)?;
        let ty = self.sort(sort)?;
        self.sorts.bind(text, Sort::Scheme(generic, ty));
        Ok(())
    }

    /// A type as a message writes it.
    pub(super) fn show_sort(&mut self, ty: Type) -> String {
        self.spell_sort(ty, escape, "=>")
    }

    /// A type in SMT-LIB, with that spelling of names and that name for a sort of functions.
    pub(super) fn spell_sort(
        &mut self,
        ty: Type,
        spell: fn(&str) -> String,
        arrow: &str,
    ) -> String {
        if let Some(word) = certes_base::words::of_type(self.theory(), ty) {
            return format!("(_ BitVec {})", word.width);
        }
        let shape = self.theory().shape(ty).clone();
        let (name, arguments) = match &shape {
            Shape::Bool => ("Bool".into(), Vec::new()),
            Shape::Int => ("Int".into(), Vec::new()),
            Shape::Real => ("Real".into(), Vec::new()),
            Shape::Variable(index) => match self.declared_sorts.get(*index as usize) {
                Some((name, arguments)) => (spell(name), arguments.clone()),
                None => (certes_base::show_type(self.theory(), ty), Vec::new()),
            },
            Shape::Arrow(parts) => (arrow.into(), parts.to_vec()),
            Shape::Data(of, arguments) => {
                (spell(&self.theory().datatype(*of).name), arguments.clone())
            }
        };
        let arguments: Vec<_> =
            arguments.into_iter().map(|ty| self.spell_sort(ty, spell, arrow)).collect();
        if arguments.is_empty() { name } else { format!("({name} {})", arguments.join(" ")) }
    }
}

pub fn collect_type_variables(theory: &Theory, ty: Type, found: &mut BTreeSet<u32>) {
    match theory.shape(ty) {
        Shape::Variable(index) => drop(found.insert(*index)),
        shape if theory.is_generic(ty) => {
            shape.arguments().iter().for_each(|&ty| collect_type_variables(theory, ty, found));
        }
        _ => {}
    }
}
