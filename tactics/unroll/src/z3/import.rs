//! Z3's expressions as kernel terms. What has no counterpart is left out: these are only hints.

use super::logging::{Formula, Log};
use super::{Expression, Head, Step};
use certes_base::{Build, Inspect};
use certes_ground::ClauseLog;
use certes_kernel::{Bindings, Literal, Op, Term, Theory, Type};

/// `element` gives the term for a value of an uninterpreted sort.
pub(super) fn terms(
    theory: &mut Theory,
    expressions: &[Expression],
    mut element: impl FnMut(&mut Theory, Type) -> Option<Term>,
) -> Vec<Option<Term>> {
    let mut terms: Vec<Option<Term>> = Vec::with_capacity(expressions.len());
    for expression in expressions {
        let all = |arguments: &[super::ExpressionId]| {
            arguments.iter().map(|id| terms[id.0]).collect::<Option<Vec<_>>>()
        };
        terms.push(match expression {
            Expression::Element(ty) => element(theory, *ty),
            Expression::Application(head, arguments, ty) => {
                all(arguments).and_then(|arguments| application(theory, head, arguments, *ty))
            }
            Expression::Operator(name, arguments) => {
                all(arguments).and_then(|arguments| operator(theory, name, &arguments))
            }
        });
    }
    terms
}

fn application(theory: &mut Theory, head: &Head, arguments: Vec<Term>, ty: Type) -> Option<Term> {
    match head {
        Head::Native(op) => theory.term(*op, &arguments, ty).ok(),
        Head::Number(value) => theory.numeral(value.clone(), ty).ok(),
        Head::Symbol(constant) if arguments.is_empty() => Some(*constant),
        Head::Symbol(pattern) => {
            let leaves: Bindings =
                theory.variables(&[*pattern]).into_iter().zip(arguments).collect();
            theory.substitute(*pattern, &leaves.into()).ok()
        }
    }
}

fn operator(theory: &mut Theory, name: &str, arguments: &[Term]) -> Option<Term> {
    let last = theory.type_of(*arguments.last()?);
    let (op, ty) = match (name, arguments) {
        ("and" | "or" | "+" | "*", &[only]) => return Some(only),
        ("=>", &[premise, conclusion]) => return Some(theory.implies(premise, conclusion)),
        (">=", &[left, right]) => return operator(theory, "<=", &[right, left]),
        (">", &[left, right]) => return operator(theory, "<", &[right, left]),
        ("not", _) => (Op::Not, Type::BOOL),
        ("and", _) => (Op::And, Type::BOOL),
        ("or", _) => (Op::Or, Type::BOOL),
        ("=" | "iff" | "~", _) => (Op::Equal, Type::BOOL),
        ("<=", _) => (Op::LessEqual, Type::BOOL),
        ("<", _) => (Op::Less, Type::BOOL),
        ("if" | "ite", _) => (Op::If, last),
        ("+", _) => (Op::Add, last),
        ("*", _) => (Op::Multiply, last),
        ("-", [_]) => (Op::Negate, last),
        ("-", _) => (Op::Subtract, last),
        ("/" | "div", _) => (Op::Divide, last),
        ("mod", _) => (Op::Modulo, last),
        ("to_real", _) => (Op::ToReal, Type::REAL),
        ("to_int", _) => (Op::Floor, Type::INT),
        _ => return None,
    };
    theory.term(op, arguments, ty).ok()
}

impl Log {
    /// A clause with a formula that has no counterpart leaves a gap.
    pub fn import(self, theory: &mut Theory) -> ClauseLog {
        let terms = terms(theory, &self.expressions, |_, _| None);
        let literal = |formula: &Formula| match *formula {
            Formula::Given(literal) => Some(literal),
            Formula::New(id) => theory.checked_literal(terms[id.0]?).ok(),
        };
        let literals: Vec<_> = self.formulas.iter().map(literal).collect();
        let (mut log, mut clause, mut start) = (ClauseLog::default(), Vec::new(), 0);
        for (role, end) in self.entries {
            clause.clear();
            clause.extend(self.literals[start..end].iter().filter_map(|&at| literals[at as usize]));
            if clause.len() == end - start {
                log.push(role, &clause);
            }
            start = end;
        }
        log
    }
}

fn is_connective(theory: &Theory, term: Term) -> bool {
    match theory.op(term) {
        Op::And | Op::Or => true,
        Op::If | Op::Equal => theory.type_of(theory.args(term)[1]) == Type::BOOL,
        _ => false,
    }
}

/// That a step's premises imply its conclusion; none if it only rearranges connectives.
pub(super) fn clause(theory: &Theory, terms: &[Option<Term>], step: &Step) -> Option<Vec<Literal>> {
    let conclusion = terms[step.conclusion.0].filter(|&term| theory.type_of(term) == Type::BOOL)?;
    let disjuncts = match (theory.op(conclusion), theory.args(conclusion)) {
        (Op::Equal, &[left, _]) if is_connective(theory, theory.literal(left).atom()) => {
            return None;
        }
        (Op::Or, disjuncts) => disjuncts,
        _ => std::slice::from_ref(&conclusion),
    };
    let premises = step.premises.iter().map(|premise| Some(!theory.literal(terms[premise.0]?)));
    premises.chain(disjuncts.iter().map(|&term| Some(theory.literal(term)))).collect()
}
