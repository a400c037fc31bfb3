//! Equations between values that hold functions or elements of abstract types, on which the
//! kernel's evaluation is stuck.

use super::picks::{assume, is_element};
use super::{Attempt, Certifier, Uncertified, conclude};
use crate::eval::quantifiers::MAX_VALUES_IN_SEARCH;
use certes_base::{Build, Inspect, words};
use certes_ground::{Failure, Solver};
use certes_kernel::*;
use rustc_hash::FxHashSet;

/// At how many arguments that neither mentions two functions are compared.
const EXTRA_PROBES: usize = 4;
/// A proof that two functions are equal is given up when it holds so many terms.
const MAX_TERMS: usize = 20_000;

/// Two values that are not built by a constructor, at one place in two larger ones.
struct Leaves {
    values: [Term; 2],
    /// The selections that lead there from the larger values, outermost last.
    path: Vec<(Term, Term)>,
}

impl Certifier<'_> {
    /// Whether two values are equal, with the theorem that says so.
    pub(super) fn compare(&mut self, left: Term, right: Term) -> Attempt<(bool, Theorem)> {
        if is_element(self.theory, left) && is_element(self.theory, right) {
            return Ok((false, self.distinguish(left, right)?));
        }
        let (leaves, congruences) = self.leaves(left, right);
        let equation = self.theory.equal(left, right);
        for pair in &leaves {
            if let Some(theorem) = self.refute(equation, pair)? {
                return Ok((false, theorem));
            }
        }
        let (wanted, mut premises) = (self.theory.literal(equation), Vec::new());
        let mut clause = vec![wanted];
        for pair in &leaves {
            let theorem = self.identify(pair.values)?.ok_or(Uncertified::Stuck(equation))?;
            clause.extend(self.theory.clause(theorem).iter().map(|&literal| !literal));
            premises.push(theorem);
        }
        premises.push(self.theory.infer(Rule::Equality { clause, congruences })?);
        Ok((true, self.theory.infer(Rule::Resolve { clause: vec![wanted], premises })?))
    }

    /// Proves two functions equal, by unfolding both at the place where they would differ.
    fn identify(&mut self, [left, right]: [Term; 2]) -> Attempt<Option<Theorem>> {
        let Ok(extensionality) = self.theory.infer(Rule::Extensionality(left, right)) else {
            return Ok(None);
        };
        let (equation, mut solver) = (self.theory.equal(left, right), Solver::new());
        solver.deny(self.theory, self.theory.literal(equation));
        solver.add_fact(self.theory, extensionality);
        let (mut seen, mut elements) = (FxHashSet::default(), Vec::new());
        while seen.len() < MAX_TERMS {
            let assignment = match solver.solve(self.theory, &[], self.budget) {
                Ok(refutation) => {
                    return Ok(solver.certify(self.theory, &refutation, self.budget).ok());
                }
                Err(Failure::Satisfiable(assignment)) => assignment,
                Err(Failure::Incomplete) => break,
                Err(Failure::Exhausted) => return Err(Uncertified::Exhausted),
            };
            let mut facts = Vec::new();
            for term in assignment.terms().filter(|&term| seen.insert(term)) {
                if is_element(self.theory, term) {
                    for &other in &elements {
                        let comparable = self.theory.type_of(other) == self.theory.type_of(term);
                        facts
                            .extend(comparable.then(|| self.distinguish(other, term)).transpose()?);
                    }
                    elements.push(term);
                } else if self.theory.op(term) == Op::Apply
                    || (self.theory.callee(term).is_some()
                        && words::of_call(self.theory, term).is_none())
                {
                    facts.extend(self.theory.infer(Rule::Unfold(term)).ok());
                }
            }
            if facts.is_empty() {
                break;
            }
            for fact in facts {
                solver.add_fact(self.theory, fact);
            }
        }
        Ok(None)
    }

    /// `left <> right` for two elements, assumed only one way round.
    fn distinguish(&mut self, left: Term, right: Term) -> Result<Theorem> {
        let assumed = assume(self.theory, [left.min(right), left.max(right)], false)?;
        let wanted = self.theory.equal(left, right);
        let clause = vec![!self.theory.literal(wanted), !self.theory.clause(assumed)[0]];
        let symmetry = self
            .theory
            .infer(Rule::Equality { clause: clause.clone(), congruences: Vec::new() })?;
        self.theory
            .infer(Rule::Resolve { clause: vec![clause[0]], premises: vec![assumed, symmetry] })
    }

    /// Where two values with the same constructors differ, and the pairs of constructor terms
    /// above those places, innermost first.
    fn leaves(&mut self, left: Term, right: Term) -> (Vec<Leaves>, Vec<(Term, Term)>) {
        let (mut leaves, mut above) = (Vec::new(), Vec::new());
        let mut pending = vec![Leaves { values: [left, right], path: Vec::new() }];
        while let Some(Leaves { values, path }) = pending.pop() {
            let Op::Construct(constructor) = self.theory.op(values[0]) else {
                leaves.push(Leaves { values, path });
                continue;
            };
            above.push((values[0], values[1]));
            let (outer_left, outer_right) = path.last().copied().unwrap_or((left, right));
            let pairs =
                self.theory.arguments(values[0]).into_iter().zip(self.theory.arguments(values[1]));
            for (field, values) in (0..).zip(pairs).filter(|(_, (a, b))| a != b) {
                let step =
                    [outer_left, outer_right].map(|of| self.theory.select(constructor, field, of));
                pending.push(Leaves {
                    values: values.into(),
                    path: [&path[..], &[step.into()]].concat(),
                });
            }
        }
        above.reverse();
        (leaves, above)
    }

    /// The negation of an equation, if some observation tells its leaves apart.
    fn refute(&mut self, equation: Term, leaves: &Leaves) -> Attempt<Option<Theorem>> {
        let sides = self.theory.arguments(equation);
        let (left, right) = leaves.path.last().copied().unwrap_or((sides[0], sides[1]));
        let mut observations = Vec::new();
        if let &Shape::Arrow([domain, _]) = self.theory.shape(self.theory.type_of(left)) {
            for probe in self.probes(leaves.values, domain)? {
                observations
                    .push((self.theory.apply(left, probe), self.theory.apply(right, probe)));
            }
        } else {
            observations.push((left, right));
        }
        for observation in observations {
            let observed = self.theory.equal(observation.0, observation.1);
            let (Term::FALSE, value) = self.evaluate(observed)? else { continue };
            let differs = conclude(self.theory, value, observed, false)?;
            let clause = vec![!self.theory.literal(equation), self.theory.literal(observed)];
            let congruences = [&leaves.path[..], &[observation]].concat();
            let follows =
                self.theory.infer(Rule::Equality { clause: clause.clone(), congruences })?;
            let rule = Rule::Resolve { clause: vec![clause[0]], premises: vec![differs, follows] };
            return Ok(Some(self.theory.infer(rule)?));
        }
        Ok(None)
    }

    /// The closed terms of the type that the functions mention, then the smallest values, and of a
    /// small type all the others.
    fn probes(&mut self, functions: [Term; 2], domain: Type) -> Result<Vec<Term>> {
        let theory = &mut *self.theory;
        let reachable = theory.reachable_functions(&functions).into_iter();
        let bodies = reachable.filter_map(|function| Some(theory.definition(function)?.body));
        let mut probes = theory.subterms(&functions.into_iter().chain(bodies).collect::<Vec<_>>());
        probes.retain(|&term| theory.type_of(term) == domain && theory.is_closed(term));
        let sort = self.evaluator.sort(theory, domain);
        for value in self.evaluator.small_values(sort, probes.len() + EXTRA_PROBES) {
            let term = self.evaluator.to_term(theory, &value, domain)?;
            probes.extend((!probes.contains(&term)).then_some(term));
        }
        let all = certes_base::quantifiers::values(theory, domain, MAX_VALUES_IN_SEARCH);
        for value in all.unwrap_or_default() {
            probes.extend((!probes.contains(&value)).then_some(value));
        }
        Ok(probes)
    }
}
