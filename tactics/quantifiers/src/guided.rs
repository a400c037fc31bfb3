//! Lets Z3 choose the instances. It is given the stock as flat universal clauses, with every nested
//! quantifier as a symbol that has clauses of its own, so each of its instances is one `Instantiate`.

use crate::Result;
use crate::search::{Search, is_equation_of_functions};
use certes_base::{Budget, Inspect};
use certes_kernel::{Literal, Op, Term, Theory, Type};
use certes_unroll::quantified::{Answer, Formula, solve};
use rustc_hash::{FxHashMap, FxHashSet};

/// Z3's first turn. It says what it has spent only when it returns, so turns start short and grow.
const FIRST_TURN: u64 = 1_000_000;
const TURN_RATIO: u64 = 4;

/// Which atoms have been looked at, each with the truth that it may be wanted for.
#[derive(Default)]
struct Walk {
    seen: FxHashSet<(Term, bool)>,
    /// For each quantified atom with bound variables, its symbol on new variables.
    generic: FxHashMap<Op, Term>,
    facts: usize,
    universals: usize,
}

pub fn in_turns(
    theory: &mut Theory,
    formulas: &[Formula],
    wanted: Option<&[Term]>,
    budget: &Budget,
) -> Answer {
    let mut turn = FIRST_TURN;
    loop {
        match budget.limited(turn, || solve(theory, formulas, wanted, budget)) {
            Answer::OutOfWork if !budget.is_exhausted() => turn = turn.saturating_mul(TURN_RATIO),
            answer => return answer,
        }
    }
}

impl Search<'_> {
    /// Adds the instances from which Z3 refutes the stock, and says whether it does.
    pub fn follow_z3(&mut self) -> Result<bool> {
        let formulas = self.formulas()?;
        let Answer::Instances(instances) = in_turns(self.theory, &formulas, None, self.budget)
        else {
            return Ok(false);
        };
        let clauses: Vec<_> = self.stock.universals.iter().map(|it| it.clause.clone()).collect();
        for (position, bindings) in instances {
            let Some(clause) = clauses.get(position) else { continue };
            let mut instance = clause.instance(self.theory, bindings)?;
            if instance.variables.is_empty() {
                self.stock.add_fact(self.theory, instance.theorem, 0, Vec::new());
            } else {
                // Z3 solves for some variables before it starts, and the search must do so too.
                (instance.guard, instance.patterns) = (None, Vec::new());
                self.stock.add_clause(self.theory, instance, 0)?;
            }
        }
        Ok(true)
    }

    /// The universal clauses in their order, then the denied goal and the facts.
    pub fn formulas(&mut self) -> Result<Vec<Formula>> {
        self.explain_everything()?;
        let (theory, stock) = (&*self.theory, &self.stock);
        let mut formulas = Vec::new();
        for universal in &stock.universals {
            let (clause, literals) = (&universal.clause, theory.clause(universal.clause.theorem));
            let mut formula = Formula::new(literals.to_vec(), clause.variables.clone());
            if !clause.patterns.is_empty() {
                formula.patterns = universal.triggers.preferred.clone();
            }
            let mut made_up = theory.subterms(&clause.atoms(theory));
            made_up.retain(|it| {
                universal.open.contains(it) && stock.normalizer.is_universal(theory, *it)
            });
            formula.avoided = made_up;
            formulas.push(formula);
        }
        let facts = stock.facts.iter().map(|fact| theory.clause(fact.theorem).to_vec());
        let ground = [vec![!theory.literal(stock.goal)]].into_iter().chain(facts);
        formulas.extend(ground.map(|clause| Formula::new(clause, Vec::new())));
        Ok(formulas)
    }

    /// Adds the meaning of every quantified atom, in the directions in which it is used.
    fn explain_everything(&mut self) -> Result<()> {
        let mut walk = Walk::default();
        self.explain(!self.theory.literal(self.stock.goal), &FxHashSet::default(), &mut walk)?;
        loop {
            self.stock.survey(self.theory)?;
            let (literals, open);
            if let Some(fact) = self.stock.facts.get(walk.facts) {
                walk.facts += 1;
                let mut clause = self.theory.clause(fact.theorem).to_vec();
                clause.retain(|literal| !fact.causes.contains(&literal.atom()));
                (literals, open) = (clause, FxHashSet::default());
            } else if let Some(universal) = self.stock.universals.get(walk.universals) {
                walk.universals += 1;
                let mut clause = universal.clause.literals(self.theory);
                clause.retain(|it| {
                    !universal.is_definition || universal.clause.patterns[0] != [it.atom()]
                });
                (literals, open) = (clause, universal.open.clone());
            } else {
                return Ok(());
            }
            literals.into_iter().try_for_each(|literal| self.explain(literal, &open, &mut walk))?;
        }
    }

    /// The same for the atoms in a literal that is asserted. `open` has the terms that are not ground.
    fn explain(&mut self, literal: Literal, open: &FxHashSet<Term>, walk: &mut Walk) -> Result<()> {
        let (term, truth) = (literal.atom(), literal.is_positive());
        if !walk.seen.insert((term, truth)) {
            return Ok(());
        }
        self.budget.spend(2)?;
        let op = self.theory.op(term);
        if self.stock.normalizer.is_universal(self.theory, term) {
            let mut atom = term;
            if open.contains(&term) {
                let generalize = || self.stock.normalizer.generalize(self.theory, term);
                atom = *walk.generic.entry(op).or_insert_with(generalize);
            }
            self.explain_atom(atom, truth, atom != term)?;
        } else if !truth && !open.contains(&term) && is_equation_of_functions(self.theory, term) {
            self.explain_atom(term, truth, false)?;
        }
        for (position, part) in self.theory.arguments(term).into_iter().enumerate() {
            let said = self.theory.literal(part);
            let is_branch = op == Op::If && position > 0 && self.theory.type_of(part) == Type::BOOL;
            let is_monotone = matches!(op, Op::And | Op::Or) || is_branch;
            self.explain(if truth { said } else { !said }, open, walk)?;
            if !is_monotone {
                self.explain(if truth { !said } else { said }, open, walk)?;
            }
        }
        Ok(())
    }

    fn explain_atom(&mut self, atom: Term, truth: bool, is_generic: bool) -> Result<()> {
        if !self.explained.insert((atom, truth)) {
            return Ok(());
        }
        if truth {
            let variables = if is_generic { self.theory.args(atom).to_vec() } else { Vec::new() };
            self.stock.open(self.theory, atom, variables, 0)?;
        } else {
            let theorem = self.stock.normalizer.skolemize(self.theory, atom)?;
            match is_generic {
                true => self.stock.add_definition(self.theory, theorem, vec![vec![atom]]),
                false => self.stock.add_fact(self.theory, theorem, 0, vec![atom]),
            }
        }
        Ok(())
    }
}
