//! Axioms that define an opaque function: an equation for each constructor, equations under
//! conditions, or both. They are put together into one body, as a `match` would be. Where none of
//! them applies the function stays what it was, so they need not cover every case.

use certes_base::{Budget, Build, Inspect, disjuncts, replace};
use certes_kernel::*;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// The most branches of one body.
const MAX_BRANCHES: usize = 200;
/// The work for showing that a branch cannot be reached.
const UNREACHABLE_WORK: u64 = 20_000;

/// A body for a function.
#[derive(Clone)]
pub(crate) struct Defining {
    /// Over the function's own parameters, with [`unspecified`] where no axiom applies.
    pub body: Term,
    /// The instances of axioms from which it follows that the function equals its body.
    pub instances: Vec<(usize, Substitution)>,
}

/// `conditions ==> f parameters = result`, as an instance of an axiom.
#[derive(Clone)]
struct Case {
    axiom: usize,
    instance: Substitution,
    conditions: Vec<Literal>,
    result: Term,
}

/// The axioms that look like cases of a definition, by function.
#[derive(Default)]
pub struct Definitions {
    cases: BTreeMap<Function, Vec<Case>>,
    /// How many cases each axiom has, if it is made of nothing else.
    counts: Vec<Option<usize>>,
}

/// What stands in a body for the value that the axioms leave open.
pub(crate) fn unspecified(theory: &mut Theory, ty: Type) -> Term {
    theory.var("|unspecified", ty)
}

impl Definitions {
    pub fn of(theory: &mut Theory, axioms: &[Term]) -> Self {
        let mut definitions = Self::default();
        for (axiom, &claim) in axioms.iter().enumerate() {
            let mut clauses = Vec::new();
            split(theory, &[], theory.literal(claim), &mut clauses);
            let mut count = Some(0);
            for (conditions, conclusion) in clauses {
                let found = case(theory, axiom, claim, &conditions, conclusion);
                count = count.filter(|_| found.is_some()).map(|count| count + 1);
                if let Some((function, case)) = found {
                    definitions.cases.entry(function).or_default().push(case);
                }
            }
            definitions.counts.push(count);
        }
        definitions
    }

    pub fn define_any(&self, functions: &[Function]) -> bool {
        functions.iter().any(|function| self.cases.contains_key(function))
    }

    /// The function's body, and for each case that the body says all of, its axiom.
    pub(crate) fn body(
        &self,
        theory: &mut Theory,
        function: Function,
        budget: &Budget,
    ) -> Option<(Defining, Vec<usize>)> {
        let cases = self.cases.get(&function)?;
        let open = unspecified(theory, theory.function(function).result);
        let (used, overruled) = Default::default();
        let mut tree = Tree { theory, budget, cases, open, used, overruled, branches: 0 };
        let rows = cases.iter().map(|case| case.conditions.clone()).enumerate().collect();
        let body = tree.grow(rows, &mut Vec::new()).filter(|_| tree.branches <= MAX_BRANCHES)?;
        let instances = tree.used.iter().map(|&at| (cases[at].axiom, cases[at].instance.clone()));
        let absorbed = tree.used.difference(&tree.overruled).map(|&at| cases[at].axiom);
        Some((Defining { body, instances: instances.collect() }, absorbed.collect()))
    }

    /// Whether an axiom has only so many cases, and nothing else.
    pub(crate) fn has_only(&self, axiom: usize, count: usize) -> bool {
        self.counts[axiom] == Some(count)
    }
}

/// Reads a formula as conclusions, each under its conditions. The last disjunct is the conclusion.
fn split(
    theory: &Theory,
    above: &[Literal],
    formula: Literal,
    found: &mut Vec<(Vec<Literal>, Literal)>,
) {
    let mut parts = disjuncts(theory, &[formula]);
    let Some(last) = parts.pop() else { return found.push((above.to_vec(), Literal::FALSE)) };
    let conditions: Vec<_> = above.iter().copied().chain(parts.into_iter().map(|it| !it)).collect();
    match &disjuncts(theory, &[!last])[..] {
        [] | [_] => found.push((conditions, last)),
        denied => denied.iter().for_each(|&part| split(theory, &conditions, !part, found)),
    }
}

fn case(
    theory: &mut Theory,
    axiom: usize,
    claim: Term,
    conditions: &[Literal],
    conclusion: Literal,
) -> Option<(Function, Case)> {
    let atom = conclusion.atom();
    let readings = match (theory.op(atom), theory.args(atom)) {
        (Op::Equal, &[left, right]) if conclusion.is_positive() => {
            vec![(left, right), (right, left)]
        }
        // `p x ==> q x` says how two predicates are related, and is no part of a definition.
        _ if conditions.iter().any(|it| is_opaque(theory, it.atom())) => return None,
        _ => vec![(atom, Term::from_bool(conclusion.is_positive()))],
    };
    readings.into_iter().find_map(|(call, result)| {
        let function = theory.callee(call).filter(|&it| theory.definition(it).is_none())?;
        let generic = theory.generic_call(function);
        let mut pattern = Pattern::default();
        let pairs = theory.arguments(call).into_iter().zip(theory.arguments(generic));
        for (from, to) in pairs.clone().chain([(call, generic)]) {
            let types = &mut pattern.instance.types;
            theory.match_type(theory.type_of(from), theory.type_of(to), types).then_some(())?;
        }
        for (argument, parameter) in pairs {
            pattern.take_apart(theory, argument, parameter)?;
        }
        let Pattern { instance, conditions: mut all } = pattern;
        let said: Vec<_> = conditions.iter().map(|it| it.atom()).chain([result]).collect();
        let is_bound = theory.variables(&said).iter().all(|it| instance.terms.contains_key(it));
        if !is_bound || only_permutes(theory, call, result) {
            return None;
        }
        theory.substitute(claim, &instance).ok()?;
        for &condition in conditions {
            let term = theory.term_of(condition);
            let term = theory.instance(term, &instance);
            all.push(theory.literal(term));
        }
        let result = theory.instance(result, &instance);
        Some((function, Case { axiom, instance, conditions: all, result }))
    })
}

fn is_opaque(theory: &Theory, term: Term) -> bool {
    theory.callee(term).is_some_and(|callee| theory.definition(callee).is_none())
}

/// Whether the result calls the function on no other arguments than these, as commutativity does.
fn only_permutes(theory: &Theory, call: Term, result: Term) -> bool {
    theory.subterms(&[result]).into_iter().any(|term| {
        theory.op(term) == theory.op(call)
            && theory.args(term).iter().all(|argument| theory.args(call).contains(argument))
    })
}

/// What it takes for parameters to match the arguments of a left side.
#[derive(Default)]
struct Pattern {
    instance: Substitution,
    conditions: Vec<Literal>,
}

impl Pattern {
    fn take_apart(&mut self, theory: &mut Theory, pattern: Term, subject: Term) -> Option<()> {
        let (op, parts) = (theory.op(pattern), theory.arguments(pattern));
        let compared = match (op, &parts[..]) {
            (Op::Variable(_), _) => match self.instance.terms.get(&pattern) {
                Some(&earlier) => earlier,
                None => {
                    return self.instance.terms.insert(pattern, subject).map_or(Some(()), |_| None);
                }
            },
            (Op::Construct(constructor), _) => {
                let test = theory.test(constructor, subject);
                self.conditions.push(theory.literal(test));
                return parts.iter().zip(0..).try_for_each(|(&part, field)| {
                    let selected = theory.select(constructor, field, subject);
                    self.take_apart(theory, part, selected)
                });
            }
            (Op::Add, &[inner, step] | &[step, inner]) if theory.number(step).is_some() => {
                let before = theory.arithmetic_term(Op::Subtract, &[subject, step]);
                return self.take_apart(theory, inner, before);
            }
            (Op::Number(_) | Op::Bool(_), _) => pattern,
            _ => return None,
        };
        let equation = theory.equal(subject, compared);
        self.conditions.push(theory.literal(equation));
        Some(())
    }
}

/// A case by its position, with the conditions that are still to be tested.
type Row = (usize, Vec<Literal>);

struct Tree<'t> {
    theory: &'t mut Theory,
    budget: &'t Budget,
    cases: &'t [Case],
    open: Term,
    /// The cases that give some branch its result, and those that apply where an earlier one does.
    used: BTreeSet<usize>,
    overruled: BTreeSet<usize>,
    branches: usize,
}

impl Tree<'_> {
    /// The first case that applies decides. None if the path cannot be taken.
    fn grow(&mut self, rows: Vec<Row>, path: &mut Vec<Literal>) -> Option<Term> {
        let Some(&next) = rows.first().and_then(|row| row.1.first()) else {
            return self.leaf(&rows, path);
        };
        if self.branches > MAX_BRANCHES {
            return None;
        }
        let mut branches = Vec::new();
        let alternatives = self.alternatives(next);
        for &taken in &alternatives {
            let is_refuted =
                |it: &Literal| *it == !taken || (*it != taken && alternatives.contains(it));
            let is_settled = |it: &Literal| *it == taken || alternatives.contains(&!*it);
            let mut rows = rows.clone();
            rows.retain(|(_, conditions)| !conditions.iter().any(is_refuted));
            rows.iter_mut().for_each(|(_, conditions)| conditions.retain(|it| !is_settled(it)));
            path.push(taken);
            branches.extend(self.grow(rows, path).map(|result| (taken, result)));
            path.pop();
        }
        let (_, last) = branches.pop()?;
        Some(branches.into_iter().rfold(last, |rest, (test, result)| match test.is_positive() {
            _ if result == rest => rest,
            true => self.theory.ite(test.atom(), result, rest),
            false => self.theory.ite(test.atom(), rest, result),
        }))
    }

    /// Literals of which exactly one holds, one of them on this condition's atom.
    fn alternatives(&mut self, condition: Literal) -> Vec<Literal> {
        let (Op::Test(_), &[subject]) =
            (self.theory.op(condition.atom()), self.theory.args(condition.atom()))
        else {
            return vec![condition, !condition];
        };
        let mut constructors = self.theory.constructors(self.theory.type_of(subject));
        constructors.sort_by_key(|&it| self.theory.variant(it).map_or(0, |it| it.fields.len()));
        let tests = constructors.into_iter().map(|it| self.theory.test(it, subject));
        let tests: Vec<_> = tests.collect();
        tests.into_iter().map(|test| self.theory.literal(test)).collect()
    }

    fn leaf(&mut self, rows: &[Row], path: &[Literal]) -> Option<Term> {
        self.branches += 1;
        if path.iter().any(|it| !matches!(self.theory.op(it.atom()), Op::Test(_))) {
            let denial: Vec<_> = path.iter().map(|&literal| !literal).collect();
            let refute = || certes_ground::core(self.theory, &denial, &[], self.budget);
            if self.budget.limited(UNREACHABLE_WORK, refute).is_ok() {
                return None;
            }
        }
        let Some((&(first, _), others)) = rows.split_first() else {
            return Some(self.open);
        };
        self.used.insert(first);
        for (other, conditions) in others {
            let mut denial: Vec<_> = path.iter().chain(conditions).map(|&it| !it).collect();
            denial.dedup();
            let refute = || certes_ground::core(self.theory, &denial, &[], self.budget);
            if conditions.is_empty() || self.budget.limited(UNREACHABLE_WORK, refute).is_err() {
                self.overruled.insert(*other);
            }
        }
        Some(self.cases[first].result)
    }
}

impl Defining {
    /// The body with the function's own call where it is unspecified.
    pub fn completed(theory: &mut Theory, body: Term, call: Term) -> Term {
        let open = unspecified(theory, theory.type_of(call));
        replace(theory, body, &mut FxHashMap::from_iter([(open, call)]))
    }
}
