//! A counterexample as a table: each event, and what it changed. The kernel computes the states.

use crate::run::{self, Kind, List, Run};
use certes_base::{Inspect, is_value_head, map_entries, names, with_fuel};
use certes_kernel::{Bindings, Op, Rule, Substitution, Term, Theory};
use certes_printer::show_value;

/// The kernel's fuel for all tables of one counterexample.
const FUEL: u64 = 20_000_000;
/// Of a longer trace, only the first and the last events are shown.
const MAX_ROWS: usize = 60;
/// A longer value is cut short. The events are all printed in full with the counterexample.
const MAX_VALUE_WIDTH: usize = 72;
/// Changes go on in the next line rather than pass this.
const MAX_CHANGES_WIDTH: usize = 72;

/// A table for each list of events that the claim runs a state machine over, at these values of its
/// variables. There is none for a run that rests on what the definitions leave open.
pub fn tables(theory: &mut Theory, claim: Term, values: &Substitution) -> Vec<String> {
    let may_have_run =
        theory.reachable_functions(&[claim]).into_iter().any(|it| theory.is_recursive(it));
    if !may_have_run {
        return Vec::new();
    }
    let theory = &mut theory.fork();
    let types = Substitution { types: values.types.clone(), ..Default::default() };
    let Ok(claim) = theory.substitute(claim, &types) else { return Vec::new() };
    let typed = |(&variable, &value)| Some((theory.substitute(variable, &types).ok()?, value));
    let values: Bindings = values.terms.iter().filter_map(typed).collect();
    let mut runs = run::find(theory, claim).1;
    runs.retain(|run| run.is_machine);
    let (mut replay, mut tables) = (Replay { theory, values, fuel: FUEL }, Vec::new());
    while let Some(first) = runs.first().cloned() {
        let is_backwards = |run: &Run| run.kind == Kind::NewestFirst;
        let in_step =
            |run: &Run| run.events == first.events && is_backwards(run) == is_backwards(&first);
        let group: Vec<_>;
        (group, runs) = runs.into_iter().partition(in_step);
        tables.extend(replay.table(&group));
    }
    tables
}

struct Row {
    step: String,
    event: String,
    changes: Vec<String>,
}

struct Replay<'a> {
    theory: &'a mut Theory,
    /// Of the claim's variables, and of the registers as the runs go on.
    values: Bindings,
    fuel: u64,
}

impl Replay<'_> {
    fn table(&mut self, runs: &[Run]) -> Option<String> {
        let first = &runs[0];
        let list = self.compute(first.events)?;
        let mut events = elements(self.theory, list);
        if events.is_empty() {
            return None;
        } else if first.kind == Kind::NewestFirst {
            events.reverse();
        }
        let mut rows = vec![Row { step: "0".into(), event: String::new(), changes: Vec::new() }];
        for (step, &event) in (1..).zip(&events) {
            rows.push(Row {
                step: format!("{step}"),
                event: self.text(event),
                changes: Vec::new(),
            });
        }
        for (number, run) in (1..).zip(runs) {
            let label = if runs.len() > 1 { format!("run {number}: ") } else { String::new() };
            for (row, mut changes) in rows.iter_mut().zip(self.changes(run, &events)?) {
                changes.iter_mut().take(1).for_each(|change| change.insert_str(0, &label));
                row.changes.extend(changes);
            }
        }
        // Where a relation guards the run, an event is the next state.
        let event = first.list.event(self.theory);
        let has_events = !first.registers.iter().any(|register| register.next == event);
        let name = if self.theory.is_variable(first.events) {
            format!("`{}`", show_value(self.theory, first.events))
        } else {
            "the events".into()
        };
        Some(format!("{name}, step by step:{}", lay_out(rows, has_events)))
    }

    /// The start state, and then what each event changes until the run stops.
    fn changes(&mut self, run: &Run, events: &[Term]) -> Option<Vec<Vec<String>>> {
        let variable = run.list.event(self.theory);
        let mut rows = Vec::new();
        for event in [None].into_iter().chain(events.iter().copied().map(Some)) {
            if let Some(event) = event {
                self.values.insert(variable, event);
                if self.compute(run.continues)? == Term::FALSE {
                    rows.push(vec!["(the run stops here)".into()]);
                    break;
                }
            }
            let terms =
                run.registers.iter().map(|it| if event.is_some() { it.next } else { it.start });
            let state: Vec<_> = terms.map(|term| self.compute(term)).collect::<Option<_>>()?;
            let mut changes = Vec::new();
            for (register, new) in run.registers.iter().zip(state) {
                let old = self.values.insert(register.variable, new);
                let name = if run.registers.len() > 1 { &register.name } else { "" };
                self.compare(name, old, new, &mut changes);
            }
            rows.push(changes);
        }
        Some(rows)
    }

    fn compute(&mut self, term: Term) -> Option<Term> {
        let term = self.theory.substitute(term, &self.values.clone().into()).ok()?;
        let (theorem, left) = with_fuel(self.theory, self.fuel, |theory| {
            (theory.infer(Rule::Compute { term, equations: Vec::new() }), theory.fuel())
        });
        let theory = &*self.theory;
        let value = theory.args(theory.clause(theorem.ok()?)[0].atom())[1];
        let parts = theory.subterms(&[value]);
        self.fuel = left.checked_sub(parts.len() as u64)?;
        // An element of an abstract type is a constant.
        let is_value = |&part: &Term| is_value_head(theory, part) || theory.args(part).is_empty();
        parts.iter().all(is_value).then_some(value)
    }

    /// Describes `new` as far as it differs from `old`, field by field and key by key.
    fn compare(&mut self, path: &str, old: Option<Term>, new: Term, changes: &mut Vec<String>) {
        if old == Some(new) {
            return;
        }
        let name = if path.is_empty() { "state" } else { path };
        if let Some(after) = map_entries(self.theory, new) {
            let before = old.and_then(|old| map_entries(self.theory, old));
            if let Some(before) = before.filter(|before| before.default == after.default) {
                let mut keys = Vec::new();
                for &[key, _] in after.pairs.iter().chain(&before.pairs) {
                    if !keys.contains(&key) {
                        keys.push(key);
                        let [old, new] = [&before, &after].map(|map| {
                            map.pairs
                                .iter()
                                .find(|pair| pair[0] == key)
                                .map_or(map.default, |it| it[1])
                        });
                        self.compare(
                            &format!("{name}[{}]", self.text(key)),
                            Some(old),
                            new,
                            changes,
                        );
                    }
                }
                return;
            }
        } else if let Some(labels) = self.labels(old, new) {
            for (at, label) in labels.iter().enumerate() {
                let dot = if path.is_empty() || label.is_empty() { "" } else { "." };
                let (old, new) =
                    (old.map(|old| self.theory.args(old)[at]), self.theory.args(new)[at]);
                self.compare(&format!("{path}{dot}{label}"), old, new, changes);
            }
            return;
        }
        let text = old.and_then(|old| self.growth(old, new)).unwrap_or_else(|| self.text(new));
        changes.push(format!("{name} = {text}"));
    }

    /// The names of the fields of a record or a tuple. `Some` or `Ok` around a record is seen
    /// through for as long as it stays.
    fn labels(&self, old: Option<Term>, new: Term) -> Option<Vec<String>> {
        let theory = &*self.theory;
        let Op::Construct(constructor) = theory.op(new) else { return None };
        let variant = theory.variant(constructor)?;
        let is_record = |term| match theory.op(term) {
            Op::Construct(built) => {
                theory.variant(built).is_some_and(|it| it.name == names::RECORD)
            }
            _ => false,
        };
        match theory.args(new) {
            _ if old.is_some_and(|old| theory.op(old) != theory.op(new)) => None,
            _ if is_record(new) => Some(variant.fields.iter().map(|it| it.name.clone()).collect()),
            parts if variant.name == names::TUPLE => {
                Some((1..=parts.len()).map(|position| format!("#{position}")).collect())
            }
            &[only] if is_record(only) => Some(vec![String::new()]),
            _ => None,
        }
    }

    /// A list that has only grown at one end, with `..` for what it was.
    fn growth(&mut self, old: Term, new: Term) -> Option<String> {
        let ty = self.theory.type_of(new);
        let list = List::of(self.theory, ty)?;
        let (before, after) = (elements(self.theory, old), elements(self.theory, new));
        if before.is_empty() || self.theory.variant(list.cons)?.name != names::CONS {
            return None;
        }
        let texts =
            |added: &[Term]| added.iter().map(|&it| self.text(it)).collect::<Vec<_>>().join("; ");
        match after.strip_suffix(&before[..]) {
            Some(added) => Some(format!("[{}] @ ..", texts(added))),
            None => Some(format!(".. @ [{}]", texts(after.strip_prefix(&before[..])?))),
        }
    }

    fn text(&self, value: Term) -> String {
        let text = show_value(self.theory, value);
        match text.char_indices().nth(MAX_VALUE_WIDTH) {
            Some((end, _)) => format!("{} ...", text[..end].trim_end()),
            None => text,
        }
    }
}

fn elements(theory: &Theory, mut list: Term) -> Vec<Term> {
    let mut found = Vec::new();
    while let (Op::Construct(_), &[head, tail]) = (theory.op(list), theory.args(list)) {
        found.push(head);
        list = tail;
    }
    found
}

/// The rows in columns, each line after a line break.
fn lay_out(mut rows: Vec<Row>, has_events: bool) -> String {
    if rows.len() > MAX_ROWS {
        let (start, end) = (MAX_ROWS / 3, rows.len() - MAX_ROWS / 3);
        let changes = vec![format!("({} steps are left out)", end - start)];
        rows.splice(start..end, [Row { step: "...".into(), event: String::new(), changes }]);
    }
    rows.insert(
        0,
        Row { step: "step".into(), event: "event".into(), changes: vec!["changes".into()] },
    );
    let width = rows.iter().map(|row| row.event.chars().count()).max().unwrap_or(0);
    let mut out = String::new();
    for Row { step, event, changes } in rows {
        let mut line = format!("  {step:>4}  ");
        if has_events {
            line += &format!("{event:width$}  ");
        }
        let margin = line.chars().count();
        for (at, change) in changes.iter().enumerate() {
            if at > 0 && line.chars().count() + change.len() > margin + MAX_CHANGES_WIDTH {
                out += &format!("\n{line};");
                line = " ".repeat(margin);
            } else if at > 0 {
                line += "; ";
            }
            line += change;
        }
        out += &format!("\n{}", line.trim_end());
    }
    out
}
