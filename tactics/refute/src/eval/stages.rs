//! Cuts a long run at some of its calls, so that each part between them is short.

use super::RoutineId;
use crate::value::Value;

/// How many calls a part has before it is cut off.
const LENGTH: u64 = 4_000;

/// A call at which the run is cut, with its value.
pub(crate) struct Stage {
    pub routine: RoutineId,
    pub arguments: Vec<Value>,
    pub value: Value,
}

struct Activation {
    routine: RoutineId,
    /// Where its arguments start.
    start: usize,
    /// The calls beneath it that belong to no stage.
    calls: u64,
    /// Whether it took the place of the one before it, and so ends with it.
    is_tail: bool,
}

#[derive(Default)]
pub(crate) struct Stages {
    /// Each comes after those that it needs.
    pub finished: Vec<Stage>,
    open: Vec<Activation>,
    arguments: Vec<Value>,
}

impl Stages {
    pub fn enter(&mut self, routine: RoutineId, arguments: &[Value], is_tail: bool) {
        match self.open.last_mut() {
            Some(caller) if is_tail && caller.calls < LENGTH => caller.calls += 1,
            _ => {
                self.open.push(Activation {
                    routine,
                    start: self.arguments.len(),
                    calls: 1,
                    is_tail,
                });
                self.arguments.extend_from_slice(arguments);
            }
        }
    }

    pub fn leave(&mut self, value: &Value) {
        while let Some(Activation { routine, start, calls, is_tail }) = self.open.pop() {
            if calls >= LENGTH {
                let arguments = self.arguments.split_off(start);
                self.finished.push(Stage { routine, arguments, value: value.clone() });
            } else if let Some(caller) = self.open.last_mut() {
                caller.calls += calls;
            }
            self.arguments.truncate(start);
            if !is_tail {
                return;
            }
        }
    }
}
