//! Which symbols a problem carries, and in what order.
//!
//! A proof names a symbol by its content hash and, among symbols with one hash, by its age. So a
//! problem keeps the symbols' order, and carries every such twin of a symbol that it needs.

use certes_base::{Build, Inspect};
use certes_kernel::{Function, Shape, Term, Theory, Type};
use certes_library::Index;
use rustc_hash::{FxHashMap, FxHashSet};

/// The functions beneath some terms, with those of their measures and their twins, oldest first.
pub(super) fn functions(theory: &Theory, index: &Index, mut roots: Vec<Term>) -> Vec<Function> {
    let mut reached = Vec::new();
    loop {
        let more = theory.reachable_functions(&roots);
        if more.len() == reached.len() {
            break;
        }
        let groups = more.iter().filter_map(|&function| theory.group(function));
        for definition in groups.flat_map(|group| &group.definitions) {
            roots.extend(definition.measure.iter().chain([&definition.body]));
        }
        reached = more;
    }
    let hashes: FxHashSet<_> = reached.into_iter().map(|each| index.function(each)).collect();
    theory.functions().filter(|&each| hashes.contains(&index.function(each))).collect()
}

/// A variable of each datatype that has a twin, oldest first.
pub(super) fn twin_datatypes(theory: &mut Theory, index: &Index) -> Vec<Term> {
    let mut counts = FxHashMap::<_, usize>::default();
    for datatype in theory.datatypes() {
        *counts.entry(index.datatype(datatype)).or_default() += 1;
    }
    let twins = theory.datatypes().filter(|&datatype| counts[&index.datatype(datatype)] > 1);
    let variable = |datatype| {
        let arguments = vec![Type::INT; theory.datatype(datatype).arity as usize];
        let ty = theory.make_type(Shape::Data(datatype, arguments)).ok()?;
        Some(theory.var("twin", ty))
    };
    twins.filter_map(variable).collect()
}
