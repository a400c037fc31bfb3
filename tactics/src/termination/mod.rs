//! Termination: finds a measure for a recursive group, and proves the kernel's obligation.

mod candidates;
mod complaint;
mod graph;
mod infer;
mod spine;
mod words;

pub(crate) use spine::spine_measures;

use crate::Knowledge;
use crate::limits;
use crate::proof::{Fact, Proof, Reason};
use crate::prover::Prover;
use crate::sequent::{Sequent, push_disjuncts};
use crate::waterfall::Effort;
use certes_base::{Budget, Build, Inspect, MeasureHint, Recursion, Strategy};
use certes_kernel::*;
use certes_printer::show;
use complaint::Descent;
use graph::Edge;
use infer::{Inference, Measures, Rigour};

/// What [`Theory::define_functions`] needs to admit a group.
#[derive(Clone, Debug)]
pub struct Admission {
    pub definitions: Vec<Definition>,
    pub theorem: Theorem,
}

/// Proves that a declared group terminates, or says which call stands in the way.
pub fn terminate(
    theory: &mut Theory,
    knowledge: &Knowledge,
    recursion: &Recursion,
    budget: &Budget,
) -> std::result::Result<Admission, String> {
    let unmeasured: Measures =
        (0..recursion.functions.len()).map(|position| (position, Vec::new())).collect();
    theory
        .obligation(&definitions(recursion, &unmeasured))
        .map_err(|error| format!("the definition is refused: {error}"))?;
    let edges = graph::edges(theory, recursion);
    let mut prover = Prover::new(theory, knowledge, &recursion.hints, budget);
    prover.learned.rules.is_reserve_open = matches!(recursion.hints.strategy, Strategy::Script(_));
    match prover.given_measures(recursion)? {
        Some(measures) => {
            prover.check_measures(recursion, &edges, &measures).or_else(|complaint| {
                // Imandra accepts some scripted measures that do not fall, so those are only hints.
                let is_scripted = matches!(recursion.hints.strategy, Strategy::Script(_));
                let inferred = is_scripted.then(|| {
                    prover
                        .within(limits::MEASURE, |prover| prover.infer_measures(recursion, &edges))
                });
                inferred.and_then(std::result::Result::ok).ok_or(complaint)
            })
        }
        None => prover.within(limits::MEASURE, |prover| prover.infer_measures(recursion, &edges)),
    }
}

/// The measures as integers, if all are finite ordinals or some is a nest of tuples.
fn in_integers(theory: &mut Theory, measures: &Measures) -> Option<Measures> {
    let (mut finite, mut places, mut is_nested) = (Measures::new(), Measures::new(), false);
    for (&position, measure) in measures {
        let &[ordinal] = &measure[..] else { return None };
        finite.extend(
            candidates::integer_of(theory, ordinal).map(|integer| (position, vec![integer])),
        );
        let own = candidates::places_of(theory, ordinal)?;
        is_nested |= own.len() > theory.args(ordinal).len().max(1);
        places.insert(position, own);
    }
    let is_even = places.values().all(|own| own.len() == places[&0].len());
    if finite.len() == measures.len() {
        Some(finite)
    } else {
        (is_nested && is_even).then_some(places)
    }
}

fn group(recursion: &Recursion) -> Vec<Function> {
    recursion.functions.iter().map(|member| member.function).collect()
}

fn definitions(recursion: &Recursion, measures: &Measures) -> Vec<Definition> {
    let members = recursion.functions.iter().zip(measures.values());
    members
        .map(|(member, measure)| Definition {
            function: member.function,
            body: member.body,
            measure: measure.clone(),
        })
        .collect()
}

impl Prover<'_> {
    /// None unless the user gave a measure to every function.
    fn given_measures(
        &mut self,
        recursion: &Recursion,
    ) -> std::result::Result<Option<Measures>, String> {
        let mut measures = Measures::new();
        for (position, member) in recursion.functions.iter().enumerate() {
            let parameters = self.theory.function(member.function).parameters.clone();
            let components = match &member.measure {
                MeasureHint::Infer => return Ok(None),
                MeasureHint::Term(term) => vec![*term],
                MeasureHint::Parameters(positions) => {
                    let chosen: Option<Vec<_>> =
                        positions.iter().map(|&at| parameters.get(at).copied()).collect();
                    let chosen = chosen
                        .ok_or("[@@adm] names a parameter that the function does not have")?;
                    chosen
                        .into_iter()
                        .map(|term| {
                            if self.theory.type_of(term) == Type::INT {
                                term
                            } else {
                                self.theory.size(term)
                            }
                        })
                        .collect()
                }
            };
            measures.insert(position, components);
        }
        Ok(Some(in_integers(self.theory, &measures).unwrap_or(measures)))
    }

    /// The measure need not fall at a last call, which makes no further one, as when a counter that
    /// is clamped at zero goes to -1. Whether a call makes another is then the measure's first part.
    fn check_measures(
        &mut self,
        recursion: &Recursion,
        edges: &[Edge],
        measures: &Measures,
    ) -> std::result::Result<Admission, String> {
        let (mut facts, mut has_last_call) = (Vec::new(), false);
        let group = group(recursion);
        for edge in edges {
            let mut descent = self.descent(edge, &measures[&edge.callee], &measures[&edge.caller]);
            let mut fact = self.falls(&descent, &recursion.hints)?;
            let recurs = graph::may_recur(self.theory, edges, edge.callee, &group);
            if fact.is_none() && recurs != Term::TRUE {
                let recurs = self.theory.instance(recurs, &edge.arguments);
                descent.excused.push(!self.theory.literal(recurs));
                fact = self.falls(&descent, &recursion.hints)?;
                has_last_call = true;
            }
            facts.push(fact.ok_or_else(|| {
                let evidence = descent.evidence(self.theory, &group, self.budget);
                let complaint = descent.complaint(self.theory, "the measure", &evidence);
                format!("termination is not proved: {complaint}")
            })?);
        }
        let mut measures = measures.clone();
        for (&position, measure) in measures.iter_mut().filter(|_| has_last_call) {
            let recurs = graph::may_recur(self.theory, edges, position, &group);
            let (zero, one) = (self.theory.int(0), self.theory.int(1));
            measure.insert(0, self.theory.ite(recurs, one, zero));
        }
        self.admission(recursion, &measures, facts).ok_or_else(|| self.not_certified())
    }

    fn descent<'e>(&mut self, edge: &'e Edge, callee: &[Term], caller: &[Term]) -> Descent<'e> {
        let new = callee.iter().map(|&part| self.theory.instance(part, &edge.arguments)).collect();
        Descent { edge, old: caller.to_vec(), new, excused: edge.unreached.clone() }
    }

    /// Proves that the user's measure falls at one call.
    fn falls(
        &mut self,
        descent: &Descent,
        hints: &certes_base::Hints,
    ) -> std::result::Result<Option<Fact>, String> {
        let falls =
            self.theory.falls(&descent.new, &descent.old).map_err(|error| error.to_string())?;
        let clause = [&descent.excused[..], &[self.theory.literal(falls)]].concat();
        let mut fact = self.descends(&clause, Rigour::Simplification);
        if fact.is_none() && !matches!(hints.strategy, Strategy::Script(_)) {
            fact = self.descends(&clause, Rigour::Induction);
        }
        Ok(fact.or_else(|| self.descends_by_hints(&clause, hints)))
    }

    fn infer_measures(
        &mut self,
        recursion: &Recursion,
        edges: &[Edge],
    ) -> std::result::Result<Admission, String> {
        let group = group(recursion);
        let (nodes, edges): (Vec<_>, Vec<_>) = ((0..group.len()).collect(), edges.iter().collect());
        let mut stuck = Vec::new();
        for rigour in [Rigour::Syntax, Rigour::Simplification, Rigour::Induction] {
            let mut candidates = Vec::new();
            for (position, member) in recursion.functions.iter().enumerate() {
                let own: Vec<_> =
                    edges.iter().copied().filter(|edge| edge.caller == position).collect();
                candidates.push(match rigour {
                    Rigour::Syntax => candidates::sizes(self.theory, member.function),
                    _ => candidates::candidates(self.theory, member, &own, &group),
                });
            }
            if rigour == Rigour::Induction {
                self.recognize_numbers(
                    &recursion.functions.iter().map(|member| member.body).collect::<Vec<_>>(),
                    Effort::SHALLOW,
                );
            }
            if rigour == Rigour::Induction {
                // A function that the body itself measures with is the likeliest to have lemmas.
                let calls = |term: &Term| {
                    self.theory
                        .subterms(&[*term])
                        .into_iter()
                        .any(|part| self.theory.callee(part).is_some())
                };
                let subtracts = |term: &Term| self.theory.op(*term) == Op::Subtract;
                candidates
                    .iter_mut()
                    .for_each(|terms| terms.sort_by_key(|term| !calls(term) || subtracts(term)));
            }
            let first = candidates.iter().map(|terms| terms.first().copied()).collect::<Vec<_>>();
            let mut inference = Inference::new(self, candidates, rigour);
            let (measures, facts) = (inference.measures(&nodes, &edges), inference.facts);
            stuck = inference
                .stuck
                .into_iter()
                .map(|edge| (first[edge.callee].zip(first[edge.caller]), edge))
                .collect();
            if let Some(admission) =
                measures.and_then(|measures| self.admission(recursion, &measures, facts))
            {
                return Ok(admission);
            }
        }
        Err(self.no_measure(&stuck, &group))
    }

    /// Proves a claim about one call.
    fn descends(&mut self, clause: &[Literal], rigour: Rigour) -> Option<Fact> {
        let mut literals = Vec::new();
        clause.iter().for_each(|&literal| push_disjuncts(self.theory, literal, &mut literals));
        let goal = Sequent::new(literals);
        // Most guards have no bearing on the measure, and opening them can swamp the search.
        let proof = if self.follows(&goal.literals, &[], limits::DESCENT_FOLDED).is_some() {
            Proof::leaf(&goal, Reason::Decision, Vec::new())
        } else if rigour == Rigour::Simplification {
            self.within(limits::DESCENT_SIMPLIFIED, |prover| prover.solve(&goal, Effort::SHALLOW))?
        } else if self.may_hold(&goal.literals) {
            self.within(limits::DESCENT_BY_INDUCTION, |prover| prover.prove_in_rounds(&goal, 1..4))?
        } else {
            return None;
        };
        Some(Fact::Instance(self.record(proof), Substitution::default()))
    }

    fn descends_by_hints(
        &mut self,
        clause: &[Literal],
        hints: &certes_base::Hints,
    ) -> Option<Fact> {
        let claim = self.theory.disjunction(clause);
        let proof = self.may_hold(clause).then(|| self.prove_with_hints(claim, hints))??;
        Some(Fact::Instance(self.record(proof), Substitution::default()))
    }

    fn admission(
        &mut self,
        recursion: &Recursion,
        measures: &Measures,
        facts: Vec<Fact>,
    ) -> Option<Admission> {
        let definitions = definitions(recursion, measures);
        let obligation = self.theory.obligation(&definitions).ok()?;
        let proof = Proof::leaf(
            &Sequent::new(vec![self.theory.literal(obligation)]),
            Reason::Decision,
            facts,
        );
        let theorem = self.certify_claim(obligation, &proof)?;
        self.feedback.uncertified = None;
        Some(Admission { definitions, theorem })
    }

    /// Blames a call at which the likeliest measure can be seen not to fall.
    fn no_measure(&mut self, stuck: &[(Option<(Term, Term)>, Edge)], group: &[Function]) -> String {
        let mut complaints = Vec::new();
        for (ends, edge) in stuck {
            let (callee, caller) = ends.unzip();
            let descent = self.descent(edge, callee.as_slice(), caller.as_slice());
            let measure = match (callee, caller) {
                (Some(new), Some(old)) if new == old => format!("`{}`", show(self.theory, old)),
                (Some(new), Some(old)) => format!(
                    "a measure of `{}` in the caller and `{}` in the callee",
                    show(self.theory, old),
                    show(self.theory, new)
                ),
                _ => "the size of the arguments".into(),
            };
            let evidence = match ends {
                Some(_) => descent.evidence(self.theory, group, self.budget),
                None => complaint::Evidence::None,
            };
            let complaint = descent.complaint(self.theory, &measure, &evidence);
            complaints.push((evidence, complaint));
        }
        match complaints.into_iter().min() {
            Some((_, complaint)) => format!(
                "termination is not proved: no measure was found; {complaint}. Make the recursion \
                 end, or give a measure with [@@adm] or [@@measure]"
            ),
            None => self.not_certified(),
        }
    }

    fn not_certified(&self) -> String {
        format!(
            "termination is not proved: {}",
            if self.budget.is_stopped() {
                "the time ran out"
            } else {
                "the kernel's obligation did not follow from the measure"
            }
        )
    }
}
