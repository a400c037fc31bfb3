//! A certificate's names as Lean identifiers. Whatever a name holds, it comes out as one identifier
//! of printable ASCII that nothing else in the file has.

use rustc_hash::{FxHashMap, FxHashSet};

/// The words that Lean 4.33.0 reads as tokens after `import Lean`.
const KEYWORDS: &str = include_str!("keywords.txt");

/// What the readable part of the file means by Lean's own names. No name may end in one.
const TAKEN: &[&str] = &[
    "Bool",
    "DecidableEq",
    "False",
    "Inhabited",
    "Int",
    "Int.cast",
    "List",
    "Option",
    "Rat",
    "Rat.floor",
    "SizeOf",
    "True",
    "Unit",
    "decide",
    "default",
    "false",
    "inferInstance",
    "isFalse",
    "isTrue",
    "none",
    "rfl",
    "some",
    "true",
];

/// The namespaces of the support library and of the lemmas.
const SPACES: [&str; 2] = ["Certes", "Proof"];

/// How the names begin that Lean makes beneath a type, a constructor or a function.
const GENERATED: &[&str] = &[
    "below",
    "brecOn",
    "casesOn",
    "congr_simp",
    "ctorElim",
    "ctorIdx",
    "elim",
    "eq_",
    "fun_cases",
    "hcongr_",
    "induct",
    "inj",
    "match_",
    "mk",
    "mutual_induct",
    "noConfusion",
    "ofNat",
    "proof_",
    "rec",
    "sizeOf_spec",
    "toCtorIdx",
];

/// What the frontends call a function that they make of a `fun`.
pub const LIFTED: &str = "fun";

const LONGEST: usize = 200;

fn is_plain(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_alphabetic())
        && word.chars().all(|next| next.is_ascii_alphanumeric() || "_'".contains(next))
}

fn is_generated(word: &str) -> bool {
    GENERATED.iter().filter_map(|start| Some((start, word.strip_prefix(start)?))).any(
        |(start, rest)| {
            let numbered = rest.trim_start_matches('_').chars().all(|it| it.is_ascii_digit());
            let suffixes = ["On", "Eq", "Type", "def", "unfold", "_unfolding", "_ctorIdx"];
            suffixes.contains(&rest) || (numbered && (!rest.is_empty() || !start.ends_with('_')))
        },
    )
}

/// Whether `name` can be the file's namespace as it stands.
pub fn is_namespace(name: &str) -> bool {
    name.split('.').all(|word| quoted(word) == word && !SPACES.contains(&word))
        && !TAKEN.contains(&name)
        && name != "Lean"
}

/// Printable ASCII, fit for an identifier or for a comment to the end of the line.
pub fn printable(text: &str) -> String {
    let character = |it: char| match it {
        ' '..='~' => it.to_string(),
        _ => format!("\\u{{{:x}}}", u32::from(it)),
    };
    text.chars().take(LONGEST).map(character).collect()
}

fn quoted(word: &str) -> String {
    let is_keyword = KEYWORDS.split_whitespace().any(|keyword| keyword == word);
    if is_plain(word) && !is_keyword { word.into() } else { format!("«{word}»") }
}

/// One component, not yet quoted. Lean keeps for itself those that start with `_`.
fn word(text: &str) -> String {
    match printable(text) {
        word if word.is_empty() => "unnamed".into(),
        word if word == "_" => "x".into(),
        word if word.starts_with('_') => format!("x{word}"),
        word if SPACES.contains(&&*word) => word + "'",
        word => word,
    }
}

/// The modules in a name, and the rest: `List.@` has one, and `+.` none.
pub fn split(mut name: &str) -> (Vec<&str>, &str) {
    let mut modules = Vec::new();
    while let Some((module, rest)) = name.split_once('.')
        && is_plain(module)
        && !rest.is_empty()
        && modules.len() < 16
    {
        modules.push(module);
        name = rest;
    }
    (modules, name)
}

/// A declaration's name within the file's namespace.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Name(Vec<String>);

impl Name {
    /// One that the support library or Lean declares.
    pub fn fixed(name: &str) -> Self {
        Self(name.split('.').map(String::from).collect())
    }

    pub fn last(&self) -> &str {
        self.0.last().map_or("", |last| last)
    }

    pub fn first(&self) -> &str {
        self.0.first().map_or("", |first| first)
    }
}

impl std::fmt::Display for Name {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(&self.0.join("."))
    }
}

/// The declarations of the file.
#[derive(Default)]
pub struct Names {
    pub namespace: String,
    declared: FxHashSet<Name>,
    /// How many have asked for each name.
    requests: FxHashMap<Name, usize>,
    /// The words that a variable would hide, or be mistaken for in a pattern.
    visible: FxHashSet<String>,
    /// Those of opaque symbols and assumptions, which are variables of many declarations.
    parameters: FxHashSet<String>,
    /// These would hide an opaque type from the later fields of their structures.
    projections: FxHashSet<String>,
}

impl Names {
    pub fn new(namespace: &str) -> Self {
        Self { namespace: namespace.into(), ..Self::default() }
    }

    /// For a theorem, which no other declaration mentions.
    pub fn theorem(&mut self, name: &str) -> Name {
        let (modules, last) = split(name);
        self.declare(Name(modules.iter().map(|module| quoted(&word(module))).collect()), last)
    }

    /// For a type or a function.
    pub fn symbol(&mut self, name: &str) -> Name {
        // Every lifted `fun` has this name, and the checker prints it so too.
        let name = self.theorem(if name == LIFTED { "lambda" } else { name });
        self.visible.insert(name.first().into());
        name
    }

    pub fn constructor(&mut self, datatype: &Name, name: &str) -> Name {
        let name = self.declare(datatype.clone(), split(name).1);
        self.visible.insert(name.last().into());
        name
    }

    /// That of a structure, which is Lean's `mk` unless it has a name of its own.
    pub fn maker(&mut self, structure: &Name, name: &str) -> Name {
        if is_plain(split(name).1) {
            return self.constructor(structure, name);
        }
        self.visible.insert("mk".into());
        Name([&structure.0[..], &["mk".into()]].concat())
    }

    pub fn projection(&mut self, structure: &Name, name: &str) -> Name {
        let name = self.declare(structure.clone(), name);
        self.projections.insert(name.last().into());
        name
    }

    pub fn declare(&mut self, parent: Name, last: &str) -> Name {
        let under = |last: &str| Name([&parent.0[..], &[quoted(last)]].concat());
        let mut last = word(last);
        let ending = format!(".{}", under(&last));
        let is_leans = TAKEN.iter().any(|taken| ending.ends_with(&format!(".{taken}")))
            || (!parent.0.is_empty() && is_generated(&last))
            || last.starts_with("instDecidableEq");
        last.extend(is_leans.then_some('\''));
        let requests = self.requests.entry(under(&last)).or_default();
        loop {
            *requests += 1;
            let name =
                under(&if *requests == 1 { last.clone() } else { format!("{last}_{requests}") });
            if self.declared.insert(name.clone()) {
                return name;
            }
        }
    }

    /// For an opaque symbol or an assumption. Symbols must all have their names by now.
    pub fn parameter(&mut self, name: &str) -> String {
        let (modules, last) = split(name);
        let mut scope = Scope { taken: self.projections.clone(), ..Scope::default() };
        let name = scope.variable(self, &[modules, vec![last]].concat().join("_"));
        self.parameters.insert(name.clone());
        name
    }

    /// How to write `name` inside the declaration `within`, whose namespaces Lean tries first.
    pub fn reference(&self, name: &Name, within: &Name) -> String {
        let is_hidden = (1..within.0.len()).any(|length| {
            let inner = Name([&within.0[..length], &name.0].concat());
            self.declared.contains(&inner) || is_generated(name.first())
        });
        if is_hidden { self.absolute(name) } else { name.to_string() }
    }

    pub fn absolute(&self, name: &Name) -> String {
        format!("_root_.{}.{name}", self.namespace)
    }
}

/// The variables of one declaration.
#[derive(Default)]
pub struct Scope {
    taken: FxHashSet<String>,
    requests: FxHashMap<String, usize>,
}

impl Scope {
    pub fn variable(&mut self, names: &Names, wanted: &str) -> String {
        let wanted = word(wanted);
        loop {
            let requests = self.requests.entry(wanted.clone()).or_default();
            *requests += 1;
            let name = quoted(&match *requests {
                1 => wanted.clone(),
                2 => format!("{wanted}'"),
                count => format!("{wanted}{count}"),
            });
            let is_hiding = names.visible.contains(&name)
                || names.parameters.contains(&name)
                || TAKEN.contains(&&*name);
            if !is_hiding && self.taken.insert(name.clone()) {
                return name;
            }
        }
    }

    /// Ends the scope of the variable that was asked for as `wanted` and got `name`.
    pub fn release(&mut self, wanted: &str, name: &str) {
        self.requests.remove(&word(wanted));
        self.taken.remove(name);
    }
}

/// Greek, so that no name from a certificate is the same.
pub fn type_variable(number: u32) -> String {
    let letters = ["α", "β", "γ", "δ"];
    letters.get(number as usize).map_or_else(|| format!("α{number}"), |&letter| letter.into())
}
