//! Certificates as Lean 4 files, so that a kernel which we did not write checks them.
//! `docs/lean.md` says what the file means.
//!
//! Nothing here is trusted, and nothing searches. The file has three layers:
//!
//! - `support/`, a library of proved lemmas, one or a few for each rule;
//! - definitions and statements for people to read, which `reading` shapes and `source` prints;
//! - proofs, which `rules` builds as terms of Lean's kernel over the translation in `embedding`.
//!   `stream` writes them as data, since Lean's elaborator would take far longer than its kernel.

mod certificate;
mod embedding;
mod expression;
mod file;
mod functions;
mod names;
mod reading;
mod rules;
mod source;
mod statements;
mod stream;

use certes_certs::Limits;
use certificate::Certificate;

/// The most nodes that the proofs may take to build, which bounds the memory of an export.
const MOST_NODES: usize = 100_000_000;

/// Terms and evaluations are walked by recursion, to depths that are bounded where they are read.
const STACK: usize = 1 << 30;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The Lean namespace that holds everything in the file.
    pub namespace: String,
    /// What checking the certificate may cost.
    pub limits: Limits,
    /// The memory for that, in mebibytes.
    pub memory: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self { namespace: "Model".into(), limits: Limits::default(), memory: certes_certs::MEMORY }
    }
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("the certificate is rejected: {0}")]
    Rejected(String),
    /// `name` is that of a result, a function, a type or an assumption.
    #[error("cannot export \"{}\": {reason}", names::printable(name))]
    Refused { name: String, reason: String },
    #[error("\"{}\" cannot be the namespace: choose an identifier that Lean does not use", names::printable(.0))]
    Namespace(String),
    #[error("cannot start a thread for the export: {0}")]
    Thread(std::io::Error),
}

/// Checks a certificate or an archive, and gives the text of its Lean file. The same bytes and
/// options give the same text.
pub fn export(file: &[u8], options: &Options) -> Result<String, Error> {
    if !names::is_namespace(&options.namespace) {
        return Err(Error::Namespace(options.namespace.clone()));
    }
    let work = || {
        let certificate = Certificate::read(file, &options.limits, options.memory)?;
        file::write(&certificate, &options.namespace).map_err(|fault| {
            match fault.about("the certificate") {
                Fault::About(name, reason) => Error::Refused { name, reason },
                _ => unreachable!("it has been given a name"),
            }
        })
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work);
        thread
            .map_err(Error::Thread)?
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Why something cannot be exported.
#[derive(Debug, thiserror::Error)]
enum Fault {
    #[error("{0}")]
    Beyond(&'static str),
    #[error("stating it goes beyond a limit of the logic: {0}")]
    Kernel(#[from] certes_kernel::Error),
    #[error("its proof is not as the logic describes it, which is a bug in Certes")]
    Unexpected,
    /// A name, and the reason.
    #[error("{1}")]
    About(String, String),
}

impl Fault {
    /// Says what has the fault, unless something inside it is named already.
    fn about(self, name: &str) -> Self {
        match self {
            Self::About(..) => self,
            _ => Self::About(name.into(), self.to_string()),
        }
    }
}

type Result<T, E = Fault> = std::result::Result<T, E>;

/// Declarations that may refer to each other.
fn together(declarations: &[String]) -> String {
    match declarations {
        [] => String::new(),
        [only] => format!("{only}\n\n"),
        _ => format!("mutual\n\n{}\n\nend\n\n", declarations.join("\n\n")),
    }
}
