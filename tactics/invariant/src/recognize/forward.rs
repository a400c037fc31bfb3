//! Loops whose state is in their arguments. A recursion such as `i + total (i + 1) n` is one too,
//! once the pending sum or product is made part of the state.

use super::Parts;
use super::paths::Path;
use super::run::{Run, Slot};
use crate::system::{Direction, Head, Rule, System, bind};
use crate::terms::{combined, fresh, include, replaced};
use certes_base::{Build, Inspect};
use certes_kernel::{Number, Op, Term, Theory};

const MAX_RULES: usize = 400;

/// Whether each path ends in its recursive call, or adds to its result or multiplies it.
pub fn can_follow(theory: &mut Theory, run: &Run) -> bool {
    run.paths
        .iter()
        .all(|path| path.call.is_none() || path.is_tail_call() || affine(theory, path).is_some())
}

/// A path's value as `offset + factor * call`; an absent part is zero or one.
struct Affine {
    offset: Option<Term>,
    factor: Option<Term>,
}

fn affine(theory: &mut Theory, path: &Path) -> Option<Affine> {
    let (call, ty) = (path.call?, theory.type_of(path.value));
    let polynomial = theory.polynomial(path.value).ok()?;
    let (mut offset, mut factor) = (Vec::new(), Vec::new());
    for (monomial, coefficient) in polynomial.iter() {
        let mut others: Vec<_> = monomial.iter().copied().filter(|&it| it != call).collect();
        let degree = monomial.len() - others.len();
        let is_foreign = |&other: &Term| theory.occurs(call, other) || theory.type_of(other) != ty;
        if degree > 1 || others.iter().any(is_foreign) {
            return None;
        }
        if *coefficient != Number::ONE || others.is_empty() {
            others.insert(0, theory.numeral(coefficient.clone(), ty).ok()?);
        }
        let product = combined(theory, Op::Multiply, &others)?;
        if degree == 0 { offset.push(product) } else { factor.push(product) }
    }
    let factor = combined(theory, Op::Add, &factor)?;
    let is_one = theory.number(factor) == Some(&Number::ONE);
    Some(Affine { offset: combined(theory, Op::Add, &offset), factor: (!is_one).then_some(factor) })
}

/// What waits to be done to a run's result: it is to be `sum + product * result`.
#[derive(Clone, Copy, Default)]
struct Pending {
    sum: Option<Term>,
    product: Option<Term>,
}

impl Pending {
    fn of(theory: &mut Theory, run: &Run, taken: &mut Vec<Term>) -> Self {
        let (mut pending, ty) = (Self::default(), theory.type_of(run.call));
        for path in run.paths.iter().filter(|path| !path.is_tail_call()) {
            let Some(Affine { offset, factor }) = affine(theory, path) else { continue };
            if offset.is_some() && pending.sum.is_none() {
                pending.sum = Some(fresh(theory, "sum", ty, taken));
            }
            if factor.is_some() && pending.product.is_none() {
                pending.product = Some(fresh(theory, "product", ty, taken));
            }
        }
        pending
    }

    fn applied(self, theory: &mut Theory, mut value: Term) -> Term {
        if let Some(product) = self.product {
            value = theory.arithmetic_term(Op::Multiply, &[product, value]);
        }
        self.sum.map_or(value, |sum| theory.arithmetic_term(Op::Add, &[sum, value]))
    }

    fn start(self, theory: &mut Theory) -> Vec<(Term, Term)> {
        let starts = [(self.sum, Number::ZERO), (self.product, Number::ONE)].into_iter();
        starts
            .filter_map(|(variable, value)| {
                Some((variable?, theory.constant(value, theory.type_of(variable?))))
            })
            .collect()
    }

    fn next(self, theory: &mut Theory, path: &Path) -> Vec<(Term, Term)> {
        let Some(Affine { offset, factor }) = affine(theory, path) else { return Vec::new() };
        let mut next = Vec::new();
        if let (Some(sum), Some(offset)) = (self.sum, offset) {
            next.push((sum, self.applied(theory, offset)));
        }
        if let (Some(product), Some(factor)) = (self.product, factor) {
            next.push((product, theory.arithmetic_term(Op::Multiply, &[product, factor])));
        }
        next
    }
}

pub fn system(theory: &mut Theory, goal: Term, runs: &[Run]) -> Option<System> {
    if !runs.iter().all(|run| can_follow(theory, run)) {
        return None;
    }
    let slots: Vec<Slot> = runs.iter().flat_map(|run| run.slots.clone()).collect();
    let mut starts = Vec::new();
    slots.iter().for_each(|slot| include(&mut starts, (slot.variable, slot.start)));
    let mut taken = theory.variables(&[goal]);
    taken.extend(starts.iter().map(|pair| pair.0));
    let pendings: Vec<_> = runs.iter().map(|run| Pending::of(theory, run, &mut taken)).collect();
    starts.extend(pendings.iter().flat_map(|pending| pending.start(theory)));
    let (state, start): (Vec<_>, Vec<_>) = starts.into_iter().unzip();
    let parts = Parts::of(theory, goal, runs, &state);
    let outcomes = runs.iter().zip(&pendings).map(|(run, it)| it.applied(theory, run.generic));
    let outcomes: Vec<_> = outcomes.collect();

    let mut identities = Vec::new();
    let mut identify = |theory: &mut Theory, left: Term, outcome: Term, values: &[Term]| {
        let right = theory.instance(outcome, &bind(&state, values).into());
        if left != right {
            identities.push(theory.equal(left, right));
        }
    };
    runs.iter().zip(&outcomes).for_each(|(run, &it)| identify(theory, run.call, it, &start));
    let guard = [&parts.context[..], &parts.at_start].concat();
    let mut rules = vec![Rule { premise: None, guard, head: Head::State(start.clone()) }];
    for paths in joint_paths(theory, runs)? {
        let mut guard = parts.context.clone();
        paths.iter().flat_map(|path| &path.guard).for_each(|&term| include(&mut guard, term));
        let values = paths.iter().zip(&pendings).map(|(path, it)| it.applied(theory, path.value));
        let values: Vec<_> = values.collect();
        let head = match next_state(theory, &state, runs, &pendings, &paths) {
            None => Head::Property(values),
            Some(next) => {
                values.iter().zip(&outcomes).for_each(|(&a, &b)| identify(theory, a, b, &next));
                Head::State(next)
            }
        };
        rules.push(Rule { premise: Some(state.clone()), guard, head });
    }
    Some(System {
        goal,
        inputs: parts.inputs(theory, &slots),
        ghosts: parts.ghosts,
        context: parts.context,
        property: parts.property,
        results: parts.results,
        direction: Direction::Forward { results: outcomes },
        calls: runs.iter().map(|run| run.generic).collect(),
        leaders: runs.iter().map(|run| run.leader).collect(),
        rewritten: runs.iter().flat_map(|run| run.rewritten.clone()).collect(),
        state,
        rules,
        start,
        identities,
    })
}

/// None if one of the runs ends here.
fn next_state(
    theory: &mut Theory,
    state: &[Term],
    runs: &[Run],
    pendings: &[Pending],
    paths: &[&Path],
) -> Option<Vec<Term>> {
    let mut changes = Vec::new();
    for ((run, pending), path) in runs.iter().zip(pendings).zip(paths) {
        changes.extend(run.next(theory, path.call?));
        changes.extend(pending.next(theory, path));
    }
    Some(state.iter().map(|&variable| replaced(theory, variable, &changes)).collect())
}

/// Each choice of a path for every run, but for those whose guards plainly contradict each other.
fn joint_paths<'a>(theory: &Theory, runs: &'a [Run]) -> Option<Vec<Vec<&'a Path>>> {
    let mut choices: Vec<Vec<&Path>> = vec![Vec::new()];
    for run in runs {
        let clashes = |a: &Path, b: &Path| {
            let denied: Vec<_> = a.guard.iter().map(|&term| !theory.literal(term)).collect();
            b.guard.iter().any(|&term| denied.contains(&theory.literal(term)))
        };
        let extended = choices.iter().flat_map(|chosen| {
            let fitting =
                run.paths.iter().filter(|&path| !chosen.iter().any(|it| clashes(it, path)));
            fitting.map(|path| [&chosen[..], &[path]].concat())
        });
        choices = extended.collect();
        if choices.len() > MAX_RULES {
            return None;
        }
    }
    Some(choices)
}
