//! Kernel proofs of theory lemmas: equality, acyclicity and Farkas sums.

use super::{ClauseId, Cycle, Justification, Link, Multiple};
use crate::arithmetic::Side;
use crate::solver::Solver;
use certes_base::{Build, Inspect};
use certes_kernel::*;

pub(crate) fn hypothesis(coefficient: Number, literal: Literal) -> Summand {
    Summand { coefficient, factors: vec![Factor::Hypothesis(literal)] }
}

/// `clause`, from a main theorem whose other literals the side theorems refute.
fn discharge(
    theory: &mut Theory,
    clause: &[Literal],
    mut sides: Vec<Theorem>,
    main: Theorem,
) -> Result<Theorem> {
    if sides.is_empty() {
        return Ok(main);
    }
    sides.push(main);
    theory.infer(Rule::Resolve { clause: clause.to_vec(), premises: sides })
}

fn equality(theory: &mut Theory, clause: &[Literal], links: &[Link]) -> Result<Theorem> {
    let (mut congruences, mut redexes) = (Vec::with_capacity(links.len()), Vec::new());
    for &link in links {
        let constructor = |term| match theory.op(term) {
            Op::Construct(constructor) => Ok(constructor),
            _ => Err(Error::NotApplicable(term)),
        };
        let (left, right) = match link {
            Link::Congruence(left, right) => (left, right),
            Link::Reduction(application, value) => {
                (application, theory.rebuild(application, &[value]))
            }
            Link::Injection(left, right, field) => {
                let constructor = constructor(left)?;
                (theory.select(constructor, field, left), theory.select(constructor, field, right))
            }
            Link::Clash(left, right) => {
                let constructor = constructor(left)?;
                (theory.test(constructor, left), theory.test(constructor, right))
            }
        };
        congruences.push((left, right));
        match link {
            Link::Congruence(..) => {}
            Link::Reduction(..) => redexes.push(right),
            Link::Injection(..) | Link::Clash(..) => redexes.extend([left, right]),
        }
    }
    let sides = redexes.into_iter().map(|redex| theory.infer(Rule::Unfold(redex)));
    let sides = sides.collect::<Result<Vec<_>>>()?;
    let unfolded = sides.iter().map(|&side| !theory.clause(side)[0]);
    let extended = clause.iter().copied().chain(unfolded).collect();
    let main = theory.infer(Rule::Equality { clause: extended, congruences })?;
    discharge(theory, clause, sides, main)
}

impl Solver {
    pub(super) fn prove_lemma(
        &self,
        theory: &mut Theory,
        id: ClauseId,
        clause: &[Literal],
    ) -> Result<Theorem> {
        let log = &self.sat.log;
        match log.justification(id) {
            Justification::Equality(span) => equality(theory, clause, &log.links[span.range()]),
            Justification::Farkas(span) => {
                self.farkas(theory, clause, &log.multiples[span.range()])
            }
            Justification::Rules(rules) => {
                let steps = rules.iter().map(|rule| theory.infer(rule.clone()));
                let mut steps = steps.collect::<Result<Vec<_>>>()?;
                let main = steps.pop().ok_or(Error::WrongPremise)?;
                discharge(theory, clause, steps, main)
            }
            &Justification::Lift { atom, case, conditional, branch } => {
                let side = theory.infer(Rule::Connective(conditional, branch))?;
                let extended = [clause, &[!theory.clause(side)[1]]].concat();
                let main = theory
                    .infer(Rule::Equality { clause: extended, congruences: vec![(atom, case)] })?;
                discharge(theory, clause, vec![side], main)
            }
            Justification::Cycle(cycle) => self.acyclicity(theory, clause, cycle),
            _ => Err(Error::WrongPremise),
        }
    }

    /// Around the cycle, each size is larger than the next.
    fn acyclicity(
        &self,
        theory: &mut Theory,
        clause: &[Literal],
        cycle: &Cycle,
    ) -> Result<Theorem> {
        let (mut sides, mut summands) = (Vec::new(), Vec::new());
        let mut links = self.sat.log.links[cycle.links.range()].to_vec();
        for (&(whole, part), &(next, _)) in
            cycle.steps.iter().zip(cycle.steps.iter().cycle().skip(1))
        {
            let mut others = theory.arguments(whole);
            others.iter().position(|&field| field == part).map(|at| others.remove(at));
            let nonnegative = others.into_iter().map(|field| (1, Rule::SizeNonnegative(field)));
            for (sign, rule) in nonnegative.chain([(-1, Rule::Unfold(theory.size(whole)))]) {
                let side = theory.infer(rule)?;
                summands.push(hypothesis(sign.into(), theory.clause(side)[0]));
                sides.push(side);
            }
            let sizes = (theory.size(part), theory.size(next));
            let same = theory.equal(sizes.0, sizes.1);
            let same = theory.literal(same);
            links.push(Link::Congruence(sizes.0, sizes.1));
            sides.push(equality(theory, &[clause, &[same]].concat(), &links)?);
            summands.push(hypothesis(Number::NEG_ONE, same));
        }
        let main = theory.infer(Rule::Arithmetic(summands))?;
        discharge(theory, clause, sides, main)
    }

    /// The simplex rounds bounds on integers silently; the kernel wants a step for each.
    fn farkas(&self, theory: &mut Theory, clause: &[Literal], sum: &[Multiple]) -> Result<Theorem> {
        let (mut sides, mut summands) = (Vec::new(), Vec::with_capacity(sum.len()));
        for (signed, multiplier) in sum {
            let side = Side::Lower.through(multiplier);
            let stated = self.arithmetic.state_bound(theory, &self.sat, *signed, side);
            sides.extend(stated.rounding.map(|rule| theory.infer(rule)).transpose()?);
            summands.push(hypothesis((&multiplier.abs() * &stated.scale).number(), stated.literal));
        }
        let main = theory.infer(Rule::Arithmetic(summands))?;
        discharge(theory, clause, sides, main)
    }
}
