//! Which phrase of the source each item of a certificate stands for, for the report.
//!
//! Names have no part in this. Two statements with one hash list their symbols in one order, and
//! that pairs the certificate's symbols with the source's.

use super::{Standing, Tie};
use certes_base::{GoalKind, names};
use certes_certs::{Checked, Statement, Verdict};
use certes_checker::Subject;
use certes_frontend::iml::{Origin, Place, Report};
use certes_kernel::{Datatype, Function, Theory};
use certes_library::{Excerpt, Sources};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub(super) struct Phrases {
    excerpts: Vec<Excerpt>,
    /// How many functions and datatypes there were when the current phrase began.
    before: (usize, usize),
    functions: BTreeMap<Function, usize>,
    datatypes: BTreeMap<Datatype, usize>,
    /// The frontend's own functions, which belong to no phrase.
    internal: BTreeSet<Function>,
    /// For each of the tie's goals, its phrase and its statement.
    goals: Vec<(usize, Statement)>,
}

impl Phrases {
    pub fn begin(&mut self, theory: &Theory) {
        self.before = (theory.functions().size_hint().0, theory.datatypes().size_hint().0);
    }

    pub fn ignore(&mut self, function: Function) {
        self.internal.insert(function);
    }

    pub fn state(&mut self, statement: &Statement) {
        self.goals.push((self.excerpts.len(), statement.clone()));
    }

    /// Keeps a phrase that makes a symbol, states a goal, or gives a name to a type or a macro.
    pub fn finish(&mut self, theory: &Theory, report: &Report) {
        let position = self.excerpts.len();
        let functions =
            theory.functions().skip(self.before.0).filter(|it| !self.internal.contains(it));
        let mut datatypes: Vec<_> = theory.datatypes().skip(self.before.1).collect();
        datatypes.retain(|&it| theory.datatype(it).name != names::TUPLE_TYPE);
        let text = report.place.text();
        let is_goal = self.goals.last().is_some_and(|(phrase, _)| *phrase == position);
        let is_definition = !report.is_program
            && ["let", "type", "(de"].iter().any(|start| text.starts_with(start));
        if is_goal || is_definition {
            self.functions.extend(functions.map(|function| (function, position)));
            self.datatypes.extend(datatypes.into_iter().map(|datatype| (datatype, position)));
            let mut excerpt = excerpt(&report.place, report.name.as_deref().unwrap_or_default());
            excerpt.is_in_prelude = report.origin == Origin::Prelude;
            self.excerpts.push(excerpt);
        }
    }

    pub fn sources(self, theory: &Theory, checked: &Checked, tie: &Tie) -> Sources {
        let mut sources = Sources::default();
        let (mut mentioned, mut assumptions) = (BTreeSet::<Function>::new(), BTreeMap::new());
        for (&assumption, statement) in &checked.assumptions {
            let name = checked.theory.axiom(assumption).name.as_str();
            assumptions.insert((name, *statement.hash.as_bytes()), (assumption, statement));
        }
        for (goal, (phrase, stated)) in tie.goals.iter().zip(&self.goals) {
            if let Standing::Certified { result, verdict } = goal.standing {
                sources.written.insert(Subject::Result(result), *phrase);
                self.pair(&checked.results[result].statement, stated, &mut sources);
                mentioned.extend(stated.functions.iter().filter(|_| verdict == Verdict::Proved));
            } else if goal.kind != GoalKind::Axiom {
                sources.uncertified.push((*phrase, reason(goal.standing)));
            }
            if let Some(&(assumption, certified)) =
                assumptions.get(&(&goal.name, *stated.hash.as_bytes()))
            {
                sources.written.entry(Subject::Assumption(assumption)).or_insert(*phrase);
                self.pair(certified, stated, &mut sources);
            }
        }
        sources.unmentioned = self.unmentioned(theory, &mentioned);
        sources.phrases = self.excerpts;
        for skipped in &tie.skipped {
            sources.uncertified.push((sources.phrases.len(), skipped.omission.to_string()));
            sources.phrases.push(excerpt(&skipped.place, &skipped.name));
        }
        sources
    }

    fn pair(&self, certified: &Statement, stated: &Statement, sources: &mut Sources) {
        let functions = certified.functions.iter().zip(&stated.functions);
        let functions =
            functions.map(|(&its, ours)| (Subject::Function(its), self.functions.get(ours)));
        let datatypes = certified.datatypes.iter().zip(&stated.datatypes);
        let datatypes =
            datatypes.map(|(&its, ours)| (Subject::Datatype(its), self.datatypes.get(ours)));
        for (subject, phrase) in functions.chain(datatypes) {
            if let Some(&phrase) = phrase.filter(|_| certified.hash == stated.hash) {
                sources.written.entry(subject).or_insert(phrase);
            }
        }
    }

    /// A phrase may make several functions of one name, and helpers whose names begin with its own.
    fn unmentioned(&self, theory: &Theory, mentioned: &BTreeSet<Function>) -> Vec<(usize, String)> {
        let mut goals: BTreeSet<_> = self.goals.iter().map(|(phrase, _)| *phrase).collect();
        // A definition may have goals of its own.
        goals.retain(|&phrase| {
            self.excerpts.get(phrase).is_none_or(|it| !it.text.starts_with("let"))
        });
        let mut is_mentioned = BTreeMap::new();
        for (function, &phrase) in &self.functions {
            let (name, excerpt) = (&theory.function(*function).name, &self.excerpts[phrase]);
            let is_helper =
                name == names::LAMBDA || name.starts_with(&format!("{}.", excerpt.name));
            if !is_helper && !excerpt.is_in_prelude && !goals.contains(&phrase) {
                *is_mentioned.entry((phrase, name.clone())).or_default() |=
                    mentioned.contains(function);
            }
        }
        is_mentioned
            .into_iter()
            .filter(|(_, is_mentioned): &(_, bool)| !is_mentioned)
            .map(|(it, _)| it)
            .collect()
    }
}

fn reason(standing: Standing) -> String {
    match standing {
        Standing::Tested => "it is only tested".into(),
        Standing::Bounded(steps) => format!("it is searched only to a bound of {steps}"),
        Standing::Unproved => "its proof is skipped".into(),
        Standing::Open => "it is expected to stay open".into(),
        _ => "it has no result".into(),
    }
}

pub(super) fn location(place: &Place) -> String {
    format!("{}:{}", place.source.path().display(), place.line())
}

fn excerpt(place: &Place, name: &str) -> Excerpt {
    let (text, span) = (place.source.text(), place.span.range());
    let line = text[..span.start].rsplit('\n').next().unwrap_or_default();
    let margin = &line[..line.len() - line.trim_start().len()];
    let mut excerpt = Excerpt::default();
    excerpt.text = place.text().replace(&format!("\n{margin}"), "\n");
    excerpt.name = match name {
        "" => excerpt.text.split_whitespace().take(2).collect::<Vec<_>>().join(" "),
        name => name.into(),
    };
    excerpt.location = location(place);
    let comment = comment_before(&text[..span.start]).or_else(|| comment_after(&text[span.end..]));
    excerpt.comment =
        comment.map(|it| it.trim().lines().map(str::trim).collect::<Vec<_>>().join("\n"));
    excerpt
}

fn documentation(comment: &str) -> Option<&str> {
    let text = comment.strip_prefix("(**")?.strip_suffix("*)")?;
    Some(text).filter(|text| !text.is_empty() && !text.starts_with('*'))
}

/// As in OCaml, a blank line parts a comment from a phrase.
fn is_adjacent(gap: &str) -> bool {
    gap.matches('\n').count() <= 1
}

fn comment_before(before: &str) -> Option<&str> {
    let text = before.trim_end();
    let (mut start, mut depth) = (text.len(), 0);
    if !text.ends_with("*)") || !is_adjacent(&before[text.len()..]) {
        return None;
    }
    while start == text.len() || depth > 0 {
        let (opening, closing) = (text[..start].rfind("(*")?, text[..start].rfind("*)"));
        (start, depth) = match closing.filter(|&closing| closing > opening + 1) {
            Some(closing) => (closing, depth + 1),
            None => (opening, depth - 1),
        };
    }
    // One that ends another phrase's line is about that phrase.
    let line = text[..start].rsplit('\n').next().unwrap_or_default();
    documentation(&text[start..]).filter(|_| line.trim().is_empty())
}

fn comment_after(after: &str) -> Option<&str> {
    let text = after.trim_start();
    let (gap, end) =
        (&after[..after.len() - text.len()], text.strip_prefix("(**")?.find("*)")? + "(***)".len());
    let following = &text[end..];
    let is_for_the_next = gap.contains('\n')
        && !following.trim().is_empty()
        && is_adjacent(&following[..following.len() - following.trim_start().len()]);
    documentation(&text[..end]).filter(|_| is_adjacent(gap) && !is_for_the_next)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comment_goes_with_the_phrase_that_it_touches() {
        assert_eq!(comment_before("let a = 1\n(** b (* c *) *)\n"), Some(" b (* c *) "));
        for apart in ["(** b *)\n\n", "(* b *)\n", "let a = 1 (** a *)\n", "(***)\n", "*)\n"] {
            assert_eq!(comment_before(apart), None, "{apart}");
        }
        assert_eq!(comment_after(" (** a *)\nlet b = 2"), Some(" a "));
        assert_eq!(comment_after("\n(** a *)\n\nlet b = 2"), Some(" a "));
        assert_eq!(comment_after("\n(** b *)\nlet b = 2"), None);
    }
}
