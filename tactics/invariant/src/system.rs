//! A goal about a loop, as rules that an invariant of the loop's state must satisfy.

use crate::terms::{Kind, kind};
use certes_base::{Build, Inspect};
use certes_kernel::{Bindings, Term, Theory};

/// `invariant premise && guard ==> head`, for all values of its variables.
#[derive(Clone, Debug)]
pub struct Rule {
    /// None where the loop starts.
    pub premise: Option<Vec<Term>>,
    pub guard: Vec<Term>,
    pub head: Head,
}

#[derive(Clone, Debug)]
pub enum Head {
    /// The invariant holds of this state.
    State(Vec<Term>),
    /// The property holds of these results.
    Property(Vec<Term>),
}

impl Head {
    pub fn terms(&self) -> &[Term] {
        let (Self::State(terms) | Self::Property(terms)) = self;
        terms
    }
}

impl Rule {
    pub fn is_start(&self) -> bool {
        self.premise.is_none()
    }

    pub fn is_exit(&self) -> bool {
        matches!(self.head, Head::Property(_))
    }

    pub fn is_step(&self) -> bool {
        !self.is_start() && !self.is_exit()
    }
}

/// Which way the state moves through the recursion.
#[derive(Clone, Debug)]
pub enum Direction {
    /// Down, in the arguments, as in a fold from the left. The goal's results are these terms over
    /// the state, each with a call in it.
    Forward { results: Vec<Term> },
    /// Up, in the result, as in `step (run rest) event`. The state is the arguments and the result.
    Backward,
}

#[derive(Clone, Debug)]
pub struct System {
    /// The goal, with the definitions that hid the loop opened.
    pub goal: Term,
    pub state: Vec<Term>,
    /// The variables of the state that hold nothing but the events still to come.
    pub inputs: Vec<Term>,
    /// The goal's variables that keep their values while the loop runs.
    pub ghosts: Vec<Term>,
    /// The goal's hypotheses about the ghosts, which every rule's guard starts with.
    pub context: Vec<Term>,
    /// What the goal says of `results`, which are variables, and of the ghosts.
    pub property: Term,
    pub results: Vec<Term>,
    pub rules: Vec<Rule>,
    pub direction: Direction,
    /// The loop's calls on the state. There are several where loops run over one list together.
    pub calls: Vec<Term>,
    /// The recursive calls within those that are unfolded at each step. The first sets the pace.
    pub leaders: Vec<Term>,
    /// Terms whose normal forms the rules were read from.
    pub rewritten: Vec<Term>,
    /// Values for the state at which those are the goal's own calls.
    pub start: Vec<Term>,
    /// Equations between sums and products that move a pending operation into the state.
    pub identities: Vec<Term>,
}

impl System {
    /// A term over the state, at other values of it.
    pub fn at(&self, theory: &mut Theory, term: Term, values: &[Term]) -> Term {
        theory.instance(term, &bind(&self.state, values).into())
    }

    pub fn property_of(&self, theory: &mut Theory, results: &[Term]) -> Term {
        theory.instance(self.property, &bind(&self.results, results).into())
    }

    /// The variables of the state that an invariant speaks of.
    pub fn tracked(&self) -> Vec<Term> {
        self.state.iter().copied().filter(|variable| !self.inputs.contains(variable)).collect()
    }

    /// Whether it runs over unknown events, with a state that is more than the data it builds.
    pub fn is_machine(&self, theory: &mut Theory) -> bool {
        let is_data = |variable| {
            matches!(kind(theory, theory.type_of(variable)), Kind::List { .. } | Kind::Recursive)
        };
        !self.inputs.is_empty() && !self.tracked().into_iter().all(is_data)
    }

    /// Whether a term has a value in each state, whatever events come.
    pub fn is_about_state(&self, theory: &Theory, term: Term, keys: &[Term]) -> bool {
        theory.variables(&[term]).iter().all(|variable| {
            (self.state.contains(variable) && !self.inputs.contains(variable))
                || self.ghosts.contains(variable)
                || keys.contains(variable)
        })
    }
}

/// Leaves out a variable that is its own value.
pub fn bind(variables: &[Term], values: &[Term]) -> Bindings {
    variables.iter().copied().zip(values.iter().copied()).filter(|pair| pair.0 != pair.1).collect()
}
