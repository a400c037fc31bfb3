//! How large an input may be. docs/language.md lists these for users.

/// Bytes in one file.
pub const FILE_BYTES: usize = 64 << 20;
/// Depth of the syntax tree. Lists, cases and phrases side by side do not count.
pub const NESTING: usize = 10_000;
/// Modules, functor applications and imports inside one another.
pub const MODULE_NESTING: usize = 200;
/// Functor applications and `use`d files that one top-level phrase sets off.
pub const EXPANSIONS: usize = 10_000;
/// Digits in a number, and the size of its exponent.
pub const DIGITS: usize = 100_000;
/// Elements of one list literal or pattern, and bytes of one string.
pub const ELEMENTS: usize = 200_000;
/// Nodes in a type, written out.
pub const TYPE_SIZE: usize = 10_000;
/// Components of a tuple, and parameters of a type.
pub const COMPONENTS: usize = 128;
/// Patterns visited while compiling one `match`.
pub const MATCH_STEPS: usize = 20_000_000;
/// Copies of higher-order functions made for one recursive group.
pub const SPECIALIZATIONS: usize = 200;
/// Terms visited while inlining for one phrase.
pub const INLINING_STEPS: usize = 20_000_000;
/// Terms visited in one phrase to see which calls are made in any case. Nothing is refused for it.
pub const STRICTNESS_STEPS: usize = 200_000;
/// Preconditions and guards in one definition, counting those of a local function at each use.
pub const SITES: usize = 20_000;
/// Tactics in one script, once its definitions are expanded.
pub const SCRIPT_STEPS: usize = 100_000;
/// Refused phrases that get a search for a similar name, which reads the whole scope.
pub const SUGGESTIONS: usize = 100;
