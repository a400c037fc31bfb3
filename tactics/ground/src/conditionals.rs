//! Conditionals that are not Boolean. One with a single use in a comparison dissolves into
//! comparisons of its branches; any other is an unknown that equals one branch or the other.

use crate::proof::{ClauseId, Justification, hypothesis};
use crate::sat::Signed;
use crate::solver::Solver;
use certes_base::{Build, Inspect};
use certes_kernel::{Literal, Number, Op, Rule, Term, Theory};
use rustc_hash::FxHashMap;

/// That a number lies within constant distances of a base.
#[derive(Clone)]
struct Envelope {
    base: Term,
    /// The least and the greatest difference from the base.
    limits: [Number; 2],
    /// The literal of each limit, and its unit clause; none for a term that is its own base.
    proofs: Option<[(Literal, ClauseId); 2]>,
}

/// What is known of the conditionals seen so far.
#[derive(Default)]
pub(crate) struct Envelopes {
    known: FxHashMap<Term, Option<Envelope>>,
    /// How many nodes of the graph have been looked at.
    seen: usize,
}

/// `left - right`, if that is a constant.
fn distance(theory: &mut Theory, left: Term, right: Term) -> Option<Number> {
    let (left, right) = (theory.polynomial(left).ok()?, theory.polynomial(right).ok()?);
    let [a, b] = [&left, &right].map(|sum| sum.iter().filter(|term| !term.0.is_empty()));
    let constants = [&left, &right].map(|sum| sum.get(&[][..]).cloned().unwrap_or_default());
    a.eq(b).then(|| &constants[0] - &constants[1])
}

impl Solver {
    pub(crate) fn define_conditional(&mut self, theory: &mut Theory, term: Term) {
        let args = theory.arguments(term);
        let condition = self.formula(theory, args[0]);
        for (index, guard) in [(0, !condition), (1, condition)] {
            if !self.sat.is_fixed(guard) {
                let equation = self.equation(theory, term, args[1 + index as usize]);
                self.add_lemma(&mut [guard, equation], Justification::Connective(term, index));
            }
        }
    }

    /// Defines `r (if c then a else b)` as `if c then r a else r b`, if nothing else uses the
    /// conditional. A tree of cases then costs no unknowns.
    pub(crate) fn lift_conditional(
        &mut self,
        theory: &mut Theory,
        this: Signed,
        atom: Term,
    ) -> bool {
        let mut sides = theory.arguments(atom);
        let is_private = |side: &Term| {
            theory.op(*side) == Op::If
                && self.is_shared.get(side) == Some(&false)
                && self.graph.find(*side).is_none()
                && !crate::words::is_word(theory, *side)
        };
        let Some(position) = sides.iter().rposition(is_private) else { return false };
        self.is_shared.extend(sides.iter().map(|&side| (side, true)));
        let (conditional, parts) = (sides[position], theory.arguments(sides[position]));
        self.lifted.insert(conditional, this.variable());
        let cases = [parts[1], parts[2]].map(|branch| {
            sides[position] = branch;
            theory.rebuild(atom, &sides)
        });
        self.define_choice(theory, this, [parts[0], cases[0], cases[1]], |row| {
            let branch = row % 2;
            Justification::Lift { atom, case: cases[branch as usize], conditional, branch }
        });
        true
    }

    /// Bounds each new numeric conditional whose branches differ by constants. Without that, a sum
    /// of such terms is refuted one combination of branches at a time.
    pub(crate) fn bound_conditionals(&mut self, theory: &mut Theory) {
        for id in self.graph.ids().skip(self.envelopes.seen) {
            if self.graph[id].ty.is_numeric() {
                let term = self.graph[id].term;
                if self.envelope(theory, term).is_none() {
                    self.bound_extremum(theory, term);
                }
            }
        }
        self.envelopes.seen = self.graph.len();
    }

    fn envelope(&mut self, theory: &mut Theory, term: Term) -> Option<Envelope> {
        let (Op::If, &[_, then, otherwise]) = (theory.op(term), theory.args(term)) else {
            return None;
        };
        if let Some(known) = self.envelopes.known.get(&term) {
            return known.clone();
        }
        self.sat.work += 16;
        let [first, second] = [then, otherwise].map(|branch| {
            let own = Envelope { base: branch, limits: [Number::ZERO, Number::ZERO], proofs: None };
            [Some(own), self.envelope(theory, branch)]
        });
        let pairs =
            first.iter().flatten().flat_map(|a| second.iter().flatten().map(move |b| (a, b)));
        let found =
            pairs.into_iter().find_map(|(a, b)| Some((a, b, distance(theory, b.base, a.base)?)));
        let envelope = found.map(|(a, b, shift)| {
            let low = a.limits[0].clone().min(&b.limits[0] + &shift);
            let high = a.limits[1].clone().max(&b.limits[1] + &shift);
            let mut envelope = Envelope { base: a.base, limits: [low, high], proofs: None };
            envelope.proofs =
                Some([0, 1].map(|side| self.prove_limit(theory, term, &envelope, [a, b], side)));
            envelope
        });
        self.envelopes.known.insert(term, envelope.clone());
        envelope
    }

    fn prove_limit(
        &mut self,
        theory: &mut Theory,
        term: Term,
        envelope: &Envelope,
        branches: [&Envelope; 2],
        side: usize,
    ) -> (Literal, ClauseId) {
        let difference = theory.arithmetic_term(Op::Subtract, &[term, envelope.base]);
        let limit = theory.constant(envelope.limits[side].clone(), theory.type_of(term));
        let (low, high, sign) =
            if side == 0 { (limit, difference, -1) } else { (difference, limit, 1) };
        let claim = theory.less_equal(low, high);
        let claim = theory.literal(claim);
        let is_unknown = self.graph.find(term).is_some();
        let signed = if is_unknown { self.signed(claim) } else { self.sat.add_hidden(claim) };
        let (mut rules, mut clause, mut premises) = (Vec::new(), vec![signed], Vec::new());
        for (index, branch) in (0..).zip(branches) {
            let equation = theory.equal(term, theory.args(term)[1 + index as usize]);
            let mut sum = vec![
                hypothesis(Number::ONE, !claim),
                hypothesis(sign.into(), theory.literal(equation)),
            ];
            if let Some((literal, unit)) = branch.proofs.map(|proofs| proofs[side]) {
                sum.push(hypothesis(Number::ONE, literal));
                clause.push(!self.sat.log.literals(unit)[0]);
                premises.push(unit);
            }
            rules.extend([Rule::Arithmetic(sum), Rule::Connective(term, index)]);
        }
        premises.push(self.sat.log.record(&mut clause, Justification::Rules(rules.into())));
        let unit = self.chain(&mut [signed], &premises);
        if is_unknown {
            self.sat.add(unit);
        }
        (claim, unit)
    }
}
