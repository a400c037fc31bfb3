//! Moves a conditional over data out of a call: `f (if c then x :: l else l)` becomes
//! `if c then f (x :: l) else f l`, where the first call can be unfolded.

use certes_base::{Build, map_term};
use certes_kernel::{Op, Term, Theory, Type};

/// Conditionals over numbers and truth values stay, since they hide no constructor.
pub fn lift(theory: &mut Theory, call: Term) -> Option<Term> {
    let is_over_data = |&term: &Term| {
        let ty = theory.type_of(term);
        theory.op(term) == Op::If && !ty.is_numeric() && ty != Type::BOOL
    };
    let outermost = theory.subterms(&[call]).into_iter().filter(is_over_data).max()?;
    let condition = theory.args(outermost)[0];
    let [then, otherwise] = [1, 2].map(|branch| {
        map_term(theory, call, &mut Default::default(), &mut |theory, term, args| {
            if theory.op(term) == Op::If && theory.args(term)[0] == condition {
                args[branch]
            } else {
                theory.rebuild(term, args)
            }
        })
    });
    Some(theory.ite(condition, then, otherwise))
}
