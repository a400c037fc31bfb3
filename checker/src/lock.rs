//! Lock files: the results that an auditor has approved, and what each may assume.

use crate::quote;
use certes_certs::{Checked, Hash};
use std::collections::{BTreeSet, HashMap};
use std::fmt;

pub const LOCK_HEADER: &str = "certes lock 1";

/// One result. Names stay quoted as [`quote`] writes them, and are compared in that form.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub verdict: String,
    pub statement: Hash,
    pub name: String,
    /// The name and the statement hash of each assumption.
    pub assumes: BTreeSet<(String, [u8; 32])>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Lock {
    pub entries: Vec<Entry>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LockError {
    /// The number of the first line that cannot be read.
    Line(usize),
    /// The version in the header.
    Newer(u32),
}

impl fmt::Display for LockError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (line, expected) = match *self {
            Self::Newer(version) => {
                return write!(out, "lock version {version} is newer than this checker reads");
            }
            Self::Line(1) => (1, LOCK_HEADER),
            Self::Line(line) => (line, "VERDICT-or-assumes HASH \"NAME\""),
        };
        write!(out, "line {line}: expected `{expected}`; `certes lock` writes such files")
    }
}

impl std::error::Error for LockError {}

impl Entry {
    /// Whether `actual` is this very result, resting on no more than is listed here.
    pub(crate) fn approves(&self, actual: &Self) -> bool {
        (&self.name, &self.verdict, self.statement)
            == (&actual.name, &actual.verdict, actual.statement)
            && actual.assumes.is_subset(&self.assumes)
    }
}

impl Lock {
    /// The lock that approves exactly what a certificate says.
    pub fn of(checked: &Checked) -> Self {
        let assumed = |assumption| {
            let name = quote(&checked.theory.axiom(assumption).name);
            (name, checked.assumptions[&assumption].hash.into())
        };
        let entries = checked.results.iter().map(|result| {
            let assumptions = checked.theory.assumptions(result.finding.theorem);
            Entry {
                verdict: result.finding.verdict.name().into(),
                statement: result.statement.hash,
                name: quote(&result.finding.name),
                assumes: assumptions.iter().copied().map(assumed).collect(),
            }
        });
        Self { entries: entries.collect() }
    }

    pub fn parse(text: &str) -> Result<Self, LockError> {
        let (mut lock, mut lines) = (Self::default(), (1..).zip(text.lines().map(str::trim)));
        let (_, header) = lines.next().unwrap_or_default();
        if header != LOCK_HEADER {
            let version = header.strip_prefix("certes lock ").and_then(|it| it.parse().ok());
            return Err(version.filter(|&it| it > 1).map_or(LockError::Line(1), LockError::Newer));
        }
        for (number, line) in lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#')) {
            lock.parse_line(line).ok_or(LockError::Line(number))?;
        }
        Ok(lock)
    }

    fn parse_line(&mut self, line: &str) -> Option<()> {
        let (word, rest) = line.split_once(' ')?;
        let (hash, name) = rest.trim_start().split_once(' ')?;
        let statement = Hash::from_hex(hash).ok()?;
        let printable = name.chars().all(|c| (' '..='~').contains(&c));
        let name =
            (printable && name.starts_with('"') && name.ends_with('"')).then(|| name.into())?;
        match word {
            "assumes" => _ = self.entries.last_mut()?.assumes.insert((name, statement.into())),
            "proved" | "refuted" | "found" | "none" => {
                let (verdict, assumes) = (word.into(), BTreeSet::new());
                self.entries.push(Entry { verdict, statement, name, assumes });
            }
            _ => return None,
        }
        Some(())
    }

    /// Says of each entry that `actual` does not meet why not.
    pub fn unmet(&self, actual: &Self) -> Vec<String> {
        let mut by_name = HashMap::<_, Vec<&Entry>>::new();
        actual.entries.iter().for_each(|entry| by_name.entry(&entry.name).or_default().push(entry));
        let complaint = |wanted: &Entry| {
            let Entry { name, verdict, .. } = wanted;
            let Some(mut candidates) = by_name.get(name).cloned() else {
                return Some(format!("{name} is missing"));
            };
            candidates.retain(|entry| entry.statement == wanted.statement);
            let Some(other) = candidates.first().map(|entry| &entry.verdict) else {
                return Some(format!("{name} says something else: its statement has changed"));
            };
            candidates.retain(|entry| entry.verdict == *verdict);
            if candidates.is_empty() {
                return Some(format!("{name} has the verdict `{other}`, not `{verdict}`"));
            }
            let extra = |entry: &&Entry| entry.assumes.difference(&wanted.assumes).next().cloned();
            let extras = candidates.iter().map(extra).collect::<Option<Vec<_>>>()?;
            Some(format!("{name} assumes {}, which is new or has changed", extras[0].0))
        };
        self.entries.iter().filter_map(complaint).collect()
    }
}
