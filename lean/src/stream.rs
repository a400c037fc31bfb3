//! Writes lemmas as the command `lemmas%`, which `support/Reader.lean` reads.

use crate::expression::{Expression, Node, Table};
use std::collections::BTreeMap;
use std::fmt::Write;

const LINE: usize = 100;

/// The command that declares `roots` and every lemma that they use.
pub fn lemmas(table: &Table, roots: &[Expression]) -> String {
    if roots.is_empty() {
        return String::new();
    }
    let written = written(table, roots);
    let (mut positions, mut count) = (vec![0; table.nodes.len()], 0);
    let (mut names, mut text, mut line_start) = (BTreeMap::new(), String::new(), 0);
    for (index, &node) in table.nodes.iter().enumerate().filter(|(index, _)| written[*index]) {
        if text.len() - line_start > LINE {
            text.push('\n');
            line_start = text.len();
        } else if count > 0 {
            text.push(' ');
        }
        text += &opening(table, node, &mut names);
        let mut parts = table.parts(node);
        // `f a b` is one entry, unless `f a` is wanted by itself.
        if matches!(node, Node::Apply(..)) {
            parts.reverse();
            while let Some(function) = parts.pop_if(|function| !written[function.index()]) {
                parts.extend(table.parts(table.nodes[function.index()]).iter().rev());
            }
            parts.reverse();
        }
        for part in parts {
            _ = write!(text, ",{}", count - positions[part.index()]);
        }
        positions[index] = count;
        count += 1;
    }
    let mut names: Vec<_> = names.into_iter().map(|(name, number)| (number, name)).collect();
    names.sort_unstable();
    let names: Vec<_> = names.iter().map(|&(_, name)| &*table.texts[name as usize]).collect();
    let lines: Vec<_> = names.chunks(4).map(|line| line.join(", ")).collect();
    format!("lemmas% [\n  {}]\n\"{text}\"\n", lines.join(",\n  "))
}

/// Which nodes get an entry of their own.
fn written(table: &Table, roots: &[Expression]) -> Vec<bool> {
    let (mut used, mut written) = (vec![false; table.nodes.len()], vec![false; table.nodes.len()]);
    for root in roots {
        (used[root.index()], written[root.index()]) = (true, true);
    }
    for (index, &node) in table.nodes.iter().enumerate().rev() {
        if !used[index] {
            continue;
        }
        for (position, part) in table.parts(node).into_iter().map(Expression::index).enumerate() {
            let applications =
                matches!((node, table.nodes[part]), (Node::Apply(..), Node::Apply(..)));
            written[part] = used[part] || position > 0 || !applications;
            used[part] = true;
        }
    }
    written
}

/// An entry, up to its references to others.
fn opening(table: &Table, node: Node, names: &mut BTreeMap<u32, usize>) -> String {
    match node {
        Node::Sort(level) => format!("s,{level}"),
        Node::Constant(name, levels) => {
            let next = names.len();
            let opening = format!("c,{}", names.entry(name).or_insert(next));
            levels.iter().fold(opening, |opening, level| format!("{opening},{level}"))
        }
        Node::Natural(digits) => format!("n,{}", table.texts[digits as usize]),
        Node::Bound(index) => format!("b,{index}"),
        Node::Local(..) => "v".into(),
        Node::Apply(..) => "a".into(),
        Node::Lambda(..) => "f".into(),
        Node::Forall(..) => "p".into(),
        Node::Let(..) => "l".into(),
        Node::Lemma(number) if table.lemmas[number as usize].is_theorem => format!("t,{number}"),
        Node::Lemma(number) => format!("d,{number}"),
    }
}
