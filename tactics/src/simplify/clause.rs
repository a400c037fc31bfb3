//! Simplifies a whole goal, each literal under the denial of the others.

use super::{Simplifier, Terms};
use crate::proof::{Reason, Reduction, Subgoal};
use crate::prover::Prover;
use crate::sequent::{Sequent, push_disjuncts, sides};
use certes_base::{Build, Inspect};
use certes_kernel::{Bindings, Literal, Op, Term};
use std::rc::Rc;

impl Prover<'_> {
    /// One pass; none if the goal is simple already.
    pub fn simplify_goal(&mut self, goal: &Sequent, is_frozen: bool) -> Option<Reduction> {
        self.substitute_variable(goal)
            .or_else(|| if is_frozen { None } else { self.eliminate_known(goal) })
            .or_else(|| self.simplify_literals(goal, is_frozen))
    }

    pub fn simplify_literals(&mut self, goal: &Sequent, is_frozen: bool) -> Option<Reduction> {
        let terms = Rc::new(Terms::under(self.theory, &goal.atoms()));
        let mut simplifier = Simplifier::new(self, terms).frozen(is_frozen);
        let mut done = Vec::new();
        for (position, &literal) in goal.literals.iter().enumerate() {
            simplifier.deny(done.iter().chain(&goal.literals[position + 1..]).copied());
            let simple = simplifier.literal(literal);
            push_disjuncts(simplifier.prover.theory, simple, &mut done);
            if done.iter().any(|&literal| literal == Literal::TRUE || done.contains(&!literal)) {
                return Some(Reduction::closing(Reason::Simplification, simplifier.facts));
            }
        }
        let facts = simplifier.facts;
        (done != goal.literals).then(|| Reduction {
            reason: Reason::Simplification,
            facts,
            subgoals: vec![goal.with(done).into()],
        })
    }

    /// Puts its value for a variable that an assumption fixes.
    pub fn substitute_variable(&mut self, goal: &Sequent) -> Option<Reduction> {
        let (position, (variable, value)) = goal
            .literals
            .iter()
            .enumerate()
            .find_map(|(position, &literal)| Some((position, self.defined_by(!literal)?)))?;
        let mut rest = goal.clone();
        rest.literals.remove(position);
        let subgoal = rest.substitute(self.theory, &Bindings::from([(variable, value)]));
        Some(Reduction {
            reason: Reason::Simplification,
            facts: Vec::new(),
            subgoals: vec![subgoal.into()],
        })
    }

    fn defined_by(&mut self, assumption: Literal) -> Option<(Term, Term)> {
        let atom = assumption.atom();
        if self.theory.is_variable(atom) {
            return Some((atom, Term::from_bool(assumption.is_positive())));
        }
        let (a, b) = sides(self.theory, atom).filter(|_| assumption.is_positive())?;
        let direct = [(a, b), (b, a)].into_iter().find(|&(variable, value)| {
            self.theory.is_variable(variable) && !self.theory.occurs(variable, value)
        });
        let linear = |term| {
            matches!(self.theory.op(term), Op::Variable(_) | Op::Number(_) | Op::Add | Op::Multiply)
        };
        let arithmetic = self.theory.type_of(a).is_numeric()
            && self.theory.subterms(&[a, b]).into_iter().all(linear);
        direct.or_else(|| {
            arithmetic
                .then(|| self.order().solved(atom, |theory, unknown| theory.is_variable(unknown)))?
        })
    }

    /// Takes apart a variable whose constructor is assumed, or whose type has only one.
    fn eliminate_known(&mut self, goal: &Sequent) -> Option<Reduction> {
        let assumed = goal.literals.iter().filter_map(|&literal| self.built_by(!literal));
        let selected =
            self.theory.subterms(&goal.atoms()).into_iter().filter_map(|term| {
                match self.theory.op(term) {
                    Op::Select(only, _) if self.theory.variants(only.datatype).len() == 1 => {
                        Some((only, self.theory.args(term)[0]))
                    }
                    _ => None,
                }
            });
        let last_left =
            goal.literals.iter().filter_map(|&literal| self.last_constructor(goal, literal));
        let (constructor, variable) = assumed
            .chain(last_left)
            .chain(selected)
            .find(|&(_, term)| self.theory.is_variable(term))?;
        let subgoal = self.constructor_case(goal, variable, constructor);
        Some(Reduction {
            reason: Reason::Elimination(variable),
            facts: Vec::new(),
            subgoals: vec![subgoal],
        })
    }

    /// The one constructor that the goal leaves to a term that this literal tests.
    fn last_constructor(
        &self,
        goal: &Sequent,
        literal: Literal,
    ) -> Option<(certes_kernel::Constructor, Term)> {
        let (Op::Test(_), &[tested]) =
            (self.theory.op(literal.atom()), self.theory.args(literal.atom()))
        else {
            return None;
        };
        let mut left = self.theory.constructors(self.theory.type_of(tested));
        for other in goal
            .literals
            .iter()
            .filter(|other| other.is_positive() && self.theory.args(other.atom()) == [tested])
        {
            left.retain(|&constructor| self.theory.op(other.atom()) != Op::Test(constructor));
        }
        if let [only] = left[..] { Some((only, tested)) } else { None }
    }

    /// The case in which a term is built by a constructor, from new variables.
    pub fn constructor_case(
        &mut self,
        goal: &Sequent,
        term: Term,
        constructor: certes_kernel::Constructor,
    ) -> Subgoal {
        let (ty, mut names) = (self.theory.type_of(term), goal.names(self.theory));
        let fields =
            self.theory.variant(constructor).map_or(Vec::new(), |variant| variant.fields.clone());
        let (mut bindings, mut variables) = (Bindings::new(), Vec::new());
        for (position, field) in (0..).zip(fields) {
            let selected = self.theory.select(constructor, position, term);
            let plain = field
                .name
                .chars()
                .all(|character| character.is_ascii_lowercase() || character == '_');
            let hint = match field.name.as_str() {
                _ if self.theory.type_of(selected) == ty => {
                    crate::sequent::name_of(self.theory, term)
                }
                name if plain && !name.is_empty() => name,
                _ => "x",
            };
            let (hint, ty) = (hint.to_owned(), self.theory.type_of(selected));
            let variable = names.fresh(self.theory, &hint, ty);
            bindings.insert(variable, selected);
            variables.push(variable);
        }
        let built = self.theory.build(Op::Construct(constructor), &variables, ty);
        let goal = if self.theory.is_variable(term) {
            goal.substitute(self.theory, &Bindings::from([(term, built)]))
        } else {
            let equation = self.theory.equal(term, built);
            goal.assuming(self.theory.literal(equation))
        };
        Subgoal { goal, bindings }
    }
}
