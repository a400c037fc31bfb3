//! The states that an invariant must hold of, as a table of the values of some words in each.

use super::hull::Residue;
use crate::workbench::Workbench;
use certes_base::words::{Word, are_declared};
use certes_kernel::Term;
use certes_refute::{Program, Stop, Value};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// A number in the two forms that guessing needs: for order, and for equations.
#[derive(Clone, Copy, Debug)]
pub struct Quantity {
    pub size: f64,
    pub residue: Residue,
    /// Modulo `2^64`, for equations between machine words.
    pub low_bits: u64,
}

impl Quantity {
    fn of(value: &Value) -> Option<Self> {
        if let Value::Int(small) = *value {
            return Some(Self {
                size: small as f64,
                residue: Residue::of_integer(small),
                low_bits: small as u64,
            });
        }
        let number = value.number()?;
        let low_bits = value.natural(Word::unsigned(u64::BITS)).try_into().ok()?;
        Some(Self { size: number.to_f64().value(), residue: Residue::of(&number), low_bits })
    }
}

/// The words' values in one state. A word has none where it takes a field of the wrong constructor.
#[derive(Clone, Debug)]
pub struct Row {
    pub values: Vec<Value>,
    pub truths: Vec<Option<bool>>,
    pub numbers: Vec<Option<Quantity>>,
}

/// All that tells one row from another.
type Fingerprint = (Vec<Option<bool>>, Vec<Option<Residue>>);

#[derive(Clone)]
pub struct Samples {
    atoms: Rc<[Program]>,
    numbers: Rc<[Program]>,
    pub rows: Vec<Rc<Row>>,
    /// For each atom, the rows where it is false and those where it is true.
    columns: Vec<[FixedBitSet; 2]>,
    seen: FxHashSet<Fingerprint>,
}

impl Samples {
    pub fn new(
        bench: &mut Workbench,
        variables: &[Term],
        atoms: &[Term],
        numbers: &[Term],
    ) -> Self {
        let [atoms, numbers] = [atoms, numbers].map(|it| bench.compile_all(it, variables).into());
        Self::without_rows(atoms, numbers)
    }

    pub fn emptied(&self) -> Self {
        Self::without_rows(self.atoms.clone(), self.numbers.clone())
    }

    fn without_rows(atoms: Rc<[Program]>, numbers: Rc<[Program]>) -> Self {
        let columns = vec![Default::default(); atoms.len()];
        Self { atoms, numbers, rows: Vec::new(), columns, seen: FxHashSet::default() }
    }

    /// None if some word is too costly to evaluate there.
    pub fn observe(&self, bench: &mut Workbench, values: Vec<Value>) -> Option<Row> {
        self.row(bench, values, false)
    }

    /// The same for a state that is to be excluded. The solver gives a machine word any bits, so a
    /// call on it may run for long, and is then left without a value.
    pub fn observe_outsider(&self, bench: &mut Workbench, values: Vec<Value>) -> Option<Row> {
        self.row(bench, values, are_declared(bench.theory))
    }

    fn row(&self, bench: &mut Workbench, values: Vec<Value>, has_gaps: bool) -> Option<Row> {
        let mut value = |program| match bench.run(program, &values) {
            Ok(value) => Some(Some(value)),
            Err(Stop::Fuel) if has_gaps => Some(None),
            Err(Stop::Fuel | Stop::Budget | Stop::Memory | Stop::HugeNumber) => None,
            Err(_) => Some(None),
        };
        let truths = self.atoms.iter().map(|atom| Some(value(atom)?.map(|it| it.is_true())));
        let truths = truths.collect::<Option<_>>()?;
        let numbers =
            self.numbers.iter().map(|it| Some(value(it)?.as_ref().and_then(Quantity::of)));
        let numbers = numbers.collect::<Option<_>>()?;
        Some(Row { values, truths, numbers })
    }

    /// Says whether the row is a new one.
    pub fn add(&mut self, row: Row) -> bool {
        let residues = row.numbers.iter().map(|number| number.map(|it| it.residue)).collect();
        if !self.seen.insert((row.truths.clone(), residues)) {
            return false;
        }
        for (column, truth) in self.columns.iter_mut().zip(&row.truths) {
            column.iter_mut().for_each(|rows| rows.grow(self.rows.len() + 1));
            truth.inspect(|&truth| column[usize::from(truth)].insert(self.rows.len()));
        }
        self.rows.push(Rc::new(row));
        true
    }

    pub fn rows_where(&self, atom: usize, truth: bool) -> &FixedBitSet {
        &self.columns[atom][usize::from(truth)]
    }

    /// The rows where none of these atoms is known to lack its given truth value.
    pub fn rows_under(&self, guard: &[(usize, bool)]) -> FixedBitSet {
        let mut rows = FixedBitSet::with_capacity(self.rows.len());
        rows.insert_range(..);
        guard.iter().for_each(|&(atom, truth)| rows.difference_with(self.rows_where(atom, !truth)));
        rows
    }
}
