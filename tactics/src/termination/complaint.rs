//! What to say of a call at which a measure is not shown to fall.

use super::graph::Edge;
use certes_base::{Budget, Build, Inspect};
use certes_kernel::{Function, Literal, Op, Term, Theory, Type};
use certes_printer::show;
use certes_refute::Tester;

const TESTS: u32 = 200;

/// The measure before a call and at it.
pub(super) struct Descent<'e> {
    pub edge: &'e Edge,
    pub old: Vec<Term>,
    pub new: Vec<Term>,
    /// A clause that is true wherever the measure need not fall.
    pub excused: Vec<Literal>,
}

/// Why the measure does not do, most telling first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Evidence {
    /// At these values it stays or grows.
    DoesNotFall(String),
    /// At these it falls, but from below zero or to an ordinal that is not valid.
    OutOfRange(String),
    /// It could fail only by what this inner call returns.
    InnerCall(String),
    None,
}

impl Descent<'_> {
    pub fn evidence(&self, theory: &mut Theory, group: &[Function], budget: &Budget) -> Evidence {
        let mut inner_call = None;
        let smaller = self.smaller(theory);
        let falls = theory.falls(&self.new, &self.old).unwrap_or(Term::FALSE);
        let kinds = [Evidence::DoesNotFall as fn(_) -> _, Evidence::OutOfRange];
        for (claim, kind) in [smaller, falls].into_iter().zip(kinds) {
            let clause = [&self.excused[..], &[theory.literal(claim)]].concat();
            let claim = theory.disjunction(&clause);
            let Some(example) = example(theory, claim, budget) else { continue };
            // The group has no definition yet, so a test makes up what its calls return.
            let is_inner = |term| theory.callee(term).is_some_and(|callee| group.contains(&callee));
            if example.iter().any(|&(term, _)| is_inner(term)) {
                inner_call = theory.subterms(&[claim]).into_iter().find(|&term| is_inner(term));
            } else if !example.is_empty() {
                let equation =
                    |(term, value)| format!("{} = {}", show(theory, term), show(theory, value));
                return kind(example.into_iter().map(equation).collect::<Vec<_>>().join(", "));
            }
        }
        inner_call.map_or(Evidence::None, |call| Evidence::InnerCall(show(theory, call)))
    }

    /// That the measure gets smaller, whether or not it could do so for ever.
    fn smaller(&self, theory: &mut Theory) -> Term {
        self.new.iter().zip(&self.old).rev().fold(Term::FALSE, |later, (&new, &old)| {
            let less = match theory.type_of(new) {
                Type::INT => Op::Less,
                _ => Op::Call(Function::ORDINAL_LESS),
            };
            let (less, same) =
                (theory.build(less, &[new, old], Type::BOOL), theory.equal(new, old));
            theory.ite(same, later, less)
        })
    }

    /// `measure` is what to call it.
    pub fn complaint(&self, theory: &Theory, measure: &str, evidence: &Evidence) -> String {
        let call = show(theory, self.edge.call);
        let is_integer = self.old.iter().all(|&part| theory.type_of(part) == Type::INT);
        match evidence {
            Evidence::DoesNotFall(values) => {
                format!("{measure} does not fall at the call `{call}`, for example when {values}")
            }
            Evidence::OutOfRange(values) if is_integer => format!(
                "{measure} must not be negative where it falls, but is at the call `{call}` with {values}"
            ),
            Evidence::OutOfRange(values) => format!(
                "{measure} must be a valid ordinal, but is not at the call `{call}` with {values}"
            ),
            Evidence::InnerCall(inner) => format!(
                "{measure} is not shown to fall at the call `{call}`, as nothing is known yet of \
                 what `{inner}` returns"
            ),
            Evidence::None => format!("{measure} is not shown to fall at the call `{call}`"),
        }
    }
}

/// Values that make the claim false: of its variables, then of the opaque terms that it needs.
fn example(theory: &mut Theory, claim: Term, budget: &Budget) -> Option<Vec<(Term, Term)>> {
    let (mut tester, budget) = (Tester::new(), budget.fork_unmetered());
    let witness = tester.falsify(theory, claim, TESTS, &budget)?;
    let model = tester.model(theory, claim, &witness, &budget)?;
    let value = |variable| Some((variable, *model.values.terms.get(&variable)?));
    let values = theory.variables(&[claim]).into_iter().filter_map(value);
    // The other picks only say that elements of an abstract type differ.
    let picks = model.picks.iter().copied().filter(|&(term, _)| theory.op(term) != Op::Equal);
    Some(values.chain(picks).collect())
}
