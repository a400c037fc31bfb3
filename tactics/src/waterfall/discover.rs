//! Proves what lemma discovery proposes: conjectures from the queue, and instances of schemas.

use super::{Effort, Step, Verdict};
use crate::conjecture::{Algebra, Assumptions, ClosedForms, Copies, Patterns};
use crate::conjecture::{Conjecture, Source, Status, Topic, Usage};
use crate::limits;
use crate::proof::{Fact, Proof, Reason, Reduction};
use crate::prover::Prover;
use crate::rules::Lemma;
use crate::schemas::{Accumulators, Restatement, RoundTrips, SCHEMAS};
use crate::sequent::{Sequent, sides};
use crate::simplify::Simplifier;
use certes_base::{Build, Inspect};
use certes_kernel::{Bindings, Term, Type};
use std::rc::Rc;
use std::sync::Arc;

/// Who is asked about a stuck goal. Among topics of one rank, an earlier source goes first.
const SOURCES: &[&dyn Source] = &[&Accumulators, &Patterns, &RoundTrips, &Assumptions, &Algebra];

pub(super) struct Discover;

impl Step for Discover {
    fn apply(&self, prover: &mut Prover, goal: &Sequent, effort: Effort) -> Verdict {
        if let Some(proof) = prover.by_schemas(goal, effort, false) {
            Verdict::Proved(proof)
        } else if prover.discover(goal, effort) {
            prover.solve(goal, effort).map_or(Verdict::Failed, Verdict::Proved)
        } else {
            Verdict::Pass
        }
    }
}

impl Prover<'_> {
    /// Whether a new lemma about a term of the goal has been proved.
    pub(super) fn discover(&mut self, goal: &Sequent, effort: Effort) -> bool {
        if !effort.discover || effort.inductions == 0 {
            return false;
        }
        self.explorer().extend_signature(&goal.atoms());
        let mut agenda = self.agenda(SOURCES, goal, effort.round);
        while let Some(topic) = self.next_topic(&mut agenda, effort.round) {
            if self.pursue(topic, effort) {
                return true;
            }
        }
        false
    }

    /// Proves lemmas ahead of a round, with work of their own.
    pub(super) fn open_round(&mut self, goal: &Sequent, effort: Effort) {
        if effort.round > 0 {
            self.recognize_numbers(&goal.atoms(), effort);
            let copies = self.agenda(&[&Copies], goal, effort.round);
            self.pursue_all(copies, effort.nested(1, false), false);
        }
        if effort.round < 2 || effort.steering.max_inductions.is_some() {
            return;
        }
        let (mut simplifier, mut simple) = (Simplifier::denying(self, &[]), Vec::new());
        for &literal in &goal.literals {
            let literal = simplifier.literal(literal);
            crate::sequent::push_disjuncts(simplifier.prover.theory, literal, &mut simple);
        }
        let (simple, surveying) = (Sequent::new(simple), effort.nested(effort.round, true));
        if effort.round == 2 {
            self.invent_words();
        }
        for restatement in self.restatements(&simple, effort, true) {
            self.within(effort.allowance, |prover| prover.laws(&restatement, effort));
        }
        let survey = self.survey(&[goal.atoms(), simple.atoms()].concat());
        self.within(effort.allowance, |prover| prover.pursue_all(survey, surveying, true));
        let backlog = self.grow_backlog(2 << effort.round);
        self.within(effort.allowance / 4, |prover| prover.pursue_all(backlog, surveying, false));
    }

    /// Proves the functions on Peano numbers that the terms can reach equal to arithmetic.
    pub fn recognize_numbers(&mut self, roots: &[Term], effort: Effort) {
        self.explorer().extend_signature(roots);
        for term in self.theory.subterms(&self.caches.testing.signature.calls) {
            self.admit_peano(self.theory.type_of(term));
        }
        let effort = Effort { allowance: limits::CLOSED_FORM, ..effort }.nested(2, false);
        for topic in self.agenda(&[&ClosedForms], &Sequent::default(), effort.round) {
            self.within(effort.allowance, |prover| prover.pursue_all(vec![topic], effort, false));
            let (queue, signature) = (&self.exploration.queue, &mut self.caches.testing.signature);
            signature
                .arithmetic
                .extend(self.theory.callee(queue.subject(topic)).filter(|_| !queue.is_open(topic)));
        }
    }

    /// If the type has a constant and a successor, proves that its values of one size are equal.
    fn admit_peano(&mut self, ty: Type) -> Option<()> {
        let constructors: [_; 2] = self.theory.constructors(ty).try_into().ok()?;
        let mut fields = constructors.map(|it| self.theory.field_types(it, ty).unwrap_or_default());
        fields.sort();
        if fields != [vec![], vec![ty]] || self.learned.peano.contains_key(&ty) {
            return None;
        }
        let (x, y) = (self.theory.var("x", ty), self.theory.var("y", ty));
        let sizes = [self.theory.size(x), self.theory.size(y)];
        let (same_size, same) = (self.theory.equal(sizes[0], sizes[1]), self.theory.equal(x, y));
        let goal = Sequent::new(vec![!self.theory.literal(same_size), self.theory.literal(same)]);
        let mut scheme = self.inductions().of_variable(x)?;
        // Both numbers lose their successor together.
        for instance in scheme.cases.iter_mut().flat_map(|case| &mut case.instances) {
            instance.insert(y, self.theory.rebuild(instance[&x], &[y]));
        }
        let proof = self.induction(&goal, &scheme).complete(&goal, |case| {
            self.constructor_cases(&case, y).complete(&case, |it| self.solve(&it, Effort::SHALLOW))
        })?;
        let lemma = self.record(proof);
        self.caches.testing.signature.numbers.insert(ty);
        self.learned.peano.insert(ty, lemma).map(drop)
    }

    /// Takes the topics in the order given. A bound or a side condition is worth having only where
    /// a goal asks for it, so with `only_exact` a topic that has nothing better is passed over.
    fn pursue_all(&mut self, topics: Vec<Topic>, effort: Effort, only_exact: bool) {
        for topic in topics {
            if self.next_topic(&mut vec![topic], effort.round).is_some() {
                let conjectures = self.exploration.queue.conjectures(topic);
                if !only_exact || conjectures.first().is_some_and(|it| it.0.usage == Usage::Replace)
                {
                    self.pursue(topic, effort);
                }
            }
        }
    }

    /// Tries the conjectures of a topic that are due, and says whether one has become a new rule.
    fn pursue(&mut self, topic: Topic, effort: Effort) -> bool {
        let (subject, mut is_new) = (self.exploration.queue.subject(topic), false);
        for (conjecture, status) in self.exploration.queue.conjectures(topic) {
            if status == Status::Proved || conjecture.round > effort.round {
                continue;
            }
            let is_known = matches!(conjecture.usage, Usage::Inform(_))
                && status == Status::Untried
                && self.decide(&Sequent::new(conjecture.clause.clone()), effort).is_some();
            let adopt = |prover: &mut Self, lemma: &_, renaming: &_| {
                is_new = true;
                prover.adopt(lemma, renaming, &conjecture, Some(subject));
            };
            let is_proved = is_known || self.lemma(&conjecture.clause, effort, adopt).is_some();
            let status = if is_proved { Status::Proved } else { Status::Failed };
            self.exploration.queue.note(topic, &conjecture, status);
            if is_proved && conjecture.usage == Usage::Replace {
                break;
            }
        }
        is_new
    }

    fn adopt(
        &mut self,
        lemma: &Arc<Lemma>,
        renaming: &Bindings,
        conjecture: &Conjecture,
        subject: Option<Term>,
    ) {
        let trigger = match conjecture.usage {
            Usage::Inform(trigger) => Some(trigger),
            // A fact about the size of a Peano number also bears on the number where it stands alone.
            Usage::Replace | Usage::Rewrite => {
                self.installer().install_oriented(lemma);
                self.note_if_commutative(lemma);
                subject.filter(|&it| {
                    conjecture.usage == Usage::Replace
                        && self.learned.peano.contains_key(&self.theory.type_of(it))
                })
            }
            _ => return self.installer().install_as_forward(lemma),
        };
        if let Some(trigger) = trigger {
            let inverse: Bindings = renaming.iter().map(|(&new, &old)| (old, new)).collect();
            let trigger = self.theory.instance(trigger, &inverse.into());
            self.installer().install_forward(lemma, trigger);
        }
    }

    /// Rules about such a function then match its operands in either order.
    fn note_if_commutative(&mut self, lemma: &Arc<Lemma>) -> Option<()> {
        let (left, right) =
            sides(self.theory, lemma.clause[0].atom()).filter(|_| lemma.clause.len() == 1)?;
        let (function, [a, b]) =
            (self.theory.callee(left)?, self.operands(left).into_vec().try_into().ok()?);
        let is_swap = [a, b].iter().all(|&it| {
            self.theory.is_variable(it) && self.theory.type_of(it) == self.theory.type_of(a)
        }) && self.with_operands(left, &[b, a]) == right;
        is_swap.then(|| self.learned.commutative.insert(function, lemma.clone())).map(drop)
    }

    fn restatements(&mut self, goal: &Sequent, effort: Effort, inducts: bool) -> Vec<Restatement> {
        let mut found = Vec::new();
        for schema in SCHEMAS.iter().filter(|schema| schema.inducts == inducts) {
            if effort.discover && effort.round >= schema.rounds[effort.depth.min(1)] {
                self.explorer().extend_signature(&goal.atoms());
                let mut literals = goal.literals.iter().rev();
                found.extend(literals.find_map(|&literal| (schema.restate)(self, goal, literal)));
            }
        }
        found
    }

    /// Proves a goal by way of a schema: one whose subgoals take an induction, or one of the others.
    pub(super) fn by_schemas(
        &mut self,
        goal: &Sequent,
        effort: Effort,
        inducts: bool,
    ) -> Option<Rc<Proof>> {
        self.restatements(goal, effort, inducts).into_iter().find_map(|restatement| {
            self.within(self.budget.work_left() / 4 * 3, |prover| {
                let facts = prover.laws(&restatement, effort)?;
                let reduction =
                    Reduction { reason: Reason::Schema, facts, subgoals: restatement.subgoals };
                let inductions = if inducts { effort.inductions } else { 0 };
                let rest = effort.nested(inductions, inducts && !restatement.is_complete);
                reduction.complete(goal, |subgoal| prover.prove_whole(&subgoal, rest))
            })
        })
    }

    /// Proves the laws of a restatement, and returns their instances.
    fn laws(&mut self, restatement: &Restatement, effort: Effort) -> Option<Vec<Fact>> {
        let effort = effort.nested(effort.inductions.max(1), true);
        for conjecture in &restatement.preparations {
            self.lemma(&conjecture.clause, effort, |prover, lemma, renaming| {
                prover.adopt(lemma, renaming, conjecture, None)
            });
        }
        let instances = restatement.laws.iter().map(|(clause, values)| {
            let (lemma, renaming) = self.lemma(clause, effort, |_, _, _| {})?;
            let value = |(new, old)| (new, *values.get(&old).unwrap_or(&old));
            Some(Fact::Instance(
                lemma,
                renaming.into_iter().map(value).collect::<Bindings>().into(),
            ))
        });
        instances.collect()
    }
}
