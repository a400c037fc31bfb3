//! A counterexample as the text of a module.

use crate::expressions::parts;
use certes_frontend::iml::Place;
use certes_frontend::iml::syntax::ast::{Expr, ExprKind, ItemKind};
use certes_frontend::iml::syntax::{Kind, parse, tokenize};

/// The values that refute a goal, or that make an instance.
#[derive(Clone, Debug)]
pub struct Counterexample {
    /// The goal's phrase.
    pub place: Place,
    pub variables: Vec<Variable>,
}

/// Its type and its value are IML text.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub ty: Option<String>,
    pub value: String,
}

impl Counterexample {
    /// IML definitions of the values, in terms that the exported prelude knows.
    pub(crate) fn definitions(&self) -> String {
        let definitions = self.variables.iter().filter_map(|Variable { name, ty, value: text }| {
            let is_name = matches!(tokenize(name)[..], [first, _] if first.kind == Kind::Lower);
            let ItemKind::Eval(value) = parse(text).pop().filter(|_| is_name)?.kind else {
                return None;
            };
            // The fields of a record are written without their module, so its type must find them.
            let annotation = ty.iter().filter(|_| text.contains('{')).map(|ty| format!(" : {ty}"));
            Some(format!(
                "\n  let {name}{} = {}",
                annotation.collect::<String>(),
                adapted(text, &value)
            ))
        });
        definitions.collect()
    }
}

/// The text of a value, with maps as tables and with stand-ins for elements of abstract types.
fn adapted(text: &str, value: &Expr) -> String {
    if let Some(map) = as_map(text, value) {
        return map;
    }
    let number = value.plain_name().and_then(|name| name.rsplit_once('_')?.1.parse::<u32>().ok());
    if let Some(number) = number {
        return format!("(Obj.magic {number})");
    }
    let mut parts = parts(value);
    parts.sort_by_key(|part| part.span);
    let (mut result, mut end) = (String::new(), value.span.range().start);
    for part in parts {
        if let Some(between) = text.get(end..part.span.range().start) {
            result += between;
            result += &adapted(text, part);
            end = part.span.range().end;
        }
    }
    result + text.get(end..value.span.range().end).unwrap_or_default()
}

/// The record of a map, whose function tests its argument against one key after another.
fn as_map(text: &str, value: &Expr) -> Option<String> {
    let ExprKind::Record(None, fields) = &value.kind else { return None };
    let [(first, default), (second, Expr { kind: ExprKind::Function(parameters, body), .. })] =
        &fields[..]
    else {
        return None;
    };
    let is_map = (&*first.last.name, &*second.last.name) == ("default", "find");
    let parameter = parameters[0].pattern.variable().filter(|_| is_map)?;
    let key = |test: &Expr, relation: &str| match test.application() {
        (head, [left, right])
            if head.plain_name() == Some(relation)
                && left.value.plain_name() == Some(&parameter.name) =>
        {
            Some(adapted(text, &right.value))
        }
        _ => None,
    };
    let (mut entries, mut rest) = (Vec::new(), &**body);
    while let ExprKind::If(test, result, otherwise) = &rest.kind {
        entries.push((key(test, "=")?, adapted(text, result)));
        rest = otherwise;
    }
    let last = [("=", true), ("<>", false)]
        .into_iter()
        .find_map(|(relation, truth)| Some((key(rest, relation)?, truth)));
    let elsewhere = last.as_ref().map_or_else(|| adapted(text, rest), |last| (!last.1).to_string());
    entries.extend(last.map(|(key, truth)| (key, truth.to_string())));
    let base = format!("(Map.everywhere ~default:({}) ({elsewhere}))", adapted(text, default));
    Some(
        entries
            .iter()
            .rfold(base, |map, (key, result)| format!("(Map.add ({key}) ({result}) {map})")),
    )
}
