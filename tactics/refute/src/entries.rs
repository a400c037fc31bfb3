//! Functions as their exceptions to a constant, so that two maps with the same contents can be made
//! the same value.

use crate::eval::{Evaluator, RoutineId};
use crate::sort::Sort;
use crate::value::{Otherwise, Value};
use certes_kernel::{Op, Term, Theory};

impl Evaluator {
    /// The keys and results of a function that tests for keys one by one, as those that `Map.add`
    /// makes do, and what it gives elsewhere. An earlier entry hides a later one.
    pub fn entries(
        &self,
        theory: &Theory,
        function: &Value,
    ) -> Option<(Vec<(Value, Value)>, Value)> {
        let (mut entries, mut function) = (Vec::new(), function.clone());
        while let Value::Closure(routine, _) = function {
            let lambda = self.library.routine(RoutineId(routine)).function;
            let (&key, captured) = theory.function(lambda).parameters.split_last()?;
            let held = Some(function.fields()).filter(|held| held.len() == captured.len())?;
            let value = |term| captured_value(theory, term, captured, held);
            let mut body = theory.definition(lambda)?.body;
            while let (Op::If, &[test, then, otherwise]) = (theory.op(body), theory.args(body)) {
                let tested = match (theory.op(test), theory.args(test)) {
                    (Op::Equal, &[left, right]) if left == key => value(right)?,
                    (Op::Equal, &[left, right]) if right == key => value(left)?,
                    _ => return None,
                };
                // A table compares keys by their structure.
                if tested.nodes().any(Value::is_function) {
                    return None;
                }
                entries.push((tested, value(then)?));
                body = otherwise;
            }
            function = match (theory.op(body), theory.args(body)) {
                (Op::Apply, &[older, argument]) if argument == key => value(older)?,
                _ => return Some((entries, value(body)?)),
            };
        }
        let Value::Table(table) = &function else { return None };
        let Otherwise::Constant(default) = &table.otherwise else { return None };
        entries.extend(table.entries.iter().cloned());
        Some((entries, default.clone()))
    }
}

/// The value of a constant, of a captured variable, or of a field of one.
fn captured_value(theory: &Theory, term: Term, captured: &[Term], held: &[Value]) -> Option<Value> {
    if let Some((word, natural)) = certes_base::words::constant(theory, term) {
        return Some(Value::word(word, &natural.into()));
    }
    match (theory.op(term), theory.args(term)) {
        (Op::Bool(truth), _) => Some(Value::Bool(truth)),
        (Op::Number(_), _) => theory.number(term).cloned().map(Value::from_number),
        (Op::Construct(constructor), []) => Some(Value::Constant(constructor.index)),
        (Op::Select(constructor, field), &[of]) => {
            let whole = captured_value(theory, of, captured, held)?;
            let is_built = whole.constructor() == Some(constructor.index);
            whole.fields().get(field as usize).filter(|_| is_built).cloned()
        }
        _ => captured.iter().position(|&variable| variable == term).map(|at| held[at].clone()),
    }
}

impl Value {
    /// The function of this sort that [`Evaluator::entries`] describes, as a table that does not
    /// depend on the order in which its keys were added.
    pub fn from_entries(sort: Sort, mut entries: Vec<(Self, Self)>, default: Self) -> Self {
        entries.sort_by_cached_key(|entry| match entry.0 {
            Self::Int(small) => small as u64,
            _ => entry.0.fingerprint(0),
        });
        entries.dedup_by(|later, earlier| later.0 == earlier.0);
        entries.retain(|entry| entry.1 != default);
        Self::table(sort, entries, Otherwise::Constant(default))
    }

    /// The keys and results of a table, and none for any other value.
    pub fn entries(&self) -> &[(Self, Self)] {
        match self {
            Self::Table(table) => &table.entries,
            _ => &[],
        }
    }
}
