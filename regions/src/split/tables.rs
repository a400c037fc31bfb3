//! Wide tables, such as a `match` on a thousand codes. The path to a row rules out every row before
//! it, so a list of those exclusions at each node would make the certificate quadratic. Here one
//! nested conjunction, a bundle, stands for them, and at a row's own constant the kernel evaluates it
//! in one step. No region shows a bundle.

use super::constraints::Refinement;
use super::steps::computed;
use super::{equation, under};
use crate::Result;
use certes_base::{Build, Inspect, is_value, replace, words};
use certes_kernel::{Definition, Literal, Op, Rule, Term, Termination, Theorem, Theory, Type};
use rustc_hash::FxHashMap;

/// Fewer exclusions than this stay as they are.
const MIN_ROWS: usize = 8;

/// What an atom tests, if it asks whether that is one constant, or is built by one constructor.
fn row_subject(theory: &Theory, atom: Term) -> Option<Term> {
    let is_constant = |term| is_value(theory, term) || words::constant(theory, term).is_some();
    match (theory.op(atom), theory.args(atom)) {
        (Op::Test(_), &[subject]) => Some(subject),
        (Op::Equal, &[subject, value]) if is_constant(value) => Some(subject),
        (Op::Equal, &[value, subject]) if is_constant(value) => Some(subject),
        _ => None,
    }
}

struct Bundle {
    subject: Term,
    /// The bundle before it, or else the first exclusion, and then its own exclusion.
    parts: [Literal; 2],
    /// The same conjunction, about a variable.
    general: Term,
    packing: Theorem,
    unpacking: [Theorem; 2],
}

#[derive(Default)]
pub struct Tables {
    bundles: FxHashMap<Literal, Bundle>,
    passes: FxHashMap<(Literal, Literal), Option<Theorem>>,
}

fn variable_for(theory: &mut Theory, subject: Term) -> Term {
    let ty = theory.type_of(subject);
    theory.var("x", ty)
}

impl Tables {
    /// The test of a bundle's last row, which is about all that the bundle is about.
    pub fn last_row(&self, bundle: Literal) -> Option<Term> {
        self.bundles.get(&bundle).map(|bundle| bundle.parts[1].atom())
    }

    /// The bundle and those before it, the last first.
    fn chain(&self, bundle: Literal) -> impl Iterator<Item = &Bundle> {
        std::iter::successors(self.bundles.get(&bundle), |it| self.bundles.get(&it.parts[0]))
    }

    /// The bundle among the constraints of whose table the atom is a new row. It cannot decide that.
    pub fn continued(
        &self,
        theory: &Theory,
        constraints: &[Literal],
        atom: Term,
    ) -> Option<Literal> {
        let (bundle, Bundle { subject, .. }) = constraints.iter().find_map(|it| {
            self.bundles
                .get_key_value(it)
                .filter(|(_, it)| row_subject(theory, atom) == Some(it.subject))
        })?;
        let is_new = self.chain(*bundle).flat_map(|it| it.parts).all(|part| part.atom() != atom);
        (is_new && !theory.is_closed(*subject)).then_some(*bundle)
    }

    /// Puts the exclusions of a bundle in its place.
    pub fn unpack(&self, refinement: &mut Refinement, bundle: Literal) {
        let chain: Vec<_> = self.chain(bundle).collect();
        let Some(first) = chain.last().map(|innermost| innermost.parts[0]) else { return };
        let exclusions = [first].into_iter().chain(chain.iter().rev().map(|it| it.parts[1]));
        refinement.substitute(&[bundle], exclusions);
        refinement.forward.extend(chain.iter().flat_map(|it| it.unpacking));
        refinement.backward.extend(chain.iter().map(|it| it.packing));
    }

    /// Adds a test that rules out a row of a wide table. False if it is no such test.
    pub fn exclude(
        &mut self,
        theory: &mut Theory,
        refinement: &mut Refinement,
        test: Literal,
    ) -> Result<bool> {
        let Some(subject) = row_subject(theory, test.atom()).filter(|_| !test.is_positive()) else {
            return Ok(false);
        };
        let mut parts = refinement.constraints.clone();
        match self.continued(theory, &parts, test.atom()) {
            Some(bundle) => parts = vec![bundle],
            None => {
                parts.retain(|it| {
                    !it.is_positive() && row_subject(theory, it.atom()) == Some(subject)
                });
                if parts.len() < MIN_ROWS {
                    return Ok(false);
                }
            }
        }
        let mut whole = parts[0];
        for &exclusion in parts[1..].iter().chain([&test]) {
            whole = self.bundle(theory, subject, [whole, exclusion])?;
            refinement.forward.push(self.bundles[&whole].packing);
            refinement.backward.extend(self.bundles[&whole].unpacking);
        }
        refinement.substitute(&parts, [whole]);
        Ok(true)
    }

    fn bundle(
        &mut self,
        theory: &mut Theory,
        subject: Term,
        parts: [Literal; 2],
    ) -> Result<Literal> {
        let operands = parts.map(|part| theory.term_of(part));
        let whole = theory.and(&operands);
        if !self.bundles.contains_key(&theory.literal(whole)) {
            let mut general = FxHashMap::from_iter([(subject, variable_for(theory, subject))]);
            general
                .extend(self.bundles.get(&parts[0]).map(|earlier| (operands[0], earlier.general)));
            let general = replace(theory, whole, &mut general);
            let [first, second, packing] =
                [0, 1, 2].map(|row| theory.infer(Rule::Connective(whole, row)));
            let bundle =
                Bundle { subject, parts, general, packing: packing?, unpacking: [first?, second?] };
            self.bundles.insert(theory.literal(whole), bundle);
        }
        Ok(theory.literal(whole))
    }

    /// Drops the bundle of the rows before one whose test holds.
    pub fn enter(&mut self, theory: &mut Theory, refinement: &mut Refinement, test: Literal) {
        let bundle = self.continued(theory, &refinement.constraints, test.atom());
        let Some(bundle) = bundle.filter(|_| test.is_positive()) else { return };
        let proof = self.passes.entry((test, bundle));
        if let Some(theorem) =
            *proof.or_insert_with(|| passes(theory, test, bundle, &self.bundles[&bundle]).ok())
        {
            refinement.substitute(&[bundle], []);
            refinement.backward.push(theorem);
        }
    }
}

/// That the test of a row gives the bundle. A function of the bundle's subject takes it to the row's
/// constant with one congruence.
fn passes(
    theory: &mut Theory,
    test: Literal,
    literal: Literal,
    bundle: &Bundle,
) -> Result<Theorem> {
    let (parameter, mut premises) = (variable_for(theory, bundle.subject), Vec::new());
    let function = theory.declare_function("is_in_no_row", &[parameter], Type::BOOL)?;
    let definition = Definition { function, body: bundle.general, measure: Vec::new() };
    theory.define_functions(vec![definition], Termination::NoRecursion)?;
    let mut is_row = test;
    if let Op::Test(constructor) = theory.op(test.atom()) {
        premises.push(theory.infer(Rule::Construction(constructor, bundle.subject))?);
        is_row = theory.clause(premises[0])[1];
    }
    let calls = theory.arguments(is_row.atom()).into_iter();
    let mut calls: Vec<_> =
        calls.map(|side| theory.build(Op::Call(function), &[side], Type::BOOL)).collect();
    calls.sort_by_key(|&call| theory.args(call)[0] != bundle.subject);
    premises.push(theory.infer(Rule::Unfold(calls[0]))?);
    premises.extend(computed(theory, calls[1]).map(|(_, evaluation)| evaluation));
    let given = [
        is_row,
        equation(theory, calls[0], literal.atom()),
        equation(theory, calls[1], Term::TRUE),
    ];
    let clause = given.map(|it| !it).into_iter().chain([literal]).collect();
    premises
        .push(theory.infer(Rule::Equality { clause, congruences: vec![(calls[0], calls[1])] })?);
    under(theory, &[test], &[literal], premises)
}
