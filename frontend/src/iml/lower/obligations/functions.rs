//! Functions: their bodies under their preconditions, and what they demand of their callers.

use certes_base::Build;
use certes_kernel::Term;

use super::calls::spine;
use super::walk::Walked;
use super::{Demands, Reason, Site, Walk};
use crate::iml::check::Clause;
use crate::iml::check::typed::{Kind, Local, Pattern, Recursive, Typed};
use crate::iml::error::{Result, Span};
use crate::iml::lower::Lower;
use crate::iml::scope::Value;
use crate::iml::syntax::ast::Name;

/// A function whose parameters are bound to variables.
pub struct Header {
    pub parameters: Vec<Term>,
    /// None if it has no precondition.
    pub requires: Option<Term>,
}

/// The parameters that the checker has added to `f ~b`, which lacks an earlier argument, and the call.
fn incomplete_call(function: &Typed) -> Option<(Vec<Local>, &Typed)> {
    let (mut missing, mut call) = (Vec::new(), function);
    while let Kind::Function(parameters, inner) = &call.kind
        && parameters.iter().all(|parameter| parameter.span == inner.span)
    {
        missing.extend(parameters.iter().filter_map(Pattern::local));
        call = inner;
    }
    (!missing.is_empty() && matches!(call.kind, Kind::Apply(..))).then_some((missing, call))
}

/// Whether OCaml may start on a function before it has all the parameters that are written.
fn is_eager(function: &Typed) -> bool {
    let Kind::Function(parameters, body) = &function.kind else { return false };
    parameters.iter().any(|parameter| parameter.default().is_some())
        || incomplete_call(body).is_some() && incomplete_call(function).is_none()
        || is_eager(body)
}

impl Lower<'_> {
    /// Binds the parameters of a function, which is named `local` if it has a name.
    pub fn header(&mut self, function: &Typed, local: Option<Local>) -> Result<Header> {
        let (patterns, _) = function.parameters();
        let parameters =
            patterns.iter().map(|it| self.parameter(it)).collect::<Result<Vec<_>>>()?;
        let contract = local.and_then(|local| self.checker.contract(local));
        let requires = contract.as_ref().map(|it| &it.requires).filter(|it| !it.is_empty());
        let requires = requires.map(|it| self.clauses(it, &parameters, None)).transpose()?;
        Ok(Header { parameters, requires })
    }

    /// The value that this phrase has defined as `typed`, on these arguments.
    pub fn defined(&mut self, value: &Value, typed: &Typed, arguments: &[Term]) -> Result<Term> {
        let ty = self.ty(&typed.ty, typed.span)?;
        self.global(value, ty, arguments, typed.span)
    }

    /// That all the clauses hold.
    pub fn clauses(
        &mut self,
        clauses: &[Clause],
        parameters: &[Term],
        result: Option<Term>,
    ) -> Result<Term> {
        let mut terms = Vec::new();
        for Clause { typed, takes } in clauses {
            let mut arguments = parameters[parameters.len() - takes..].to_vec();
            arguments.extend(result);
            let (patterns, body) = typed.parameters();
            let term = if patterns.len() == arguments.len() {
                patterns.iter().zip(arguments).try_for_each(|(it, given)| self.bind(it, given))?;
                self.term(body)?
            } else {
                let function = self.term(typed)?;
                self.apply(function, &arguments, typed.span)?
            };
            terms.push(term);
        }
        Ok(self.theory().and(&terms))
    }
}

impl Walk<'_, '_> {
    /// The demands of a function that has these sites inside, beside its precondition.
    fn demands(
        &mut self,
        function: &Typed,
        name: Name,
        Header { parameters, requires }: Header,
        mut sites: Vec<Site>,
    ) -> Result<Option<Demands>> {
        let (span, reason) = (Span::default(), Reason::Precondition(name));
        let site = |condition| Site {
            span,
            extent: span,
            reason,
            path: Vec::new(),
            condition,
            inner: Vec::new(),
            is_widened: false,
        };
        sites.splice(..0, requires.map(site));
        let (ty, is_eager) = (self.lower.ty(&function.ty, function.span)?, is_eager(function));
        Ok((!sites.is_empty()).then_some(Demands {
            ty,
            parameters,
            sites,
            is_eager,
            is_shared: false,
        }))
    }

    /// The sites of a function whose parameters are bound. Their paths start at the function.
    fn inside(&mut self, function: &Typed, header: &Header) -> Result<Vec<Site>> {
        let path = std::mem::replace(&mut self.path, Vec::from_iter(header.requires));
        let outer = std::mem::take(&mut self.sites);
        let (patterns, body) = function.parameters();
        for (pattern, &parameter) in patterns.iter().zip(&header.parameters) {
            let Some(default) = pattern.default() else { continue };
            let none = self.lower.checker.environment.builtins.none();
            let is_absent = self.lower.theory().test(none, parameter);
            self.assuming(&[is_absent], |walk| walk.value(default))?;
        }
        self.value(body)?;
        self.path = path;
        Ok(std::mem::replace(&mut self.sites, outer))
    }

    /// What OCaml evaluates at once of `f a ~c`, where `b` is missing: `f a`, and `c`.
    fn incomplete_call(&mut self, function: &Typed) -> Result<()> {
        let Some((missing, call)) = incomplete_call(function) else { return Ok(()) };
        let is_given =
            |it: &&Typed| !matches!(it.kind, Kind::Local(local) if missing.contains(&local));
        let (head, arguments) = spine(call);
        let (leading, later) =
            arguments.split_at(arguments.iter().take_while(|it| is_given(it)).count());
        self.call(head, leading, call.span)?;
        later.iter().copied().filter(is_given).try_for_each(|it| self.expression(it).map(|_| ()))
    }

    pub(super) fn lambda(&mut self, function: &Typed, local: Option<Local>) -> Result<Walked> {
        self.incomplete_call(function)?;
        let header = self.lower.header(function, local)?;
        let sites = self.inside(function, &header)?;
        let name = local.map_or("".into(), |local| self.lower.checker.local(local).name.clone());
        Ok(Walked { passed: Term::TRUE, demands: self.demands(function, name, header, sites)? })
    }

    /// Lets the members of a `let rec` demand their preconditions, and gives their headers.
    fn headers(
        &mut self,
        group: &[Recursive],
        prefix: &str,
        is_local: bool,
    ) -> Result<Vec<Header>> {
        let mut headers = Vec::new();
        for Recursive { local, function, .. } in group {
            if !is_local {
                self.lower.next_function();
            }
            let header = self.lower.header(function, Some(*local))?;
            let own = Header { parameters: header.parameters.clone(), ..header };
            let name = format!("{prefix}{}", self.lower.checker.local(*local).name).into();
            let demands = self.demands(function, name, own, Vec::new())?;
            self.demanding.extend(demands.map(|it| (*local, Demands { is_shared: true, ..it })));
            headers.push(header);
        }
        Ok(headers)
    }

    /// A recursion cannot be followed call by call, so its sites are for all arguments that its
    /// precondition allows.
    pub(super) fn local_recursion(&mut self, group: &[Recursive]) -> Result<()> {
        let mut all = Vec::new();
        for (member, header) in group.iter().zip(self.headers(group, "", true)?) {
            for mut site in self.inside(&member.function, &header)? {
                site.widen(self.lower.theory(), &header.parameters, &[]);
                all.push(site);
            }
        }
        let is_at_once =
            |it: &Typed| !matches!(it.kind, Kind::Function(..)) || incomplete_call(it).is_some();
        if group.iter().any(|member| is_at_once(&member.function)) {
            return all.into_iter().try_for_each(|site| self.demand(site).map(|_| ()));
        }
        self.recursions.extend(group.iter().map(|member| (member.local, all.clone())));
        Ok(())
    }

    /// Prepares for [`Self::top_level`] on the members of a top-level `let rec`.
    pub fn enter_group(&mut self, group: &[Recursive], prefix: &str) -> Result<()> {
        self.headers(group, prefix, false).map(|_| ())
    }

    /// A top-level value: its parameters, and its sites for all arguments that it allows.
    pub fn top_level(
        &mut self,
        value: &Typed,
        local: Option<Local>,
        is_opaque: bool,
    ) -> Result<(Vec<Term>, Vec<Site>)> {
        self.lower.next_function();
        let header = self.lower.header(value, local)?;
        let mut sites = if is_opaque {
            let span = local.map_or(value.span, |local| self.lower.checker.local(local).span);
            let (path, inner) = (Vec::from_iter(header.requires), Vec::new());
            vec![Site {
                span,
                extent: span,
                reason: Reason::Opaque,
                path,
                condition: Term::FALSE,
                inner,
                is_widened: false,
            }]
        } else {
            self.incomplete_call(value)?;
            [std::mem::take(&mut self.sites), self.inside(value, &header)?].concat()
        };
        sites.retain(|site| site.reason.purpose() == self.purpose);
        Ok((header.parameters, sites))
    }

    /// What a user's top-level function demands of later phrases: its precondition.
    pub fn precondition(
        &mut self,
        value: &Typed,
        local: Local,
        name: Name,
    ) -> Result<Option<Demands>> {
        self.lower.next_function();
        let header = self.lower.header(value, Some(local))?;
        self.demands(value, name, header, Vec::new())
    }

    /// What a value of the prelude demands: all that is inside it, since no goal is stated of the
    /// prelude. For an opaque or a recursive one, `group` has the values whose sites count at each
    /// mention of it. A precondition takes their place, and is a guard.
    pub fn library_demands(
        &mut self,
        (local, value): (Option<Local>, &Typed),
        group: &[&Typed],
        is_opaque: bool,
    ) -> Result<Option<Demands>> {
        if let Some(local) = local
            && let Some(mut demands) = self.precondition(value, local, "".into())?
        {
            demands.sites.iter_mut().for_each(|site| site.reason = Reason::Partial("".into()));
            return Ok(Some(demands));
        }
        self.lower.next_function();
        let demands = if group.is_empty() { self.expression(value)?.demands } else { None };
        if group.is_empty() && std::mem::take(&mut self.sites).is_empty() {
            return Ok(demands);
        }
        let mut all = Vec::new();
        for member in if group.is_empty() { std::slice::from_ref(&value) } else { group } {
            let (parameters, sites) = self.top_level(member, None, is_opaque)?;
            for mut site in sites {
                site.widen(self.lower.theory(), &parameters, &[]);
                all.push(site);
            }
        }
        self.demands(value, "".into(), Header { parameters: Vec::new(), requires: None }, all)
    }
}
