//! What the elaborator asks of its caller, and what it tells it about each phrase.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use certes_base::Host;
use certes_kernel::{Datatype, Function};

use super::elaborate::Notice;
use super::error::Span;
use super::limits;
use super::source::{Diagnostic, Place, Source};

/// `begin` and `finish` bracket every phrase, those inside modules, imports and the prelude too.
/// They never nest: a module is reported after its contents. Every proof that is asked of the
/// [`Host`] falls between them.
pub trait Driver: Host {
    fn begin(&mut self, place: &Place, origin: Origin);

    fn finish(&mut self, report: Report);

    /// Hears of what bears on how results are reported, and not on what they are.
    fn notice(&mut self, _: Notice) {}

    /// A name that had a meaning gets another.
    fn replace(&mut self, _: Replacement) {}

    /// The most time that a goal may take, if its reading counts too.
    #[doc(hidden)]
    fn time_allowed(&self) -> Option<std::time::Duration> {
        None
    }

    /// A goal that could not even be stated in that time.
    #[doc(hidden)]
    fn leave_open(&mut self, _name: &str, _reason: String) {}

    /// What answers the `check-sat`s of an SMT-LIB dialogue.
    #[doc(hidden)]
    fn solver(&mut self) -> Option<&mut dyn crate::smtlib::Solver> {
        None
    }

    /// The one name of the file at `path`, if there is such a file. It is imported only once.
    fn identify(&mut self, path: &Path) -> io::Result<PathBuf> {
        path.canonicalize()
    }

    /// The bytes of an imported file.
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        // Opening a pipe or reading a terminal would wait for ever.
        if !path.metadata()?.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        let mut bytes = Vec::new();
        std::fs::File::open(path)?.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The text that the caller gave, and what it includes with `use`.
    Main,
    Imported,
    Prelude,
}

/// What became of one phrase.
#[derive(Clone, Debug)]
pub struct Report {
    pub place: Place,
    pub origin: Origin,
    /// The first name that it binds or set out to bind, with its modules; or else its command.
    pub name: Option<String>,
    /// Why it was refused.
    pub error: Option<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    pub bindings: Vec<Binding>,
    /// Empty unless [`Options::record_references`](super::Options) is set.
    pub references: Vec<Reference>,
    /// It is OCaml outside the logic, and was skipped. `place.text()` is its source.
    pub is_program: bool,
    pub import: Option<Import>,
}

/// A name with a new meaning. What was said with the old one is still about that.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Replacement {
    /// With its modules.
    pub name: String,
    /// The phrase that gives the new meaning.
    pub place: Place,
    pub old: Meant,
    pub new: Meant,
    pub reach: Reach,
    /// Whether the old meaning is the prelude's, which goals also use without naming it.
    pub is_prelude: bool,
    /// Whether a call's labels mean other parameters now, which no kernel term shows.
    pub changes_labels: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Meant {
    Function(Function),
    /// By its predicate.
    Theorem(Function),
    Datatype(Datatype),
    /// What has no symbol: a macro, an abbreviation, or program code.
    Other,
}

/// The goals that a reader might take to be about a name's new meaning.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Reach {
    /// The module that had the name now has something else under it.
    Everywhere,
    /// The name is only hidden, from the rest of this structure, so only its earlier goals are.
    Within(Place),
    /// Likewise for the main text.
    Main,
    /// Statements call the old meaning by this name, and the new one is exported under it. Either
    /// may have been defined first.
    Exported,
}

/// The file that a directive has brought in.
#[derive(Clone, Debug)]
pub struct Import {
    /// None where the text is included in place.
    pub module: Option<String>,
    /// Whether it is read once, apart from the importing file. Later imports give the same source.
    pub is_shared: bool,
    pub source: Arc<Source>,
}

/// A name in scope.
#[derive(Clone, Debug)]
pub struct Binding {
    pub name: String,
    pub kind: BindingKind,
    /// The type of a value, a constructor or a field; the declaration of a type.
    pub description: String,
    pub definition: Option<Place>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BindingKind {
    Value,
    Theorem,
    Tactic,
    Constructor,
    Field,
    Type,
    Module,
    Signature,
}

/// A use of a name, or the binding of a local one, in the phrase's source.
#[derive(Clone, Debug)]
pub struct Reference {
    pub span: Span,
    /// Its type at this use.
    pub description: String,
    pub definition: Option<Place>,
}
