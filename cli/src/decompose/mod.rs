//! `certes decompose`: the regions of functions, with their certificate, page and tests.

mod files;
mod progress;

use crate::Status;
use crate::certificate::warn;
use crate::options::Proving;
use anyhow::{anyhow, bail};
use certes_base::escape;
use certes_driver::regions::{
    DEFAULT_MAX_REGIONS, Decomposition, Failure, Notation, Regions, Request, in_a_line,
};
use certes_driver::render::Format;
use certes_driver::{Control, Engine, Language, Session};
use certes_frontend::iml::Diagnostic;
use clap::ValueHint;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use files::Files;
use progress::Meter;
use std::io::{self, Write};
use std::num::NonZero;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  certes decompose fees.iml                        Run the file's [@@decomp] requests
  certes decompose fees.iml fee --html fee.html    Decompose one function, and write a page
  certes decompose fees.iml fee --against old.iml  Show where it differs from an older version
  certes decompose fees.iml fee --tests pytest --boundaries --out tests/

Exit codes: 0 every request is decomposed, and with --against the versions agree; 1 they differ, or
a limit is reached; 2 an error in the input or the call; 130 interrupted.";

/// List every distinct behaviour of a function, with a proof that none is missing
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("timeout", |it| it.help("The most time for each decomposition, and for each theorem of the file")))]
pub struct Arguments {
    /// An IML file, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// The function, or the name of one request [default: all the file's requests]
    function: Option<String>,
    /// Cover only the inputs of which this Boolean function holds
    #[arg(long, value_name = "FUNCTION", requires = "function")]
    assuming: Option<String>,
    /// Leave these functions folded
    #[arg(long, value_name = "F,G", value_delimiter = ',', requires = "function")]
    basis: Vec<String>,
    /// Give the regions in which the function differs from that of this file
    #[arg(long, value_name = "OLD.iml", value_hint = ValueHint::FilePath)]
    against: Option<PathBuf>,
    /// Print one JSON object a line, for each region
    #[arg(long)]
    json: bool,
    /// Write a page that needs no network
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    html: Option<PathBuf>,
    /// Write a test for each region, and an adapter to fill in if there is none
    #[arg(long, value_name = "FORMAT", value_parser = notation())]
    tests: Option<Notation>,
    /// Also test each side of each numeric constraint
    #[arg(long, requires = "tests")]
    boundaries: bool,
    /// Where to write the certificate and the tests [default: .certes/out, and the tests here]
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out: Option<PathBuf>,
    /// Stop at a function that has more regions
    #[arg(long, value_name = "N", default_value_t = NonZero::new(DEFAULT_MAX_REGIONS).unwrap())]
    max_regions: NonZero<usize>,
    #[command(flatten)]
    proving: Proving,
}

fn notation() -> impl TypedValueParser<Value = Notation> {
    PossibleValuesParser::new(["pytest", "ocaml", "json"]).map(|name| match &*name {
        "pytest" => Notation::Pytest,
        "ocaml" => Notation::Ocaml,
        _ => Notation::Json,
    })
}

fn report(error: &Diagnostic) -> io::Result<()> {
    write!(anstream::stderr(), "{}", Format { colour: true, located: true }.error(error))
}

/// None if the file has errors, which have then been shown. A refused phrase may have been meant to
/// replace a function, so nothing is decomposed without it.
fn read(path: &Path, engine: &Engine) -> anyhow::Result<Option<Session>> {
    let source = certes_driver::load(path)?;
    if Language::of(&source) != Language::Iml {
        bail!("{} is SMT-LIB; only functions in IML can be decomposed", path.display());
    }
    let mut session = Session::new(engine);
    let errors = session.read_for_regions(&source, &Control::default());
    errors.iter().try_for_each(report)?;
    Ok(errors.is_empty().then_some(session))
}

fn requests(
    arguments: &Arguments,
    session: &mut Session,
) -> anyhow::Result<Vec<Result<Request, Diagnostic>>> {
    let requests = session.region_requests();
    let Some(name) = &arguments.function else {
        if requests.is_empty() {
            let file = arguments.file.display();
            bail!(
                "{file} asks for no regions; name a function after it, or give one `[@@decomp top ()]`"
            );
        }
        for request in requests.iter().flatten().filter(|request| session.is_replaced(request)) {
            let message =
                format!("`{}` is about a definition that a later one replaces", request.name);
            let warning = Diagnostic { place: request.place.clone(), message, help: None };
            warn(&[escape(&warning.to_string())])?;
        }
        return Ok(requests);
    };
    let mut options =
        Vec::from_iter(arguments.assuming.iter().map(|it| format!("~assuming:[%id {it}]")));
    if !arguments.basis.is_empty() {
        let quoted: Vec<_> = arguments.basis.iter().map(|it| format!("[%id {it}]")).collect();
        options.push(format!("~basis:[{}]", quoted.join("; ")));
    }
    let requests = if options.is_empty() {
        // A faulty request may be the one that is meant, so it is not passed over in silence.
        let faults = requests.iter().filter_map(|it| it.as_ref().err());
        warn(&Vec::from_iter(faults.map(|fault| escape(&fault.to_string()))))?;
        session.requests_named(name)
    } else {
        session.request_for(name, &format!("top {} ()", options.join(" "))).map(|it| vec![it])
    };
    let requests = requests.map_err(|error| anyhow!("{}: {error}", arguments.file.display()))?;
    Ok(requests.into_iter().map(Ok).collect())
}

pub fn run(arguments: Arguments) -> anyhow::Result<Status> {
    let engine = arguments.proving.engine(arguments.proving.settings())?;
    let Some(mut session) = read(&arguments.file, &engine)? else { return Ok(Status::Error) };
    let mut old = match &arguments.against {
        Some(path) => match read(path, &engine)? {
            None => return Ok(Status::Error),
            old => old,
        },
        None => None,
    };
    let requests = requests(&arguments, &mut session)?;
    let files = Files::new(&arguments, [&session].into_iter().chain(&old))?;
    let mut regions = session.regions();
    regions.decomposer.settings.max_regions = arguments.max_regions.get();
    regions.decomposer.settings.boundaries = arguments.boundaries;
    let (status, decompositions) = decompose(requests, &mut regions, old.as_mut())?;
    if status == Status::Interrupted || decompositions.is_empty() {
        return Ok(status);
    }
    // The files come first, so that a reader such as `head` loses none of them.
    let written = files.write(&mut regions, &decompositions)?;
    let mut out = io::BufWriter::new(io::stdout().lock());
    for decomposition in &decompositions {
        if arguments.json {
            let objects = decomposition.to_json(&files.certificate.to_string_lossy());
            objects.iter().try_for_each(|object| writeln!(out, "{object}"))?;
            writeln!(
                io::stderr(),
                "{}: {}",
                escape(&decomposition.name),
                escape(&decomposition.summary())
            )?;
            warn(&Vec::from_iter(decomposition.notes.iter().map(|it| escape(it))))?;
        } else {
            write!(out, "{}", decomposition.text(usize::MAX))?;
        }
    }
    let aside: &mut dyn Write = if arguments.json { &mut io::stderr() } else { &mut out };
    written.iter().try_for_each(|line| writeln!(aside, "{}", escape(line)))?;
    out.flush()?;
    let differ = decompositions.iter().any(|it| it.is_comparison && !it.regions.is_empty());
    Ok(if differ { status.max(Status::Failure) } else { status })
}

fn decompose(
    requests: Vec<Result<Request, Diagnostic>>,
    regions: &mut Regions,
    mut old: Option<&mut Session>,
) -> anyhow::Result<(Status, Vec<Decomposition>)> {
    let (control, mut status, mut decompositions) =
        (Control::default(), Status::Success, Vec::new());
    let meter = Meter::start(&control)?;
    for request in requests {
        let outcome = request
            .map_err(|diagnostic| Failure { diagnostic, is_mistake: true })
            .and_then(|request| {
                meter.begin(&request.name);
                regions.run(&request, old.as_deref_mut(), &control, &mut |progress| {
                    meter.advance(progress)
                })
            });
        meter.clear();
        match outcome {
            _ if control.is_interrupted() => {
                writeln!(io::stderr(), "interrupted")?;
                return Ok((Status::Interrupted, Vec::new()));
            }
            Ok(more) => decompositions.extend(more),
            Err(Failure { mut diagnostic, is_mistake }) => {
                status = status.max(if is_mistake { Status::Error } else { Status::Failure });
                if let (Some(help), false) = (&mut diagnostic.help, is_mistake) {
                    *help += "; see also --basis, --max-regions and --timeout";
                }
                // A request from the command line has no place in a file.
                if diagnostic.place.source.path() == Path::new("<request>") {
                    crate::complain(&anyhow!(in_a_line(diagnostic)));
                } else {
                    report(&diagnostic)?;
                }
            }
        }
    }
    Ok((status, decompositions))
}
