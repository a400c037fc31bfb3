//! The names by which printers recognise what IML writes specially. They carry no meaning in the
//! logic. Every other symbol has its qualified source name, such as `List.map` or `@`.

/// The constructors of `list`.
pub const NIL: &str = "[]";
pub const CONS: &str = "::";
/// The datatype of tuples of any one length, and its constructor.
pub const TUPLE_TYPE: &str = "*";
pub const TUPLE: &str = ",";
/// The constructor of a record, whose fields have names.
pub const RECORD: &str = "{}";
/// The one constructor of `string`, over a list of characters.
pub const STRING: &str = "\"\"";
/// The one constructor of characters, over eight Booleans, high bit first.
pub const CHARACTER: &str = "LChar.Char";
/// The datatype of maps: a record of a default and a function.
pub const MAP: &str = "Map.t";
/// The datatype of finite maps, and so of finite sets: a list of keys with their values.
pub const FINITE_MAP: &str = "Finite_map.t";
/// Every lifted lambda. Its first parameters are the variables it captures.
pub const LAMBDA: &str = "fun";
/// What carries an `[@@invariant]`: a function of the loop's state and then of the formula.
pub const INVARIANT: &str = "invariant#";
/// The prelude's bit operations on integers.
pub const LAND: &str = "Bitwise.land";
pub const LOR: &str = "Bitwise.lor";
pub const LXOR: &str = "Bitwise.lxor";
pub const LSL: &str = "Bitwise.lsl";
pub const ASR: &str = "Bitwise.asr";

/// For `Int32.Unspecified.div`, the opaque result of `Int32.div` where OCaml gives it none, the
/// module and the operation.
pub fn unspecified(name: &str) -> Option<(&str, &str)> {
    let (module, operation) = name.split_once(".Unspecified.")?;
    let is_own = |word: &crate::words::Word| word.iml_module().is_some_and(|own| own == module);
    (module == "Bitwise" || crate::words::Word::IN_IML.iter().any(is_own))
        .then_some((module, operation))
}
