//! Running conjectures on test data, which filters every guess.

use crate::{Conjecture, Explorer, Usage, is_construction};
use certes_base::{Build, Inspect};
use certes_kernel::{Bindings, Literal, Op, Term};

const TESTS: u32 = 120;
/// A clause with more literals than this is hard to test.
const LONG: usize = 6;

impl Explorer<'_> {
    /// Whether no test falsifies the clause.
    pub fn is_plausible(&mut self, clause: &[Literal]) -> bool {
        if let Some(&known) = self.known.plausible.get(clause) {
            return known;
        }
        let claim = self.with_named_fields(clause);
        let tests = TESTS * clause.len().clamp(1, 4) as u32;
        let plausible = self.known.tester.falsify(self.theory, claim, tests, self.budget).is_none();
        if self.budget.is_exhausted() {
            return false;
        }
        self.known.plausible.insert(clause.to_vec(), plausible);
        plausible
    }

    /// The conjecture `conditions ==> conclusion`, if tests do not falsify it.
    pub fn guess(
        &mut self,
        conditions: &[Literal],
        conclusion: Term,
        usage: Usage,
    ) -> Option<Conjecture> {
        let mut clause: Vec<_> = conditions.iter().map(|&condition| !condition).collect();
        clause.push(self.theory.literal(conclusion));
        self.is_plausible(&clause).then_some(Conjecture { clause, usage, round: 0 })
    }

    /// Leaves out each literal that the rest does not seem to need, heaviest first.
    pub fn essential(&mut self, clause: &[Literal]) -> Vec<Literal> {
        let mut kept = self.around_conclusion(clause).unwrap_or_else(|| clause.to_vec());
        let mut order = kept.clone();
        order.sort_by_cached_key(|literal| {
            (
                literal.is_positive(),
                std::cmp::Reverse(self.comparisons.weight(self.theory, literal.atom())),
            )
        });
        for literal in order {
            let rest: Vec<_> = kept.iter().copied().filter(|&other| other != literal).collect();
            if !rest.is_empty() && self.is_plausible(&rest) {
                kept = rest;
            }
        }
        kept
    }

    /// Tests seldom meet all the assumptions of a long clause, so that any one seems needless. It is
    /// safer to start from few: those over the variables of the conclusion and of its like.
    fn around_conclusion(&mut self, clause: &[Literal]) -> Option<Vec<Literal>> {
        let (theory, last) = (&*self.theory, clause.last().filter(|_| clause.len() > LONG)?.atom());
        let mut alike: Vec<_> = clause.iter().map(|literal| literal.atom()).collect();
        alike.retain(|&atom| {
            let shares = theory
                .args(atom)
                .iter()
                .any(|arg| theory.is_variable(*arg) && theory.args(last).contains(arg));
            atom == last
                || (shares && theory.callee(atom).is_some() && theory.op(atom) == theory.op(last))
        });
        let (variables, mut near) = (theory.variables(&alike), clause.to_vec());
        near.retain(|it| theory.variables(&[it.atom()]).iter().all(|it| variables.contains(it)));
        self.is_plausible(&near).then_some(near)
    }

    /// The clause with the fields of `t` for the variables of each assumption `t = Some (x, y)`,
    /// which random values would almost never meet.
    fn with_named_fields(&mut self, clause: &[Literal]) -> Term {
        let theory = &mut *self.theory;
        let (mut claim, mut atoms) =
            (theory.disjunction(clause), clause.iter().map(|it| it.atom()).collect::<Vec<_>>());
        for at in (0..clause.len()).filter(|&at| !clause[at].is_positive()) {
            let (Op::Equal, &[a, b]) = (theory.op(atoms[at]), theory.args(atoms[at])) else {
                continue;
            };
            let (whole, shape) = if is_construction(theory, a) { (b, a) } else { (a, b) };
            let (mut pending, mut fields) = (vec![(shape, whole)], Bindings::new());
            while let Some((part, value)) = pending.pop().filter(|_| !theory.is_variable(whole)) {
                if let Op::Construct(built) = theory.op(part) {
                    let parts = (0..).zip(theory.arguments(part));
                    pending.extend(parts.map(|(at, it)| (it, theory.select(built, at, value))));
                } else if part != shape && theory.is_variable(part) && !theory.occurs(part, whole) {
                    fields.insert(part, value);
                }
            }
            if !fields.is_empty() {
                let fields = fields.into();
                atoms
                    .iter_mut()
                    .chain([&mut claim])
                    .for_each(|it| *it = theory.instance(*it, &fields));
            }
        }
        claim
    }
}
