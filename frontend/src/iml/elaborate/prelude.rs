//! The prelude. Each of its files is elaborated just before the first phrase that mentions it, so
//! that a run pays only for what it uses.

use super::{Elaborator, Run, declared_names};
use crate::iml::driver::{Driver, Origin};
use crate::iml::source::Source;
use crate::iml::syntax::ast::{Item, ItemKind, Name};
use crate::iml::syntax::parse;

struct File {
    path: &'static str,
    text: &'static str,
    /// The modules and the top-level operators that it defines.
    provides: &'static [&'static str],
}

macro_rules! file {
    ($name:literal, $($provides:literal),*) => {
        File {
            path: concat!("<prelude>/", $name),
            text: include_str!(concat!("../../../prelude/", $name)),
            provides: &[$($provides),*],
        }
    };
}

/// Every phrase needs this one.
const CORE: File = file!("core.iml",);

const BITWISE: File = file!("bitwise.iml", "Bitwise", "land", "lor", "lxor", "lnot", "lsl", "asr");
/// The types of words come with this one.
const WORDS: File = file!("word.iml", "Machine_word");

const FILES: &[File] = &[
    BITWISE,
    file!("decimal.iml", "Decimal"),
    file!("either.iml", "Either"),
    file!("finite_map.iml", "Finite_map"),
    file!("finite_set.iml", "Finite_set"),
    file!("int.iml", "Int", "Z"),
    file!("int32.iml", "Int32"),
    file!("int64.iml", "Int64"),
    file!("list.iml", "List", "@", "--"),
    file!("lstring.iml", "LChar", "LString", "^^"),
    file!("map.iml", "Map"),
    file!("multiset.iml", "Multiset"),
    file!("option.iml", "Option"),
    file!("ordinal.iml", "Ordinal", "<<", "~$"),
    file!("peano_nat.iml", "Peano_nat"),
    file!("real.iml", "Real", "Q"),
    file!("result.iml", "Result"),
    file!("set.iml", "Set"),
    file!("string.iml", "String", "^"),
    file!("uint8.iml", "UInt8"),
    file!("uint16.iml", "UInt16"),
    file!("uint32.iml", "UInt32"),
    file!("uint64.iml", "UInt64"),
    WORDS,
];

/// The text of each file, the core first.
pub fn prelude_sources() -> impl Iterator<Item = &'static str> {
    std::iter::once(CORE.text).chain(FILES.iter().map(|file| file.text))
}

pub fn modules() -> impl Iterator<Item = &'static str> {
    let provided = FILES.iter().flat_map(|file| file.provides).copied();
    provided.filter(|name| name.starts_with(char::is_uppercase))
}

impl Elaborator {
    /// Loads a module of the prelude, if `module` is one, as a phrase that mentions it would.
    pub fn load(&mut self, module: &str, driver: &mut dyn Driver) {
        Run::new(self, driver, &Source::new("", "")).prepare(&[module.into()]);
    }
}

impl Run<'_> {
    /// Whoever defines bit operations of their own does not pay for the prelude's, with its lemmas.
    /// The modules of words do so too.
    pub(super) fn prepare_for(&mut self, item: &Item) {
        let is_recursive = matches!(&item.kind, ItemKind::Let(group) if group.recursive);
        let is_own = |name: &Name| {
            self.origin == Origin::Prelude
                || self.state.environment.scope.values.contains_key(name)
                || is_recursive && declared_names(&item.kind).iter().any(|own| own.1 == *name)
        };
        let is_needed = |name: &&Name| !BITWISE.provides.contains(&&***name) || !is_own(name);
        self.prepare(&item.mentions.iter().filter(is_needed).cloned().collect::<Vec<_>>());
    }

    /// Makes available what a phrase with these modules and operators may need.
    pub(super) fn prepare(&mut self, mentions: &[Name]) {
        self.load(&CORE);
        for name in mentions {
            if &**name == "CX" {
                self.bind_counterexample();
            } else if let Some(file) = FILES.iter().find(|file| file.provides.contains(&&**name)) {
                self.load(file);
            }
        }
    }

    /// The goal for a site in a lambda may say that its argument is a member of a list.
    pub(super) fn prepare_for_sites(&mut self, item: &Item) {
        if self.origin != Origin::Prelude
            && matches!(item.kind, ItemKind::Let(_))
            && (self.state.checks_guards
                || self.source.place(item.span).text().contains("requires"))
        {
            self.prepare(&["List".into()]);
        }
    }

    fn load(&mut self, file: &File) {
        if self.state.loaded.contains(file.path) {
            return;
        }
        self.state.loaded.insert(file.path);
        if file.path == WORDS.path {
            self.name_word_types();
        }
        let depth = std::mem::take(&mut self.depth);
        let source = Source::new(file.path, file.text);
        let contents = self.apart(source, Origin::Prelude, String::new(), &parse(file.text));
        self.state.environment.prelude.extend(&contents);
        self.depth = depth;
    }
}
