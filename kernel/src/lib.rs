//! The logic of Certes. A [`Theory`] holds types, terms, definitions and theorems, and this page
//! lists every way to make a theorem: [`Theory::infer`] applies a [`Rule`], and nothing else does.
//!
//! Definitions extend a theory conservatively: see [`Theory::define_datatypes`] and
//! [`Theory::define_functions`].
//!
//! Handles ([`Type`], [`Term`], [`Theorem`], ...) belong to the theory that made them and to its
//! later clones. Views are total: a foreign handle reads as some entry of this theory. Whatever
//! keeps a handle checks it first, and a foreign theorem is refused.
#![forbid(unsafe_code)]

mod datatype;
mod error;
mod function;
mod measure;
mod ordinal;
mod polynomial;
mod rules;
mod substitution;
mod table;
mod term;
mod theorem;
mod theory;
mod types;
mod values;

pub use datatype::{
    Constructor, Datatype, DatatypeDeclaration, DatatypeDefinition, Field, Variant,
};
pub use error::{Error, Result};
pub use function::{Declaration, Definition, Function, Group, Termination};
pub use polynomial::Polynomial;
pub use substitution::{Bindings, Substitution};
pub use term::{Name, Node, Number, Numeral, Op, Term};
pub use theorem::{Assumption, Axiom, Literal, Theorem};
pub use theory::Theory;
pub use types::{Shape, Type, TypeBindings};

/// The inference rules. Each gives a clause: a disjunction of literals whose variables and type
/// variables are universal. The soundness argument of each stands beside its code in `rules/`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rule {
    /// `claim`, resting on itself as a named assumption.
    Assume(Axiom),
    /// A theorem under a substitution of types and terms.
    Instantiate(Theorem, Substitution),
    /// `t = u`, where `u` is one step of computation from `t`: a defined function's body, a closure
    /// given an argument, or a selector, tester or `size` on a constructor.
    Unfold(Term),
    /// `t = v`, where `t` evaluates to `v`. Each equation `l = r` gives a value to a stuck term `l`.
    Compute { term: Term, equations: Vec<Theorem> },
    /// The numbered defining clause of a term headed by `&&`, `||`, Boolean `=` or `if`.
    Connective(Term, u32),
    /// `clause`, if denying it makes unit propagation over `premises`, in order, reach a conflict.
    Resolve { clause: Vec<Literal>, premises: Vec<Theorem> },
    /// `clause`, if denying it contradicts the laws of equality. `congruences` lists, in order, the
    /// pairs of terms that are equal because their arguments are.
    Equality { clause: Vec<Literal>, congruences: Vec<(Term, Term)> },
    /// `f (diff f g) <> g (diff f g) \/ f = g`.
    Extensionality(Term, Term),
    /// `is_C1 x \/ .. \/ is_Cn x`.
    Exhaustive(Term),
    /// `not (is_C x) \/ not (is_D x)`, for different constructors.
    Distinct(Constructor, Constructor, Term),
    /// `not (is_C x) \/ x = C (C.0 x, .., C.n x)`.
    Construction(Constructor, Term),
    /// `0 <= size x`.
    SizeNonnegative(Term),
    /// The negations of the hypotheses in a sum that contradicts its own sign.
    Arithmetic(Vec<Summand>),
    /// `a = b \/ a < b \/ b < a`.
    Trichotomy(Term, Term),
    /// The numbered defining clause of a term headed by `/`, `mod` or `floor`.
    Division(Term, u32),
    /// `claim`, if `step` derives it from its [`Theory::induction_hypothesis`] at each instance.
    Induct { claim: Term, measure: Vec<Term>, instances: Vec<Bindings>, step: Theorem },
}

/// One product in [`Rule::Arithmetic`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summand {
    pub coefficient: Number,
    pub factors: Vec<Factor>,
}

/// A polynomial together with what is known of its sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Factor {
    /// `b - a`, from a literal over `a = b`, `a <= b` or `a < b`; `a - b` from a denied inequality.
    /// A strict inequality between integers gives that difference less one, which is not negative.
    Hypothesis(Literal),
    /// The square of a term, which is not negative.
    Square(Term),
    /// A term of unknown sign, to multiply an equation by.
    Term(Term),
}

impl Theory {
    /// Applies a rule. The theorem rests on the assumptions of its premises and of the definitions
    /// it unfolds.
    pub fn infer(&mut self, rule: Rule) -> Result<Theorem> {
        self.scratch.assumed.clear();
        self.set_room(self.room.saturating_add(self.scratch.borrowed));
        let clause = match &rule {
            Rule::Assume(axiom) => self.assume(axiom),
            Rule::Instantiate(theorem, substitution) => self.instantiate(*theorem, substitution),
            Rule::Unfold(term) => self.unfold(*term),
            Rule::Compute { term, equations } => self.compute(*term, equations),
            Rule::Connective(term, index) => self.connective(*term, *index),
            Rule::Resolve { clause, premises } => self.resolve(clause, premises),
            Rule::Equality { clause, congruences } => self.equality(clause, congruences),
            Rule::Extensionality(f, g) => self.extensionality(*f, *g),
            Rule::Exhaustive(term) => self.exhaustive(*term),
            Rule::Distinct(c, d, term) => self.distinct(*c, *d, *term),
            Rule::Construction(constructor, term) => self.construction(*constructor, *term),
            Rule::SizeNonnegative(term) => self.size_nonnegative(*term),
            Rule::Arithmetic(summands) => self.arithmetic(summands),
            Rule::Trichotomy(a, b) => self.trichotomy(*a, *b),
            Rule::Division(term, index) => self.division(*term, *index),
            Rule::Induct { claim, measure, instances, step } => {
                self.induct(*claim, measure, instances, *step)
            }
        }?;
        self.conclude(clause, rule)
    }
}
