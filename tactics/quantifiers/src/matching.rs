//! Finds the instances of a trigger among the terms of a case, modulo the equations that hold there.

use crate::case::Case;
use crate::numbers::combination;
use crate::stock::Universal;
use certes_base::{Build, Inspect};
use certes_kernel::{Bindings, Number, Op, Term, Theory};

pub struct Match {
    /// One for each variable.
    pub terms: Vec<Term>,
    /// What the trigger's own terms matched.
    pub causes: Vec<Term>,
    /// The latest generation of any term that it used.
    pub age: u32,
}

/// A pattern, and the term that it must equal. With none, any will do.
type Task = (Term, Option<Term>);

pub struct Matcher<'m, 'a> {
    pub theory: &'m mut Theory,
    pub case: &'m mut Case<'a>,
    pub universal: &'m Universal,
    /// Terms of a later generation are passed over.
    pub horizon: u32,
    pub steps_left: u64,
    pub found: Vec<Match>,
    /// Terms that might match if it were known which constructor they have.
    pub unsplit: Vec<Term>,
    /// Whether the horizon or the limit on steps has hidden anything.
    pub is_partial: bool,
}

#[derive(Default)]
struct State {
    tasks: Vec<Task>,
    /// Arithmetic patterns, which wait for the others to bind what variables they can.
    equations: Vec<(Term, Term)>,
    bindings: Bindings,
    causes: Vec<Term>,
}

impl Matcher<'_, '_> {
    pub fn run(&mut self, trigger: &[Term]) {
        let tasks = trigger.iter().rev().map(|&pattern| (pattern, None)).collect();
        self.proceed(&mut State { tasks, ..State::default() }, self.universal.generation);
    }

    /// Finds every way to finish, and leaves the state as it was.
    fn proceed(&mut self, state: &mut State, age: u32) {
        if self.steps_left == 0 || age > self.horizon {
            self.is_partial = true;
            return;
        }
        self.steps_left -= 1;
        if let Some(task) = state.tasks.pop() {
            self.perform(state, task, age);
            state.tasks.push(task);
        } else if let Some(equation) = state.equations.pop() {
            self.solve(state, equation, age);
            state.equations.push(equation);
        } else {
            let variables = self.universal.clause.variables.iter();
            let terms = variables.map(|it| state.bindings.get(it).copied()).collect::<Option<_>>();
            self.found.extend(terms.map(|terms| Match {
                terms,
                causes: state.causes.clone(),
                age,
            }));
        }
    }

    fn perform(&mut self, state: &mut State, (pattern, target): Task, age: u32) {
        let op = self.theory.op(pattern);
        let Some(target) = target else {
            for position in 0..self.case.headed(op).len() {
                let term = self.case.headed(op)[position];
                state.causes.push(term);
                self.descend(state, pattern, term, age);
                state.causes.pop();
                if self.steps_left == 0 {
                    break;
                }
            }
            return;
        };
        let known = state.bindings.get(&pattern).copied();
        let value = self.case.class(self.theory, target);
        if let Some(ground) = known.or((!self.universal.open.contains(&pattern)).then_some(pattern))
        {
            if self.case.class(self.theory, ground) == value {
                self.proceed(state, age);
            }
        } else if self.theory.is_variable(pattern) {
            self.bind(state, pattern, target, age);
        } else if matches!(op, Op::Add | Op::Subtract | Op::Negate | Op::Multiply | Op::ToReal) {
            state.equations.push((pattern, target));
            self.proceed(state, age);
            state.equations.pop();
        } else {
            if matches!(op, Op::Construct(_)) && self.case.construction(value).is_none() {
                self.unsplit.push(target);
            }
            self.among_equals(state, pattern, value, age);
        }
    }

    fn among_equals(&mut self, state: &mut State, pattern: Term, value: Term, age: u32) {
        let op = self.theory.op(pattern);
        for position in 0..self.case.headed_with_value(op, value).len() {
            let term = self.case.headed_with_value(op, value)[position];
            self.descend(state, pattern, term, age);
        }
    }

    fn bind(&mut self, state: &mut State, variable: Term, term: Term, age: u32) {
        state.bindings.insert(variable, term);
        self.proceed(state, age.max(self.case.age(term)));
        state.bindings.remove(&variable);
    }

    /// Goes on with the arguments of a term that has the pattern's operator.
    fn descend(&mut self, state: &mut State, pattern: Term, term: Term, age: u32) {
        let (from, to) = (self.theory.node(pattern), self.theory.node(term));
        let pairs = from.args.iter().copied().zip(to.args.iter().copied());
        let is_alike = from.ty == to.ty
            && from.args.len() == to.args.len()
            && pairs.clone().all(|(a, b)| self.theory.type_of(a) == self.theory.type_of(b));
        if is_alike {
            let height = state.tasks.len();
            state.tasks.extend(pairs.rev().map(|(part, argument)| (part, Some(argument))));
            self.proceed(state, age.max(self.case.age(term)));
            state.tasks.truncate(height);
        }
    }

    /// `f (x + 1)` matches `f t` at `x = t - 1`.
    fn solve(&mut self, state: &mut State, (pattern, target): (Term, Term), age: u32) {
        let instance = self.theory.instance(pattern, &state.bindings.clone().into());
        let mut unbound = self.theory.variables(&[instance]);
        unbound.retain(|variable| self.universal.open.contains(variable));
        let value = self.case.class(self.theory, target);
        if unbound.is_empty() {
            if self.case.class(self.theory, instance) == value {
                self.proceed(state, age);
            }
        } else if let [variable] = unbound[..]
            && let Some(solution) = self.solution(instance, variable, target)
        {
            self.bind(state, variable, solution, age);
        } else {
            self.among_equals(state, pattern, value, age);
        }
    }

    fn solution(&mut self, pattern: Term, variable: Term, target: Term) -> Option<Term> {
        let polynomial = self.theory.polynomial(pattern).ok()?;
        let has_variable = |it: &&Vec<Term>| it.iter().any(|&it| self.theory.occurs(variable, it));
        if polynomial.keys().filter(has_variable).count() != 1 {
            return None;
        }
        let scale = Number::ONE / polynomial.get(&[variable][..])?;
        let summands = [(scale.clone(), target), (-scale, pattern), (Number::ONE, variable)];
        let ty = self.theory.type_of(variable);
        combination(self.theory, &summands, Number::ZERO, ty)
    }
}
