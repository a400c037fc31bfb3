//! `--max-memory`: stops searches while the process is over the limit.

use crate::{Status, complain};
use certes_driver::Engine;
use std::time::{Duration, Instant};

const INTERVAL: Duration = Duration::from_millis(10);
/// How long a search takes to end, and the allocator to give its memory back.
const SETTLING: Duration = Duration::from_millis(1500);

/// Watches for as long as the process lives.
pub fn watch(engine: &Engine, mebibytes: usize) -> std::io::Result<()> {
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
