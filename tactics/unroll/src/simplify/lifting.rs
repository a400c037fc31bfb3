//! Moves a conditional over data out of a call: `f (if c then x :: l else l)` becomes
//! `if c then f (x :: l) else f l`, where the first call can be unfolded.

use certes_base::words::{self, Operation};
use certes_base::{Build, map_term};
use certes_kernel::{Op, Term, Theory, Type};

/// Each condition may double the term.
const MAX_CONDITIONS: usize = 8;
const MAX_CONDITIONALS: usize = 24;

/// Conditionals over numbers and truth values stay, since they hide no constructor.
pub fn lift(theory: &mut Theory, call: Term) -> Option<Term> {
    let is_over_data = |&term: &Term| {
        let ty = theory.type_of(term);
        theory.op(term) == Op::If && !ty.is_numeric() && ty != Type::BOOL
    };
    let outermost = theory.subterms(&[call]).into_iter().filter(is_over_data).max()?;
    Some(by_cases(theory, call, theory.args(outermost)[0]))
}

/// The same for arithmetic on machine words. In each branch `(a - n) + (b + n)` cancels as a
/// polynomial, where with the conditionals inside it the solver would have to follow every carry.
pub fn lift_from_words(theory: &mut Theory, call: Term) -> Option<Term> {
    use Operation::{Add, Multiply, Negate, OfInteger, Subtract};
    let (_, Add | Subtract | Multiply | Negate | OfInteger) = words::of_call(theory, call)? else {
        return None;
    };
    let mut pending = theory.args(call).to_vec();
    let (mut conditions, mut count) = (Vec::new(), 0);
    while let Some(term) = pending.pop().filter(|_| count <= MAX_CONDITIONALS) {
        if let (Op::If, &[condition, then, otherwise]) = (theory.op(term), theory.args(term)) {
            conditions.push(condition);
            pending.extend([then, otherwise]);
            count += 1;
        }
    }
    let outermost = *conditions.first()?;
    conditions.sort_unstable();
    conditions.dedup();
    (count <= MAX_CONDITIONALS && conditions.len() <= MAX_CONDITIONS)
        .then(|| by_cases(theory, call, outermost))
}

fn by_cases(theory: &mut Theory, call: Term, condition: Term) -> Term {
    let [then, otherwise] = [1, 2].map(|branch| {
        map_term(theory, call, &mut Default::default(), &mut |theory, term, args| {
            if theory.op(term) == Op::If && theory.args(term)[0] == condition {
                args[branch]
            } else {
                theory.rebuild(term, args)
            }
        })
    });
    theory.ite(condition, then, otherwise)
}
