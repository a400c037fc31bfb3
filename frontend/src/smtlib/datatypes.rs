//! Datatypes, in the spellings of SMT-LIB 2.6 and 2.5. The declared sorts that their fields mention
//! are type variables, so they become further parameters.

use super::Reader;
use super::scope::{Head, Operator, Sort};
use super::sorts::collect_type_variables;
use super::syntax::Expression;
use crate::iml::components::components;
use crate::iml::error::{At, Error, Result};
use certes_base::Build;
use certes_kernel::{
    Constructor, DatatypeDefinition, Field, Op, Shape, Type, TypeBindings, Variant,
};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

struct Member<'a, 'e> {
    name: &'e Expression<'a>,
    parameters: &'e [Expression<'a>],
    variants: &'e [Expression<'a>],
}

impl<'a, 'e> Member<'a, 'e> {
    fn new(name: &'e Expression<'a>, declaration: &'e Expression<'a>) -> Result<Self> {
        let (parameters, variants) = declaration.parametric();
        Ok(Self { name, parameters, variants: variants.list()? })
    }

    /// The sorts of its fields, and their parts.
    fn sorts(&self) -> impl Iterator<Item = &'e Expression<'a>> {
        let fields = self.variants.iter().flat_map(|variant| variant.items().iter().skip(1));
        fields.filter_map(|field| field.items().get(1)).flat_map(Expression::descendants)
    }
}

impl<'a> Reader<'a, '_> {
    pub(super) fn declare_datatype(
        &mut self,
        name: &Expression<'a>,
        declaration: &Expression<'a>,
    ) -> Result<()> {
        self.declare_members(&[Member::new(name, declaration)?])
    }

    pub(super) fn declare_datatypes(
        &mut self,
        sorts: &Expression<'a>,
        declarations: &Expression<'a>,
    ) -> Result<()> {
        let (heads, mut members) = (sorts.list()?, Vec::new());
        if heads.iter().all(|head| head.as_symbol().is_some()) {
            for declaration in declarations.list()? {
                let parts = declaration.items().split_first();
                let (name, variants) = parts.ok_or_else(|| declaration.expected("a datatype"))?;
                members.push(Member { name, parameters: heads, variants });
            }
        } else if heads.len() != declarations.list()?.len() {
            return Err(declarations.expected("one list of constructors for each sort"));
        } else {
            for (head, declaration) in heads.iter().zip(declarations.items()) {
                let arity = head.pair("a sort and its arity")?.1.count()?;
                let member = Member::new(&head.items()[0], declaration)?;
                if member.parameters.len() != arity {
                    return Err(declaration.expected(&format!("{arity} sort parameters")));
                }
                members.push(member);
            }
        }
        self.declare_members(&members)
    }

    fn declare_members(&mut self, members: &[Member<'a, '_>]) -> Result<()> {
        let names = members.iter().map(|member| member.name.as_symbol());
        let positions: FxHashMap<_, _> = names.zip(0..).collect();
        let mentions = |member: &Member| {
            member.sorts().filter_map(|sort| positions.get(&sort.as_symbol()).copied()).collect()
        };
        for component in components(&members.iter().map(mentions).collect::<Vec<_>>()) {
            let group: Vec<_> = component.into_iter().map(|index| &members[index]).collect();
            self.declare_group(&group)?;
        }
        Ok(())
    }

    fn declare_group(&mut self, group: &[&Member<'a, '_>]) -> Result<()> {
        let span = group[0].name.span;
        let captured = self.captured_sorts(group);
        let generic = self.bind_sort_parameters(group[0].parameters)?;
        let variables = [&generic[..], &captured].concat();
        let arguments = self.type_variables(&variables).at(span)?;
        let numbered: Vec<_> = (0..variables.len() as u32).collect();
        let numbered = self.type_variables(&numbered).at(span)?;
        let renumbering: TypeBindings = variables.into_iter().zip(numbered).collect();

        let mut types = Vec::new();
        for member in group {
            if member.parameters.len() != generic.len() {
                return Err(member.name.unsupported("mutual datatypes of different arities"));
            }
            let (name, arity) = (self.new_sort_name(member.name)?, arguments.len() as u32);
            let datatype = self.theory().declare_datatype(name, arity).at(span)?;
            let ty = self.theory().make_type(Shape::Data(datatype, arguments.clone())).at(span)?;
            self.sorts.bind(name, Sort::Scheme(generic.clone(), ty));
            types.push((name, datatype, ty));
        }
        let mut definitions = Vec::new();
        for (member, &(_, datatype, ty)) in group.iter().zip(&types) {
            self.bind_sort_parameters(member.parameters)?;
            if !generic.is_empty() {
                // SMT-LIB 2.5 leaves out the arguments of a recursive occurrence.
                types.iter().for_each(|&(name, _, ty)| self.sort_parameters.bind(name, ty));
            }
            let mut variants = Vec::new();
            for (variant, index) in member.variants.iter().zip(0..) {
                let constructor = Constructor { datatype, index };
                let mut variant = self.declare_variant(variant, constructor, &generic, ty)?;
                for field in &mut variant.fields {
                    field.ty = self.theory().substitute_type(field.ty, &renumbering).at(span)?;
                }
                variants.push(variant);
            }
            definitions.push(DatatypeDefinition { datatype, variants });
        }
        self.theory().define_datatypes(definitions).map_err(|error| match error {
            certes_kernel::Error::NotUniform(_) => {
                Error::new(span, format!("polymorphic recursion is not supported: {error}"))
            }
            _ => Error::new(span, format!("this is not a datatype: {error}")),
        })
    }

    fn captured_sorts(&mut self, group: &[&Member<'a, '_>]) -> Vec<u32> {
        let mut found = BTreeSet::new();
        self.sort_parameters.restore(0);
        for sort in group.iter().flat_map(|member| member.sorts()) {
            let mut own = BTreeSet::new();
            if let Some(Sort::Scheme(generic, ty)) =
                sort.as_symbol().and_then(|name| self.sorts.get(name))
            {
                collect_type_variables(self.driver.theory(), *ty, &mut own);
                own.retain(|variable| !generic.contains(variable));
            } else if let Ok(ty) = self.sort(sort) {
                collect_type_variables(self.theory(), ty, &mut own);
            }
            found.extend(own);
        }
        found.into_iter().collect()
    }

    /// Binds a constructor and its selectors.
    fn declare_variant(
        &mut self,
        variant: &Expression<'a>,
        constructor: Constructor,
        generic: &[u32],
        ty: Type,
    ) -> Result<Variant> {
        let (name, selectors) = variant.items().split_first().unwrap_or((variant, &[]));
        let operator = |op, parameters, result| Operator {
            head: Head::Op(op, Vec::new()),
            generic: generic.to_vec(),
            parameters,
            result,
        };
        let mut fields = Vec::new();
        for (selector, index) in selectors.iter().zip(0..) {
            let (name, sort) = selector.pair("a selector and its sort")?;
            let field = Field { name: name.into(), ty: self.sort(sort)? };
            let select = operator(Op::Select(constructor, index), vec![ty], field.ty);
            self.bind_operator(&selector.items()[0], select)?;
            fields.push(field);
        }
        let parameters = fields.iter().map(|field| field.ty).collect();
        self.bind_operator(name, operator(Op::Construct(constructor), parameters, ty))?;
        Ok(Variant { name: name.symbol()?.into(), fields })
    }
}
