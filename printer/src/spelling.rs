//! How IML writes the theory's functions, constructors, fields and types.

use crate::syntax::Level;
use certes_base::{escape, names, words};
use certes_kernel::{Constructor, Datatype, Field, Function, Shape, Theory, Type};

/// Words that cannot name a variable, or that would hide a name which the printer itself writes.
const RESERVED: &str = "and as asr assert axiom begin class do done downto else end eval \
    exception external false for fst fun function functor if in include instance land lazy lemma \
    let lor lsl lsr lxor match mod module mutable nonrec not object of open private rec sig snd \
    struct then theorem to true try type val verify when while with";

#[derive(Clone, Copy)]
pub struct Spelling<'a> {
    pub theory: &'a Theory,
    /// The modules around the text, as in `A.B.`.
    pub module: &'a str,
}

/// The modules at the start of a name: `A.B.` for `A.B.f` and for `A.B.f.go`.
pub fn qualifier(name: &str) -> &str {
    let is_module = |part: &&str| part.starts_with(char::is_uppercase) && part.ends_with('.');
    &name[..name.split_inclusive('.').take_while(is_module).map(str::len).sum()]
}

pub fn unqualified(name: &str) -> &str {
    &name[qualifier(name).len()..]
}

/// The nearest thing to `wanted` that can name a variable.
pub fn identifier(wanted: &str) -> String {
    let is_word = |character: char| character.is_ascii_alphanumeric() || "_'".contains(character);
    let mut name = wanted.replace(|character| !is_word(character), "_");
    if name.starts_with(|first: char| first.is_ascii_uppercase()) {
        name[..1].make_ascii_lowercase();
    }
    if name == "_" || !name.starts_with(|first: char| first.is_ascii_lowercase() || first == '_') {
        name.insert(0, 'x');
    }
    if RESERVED.split(' ').any(|word| word == name) {
        name.push('\'');
    }
    name
}

fn is_operator(name: &str) -> bool {
    let is_symbol = |character| "!$%&*+-./:<=>?@^|~".contains(character);
    let symbols = name.strip_prefix("let").or(name.strip_prefix("and")).unwrap_or(name);
    !symbols.is_empty() && symbols.chars().all(is_symbol)
        || matches!(name, "mod" | "land" | "lor" | "lxor" | "lsl" | "lsr" | "asr")
}

impl<'a> Spelling<'a> {
    /// A qualified name, without the modules that the text is inside.
    fn relative(&self, name: &'a str) -> &'a str {
        let modules = self.module.split_inclusive('.').zip(qualifier(name).split_inclusive('.'));
        let shared = modules.take_while(|(ours, its)| ours == its);
        &name[shared.map(|(module, _)| module.len()).sum()..]
    }

    fn written(&self, function: Function) -> &'a str {
        match self.theory.function(function).name.as_str() {
            name @ (names::LAND | names::LOR | names::LXOR | names::LSL | names::ASR) => {
                unqualified(name)
            }
            name => self.relative(name),
        }
    }

    pub fn function(&self, function: Function) -> String {
        let operation = words::of_function(self.theory, function);
        if let Some(name) = operation.and_then(|(word, operation)| operation.iml_name(word)) {
            return name;
        }
        let name = self.written(function);
        match unqualified(name) {
            last if is_operator(last) => escape(&format!("{}( {last} )", qualifier(name))),
            _ => escape(name),
        }
    }

    /// The operator that stands between the function's two arguments, if one does.
    pub fn infix(&self, function: Function) -> Option<(&'a str, Level)> {
        let name = match self.theory.function(function).name.as_str() {
            "List.append" => "@",
            "String.append" => "^",
            "Ordinal.<<" => "<<",
            _ => self.written(function),
        };
        let level = match name {
            "==>" | "<==" | "<==>" | "&&" | "&" | "||" => return None,
            _ if !is_operator(name) => return None,
            "lsl" | "lsr" | "asr" => Level::Power,
            "mod" | "land" | "lor" | "lxor" => Level::Product,
            _ if name.starts_with("**") => Level::Power,
            _ if name.starts_with(['=', '<', '>', '|', '&', '$']) => Level::Comparison,
            _ if name.starts_with(['@', '^']) => Level::Append,
            _ if name.starts_with(['+', '-']) => Level::Sum,
            _ if name.starts_with(['*', '/', '%']) => Level::Product,
            _ => return None,
        };
        Some((name, level))
    }

    /// The constructor's name in the theory.
    pub fn tag(&self, constructor: Constructor) -> &'a str {
        self.theory.variant(constructor).map_or("", |variant| &variant.name)
    }

    pub fn constructor(&self, constructor: Constructor) -> String {
        escape(self.relative(self.tag(constructor)))
    }

    pub fn fields(&self, constructor: Constructor) -> &'a [Field] {
        self.theory.variant(constructor).map_or(&[], |variant| &variant.fields)
    }

    pub fn is_only(&self, constructor: Constructor) -> bool {
        self.theory.variants(constructor.datatype).len() == 1
    }

    /// Whether the fields go in braces. SMT-LIB names every field, and its names seldom make an
    /// IML record.
    pub fn has_labels(&self, constructor: Constructor) -> bool {
        let is_label = |field: &Field| !field.name.is_empty() && !field.name.contains('-');
        let name = self.tag(constructor);
        name == names::RECORD
            || unqualified(name).starts_with(char::is_uppercase)
                && self.fields(constructor).iter().any(is_label)
    }

    /// A field's label, with its module if `is_qualified`. One is enough in a record.
    pub fn label(&self, constructor: Constructor, field: usize, is_qualified: bool) -> String {
        let name = &self.fields(constructor)[field].name;
        if is_qualified && self.tag(constructor) == names::RECORD {
            let datatype = self.relative(&self.theory.datatype(constructor.datatype).name);
            return escape(&format!("{}{name}", qualifier(datatype)));
        }
        escape(name)
    }

    /// Whether a later type has a constructor of this name or, for a record, one of its fields.
    pub fn is_hidden(&self, constructor: Constructor) -> bool {
        let (theory, name) = (self.theory, self.tag(constructor));
        let module = |datatype: Datatype| qualifier(&theory.datatype(datatype).name);
        let is_ours =
            |field: &Field| self.fields(constructor).iter().any(|it| it.name == field.name);
        let hides = |later: Datatype| {
            let mut alike = theory.variants(later).iter().filter(|variant| variant.name == name);
            alike.any(|variant| match name {
                names::RECORD => {
                    module(later) == module(constructor.datatype)
                        && variant.fields.iter().any(is_ours)
                }
                _ => name != names::TUPLE,
            })
        };
        theory.datatypes().skip(constructor.datatype.index() + 1).any(hides)
    }

    pub fn datatype(&self, datatype: Datatype) -> String {
        if let Some(word) = words::of_datatype(self.theory, datatype) {
            return word.type_name();
        }
        escape(self.relative(&self.theory.datatype(datatype).name))
    }

    /// A type, with `variable` for the text of each type variable.
    pub fn ty(&self, ty: Type, context: Level, variable: &dyn Fn(u32) -> String) -> String {
        let each = |types: &[Type], context| -> Vec<String> {
            types.iter().map(|&ty| self.ty(ty, context, variable)).collect()
        };
        let (text, level) = match self.theory.shape(ty) {
            Shape::Variable(number) => (variable(*number), Level::Atom),
            Shape::Arrow([from, to]) => {
                let from = self.ty(*from, Level::Product, variable);
                (format!("{from} -> {}", self.ty(*to, Level::Open, variable)), Level::Open)
            }
            Shape::Data(datatype, arguments) => match (self.datatype(*datatype), &arguments[..]) {
                (name, _) if name == names::TUPLE_TYPE => {
                    (each(arguments, Level::Atom).join(" * "), Level::Product)
                }
                (name, []) => (name, Level::Atom),
                (name, [_]) => (format!("{} {name}", each(arguments, Level::Atom)[0]), Level::Atom),
                (name, _) => {
                    (format!("({}) {name}", each(arguments, Level::Open).join(", ")), Level::Atom)
                }
            },
            Shape::Bool | Shape::Int | Shape::Real => {
                (certes_base::show_type(self.theory, ty), Level::Atom)
            }
        };
        if level < context { format!("({text})") } else { text }
    }

    /// A type as an annotation gives it, which leaves its variables to inference.
    pub fn annotation(&self, ty: Type) -> String {
        self.ty(ty, Level::Open, &|_| "_".into())
    }

    /// A name for a variable of which only the type is known.
    pub fn variable_of(&self, ty: Type) -> String {
        let name = match self.theory.shape(ty) {
            Shape::Bool => "b",
            Shape::Int => "n",
            Shape::Real | Shape::Variable(_) => "x",
            Shape::Arrow(_) => "f",
            _ if words::of_type(self.theory, ty).is_some() => "w",
            Shape::Data(datatype, _) => match unqualified(&self.theory.datatype(*datatype).name) {
                _ if [names::MAP, names::FINITE_MAP]
                    .contains(&&*self.theory.datatype(*datatype).name) =>
                {
                    "m"
                }
                "list" => "l",
                "option" => "o",
                "string" => "s",
                "char" => "c",
                names::TUPLE_TYPE => "p",
                name => name,
            },
        };
        name.into()
    }
}
