//! Whether axioms contradict each other: they do if some of their instances cannot all hold.
//! The work is counted, so the search finds the same on every run.

use certes_base::{Budget, Build, Inspect, map_term, match_term};
use certes_certs::statement;
use certes_kernel::{Declaration, Function, Op, Substitution, Term, Termination, Theory, Type};
use certes_refute::Tester;
use certes_unroll::{Options, Unrolled, unroll};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// The work of one search, the axioms that it takes, and the instances that it makes of them.
const WORK: u64 = 200_000;
const MAX_AXIOMS: usize = 24;
const MAX_INSTANCES: usize = 150;
/// Instances need no induction, only the solver and so many expansions of recursive calls.
const UNROLLING_STEPS: u32 = 12;
/// How many searches one batch of axioms gets, apart from those that narrow down a contradiction.
const MAX_SEARCHES: usize = 64;
/// How many calls of one claim are matched.
const MAX_CALLS: usize = 24;
const TESTS: u32 = 100;
const TESTING_WORK: u64 = 20_000;

/// Sets of claims that cannot all hold, by their positions. Those before `fresh` have been searched
/// among themselves already.
pub(crate) fn contradictions(
    theory: &mut Theory,
    claims: &[Term],
    fresh: usize,
    budget: &Budget,
) -> Vec<Vec<usize>> {
    let families = families(theory, claims);
    let claims = with_opaque_recursions(theory, claims);
    let groups = families.iter().flat_map(|family| family.rchunks(MAX_AXIOMS));
    let mut found = Vec::new();
    for group in groups.filter(|group| group.iter().any(|&it| it >= fresh)).take(MAX_SEARCHES) {
        let mut conflict = |members: &[usize]| {
            conflict(theory, &members.iter().map(|&it| claims[it]).collect::<Vec<_>>(), budget)
        };
        if !conflict(group) {
            continue;
        }
        let mut needed = group.to_vec();
        for member in group.iter().rev() {
            let fewer: Vec<_> = needed.iter().copied().filter(|other| other != member).collect();
            if !fewer.is_empty() && conflict(&fewer) {
                needed = fewer;
            }
        }
        found.push(needed);
    }
    found
}

/// Claims can conflict only through a symbol whose meaning is left open.
fn families(theory: &Theory, claims: &[Term]) -> Vec<Vec<usize>> {
    let (mut sets, mut first) = (UnionFind::new(claims.len()), FxHashMap::default());
    for (position, &claim) in claims.iter().enumerate() {
        let stated = statement(theory, claim);
        let functions = stated.functions.iter().filter(|&&function| is_open(theory, function));
        let datatypes = stated.datatypes.iter().filter(|&&it| theory.variants(it).is_empty());
        for symbol in functions.map(|&it| Ok(it)).chain(datatypes.map(|&it| Err(it))) {
            sets.union(position, *first.entry(symbol).or_insert(position));
        }
    }
    let mut families = BTreeMap::<_, Vec<_>>::new();
    (0..claims.len()).for_each(|it| families.entry(sets.find(it)).or_default().push(it));
    families.into_values().collect()
}

/// Whether a function is opaque, or has equations that are only assumed.
fn is_open(theory: &Theory, function: Function) -> bool {
    theory.group(function).is_none_or(|group| matches!(group.termination, Termination::Assumed(_)))
}

/// The claims with an opaque function for each that is defined by assumption. Its equations then
/// count only if they are among the claims, and no evaluation of a call runs on for ever.
fn with_opaque_recursions(theory: &mut Theory, claims: &[Term]) -> Vec<Term> {
    let mut copies = FxHashMap::default();
    for function in theory.reachable_functions(claims) {
        if theory.definition(function).is_some() && is_open(theory, function) {
            let Declaration { name, parameters, result } = theory.function(function).clone();
            copies.extend(
                theory
                    .declare_function(&name, &parameters, result)
                    .map(|copy| (Op::Call(function), copy)),
            );
        }
    }
    let mut done = FxHashMap::default();
    let mut change =
        |theory: &mut Theory, term: Term, args: &[Term]| match copies.get(&theory.op(term)) {
            Some(&copy) => theory.build(Op::Call(copy), args, theory.type_of(term)),
            None => theory.rebuild(term, args),
        };
    claims.iter().map(|&claim| map_term(theory, claim, &mut done, &mut change)).collect()
}

fn conflict(theory: &mut Theory, claims: &[Term], budget: &Budget) -> bool {
    let instances = instances(theory, claims, budget);
    let all = theory.and(&instances);
    let claim = theory.not(all);
    let options = Options { steps: UNROLLING_STEPS, ..Options::default() };
    matches!(budget.limited(WORK, || unroll(theory, claim, &options, budget)), Unrolled::Proved(_))
}

/// The claims as they stand, at values that may break them, and at each other's calls.
fn instances(theory: &mut Theory, claims: &[Term], budget: &Budget) -> Vec<Term> {
    let mut instances = claims.to_vec();
    for &claim in claims {
        instances.extend(samples(theory, claim, budget));
    }
    let mut targets: Vec<_> = instances.iter().flat_map(|&it| calls(theory, it)).collect();
    // Calls that an axiom spells out come first, as they are what it is there for.
    targets.sort_by_key(|&call| (!theory.is_closed(call), call));
    targets.dedup();
    let (mut seen, mut open): (FxHashSet<_>, _) =
        (instances.iter().copied().collect(), claims.to_vec());
    // One call may leave variables free, for a second to bind.
    for _ in 0..2 {
        let patterns: Vec<_> = open.drain(..).map(|it| (it, patterns(theory, it))).collect();
        for &target in &targets {
            for (claim, patterns) in &patterns {
                for &pattern in patterns {
                    let mut by = Substitution::default();
                    if instances.len() < MAX_INSTANCES
                        && match_term(theory, pattern, target, &mut by)
                        && let Ok(instance) = theory.substitute(*claim, &by)
                        && seen.insert(instance)
                    {
                        instances.push(instance);
                        if theory.variables(&[*claim]).iter().any(|it| !by.terms.contains_key(it)) {
                            open.push(instance);
                        }
                    }
                }
            }
        }
    }
    instances
}

/// The claim at the least values, at small integers, and where a test finds it false.
fn samples(theory: &mut Theory, claim: Term, budget: &Budget) -> Vec<Term> {
    let (variables, mut tester) = (theory.variables(&[claim]), Tester::new());
    if variables.is_empty() {
        return Vec::new();
    }
    let model = budget.limited(TESTING_WORK, || {
        let witness = tester.falsify(theory, claim, TESTS, budget)?;
        tester.model(theory, claim, &witness, budget)
    });
    let mut samples = Vec::from_iter(model.map(|model| model.values));
    for number in integers_to_try(theory, claim) {
        let mut values = Substitution::default();
        let integers = variables.iter().filter(|&&it| theory.type_of(it) == Type::INT);
        values.terms.extend(integers.map(|&it| (it, number)));
        if certes_refute::complete(theory, &mut values, &variables).is_ok() {
            samples.push(values);
        }
    }
    samples.iter().filter_map(|values| theory.substitute(claim, values).ok()).collect()
}

/// Small ones, and those on either side of a constant that the claim mentions.
fn integers_to_try(theory: &mut Theory, claim: Term) -> Vec<Term> {
    let mut constants = calls(theory, claim);
    constants.retain(|&call| theory.is_closed(call) && theory.type_of(call) == Type::INT);
    let [zero, one, minus_one] = [0, 1, -1].map(|number| theory.int(number));
    let beside = constants.first().into_iter().flat_map(|&it| [[it, one], [it, minus_one]]);
    let beside = beside.map(|operands| theory.build(Op::Add, &operands, Type::INT));
    [zero, one, minus_one].into_iter().chain(beside).collect()
}

/// The calls that have variables, and the variables that are in no call.
fn patterns(theory: &mut Theory, claim: Term) -> Vec<Term> {
    let mut patterns = calls(theory, claim);
    patterns.retain(|&call| !theory.is_closed(call));
    let covered = theory.variables(&patterns);
    patterns.extend(theory.variables(&[claim]).into_iter().filter(|it| !covered.contains(it)));
    patterns
}

/// Those in the claim, and in the definitions that it mentions, as far as they do not recur.
fn calls(theory: &mut Theory, claim: Term) -> Vec<Term> {
    let (mut calls, mut pending) = (Vec::new(), vec![claim]);
    while let Some(root) = pending.pop() {
        for term in theory.subterms(&[root]) {
            let Some(callee) = theory.callee(term) else { continue };
            if calls.len() < MAX_CALLS && !calls.contains(&term) {
                calls.push(term);
                if !theory.is_recursive(callee) {
                    pending.extend(theory.unfolded(term));
                }
            }
        }
    }
    calls
}
