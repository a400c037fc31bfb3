//! Inputs just inside and just outside each comparison of a region, where `<` and `<=` differ.

use crate::analysis::Calls;
use crate::certify::Cell;
use crate::linear::comparison;
use crate::samples::{Sampler, value_at};
use crate::solver::{Answer, Effort, Solver, places};
use crate::split::{Domain, equation};
use crate::{Case, Result};
use certes_base::words::{self, Operation};
use certes_base::{Build, Inspect, replace};
use certes_kernel::{Literal, Number, Op, Term, Theory, Type};
use certes_printer::show;
use rustc_hash::FxHashMap;

/// One side of a comparison, and ways to say that an input is at its edge, the best first.
struct Side {
    holds: Literal,
    edges: Vec<Vec<Literal>>,
}

fn sides(theory: &mut Theory, atom: Term) -> Vec<Side> {
    let Some((op, left, right)) = comparison(theory, atom) else { return word_sides(theory, atom) };
    let (below, above) = ((theory.less(left, right), -1), (theory.less(right, left), 1));
    let sides = match op {
        Op::Less => vec![below, (theory.less_equal(right, left), 0)],
        Op::LessEqual => vec![(atom, 0), above],
        _ => vec![below, (atom, 0), above],
    };
    let (ty, difference) =
        (theory.type_of(left), theory.arithmetic_term(Op::Subtract, &[left, right]));
    let side = |(holds, offset): (Term, i64)| {
        let mut gap = |parts: i64| {
            let gap = theory.constant(Number::from(offset) / Number::from(parts), ty);
            equation(theory, difference, gap)
        };
        let edges = if ty == Type::REAL {
            vec![vec![gap(1000)], vec![gap(1_000_000)]]
        } else {
            // With a coefficient or a division, the least gap and the last input are not the same.
            let (gap, last) = (gap(1), last_input(theory, holds));
            vec![vec![gap, last], vec![gap], vec![last]]
        };
        Side { holds: theory.literal(holds), edges }
    };
    sides.into_iter().map(side).collect()
}

/// That a step of one in some integer takes the input to where the formula is false.
fn last_input(theory: &mut Theory, formula: Term) -> Literal {
    let (mut integers, mut crossings) = (places(theory, &[formula]), Vec::new());
    integers.retain(|&place| theory.type_of(place) == Type::INT);
    for place in integers {
        for op in [Op::Add, Op::Subtract] {
            let one = theory.int(1);
            let moved = theory.arithmetic_term(op, &[place, one]);
            let there = replace(theory, formula, &mut FxHashMap::from_iter([(place, moved)]));
            crossings.push(theory.not(there));
        }
    }
    let crosses = theory.or(&crossings);
    theory.literal(crosses)
}

fn word_sides(theory: &mut Theory, atom: Term) -> Vec<Side> {
    // The prelude's comparisons are each an operation on words, or its negation.
    let inner = theory.unfolded(atom).map(|body| theory.literal(body).atom());
    let is_order = |&it: &Term| {
        matches!(words::of_call(theory, it), Some((_, Operation::Less | Operation::SignedLess)))
    };
    let Some(less) = [Some(atom), inner].into_iter().flatten().find(is_order) else {
        return Vec::new();
    };
    let (left, right) = (theory.args(less)[0], theory.args(less)[1]);
    let Some(word) = words::of_type(theory, theory.type_of(left)) else { return Vec::new() };
    let one = words::literal(theory, word, &1.into());
    let next = words::call(theory, word, Operation::Add, &[left, one]);
    let less = theory.literal(less);
    let side = |(holds, equal)| Side { holds, edges: vec![vec![equation(theory, equal, right)]] };
    [(less, next), (!less, left)].map(side).into()
}

/// The inputs at the edges of a cell's constraints, and of the comparisons in its result.
pub fn cases(
    solver: &mut Solver,
    sampler: &mut Sampler,
    calls: Calls,
    domain: &Domain,
    cell: &Cell,
) -> Result<Vec<Case>> {
    let result = cell.values[calls.result()];
    let (mut atoms, mut cases) =
        (Vec::from_iter(cell.constraints.iter().map(|it| it.atom())), Vec::new());
    atoms.push(result);
    for atom in solver.theory.subterms(&atoms) {
        if solver.theory.type_of(atom) != Type::BOOL {
            continue;
        }
        let mut others = cell.constraints.clone();
        others.retain(|other| other.atom() != atom && !domain.constraints.contains(other));
        for Side { holds, edges } in sides(solver.theory, atom) {
            solver.check_time()?;
            let model = edges.iter().find_map(|edge| {
                let constraints = [&domain.constraints[..], &others, &[holds], edge].concat();
                let related = solver.related(&constraints, atom);
                if solver.refute(related, Effort::Ground).is_some() {
                    return None;
                }
                match sampler.sample_with(solver, &constraints, &[result], Effort::Unrolling) {
                    Answer::Model(model) => Some(model),
                    _ => None,
                }
            });
            let (theory, Some(model)) = (&mut *solver.theory, model) else { continue };
            let inputs =
                theory.arguments(calls.new).iter().map(|it| model.values.terms[it]).collect();
            let holds = theory.term_of(holds);
            let (boundary, value) =
                (Some(show(theory, holds)), value_at(theory, calls.new, &model));
            cases.push(Case { boundary, inputs, value });
        }
    }
    Ok(cases)
}
