//! Guessing: given states that the invariant must hold of, and one that it must not, find the
//! simplest fact that tells them apart.

mod bounds;
pub mod cover;
pub mod equations;
pub mod hull;
pub mod samples;
mod wrapping;

use crate::terms::{self, include, leaves};
use crate::vocabulary::Vocabulary;
use crate::workbench::Workbench;
use bounds::{Separation, Templates};
use certes_base::{Build, Inspect};
use certes_kernel::{Op, Term, Theory};
use equations::Equations;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use samples::{Row, Samples};

/// With more atoms than this, only phases are paired as guards.
const MAX_PAIRED: usize = 16;
/// Fewer rows share some remainder by chance.
const MIN_GUARDED_ROWS: usize = 8;
const MAX_GUARDS: usize = 160;

/// The forms that a fact can take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// An atom or a bound in which no function recurs and no unknowns are multiplied. It is cheap to
    /// check, even where it turns out to be of no use.
    Easy,
    /// At most so many atoms of the model, of which one holds.
    Clause(usize),
    /// The same, with comparisons that the model does not make.
    RichClause(usize),
    /// An equation of at most this degree. It is linear if the model is.
    Equation(usize),
    /// A quadratic equation about a linear model, such as one that sums a counter.
    Square,
    Bound,
    Congruence,
    /// An equation, a bound or a congruence that holds where so many atoms do. An invented
    /// comparison counts as two.
    Guarded(usize),
}

/// Atoms by their positions, each with a truth value.
type Guard = Vec<(usize, bool)>;

#[derive(Clone)]
pub struct Learner<'a> {
    words: &'a Vocabulary,
    pub samples: Samples,
    templates: std::rc::Rc<Templates>,
    /// By the guard, the numbers and the degree.
    equations: FxHashMap<(Guard, Vec<usize>, usize), Equations>,
}

/// One state to be told from the samples.
pub struct Request<'a> {
    pub outsider: &'a Row,
    pub focus: &'a Focus,
    /// Whether a fact is one that has not been tried.
    pub is_new: &'a dyn Fn(Term) -> bool,
}

/// The atoms and the numbers that a fact may use.
pub struct Focus {
    atoms: Vec<usize>,
    numbers: FixedBitSet,
}

impl Focus {
    pub fn everything(words: &Vocabulary) -> Self {
        Self {
            atoms: (0..words.atoms.len()).collect(),
            numbers: (0..words.numbers.len()).collect(),
        }
    }

    /// The words about no other parts of the state than those that the formulas are about. The
    /// atoms that the formulas have come first.
    pub fn on(bench: &mut Workbench, words: &Vocabulary, formulas: &[Term]) -> Self {
        let used = leaves(bench.theory, formulas);
        let mut is_near = |word: Term| {
            let normal = bench.normal(word);
            let theory = &*bench.theory;
            leaves(theory, &[normal]).into_iter().all(|leaf| {
                words.keys.contains(&leaf)
                    || used.iter().any(|&it| theory.occurs(it, leaf) || theory.occurs(leaf, it))
            })
        };
        let mut atoms: Vec<_> =
            (0..words.atoms.len()).filter(|&it| is_near(words.atoms[it])).collect();
        let numbers = (0..words.numbers.len()).filter(|&it| is_near(words.numbers[it])).collect();
        let own = terms::atoms(bench.theory, formulas);
        atoms.sort_by_cached_key(|&it| !own.contains(&bench.normal(words.atoms[it])));
        bench.spend(3 * (words.atoms.len() + words.numbers.len()) as u64);
        Self { atoms, numbers }
    }

    fn easy(&self, words: &Vocabulary) -> Self {
        let atoms = self.atoms.iter().copied().filter(|&it| words.easy.contains(&words.atoms[it]));
        let numbers = self.numbers.ones().filter(|&it| words.easy.contains(&words.numbers[it]));
        Self { atoms: atoms.collect(), numbers: numbers.collect() }
    }

    pub fn is_everything(&self, words: &Vocabulary) -> bool {
        self.atoms.len() == words.atoms.len() && self.numbers.count_ones(..) == words.numbers.len()
    }
}

impl<'a> Learner<'a> {
    /// The values of a sample are those of `variables`.
    pub fn new(bench: &mut Workbench, words: &'a Vocabulary, variables: &[Term]) -> Self {
        Self {
            words,
            samples: Samples::new(bench, variables, &words.atoms, &words.numbers),
            templates: Templates::of(bench.theory, words).into(),
            equations: FxHashMap::default(),
        }
    }

    pub fn emptied(&self) -> Self {
        let (samples, templates) = (self.samples.emptied(), self.templates.clone());
        Self { words: self.words, samples, templates, equations: FxHashMap::default() }
    }

    /// A fact of that shape which holds of every sample and fails of the outsider.
    pub fn separate(
        &mut self,
        bench: &mut Workbench,
        shape: Shape,
        request: &Request,
    ) -> Option<Term> {
        bench.spend(50);
        match shape {
            Shape::Easy => {
                let focus = request.focus.easy(self.words);
                let request = Request { focus: &focus, ..*request };
                [Shape::Clause(1), Shape::Bound]
                    .into_iter()
                    .find_map(|it| self.separate(bench, it, &request))
            }
            Shape::Clause(longest) => self.clause(bench, self.words.plain_atoms, longest, request),
            Shape::RichClause(longest) => self.clause(bench, usize::MAX, longest, request),
            Shape::Equation(2..) if !self.words.is_nonlinear => None,
            Shape::Equation(degree) => self.equation(bench, &[], degree, request),
            Shape::Square if self.words.is_nonlinear => None,
            Shape::Square => self.equation(bench, &[], 2, request),
            Shape::Bound => {
                bench.spend(self.templates.len() as u64);
                let mut separations =
                    self.templates.separations(&self.samples, request.outsider, false);
                separations.find_map(|separation| self.bound(bench, &[], &separation, request))
            }
            Shape::Congruence => self.congruence(bench, &[], request),
            Shape::Guarded(length) => self.guarded(bench, length, request),
        }
    }

    /// The linear equations and the congruences that the samples satisfy.
    pub fn equations(&mut self, bench: &mut Workbench) -> Vec<Term> {
        let numbers = &self.words.numbers;
        let mut all = self.hull(bench, &[], 1).formulas(bench, numbers, None, usize::MAX);
        let table = (&self.samples, &self.samples.rows_under(&[]));
        all.extend(self.templates.congruences(bench.theory, numbers, None, table));
        all.into_iter().map(|equation| equation.0).collect()
    }

    /// That the guard gives the conclusion, or with none that it fails. A field of a constructor is
    /// spoken of only where that constructor is tested for.
    fn implication(
        &self,
        theory: &mut Theory,
        guard: &[(usize, bool)],
        conclusion: Option<Term>,
    ) -> Term {
        let mut guard = guard.to_vec();
        guard.sort_by_key(|&(atom, truth)| (!truth, atom));
        let signed = |&(atom, truth): &(usize, bool)| {
            let atom = self.words.atoms[atom];
            if truth { atom } else { theory.not(atom) }
        };
        let mut formulas: Vec<_> = guard.iter().map(signed).collect();
        let conclusion = conclusion.or_else(|| formulas.pop().map(|last| theory.not(last)));
        let conclusion = conclusion.unwrap_or(Term::FALSE);
        let mut premises = Vec::new();
        for term in theory.subterms(&[&formulas[..], &[conclusion]].concat()) {
            if let (Op::Select(constructor, _), &[of]) = (theory.op(term), theory.args(term))
                && theory.variants(constructor.datatype).len() > 1
            {
                include(&mut premises, theory.test(constructor, of));
            }
        }
        let tested: Vec<_> = premises.iter().map(|&test| theory.args(test)[0]).collect();
        formulas.retain(|&formula| {
            let atom = theory.literal(formula).atom();
            !matches!(theory.op(atom), Op::Test(_)) || !tested.contains(&theory.args(atom)[0])
        });
        premises.extend(formulas);
        let premise = theory.and(&premises);
        if premises.is_empty() { conclusion } else { theory.implies(premise, conclusion) }
    }

    fn literals(&self, below: usize, request: &Request) -> Guard {
        let atoms = request.focus.atoms.iter().filter(|&&atom| atom < below);
        atoms.filter_map(|&atom| Some((atom, request.outsider.truths[atom]?))).collect()
    }

    fn clause(
        &self,
        bench: &mut Workbench,
        below: usize,
        longest: usize,
        request: &Request,
    ) -> Option<Term> {
        let literals = self.literals(below, request);
        let sets: Vec<_> =
            literals.iter().map(|&(atom, truth)| self.samples.rows_where(atom, !truth)).collect();
        bench.spend((sets.len() as u64).pow(longest.min(3) as u32) / 100 + sets.len() as u64);
        let mut found = None;
        cover::cover(&sets, self.samples.rows.len(), longest, &mut |chosen| {
            let guard: Guard = chosen.iter().map(|&position| literals[position]).collect();
            found = Some(self.implication(bench.theory, &guard, None))
                .filter(|&it| (request.is_new)(it));
            found.is_some()
        });
        found
    }

    /// The equations under a guard. A polynomial leaves out the numbers that others give linearly.
    fn hull(&mut self, bench: &Workbench, guard: &[(usize, bool)], degree: usize) -> &Equations {
        let rows = self.samples.rows_under(guard);
        let numbers = if degree > 1 {
            self.hull(bench, guard, 1).independent()
        } else {
            let has_value = |&number: &usize| {
                rows.ones().all(|row| self.samples.rows[row].numbers[number].is_some())
            };
            (0..self.words.plain_numbers).filter(has_value).collect()
        };
        let equations = self.equations.entry((guard.to_vec(), numbers.clone(), degree));
        let equations = equations.or_insert_with(|| Equations::new(&numbers, degree));
        equations.update(bench, &self.samples, &rows);
        equations
    }

    fn equation(
        &mut self,
        bench: &mut Workbench,
        guard: &[(usize, bool)],
        degree: usize,
        request: &Request,
    ) -> Option<Term> {
        let numbers = &self.words.numbers;
        let limit = if degree > 1 { 2 } else { 8 };
        let mut formulas = Vec::new();
        // Between words an equation modulo their width is the likelier to last, and the easier to check.
        if degree == 1 {
            let (plain, rows) =
                (&numbers[..self.words.plain_numbers], self.samples.rows_under(guard));
            formulas = wrapping::equations(bench, plain, request.outsider, (&self.samples, &rows));
        }
        let hull = self.hull(bench, guard, degree);
        formulas.extend(hull.formulas(bench, numbers, Some(request.outsider), limit));
        self.first_fitting(bench, guard, formulas, request)
    }

    fn congruence(
        &self,
        bench: &mut Workbench,
        guard: &[(usize, bool)],
        request: &Request,
    ) -> Option<Term> {
        bench.spend(self.templates.len() as u64);
        let table = (&self.samples, &self.samples.rows_under(guard));
        if !guard.is_empty() && table.1.count_ones(..) < MIN_GUARDED_ROWS {
            return None;
        }
        let mut found = self.templates.congruences(
            bench.theory,
            &self.words.numbers,
            Some(request.outsider),
            table,
        );
        found.retain(|(_, used)| {
            used.iter().all(|&it| self.words.easy.contains(&self.words.numbers[it]))
        });
        self.first_fitting(bench, guard, found, request)
    }

    fn first_fitting(
        &self,
        bench: &mut Workbench,
        guard: &[(usize, bool)],
        formulas: Vec<(Term, Vec<usize>)>,
        request: &Request,
    ) -> Option<Term> {
        let is_in_focus =
            |used: &[usize]| used.iter().any(|&it| request.focus.numbers.contains(it));
        let fitting = formulas.into_iter().filter(|(_, used)| is_in_focus(used));
        let mut facts =
            fitting.map(|(formula, _)| self.implication(bench.theory, guard, Some(formula)));
        facts.find(|&fact| (request.is_new)(fact))
    }

    fn bound(
        &self,
        bench: &mut Workbench,
        guard: &[(usize, bool)],
        separation: &Separation,
        request: &Request,
    ) -> Option<Term> {
        if !separation.form.numbers().all(|number| request.focus.numbers.contains(number)) {
            return None;
        }
        let table = (&self.samples, &self.samples.rows_under(guard));
        let bound = self.templates.bound(bench.theory, &self.words.numbers, separation, table)?;
        Some(self.implication(bench.theory, guard, Some(bound))).filter(|&it| (request.is_new)(it))
    }

    /// The guards that hold of the outsider, each with its rows. One with more rows is less likely to
    /// suggest an accident, and comes first.
    fn guards(&self, length: usize, request: &Request) -> Vec<(Guard, FixedBitSet)> {
        let mut literals = self.literals(self.words.plain_atoms, request);
        let guards: Vec<Guard> = if length == 1 {
            literals.iter().map(|&literal| vec![literal]).collect()
        } else {
            if literals.len() > MAX_PAIRED {
                literals.retain(|literal| self.words.phases.contains(&literal.0));
            }
            let pairs = (0..literals.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
            let invented = self
                .literals(usize::MAX, request)
                .into_iter()
                .filter(|it| it.0 >= self.words.plain_atoms);
            pairs
                .map(|(a, b)| vec![literals[b], literals[a]])
                .chain(invented.map(|it| vec![it]))
                .collect()
        };
        let mut found: Vec<(Guard, FixedBitSet)> = Vec::new();
        for guard in guards {
            let rows = self.samples.rows_under(&guard);
            if found.len() < MAX_GUARDS && !rows.is_clear() && !rows.is_full() {
                found.push((guard, rows));
            }
        }
        found.sort_by_key(|(_, rows)| rows.count_zeroes(..));
        found
    }

    fn guarded(&mut self, bench: &mut Workbench, length: usize, request: &Request) -> Option<Term> {
        let guards = self.guards(length, request);
        let mut facts = guards.iter().map(|(guard, _)| self.equation(bench, guard, 1, request));
        if let Some(equation) = facts.find_map(|fact| fact) {
            return Some(equation);
        }
        bench.spend(
            (self.templates.len() * (guards.len() + self.samples.rows.len() / 8)) as u64 / 4,
        );
        let separations: Vec<_> =
            self.templates.separations(&self.samples, request.outsider, true).collect();
        let bound = guards.iter().find_map(|(guard, rows)| {
            let mut clear = separations.iter().filter(|it| it.violators.is_disjoint(rows));
            clear.find_map(|separation| self.bound(bench, guard, separation, request))
        });
        bound
            .or_else(|| guards.iter().find_map(|(guard, _)| self.congruence(bench, guard, request)))
    }
}
