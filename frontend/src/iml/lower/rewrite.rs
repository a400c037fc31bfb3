//! Applying function values to arguments, and removing the closures that recursion passes through.
//!
//! The kernel wants every recursive call to have all its arguments. So where a closure over a
//! function under definition is given to another function, as in `List.map size children`, that
//! function is inlined, or if it is recursive copied into the group with the closure built in.

use certes_base::{Inspect, names};
use certes_kernel::{
    Constructor, Error, Function, Op, Result, Shape, Substitution, Term, Theory, Type,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::function::{unused_name, variable_name};
use super::strictness::Strictness;
use crate::iml::limits;
use crate::iml::scope::Template;

#[derive(Default)]
pub(super) struct Rewriter {
    pub strictness: Strictness,
    /// Each copy, with the call over its parameters that it stands for.
    pub copies: Vec<(Function, Term)>,
    done: FxHashMap<Term, Term>,
    distributed: FxHashMap<(Term, Vec<Term>), Term>,
    tainted: FxHashMap<Term, bool>,
    steps: usize,
}

/// A field of a term, taken at once if the term shows it.
pub(super) fn select(theory: &mut Theory, of: Constructor, field: u32, term: Term) -> Result<Term> {
    if theory.op(term) == Op::Construct(of) {
        return Ok(theory.args(term)[field as usize]);
    }
    let ty = theory.field_type(of, field, theory.type_of(term))?;
    theory.term(Op::Select(of, field), &[term], ty)
}

/// What a function of type `ty` gives after `count` arguments.
pub(super) fn range_after(theory: &Theory, ty: Type, count: usize) -> Type {
    (0..count).fold(ty, |ty, _| match theory.shape(ty) {
        Shape::Arrow([_, range]) => *range,
        _ => ty,
    })
}

impl Rewriter {
    pub fn new(strictness: Strictness) -> Rewriter {
        Rewriter { strictness, ..Rewriter::default() }
    }

    /// The functions under definition, with the copies made so far.
    fn group(&self) -> &FxHashSet<Function> {
        &self.strictness.group
    }

    fn step(&mut self) -> Result<()> {
        self.steps += 1;
        if self.steps > limits::INLINING_STEPS { Err(Error::OutOfFuel) } else { Ok(()) }
    }

    pub fn apply(
        &mut self,
        theory: &mut Theory,
        function: Term,
        arguments: &[Term],
    ) -> Result<Term> {
        if arguments.is_empty() {
            return Ok(function);
        }
        self.step()?;
        if let Some([first, function]) = self.strictness.as_sequence(theory, function) {
            let applied = self.apply(theory, function, arguments)?;
            return self.strictness.after(theory, &[first], applied);
        }
        let (ty, mut given) = (theory.type_of(function), theory.args(function).to_vec());
        match theory.op(function) {
            Op::Call(callee) if theory.callee(function).is_none() => {
                let room = theory.function(callee).parameters.len() - given.len();
                let (taken, others) = arguments.split_at(room.min(arguments.len()));
                given.extend(taken);
                let ty = range_after(theory, ty, taken.len());
                let mut call = theory.term(Op::Call(callee), &given, ty)?;
                if taken.len() == room {
                    let is_lambda = theory.function(callee).name == names::LAMBDA;
                    call = if is_lambda {
                        self.inline(theory, call)?
                    } else {
                        self.call(theory, call)?
                    };
                }
                self.apply(theory, call, others)
            }
            Op::If => {
                let key = (function, arguments.to_vec());
                if let Some(&known) = self.distributed.get(&key) {
                    return Ok(known);
                }
                for branch in &mut given[1..] {
                    *branch = self.apply(theory, *branch, arguments)?;
                }
                let term = theory.term(Op::If, &given, theory.type_of(given[1]))?;
                self.distributed.insert(key, term);
                Ok(term)
            }
            _ => arguments.iter().try_fold(function, |function, &argument| {
                let ty = range_after(theory, theory.type_of(function), 1);
                theory.term(Op::Apply, &[function, argument], ty)
            }),
        }
    }

    /// The body of a macro at `arguments`, with the type `ty`.
    pub fn expand(
        &mut self,
        theory: &mut Theory,
        template: &Template,
        arguments: &[Term],
        ty: Type,
    ) -> Result<Term> {
        let mut instance = Substitution::default();
        theory.match_type(theory.type_of(template.body), ty, &mut instance.types);
        for (&parameter, &argument) in template.parameters.iter().zip(arguments) {
            theory.match_type(
                theory.type_of(parameter),
                theory.type_of(argument),
                &mut instance.types,
            );
            instance.terms.insert(parameter, argument);
        }
        let body = theory.substitute(template.body, &instance)?;
        self.rewrite(theory, body)
    }

    /// The body of a defined function at a call.
    pub fn inline(&mut self, theory: &mut Theory, call: Term) -> Result<Term> {
        let definition = theory.callee(call).and_then(|callee| theory.definition(callee));
        let body = definition.ok_or(Error::PartialRecursion(call))?.body;
        let instance = theory.call_instance(call).ok_or(Error::PartialRecursion(call))??;
        let body = theory.substitute(body, &instance)?;
        let body = self.rewrite(theory, body)?;
        let kept = self.strictness.after_inlining(theory, call, body)?;
        self.rewrite_kept(theory, body, kept)
    }

    /// What has been kept before `result` may be a new call that is given a closure.
    fn rewrite_kept(&mut self, theory: &mut Theory, result: Term, kept: Term) -> Result<Term> {
        if kept == result { Ok(result) } else { self.rewrite(theory, kept) }
    }

    /// Carries out the applications and selections that a substitution has made possible.
    pub fn rewrite(&mut self, theory: &mut Theory, term: Term) -> Result<Term> {
        if theory.args(term).is_empty() {
            return Ok(term);
        }
        if let Some(&known) = self.done.get(&term) {
            return Ok(known);
        }
        self.step()?;
        let (op, ty, mut arguments) =
            (theory.op(term), theory.type_of(term), theory.arguments(term));
        for argument in &mut arguments {
            *argument = self.rewrite(theory, *argument)?;
        }
        let result = match op {
            Op::Apply => self.apply(theory, arguments[0], &arguments[1..])?,
            Op::Select(of, field) => {
                let selected = select(theory, of, field, arguments[0])?;
                self.strictness.after(theory, &arguments, selected)?
            }
            _ if self.strictness.as_sequence(theory, term).is_some() => {
                self.strictness.sequenced(theory, arguments[0], arguments[1])?
            }
            _ => {
                let rebuilt = theory.term(op, &arguments, ty)?;
                self.call(theory, rebuilt)?
            }
        };
        self.done.insert(term, result);
        Ok(result)
    }

    /// Whether the term is a closure that can call the group.
    fn is_tainted(&mut self, theory: &Theory, term: Term) -> bool {
        let (Op::Call(function), None) = (theory.op(term), theory.callee(term)) else {
            return false;
        };
        if let Some(&known) = self.tainted.get(&term) {
            return known;
        }
        let tainted = self.group().contains(&function)
            || theory.args(term).iter().any(|&argument| self.is_tainted(theory, argument));
        self.tainted.insert(term, tainted);
        tainted
    }

    /// The term itself, unless it is a full call that is given a closure over the group.
    fn call(&mut self, theory: &mut Theory, call: Term) -> Result<Term> {
        let Some(callee) = theory.callee(call).filter(|_| !self.group().is_empty()) else {
            return Ok(call);
        };
        if !theory.args(call).iter().any(|&argument| self.is_tainted(theory, argument)) {
            return Ok(call);
        }
        if !theory.is_recursive(callee) {
            return self.inline(theory, call);
        }
        let mut holes = Holes::default();
        let pattern = self.generalize(theory, call, &mut holes)?;
        let known = self.copies.iter().find(|(_, other)| *other == pattern);
        let copy = match known {
            Some(&(copy, _)) => copy,
            None => self.declare_copy(theory, callee, pattern, &holes.parameters)?,
        };
        let copied = theory.term(Op::Call(copy), &holes.arguments, theory.type_of(call))?;
        let arguments = theory.arguments(call);
        let kept = self.strictness.after(theory, &arguments, copied)?;
        self.rewrite_kept(theory, copied, kept)
    }

    /// A call with a variable for each argument, but for closures over the group, which keep
    /// their shape.
    fn generalize(&mut self, theory: &mut Theory, call: Term, holes: &mut Holes) -> Result<Term> {
        let Op::Call(callee) = theory.op(call) else { return Ok(call) };
        let mut arguments = theory.arguments(call);
        for (position, argument) in arguments.iter_mut().enumerate() {
            self.step()?;
            *argument = if self.is_tainted(theory, *argument) {
                self.generalize(theory, *argument, holes)?
            } else {
                holes.add(theory, theory.function(callee).parameters[position], *argument)?
            };
        }
        theory.term(Op::Call(callee), &arguments, theory.type_of(call))
    }

    fn declare_copy(
        &mut self,
        theory: &mut Theory,
        callee: Function,
        pattern: Term,
        parameters: &[Term],
    ) -> Result<Function> {
        // A function that passes itself an ever larger closure would be copied for ever.
        if self.copies.len() >= limits::SPECIALIZATIONS || parameters.len() > limits::NESTING {
            return Err(Error::PartialRecursion(pattern));
        }
        let first = self.group().iter().min().map_or("", |&first| &theory.function(first).name);
        let original = theory.function(callee).name.rsplit('.').next().unwrap_or_default();
        let taken = |name: &str| self.group().iter().any(|&it| theory.function(it).name == name);
        let name = unused_name(&format!("{first}.{original}"), 2, taken);
        let copy = theory.declare_function(&name, parameters, theory.type_of(pattern))?;
        self.strictness.group.insert(copy);
        self.copies.push((copy, pattern));
        Ok(copy)
    }

    /// A function of the group that some term passes on without calling.
    pub fn escaping(&self, theory: &Theory, bodies: &[Term]) -> Option<Term> {
        theory.subterms(bodies).into_iter().find(|&term| {
            matches!(theory.op(term), Op::Call(function) if self.group().contains(&function))
                && theory.callee(term).is_none()
        })
    }
}

/// The parameters of a copy, and what one call gives for them.
#[derive(Default)]
struct Holes {
    names: FxHashSet<String>,
    parameters: Vec<Term>,
    arguments: Vec<Term>,
}

impl Holes {
    fn add(&mut self, theory: &mut Theory, named_after: Term, argument: Term) -> Result<Term> {
        let wanted = variable_name(theory, named_after);
        let name = unused_name(wanted, self.names.len(), |name| self.names.contains(name));
        let parameter = theory.variable(&name, theory.type_of(argument))?;
        self.names.insert(name);
        self.parameters.push(parameter);
        self.arguments.push(argument);
        Ok(parameter)
    }
}
