//! The operators of the Core, Ints, Reals and ArraysEx theories. An array is a function.

use super::Reader;
use super::syntax::Expression;
use super::terms::Context;
use crate::iml::error::{At, Error, Result};
use certes_base::{Build, escape};
use certes_kernel::{Bindings, Number, Op, Shape, Term, Type};

/// `distinct` stands for a disequation between each pair of its operands.
const MAX_DISTINCT: usize = 2_000;
/// About how many of them are stated, hashed and written in a second.
const PAIRS_PER_SECOND: f64 = 250_000.0;
const MAX_DIGITS: usize = 100_000;

impl<'a> Reader<'a, '_> {
    pub(super) fn built_in(
        &mut self,
        at: &Expression<'a>,
        name: &str,
        indices: &[Expression<'a>],
        arguments: &[Expression<'a>],
        context: Context,
    ) -> Result<Term> {
        let denied = Context::formula(context.asserted.map(|asserted| !asserted));
        let same = Context::formula(context.asserted);
        match (name, indices, arguments) {
            ("true" | "false", [], []) => Ok(Term::from_bool(name == "true")),
            ("not", [], [operand]) => self.checked(operand, denied).map(|term| self.not(term)),
            ("and", [], _) => self.all(arguments, same).map(|terms| self.and(&terms)),
            ("or", [], _) => self.all(arguments, same).map(|terms| self.or(&terms)),
            ("=>" | "implies", [], [premises @ .., conclusion]) if !premises.is_empty() => {
                let premises = self.all(premises, denied)?;
                let conclusion = self.checked(conclusion, same)?;
                Ok(premises
                    .into_iter()
                    .rev()
                    .fold(conclusion, |rest, next| self.implies(next, rest)))
            }
            ("xor", [], [_, ..]) => {
                let operands = self.all(arguments, Context::formula(None))?;
                Ok(operands[1..].iter().fold(operands[0], |sum, &next| self.differ(sum, next)))
            }
            ("ite" | "if", [], [condition, _, _]) => {
                let condition = self.checked(condition, Context::formula(None))?;
                let branches = self.alike(&arguments[1..], context)?;
                Ok(self.ite(condition, branches[0], branches[1]))
            }
            ("=" | "<" | "<=" | ">" | ">=", [], [_, _, ..]) => self.chain(name, arguments),
            ("iff", [], [_, _]) => {
                self.all(arguments, Context::formula(None)).map(|it| self.equal(it[0], it[1]))
            }
            ("assume", [], [condition, body]) => self.assumption(condition, body, context),
            ("distinct", [], [_, ..]) => self.distinct(at, arguments),
            ("@" | "select", [], [function, rest @ ..]) if !rest.is_empty() => {
                let function = self.term(function, Context::default())?;
                self.apply_all(function, rest)
            }
            ("as-array", [function], []) => self.term(function, Context::default()),
            ("store", [], [array, index, value]) => self.store(array, index, value, context),
            ("const", [], [value]) => self.constant_array(at, value, context),
            _ if super::bitvectors::is_operator(name) => self
                .bit_vector_operator(at, name, indices, arguments)?
                .ok_or_else(|| unknown(at, name, arguments.len())),
            _ => self.arithmetic(at, name, indices, arguments, context),
        }
    }

    fn arithmetic(
        &mut self,
        at: &Expression<'a>,
        name: &str,
        indices: &[Expression<'a>],
        arguments: &[Expression<'a>],
        context: Context,
    ) -> Result<Term> {
        let (integer, real) = (Context::of(Type::INT), Context::of(Type::REAL));
        Ok(match (name, indices, arguments) {
            ("+" | "*" | "-", [], [_, ..]) => {
                let operands = self.numbers(arguments, context.expected)?;
                match (name, &operands[..]) {
                    ("-", &[only]) => self.negate(only),
                    (_, &[only]) => only,
                    ("-", _) => self.left_to_right(Op::Subtract, &operands),
                    ("+", _) => self.arithmetic_term(Op::Add, &operands),
                    _ => self.arithmetic_term(Op::Multiply, &operands),
                }
            }
            ("/", [], [_, _, ..]) => {
                let operands = self.all(arguments, real)?;
                match operands
                    .iter()
                    .map(|&term| self.theory().number(term).cloned())
                    .collect::<Vec<_>>()[..]
                {
                    [Some(ref above), Some(ref below)] if !below.is_zero() => {
                        self.theory().numeral(above / below, Type::REAL).at(at.span)?
                    }
                    _ => self.left_to_right(Op::Divide, &operands),
                }
            }
            ("div", [], [_, _, ..]) | ("mod", [], [_, _]) => {
                let operands = self.all(arguments, integer)?;
                self.left_to_right(if name == "div" { Op::Divide } else { Op::Modulo }, &operands)
            }
            ("rem", [], [_, _]) => {
                let operands = self.all(arguments, integer)?;
                self.remainder(&operands)
            }
            ("^", [], [_, exponent]) => {
                let base = self.numbers(&arguments[..1], context.expected)?[0];
                self.power(base, exponent)?
            }
            ("abs", [], [_]) => {
                let operand = self.numbers(arguments, context.expected)?[0];
                let ty = self.theory().type_of(operand);
                let (zero, negated) = (self.constant(Number::ZERO, ty), self.negate(operand));
                let negative = self.less(operand, zero);
                self.ite(negative, negated, operand)
            }
            ("to_real", [], [operand]) => {
                let term = self.term(operand, integer)?;
                self.coerce(operand, term, Type::REAL)?
            }
            ("to_int" | "is_int", [], [operand]) => {
                let operand = self.checked(operand, real)?;
                let floor = self.build(Op::Floor, &[operand], Type::INT);
                let rounded = self.promote(floor);
                if name == "to_int" { floor } else { self.equal(operand, rounded) }
            }
            ("divisible", [divisor], [operand]) => {
                let operands = [self.checked(operand, integer)?, self.checked(divisor, integer)?];
                let (remainder, zero) = (self.arithmetic_term(Op::Modulo, &operands), self.int(0));
                self.equal(remainder, zero)
            }
            _ => return Err(unknown(at, name, arguments.len())),
        })
    }

    pub(super) fn number(
        &mut self,
        at: &Expression,
        digits: &str,
        expected: Option<Type>,
    ) -> Result<Term> {
        if digits.len() > MAX_DIGITS {
            return Err(Error::limit(at.span, "digits", MAX_DIGITS));
        }
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let ratio = format!("{whole}{fraction}/1{}", "0".repeat(fraction.len()));
        let value: Number = ratio.parse().map_err(|_| at.expected("a number"))?;
        let ty = match expected {
            _ if digits.contains('.') => Type::REAL,
            Some(ty) if ty.is_numeric() => ty,
            _ => self.numerals,
        };
        self.theory().numeral(value, ty).at(at.span)
    }

    pub(super) fn negate(&mut self, term: Term) -> Term {
        let ty = self.theory().type_of(term);
        match self.theory().number(term).cloned() {
            Some(value) => self.constant(-value, ty),
            None => self.build(Op::Negate, &[term], ty),
        }
    }

    /// An integer as a real.
    pub(super) fn promote(&mut self, term: Term) -> Term {
        match self.theory().number(term).cloned() {
            Some(value) => self.constant(value, Type::REAL),
            None => self.build(Op::ToReal, &[term], Type::REAL),
        }
    }

    fn left_to_right(&mut self, op: Op, operands: &[Term]) -> Term {
        operands[1..]
            .iter()
            .fold(operands[0], |left, &right| self.arithmetic_term(op, &[left, right]))
    }

    fn differ(&mut self, left: Term, right: Term) -> Term {
        let equation = self.equal(left, right);
        self.not(equation)
    }

    fn all(&mut self, terms: &[Expression<'a>], context: Context) -> Result<Vec<Term>> {
        terms.iter().map(|term| self.checked(term, context)).collect()
    }

    /// Terms of one sort. Integers among reals become reals.
    fn alike(&mut self, terms: &[Expression<'a>], mut context: Context) -> Result<Vec<Term>> {
        let (mut values, mut common) = (Vec::new(), None);
        for term in terms {
            let value = self.attempt(term, context)?;
            if let Some(value) = value.filter(|_| matches!(common, None | Some(Type::INT))) {
                let ty = self.theory().type_of(value);
                common = if common.is_none() || ty == Type::REAL { Some(ty) } else { common };
                context.expected = common;
            }
            values.push(value);
        }
        let settle = |(term, value): (&Expression<'a>, Option<Term>)| match value.zip(common) {
            Some((value, ty)) => self.coerce(term, value, ty),
            None => self.checked(term, context),
        };
        terms.iter().zip(values).map(settle).collect()
    }

    fn numbers(&mut self, terms: &[Expression<'a>], expected: Option<Type>) -> Result<Vec<Term>> {
        let expected = expected.filter(|ty| ty.is_numeric());
        let values = self.alike(terms, Context { expected, asserted: None })?;
        let ty = self.theory().type_of(values[0]);
        if ty.is_numeric() {
            return Ok(values);
        }
        self.order_sort_parameter(ty);
        Err(terms[0]
            .error(format!("this has sort {}, where a number is expected", self.show_sort(ty))))
    }

    fn chain(&mut self, relation: &str, arguments: &[Expression<'a>]) -> Result<Term> {
        let operands = match relation {
            "=" => self.alike(arguments, Context::default())?,
            _ => self.numbers(arguments, None)?,
        };
        let link = |pair: &[Term]| match relation {
            "=" => self.equal(pair[0], pair[1]),
            "<" => self.less(pair[0], pair[1]),
            "<=" => self.less_equal(pair[0], pair[1]),
            ">" => self.less(pair[1], pair[0]),
            _ => self.less_equal(pair[1], pair[0]),
        };
        let links: Vec<_> = operands.windows(2).map(link).collect();
        Ok(self.and(&links))
    }

    fn distinct(&mut self, at: &Expression<'a>, arguments: &[Expression<'a>]) -> Result<Term> {
        if arguments.len() > MAX_DISTINCT {
            return Err(Error::limit(at.span, "operands of `distinct`", MAX_DISTINCT));
        }
        let (operands, mut pairs) = (self.alike(arguments, Context::default())?, Vec::new());
        let seconds = (operands.len().pow(2) / 2) as f64 / PAIRS_PER_SECOND;
        let allowed = self.driver.time_allowed().filter(|_| self.command.is_assertion);
        if seconds > 0.1 && allowed.is_some_and(|allowed| seconds > allowed.as_secs_f64()) {
            self.command.is_too_large = true;
            return Err(at.error("stating this `distinct` takes longer than the timeout"));
        }
        for (position, &left) in operands.iter().enumerate() {
            pairs.extend(operands[position + 1..].iter().map(|&right| self.differ(left, right)));
        }
        Ok(self.and(&pairs))
    }

    /// `fun key -> if key = index then value else array key`.
    fn store(
        &mut self,
        array: &Expression<'a>,
        index: &Expression<'a>,
        value: &Expression<'a>,
        context: Context,
    ) -> Result<Term> {
        let function = self.term(array, Context { asserted: None, ..context })?;
        let [domain, range] = self.function_parts(index, function)?;
        let parts =
            [self.checked(index, Context::of(domain))?, self.checked(value, Context::of(range))?];
        let ty = self.theory().type_of(function);
        let [old, at, new, key] =
            [("array", ty), ("index", domain), ("value", range), ("key", domain)]
                .map(|(name, ty)| self.var(name, ty));
        let (hit, miss) = (self.equal(key, at), self.apply(old, key));
        let body = self.ite(hit, new, miss);
        let closure = self.lift(&[key], body).at(array.span)?;
        let bindings = Bindings::from([(old, function), (at, parts[0]), (new, parts[1])]);
        Ok(self.instance(closure, &bindings.into()))
    }

    fn constant_array(
        &mut self,
        at: &Expression<'a>,
        value: &Expression<'a>,
        context: Context,
    ) -> Result<Term> {
        let shape = context.expected.map(|ty| self.theory().shape(ty).clone());
        let Some(Shape::Arrow([domain, range])) = shape else {
            return Err(at.expected("`((as const (Array INDEX VALUE)) value)`"));
        };
        let value = self.checked(value, Context::of(range))?;
        let (key, body) = (self.var("key", domain), self.var("value", range));
        let closure = self.lift(&[key], body).at(at.span)?;
        Ok(self.instance(closure, &Bindings::from([(body, value)]).into()))
    }
}

fn unknown(at: &Expression, name: &str, arguments: usize) -> Error {
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    if starts(&["fp.", "to_fp"]) || matches!(name, "fp" | "NaN" | "+oo" | "-oo") {
        at.unsupported("floating-point numbers")
    } else if starts(&["str.", "re.", "seq."]) {
        at.unsupported("strings and sequences")
    } else {
        at.error(format!("unknown symbol `{}` with {arguments} arguments", escape(name)))
            .help("declare it before this command, or check the number of arguments")
    }
}
