//! Which results are about a definition whose name the source goes on to give to something else.
//! Such a result is true, but not of what a user of that name gets.

use crate::notes::listed;
use certes_base::{Goal, GoalKind, Inspect};
use certes_certs::{Hash, Statement, statement};
use certes_frontend::iml::{
    Diagnostic, Meant, Origin, Place, Reach, Replacement, without_comments,
};
use certes_kernel::{Function, Op, Term, Theory};
use certes_library::{Index, Remark};
use imbl::{HashMap, OrdMap, Vector};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use std::sync::Arc;

#[derive(Clone, Default)]
pub(crate) struct Replacements {
    /// Each with a hash of the new meaning.
    replacements: Vector<(Replacement, Hash)>,
    /// For a definition that only repeats or renames earlier ones of its name, those. Whatever
    /// replaces it replaces them.
    copies: HashMap<Meant, Vec<Meant>>,
    results: Vector<Subject>,
    /// How many replacements and results have been compared with each other.
    compared: (usize, usize),
    /// For the position of a result, those of the replacements that bear on it.
    found: OrdMap<usize, Vec<usize>>,
}

/// A goal, and where it stands among the replacements.
#[derive(Clone)]
pub(crate) struct Subject {
    pub goal: Arc<Goal>,
    pub place: Place,
    pub origin: Origin,
    /// How many replacements came before it.
    pub moment: usize,
    /// Whether it vouches for what it mentions. To replace what has been refuted is to mend it,
    /// which deserves no warning.
    pub vouches: bool,
}

impl Replacements {
    pub fn moment(&self) -> usize {
        self.replacements.len()
    }

    /// The index must be up to date.
    pub fn add(&mut self, theory: &Theory, index: &Index, replacement: Replacement) {
        let content = |meant| match meant {
            Meant::Function(of) | Meant::Theorem(of) => theory.group(of).and(index.function(of)),
            Meant::Datatype(of) if !theory.variants(of).is_empty() => index.datatype(of),
            _ => None,
        };
        if self.is_known(&replacement) {
            return;
        }
        let Replacement { old, new, ref place, changes_labels, .. } = replacement;
        let has_same_terms = content(old).is_some() && content(old) == content(new)
            || matches!((old, new), (Meant::Function(old), Meant::Function(new)) if renames(theory, new, old));
        if has_same_terms && !changes_labels {
            let olds: FxHashSet<_> = self.meanings(old).chain(self.meanings(new)).collect();
            self.copies.insert(new, olds.into_iter().filter(|&it| it != new).collect());
        } else if old != new || old == Meant::Other || changes_labels {
            let words = || without_comments(place.text()).split_whitespace().collect::<String>();
            let hash = match content(new) {
                Some(hash) if changes_labels => crate::keys::extend(hash, words().as_bytes()),
                Some(hash) => hash,
                None => blake3::hash(words().as_bytes()),
            };
            self.replacements.push_back((replacement, hash));
        }
    }

    /// Whether a look at the exports has only found what was reported when the name was bound.
    fn is_known(&self, found: &Replacement) -> bool {
        let covers = |(known, _): &(Replacement, Hash)| {
            (&known.name, known.old) == (&found.name, found.old)
                && (matches!(known.reach, Reach::Everywhere) || known.old == Meant::Other)
        };
        matches!(found.reach, Reach::Exported) && self.replacements.iter().rev().any(covers)
    }

    fn meanings(&self, meant: Meant) -> impl Iterator<Item = Meant> {
        self.copies.get(&meant).into_iter().flatten().copied().chain([meant])
    }

    /// Results are known by the order in which they come here.
    pub fn add_result(&mut self, subject: Subject) {
        self.results.push_back(subject);
    }

    /// Compares what has been added, and gives a warning for each replacement that matters.
    pub fn update(&mut self, theory: &Theory) -> Vec<Diagnostic> {
        let (old, count) = (self.compared, self.replacements.len());
        self.compared = (count, self.results.len());
        let mut warned = BTreeMap::<_, Vec<_>>::new();
        for result in if old.0 == count { old.1 } else { 0 }..self.results.len() {
            let (subject, fresh) =
                (&self.results[result], if result < old.1 { old.0 } else { 0 }..count);
            let stated =
                if fresh.is_empty() { continue } else { statement(theory, subject.goal.claim) };
            let bearing: Vec<_> =
                fresh.filter(|&it| self.bears(theory, it, subject, &stated)).collect();
            for replacement in bearing {
                let found = self.found.entry(result).or_default();
                let Replacement { name, reach, .. } = &self.replacements[replacement].0;
                let is_namesake = |&other: &usize| self.replacements[other].0.name == *name;
                if matches!(reach, Reach::Exported) && found.iter().any(is_namesake) {
                    continue;
                }
                found.push(replacement);
                if subject.vouches {
                    warned.entry(replacement).or_default().push(subject);
                }
            }
        }
        warned
            .into_iter()
            .map(|(it, subjects)| warning(&self.replacements[it].0, &subjects))
            .collect()
    }

    fn bears(
        &self,
        theory: &Theory,
        position: usize,
        subject: &Subject,
        stated: &Statement,
    ) -> bool {
        let Replacement { name, old, new, reach, is_prelude, .. } = &self.replacements[position].0;
        let Subject { goal, place, origin, .. } = subject;
        let is_earlier = subject.moment <= position;
        let is_in_reach = match reach {
            Reach::Within(structure) => {
                let is_inside = structure.span.range().contains(&place.span.range().start);
                is_earlier && is_inside && Arc::ptr_eq(&structure.source, &place.source)
            }
            Reach::Main => is_earlier && *origin == Origin::Main,
            _ => true,
        };
        // Exports are compared late, so even a goal before that may be about the new meaning.
        let precedes_new = is_earlier && (!matches!(reach, Reach::Exported) || old == new);
        let word = name.rsplit('.').next().unwrap_or(name);
        let is_about = |old| match old {
            Meant::Theorem(of) if is_earlier && theory.function(of).name == goal.name => {
                goal.predicate.is_none_or(|predicate| predicate == of)
            }
            // A later goal that comes to the old meaning only through the new one is about the new.
            Meant::Function(of) | Meant::Theorem(of) => {
                stated.functions.contains(&of)
                    && (precedes_new || reaches(theory, goal.claim, of, self.successors(position)))
            }
            Meant::Datatype(of) => {
                let has_new = matches!(new, Meant::Datatype(new) if stated.datatypes.contains(new));
                stated.datatypes.contains(&of) && (precedes_new || !has_new)
            }
            _ => is_earlier && has_word(own_text(subject, reach), word),
        };
        let text_so_far = place.source.text().get(..place.span.range().end).unwrap_or_default();
        is_in_reach
            && self.meanings(*old).any(is_about)
            && (!is_prelude || has_word(text_so_far, word))
    }

    /// This replacement and the later ones of its name.
    fn chain(&self, position: usize) -> impl Iterator<Item = &(Replacement, Hash)> {
        let name = &self.replacements[position].0.name;
        self.replacements.iter().skip(position).filter(move |(other, _)| other.name == *name)
    }

    fn successors(&self, position: usize) -> FxHashSet<Function> {
        let function = |(replacement, _): &(Replacement, Hash)| match replacement.new {
            Meant::Function(function) | Meant::Theorem(function) => Some(function),
            _ => None,
        };
        self.chain(position).filter_map(function).collect()
    }

    pub fn remarks(&self, result: usize) -> Vec<Remark> {
        let mut remarks = Vec::new();
        for &position in self.found.get(&result).into_iter().flatten() {
            let (Replacement { name, .. }, first) = &self.replacements[position];
            let by = self
                .chain(position)
                .fold(*first, |all, (_, it)| crate::keys::extend(all, it.as_bytes()));
            remarks.push(Remark::Replaced { name: name.clone(), by });
        }
        remarks
    }

    /// How many results have been warned of.
    pub fn count(&self) -> usize {
        self.found.keys().filter(|&&result| self.results[result].vouches).count()
    }
}

fn warning(
    Replacement { name, place, old, reach, .. }: &Replacement,
    subjects: &[&Subject],
) -> Diagnostic {
    let names = listed(subjects.iter().map(|it| &*it.goal.name));
    let (first, verb) = (&subjects[0].place, if subjects.len() == 1 { "is" } else { "are" });
    let (message, help) = if matches!(reach, Reach::Exported) {
        (
            format!("this is exported as `{name}`, and {names} {verb} about another `{name}` only"),
            "state the goals about this one, or give one of them another name",
        )
    } else if matches!(old, Meant::Theorem(_)) {
        (
            format!("this replaces the theorem `{name}`, so two statements have that name"),
            "rename one of them",
        )
    } else {
        (
            format!("this replaces `{name}`, and {names} {verb} about the earlier `{name}` only"),
            "state the goals after this phrase, or give it another name",
        )
    };
    let help = format!("{help}; see {}:{}", first.source.path().display(), first.line());
    Diagnostic { place: place.clone(), message, help: Some(help) }
}

/// The text that makes up a goal. In SMT-LIB that takes in the commands before it.
fn own_text<'a>(Subject { goal, place, .. }: &'a Subject, reach: &Reach) -> &'a str {
    match reach {
        Reach::Within(stretch) if goal.kind == GoalKind::Problem => place
            .source
            .text()
            .get(stretch.span.range().start..place.span.range().end)
            .unwrap_or_default(),
        _ => place.text(),
    }
}

/// Whether `new` is `let f = M.f`.
fn renames(theory: &Theory, new: Function, old: Function) -> bool {
    theory.definition(new).is_some_and(|definition| {
        let (body, parameters) = (definition.body, &theory.function(new).parameters);
        theory.callee(body) == Some(old) && theory.args(body) == parameters
    })
}

/// Whether a claim mentions `target` other than through the definitions of `seen`.
fn reaches(theory: &Theory, claim: Term, target: Function, mut seen: FxHashSet<Function>) -> bool {
    let mut pending = vec![claim];
    while !pending.is_empty() {
        for term in theory.subterms(&std::mem::take(&mut pending)) {
            match theory.op(term) {
                Op::Call(function) if function == target => return true,
                Op::Call(function) if seen.insert(function) => {
                    pending.extend(theory.definition(function).map(|definition| definition.body));
                }
                _ => {}
            }
        }
    }
    false
}

fn has_word(text: &str, word: &str) -> bool {
    let is_letter = |it: char| it.is_alphanumeric() || it == '_' || it == '\'';
    let stands_alone = |(start, _): (usize, _)| {
        !text[..start].ends_with(is_letter) && !text[start + word.len()..].starts_with(is_letter)
    };
    if word.starts_with(is_letter) {
        text.match_indices(word).any(stands_alone)
    } else {
        text.contains(word)
    }
}
