//! That no input is in two regions, by counting. Write `#p` for `if p then 1 else 0`. At each fork,
//! `#(path && test) + #(path && not test) <= #path`; a region counts no more than the paths of its
//! cells; and the sum of all those inequalities is the claim. To say it of each pair of regions
//! would take a quadratic certificate.

use super::{Cell, Predicate};
use crate::Result;
use crate::analysis::Analysis;
use crate::solver::Solver;
use crate::split::under;
use certes_base::Build;
use certes_kernel::{
    Factor, Literal, Number, Op, Rule, Substitution, Summand, Term, Theorem, Theory, Type,
};

fn count(theory: &mut Theory, formula: Term) -> Term {
    let (one, zero) = (theory.int(1), theory.int(0));
    theory.ite(formula, one, zero)
}

/// That no more of `fewer` hold than of `more`.
fn at_most(theory: &mut Theory, fewer: &[Term], more: &[Term]) -> Literal {
    let [left, right] = [fewer, more].map(|formulas| {
        let counts: Vec<_> = formulas.iter().map(|&formula| count(theory, formula)).collect();
        match counts[..] {
            [] => theory.int(0),
            [only] => only,
            _ => theory.arithmetic_term(Op::Add, &counts),
        }
    });
    let inequality = theory.less_equal(left, right);
    theory.literal(inequality)
}

/// Facts about counts of any two formulas.
struct Laws {
    variables: [Term; 2],
    /// `#(p && q) + #(p && not q) <= #p`
    fork: Theorem,
    /// `#(p || q) <= #p + #q`
    union: Theorem,
    /// `#p <= #q`, where `p` is false, and where `q` is true.
    inclusion: [Theorem; 2],
    /// `0 <= #p`
    least: Theorem,
}

impl Laws {
    fn new(solver: &mut Solver) -> Result<Self> {
        let theory = &mut *solver.theory;
        let [p, q] = ["p", "q"].map(|name| theory.var(name, Type::BOOL));
        let (not_q, either) = (theory.not(q), theory.or(&[p, q]));
        let halves = [theory.and(&[p, q]), theory.and(&[p, not_q])];
        let (fork, union) = (at_most(theory, &halves, &[p]), at_most(theory, &[either], &[p, q]));
        let (included, least) = (at_most(theory, &[p], &[q]), at_most(theory, &[], &[p]));
        let (first, second) = (theory.literal(p), theory.literal(q));
        Ok(Self {
            variables: [p, q],
            fork: solver.prove(&[fork], &[])?,
            union: solver.prove(&[union], &[])?,
            inclusion: [
                solver.prove(&[first, included], &[])?,
                solver.prove(&[!second, included], &[])?,
            ],
            least: solver.prove(&[least], &[])?,
        })
    }

    fn at(&self, theory: &mut Theory, law: Theorem, formulas: &[Term]) -> Result<Theorem> {
        let terms = self.variables.into_iter().zip(formulas.iter().copied()).collect();
        Ok(theory
            .infer(Rule::Instantiate(law, Substitution { terms, ..Substitution::default() }))?)
    }
}

pub fn prove(
    solver: &mut Solver,
    analysis: &Analysis,
    predicates: &[Predicate],
) -> Result<(Term, Theorem)> {
    let (laws, cells) = (Laws::new(solver)?, &analysis.partition.cells);
    let (whole, one) = (count(solver.theory, Term::TRUE), solver.theory.int(1));
    let root = solver.theory.less_equal(whole, one);
    let mut inequalities = vec![solver.prove(&[solver.theory.literal(root)], &[])?];
    let (theory, mut is_counted) = (&mut *solver.theory, vec![false; cells.len()]);
    for fork in &analysis.partition.forks {
        inequalities.push(laws.at(theory, laws.fork, &[fork.path, fork.test.atom()])?);
    }
    for (predicate, members) in predicates.iter().zip(&analysis.regions) {
        members.iter().for_each(|&member| is_counted[member] = true);
        // `unions[k]` says that the path is that of one of the first k + 1 cells.
        let mut unions = vec![cells[members[0]].path.term];
        for &member in &members[1..] {
            let parts = [unions[unions.len() - 1], cells[member].path.term];
            inequalities.push(laws.at(theory, laws.union, &parts)?);
            unions.push(theory.or(&parts));
        }
        let union = unions[unions.len() - 1];
        let proofs = inside_union(theory, members.iter().map(|&it| &cells[it]).collect(), &unions)?;
        let mut premises = Vec::new();
        for law in laws.inclusion {
            premises.push(laws.at(theory, law, &[predicate.call, union])?);
        }
        premises.push(predicate.by_cases(theory, theory.literal(union), &proofs)?);
        let included = at_most(theory, &[predicate.call], &[union]);
        inequalities.push(under(theory, &[], &[included], premises)?);
    }
    for (cell, _) in cells.iter().zip(is_counted).filter(|(_, is_counted)| !is_counted) {
        inequalities.push(laws.at(theory, laws.least, &[cell.path.term])?);
    }
    let counts: Vec<_> = predicates.iter().map(|predicate| count(theory, predicate.call)).collect();
    let total = theory.arithmetic_term(Op::Add, &counts);
    let claim = theory.less_equal(total, one);
    Ok((claim, sum(theory, inequalities, theory.literal(claim))?))
}

/// For each cell, that its constraints give the last of the unions.
fn inside_union(theory: &mut Theory, cells: Vec<&Cell>, unions: &[Term]) -> Result<Vec<Theorem>> {
    let whole = theory.literal(unions[unions.len() - 1]);
    // It gives the last union from the one at the current position.
    let (mut onward, mut proofs) = (Vec::new(), Vec::new());
    for position in (1..cells.len()).rev() {
        let [earlier, own] =
            [0, 1].map(|row| theory.infer(Rule::Connective(unions[position], row)));
        let premises = [&[cells[position].path.theorem, own?][..], &onward].concat();
        proofs.push(under(theory, &cells[position].constraints, &[whole], premises)?);
        let premises = [vec![earlier?], onward].concat();
        onward = vec![under(theory, &[theory.literal(unions[position - 1])], &[whole], premises)?];
    }
    let first = cells[0].path.theorem;
    proofs.push(match onward[..] {
        [] => first,
        _ => under(theory, &cells[0].constraints, &[whole], [vec![first], onward].concat())?,
    });
    proofs.reverse();
    Ok(proofs)
}

/// The claim, which is the sum of the inequalities.
fn sum(theory: &mut Theory, mut inequalities: Vec<Theorem>, claim: Literal) -> Result<Theorem> {
    let hypotheses = inequalities.iter().map(|&theorem| theory.clause(theorem)[0]).chain([!claim]);
    let summand =
        |literal| Summand { coefficient: Number::ONE, factors: vec![Factor::Hypothesis(literal)] };
    let summands = hypotheses.map(summand).collect();
    inequalities.push(theory.infer(Rule::Arithmetic(summands))?);
    under(theory, &[], &[claim], inequalities)
}
