//! The limit on Z3's memory. Z3 keeps one count for the whole process, which creeps up with every
//! session although the memory is freed. Under a fixed limit a long-lived process would stop solving
//! after some twelve thousand sessions, so the limit is set above the count when Z3 was last idle.

use std::sync::{Mutex, MutexGuard, PoisonError};

const MAX_MEGABYTES: u32 = 1_500;
/// The variable by which a user sets another limit.
const VARIABLE: &str = "CERTES_Z3_MEGABYTES";

struct Usage {
    sessions: usize,
    megabytes: u32,
}

static USAGE: Mutex<Usage> = Mutex::new(Usage { sessions: 0, megabytes: 0 });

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
            let allowed = std::env::var(VARIABLE).ok().and_then(|text| text.parse().ok());
            let idle = (Z3_get_estimated_alloc_size() >> 20) as u32;
            let megabytes = idle.saturating_add(allowed.unwrap_or(MAX_MEGABYTES).max(1));
            if std::mem::replace(&mut usage.megabytes, megabytes) != megabytes {
                set_watermark(megabytes);
            }
        }
        usage.sessions += 1;
        Self { megabytes: usage.megabytes }
    }
}

/// Z3's tactics heed a solver's `max_memory`, but its SMT core heeds only this global mark.
fn set_watermark(megabytes: u32) {
    if super::hook::version() >= (4, 13) {
        z3::set_global_param("memory_high_watermark_mb", &megabytes.to_string());
    } else {
        // Older versions count it in 32 bits, and take zero for no limit.
        let bytes = megabytes.checked_mul(1 << 20).unwrap_or(0);
        z3::set_global_param("memory_high_watermark", &bytes.to_string());
    }
}

impl Drop for Allowance {
    fn drop(&mut self) {
        usage().sessions -= 1;
    }
}
