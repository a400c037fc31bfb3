//! Reads the schemas at the types and functions of one problem.

use super::words::{List, Word};
use crate::conjecture::{Conjecture, Usage};
use crate::prover::Prover;
use crate::sequent::Sequent;
use certes_base::Build;
use certes_kernel::{Op, Term, Type};
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

type Tokens = &'static [&'static str];

/// Loosest first. Each groups to the right.
const OPERATORS: [&str; 9] = ["==>", "||", "&&", "=", "<=", "<", "::", "+", "-"];

static SCHEMAS: LazyLock<Vec<&str>> = LazyLock::new(|| {
    let code = include_str!("schemas.iml").split("(*").filter_map(|it| it.split_once("*)"));
    let words = code.flat_map(|(_, code)| code.split_whitespace());
    let words = words.flat_map(|word| word.split_inclusive('('));
    words
        .flat_map(|word| word.split(')').filter(|it| !it.is_empty()).chain(word.matches(')')))
        .collect()
});

/// What follows the name in its phrase.
fn phrase(name: &str) -> Option<Tokens> {
    let start =
        SCHEMAS.windows(2).position(|it| ["rec", "lemma"].contains(&it[0]) && it[1] == name)?;
    Some(&SCHEMAS[start + 2..])
}

/// The types and functions that fill the holes of a schema.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub list: Option<List>,
    pub input: Option<Type>,
    pub roles: FxHashMap<&'static str, Word>,
}

impl Scope {
    /// The function of that name: a role, a variable, or a definition that is made now.
    pub fn word(&self, prover: &mut Prover, name: &'static str) -> Option<Word> {
        if let Some(role) = self.roles.get(name) {
            return Some(role.clone());
        }
        let Some(tokens) = phrase(name) else { return Some(self.variable(prover, name)?.into()) };
        let colon = tokens.iter().position(|&token| token == ":")?;
        let parameters = tokens[..colon].iter().map(|name| self.variable(prover, name));
        let parameters: Vec<_> = parameters.collect::<Option<_>>()?;
        let result = match tokens[colon + 1] {
            "int" => Type::INT,
            "bool" => Type::BOOL,
            "list" => self.list?.ty,
            _ => self.list?.element,
        };
        // A parameter hides a variable of its name in the phrase that called for the word.
        let mut inner = self.clone();
        inner.roles.extend(tokens.iter().copied().zip(parameters.iter().map(|&it| it.into())));
        prover.define(name, &parameters, result, |prover, own| {
            inner.with(name, own.clone()).expression(prover, &mut &tokens[colon + 3..], 0)
        })
    }

    pub fn with(&self, name: &'static str, role: Word) -> Self {
        let mut scope = self.clone();
        scope.roles.insert(name, role);
        scope
    }

    pub fn variable(&self, prover: &mut Prover, name: &str) -> Option<Term> {
        let ty = match name.as_bytes()[0] {
            b'a' | b'b' | b'r' => self.list?.ty,
            b'x' | b'y' => self.list?.element,
            b'm' | b'n' => Type::INT,
            _ => self.input?,
        };
        // A role may have variables of the goal in it, and these must not be taken for them.
        Some(prover.theory.var(&format!("{name}_s"), ty))
    }

    pub fn call(&self, prover: &mut Prover, name: &'static str, args: &[Term]) -> Option<Term> {
        Some(self.word(prover, name)?.at(prover.theory, args))
    }

    pub fn claim(&self, prover: &mut Prover, name: &str) -> Option<Term> {
        self.expression(prover, &mut &phrase(name)?[1..], 0)
    }

    /// The lemma of that name, if tests do not falsify it.
    pub fn law(&self, prover: &mut Prover, name: &str, usage: Usage) -> Option<Conjecture> {
        let claim = self.claim(prover, name)?;
        let clause = Sequent::of(prover.theory, claim).literals;
        let (&last, denied) = clause.split_last()?;
        let (conditions, conclusion) = (denied.iter().map(|&it| !it), prover.theory.term_of(last));
        prover.explorer().guess(&conditions.collect::<Vec<_>>(), conclusion, usage)
    }

    fn expression(&self, prover: &mut Prover, tokens: &mut Tokens, level: usize) -> Option<Term> {
        let Some(&operator) = OPERATORS.get(level) else { return self.operand(prover, tokens) };
        let left = self.expression(prover, tokens, level + 1)?;
        let Some(rest) = tokens.strip_prefix(&[operator]) else { return Some(left) };
        *tokens = rest;
        let (both, theory) = ([left, self.expression(prover, tokens, level)?], &mut *prover.theory);
        Some(match operator {
            "==>" => theory.implies(left, both[1]),
            "||" => theory.or(&both),
            "&&" => theory.and(&both),
            "=" => theory.equal(left, both[1]),
            "<=" => theory.less_equal(left, both[1]),
            "<" => theory.less(left, both[1]),
            "::" => self.list?.prepend(theory, left, both[1]),
            "+" => theory.arithmetic_term(Op::Add, &both),
            _ => theory.arithmetic_term(Op::Subtract, &both),
        })
    }

    fn operand(&self, prover: &mut Prover, tokens: &mut Tokens) -> Option<Term> {
        let token = *tokens.split_off_first()?;
        // An expression, and then the keywords up to the given one.
        let before = |prover: &mut Prover, tokens: &mut Tokens, keyword: &str| {
            let term = self.expression(prover, tokens, 0)?;
            *tokens = &tokens[tokens.iter().position(|&it| it == keyword)? + 1..];
            Some(term)
        };
        match token {
            "(" => before(prover, tokens, ")"),
            "true" => Some(Term::TRUE),
            "0" | "1" => Some(prover.theory.int(token.parse().ok()?)),
            "List.hd" => {
                let list = self.operand(prover, tokens)?;
                Some(self.list?.parts(prover.theory, list)[0])
            }
            "if" => {
                let (condition, then) =
                    (before(prover, tokens, "then")?, before(prover, tokens, "else")?);
                let otherwise = self.expression(prover, tokens, 0)?;
                Some(prover.theory.ite(condition, then, otherwise))
            }
            "match" => {
                let (list, base) = (before(prover, tokens, "->")?, before(prover, tokens, "|")?);
                let ([head, tail], names) =
                    (self.list?.parts(prover.theory, list), tokens.split_off(..4)?);
                let inner = self.with(names[0], head.into()).with(names[2], tail.into());
                let step = inner.expression(prover, tokens, 0)?;
                let is_empty = prover.theory.test(self.list?.nil, list);
                Some(prover.theory.ite(is_empty, base, step))
            }
            name => {
                let word = self.word(prover, name)?;
                let args = word.holes.iter().map(|_| self.operand(prover, tokens));
                let args: Vec<_> = args.collect::<Option<_>>()?;
                Some(word.at(prover.theory, &args))
            }
        }
    }
}
