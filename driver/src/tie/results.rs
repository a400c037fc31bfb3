//! Pairing a certificate's results with goals, and holding each to what the source has in scope.

use super::examiner::Examiner;
use super::{Basis, Standing, TiedAssumption, TiedGoal};
use crate::acceptance::{self, Refusal};
use crate::givens::Given;
use crate::ledger::Ledger;
use certes_base::{Counterexample, Goal, GoalKind};
use certes_certs::{Accepted, Checked, Hash, Statement, Verdict};
use certes_checker::{Printout, Subject, quote};
use certes_kernel::{Assumption, Term};
use certes_library::{Remark, Roots, look_alike, transfer};
use std::cell::OnceCell;
use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::sync::Arc;

/// A name, a statement hash, and whether values are sought.
type Key = (String, Hash, bool);

pub(super) struct Results<'a> {
    pub checked: &'a Checked,
    free: HashMap<Key, VecDeque<usize>>,
    /// Results that went to a goal which can do without, each with that goal's position.
    lent: HashMap<Key, Vec<(usize, usize)>>,
    assumed_names: HashSet<&'a str>,
    /// The position of each of the certificate's assumptions among the tie's.
    listed: HashMap<Assumption, usize>,
    printout: OnceCell<Printout>,
}

impl<'a> Results<'a> {
    pub fn new(checked: &'a Checked) -> Self {
        let mut free = HashMap::<_, VecDeque<_>>::new();
        for (position, Accepted { finding, statement, .. }) in checked.results.iter().enumerate() {
            let seeks_values = matches!(finding.verdict, Verdict::Found | Verdict::None);
            free.entry((finding.name.clone(), statement.hash, seeks_values))
                .or_default()
                .push_back(position);
        }
        let assumed_names =
            checked.assumptions.keys().map(|&it| &*checked.theory.axiom(it).name).collect();
        let (lent, listed, printout) = Default::default();
        Self { checked, free, lent, assumed_names, listed, printout }
    }

    /// The result for the goal at `position`. A goal that needs one may take it from an earlier goal
    /// that says the same and needs none, which is then given too.
    pub fn take(
        &mut self,
        goal: &Goal,
        hash: Hash,
        position: usize,
        is_needed: bool,
    ) -> Option<(usize, Option<usize>)> {
        let key = (goal.name.clone(), hash, goal.kind == GoalKind::Instance);
        match self.free.get_mut(&key)?.pop_front() {
            Some(result) if is_needed => Some((result, None)),
            Some(result) => {
                self.lent.entry(key).or_default().push((result, position));
                Some((result, None))
            }
            None if is_needed => {
                self.lent.get_mut(&key)?.pop().map(|(result, to)| (result, Some(to)))
            }
            None => None,
        }
    }

    pub fn assumes(&self, name: &str) -> bool {
        self.assumed_names.contains(name)
    }

    /// The names of the results that no goal has taken.
    pub fn strays(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let (mut strays, checked) =
            (Vec::from_iter(self.free.values().flatten().copied()), self.checked);
        strays.sort_unstable();
        strays.into_iter().map(|position| &*checked.results[position].finding.name)
    }
}

impl Examiner<'_> {
    /// Fills in how the goal stands. An error says, after the goal's name, why the result is not one
    /// that proving this source could give.
    pub(super) fn judge(
        &mut self,
        goal: &Arc<Goal>,
        stated: &Statement,
        result: usize,
        tied: &mut TiedGoal,
    ) -> Result<(), String> {
        let checked = self.results.checked;
        let accepted = &checked.results[result];
        let (verdict, assumed) =
            (accepted.finding.verdict, checked.theory.assumptions(accepted.finding.theorem));
        tied.standing = Standing::Certified { result, verdict };
        let has_values = matches!(verdict, Verdict::Refuted | Verdict::Found);
        let given: BTreeMap<_, _> =
            assumed.iter().filter_map(|&one| Some((one, self.in_scope(goal, one)?.0))).collect();
        let picks =
            acceptance::picks(&checked.theory, assumed, has_values, |one| given.contains_key(&one));
        let picks = picks.map_err(explain)?;
        if let Some(twin) = self.look_alike(goal, stated, assumed) {
            return Err(format!(
                "and its assumptions mention two symbols named {twin} that a certificate cannot tell apart: rename one"
            ));
        }
        tied.assumes = assumed.iter().map(|one| self.list(*one, given.get(one).copied())).collect();
        let background = self.reader.state.context.background.clone();
        let mut remarks = Vec::new();
        if has_values {
            let (mut counterexample, picks) = self.transferred(accepted, stated, picks)?;
            // A variable that the claim does not use may be of a type that it does not mention.
            certes_refute::complete(
                &mut self.reader.state.ledger.theory,
                &mut counterexample.values,
                &goal.variables,
            )
            .map_err(|error| format!("has an unusable value: {error}"))?;
            if crate::reader::sets_cx(&self.reader.phrase.place) {
                self.reader.state.counterexample = Some((goal.clone(), counterexample));
            }
            self.reader.confirm(&background, goal, picks).map_err(explain)?;
        } else if verdict == Verdict::Proved {
            remarks.extend(self.reader.vacuity(&background, goal));
        }
        remarks.extend(self.reader.notes_on_assumptions(&Vec::from_iter(given.into_values())));
        tied.remarks.extend(remarks.into_iter().map(Remark::Note));
        Ok(())
    }

    /// The source's latest assumption in scope that has the name and the statement hash of one of the
    /// certificate's.
    fn in_scope(&self, goal: &Goal, one: Assumption) -> Option<&(Assumption, Statement)> {
        let (checked, Ledger { theory, givens, .. }) =
            (self.results.checked, &self.reader.state.ledger);
        let key = (checked.theory.axiom(one).name.clone(), checked.assumptions[&one].hash);
        self.stated.get(&key)?.iter().rfind(|(it, _)| givens.allow(theory, goal, usize::MAX, *it))
    }

    fn look_alike(
        &mut self,
        goal: &Goal,
        stated: &Statement,
        assumed: &[Assumption],
    ) -> Option<String> {
        self.reader.state.ledger.update_index();
        let assumed: Vec<_> =
            assumed.iter().filter_map(|&one| Some(&self.in_scope(goal, one)?.1)).collect();
        let ledger = &self.reader.state.ledger;
        look_alike(&ledger.theory, ledger.index(), stated, &assumed).map(quote)
    }

    /// Gives the position of one of the certificate's assumptions among the tie's.
    fn list(&mut self, one: Assumption, counterpart: Option<Assumption>) -> usize {
        let Results { checked, listed, printout, .. } = &mut self.results;
        *listed.entry(one).or_insert_with(|| {
            let basis = match counterpart.and_then(|it| self.reader.state.ledger.givens.get(it)) {
                Some(Given::Axiom(_)) => Basis::Axiom,
                Some(Given::Theorem) => Basis::UnprovedTheorem,
                Some(Given::Definition(_)) => Basis::Termination,
                None => Basis::Pick,
            };
            let item =
                &printout.get_or_init(|| Printout::new(checked)).items[&Subject::Assumption(one)];
            let (name, text) = (checked.theory.axiom(one).name.clone(), item.text.clone());
            self.tie.assumptions.push(TiedAssumption { name, basis, text });
            self.tie.assumptions.len() - 1
        })
    }

    /// A result's values and picks in the source's own theory.
    fn transferred(
        &mut self,
        accepted: &Accepted,
        stated: &Statement,
        picks: Vec<Term>,
    ) -> Result<(Counterexample, Vec<Term>), String> {
        let roots = Roots {
            terms: picks,
            substitutions: vec![accepted.finding.values.clone()],
            ..Roots::default()
        };
        let from = (&self.results.checked.theory, &accepted.statement);
        let mut roots = transfer(from, (&mut self.reader.state.ledger.theory, stated), &roots)
            .map_err(|fault| format!("has values that do not fit the source: {fault}"))?;
        // `CX` needs only the values, and the proof stays in the certificate.
        let theorem = accepted.finding.theorem;
        Ok((
            Counterexample { values: roots.substitutions.pop().unwrap_or_default(), theorem },
            roots.terms,
        ))
    }
}

fn explain(refusal: Refusal) -> String {
    match refusal {
        Refusal::NewAssumption(name) => {
            format!("assumes {}, which is not what the source has in scope there", quote(&name))
        }
        Refusal::NoPick(name, why) => format!("assumes {}, which {why}", quote(&name)),
        Refusal::Objection(objection) => format!("has a counterexample, but {objection}"),
        other => format!("does not stand: {other}"),
    }
}
