//! The assumptions of a counterexample. They have a model: each gives a value to a term that the
//! logic leaves open, and terms that may be equal get the same one.

use certes_base::{Build, Inspect, is_value_head, show};
use certes_kernel::*;

pub(super) const PREFIX: &str = "pick:";
/// An assumption's name shows at most so many characters of each side.
const NAME_WIDTH: usize = 100;

struct Pick {
    term: Term,
    value: Term,
    equation: Theorem,
}

#[derive(Default)]
pub(super) struct Picks(Vec<Pick>);

/// An opaque constant of an abstract type. Those without a pick are taken to be different.
pub(crate) fn is_element(theory: &Theory, term: Term) -> bool {
    let &Shape::Data(datatype, _) = theory.shape(theory.type_of(term)) else { return false };
    theory.variants(datatype).is_empty() && theory.args(term).is_empty() && is_open(theory, term)
}

/// Whether a term is a value when its arguments are, if elements count as values.
pub(super) fn is_settled_head(theory: &Theory, term: Term) -> bool {
    is_value_head(theory, term) || is_element(theory, term)
}

/// Whether the logic says nothing of a term whose arguments are values.
pub(super) fn is_open(theory: &Theory, term: Term) -> bool {
    match (theory.op(term), theory.args(term)) {
        (Op::Call(_), _) => {
            theory.callee(term).is_some_and(|each| theory.definition(each).is_none())
        }
        (Op::Divide | Op::Modulo, &[_, divisor]) => {
            theory.number(divisor).is_some_and(Number::is_zero)
        }
        (Op::Select(wanted, _), &[of]) => {
            matches!(theory.op(of), Op::Construct(built) if built != wanted)
        }
        _ => false,
    }
}

/// Whether two terms have one head, and arguments that differ at most in functions.
pub(super) fn may_be_equal(theory: &Theory, left: Term, right: Term) -> bool {
    let (mut pending, mut is_top) = (vec![(left, right)], true);
    while let Some((left, right)) = pending.pop() {
        let is_function = matches!(theory.shape(theory.type_of(left)), Shape::Arrow(_));
        if left != right && (is_top || !is_function) {
            if (theory.op(left), theory.type_of(left)) != (theory.op(right), theory.type_of(right))
            {
                return false;
            }
            pending
                .extend(theory.args(left).iter().copied().zip(theory.args(right).iter().copied()));
        }
        is_top = false;
    }
    true
}

/// What an equation or its negation is called. Stored picks are held to this very text.
pub(super) fn name(theory: &Theory, sides: [Term; 2], equal: bool) -> String {
    let [left, right] = sides.map(|side| shortened(theory, side));
    format!("{PREFIX}{left} {} {right}", if equal { "=" } else { "<>" })
}

pub(super) fn shortened(theory: &Theory, term: Term) -> String {
    let text = show(theory, term);
    let cut = text.char_indices().nth(NAME_WIDTH);
    cut.map_or(text.clone(), |(end, _)| format!("{}...", &text[..end]))
}

/// Assumes an equation or its negation, under a name that says what it is.
pub(super) fn assume(
    theory: &mut Theory,
    [left, right]: [Term; 2],
    equal: bool,
) -> Result<Theorem> {
    let name = name(theory, [left, right], equal);
    let equation = theory.term(Op::Equal, &[left, right], Type::BOOL)?;
    let claim = if equal { equation } else { theory.not(equation) };
    theory.infer(Rule::Assume(Axiom { name, claim }))
}

impl Picks {
    pub fn new(theory: &mut Theory, given: &[(Term, Term)]) -> Result<Self> {
        let mut picks = Self::default();
        for &(term, value) in given {
            picks.add(theory, term, value)?;
        }
        Ok(picks)
    }

    /// Picks the value, unless the term is not open or an earlier pick decides it.
    pub fn add(&mut self, theory: &mut Theory, term: Term, value: Term) -> Result<()> {
        let parts = theory.subterms(&[theory.args(term), &[value]].concat());
        let are_values = parts.into_iter().all(|part| is_settled_head(theory, part));
        let is_new = self.0.iter().all(|pick| pick.term != term);
        // An element that other picks take for a value of its own cannot be given another.
        let in_use =
            |pick: &Pick| theory.occurs(term, pick.term) || theory.occurs(term, pick.value);
        let is_free = !theory.occurs(term, value) && !self.0.iter().any(in_use);
        let is_settled = self.0.iter().all(|pick| {
            let mut parts = theory.args(term).iter().chain([&value]);
            !parts.any(|&part| theory.occurs(pick.term, part))
        });
        if is_open(theory, term) && are_values && is_new && is_free && is_settled {
            let earlier = self.0.iter().find(|pick| may_be_equal(theory, pick.term, term));
            let value = earlier.map_or(value, |pick| pick.value);
            self.0.push(Pick { term, value, equation: assume(theory, [term, value], true)? });
        }
        Ok(())
    }

    pub fn equations(&self) -> impl Iterator<Item = Theorem> {
        self.0.iter().map(|pick| pick.equation)
    }
}
