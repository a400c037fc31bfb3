//! A claim as a transition system: registers with a start and a step, and a property of them.

use crate::formula::{all, any, choice, equation};
use crate::run::{self, Kind, List, Register, Run};
use certes_base::{Build, Inspect, disjuncts, replace};
use certes_kernel::{Op, Substitution, Term, Theory, Type, TypeBindings};
use rustc_hash::FxHashMap;

pub struct System {
    /// The claim as it was given, and with `int` for its type variables as all else here has.
    pub original: Term,
    pub claim: Term,
    /// The claim's variable for the events, and the variable for one of them.
    pub trace: Term,
    pub event: Term,
    pub list: List,
    pub is_newest_first: bool,
    /// The claim's variables that the machine depends on, and what the claim assumes of them.
    pub parameters: Vec<Term>,
    pub premise: Term,
    /// Its other variables, which can be chosen anew in each state.
    pub queries: Vec<Term>,
    pub registers: Vec<Register>,
    /// Where this is false of a state and an event, the claim holds however the trace goes on.
    pub enabled: Term,
    /// The claim is that one of these holds. The second is about the trace and not about the state,
    /// as in `List.length trace > 30`.
    pub property: Term,
    pub excuse: Term,
    /// The claim without its excuse, over its own variables.
    pub core: Term,
}

impl System {
    pub fn recognize(theory: &mut Theory, original: Term) -> Option<Self> {
        let mut types = TypeBindings::new();
        for term in theory.subterms(&[original]) {
            theory.match_type(theory.type_of(term), theory.type_of(term), &mut types);
        }
        types.values_mut().for_each(|ty| *ty = Type::INT);
        let grounding = Substitution { types, ..Default::default() };
        let claim = theory.substitute(original, &grounding).ok()?;
        let variables = theory.variables(&[claim]);
        // Variables that differ only in a type variable have become one.
        if variables.len() != theory.variables(&[original]).len() {
            return None;
        }
        let (opened, runs) = run::find(theory, claim);
        let (first, trace, list) = runs.iter().filter(|run| run.is_machine).find_map(|run| {
            theory.variables(&[run.events]).into_iter().find_map(|variable| {
                let ty = theory.type_of(variable);
                Some((run, variable, List::of(theory, ty)?))
            })
        })?;
        let mut system = Self {
            original,
            claim,
            trace,
            event: list.event(theory),
            list,
            is_newest_first: first.kind == Kind::NewestFirst,
            parameters: Vec::new(),
            premise: Term::TRUE,
            queries: Vec::new(),
            registers: Vec::new(),
            enabled: Term::TRUE,
            property: Term::FALSE,
            excuse: Term::FALSE,
            core: claim,
        };
        let clause = disjuncts(theory, &[theory.literal(opened)]).into_iter();
        let clause: Vec<_> = clause.map(|literal| theory.term_of(literal)).collect();
        let mut values = FxHashMap::default();
        for run in &runs {
            if let Some(value) = system.follow(theory, run, &clause) {
                values.insert(run.call, value);
            }
        }
        system.sort_variables(theory, &variables, &clause);
        system.sort_disjuncts(theory, &clause, &runs, &mut values);
        Some(system)
    }

    /// Whether the registers hold all that the claim needs to know of the events so far.
    pub fn forgets_history(&self, theory: &Theory) -> bool {
        let steps = self.registers.iter().map(|register| register.next);
        !steps.chain([self.property, self.excuse]).any(|term| theory.occurs(self.trace, term))
    }

    /// Adds the registers that keep up with a run, and gives its value in terms of them.
    fn follow(&mut self, theory: &mut Theory, run: &Run, clause: &[Term]) -> Option<Term> {
        let uses =
            theory.args(run.call).iter().filter(|&&it| theory.occurs(self.trace, it)).count();
        // One that only tests each event, as `List.for_all` does, can be read in either order.
        let is_test = run.kind == Kind::Tail && run.registers.is_empty();
        let is_in_step = run.events == self.trace
            && uses == 1
            && ((run.kind == Kind::NewestFirst) == self.is_newest_first
                || (is_test && matches!(run.stopped, Term::TRUE | Term::FALSE)));
        match run.kind {
            _ if !is_in_step => self.recompute(theory, run),
            Kind::Tail => Some(self.follow_tail(theory, run, clause)),
            Kind::NewestFirst => {
                self.registers.extend(run.registers.iter().cloned());
                Some(run.ended)
            }
            Kind::Collecting => {
                self.add_while(theory, &run.registers, run.continues);
                None
            }
        }
    }

    fn follow_tail(&mut self, theory: &mut Theory, run: &Run, clause: &[Term]) -> Term {
        // The value that makes the claim true, if the run is one of its disjuncts.
        let mut literals = clause.iter().map(|&disjunct| theory.literal(disjunct));
        let settling = literals.find(|literal| literal.atom() == run.call);
        let settling = settling.map(|literal| Term::from_bool(literal.is_positive()));
        let settles = settling.map_or(Term::FALSE, |value| equation(theory, run.stopped, value));
        if run.continues == Term::TRUE || settles == Term::TRUE {
            self.enabled = all(theory, &[self.enabled, run.continues]);
            self.registers.extend(run.registers.iter().cloned());
            return run.ended;
        }
        let (number, ty) = (self.registers.len(), theory.type_of(run.call));
        let running = theory.var(&format!("|running {number}"), Type::BOOL);
        let result = theory.var(&format!("|result {number}"), ty);
        let goes_on = all(theory, &[running, run.continues]);
        let (has_stopped, unsettled) = (theory.not(running), theory.not(settles));
        let keeps_result = any(theory, &[has_stopped, run.continues]);
        let is_enabled = any(theory, &[keeps_result, unsettled]);
        self.enabled = all(theory, &[self.enabled, is_enabled]);
        self.add_while(theory, &run.registers, goes_on);
        let mut starts = run.registers.iter().map(|it| (it.variable, it.start)).collect();
        let unused = replace(theory, run.ended, &mut starts);
        let next = choice(theory, keeps_result, result, run.stopped);
        self.registers.extend([
            Register { variable: running, name: String::new(), start: Term::TRUE, next: goes_on },
            Register { variable: result, name: String::new(), start: unused, next },
        ]);
        choice(theory, running, run.ended, result)
    }

    fn add_while(&mut self, theory: &mut Theory, registers: &[Register], condition: Term) {
        for register in registers {
            let next = choice(theory, condition, register.next, register.variable);
            self.registers.push(Register { next, ..register.clone() });
        }
    }

    /// A machine that runs over something made from the trace is run from its start at each step.
    fn recompute(&mut self, theory: &mut Theory, run: &Run) -> Option<Term> {
        if !run.is_machine || !theory.occurs(self.trace, run.events) {
            return None;
        }
        let (trace_type, ty) = (theory.type_of(self.trace), theory.type_of(run.call));
        let empty = theory.build(Op::Construct(self.list.nil), &[], trace_type);
        let start = replace(theory, run.call, &mut FxHashMap::from_iter([(self.trace, empty)]));
        let variable = theory.var(&format!("|whole {}", self.registers.len()), ty);
        self.registers.push(Register { variable, name: String::new(), start, next: run.call });
        Some(variable)
    }

    fn sort_variables(&mut self, theory: &Theory, variables: &[Term], clause: &[Term]) {
        let mut machine = vec![self.enabled];
        machine.extend(self.registers.iter().flat_map(|it| [it.start, it.next]));
        // In `s = init n ==> ..`, `n` has to be chosen along with `s`.
        for &disjunct in clause {
            let is_equation = theory.op(theory.literal(disjunct).atom()) == Op::Equal;
            let used = theory.variables(&machine);
            if is_equation
                && !theory.occurs(self.trace, disjunct)
                && used.iter().any(|&variable| theory.occurs(variable, disjunct))
            {
                machine.push(disjunct);
            }
        }
        let used = theory.variables(&machine);
        let others = variables.iter().filter(|&&variable| variable != self.trace);
        (self.parameters, self.queries) = others.partition(|variable| used.contains(variable));
    }

    fn sort_disjuncts(
        &mut self,
        theory: &mut Theory,
        clause: &[Term],
        runs: &[Run],
        values: &mut FxHashMap<Term, Term>,
    ) {
        let (mut premises, mut properties, mut excuses) = (Vec::new(), Vec::new(), Vec::new());
        let mut core = clause.to_vec();
        for &disjunct in clause {
            let has_machine =
                runs.iter().any(|it| it.is_machine && theory.occurs(it.call, disjunct));
            let value = replace(theory, disjunct, values);
            if theory.variables(&[disjunct]).iter().all(|it| self.parameters.contains(it)) {
                premises.push(theory.not(disjunct));
            } else if !has_machine && theory.occurs(self.trace, value) {
                excuses.push(value);
                core.retain(|&other| other != disjunct);
            } else {
                properties.push(value);
            }
        }
        self.premise = all(theory, &premises);
        self.property = any(theory, &properties);
        self.excuse = any(theory, &excuses);
        self.core = any(theory, &core);
    }
}
