//! What must hold for a definition to run as promised: the precondition at each call, and a *guard*
//! at each term that has no value, such as `x / 0`.
//!
//! Kernel terms have lost what OCaml evaluates and then drops, so this walks the typed tree. A
//! function value carries its [`Demands`] until it is called, and then they are made of the
//! arguments. If it goes anywhere else first, they are made of all arguments. So a function that is
//! handed over never fails, and a call of a parameter needs no check.

mod calls;
mod comparisons;
mod functions;
mod paths;
mod provenance;
mod walk;

use std::sync::Arc;

use certes_base::{Build, Inspect};
use certes_kernel::{Term, Theory, Type};

pub use self::comparisons::{Compared, Comparisons};
pub use self::functions::Header;
pub use self::walk::Walk;
use crate::iml::error::Span;
use crate::iml::syntax::ast::Name;

/// Which sites a walk looks for. Those of calls are the same whether or not guards are checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Calls,
    Guards,
}

/// Why a site has a condition.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    Precondition(Name),
    /// This function of the prelude has no value for some arguments.
    Partial(Name),
    ComparesFunctions,
    Opaque,
    /// A theorem is called as a function, and its text is not checked.
    Theorem,
}

/// A place in the text, and what must hold when evaluation gets there.
#[derive(Clone)]
pub struct Site {
    /// The name or the operator.
    pub span: Span,
    /// The whole call.
    pub extent: Span,
    pub reason: Reason,
    /// The way there, from the start of the function that is being walked.
    pub path: Vec<Term>,
    pub condition: Term,
    /// The parameters of inner functions, which stand for any argument that the path allows.
    pub inner: Vec<Term>,
    /// Whether one of them may take a value that no run gives it.
    pub is_widened: bool,
}

/// What a function value needs of its arguments.
#[derive(Clone)]
pub struct Demands {
    /// The type of the value, of which a use may have an instance.
    ty: Type,
    parameters: Vec<Term>,
    sites: Vec<Site>,
    /// Whether OCaml may evaluate some of it before it has all its arguments.
    is_eager: bool,
    /// Whether its variables may be in use where it is, so that each use needs new ones.
    is_shared: bool,
}

/// What later phrases must know of a value.
#[derive(Clone, Default)]
pub struct Interface {
    pub demands: Option<Arc<Demands>>,
    pub compared: Option<Arc<Compared>>,
}

impl Reason {
    pub fn purpose(&self) -> Purpose {
        if matches!(self, Self::Precondition(_)) { Purpose::Calls } else { Purpose::Guards }
    }
}

impl Site {
    /// Makes it a site for all values of these parameters, but for what is known of them.
    fn widen(&mut self, theory: &Theory, parameters: &[Term], known: &[Term]) {
        let (needed, bounded) = (theory.variables(&[self.condition]), theory.variables(known));
        self.is_widened |= parameters.iter().any(|it| needed.contains(it) && !bounded.contains(it));
        self.inner.splice(..0, parameters.iter().copied());
    }

    pub fn claim(&self, theory: &mut Theory) -> Term {
        let path = theory.and(&self.path);
        match self.condition {
            _ if path == Term::TRUE => self.condition,
            Term::FALSE => theory.not(path),
            // `List.hd []` is how an impossible case is written, so its goal is not vacuous.
            _ if theory.is_closed(self.condition) => theory.ite(path, self.condition, Term::TRUE),
            _ => theory.implies(path, self.condition),
        }
    }
}
