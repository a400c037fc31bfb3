//! How the results of two certificates differ.

use crate::graph::Graph;
use crate::lock::claim;
use crate::remarks::of_result;
use crate::renaming::{Stated, renamed};
use crate::{Fragment, Index, Remark, Roots, remarks};
use certes_certs::{Checked, Hash, Verdict};
use certes_checker::{Item, Lock, Printout, Subject, quote};
use serde::Serialize;
use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};

/// Names and texts are spelled as the checker prints them, which is safe for a terminal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Difference {
    pub name: String,
    #[serde(flatten)]
    pub change: Change,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "change", rename_all = "snake_case")]
pub enum Change {
    Added {
        verdict: &'static str,
    },
    Removed,
    /// It says something else, through these edits to its claim or to definitions beneath it.
    Meaning {
        edits: Vec<Edit>,
    },
    Verdict {
        old: &'static str,
        new: &'static str,
    },
    /// Each assumption that is new to this result, or that says something else than before.
    NewAssumptions {
        assumptions: Vec<Edit>,
    },
    FewerAssumptions {
        names: Vec<String>,
    },
    /// The same statement and verdict, by other steps or at other values.
    Reproved,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Edit {
    pub name: String,
    /// None if nothing had the name.
    pub old: Option<String>,
    pub new: String,
}

/// A difference, with what [`Change`] has no room for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Explained {
    #[serde(flatten)]
    pub difference: Difference,
    /// The old and the new names of parameters, if the change comes to no more than that.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub renamed_parameters: Vec<(String, String)>,
    /// If the statement is as it was: the names beneath it that the source now gives to something
    /// else, or to something other than before.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub replaced: Vec<String>,
}

struct Side<'a> {
    checked: &'a Checked,
    printout: Printout,
    graph: Graph<'a>,
    index: Index,
    lock: Lock,
    remarks: Vec<(usize, Remark)>,
}

/// Removed results first, then the others in the order of `new`.
pub fn diff(old: &Checked, new: &Checked) -> Vec<Difference> {
    explained_diff(old, new).into_iter().map(|explained| explained.difference).collect()
}

/// As [`diff`]. A result whose definitions are newly replaced has changed in meaning, with no edit.
pub fn explained_diff(old: &Checked, new: &Checked) -> Vec<Explained> {
    let partners = pair(old, new);
    let (old, new) = (Side::new(old), Side::new(new));
    let kept: HashSet<_> = partners.iter().flatten().collect();
    let removed = (0..old.checked.results.len()).filter(|position| !kept.contains(position));
    let mut differences: Vec<_> = removed.map(|at| old.difference(at, Change::Removed)).collect();
    for (position, partner) in partners.iter().enumerate() {
        let (before, after) = (partner.map(|at| (&old, at)), (&new, position));
        let mut changes = match before {
            Some(before) => compare(before, after),
            None => vec![Change::Added { verdict: new.verdict(position).name() }],
        };
        let assumptions = new_assumptions(before, after);
        let replaced = before.map(|before| newly_replaced(before, after)).unwrap_or_default();
        if !assumptions.is_empty() || !replaced.is_empty() {
            changes.retain(|change| *change != Change::Reproved);
        }
        if !assumptions.is_empty() {
            changes.push(Change::NewAssumptions { assumptions });
        }
        for change in changes {
            let renamed = before.and_then(|before| renaming(before, after, &change));
            let renamed_parameters = renamed.unwrap_or_default();
            differences.push(Explained { renamed_parameters, ..new.difference(position, change) });
        }
        if !replaced.is_empty() {
            let change = Change::Meaning { edits: Vec::new() };
            differences.push(Explained { replaced, ..new.difference(position, change) });
        }
    }
    differences
}

fn newly_replaced((old, before): Located, (new, after): Located) -> Vec<String> {
    let is_new = |remark: &&Remark| of_result(&old.remarks, before).all(|was| was != *remark);
    let name = |remark: &Remark| match remark {
        Remark::Replaced { name, .. } => Some(quote(name)),
        _ => None,
    };
    of_result(&new.remarks, after).filter(is_new).filter_map(name).collect()
}

/// The parameters that were renamed, if that is all there is to the change.
fn renaming(
    (old, before): Located,
    (new, after): Located,
    change: &Change,
) -> Option<Vec<(String, String)>> {
    let mut names = match change {
        Change::Meaning { .. } => renamed(old.stated(before), new.stated(after))?,
        Change::NewAssumptions { .. } => {
            let continued = |(name, is)| {
                let mut namesakes = old.assumed(before).filter(|(other, _)| *other == name);
                namesakes.find_map(|(_, was)| renamed(was, is))
            };
            new.assumed(after).map(continued).collect::<Option<Vec<_>>>()?.concat()
        }
        _ => return None,
    };
    for (was, is) in &mut names {
        (*was, *is) = (quote(was), quote(is));
    }
    Some(names)
}

/// The old result, if any, that each new one continues. Names may repeat, as `verify` does, so
/// those that also say the same are paired first.
fn pair(old: &Checked, new: &Checked) -> Vec<Option<usize>> {
    let mut partners = vec![None; new.results.len()];
    for by_statement in [true, false] {
        let key = |checked: &Checked, position: usize| {
            let result = &checked.results[position];
            (result.finding.name.clone(), by_statement.then_some(result.statement.hash))
        };
        let taken: HashSet<_> = partners.iter().flatten().copied().collect();
        let mut free = HashMap::<_, VecDeque<_>>::new();
        for position in (0..old.results.len()).filter(|position| !taken.contains(position)) {
            free.entry(key(old, position)).or_default().push_back(position);
        }
        for (position, partner) in partners.iter_mut().enumerate() {
            *partner = partner.or_else(|| free.get_mut(&key(new, position))?.pop_front());
        }
    }
    partners
}

/// A certificate, and the position of one of its results.
type Located<'a> = (&'a Side<'a>, usize);

fn compare((old, before): Located, (new, after): Located) -> Vec<Change> {
    let (was, is) = (&old.lock.entries[before], &new.lock.entries[after]);
    let mut changes = Vec::new();
    if was.statement != is.statement {
        changes.push(Change::Meaning { edits: edits((old, before), (new, after)) });
    }
    if was.verdict != is.verdict {
        let (old, new) = (old.verdict(before).name(), new.verdict(after).name());
        changes.push(Change::Verdict { old, new });
    }
    let dropped = was.assumes.iter().filter(|one| is.assumes.iter().all(|other| other.0 != one.0));
    let names: Vec<_> = dropped.map(|one| one.0.clone()).collect();
    if !names.is_empty() {
        changes.push(Change::FewerAssumptions { names });
    }
    if changes.is_empty() && old.proof(before) != new.proof(after) {
        changes.push(Change::Reproved);
    }
    changes
}

/// The content hash of a symbol also changes with those beneath it, and its text also with the
/// numbering of names that repeat. Where both differ, the symbol itself was edited.
fn edits((old, before): Located, (new, after): Located) -> Vec<Edit> {
    let known: HashSet<_> = old.symbols(before).map(|(hash, ..)| hash).collect();
    let texts: BTreeMap<_, _> =
        old.symbols(before).map(|(_, key, item)| (key, &item.text)).collect();
    let mut edits = Vec::new();
    let (was, is) = (old.claim(before), new.claim(after));
    if was != is {
        edits.push(Edit { name: "the claim".into(), old: Some(was.into()), new: is.into() });
    }
    for (_, key, item) in new.symbols(after).filter(|(hash, ..)| !known.contains(hash)) {
        let old = texts.get(&key).map(|&text| text.clone());
        if old.as_ref() != Some(&item.text) {
            edits.push(Edit { name: item.name.clone(), old, new: item.text.clone() });
        }
    }
    edits
}

fn new_assumptions(old: Option<Located>, (new, after): Located) -> Vec<Edit> {
    let before: Vec<_> = old.iter().flat_map(|(old, at)| old.assumptions(*at)).collect();
    let is_new =
        |now: &(&str, Hash, &Item)| before.iter().all(|was| (was.0, was.1) != (now.0, now.1));
    let edit = |(name, _, item): (&str, Hash, &Item)| Edit {
        name: item.name.clone(),
        old: before.iter().find(|was| was.0 == name).map(|was| was.2.text.clone()),
        new: item.text.clone(),
    };
    new.assumptions(after).filter(is_new).map(edit).collect()
}

impl<'a> Side<'a> {
    fn new(checked: &'a Checked) -> Self {
        let (printout, mut index) = (Printout::new(checked), Index::default());
        index.update(&checked.theory);
        let (lock, remarks) = (Lock::of(checked), remarks(checked));
        Self { checked, printout, graph: Graph::new(checked), index, lock, remarks }
    }

    fn difference(&self, position: usize, change: Change) -> Explained {
        let name = self.printout.items[&Subject::Result(position)].name.clone();
        let (renamed_parameters, replaced) = Default::default();
        Explained { difference: Difference { name, change }, renamed_parameters, replaced }
    }

    fn stated(&self, position: usize) -> Stated<'_> {
        let result = &self.checked.results[position];
        (&self.checked.theory, result.finding.claim, &result.statement)
    }

    /// The assumptions of a result, by name.
    fn assumed(&self, position: usize) -> impl Iterator<Item = (&str, Stated<'_>)> {
        let Checked { theory, results, assumptions, .. } = self.checked;
        theory.assumptions(results[position].finding.theorem).iter().map(move |one| {
            let axiom = theory.axiom(*one);
            (&*axiom.name, (theory, axiom.claim, &assumptions[one]))
        })
    }

    fn verdict(&self, position: usize) -> Verdict {
        self.checked.results[position].finding.verdict
    }

    /// Without the verdict that the text begins with.
    fn claim(&self, position: usize) -> &str {
        let text = claim(&self.printout.items[&Subject::Result(position)].text);
        text.split_once(' ').map_or(text, |(_, rest)| rest)
    }

    /// Each symbol beneath a claim, with its content hash, its kind and name, and its text.
    fn symbols(
        &self,
        position: usize,
    ) -> impl Iterator<Item = (Option<Hash>, (bool, &str), &Item)> {
        let statement = &self.checked.results[position].statement;
        let datatypes = statement.datatypes.iter();
        let datatypes = datatypes.map(|&of| (self.index.datatype(of), Subject::Datatype(of)));
        let functions = statement.functions.iter();
        let functions = functions.map(|&of| (self.index.function(of), Subject::Function(of)));
        datatypes.chain(functions).map(|(hash, subject)| {
            let item = &self.printout.items[&subject];
            (hash, (matches!(subject, Subject::Datatype(_)), &*item.name), item)
        })
    }

    fn assumptions(&self, position: usize) -> impl Iterator<Item = (&str, Hash, &Item)> {
        let Checked { theory, results, assumptions, .. } = self.checked;
        theory.assumptions(results[position].finding.theorem).iter().map(|&one| {
            let item = &self.printout.items[&Subject::Assumption(one)];
            (&*theory.axiom(one).name, assumptions[&one].hash, item)
        })
    }

    /// A result's own steps and values. The results that it cites count by their statements.
    fn proof(&self, position: usize) -> Fragment {
        let Checked { theory, results, .. } = self.checked;
        let finding = &results[position].finding;
        let cited = |theorem| {
            let other = self.graph.result_of(theorem).filter(|_| theorem != finding.theorem)?;
            Some(results[other].statement.hash)
        };
        let (theorems, substitutions) = (vec![finding.theorem], vec![finding.values.clone()]);
        let roots = Roots { theorems, substitutions, terms: Vec::new() };
        Fragment::extract(theory, &self.index, &roots, cited)
    }
}
