//! Hints for the mistakes that habits from OCaml and other languages bring.

use certes_base::words::{Operation, Word};

use crate::iml::syntax::ast::{Argument, ExprKind};
use crate::iml::types::Type;

pub const FLOAT: &str = "a `float` has no operations: use `real`, which is exact";

pub const OPTION: &str =
    "an option needs a `match`; `List.nth i l`, `List.find` and `List.assoc` return one";

/// For a name that is not defined. `what` is the kind of thing that was sought.
pub fn unknown(what: &str, path: &str) -> Option<String> {
    let hint = match (what, path) {
        (_, "failwith" | "raise" | "invalid_arg" | "exit" | "Not_found" | "Failure") => {
            "IML has no exceptions: return an `option` or a `result`"
        }
        (_, "ref" | "!" | "incr" | "decr") => {
            "IML has no references: pass the changing value as a parameter"
        }
        (_, "Array" | "array" | "Bytes" | "Buffer" | "Queue" | "Stack") => {
            "IML has no arrays or other mutable data: use a list, or a `Map.t`"
        }
        (_, "Hashtbl" | "Map.Make" | "Set.Make" | "Map.empty" | "Map.find" | "Map.find_opt") => {
            "a `Map.t` has a value at every key: use `Map.const`, `Map.add` and `Map.get`, or a \
             `Finite_map.t`"
        }
        (_, "Map.fold" | "Map.remove" | "Map.mem" | "Map.cardinal" | "Map.bindings") => {
            "a `Map.t` has a value at every key: use a `Finite_map.t`"
        }
        (_, "Set.fold" | "Set.cardinal" | "Set.elements") => {
            "a `Set.t` may be infinite: use a `Finite_set.t`"
        }
        ("name", _) if path.starts_with("print_") || path.starts_with("prerr_") => {
            "IML has no output: `eval e` shows a value"
        }
        (_, "Printf" | "Format" | "Sys" | "Unix" | "Random" | "ignore") => {
            "IML has no side effects; `[@@program]` marks a phrase as outside the logic"
        }
        _ if path.starts_with("Float.") => FLOAT,
        (_, "float_of_int") => "use `Real.of_int`",
        (_, "int_of_float" | "truncate") => "use `Real.to_int`",
        (_, "string_of_int") => "use `Int.to_string`",
        (_, "int_of_string") => "use `String.to_int`, which returns an option",
        (_, "sqrt" | "Real.sqrt") => "there is no square root: take a `y` with `y *. y = x`",
        (_, "**") => "use `Int.pow` or `Real.pow`",
        (_, "==" | "=." | "===") => "equality is `=`",
        (_, "!=" | "<>." | "/=" | "!==") => "inequality is `<>`",
        (_, "=>" | "-->") => "implication is `==>`",
        (_, "<=>") => "equivalence is `<==>`",
        (_, "%") => "the remainder is `mod`",
        (_, "&") => "conjunction is `&&`",
        (_, "lsr") => "integers are unbounded, so no zeros come in from the left: use `asr`",
        (
            _,
            "Z.logand" | "Z.logor" | "Z.logxor" | "Z.lognot" | "Z.shift_left" | "Z.shift_right",
        ) => "on integers write `land`, `lor`, `lxor`, `lnot`, `lsl` and `asr`",
        (_, "Z.of_int32" | "Z.to_int32" | "Z.of_int64" | "Z.to_int64") => {
            "use `to_int` and `of_int` of `Int32` or `Int64`"
        }
        (_, "Nativeint" | "nativeint") => "use `Int32` or `Int64`",
        (_, "Unsigned") => "the unsigned words are `UInt8`, `UInt16`, `UInt32` and `UInt64`",
        (_, "max_int" | "min_int") => "integers are unbounded; words have `Int64.max_int`",
        (_, "True" | "False") => "Booleans are `true` and `false`",
        (_, "Option.get" | "Option.value") => "use `Option.get_or ~default`, or `match`",
        (_, "Option.bind") => "use `Option.flat_map f o`, or `Option.( let* )`",
        (_, "List.nth_opt") => "`List.nth i l` returns an option, and takes the index first",
        (_, "List.find_opt" | "List.assoc_opt") => "drop `_opt`: the result is an option already",
        (_, "List.iter") => "IML has no side effects: use `List.map` or `List.fold_left`",
        _ => return None,
    };
    Some(hint.into())
}

/// Whether a module is one that Imandra's toplevel offers to programs.
pub fn is_ocaml_library(module: &str) -> bool {
    const FAMILIES: &[&str] = &["CC", "Imandra", "Jupyter_", "Modular_", "Region_"];
    FAMILIES.iter().any(|family| module.starts_with(family))
        || matches!(module, "Caml" | "Document" | "Extract" | "Format" | "Printf" | "System")
}

/// Suggests the closest of `candidates`, if it is close.
pub fn similar<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<String> {
    const LONGEST: usize = 100;
    if name.len() > LONGEST || !name.starts_with(|first: char| first.is_alphabetic()) {
        return None;
    }
    let allowed = (name.len() / 3).min(2);
    let near = candidates.filter(|candidate| candidate.len().abs_diff(name.len()) <= allowed);
    let (distance, closest) = near.map(|it| (strsim::osa_distance(name, it), it)).min()?;
    (distance <= allowed).then(|| format!("did you mean `{closest}`?"))
}

pub fn mismatch(found: &Type, expected: &Type) -> Option<String> {
    let hint = match (found, expected) {
        (Type::Int, Type::Real) => "write a real with a dot (`2.0`), or convert with `Real.of_int`",
        (Type::Real, Type::Int) => "reals take `+.`, `*.` and `<.`; `Real.to_int` truncates",
        (Type::Arrow(..), Type::Arrow(..)) => return None,
        (Type::Arrow(..), _) => "it is a function: is an argument missing?",
        _ => return None,
    };
    Some(hint.into())
}

/// For an argument of type `found` that `function` does not take at `position`.
pub fn argument(function: &str, position: usize, found: &Type, shown: &str) -> Option<String> {
    if let Some(hint) = on_words(function, shown) {
        return Some(hint);
    }
    let is_comparison = matches!(function, "<" | "<=" | ">" | ">=" | "compare" | "min" | "max");
    Some(match (function, found) {
        ("<" | "<=" | ">" | ">=" | "+" | "-" | "*" | "/", Type::Real) => {
            format!("`{function}` takes only int; on reals write `{function}.`")
        }
        ("~-", Type::Real) => "`-` takes only int; on reals write `-.`".into(),
        ("min" | "max" | "abs", Type::Real) => {
            format!("`{function}` takes only int; on reals write `Real.{function}`")
        }
        ("List.nth", _) if matches!((position, found), (0, Type::Data(..)) | (1, Type::Int)) => {
            "the index comes first, and the result is an option: `List.nth i l`".into()
        }
        ("List.sort", _) => "`List.sort ~leq l` takes a Boolean order, not `compare`".into(),
        ("+", _) if shown == "string" => "strings are joined by `^`".into(),
        ("+", _) if shown.ends_with(" list") => "lists are joined by `@`".into(),
        _ if shown.ends_with(" option") => return None,
        _ if is_comparison => format!("`{function}` takes only int: write your own order"),
        _ => return None,
    })
}

/// For an operator of `int` that is given a word.
fn on_words(operator: &str, shown: &str) -> Option<String> {
    let module = Word::IN_IML.into_iter().find(|word| word.type_name() == shown)?.iml_module()?;
    let name = match operator {
        "+" => "add",
        "-" => "sub",
        "*" => "mul",
        "/" => "div",
        "mod" => "rem",
        "~-" => "neg",
        "land" => "logand",
        "lor" => "logor",
        "lxor" => "logxor",
        "lnot" => "lognot",
        "lsl" => "shift_left",
        "asr" => "shift_right",
        "<" | "<=" | ">" | ">=" => "compare",
        "compare" | "min" | "max" | "succ" | "pred" => {
            return Some(format!("on words write `{module}.{operator}`"));
        }
        _ => return None,
    };
    Some(format!(
        "on words write `{module}.{name}`, or put the expression in `{module}.Infix.( .. )`"
    ))
}

/// For a number where a word is expected, or the other way round.
pub fn word_mismatch(found: &str, expected: &str) -> Option<String> {
    let word = |name| Word::IN_IML.into_iter().find(|word| word.type_name() == name);
    match (word(found), word(expected)) {
        (None, Some(word)) if found == "int" => Some(format!(
            "write a literal as in `1{}`, or convert with `{}.of_int`",
            word.suffix()?,
            word.iml_module()?
        )),
        (Some(word), None) if expected == "int" => {
            Some(format!("convert with `{}.to_int`", word.iml_module()?))
        }
        (Some(from), Some(to)) if from != to => {
            Some(format!("convert with `{}`", Operation::conversion(from, to).iml_name(from)?))
        }
        _ => None,
    }
}

/// For an error in a call of `forall` or `exists`, if its arguments are not one function of one variable.
pub fn quantifier(name: &str, arguments: &[Argument]) -> Option<String> {
    let on_lists = if name == "forall" { "List.for_all" } else { "List.exists" };
    match (&arguments.first()?.value.kind, arguments.len()) {
        (ExprKind::Function(parameters, _), 1) if parameters.len() > 1 => {
            Some(format!("it takes one variable: write `{name} (fun x -> {name} (fun y -> ...))`"))
        }
        (ExprKind::Field(..), 1) | (_, 2..) => Some(format!(
            "write `{name} (fun x -> ...)` for a whole type, or `{on_lists} p l` for a list"
        )),
        _ => None,
    }
}
