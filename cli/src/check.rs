//! `certes check --source`: confirms that a certificate is about exactly one source text. The text
//! is elaborated, no tactic runs, and statements are compared by their hashes.

use crate::certificate::Reading;
use crate::options::{Imports, StoreFolder};
use crate::{Status, complain};
use anyhow::ensure;
use certes_base::{Goal, GoalKind, escape};
use certes_certs::{Checked, Finding, Hash, Rejection, Statement, Verdict, statement};
use certes_checker::{Policy, quote};
use certes_driver::render::Format;
use certes_driver::{Engine, Settings, Survey};
use certes_frontend::iml::{Place, Source};
use certes_library::{Contents, Index, import_phrase, look_alike};
use clap::ValueHint;
use std::collections::{HashMap, VecDeque};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const EXAMPLES: &str = "\
Examples:
  certes check out/model.cert --source model.iml
  certes check lists.certlib --allow-axioms

To check a certificate by itself, use certes-check.

Exit codes: 0 the certificate holds, and is about exactly this source; 1 it is not so; 2 an error in
the source or the call.";

/// Confirm that a certificate is about exactly this source, without running a tactic
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A certificate or an archive
    #[arg(value_name = "CERT", value_hint = ValueHint::FilePath)]
    certificate: PathBuf,
    /// The file that it should be about; an archive is also compared with the text inside it
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    source: Option<PathBuf>,
    #[command(flatten)]
    imports: Imports,
    #[command(flatten)]
    store: StoreFolder,
    /// Allow the assumption of this name, if the source makes it; may be repeated
    #[arg(long, value_name = "NAME")]
    allow_axiom: Vec<String>,
    /// Allow every assumption that the source makes
    #[arg(long)]
    allow_axioms: bool,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(arguments: Arguments) -> anyhow::Result<Status> {
    let checked = match arguments.reading.check(&arguments.certificate) {
        Err(error) if error.is::<Rejection>() => {
            complain(&error);
            return Ok(Status::Failure);
        }
        checked => checked?.0,
    };
    // An import reads an archive's text and not its certificate, so the two must agree as well.
    let is_archive = Contents::from_attachments(checked.attachments.clone()).is_some();
    let packed = is_archive.then_some(&arguments.certificate);
    let sources: Vec<_> = packed.into_iter().chain(&arguments.source).collect();
    ensure!(!sources.is_empty(), "name the source with --source, or use certes-check");
    let mut status = Status::Success;
    for path in sources {
        let mut source = Source::new("<archive>.iml", import_phrase(path));
        if !is_archive {
            source = certes_driver::load(path)?;
        }
        status = status.max(match survey(&arguments, &source)? {
            Some(mut survey) => compare(&arguments, &checked, &mut survey, path)?,
            None => Status::Error,
        });
    }
    Ok(status)
}

fn compare(
    arguments: &Arguments,
    checked: &Checked,
    survey: &mut Survey,
    source: &Path,
) -> io::Result<Status> {
    let mut policy = Policy::default();
    policy.allow_all = arguments.allow_axioms;
    arguments.allow_axiom.iter().for_each(|name| policy.allow_name(name.clone()));
    let (lines, mut mismatches) = match_results(checked, survey);
    let stated = stated_assumptions(survey);
    mismatches.extend(foreign_assumptions(checked, &stated));
    mismatches.extend(ambiguities(checked, survey, &stated));
    mismatches.extend(policy.refusals(checked));

    let shown = |path: &Path| escape(&path.to_string_lossy());
    let certificate = shown(&arguments.certificate);
    let source =
        if source == arguments.certificate { "its own text".into() } else { shown(source) };
    if mismatches.is_empty() {
        lines.iter().try_for_each(|line| writeln!(io::stdout(), "{}", escape(line)))?;
        writeln!(io::stdout(), "{certificate} is about exactly {source}")?;
        return Ok(Status::Success);
    }
    writeln!(io::stderr(), "error: {certificate} is not accepted for {source}")?;
    mismatches.iter().try_for_each(|line| writeln!(io::stderr(), "  {}", escape(line)))?;
    Ok(Status::Failure)
}

/// None if the source has errors, which are printed.
fn survey(arguments: &Arguments, source: &Arc<Source>) -> io::Result<Option<Survey>> {
    // The store is read only for the counterexamples that `CX` stands for.
    let store = Some(arguments.store.folder.clone());
    let search_path = arguments.imports.search_path.clone();
    let settings = Settings { search_path, store, ..Settings::default() };
    let survey = Survey::new(&Engine::new(settings), source);
    let errors: Vec<_> = survey.reports().iter().filter_map(|it| it.error.as_ref()).collect();
    for error in &errors {
        write!(anstream::stderr(), "{}", Format { colour: true, located: true }.error(error))?;
    }
    Ok(errors.is_empty().then_some(survey))
}

fn located(place: &Place, goal: &Goal) -> String {
    format!("{}:{}: {}", place.source.path().display(), place.line(), quote(&goal.name))
}

/// Whether a goal may come out as asked with no certified verdict.
fn needs_no_result(goal: &Goal) -> bool {
    matches!(goal.kind, GoalKind::Axiom | GoalKind::Test)
        || goal.hints.assume_on_failure
        || goal.hints.upto.is_some() && goal.kind != GoalKind::Theorem
}

/// Pairs each goal with a result. Gives a line for each goal that is in order, and one for each
/// goal or result that is not.
fn match_results(checked: &Checked, survey: &mut Survey) -> (Vec<String>, Vec<String>) {
    let mut results = HashMap::<_, VecDeque<_>>::new();
    for (position, result) in checked.results.iter().enumerate() {
        let seeks_values = matches!(result.finding.verdict, Verdict::Found | Verdict::None);
        let key = (result.finding.name.clone(), result.statement.hash, seeks_values);
        results.entry(key).or_default().push_back(position);
    }
    let (mut lines, mut mismatches) = (Vec::new(), Vec::new());
    for (place, goal) in survey.goals().to_vec() {
        let hash = statement(survey.theory(), goal.claim).hash;
        let key = (goal.name.clone(), hash, goal.kind == GoalKind::Instance);
        let result = results.get_mut(&key).and_then(VecDeque::pop_front);
        let at = located(&place, &goal);
        match result.map(|position| checked.results[position].finding.verdict) {
            Some(Verdict::Refuted) if goal.hints.proof_only => {
                mismatches.push(format!("{at} is refuted without regard to its assertions"));
            }
            Some(verdict) => lines.push(format!("{at} {}", verdict.name())),
            None if needs_no_result(&goal) => lines.push(format!("{at} is not certified")),
            None => mismatches.push(format!("{at} has no result that says the same")),
        }
    }
    let mut strays: Vec<_> = results.into_values().flatten().collect();
    strays.sort_unstable();
    mismatches.extend(strays.into_iter().map(|position| {
        let name = quote(&checked.results[position].finding.name);
        format!("the result {name} is not what the source says; `certes diff` shows changes")
    }));
    (lines, mismatches)
}

/// What the source says under each name and hash.
type Stated = HashMap<(String, Hash), Vec<Statement>>;

/// The source may give rise to its axioms and theorems and to the equations of its recursions as
/// assumptions.
fn stated_assumptions(survey: &mut Survey) -> Stated {
    let is_citable = |goal: &&Goal| matches!(goal.kind, GoalKind::Axiom | GoalKind::Theorem);
    let goals = survey.goals().iter().map(|(_, goal)| goal).filter(is_citable);
    let mut claims: Vec<_> = goals.map(|goal| (goal.name.clone(), goal.claim)).collect();
    let theory = &*survey.theory();
    for group in theory.functions().filter_map(|function| theory.group(function)) {
        let axioms = group.assumptions.iter().map(|&assumption| theory.axiom(assumption));
        claims.extend(axioms.map(|axiom| (axiom.name.clone(), axiom.claim)));
    }
    let mut stated = Stated::new();
    for (name, claim) in claims {
        let statement = statement(theory, claim);
        stated.entry((name, statement.hash)).or_default().push(statement);
    }
    stated
}

/// Besides what the source states, a counterexample may assume the values that it picks.
fn foreign_assumptions(checked: &Checked, stated: &Stated) -> Vec<String> {
    let mut foreign = Vec::new();
    for Finding { name, verdict, theorem, .. } in checked.results.iter().map(|it| &it.finding) {
        for assumption in checked.theory.assumptions(*theorem) {
            let assumed = checked.theory.axiom(*assumption).name.clone();
            let has_values = matches!(verdict, Verdict::Refuted | Verdict::Found);
            let is_pick = has_values && assumed.starts_with("pick:");
            let (name, shown) = (quote(name), quote(&assumed));
            if !is_pick && !stated.contains_key(&(assumed, checked.assumptions[assumption].hash)) {
                foreign.push(format!("{name} assumes {shown}, which is not what the source says"));
            }
        }
    }
    foreign
}

/// The goals whose hashes, with those of their assumptions, do not settle what they say.
fn ambiguities(checked: &Checked, survey: &mut Survey, stated: &Stated) -> Vec<String> {
    let (goals, mut index) = (survey.goals().to_vec(), Index::default());
    let theory = &*survey.theory();
    index.update(theory);
    let ambiguity = |(place, goal): &(Place, Goal)| {
        let claim = statement(theory, goal.claim);
        let results = checked.results.iter().filter(|result| result.statement.hash == claim.hash);
        let assumed = results.flat_map(|result| checked.theory.assumptions(result.finding.theorem));
        let key = |&one| (checked.theory.axiom(one).name.clone(), checked.assumptions[&one].hash);
        let assumed: Vec<_> = assumed.filter_map(|one| stated.get(&key(one))).flatten().collect();
        let twin = quote(look_alike(theory, &index, &claim, &assumed)?);
        Some(format!(
            "{} and its assumptions mention two symbols named {twin} that a certificate cannot \
             tell apart: rename one",
            located(place, goal)
        ))
    };
    goals.iter().filter_map(ambiguity).collect()
}
