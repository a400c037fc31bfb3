//! What a source adds to the report on a certificate, once the two have been tied.

use certes_checker::Subject;
use std::collections::BTreeMap;

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Sources {
    /// The definitions, types and goals, in the order in which they were read.
    pub phrases: Vec<Excerpt>,
    /// For an item of the certificate, the position of the phrase that states it.
    pub written: BTreeMap<Subject, usize>,
    /// The goals that have no result, each with the reason.
    pub uncertified: Vec<(usize, String)>,
    /// The user's functions that are beneath no proved claim, each with its phrase.
    pub unmentioned: Vec<(usize, String)>,
    /// What proving the source would warn of, each after its file and line.
    pub warnings: Vec<String>,
}

/// A phrase as it is written.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Excerpt {
    /// The first name that it binds, or its command.
    pub name: String,
    /// Such as `model.iml:12`.
    pub location: String,
    pub text: String,
    /// The text of its `(** comment *)`.
    pub comment: Option<String>,
    pub is_in_prelude: bool,
}
