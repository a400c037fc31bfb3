//! Machine words. At first their operations are uninterpreted, which is enough for many goals. Once
//! an assignment is complete, each atom about words is defined as a gate over their bits, with
//! products and quotients left opaque until a model gets one of them wrong.

mod integers;
mod model;
mod sweep;

use crate::Failure;
use crate::proof::Justification;
use crate::sat::{Signed, Variable};
use crate::search::Stop;
use crate::solver::{Refutation, Solver};
use certes_base::words::{self, IBig, Operation};
use certes_base::{Budget, Build};
use certes_kernel::{Error, Literal, Op, Rule, Term, Theorem, Theory};
use certes_words::{Circuit, is_about_words};
use rustc_hash::{FxHashMap, FxHashSet};

/// What a solver makes of words.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum View {
    #[default]
    Bits,
    Integers,
}

#[derive(Default)]
pub(crate) struct Words {
    view: View,
    /// Whether some term of the graph is a word.
    pub is_present: bool,
    /// The last is in use. An earlier one deferred products, and may yet have to prove its clauses.
    circuits: Vec<Circuit>,
    /// The atoms that the circuit in use has defined.
    defined: FxHashSet<Term>,
    /// How many variables and how many of the circuit's inputs have been looked at.
    seen: (usize, usize),
    /// How often arithmetic has been told the values of words since it last agreed with them.
    corrections: u32,
    /// Whether arithmetic has constraints of its own on words, and so knows them as integers too.
    is_mixed: bool,
    integers: integers::Integers,
    sweep: sweep::Sweep,
    /// The work of all searches so far, and what the latest had spent at its last restart.
    spent: (u64, u64),
    /// Whether a restart is under way, whose own short searches get no help.
    is_restarting: bool,
    /// The value of each word in the graph, as of the last complete assignment.
    pub values: FxHashMap<Term, IBig>,
}

pub(crate) fn is_word(theory: &Theory, term: Term) -> bool {
    words::of_type(theory, theory.type_of(term)).is_some()
}

fn prove_small(theory: &mut Theory, clause: &[Literal]) -> Option<Theorem> {
    crate::prove(theory, clause, &[], &Budget::unlimited()).ok()
}

fn stop(error: Error) -> Stop {
    Stop::Failure(match error {
        Error::OutOfFuel => Failure::Exhausted,
        _ => {
            debug_assert_eq!(error, Error::TooLarge, "the kernel refused a step about words");
            Failure::Incomplete
        }
    })
}

impl Solver {
    /// Whether a word occurs in what the solver has been told.
    pub fn mentions_words(&self, theory: &Theory) -> bool {
        let holds_word = |&term: &Term| theory.args(term).iter().any(|&it| is_word(theory, it));
        self.words.is_present
            || (words::are_declared(theory) && self.is_shared.keys().any(holds_word))
    }

    /// Every atom has a value. Says whether that called for more clauses about words.
    pub(crate) fn check_words(
        &mut self,
        theory: &mut Theory,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        if !self.words.is_present {
            return Ok(false);
        } else if self.words.circuits.is_empty() {
            self.start_circuit(theory, true);
            return Ok(true);
        } else if self.words.view == View::Integers {
            let atoms = self.new_atoms();
            return self.describe_as_integers(theory, &atoms, budget);
        }
        if self.define_new_atoms(theory, budget)? || self.reconcile_words(theory, budget)? {
            return Ok(true);
        }
        if !self.with_values(|circuit, values| circuit.is_exact(theory, values, budget))? {
            self.start_circuit(theory, false);
            return Ok(true);
        }
        self.correct_integers(theory, budget)
    }

    /// What may help a search that has `spent` so much. There must be no decision.
    pub(crate) fn restart_words(
        &mut self,
        theory: &mut Theory,
        assumptions: &[Signed],
        spent: u64,
        budget: &Budget,
    ) {
        let words = &mut self.words;
        if words.circuits.is_empty() || words.view != View::Bits || words.is_restarting {
            return;
        }
        let total = words.spent.0 + spent.checked_sub(words.spent.1).unwrap_or(spent);
        words.is_restarting = true;
        let before = budget.work_left();
        self.try_integers(theory, assumptions, total, budget);
        self.sweep(theory, total, budget);
        self.words.spent = (total, spent + before - budget.work_left());
        self.words.is_restarting = false;
    }

    /// The other theories accept the assignment. Says whether arithmetic disagrees with the bits.
    pub(crate) fn confirm_words(
        &mut self,
        theory: &mut Theory,
        values: &[crate::rational::Rational],
        budget: &Budget,
    ) -> Result<bool, Stop> {
        if !self.words.is_present {
            return Ok(false);
        } else if self.words.view == View::Integers {
            return Err(Stop::Failure(Failure::Incomplete));
        } else if self.propose_integers(theory, values, budget)? {
            return Ok(true);
        }
        self.read_words(theory, budget).map(|()| false)
    }

    /// The equations that hold without any decision may serve the circuit as definitions.
    fn start_circuit(&mut self, theory: &mut Theory, defers: bool) {
        self.backtrack(0);
        let fixed = self.sat.trail.iter().map(|&unit| self.sat.literal(unit));
        let mut equations: Vec<_> =
            fixed.filter(|it| it.is_positive()).map(Literal::atom).collect();
        equations.retain(|&atom| {
            self.words.view == View::Bits
                && theory.op(atom) == Op::Equal
                && is_about_words(theory, atom)
                && !is_branch_equation(theory, atom)
        });
        self.words.sweep = sweep::Sweep::default();
        self.words.circuits.push(Circuit::new(theory, &equations, defers, prove_small));
        (self.words.defined, self.words.seen) = (FxHashSet::default(), (0, 0));
    }

    fn circuit(&mut self) -> &mut Circuit {
        self.words.circuits.last_mut().expect("a circuit is started before it is used")
    }

    fn new_atoms(&mut self) -> Vec<Term> {
        let count = self.sat.variable_count();
        let variables =
            (std::mem::replace(&mut self.words.seen.0, count)..count).map(Variable::new);
        let visible = variables.filter(|&variable| !self.sat.is_hidden(variable));
        visible.map(|variable| self.sat.literal(variable.signed(true)).atom()).collect()
    }

    /// Equations that the solver made up get a gate only if a model gets them wrong.
    fn define_new_atoms(&mut self, theory: &mut Theory, budget: &Budget) -> Result<bool, Stop> {
        let (first, mut has_grown) = (self.words.seen.0, false);
        for atom in self.new_atoms() {
            let is_input = self.is_shared.contains_key(&atom);
            let is_wanted = match is_about_words(theory, atom) {
                true => is_input || theory.op(atom) != Op::Equal,
                false => is_input && self.circuit().is_bounded_comparison(theory, atom),
            };
            if is_wanted {
                let defined = self.define_by_gate(theory, atom, budget);
                has_grown |= defined.inspect_err(|_| self.words.seen.0 = first)?;
            }
        }
        // What the circuit leaves opaque is subject to congruence like any other term.
        let (seen, nodes) = (self.words.seen.1, self.graph.len());
        let inputs = self.circuit().inputs()[seen..].to_vec();
        for input in inputs {
            self.node(theory, input);
            if let Some((_, Operation::Multiply)) = words::of_call(theory, input) {
                let swapped =
                    theory.rebuild(input, &[theory.args(input)[1], theory.args(input)[0]]);
                let commutes = theory.equal(input, swapped);
                has_grown |= self.define_by_gate(theory, commutes, budget)?;
            }
            self.words.seen.1 += 1;
        }
        if has_grown {
            self.backtrack(0);
        }
        Ok(has_grown || self.graph.len() > nodes)
    }

    /// Says whether it added clauses.
    fn define_by_gate(
        &mut self,
        theory: &mut Theory,
        atom: Term,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        if self.words.defined.contains(&atom) {
            return Ok(false);
        }
        let gate = self.circuit().gate(theory, atom, budget).map_err(stop)?;
        self.words.defined.insert(atom);
        if gate == theory.literal(atom) {
            return Ok(false);
        }
        self.count_use(theory, gate);
        let (premise, circuit) = (self.circuit().premise(), self.words.circuits.len() as u32 - 1);
        let (this, gate, premise) =
            (self.formula(theory, atom), self.signed(gate), self.signed(premise));
        for (row, pair) in [(0, [!this, gate]), (1, [this, !gate])] {
            let mut clause = vec![pair[0], pair[1], !premise];
            clause.retain(|&literal| literal != Signed::FALSE);
            self.add_lemma(&mut clause, Justification::Gate { atom, circuit, row });
        }
        Ok(true)
    }

    /// Says whether any fact is new.
    fn describe_as_integers(
        &mut self,
        theory: &mut Theory,
        terms: &[Term],
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let unmetered = budget.fork_unmetered();
        let facts = self.circuit().integer_facts(theory, terms, &unmetered).map_err(stop)?;
        self.sat.work += u64::MAX - unmetered.work_left();
        if !facts.is_empty() {
            self.backtrack(0);
        }
        for &fact in &facts {
            let mut clause: Vec<_> =
                theory.clause(fact).iter().map(|&it| self.signed(it)).collect();
            self.add_lemma(&mut clause, Justification::Theorem(fact));
        }
        Ok(!facts.is_empty())
    }

    /// Has the circuits prove the clauses of theirs that a refutation rests on.
    pub(crate) fn prove_gates(
        &mut self,
        theory: &mut Theory,
        refutation: &Refutation,
        budget: &Budget,
    ) -> Result<(), Error> {
        for &(step, _) in refutation.steps.iter().filter(|_| self.words.is_present) {
            let crate::proof::Premise::Clause(id) = step else { continue };
            let &Justification::Gate { atom, circuit, row } = self.sat.log.justification(id) else {
                continue;
            };
            let circuit = &mut self.words.circuits[circuit as usize];
            let (equivalence, gate) =
                (circuit.prove(theory, atom, budget)?, circuit.gate(theory, atom, budget)?);
            let gate = theory.term_of(gate);
            let equation = theory.equal(atom, gate);
            let premises = vec![equivalence, theory.infer(Rule::Connective(equation, row))?];
            let clause = self.sat.log.literals(id).iter().map(|&it| self.sat.literal(it)).collect();
            let theorem = theory.infer(Rule::Resolve { clause, premises })?;
            self.sat.log.justify(id, Justification::Theorem(theorem));
        }
        Ok(())
    }
}

/// `(if c then a else b) = a`, which only ties a conditional to its branch.
fn is_branch_equation(theory: &Theory, equation: Term) -> bool {
    let sides = theory.args(equation);
    theory.op(sides[0]) == Op::If && theory.args(sides[0])[1..].contains(&sides[1])
}
