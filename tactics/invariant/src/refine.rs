//! The loop of guess and check. It starts from the property and adds a conjunct only to exclude a
//! state that breaks some needed obligation. If nothing excludes that state, its successor counts
//! as reachable, and the conjuncts that fail there go. So it ends with an inductive invariant, or
//! shows that facts of the given shapes make none.

use crate::decide::{Answer, Lemmas, decide};
use crate::learn::samples::Row;
use crate::learn::{Focus, Learner, Request, Shape};
use crate::model::Model;
use crate::obligation::{Obligation, Support, Task};
use crate::terms::{include, is_hard};
use crate::workbench::Workbench;
use certes_base::Build;
use certes_kernel::Term;
use certes_refute::{Program, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// An invariant with more conjuncts does not help to explain a failure.
const READABLE: usize = 8;
const MAX_WEAKENINGS: usize = 40;

/// What stays true from one attempt at a loop to the next.
#[derive(Default)]
pub struct Memory {
    pub lemmas: Lemmas,
    pub supports: FxHashMap<Task, Support>,
    /// States in which the loop can start.
    pub starts: Vec<Vec<Value>>,
}

pub enum Refined {
    /// These conjuncts are an invariant that gives the property, if the lemmas hold.
    Inductive(Vec<Term>),
    Stuck,
    OutOfWork,
}

/// A rule that fails at some values, although the state before it satisfies the invariant.
#[derive(Clone)]
pub struct Breach {
    pub task: Task,
    pub invariant: Vec<Term>,
    /// For the variables of [`Model::variables`].
    pub values: Vec<Value>,
}

pub struct Refiner<'a, 'm> {
    model: &'m Model,
    learner: Learner<'m>,
    shapes: &'a [Shape],
    memory: &'a mut Memory,
    /// The conjuncts that no sample has falsified, and all that were ever among them.
    alive: Vec<(Term, Program)>,
    tried: FxHashSet<Term>,
    offered: Vec<Term>,
    /// The hard conjuncts that a task has been shown to need.
    granted: FxHashSet<(Task, Term)>,
    /// The conjuncts that the property needs, as far as that is known.
    needed: Vec<Term>,
    /// What ended the first offered conjunct that had to go, or else the attempt.
    pub breach: Option<Breach>,
    /// The first offered conjunct that had to go because a step neither kept nor broke it in time.
    pub undecided: Option<Term>,
    pub checks: usize,
}

impl<'a, 'm> Refiner<'a, 'm> {
    pub fn new(
        model: &'m Model,
        learner: Learner<'m>,
        shapes: &'a [Shape],
        memory: &'a mut Memory,
    ) -> Self {
        let (alive, tried, offered, granted, needed) = Default::default();
        Self {
            model,
            learner,
            shapes,
            memory,
            alive,
            tried,
            offered,
            granted,
            needed,
            breach: None,
            undecided: None,
            checks: 0,
        }
    }

    pub fn memory(&mut self) -> &mut Memory {
        self.memory
    }

    /// Believes a conjunct from the start, unless a sample falsifies it.
    pub fn offer(&mut self, bench: &mut Workbench, conjunct: Term) {
        if self.tried.insert(conjunct) {
            let program = bench.compile(conjunct, &self.model.variables);
            let mut rows = self.learner.samples.rows.iter();
            if rows.all(|row| bench.truth(&program, &row.values) != Some(false)) {
                self.alive.push((conjunct, program));
                self.offered.push(conjunct);
            }
        }
    }

    /// Goes on for about so much work. One obligation gets `effort`.
    pub fn run(&mut self, bench: &mut Workbench, work: u64, effort: u64) -> Refined {
        let floor = bench.budget.work_left().saturating_sub(work);
        while let Some(task) = self.next_task() {
            if bench.budget.work_left() <= floor || bench.budget.is_exhausted() {
                return Refined::OutOfWork;
            } else if !self.check(bench, task, effort) {
                return Refined::Stuck;
            }
        }
        Refined::Inductive(self.needed.clone())
    }

    /// Drops the conjuncts that the others can do without, the largest first.
    pub fn trim(
        &mut self,
        bench: &mut Workbench,
        mut conjuncts: Vec<Term>,
        work: u64,
    ) -> Vec<Term> {
        let floor = bench.budget.work_left().saturating_sub(work);
        let mut order = conjuncts.clone();
        order.sort_by_cached_key(|&it| std::cmp::Reverse(bench.theory.subterms(&[it]).len()));
        for spared in order {
            let left = bench.budget.work_left().saturating_sub(floor);
            if conjuncts.len() < 2 || left == 0 || !conjuncts.contains(&spared) {
                continue;
            }
            let supports = self.memory.supports.clone();
            let mut trial = Refiner::new(self.model, self.learner.emptied(), &[], self.memory);
            conjuncts.iter().filter(|&&it| it != spared).for_each(|&it| trial.offer(bench, it));
            match trial.run(bench, left, left) {
                Refined::Inductive(fewer) => conjuncts = fewer,
                _ => self.memory.supports = supports,
            }
        }
        conjuncts
    }

    /// The equations of the samples, weakened until every rule keeps them.
    pub fn saturate(&mut self, bench: &mut Workbench, effort: u64) -> Vec<Term> {
        let (model, rules) = (self.model, &self.model.system.rules);
        for _ in 0..MAX_WEAKENINGS {
            let equations = self.learner.equations(bench);
            let (all, known) =
                (bench.theory.and(&equations), (&model.system, &model.words.keys[..]));
            let mut failure = None;
            for rule in (0..rules.len()).filter(|&rule| !rules[rule].is_exit()) {
                let clause =
                    Obligation::of(bench, known, (&rules[rule], Some(all)), &equations).clause;
                match decide(
                    bench,
                    &mut self.memory.lemmas,
                    &clause,
                    &model.variables,
                    (effort, effort),
                ) {
                    Answer::Holds(_) => {}
                    Answer::Fails(values) => {
                        failure = failure.or(Some(model.after(bench, rule, &values)))
                    }
                    Answer::Undecided => return Vec::new(),
                }
            }
            match failure {
                Some(Some(next)) => self.admit(bench, next),
                Some(None) => break,
                None => return equations,
            }
        }
        Vec::new()
    }

    fn is_alive(&self, conjunct: Term) -> bool {
        self.alive.iter().any(|entry| entry.0 == conjunct)
    }

    /// The first open task that the property depends on. Those of the start come first, as they are
    /// cheap and give true samples.
    fn next_task(&mut self) -> Option<Task> {
        let rules = &self.model.system.rules;
        let exits = (0..rules.len()).filter(|&rule| rules[rule].is_exit());
        let mut tasks: Vec<Task> = exits.map(|rule| (rule, None)).collect();
        let (mut needed, mut open, mut next) = (Vec::new(), Vec::new(), 0);
        while let Some(&task) = tasks.get(next) {
            next += 1;
            let support = self.memory.supports.get(&task).filter(|support| {
                support.hypotheses.iter().all(|hypothesis| self.is_alive(hypothesis.conjunct))
                    && support.evidence.lemmas().all(|it| self.memory.lemmas.is_believed(it))
            });
            open.extend(support.is_none().then_some(task));
            for hypothesis in support.iter().flat_map(|support| &support.hypotheses) {
                if !needed.contains(&hypothesis.conjunct) {
                    needed.push(hypothesis.conjunct);
                    let others = (0..rules.len()).filter(|&rule| !rules[rule].is_exit());
                    tasks.extend(others.map(|rule| (rule, Some(hypothesis.conjunct))));
                }
            }
        }
        self.needed = needed;
        open.into_iter().min_by_key(|task| !rules[task.0].is_start())
    }

    /// Settles a task, or changes the invariant. False if the property cannot be had.
    fn check(&mut self, bench: &mut Workbench, task: Task, effort: u64) -> bool {
        let (model, rule) = (self.model, &self.model.system.rules[task.0]);
        let (invariant, withheld) = self.hypotheses(bench, task);
        let obligation =
            Obligation::of(bench, (&model.system, &model.words.keys), (rule, task.1), &invariant);
        self.checks += 1;
        // A conjunct that was only guessed is given up sooner, since another may do as well.
        let is_guessed = task.1.is_some_and(|conjunct| !self.offered.contains(&conjunct));
        let patience = if is_guessed { 2 * effort } else { u64::MAX };
        let values = match decide(
            bench,
            &mut self.memory.lemmas,
            &obligation.clause,
            &model.variables,
            (effort, patience),
        ) {
            Answer::Holds(evidence) => {
                self.memory.supports.insert(task, obligation.support(evidence));
                return true;
            }
            Answer::Fails(values) => values,
            Answer::Undecided if !withheld.is_empty() => {
                self.granted.extend(withheld.iter().map(|entry| (task, entry.0)));
                return true;
            }
            Answer::Undecided => {
                let offered = task.1.filter(|it| !rule.is_start() && self.offered.contains(it));
                self.undecided = self.undecided.or(offered);
                return self.give_up(task);
            }
        };
        let outsiders = self.outsiders(bench, task.0, &obligation, &values);
        let excluding = withheld.iter().find(|(_, program)| {
            outsiders.iter().any(|row| bench.truth(program, &row.values) == Some(false))
        });
        if let Some(&(conjunct, _)) = excluding {
            self.granted.insert((task, conjunct));
            return true;
        }
        if let Some(conjunct) = self.exclusion(bench, &obligation, &outsiders) {
            self.granted.insert((task, conjunct));
            self.tried.insert(conjunct);
            self.alive.push((conjunct, bench.compile(conjunct, &model.variables)));
            return true;
        }
        if !rule.is_start()
            && self.breach.is_none()
            && task.1.is_none_or(|it| self.offered.contains(&it))
        {
            let mut invariant = self.needed.clone();
            let learned =
                self.alive.iter().map(|entry| entry.0).filter(|it| !self.offered.contains(it));
            learned.for_each(|conjunct| include(&mut invariant, conjunct));
            invariant.sort_by_key(|&conjunct| Some(conjunct) != task.1);
            invariant.truncate(READABLE);
            self.breach = Some(Breach { task, invariant, values: values.clone() });
        }
        if let Some(next) = model.after(bench, task.0, &values) {
            self.memory.starts.extend(rule.is_start().then(|| next.clone()));
            if model.is_bad(bench, &next) {
                return false;
            }
            self.admit(bench, next);
        }
        self.give_up(task)
    }

    /// The conjuncts that a task may assume, and the others. One that is hard for the solver is
    /// withheld until a state shows that the task needs it.
    fn hypotheses(&self, bench: &mut Workbench, task: Task) -> (Vec<Term>, Vec<(Term, Program)>) {
        let (assumed, withheld): (Vec<_>, Vec<_>) = self.alive.iter().cloned().partition(|entry| {
            let normal = bench.normal(entry.0);
            task.1 == Some(entry.0)
                || (task.1.is_none() && self.model.words.property.contains(&entry.0))
                || self.granted.contains(&(task, entry.0))
                || self.model.system.rules[task.0].is_start()
                || !is_hard(bench.theory, normal)
        });
        (assumed.into_iter().map(|entry| entry.0).collect(), withheld)
    }

    fn give_up(&mut self, task: Task) -> bool {
        self.alive.retain(|entry| Some(entry.0) != task.1);
        task.1.is_some()
    }

    /// Takes a state for one that the invariant must hold of.
    fn admit(&mut self, bench: &mut Workbench, values: Vec<Value>) {
        self.alive.retain(|(_, program)| bench.truth(program, &values) != Some(false));
        if let Some(row) = self.learner.samples.observe(bench, values) {
            self.learner.samples.add(row);
        }
    }

    /// The state before the rule, at each choice of keys. To exclude one is to exclude the state.
    fn outsiders(
        &self,
        bench: &mut Workbench,
        rule: usize,
        obligation: &Obligation,
        values: &[Value],
    ) -> Vec<Row> {
        let Some(before) = self.model.before(bench, rule, values) else { return Vec::new() };
        let mut points: Vec<Vec<Value>> = Vec::new();
        for choice in &obligation.key_choices {
            let programs = bench.compile_all(choice, &self.model.variables);
            if let Some(keys) =
                bench.run_all(&programs, values).filter(|keys| !points.contains(keys))
            {
                points.push(keys);
            }
        }
        if points.is_empty() {
            points.push(values[values.len() - self.model.words.keys.len()..].to_vec());
        }
        let points = points.into_iter().map(|keys| self.model.with_keys(&before, &keys));
        points.filter_map(|point| self.learner.samples.observe_outsider(bench, point)).collect()
    }

    /// Facts about what the obligation is about are tried before the others.
    fn exclusion(
        &mut self,
        bench: &mut Workbench,
        obligation: &Obligation,
        outsiders: &[Row],
    ) -> Option<Term> {
        if outsiders.is_empty() || self.shapes.is_empty() {
            return None;
        }
        let words = &self.model.words;
        let near = Focus::on(bench, words, &obligation.subject);
        let wide = (!near.is_everything(words)).then(|| Focus::everything(words));
        let is_new = |fact: Term| !self.tried.contains(&fact);
        for focus in [near].iter().chain(&wide) {
            for &shape in self.shapes {
                for outsider in outsiders {
                    let request = Request { outsider, focus, is_new: &is_new };
                    if let Some(fact) = self.learner.separate(bench, shape, &request) {
                        return Some(fact);
                    }
                }
            }
        }
        None
    }
}
