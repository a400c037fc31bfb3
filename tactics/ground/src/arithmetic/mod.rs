//! Arithmetic atoms as bounds on the columns of a simplex. A column is a monomial, or a sum of
//! monomials with whole, coprime coefficients; bounds on integer columns are rounded.

mod differences;
mod diophantine;
mod form;
mod integer;
mod nonlinear;
mod propagation;
mod simplex;

pub(crate) use form::Linear;
pub(crate) use nonlinear::Mended;
pub(crate) use simplex::Side;

use crate::proof::{Multiple, hypothesis};
use crate::rational::Rational;
use crate::sat::{Sat, Signed, Variable};
use certes_base::Build;
use certes_kernel::{Literal, Number, Op, Rule, Term, Theory, Type};
use differences::Differences;
use form::{Column, Extended, Form, make_primitive};
use rustc_hash::{FxHashMap, FxHashSet};
use simplex::Simplex;
use smallvec::SmallVec;

/// A product of unknowns, in ascending order.
type Factors = SmallVec<[Term; 4]>;

enum Definition {
    Monomial(Factors),
    Sum(Form),
}

struct ColumnInfo {
    definition: Definition,
    is_integer: bool,
    /// Positions in `Arithmetic::atoms`.
    atoms: SmallVec<[u32; 4]>,
}

/// A comparison whose right side less its left is `scale * (column - threshold)`.
struct Atom {
    variable: Variable,
    op: Op,
    column: Column,
    scale: Rational,
    threshold: Rational,
    /// Whether its sides are of type `int`.
    is_whole: bool,
    /// For each side, the literal that bounds the column there, and where.
    bounds: [(Signed, Extended); 2],
}

#[derive(Default)]
pub(crate) struct Arithmetic {
    /// Equations whose column is fixed at their value, but which are not known to be true.
    pub pinned: Vec<Variable>,
    simplex: Simplex<Signed>,
    /// While there are distances, the simplex is checked only on complete assignments.
    differences: Option<Differences>,
    columns: Vec<ColumnInfo>,
    monomials: FxHashMap<Factors, Column>,
    sums: FxHashMap<Form, Column>,
    atoms: Vec<Atom>,
    atom_of: Vec<Option<u32>>,
    /// How many atoms have been compared with the bounds and the trail.
    attached: usize,
    /// The sums behind propagated literals.
    implications: Vec<Multiple>,
    /// Columns with a new bound that has not been propagated through their rows.
    tightened: Vec<Column>,
    /// For each decision level: the simplex's checkpoint, `implications.len()` and `attached`.
    levels: Vec<[usize; 3]>,
    /// Compound factors of products, each with whether it is squared, and the terms searched for them.
    multiplicands: Vec<(Term, bool)>,
    noted: FxHashSet<Term>,
    /// How much of the reasoning that need not end this search has done.
    branches: usize,
    failures: usize,
    multiples_split: usize,
}

/// A bound as the kernel can use it: its distance from the column is `scale` times the hypothesis.
pub(crate) struct StatedBound {
    pub literal: Literal,
    pub scale: Rational,
    /// The step from the atom to the literal, if the bound was rounded.
    pub rounding: Option<Rule>,
}

impl Arithmetic {
    pub fn start_search(&mut self) {
        (self.branches, self.failures, self.multiples_split) = (0, 0, 0);
    }

    pub fn has_products(&self) -> bool {
        self.monomials.keys().any(|monomial| monomial.len() > 1)
    }

    /// Whether every sum is `x - y`, and the unknowns are all whole or all real.
    pub fn has_only_differences(&self) -> bool {
        let is_difference = |form: &Form| matches!(&form[..], [a, b] if (&a.1 + &b.1).is_zero());
        self.sums.keys().all(is_difference)
            && self.columns.windows(2).all(|pair| pair[0].is_integer == pair[1].is_integer)
    }

    /// The column of a monomial, and whether it is new.
    pub fn monomial_column(&mut self, theory: &Theory, monomial: &[Term]) -> (Column, bool) {
        if let Some(&column) = self.monomials.get(monomial) {
            return (column, false);
        }
        if monomial.len() > 1 {
            for factor in monomial.chunks(1) {
                self.monomial_column(theory, factor);
            }
        }
        let column = self.simplex.add_column();
        self.monomials.insert(monomial.into(), column);
        self.columns.push(ColumnInfo {
            definition: Definition::Monomial(monomial.into()),
            is_integer: monomial.iter().all(|&factor| theory.type_of(factor) == Type::INT),
            atoms: SmallVec::new(),
        });
        (column, true)
    }

    fn sum_column(&mut self, form: Form) -> Column {
        if let [(column, _)] = form[..] {
            return column;
        }
        *self.sums.entry(form).or_insert_with_key(|form| {
            let is_integer = form.iter().all(|entry| self.columns[entry.0.index()].is_integer);
            let definition = Definition::Sum(form.clone());
            self.columns.push(ColumnInfo { definition, is_integer, atoms: SmallVec::new() });
            self.simplex.add_row(form)
        })
    }

    /// A column as a form over monomials.
    fn form_of(&self, column: Column) -> Form {
        match &self.columns[column.index()].definition {
            Definition::Monomial(_) => vec![(column, Rational::ONE)],
            Definition::Sum(form) => form.clone(),
        }
    }

    fn column_ids(&self) -> impl Iterator<Item = Column> + use<> {
        (0..self.columns.len()).map(Column::new)
    }

    fn monomial(&self, column: Column) -> Option<&Factors> {
        match &self.columns[column.index()].definition {
            Definition::Monomial(monomial) => Some(monomial),
            Definition::Sum(_) => None,
        }
    }

    /// Adds the atom `0 op difference`, where the difference is not a constant.
    pub fn add_atom(&mut self, holds: Signed, op: Op, difference: Linear, is_whole: bool) {
        let Linear { mut form, constant } = difference;
        let scale = make_primitive(&mut form);
        let threshold = &-&constant / &scale;
        let column = self.sum_column(form);
        let info = &mut self.columns[column.index()];
        let bounds = Side::BOTH.map(|side| {
            let positive = op == Op::Equal || side.through(&scale) == Side::Lower;
            let is_strict = (op == Op::Less) == positive;
            let epsilon = if is_strict { side.sign() } else { Rational::ZERO };
            let value = Extended { real: threshold.clone(), epsilon };
            let value = match (info.is_integer, side) {
                (false, _) => value,
                (true, Side::Lower) => value.ceiling(),
                (true, Side::Upper) => value.floor(),
            };
            (if positive { holds } else { !holds }, value)
        });
        let (variable, index) = (holds.variable(), self.atoms.len() as u32);
        info.atoms.push(index);
        if self.atom_of.len() <= variable.index() {
            self.atom_of.resize(2 * variable.index() + 16, None);
        }
        self.atom_of[variable.index()] = Some(index);
        self.atoms.push(Atom { variable, op, column, scale, threshold, is_whole, bounds });
    }

    fn atom_index(&self, variable: Variable) -> Option<usize> {
        self.atom_of.get(variable.index()).copied().flatten().map(|index| index as usize)
    }

    /// The value to try first for an atom: the one that the simplex already satisfies.
    pub fn phase(&self, variable: Variable) -> Option<bool> {
        let atom = &self.atoms[self.atom_index(variable).filter(|_| !self.keeps_distances())?];
        let (upper, bound) = &atom.bounds[Side::Upper as usize];
        let value = self.simplex.value(atom.column);
        match atom.op {
            Op::Equal => None,
            _ if value <= bound => Some(upper.is_positive()),
            _ => (*value >= atom.bounds[Side::Lower as usize].1).then_some(!upper.is_positive()),
        }
    }

    pub fn keeps_distances(&self) -> bool {
        self.differences.is_some()
    }

    pub fn open_level(&mut self) {
        self.differences.iter_mut().for_each(Differences::open_level);
        self.levels.push([self.simplex.checkpoint(), self.implications.len(), self.attached]);
    }

    pub fn backtrack(&mut self, level: usize) {
        let [checkpoint, implications, attached] = self.levels[level];
        self.levels.truncate(level);
        self.differences.iter_mut().for_each(|differences| differences.backtrack(level));
        self.simplex.restore(checkpoint);
        self.implications.truncate(implications);
        self.attached = attached;
        self.tightened.clear();
        self.pinned.clear();
    }

    pub fn concrete_values(&self) -> Vec<Rational> {
        self.simplex.concrete_values()
    }

    /// A term's value. An unknown that arithmetic never met is zero.
    pub fn evaluate(&self, theory: &mut Theory, term: Term, values: &[Rational]) -> Rational {
        let value = |monomial: &[Term]| match self.monomials.get(monomial) {
            Some(column) => values[column.index()].clone(),
            None => Rational::from(i32::from(monomial.is_empty())),
        };
        match theory.op(term) {
            Op::Number(_) => theory.number(term).map(Rational::from).unwrap_or_default(),
            Op::Add | Op::Subtract | Op::Multiply | Op::Negate | Op::Divide | Op::ToReal => {
                let polynomial = theory.polynomial(term).unwrap_or_default();
                polynomial.iter().fold(Rational::ZERO, |sum, (monomial, coefficient)| {
                    &sum + &(&value(monomial) * &coefficient.into())
                })
            }
            _ => value(&[term]),
        }
    }

    /// Moves an unknown that no row mentions to a whole value within its bounds that is not taken.
    pub fn move_apart(&mut self, unknown: Term, taken: &mut FxHashSet<Rational>) -> bool {
        let Some(&column) = self.monomials.get(&[unknown][..]) else { return false };
        if self.simplex.rows_with(column).next().is_some() {
            return false;
        }
        let [lower, upper] = Side::BOTH.map(|side| self.simplex.bound(column, side));
        let (mut value, step) = match (lower, upper) {
            (Some(lower), _) => (lower.value.ceiling(), Rational::ONE),
            (None, Some(upper)) => (upper.value.floor(), Rational::MINUS_ONE),
            (None, None) => (Extended::default(), Rational::ONE),
        };
        while taken.contains(&value.real) {
            value.real += &step;
        }
        if upper.is_some_and(|upper| upper.value < value) {
            return false;
        }
        self.simplex.shift(column, &value.minus(self.simplex.value(column)));
        taken.insert(value.real)
    }

    pub fn violated_disequations(&self, sat: &Sat, values: &[Rational]) -> Vec<Variable> {
        let violated = |atom: &&Atom| {
            atom.op == Op::Equal
                && sat.is_true(atom.variable.signed(false))
                && values[atom.column.index()] == atom.threshold
        };
        self.atoms.iter().filter(violated).map(|atom| atom.variable).collect()
    }

    /// A term of type `int` for a form over integer monomials, with whole coefficients.
    fn integer_term(&self, theory: &mut Theory, form: &Form) -> Term {
        let mut summands = Vec::with_capacity(form.len());
        for (column, coefficient) in form {
            let mut factors = self.monomial(*column).cloned().unwrap_or_default();
            if *coefficient != Rational::ONE {
                factors.insert(0, theory.constant(coefficient.number(), Type::INT));
            }
            summands.push(match factors[..] {
                [only] => only,
                _ => theory.build(Op::Multiply, &factors, Type::INT),
            });
        }
        if let [only] = summands[..] { only } else { theory.build(Op::Add, &summands, Type::INT) }
    }

    pub fn state_bound(
        &self,
        theory: &mut Theory,
        sat: &Sat,
        why: Signed,
        side: Side,
    ) -> StatedBound {
        let atom = &self.atoms[self.atom_index(why.variable()).expect("bounds come from atoms")];
        let slope = if why.is_positive() { atom.scale.clone() } else { -&atom.scale };
        let (literal, scale) = (sat.literal(why), &side.sign() / &slope);
        let is_strict = (atom.op == Op::Less) == why.is_positive();
        let bound = &atom.bounds[side as usize].1.real;
        let is_as_stated = match (is_strict, atom.is_whole) {
            _ if !self.is_integer(atom.column) => true,
            (false, _) => *bound == atom.threshold,
            (true, true) => *bound == &atom.threshold + &slope.inverse(),
            (true, false) => false,
        };
        if is_as_stated {
            return StatedBound { literal, scale, rounding: None };
        }
        let sum = self.integer_term(theory, &self.form_of(atom.column));
        let bound = theory.constant(bound.number(), Type::INT);
        let (low, high) = if side == Side::Lower { (bound, sum) } else { (sum, bound) };
        let rounded = theory.less_equal(low, high);
        let rounded = theory.literal(rounded);
        let sum = vec![hypothesis(scale.number(), literal), hypothesis(Number::ONE, !rounded)];
        StatedBound {
            literal: rounded,
            scale: Rational::ONE,
            rounding: Some(Rule::Arithmetic(sum)),
        }
    }
}
