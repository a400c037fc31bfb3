//! The stages of the search, from the plainest invariants to the richest, in rounds of growing work.

use crate::certify::certify;
use crate::horn::{Suggestion, suggest};
use crate::learn::{Learner, Shape};
use crate::model::Model;
use crate::refine::{Memory, Refined, Refiner};
use crate::report::{self, Invariant, Obstacle};
use crate::simulate::Simulation;
use crate::workbench::Workbench;
use crate::{Helper, Lemma};
use Shape::{Bound, Clause, Congruence, Easy, Equation, Guarded, RichClause, Square};
use certes_base::Build;
use certes_kernel::{Number, Term, Theorem};

/// Each round has this many times the work of the one before.
const GROWTH: u64 = 5;
/// In the first round: the work of one obligation, and of one lemma's proof.
const OBLIGATION_WORK: u64 = 400_000;
const LEMMA_WORK: u64 = 4_000_000;
/// What goes into dropping conjuncts, besides half of what went into finding them.
const TRIMMING_WORK: u64 = 10_000;

pub struct Stage {
    /// How many states have been simulated before it.
    states: usize,
    source: Source,
    work: u64,
}

enum Source {
    Samples(&'static [Shape]),
    Spacer { with_equations: bool },
}

const PLAIN: &[Shape] = &[Equation(1), Easy, Clause(1), Bound, Congruence];
const USUAL: &[Shape] = &[
    Equation(1),
    Equation(2),
    Equation(3),
    Easy,
    Clause(1),
    Congruence,
    Clause(2),
    Bound,
    Guarded(1),
    Clause(3),
    Equation(6),
];
const RICH: &[Shape] = &[
    Equation(1),
    Equation(3),
    Easy,
    Clause(1),
    Congruence,
    Clause(2),
    Bound,
    Clause(3),
    Guarded(1),
    Guarded(2),
    RichClause(3),
    Equation(6),
    Clause(usize::MAX),
    Square,
];

pub const STAGES: [Stage; 5] = [
    Stage { states: 24, source: Source::Samples(PLAIN), work: 60_000 },
    Stage { states: 0, source: Source::Spacer { with_equations: false }, work: 1_500_000 },
    Stage { states: 600, source: Source::Samples(USUAL), work: 2_500_000 },
    Stage { states: 0, source: Source::Spacer { with_equations: true }, work: 5_000_000 },
    Stage { states: 2_000, source: Source::Samples(RICH), work: 6_000_000 },
];

/// The search for an invariant of one loop.
pub struct Search<'m> {
    model: &'m Model,
    /// What the user supplied, and what earlier goals and the property suggest.
    supplied: Vec<Term>,
    suggested: Vec<Term>,
    /// With states that runs do reach, and no others.
    learner: Learner<'m>,
    simulation: Simulation<'m>,
    memory: Memory,
    /// The stages that more work would not help.
    is_spent: [bool; STAGES.len()],
    /// Whether a run has made the goal false. Other methods will find and shrink it.
    is_false: bool,
    pub obstacle: Option<Obstacle>,
    pub checks: usize,
}

impl<'m> Search<'m> {
    pub fn new(
        bench: &mut Workbench,
        model: &'m Model,
        supplied: Vec<Term>,
        earlier: Vec<Term>,
    ) -> Self {
        Self {
            model,
            supplied,
            suggested: [earlier, model.words.property.clone()].concat(),
            learner: Learner::new(bench, &model.words, &model.variables),
            simulation: Simulation::new(bench, model),
            memory: Memory::default(),
            is_spent: [false; STAGES.len()],
            is_false: false,
            obstacle: None,
            checks: 0,
        }
    }

    pub fn states(&self) -> usize {
        self.simulation.states
    }

    /// Says whether another round could find more.
    pub fn end_round(&mut self) -> bool {
        if self.memory.lemmas.reconsider() && !self.is_false {
            self.is_spent.fill(false);
        }
        self.is_spent.contains(&false)
    }

    pub fn advance(
        &mut self,
        bench: &mut Workbench,
        helper: &mut dyn Helper,
        (round, position): (u32, usize),
    ) -> Option<(Theorem, Invariant)> {
        if std::mem::replace(&mut self.is_spent[position], true) {
            return None;
        }
        let (stage, scale) = (&STAGES[position], GROWTH.pow(round));
        if !self.sample(bench, stage.states) {
            (self.is_spent, self.is_false) = ([true; STAGES.len()], true);
            return None;
        }
        let usual = [&self.supplied[..], &self.suggested].concat();
        let (shapes, candidates, work) = match stage.source {
            // A wrong guess from few samples is dear where it leads to guessing lemmas.
            Source::Samples(_) if position == 0 && self.model.words.has_calls => {
                (&[][..], usual, u64::MAX)
            }
            // Spacer knows nothing of finite maps.
            Source::Spacer { with_equations: true } if !self.model.words.map_sizes.is_empty() => {
                (USUAL, [usual, self.evident_facts(bench)].concat(), stage.work * scale)
            }
            // Spacer does not heed its limit on nonlinear arithmetic.
            Source::Spacer { .. } if self.model.words.is_nonlinear => return None,
            Source::Samples(shapes) => (shapes, usual, stage.work * scale),
            Source::Spacer { with_equations } => {
                let known =
                    if with_equations { self.inductive_equations(bench) } else { Vec::new() };
                match suggest(bench, self.model, &known, stage.work * scale) {
                    Suggestion::Conjuncts(conjuncts) => {
                        (&[][..], [conjuncts, known].concat(), u64::MAX)
                    }
                    Suggestion::Nothing => return None,
                    Suggestion::OutOfWork => {
                        self.is_spent[position] = false;
                        return None;
                    }
                }
            }
        };
        let mut refiner = Refiner::new(self.model, self.learner.clone(), shapes, &mut self.memory);
        candidates.into_iter().for_each(|conjunct| refiner.offer(bench, conjunct));
        let (mut missing, before) = (None, bench.budget.work_left());
        let refined = loop {
            match refiner.run(bench, work, OBLIGATION_WORK * scale) {
                Refined::Inductive(conjuncts) => {
                    let spent = before.saturating_sub(bench.budget.work_left());
                    let conjuncts = refiner.trim(bench, conjuncts, TRIMMING_WORK + spent / 2);
                    match prove_lemmas(
                        bench,
                        helper,
                        self.model,
                        refiner.memory(),
                        &conjuncts,
                        LEMMA_WORK * scale,
                    ) {
                        Ok(()) => break Refined::Inductive(conjuncts),
                        Err(claim) => missing = missing.or(claim.map(|claim| (conjuncts, claim))),
                    }
                }
                other => break other,
            }
        };
        self.checks += refiner.checks;
        let breach = refiner.breach.take().filter(|_| !shapes.is_empty());
        let undecided = refiner.undecided.filter(|_| !shapes.is_empty());
        match refined {
            Refined::Inductive(conjuncts) => {
                let theorem = certify(bench, self.model, &self.memory, &conjuncts);
                return Some((theorem?, Invariant::of(bench, self.model, &conjuncts)));
            }
            Refined::OutOfWork => self.is_spent[position] = false,
            Refined::Stuck => {}
        }
        match (&self.obstacle, missing, breach) {
            (Some(Obstacle::Reached { .. } | Obstacle::Lemma { .. }), ..) => {}
            (_, Some((conjuncts, claim)), _) => {
                let invariant = Invariant::of(bench, self.model, &conjuncts);
                self.obstacle = Some(Obstacle::Lemma { invariant, claim });
            }
            // A later stage has seen more states, so less of what it believes is an accident.
            (_, _, Some(breach)) => {
                self.obstacle = Obstacle::of(bench, self.model, &breach).or(self.obstacle.take());
            }
            (None, ..) => {
                let invariant = undecided.map(|it| Invariant::of(bench, self.model, &[it]));
                self.obstacle = invariant.map(|invariant| Obstacle::Undecided { invariant });
            }
            _ => {}
        }
        None
    }

    /// False if a sample shows that there is no invariant.
    fn sample(&mut self, bench: &mut Workbench, states: usize) -> bool {
        let samples = &mut self.learner.samples;
        let known = samples.rows.len();
        for start in std::mem::take(&mut self.memory.starts) {
            samples.observe(bench, start).map(|row| samples.add(row));
        }
        self.simulation.run(bench, samples, states);
        for &conjunct in &self.supplied {
            let program = bench.compile(conjunct, &self.model.variables);
            let row =
                samples.rows.iter().find(|row| bench.truth(&program, &row.values) == Some(false));
            if let Some(state) =
                row.and_then(|row| report::state(bench, self.model, &row.values, conjunct))
            {
                self.obstacle.get_or_insert(Obstacle::Reached { state, conjunct });
            }
        }
        !samples.rows[known..].iter().any(|row| self.model.is_bad(bench, &row.values))
    }

    /// The equations of the samples, and that each number is not negative. They must be offered, since
    /// a state that shows the need for one may hold a map too large to be found: one of 50 keys, say.
    fn evident_facts(&mut self, bench: &mut Workbench) -> Vec<Term> {
        let (mut facts, words) = (self.learner.equations(bench), &self.model.words);
        for &number in &words.numbers[..words.plain_numbers] {
            let zero = bench.theory.constant(Number::ZERO, bench.theory.type_of(number));
            facts.push(bench.theory.less_equal(zero, number));
        }
        facts
    }

    /// The linear equations and the parities that every step keeps. Spacer is slow to find those.
    fn inductive_equations(&mut self, bench: &mut Workbench) -> Vec<Term> {
        let mut refiner = Refiner::new(self.model, self.learner.clone(), &[], &mut self.memory);
        refiner.saturate(bench, OBLIGATION_WORK)
    }
}

/// Proves the lemmas that the invariant needs. The error has one that is too hard, unless the
/// trouble was a false one.
fn prove_lemmas(
    bench: &mut Workbench,
    helper: &mut dyn Helper,
    model: &Model,
    memory: &mut Memory,
    conjuncts: &[Term],
    work: u64,
) -> Result<(), Option<Term>> {
    let concluded = || conjuncts.iter().copied().map(Some).chain([None]);
    let tasks =
        (0..model.system.rules.len()).flat_map(|rule| concluded().map(move |it| (rule, it)));
    let supports = tasks.filter_map(|task| memory.supports.get(&task));
    let mut instances: Vec<_> = supports.flat_map(|support| support.evidence.lemmas()).collect();
    instances.sort_by_cached_key(|&it| bench.theory.subterms(&[memory.lemmas.formula(it)]).len());
    for instance in instances {
        let Some((lemma, claim)) = memory.lemmas.unproved(instance) else { continue };
        match helper.prove(bench.theory, claim, work) {
            Lemma::Proved(theorem) => memory.lemmas.note_proof(lemma, theorem),
            failure => {
                let is_false = matches!(failure, Lemma::False);
                memory.lemmas.note_failure(lemma, is_false);
                return Err((!is_false).then_some(claim));
            }
        }
    }
    Ok(())
}
