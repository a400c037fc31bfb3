//! A system, compiled for the evaluator.

use super::draw::Constants;
use crate::layout::{Form, LayoutId, Layouts};
use crate::system::System;
use certes_base::{Budget, Build, Exhausted, Inspect, Model};
use certes_kernel::{
    Constructor, Datatype, DatatypeDefinition, Field, Op, Shape, Term, Theory, Type, Variant,
};
use certes_refute::{Branch, Program, Stop, Tester, Value, Witness};
use rustc_hash::FxHasher;
use std::hash::{Hash, Hasher};

/// How many calls one step may take, and how many more for each event of a trace that is run whole.
const STEP_FUEL: u64 = 200_000;
const FUEL_PER_EVENT: u64 = 20_000;
/// The work of an evaluation beyond its calls, which the evaluator charges for.
const EVALUATION_WORK: u64 = 6;
/// The constructors of what a step comes to.
const BLOCKED: u32 = 0;
const STATE: u32 = 1;

/// A state, and a way to it.
#[derive(Clone)]
pub struct Position {
    /// The parameters, then the registers.
    pub state: Value,
    /// A list, latest first.
    pub history: Value,
    pub depth: usize,
}

/// Values for all of a claim's variables.
#[derive(Clone)]
pub struct Trace {
    pub parameters: Vec<Value>,
    /// Earliest first.
    pub events: Vec<Value>,
    pub queries: Vec<Value>,
}

pub struct Machine<'a> {
    pub theory: &'a mut Theory,
    pub system: &'a System,
    pub budget: &'a Budget,
    pub tester: Tester,
    pub layouts: Layouts,
    /// The parameters, the queries and the state are each one record.
    pub parameters: LayoutId,
    pub queries: LayoutId,
    pub state: LayoutId,
    pub event: LayoutId,
    pub constants: Constants,
    /// The tests that the latest evaluation made.
    pub branches: Vec<Branch>,
    pub evaluations: u64,
    /// The most events after which the property has been evaluated.
    pub longest: usize,
    /// Whether every evaluation so far has come to the one value that the logic allows.
    pub is_faithful: bool,
    pub forgets_history: bool,
    start: Program,
    step: Program,
    property: Program,
    claim: Program,
    /// The claim without its excuse.
    core: Program,
}

impl<'a> Machine<'a> {
    pub fn new(theory: &'a mut Theory, system: &'a System, budget: &'a Budget) -> Self {
        let (mut tester, mut layouts) = (Tester::new(), Layouts::default());
        let evaluator = &mut tester.evaluator;
        let mut state = system.parameters.clone();
        state.extend(system.registers.iter().map(|register| register.variable));
        let event_type = theory.type_of(system.event);
        let event = layouts.of(theory, evaluator, event_type);
        let rows = [&system.parameters, &system.queries, &state].map(|variables| {
            let types: Vec<_> = variables.iter().map(|&it| theory.type_of(it)).collect();
            let fields = types.into_iter().map(|ty| layouts.of(theory, evaluator, ty)).collect();
            layouts.row(fields)
        });
        let (datatype, ty) = outcome_type(theory, &state);
        let mut guarded = |guard, registers: Vec<Term>| {
            let [blocked, moved] = [BLOCKED, STATE].map(|index| Constructor { datatype, index });
            let fields = [&system.parameters[..], &registers].concat();
            let moved = theory.build(Op::Construct(moved), &fields, ty);
            let blocked = theory.build(Op::Construct(blocked), &[], ty);
            theory.ite(guard, moved, blocked)
        };
        let start = guarded(system.premise, system.registers.iter().map(|it| it.start).collect());
        let step = guarded(system.enabled, system.registers.iter().map(|it| it.next).collect());
        let inputs = |more: &[Term]| [&state[..], more, &[system.trace]].concat();
        let variables = [&system.parameters[..], &system.queries, &[system.trace]].concat();
        Self {
            start: evaluator.compile(theory, start, &system.parameters),
            step: evaluator.compile(theory, step, &inputs(&[system.event])),
            property: evaluator.compile(theory, system.property, &inputs(&system.queries)),
            claim: evaluator.compile(theory, system.claim, &variables),
            core: evaluator.compile(theory, system.core, &variables),
            constants: Constants::new(theory, evaluator, &layouts, system.claim),
            forgets_history: system.forgets_history(theory),
            parameters: rows[0],
            queries: rows[1],
            state: rows[2],
            branches: Vec::new(),
            evaluations: 0,
            longest: 0,
            is_faithful: true,
            theory,
            system,
            budget,
            tester,
            layouts,
            event,
        }
    }

    /// None unless the parameters meet the claim's premise.
    pub fn start(&mut self, parameters: &Value) -> Result<Option<Position>, Exhausted> {
        let outcome = self.run(self.start.clone(), parameters.fields(), 0)?;
        let history = Value::Constant(self.system.list.nil.index);
        Ok(self.state_of(outcome).map(|state| Position { state, history, depth: 0 }))
    }

    /// None unless the event is enabled.
    pub fn step(&mut self, from: &Position, event: &Value) -> Result<Option<Position>, Exhausted> {
        let (history, depth) = (self.cons(event, from.history.clone()), from.depth + 1);
        let more = [event.clone(), self.trace_of(&history)];
        let outcome = self.run(self.step.clone(), &[from.state.fields(), &more].concat(), depth)?;
        Ok(self.state_of(outcome).map(|state| Position { state, history, depth }))
    }

    /// The trace, if the property fails there.
    pub fn check(&mut self, at: &Position, queries: &Value) -> Result<Option<Trace>, Exhausted> {
        let inputs = [at.state.fields(), queries.fields(), &[self.trace_of(&at.history)]].concat();
        let truth = self.run(self.property.clone(), &inputs, at.depth)?;
        self.longest = self.longest.max(at.depth);
        if truth != Some(Value::Bool(false)) {
            return Ok(None);
        }
        let mut events: Vec<_> = elements(&at.history).cloned().collect();
        events.reverse();
        let parameters = at.state.fields()[..self.system.parameters.len()].to_vec();
        Ok(Some(Trace { parameters, events, queries: queries.fields().to_vec() }))
    }

    /// Whether the claim itself is false there.
    pub fn falsifies(&mut self, trace: &Trace) -> bool {
        self.is_false(self.claim.clone(), trace, self.budget)
    }

    /// Whether the claim is false there, or would be but for its excuse.
    pub fn fails(&mut self, trace: &Trace, is_excusable: bool, budget: &Budget) -> bool {
        let program = if is_excusable { &self.core } else { &self.claim };
        self.is_false(program.clone(), trace, budget)
    }

    fn is_false(&mut self, program: Program, trace: &Trace, budget: &Budget) -> bool {
        let fuel = STEP_FUEL + FUEL_PER_EVENT * trace.events.len() as u64;
        let inputs = [&trace.parameters[..], &trace.queries, &[self.list_of(trace)]].concat();
        let evaluator = &mut self.tester.evaluator;
        if !self.is_faithful {
            evaluator.set_picks(Some(0));
        }
        evaluator.run(&program, &inputs, fuel, budget) == Ok(Value::Bool(false))
    }

    pub fn model(&mut self, trace: &Trace, budget: &Budget) -> Option<Model> {
        let system = self.system;
        let mut known = vec![(system.trace, self.list_of(trace))];
        known.extend(system.parameters.iter().copied().zip(trace.parameters.iter().cloned()));
        known.extend(system.queries.iter().copied().zip(trace.queries.iter().cloned()));
        let mut witness = Witness::default();
        for variable in self.theory.variables(&[system.claim]) {
            witness.values.push(known.iter().find(|pair| pair.0 == variable)?.1.clone());
        }
        self.tester.model(self.theory, system.original, &witness, budget)
    }

    /// A hash of a state, with a charge for its size.
    pub fn digest(&self, state: &Value) -> Result<u64, Exhausted> {
        let mut hasher = CountingHasher::default();
        state.hash(&mut hasher);
        self.budget.spend(hasher.writes / 4)?;
        Ok(hasher.finish())
    }

    fn run(
        &mut self,
        program: Program,
        inputs: &[Value],
        depth: usize,
    ) -> Result<Option<Value>, Exhausted> {
        let replayed = if self.forgets_history { 0 } else { depth as u64 };
        let fuel = STEP_FUEL + FUEL_PER_EVENT * replayed;
        self.evaluations += 1;
        let evaluator = &mut self.tester.evaluator;
        let result = evaluator.run_watched(&program, inputs, fuel, self.budget, &mut self.branches);
        self.budget.spend(EVALUATION_WORK + replayed + self.branches.len() as u64 / 2)?;
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Stop::Budget) => Err(Exhausted),
            // From here on, what the definitions leave open gets one arbitrary value.
            Err(_) => {
                self.is_faithful = false;
                evaluator.set_picks(Some(0));
                Ok(None)
            }
        }
    }

    fn state_of(&self, outcome: Option<Value>) -> Option<Value> {
        let outcome = outcome.filter(|outcome| outcome.constructor() == Some(STATE))?;
        let state = Value::construct(0, outcome.fields());
        Some(self.tabulated(self.state, &state).unwrap_or(state))
    }

    /// The value with each chain of `Map.add`s as a table, so that equal maps are equal values and
    /// do not grow with the trace. None if that changes nothing.
    fn tabulated(&self, id: LayoutId, value: &Value) -> Option<Value> {
        let layout = &self.layouts[id];
        if !layout.holds_function || matches!(value, Value::Table(_)) {
            return None;
        } else if let Form::Function(_, range) = layout.form {
            let (mut entries, default) = self.tester.evaluator.entries(self.theory, value)?;
            let default = self.tabulated(range, &default).unwrap_or(default);
            for (_, result) in &mut entries {
                if let Some(table) = self.tabulated(range, result) {
                    *result = table;
                }
            }
            return Some(Value::from_entries(layout.sort?, entries, default));
        }
        let mut fields: Option<Vec<Value>> = None;
        for (at, (id, field)) in self.layouts.fields(id, value).enumerate() {
            if let Some(changed) = self.tabulated(id, field) {
                fields.get_or_insert_with(|| value.fields().to_vec())[at] = changed;
            }
        }
        Some(Value::construct(value.constructor()?, &fields?))
    }

    fn cons(&self, head: &Value, tail: Value) -> Value {
        Value::construct(self.system.list.cons.index, &[head.clone(), tail])
    }

    /// The value of the trace's variable, if any program needs it.
    fn trace_of(&self, history: &Value) -> Value {
        if self.forgets_history || self.system.is_newest_first {
            return history.clone();
        }
        let empty = Value::Constant(self.system.list.nil.index);
        elements(history).fold(empty, |list, event| self.cons(event, list))
    }

    fn list_of(&self, trace: &Trace) -> Value {
        let empty = Value::Constant(self.system.list.nil.index);
        if self.system.is_newest_first {
            trace.events.iter().fold(empty, |list, event| self.cons(event, list))
        } else {
            trace.events.iter().rfold(empty, |list, event| self.cons(event, list))
        }
    }
}

pub fn elements(list: &Value) -> impl Iterator<Item = &Value> {
    std::iter::successors(Some(list), |cell| cell.fields().get(1))
        .filter_map(|it| it.fields().first())
}

/// `Blocked | State of ..`, so that one program computes all registers and shares their work.
fn outcome_type(theory: &mut Theory, state: &[Term]) -> (Datatype, Type) {
    let field = |&variable: &Term| Field { name: String::new(), ty: theory.type_of(variable) };
    let variants = vec![
        Variant { name: "Blocked".into(), fields: Vec::new() },
        Variant { name: "State".into(), fields: state.iter().map(field).collect() },
    ];
    let define = || {
        let datatype = theory.declare_datatype("outcome", 0)?;
        theory.define_datatypes(vec![DatatypeDefinition { datatype, variants }])?;
        certes_kernel::Result::Ok((
            datatype,
            theory.make_type(Shape::Data(datatype, Default::default()))?,
        ))
    };
    define().expect("the fields have types without variables")
}

#[derive(Default)]
struct CountingHasher {
    inner: FxHasher,
    writes: u64,
}

impl Hasher for CountingHasher {
    fn write(&mut self, bytes: &[u8]) {
        self.writes += 1;
        self.inner.write(bytes);
    }

    fn finish(&self) -> u64 {
        self.inner.finish()
    }
}
