//! The tree of tasks. A task is a goal with what is left of the script; its ways are worked out when
//! it is first tried, and what one round proves stays proved in the next.

use super::engines::{Engine, Verdict};
use super::goal::{Goal, Step};
use super::kinds::{is_instance, reshapes, splits, tactics_of};
use super::{Runner, describe};
use crate::proof::Proof;
use crate::sequent::name_of;
use certes_base::{Inspect, Scheme, Script};
use std::rc::Rc;

const MAX_REPEATS: u32 = 200;
/// How many schemes are tried where the script names none.
const MAX_SCHEMES: usize = 3;

static AUTO: Script = Script::Auto;

#[derive(Clone, Copy)]
enum Item<'s> {
    Run(&'s Script),
    /// One script for each goal that the tactic before it leaves.
    Distribute(&'s [Script]),
    /// With the number of passes so far.
    Repeat(&'s Script, u32),
    /// An induction by the scheme of this rank, where the script has none or another.
    Induct(usize),
    /// The variables that are still to be split.
    Enumerate(&'s [String]),
    /// Splits every variable, and evaluates.
    Exhaust,
    /// Unrolling, with the instances of the induction hypothesis that the recursive calls suggest.
    Unroll,
}

/// What is left to do, next last.
type Agenda<'s> = Vec<Item<'s>>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    Literal,
    /// Literal, where a task above has the loose reading of the same tactics.
    Covered,
    /// Only what adds to a goal counts: lemma instances, expansions, cases and induction.
    Loose,
}

pub(super) struct Task<'s> {
    goal: Goal,
    agenda: Agenda<'s>,
    reading: Reading,
    /// Whether it is the whole goal.
    is_root: bool,
    /// The ways that may still work; none until the task is first tried.
    ways: Option<Vec<Way<'s>>>,
    solution: Option<Solution>,
}

#[derive(Clone)]
pub(super) struct Solution {
    pub proof: Rc<Proof>,
    /// The first tactic that the proof does not follow.
    pub departure: Option<&'static str>,
}

struct Way<'s> {
    kind: Kind<'s>,
    /// How many rounds it runs behind.
    delay: u32,
    departure: Option<&'static str>,
}

enum Kind<'s> {
    Step(Step, Vec<Task<'s>>),
    Task(Box<Task<'s>>),
    /// With the tactic that asks for it.
    Engine(Engine<'s>, &'s Script),
    /// The script does not fit, for this reason.
    Stuck(String),
}

impl<'s> From<Kind<'s>> for Way<'s> {
    fn from(kind: Kind<'s>) -> Self {
        Self { kind, delay: 0, departure: None }
    }
}

impl<'s> Task<'s> {
    pub fn root(goal: Goal, script: &'s Script) -> Self {
        Self { is_root: true, ..Self::new(goal, vec![Item::Run(script)], Reading::Literal) }
    }

    /// A tactic that is to close the goal by itself.
    pub fn alone(goal: Goal, tactic: &'s Script) -> Self {
        Self::new(goal, vec![Item::Run(tactic)], Reading::Covered)
    }

    fn new(goal: Goal, agenda: Agenda<'s>, reading: Reading) -> Self {
        Self { goal, agenda, reading, is_root: false, ways: None, solution: None }
    }

    pub fn is_hopeless(&self) -> bool {
        self.solution.is_none() && self.ways.as_ref().is_some_and(Vec::is_empty)
    }
}

fn then<'s>(first: impl IntoIterator<Item = Item<'s>>, rest: &Agenda<'s>) -> Agenda<'s> {
    let mut first: Vec<_> = first.into_iter().collect();
    first.reverse();
    [&rest[..], &first[..]].concat()
}

/// The scripts for the goals of the tactic before this agenda, if it has one for each.
fn branches<'s>(rest: &Agenda<'s>) -> &'s [Script] {
    match rest.last() {
        Some(&Item::Distribute(branches)) => branches,
        _ => &[],
    }
}

fn literally<'s>(goal: &Goal, agenda: Agenda<'s>, reading: Reading) -> Way<'s> {
    Kind::Task(Box::new(Task::new(goal.clone(), agenda, reading))).into()
}

fn loosely<'s>(goal: &Goal, agenda: Agenda<'s>, delay: u32, tactic: &'static str) -> Way<'s> {
    Way { delay, departure: Some(tactic), ..literally(goal, agenda, Reading::Loose) }
}

/// The lemma instances and expansions of all the scripts.
fn instances_of(scripts: &[Script]) -> impl Iterator<Item = Item<'_>> {
    tactics_of(scripts).into_iter().filter(|tactic| is_instance(tactic)).map(Item::Run)
}

impl Runner<'_, '_> {
    pub(super) fn solve(&mut self, task: &mut Task, round: u32) -> Option<Solution> {
        if task.solution.is_some() {
            return task.solution.clone();
        }
        self.prover.budget.spend(20).ok()?;
        let mut ways = task.ways.take().unwrap_or_else(|| self.ways(task));
        let mut solution = None;
        ways.retain_mut(|way| {
            let (None, Some(round)) = (&solution, round.checked_sub(way.delay)) else {
                return true;
            };
            match self.follow(&task.goal, &mut way.kind, task.reading, round) {
                Verdict::Proved(Solution { proof, departure }) => {
                    solution = Some(Solution { proof, departure: way.departure.or(departure) });
                    true
                }
                Verdict::Later => true,
                Verdict::Never => false,
            }
        });
        task.ways = Some(if solution.is_some() { Vec::new() } else { ways });
        task.solution.clone_from(&solution);
        solution
    }

    fn follow(
        &mut self,
        goal: &Goal,
        way: &mut Kind,
        reading: Reading,
        round: u32,
    ) -> Verdict<Solution> {
        let failed = |task: &Task| if task.is_hopeless() { Verdict::Never } else { Verdict::Later };
        match way {
            Kind::Task(task) => {
                self.solve(task, round).map_or_else(|| failed(task), Verdict::Proved)
            }
            Kind::Step(step, tasks) => {
                let (mut premises, mut departure) = (Vec::new(), None);
                for (task, (_, bindings)) in tasks.iter_mut().zip(&step.subgoals) {
                    let Some(solution) = self.solve(task, round) else { return failed(task) };
                    premises.push((solution.proof, bindings.clone()));
                    departure = departure.or(solution.departure);
                }
                let (goal, reason) = (step.proves.clone(), step.reason.clone());
                let proof = Rc::new(Proof { goal, reason, facts: step.facts.clone(), premises });
                Verdict::Proved(Solution { proof, departure })
            }
            Kind::Engine(engine, tactic) => match self.run(*engine, goal, round) {
                Verdict::Proved(proof) => Verdict::Proved(Solution { proof, departure: None }),
                failure => {
                    let cause = format!("`{}` does not close its goal", describe::name(tactic));
                    self.note_stuck(goal, reading, &cause);
                    if matches!(failure, Verdict::Never) { Verdict::Never } else { Verdict::Later }
                }
            },
            Kind::Stuck(cause) => {
                self.note_stuck(goal, reading, cause);
                Verdict::Never
            }
        }
    }

    /// Keeps the first place in a round at which the script as written fails.
    fn note_stuck(&mut self, goal: &Goal, reading: Reading, cause: &str) {
        if self.stuck.is_none() && reading != Reading::Loose {
            let goal = goal.show(self.prover.theory).replace('\n', "\n  ");
            self.stuck = Some(format!("the script stops where {cause}:\n  {goal}"));
        }
    }

    fn ways<'s>(&mut self, task: &Task<'s>) -> Vec<Way<'s>> {
        let (goal, reading, mut rest) = (&task.goal, task.reading, task.agenda.clone());
        let whole = rest.last().copied().filter(|_| task.is_root);
        let mut ways = loop {
            match rest.pop() {
                Some(Item::Run(Script::Then(first, second))) => {
                    rest.extend([Item::Run(second), Item::Run(first)])
                }
                Some(Item::Run(Script::Branch(first, branches))) => {
                    rest.extend([Item::Distribute(branches), Item::Run(first)]);
                }
                Some(Item::Run(Script::Enumerate(names))) => rest.push(Item::Enumerate(names)),
                Some(Item::Run(Script::Repeat(body))) => rest.push(Item::Repeat(body, 0)),
                Some(Item::Run(Script::Skip) | Item::Enumerate([])) => {}
                item => break self.ways_of(goal, item, rest, reading),
            }
        };
        if let Some(Item::Run(script)) = whole {
            let scripts = std::slice::from_ref(script);
            if let Some(split) = tactics_of(scripts).into_iter().find(|tactic| splits(tactic)) {
                ways.push(loosely(
                    goal,
                    then(instances_of(scripts), &Vec::new()),
                    1,
                    describe::name(split),
                ));
            }
            if let Some(Item::Run(cited)) = instances_of(scripts).next() {
                ways.push(loosely(goal, Vec::new(), 1, self.name(cited)));
            }
        }
        ways
    }

    fn ways_of<'s>(
        &mut self,
        goal: &Goal,
        item: Option<Item<'s>>,
        rest: Agenda<'s>,
        reading: Reading,
    ) -> Vec<Way<'s>> {
        let loose = reading == Reading::Loose;
        match item {
            None if loose => self.closing(goal, &AUTO, rest, reading),
            None => vec![
                Kind::Stuck("a goal is left at its end".into()).into(),
                loosely(goal, rest, 0, describe::END),
            ],
            Some(Item::Distribute(branches)) => {
                let step = self.unchanged(goal);
                self.continuing(
                    goal,
                    Ok(step),
                    "@>|",
                    then([Item::Distribute(branches)], &rest),
                    reading,
                )
            }
            Some(Item::Induct(rank)) => {
                let step = self.induction(goal, &Scheme::Automatic, rank, branches(&rest));
                step.map_or(Vec::new(), |step| {
                    self.continuing(goal, Ok(step), "auto", rest, reading)
                })
            }
            Some(Item::Exhaust) => match self.prover.theory.variables(&goal.atoms()).first() {
                None => vec![Kind::Engine(Engine::Evaluation, &AUTO).into()],
                Some(&variable) => {
                    let name = name_of(self.prover.theory, variable).to_owned();
                    let step = self.enumerate(goal, &name);
                    step.map_or(Vec::new(), |step| {
                        self.continuing(goal, Ok(step), "auto", vec![Item::Exhaust], reading)
                    })
                }
            },
            Some(Item::Unroll) => {
                let step = self.instantiate_hypotheses(goal);
                let unroll = |(goal, _): &(Goal, _)| Task {
                    ways: Some(vec![Kind::Engine(Engine::Unroll(None), &AUTO).into()]),
                    ..Task::new(goal.clone(), Vec::new(), reading)
                };
                let tasks = step.subgoals.iter().map(unroll).collect();
                vec![Kind::Step(step, tasks).into()]
            }
            Some(Item::Enumerate(names)) => {
                let mut rest = rest;
                rest.extend((names.len() > 1).then(|| Item::Enumerate(&names[1..])));
                let step = self.enumerate(goal, &names[0]);
                self.continuing(goal, step, "enumerate", rest, reading)
            }
            Some(Item::Repeat(body, passes)) => {
                // The last pass is meant to fail, so it has no loose reading.
                let again = then([Item::Run(body), Item::Repeat(body, passes + 1)], &rest);
                let again = (passes < MAX_REPEATS && !loose)
                    .then(|| literally(goal, again, Reading::Covered));
                again.into_iter().chain([literally(goal, rest, reading)]).collect()
            }
            Some(Item::Run(Script::OrElse(first, second))) => {
                let strict = if loose { reading } else { Reading::Covered };
                let first = literally(goal, then([Item::Run(first)], &rest), strict);
                vec![first, literally(goal, then([Item::Run(second)], &rest), reading)]
            }
            Some(Item::Run(tactic)) => self.ways_of_tactic(goal, tactic, rest, reading),
        }
    }

    fn ways_of_tactic<'s>(
        &mut self,
        goal: &Goal,
        tactic: &'s Script,
        rest: Agenda<'s>,
        reading: Reading,
    ) -> Vec<Way<'s>> {
        let name = self.name(tactic);

        match tactic {
            Script::Auto
            | Script::Decide
            | Script::Nonlinear
            | Script::Unroll(_)
            | Script::GroundEval => self.closing(goal, tactic, rest, reading),
            Script::Induct(induction) => {
                let step = (!matches!(induction.scheme, Scheme::Automatic))
                    .then(|| self.induction(goal, &induction.scheme, 0, &[]).ok())
                    .flatten();
                let Some(step) = step else { return self.closing(goal, tactic, rest, reading) };
                let close = |(goal, _): &(Goal, _)| Task {
                    ways: Some(self.closing(goal, tactic, rest.clone(), reading)),
                    ..Task::new(goal.clone(), Vec::new(), reading)
                };
                let tasks = step.subgoals.iter().map(close).collect();
                vec![Kind::Step(step, tasks).into()]
            }
            Script::Induction(induction) => {
                let step = self.induction(goal, &induction.scheme, 0, branches(&rest));
                let mut ways = self.continuing(goal, step, name, rest.clone(), reading);
                let first = usize::from(matches!(induction.scheme, Scheme::Automatic));
                for rank in first..MAX_SCHEMES {
                    let delay = 1 + rank as u32 / 2;
                    ways.push(loosely(goal, then([Item::Induct(rank)], &rest), delay, name));
                }
                ways
            }
            Script::Have(claim, proof) => {
                let step = self.cut(goal, *claim, true);
                let agendas = [rest, vec![Item::Run(proof)]];
                let subgoals = step.subgoals.iter().zip(agendas);
                let tasks =
                    subgoals.map(|((goal, _), agenda)| Task::new(goal.clone(), agenda, reading));
                let tasks = tasks.collect();
                vec![Kind::Step(step, tasks).into()]
            }
            _ if reading == Reading::Literal && reshapes(tactic) => {
                let agenda = then([Item::Run(tactic)], &rest);
                vec![
                    literally(goal, agenda.clone(), Reading::Covered),
                    loosely(goal, agenda, 0, name),
                ]
            }
            _ => {
                let step = self.apply(goal, tactic, reading, branches(&rest).len() > 1);
                self.continuing(goal, step, name, rest, reading)
            }
        }
    }

    /// The ways of a tactic that is to close the goal. What follows it gets the goal as it was.
    fn closing<'s>(
        &mut self,
        goal: &Goal,
        tactic: &'s Script,
        rest: Agenda<'s>,
        reading: Reading,
    ) -> Vec<Way<'s>> {
        let (name, is_auto) =
            (describe::name(tactic), matches!(tactic, Script::Auto | Script::Induct(_)));
        let engines = Engine::all_for(tactic).into_iter();
        let mut ways: Vec<_> =
            engines.map(|engine| Way::from(Kind::Engine(engine, tactic))).collect();
        if !rest.is_empty() {
            ways.push(literally(goal, rest, reading));
        } else if !is_auto && reading != Reading::Covered {
            ways.push(loosely(goal, rest, 0, name));
        }
        if is_auto {
            ways.extend(self.other_searches(goal));
        }
        ways
    }

    /// What `auto` tries besides its engines.
    fn other_searches<'s>(&mut self, goal: &Goal) -> Vec<Way<'s>> {
        let way = |delay, items: &[Item<'s>]| Way {
            delay,
            ..literally(goal, then(items.iter().copied(), &Vec::new()), Reading::Loose)
        };
        let mut ways = Vec::new();
        if !goal.inductions.is_empty() {
            ways.push(way(0, &[Item::Unroll]));
        } else if self.prover.context.steering.max_inductions != Some(0) {
            ways.extend(
                (0..MAX_SCHEMES).map(|rank| way(rank as u32, &[Item::Induct(rank), Item::Unroll])),
            );
            // Cited instances would weaken the hypothesis of an induction that the waterfall begins.
            ways.extend((!goal.citations().is_empty()).then(|| way(1, &[Item::Induct(0)])));
        }
        ways.extend(self.is_finite(goal).then(|| way(1, &[Item::Exhaust])));
        if self.has_disabled(goal) {
            let unfolded = Goal { unfolds_all: true, ..goal.clone() };
            ways.push(loosely(&unfolded, Vec::new(), 1, describe::DISABLE));
        }
        ways
    }

    /// The ways that take a step and then do the rest.
    fn continuing<'s>(
        &mut self,
        goal: &Goal,
        step: Result<Step, String>,
        tactic: &'static str,
        mut rest: Agenda<'s>,
        reading: Reading,
    ) -> Vec<Way<'s>> {
        let step = match step {
            Ok(step) => step,
            Err(_) if reading == Reading::Loose => self.unchanged(goal),
            Err(cause) => {
                let stuck = Kind::Stuck(format!("`{tactic}` {cause}")).into();
                let onward = (reading == Reading::Literal).then(|| loosely(goal, rest, 0, tactic));
                return [stuck].into_iter().chain(onward).collect();
            }
        };
        let subgoals = step.subgoals.iter().map(|(goal, _)| goal);
        let tasks = match rest.last().copied() {
            Some(Item::Distribute(branches)) => {
                rest.pop();
                let fits = branches.len() == step.subgoals.len();
                let misfit = describe::misfit(tactic, step.subgoals.len(), branches.len());
                let task = |(position, goal): (usize, &Goal)| {
                    let own = branches.get(position).filter(|_| fits);
                    let first = match own {
                        Some(own) => {
                            literally(goal, then([Item::Run(own)], &rest), reading.uncovered())
                        }
                        None => Kind::Stuck(misfit.clone()).into(),
                    };
                    let is_certain = fits && matches!(tactic, describe::CASES | describe::SUBGOAL);
                    let others =
                        (!is_certain).then(|| other_branches(goal, branches, own, &rest, tactic));
                    let ways = [first].into_iter().chain(others.into_iter().flatten()).collect();
                    Task { ways: Some(ways), ..Task::new(goal.clone(), Vec::new(), reading) }
                };
                subgoals.enumerate().map(task).collect()
            }
            _ => subgoals.map(|goal| Task::new(goal.clone(), rest.clone(), reading)).collect(),
        };
        vec![Kind::Step(step, tasks).into()]
    }
}

impl Reading {
    fn uncovered(self) -> Self {
        if self == Self::Covered { Self::Literal } else { self }
    }
}

/// For a goal that may be meant for another branch: the instances of all, and each that has cases.
fn other_branches<'s>(
    goal: &Goal,
    branches: &'s [Script],
    own: Option<&Script>,
    rest: &Agenda<'s>,
    tactic: &'static str,
) -> Vec<Way<'s>> {
    let mut ways = vec![loosely(goal, then(instances_of(branches), rest), 0, tactic)];
    for branch in branches.iter().filter(|&branch| own.is_none_or(|own| !std::ptr::eq(own, branch)))
    {
        let tactics = tactics_of(std::slice::from_ref(branch));
        if tactics.iter().any(|tactic| splits(tactic) || is_instance(tactic)) {
            ways.push(loosely(
                goal,
                then([Item::Run(branch)], rest),
                u32::from(own.is_some()),
                tactic,
            ));
        }
    }
    ways
}
