//! The offline page. Its data is JSON, and its script puts every text in as text. The data holds
//! the kernel's terms, which the page evaluates to find an input's region.

use crate::data::{Kind, reachable};
use crate::{Decomposition, Region};
use certes_base::{Inspect, escape, show_type};
use certes_kernel::{Op, Term, Theory, Type};
use rustc_hash::FxHashMap;
use serde_json::{Map, Value, json};

const TEMPLATE: &str = include_str!("../../page/page.html");
const STYLE: &str = include_str!("../../page/style.css");
const SCRIPTS: [&str; 4] = [
    include_str!("../../page/evaluate.js"),
    include_str!("../../page/values.js"),
    include_str!("../../page/picture.js"),
    include_str!("../../page/page.js"),
];

pub fn page(theory: &mut Theory, title: &str, decompositions: &[Decomposition]) -> String {
    let mut roots = Vec::new();
    for Decomposition { call, old_call, regions, .. } in decompositions {
        roots.extend(
            [*call].into_iter().chain(*old_call).chain(regions.iter().map(|it| it.condition)),
        );
    }
    let mut functions = theory.reachable_functions(&roots);
    functions.retain(|&function| theory.definition(function).is_some());
    for &function in &functions {
        roots.extend(&theory.function(function).parameters);
        roots.extend(theory.definition(function).map(|definition| definition.body));
    }
    let terms = theory.subterms(&roots);
    let numbers: FxHashMap<_, _> = terms.iter().copied().zip(0..).collect();
    let all = |terms: &[Term]| terms.iter().map(|term| numbers[term]).collect::<Vec<usize>>();
    let functions = functions.iter().map(|&function| {
        let body = theory.definition(function).map(|definition| numbers[&definition.body]);
        (function.index().to_string(), json!([all(&theory.function(function).parameters), body]))
    });
    let functions: Map<_, _> = functions.collect();
    let terms: Vec<_> =
        terms.iter().map(|&term| node(theory, term, all(theory.args(term)))).collect();
    let signatures =
        decompositions.iter().flat_map(|it| theory.args(it.call).iter().chain([&it.call]));
    let signatures: Vec<_> = signatures.map(|&term| theory.type_of(term)).collect();
    let types = reachable(theory, &signatures).unwrap_or_default();
    let types: Map<_, _> = types
        .iter()
        .map(|(ty, kind)| (ty.index().to_string(), described(theory, *ty, kind)))
        .collect();
    let shown: Vec<_> =
        decompositions.iter().map(|it| decomposition(theory, it, &numbers)).collect();
    let data = json!({ "title": escape(title), "decompositions": shown, "terms": terms, "functions": functions, "types": types });
    // Only strings hold a `<`, and without one nothing can end the element.
    let data = data.to_string().replace('<', "\\u003c");
    TEMPLATE
        .replace("/* style */", STYLE)
        .replace("/* script */", &SCRIPTS.concat())
        .replace("/* data */", &data)
}

/// The operator, what it carries, and the arguments.
fn node(theory: &Theory, term: Term, args: Vec<usize>) -> Value {
    let (name, carried) = match theory.op(term) {
        Op::Bool(truth) => ("constant", json!(truth)),
        Op::Number(_) => ("number", json!(theory.number(term).map(ToString::to_string))),
        Op::Construct(constructor) => ("construct", json!(constructor.index)),
        Op::Test(constructor) => ("test", json!(constructor.index)),
        Op::Select(constructor, field) => ("select", json!([constructor.index, field])),
        Op::Call(function) => ("call", json!(function.index())),
        Op::Divide if theory.type_of(term) == Type::INT => ("Quotient", Value::Null),
        Op::Variable(_) => ("variable", Value::Null),
        op => return json!([format!("{op:?}"), null, args]),
    };
    json!([name, carried, args])
}

fn described(theory: &Theory, ty: Type, kind: &Kind) -> Value {
    let fields = |fields: &[(String, Type)]| {
        Vec::from_iter(fields.iter().map(|(name, ty)| json!([name, ty.index()])))
    };
    let (name, parts) = match kind {
        Kind::Bool => ("bool", Value::Null),
        Kind::Int => ("int", Value::Null),
        Kind::Real => ("real", Value::Null),
        Kind::Character => ("character", Value::Null),
        Kind::String => ("string", Value::Null),
        Kind::Word(word) => ("word", json!([word.width, word.signed])),
        Kind::List(element) => ("list", json!(element.index())),
        Kind::Option(inner) => ("variants", json!([["None", []], ["Some", [["", inner.index()]]]])),
        Kind::Tuple(components) => ("tuple", components.iter().map(|it| it.index()).collect()),
        Kind::Map(key, value) => ("map", json!([key.index(), value.index()])),
        Kind::FiniteMap(key, value) => ("bindings", json!([key.index(), value.index()])),
        Kind::Record(labelled) => ("record", fields(labelled).into()),
        Kind::Variants(variants) => {
            ("variants", variants.iter().map(|(name, own)| json!([name, fields(own)])).collect())
        }
        Kind::Other => ("other", Value::Null),
    };
    json!({ "kind": name, "parts": parts, "name": escape(&show_type(theory, ty)) })
}

fn decomposition(
    theory: &Theory,
    decomposition: &Decomposition,
    numbers: &FxHashMap<Term, usize>,
) -> Value {
    let Decomposition { name, call, old_call, regions, notes, assumes, .. } = decomposition;
    let parameter = |term: &Term| {
        let name = certes_printer::show(theory, *term);
        json!({ "name": name, "term": numbers[term], "type": theory.type_of(*term).index() })
    };
    let region = |region: &Region| {
        let (wording, sample) = (&region.with_patterns, region.sample.as_ref());
        json!({
            "status": region.status.name(),
            "constraints": Vec::from_iter(wording.constraints.iter().map(|it| escape(it))),
            "result": escape(&wording.result),
            "oldResult": wording.old_result.as_deref().map(escape),
            "sample": sample.map(|it| escape(&it.inputs())),
            "value": sample.and_then(|it| it.value.as_deref()).map(escape),
            "oldValue": sample.and_then(|it| it.old_value.as_deref()).map(escape),
            "condition": numbers[&region.condition],
        })
    };
    let notes = notes.iter().cloned().chain(assumes.iter().map(|name| format!("assumes {name}")));
    json!({
        "name": escape(name),
        "summary": escape(&decomposition.summary()),
        "notes": Vec::from_iter(notes.map(|note| escape(&note))),
        "parameters": Vec::from_iter(theory.args(*call).iter().map(parameter)),
        "call": numbers[call],
        "oldCall": old_call.map(|old| numbers[&old]),
        "type": theory.type_of(*call).index(),
        "regions": Vec::from_iter(regions.iter().map(region)),
    })
}
