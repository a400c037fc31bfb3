//! Model-based combination of words with the other theories: where the bits disagree with the
//! classes of the graph or with the numbers of arithmetic, both get an atom that tells them apart.

use super::{is_branch_equation, is_word, stop};
use crate::graph::NodeId;
use crate::rational::Rational;
use crate::search::Stop;
use crate::solver::Solver;
use certes_base::words::{self, IBig, Operation};
use certes_base::{Budget, Build};
use certes_kernel::{Op, Term, Theory, Type};
use certes_words::{Circuit, Valuation, is_opaque};
use rustc_hash::{FxHashMap, FxHashSet};

/// After so many corrections in a row, arithmetic evidently has constraints of its own on words.
const MAX_CORRECTIONS: u32 = 2;
/// How often a proposal is bumped, which puts it ahead of the gates in the order of decisions.
const URGENCY: usize = 40;

impl Solver {
    pub(super) fn with_values<T>(
        &mut self,
        job: impl FnOnce(&mut Circuit, &mut Valuation) -> certes_kernel::Result<T>,
    ) -> Result<T, Stop> {
        let Self { words, variables, sat, .. } = self;
        let assigned = |atom| sat.value(variables.get(&atom)?.signed(true));
        let circuit = words.circuits.last_mut().expect("a circuit is started before it is used");
        job(circuit, &mut Valuation::new(&assigned)).map_err(stop)
    }

    fn values_of(
        &mut self,
        theory: &mut Theory,
        terms: Vec<Term>,
        budget: &Budget,
    ) -> Result<FxHashMap<Term, IBig>, Stop> {
        self.with_values(|circuit, values| {
            let value = |term| Ok((term, circuit.value(theory, term, values, budget)?));
            terms.into_iter().map(value).collect()
        })
    }

    /// Notes the value of every word in the graph, for the assignment.
    pub(super) fn read_words(&mut self, theory: &mut Theory, budget: &Budget) -> Result<(), Stop> {
        let terms = self.graph.ids().map(|id| self.graph[id].term);
        let terms = terms.filter(|&term| is_word(theory, term)).collect();
        self.words.values = self.values_of(theory, terms, budget)?;
        self.words.corrections = 0;
        Ok(())
    }

    /// Says whether an equation between words was true to the graph and false to the bits, or the
    /// other way round. It then has a gate.
    pub(super) fn reconcile_words(
        &mut self,
        theory: &mut Theory,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let inputs: FxHashSet<_> = self.circuit().inputs().iter().copied().collect();
        let graph = &self.graph;
        // The words that the graph alone gives a meaning, and those that such a term is applied to.
        let (mut results, mut arguments) = (Vec::new(), Vec::new());
        for id in graph.ids() {
            let node = &graph[id];
            let is_bitwise = words::of_call(theory, node.term).is_some()
                || (matches!(node.op, Op::Construct(_)) && is_word(theory, node.term))
                || certes_words::is_about_words(theory, node.term);
            let is_input = inputs.contains(&node.term);
            if is_input || is_opaque(theory, node.term) {
                results.push(id);
            }
            for (position, &child) in node.children.iter().enumerate() {
                if (is_input || !is_bitwise) && is_word(theory, graph[child].term) {
                    let function = (node.op == Op::Apply).then(|| graph.root(node.children[0]));
                    let commutes =
                        matches!(words::of_call(theory, node.term), Some((_, Operation::Multiply)));
                    let position = if commutes { 0 } else { position };
                    arguments.push(((node.op, position, function, graph[child].ty), child));
                }
            }
        }
        let mut equations = Vec::new();
        for equation in &graph.equations {
            let holds = equation.variable.signed(true);
            let atom = self.sat.literal(holds).atom();
            if is_word(theory, graph[equation.sides[0]].term)
                && !self.words.defined.contains(&atom)
                && !is_branch_equation(theory, atom)
            {
                equations.push((atom, self.sat.is_true(holds), equation.sides));
            }
        }
        results.extend(arguments.iter().map(|argument| argument.1));
        let nodes = results.iter().chain(equations.iter().flat_map(|equation| &equation.2));
        let values = self.values_of(theory, nodes.map(|&id| graph[id].term).collect(), budget)?;

        let graph = &self.graph;
        let value = |id: NodeId| &values[&graph[id].term];
        equations.retain(|&(_, holds, [a, b])| holds != (value(a) == value(b)));
        let (mut by_class, mut by_value, mut pairs) =
            (FxHashMap::default(), FxHashMap::default(), Vec::new());
        for id in results {
            let rival = *by_class.entry(graph.root(id)).or_insert(id);
            pairs.extend((value(rival) != value(id)).then_some([rival, id]));
        }
        for (place, id) in arguments {
            let rival = *by_value.entry((place, value(id))).or_insert(id);
            pairs.extend((graph.root(rival) != graph.root(id)).then_some([rival, id]));
        }
        let mut atoms: Vec<_> = equations.into_iter().map(|equation| equation.0).collect();
        for [a, b] in pairs.into_iter().map(|pair| pair.map(|id| graph[id].term)) {
            atoms.push(theory.equal(a.min(b), a.max(b)));
        }
        let mut has_grown = self.circuit().inputs().len() > inputs.len();
        for atom in atoms {
            has_grown |= self.define_by_gate(theory, atom, budget)?;
        }
        Ok(has_grown)
    }

    /// Each `to_nat` or `to_signed` that arithmetic and the bits disagree on, with both values.
    fn disagreements(
        &mut self,
        theory: &mut Theory,
        numbers: &[Rational],
        budget: &Budget,
    ) -> Result<Vec<(Term, [IBig; 2])>, Stop> {
        let readings = self.readings(theory);
        let values = self.values_of(theory, readings.clone(), budget)?;
        let mut found = Vec::new();
        for term in readings {
            let number = self.arithmetic.evaluate(theory, term, numbers).number();
            if number != values[&term].clone().into() {
                found.push((term, [values[&term].clone(), number.floor()]));
            }
        }
        Ok(found)
    }

    /// The integers in the graph that are read from words.
    fn readings(&self, theory: &Theory) -> Vec<Term> {
        let integers =
            self.graph.ids().map(|id| &self.graph[id]).filter(|node| node.ty == Type::INT);
        integers.map(|node| node.term).filter(|&it| words::of_call(theory, it).is_some()).collect()
    }

    /// Tells arithmetic the values that the bits give, or else all that is true of these words as
    /// integers. Says whether that was news.
    pub(super) fn correct_integers(
        &mut self,
        theory: &mut Theory,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let mut roots = self.circuit().inputs().to_vec();
        roots.retain(|&it| matches!(words::of_call(theory, it), Some((_, Operation::OfInteger))));
        self.words.is_mixed |= !roots.is_empty() || self.words.corrections > MAX_CORRECTIONS;
        if self.words.is_mixed {
            roots.extend(self.readings(theory));
            return Ok(self.describe_as_integers(theory, &roots, budget)?
                || self.describe_comparisons(theory, budget)?);
        }
        let (numbers, mut has_grown) = (self.arithmetic.concrete_values(), false);
        for (term, [value, _]) in self.disagreements(theory, &numbers, budget)? {
            for bound in [&value - IBig::ONE, value] {
                has_grown |= self.split_at(theory, term, bound, budget)?;
            }
        }
        self.words.corrections += u32::from(has_grown);
        Ok(has_grown)
    }

    /// Gives arithmetic the comparisons between words that it knows.
    fn describe_comparisons(&mut self, theory: &mut Theory, budget: &Budget) -> Result<bool, Stop> {
        let mut atoms: Vec<_> = self.words.defined.iter().copied().collect();
        let circuit = self.circuit();
        atoms.retain(|&atom| {
            let is_known =
                |&it: &Term| circuit.has_described(it) || words::constant(theory, it).is_some();
            !matches!(theory.op(atom), Op::Select(..)) && theory.args(atom).iter().all(is_known)
        });
        atoms.sort_unstable();
        self.describe_as_integers(theory, &atoms, budget)
    }

    /// Has the bits try the values that arithmetic found. A bound halfway between the two values
    /// makes the search a bisection where they cannot. Says whether there was any to try.
    pub(super) fn propose_integers(
        &mut self,
        theory: &mut Theory,
        numbers: &[Rational],
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let disagreements = self.disagreements(theory, numbers, budget)?;
        if disagreements.is_empty() {
            return Ok(false);
        }
        self.words.corrections += 1;
        self.backtrack(0);
        for (term, [value, number]) in disagreements {
            for bound in [(value + &number) >> 1, &number - IBig::ONE, number.clone()] {
                let atom = self.at_most(theory, term, bound.clone());
                self.split_at(theory, term, bound.clone(), budget)?;
                let variable = self.formula(theory, atom).variable();
                self.sat.phases[variable.index()] = Some(number <= bound);
                (0..URGENCY).for_each(|_| self.sat.order.bump(variable));
            }
        }
        Ok(true)
    }

    fn at_most(&mut self, theory: &mut Theory, term: Term, bound: IBig) -> Term {
        let bound = theory.constant(bound.into(), Type::INT);
        theory.less_equal(term, bound)
    }

    /// Makes `term <= bound` known to both arithmetic and the bits, and says whether it is new.
    fn split_at(
        &mut self,
        theory: &mut Theory,
        term: Term,
        bound: IBig,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let atom = self.at_most(theory, term, bound);
        self.define_by_gate(theory, atom, budget)
    }
}
