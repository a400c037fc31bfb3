//! Whether literals can hold together. A question is cut down to the literals that bear on it, so
//! that most are asked many times and answered once.

use crate::split::tables::Tables;
use crate::witnesses::Witnesses;
use crate::{Error, Result};
use certes_base::{Budget, Build, Inspect, Model, Outcome};
use certes_ground::Failure;
use certes_kernel::{Function, Literal, Op, Term, Theorem, Theory};
use certes_unroll::{Lemma, Unrolled};
use rustc_hash::FxHashMap;
use std::rc::Rc;

const GROUND_WORK: u64 = 1_000_000;
const UNROLLING_WORK: u64 = 500_000;
/// It is divided among the first few questions that stay open, as more of their kind will follow.
const ORACLE_WORK: u64 = 10_000_000;
const MAX_DIVISOR: usize = 8;

/// The whole prover, with the theorems that the source has.
pub trait Oracle {
    fn prove(&mut self, theory: &mut Theory, claim: Term, budget: &Budget) -> Outcome;

    /// The proof of the theorem or axiom that this function names, if it names one.
    fn established(&self, predicate: Function) -> Option<Theorem>;
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Effort {
    /// Calls may mean anything.
    Ground,
    Unrolling,
    Full,
}

pub(crate) enum Answer {
    /// It proves some of the literals' negations.
    Empty(Theorem),
    Model(Model),
    Unknown,
}

/// What an atom depends on. A place is a variable or a field of a place, or an opaque function.
#[derive(Default)]
struct Footprint {
    places: Vec<Term>,
    /// Those, and the places that they are part of.
    enclosing: Vec<Term>,
    has_calls: bool,
    is_opaque: bool,
}

impl Footprint {
    fn meets(&self, other: &Self) -> bool {
        self.places.iter().any(|place| other.enclosing.contains(place))
            || other.places.iter().any(|place| self.enclosing.contains(place))
    }

    fn absorb(&mut self, other: &Self) {
        for (own, more) in
            [(&mut self.places, &other.places), (&mut self.enclosing, &other.enclosing)]
        {
            for place in more {
                if !own.contains(place) {
                    own.push(*place);
                }
            }
        }
    }
}

pub(crate) struct Solver<'a> {
    pub theory: &'a mut Theory,
    pub oracle: &'a mut dyn Oracle,
    pub budget: &'a Budget,
    /// From `~rule_specs`.
    pub rules: Vec<Theorem>,
    /// The answers that the ground solver could not give.
    pub deep_lemmas: Vec<Theorem>,
    pub tables: Tables,
    /// The questions that a full search left open.
    undecided: Vec<Vec<Literal>>,
    witnesses: Witnesses,
    refutations: FxHashMap<(Vec<Literal>, Effort), Option<Theorem>>,
    footprints: FxHashMap<Term, Rc<Footprint>>,
}

pub(crate) fn negated(literals: &[Literal]) -> Vec<Literal> {
    literals.iter().map(|&literal| !literal).collect()
}

pub(crate) fn is_place(theory: &Theory, term: Term) -> bool {
    match theory.op(term) {
        Op::Select(..) => is_place(theory, theory.args(term)[0]),
        op => matches!(op, Op::Variable(_)),
    }
}

/// The largest places in the terms, from the left.
pub(crate) fn places(theory: &Theory, roots: &[Term]) -> Vec<Term> {
    let (mut found, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
    let mut pending: Vec<_> = roots.iter().rev().copied().collect();
    while let Some(term) = pending.pop() {
        if theory.is_closed(term) || !seen.insert(term) {
            continue;
        } else if is_place(theory, term) {
            found.push(term);
        } else {
            pending.extend(theory.args(term).iter().rev());
        }
    }
    found
}

impl<'a> Solver<'a> {
    pub fn new(theory: &'a mut Theory, oracle: &'a mut dyn Oracle, budget: &'a Budget) -> Self {
        let (rules, deep_lemmas, tables, undecided, witnesses, refutations, footprints) =
            Default::default();
        Self {
            theory,
            oracle,
            budget,
            rules,
            deep_lemmas,
            tables,
            undecided,
            witnesses,
            refutations,
            footprints,
        }
    }

    /// An answer that the clock cut short says nothing, so the whole decomposition stops.
    pub fn check_time(&self) -> Result<()> {
        if self.budget.is_stopped() { Err(Error::Stopped) } else { Ok(()) }
    }

    fn footprint(&mut self, atom: Term) -> Rc<Footprint> {
        let atom = self.tables.last_row(self.theory.literal(atom)).unwrap_or(atom);
        if let Some(known) = self.footprints.get(&atom) {
            return known.clone();
        }
        let mut places = places(self.theory, &[atom]);
        let (count, functions) = (places.len(), self.theory.reachable_functions(&[atom]));
        for &function in &functions {
            if self.theory.definition(function).is_none() {
                places.push(self.theory.generic_call(function));
            }
        }
        let enclosing = [self.theory.subterms(&places[..count]), places[count..].to_vec()].concat();
        let (has_calls, is_opaque) = (!functions.is_empty(), places.len() > count);
        let footprint = Rc::new(Footprint { places, enclosing, has_calls, is_opaque });
        self.footprints.insert(atom, footprint.clone());
        footprint
    }

    pub fn has_calls(&mut self, literal: Literal) -> bool {
        self.footprint(literal.atom()).has_calls
    }

    /// The literals that share a place with `atom`, directly or through one another.
    pub fn related(&mut self, literals: &[Literal], atom: Term) -> Vec<Literal> {
        let mut reached = Footprint::default();
        reached.absorb(&self.footprint(atom));
        let mut left: Vec<_> = literals.iter().map(|it| Some(self.footprint(it.atom()))).collect();
        loop {
            let before = reached.places.len();
            for slot in &mut left {
                if let Some(footprint) = slot.take_if(|footprint| footprint.meets(&reached)) {
                    reached.absorb(&footprint);
                }
            }
            if reached.places.len() == before {
                let taken = literals.iter().zip(left).filter(|(_, slot)| slot.is_none());
                return taken.map(|(&literal, _)| literal).collect();
            }
        }
    }

    /// A clause of `goal` and negations of the context.
    pub fn entails(
        &mut self,
        context: &[Literal],
        goal: Literal,
        effort: Effort,
    ) -> Option<Theorem> {
        let mut literals = self.related(context, goal.atom());
        literals.push(!goal);
        self.refute(literals, effort)
    }

    /// A clause of negations of the literals.
    pub fn refute(&mut self, literals: Vec<Literal>, effort: Effort) -> Option<Theorem> {
        let key = (literals, effort);
        if let Some(&known) = self.refutations.get(&key) {
            return known;
        }
        let (literals, budget) = (&key.0, self.budget);
        let proof = budget.limited(GROUND_WORK, || {
            certes_ground::prove(self.theory, &negated(literals), &[], budget)
        });
        let theorem = match proof {
            Ok(theorem) => Some(theorem),
            Err(_) if effort == Effort::Ground => None,
            Err(Failure::Satisfiable(_)) if !literals.iter().any(|&it| self.has_calls(it)) => None,
            Err(_) => match self.search(literals, effort) {
                Answer::Empty(theorem) => Some(theorem),
                Answer::Model(_) | Answer::Unknown => None,
            },
        };
        self.refutations.insert(key, theorem);
        theorem
    }

    /// Seeks values at which the literals hold, or a proof that there are none.
    pub fn search(&mut self, literals: &[Literal], effort: Effort) -> Answer {
        let has_calls = literals.iter().any(|&literal| self.has_calls(literal));
        if has_calls && let Some(model) = self.witnesses.find(self.theory, literals) {
            return Answer::Model(model);
        }
        let mut earlier = self.undecided.clone();
        earlier.retain(|it| it.iter().all(|literal| literals.contains(literal)));
        if earlier.iter().any(|it| self.related(literals, it[0].atom()).len() <= it.len()) {
            return Answer::Unknown;
        }
        let answer = self.search_afresh(literals, effort);
        match &answer {
            Answer::Model(model) if has_calls => self.witnesses.add(model.clone()),
            Answer::Unknown if effort == Effort::Full && !literals.is_empty() => {
                self.undecided.push(literals.to_vec())
            }
            _ => {}
        }
        answer
    }

    fn search_afresh(&mut self, literals: &[Literal], effort: Effort) -> Answer {
        let (clause, budget) = (negated(literals), self.budget);
        let claim = self.theory.disjunction(&clause);
        let lemmas = self.rules.iter().map(|&theorem| Lemma { theorem, triggers: Vec::new() });
        let options = certes_unroll::Options { lemmas: lemmas.collect(), ..Default::default() };
        let unrolled = budget.limited(UNROLLING_WORK, || {
            certes_unroll::unroll(self.theory, claim, &options, budget)
        });
        // Only the oracle knows the axioms about opaque functions.
        let is_opaque = literals.iter().any(|it| self.footprint(it.atom()).is_opaque);
        let proof = match unrolled {
            Unrolled::Proved(theorem) => theorem,
            Unrolled::Model(model) if !is_opaque || model.picks.is_empty() => {
                return Answer::Model(model);
            }
            _ if effort != Effort::Full => return Answer::Unknown,
            _ => {
                match budget.limited(
                    ORACLE_WORK / (1 + self.undecided.len()).min(MAX_DIVISOR) as u64,
                    || self.oracle.prove(self.theory, claim, budget),
                ) {
                    Outcome::Proved(theorem) => theorem,
                    Outcome::Refuted(found) => {
                        let picks = self.picks(found.theorem);
                        return Answer::Model(Model { values: found.values, picks });
                    }
                    Outcome::Bounded(_) | Outcome::Unknown(_) => return Answer::Unknown,
                }
            }
        };
        let Ok(theorem) = self.prove(&clause, &[proof]) else { return Answer::Unknown };
        self.deep_lemmas.push(theorem);
        Answer::Empty(theorem)
    }

    /// The values that a counterexample chose for open terms.
    fn picks(&self, theorem: Theorem) -> Vec<(Term, Term)> {
        let theory = &*self.theory;
        let axioms = theory.assumptions(theorem).iter().map(|&one| theory.axiom(one));
        let picks = axioms.filter(|axiom| certes_refute::is_named_as_pick(&axiom.name));
        let sides =
            picks.filter_map(|pick| match (theory.op(pick.claim), theory.args(pick.claim)) {
                (Op::Equal, &[term, value]) => Some((term, value)),
                _ => None,
            });
        sides.collect()
    }

    /// Proves a clause that is known to follow from the facts by ground reasoning.
    pub fn prove(&mut self, clause: &[Literal], facts: &[Theorem]) -> Result<Theorem> {
        certes_ground::prove(self.theory, clause, facts, self.budget).map_err(|failure| {
            match failure {
                Failure::Exhausted => Error::Stopped,
                _ => Error::Unproved,
            }
        })
    }
}
