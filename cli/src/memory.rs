//! Keeps the process within `--max-memory` and `ulimit -v`.

use crate::{Status, complain};
use certes_driver::Engine;
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::time::{Duration, Instant};

const INTERVAL: Duration = Duration::from_millis(10);
/// How long a search takes to end, and the allocator to give its memory back.
const SETTLING: Duration = Duration::from_millis(1500);

/// The C library, from which Z3 takes its memory, reserves 64 MiB of address space for each thread
/// unless this variable says otherwise when the process starts.
const ARENAS: &str = "MALLOC_ARENA_MAX";

/// Under `ulimit -v`, starts this program again with one arena. If that fails, it goes on as it is.
pub fn spare_address_space() {
    let mut arguments = std::env::args_os();
    if certes_base::address_space().is_some()
        && std::env::var_os(ARENAS).is_none()
        && let (Ok(program), Some(name)) = (std::env::current_exe(), arguments.next())
    {
        _ = Command::new(program).arg0(name).args(arguments).env(ARENAS, "1").exec();
    }
}

/// Watches for as long as the process lives. The default is a third of what `ulimit -v` allows.
pub fn watch(engine: &Engine, mebibytes: Option<usize>) -> std::io::Result<()> {
    let by_default = || certes_base::address_space().map(|bytes| (bytes / 3) >> 20);
    let Some(mebibytes) = mebibytes.or_else(by_default) else { return Ok(()) };
    let (engine, limit) = (engine.clone(), mebibytes.saturating_mul(1 << 20));
    let watcher = move || {
        // When a search was last stopped, and the memory then.
        let mut latest: Option<(Instant, usize)> = None;
        while let Some(used) = memory_stats::memory_stats().map(|it| it.physical_mem) {
            let is_settling = latest
                .is_some_and(|(when, then)| when.elapsed() < SETTLING && used < then + limit / 16);
            if used > limit && !is_settling {
                let has_search = engine.shed_search();
                latest = Some((Instant::now(), used));
                if used > limit + if has_search { limit } else { limit / 4 } {
                    complain(&anyhow::anyhow!(
                        "this run needs more than {mebibytes} MiB even without its searches; \
                         raise --max-memory, or split the input"
                    ));
                    signal_hook::low_level::exit(Status::Error as i32);
                }
            }
            std::thread::sleep(INTERVAL);
        }
    };
    std::thread::Builder::new().spawn(watcher).map(drop)
}
