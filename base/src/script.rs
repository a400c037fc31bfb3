//! Proof scripts: `[@@by ...]`, with its terms over the goal's variables.

use certes_kernel::{Function, Term};

#[derive(Clone, Debug)]
pub enum Script {
    /// `a @> b` and `a @>>| b`: the second script takes every goal that the first leaves.
    Then(Box<Script>, Box<Script>),
    /// `a @>| [b; c]`: one script for each goal.
    Branch(Box<Script>, Vec<Script>),
    /// `a <|> b`; `try_ a` is `a <|> skip`.
    OrElse(Box<Script>, Box<Script>),
    Repeat(Box<Script>),
    Skip,
    Fail,
    Auto,
    /// `induct ()`: `auto` with its first induction steered.
    Induct(Induction),
    /// `induction ()`: one induction step.
    Induction(Induction),
    /// `[%use lemma a b]`: a call of a theorem's predicate, which may lack arguments.
    Use(Term),
    /// `[%rewrite lemma a]`, likewise.
    Rewrite(Term),
    /// `intros` and `flatten`.
    Intros,
    Unintros,
    SplitAnd,
    OrLeft,
    OrRight,
    /// `simplify ()` and its kin. `rules` limits the rules, and with `only` the definitions too.
    Simplify {
        rules: Option<Vec<Function>>,
        only: bool,
    },
    /// `esimp`: equations and constants only.
    LightSimplify,
    Normalize(Term),
    GroundEval,
    Unroll(u32),
    /// `arith`, `cc`, `tauto`, `trivial`, `exact` and other calls on a decision procedure.
    Decide,
    Nonlinear,
    /// `[%expand f x]`.
    ExpandCall(Term),
    /// `expand "f"`: the numbered occurrence, or all.
    ExpandFunction {
        name: String,
        index: usize,
        all: bool,
    },
    Cases(Vec<Term>),
    /// A goal that assumes the term, then one that proves it.
    Subgoal(Term),
    Have(Term, Box<Script>),
    Replace(Term),
    LiftIfs,
    Generalize(Term, String),
    Enumerate(Vec<String>),
    /// Hypotheses count from 0, conclusions from -1 downwards.
    Swap(i64),
    Drop(i64),
}

#[derive(Clone, Debug, Default)]
pub struct Induction {
    pub scheme: Scheme,
    pub max_induct: Option<u32>,
    /// Steps of the waterfall to leave out: `gen`, `fert`, `delim`.
    pub do_not: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub enum Scheme {
    #[default]
    Automatic,
    /// The recursion of a function, at a call in the goal.
    Functional(Function),
    /// The recursion of this call.
    Call(Term),
    /// The best scheme that changes these variables, by name.
    Variables(Vec<String>),
    /// The constructors of these variables: one variable falls at a time, or with `product` every
    /// combination of cases is taken.
    Structural { variables: Vec<String>, product: bool },
}
