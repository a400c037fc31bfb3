//! Finds the runs in a claim: calls that recurse down a list of events, one event at a time.

use crate::formula::{all, choice};
use certes_base::{Build, Inspect, names, replace};
use certes_kernel::{Bindings, Constructor, Function, Op, Term, Theory, Type};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many definitions may be opened to find the runs of a claim, or the step of a run.
const MAX_UNFOLDINGS: usize = 200;

/// The constructors of a type of lists.
#[derive(Clone, Copy)]
pub struct List {
    pub nil: Constructor,
    pub cons: Constructor,
    pub element: Type,
}

impl List {
    pub fn of(theory: &mut Theory, ty: Type) -> Option<Self> {
        let [first, second] = theory.constructors(ty)[..] else { return None };
        for (nil, cons) in [(first, second), (second, first)] {
            if let [element, tail] = theory.field_types(cons, ty).ok()?[..]
                && tail == ty
                && element != ty
                && theory.field_types(nil, ty).ok()?.is_empty()
            {
                return Some(Self { nil, cons, element });
            }
        }
        None
    }

    /// The variable that stands for the next event. No source language can put a bar in a name.
    pub fn event(self, theory: &mut Theory) -> Term {
        theory.var("|event", self.element)
    }
}

/// One part of a machine's state.
#[derive(Clone)]
pub struct Register {
    pub variable: Term,
    pub name: String,
    pub start: Term,
    /// Over the registers and the event.
    pub next: Term,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// `run s (e :: rest) = run (step s e) rest`, perhaps behind a guard.
    Tail,
    /// The same, but something is done to the result: the registers do not determine the value.
    Collecting,
    /// `run (e :: rest) = step (run rest) e`, where the head of the list is the latest event.
    NewestFirst,
}

#[derive(Clone)]
pub struct Run {
    pub call: Term,
    pub events: Term,
    pub list: List,
    pub kind: Kind,
    pub registers: Vec<Register>,
    /// Whether it goes on past the event, and its value if it does not.
    pub continues: Term,
    pub stopped: Term,
    /// Its value when the events are used up.
    pub ended: Term,
    /// Whether it deserves the name. A sum or a reversal is a run too, but has no deep states.
    pub is_machine: bool,
}

/// The claim with the definitions around its runs opened, and those runs, innermost first.
pub fn find(theory: &mut Theory, claim: Term) -> (Term, Vec<Run>) {
    let mut finder = Finder {
        theory,
        opened: FxHashMap::default(),
        results: FxHashSet::default(),
        runs: Vec::new(),
        unfoldings: 0,
    };
    (finder.open(claim), finder.runs)
}

struct Finder<'a> {
    theory: &'a mut Theory,
    opened: FxHashMap<Term, Term>,
    /// The opened terms that hold a machine's run.
    results: FxHashSet<Term>,
    runs: Vec<Run>,
    unfoldings: usize,
}

impl Finder<'_> {
    fn open(&mut self, term: Term) -> Term {
        if self.theory.is_closed(term) {
            return term;
        } else if let Some(&known) = self.opened.get(&term) {
            return known;
        }
        let arguments: Vec<_> =
            self.theory.arguments(term).into_iter().map(|argument| self.open(argument)).collect();
        let mut result = rebuild_applied(self.theory, term, &arguments);
        if arguments.iter().any(|argument| self.results.contains(argument)) {
            self.results.insert(result);
        }
        if let Some(callee) = self.theory.callee(result) {
            let arguments = self.theory.arguments(result);
            let inputs: Vec<_> =
                (0..arguments.len()).filter(|&at| self.is_input(arguments[at])).collect();
            if self.theory.is_recursive(callee) {
                self.note_run(result, &inputs);
            } else if !inputs.is_empty()
                && self.unfoldings < MAX_UNFOLDINGS
                && let Some(body) = self.theory.unfolded(result)
            {
                self.unfoldings += 1;
                result = self.open(body);
            }
        }
        self.opened.extend([(term, result), (result, result)]);
        result
    }

    /// Whether the term is a list that the claim's variables supply, and no machine has computed.
    fn is_input(&mut self, term: Term) -> bool {
        let ty = self.theory.type_of(term);
        if self.theory.is_closed(term)
            || self.results.contains(&term)
            || List::of(self.theory, ty).is_none()
        {
            return false;
        }
        match self.theory.op(term) {
            Op::Variable(_) | Op::Construct(_) => true,
            Op::Call(_) => self.theory.arguments(term).into_iter().any(|part| self.is_input(part)),
            _ => false,
        }
    }

    fn note_run(&mut self, call: Term, inputs: &[usize]) {
        if self.runs.iter().any(|run| run.call == call) {
            return;
        }
        let number = self.runs.len();
        if let Some(run) = inputs.iter().find_map(|&at| analyse(self.theory, call, at, number)) {
            if run.is_machine {
                self.results.insert(call);
            }
            self.runs.push(run);
        }
    }
}

/// The same operator on other arguments, where a closure that is applied takes its argument.
fn rebuild_applied(theory: &mut Theory, term: Term, arguments: &[Term]) -> Term {
    if let (Op::Apply, &[closure, argument]) = (theory.op(term), arguments)
        && matches!(theory.op(closure), Op::Call(_))
        && theory.callee(closure).is_none()
    {
        let (op, ty) = (theory.op(closure), theory.type_of(term));
        let arguments = [theory.args(closure), &[argument]].concat();
        return theory.build(op, &arguments, ty);
    }
    theory.rebuild(term, arguments)
}

/// The call as a run over its argument at `position`. Its registers are named after `number`.
fn analyse(theory: &mut Theory, call: Term, position: usize, number: usize) -> Option<Run> {
    let (function, actual) = (theory.callee(call)?, theory.arguments(call));
    let ty = theory.type_of(actual[position]);
    let list = List::of(theory, ty)?;
    let (event, rest) = (list.event(theory), theory.var("|rest", ty));
    let mut formal = Vec::new();
    for (at, &argument) in actual.iter().enumerate() {
        let ty = theory.type_of(argument);
        formal.push(theory.var(&format!("|run {number}.{at}"), ty));
    }
    let mut body_at = |constructor, fields: &[Term]| {
        let mut arguments = formal.clone();
        arguments[position] = theory.build(Op::Construct(constructor), fields, ty);
        let call = theory.rebuild(call, &arguments);
        let body = theory.unfolded(call)?;
        let mut body_reducer =
            Reducer { theory, function, rest, known: FxHashMap::default(), unfoldings: 0 };
        Some(body_reducer.reduce(body))
    };
    let (ended, body) = (body_at(list.nil, &[])?, body_at(list.cons, &[event, rest])?);

    let mut calls = theory.subterms(&[body]);
    calls.retain(|&term| theory.callee(term) == Some(function) && theory.occurs(rest, term));
    let passes_rest_alone = |&call: &Term| {
        let mut arguments = theory.args(call).iter().enumerate();
        arguments
            .all(|(at, &it)| if at == position { it == rest } else { !theory.occurs(rest, it) })
    };
    if calls.is_empty() || !calls.iter().all(passes_rest_alone) {
        return None;
    }
    let varies = |at: usize| calls.iter().any(|&call| theory.args(call)[at] != formal[at]);
    let (carried, fixed): (Vec<_>, Vec<_>) =
        (0..formal.len()).filter(|&at| at != position).partition(|&at| varies(at));

    let mut splitter = Splitter { theory, calls: &calls, rest, is_tail: true };
    let split = splitter.split(body)?;
    let (mut kind, mut ended) =
        (if splitter.is_tail { Kind::Tail } else { Kind::Collecting }, ended);
    let (mut continues, next) = (split.continues, split.next?);
    let names = theory.function(function).parameters.clone();
    let mut registers = Vec::new();
    for at in carried {
        let Op::Variable(name) = theory.op(names[at]) else { return None };
        let name = theory.name(name).into();
        registers.push(Register { variable: formal[at], name, start: actual[at], next: next[at] });
    }
    if registers.is_empty() && kind == Kind::Collecting {
        let ty = theory.type_of(call);
        let variable = theory.var(&format!("|run {number}"), ty);
        let next = replace(theory, body, &mut FxHashMap::from_iter([(calls[0], variable)]));
        if theory.occurs(rest, next) {
            return None;
        }
        registers.push(Register { variable, name: "state".into(), start: ended, next });
        (kind, continues, ended) = (Kind::NewestFirst, Term::TRUE, variable);
    }

    let fixed: Bindings = fixed.into_iter().map(|at| (formal[at], actual[at])).collect();
    let fixed = fixed.into();
    for register in &mut registers {
        register.start = theory.instance(register.start, &fixed);
        register.next = theory.instance(register.next, &fixed);
    }
    let [continues, stopped, ended] = [continues, split.stopped.unwrap_or(ended), ended]
        .map(|term| theory.instance(term, &fixed));
    let is_machine = is_machine(theory, kind, &registers, continues, event);
    let events = actual[position];
    Some(Run { call, events, list, kind, registers, continues, stopped, ended, is_machine })
}

/// Whether events change a record, or change any other state in a way that depends on a test.
fn is_machine(
    theory: &Theory,
    kind: Kind,
    registers: &[Register],
    continues: Term,
    event: Term,
) -> bool {
    let mut step: Vec<_> = registers.iter().map(|register| register.next).collect();
    if !step.iter().any(|&next| theory.occurs(event, next)) {
        return false;
    }
    let is_record =
        |register: &Register| theory.constructors(theory.type_of(register.variable)).len() == 1;
    if registers.iter().any(is_record) {
        return true;
    }
    let functions = theory.reachable_functions(&step).into_iter();
    step.extend(functions.filter_map(|function| Some(theory.definition(function)?.body)));
    let branches = theory.subterms(&step).into_iter().any(|term| theory.op(term) == Op::If);
    // Most functions on lists have the shape of a run that takes the newest event first.
    kind != Kind::NewestFirst && (branches || continues != Term::TRUE)
}

/// Reduces the body of a function on a list that is `[]` or `event :: rest`, and opens whatever
/// hides a recursive call, such as `Option.bind` and its continuation.
struct Reducer<'a> {
    theory: &'a mut Theory,
    function: Function,
    rest: Term,
    known: FxHashMap<Term, Term>,
    unfoldings: usize,
}

impl Reducer<'_> {
    fn reduce(&mut self, term: Term) -> Term {
        if let Some(&known) = self.known.get(&term) {
            return known;
        }
        let arguments: Vec<_> =
            self.theory.arguments(term).into_iter().map(|part| self.reduce(part)).collect();
        let rebuilt = rebuild_applied(self.theory, term, &arguments);
        let heads: Vec<_> = arguments.iter().take(2).map(|&part| self.theory.op(part)).collect();
        let result = match (self.theory.op(rebuilt), &heads[..]) {
            (Op::Test(wanted), &[Op::Construct(built)]) => Term::from_bool(wanted == built),
            (Op::Select(wanted, field), &[Op::Construct(built)]) if wanted == built => {
                self.theory.args(arguments[0])[field as usize]
            }
            (Op::Equal, &[Op::Construct(left), Op::Construct(right)]) if left != right => {
                Term::FALSE
            }
            (Op::Equal, _) if arguments[0] == arguments[1] => Term::TRUE,
            (Op::Not, _) => self.theory.not(arguments[0]),
            (Op::And, _) => all(self.theory, &arguments),
            (Op::Or, _) => crate::formula::any(self.theory, &arguments),
            (Op::If, _) => choice(self.theory, arguments[0], arguments[1], arguments[2]),
            _ => self.opened(rebuilt).unwrap_or(rebuilt),
        };
        self.known.insert(term, result);
        result
    }

    fn opened(&mut self, call: Term) -> Option<Term> {
        let callee = self.theory.callee(call).filter(|&callee| callee != self.function)?;
        let is_lambda = self.theory.function(callee).name == names::LAMBDA;
        if (self.theory.is_recursive(callee) && !is_lambda)
            || self.unfoldings >= MAX_UNFOLDINGS
            || !self.theory.occurs(self.rest, call)
        {
            return None;
        }
        self.unfoldings += 1;
        let body = self.theory.unfolded(call)?;
        Some(self.reduce(body))
    }
}

/// What a part of a body does with an event.
struct Split {
    continues: Term,
    /// The arguments of the recursive call, if some branch makes one.
    next: Option<Vec<Term>>,
    /// The value, if some branch makes none.
    stopped: Option<Term>,
}

struct Splitter<'a> {
    theory: &'a mut Theory,
    calls: &'a [Term],
    rest: Term,
    is_tail: bool,
}

impl Splitter<'_> {
    fn split(&mut self, term: Term) -> Option<Split> {
        let (op, arguments) = (self.theory.op(term), self.theory.arguments(term));
        let (recurring, plain): (Vec<Term>, Vec<Term>) =
            arguments.iter().partition(|&&part| self.theory.occurs(self.rest, part));
        match (op, &recurring[..]) {
            (_, []) if term != self.rest => {
                Some(Split { continues: Term::FALSE, next: None, stopped: Some(term) })
            }
            (Op::If, _) if plain.contains(&arguments[0]) => {
                self.branch(arguments[0], arguments[1], arguments[2])
            }
            (Op::And, &[last]) => {
                let guard = self.theory.and(&plain);
                self.branch(guard, last, Term::FALSE)
            }
            (Op::Or, &[last]) => {
                let guard = self.theory.or(&plain);
                self.branch(guard, Term::TRUE, last)
            }
            _ => {
                let &call = self.calls.iter().find(|&&call| self.theory.occurs(call, term))?;
                self.is_tail &= call == term;
                let next = Some(self.theory.args(call).to_vec());
                Some(Split { continues: Term::TRUE, next, stopped: None })
            }
        }
    }

    fn branch(&mut self, condition: Term, then: Term, otherwise: Term) -> Option<Split> {
        let (then, otherwise) = (self.split(then)?, self.split(otherwise)?);
        let mut merge = |left, right| choice(self.theory, condition, left, right);
        let next = match (then.next, otherwise.next) {
            (Some(left), Some(right)) => {
                Some(left.into_iter().zip(right).map(|(left, right)| merge(left, right)).collect())
            }
            (left, right) => left.or(right),
        };
        let stopped = match (then.stopped, otherwise.stopped) {
            (Some(left), Some(right)) => Some(merge(left, right)),
            (left, right) => left.or(right),
        };
        Some(Split { continues: merge(then.continues, otherwise.continues), next, stopped })
    }
}
