//! The modes of the waterfall. They are handed down as an argument, so none has to be restored.

use crate::limits;
use certes_base::Induction;

/// What the user's hints forbid.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Steering {
    pub max_inductions: Option<u32>,
    pub skips_generalization: bool,
    pub skips_fertilization: bool,
    pub skips_elimination: bool,
}

impl Steering {
    const NONE: Self = Self {
        max_inductions: None,
        skips_generalization: false,
        skips_fertilization: false,
        skips_elimination: false,
    };

    pub fn with(self, induction: &Induction) -> Self {
        let skips = |step: &str| induction.do_not.iter().any(|name| name == step);
        Self {
            max_inductions: induction.max_induct.or(self.max_inductions),
            skips_generalization: skips("gen"),
            skips_fertilization: skips("fert"),
            skips_elimination: skips("delim"),
        }
    }
}

/// What a goal may still try.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    /// Which pass of the iterative deepening this is.
    pub round: u32,
    /// The work that the innermost claim under way was given.
    pub allowance: u64,
    /// How many conjectures are under way: none for the user's own goal.
    pub depth: usize,
    /// How many inductions may nest below here.
    pub inductions: u32,
    /// How many more times a blocked call may be given its cases.
    pub splits: u32,
    /// How many more times the goal may be reshaped by hypotheses, eliminations and new lemmas.
    pub retries: u32,
    pub discover: bool,
    /// Whether recursive calls stay folded and variables whole, so that only lemmas make progress.
    pub is_frozen: bool,
    pub steering: Steering,
}

impl Effort {
    /// Simplification and decision procedures alone.
    pub const SHALLOW: Self = Self {
        round: 0,
        allowance: 0,
        depth: 0,
        inductions: 0,
        splits: 0,
        retries: 0,
        discover: false,
        is_frozen: false,
        steering: Steering::NONE,
    };

    pub const RETRIES: u32 = 4;

    /// Each round has one more nested induction than the last, and four times the work.
    pub fn of_round(round: u32, steering: Steering) -> Self {
        let inductions = (round + 1).min(steering.max_inductions.unwrap_or(u32::MAX));
        let allowance = limits::waterfall_round(round);
        Self { round, allowance, steering, ..Self::SHALLOW }.nested(inductions, round > 0)
    }

    /// For a new claim in the same round, with its splits and retries afresh.
    pub fn nested(self, inductions: u32, discover: bool) -> Self {
        Self { inductions, splits: 2, retries: Self::RETRIES, discover, ..self }
    }

    pub fn retry(self) -> Option<Self> {
        Some(Self { retries: self.retries.checked_sub(1)?, ..self })
    }
}
