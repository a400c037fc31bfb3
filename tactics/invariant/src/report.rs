//! What a search has to tell: the invariant, or why there is none.

use crate::model::Model;
use crate::refine::Breach;
use crate::system::Direction;
use crate::terms::{Kind, fields, kind};
use crate::workbench::Workbench;
use certes_base::{Build, Inspect};
use certes_kernel::{Term, Theorem};
use certes_refute::Value;

/// A predicate of a loop's state, in the form that `[@@invariant]` takes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Invariant {
    /// The arguments of the loop that change, without the events.
    pub state: Vec<Term>,
    /// Variables for all of whose values the body holds.
    pub keys: Vec<Term>,
    /// The goal's own variables that the body mentions.
    pub ghosts: Vec<Term>,
    pub body: Term,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Searched {
    Proved(Theorem, Invariant),
    /// With how many states were sampled and how many obligations were checked.
    Failed {
        obstacle: Option<Obstacle>,
        states: usize,
        checks: usize,
    },
    NoLoop,
}

/// Variables, each with its value.
pub type Values = Vec<(Term, Term)>;

/// Why the best invariant so far does not prove the goal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Obstacle {
    /// The state satisfies the invariant, and after one step the conjunct is false.
    Step { invariant: Invariant, state: Values, event: Option<Term>, conjunct: Term },
    /// The state satisfies the invariant, and the loop may end there without the property.
    Exit { invariant: Invariant, state: Values },
    /// The invariant gives the goal if the lemma holds, which passed its tests.
    Lemma { invariant: Invariant, claim: Term },
    /// A step is neither shown to keep the invariant, nor seen to break it.
    Undecided { invariant: Invariant },
    /// A conjunct that the user supplied is false in a state that a run reaches.
    Reached { state: Values, conjunct: Term },
    /// A supplied invariant is no predicate of the loop's state, which has these variables.
    Misfit { state: Vec<Term> },
}

impl Invariant {
    pub(crate) fn of(bench: &mut Workbench, model: &Model, conjuncts: &[Term]) -> Self {
        let body = bench.theory.and(conjuncts);
        let is_used = |variable: &Term| bench.theory.occurs(*variable, body);
        Self {
            state: model.system.tracked(),
            keys: model.words.keys.iter().copied().filter(is_used).collect(),
            ghosts: model.system.ghosts.iter().copied().filter(is_used).collect(),
            body,
        }
    }
}

impl Obstacle {
    pub(crate) fn of(bench: &mut Workbench, model: &Model, breach: &Breach) -> Option<Self> {
        let invariant = Invariant::of(bench, model, &breach.invariant);
        let before = model.before(bench, breach.task.0, &breach.values)?;
        let state = state(bench, model, &before, breach.task.1.unwrap_or(Term::TRUE))?;
        Some(match breach.task.1 {
            Some(conjunct) => Self::Step {
                invariant,
                state,
                event: event(bench, model, &breach.values),
                conjunct,
            },
            None => Self::Exit { invariant, state },
        })
    }
}

/// The state and the ghosts at a point, and the keys that the formula mentions.
pub(crate) fn state(
    bench: &mut Workbench,
    model: &Model,
    point: &[Value],
    formula: Term,
) -> Option<Values> {
    let mut values = Vec::new();
    for (&variable, value) in model.variables.iter().zip(point) {
        let theory = &mut *bench.theory;
        if model.system.is_about_state(theory, variable, &[]) || theory.occurs(variable, formula) {
            let ty = theory.type_of(variable);
            values.push((variable, bench.tester.evaluator.to_term(theory, value, ty).ok()?));
        }
    }
    Some(values)
}

/// The head of the list that the loop consumes.
fn event(bench: &mut Workbench, model: &Model, point: &[Value]) -> Option<Term> {
    let system = &model.system;
    let steps = system.rules.iter().filter(|rule| rule.is_step());
    let passed: Vec<_> = match system.direction {
        Direction::Forward { .. } => steps.flat_map(|rule| rule.head.terms()).copied().collect(),
        Direction::Backward => {
            steps.flat_map(|rule| rule.premise.iter().flatten()).copied().collect()
        }
    };
    system.state.iter().zip(point).find_map(|(&list, value)| {
        let ty = bench.theory.type_of(list);
        let Kind::List { element } = kind(bench.theory, ty) else { return None };
        let cons = *bench.theory.constructors(ty).last()?;
        let is_consumed = passed.contains(fields(bench.theory, cons, list).last()?);
        let head = value.fields().first().filter(|_| is_consumed)?;
        bench.tester.evaluator.to_term(bench.theory, head, element).ok()
    })
}
