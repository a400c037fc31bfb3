//! The queue of conjectures. It lasts as long as the search, so a subject is studied once at each
//! growth, and what stuck goals keep asking for comes to the front.

use super::{Conjecture, Source, Subject, Usage};
use crate::prover::Prover;
use crate::sequent::Sequent;
use certes_base::Inspect;
use certes_kernel::Term;
use rustc_hash::{FxHashMap, FxHashSet};

/// How far a stuck goal grows a topic. Further growth is costly, and comes between rounds.
const EAGER_GROWTH: u32 = 1;
/// What a topic's rank rises by once all its conjectures have failed.
const FAILURE_PENALTY: u32 = 4;

/// What one source has to say about one subject.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Topic(usize);

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Status {
    Untried,
    Failed,
    Proved,
}

struct Entry {
    source: &'static dyn Source,
    subject: Subject,
    growth: u32,
    conjectures: Vec<(Conjecture, Status)>,
    /// How many functions the search had defined when the conjectures were made.
    vocabulary: Option<usize>,
    /// How many stuck goals have shown the subject.
    demand: u32,
}

#[derive(Default)]
pub(crate) struct Queue {
    entries: Vec<Entry>,
    topics: FxHashMap<(&'static str, Subject), Topic>,
    /// The subjects that a proved rule rewrites away.
    settled: FxHashSet<Term>,
}

impl Entry {
    fn can_grow(&self) -> bool {
        let is_exact = self.conjectures.iter().any(|it| it.0.usage == Usage::Replace);
        !is_exact && self.source.rank(self.growth + 1).is_some()
    }

    fn grow(&mut self) {
        (self.growth, self.vocabulary) = (self.growth + 1, None);
    }

    fn rank(&self, round: u32) -> u32 {
        let mut due = self.conjectures.iter().filter(|(conjecture, _)| conjecture.round <= round);
        let is_fresh = self.vocabulary.is_none() || due.any(|it| it.1 == Status::Untried);
        self.source.rank(self.growth).unwrap_or(0) + if is_fresh { 0 } else { FAILURE_PENALTY }
    }
}

impl Queue {
    pub fn topic(&mut self, source: &'static dyn Source, subject: Subject) -> Topic {
        *self.topics.entry((source.name(), subject.clone())).or_insert_with(|| {
            let (conjectures, vocabulary) = (Vec::new(), None);
            self.entries.push(Entry {
                source,
                subject,
                growth: 0,
                conjectures,
                vocabulary,
                demand: 0,
            });
            Topic(self.entries.len() - 1)
        })
    }

    pub fn subject(&self, topic: Topic) -> Term {
        self.entries[topic.0].subject.term
    }

    pub fn conjectures(&self, topic: Topic) -> Vec<(Conjecture, Status)> {
        self.entries[topic.0].conjectures.clone()
    }

    pub fn note(&mut self, topic: Topic, conjecture: &Conjecture, status: Status) {
        let entry = &mut self.entries[topic.0];
        let same = entry.conjectures.iter_mut().filter(|it| it.0.clause == conjecture.clause);
        same.for_each(|it| it.1 = status);
        if status == Status::Proved && conjecture.usage == Usage::Replace {
            self.settled.insert(entry.subject.term);
        }
    }

    pub fn is_open(&self, topic: Topic) -> bool {
        !self.settled.contains(&self.subject(topic))
    }
}

impl Prover<'_> {
    /// The topics that the sources find in a goal.
    pub fn agenda(
        &mut self,
        sources: &[&'static dyn Source],
        goal: &Sequent,
        round: u32,
    ) -> Vec<Topic> {
        let mut agenda = Vec::new();
        for &source in sources {
            for subject in source.subjects(self, goal, round) {
                let topic = self.exploration.queue.topic(source, subject);
                if !agenda.contains(&topic) {
                    self.exploration.queue.entries[topic.0].demand += 1;
                    agenda.push(topic);
                }
            }
        }
        agenda
    }

    /// Takes the best topic off the agenda. A topic is studied only when it comes to the front, and
    /// goes back to wait for larger terms if small ones do not explain its subject.
    pub fn next_topic(&mut self, agenda: &mut Vec<Topic>, round: u32) -> Option<Topic> {
        while !self.budget.is_exhausted() {
            let queue = &self.exploration.queue;
            agenda.retain(|&topic| queue.is_open(topic));
            let best =
                (0..agenda.len()).min_by_key(|&at| queue.entries[agenda[at].0].rank(round))?;
            self.study(agenda[best]);
            let entry = &mut self.exploration.queue.entries[agenda[best].0];
            if entry.growth >= EAGER_GROWTH || !entry.can_grow() {
                return Some(agenda.remove(best));
            }
            entry.grow();
        }
        None
    }

    /// Lets the structures that nothing explains yet have larger terms: so many of them, by how often
    /// stuck goals have shown them, for their size.
    pub fn grow_backlog(&mut self, count: usize) -> Vec<Topic> {
        let mut wanted = Vec::new();
        for topic in (0..self.exploration.queue.entries.len()).map(Topic) {
            // Laws are mostly about how one function distributes over joins, so those count nothing.
            let subject = self.exploration.queue.subject(topic);
            let mut parts = self.theory.subterms(&[subject]);
            parts.retain(|&it| it == subject || !(self.theory.is_variable(it) || self.is_join(it)));
            let size = parts.len() as u32 + 2 * u32::from(self.is_join(subject));
            let entry = &self.exploration.queue.entries[topic.0];
            let is_open = self.exploration.queue.is_open(topic) && self.is_structure(subject);
            if is_open && entry.demand > 0 && entry.growth >= EAGER_GROWTH && entry.can_grow() {
                wanted
                    .push((1_000 * (2 * size + entry.growth) / (4 + entry.demand.ilog2()), topic));
            }
        }
        wanted.sort_by_key(|&(cost, _)| cost);
        let topics: Vec<_> = wanted.into_iter().take(count).map(|(_, topic)| topic).collect();
        topics.iter().for_each(|topic| self.exploration.queue.entries[topic.0].grow());
        topics
    }

    /// Makes a topic's conjectures, unless it has them for the functions that there are now.
    fn study(&mut self, topic: Topic) {
        let vocabulary =
            Some(self.learned.auxiliaries.len() - self.caches.testing.signature.hidden.len());
        let entry = &self.exploration.queue.entries[topic.0];
        if entry.vocabulary == vocabulary {
            return;
        }
        let (source, subject, growth) = (entry.source, entry.subject.clone(), entry.growth);
        let guesses = self.budget.unmetered(|| source.conjectures(self, &subject, growth));
        self.debug(|prover| {
            let shown: Vec<_> = guesses.iter().map(|guess| prover.show(&guess.clause)).collect();
            let subject = certes_base::show(prover.theory, subject.term);
            format!("{} {growth} {subject}: {shown:?}", source.name())
        });
        let entry = &mut self.exploration.queue.entries[topic.0];
        let status = |guess: &Conjecture| {
            let earlier = entry.conjectures.iter().find(|it| it.0.clause == guess.clause);
            earlier.map_or(Status::Untried, |it| it.1)
        };
        entry.conjectures = guesses.iter().map(|guess| (guess.clone(), status(guess))).collect();
        entry.vocabulary = vocabulary;
    }
}
