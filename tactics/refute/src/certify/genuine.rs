//! Whether assumptions from elsewhere are picks. `pick:` is only a name, under which anything could
//! be assumed.

use super::picks::{self, is_element, is_open, is_settled_head, may_be_equal};
use certes_base::Inspect;
use certes_kernel::{Assumption, Axiom, Op, Rule, Term, Theorem, Theory};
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

/// What a pick says.
enum Form {
    /// An open term at values has this value.
    Point(Term, Term),
    /// Two elements differ.
    Difference(Term, Term),
    /// An opaque function, on variables, has this body.
    Function(Term, Term),
    /// An abstract type has no values but these elements.
    Domain(Vec<Term>),
}

/// Assumes a claim as a pick, under the name that says what it is. None if it has no pick's form.
pub fn pick(theory: &mut Theory, claim: Term) -> Option<Theorem> {
    let name = name(theory, claim, &form(theory, claim)?);
    theory.infer(Rule::Assume(Axiom { name, claim })).ok()
}

/// Finds an assumption that keeps these from being the picks of one counterexample.
///
/// Those that pass have a model. Take the elements that get no value to be all different, and a type
/// whose values are listed to have just those, among which are all its elements that picks mention.
/// Then the arguments and values are ground and mention no term that is picked, and two open terms
/// are the same point of the same function only if `may_be_equal` says so, in which case they get one
/// value. A function that gets a body has no other pick, and its body calls nothing but such elements.
pub fn check_picks(theory: &Theory, picks: &[Assumption]) -> Result<(), (Assumption, NoPick)> {
    let (mut given, mut settled, mut domains) = (Vec::new(), FxHashSet::default(), Vec::new());
    for &pick in picks {
        let claim = theory.axiom(pick).claim;
        let form = form(theory, claim).ok_or((pick, NoPick::Form))?;
        if theory.axiom(pick).name != name(theory, claim, &form) {
            return Err((pick, NoPick::Name));
        }
        match form {
            Form::Point(left, right) | Form::Function(left, right) => {
                given.push((pick, left, right));
                settled.extend(theory.subterms(&[theory.args(left), &[right]].concat()));
            }
            Form::Difference(left, right) => settled.extend([left, right]),
            Form::Domain(elements) => {
                settled.extend(&elements);
                domains.push((pick, elements));
            }
        }
    }
    for (pick, elements) in domains {
        let ty = theory.type_of(elements[0]);
        let is_left_out = |&term: &Term| {
            theory.type_of(term) == ty && is_element(theory, term) && !elements.contains(&term)
        };
        if settled.iter().any(is_left_out) {
            return Err((pick, NoPick::Conflict));
        }
    }
    let mut by_head = FxHashMap::<_, Vec<(Term, Term)>>::default();
    for (pick, term, value) in given {
        let earlier = by_head.entry(theory.op(term)).or_default();
        let differs = |&(other, its): &_| {
            let is_whole = !theory.is_closed(term) || !theory.is_closed(other);
            is_whole || (its != value && may_be_equal(theory, other, term))
        };
        if settled.contains(&term) || earlier.iter().any(differs) {
            return Err((pick, NoPick::Conflict));
        }
        earlier.push((term, value));
    }
    Ok(())
}

fn name(theory: &Theory, claim: Term, form: &Form) -> String {
    match *form {
        Form::Point(left, right) | Form::Function(left, right) => {
            picks::name(theory, [left, right], true)
        }
        Form::Difference(left, right) => picks::name(theory, [left, right], false),
        Form::Domain(_) => format!("{}{}", picks::PREFIX, picks::shortened(theory, claim)),
    }
}

fn form(theory: &Theory, claim: Term) -> Option<Form> {
    // An assumption with a type variable would hold at every type, and so overlap with others.
    if theory.subterms(&[claim]).iter().any(|&term| theory.is_generic(theory.type_of(term))) {
        return None;
    } else if let Some(elements) = domain(theory, claim) {
        return Some(Form::Domain(elements));
    }
    let is_equal = theory.op(claim) != Op::Not;
    let [left, right] = sides(theory, if is_equal { claim } else { theory.args(claim)[0] })?;
    if !is_equal {
        let differ = left != right && is_element(theory, left) && is_element(theory, right);
        return differ.then_some(Form::Difference(left, right));
    }
    let parts = theory.subterms(&[theory.args(left), &[right]].concat());
    if is_open(theory, left) && parts.into_iter().all(|part| is_settled_head(theory, part)) {
        return Some(Form::Point(left, right));
    }
    is_definition(theory, left, right).then_some(Form::Function(left, right))
}

fn sides(theory: &Theory, equation: Term) -> Option<[Term; 2]> {
    let (Op::Equal, &[left, right]) = (theory.op(equation), theory.args(equation)) else {
        return None;
    };
    Some([left, right])
}

/// The elements of `x = a || x = b || ..`, where `x` is a variable.
fn domain(theory: &Theory, claim: Term) -> Option<Vec<Term>> {
    let cases = if theory.op(claim) == Op::Or { theory.args(claim) } else { &[claim] };
    let variable = sides(theory, cases[0])?[0];
    let element = |&case: &Term| {
        let [left, right] = sides(theory, case)?;
        (left == variable && theory.is_variable(left) && is_element(theory, right)).then_some(right)
    };
    cases.iter().map(element).collect()
}

/// Whether the call is of an opaque function on different variables, and the body has no other
/// variable and calls nothing but elements.
fn is_definition(theory: &Theory, call: Term, body: Term) -> bool {
    let parameters = theory.args(call);
    let is_allowed = |part: Term| match theory.op(part) {
        Op::Variable(_) => parameters.contains(&part),
        Op::Call(_) => is_element(theory, part),
        _ => true,
    };
    matches!(theory.op(call), Op::Call(_))
        && is_open(theory, call)
        && !parameters.is_empty()
        && parameters.iter().all(|&parameter| theory.is_variable(parameter))
        && theory.variables(parameters).len() == parameters.len()
        && theory.subterms(&[body]).into_iter().all(is_allowed)
}

#[cfg(test)]
mod tests {
    use super::*;
    use certes_base::Build;
    use certes_kernel::{Shape, Type};

    fn check(theory: &mut Theory, claims: &[Term]) -> Result<(), NoPick> {
        let picks = claims.iter().map(|&claim| pick(theory, claim).ok_or(NoPick::Form));
        let picks = picks.collect::<Result<Vec<_>, _>>()?;
        let picks: Vec<_> = picks.into_iter().map(|it| theory.assumptions(it)[0]).collect();
        check_picks(theory, &picks).map_err(|(_, why)| why)
    }

    #[test]
    fn a_function_gets_one_body_that_rests_on_nothing_picked() {
        let theory = &mut Theory::new();
        let [x, y] = ["x", "y"].map(|name| theory.var(name, Type::INT));
        let op = Op::Call(theory.declare_function("f", &[x, y], Type::INT).unwrap());
        let (one, sum) = (theory.int(1), theory.arithmetic_term(Op::Add, &[x, y]));
        let [whole, diagonal, point] =
            [[x, y], [x, x], [one, one]].map(|arguments| theory.build(op, &arguments, Type::INT));
        let looping = theory.arithmetic_term(Op::Add, &[whole, one]);
        let stray = theory.var("z", Type::INT);
        let [adds, first, at_point] =
            [(whole, sum), (whole, x), (point, one)].map(|(a, b)| theory.equal(a, b));
        assert_eq!(check(theory, &[adds]), Ok(()));
        for rivals in [[adds, first], [adds, at_point], [at_point, adds]] {
            assert_eq!(check(theory, &rivals), Err(NoPick::Conflict));
        }
        for (left, right) in [(whole, looping), (whole, stray), (diagonal, one), (x, one)] {
            let forged = theory.equal(left, right);
            assert_eq!(check(theory, &[forged]), Err(NoPick::Form));
        }
    }

    #[test]
    fn a_list_of_values_has_every_element_in_use() {
        let theory = &mut Theory::new();
        let datatype = theory.declare_datatype("key", 0).unwrap();
        let ty = theory.make_type(Shape::Data(datatype, Vec::new())).unwrap();
        let [a, b, c] = ["a", "b", "c"].map(|name| {
            let constant = theory.declare_function(name, &[], ty).unwrap();
            theory.generic_call(constant)
        });
        let [x, y] = ["x", "y"].map(|name| theory.var(name, ty));
        let [is_a, is_b, other, a_b, a_c] =
            [(x, a), (x, b), (y, b), (a, b), (a, c)].map(|(a, b)| theory.equal(a, b));
        let [two, mixed] = [is_b, other].map(|last| theory.or(&[is_a, last]));
        let [a_not_b, a_not_c] = [a_b, a_c].map(|same| theory.not(same));
        assert_eq!(check(theory, &[two, a_not_b]), Ok(()));
        for rivals in [[two, a_not_c], [is_a, a_not_b], [two, is_a], [two, a_b]] {
            assert_eq!(check(theory, &rivals), Err(NoPick::Conflict));
        }
        assert_eq!(check(theory, &[mixed]), Err(NoPick::Form));
    }
}
