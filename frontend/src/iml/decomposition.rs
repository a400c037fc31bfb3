//! Requests for region decomposition, as the frontend hands them on. It runs none of them.

use certes_kernel::Function;

use super::source::Place;

#[derive(Clone, Debug)]
pub struct Request {
    /// What the source binds it to, or else the function's name.
    pub name: String,
    pub place: Place,
    pub task: Task,
}

/// A function, and how to decompose it.
#[derive(Clone, Debug)]
pub struct Task {
    pub function: Function,
    pub plan: Plan,
}

#[derive(Clone, Debug)]
pub enum Plan {
    Top(Options),
    /// `d |>> prune`
    Prune(Box<Plan>),
    /// `~| d`
    Combine(Box<Plan>),
    /// `d << e`
    Merge(Box<Plan>, Box<Task>),
    /// `d <|< e`
    CompoundMerge(Box<Plan>, Box<Task>),
    /// `d |>> enumerate_all ~style [e; ..]`
    Enumerate(Box<Plan>, Style, Vec<Task>),
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub assuming: Option<Function>,
    pub basis: Vec<Function>,
    pub rule_specs: Vec<Function>,
    /// `~prune:false`
    pub keeps_empty: bool,
    /// `~ctx_simp:true`
    pub uses_context: bool,
    pub lifting: Lifting,
}

/// Which Boolean terms branch, beside conditions. Each includes those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lifting {
    #[default]
    Default,
    NestedEqualities,
    Equalities,
    All,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Additive,
    Multiplicative,
}
