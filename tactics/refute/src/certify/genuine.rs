//! Whether assumptions from elsewhere are picks. `pick:` is only a name, under which anything could
//! be assumed.

use super::picks::{self, is_element, is_open, is_settled_head, may_be_equal};
use certes_kernel::{Assumption, Op, Term, Theory};
use rustc_hash::{FxHashMap, FxHashSet};

/// Why an assumption of a counterexample is no pick.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NoPick {
    #[error("does not give a value to a term that the logic leaves open")]
    Form,
    #[error("is not what its name says")]
    Name,
    #[error("may contradict another pick")]
    Conflict,
}

/// Whether an assumption's name makes it out to be a pick.
pub fn is_named_as_pick(name: &str) -> bool {
    name.starts_with(picks::PREFIX)
}

/// Finds an assumption that keeps these from being the picks of one counterexample.
///
/// Those that pass have a model. Take the elements that get no value to be all different. Then the
/// arguments and values are ground and mention no term that is picked, and two open terms are the
/// same point of the same function only if `may_be_equal` says so, in which case they get one value.
pub fn check_picks(theory: &Theory, picks: &[Assumption]) -> Result<(), (Assumption, NoPick)> {
    let (mut given, mut settled) = (Vec::new(), FxHashSet::default());
    for &pick in picks {
        let ([left, right], is_equal) = sides(theory, pick).ok_or((pick, NoPick::Form))?;
        if theory.axiom(pick).name != picks::name(theory, [left, right], is_equal) {
            return Err((pick, NoPick::Name));
        } else if is_equal {
            given.push((pick, left, right));
            settled.extend(theory.subterms(&[theory.args(left), &[right]].concat()));
        } else {
            settled.extend([left, right]);
        }
    }
    let mut by_head = FxHashMap::<_, Vec<(Term, Term)>>::default();
    for (pick, term, value) in given {
        let earlier = by_head.entry(theory.op(term)).or_default();
        let differs = |&(other, its): &_| its != value && may_be_equal(theory, other, term);
        if settled.contains(&term) || earlier.iter().any(differs) {
            return Err((pick, NoPick::Conflict));
        }
        earlier.push((term, value));
    }
    Ok(())
}

/// The sides of a pick of either form, and whether they are said to be equal.
fn sides(theory: &Theory, pick: Assumption) -> Option<([Term; 2], bool)> {
    let claim = theory.axiom(pick).claim;
    let is_equal = theory.op(claim) != Op::Not;
    let equation = if is_equal { claim } else { theory.args(claim)[0] };
    let (Op::Equal, &[left, right]) = (theory.op(equation), theory.args(equation)) else {
        return None;
    };
    let has_form = if is_equal {
        let parts = theory.subterms(&[theory.args(left), &[right]].concat());
        is_open(theory, left) && parts.into_iter().all(|part| is_settled_head(theory, part))
    } else {
        left != right && is_element(theory, left) && is_element(theory, right)
    };
    // An assumption with a type variable would hold at every type, and so overlap with others.
    let is_generic = |&term: &Term| theory.is_generic(theory.type_of(term));
    (has_form && !theory.subterms(&[claim]).iter().any(is_generic))
        .then_some(([left, right], is_equal))
}
