//! What the two frontends' targets share: a host that proves nothing and opens no file.

use certes_base::{Counterexample, Directive, Goal, Host, Recursion, STACK_BYTES};
use certes_frontend::iml::{Driver, Origin, Place, Report, Source};
use certes_kernel::{Definition, Term, Termination, Theory, Type};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub struct Idle(Theory);

/// Runs a frontend on the stack that it is promised.
pub fn read(bytes: &[u8], frontend: fn(&Arc<Source>, &mut Idle)) {
    let Ok(source) = Source::decode("fuzz", bytes) else { return };
    let job = move || frontend(&source, &mut Idle(Theory::new()));
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(job).unwrap().join().unwrap();
}

impl Host for Idle {
    fn theory(&mut self) -> &mut Theory {
        &mut self.0
    }

    fn admit(&mut self, recursion: Recursion) -> Result<(), String> {
        let members = recursion.functions.iter();
        let group =
            members.map(|it| Definition { function: it.function, body: it.body, measure: vec![] });
        let assumed = Termination::Assumed("termination".into());
        self.0.define_functions(group.collect(), assumed).map_err(|error| error.to_string())
    }

    fn state(&mut self, goal: Goal) {
        assert_eq!(self.0.type_of(goal.claim), Type::BOOL);
    }

    fn evaluate(&mut self, _: Term) {}

    fn direct(&mut self, _: Directive) {}

    fn counterexample(&mut self) -> Option<(Goal, Counterexample)> {
        None
    }
}

impl Driver for Idle {
    fn begin(&mut self, _: &Place, _: Origin) {}

    /// A span must lie in its text, and on the boundaries of characters.
    fn finish(&mut self, report: Report) {
        for diagnostic in report.error.iter().chain(&report.warnings) {
            _ = (diagnostic.place.text(), diagnostic.place.column());
        }
    }

    fn identify(&mut self, _: &Path) -> io::Result<PathBuf> {
        Err(io::ErrorKind::NotFound.into())
    }
}
