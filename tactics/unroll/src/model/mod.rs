//! From a solver's model to values that the kernel can evaluate the claim at.

mod completion;
mod definitions;

pub use definitions::{element, enumeration};

use crate::Result;
use crate::calls::Calls;
use certes_base::{Build, Inspect, Model};
use certes_ground::Assignment;
use certes_kernel::{Number, Op, Term, Theory, Type};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// The values of terms. A value is made of literals, constructors and placeholders, which are
/// variables that each stand for a value unlike any other.
#[derive(Default)]
pub struct Valuation {
    values: BTreeMap<Term, Term>,
    /// The terms whose values have irrational parts.
    irrational: FxHashSet<Term>,
    placeholders: usize,
}

impl Valuation {
    pub fn from_assignment(theory: &mut Theory, assignment: &Assignment) -> Self {
        let mut valuation = Self::default();
        for literal in assignment.literals() {
            valuation.set(literal.atom(), Some(Term::from_bool(literal.is_positive())));
        }
        for term in assignment.terms() {
            valuation.assigned(theory, assignment, term);
        }
        valuation
    }

    fn assigned(&mut self, theory: &mut Theory, assignment: &Assignment, term: Term) -> Term {
        if let Some(value) = self.get(theory, term) {
            return value;
        }
        let (ty, class) = (theory.type_of(term), assignment.representative(term).unwrap_or(term));
        let value = match (assignment.number(term), assignment.constructor(term)) {
            (Some(number), _) => {
                theory.numeral(number, ty).unwrap_or_else(|_| theory.constant(Number::ZERO, ty))
            }
            _ if class != term => self.assigned(theory, assignment, class),
            (_, Some(built)) => {
                let mut fields = theory.arguments(built);
                fields
                    .iter_mut()
                    .for_each(|field| *field = self.assigned(theory, assignment, *field));
                theory.rebuild(built, &fields)
            }
            _ => self.placeholder(theory, ty),
        };
        self.values.insert(term, value);
        value
    }

    /// The applications by which the solver has told functions apart, on its own or as asked.
    pub fn differences(&self, theory: &Theory) -> Vec<Term> {
        let is_at_difference = |&term: &Term| {
            theory.op(term) == Op::Apply && theory.op(theory.args(term)[1]) == Op::Diff
        };
        self.values.keys().copied().filter(is_at_difference).collect()
    }

    /// With none, notes that the value is irrational.
    pub fn set(&mut self, term: Term, value: Option<Term>) {
        match value {
            Some(value) => drop(self.values.insert(term, value)),
            None => drop(self.irrational.insert(term)),
        }
    }

    pub fn placeholder(&mut self, theory: &mut Theory, ty: Type) -> Term {
        self.placeholders += 1;
        theory.var(&format!("|value {}", self.placeholders), ty)
    }

    fn get(&self, theory: &Theory, term: Term) -> Option<Term> {
        match theory.op(term) {
            Op::Number(_) | Op::Bool(_) => Some(term),
            Op::Not => self
                .get(theory, theory.args(term)[0])
                .map(|value| Term::from_bool(value == Term::FALSE)),
            _ => self.values.get(&term).copied(),
        }
    }

    /// Whether the logic leaves a term's value open, at the values of its arguments.
    fn is_open(&self, theory: &Theory, term: Term) -> bool {
        let value = |position: usize| self.get(theory, theory.args(term)[position]);
        match theory.op(term) {
            Op::Apply => true,
            Op::Call(callee) => {
                theory.callee(term).is_some() && theory.definition(callee).is_none()
            }
            Op::Divide | Op::Modulo => {
                value(1).and_then(|divisor| theory.number(divisor)).is_some_and(Number::is_zero)
            }
            Op::Select(wanted, _) => {
                value(0).is_some_and(|of| theory.op(of) != Op::Construct(wanted))
            }
            _ => false,
        }
    }

    /// The terms that evaluation of the goal meets, through the calls that are expanded.
    fn relevant_terms(&self, theory: &Theory, goal: Term, calls: &Calls) -> Vec<Term> {
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![goal], FxHashSet::default());
        // What tells two functions apart may be anywhere.
        if self.values.keys().any(|&term| theory.op(term) == Op::Diff) {
            pending.extend(self.values.keys().filter(|&&term| theory.op(term) == Op::Apply));
        }
        while let Some(term) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            found.push(term);
            pending.extend(calls.body(term));
            let (op, arguments) = (theory.op(term), theory.args(term));
            let is = |term, value| self.get(theory, term) == Some(value);
            match op {
                Op::If if is(arguments[0], Term::TRUE) => {
                    pending.extend([arguments[0], arguments[1]])
                }
                Op::If if is(arguments[0], Term::FALSE) => {
                    pending.extend([arguments[0], arguments[2]])
                }
                Op::And | Op::Or => {
                    let decisive = arguments
                        .iter()
                        .position(|&operand| is(operand, Term::from_bool(op == Op::Or)));
                    pending.extend(&arguments[..decisive.map_or(arguments.len(), |last| last + 1)]);
                }
                _ => pending.extend(arguments),
            }
        }
        found.sort_unstable();
        found
    }
}

/// What the model says, with the same placeholders as a [`Valuation`].
#[derive(Default)]
struct Sketch {
    variables: Vec<(Term, Term)>,
    /// Open terms, applications among them, each at values and with its value.
    entries: Vec<(Term, Term)>,
    /// For the placeholder of a function, a closure over values that it equals.
    closures: FxHashMap<Term, Term>,
    /// Whether the formula compares functions, which must then agree wherever it does not look.
    compares_functions: bool,
}

/// `goal` is what the solver was told of the claim.
pub fn read(
    theory: &mut Theory,
    mut valuation: Valuation,
    [claim, goal]: [Term; 2],
    calls: &Calls,
    finite_sorts: bool,
) -> Result<Model> {
    let relevant = valuation.relevant_terms(theory, goal, calls);
    if relevant.iter().any(|&term| theory.is_variable(term) && valuation.irrational.contains(&term))
    {
        return Err(crate::Stop::Irrational);
    }
    // A quantifier compares predicates, and is best served by each table's own default.
    let compares_functions = valuation.values.keys().any(|&term| theory.op(term) == Op::Diff)
        && !certes_base::quantifiers::occur_in(theory, &[claim]);
    let mut sketch = Sketch { compares_functions, ..Sketch::default() };
    for variable in theory.variables(&[claim]) {
        let value = valuation.get(theory, variable);
        let value = value
            .unwrap_or_else(|| completion::least(theory, &mut valuation, theory.type_of(variable)));
        sketch.variables.push((variable, value));
    }
    for &term in &relevant {
        let is_closure = crate::functions::is_closure(theory, term);
        if !is_closure && !valuation.is_open(theory, term) {
            continue;
        }
        let arguments = theory.args(term).iter().map(|&argument| valuation.get(theory, argument));
        if let Some((arguments, value)) =
            arguments.collect::<Option<Vec<_>>>().zip(valuation.get(theory, term))
        {
            let at_values = theory.rebuild(term, &arguments);
            if is_closure {
                sketch.closures.entry(value).or_insert(at_values);
            } else {
                sketch.entries.push((at_values, value));
            }
        }
    }
    let values: Vec<_> = relevant.iter().filter_map(|&term| valuation.get(theory, term)).collect();
    completion::complete(theory, &mut valuation, &mut sketch, values)?;
    definitions::define(theory, claim, sketch, finite_sorts)
}
