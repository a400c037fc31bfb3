//! Induction schemes, mined from the recursion of the functions that a goal calls.

use crate::recursion::{Pattern, Patterns, is_recursive_type};
use certes_base::{Build, Inspect};
use certes_kernel::*;
use std::rc::Rc;

/// A scheme with more cases than this is not worth following.
const MAX_CASES: usize = 200;

#[derive(Clone)]
#[non_exhaustive]
pub struct Scheme {
    pub measure: Vec<Term>,
    pub cases: Vec<Case>,
    /// What shows that the measure falls, where sizes alone do not.
    pub facts: Vec<Theorem>,
    /// The variables that the measure mentions and that some case changes.
    pub measured: Vec<Term>,
    pub call: Option<Term>,
}

#[derive(Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Case {
    pub conditions: Vec<Literal>,
    pub instances: Vec<Bindings>,
}

impl Case {
    fn and(&self, other: &Self) -> Option<Self> {
        let mut both = self.clone();
        for &condition in &other.conditions {
            if both.conditions.contains(&!condition) {
                return None;
            } else if !both.conditions.contains(&condition) {
                both.conditions.push(condition);
            }
        }
        both.instances.extend(
            other.instances.iter().filter(|instance| !self.instances.contains(instance)).cloned(),
        );
        Some(both)
    }
}

fn product(left: &[Case], right: &[Case]) -> Vec<Case> {
    left.iter().flat_map(|a| right.iter().filter_map(|b| a.and(b))).take(MAX_CASES + 1).collect()
}

fn under(condition: Literal, cases: &[Case]) -> Vec<Case> {
    product(&[Case { conditions: vec![condition], instances: Vec::new() }], cases)
}

/// Reads the cases off a definition and its instance at a call, side by side.
struct Miner<'t> {
    theory: &'t Theory,
    pattern: Rc<Pattern>,
    call: Term,
    steps: usize,
}

impl Miner<'_> {
    fn cases(&mut self, general: Term, instance: Term) -> Vec<Case> {
        self.steps += 1;
        if !self.pattern.recursive.contains(&general) || self.steps > 50 * MAX_CASES {
            return vec![Case::default()];
        }
        let (op, generals, instances) =
            (self.theory.op(general), self.theory.args(general), self.theory.args(instance));
        let mut parts: Vec<_> = generals
            .iter()
            .zip(instances)
            .map(|(&general, &instance)| self.cases(general, instance))
            .collect();
        let steers = |position: usize| {
            !self.pattern.structural
                || self.pattern.is_steered_by(self.theory, generals[position])
                || matches!(self.theory.op(generals[position]), Op::Test(_))
        };
        let condition = |position: usize| self.theory.literal(instances[position]);
        let none = [Case::default()];
        match op {
            Op::If if steers(0) && parts[1] != parts[2] => {
                let branches =
                    [under(condition(0), &parts[1]), under(!condition(0), &parts[2])].concat();
                return product(&parts[0], &branches);
            }
            Op::And | Op::Or => {
                let positions = (0..parts.len()).rev();
                return positions.fold(none.to_vec(), |rest, position| {
                    let onward =
                        if op == Op::And { condition(position) } else { !condition(position) };
                    let guarded = rest != none && steers(position);
                    product(
                        &parts[position],
                        &if guarded {
                            [under(!onward, &none), under(onward, &rest)].concat()
                        } else {
                            rest
                        },
                    )
                });
            }
            op if op == self.theory.op(self.call) => parts.push(vec![Case {
                conditions: Vec::new(),
                instances: vec![self.instance(instances)],
            }]),
            _ => {}
        }
        parts.iter().fold(none.to_vec(), |all, part| product(&all, part))
    }

    /// Each variable among the arguments goes to the argument of the recursive call, and a measured
    /// position has the last word.
    fn instance(&self, next: &[Term]) -> Bindings {
        let args = self.theory.args(self.call);
        let positions = (0..args.len())
            .filter(|&at| next[at] != args[at])
            .chain(self.pattern.measured.iter().copied());
        let mut bindings: Bindings = positions
            .filter(|&at| self.theory.is_variable(args[at]))
            .map(|at| (args[at], next[at]))
            .collect();
        bindings.retain(|variable, value| variable != value);
        bindings
    }
}

/// The source of a theory's schemes.
pub struct Schemes<'a> {
    pub(crate) theory: &'a mut Theory,
    patterns: &'a mut Patterns,
}

impl<'a> Schemes<'a> {
    pub fn new(theory: &'a mut Theory, patterns: &'a mut Patterns) -> Self {
        Self { theory, patterns }
    }

    fn pattern_at(&mut self, call: Term) -> Option<Rc<Pattern>> {
        self.patterns.of(self.theory, self.theory.callee(call)?)
    }

    /// The recursion of a call, if the arguments that fall are distinct variables.
    pub fn of_call(&mut self, call: Term) -> Option<Scheme> {
        let (function, pattern) = (self.theory.callee(call)?, self.pattern_at(call)?);
        let (args, body) = (self.theory.arguments(call), self.theory.unfolded(call)?);
        let own_calls = self
            .theory
            .subterms(&[pattern.body])
            .into_iter()
            .filter(|&term| self.theory.callee(term) == Some(function));
        let own_calls: Vec<_> = own_calls.collect();
        let changes = |&at: &usize| {
            own_calls.iter().any(|&next| self.theory.args(next)[at] != pattern.parameters[at])
        };
        let (changing, fixed): (Vec<_>, Vec<_>) =
            pattern.measured.iter().copied().partition(changes);
        let measured: Vec<_> = changing.iter().map(|&at| args[at]).collect();
        let distinct = measured
            .iter()
            .enumerate()
            .all(|(at, &arg)| self.theory.is_variable(arg) && !measured[..at].contains(&arg));
        if measured.is_empty() || !distinct || pattern.measure.is_empty() {
            return None;
        }
        let held = self.theory.variables(&fixed.iter().map(|&at| args[at]).collect::<Vec<_>>());
        let mut miner = Miner { theory: self.theory, pattern: pattern.clone(), call, steps: 0 };
        let mut cases = miner.cases(pattern.body, body);
        if cases.len() > MAX_CASES
            || miner.steps > 50 * MAX_CASES
            || held.iter().any(|variable| measured.contains(variable))
        {
            return None;
        }
        cases
            .iter_mut()
            .flat_map(|case| &mut case.instances)
            .for_each(|instance| instance.retain(|variable, _| !held.contains(variable)));
        cases.sort_by_key(|case| case.instances.len());
        let instance = self.theory.call_instance(call)?.ok()?;
        let measure = self.theory.substitute_all(&pattern.measure, &instance).ok()?;
        let facts = match self.theory.group(function)?.termination {
            Termination::Proved(theorem) if !pattern.structural => {
                vec![self.theory.infer(Rule::Instantiate(theorem, instance)).ok()?]
            }
            _ => Vec::new(),
        };
        Some(Scheme { measure, cases, facts, measured, call: Some(call) })
    }

    /// Induction on the constructors of a variable, or on an integer down to zero.
    pub fn of_variable(&mut self, variable: Term) -> Option<Scheme> {
        let ty = self.theory.type_of(variable);
        let case = |condition, values: Vec<Term>| Case {
            conditions: vec![condition],
            instances: values
                .into_iter()
                .map(|value| Bindings::from([(variable, value)]))
                .collect(),
        };
        let (measure, mut cases) = if ty == Type::INT {
            let (zero, one) = (self.theory.int(0), self.theory.int(1));
            let (base, below) = (
                self.theory.less_equal(variable, zero),
                self.theory.arithmetic_term(Op::Subtract, &[variable, one]),
            );
            let base = self.theory.literal(base);
            (variable, vec![case(base, Vec::new()), case(!base, vec![below])])
        } else if is_recursive_type(self.theory, ty) {
            let mut cases = Vec::new();
            for constructor in self.theory.constructors(ty) {
                let fields = (0..)
                    .zip(self.theory.field_types(constructor, ty).ok()?)
                    .filter(|&(_, field)| field == ty);
                let parts = fields
                    .map(|(field, _)| self.theory.select(constructor, field, variable))
                    .collect();
                let test = self.theory.test(constructor, variable);
                cases.push(case(self.theory.literal(test), parts));
            }
            (self.theory.size(variable), cases)
        } else {
            return None;
        };
        cases.sort_by_key(|case| case.instances.len());
        Some(Scheme {
            measure: vec![measure],
            cases,
            facts: Vec::new(),
            measured: vec![variable],
            call: None,
        })
    }

    /// Structural induction on several variables. With `product`, each combination of cases assumes
    /// the claim with all variables smaller at once; without, with one smaller at a time.
    pub fn of_variables(&mut self, variables: &[Term], product_of_cases: bool) -> Option<Scheme> {
        let schemes: Option<Vec<_>> =
            variables.iter().map(|&variable| self.of_variable(variable)).collect();
        schemes?.into_iter().reduce(|mut all, next| {
            let combine = |a: &Case, b: &Case| {
                let mut both = a.and(b)?;
                let together = a.instances.iter().flat_map(|a| {
                    b.instances.iter().map(move |b| {
                        a.iter().chain(b).map(|(&variable, &value)| (variable, value)).collect()
                    })
                });
                both.instances.splice(0..0, together.filter(|_| product_of_cases));
                Some(both)
            };
            all.cases = all
                .cases
                .iter()
                .flat_map(|a| next.cases.iter().filter_map(move |b| combine(a, b)))
                .collect();
            all.measure.extend(next.measure);
            all.measured.extend(next.measured);
            all
        })
    }

    /// The schemes that the atoms of a goal suggest, best first.
    pub fn suggested(&mut self, goal: &[Term]) -> Vec<Scheme> {
        let calls: Vec<_> = self
            .theory
            .subterms(goal)
            .into_iter()
            .filter(|&term| self.pattern_at(term).is_some())
            .collect();
        let mut schemes: Vec<Scheme> = Vec::new();
        let suggested: Vec<_> = calls.iter().filter_map(|&call| self.of_call(call)).collect();
        for scheme in &suggested {
            let merged = suggested.iter().fold(scheme.clone(), |merged, other| merged.merge(other));
            if !schemes.iter().any(|known| known.cases == merged.cases) {
                schemes.push(merged);
            }
        }
        schemes.sort_by_cached_key(|scheme| std::cmp::Reverse(self.score(scheme, &calls)));
        let mut plain = Vec::new();
        for variable in self.theory.variables(goal) {
            let score = self.score_variable(variable, &calls);
            let sized = self.theory.subterms(goal).into_iter().any(|term| {
                self.theory.op(term) == Op::Size && self.theory.args(term) == [variable]
            });
            let covered = schemes.iter().any(|scheme| {
                scheme.measured == [variable]
                    && scheme.cases.len()
                        == self.theory.constructors(self.theory.type_of(variable)).len().max(2)
            });
            if (score.is_some() || (sized && calls.is_empty())) && !covered {
                plain.extend(self.of_variable(variable).map(|scheme| (score, scheme)));
            }
        }
        plain.sort_by_key(|(score, _)| std::cmp::Reverse(*score));
        schemes.extend(plain.into_iter().map(|(_, scheme)| scheme));
        schemes
    }

    /// Calls that the cases will unfold count for a scheme. Calls that will be handed a constructor
    /// they cannot take apart count against it, as they will no longer match the hypothesis.
    fn score(&mut self, scheme: &Scheme, calls: &[Term]) -> i32 {
        let scores: Vec<_> = scheme
            .measured
            .iter()
            .map(|&variable| self.score_variable(variable, calls).unwrap_or(0))
            .collect();
        let intricate = scheme
            .call
            .and_then(|call| self.pattern_at(call))
            .is_some_and(|pattern| !pattern.structural);
        let hypotheses = scheme.cases.iter().map(|case| case.instances.len()).max().unwrap_or(0);
        // Nor will the call itself unfold while another argument that it consumes is a stuck call.
        let waits = scheme.call.is_some_and(|call| {
            let consumed =
                self.pattern_at(call).map_or(Vec::new(), |pattern| pattern.consumed.clone());
            consumed.into_iter().any(|at| calls.contains(&self.theory.args(call)[at]))
        });
        scores.iter().sum::<i32>() - 8 * i32::from(waits)
            + 8 * i32::from(intricate)
            + scheme.cases.len().min(4) as i32
            + hypotheses.min(2) as i32
    }

    /// None if no call recurs on the variable.
    fn score_variable(&mut self, variable: Term, calls: &[Term]) -> Option<i32> {
        let (mut score, mut recurs) = (0, false);
        for &call in calls {
            let pattern = self.pattern_at(call)?;
            for (position, &arg) in self.theory.args(call).iter().enumerate() {
                let direct = arg == variable
                    || (self.theory.callee(arg).is_none()
                        && self.theory.occurs(variable, arg)
                        && !calls.iter().any(|&inner| self.theory.occurs(inner, arg)));
                if direct
                    && (pattern.measured.contains(&position)
                        || pattern.consumed.contains(&position))
                {
                    (score, recurs) = (score + 4, true);
                } else if arg == variable {
                    score -= 5;
                }
            }
        }
        recurs.then_some(score)
    }
}

impl Scheme {
    /// Takes in a scheme that moves a shared variable the same way, so that its other variables
    /// move too. The measure stays, and so must mention none of those.
    fn merge(self, other: &Self) -> Self {
        let moved = |scheme: &Self| -> Vec<Term> {
            scheme
                .cases
                .iter()
                .flat_map(|case| &case.instances)
                .flat_map(|instance| instance.keys().copied())
                .collect()
        };
        let (ours, theirs) = (moved(&self), moved(other));
        let agree = |a: &Bindings, b: &Bindings| {
            a.keys().any(|key| b.contains_key(key))
                && a.iter().all(|(key, value)| b.get(key).is_none_or(|other| other == value))
        };
        let mut all_theirs = other.cases.iter().flat_map(|case| &case.instances);
        let compatible = all_theirs
            .all(|b| self.cases.iter().flat_map(|case| &case.instances).any(|a| agree(a, b)));
        if !compatible
            || theirs.iter().all(|variable| ours.contains(variable))
            || !self.facts.is_empty()
            || self.cases.len() * other.cases.len() > 24
        {
            return self;
        }
        let mut cases = Vec::new();
        for case in &self.cases {
            if case.instances.is_empty() {
                cases.push(case.clone());
                continue;
            }
            for their_case in &other.cases {
                let Some(mut both) =
                    case.and(&Case { instances: Vec::new(), ..their_case.clone() })
                else {
                    continue;
                };
                for instance in &mut both.instances {
                    let extra = their_case.instances.iter().find(|theirs| agree(instance, theirs));
                    instance.extend(
                        extra
                            .into_iter()
                            .flatten()
                            .filter(|(variable, _)| !self.measured.contains(variable)),
                    );
                }
                cases.push(both);
            }
        }
        Self { cases, ..self }
    }
}
