//! The prelude, which is translated from its IML source like any model, as far as it is needed.

use certes_frontend::iml::prelude_sources;
use certes_frontend::iml::syntax::ast::{
    Binding, Item, ItemKind, ModuleExpr, Name, TypeExpr, TypeKind,
};
use certes_frontend::iml::syntax::parse;
use rustc_hash::FxHashSet;

/// The suffix of the name under which a classic signature is exported.
pub const CLASSIC: &str = "_classic";

const WORDS: &str = "Machine_word";

pub struct File {
    pub text: &'static str,
    pub items: Vec<Item>,
}

pub struct Prelude {
    /// The core first.
    pub files: Vec<File>,
    modules: FxHashSet<String>,
    /// Each as `Module.name`.
    values: FxHashSet<String>,
}

pub fn is_classic(binding: &Binding) -> bool {
    binding.attributes.iter().any(|attribute| &*attribute.name.name == "classic")
}

/// Whether a program that mentions this means OCaml's, and so has no need of the prelude's.
pub fn is_also_in_ocaml(name: &str) -> bool {
    matches!(name, "Int32" | "Int64" | "land" | "lor" | "lxor" | "lnot" | "lsl" | "asr")
}

/// The definition of a module of the prelude that is not translated, since OCaml has its like.
pub fn native_module(name: &str) -> Option<String> {
    let body = match name {
        "Map" | "Set" | "Bitwise" => format!("Certes.{name}"),
        WORDS => WORDS.into(),
        "Int32" | "Int64" | "UInt8" | "UInt16" | "UInt32" | "UInt64" => format!("{WORDS}.{name}"),
        _ => return None,
    };
    Some(format!("module {name} = {body}"))
}

/// The values and modules that a phrase defines.
fn defined(item: &Item) -> Vec<String> {
    match &item.kind {
        ItemKind::Let(group) => {
            let names = group.bindings.iter().filter_map(|binding| {
                let suffix = if is_classic(binding) { CLASSIC } else { "" };
                Some(format!("{}{suffix}", binding.pattern.variable()?.name))
            });
            names.collect()
        }
        ItemKind::External(name, ..) | ItemKind::Module(name, _) => vec![name.name.to_string()],
        ItemKind::Goal(goal) => goal.name.iter().map(|name| name.name.to_string()).collect(),
        _ => Vec::new(),
    }
}

/// The modules and operators that phrases mention, also inside structures.
pub fn mentions(items: &[Item]) -> Vec<Name> {
    let inner = |item: &Item| match &item.kind {
        ItemKind::Module(_, ModuleExpr::Structure(items)) => mentions(items),
        _ => Vec::new(),
    };
    items.iter().flat_map(|item| item.mentions.iter().cloned().chain(inner(item))).collect()
}

impl Prelude {
    pub fn new() -> Self {
        let files: Vec<_> =
            prelude_sources().map(|text| File { text, items: parse(text) }).collect();
        let (mut modules, mut values) = (FxHashSet::default(), FxHashSet::default());
        for item in files.iter().flat_map(|file| &file.items) {
            if let ItemKind::Module(module, ModuleExpr::Structure(items)) = &item.kind {
                modules.insert(module.name.to_string());
                values.extend(
                    items.iter().flat_map(defined).map(|name| format!("{}.{name}", module.name)),
                );
            }
        }
        Self { files, modules, values }
    }

    /// Whether the files at these positions need the runtime for machine words.
    pub fn has_words(&self, positions: &[usize]) -> bool {
        let items = positions.iter().flat_map(|&position| &self.files[position].items);
        items.flat_map(defined).any(|name| name == WORDS)
    }

    pub fn has_classic(&self, module: &str, name: &str) -> bool {
        self.values.contains(&format!("{module}.{name}{CLASSIC}"))
    }

    /// Whether the prelude's module of this name hides a value of OCaml's without replacing it.
    pub fn hides(&self, module: &str, name: &str) -> bool {
        let is_standard = matches!(
            module,
            "Bool" | "Either" | "Float" | "Int" | "List" | "Option" | "Result" | "String"
        );
        is_standard
            && name != "t"
            && self.modules.contains(module)
            && !self.values.contains(&format!("{module}.{name}"))
    }

    /// The positions of the files that these modules and operators need, each after those it needs.
    pub fn needed(&self, mentioned: &[Name]) -> Vec<usize> {
        let (mut order, mut seen) = (vec![0], vec![0]);
        self.visit(mentioned, &mut seen, &mut order);
        order
    }

    fn visit(&self, mentioned: &[Name], seen: &mut Vec<usize>, order: &mut Vec<usize>) {
        for (position, file) in self.files.iter().enumerate() {
            let mut provided = file.items.iter().flat_map(defined);
            if !seen.contains(&position)
                && provided.any(|name| mentioned.iter().any(|each| **each == name))
            {
                seen.push(position);
                // The modules of words only define operators of these names.
                let mut inner = mentions(&file.items);
                inner.retain(|name| !is_also_in_ocaml(name));
                self.visit(&inner, seen, order);
                order.push(position);
            }
        }
    }
}

/// The definition for an `external` of the prelude, after its name and type.
pub fn primitive(signature: &str, ty: &TypeExpr, name: &str) -> String {
    let builtin = match name {
        "not" => "%boolnot",
        "and" => "%sequand",
        "or" => "%sequor",
        "equal" => "%equal",
        "not_equal" => "%notequal",
        _ => {
            let takes_real = matches!(&ty.kind, TypeKind::Arrow(_, first, _)
                if matches!(&first.kind, TypeKind::Named(path, _) if path.plain() == Some("real")));
            return format!(
                "let{signature} = Certes.{}{name}",
                if takes_real { "Real." } else { "" }
            );
        }
    };
    format!("external{signature} = \"{builtin}\"")
}
