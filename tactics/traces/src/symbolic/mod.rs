//! Bounded model checking. One solver is told one more step at a time, and keeps what it learns.

mod execute;
mod inputs;
mod values;
mod words;

use crate::concrete::{Machine, Trace, conclude};
use crate::formula::{all, any};
use crate::layout::LayoutId;
use crate::{Coverage, Searched};
use certes_base::{Build, Exhausted, Model};
use certes_ground::{Assignment, Failure, Solver};
use certes_kernel::{Term, Type};
use execute::{Executor, Frame, Place, frame};
use inputs::{Inputs, read};
use values::Symbolic;

/// Each question covers this fraction more steps than have been covered already, so that the
/// questions on the way to a depth cost a constant multiple of the last.
const GROWTH_DIVISOR: usize = 4;
const MAX_DEPTH: usize = 5_000;
/// How far a recursion is followed past undecided tests, beyond twice the number of steps.
const PATIENCE: usize = 16;

pub fn check(machine: Machine) -> Searched {
    let Some(mut checker) = Checker::new(machine) else { return Searched::Inapplicable };
    match checker.run() {
        Ok(Some(model)) => Searched::Found(model),
        _ if checker.coverage == Coverage::default() => Searched::Inapplicable,
        _ => Searched::GaveUp(checker.coverage),
    }
}

/// What is known of the traces of one length.
struct Level {
    depth: usize,
    /// That the last event is enabled and changes the state, or for the empty trace that the premise holds.
    is_enabled: Term,
    fails: Term,
    /// That some evaluation on the way to `fails` is in doubt.
    doubt: Term,
}

struct Checker<'a> {
    machine: Machine<'a>,
    executor: Executor<'a>,
    solver: Solver,
    inputs: Inputs,
    parameters: Vec<Symbolic>,
    queries: Vec<Symbolic>,
    events: Vec<Symbolic>,
    registers: Vec<Symbolic>,
    /// That the registers are in doubt.
    doubt: Term,
    /// Whether the solver has ruled out every trace so far, those in doubt included.
    is_exact: bool,
    questions: usize,
    coverage: Coverage,
}

impl<'a> Checker<'a> {
    fn new(machine: Machine<'a>) -> Option<Self> {
        let mut checker = Self {
            executor: Executor::new(machine.budget),
            machine,
            solver: Solver::new(),
            inputs: Inputs::default(),
            parameters: Vec::new(),
            queries: Vec::new(),
            events: Vec::new(),
            registers: Vec::new(),
            doubt: Term::FALSE,
            is_exact: true,
            questions: 0,
            coverage: Coverage::default(),
        };
        checker.parameters = checker.unknown_row(checker.machine.parameters)?;
        checker.queries = checker.unknown_row(checker.machine.queries)?;
        Some(checker)
    }

    fn unknown(&mut self, id: LayoutId) -> Option<Symbolic> {
        let Machine { theory, layouts, .. } = &mut self.machine;
        self.inputs.unknown(theory, &mut self.executor.values, layouts, (id, 0))
    }

    fn unknown_row(&mut self, id: LayoutId) -> Option<Vec<Symbolic>> {
        let row = self.unknown(id)?;
        let values::Node::Data(cases) = &*self.executor.values.node(row) else { return None };
        Some(cases.first()?.fields.clone())
    }

    fn run(&mut self) -> Result<Option<Model>, Exhausted> {
        let mut depth = 0;
        while depth < MAX_DEPTH {
            let mut levels = Vec::new();
            for _ in 0..=depth / GROWTH_DIVISOR {
                let Some(level) = self.unroll(depth)? else { return Ok(None) };
                levels.push(level);
                depth += 1;
            }
            // All shorter traces are done with, so the first of these steps is taken.
            self.assert(levels[0].is_enabled);
            if let Some(model) = self.ask(&levels)? {
                return Ok(Some(model));
            }
            levels.iter().for_each(|level| self.assert(level.is_enabled));
            self.coverage.longest = depth - 1;
            if self.is_exact && !self.inputs.is_partial {
                self.coverage.depth = Some(depth - 1);
            }
        }
        Ok(None)
    }

    /// Takes the registers to the state after `depth` events.
    fn unroll(&mut self, depth: usize) -> Result<Option<Level>, Exhausted> {
        let system = self.machine.system;
        self.executor.patience = PATIENCE + 2 * depth;
        if depth > 0 {
            let Some(event) = self.unknown(self.machine.event) else { return Ok(None) };
            self.events.push(event);
        }
        let mut before = self.frame();
        let guard = if depth == 0 { system.premise } else { system.enabled };
        let (is_enabled, mut doubts) = (self.truth(guard, &mut before)?, vec![self.doubt]);
        let earlier = std::mem::take(&mut self.registers);
        for register in &system.registers {
            let term = if depth == 0 { register.start } else { register.next };
            let next =
                self.executor.evaluate(self.machine.theory, term, &mut before, Place::default())?;
            self.registers.push(next.value);
            doubts.push(next.doubt);
        }
        let mut after = self.frame();
        let claim = any(self.machine.theory, &[system.excuse, system.property]);
        let holds = self.truth(claim, &mut after)?;
        let theory = &mut *self.machine.theory;
        doubts.push(is_enabled.1);
        self.doubt = any(theory, &doubts);
        // A shortest counterexample has no event that changes nothing.
        let mut stays = vec![Term::from_bool(depth > 0 && self.machine.forgets_history)];
        for pair in earlier.into_iter().zip(self.registers.clone()) {
            stays.push(self.executor.values.stays(theory, pair, &mut Default::default()));
        }
        let stays = all(theory, &stays);
        let moves = theory.not(stays);
        let moves = all(theory, &[is_enabled.0, moves]);
        Ok(Some(Level {
            depth,
            is_enabled: any(theory, &[moves, self.doubt]),
            fails: theory.not(holds.0),
            doubt: any(theory, &[self.doubt, holds.1]),
        }))
    }

    /// A formula's value and its doubt.
    fn truth(&mut self, formula: Term, frame: &mut Frame) -> Result<(Term, Term), Exhausted> {
        let evaluated =
            self.executor.evaluate(self.machine.theory, formula, frame, Place::default())?;
        let truth = self.executor.values.term(evaluated.value);
        Ok(truth.map_or((Term::TRUE, Term::TRUE), |truth| (truth, evaluated.doubt)))
    }

    fn frame(&mut self) -> Frame {
        let (system, values) = (self.machine.system, &mut self.executor.values);
        let mut bindings: Vec<_> =
            system.parameters.iter().copied().zip(self.parameters.clone()).collect();
        bindings.extend(system.queries.iter().copied().zip(self.queries.clone()));
        bindings.extend(system.registers.iter().map(|it| it.variable).zip(self.registers.clone()));
        bindings.extend(self.events.last().map(|&event| (system.event, event)));
        if !self.machine.forgets_history {
            let mut events = self.events.clone();
            if !system.is_newest_first {
                events.reverse();
            }
            let mut trace = values.construct(system.list.nil.index, Vec::new());
            for event in events {
                trace = values.construct(system.list.cons.index, vec![event, trace]);
            }
            bindings.push((system.trace, trace));
        }
        frame(bindings)
    }

    fn assert(&mut self, formula: Term) {
        let theory = &*self.machine.theory;
        self.solver.add_clause(theory, &[theory.literal(formula)]);
    }

    /// Seeks a counterexample at one of the levels. It is an error if the solver cannot tell.
    fn ask(&mut self, levels: &[Level]) -> Result<Option<Model>, Exhausted> {
        loop {
            let theory = &mut *self.machine.theory;
            let mut wanted = Term::FALSE;
            for level in levels.iter().rev() {
                let is_sure = theory.not(level.doubt);
                let here = if self.is_exact {
                    any(theory, &[level.fails, level.doubt])
                } else {
                    all(theory, &[level.fails, is_sure])
                };
                let here_or_later = any(theory, &[here, wanted]);
                wanted = all(theory, &[level.is_enabled, here_or_later]);
            }
            self.questions += 1;
            let question = theory.var(&format!("|question {}", self.questions), Type::BOOL);
            let question = theory.literal(question);
            self.solver.add_clause(theory, &[!question, theory.literal(wanted)]);
            let answer = self.solver.solve(theory, &[question], self.machine.budget);
            self.solver.add_clause(theory, &[!question]);
            match answer {
                Ok(_) => {
                    self.solver.add_clause(theory, &[!theory.literal(wanted)]);
                    return Ok(None);
                }
                Err(Failure::Satisfiable(assignment)) => {
                    if let Some(model) = self.confirm(levels, &assignment) {
                        return Ok(Some(model));
                    } else if !std::mem::take(&mut self.is_exact) {
                        return Ok(None);
                    }
                }
                Err(Failure::Incomplete) => {
                    self.is_exact = false;
                    return Ok(None);
                }
                Err(Failure::Exhausted) => return Err(Exhausted),
            }
        }
    }

    /// The shortest part of the solver's trace that the evaluator finds to be a counterexample.
    fn confirm(&mut self, levels: &[Level], assignment: &Assignment) -> Option<Model> {
        let [parameters, events, queries] =
            [&self.parameters, &self.events, &self.queries].map(|row| {
                let read = |&unknown| {
                    read(self.machine.theory, &self.executor.values, unknown, assignment)
                };
                row.iter().map(read).collect::<Option<Vec<_>>>()
            });
        let whole = Trace { parameters: parameters?, events: events?, queries: queries? };
        let prefix =
            |level: &Level| Trace { events: whole.events[..level.depth].to_vec(), ..whole.clone() };
        let trace = levels.iter().map(prefix).find(|trace| self.machine.falsifies(trace))?;
        conclude(&mut self.machine, trace)
    }
}
