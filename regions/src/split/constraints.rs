//! The constraints of a path, kept short as tests are added to it.

use crate::solver::{Effort, Solver};
use crate::{Result, linear};
use certes_base::{Build, Inspect};
use certes_kernel::{Literal, Op, Theorem, Theory};

/// Among more related constraints than this, one is dropped only if the newest alone implies it.
const MAX_COMPARED: usize = 6;

/// Constraints that say the same as some older ones and a test. Each list of theorems is in the
/// order in which resolution needs it.
pub struct Refinement {
    pub constraints: Vec<Literal>,
    /// Gives these constraints from the older ones and the test.
    pub forward: Vec<Theorem>,
    /// Gives the older ones and the test from these.
    pub backward: Vec<Theorem>,
}

/// Whether it says that a constructor with fields builds a term, so that those can be taken.
pub fn is_guard(theory: &Theory, literal: Literal) -> bool {
    let Op::Test(constructor) = theory.op(literal.atom()) else { return false };
    literal.is_positive() && theory.variant(constructor).is_some_and(|it| !it.fields.is_empty())
}

fn is_exclusion(theory: &Theory, literal: Literal) -> bool {
    !literal.is_positive() && matches!(theory.op(literal.atom()), Op::Equal | Op::Test(_))
}

/// The test for the one constructor that is left once `literal` rules out another.
fn last_constructor(theory: &mut Theory, older: &[Literal], literal: Literal) -> Option<Literal> {
    let is_test = !literal.is_positive() && matches!(theory.op(literal.atom()), Op::Test(_));
    let &subject = theory.args(literal.atom()).first().filter(|_| is_test)?;
    let mut left = Vec::new();
    for constructor in theory.constructors(theory.type_of(subject)) {
        let test = theory.test(constructor, subject);
        left.push(theory.literal(test));
    }
    left.retain(|&test| !test != literal && !older.contains(&!test));
    left.first().copied().filter(|_| left.len() == 1)
}

/// With `may_be_empty`, a test that contradicts the constraints is only appended, so that the
/// contradiction can be seen.
pub fn refine(
    solver: &mut Solver,
    older: &[Literal],
    test: Literal,
    may_be_empty: bool,
) -> Result<Refinement> {
    let mut refinement = Refinement::of(older);
    if older.contains(&test) || solver.tables.exclude(solver.theory, &mut refinement, test)? {
        return Ok(refinement.finished());
    }
    solver.tables.enter(solver.theory, &mut refinement, test);
    for constraint in solver.related(&refinement.constraints, test.atom()) {
        solver.tables.unpack(&mut refinement, constraint);
    }
    let (mut related, mut newest) = (solver.related(&refinement.constraints, test.atom()), test);
    let proposal = linear::turned(solver.theory, test);
    if let Some(proposal) = proposal.or_else(|| last_constructor(solver.theory, &related, test)) {
        refinement.replace(solver, &related, &mut newest, proposal);
    }
    if !may_be_empty || solver.entails(&related, !test, Effort::Ground).is_none() {
        while let Some(position) =
            (0..related.len()).find(|&it| refinement.merge(solver, related[it], &mut newest))
        {
            let merged = related.remove(position);
            refinement.drop_if_implied(solver, &[newest], merged, Effort::Ground);
        }
        refinement.drop_implied(solver, related, newest);
    }
    refinement.constraints.retain(|&constraint| constraint != newest);
    refinement.constraints.push(newest);
    Ok(refinement.finished())
}

impl Refinement {
    /// Until it is finished, `backward` has its theorems in the order of the changes.
    pub fn of(constraints: &[Literal]) -> Self {
        Self { constraints: constraints.to_vec(), forward: Vec::new(), backward: Vec::new() }
    }

    pub fn finished(mut self) -> Self {
        self.backward.reverse();
        self
    }

    /// Puts `new` where the first of `old` stands, and drops the others.
    pub fn substitute(&mut self, old: &[Literal], new: impl IntoIterator<Item = Literal>) {
        let position = self.constraints.iter().position(|it| old.contains(it));
        let position = position.unwrap_or(self.constraints.len());
        self.constraints.retain(|constraint| !old.contains(constraint));
        self.constraints.splice(position..position, new);
    }

    /// Takes `proposal` for the newest constraint, if beside `context` they say the same.
    fn replace(
        &mut self,
        solver: &mut Solver,
        context: &[Literal],
        newest: &mut Literal,
        proposal: Literal,
    ) -> bool {
        let forward = solver
            .refute(vec![*newest, !proposal], Effort::Ground)
            .or_else(|| solver.refute([context, &[*newest, !proposal]].concat(), Effort::Ground));
        let backward =
            forward.and_then(|_| solver.refute(vec![proposal, !*newest], Effort::Ground));
        let Some((forward, backward)) = forward.zip(backward) else { return false };
        self.forward.push(forward);
        self.backward.push(backward);
        *newest = proposal;
        true
    }

    fn merge(&mut self, solver: &mut Solver, other: Literal, newest: &mut Literal) -> bool {
        [(*newest, other), (other, *newest)].into_iter().any(|(first, second)| {
            let proposal = linear::merged(solver.theory, first, second);
            proposal.is_some_and(|proposal| self.replace(solver, &[other], newest, proposal))
        })
    }

    fn drop_if_implied(
        &mut self,
        solver: &mut Solver,
        by: &[Literal],
        constraint: Literal,
        effort: Effort,
    ) -> bool {
        let Some(theorem) = solver.entails(by, constraint, effort) else { return false };
        self.constraints.retain(|&kept| kept != constraint);
        self.backward.push(theorem);
        true
    }

    pub fn drop_implied(
        &mut self,
        solver: &mut Solver,
        mut related: Vec<Literal>,
        newest: Literal,
    ) {
        related.retain(|&older| older != newest);
        related.retain(|&older| {
            let has_calls = solver.has_calls(older) && solver.has_calls(newest);
            let effort = if has_calls { Effort::Unrolling } else { Effort::Ground };
            is_guard(solver.theory, older)
                || is_exclusion(solver.theory, older) && is_exclusion(solver.theory, newest)
                || !self.drop_if_implied(solver, &[newest], older, effort)
        });
        if !(2..=MAX_COMPARED).contains(&related.len()) {
            return;
        }
        for older in related.clone() {
            let mut others = [&related[..], &[newest]].concat();
            others.retain(|&other| other != older);
            if !is_guard(solver.theory, older)
                && self.drop_if_implied(solver, &others, older, Effort::Ground)
            {
                related.retain(|&kept| kept != older);
            }
        }
    }
}
