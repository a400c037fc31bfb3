//! Folding definitions again: `volume l` for the fold that the simplifier made of it.

use certes_base::{Build, Inspect, map_term, match_term, names};
use certes_kernel::{Function, Op, Substitution, Term, Theory};
use rustc_hash::FxHashMap;

/// A smaller body with no call in it, such as `n + 1`, turns up where its name would mislead.
const LEAST_SIZE: usize = 7;
const MAX_UNFOLDED: usize = 60;

/// Functions by the operator of their bodies, each with its body, which is itself folded.
#[derive(Default)]
pub struct Definitions(FxHashMap<Op, Vec<(Function, Term)>>);

impl Definitions {
    pub fn reached_by(theory: &mut Theory, roots: &[Term]) -> Self {
        let (mut definitions, mut opened) = (Self::default(), FxHashMap::default());
        for function in theory.reachable_functions(roots) {
            let Some(body) = theory.definition(function).map(|it| it.body) else { continue };
            if theory.is_recursive(function) || theory.function(function).name == names::LAMBDA {
                continue;
            }
            let mut bodies = vec![body, definitions.fold(theory, body)];
            if let Some(open) = unfolded(theory, body, &opened) {
                opened.insert(function, open);
                bodies.push(definitions.fold(theory, open));
            }
            bodies.dedup();
            bodies.retain(|&body| is_telling(theory, function, body));
            for body in bodies {
                definitions.0.entry(theory.op(body)).or_default().push((function, body));
            }
        }
        definitions
    }

    pub fn fold(&self, theory: &mut Theory, term: Term) -> Term {
        map_term(theory, term, &mut FxHashMap::default(), &mut |theory, term, arguments| {
            let term = theory.rebuild(term, arguments);
            let candidates = self.0.get(&theory.op(term)).into_iter().flatten();
            let mut calls = candidates.filter_map(|&(it, body)| call_of(theory, it, body, term));
            calls.next().unwrap_or(term)
        })
    }
}

/// The body as the simplifier leaves it, with the calls of the functions in `opened` replaced by
/// their bodies; none if that is large.
fn unfolded(theory: &mut Theory, body: Term, opened: &FxHashMap<Function, Term>) -> Option<Term> {
    let is_small = |theory: &Theory, term| theory.subterms(&[term]).len() <= MAX_UNFOLDED;
    if !is_small(theory, body) {
        return None;
    }
    let open = map_term(theory, body, &mut FxHashMap::default(), &mut |theory, term, arguments| {
        let call = theory.rebuild(term, arguments);
        let body = theory.callee(call).and_then(|callee| opened.get(&callee));
        let instance = body.and_then(|_| theory.call_instance(call)?.ok());
        body.zip(instance).map_or(call, |(&body, instance)| theory.instance(body, &instance))
    });
    Some(open).filter(|&open| is_small(theory, open))
}

/// Whether a term of this shape can be taken for a call, and gives all its arguments.
fn is_telling(theory: &Theory, function: Function, body: Term) -> bool {
    let (parts, parameters) = (theory.subterms(&[body]), &theory.function(function).parameters);
    let is_telling = match theory.op(body) {
        Op::Call(_) => parts.len() > parameters.len() + 1,
        Op::Construct(_) if parameters.is_empty() => theory.args(body).len() > 1,
        _ => parts.len() >= LEAST_SIZE,
    };
    is_telling && parameters.iter().all(|parameter| parts.contains(parameter))
}

fn call_of(theory: &mut Theory, function: Function, body: Term, term: Term) -> Option<Term> {
    let mut instance = Substitution::default();
    if !match_term(theory, body, term, &mut instance) {
        return None;
    }
    let generic = theory.generic_call(function);
    theory.substitute(generic, &instance).ok()
}
