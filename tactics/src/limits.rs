//! Limits on work. A unit is what [`certes_base::Budget::spend`] counts: about a tenth of a
//! microsecond in a release build, so `M` is a tenth of a second. The shares and limits of whole
//! methods stand in the table of plans.

pub const K: u64 = 1_000;
pub const M: u64 = 1_000_000;

/// The search for a counterexample to a claim that its author believes.
pub fn search(is_recursive: bool) -> u64 {
    if is_recursive { 12 * M } else { 5 * M }
}

pub const SHRINKING: u64 = 1_500 * K;
/// Showing that the axioms allow a model, and within that one proof by induction.
pub const AXIOMS: u64 = 6 * M;
pub const AXIOM_BY_INDUCTION: u64 = 1_500 * K;
/// Showing that a claim with quantifiers is false at some values.
pub const QUANTIFIED_MODEL: u64 = 3 * M;
/// The termination of a function that axioms define: by an obvious measure, and by each other.
pub const COPY_AT_SIGHT: u64 = 200 * K;
pub const COPY_BY_MEASURE: u64 = 5 * M;
/// All the copies that a search for a counterexample makes.
pub const COPIES_TO_REFUTE: u64 = 2 * M;
/// Showing that the hypotheses of a proved goal contradict each other.
pub const VACUITY: u64 = 50 * K;

/// That a measure falls at one call: with no definition open, by simplification and by induction.
pub const DESCENT_FOLDED: u64 = 50 * K;
pub const DESCENT_SIMPLIFIED: u64 = 300 * K;
pub const DESCENT_BY_INDUCTION: u64 = 6 * M;
/// The whole search for a measure.
pub const MEASURE: u64 = 30 * M;

/// What a conjecture gets however deep it stands.
pub const CONJECTURE: u64 = 150 * K;
/// Relieving one condition of a rewrite rule by the ground solver.
pub const ENTAILMENT: u64 = 10 * K;

/// Proving one function on Peano numbers equal to arithmetic.
pub const CLOSED_FORM: u64 = 3 * M;

pub fn waterfall_round(round: u32) -> u64 {
    if round == 0 { 100 * K } else { (250 * K) << (2 * round) }
}

/// One call of the ground solver from the waterfall.
pub fn decision(round: u32) -> u64 {
    (100 * K) << (2 * round.min(6))
}

/// A try at a claim without induction.
pub fn direct_proof(round: u32) -> u64 {
    (200 * K) << round
}

/// The cases of one call that stays folded.
pub fn blocked_call(round: u32) -> u64 {
    (100 * K) << round
}

/// What one engine gets for one goal of a script.
pub fn script_round(round: u32) -> u64 {
    (400 * K) << (2 * round)
}

/// Testing a goal that a script has left.
pub const SCRIPT_TESTING: u64 = 50 * K;
/// Opening a goal's definitions to find its schemes.
pub const SCRIPT_OPENING: u64 = 500 * K;
/// One pass of `simplify` or `normalize`, and the ground solver between passes.
pub const SCRIPT_SIMPLIFICATION: u64 = 2 * M;
pub const SCRIPT_DECISION: u64 = 100 * K;
