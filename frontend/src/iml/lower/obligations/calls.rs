//! Names and calls: where a function's demands are made.

use std::collections::btree_map::Entry;
use std::sync::Arc;

use certes_base::Build;
use certes_kernel::{Op, Substitution, Term, Theory, Type};

use super::walk::Walked;
use super::{Demands, Purpose, Reason, Site, Walk};
use crate::iml::check::typed::{Kind, Typed};
use crate::iml::error::{At, Result, Span};
use crate::iml::lower::function::variable_name;
use crate::iml::lower::{Primitive, rewrite};
use crate::iml::scope::{Meaning, Value};

/// The function of a call and all its arguments, also through `|>` and `@@`.
pub(super) fn spine(typed: &Typed) -> (&Typed, Vec<&Typed>) {
    let Kind::Apply(function, arguments) = &typed.kind else { return (typed, Vec::new()) };
    let operator = match &function.kind {
        Kind::Global(value) if value.is_prelude => &*value.name,
        _ => "",
    };
    let (function, first, others) = match (operator, &arguments[..]) {
        ("|>", [first, function, others @ ..]) | ("@@", [function, first, others @ ..]) => {
            (function, Some(first), others)
        }
        (_, all) => (&**function, None, all),
    };
    let (head, mut all) = spine(function);
    all.extend(first.into_iter().chain(others));
    (head, all)
}

/// When an operator of the kernel has a value on these arguments, if not always.
fn domain(theory: &mut Theory, op: Op, arguments: &[Term]) -> Option<Term> {
    match op {
        Op::Divide | Op::Modulo => {
            let zero = theory.constant(certes_kernel::Number::ZERO, theory.type_of(arguments[1]));
            let is_zero = theory.equal(arguments[1], zero);
            Some(theory.not(is_zero))
        }
        Op::Select(constructor, _) => Some(theory.test(constructor, arguments[0])),
        _ => None,
    }
}

fn partial_operator(theory: &Theory, value: &Value) -> Option<(Op, usize)> {
    let Meaning::Primitive(primitive @ (Primitive::Unary(op) | Primitive::Binary(op))) =
        value.meaning
    else {
        return None;
    };
    let is_partial = match op {
        Op::Select(constructor, _) => theory.variants(constructor.datatype).len() > 1,
        _ => matches!(op, Op::Divide | Op::Modulo),
    };
    is_partial.then_some((op, primitive.arity()))
}

/// Whether a condition is `n <> 0` for a numeral that is not zero.
fn is_plain(theory: &Theory, condition: Term) -> bool {
    let (Op::Not, &[equation]) = (theory.op(condition), theory.args(condition)) else {
        return false;
    };
    let (Op::Equal, &[left, right]) = (theory.op(equation), theory.args(equation)) else {
        return false;
    };
    left != right && theory.number(left).is_some() && theory.number(right).is_some()
}

impl Walk<'_, '_> {
    pub(super) fn has_sites(&mut self, value: &Value, span: Span) -> bool {
        let mut sites = value.interface.demands.iter().flat_map(|demands| &demands.sites);
        match self.purpose {
            Purpose::Calls => sites.any(|site| site.reason.purpose() == Purpose::Calls),
            Purpose::Guards => {
                sites.next().is_some()
                    || value.is_theorem
                    || self.comparing.contains(&span)
                    || partial_operator(self.lower.theory(), value).is_some()
            }
        }
    }

    pub(super) fn application(&mut self, typed: &Typed) -> Result<Walked> {
        if let Some(passed) = self.lazy_operation(typed)? {
            return Ok(passed.into());
        }
        let (head, arguments) = spine(typed);
        self.call(head, &arguments, typed.span)
    }

    pub(super) fn call(
        &mut self,
        head: &Typed,
        arguments: &[&Typed],
        extent: Span,
    ) -> Result<Walked> {
        // OCaml promises no order among these, so none may assume that another has passed.
        let Walked { passed, demands } = match head.kind {
            Kind::Global(_) | Kind::Local(_) => self.name(head, extent)?,
            _ => self.expression(head)?,
        };
        let (mut passed, mut functions) = (vec![passed], Vec::new());
        for (position, argument) in arguments.iter().enumerate() {
            let walked = self.expression(argument)?;
            passed.push(walked.passed);
            functions.extend(walked.demands.map(|demands| (position, demands)));
        }
        let walked = self.assuming(&passed, |walk| {
            for (position, demands) in functions {
                let known = walk.provenance(head, arguments, position, &demands.parameters)?;
                walk.release(Some(demands), &known)?;
            }
            demands.map_or(Ok(Term::TRUE.into()), |demands| walk.supply(demands, arguments))
        })?;
        passed.push(walked.passed);
        Ok(Walked { passed: self.all(&passed), demands: walked.demands })
    }

    fn supply(&mut self, mut demands: Demands, arguments: &[&Typed]) -> Result<Walked> {
        let taken = arguments.len().min(demands.parameters.len());
        let mut given = Substitution::default();
        for (parameter, argument) in demands.parameters.drain(..taken).zip(arguments) {
            given.terms.insert(parameter, self.lower.term(argument)?);
        }
        demands.ty = rewrite::range_after(self.lower.theory(), demands.ty, taken);
        if demands.is_shared {
            self.rename(&mut demands, &mut given)?;
        }
        self.substitute(&mut demands, &given)?;
        if demands.parameters.is_empty() {
            let passed = demands.sites.into_iter().map(|site| self.demand(site));
            let passed = passed.collect::<Result<Vec<_>>>()?;
            return Ok(self.all(&passed).into());
        } else if demands.is_eager && taken > 0 {
            return self.release(Some(demands), &[]).map(|()| Term::TRUE.into());
        }
        Ok(Walked { passed: Term::TRUE, demands: Some(demands) })
    }

    /// Adds new variables for the parameters that are left, and for the inner ones.
    fn rename(&mut self, demands: &mut Demands, into: &mut Substitution) -> Result<()> {
        let inner = demands.sites.iter().flat_map(|site| &site.inner);
        for &variable in demands.parameters.iter().chain(inner) {
            if let Entry::Vacant(entry) = into.terms.entry(variable) {
                let theory = self.lower.theory();
                let name = variable_name(theory, variable).to_owned();
                let ty = theory.type_of(variable);
                entry.insert(self.lower.variable(&name, ty, Span::default())?);
            }
        }
        demands.is_shared = false;
        Ok(())
    }

    fn substitute(&mut self, demands: &mut Demands, by: &Substitution) -> Result<()> {
        let theory = self.lower.theory();
        for site in &mut demands.sites {
            site.path = theory.substitute_all(&site.path, by).at(site.span)?;
            site.inner = theory.substitute_all(&site.inner, by).at(site.span)?;
            site.condition = theory.substitute(site.condition, by).at(site.span)?;
        }
        demands.parameters = theory.substitute_all(&demands.parameters, by).at(Span::default())?;
        demands.sites.retain(|site| {
            site.reason.purpose() == Purpose::Calls || !is_plain(theory, site.condition)
        });
        Ok(())
    }

    /// A use of a name, with its demands at the type of this use.
    fn name(&mut self, name: &Typed, extent: Span) -> Result<Walked> {
        let span = name.span;
        let site = |reason, condition| Site {
            span,
            extent,
            reason,
            path: Vec::new(),
            condition,
            inner: Vec::new(),
            is_widened: false,
        };
        let checks_guards = self.purpose == Purpose::Guards;
        if checks_guards && self.comparing.contains(&span) {
            self.demand(site(Reason::ComparesFunctions, Term::FALSE))?;
        }
        let ty = self.lower.ty(&name.ty, span)?;
        let demands = match &name.kind {
            Kind::Global(value) if checks_guards && value.is_theorem => {
                return self.demand(site(Reason::Theorem, Term::FALSE)).map(Walked::from);
            }
            Kind::Global(value) => self.of_global(value, ty, site(Reason::Opaque, Term::FALSE))?,
            Kind::Local(local) => {
                for site in self.recursions.get(local).cloned().unwrap_or_default() {
                    self.demand(site)?;
                }
                self.demanding.get(local).cloned()
            }
            _ => None,
        };
        let Some(mut demands) = demands else { return Ok(Term::TRUE.into()) };
        demands.sites.retain(|site| checks_guards || site.reason.purpose() == Purpose::Calls);
        // A precondition has no place until the function is named.
        for site in demands.sites.iter_mut().filter(|site| site.span == Span::default()) {
            (site.span, site.extent) = (span, extent);
        }
        let mut instance = Substitution::default();
        if !self.lower.theory().match_type(demands.ty, ty, &mut instance.types) {
            return Err(certes_kernel::Error::IllTyped).at(span);
        }
        demands.ty = ty;
        self.substitute(&mut demands, &instance)?;
        Ok(Walked { passed: Term::TRUE, demands: Some(demands) })
    }

    /// `here` is a site at the use.
    fn of_global(&mut self, value: &Arc<Value>, ty: Type, here: Site) -> Result<Option<Demands>> {
        let reason = Reason::Partial(value.name.clone());
        if let Some((op, arity)) = partial_operator(self.lower.theory(), value) {
            let parameters = self.lower.fresh_parameters(ty, arity, here.span)?;
            let condition = domain(self.lower.theory(), op, &parameters);
            let sites =
                Vec::from_iter(condition.map(|condition| Site { reason, condition, ..here }));
            return Ok(Some(Demands { ty, parameters, sites, is_eager: false, is_shared: true }));
        }
        let Some(mut demands) = value.interface.demands.as_deref().cloned() else {
            return Ok(None);
        };
        for site in &mut demands.sites {
            (site.span, site.extent) = (here.span, here.extent);
            if matches!(site.reason, Reason::Partial(_) | Reason::Opaque) {
                site.reason = reason.clone();
            }
            if site.reason.purpose() == Purpose::Guards && !site.path.is_empty() {
                // As hypotheses, the library's own tests would often make the goal look vacuous.
                let theory = self.lower.theory();
                let path = theory.and(&std::mem::take(&mut site.path));
                site.condition = theory.ite(path, site.condition, Term::TRUE);
            }
        }
        Ok(Some(Demands { is_shared: true, ..demands }))
    }
}
