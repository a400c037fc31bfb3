//! The walk over an expression, in the order in which OCaml evaluates it.

use certes_base::Build;
use certes_kernel::Term;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Demands, Purpose, Site};
use crate::iml::check::typed::{Definition, Kind, Local, Typed};
use crate::iml::error::{Error, Result, Span};
use crate::iml::limits;
use crate::iml::lower::Lower;

pub struct Walk<'w, 'a> {
    pub lower: &'w mut Lower<'a>,
    pub(super) purpose: Purpose,
    /// The names at which functions are compared.
    pub(super) comparing: &'w FxHashSet<Span>,
    /// What holds at this point, since the start of the innermost function.
    pub(super) path: Vec<Term>,
    /// Those of the innermost function so far.
    pub(super) sites: Vec<Site>,
    /// The local names for functions that have demands.
    pub(super) demanding: FxHashMap<Local, Demands>,
    /// The sites inside each local recursion, which count wherever it is mentioned.
    pub(super) recursions: FxHashMap<Local, Vec<Site>>,
    relevant: FxHashMap<*const Typed, bool>,
    count: usize,
}

/// What became of an expression.
pub(super) struct Walked {
    /// What is known once it has a value, since its sites were passed.
    pub passed: Term,
    pub demands: Option<Demands>,
}

impl From<Term> for Walked {
    fn from(passed: Term) -> Self {
        Walked { passed, demands: None }
    }
}

impl<'w, 'a> Walk<'w, 'a> {
    /// The phrase must have been lowered.
    pub fn new(lower: &'w mut Lower<'a>, purpose: Purpose, comparing: &'w FxHashSet<Span>) -> Self {
        lower.next_function();
        lower.is_revisiting = true;
        let (path, sites, demanding, recursions, relevant, count) = Default::default();
        Walk { lower, purpose, comparing, path, sites, demanding, recursions, relevant, count }
    }

    /// Whether there may be a site inside. Nothing else is lowered a second time.
    pub(super) fn is_relevant(&mut self, typed: &Typed) -> bool {
        if let Some(&known) = self.relevant.get(&(typed as *const Typed)) {
            return known;
        }
        let is_relevant = match &typed.kind {
            Kind::Global(value) => self.has_sites(value, typed.span),
            Kind::Local(_) => {
                self.comparing.contains(&typed.span) || self.lower.checker.is_function(&typed.ty)
            }
            _ => typed.children().into_iter().any(|child| self.is_relevant(child)),
        };
        self.relevant.insert(typed, is_relevant);
        is_relevant
    }

    pub(super) fn expression(&mut self, typed: &Typed) -> Result<Walked> {
        if !self.is_relevant(typed) {
            return Ok(Term::TRUE.into());
        }
        match &typed.kind {
            Kind::Global(_) | Kind::Local(_) | Kind::Apply(..) => self.application(typed),
            Kind::Function(..) => self.lambda(typed, None),
            Kind::Let(definitions, body) => self.definitions(definitions, body),
            Kind::If(parts) => self.conditional(parts).map(Walked::from),
            Kind::Match(scrutinee, arms) => self.cases(scrutinee, arms).map(Walked::from),
            Kind::Trigger(_, inner) => self.expression(inner),
            _ => {
                let passed = typed.children().into_iter().map(|child| self.value(child));
                let passed = passed.collect::<Result<Vec<_>>>()?;
                Ok(self.all(&passed).into())
            }
        }
    }

    /// An expression whose value goes where it cannot be followed.
    pub(super) fn value(&mut self, typed: &Typed) -> Result<Term> {
        let Walked { passed, demands } = self.expression(typed)?;
        self.assuming(&[passed], |walk| walk.release(demands, &[]))?;
        Ok(passed)
    }

    /// Makes a function's demands of all arguments, or of those of which these facts are known.
    pub(super) fn release(&mut self, demands: Option<Demands>, known: &[Term]) -> Result<()> {
        let Some(Demands { parameters, sites, .. }) = demands else { return Ok(()) };
        for mut site in sites {
            site.widen(self.lower.theory(), &parameters, known);
            self.assuming(known, |walk| walk.demand(site))?;
        }
        Ok(())
    }

    /// Notes a site that is reached from here, and gives what is known after it.
    pub(super) fn demand(&mut self, mut site: Site) -> Result<Term> {
        self.count += 1;
        if self.count > limits::SITES {
            return Err(Error::limit(
                site.span,
                "places to check in one definition",
                limits::SITES,
            ));
        }
        // After a site that can only fail, the later ones should still be reported.
        let is_telling = site.inner.is_empty() && site.condition != Term::FALSE;
        let passed = if is_telling { site.claim(self.lower.theory()) } else { Term::TRUE };
        site.path.splice(..0, self.path.iter().copied());
        self.sites.push(site);
        Ok(passed)
    }

    pub(super) fn assuming<T>(
        &mut self,
        facts: &[Term],
        job: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = self.path.len();
        self.path.extend(facts.iter().filter(|&&fact| fact != Term::TRUE));
        let result = job(self);
        self.path.truncate(outer);
        result
    }

    pub(super) fn all(&mut self, facts: &[Term]) -> Term {
        let mut seen = FxHashSet::from_iter([Term::TRUE]);
        let facts: Vec<_> = facts.iter().copied().filter(|&fact| seen.insert(fact)).collect();
        self.lower.theory().and(&facts)
    }

    fn definitions(&mut self, definitions: &[Definition], body: &Typed) -> Result<Walked> {
        let mut passed = Vec::new();
        for definition in definitions {
            passed.push(self.definition(definition)?);
        }
        let body = self.assuming(&passed, |walk| walk.expression(body))?;
        passed.push(body.passed);
        Ok(Walked { passed: self.all(&passed), demands: body.demands })
    }

    fn definition(&mut self, definition: &Definition) -> Result<Term> {
        let (local, walked) = match definition {
            Definition::Recursive(group) => {
                self.lower.definition(definition)?;
                return self.local_recursion(group).map(|()| Term::TRUE);
            }
            Definition::Function(local, function) => {
                (Some(*local), self.lambda(function, Some(*local))?)
            }
            Definition::Value(pattern, value) => match pattern.name() {
                Some(local) => (Some(local), self.expression(value)?),
                None => (None, self.value(value)?.into()),
            },
        };
        self.demanding.extend(local.zip(walked.demands));
        self.lower.definition(definition)?;
        Ok(walked.passed)
    }
}
