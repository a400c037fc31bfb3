//! Whole files, a phrase at a time: what is kept, what is dropped, and where imports go.

mod definition;

use crate::counterexample::Counterexample;
use crate::locals::Owners;
use crate::prelude::{Prelude, is_also_in_ocaml};
use crate::quantifiers::Domain;
use certes_frontend::iml::syntax::ast::*;
use certes_frontend::iml::syntax::{parse, tokenize, without_stray_quotes};
use certes_frontend::iml::{BindingKind, Diagnostic, Import, Place, Report, Source};
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const PRIMITIVES: &str = include_str!("../../runtime/primitives.ml");
const BUILTINS: &str = include_str!("../../runtime/builtins.ml");
const WORDS: &str = include_str!("../../runtime/words.ml");
/// Deeper than this, a program's files can only be including each other.
const MAX_INCLUSIONS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// The model and its counterexamples, without its programs.
    Library,
    /// The programs too, with directives that make OCaml's messages point into the source.
    Program,
}

/// One OCaml file.
#[derive(Clone, Debug)]
pub struct Export {
    pub text: String,
    /// The findlib packages that it needs.
    pub packages: Vec<String>,
    /// Whether the source has any phrase in program mode.
    pub has_programs: bool,
}

/// A file that a program includes cannot be read.
#[derive(Debug, thiserror::Error)]
#[error("{}:{}: cannot include `{}`: {reason}", place.source.path().display(), place.line(), path.display())]
pub struct Unreadable {
    place: Place,
    path: PathBuf,
    reason: String,
}

type Result<T> = std::result::Result<T, Unreadable>;

/// Translates a source that has been elaborated without error, as its `reports` tell. Its
/// quantifiers raise an exception: see [`export_with_domains`].
pub fn export(
    source: &Arc<Source>,
    reports: &[Report],
    counterexamples: &[Counterexample],
    purpose: Purpose,
) -> Result<Export> {
    Ok(export_with_domains(source, reports, counterexamples, &[], purpose)?.0)
}

/// As [`export`], with what the quantifiers are over. It also gives an error for each one in a
/// definition that cannot run, and would raise an exception.
pub fn export_with_domains(
    source: &Arc<Source>,
    reports: &[Report],
    counterexamples: &[Counterexample],
    domains: &[Domain],
    purpose: Purpose,
) -> Result<(Export, Vec<Diagnostic>)> {
    fn key(place: &Place) -> (&Path, u32) {
        (place.source.path(), place.span.start)
    }
    let prelude = Prelude::new();
    let mut exporter = Exporter {
        prelude: &prelude,
        purpose,
        reports: reports.iter().map(|report| (key(&report.place), report)).collect(),
        counterexamples: counterexamples.iter().map(|found| (key(&found.place), found)).collect(),
        domains,
        errors: Vec::new(),
        imported: Vec::new(),
        mentioned: Vec::new(),
        modules: FxHashSet::default(),
        owners: Owners::default(),
        packages: vec!["zarith".into()],
        has_programs: false,
        generated: 0,
        inclusions: 0,
    };
    let model = exporter
        .file(source, Setting { is_program: false, is_prelude: false, is_outermost: true })?;
    exporter.modules.clear();
    let needed = prelude.needed(&exporter.mentioned);
    let words = if prelude.has_words(&needed) { WORDS } else { "" };
    let mut text = format!(
        "[@@@ocaml.warning \"-a\"]\n\n{PRIMITIVES}{words}\nmodule Prelude = struct\n{BUILTINS}"
    );
    for position in needed {
        let setting = Setting { is_program: false, is_prelude: true, is_outermost: false };
        text += &exporter.file(&Source::new("", prelude.files[position].text), setting)?;
    }
    text += "end\n\nopen Prelude\n\n";
    text.extend(
        exporter
            .imported
            .iter()
            .map(|(_, name, body)| format!("module {name} = struct\n{body}end\n\n")),
    );
    let Exporter { packages, has_programs, errors, .. } = exporter;
    Ok((
        Export { text: crate::keywords::without_keywords(text + &model), packages, has_programs },
        errors,
    ))
}

#[derive(Clone, Copy)]
struct Setting {
    is_program: bool,
    is_prelude: bool,
    is_outermost: bool,
}

struct Exporter<'a> {
    prelude: &'a Prelude,
    purpose: Purpose,
    reports: FxHashMap<(&'a Path, u32), &'a Report>,
    counterexamples: FxHashMap<(&'a Path, u32), &'a Counterexample>,
    domains: &'a [Domain],
    errors: Vec<Diagnostic>,
    /// Files that are imported once, each with the name and the text of its module.
    imported: Vec<(PathBuf, String, String)>,
    /// The modules and operators that the model mentions, and the modules that it defines.
    mentioned: Vec<Name>,
    modules: FxHashSet<String>,
    owners: Owners,
    packages: Vec<String>,
    has_programs: bool,
    /// How many modules have been given a name of the exporter's own.
    generated: usize,
    inclusions: usize,
}

/// The names that OCaml allows only once in a structure.
fn unique_names(kind: &ItemKind) -> Vec<&Name> {
    match kind {
        ItemKind::Types { declarations, .. } => {
            declarations.iter().map(|each| &each.name.name).collect()
        }
        ItemKind::Module(name, _) | ItemKind::Signature(name, _) => vec![&name.name],
        _ => Vec::new(),
    }
}

/// The name of a file's module, which also qualifies the names that are printed from it.
fn module_name(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let mut name = stem.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    name.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    name
}

impl Exporter<'_> {
    fn file(&mut self, source: &Arc<Source>, setting: Setting) -> Result<String> {
        let source = &Source::new(source.path(), without_stray_quotes(source.text()));
        let items = parse(source.text());
        // A file that is all comment may have a phrase for its warning, inside that comment.
        if tokenize(source.text()).len() == 1 {
            return Ok("\n".into());
        }
        let header = items.first().map_or("", |first| &source.text()[..first.span.range().start]);
        Ok(format!("{header}{}\n", self.structure(source, &items, setting)?))
    }

    fn fresh_module(&mut self, stem: &str) -> String {
        self.generated += 1;
        format!("{stem}_{}", self.generated)
    }

    fn structure(
        &mut self,
        source: &Arc<Source>,
        items: &[Item],
        setting: Setting,
    ) -> Result<String> {
        let (mut text, mut closing, mut names) =
            (String::new(), String::new(), FxHashSet::default());
        let mut end = items.first().map_or(0, |first| first.span.range().start);
        for item in items {
            text += &source.text()[end..item.span.range().start];
            end = item.span.range().end;
            let inner = Setting { is_outermost: false, ..setting };
            let Some(phrase) = self.phrase(source, item, inner)? else { continue };
            // IML lets a type or a module shadow another; in OCaml the later one must be further in.
            let repeats =
                unique_names(&item.kind).into_iter().filter(|&name| !names.insert(name)).count();
            if repeats > 0 && setting.is_outermost {
                text += &format!("module {} = struct\n", self.fresh_module("Redefined"));
                closing += "\nend";
            }
            if self.purpose == Purpose::Program && !source.path().as_os_str().is_empty() {
                let (line, column) = source.position(item.span.start);
                let path = source
                    .path()
                    .display()
                    .to_string()
                    .replace(|c: char| c == '"' || c.is_control(), "?");
                text += &format!("\n# {line} \"{path}\"\n{}", " ".repeat(column - 1));
            }
            text += &phrase;
        }
        Ok(text + &closing)
    }

    /// None for a phrase that means nothing to OCaml.
    fn phrase(
        &mut self,
        source: &Arc<Source>,
        item: &Item,
        mut setting: Setting,
    ) -> Result<Option<String>> {
        let key = (source.path(), item.span.start);
        let (report, found) =
            (self.reports.get(&key).copied(), self.counterexamples.get(&key).copied());
        setting.is_program |=
            item.mode == Some(Mode::Program) || report.is_some_and(|report| report.is_program);
        self.has_programs |= setting.is_program;
        // The logic sees what a program opens.
        let is_shared = matches!(&item.kind, ItemKind::Open(ModuleExpr::Path(path))
            if self.modules.contains(&*path.modules.first().unwrap_or(&path.last).name));
        if setting.is_program && self.purpose == Purpose::Library && !is_shared {
            return Ok(None);
        }
        let is_wanted = |name: &&Name| !setting.is_program || !is_also_in_ocaml(name);
        self.mentioned.extend(item.mentions.iter().filter(is_wanted).cloned());
        let is_tactic = report.is_some_and(|report| {
            report.bindings.iter().any(|each| each.kind == BindingKind::Tactic)
        });
        let own = match (&item.kind, report.and_then(|report| report.import.as_ref())) {
            (_, Some(import)) => Some(self.import(import, setting)?),
            (ItemKind::Directive(directive), _) => self.directive(source, directive, setting)?,
            _ if is_tactic => None,
            _ => self.definition(source, item, setting)?,
        };
        let Some(found) = found else { return Ok(own) };
        let name = self.fresh_module("Counterexample");
        let definitions = found.definitions();
        let imports = self.imported.iter().map(|(path, module, _)| (module_name(path), module));
        let unbound = imports.filter(|(stem, _)| {
            !self.modules.contains(stem) && definitions.contains(&format!("{stem}."))
        });
        let aliases =
            unbound.map(|(stem, module)| format!("\n  open struct module {stem} = {module} end"));
        let values =
            aliases.collect::<String>() + &self.file(&Source::new("", definitions), setting)?;
        let own = own.map_or(String::new(), |own| own + "\n");
        let origin = format!("(* The values found for the goal on line {}. *)", found.place.line());
        Ok(Some(format!(
            "{own}{origin}\nmodule {name} = struct{values}end\nopen struct module CX = {name} end"
        )))
    }

    fn import(&mut self, import: &Import, setting: Setting) -> Result<String> {
        let path = import.source.path();
        let body = if import.is_shared {
            if self.imported.iter().all(|known| known.0 != path) {
                let entry = (
                    path.into(),
                    self.fresh_module("Imported"),
                    self.file(&import.source, setting)?,
                );
                self.imported.push(entry);
            }
            self.imported
                .iter()
                .find(|known| known.0 == path)
                .map_or(String::new(), |known| known.1.clone())
        } else {
            format!("struct\n{}end", self.file(&import.source, setting)?)
        };
        self.modules.extend(import.module.clone());
        Ok(match &import.module {
            Some(name) if setting.is_program || !import.is_shared => {
                format!("module {name} = {body}")
            }
            Some(name) => format!("include struct module {name} = {body} end"),
            None => format!("include {body}"),
        })
    }

    /// `require` names a package. In a program, `use` and its kin include OCaml text.
    fn directive(
        &mut self,
        source: &Arc<Source>,
        directive: &Attribute,
        setting: Setting,
    ) -> Result<Option<String>> {
        let Some(ExprKind::Literal(Literal::String(bytes))) =
            directive.payload.as_ref().map(|payload| &payload.kind)
        else {
            return Ok(None);
        };
        let (text, kind) = (String::from_utf8_lossy(bytes), &*directive.name.name);
        if kind == "require" {
            self.packages.push(text.into());
            return Ok(None);
        } else if !setting.is_program || !matches!(kind, "use" | "mod_use" | "import") {
            return Ok(None);
        }
        let path = source.path().with_file_name("").join(&*text);
        let place = Place { source: source.clone(), span: directive.span };
        let refuse =
            |reason: String| Unreadable { place: place.clone(), path: path.clone(), reason };
        if self.inclusions == MAX_INCLUSIONS {
            return Err(refuse("the files include each other".into()));
        } else if !path.is_file() {
            return Err(refuse("there is no such file beside the one that names it".into()));
        }
        let bytes = std::fs::read(&path).map_err(|error| refuse(error.to_string()))?;
        let source = Source::decode(&path, &bytes).map_err(|error| refuse(error.message))?;
        let name = module_name(&path);
        self.inclusions += 1;
        let import = Import { module: (kind != "use").then_some(name), is_shared: false, source };
        let included = self.import(&import, setting);
        self.inclusions -= 1;
        included.map(Some)
    }
}
