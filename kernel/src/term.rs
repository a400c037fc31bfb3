//! Terms: an operator, its arguments and a type. They have no binders, are hash-consed, and are
//! type-checked when they are made.

use crate::error::ensure;
use crate::table::{ENTRY_BYTES, handle};
use crate::*;
use dashu_int::ops::BitTest;
use hashbrown::HashSet;

/// An exact number. Terms of type `int` hold whole ones.
pub type Number = dashu_ratio::RBig;

/// The most bits in a number, numerator and denominator together.
const MAX_BITS: usize = 1 << 20;

#[inline]
pub(crate) fn checked_bits(value: &Number) -> Result<usize> {
    let bits = value.numerator().bit_len() + value.denominator().bit_len();
    ensure(bits <= MAX_BITS, Error::TooLarge).map(|()| bits)
}

/// Refuses a huge number, and gives the work of arithmetic on any other.
#[inline]
pub(crate) fn weight(value: &Number) -> Result<usize> {
    checked_bits(value).map(|bits| 1 + bits / 64 + (bits / 256).pow(2))
}

handle! {
    /// A hash-consed, well-typed term: equal terms have equal handles.
    Term
}
handle! {
    /// The name of a variable.
    Name
}
handle! {
    /// A number that a term holds.
    Numeral
}

impl Term {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn from_bool(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Op {
    /// Variables of one name and different types are different variables.
    Variable(Name),
    Bool(bool),
    Number(Numeral),
    Not,
    /// `And`, `Or`, `Add` and `Multiply` take two arguments or more.
    And,
    Or,
    Equal,
    If,
    Add,
    Multiply,
    Subtract,
    Negate,
    /// Euclidean on integers, exact on reals; at a zero divisor, some function of the dividend.
    Divide,
    Modulo,
    LessEqual,
    Less,
    ToReal,
    Floor,
    Construct(Constructor),
    Test(Constructor),
    /// A field, counted from zero; on another constructor, some function of the argument.
    Select(Constructor, u32),
    /// How many constructors a value has, not counting those inside functions.
    Size,
    /// A function given at most all of its arguments; given fewer, it is a closure.
    Call(Function),
    /// A function value given one argument.
    Apply,
    /// An argument at which two functions differ, if there is one.
    Diff,
}

/// The types of the arguments and of the result fix the instance of a polymorphic operator.
#[derive(Clone, Debug)]
pub struct Node {
    pub op: Op,
    pub args: Box<[Term]>,
    pub ty: Type,
}

#[derive(Clone)]
pub(crate) struct Entry {
    node: Node,
    closed: bool,
}

impl Theory {
    /// Makes a term, if `op` can give `ty` on such arguments.
    pub fn term(&mut self, op: Op, args: &[Term], ty: Type) -> Result<Term> {
        self.charge(1 + args.len())?;
        let hash = self.terms.hash((op, args, ty));
        let same =
            |Entry { node, .. }: &Entry| node.op == op && node.ty == ty && *node.args == *args;
        if let Some(position) = self.terms.find(hash, same) {
            return Ok(Term(position));
        }
        self.types.get(ty.0)?;
        self.with_types(args, |theory, types| {
            ensure(theory.is_well_typed(op, types, ty)?, Error::IllTyped)
        })?;
        self.occupy(ENTRY_BYTES + size_of_val(args))?;
        let closed = !matches!(op, Op::Variable(_))
            && !self.is_generic(ty)
            && args.iter().all(|&arg| self.is_closed(arg));
        let node = Node { op, args: args.into(), ty };
        self.terms.insert(hash, Entry { node, closed }).map(Term)
    }

    /// Gives `job` the types of terms that must belong here.
    pub(crate) fn with_types<T>(
        &mut self,
        terms: &[Term],
        job: impl FnOnce(&mut Self, &[Type]) -> Result<T>,
    ) -> Result<T> {
        let mut types = std::mem::take(&mut self.scratch.types);
        types.clear();
        for &term in terms {
            types.push(self.checked_type(term)?);
        }
        job(self, &types).inspect(|_| self.scratch.types = types)
    }

    fn is_well_typed(&mut self, op: Op, args: &[Type], ty: Type) -> Result<bool> {
        let uniform = args.iter().all(|&arg| arg == ty);
        Ok(match (op, args) {
            (Op::Variable(name), []) => self.names.get(name.0).is_ok(),
            (Op::Bool(_), []) => ty == Type::BOOL,
            (Op::Number(numeral), []) => {
                let whole = self.numbers.get(numeral.0)?.denominator().is_one();
                ty == Type::REAL || (ty == Type::INT && whole)
            }
            (Op::Not, [_]) | (Op::And | Op::Or, [_, _, ..]) => uniform && ty == Type::BOOL,
            (Op::Equal, &[a, b]) => a == b && ty == Type::BOOL,
            (Op::If, &[Type::BOOL, a, b]) => a == ty && b == ty,
            (Op::Add | Op::Multiply, [_, _, ..]) | (Op::Negate, [_]) => uniform && ty.is_numeric(),
            (Op::Subtract | Op::Divide, [_, _]) => uniform && ty.is_numeric(),
            (Op::Modulo, [_, _]) => uniform && ty == Type::INT,
            (Op::LessEqual | Op::Less, &[a, b]) => a == b && a.is_numeric() && ty == Type::BOOL,
            (Op::ToReal, [Type::INT]) => ty == Type::REAL,
            (Op::Floor, [Type::REAL]) | (Op::Size, [_]) => ty == Type::INT,
            (Op::Construct(constructor), _) => {
                let mut fits = self.arity_in(constructor, ty)? == args.len();
                for (field, &given) in (0..).zip(args) {
                    fits = fits && self.field_type(constructor, field, ty)? == given;
                }
                fits
            }
            (Op::Test(constructor), &[of]) => {
                self.arity_in(constructor, of).map(|_| ty == Type::BOOL)?
            }
            (Op::Select(constructor, field), &[of]) => {
                self.field_type(constructor, field, of)? == ty
            }
            (Op::Call(function), _) => {
                self.type_instance(function, |_, at| args.get(at).copied(), ty).map(|_| true)?
            }
            (Op::Apply, &[f, x]) => self.arrow_parts(f)? == [x, ty],
            (Op::Diff, &[f, g]) => f == g && self.arrow_parts(f)?[0] == ty,
            _ => false,
        })
    }

    pub fn variable(&mut self, name: &str, ty: Type) -> Result<Term> {
        let name = Name(self.names.intern(name.into())?);
        self.term(Op::Variable(name), &[], ty)
    }

    pub fn numeral(&mut self, value: Number, ty: Type) -> Result<Term> {
        self.weigh(&value)?;
        let (known, bits) = (self.numbers.len(), checked_bits(&value)?);
        let numeral = Numeral(self.numbers.intern(value)?);
        self.occupy((ENTRY_BYTES + bits / 8) * (self.numbers.len() - known))?;
        self.term(Op::Number(numeral), &[], ty)
    }

    pub(crate) fn weigh(&mut self, value: &Number) -> Result<()> {
        self.charge(weight(value)?)
    }

    #[inline]
    pub fn node(&self, term: Term) -> &Node {
        &self.terms.view(term.0).node
    }

    #[inline]
    pub fn op(&self, term: Term) -> Op {
        self.node(term).op
    }

    #[inline]
    pub fn args(&self, term: Term) -> &[Term] {
        &self.node(term).args
    }

    #[inline]
    pub fn type_of(&self, term: Term) -> Type {
        self.node(term).ty
    }

    /// Whether the term has neither variables nor type variables.
    #[inline]
    pub fn is_closed(&self, term: Term) -> bool {
        self.terms.view(term.0).closed
    }

    pub fn name(&self, name: Name) -> &str {
        self.names.view(name.0)
    }

    /// The value of a numeric literal.
    pub fn number(&self, term: Term) -> Option<&Number> {
        match self.op(term) {
            Op::Number(numeral) => self.numbers.get(numeral.0).ok(),
            _ => None,
        }
    }

    /// Each distinct subterm once, arguments first and from left to right.
    pub fn subterms(&self, roots: &[Term]) -> Vec<Term> {
        let (mut order, mut seen) = (Vec::new(), HashSet::new());
        let mut stack: Vec<_> = roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((term, expanded)) = stack.pop() {
            if expanded {
                order.push(term);
            } else if seen.insert(term) {
                stack.push((term, true));
                stack.extend(self.args(term).iter().rev().map(|&arg| (arg, false)));
            }
        }
        order
    }

    pub(crate) fn checked_node(&self, term: Term) -> Result<&Node> {
        Ok(&self.terms.get(term.0)?.node)
    }

    pub(crate) fn checked_type(&self, term: Term) -> Result<Type> {
        Ok(self.checked_node(term)?.ty)
    }

    pub(crate) fn formula(&mut self, op: Op, args: &[Term]) -> Result<Term> {
        self.term(op, args, Type::BOOL)
    }

    pub(crate) fn integer(&mut self, value: i32) -> Result<Term> {
        self.numeral(value.into(), Type::INT)
    }

    /// The conjunction of the parts that are not `true`.
    pub(crate) fn conjunction(&mut self, mut parts: Vec<Term>) -> Result<Term> {
        parts.retain(|&part| part != Term::TRUE);
        match parts[..] {
            [] => Ok(Term::TRUE),
            [only] => Ok(only),
            _ => self.formula(Op::And, &parts),
        }
    }
}
