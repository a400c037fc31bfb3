//! Evaluation on unknown inputs, as far as one path's constraints decide the tests. It is lazy, so a
//! test is met only if the result needs it.

use super::Splitter;
use super::folding::{Treatment, is_written_out};
use super::steps::Step;
use crate::solver::{Effort, is_place};
use crate::{Error, Result};
use certes_base::{Arguments, Build, Inspect, is_value};
use certes_frontend::iml::decomposition::Lifting;
use certes_kernel::{Literal, Op, Rule, Term, Theorem, Type};
use rustc_hash::{FxHashMap, FxHashSet};

/// Only rules that loop, or a recursion whose termination is merely assumed, go so deep.
const MAX_DEPTH: usize = 100_000;

/// How much of a term is needed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Demand {
    /// Its outermost constructor or closure.
    Head,
    /// All of it, inside another term.
    Argument,
    /// All of it.
    Result,
    /// Whether it is true.
    Truth,
}

#[derive(Clone, Copy)]
pub struct Reduct {
    pub term: Term,
    /// The first test that must be decided before it can go on.
    pub awaited: Option<Literal>,
}

impl From<Term> for Reduct {
    fn from(term: Term) -> Self {
        Self { term, awaited: None }
    }
}

/// Why terms equal their reducts: by `congruences`, given the literals that `premises` make true.
#[derive(Default)]
pub struct Derivation {
    pub premises: Vec<Theorem>,
    pub given: Vec<Literal>,
    pub congruences: Vec<(Term, Term)>,
}

pub struct Reducer<'r, 's, 'a> {
    splitter: &'r mut Splitter<'s, 'a>,
    constraints: &'r [Literal],
    /// A test that holds, and from which nothing else is concluded.
    supposed: Option<Literal>,
    reducts: FxHashMap<(Term, Demand), Reduct>,
    /// What conditionals and calls have become, for the branches that share them.
    advanced: FxHashMap<Term, Term>,
    oldest_advanced: Option<Term>,
    updates: FxHashMap<Term, Term>,
    depth: usize,
    pub derivation: Derivation,
    /// The tests that were decided although the path had not made them.
    pub pruned: FxHashSet<Term>,
}

impl<'r, 's, 'a> Reducer<'r, 's, 'a> {
    pub fn new(
        splitter: &'r mut Splitter<'s, 'a>,
        constraints: &'r [Literal],
        supposed: Option<Literal>,
    ) -> Self {
        let (reducts, advanced, oldest_advanced, updates, depth, derivation, pruned) =
            Default::default();
        Self {
            splitter,
            constraints,
            supposed,
            reducts,
            advanced,
            oldest_advanced,
            updates,
            depth,
            derivation,
            pruned,
        }
    }

    pub fn reduce(&mut self, term: Term, demand: Demand) -> Result<Reduct> {
        if let Some(&known) = self.reducts.get(&(term, demand)) {
            return Ok(known);
        }
        self.splitter.solver.budget.spend(1)?;
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(Error::Unsuitable(
                "inlining does not end: a rule or a recursion loops".into(),
            ));
        }
        let op = self.splitter.solver.theory.op(term);
        let reduct = match op {
            Op::Bool(_) | Op::Number(_) => term.into(),
            Op::If => self.conditional(term, demand)?,
            Op::And | Op::Or => self.connective(term, demand)?,
            Op::Select(..) | Op::Test(_) | Op::Apply => self.elimination(term, demand)?,
            Op::Call(_) => self.call(term, demand)?,
            Op::Construct(_) if demand == Demand::Head => term.into(),
            Op::Equal => self.equality(term, demand)?,
            Op::Not => self.strict(term, demand, demand)?,
            _ => self.strict(term, Demand::Argument, demand)?,
        };
        self.depth -= 1;
        self.reducts.insert((term, demand), reduct);
        if matches!(op, Op::If | Op::Call(_)) && reduct.term != term {
            self.advanced.insert(term, reduct.term);
            self.oldest_advanced =
                Some(self.oldest_advanced.map_or(term, |oldest| oldest.min(term)));
        }
        Ok(reduct)
    }

    fn rebuilt(&mut self, term: Term, args: &[Term]) -> Term {
        let rebuilt = self.splitter.solver.theory.rebuild(term, args);
        if rebuilt != term {
            self.derivation.congruences.push((term, rebuilt));
        }
        rebuilt
    }

    /// Goes on from what a step has made of `term`.
    fn follow(&mut self, term: Term, (next, theorem): Step, demand: Demand) -> Result<Reduct> {
        let equation = self.splitter.solver.theory.equal(term, next);
        self.derivation.premises.push(theorem);
        self.derivation.given.push(self.splitter.solver.theory.literal(equation));
        self.reduce(next, demand)
    }

    /// A term that is not yet needed, with the work on the parts that it shares put in. Otherwise
    /// every path would do that work again.
    fn updated(&mut self, term: Term) -> Term {
        // Arguments are older than the terms that hold them.
        if self.oldest_advanced.is_none_or(|oldest| term < oldest) {
            return term;
        } else if let Some(&known) = self.advanced.get(&term).or(self.updates.get(&term)) {
            return known;
        }
        let mut args = self.splitter.solver.theory.arguments(term);
        args.iter_mut().for_each(|arg| *arg = self.updated(*arg));
        let updated = self.rebuilt(term, &args);
        self.updates.insert(term, updated);
        updated
    }

    fn conditional(&mut self, term: Term, demand: Demand) -> Result<Reduct> {
        let mut args = self.splitter.solver.theory.arguments(term);
        let Reduct { term: condition, awaited } = self.reduce(args[0], Demand::Truth)?;
        args[0] = condition;
        if awaited.is_some() {
            args[1..].iter_mut().for_each(|branch| *branch = self.updated(*branch));
        }
        let term = self.rebuilt(term, &args);
        if awaited.is_some() && args[1] != args[2] {
            return Ok(Reduct { term, awaited });
        }
        let step = self.splitter.simplify(term).ok_or(Error::Unproved)?;
        self.follow(term, step, demand)
    }

    /// `a && b` is `if a then b else false`.
    fn connective(&mut self, term: Term, demand: Demand) -> Result<Reduct> {
        let theory = &*self.splitter.solver.theory;
        let (decisive, mut args) =
            (Term::from_bool(theory.op(term) == Op::Or), theory.arguments(term));
        for position in 0..args.len() {
            let needed = if position + 1 == args.len() { demand } else { Demand::Truth };
            let Reduct { term: operand, awaited } = self.reduce(args[position], needed)?;
            args[position] = operand;
            if awaited.is_some() {
                args[position + 1..].iter_mut().for_each(|later| *later = self.updated(*later));
                return Ok(Reduct { term: self.rebuilt(term, &args), awaited });
            } else if operand == decisive {
                break;
            }
        }
        let term = self.rebuilt(term, &args);
        let step = self.splitter.simplify(term).ok_or(Error::Unproved)?;
        self.follow(term, step, demand)
    }

    /// A selection, a test for a constructor, or an application.
    fn elimination(&mut self, term: Term, demand: Demand) -> Result<Reduct> {
        let mut args = self.splitter.solver.theory.arguments(term);
        let Reduct { term: subject, awaited } = self.reduce(args[0], Demand::Head)?;
        args[0] = subject;
        let term = self.rebuilt(term, &args);
        let theory = &mut *self.splitter.solver.theory;
        let is_redex = match (theory.op(term), theory.op(subject)) {
            _ if awaited.is_some() => return Ok(Reduct { term, awaited }),
            (Op::Select(wanted, _), Op::Construct(found)) => wanted == found,
            (Op::Test(_), Op::Construct(_)) => true,
            (Op::Apply, Op::Call(_)) => theory.callee(subject).is_none(),
            _ => false,
        };
        if !is_redex {
            return self.strict(term, Demand::Argument, demand);
        }
        let step = self.splitter.steps.unfold(theory, term)?;
        self.follow(term, step, demand)
    }

    /// Two constructors are compared before their fields are needed.
    fn equality(&mut self, term: Term, demand: Demand) -> Result<Reduct> {
        let Reduct { term, awaited } = self.arguments(term, Demand::Head)?;
        let theory = &*self.splitter.solver.theory;
        let is_built = |&side: &Term| matches!(theory.op(side), Op::Construct(_));
        let is_ready =
            theory.args(term)[0] == theory.args(term)[1] || theory.args(term).iter().all(is_built);
        if is_ready && let Some(step) = self.splitter.simplify(term) {
            return self.follow(term, step, demand);
        } else if awaited.is_some() {
            return Ok(Reduct { term, awaited });
        }
        self.strict(term, Demand::Argument, demand)
    }

    fn call(&mut self, mut term: Term, demand: Demand) -> Result<Reduct> {
        let theory = &*self.splitter.solver.theory;
        let Some(function) = theory.callee(term) else {
            return match demand {
                Demand::Head => Ok(term.into()),
                _ => self.arguments(term, Demand::Argument),
            };
        };
        let treatment = self.splitter.folding.treatment(theory, function);
        let mut is_inlined =
            treatment == Treatment::Inlined || self.splitter.folding.opened.contains(&term);
        if let (false, Treatment::Structural(position)) = (is_inlined, treatment) {
            let mut args = theory.arguments(term);
            let Reduct { term: data, awaited } = self.reduce(args[position], Demand::Argument)?;
            args[position] = data;
            term = self.rebuilt(term, &args);
            if awaited.is_some() {
                return Ok(Reduct { term, awaited });
            }
            is_inlined = is_written_out(self.splitter.solver.theory, data);
        }
        if !is_inlined {
            let reduct = self.arguments(term, Demand::Argument)?;
            if reduct.awaited.is_some() {
                return Ok(reduct);
            }
            term = reduct.term;
            if let Some(step) =
                self.splitter.rewrite(self.constraints, term, &mut self.derivation.premises)
            {
                return self.follow(term, step, demand);
            } else if treatment == Treatment::Kept && !self.splitter.folding.opened.contains(&term)
            {
                return self.settled(term, demand);
            } else if !self.splitter.folding.opened.contains(&term) {
                return self.simplified(term, demand);
            }
        }
        let step = self.splitter.steps.unfold(self.splitter.solver.theory, term)?;
        self.follow(term, step, demand)
    }

    /// Every argument goes as far as it can, so that a test which several await is made once.
    fn arguments(&mut self, term: Term, demand: Demand) -> Result<Reduct> {
        let (mut args, mut awaited): (Arguments, _) =
            (self.splitter.solver.theory.arguments(term), None);
        for arg in &mut args {
            let reduct = self.reduce(*arg, demand)?;
            (*arg, awaited) = (reduct.term, awaited.or(reduct.awaited));
        }
        Ok(Reduct { term: self.rebuilt(term, &args), awaited })
    }

    fn strict(&mut self, term: Term, of_arguments: Demand, demand: Demand) -> Result<Reduct> {
        match self.arguments(term, of_arguments)? {
            Reduct { term, awaited: None } => self.simplified(term, demand),
            waiting => Ok(waiting),
        }
    }

    fn simplified(&mut self, term: Term, demand: Demand) -> Result<Reduct> {
        match self.splitter.simplify(term) {
            Some(step) => self.follow(term, step, demand),
            None => self.settled(term, demand),
        }
    }

    /// For a term that evaluation can take no further: what the constraints say of it.
    fn settled(&mut self, term: Term, demand: Demand) -> Result<Reduct> {
        let (theory, options) = (&*self.splitter.solver.theory, self.splitter.options);
        if theory.type_of(term) != Type::BOOL {
            return match self.value_in_context(term) {
                Some(step) => self.follow(term, step, demand),
                None => Ok(term.into()),
            };
        } else if theory.op(term) == Op::Not {
            return Ok(term.into());
        }
        let is_equality = matches!(theory.op(term), Op::Equal | Op::Test(_));
        let branches = demand == Demand::Truth
            || match options.lifting {
                Lifting::Default => false,
                Lifting::NestedEqualities => is_equality && demand != Demand::Result,
                Lifting::Equalities => is_equality,
                Lifting::All => true,
            };
        // A flag that is only passed on reads better as itself.
        if !branches && !options.uses_context && is_place(theory, term) {
            return Ok(term.into());
        }
        let test = theory.literal(term);
        Ok(match self.decide(test, branches) {
            Some(holds) => {
                self.derivation.given.push(holds);
                Term::from_bool(holds == test).into()
            }
            None => Reduct { term, awaited: Some(test).filter(|_| branches) },
        })
    }

    /// The test or its negation, if one of them holds on this path.
    fn decide(&mut self, test: Literal, branches: bool) -> Option<Literal> {
        let is_given =
            |side: &Literal| self.supposed == Some(*side) || self.constraints.contains(side);
        if let Some(holds) = [test, !test].into_iter().find(is_given) {
            return Some(holds);
        }
        let Splitter { solver, taken, options, .. } = &mut *self.splitter;
        let repeated = [test, !test].into_iter().find(|side| taken.contains(side));
        let is_match = matches!(solver.theory.op(test.atom()), Op::Test(_));
        let is_ignored = options.keeps_empty && repeated.is_none() && !is_match;
        let context = if is_ignored { &[] } else { self.constraints };
        let sides = repeated.map_or(vec![test, !test], |side| vec![side]);
        let efforts = if branches && !is_ignored {
            &[Effort::Ground, Effort::Full][..]
        } else {
            &[Effort::Ground]
        };
        let bundle = solver.tables.continued(solver.theory, context, test.atom());
        let context: Vec<_> = context
            .iter()
            .copied()
            .filter(|&it| Some(it) != bundle || repeated.is_some())
            .collect();
        let related = solver.related(&context, test.atom());
        let mut attempts =
            efforts.iter().flat_map(|&effort| sides.iter().map(move |&side| (side, effort)));
        let (holds, theorem) = attempts.find_map(|(side, effort)| {
            Some((side, solver.refute([&related[..], &[!side]].concat(), effort)?))
        })?;
        if branches && repeated.is_none() && !is_match {
            self.pruned.insert(test.atom());
        }
        self.derivation.premises.push(theorem);
        Some(holds)
    }

    /// With `~ctx_simp`, the constant that a constraint says the term is.
    fn value_in_context(&mut self, term: Term) -> Option<Step> {
        let solver = &mut *self.splitter.solver;
        if !self.splitter.options.uses_context || solver.theory.is_closed(term) {
            return None;
        }
        let theory = &mut *solver.theory;
        let value =
            self.constraints.iter().filter(|it| it.is_positive()).find_map(|constraint| match (
                theory.op(constraint.atom()),
                &theory.arguments(constraint.atom())[..],
            ) {
                (Op::Equal, &[left, right]) if left == term && is_value(theory, right) => {
                    Some(right)
                }
                (Op::Equal, &[left, right]) if right == term && is_value(theory, left) => {
                    Some(left)
                }
                (Op::Test(constant), &[subject]) if subject == term => {
                    theory.term(Op::Construct(constant), &[], theory.type_of(term)).ok()
                }
                _ => None,
            })?;
        let equation = theory.equal(term, value);
        let equation = theory.literal(equation);
        Some((value, solver.entails(self.constraints, equation, Effort::Ground)?))
    }
}

impl Derivation {
    /// A clause of `conclusion` and the negations of `earlier` and of what is given.
    pub fn conclude(
        &self,
        theory: &mut certes_kernel::Theory,
        earlier: Literal,
        conclusion: Literal,
    ) -> Result<Theorem> {
        let denied = self.given.iter().chain([&earlier]).map(|&literal| !literal);
        let clause = denied.chain([conclusion]).collect();
        Ok(theory.infer(Rule::Equality { clause, congruences: self.congruences.clone() })?)
    }
}
