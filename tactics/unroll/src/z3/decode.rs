//! Z3's values and proofs as plain data, which can leave its thread.

use super::worker::Signature;
use super::{Expression, ExpressionId, Head, Step};
use certes_kernel::{Constructor, Number, Op, Type};
use std::collections::{HashMap, HashSet};
use z3::ast::{Ast, Dynamic};
use z3::{AstKind, Model};

/// The rules whose conclusions a SAT solver can draw by itself.
const PROPOSITIONAL: [&str; 13] = [
    "asserted",
    "hypothesis",
    "lemma",
    "unit-resolution",
    "mp",
    "mp~",
    "and-elim",
    "not-or-elim",
    "iff-true",
    "iff-false",
    "iff~",
    "def-axiom",
    "true-axiom",
];

pub struct Decoder<'a> {
    signature: &'a Signature,
    pub(super) expressions: Vec<Expression>,
    /// Each with whether it is a value.
    known: HashMap<Dynamic, (ExpressionId, bool)>,
}

impl<'a> Decoder<'a> {
    pub fn new(signature: &'a Signature) -> Self {
        Self { signature, expressions: Vec::new(), known: HashMap::new() }
    }

    /// Completion empties Z3's cache of values, so it is asked for only where it is needed.
    pub(super) fn value(&mut self, model: &Model, ast: &Dynamic) -> Option<ExpressionId> {
        match self.expression(&model.eval(ast, false)?) {
            (value, true) => Some(value),
            _ => Some(self.expression(&model.eval(ast, true)?).0),
        }
    }

    /// The theory inferences of a proof.
    pub(super) fn steps(&mut self, proof: Dynamic) -> Vec<Step> {
        let (mut steps, mut pending, mut seen) = (Vec::new(), vec![proof], HashSet::new());
        while let Some(node) = pending.pop() {
            let Ok(rule) = node.safe_decl() else { continue };
            let mut premises = node.children();
            let Some(conclusion) = premises.pop() else { continue };
            if !PROPOSITIONAL.contains(&rule.name().as_str()) {
                let said = premises.iter().filter_map(|premise| {
                    premise.nth_child(premise.num_children().checked_sub(1)?)
                });
                let premises = said.map(|formula| self.expression(&formula).0).collect();
                steps.push(Step { premises, conclusion: self.expression(&conclusion).0 });
            }
            pending.extend(premises.into_iter().filter(|premise| seen.insert(premise.clone())));
        }
        steps
    }

    pub(super) fn expression(&mut self, ast: &Dynamic) -> (ExpressionId, bool) {
        if let Some(&known) = self.known.get(ast) {
            return known;
        }
        let children = if ast.kind() == AstKind::App { ast.children() } else { Vec::new() };
        let (arguments, are_values): (Vec<_>, Vec<_>) =
            children.iter().map(|child| self.expression(child)).unzip();
        let name = ast.safe_decl().map(|declaration| declaration.name()).unwrap_or_default();
        let expression = match self.head(ast, &name, &children) {
            Some((head, ty)) => Expression::Application(head, arguments, ty),
            None => match self.element_type(ast, &name) {
                Some(ty) => Expression::Element(ty),
                None => Expression::Operator(name, arguments),
            },
        };
        let is_value = match &expression {
            Expression::Application(Head::Native(Op::Construct(_) | Op::Bool(_)), ..) => {
                !are_values.contains(&false)
            }
            Expression::Application(Head::Number(_), ..) | Expression::Element(_) => true,
            _ => false,
        };
        self.expressions.push(expression);
        let known = (ExpressionId(self.expressions.len() - 1), is_value);
        self.known.insert(ast.clone(), known);
        known
    }

    /// Z3 has values of uninterpreted sorts in models, and constants for them in its instances.
    fn element_type(&self, ast: &Dynamic, name: &str) -> Option<Type> {
        let sort = match name.split_once("!val!") {
            Some((sort, _)) => sort.to_owned(),
            None if name.starts_with("elem!") => ast.get_sort().to_string(),
            None => return None,
        };
        self.signature.types.get(&sort).copied()
    }

    fn head(&self, ast: &Dynamic, name: &str, children: &[Dynamic]) -> Option<(Head, Type)> {
        match (name, children) {
            _ if ast.kind() == AstKind::Numeral => {
                let ty = if ast.as_int().is_some() { Type::INT } else { Type::REAL };
                Some((Head::Number(number(ast)?), ty))
            }
            ("true" | "false", []) => Some((Head::Native(Op::Bool(name == "true")), Type::BOOL)),
            ("is", [subject]) => {
                let ty = self.signature.types.get(&subject.get_sort().to_string())?;
                let (datatype, variants) = self.signature.variants.get(ty)?;
                let index = variants
                    .iter()
                    .position(|variant| variant.tester.apply(&[subject]).ast_eq(ast))?;
                let constructor = Constructor { datatype: *datatype, index: index as u32 };
                Some((Head::Native(Op::Test(constructor)), Type::BOOL))
            }
            _ => self.signature.heads.get(name).cloned(),
        }
    }
}

/// Z3 prints a numeral as `5`, `(- 5.0)` or `(- (/ 1.0 3.0))`.
fn number(ast: &Dynamic) -> Option<Number> {
    if let Some(small) = ast.as_int().and_then(|integer| integer.as_i64()) {
        return Some(small.into());
    }
    let text = ast.to_string().replace(".0", "");
    let parts: Vec<_> =
        text.split(|c: char| !c.is_ascii_digit()).filter(|part| !part.is_empty()).collect();
    let magnitude: Number = parts.join("/").parse().ok()?;
    Some(if text.contains('-') { -magnitude } else { magnitude })
}
