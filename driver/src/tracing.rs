//! `#trace f`: the calls of `f` that an `eval` makes. This walks the term as the evaluator would,
//! apart from it, so tracing cannot change a value.

use certes_base::{Budget, Build, Inspect};
use certes_kernel::{Function, Op, Term, Theory};
use certes_printer::show_value;
use imbl::OrdSet;
use rustc_hash::FxHashMap;

const MAX_LINES: usize = 200;
/// Of calls that are followed, traced or not.
const MAX_CALLS: usize = 5_000;
const MAX_LINE_CHARACTERS: usize = 300;

struct Tracer<'a> {
    theory: &'a mut Theory,
    traced: &'a OrdSet<Function>,
    budget: &'a Budget,
    lines: Vec<String>,
    depth: usize,
    calls: usize,
}

/// The values found so far in one body. What a `let` shares is evaluated once.
type Frame = FxHashMap<Term, Term>;

/// An IML comment on lines of its own, to follow the value; nothing if there is no call.
pub(crate) fn calls(
    theory: &mut Theory,
    term: Term,
    traced: &OrdSet<Function>,
    budget: &Budget,
) -> String {
    if traced.is_empty() {
        return String::new();
    }
    let mut tracer = Tracer { theory, traced, budget, lines: Vec::new(), depth: 0, calls: 0 };
    if tracer.value(term, &mut Frame::default()).is_none() {
        tracer.lines.push("... and so on".into());
    }
    match tracer.lines.is_empty() {
        true => String::new(),
        false => format!("\n(* {} *)", tracer.lines.join("\n   ")),
    }
}

impl Tracer<'_> {
    /// None once the trace is long enough.
    fn value(&mut self, term: Term, frame: &mut Frame) -> Option<Term> {
        if let Some(&known) = frame.get(&term) {
            return Some(known);
        }
        let reached = self.theory.reachable_functions(&[term]);
        let mut args = self.theory.arguments(term);
        let value = match self.theory.op(term) {
            _ if !reached.iter().any(|function| self.traced.contains(function)) => {
                certes_refute::evaluate(self.theory, term, self.budget).ok()?
            }
            Op::If => {
                let holds = self.value(args[0], frame)? == Term::TRUE;
                self.value(if holds { args[1] } else { args[2] }, frame)?
            }
            op @ (Op::And | Op::Or) => {
                let neutral = Term::from_bool(op == Op::And);
                let mut values = args.iter().map(|&operand| self.value(operand, frame));
                values.find(|&value| value != Some(neutral)).unwrap_or(Some(neutral))?
            }
            _ => {
                for argument in &mut args {
                    *argument = self.value(*argument, frame)?;
                }
                let applied = self.theory.rebuild(term, &args);
                self.applied(applied)?
            }
        };
        frame.insert(term, value);
        Some(value)
    }

    /// The value of an operator on values.
    fn applied(&mut self, mut term: Term) -> Option<Term> {
        if let (Op::Apply, &[closure, argument]) = (self.theory.op(term), self.theory.args(term))
            && let op @ Op::Call(_) = self.theory.op(closure)
        {
            let arguments = [self.theory.args(closure), &[argument]].concat();
            term = self.theory.term(op, &arguments, self.theory.type_of(term)).ok()?;
        }
        let callee = self.theory.callee(term);
        let Some((callee, body)) = callee.and_then(|it| Some((it, self.theory.unfolded(term)?)))
        else {
            return certes_refute::evaluate(self.theory, term, self.budget).ok();
        };
        self.calls += 1;
        if self.calls > MAX_CALLS || self.lines.len() >= MAX_LINES {
            return None;
        }
        if !self.traced.contains(&callee) {
            return self.value(body, &mut Frame::default());
        }
        let indent = "  ".repeat(self.depth);
        self.lines.push(format!("{indent}{}", self.show(term)));
        let own_line = self.lines.len();
        self.depth += 1;
        let value = self.value(body, &mut Frame::default())?;
        self.depth -= 1;
        let result = self.show(value);
        if self.lines.len() == own_line {
            self.lines[own_line - 1] += &format!(" = {result}");
        } else {
            self.lines.push(format!("{indent}= {result}"));
        }
        Some(value)
    }

    fn show(&self, term: Term) -> String {
        let mut text = show_value(self.theory, term);
        if let Some((cut, _)) = text.char_indices().nth(MAX_LINE_CHARACTERS) {
            text.replace_range(cut.., " ...");
        }
        text
    }
}
