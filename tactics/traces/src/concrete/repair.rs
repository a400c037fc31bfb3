//! Arguments from the guards. After `Unlock 0` has been refused by the test `0 = 4711`, the next
//! event to try is `Unlock 4711`.

use crate::layout::{Form, LayoutId, Layouts};
use certes_kernel::Number;
use certes_refute::{Branch, Value};
use fastrand::Rng;

const MAX_PARTS: usize = 96;
/// How many comparisons are looked at for one that the value takes part in.
const ATTEMPTS: usize = 6;

/// The value with one part changed, so that one of the comparisons may come out the other way.
pub fn repair(
    layouts: &Layouts,
    id: LayoutId,
    value: &Value,
    branches: &[Branch],
    rng: &mut Rng,
) -> Option<Value> {
    let comparisons: Vec<_> =
        branches.iter().filter_map(|it| Some((it.operands.as_ref()?, it.is_equation))).collect();
    let mut parts = Vec::new();
    list_parts(layouts, id, value, &mut parts);
    // The last test is the one that ended a conjunction.
    let mut chosen = if rng.bool() { comparisons.last() } else { rng.choice(&comparisons) }?;
    for attempt in 1..=ATTEMPTS {
        let &([left, right], is_equation) = chosen;
        let mut matches = Vec::new();
        for (at, &(_, part)) in parts.iter().enumerate() {
            matches.extend((part == left).then_some((at, right)));
            matches.extend((part == right).then_some((at, left)));
        }
        let change = match rng.choice(matches) {
            Some((at, other)) if rng.u8(..8) > 0 => Some((at, other.clone())),
            _ if attempt == ATTEMPTS || rng.u8(..3) == 0 => {
                shifted(layouts, &parts, left, right, rng)
            }
            _ => None,
        };
        if let Some((mut at, mut new)) = change {
            if let Some(number) = new.number().filter(|_| !is_equation || left == right) {
                new = Value::from_number(number + Number::from(rng.i8(-1..=1)));
            }
            let new = layouts.fitted(parts[at].0, new);
            if new != *parts[at].1 && layouts.admits(parts[at].0, &new) {
                return replaced(layouts, id, value, &mut at, &new);
            }
        }
        chosen = rng.choice(&comparisons)?;
    }
    None
}

/// The event after these two, if each number in them goes on changing as it has, as a sequence number
/// or the time does.
pub fn continued(layouts: &Layouts, id: LayoutId, before: &Value, last: &Value) -> Value {
    match (before, last, last.constructor()) {
        (&Value::Int(before), &Value::Int(last), _) => {
            layouts.fitted(id, Value::Int(last.saturating_add(last.saturating_sub(before))))
        }
        (_, _, Some(index)) if before.constructor() == Some(index) => {
            let pairs = layouts.fields(id, last).zip(before.fields());
            let fields = pairs.map(|((id, last), before)| continued(layouts, id, before, last));
            Value::construct(index, &fields.collect::<Vec<_>>())
        }
        _ => last.clone(),
    }
}

/// Moves a number by the distance between the operands, in case it is a summand of one.
fn shifted(
    layouts: &Layouts,
    parts: &[(LayoutId, &Value)],
    left: &Value,
    right: &Value,
    rng: &mut Rng,
) -> Option<(usize, Value)> {
    let distance = left.number()? - right.number()?;
    let is_number =
        |&at: &usize| matches!(layouts[parts[at].0].form, Form::Number(_) | Form::Word(_));
    let at = rng.choice((0..parts.len()).filter(is_number).collect::<Vec<_>>())?;
    let number = parts[at].1.number()?;
    Some((at, Value::from_number(if rng.bool() { number + distance } else { number - distance })))
}

/// In preorder.
fn list_parts<'a>(
    layouts: &'a Layouts,
    id: LayoutId,
    value: &'a Value,
    parts: &mut Vec<(LayoutId, &'a Value)>,
) {
    if parts.len() < MAX_PARTS {
        parts.push((id, value));
        layouts.fields(id, value).for_each(|(id, field)| list_parts(layouts, id, field, parts));
    }
}

/// Replaces the part that is `position` steps on in preorder, if the value reaches that far.
fn replaced(
    layouts: &Layouts,
    id: LayoutId,
    value: &Value,
    position: &mut usize,
    new: &Value,
) -> Option<Value> {
    if *position == 0 {
        return Some(new.clone());
    }
    *position -= 1;
    for (at, (id, field)) in layouts.fields(id, value).enumerate() {
        if let Some(changed) = replaced(layouts, id, field, position, new) {
            let mut fields = value.fields().to_vec();
            fields[at] = changed;
            return Some(Value::construct(value.constructor()?, &fields));
        }
    }
    None
}
