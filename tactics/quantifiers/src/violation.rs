//! Instances that a case violates. The case is made into a whole model, in which each function is a
//! table with one value everywhere else, and a solver looks there for values that falsify a clause.
//! It sees only numbers and truths: any other value is its position in a list.

use crate::bounds::{Point, is_interpreted, is_scalar, project, zero};
use crate::case::Case;
use crate::elimination::{Eliminations, read, unknowns};
use crate::normal::{Normalizer, any};
use crate::stock::Universal;
use certes_base::{Budget, Build, Inspect, replace};
use certes_ground::Failure;
use certes_kernel::{Op, Term, Theory, Type};
use rustc_hash::FxHashMap;

/// The most rows of a table, and the most values of a variable, that are told to the solver.
const MAX_ROWS: usize = 48;

pub enum Violation {
    /// Terms for the variables, best first: from bounds, then as plain values.
    At(Vec<Vec<Term>>),
    /// The clause holds in the model.
    None,
    Unknown,
}

pub struct Inspector<'i, 'c, 'n> {
    pub theory: &'i mut Theory,
    pub case: &'i mut Case<'c>,
    pub normalizer: &'i mut Normalizer<'n>,
    pub eliminations: &'i mut Eliminations,
    pub budget: &'i Budget,
}

#[derive(Default)]
struct Encoding {
    encoded: FxHashMap<Term, Term>,
    /// The terms with a bound variable.
    open: rustc_hash::FxHashSet<Term>,
    /// The values of other types than numbers and truths, each with a term that has it.
    elements: Vec<(Term, Term)>,
    /// The unknowns that the solver may choose.
    free: Vec<Term>,
    /// Whether anything was left out, so that the clause may fail in the model all the same.
    is_partial: bool,
}

impl Inspector<'_, '_, '_> {
    pub fn violation(&mut self, universal: &Universal) -> Violation {
        let mut encoding = Encoding { open: universal.open.clone(), ..Encoding::default() };
        let variables = &universal.clause.variables;
        let mut conjuncts: Vec<_> =
            variables.iter().map(|&it| self.range(it, &mut encoding)).collect();
        let proxies = encoding.free.clone();
        for literal in universal.clause.literals(self.theory) {
            let denied = self.theory.term_of(!literal);
            encoding.open.extend(encoding.open.contains(&literal.atom()).then_some(denied));
            conjuncts.push(self.encode(denied, &mut encoding));
        }
        let (formula, mut point) = (self.theory.and(&conjuncts), Point::default());
        for unknown in unknowns(self.theory, formula) {
            if !encoding.free.contains(&unknown) {
                let value = self.case.value(self.theory, unknown);
                let value =
                    value.unwrap_or_else(|| zero(self.theory, self.theory.type_of(unknown)));
                point.0.insert(unknown, value);
            }
        }
        let at_point = replace(self.theory, formula, &mut point.0.clone());
        let _ = self.budget.spend(4 * encoding.encoded.len() as u64);
        let clause = [!self.theory.literal(at_point)];
        match certes_ground::core(self.theory, &clause, &[], self.budget) {
            Err(Failure::Satisfiable(assignment)) => {
                read(self.theory, &assignment, &encoding.free, &mut point)
            }
            Ok(_) if !encoding.is_partial => return Violation::None,
            _ => return Violation::Unknown,
        }
        let values: Vec<_> = proxies.iter().map(|&it| point.value(self.theory, it)).collect();
        let bounds = project(self.theory, formula, &encoding.free, &mut point);
        let decode = |numbers: &[Term]| {
            let terms = variables.iter().zip(&values).zip(numbers);
            let term = |((&variable, &value), &number): ((&Term, &Term), &Term)| {
                if is_scalar(self.theory.type_of(variable)) {
                    return Some(number);
                }
                let position = usize::try_from(self.theory.number(value)?.numerator()).ok()?;
                Some(encoding.elements.get(position)?.1)
            };
            terms.map(term).collect::<Option<Vec<_>>>()
        };
        Violation::At([&bounds, &values].into_iter().filter_map(|it| decode(it)).collect())
    }

    /// Gives a variable its unknown, and says which values that may take.
    fn range(&mut self, variable: Term, encoding: &mut Encoding) -> Term {
        let ty = self.theory.type_of(variable);
        let proxy =
            if is_scalar(ty) { variable } else { self.normalizer.variable(self.theory, Type::INT) };
        encoding.encoded.insert(variable, proxy);
        encoding.free.push(proxy);
        if is_scalar(ty) {
            return Term::TRUE;
        }
        let known = self.case.representatives.get(&ty).cloned();
        let mut terms = known.unwrap_or_else(|| vec![any(self.theory, ty)]);
        let is_structured = !self.theory.constructors(ty).is_empty()
            || matches!(self.theory.shape(ty), certes_kernel::Shape::Arrow(_));
        encoding.is_partial |= is_structured || terms.len() > MAX_ROWS;
        terms.truncate(MAX_ROWS);
        for term in &mut terms {
            let position = self.element(*term, encoding);
            *term = self.theory.equal(proxy, position);
        }
        self.theory.or(&terms)
    }

    fn element(&mut self, term: Term, encoding: &mut Encoding) -> Term {
        let value = self.case.class(self.theory, term);
        let position = encoding.elements.iter().position(|(known, _)| *known == value);
        let position = position.unwrap_or_else(|| {
            encoding.elements.push((value, term));
            encoding.elements.len() - 1
        });
        self.theory.int(position as i64)
    }

    fn encode(&mut self, term: Term, encoding: &mut Encoding) -> Term {
        if let Some(&known) = encoding.encoded.get(&term) {
            return known;
        }
        let (op, ty) = (self.theory.op(term), self.theory.type_of(term));
        let is_open = encoding.open.contains(&term);
        let is_logical = is_interpreted(self.theory, term)
            || op == Op::Equal
            || (op == Op::If && (is_open || is_scalar(ty)));
        let result = if is_logical {
            let mut parts = self.theory.arguments(term);
            parts.iter_mut().for_each(|part| *part = self.encode(*part, encoding));
            self.theory.build(op, &parts, if is_scalar(ty) { ty } else { Type::INT })
        } else if self.normalizer.is_universal(self.theory, term)
            && (is_open || self.case.value(self.theory, term).is_none())
        {
            self.quantified(term, encoding)
        } else if is_open {
            self.table(term, encoding)
        } else if is_scalar(ty) {
            term
        } else {
            encoding.is_partial |= self.case.value(self.theory, term).is_none();
            self.element(term, encoding)
        };
        encoding.encoded.insert(term, result);
        result
    }

    fn quantified(&mut self, atom: Term, encoding: &mut Encoding) -> Term {
        let Some(formula) = self.eliminations.of(self.theory, self.normalizer, atom, self.budget)
        else {
            return self.table(atom, encoding);
        };
        for term in self.theory.subterms(&[formula]) {
            if self.theory.args(term).iter().any(|part| encoding.open.contains(part)) {
                encoding.open.insert(term);
            }
        }
        self.encode(formula, encoding)
    }

    /// A call as a choice among the calls of its function that the case has.
    fn table(&mut self, call: Term, encoding: &mut Encoding) -> Term {
        let (op, ty) = (self.theory.op(call), self.theory.type_of(call));
        let types = |theory: &Theory, term: Term| -> Vec<_> {
            theory.args(term).iter().chain([&term]).map(|&it| theory.type_of(it)).collect()
        };
        let (mut rows, wanted) = (self.case.headed(op).to_vec(), types(self.theory, call));
        let _ = self.budget.spend(4 * rows.len() as u64);
        rows.retain(|&row| types(self.theory, row) == wanted);
        let parts = self.theory.arguments(call);
        for (position, &part) in
            parts.iter().enumerate().filter(|(_, it)| !encoding.open.contains(it))
        {
            let value = self.case.class(self.theory, part);
            rows.retain(|&row| {
                self.case.class(self.theory, self.theory.args(row)[position]) == value
            });
        }
        let is_opaque =
            self.theory.callee(call).is_some_and(|it| self.theory.definition(it).is_none());
        encoding.is_partial |= rows.len() > MAX_ROWS || !(is_opaque || op == Op::Apply);
        rows.truncate(MAX_ROWS);
        let mut result = match self.commonest(&rows) {
            // Nothing has put a quantified atom to the test elsewhere, so it may go either way.
            _ if self.normalizer.is_universal(self.theory, call) => {
                let unknown = self.normalizer.variable(self.theory, ty);
                encoding.free.push(unknown);
                unknown
            }
            Some(row) => self.cell(row, encoding),
            None if is_scalar(ty) => zero(self.theory, ty),
            None => {
                let known = self.case.representatives.get(&ty).map(|terms| terms[0]);
                let term = known.unwrap_or_else(|| any(self.theory, ty));
                self.element(term, encoding)
            }
        };
        for row in rows {
            let mut tests = Vec::new();
            for (&part, argument) in parts.iter().zip(self.theory.arguments(row)) {
                if encoding.open.contains(&part) {
                    let sides = [self.encode(part, encoding), self.cell(argument, encoding)];
                    tests.push(self.theory.equal(sides[0], sides[1]));
                }
            }
            let (test, value) = (self.theory.and(&tests), self.cell(row, encoding));
            result = self.theory.ite(test, value, result);
        }
        result
    }

    /// A ground term in a table. A number stays a term, so that bounds can be made of it.
    fn cell(&mut self, term: Term, encoding: &mut Encoding) -> Term {
        match self.theory.type_of(term) {
            Type::BOOL => self.case.value(self.theory, term).unwrap_or(Term::FALSE),
            _ => self.encode(term, encoding),
        }
    }

    fn commonest(&mut self, rows: &[Term]) -> Option<Term> {
        let values: Vec<_> = rows.iter().map(|&row| self.case.class(self.theory, row)).collect();
        let count = |at: &usize| values.iter().filter(|&&value| value == values[*at]).count();
        (0..rows.len()).rev().max_by_key(count).map(|position| rows[position])
    }
}
