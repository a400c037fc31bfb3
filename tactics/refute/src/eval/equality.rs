//! The logic's equality on values. Functions are compared at the arguments most likely to tell
//! them apart: the values that they hold, and a few others.

use super::Stop;
use super::code::{Instruction, RoutineId};
use super::machine::Machine;
use crate::generate::small_values;
use crate::sort::{Layout, Sort};
use crate::value::{Otherwise, Value};
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

/// How many comparisons of functions may be under way at once.
const MAX_NESTING: u32 = 16;
/// At how many arguments that neither holds two functions are compared.
const EXTRA_PROBES: usize = 4;

impl Machine<'_> {
    pub fn equal(&mut self, left: &Value, right: &Value) -> Result<bool, Stop> {
        let mut pending: SmallVec<[(&Value, &Value); 8]> = smallvec![(left, right)];
        let mut functions = Vec::new();
        while let Some((left, right)) = pending.pop() {
            if left.is_function() {
                functions.extend((left != right).then_some((left, right)));
            } else if !left.same_head(right) {
                return Ok(false);
            } else if !left.fields().is_empty() && !std::ptr::eq(left.fields(), right.fields()) {
                self.burn(1, 0)?;
                pending.extend(left.fields().iter().zip(right.fields()).rev());
            }
        }
        for (left, right) in &functions {
            if self.differ(left, right)? {
                return Ok(false);
            }
        }
        if functions.is_empty() || self.oracle.seed.is_some() {
            Ok(true)
        } else {
            Err(Stop::FunctionEquality)
        }
    }

    /// Whether two functions differ at one of the arguments tried.
    fn differ(&mut self, left: &Value, right: &Value) -> Result<bool, Stop> {
        let domain = self.domain(left).filter(|_| self.comparing < MAX_NESTING);
        let domain = domain.ok_or(Stop::FunctionEquality)?;
        self.guessed = true;
        self.comparing += 1;
        let mut found = false;
        for place in self.probes(domain, [left, right])? {
            let results = [self.call(left, place.clone())?, self.call(right, place)?];
            if !self.equal(&results[0], &results[1])? {
                found = true;
                break;
            }
        }
        self.comparing -= 1;
        Ok(found)
    }

    fn call(&mut self, function: &Value, argument: Value) -> Result<Value, Stop> {
        let (library, base) = (self.library, self.stack.len());
        match self.push_application(function, argument) {
            Some(routine) => self.execute(&library.routine(routine).code, base),
            None => self.execute(&[Instruction::Return(0)], base),
        }
    }

    fn domain(&self, function: &Value) -> Option<Sort> {
        match function {
            Value::Table(table) => Some(self.library.sorts.arrow(table.sort)?.0),
            &Value::Closure(routine, _) => self
                .library
                .routine(RoutineId(routine))
                .parameters
                .get(function.fields().len())
                .copied(),
            _ => None,
        }
    }

    /// The values of the sort inside the functions, then the smallest others.
    fn probes(&mut self, domain: Sort, functions: [&Value; 2]) -> Result<Vec<Value>, Stop> {
        let library = self.library;
        let mut probes = Vec::new();
        let mut pending: Vec<_> = functions.map(|function| (function, None)).into();
        while let Some((value, sort)) = pending.pop() {
            self.burn(1, 0)?;
            probes.extend((sort == Some(domain)).then(|| value.clone()));
            let sorts = library.field_sorts(sort.unwrap_or(domain), value);
            pending.extend(value.fields().iter().zip(sorts.iter().copied().map(Some)));
            match value {
                Value::Table(table) => {
                    let (keys, results) = library.sorts.arrow(table.sort).unzip();
                    let entries = table.entries.iter();
                    pending
                        .extend(entries.flat_map(|(key, result)| [(key, keys), (result, results)]));
                    if let Otherwise::Constant(result) = &table.otherwise {
                        pending.push((result, results));
                    }
                }
                Value::Closure(routine, _)
                    if matches!(library.sorts.layout(domain), Layout::Int) =>
                {
                    let code = library.routine(RoutineId(*routine)).code.iter();
                    probes.extend(code.filter_map(|instruction| match instruction {
                        Instruction::JumpIfSmall { right, .. } => Some(Value::Int(*right)),
                        _ => None,
                    }));
                }
                _ => {}
            }
        }
        probes.extend(small_values(&library.sorts, domain, probes.len() + EXTRA_PROBES));
        let mut seen = FxHashSet::default();
        probes.retain(|probe| seen.insert(probe.clone()));
        Ok(probes)
    }
}
