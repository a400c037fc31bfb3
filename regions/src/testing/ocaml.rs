//! Tests in OCaml over Zarith. The file declares the model's types and a signature, and the adapter
//! gives `run` a module of that signature. Values are compared as they print.

use super::{GENERATED, Names, Suite, Test};
use crate::data::{Datum, Kind, reachable};
use certes_base::words::Word;
use certes_kernel::{Shape, Theory, Type};
use rustc_hash::FxHashMap;
use std::fmt::Write;

pub(super) const KEYWORDS: &str = "and as assert asr begin class constraint do done downto effect else end \
    exception external false for fun function functor if in include inherit initializer land lazy let \
    lor lsl lsr lxor match method mod module mutable new nonrec object of open or private rec sig \
    struct then to true try type val virtual when while with \
    bool char int32 int64 list map option string unit";

const RUNTIME: &str = r#"[@@@ocaml.warning "-a"]

(* A key that is not among the entries has the default. *)
type ('k, 'v) map = { default : 'v; entries : ('k * 'v) list }

let enclosed left separator right parts = left ^ String.concat separator parts ^ right

let show_entries key value default entries =
  let add shown (k, v) = if List.mem_assoc (key k) shown then shown else (key k, value v) :: shown in
  List.fold_left add [] entries
  |> List.filter (fun (_, v) -> Some v <> default)
  |> List.sort compare
  |> List.map (fun (k, v) -> k ^ " -> " ^ v)
  |> enclosed "{" "; " "}"

let show_map key value { default; entries } =
  show_entries key value (Some (value default)) entries ^ " else " ^ value default

let passed = ref 0
let failed = ref 0

let check show name reason inputs expected call =
  let actual = try show (call ()) with error -> "the exception " ^ Printexc.to_string error in
  if actual = show expected then incr passed
  else (
    incr failed;
    Printf.printf "FAILED %s: %s gives %s, not %s (%s)\n" name
      (enclosed "(" ", " ")" inputs) actual (show expected) reason)
"#;

/// A function of more tests is slow to compile.
const BATCH: usize = 20;

/// The module for words that OCaml has too.
fn native(word: Word) -> Option<&'static str> {
    [(32, "Int32"), (64, "Int64")]
        .into_iter()
        .find(|it| word.signed && it.0 == word.width)
        .map(|it| it.1)
}

fn string(bytes: &[u8]) -> String {
    let escaped = |&byte: &u8| match byte {
        b'"' | b'\\' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).into(),
        _ => format!("\\{byte:03}"),
    };
    format!("\"{}\"", bytes.iter().map(escaped).collect::<String>())
}

fn joined(parts: impl IntoIterator<Item = String>, separator: &str) -> String {
    parts.into_iter().collect::<Vec<_>>().join(separator)
}

/// IML is OCaml, so its labels and constructors are good as they are.
fn record(fields: &[(String, Datum)]) -> String {
    format!(
        "{{ {} }}",
        joined(fields.iter().map(|(label, it)| format!("{label} = {}", value(it))), "; ")
    )
}

fn pairs(entries: &[[Datum; 2]]) -> String {
    let entries = entries.iter().map(|[key, it]| format!("({}, {})", value(key), value(it)));
    format!("[{}]", joined(entries, "; "))
}

fn has_labels<T>(fields: &[(String, T)]) -> bool {
    fields.first().is_some_and(|(label, _)| !label.is_empty())
}

fn value(datum: &Datum) -> String {
    match datum {
        Datum::Bool(truth) => truth.to_string(),
        Datum::Word(word, number) if native(*word).is_some() => {
            format!("({number}{})", if word.width == 32 { 'l' } else { 'L' })
        }
        Datum::Int(number) | Datum::Word(_, number) => format!("(Z.of_string \"{number}\")"),
        Datum::Real(number) => format!("(Q.of_string \"{number}\")"),
        Datum::Character(byte) => format!("'\\{byte:03}'"),
        Datum::String(bytes) => string(bytes),
        Datum::List(elements) => format!("[{}]", joined(elements.iter().map(value), "; ")),
        Datum::Option(None) => "None".into(),
        Datum::Option(Some(inner)) => format!("(Some {})", value(inner)),
        Datum::Tuple(components) => format!("({})", joined(components.iter().map(value), ", ")),
        Datum::Map(default, entries) => {
            format!("{{ default = {}; entries = {} }}", value(default), pairs(entries))
        }
        Datum::FiniteMap(entries) => pairs(entries),
        Datum::Record(fields) => record(fields),
        Datum::Variant(name, fields) if fields.is_empty() => name.clone(),
        Datum::Variant(name, fields) if has_labels(fields) => {
            format!("({name} {})", record(fields))
        }
        Datum::Variant(name, fields) => {
            format!("({name} ({}))", joined(fields.iter().map(|it| value(&it.1)), ", "))
        }
    }
}

/// The model's types, each instance with a name of its own.
struct Types {
    kinds: Vec<(Type, Kind)>,
    names: FxHashMap<Type, String>,
}

impl Types {
    fn new(theory: &Theory, kinds: Vec<(Type, Kind)>) -> Self {
        let (mut taken, mut names) = (Names::avoiding(KEYWORDS), FxHashMap::default());
        for (ty, kind) in &kinds {
            if let (Shape::Data(datatype, _), Kind::Record(_) | Kind::Variants(_)) =
                (theory.shape(*ty), kind)
            {
                names.insert(
                    *ty,
                    taken.fresh(theory.datatype(*datatype).name.trim_end_matches(".t")),
                );
            }
        }
        Self { kinds, names }
    }

    fn kind(&self, ty: Type) -> &Kind {
        self.kinds.iter().find(|(known, _)| *known == ty).map_or(&Kind::Other, |(_, kind)| kind)
    }

    fn name(&self, ty: Type) -> String {
        match self.kind(ty) {
            Kind::Bool => "bool".into(),
            Kind::Int => "Z.t".into(),
            Kind::Word(word) => native(*word).map_or("Z.t".into(), str::to_lowercase),
            Kind::Real => "Q.t".into(),
            Kind::Character => "char".into(),
            Kind::String => "string".into(),
            Kind::List(element) => format!("{} list", self.name(*element)),
            Kind::Option(inner) => format!("{} option", self.name(*inner)),
            Kind::Tuple(components) if components.is_empty() => "unit".into(),
            Kind::Tuple(components) => {
                format!("({})", joined(components.iter().map(|&it| self.name(it)), " * "))
            }
            Kind::Map(key, value) => format!("({}, {}) map", self.name(*key), self.name(*value)),
            Kind::FiniteMap(key, value) => {
                format!("({} * {}) list", self.name(*key), self.name(*value))
            }
            Kind::Record(_) | Kind::Variants(_) => self.names[&ty].clone(),
            // No test has a value of it.
            Kind::Other => "Obj.t".into(),
        }
    }

    /// The function that prints a value of the type.
    fn printer(&self, ty: Type) -> String {
        match self.kind(ty) {
            Kind::Bool => "string_of_bool".into(),
            Kind::Int => "Z.to_string".into(),
            Kind::Word(word) => format!("{}.to_string", native(*word).unwrap_or("Z")),
            Kind::Real => "Q.to_string".into(),
            Kind::Character => "(Printf.sprintf \"%C\")".into(),
            Kind::String => "(Printf.sprintf \"%S\")".into(),
            Kind::List(element) => format!(
                "(fun l -> enclosed \"[\" \"; \" \"]\" (List.map {} l))",
                self.printer(*element)
            ),
            Kind::Option(inner) => format!(
                "(fun (o : _ option) -> match o with None -> \"None\" | Some x -> \"Some \" ^ {} x)",
                self.printer(*inner)
            ),
            Kind::Tuple(components) => {
                let (pattern, shown) =
                    self.fields(&Vec::from_iter(components.iter().map(|&it| (String::new(), it))));
                format!("(fun {pattern} -> {shown})")
            }
            Kind::Map(key, value) => {
                format!("(show_map {} {})", self.printer(*key), self.printer(*value))
            }
            Kind::FiniteMap(key, value) => {
                format!("(show_entries {} {} None)", self.printer(*key), self.printer(*value))
            }
            Kind::Record(_) | Kind::Variants(_) => format!("show_a_{}", self.names[&ty]),
            Kind::Other => "(fun _ -> \"_\")".into(),
        }
    }

    /// A pattern for the fields of a tuple or a record, and the text that they make.
    fn fields(&self, fields: &[(String, Type)]) -> (String, String) {
        let ([left, separator, right], sign) =
            if has_labels(fields) { (["{", "; ", "}"], " = ") } else { (["(", ", ", ")"], "") };
        let patterns =
            (0..).zip(fields).map(|(position, (label, _))| format!("{label}{sign}x{position}"));
        let shown = (0..).zip(fields).map(|(position, (label, ty))| {
            format!("\"{label}{sign}\" ^ {} x{position}", self.printer(*ty))
        });
        let shown =
            format!("enclosed \"{left}\" \"{separator}\" \"{right}\" [{}]", joined(shown, "; "));
        (format!("{left}{}{right}", joined(patterns, separator)), shown)
    }

    fn declared_fields(&self, fields: &[(String, Type)]) -> String {
        match has_labels(fields) {
            true => format!(
                "{{ {} }}",
                joined(
                    fields.iter().map(|(label, ty)| format!("{label} : {}", self.name(*ty))),
                    "; "
                )
            ),
            false => joined(fields.iter().map(|field| self.name(field.1)), " * "),
        }
    }

    fn declarations(&self) -> String {
        let (mut types, mut printers) = (Vec::new(), Vec::new());
        for (ty, kind) in &self.kinds {
            let (mut declaration, mut arms) = (String::new(), String::new());
            match kind {
                Kind::Record(fields) => {
                    let (pattern, shown) = self.fields(fields);
                    (declaration, arms) = (
                        format!(" {}", self.declared_fields(fields)),
                        format!("\n  | {pattern} -> {shown}"),
                    );
                }
                Kind::Variants(variants) => {
                    for (name, fields) in variants {
                        let (pattern, shown) = self.fields(fields);
                        let _ = write!(declaration, "\n  | {name}");
                        let _ = if fields.is_empty() {
                            write!(arms, "\n  | {name} -> \"{name}\"")
                        } else {
                            declaration += &format!(" of {}", self.declared_fields(fields));
                            write!(arms, "\n  | {name} {pattern} -> \"{name} \" ^ {shown}")
                        };
                    }
                }
                _ => continue,
            }
            let name = &self.names[ty];
            types.push(format!("{name} ={declaration}\n"));
            printers.push(format!("show_a_{name} (x : {name}) =\n  match x with{arms}\n"));
        }
        match types.is_empty() {
            true => String::new(),
            false => {
                format!("\ntype {}\nlet rec {}", types.join("\nand "), printers.join("\nand "))
            }
        }
    }
}

pub(super) fn files(
    theory: &mut Theory,
    stem: &str,
    suites: &mut Vec<Suite>,
    omissions: &mut Vec<String>,
) -> ((String, String), Option<(String, String)>) {
    let signature = |suite: &Suite| {
        Vec::from_iter(suite.parameters.iter().map(|it| it.1).chain([suite.result]))
    };
    let roots: Vec<_> = suites.iter().flat_map(signature).collect();
    let kinds = reachable(theory, &roots).unwrap_or_else(|| {
        omissions.push("the types have too many instances to be declared in OCaml".into());
        suites.clear();
        Vec::new()
    });
    let types = Types::new(theory, kinds);
    let mut file = format!(
        "(* {GENERATED}, which will write it again. Edit {stem}_adapter.ml instead. *)\n\n{RUNTIME}"
    );
    file += &types.declarations();
    file += "\nmodule type Implementation = sig\n";
    let (mut batches, mut stubs) = (Vec::new(), String::new());
    for suite in suites.iter() {
        let Suite { name, parameters, result, tests, .. } = suite;
        let _ = writeln!(
            file,
            "  val {name} : {}",
            joined(signature(suite).iter().map(|&it| types.name(it)), " -> ")
        );
        let typed = parameters.iter().map(|(name, ty)| format!(" ({name} : {})", types.name(*ty)));
        let _ =
            writeln!(stubs, "      let {name}{} : {} =", joined(typed, ""), types.name(*result));
        stubs += "        failwith \"call your implementation here\"\n";
        batches.extend(
            tests
                .chunks(BATCH)
                .map(|batch| joined(batch.iter().map(|it| test(&types, suite, it)), ";\n")),
        );
    }
    file += "end\n";
    for (number, batch) in batches.iter().enumerate() {
        let _ = write!(file, "\nlet batch_{number} (module I : Implementation) =\n{batch}\n");
    }
    let all = joined((0..batches.len()).map(|number| format!("batch_{number}")), "; ");
    let _ = write!(
        file,
        "\nlet run implementation =\n  List.iter (fun batch -> batch implementation) [{all}];\n  \
         Printf.printf \"%d passed, %d failed\\n\" !passed !failed;\n  exit (if !failed = 0 then 0 else 1)\n"
    );
    let adapter = format!(
        "(* Connects test_{stem}.ml to your implementation. Certes never changes this file. To run the tests:\n   \
         ocamlfind ocamlopt -package zarith -linkpkg test_{stem}.ml {stem}_adapter.ml -o tests && ./tests *)\n\n\
         open Test_{stem}\n\nlet () =\n  run\n    (module struct\n{stubs}    end)\n"
    );
    ((format!("test_{stem}.ml"), file), Some((format!("{stem}_adapter.ml"), adapter)))
}

fn test(types: &Types, suite: &Suite, Test { name, reason, inputs, expected }: &Test) -> String {
    let (mut text, mut shown, mut arguments) = (String::from("  ("), Vec::new(), String::new());
    for (position, ((_, ty), input)) in suite.parameters.iter().zip(inputs).enumerate() {
        let _ = write!(text, "let x{position} : {} = {} in\n   ", types.name(*ty), value(input));
        let _ = write!(arguments, " x{position}");
        shown.push(format!("{} x{position}", types.printer(*ty)));
    }
    let (name, reason, printer) =
        (string(name.as_bytes()), string(reason.as_bytes()), types.printer(suite.result));
    let (shown, expected, ty) = (shown.join("; "), value(expected), types.name(suite.result));
    text + &format!(
        "check {printer} {name} {reason}\n     [{shown}] ({expected} : {ty}) (fun () -> I.{}{arguments}))",
        suite.name
    )
}
