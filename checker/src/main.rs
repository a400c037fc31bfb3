//! `certes-check`: accepts or rejects certificates, and prints what they prove.
#![forbid(unsafe_code)]

use certes_certs::{Checked, Limits, MEMORY, Rejection, check_within};
use certes_checker::{Lock, Policy, Printout, Replaced, quote};
use std::collections::{BTreeSet, VecDeque};
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::thread::Builder;

fn usage() -> String {
    let Limits { bytes, depth, number_bits, .. } = Limits::default();
    let (work, per_byte) = (Limits::WORK, Limits::WORK_PER_BYTE);
    format!("\
Checks certificates, and prints what they prove.

Usage: certes-check CERT... [OPTION]...

  --json               print one object for each result: name, verdict, statement, assumes
  --quiet              print one line for each certificate
  --allow-axiom NAME   allow one assumption of this name; may be repeated
  --allow-axioms       allow every assumption
  --expect LOCK        require the results in this file from `certes lock`, and allow its assumptions
  --max-bytes N        the size of a file (default {bytes})
  --max-depth N        the depth of a term (default {depth})
  --max-number-bits N  the size of a number (default {number_bits})
  --max-work N         the work on a file (default {work}, and {per_byte} for each byte)
  --max-memory N       the memory for a file, in mebibytes (default {MEMORY})
  --jobs N             how many files to check at once (default: the number of cores)
  --help, --version

Exits 0 if every step checks and every assumption is allowed, 1 if not, and 2 on an unusable call.")
}

#[derive(Default)]
struct Options {
    certificates: Vec<PathBuf>,
    json: bool,
    quiet: bool,
    policy: Policy,
    /// Each with its text.
    locks: Vec<(Lock, String)>,
    limits: Limits,
    memory: Option<u64>,
    jobs: Option<u64>,
    /// What to print instead of checking.
    notice: Option<String>,
}

fn main() -> ExitCode {
    let outcome = parse(std::env::args_os().skip(1)).and_then(run);
    ExitCode::from(match outcome {
        Ok(accepted) => u8::from(!accepted),
        Err(message) => {
            complain(&message);
            2
        }
    })
}

fn complain(message: &str) {
    // The exit code still tells, if even this cannot be written.
    _ = writeln!(io::stderr(), "certes-check: {message}");
}

fn shown(path: &Path) -> String {
    quote(&path.to_string_lossy())
}

fn parse(mut arguments: impl Iterator<Item = OsString>) -> Result<Options, String> {
    let mut options = Options::default();
    while let Some(argument) = arguments.next() {
        let text = argument.to_string_lossy();
        let (flag, mut attached) = match text.split_once('=') {
            Some((flag, value)) => (flag, Some(OsString::from(value))),
            None => (&*text, None),
        };
        let mut value =
            || attached.take().or_else(|| arguments.next()).ok_or(format!("{flag} needs a value"));
        let number = |value: OsString| {
            value.to_string_lossy().parse().map_err(|_| format!("{flag} needs a whole number"))
        };
        match flag {
            "--json" => options.json = true,
            "--quiet" | "-q" => options.quiet = true,
            "--allow-axioms" => options.policy.allow_all = true,
            "--allow-axiom" => options.policy.allow_name(value()?.to_string_lossy().into()),
            "--expect" => options.locks.push(read_lock(value()?.as_ref())?),
            "--max-bytes" => options.limits.bytes = number(value()?)?,
            "--max-depth" => options.limits.depth = number(value()?)?,
            "--max-number-bits" => options.limits.number_bits = number(value()?)?,
            "--max-work" => options.limits.work = Some(number(value()?)?),
            "--max-memory" => options.memory = Some(number(value()?)?),
            "--jobs" | "-j" => options.jobs = Some(number(value()?)?),
            "--help" | "-h" => options.notice = Some(usage()),
            "--version" => {
                options.notice = Some(concat!("certes-check ", env!("CARGO_PKG_VERSION")).into())
            }
            "--" => options.certificates.extend(arguments.by_ref().map(PathBuf::from)),
            _ if flag.starts_with('-') => {
                return Err(format!("there is no option {}: see --help", quote(flag)));
            }
            _ => options.certificates.push(PathBuf::from(&argument)),
        }
        if flag.starts_with('-') && attached.is_some() {
            return Err(format!("{flag} takes no value"));
        }
    }
    if options.certificates.is_empty() && options.notice.is_none() {
        return Err(format!("no certificate is given\n\n{}", usage()));
    }
    Ok(options)
}

/// Reads one byte more than the limit at most, which is enough for the file to be refused.
fn read(path: &Path, limit: u64) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(limit.saturating_add(1).max(64)).read_to_end(&mut bytes))
        .map_err(|error| format!("cannot read {}: {error}", shown(path)))?;
    Ok(bytes)
}

fn read_lock(path: &Path) -> Result<(Lock, String), String> {
    let (limit, shown) = (Limits::default().bytes, shown(path));
    let bytes = read(path, limit)?;
    if bytes.len() as u64 > limit {
        return Err(format!("{shown} is too large for a lock file"));
    }
    // Some editors begin a file with a byte-order mark, or end its lines in other ways.
    let text = String::from_utf8_lossy(&bytes).replace("\r\n", "\n").replace('\r', "\n");
    let text = text.trim_start_matches('\u{feff}');
    // In a comment, one could hide the entries after it from a reader at a terminal.
    let is_control = |line: &str| line.contains(|it: char| it.is_control() && it != '\t');
    if let Some(line) = text.lines().position(is_control) {
        let advice = "save the lock as plain UTF-8 text";
        return Err(format!("{shown}, line {} has a control character: {advice}", line + 1));
    }
    Ok((Lock::parse(text).map_err(|error| format!("{shown}, {error}"))?, text.into()))
}

/// What becomes of each certificate, in order. Later ones are checked meanwhile, each on a thread.
fn outcomes(
    options: &Options,
) -> impl Iterator<Item = Result<Result<Checked, Rejection>, String>> + use<> {
    let cores = || std::thread::available_parallelism().map_or(1, |cores| cores.get() as u64);
    let (limits, memory) = (options.limits, options.memory.unwrap_or(MEMORY));
    let jobs = options.jobs.unwrap_or_else(cores).max(1) as usize;
    let mut threads = options.certificates.clone().into_iter().map(move |path| {
        Builder::new()
            .spawn(move || Ok(check_within(&read(&path, limits.bytes)?, &limits, memory, false)))
    });
    let mut running = VecDeque::new();
    std::iter::from_fn(move || {
        running.extend(threads.by_ref().take(jobs - running.len()));
        Some(match running.pop_front()? {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(error) => Err(format!("cannot start a thread: {error}")),
        })
    })
}

/// Says whether all is accepted.
fn run(mut options: Options) -> Result<bool, String> {
    let unwritten = |error| format!("cannot write the output: {error}");
    let mut out = BufWriter::new(io::stdout().lock());
    if let Some(notice) = options.notice {
        return writeln!(out, "{notice}")
            .and_then(|()| out.flush())
            .map(|()| true)
            .map_err(unwritten);
    }
    options.locks.iter().for_each(|(lock, _)| options.policy.allow_locked(lock));
    let (mut accepted, mut actual, mut replaced) = (true, Lock::default(), Vec::new());
    // Under a lock, nothing is called accepted until the whole lock is known to be met.
    let mut withheld = String::new();
    for (path, outcome) in options.certificates.iter().zip(outcomes(&options)) {
        let refusals = match outcome? {
            Err(rejection) => vec![rejection.to_string()],
            Ok(checked) => {
                actual.entries.extend(Lock::of(&checked).entries);
                let refusals = options.policy.refusals(&checked);
                if refusals.is_empty() {
                    withheld += &print(&mut out, path, &checked, &options).map_err(unwritten)?;
                }
                if options.locks.is_empty() {
                    write!(out, "{}", std::mem::take(&mut withheld)).map_err(unwritten)?;
                }
                out.flush().map_err(unwritten)?;
                for (_, replacement) in Replaced::all(&checked) {
                    complain(&format!("warning: {}", replacement.warning()));
                    replaced.push(replacement);
                }
                // Freeing a theory takes a while, and after the last one nobody need wait for it.
                _ = Builder::new().spawn(|| drop(checked));
                refusals
            }
        };
        refusals.iter().for_each(|why| complain(&format!("{} is rejected: {why}", shown(path))));
        accepted &= refusals.is_empty();
    }
    for (lock, text) in &options.locks {
        let mut unmet = [lock.unmet(&actual), Replaced::unapproved(&replaced, lock, text)].concat();
        if lock.entries.is_empty() {
            unmet.push("it lists no result, so it approves nothing".into());
        }
        unmet.iter().for_each(|why| complain(&format!("the lock is not met: {why}")));
        accepted &= unmet.is_empty();
    }
    if accepted {
        write!(out, "{withheld}").and_then(|()| out.flush()).map_err(unwritten)?;
    }
    Ok(accepted)
}

/// Gives the line that calls the certificate accepted, where there is to be one.
fn print(
    out: &mut impl Write,
    path: &Path,
    checked: &Checked,
    options: &Options,
) -> io::Result<String> {
    let Checked { theory, results, assumptions, steps, .. } = checked;
    if options.json {
        for result in results {
            let assumed = theory.assumptions(result.finding.theorem).iter();
            let assumed: BTreeSet<_> = assumed.map(|&one| quote(&theory.axiom(one).name)).collect();
            writeln!(
                out,
                r#"{{"name":{},"verdict":"{}","statement":"{}","assumes":[{}]}}"#,
                quote(&result.finding.name),
                result.finding.verdict.name(),
                result.statement.hash,
                Vec::from_iter(assumed).join(",")
            )?;
        }
        return Ok(String::new());
    }
    if !options.quiet {
        for item in Printout::new(checked).items.values() {
            writeln!(out, "{}\n", item.text)?;
        }
    }
    let counts = [(results.len(), "result"), (assumptions.len(), "assumption"), (*steps, "step")];
    let counts = counts.map(|(n, noun)| format!("{n} {noun}{}", if n == 1 { "" } else { "s" }));
    Ok(format!("accepted {}: {}\n", shown(path), counts.join(", ")))
}
