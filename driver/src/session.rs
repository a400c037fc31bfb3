//! A theory that grows as text is read into it.

use crate::ledger::Ledger;
use crate::reader::{Consistency, Context, Reader};
use crate::replaced::Replacements;
use crate::{Control, Engine, Event, Language, render};
use certes_base::{Counterexample, Goal};
use certes_certs::record::Attachment;
use certes_certs::{Finding, Hash, Limits};
use certes_frontend::iml::{self, Binding, BindingKind, Elaborator, Place, Source};
use certes_frontend::smtlib;
use certes_kernel::Theory;
use certes_library::{Remark, Written};
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

/// A clone goes its own way, which is how an interface undoes a phrase.
#[derive(Clone)]
pub struct Session {
    pub(crate) engine: Engine,
    /// Made for the first IML text, so that SMT-LIB pays nothing for it.
    pub(crate) elaborator: Option<Elaborator>,
    pub(crate) state: State,
}

/// What the phrases so far leave behind, apart from their names.
#[derive(Clone, Default)]
pub(crate) struct State {
    pub ledger: Ledger,
    pub context: Context,
    pub findings: imbl::Vector<Finding>,
    /// By the positions of their findings.
    pub notes: imbl::Vector<(usize, Remark)>,
    pub replacements: Replacements,
    pub consistency: Consistency,
    /// About what a checker charges for hashing the findings' statements.
    pub statement_work: u64,
    /// What `CX` holds.
    pub counterexample: Option<(Arc<Goal>, Counterexample)>,
    pub imports: BTreeSet<PathBuf>,
    pub forbids_imports: bool,
    /// The functions whose calls `eval` shows.
    pub traced: imbl::OrdSet<certes_kernel::Function>,
    /// In an interactive session, the goals that can be asked about.
    pub answered: imbl::Vector<crate::workbench::Answered>,
    /// Every phrase so far, the inner before the outer.
    pub phrases: imbl::Vector<Place>,
    pub archives: certes_library::Archives,
    pub region_requests: imbl::Vector<Result<crate::regions::Request, iml::Diagnostic>>,
    /// Whether to pass over evaluations, and the goals that nothing can cite.
    pub skips_queries: bool,
}

impl State {
    /// About what a checker charges for all that has been proved.
    pub fn checking_work(&self) -> u64 {
        (u64::MAX - self.ledger.theory.fuel()).saturating_add(self.statement_work)
    }
}

impl Session {
    pub fn new(engine: &Engine) -> Self {
        Self { engine: engine.clone(), elaborator: None, state: State::default() }
    }

    pub(crate) fn forbid_imports(&mut self) {
        self.state.forbids_imports = true;
    }

    /// A clone that shares the theory so far, and is quick to make however large that is.
    pub fn checkpoint(&mut self) -> Self {
        self.state.ledger.theory = self.state.ledger.theory.fork();
        self.clone()
    }

    /// For a checkpoint that is kept for long. Each holds much of a theory of its own, which this
    /// lets go of. It is of no use until it has [taken](Session::take_theory) another.
    #[doc(hidden)]
    pub fn drop_theory(&mut self) {
        self.state.ledger.take_theory(Ledger::default());
    }

    /// Goes on in the theory of a session that has grown from this one. What was added to it since
    /// has no name here, and cannot be cited.
    #[doc(hidden)]
    pub fn take_theory(&mut self, later: Self) {
        self.state.ledger.take_theory(later.state.ledger);
    }

    /// Reads a text to its end, or until it is interrupted. Events come in source order, and every
    /// goal that was read has had its event on return.
    pub fn read(&mut self, source: &Arc<Source>, control: &Control, report: &mut dyn FnMut(Event)) {
        let language = Language::of(source);
        if language == Language::Iml {
            return self.read_phrases(&iml::parse(source), control, report);
        }
        let mut reader = Reader::new(&self.engine, &mut self.state, language, control, report);
        reader.guarded(|reader| smtlib::read(source, reader));
        reader.conclude();
    }

    /// As [`Session::read`], for IML that is already parsed.
    pub fn read_phrases(
        &mut self,
        phrases: &[iml::Phrase],
        control: &Control,
        report: &mut dyn FnMut(Event),
    ) {
        self.elaborate(control, report, |elaborator, reader| {
            for phrase in phrases.iter().take_while(|_| !control.is_interrupted()) {
                let before = elaborator.clone();
                if !reader.guarded(|reader| elaborator.phrase(phrase, reader)) {
                    *elaborator = before;
                }
            }
        });
    }

    /// The names in scope, or with a path those of that module.
    pub fn names(&mut self, path: &[&str]) -> Vec<Binding> {
        // Loading a module of the prelude changes the theory, which a question must not.
        self.checkpoint().load_names(path)
    }

    /// What a name such as `List.map` stands for: its type, then the phrase that defines it. For a
    /// module, its contents.
    pub fn describe(&mut self, name: &str) -> Option<String> {
        let parts: Vec<_> = name.split('.').collect();
        let (last, path) =
            if name.ends_with('.') { (&name, &[][..]) } else { parts.split_last()? };
        let mut probe = self.checkpoint();
        // This comes first, as `CX` is in scope only once it is loaded.
        let contents = probe.load_names(&parts);
        let binding = probe.load_names(path).into_iter().find(|binding| binding.name == *last)?;
        let mut lines = vec![render::binding(&binding)];
        if binding.kind == BindingKind::Module {
            let listed = contents.iter().filter(|inner| !render::is_part_of_type(inner));
            lines.extend(listed.map(|inner| format!("  {}", render::binding(inner))));
        } else if let Some(name) = &binding.definition {
            let defines = |phrase: &&Place| {
                Arc::ptr_eq(&phrase.source, &name.source)
                    && phrase.span.range().contains(&name.span.range().start)
            };
            let phrase = probe.state.phrases.iter().find(defines);
            if binding.kind == BindingKind::Type && phrase.is_some() {
                lines.clear();
            }
            lines.extend(phrase.map(|phrase| render::escape_lines(phrase.text())));
        }
        Some(lines.join("\n"))
    }

    fn load_names(&mut self, path: &[&str]) -> Vec<Binding> {
        self.elaborate(&Control::default(), &mut drop, |elaborator, reader| {
            elaborator.load(path.first().unwrap_or(&""), reader);
            elaborator.completions(path)
        })
    }

    /// As [`Session::read`], for IML. Gives the proofs outside the prelude, by their keys.
    pub fn read_collecting(
        &mut self,
        source: &Arc<Source>,
        control: &Control,
        report: &mut dyn FnMut(Event),
    ) -> Vec<(Hash, Vec<u8>)> {
        let mut proofs = self.elaborate(control, report, |elaborator, reader| {
            reader.collected = Some(Vec::new());
            reader.guarded(|reader| elaborator.file(source, reader));
            reader.settle_all();
            reader.collected.take().unwrap_or_default()
        });
        proofs.retain(|(key, _)| crate::prelude::proof(*key).is_none());
        proofs
    }

    /// The proofs that one module of the prelude needs, by their keys.
    pub(crate) fn prelude_proofs(
        &mut self,
        module: &str,
        control: &Control,
        report: &mut dyn FnMut(Event),
    ) -> Vec<(Hash, Vec<u8>)> {
        self.elaborate(control, report, |elaborator, reader| {
            reader.collected = Some(Vec::new());
            elaborator.load(module, reader);
            reader.settle_all();
            reader.collected.take().unwrap_or_default()
        })
    }

    fn elaborate<T>(
        &mut self,
        control: &Control,
        report: &mut dyn FnMut(Event),
        job: impl FnOnce(&mut Elaborator, &mut Reader) -> T,
    ) -> T {
        let elaborator = self.elaborator.get_or_insert_with(|| {
            let search_path = self.engine.settings.search_path.clone();
            let options = iml::Options { search_path, record_references: false };
            Elaborator::new(&mut self.state.ledger.theory, options)
                .with_guards(self.engine.checks_guards)
        });
        let mut reader = Reader::new(&self.engine, &mut self.state, Language::Iml, control, report);
        let result = job(elaborator, &mut reader);
        reader.conclude();
        result
    }

    pub fn theory(&self) -> &Theory {
        &self.state.ledger.theory
    }

    /// The certified results so far, in source order, without the prelude's.
    pub fn findings(&self) -> Vec<Finding> {
        self.state.findings.iter().cloned().collect()
    }

    /// What a reader of the findings must know beside their statements, by their positions.
    pub fn remarks(&self) -> Vec<(usize, Remark)> {
        let State { findings, replacements, notes, .. } = &self.state;
        let replaced =
            |result| replacements.remarks(result).into_iter().map(move |it| (result, it));
        let mut remarks: Vec<_> =
            (0..findings.len()).flat_map(replaced).chain(notes.clone()).collect();
        remarks.sort_by_key(|(result, _)| *result);
        remarks
    }

    /// How many findings vouch for a definition that has since been replaced.
    pub fn replaced_findings(&self) -> usize {
        self.state.replacements.count()
    }

    /// The bytes of [`Session::written`].
    pub fn certificate(&self) -> Vec<u8> {
        self.written(Vec::new()).bytes
    }

    /// A self-contained certificate of the findings, with their remarks and these attachments.
    /// Whoever saves it should pass on its [warning](Written::warning).
    pub fn written(&self, mut attachments: Vec<Attachment>) -> Written {
        attachments
            .extend(self.remarks().iter().map(|(result, remark)| remark.attachment(*result)));
        Written::new(self.theory(), &self.findings(), attachments, self.state.checking_work())
    }

    /// A `--max-work` for the certificate, given its size, if the checker's default may be too low.
    #[deprecated = "`Session::written` says exactly which limits must be raised"]
    pub fn work_to_allow(&self, bytes: usize) -> Option<u64> {
        let work = self.state.checking_work();
        (work > Limits::default().fuel(bytes)).then(|| work.saturating_mul(2))
    }

    /// Every path at which an import was sought, whether or not a file was there.
    pub fn imports(&self) -> &BTreeSet<PathBuf> {
        &self.state.imports
    }
}
