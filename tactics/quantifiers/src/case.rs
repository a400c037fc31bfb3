//! A case that the ground solver could not refute, as matching and evaluation need it: the value of
//! each term, and which terms the case depends on.
//!
//! A value is a term too: a truth, a numeral, or the one that stands for a class of equal terms.

use crate::bounds::is_scalar;
use crate::numbers;
use crate::stock::{Stock, Universal};
use certes_base::{Arguments, Inspect, Model};
use certes_ground::Assignment;
use certes_kernel::{Literal, Op, Term, Theory, Type};
use rustc_hash::{FxHashMap, FxHashSet};

/// How much later than its parts a term is dated that the solver made up to tell functions apart.
const DIFFERENCE_AGE: u32 = 3;

/// An operator at a type, on values.
type Key = (Op, Type, Arguments);

#[derive(Default)]
pub struct Case<'a> {
    /// None if the solver gave up. Then every term counts, and equals only itself.
    assignment: Option<&'a Assignment>,
    values: FxHashMap<Term, Option<Term>>,
    table: FxHashMap<Key, Term>,
    /// The terms on which the truth of the facts depends, each with its generation.
    ages: FxHashMap<Term, u32>,
    /// Those terms, oldest first.
    pub terms: Vec<Term>,
    /// Of congruent terms among them the oldest: by operator, and by operator and value.
    by_operator: FxHashMap<Op, Vec<Term>>,
    by_value: FxHashMap<(Op, Term), Vec<Term>>,
    /// The oldest term of each value, by type.
    pub representatives: FxHashMap<Type, Vec<Term>>,
    /// Whether the case depends on each fact.
    pub is_live: Vec<bool>,
}

impl<'a> Case<'a> {
    pub fn new(theory: &mut Theory, stock: &Stock, assignment: Option<&'a Assignment>) -> Self {
        let mut case =
            Self { assignment, is_live: vec![false; stock.facts.len()], ..Self::default() };
        case.mark(theory, stock, stock.goal);
        // A cause may itself come from a later fact.
        for _ in 0..2 {
            for (position, fact) in stock.facts.iter().enumerate() {
                if !case.is_live[position] && fact.causes.iter().all(|&it| case.depends_on(it)) {
                    case.is_live[position] = true;
                    let clause = theory.clause(fact.theorem).to_vec();
                    case.mark_first(theory, stock, &clause, true);
                }
            }
        }
        for term in assignment.into_iter().flat_map(Assignment::terms) {
            if !stock.generations.contains_key(&term) {
                case.adopt(theory, term);
            }
            // Only where the case depends on a quantified atom has its truth been put to the test.
            if !stock.normalizer.is_universal(theory, term) || case.depends_on(term) {
                let key = case.key(theory, term).filter(|key| !key.2.is_empty());
                case.table.extend(key.map(|key| (key, term)));
            } else {
                case.values.insert(term, None);
            }
        }
        case.index(theory);
        case
    }

    fn index(&mut self, theory: &mut Theory) {
        let mut terms: Vec<_> = self.ages.iter().map(|(&term, &age)| (age, term)).collect();
        terms.sort_unstable();
        let (mut keys, mut values) = (FxHashSet::default(), FxHashSet::default());
        for (_, term) in terms {
            self.terms.push(term);
            let (op, ty, value) = (theory.op(term), theory.type_of(term), self.class(theory, term));
            if values.insert(value) && ty != Type::BOOL {
                self.representatives.entry(ty).or_default().push(term);
            }
            let is_logical = matches!(op, Op::And | Op::Or | Op::Not | Op::Equal | Op::If);
            if !is_logical && self.key(theory, term).is_none_or(|key| keys.insert(key)) {
                self.by_operator.entry(op).or_default().push(term);
                self.by_value.entry((op, value)).or_default().push(term);
            }
        }
        self.representatives.insert(Type::BOOL, vec![Term::FALSE, Term::TRUE]);
    }

    fn key(&mut self, theory: &mut Theory, term: Term) -> Option<Key> {
        let values = theory.arguments(term).into_iter().map(|part| self.value(theory, part));
        let values = values.collect::<Option<_>>()?;
        Some((theory.op(term), theory.type_of(term), values))
    }

    fn mark(&mut self, theory: &mut Theory, stock: &Stock, term: Term) {
        if self.ages.insert(term, stock.generations.get(&term).copied().unwrap_or(0)).is_some() {
            return;
        }
        let (op, mut parts) = (theory.op(term), theory.arguments(term));
        if let Op::And | Op::Or = op {
            let literals: Vec<_> = parts.iter().map(|&part| theory.literal(part)).collect();
            return self.mark_first(theory, stock, &literals, op == Op::Or);
        } else if op == Op::If
            && let Some(condition) = self.value(theory, parts[0])
        {
            parts.remove(if condition == Term::TRUE { 2 } else { 1 });
        }
        parts.into_iter().for_each(|part| self.mark(theory, stock, part));
    }

    /// Marks a literal that has this truth, one that is marked already if it can, or else them all.
    fn mark_first(&mut self, theory: &mut Theory, stock: &Stock, all: &[Literal], truth: bool) {
        let mut decisive = Vec::new();
        for &literal in all {
            let wanted = Term::from_bool(truth == literal.is_positive());
            if self.value(theory, literal.atom()) == Some(wanted) {
                decisive.push(literal);
            }
        }
        let cost = |it: &&Literal| {
            (!self.depends_on(it.atom()), stock.normalizer.is_universal(theory, it.atom()))
        };
        for literal in decisive.iter().min_by_key(cost).map_or(all, std::slice::from_ref) {
            self.mark(theory, stock, literal.atom());
        }
    }

    /// Takes in a term of the solver's own making, if its parts count.
    fn adopt(&mut self, theory: &Theory, term: Term) {
        let age_of = |part: &Term| match theory.op(*part) {
            Op::Select(..) => self.ages.get(part).or(self.ages.get(&theory.args(*part)[0])),
            _ => self.ages.get(part),
        };
        let ages = theory.args(term).iter().map(age_of).collect::<Option<Vec<_>>>();
        let Some(age) = ages.map(|ages| ages.into_iter().max().copied().unwrap_or(0)) else {
            return;
        };
        let delay = match theory.op(term) {
            Op::Diff => DIFFERENCE_AGE,
            Op::Select(..) => 1,
            _ => 0,
        };
        self.ages.insert(term, age + delay);
    }

    /// The goal's variables and the opaque calls that the case depends on, at their values. None if
    /// one of them is not about numbers and truths alone.
    pub fn model(&mut self, theory: &mut Theory, goal: Term) -> Option<Model> {
        let (mut model, mut unknowns) = (Model::default(), theory.variables(&[goal]));
        let is_opaque =
            |&&it: &&Term| theory.callee(it).is_some_and(|it| theory.definition(it).is_none());
        unknowns.extend(self.terms.iter().filter(is_opaque));
        for unknown in unknowns {
            let parts = theory.args(unknown).iter().chain([&unknown]);
            parts.map(|&it| theory.type_of(it)).all(is_scalar).then_some(())?;
            match (self.key(theory, unknown), self.value(theory, unknown)) {
                (_, Some(value)) if theory.is_variable(unknown) => {
                    model.values.terms.insert(unknown, value);
                }
                (Some((op, ty, values)), Some(value)) => {
                    model.picks.push((theory.term(op, &values, ty).ok()?, value))
                }
                _ => {}
            }
        }
        Some(model)
    }

    pub fn depends_on(&self, term: Term) -> bool {
        self.ages.contains_key(&term)
    }

    pub fn age(&self, term: Term) -> u32 {
        self.ages.get(&term).copied().unwrap_or(0)
    }

    pub fn is_blind(&self) -> bool {
        self.assignment.is_none()
    }

    pub fn headed(&self, op: Op) -> &[Term] {
        self.by_operator.get(&op).map_or(&[], Vec::as_slice)
    }

    pub fn headed_with_value(&self, op: Op, value: Term) -> &[Term] {
        self.by_value.get(&(op, value)).map_or(&[], Vec::as_slice)
    }

    /// A construction that has this value.
    pub fn construction(&self, value: Term) -> Option<Term> {
        self.assignment?.constructor(value)
    }

    /// The value of a ground term, or else the term, which then equals only itself.
    pub fn class(&mut self, theory: &mut Theory, term: Term) -> Term {
        self.value(theory, term).unwrap_or(term)
    }

    /// None if the case leaves it open.
    pub fn value(&mut self, theory: &mut Theory, term: Term) -> Option<Term> {
        if let Some(&known) = self.values.get(&term) {
            return known;
        }
        let (op, ty) = (theory.op(term), theory.type_of(term));
        let is_connective = matches!(op, Op::And | Op::Or | Op::Not | Op::If);
        let mut value = None;
        if let Some(assignment) = self.assignment.filter(|_| !is_connective) {
            value = match assignment.number(term) {
                Some(number) => theory.numeral(number, ty).ok(),
                None if ty == Type::BOOL => {
                    assignment.truth(theory.literal(term)).map(Term::from_bool)
                }
                None => assignment.representative(term),
            };
        }
        let value = value.or_else(|| self.evaluate(theory, term, &mut Self::value));
        self.values.insert(term, value);
        value
    }

    /// The value of a term of a universal clause. `known` starts with those of its variables.
    pub fn value_at(
        &mut self,
        theory: &mut Theory,
        universal: &Universal,
        term: Term,
        known: &mut FxHashMap<Term, Option<Term>>,
    ) -> Option<Term> {
        if !universal.open.contains(&term) {
            return self.value(theory, term);
        } else if let Some(&value) = known.get(&term) {
            return value;
        }
        let value = self.evaluate(theory, term, &mut |case, theory, part| {
            case.value_at(theory, universal, part, known)
        });
        known.insert(term, value);
        value
    }

    /// Whether the instance at these terms holds, if the case settles that.
    pub fn truth_at(
        &mut self,
        theory: &mut Theory,
        universal: &Universal,
        terms: &[Term],
    ) -> Option<bool> {
        let pairs = universal.clause.variables.iter().zip(terms);
        let mut known = pairs.map(|(&variable, &it)| (variable, self.value(theory, it))).collect();
        let mut truth = Some(false);
        for literal in universal.clause.literals(theory) {
            match self.value_at(theory, universal, literal.atom(), &mut known) {
                Some(value) if value == Term::from_bool(literal.is_positive()) => {
                    return Some(true);
                }
                Some(_) => {}
                None => truth = None,
            }
        }
        truth
    }

    /// The value of a term from those of its parts.
    fn evaluate(
        &mut self,
        theory: &mut Theory,
        term: Term,
        of_part: &mut dyn FnMut(&mut Self, &mut Theory, Term) -> Option<Term>,
    ) -> Option<Term> {
        let (op, ty, mut parts) = (theory.op(term), theory.type_of(term), theory.arguments(term));
        match op {
            Op::Bool(_) | Op::Number(_) => return Some(term),
            Op::If => {
                let branch = if of_part(self, theory, parts[0])? == Term::TRUE { 1 } else { 2 };
                return of_part(self, theory, parts[branch]);
            }
            Op::And | Op::Or => {
                let decisive = Term::from_bool(op == Op::Or);
                let mut value = Some(Term::from_bool(op == Op::And));
                for part in parts {
                    match of_part(self, theory, part) {
                        Some(truth) if truth == decisive => return Some(decisive),
                        known => value = known.and(value),
                    }
                }
                return value;
            }
            _ => {}
        }
        for part in &mut parts {
            *part = of_part(self, theory, *part)?;
        }
        let built = parts.first().and_then(|&first| self.construction(first));
        match (op, built.map(|built| (built, theory.op(built)))) {
            (Op::Not, _) => Some(Term::from_bool(parts[0] == Term::FALSE)),
            (Op::Equal, _) => Some(Term::from_bool(parts[0] == parts[1])),
            (Op::Test(wanted), Some((_, head))) => {
                Some(Term::from_bool(head == Op::Construct(wanted)))
            }
            (Op::Select(wanted, field), Some((built, head))) if head == Op::Construct(wanted) => {
                self.value(theory, theory.args(built)[field as usize])
            }
            _ => {
                let computed =
                    numbers::is_arithmetic(op).then(|| numbers::compute(theory, term, &parts));
                computed.flatten().or_else(|| {
                    let congruent = *self.table.get(&(op, ty, parts)).filter(|&&it| it != term)?;
                    self.value(theory, congruent)
                })
            }
        }
    }
}
