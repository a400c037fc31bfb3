//! `let rec`. While the bodies are lowered each function is a variable, so that the lambdas in
//! them are ordinary functions that can be defined first. Then the group is declared, the variables
//! are replaced, and the host is asked for a termination proof.

use certes_base::{Hints, MeasureHint, Recursion, RecursiveFunction};
use certes_kernel::{self as kernel, Function, Op, Substitution, Term};
use rustc_hash::FxHashMap;

use super::rewrite::Rewriter;
use super::strictness::Strictness;
use super::twin::STRICT;
use super::{Abstraction, Bound, Lower, renumbering};
use crate::iml::check::typed::{Measure, Recursive, Typed};
use crate::iml::components::components;
use crate::iml::error::{At, Error, Result, Span};

/// A function of a `let rec`, lowered but not yet declared.
#[derive(Clone)]
struct Member {
    name: String,
    /// The variable that stands for it.
    placeholder: Term,
    function: Abstraction,
    stage: Option<usize>,
    measure: MeasureHint,
    hints: Hints,
    span: Span,
}

#[derive(Clone, Copy)]
enum Admission {
    Prove,
    Assume,
}

impl Lower<'_> {
    /// Defines the functions of a top-level `let rec`, if they terminate as OCaml runs them. `hints`
    /// is as for [`Self::members`].
    pub fn recursion(
        &mut self,
        group: &[Recursive],
        prefix: &str,
        hints: impl FnMut(&mut Self, usize) -> Result<Hints>,
    ) -> Result<Vec<Function>> {
        let members = self.members(group, prefix, hints)?;
        let functions = self.define_members(&members, &[], Admission::Prove)?;
        let twins = self.strictly(members[0].span, |lower| {
            let proving =
                |at: usize| Hints { assume_on_failure: false, ..members[at].hints.clone() };
            let twins = lower.members(group, prefix, |_, at| Ok(proving(at)))?;
            lower.define_members(&twins, &[], Admission::Prove)
        });
        let may_assume = members.iter().any(|member| member.hints.assume_on_failure);
        for (member, &function) in members.iter().zip(&functions).filter(|_| may_assume) {
            let termination = self.theory().group(function).map(|group| &group.termination);
            if twins.is_err() || matches!(termination, Some(kernel::Termination::Assumed(_))) {
                self.checker.caveats.waived.insert(member.name.as_str().into());
            }
        }
        let twins = match twins {
            Err(_) if may_assume => {
                return self.define_members(&members, &[], Admission::Assume);
            }
            twins => twins?,
        };
        for (&function, twin) in functions.iter().zip(twins.unwrap_or_default()) {
            self.pair(function, Some(twin));
        }
        Ok(functions)
    }

    pub(super) fn local_recursion(&mut self, group: &[Recursive]) -> Result<()> {
        if self.is_revisiting && self.recursions.contains_key(&group[0].local) {
            self.bound
                .extend(group.iter().map(|it| (it.local, self.recursions[&it.local].clone())));
            return Ok(());
        }
        let prefix = format!("{}.", self.owner);
        let (members, mut frame) =
            self.in_frame(|lower| lower.members(group, &prefix, |_, _| Ok(Hints::default())))?;
        for (member, recursive) in members.iter().zip(group) {
            self.note_local_function(&recursive.function)?;
            let Member { placeholder, span, .. } = *member;
            self.capture_hidden_types(&mut frame, &[placeholder], member.function.body, span)?;
        }
        let (locals, captured) = frame.captures();
        let functions = self.define_members(&members, &captured, Admission::Prove)?;
        for (recursive, function) in group.iter().zip(functions) {
            let lifted = Bound::Lifted(function, locals.clone());
            if !self.rewriter.strictness.is_keeping {
                self.recursions.insert(recursive.local, lifted.clone());
            }
            self.bound.insert(recursive.local, lifted);
        }
        Ok(())
    }

    /// Lowers each function. `hints` runs while the parameters of the numbered one are bound.
    fn members(
        &mut self,
        group: &[Recursive],
        prefix: &str,
        mut hints: impl FnMut(&mut Self, usize) -> Result<Hints>,
    ) -> Result<Vec<Member>> {
        let mut placeholders = Vec::new();
        for (position, Recursive { local, function, .. }) in group.iter().enumerate() {
            let ty = self.ty(&function.ty, function.span)?;
            // No source variable has a space in its name.
            let placeholder =
                self.theory().variable(&format!("rec {position}"), ty).at(function.span)?;
            self.assign(*local, placeholder);
            placeholders.push(placeholder);
        }
        let mut members = Vec::new();
        for (position, (recursive, &placeholder)) in group.iter().zip(&placeholders).enumerate() {
            self.next_function();
            let (function, stage) = self.staged(&recursive.function)?;
            let measure = match &recursive.measure {
                Measure::Infer => MeasureHint::Infer,
                Measure::Parameters(positions) => MeasureHint::Parameters(positions.clone()),
                Measure::Term(measure) => self.measure(measure, &placeholders)?,
            };
            let local = self.checker.local(recursive.local);
            let (name, span) = (format!("{prefix}{}", local.name), local.span);
            let hints = hints(self, position)?;
            members.push(Member { name, placeholder, function, stage, measure, hints, span });
        }
        Ok(members)
    }

    fn measure(&mut self, measure: &Typed, placeholders: &[Term]) -> Result<MeasureHint> {
        let term = self.term(measure)?;
        if !self.theory().subterms(&[term]).iter().any(|part| placeholders.contains(part)) {
            return Ok(MeasureHint::Term(term));
        }
        let message = "a measure cannot use the function that it is for, so another is sought";
        self.warnings.push(Error::new(measure.span, message));
        Ok(MeasureHint::Infer)
    }

    /// Defines the functions, each with `captured` before its own parameters. Those that do not
    /// call each other are defined apart.
    fn define_members(
        &mut self,
        members: &[Member],
        captured: &[Term],
        admission: Admission,
    ) -> Result<Vec<Function>> {
        let theory = self.theory();
        let positions: FxHashMap<_, _> = members.iter().map(|it| it.placeholder).zip(0..).collect();
        let callees = |member: &Member| -> Vec<usize> {
            let subterms = theory.subterms(&[member.function.body]);
            subterms.iter().filter_map(|term| positions.get(term).copied()).collect()
        };
        let edges: Vec<_> = members.iter().map(callees).collect();
        let mut defined: Vec<Option<(Function, Term)>> = vec![None; members.len()];
        for component in components(&edges) {
            let group: Vec<_> = component.iter().map(|&position| &members[position]).collect();
            let called = component.iter().flat_map(|&position| &edges[position]);
            let earlier = called.filter_map(|&it| Some((members[it].placeholder, defined[it]?.1)));
            let earlier = Substitution::from(earlier.collect::<kernel::Bindings>());
            let is_recursive = component.len() > 1 || edges[component[0]].contains(&component[0]);
            let admission = is_recursive.then_some(admission);
            let functions = self.define_component(&group, captured, &earlier, admission)?;
            for (position, function) in component.into_iter().zip(functions) {
                let Member { placeholder, span, stage, .. } = members[position];
                self.set_stage(function, stage.map(|stage| captured.len() + stage));
                let ty = self.theory().type_of(placeholder);
                let closure = self.make(Op::Call(function), captured, ty, span)?;
                defined[position] = Some((function, closure));
            }
        }
        Ok(defined.into_iter().flatten().map(|(function, _)| function).collect())
    }

    /// `admission` is none for a function that does not call itself.
    fn define_component(
        &mut self,
        group: &[&Member],
        captured: &[Term],
        earlier: &Substitution,
        admission: Option<Admission>,
    ) -> Result<Vec<Function>> {
        let Member { name, span, hints, .. } = group[0];
        let theory = self.host.theory();
        let bodies: Vec<_> = group.iter().map(|member| member.function.body).collect();
        let bodies = theory.substitute_all(&bodies, earlier).at(*span)?;
        let Some(admission) = admission else {
            let parameters = [captured, &group[0].function.parameters].concat();
            let body = self.rewriter.rewrite(theory, bodies[0]).at(*span)?;
            let function = Abstraction { parameters, body }.renumbered(theory).at(*span)?;
            return Ok(vec![function.define(theory, name).at(*span)?]);
        };
        if let Some(value) = group.iter().find(|member| member.function.parameters.is_empty()) {
            return Err(Error::new(value.span, "only a function can be recursive")
                .help("every value is finite, so it cannot contain itself"));
        }
        let strictness = &mut self.rewriter.strictness;
        let functions =
            declare(theory, group, captured, &bodies, strictness).map_err(|error| match error {
                kernel::Error::PartialRecursion(_) => escapes(name, *span),
                other => Error::new(*span, format!("this cannot be expressed: {other}")),
            })?;
        let defined = functions.iter().take(group.len()).map(|each| each.function).collect();
        let mut hints = hints.clone();
        hints.assume_on_failure |= group.iter().any(|member| member.hints.assume_on_failure);
        let outcome = match admission {
            Admission::Prove => self.host.admit(Recursion { functions, hints }),
            Admission::Assume => self.host.assume(Recursion { functions, hints }),
        };
        let help = self.rewriter.strictness.is_keeping.then(|| STRICT.into());
        outcome.map(|()| defined).map_err(|why| Error { help, ..Error::new(*span, why) })
    }
}

fn escapes(name: &str, span: Span) -> Error {
    Error::new(span, format!("`{name}` is passed on where its calls cannot be followed")).help(
        "a recursive function may be given to a defined function such as `List.map`, but not \
         stored in data, given to itself, a quantifier or an opaque function, or chosen by an `if`",
    )
}

/// Declares a group and the copies that it needs, and gives their bodies.
fn declare(
    theory: &mut kernel::Theory,
    group: &[&Member],
    captured: &[Term],
    bodies: &[Term],
    strictness: &mut Strictness,
) -> kernel::Result<Vec<RecursiveFunction>> {
    let placeholders: Vec<_> = group.iter().map(|member| member.placeholder).collect();
    let measures = group.iter().filter_map(|member| match member.measure {
        MeasureHint::Term(measure) => Some(measure),
        _ => None,
    });
    let measures: Vec<_> = measures.collect();

    let signature = [captured, &placeholders].concat();
    let types = renumbering(theory, &signature, &[bodies, &measures].concat())?;
    let mut instance = Substitution { types, ..Substitution::default() };
    let leading = theory.substitute_all(captured, &instance)?;
    let mut functions = Vec::new();
    for (member, &body) in group.iter().zip(bodies) {
        let own = theory.substitute_all(&member.function.parameters, &instance)?;
        let result = theory.substitute_type(theory.type_of(body), &instance.types)?;
        functions.push(theory.declare_function(
            &member.name,
            &[&leading[..], &own].concat(),
            result,
        )?);
    }
    for (&placeholder, &function) in placeholders.iter().zip(&functions) {
        let ty = theory.substitute_type(theory.type_of(placeholder), &instance.types)?;
        instance.terms.insert(placeholder, theory.term(Op::Call(function), &leading, ty)?);
    }
    let bodies = theory.substitute_all(bodies, &instance)?;
    let mut rewriter = Rewriter::new(strictness.for_group(&functions));
    for (member, &function) in group.iter().zip(&functions).filter(|_| strictness.is_keeping) {
        if let Some(stage) = member.stage {
            rewriter.strictness.twins.stages.insert(function, captured.len() + stage);
        }
    }
    let mut declared = Vec::new();
    for ((member, function), body) in group.iter().zip(functions).zip(bodies) {
        let measure = match &member.measure {
            MeasureHint::Infer => MeasureHint::Infer,
            MeasureHint::Term(measure) => {
                MeasureHint::Term(theory.substitute(*measure, &instance)?)
            }
            MeasureHint::Parameters(positions) => {
                MeasureHint::Parameters(positions.iter().map(|at| at + captured.len()).collect())
            }
        };
        declared.push(RecursiveFunction {
            function,
            body: rewriter.rewrite(theory, body)?,
            measure,
        });
    }
    while let Some(&(function, original)) = rewriter.copies.get(declared.len() - group.len()) {
        let body = rewriter.inline(theory, original)?;
        declared.push(RecursiveFunction { function, body, measure: MeasureHint::Infer });
    }
    strictness.has_lost |= rewriter.strictness.has_lost;
    let bodies: Vec<_> = declared.iter().map(|each| each.body).collect();
    match rewriter.escaping(theory, &bodies) {
        Some(closure) => Err(kernel::Error::PartialRecursion(closure)),
        None => Ok(declared),
    }
}
