//! The folders of `src` form layers. A folder depends on another if it names it in a path, or calls
//! a method of `Prover` that is defined there, which takes no import.

use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;
use std::fs;
use std::path::Path;

fn text_under(folder: &Path) -> String {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths
        .map(
            |path| {
                if path.is_dir() { text_under(&path) } else { fs::read_to_string(path).unwrap() }
            },
        )
        .collect()
}

/// The methods that a text adds to `Prover` for use outside its folder.
fn prover_methods(text: &str) -> Vec<&str> {
    let blocks = text.split("\nimpl Prover<").skip(1).filter_map(|rest| rest.split("\n}").next());
    let signatures = blocks.flat_map(|block| block.split("\n    pub fn ").skip(1));
    signatures.filter_map(|signature| signature.split(['(', '<']).next()).collect()
}

/// How the first text depends on the second, if it does.
fn dependence(user: &str, (folder, text): &(String, String)) -> Option<String> {
    let mut squeezed = user.to_owned();
    squeezed.retain(|character| !character.is_whitespace());
    let calls = prover_methods(text).into_iter().flat_map(|name| {
        let is_own = user.contains(&format!("fn {name}("));
        [format!("prover.{name}("), format!("self.{name}(")].into_iter().filter(move |_| !is_own)
    });
    [format!("crate::{folder}::")].into_iter().chain(calls).find(|it| squeezed.contains(it))
}

/// The dependences that lie on a circle.
fn circles(folders: &[(String, String)]) -> Vec<String> {
    let mut graph = DiGraph::<(), String>::new();
    let nodes: Vec<_> = folders.iter().map(|_| graph.add_node(())).collect();
    for (&from, user) in nodes.iter().zip(folders) {
        for (&to, used) in nodes.iter().zip(folders).filter(|(to, _)| **to != from) {
            if let Some(how) = dependence(&user.1, used) {
                graph.add_edge(from, to, format!("{} uses {} by `{how}`", user.0, used.0));
            }
        }
    }
    let components = tarjan_scc(&graph);
    let on_circle = graph.raw_edges().iter().filter(|edge| {
        components.iter().any(|part| part.contains(&edge.source()) && part.contains(&edge.target()))
    });
    on_circle.map(|edge| edge.weight.clone()).collect()
}

#[test]
fn no_folders_depend_on_each_other() {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src")).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_dir());
    let folders: Vec<_> = paths
        .map(|path| (path.file_name().unwrap().to_string_lossy().into(), text_under(&path)))
        .collect();
    assert!(folders.len() > 5);
    assert_eq!(circles(&folders), Vec::<String>::new());
}

#[test]
fn a_circle_through_a_method_is_seen() {
    let upper = "use crate::lower::Thing;\nimpl Prover<'_> {\n    pub fn search(&self) {}\n}";
    let folders = |lower: &str| [("upper".into(), upper.into()), ("lower".into(), lower.into())];
    assert!(circles(&folders("fn helper() {}")).is_empty());
    assert_eq!(circles(&folders("fn helper() { prover\n.search() }")).len(), 2);
}
