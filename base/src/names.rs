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
/// Every lifted lambda. Its first parameters are the variables it captures.
pub const LAMBDA: &str = "fun";
/// What carries an `[@@invariant]`: a function of the loop's state and then of the formula.
pub const INVARIANT: &str = "invariant#";
