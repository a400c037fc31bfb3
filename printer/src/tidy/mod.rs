//! From a term as the prover leaves it to an equivalent one that a person would write.

mod arithmetic;
mod clause;
mod folding;
mod quantifiers;

pub use clause::implication;

use certes_base::{Build, Inspect};
use certes_kernel::{Constructor, Op, Term, Theory, Type};
use folding::Definitions;
use rustc_hash::FxHashMap;

/// An equivalent term, in which the definitions that `roots` reach are folded again, sums have no
/// negative coefficients, and a test stands around the fields that it guards.
pub fn tidy(theory: &mut Theory, term: Term, roots: &[Term]) -> Term {
    let folded = Definitions::reached_by(theory, roots).fold(theory, term);
    tidied(theory, folded, &mut FxHashMap::default())
}

fn tidied(theory: &mut Theory, term: Term, done: &mut FxHashMap<Term, Term>) -> Term {
    if let Some(&known) = done.get(&term) {
        return known;
    }
    let rebuilt = match (theory.op(term), &theory.arguments(term)[..]) {
        // The `not` of an implication stays, where any other would turn a comparison round.
        (Op::Or, &[denied, conclusion]) if theory.op(denied) == Op::Not => {
            let premise = tidied(theory, theory.args(denied)[0], done);
            let conclusion = tidied(theory, conclusion, done);
            theory.implies(premise, conclusion)
        }
        (_, arguments) => {
            let arguments: Vec<_> = arguments.iter().map(|&it| tidied(theory, it, done)).collect();
            theory.rebuild(term, &arguments)
        }
    };
    let result = step(theory, rebuilt);
    done.insert(term, result);
    result
}

fn step(theory: &mut Theory, term: Term) -> Term {
    let args = theory.arguments(term);
    match theory.op(term) {
        Op::Not => negation(theory, args[0]),
        Op::Add | Op::Multiply => arithmetic::sum(theory, term),
        Op::Less | Op::LessEqual => arithmetic::comparison(theory, term),
        Op::Equal if theory.type_of(args[0]).is_numeric() => arithmetic::comparison(theory, term),
        Op::Equal => quantifiers::folded(theory, args[0], args[1]).unwrap_or(term),
        Op::And | Op::Or => connective(theory, term),
        Op::If if theory.op(args[0]) == Op::Not => {
            theory.ite(theory.args(args[0])[0], args[2], args[1])
        }
        Op::Construct(constructor) => rebuilt_whole(theory, constructor, term).unwrap_or(term),
        Op::Select(of, field) if theory.op(args[0]) == Op::Construct(of) => {
            theory.args(args[0])[field as usize]
        }
        _ => term,
    }
}

fn negation(theory: &mut Theory, denied: Term) -> Term {
    let opposite = match theory.op(denied) {
        Op::Less => Op::LessEqual,
        Op::LessEqual => Op::Less,
        _ => return theory.not(denied),
    };
    let sides = [theory.args(denied)[1], theory.args(denied)[0]];
    let turned = theory.build(opposite, &sides, Type::BOOL);
    arithmetic::comparison(theory, turned)
}

/// `r`, for `{ a = r.a; b = r.b }`.
fn rebuilt_whole(theory: &Theory, constructor: Constructor, term: Term) -> Option<Term> {
    let whole = *theory.args(*theory.args(term).first()?).first()?;
    let mut fields = theory.args(term).iter().zip(0..);
    let is_rebuilt = theory.variants(constructor.datatype).len() == 1
        && theory.type_of(whole) == theory.type_of(term)
        && fields.all(|(&field, position)| {
            theory.op(field) == Op::Select(constructor, position) && theory.args(field) == [whole]
        });
    is_rebuilt.then_some(whole)
}

/// The term and the constructor that builds it, if `condition` being `value` says that much.
fn established(theory: &Theory, condition: Term, value: bool) -> Option<(Term, Constructor)> {
    let literal = theory.literal(condition);
    let Op::Test(tested) = theory.op(literal.atom()) else { return None };
    let subject = theory.args(literal.atom())[0];
    match theory.variants(tested.datatype).len() {
        _ if literal.is_positive() == value => Some((subject, tested)),
        2 => Some((subject, Constructor { index: 1 - tested.index, ..tested })),
        _ => None,
    }
}

/// The fields of `subject`, as built by `constructor`, that the terms take.
fn fields_taken(theory: &Theory, terms: &[Term], subject: Term, by: Constructor) -> Vec<Term> {
    let mut fields = theory.subterms(terms);
    fields.retain(|&term| {
        matches!(theory.op(term), Op::Select(of, _) if of == by) && theory.args(term) == [subject]
    });
    fields
}

/// Flattens `&&` or `||`, and makes `is_C x && p (C.0 x)` a conditional, which prints as a `match`.
fn connective(theory: &mut Theory, term: Term) -> Term {
    let (op, mut operands) = (theory.op(term), Vec::new());
    let is_conjunction = op == Op::And;
    let is_implication = |term: Term| {
        !is_conjunction && matches!(theory.args(term), &[first, _] if theory.op(first) == Op::Not)
    };
    for &operand in theory.args(term) {
        if theory.op(operand) == op && !is_implication(term) && !is_implication(operand) {
            operands.extend(theory.args(operand));
        } else {
            operands.push(operand);
        }
    }
    let join = |theory: &mut Theory, operands: &[Term]| match is_conjunction {
        true => theory.and(operands),
        false => theory.or(operands),
    };
    if let &[denied, conclusion] = &operands[..]
        && is_implication(term)
        && let Some(guarded) = guarded_conclusion(theory, theory.args(denied)[0], conclusion)
    {
        return guarded;
    }
    for guard in operands.clone() {
        let Some((subject, constructor)) = established(theory, guard, is_conjunction) else {
            continue;
        };
        let (guarded, others): (Vec<_>, Vec<_>) = operands
            .iter()
            .partition(|&&it| !fields_taken(theory, &[it], subject, constructor).is_empty());
        if guarded.is_empty() || !others.contains(&guard) {
            continue;
        }
        let (test, inside) = (theory.test(constructor, subject), join(theory, &guarded));
        let inside = step(theory, inside);
        let conditional = theory.ite(test, inside, Term::from_bool(!is_conjunction));
        operands = others.iter().map(|&it| if it == guard { conditional } else { it }).collect();
    }
    join(theory, &operands)
}

/// `is_C x && q ==> p (C.0 x)` with the test around it all, if the premise has such a test.
fn guarded_conclusion(theory: &mut Theory, premise: Term, conclusion: Term) -> Option<Term> {
    let mut conjuncts = match theory.op(premise) {
        Op::And => theory.args(premise).to_vec(),
        _ => vec![premise],
    };
    let (position, subject, constructor, inside) =
        conjuncts.iter().enumerate().find_map(|(position, &conjunct)| {
            let (guard, inside) = match (theory.op(conjunct), theory.args(conjunct)) {
                (Op::If, &[guard, inside, Term::FALSE]) => (guard, Some(inside)),
                _ => (conjunct, None),
            };
            let (subject, constructor) = established(theory, guard, true)?;
            let is_needed = !fields_taken(theory, &[conclusion], subject, constructor).is_empty();
            is_needed.then_some((position, subject, constructor, inside))
        })?;
    conjuncts.splice(position..=position, inside);
    let mut claim = conclusion;
    if !conjuncts.is_empty() {
        let rest = theory.and(&conjuncts);
        let implication = theory.implies(rest, conclusion);
        claim = connective(theory, implication);
    }
    let test = theory.test(constructor, subject);
    Some(theory.ite(test, claim, Term::TRUE))
}
