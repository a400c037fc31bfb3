//! The limit on Z3's memory. Z3 keeps one count for the whole process, which creeps up with every
//! session although the memory is freed. Under a fixed limit a long-lived process would stop solving
//! after some twelve thousand sessions, so the limit is set above the count when Z3 was last idle.

use std::sync::{Mutex, MutexGuard, PoisonError};

const MAX_MEGABYTES: u32 = 1_500;

struct Usage {
    sessions: usize,
    idle_megabytes: u32,
}

static USAGE: Mutex<Usage> = Mutex::new(Usage { sessions: 0, idle_megabytes: 0 });

fn usage() -> MutexGuard<'static, Usage> {
    USAGE.lock().unwrap_or_else(PoisonError::into_inner)
}

// The z3 crate does not wrap this function, which only reads a counter.
#[allow(unsafe_code)]
unsafe extern "C" {
    safe fn Z3_get_estimated_alloc_size() -> u64;
}

/// Held for as long as a session's context exists.
pub struct Allowance {
    pub megabytes: u32,
}

impl Allowance {
    pub fn new() -> Self {
        let mut usage = usage();
        if usage.sessions == 0 {
            usage.idle_megabytes = (Z3_get_estimated_alloc_size() >> 20) as u32;
        }
        usage.sessions += 1;
        Self { megabytes: usage.idle_megabytes.saturating_add(MAX_MEGABYTES) }
    }
}

impl Drop for Allowance {
    fn drop(&mut self) {
        usage().sessions -= 1;
    }
}
