//! Schemas that restate a goal, as one that induction or arithmetic can follow.

use super::reader::Scope;
use super::words::{List, Word};
use crate::conjecture::{Conjecture, Usage};
use crate::proof::Subgoal;
use crate::prover::Prover;
use crate::sequent::{Sequent, atoms, instantiate, sides, signed};
use certes_base::{Build, Inspect, replace};
use certes_kernel::{Bindings, Literal, Op, Term, Type};

/// A function is run up to this argument, to see where it passes a constant.
const MAX_THRESHOLD: i64 = 128;

/// A goal follows from its subgoals and from instances of some laws, which are yet to be proved.
#[derive(Default)]
pub(crate) struct Restatement {
    /// Lemmas that make the proofs of the laws short.
    pub preparations: Vec<Conjecture>,
    pub laws: Vec<(Vec<Literal>, Bindings)>,
    pub subgoals: Vec<Subgoal>,
    /// Whether the subgoals say all that they need, so that no more is to be discovered.
    pub is_complete: bool,
}

pub(crate) struct Schema {
    /// Tries the schema on one literal of a goal.
    pub restate: fn(&mut Prover, &Sequent, Literal) -> Option<Restatement>,
    /// The first round in which it is tried on the user's goal, and on a lemma.
    pub rounds: [u32; 2],
    /// Whether the subgoals take an induction.
    pub inducts: bool,
}

pub(crate) const SCHEMAS: [Schema; 6] = [
    Schema { restate: by_prefixes, rounds: [1, 1], inducts: true },
    Schema { restate: by_growth, rounds: [1, 1], inducts: false },
    Schema { restate: by_strengthening, rounds: [1, 2], inducts: true },
    Schema { restate: by_counting, rounds: [2, 2], inducts: true },
    Schema { restate: by_rearranging, rounds: [2, 2], inducts: true },
    Schema { restate: by_sorting, rounds: [2, 4], inducts: true },
];

impl Restatement {
    /// Adds a law with these terms for its variables, and returns that instance.
    fn cite(
        &mut self,
        prover: &mut Prover,
        scope: &Scope,
        law: &str,
        values: &[(&str, Term)],
    ) -> Option<Term> {
        let clause = scope.law(prover, law, Usage::Forward)?.clause;
        let pairs =
            values.iter().map(|&(name, value)| Some((scope.variable(prover, name)?, value)));
        let bindings: Bindings = pairs.collect::<Option<_>>()?;
        let instance = instantiate(prover.theory, &clause, &bindings.clone().into());
        self.laws.push((clause, bindings));
        Some(prover.theory.disjunction(&instance))
    }

    /// Introduces `occurrences`, and returns a variable of the subgoals for an element to count.
    fn counting(&mut self, prover: &mut Prover, scope: &Scope, goal: &Sequent) -> Option<Term> {
        let count = prover.introduce_named(scope, "occurrences")?;
        self.preparations.extend(scope.law(
            prover,
            "counts_are_natural",
            Usage::Inform(count.term),
        ));
        let list = scope.list?;
        let [x, a] = ["x", "a"].map(|name| scope.variable(prover, name));
        for choose in prover.operators_like(&[list.element, list.ty], list.element) {
            let usage = Usage::Inform(choose.at(prover.theory, &[x?, a?]));
            if prover.theory.callee(choose.term).is_some() && !prover.is_invented(choose.term) {
                let law = scope.with("choose", choose).law(prover, "chooses_a_member", usage);
                self.preparations.extend(law);
            }
        }
        Some(goal.names(prover.theory).fresh(prover.theory, "x", scope.list?.element))
    }
}

fn replaced(goal: &Sequent, old: Literal, new: Literal) -> Sequent {
    goal.with(goal.literals.iter().map(|&it| if it == old { new } else { it }).collect())
}

/// What a call has in the holes of a word, if it is that word.
fn filling(prover: &Prover, word: &Word, call: Term) -> Option<Vec<Term>> {
    let (ours, theirs) = (prover.theory.args(word.term), prover.theory.args(call));
    let types = |term: &Term| prover.theory.type_of(*term);
    let fits = prover.theory.op(call) == prover.theory.op(word.term)
        && ours.iter().map(types).eq(theirs.iter().map(types))
        && ours.iter().zip(theirs).all(|(a, b)| a == b || word.holes.contains(a));
    let value = |hole| Some(theirs[ours.iter().position(|it| it == hole)?]);
    fits.then(|| word.holes.iter().map(value).collect())?
}

fn same_count(prover: &mut Prover, scope: &Scope, element: Term, lists: &[Term]) -> Option<Term> {
    let [left, right] = [0, 1].map(|at| scope.call(prover, "occurrences", &[element, lists[at]]));
    Some(prover.theory.equal(left?, right?))
}

/// Assumes `u = v` in place of `print u = print v`.
fn by_prefixes(prover: &mut Prover, goal: &Sequent, literal: Literal) -> Option<Restatement> {
    let (left, right) = sides(prover.theory, literal.atom()).filter(|_| !literal.is_positive())?;
    prover.pattern_at(left).filter(|_| prover.theory.op(left) == prover.theory.op(right))?;
    let pairs = prover.theory.args(left).iter().zip(prover.theory.args(right));
    let (&u, &v) = pairs.into_iter().find(|(u, v)| u != v)?;
    let input = prover.theory.type_of(u);
    let mut scope = Scope { input: Some(input), ..prover.lists(prover.theory.type_of(left))? };
    // The printer hands its idle arguments to the concatenation.
    let append = scope.roles.get_mut("append")?;
    for argument in prover.theory.arguments(left).into_iter().filter(|&it| it != u) {
        let idle = prover.explorer().idle_argument(argument);
        append.term =
            replace(prover.theory, append.term, &mut [(idle, argument)].into_iter().collect());
    }
    let mut printers = prover.castings(left, &[input]).into_iter();
    let print = printers.find(|it| filling(prover, it, right).is_some())?;
    let (mut restatement, empty) = (Restatement::default(), scope.list?.empty(prover.theory));
    let values = [("u", u), ("v", v), ("a", empty), ("b", empty)];
    restatement.cite(prover, &scope.with("print", print), "prefix_free", &values)?;
    let same = prover.theory.equal(u, v);
    restatement.subgoals.push(replaced(goal, literal, signed(prover.theory, same, literal)).into());
    Some(restatement)
}

/// Compares a call of a growing function with its other calls, and with those that come nearest to
/// the constants of the literal: `3 ^ 6 <= 3 ^ n` shows `729 <= 3 ^ n`.
fn by_growth(prover: &mut Prover, goal: &Sequent, literal: Literal) -> Option<Restatement> {
    let mut calls = prover.theory.subterms(&goal.atoms());
    calls.retain(|&it| {
        prover.theory.type_of(it) == Type::INT
            && prover.pattern_at(it).is_some_and(|it| !it.structural)
    });
    let &call = calls.iter().find(|&&call| prover.theory.occurs(call, literal.atom()))?;
    let (words, mut restatement) = (prover.castings(call, &[Type::INT]), Restatement::default());
    let scope = prover.cast(&Scope::default(), "grow", words, "monotone")?;
    let grow = &scope.roles["grow"];
    let mut points: Vec<_> =
        calls.iter().filter_map(|&it| Some(filling(prover, grow, it)?[0])).collect();
    let unknowns = points.len().min(4);
    points.truncate(unknowns);
    for &side in &prover.theory.arguments(literal.atom()) {
        let Some(bound) = prover.theory.number(side).cloned() else { continue };
        let is_past = |&at: &i64| {
            let point = prover.theory.int(at);
            let term = grow.at(prover.theory, &[point]);
            prover.value_of(term).is_none_or(|value| value > bound)
        };
        let first = (0..MAX_THRESHOLD).find(is_past).filter(|&first| first > 0);
        points.extend(
            first.into_iter().flat_map(|first| [first - 1, first]).map(|at| prover.theory.int(at)),
        );
    }
    let mut subgoal = goal.clone();
    for (at, &m) in points[..unknowns].iter().enumerate() {
        for (m, n) in points[at + 1..].iter().flat_map(|&n| [(m, n), (n, m)]) {
            let instance = restatement.cite(prover, &scope, "monotone", &[("m", m), ("n", n)])?;
            subgoal = subgoal.assuming(prover.theory.literal(instance));
        }
    }
    restatement.subgoals.push(subgoal.into());
    (points.len() > 1).then_some(restatement)
}

/// That an operation keeps a tree balanced is seldom inductive alone. This adds what tests say it
/// does to the heights, colours and the like that the goal's predicates speak of.
fn by_strengthening(prover: &mut Prover, goal: &Sequent, literal: Literal) -> Option<Restatement> {
    let calls = prover.theory.subterms(&[literal.atom()]).into_iter();
    let (new, old) = calls.filter(|_| literal.is_positive()).find_map(|call| {
        let (ty, args) = (prover.theory.type_of(call), prover.operands(call));
        let is_tree = prover.is_structure(call) && List::of(prover.theory, ty).is_none();
        prover
            .pattern_at(call)
            .filter(|_| is_tree && args.iter().all(|&it| prover.theory.is_variable(it)))?;
        Some((call, *args.iter().find(|&&arg| prover.theory.type_of(arg) == ty)?))
    })?;
    let mut premises = goal.literals.clone();
    premises.retain(|it| !it.is_positive() && prover.theory.args(it.atom()).contains(&old));
    let spoken = prover.theory.reachable_functions(&atoms(&premises));
    let mut observers = prover.caches.testing.signature.calls.clone();
    observers.retain(|&it| {
        let operands = prover.operands(it).into_iter();
        let types = operands.map(|it| prover.theory.type_of(it));
        types.eq([prover.theory.type_of(new)])
            && prover.theory.callee(it).is_some_and(|it| spoken.contains(&it))
    });
    let views: Vec<_> = observers
        .iter()
        .map(|&it| [old, new].map(|tree| prover.with_operands(it, &[tree])))
        .collect();
    let (assumed, mut facts) = (premises.iter().map(|&it| !it).collect::<Vec<_>>(), Vec::new());
    for &[before, after] in &views {
        // The first of each list that passes its tests.
        let (theory, mut choices) = (&mut *prover.theory, vec![Vec::new(); 3]);
        if theory.type_of(after) == Type::INT {
            let [zero, one] = [0, 1].map(|it| theory.int(it));
            let [above_before, above_after] =
                [before, after].map(|it| theory.arithmetic_term(Op::Add, &[it, one]));
            choices[0] = [after, above_after].map(|it| theory.less_equal(before, it)).into();
            choices[1] = [before, above_before].map(|it| theory.less_equal(after, it)).into();
            choices[2] = vec![theory.less_equal(zero, after)];
        } else if theory.type_of(after) == Type::BOOL {
            choices[0].push(after);
            for &[test, _] in &views {
                if theory.type_of(test) == Type::BOOL {
                    choices[0]
                        .extend([test, theory.not(test)].map(|case| theory.or(&[case, after])));
                }
            }
        }
        let mut holds =
            |&fact: &Term| prover.explorer().guess(&assumed, fact, Usage::Forward).is_some();
        facts.extend(choices.into_iter().filter_map(|choice| choice.into_iter().find(&mut holds)));
    }
    facts.retain(|&fact| fact != literal.atom());
    facts.first()?;
    let stronger = prover.theory.and(&[&facts[..], &[literal.atom()]].concat());
    let subgoals = vec![replaced(goal, literal, prover.theory.literal(stronger)).into()];
    Some(Restatement { subgoals, is_complete: true, ..Restatement::default() })
}

/// Counts the occurrences of one element, in place of a relation that says no more than that.
fn by_counting(prover: &mut Prover, goal: &Sequent, literal: Literal) -> Option<Restatement> {
    let (atom, recursion) = (literal.atom(), prover.pattern_at(literal.atom())?);
    let walked = *prover.theory.args(atom).get(*recursion.measured.first()?)?;
    let scope = prover.lists(prover.theory.type_of(walked)).filter(|_| literal.is_positive())?;
    let (list, mut words) = (scope.list?, prover.castings(atom, &[scope.list?.ty; 2]));
    words.retain(|word| prover.theory.args(word.term)[recursion.measured[0]] == word.holes[0]);
    let mut scope = prover.cast(&scope, "related", words, "symmetric")?;
    let related = scope.roles["related"].clone();
    let body = prover.theory.unfolded(related.term)?;
    let mut restatement = Restatement::default();
    for (role, result, law) in
        [("member", Type::BOOL, "member_counts"), ("remove", list.ty, "remove_counts")]
    {
        let mut helpers = prover.theory.subterms(&[body]);
        helpers.retain(|&it| {
            prover.theory.callee(it).is_some() && prover.theory.type_of(it) == result
        });
        let words = helpers
            .into_iter()
            .flat_map(|it| prover.castings(it, &[list.element, list.ty]))
            .collect();
        scope = prover.cast(&scope, role, words, law)?;
    }
    let element = restatement.counting(prover, &scope, goal)?;
    let [x, a] = ["x", "a"].map(|name| scope.variable(prover, name));
    let test = scope.call(prover, "member", &[x?, a?])?;
    restatement.preparations.extend(scope.law(prover, "member_counts", Usage::Inform(test)));
    restatement.preparations.extend(scope.law(prover, "remove_counts", Usage::Rewrite));
    let lists = filling(prover, &related, atom)?;
    let (witness, mut subgoal) = (scope.call(prover, "mismatch", &lists)?, goal.clone());
    for other in &mut subgoal.literals {
        let Some(lists) = filling(prover, &related, other.atom()) else { continue };
        if *other == literal || !other.is_positive() {
            let law = if *other == literal { "counts_are_enough" } else { "counts_are_needed" };
            restatement.cite(
                prover,
                &scope,
                law,
                &[("a", lists[0]), ("b", lists[1]), ("x", witness)],
            )?;
            let counted = same_count(prover, &scope, element, &lists)?;
            *other = signed(prover.theory, counted, *other);
        }
    }
    restatement
        .subgoals
        .push(Subgoal { goal: subgoal, bindings: Bindings::from([(element, witness)]) });
    Some(restatement)
}

/// Shows that a predicate on all elements agrees on two lists, by counting the elements of both.
fn by_rearranging(prover: &mut Prover, goal: &Sequent, literal: Literal) -> Option<Restatement> {
    let (left, right) = sides(prover.theory, literal.atom()).filter(|_| literal.is_positive())?;
    let recursion =
        prover.pattern_at(left).filter(|_| prover.theory.type_of(left) == Type::BOOL)?;
    let walked = *prover.theory.args(left).get(*recursion.measured.first()?)?;
    let list = List::of(prover.theory, prover.theory.type_of(walked))?;
    let words = prover.castings(left, &[list.ty]);
    let all = words.into_iter().find(|word| filling(prover, word, right).is_some())?;
    let lists = [filling(prover, &all, left)?[0], filling(prover, &all, right)?[0]];
    let (hole, empty) = (prover.theory.var("element'", list.element), list.empty(prover.theory));
    let alone = list.prepend(prover.theory, hole, empty);
    let holds = Word { term: all.at(prover.theory, &[alone]), holes: vec![hole] };
    let scope = Scope { list: Some(list), ..Scope::default() }.with("holds", holds);
    let scope = prover.cast(&scope, "all", vec![all], "elementwise")?;
    let element = scope.variable(prover, "x")?;
    let counted = same_count(prover, &scope, element, &lists)?;
    let counted = prover.explorer().guess(&[], counted, Usage::Rewrite)?;
    let mut restatement = Restatement::default();
    restatement.counting(prover, &scope, goal)?;
    for [own, other] in [lists, [lists[1], lists[0]]] {
        let offender = scope.call(prover, "offender", &[own])?;
        restatement.cite(prover, &scope, "offender_occurs", &[("a", own)])?;
        restatement.cite(prover, &scope, "offender_fails", &[("a", own)])?;
        restatement.cite(
            prover,
            &scope,
            "absent_unless_it_holds",
            &[("a", other), ("x", offender)],
        )?;
        restatement.laws.push((counted.clause.clone(), Bindings::from([(element, offender)])));
    }
    restatement.preparations.push(counted);
    Some(restatement)
}

/// Splits an equation between two ways of sorting into claims about each alone.
fn by_sorting(prover: &mut Prover, goal: &Sequent, literal: Literal) -> Option<Restatement> {
    let (left, right) = sides(prover.theory, literal.atom()).filter(|_| literal.is_positive())?;
    prover.pattern_at(left).and(prover.pattern_at(right))?;
    let lists = prover.lists(prover.theory.type_of(left))?;
    let orders = prover.operators_like(&[lists.list?.element; 2], Type::BOOL);
    let scope = orders.into_iter().find_map(|order| {
        let scope = prover.cast(&lists, "leq", vec![order], "total_order")?;
        let ascends = scope.call(prover, "ascends", &[left])?;
        let sorted = replaced(goal, literal, prover.theory.literal(ascends));
        prover.is_plausible(&sorted.literals).then_some(scope)
    })?;
    prover.introduce_named(&scope, "all_after")?;
    let joins = &prover.exploration.joins;
    if joins.iter().any(|&it| prover.theory.type_of(it) == prover.theory.type_of(left)) {
        prover.introduce_named(&scope, "all_before")?;
    }
    let (ascending, mut restatement) =
        (prover.introduce_named(&scope, "ascending")?, Restatement::default());
    let element = restatement.counting(prover, &scope, goal)?;
    restatement.preparations.extend(scope.law(prover, "absent_below", Usage::Forward));
    restatement.cite(prover, &scope, "sorted_lists_agree", &[("a", left), ("b", right)])?;
    let witness = scope.call(prover, "least_difference", &[left, right])?;
    let counted = same_count(prover, &scope, element, &[left, right])?;
    for claim in
        [ascending.at(prover.theory, &[left]), ascending.at(prover.theory, &[right]), counted]
    {
        let goal = replaced(goal, literal, prover.theory.literal(claim));
        restatement.subgoals.push(Subgoal { goal, bindings: Bindings::from([(element, witness)]) });
    }
    Some(restatement)
}

impl Prover<'_> {
    /// The number that a closed term comes to, if that is quick to find.
    fn value_of(&mut self, term: Term) -> Option<certes_kernel::Number> {
        let value = crate::simplify::Simplifier::denying(self, &[]).simplify(term);
        self.theory.number(value).cloned()
    }
}
