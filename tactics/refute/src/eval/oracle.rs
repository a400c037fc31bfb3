//! Values for what the definitions leave open: opaque functions, unspecified terms and tables.

use super::Stop;
use super::code::{Library, SiteId};
use crate::generate::hashed_value;
use crate::sort::Sorts;
use crate::value::{Otherwise, Table, Value};
use certes_kernel::Op;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;
use std::rc::Rc;

/// The value given to an operator on arguments where the logic gives it none.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Pick {
    pub site: SiteId,
    pub arguments: Vec<Value>,
    pub value: Value,
}

/// Something that a run relied on.
#[derive(Clone, Debug)]
pub(crate) enum Event {
    Picked(Pick),
    /// A table, an argument that it has no entry for, and the result.
    LookedUp(Rc<Table>, Value, Value),
}

#[derive(Default)]
pub(crate) struct Oracle {
    /// With a seed, what is open gets a random value that depends only on the seed and the term.
    pub seed: Option<u64>,
    /// Picks that come before the seed's.
    pub given: Vec<Pick>,
    pub record: Option<Vec<Event>>,
}

/// Whether the values may be equal in the logic, where different closures may be one function.
fn may_be_equal(left: &Value, right: &Value) -> bool {
    let mut pending = vec![(left, right)];
    while let Some((left, right)) = pending.pop() {
        if !left.is_function() {
            if !left.same_head(right) {
                return false;
            }
            pending.extend(left.fields().iter().zip(right.fields()));
        }
    }
    true
}

impl Oracle {
    pub fn note(&mut self, event: impl FnOnce() -> Event) {
        if let Some(record) = &mut self.record {
            record.push(event());
        }
    }

    /// Arguments that may be equal get one value, so that the picks of a run are consistent.
    pub fn pick(
        &mut self,
        library: &Library,
        id: SiteId,
        arguments: Vec<Value>,
    ) -> Result<Value, Stop> {
        let site = library.site(id);
        let given = self.given.iter().find(|pick| {
            pick.site == id
                && pick.arguments.iter().zip(&arguments).all(|(a, b)| may_be_equal(a, b))
        });
        let value = match (given, self.seed, site.op) {
            // Not every value is a place where two functions differ.
            (_, _, Op::Diff) => return Err(Stop::FunctionEquality),
            (Some(pick), ..) => pick.value.clone(),
            (None, Some(seed), op) => {
                let seed = FxBuildHasher.hash_one((seed, op));
                let seed = arguments.iter().fold(seed, |seed, argument| argument.fingerprint(seed));
                hashed_value(&library.sorts, site.result, seed)
            }
            (None, None, Op::Call(function)) => return Err(Stop::Opaque(function)),
            (None, None, op) => return Err(Stop::Unspecified(op)),
        };
        self.note(|| Event::Picked(Pick { site: id, arguments, value: value.clone() }));
        Ok(value)
    }

    pub fn look_up(&mut self, sorts: &Sorts, table: &Rc<Table>, argument: Value) -> Value {
        if let Some((_, result)) = table.entries.iter().find(|entry| entry.0 == argument) {
            return result.clone();
        }
        match &table.otherwise {
            Otherwise::Constant(result) => result.clone(),
            Otherwise::Hashed(seed) => {
                let range = sorts.arrow(table.sort).map_or(table.sort, |parts| parts.1);
                let result = hashed_value(sorts, range, argument.fingerprint(*seed));
                self.note(|| Event::LookedUp(table.clone(), argument, result.clone()));
                result
            }
        }
    }
}
