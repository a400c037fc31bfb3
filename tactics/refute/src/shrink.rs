//! Shrinking: greedy steps to smaller values that still falsify the claim, and rely on no more picks.

use crate::convert::finite_table;
use crate::eval::{Evaluator, Event, Library, Pick};
use crate::generate::small_values;
use crate::sort::{Idiom, Layout, Sort};
use crate::value::{Otherwise, Value};
use crate::witness::{Subject, Witness, ground_types};
use certes_base::words::Word;
use certes_base::{Budget, Model};
use certes_kernel::{Number, Op, Term, Theory};
use dashu_int::IBig;
use dashu_int::ops::{BitTest, UnsignedAbs};
use rustc_hash::FxHashSet;

/// Shrinking stops after so much work, whatever is left of the budget.
const WORK: u64 = 1_000_000;
/// How many calls one try may take.
const FUEL: u64 = 200_000;
/// Values with more parts are left as they are.
const MAX_PARTS: usize = 2_000;
/// Up to so many steps are also tried in pairs, for values that must shrink together.
const MAX_PAIRED_STEPS: usize = 60;
/// A map that users could not build costs as much as so many nodes.
const ODD_MAP_COST: usize = 20;
/// How many of a sort's smallest values are tried in each place.
const SMALL_VALUES: usize = 6;
/// Amounts are moved between so many words.
const MAX_TRANSFERS: usize = 6;
/// Only so many bits of a wide word are cleared.
const MAX_SHRUNK_BITS: usize = 128;

/// A model with smaller values, or the same one if it is not made of values that the evaluator knows.
pub fn shrink(theory: &mut Theory, claim: Term, model: Model, budget: &Budget) -> Model {
    let shrunk = |theory: &mut Theory| {
        let mut evaluator = Evaluator::new();
        let subject = Subject::new(&mut evaluator, theory, claim);
        let mut types = ground_types(theory, claim).into_iter();
        types
            .all(|(variable, ty)| model.values.types.get(&variable).is_none_or(|&own| own == ty))
            .then_some(())?;
        let values = subject.variables.iter().zip(&subject.sorts).map(|(variable, &sort)| {
            match model.values.terms.get(variable) {
                Some(&term) => evaluator.to_value(theory, term),
                None => Some(evaluator.library.sorts.least(sort)),
            }
        });
        let values = values.collect::<Option<_>>()?;
        let picks = model
            .picks
            .iter()
            // Elements of abstract types become different numbers, which need no picks.
            .filter(|pick| theory.op(pick.0) != Op::Equal)
            .collect::<Vec<_>>();
        let picks = picks
            .into_iter()
            .map(|&pick| evaluator.pick_terms(theory, pick))
            .collect::<Option<_>>()?;
        let witness = evaluator.shrink(&subject, Witness { values, picks, seed: 0 }, budget);
        evaluator.model(theory, &subject, &witness, budget)
    };
    shrunk(theory).unwrap_or(model)
}

/// A value taken apart, with its sorts. A table's parts are its default, then keys and results.
#[derive(Clone, PartialEq, Eq)]
struct Tree {
    value: Value,
    sort: Sort,
    idiom: Option<Idiom>,
    parts: Vec<Tree>,
}

impl Tree {
    /// Hashed tables become finite ones, by what the run saw of them.
    fn new(
        library: &Library,
        value: &Value,
        sort: Sort,
        events: &[Event],
        room: &mut usize,
    ) -> Option<Self> {
        *room = room.checked_sub(1)?;
        let parts: Vec<(Value, Sort)> = match (value, library.sorts.arrow(sort)) {
            (Value::Table(table), Some((domain, range))) => {
                let (entries, otherwise) = finite_table(library, table, events);
                let entries =
                    entries.into_iter().flat_map(|(key, result)| [(key, domain), (result, range)]);
                [(otherwise, range)].into_iter().chain(entries).collect()
            }
            _ => value
                .fields()
                .iter()
                .cloned()
                .zip(library.sorts.field_sorts(sort, value).iter().copied())
                .collect(),
        };
        let parts = parts.iter().map(|(part, sort)| Self::new(library, part, *sort, events, room));
        let leaf = Self {
            value: value.clone(),
            sort,
            idiom: library.sorts.idiom(sort),
            parts: Vec::new(),
        };
        Some(leaf.with_parts(parts.collect::<Option<_>>()?))
    }

    fn with_parts(&self, parts: Vec<Self>) -> Self {
        let values: Vec<_> = parts.iter().map(|part| part.value.clone()).collect();
        let value = match (&self.value, self.value.constructor(), &values[..]) {
            (Value::Table(_), _, [otherwise, rest @ ..]) => {
                let mut keys = FxHashSet::default();
                let entries = rest.chunks(2).filter(|entry| keys.insert(&entry[0]));
                let entries = entries.map(|entry| (entry[0].clone(), entry[1].clone())).collect();
                Value::table(self.sort, entries, Otherwise::Constant(otherwise.clone()))
            }
            (_, Some(constructor), _) => Value::construct(constructor, &values),
            (other, ..) => other.clone(),
        };
        Self { value, parts, ..*self }
    }

    /// In preorder.
    fn nodes(&self) -> Vec<&Self> {
        [self].into_iter().chain(self.parts.iter().flat_map(Self::nodes)).collect()
    }

    /// The number of nodes, then how far they are from their sorts' first values.
    fn cost(&self) -> (usize, Number) {
        if self.idiom == Some(Idiom::Character) {
            let code =
                self.parts.iter().fold(0, |code, bit| code << 1 | u8::from(bit.value.is_true()));
            return (1, code.wrapping_sub(b'a').into());
        }
        let is_odd_map =
            self.idiom == Some(Idiom::Map) && self.value != self.value.with_default_inside();
        let own = if is_odd_map { ODD_MAP_COST } else { 1 };
        let rank = match (&self.value, self.value.number()) {
            (Value::Bool(truth), _) => Number::from(u8::from(*truth)),
            (_, Some(number)) => {
                let height = number.numerator().unsigned_abs() + number.denominator();
                let height = height * 2u8 + u8::from(number < Number::ZERO);
                match self.idiom {
                    // This rises ever more slowly, so an uneven pair costs less than an even one.
                    Some(Idiom::Word(_)) => Number::ONE - Number::from_parts(IBig::ONE, height),
                    _ => height.into(),
                }
            }
            (value, _) => value.constructor().unwrap_or(0).into(),
        };
        self.parts
            .iter()
            .map(Self::cost)
            .fold((own, rank), |sum, part| (sum.0 + part.0, sum.1 + part.1))
    }

    /// The tree after a step. `position` counts the nodes passed in preorder.
    fn stepped(&self, step: &Step, position: &mut usize) -> Self {
        let here = *position;
        *position += 1;
        let parts = self.parts.iter().map(|part| part.stepped(step, position)).collect();
        let is_alike = self.sort == step.old.sort && self.value == step.old.value;
        if step.position.map_or(is_alike, |wanted| wanted == here && is_alike) {
            step.new.clone()
        } else {
            self.with_parts(parts)
        }
    }
}

/// The replacement of a node: at one position, or wherever it occurs.
struct Step {
    old: Tree,
    new: Tree,
    position: Option<usize>,
}

fn take(step: &Step, roots: &[Tree]) -> Vec<Tree> {
    let mut position = 0;
    roots.iter().map(|root| root.stepped(step, &mut position)).collect()
}

/// Smaller trees to put in the place of a node, the boldest first.
fn replacements(library: &Library, node: &Tree) -> Vec<Tree> {
    let sorts = &library.sorts;
    let mut values = small_values(sorts, node.sort, SMALL_VALUES);
    if let (Some(number), Layout::Int | Layout::Real) =
        (node.value.number(), sorts.layout(node.sort))
    {
        let whole = number.trunc();
        values.extend([Value::from_number(-number), Value::from_number(whole.clone().into())]);
        let gaps =
            std::iter::successors(Some(&whole / 2), |gap: &IBig| (!gap.is_zero()).then(|| gap / 2));
        values.extend(gaps.take(64).map(|gap| Value::from_number((&whole - gap).into())));
    }
    match (node.idiom, &node.parts[..]) {
        (Some(Idiom::Word(word)), _) => values.extend(smaller_words(word, &node.value)),
        (Some(Idiom::Character), _) => {
            let bits = |letter: u8| {
                [7, 6, 5, 4, 3, 2, 1, 0].map(|place| Value::Bool(letter >> place & 1 == 1))
            };
            values = (b'a'..=b'e').map(|letter| Value::construct(0, &bits(letter))).collect();
        }
        (Some(Idiom::Map), [_, function]) => {
            let outside = function
                .parts
                .first()
                .map(|default| [default.value.clone(), function.value.clone()]);
            values.extend(outside.map(|fields| Value::construct(0, &fields)));
            values.push(node.value.with_default_inside());
        }
        _ => {}
    }
    let trees = values
        .iter()
        .filter_map(|value| Tree::new(library, value, node.sort, &[], &mut { MAX_PARTS }));
    let mut trees: Vec<_> = trees.collect();
    // The nearest descendants of the same sort.
    let mut pending: Vec<_> = node.parts.iter().collect();
    while let Some(part) = pending.pop() {
        if part.sort == node.sort { trees.push(part.clone()) } else { pending.extend(&part.parts) }
    }
    if matches!(node.value, Value::Table(_)) {
        for entry in (1..node.parts.len()).step_by(2) {
            let others = [&node.parts[1..entry], &node.parts[entry + 2..]].concat();
            let defaults = [&node.parts[0], &node.parts[entry + 1]];
            trees.extend(
                defaults.map(|default| {
                    node.with_parts([std::slice::from_ref(default), &others].concat())
                }),
            );
        }
    }
    let cost = node.cost();
    trees.retain(|tree| tree.cost() < cost);
    trees
}

/// Words nearer to zero: the low bits alone, the high bits alone, and all bits but one.
fn smaller_words(word: Word, value: &Value) -> Vec<Value> {
    let number = value.whole();
    let places = (0..number.bit_len().min(MAX_SHRUNK_BITS)).map(|place| IBig::ONE << place);
    let mut numbers = vec![-&number];
    numbers.extend(places.clone().map(|power| &number % power));
    numbers.extend(places.clone().rev().map(|power| &number - &number % power));
    numbers.extend(places.rev().map(|power| &number - power * number.signum()));
    let mut seen = FxHashSet::default();
    numbers.retain(|number| seen.insert(number.clone()));
    numbers.iter().map(|number| Value::word(word, number)).collect()
}

fn steps_at(library: &Library, nodes: &[&Tree], position: usize) -> Vec<Step> {
    let node = nodes[position];
    let mut alike =
        (0..nodes.len()).filter(|&at| nodes[at].sort == node.sort && nodes[at].value == node.value);
    let is_first_of_several = alike.next() == Some(position) && alike.next().is_some();
    let places = [None, Some(position)].into_iter().skip(usize::from(!is_first_of_several));
    let steps = replacements(library, node).into_iter().flat_map(|new| {
        places.clone().map(move |position| Step { old: node.clone(), new: new.clone(), position })
    });
    steps.collect()
}

struct Shrinker<'a> {
    evaluator: &'a mut Evaluator,
    subject: &'a Subject,
    budget: &'a Budget,
    /// The best witness so far, and its trees: the variables' values, then those of the picks.
    best: Witness,
    roots: Vec<Tree>,
}

impl Evaluator {
    pub(crate) fn shrink(
        &mut self,
        subject: &Subject,
        witness: Witness,
        budget: &Budget,
    ) -> Witness {
        let mut shrinker =
            Shrinker { evaluator: self, subject, budget, best: witness, roots: Vec::new() };
        budget.limited(WORK, || {
            if shrinker.adopt(shrinker.best.clone(), usize::MAX).is_some() {
                while !budget.is_exhausted()
                    && (shrinker.sweep() || shrinker.transfer() || shrinker.step_in_pairs())
                {
                }
            }
        });
        shrinker.best
    }
}

impl Shrinker<'_> {
    /// Makes a witness the best one, if it is one and relies on at most so many picks.
    fn adopt(&mut self, witness: Witness, most_picks: usize) -> Option<()> {
        let events = self.evaluator.replay(self.subject, &witness, FUEL, self.budget)?;
        let (library, mut picks) = (&self.evaluator.library, Vec::<Pick>::new());
        for event in &events {
            match event {
                Event::Picked(pick) if !picks.contains(pick) => picks.push(pick.clone()),
                _ => {}
            }
        }
        let picked = picks.iter().map(|pick| (&pick.value, library.site(pick.site).result));
        let (values, mut room) =
            (witness.values.iter().zip(self.subject.sorts.iter().copied()), MAX_PARTS);
        let roots = values
            .chain(picked)
            .map(|(value, sort)| Tree::new(library, value, sort, &events, &mut room));
        let roots: Vec<_> = roots.collect::<Option<_>>()?;
        (picks.len() <= most_picks)
            .then(|| (self.best, self.roots) = (Witness { picks, ..witness }, roots))
    }

    fn attempt(&mut self, roots: &[Tree]) -> bool {
        let cost = |roots: &[Tree]| {
            roots
                .iter()
                .map(Tree::cost)
                .fold((0, Number::ZERO), |sum, each| (sum.0 + each.0, sum.1 + each.1))
        };
        let (mut witness, before) = (self.best.clone(), cost(&self.roots));
        let places =
            witness.values.iter_mut().chain(witness.picks.iter_mut().map(|pick| &mut pick.value));
        places.zip(roots).for_each(|(place, root)| *place = root.value.clone());
        // Where a definition cannot be computed without picks, the variable keeps its value.
        self.subject
            .definitions
            .compute(self.evaluator, &mut witness.values, FUEL, self.budget)
            .ok();
        let kept = (self.best.clone(), self.roots.clone());
        let is_better = self.budget.spend(4 * before.0 as u64).is_ok()
            && self.adopt(witness, self.best.picks.len()).is_some()
            && cost(&self.roots) < before;
        if !is_better {
            (self.best, self.roots) = kept;
        }
        is_better
    }

    fn steps(&self, position: usize) -> Option<Vec<Step>> {
        let nodes: Vec<_> = self.roots.iter().flat_map(Tree::nodes).collect();
        (position < nodes.len()).then(|| steps_at(&self.evaluator.library, &nodes, position))
    }

    /// Tries every node once, and says whether any shrank.
    fn sweep(&mut self) -> bool {
        let (mut position, mut progress) = (0, false);
        while let Some(steps) = self.steps(position).filter(|_| !self.budget.is_exhausted()) {
            if steps.iter().any(|step| self.attempt(&take(step, &self.roots))) {
                progress = true;
            } else {
                position += 1;
            }
        }
        progress
    }

    /// Makes one word small and has another make up for it, so that their sum stays, or their
    /// difference.
    fn transfer(&mut self) -> bool {
        let nodes = self.roots.iter().flat_map(Tree::nodes).enumerate();
        let words = nodes.filter(|(_, node)| matches!(node.idiom, Some(Idiom::Word(_))));
        let words: Vec<_> =
            words.take(MAX_TRANSFERS).map(|(at, node)| (at, node.clone())).collect();
        for (first, second) in
            words.iter().flat_map(|it| words.iter().map(move |other| (it, other)))
        {
            let Some(Idiom::Word(word)) = first.1.idiom else { continue };
            if first.0 == second.0 || first.1.sort != second.1.sort {
                continue;
            }
            let step = |(position, old): &(usize, Tree), number: IBig| {
                let new = Tree { value: Value::word(word, &number), ..old.clone() };
                Step { old: old.clone(), new, position: Some(*position) }
            };
            for (small, sign) in [(0, 1), (0, -1), (1, 1), (1, -1)] {
                let amount = (first.1.value.whole() - small) * sign;
                let halfway = take(&step(first, small.into()), &self.roots);
                if self.attempt(&take(&step(second, second.1.value.whole() + amount), &halfway)) {
                    return true;
                }
            }
        }
        false
    }

    /// The later step is taken first, so that the earlier one's position stands.
    fn step_in_pairs(&mut self) -> bool {
        let steps = (0..).map_while(|position| self.steps(position)).flatten();
        let steps: Vec<_> = steps.take(MAX_PAIRED_STEPS).collect();
        steps.iter().enumerate().any(|(position, later)| {
            let halfway = take(later, &self.roots);
            steps[..position].iter().any(|earlier| self.attempt(&take(earlier, &halfway)))
        })
    }
}
