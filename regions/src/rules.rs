//! `~rule_specs`: each is proved if it can be and otherwise assumed, and then used to prune, and to
//! rewrite the calls that stay folded.

use crate::solver::Solver;
use crate::split::equation;
use crate::{Error, Result};
use certes_base::{Build, Inspect, Outcome, disjuncts, match_term};
use certes_kernel::{Axiom, Function, Literal, Op, Rule, Substitution, Term, Theorem, Type};
use certes_printer::{show, show_value};

const PROOF_WORK: u64 = 50_000_000;

/// Gives the solver its rules. A false rule would make every region vacuous, so it is left out, with
/// a note.
pub fn install(
    solver: &mut Solver,
    specifications: &[Function],
    notes: &mut Vec<String>,
) -> Result<()> {
    for &function in specifications {
        let (name, budget) = (solver.theory.function(function).name.clone(), solver.budget);
        let claim = solver.theory.definition(function).map(|definition| definition.body);
        let Some(claim) = claim.filter(|&claim| solver.theory.type_of(claim) == Type::BOOL) else {
            return Err(Error::Unsuitable(format!(
                "the rule `{name}` is not a defined Boolean function"
            )));
        };
        let outcome = match solver.oracle.established(function) {
            Some(theorem) => Outcome::Proved(theorem),
            None => {
                budget.limited(PROOF_WORK, || solver.oracle.prove(solver.theory, claim, budget))
            }
        };
        match outcome {
            Outcome::Proved(theorem)
                if solver.theory.proves(theorem, solver.theory.literal(claim)) =>
            {
                let (clause, premises) = (vec![solver.theory.literal(claim)], vec![theorem]);
                solver.rules.push(solver.theory.infer(Rule::Resolve { clause, premises })?);
            }
            // Without assumptions, the counterexample holds whatever the opaque functions are.
            Outcome::Refuted(found) if solver.theory.assumptions(found.theorem).is_empty() => {
                let values = found.values.terms.iter().map(|(&variable, &value)| {
                    format!(
                        "{} = {}",
                        show(solver.theory, variable),
                        show_value(solver.theory, value)
                    )
                });
                let values = values.collect::<Vec<_>>().join("; ");
                notes.push(format!("the rule `{name}` is false, and is not used: {values}"));
            }
            _ => {
                notes.push(format!("the rule `{name}` is not proved, and is assumed"));
                solver.rules.push(solver.theory.infer(Rule::Assume(Axiom { name, claim }))?);
            }
        }
    }
    Ok(())
}

/// For a rule `hypotheses ==> left = right` whose left side matches the call: the right side there,
/// the hypotheses there, and the clause that they give the equation.
pub fn instance(
    solver: &mut Solver,
    rule: Theorem,
    call: Term,
) -> Option<(Term, Vec<Literal>, Theorem)> {
    let theory = &mut *solver.theory;
    let mut literals = disjuncts(theory, theory.clause(rule));
    let conclusion =
        literals.pop().filter(|it| it.is_positive() && theory.op(it.atom()) == Op::Equal)?;
    let (left, right) = (theory.args(conclusion.atom())[0], theory.args(conclusion.atom())[1]);
    let mut substitution = Substitution::default();
    if theory.callee(left).is_none() || !match_term(theory, left, call, &mut substitution) {
        return None;
    }
    // Such a rule, as `f a b = f b a`, would apply for ever.
    let recurs = |&part: &Term| match_term(theory, left, part, &mut Substitution::default());
    let is_unbound = |variable: &Term| !substitution.terms.contains_key(variable);
    if theory.subterms(&[right]).iter().any(recurs)
        || theory.variables(&[right]).iter().any(is_unbound)
    {
        return None;
    }
    let (value, mut clause) = (theory.substitute(right, &substitution).ok()?, Vec::new());
    for literal in literals {
        let term = theory.term_of(literal);
        let term = theory.substitute(term, &substitution).ok()?;
        clause.push(theory.literal(term));
    }
    let hypotheses = crate::solver::negated(&clause);
    clause.push(equation(theory, call, value));
    let instance = theory.infer(Rule::Instantiate(rule, substitution)).ok()?;
    Some((value, hypotheses, solver.prove(&clause, &[instance]).ok()?))
}
