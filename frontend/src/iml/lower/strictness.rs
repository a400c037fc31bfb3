//! What OCaml evaluates and a kernel term does not. `let r = f (n - 1) in if n = 0 then 0 else r`
//! becomes an `if` with the call in one branch, where a termination proof sees it guarded; OCaml
//! makes the call first, and never returns.
//!
//! So each step of lowering that may drop a term, or move it under a test, says here which terms
//! it had evaluated. If that loses a call that may be recursive, the phrase is lowered a second
//! time, with `sequence lost result` in place of each such result. These twins of its functions
//! must terminate too. They serve for nothing else, so no statement mentions them.

use certes_base::{Build, Inspect};
use certes_kernel::{Function, Op, Result, Shape, Term, Theory, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Abstraction;
use crate::iml::limits;
use crate::iml::scope::Map;

/// What the phrases so far have left for later ones.
#[derive(Clone, Default)]
pub struct Twins {
    markers: Option<Markers>,
    /// The twin of each function that loses a call of a function that it is given.
    pub of: Map<Function, Function>,
    /// After how many arguments a twin starts to make calls, where that is before its last.
    pub stages: Map<Function, usize>,
    /// The stretches of the theory's functions that second lowerings made, from start to end.
    pub made: Map<usize, usize>,
}

impl Twins {
    /// The functions that only second lowerings call, once there are any.
    pub fn markers(&self) -> Option<[Function; 2]> {
        self.markers.map(|Markers { sequence, any }| [sequence, any])
    }

    /// Twins have the names of the functions that they check, and are no user's to name.
    pub fn contains(&self, function: Function) -> bool {
        let latest = self.made.range(..=function.index()).next_back();
        latest.is_some_and(|(_, &end)| function.index() < end)
    }
}

#[derive(Clone, Copy)]
struct Markers {
    /// `sequence a b` is `b`.
    sequence: Function,
    /// An opaque value of any type, for an argument that has not been given yet.
    any: Function,
}

#[derive(Default)]
pub(super) struct Strictness {
    pub twins: Twins,
    /// In the second lowering.
    pub is_keeping: bool,
    /// Whether the first lowering has lost a call.
    pub has_lost: bool,
    /// The functions under definition, with the copies made so far.
    pub group: FxHashSet<Function>,
    suspects: FxHashMap<Term, bool>,
    visits: usize,
}

pub(super) fn is_function(theory: &Theory, term: Term) -> bool {
    matches!(theory.shape(theory.type_of(term)), Shape::Arrow(_))
}

impl Strictness {
    pub fn new(twins: Twins) -> Strictness {
        Strictness { twins, ..Strictness::default() }
    }

    /// The same lowering, once the functions of a `let rec` are declared.
    pub fn for_group(&self, group: &[Function]) -> Strictness {
        let (twins, group) = (self.twins.clone(), group.iter().copied().collect());
        Strictness { twins, group, suspects: FxHashMap::default(), ..*self }
    }

    /// Whether the term holds a function that is being defined, or an unknown one that could be.
    pub fn is_suspect(&mut self, theory: &Theory, term: Term) -> bool {
        if let Some(&known) = self.suspects.get(&term) {
            return known;
        }
        let is_itself = match theory.op(term) {
            Op::Call(function) => self.group.contains(&function),
            _ => is_function(theory, term),
        };
        let is_suspect =
            is_itself || theory.args(term).iter().any(|&it| self.is_suspect(theory, it));
        self.suspects.insert(term, is_suspect);
        is_suspect
    }

    /// The two parts of `sequence first second`.
    pub fn as_sequence(&self, theory: &Theory, term: Term) -> Option<[Term; 2]> {
        let is_sequence = theory.op(term) == Op::Call(self.twins.markers?.sequence);
        is_sequence.then(|| theory.args(term).try_into().ok())?
    }

    /// `result`, for a step that OCaml takes only once it has evaluated these terms.
    pub fn after(&mut self, theory: &mut Theory, evaluated: &[Term], result: Term) -> Result<Term> {
        if self.has_lost && !self.is_keeping {
            return Ok(result);
        }
        let mut moved = evaluated.to_vec();
        moved.retain(|&term| self.is_suspect(theory, term) && self.is_lost(theory, term, result));
        let mut calls = self.calls(theory, &moved)?;
        calls.retain(|&call| self.is_lost(theory, call, result));
        self.keep(theory, &calls, result)
    }

    /// Past a limit on the search every term counts as lost, which costs only a needless twin.
    fn is_lost(&mut self, theory: &Theory, term: Term, result: Term) -> bool {
        if self.visits > limits::STRICTNESS_STEPS {
            let is_guarded = matches!(theory.op(result), Op::If | Op::And | Op::Or);
            return term != result && (is_guarded || !theory.args(result).contains(&term));
        }
        let mut visited = FxHashMap::default();
        let is_kept = always_evaluates(theory, result, term, &mut visited);
        self.visits += visited.len();
        !is_kept
    }

    /// As [`Self::after`], for the arguments of a function that is inlined. Its body may have lost
    /// a call of a function that it took out of some data, so that data must stay in view.
    pub fn after_inlining(&mut self, theory: &mut Theory, call: Term, body: Term) -> Result<Term> {
        let mut arguments = theory.arguments(call);
        let body = self.after(theory, &arguments, body)?;
        arguments.retain(|argument| self.stores_function(theory, *argument));
        self.keep(theory, &arguments, body)
    }

    /// `sequence first second` anew, once a substitution has shown what `first` calls.
    pub fn sequenced(&mut self, theory: &mut Theory, first: Term, second: Term) -> Result<Term> {
        if self.stores_function(theory, first) {
            self.keep(theory, &[first], second)
        } else {
            self.after(theory, &[first], second)
        }
    }

    fn stores_function(&mut self, theory: &Theory, term: Term) -> bool {
        let is_data = matches!(theory.op(term), Op::Construct(_));
        is_data
            && self.is_suspect(theory, term)
            && theory.args(term).iter().any(|&part| {
                (is_function(theory, part) && self.is_suspect(theory, part))
                    || self.stores_function(theory, part)
            })
    }

    fn keep(&mut self, theory: &mut Theory, lost: &[Term], result: Term) -> Result<Term> {
        self.has_lost |= !lost.is_empty();
        if lost.is_empty() || !self.is_keeping {
            return Ok(result);
        }
        let (sequence, ty) = (Op::Call(self.markers(theory)?.sequence), theory.type_of(result));
        lost.iter().rev().try_fold(result, |rest, &first| theory.term(sequence, &[first, rest], ty))
    }

    /// The outermost parts of the terms that may lead to a recursive call.
    pub fn calls(&mut self, theory: &mut Theory, terms: &[Term]) -> Result<Vec<Term>> {
        let (mut calls, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<_> = terms.iter().rev().copied().collect();
        while let Some(term) = pending.pop() {
            if !self.is_suspect(theory, term) || !seen.insert(term) {
                continue;
            }
            let arguments = theory.arguments(term);
            let is_call = match theory.op(term) {
                Op::Apply => true,
                Op::If | Op::And | Op::Or => self.may_call(theory, &arguments[1..]),
                _ => theory.callee(term).is_some() && self.as_sequence(theory, term).is_none(),
            };
            if is_call {
                calls.push(term);
            } else if self.has_started(theory, term) {
                calls.push(self.completed(theory, term)?);
            } else {
                pending.extend(arguments.iter().rev());
            }
        }
        Ok(calls)
    }

    fn may_call(&mut self, theory: &Theory, terms: &[Term]) -> bool {
        let (mut pending, mut seen) = (terms.to_vec(), FxHashSet::default());
        while let Some(term) = pending.pop() {
            if self.is_suspect(theory, term) && seen.insert(term) {
                let is_call = theory.op(term) == Op::Apply || theory.callee(term).is_some();
                if is_call || self.has_started(theory, term) {
                    return true;
                }
                pending.extend(theory.args(term));
            }
        }
        false
    }

    /// Whether a closure has the arguments after which its function makes calls, as `f n` has in
    /// `let rec f n = let g = f (n - 1) in fun x -> g x`.
    fn has_started(&self, theory: &Theory, closure: Term) -> bool {
        let Op::Call(function) = theory.op(closure) else { return false };
        self.twins.stages.get(&function).is_some_and(|&stage| theory.args(closure).len() >= stage)
    }

    /// The closure on any further arguments, which makes at least the calls that it has made.
    fn completed(&mut self, theory: &mut Theory, mut closure: Term) -> Result<Term> {
        let any = Op::Call(self.markers(theory)?.any);
        while theory.callee(closure).is_none()
            && let &Shape::Arrow([domain, range]) = theory.shape(theory.type_of(closure))
        {
            let mut arguments = theory.arguments(closure);
            arguments.push(theory.term(any, &[], domain)?);
            closure = theory.term(theory.op(closure), &arguments, range)?;
        }
        Ok(closure)
    }

    /// They must exist before a group that uses them is declared.
    pub fn start_keeping(&mut self, theory: &mut Theory) -> Result<()> {
        self.is_keeping = true;
        self.markers(theory).map(|_| ())
    }

    fn markers(&mut self, theory: &mut Theory) -> Result<Markers> {
        if let Some(markers) = self.twins.markers {
            return Ok(markers);
        }
        let types: [Type; 2] =
            [theory.make_type(Shape::Variable(0))?, theory.make_type(Shape::Variable(1))?];
        let parameters = vec![theory.var("first", types[0]), theory.var("second", types[1])];
        let second = Abstraction { body: parameters[1], parameters };
        let sequence = second.define(theory, "sequence")?;
        let any = theory.declare_function("_", &[], types[0])?;
        Ok(*self.twins.markers.insert(Markers { sequence, any }))
    }
}

/// Whether `part` is evaluated whichever way the tests in `term` go.
fn always_evaluates(
    theory: &Theory,
    term: Term,
    part: Term,
    known: &mut FxHashMap<Term, bool>,
) -> bool {
    // Arguments are made before the terms that hold them.
    if term <= part {
        return term == part;
    } else if let Some(&answer) = known.get(&term) {
        return answer;
    }
    let mut evaluates = |&argument: &Term| always_evaluates(theory, argument, part, known);
    let answer = match (theory.op(term), theory.args(term)) {
        (Op::If, [test, branches @ ..]) => evaluates(test) || branches.iter().all(evaluates),
        (Op::And | Op::Or, [first, ..]) => evaluates(first),
        (_, arguments) => arguments.iter().any(evaluates),
    };
    known.insert(term, answer);
    answer
}
