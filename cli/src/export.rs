//! `certes export`: a model as OCaml, or a certificate as Lean.

use crate::Status;
use crate::certificate::Reading;
use crate::options::Proving;
use anyhow::{Context, bail};
use certes_base::{quantifiers, show, show_type};
use certes_driver::render::Format;
use certes_driver::{Answer, Control, Event, Language, Session, Survey, Verdict};
use certes_frontend::iml::Diagnostic;
use certes_ocaml::{Counterexample, Domain, Export, Purpose, Variable, export_with_domains};
use certes_printer::show_value;
use clap::ValueHint;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

/// Of a quantifier's type. They are written out at each use.
const MAX_VALUES: usize = 4_096;

const EXAMPLES: &str = "\
Examples:
  certes export --ocaml model.iml -o model.ml
  ocamlfind ocamlopt -package zarith -linkpkg model.ml main.ml
  certes export --lean out/model.cert -o Model.lean && lean Model.lean";

/// Write a model as plain OCaml, or a certificate as a file for Lean 4 to check
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = clap::ArgGroup::new("language").required(true))]
pub struct Arguments {
    /// An IML file for --ocaml; a certificate or an archive for --lean
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Write the model and its counterexamples as OCaml over Zarith
    #[arg(long, group = "language")]
    ocaml: bool,
    /// Write the definitions, theorems and proofs as Lean 4
    #[arg(long, group = "language")]
    lean: bool,
    /// The Lean namespace that holds everything [default: Model]
    #[arg(long, value_name = "NAME", conflicts_with = "ocaml")]
    namespace: Option<String>,
    /// Write to this file [default: standard output]
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    #[command(flatten)]
    proving: Proving,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(arguments: Arguments) -> anyhow::Result<Status> {
    let identity = |path: &Path| path.canonicalize().ok();
    if arguments
        .output
        .as_deref()
        .and_then(identity)
        .is_some_and(|path| Some(path) == identity(&arguments.file))
    {
        bail!("the output would overwrite {}; name another file", arguments.file.display());
    }
    let text = if arguments.lean {
        lean(&arguments)?
    } else {
        match translate(&arguments.file, &arguments.proving, Purpose::Library)? {
            Some(export) => export.text,
            None => return Ok(Status::Error),
        }
    };
    match &arguments.output {
        Some(path) => certes_library::write_atomically(path, text.as_bytes())
            .with_context(|| format!("cannot write {}", path.display()))?,
        None => io::stdout().write_all(text.as_bytes())?,
    }
    Ok(Status::Success)
}

fn lean(Arguments { file, namespace, reading, .. }: &Arguments) -> anyhow::Result<String> {
    let certes::Limits { bytes, depth, number_bits, work, memory, .. } = reading.limits();
    let mut options = certes_lean::Options::default();
    options.limits = certes_certs::Limits { bytes, depth, number_bits, work };
    options.memory = memory;
    options.namespace = namespace.clone().unwrap_or(options.namespace);
    // One byte more than the limit is enough for the file to be refused.
    let mut content = Vec::new();
    File::open(file)
        .and_then(|file| file.take(bytes.saturating_add(1).max(64)).read_to_end(&mut content))
        .with_context(|| format!("cannot read {}", file.display()))?;
    if !content.starts_with(certes_certs::MAGIC) {
        bail!("{} is not a certificate; `certes prove` writes one of a source", file.display());
    }
    certes_lean::export(&content, &options).with_context(|| file.display().to_string())
}

/// None if the file has errors, which have then been shown.
pub fn translate(
    file: &Path,
    proving: &Proving,
    purpose: Purpose,
) -> anyhow::Result<Option<Export>> {
    let source = certes_driver::load(file)?;
    if Language::of(&source) != Language::Iml {
        bail!("{} is SMT-LIB; only IML can be turned into OCaml", file.display());
    }
    let engine = proving.engine(proving.settings())?;
    let mut survey = Survey::new(&engine, &source);
    let reports = survey.reports().to_vec();
    let mut errors: Vec<Diagnostic> =
        reports.iter().filter_map(|report| report.error.clone()).collect();
    let mut counterexamples = Vec::new();
    // A program that never looks at a counterexample need not wait for the search.
    let is_wanted = purpose == Purpose::Library
        || reports.iter().any(|report| report.place.text().contains("CX"));
    if errors.is_empty() && is_wanted {
        Session::new(&engine).read(&source, &Control::default(), &mut |event| {
            let Event::Answer(answer) = event else { return };
            errors.extend(answer.error.clone());
            if matches!(answer.verdict, Verdict::Refuted | Verdict::Found) {
                counterexamples.push(counterexample(&mut survey, *answer));
            }
        });
    }
    let mut export = None;
    if errors.is_empty() {
        let domains = domains(&mut survey);
        let (text, unlisted) =
            export_with_domains(&source, &reports, &counterexamples, &domains, purpose)?;
        // A program may never come to such a quantifier, and is told if it does.
        errors.extend(unlisted.into_iter().filter(|_| purpose == Purpose::Library));
        export = Some(text);
    }
    for error in &errors {
        write!(anstream::stderr(), "{}", Format { colour: true, located: true }.error(error))?;
    }
    Ok(export.filter(|_| errors.is_empty()))
}

/// The values of each quantifier's type.
fn domains(survey: &mut Survey) -> Vec<Domain> {
    let mut domains: Vec<Domain> = Vec::new();
    for (place, ty) in survey.quantifiers().to_vec() {
        let theory = survey.theory();
        let values = match quantifiers::values(theory, ty, MAX_VALUES) {
            Some(values) => {
                let values: Vec<_> = values.into_iter().map(|it| show_value(theory, it)).collect();
                Ok(format!("[{}]", values.join("; ")))
            }
            None if theory.is_generic(ty) => Err("it is over a type variable".into()),
            None => Err(format!(
                "it is over {}, which is infinite or has more than {MAX_VALUES} values",
                show_type(theory, ty)
            )),
        };
        let is_same = |known: &&mut Domain| {
            known.place.span == place.span && known.place.source.path() == place.source.path()
        };
        match domains.iter_mut().find(is_same) {
            Some(known) if known.values != values => {
                known.values = Err("its type depends on a functor's argument".into());
            }
            Some(_) => {}
            None => domains.push(Domain::new(place, values)),
        }
    }
    domains
}

fn counterexample(survey: &mut Survey, Answer { place, values, .. }: Answer) -> Counterexample {
    let goal = survey
        .goals()
        .iter()
        .find(|(at, _)| at.span == place.span && at.source.path() == place.source.path());
    let (terms, theory) =
        (goal.map_or(Vec::new(), |goal| goal.1.variables.clone()), survey.theory());
    let variables = values.into_iter().map(|(name, value)| {
        let term = terms.iter().find(|&&term| show(theory, term) == name);
        Variable { ty: term.map(|&term| show_type(theory, theory.type_of(term))), name, value }
    });
    Counterexample { place, variables: variables.collect() }
}
