//! The stack of a thread that recurses over terms.

use std::sync::LazyLock;
use std::thread::Builder;

/// Address space, of which only the part in use takes memory.
pub const STACK_BYTES: usize = 1 << 30;

/// A search has a thread for each of its methods, and they must leave room for the heap.
const SHARE_OF_A_LIMIT: usize = 48;

static BYTES: LazyLock<usize> = LazyLock::new(|| {
    address_space().map_or(STACK_BYTES, |bytes| STACK_BYTES.min(bytes / SHARE_OF_A_LIMIT))
});

/// A thread with a stack of [`STACK_BYTES`], or a smaller one if `ulimit -v` allows no such thing.
pub fn thread() -> Builder {
    Builder::new().stack_size(*BYTES)
}

/// The least of the soft limits that stacks count against, as Linux lists them.
pub fn address_space() -> Option<usize> {
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    let soft_limit = |line: &str| {
        let rest = line.strip_prefix("Max address space").or(line.strip_prefix("Max data size"))?;
        rest.split_whitespace().next()?.parse().ok()
    };
    limits.lines().filter_map(soft_limit).min()
}
