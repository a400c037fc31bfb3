//! Defined copies of the functions that axioms define, and of those that call them. A copy is proved
//! to terminate like any definition, and to equal its original by one induction. So evaluation and
//! induction can work on the copies, and what is proved of them rests on the axioms that this took.

use crate::definitions::{Defining, Definitions};
use certes_base::{Budget, Build, Inspect, MeasureHint, Recursion, RecursiveFunction, map_term};
use certes_kernel::*;
use certes_quantifiers::steps::{self, Rewriter, Rewritten};
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// Finds measures for a declared group, with the theorem that they fall.
pub type Terminator<'a> =
    dyn FnMut(&mut Theory, &Recursion) -> Option<(Vec<Definition>, Theorem)> + 'a;

#[derive(Default)]
pub struct Copies {
    copies: BTreeMap<Function, Function>,
    /// `original parameters = copy parameters`, on the copy's parameters.
    equations: BTreeMap<Function, Theorem>,
    /// Functions that have been looked at, whether or not they got a copy.
    settled: std::collections::BTreeSet<Function>,
    /// For each axiom, how many of its cases the copies say all of.
    absorbed: BTreeMap<usize, usize>,
    /// Whether a defined function that needs a copy has none, and so still calls the originals.
    pub(crate) misses_a_caller: bool,
    rewritten: Rewritten,
}

/// Where the bodies of opaque functions come from.
pub(crate) enum Source<'s> {
    /// With the axioms' theorems, each copy is proved equal to its original.
    Axioms(&'s Definitions, Option<&'s [Theorem]>),
    /// Over the functions' own parameters. No copy is proved equal to its original.
    Given(&'s BTreeMap<Function, Term>),
    /// No more opaque functions get a copy.
    Nowhere,
}

/// A function on its way to a copy.
struct Member {
    original: Function,
    copy: Function,
    defining: Defining,
    /// From the original's parameters to the copy's.
    renaming: Substitution,
}

impl Copies {
    /// Copies of what the terms reach. `theorems` prove the axioms of the definitions.
    pub fn new(
        theory: &mut Theory,
        definitions: &Definitions,
        theorems: &[Theorem],
        roots: &[Term],
        terminator: &mut Terminator,
        budget: &Budget,
    ) -> Self {
        let mut copies = Self::default();
        let source = Source::Axioms(definitions, Some(theorems));
        copies.extend(theory, &source, roots, terminator, budget);
        copies
    }

    pub fn of(&self, function: Function) -> Option<Function> {
        self.copies.get(&function).copied()
    }

    /// Whether the axiom says nothing but what the copies' definitions do.
    pub fn absorb(&self, definitions: &Definitions, axiom: usize) -> bool {
        self.absorbed.get(&axiom).is_some_and(|&count| definitions.has_only(axiom, count))
    }

    /// The same term of the copies.
    pub fn translate(&self, theory: &mut Theory, term: Term) -> Term {
        translate(theory, term, &|function| self.of(function))
    }

    /// The same theorem of the copies.
    pub fn transport(
        &mut self,
        theory: &mut Theory,
        theorem: Theorem,
        terminator: &mut Terminator,
        budget: &Budget,
    ) -> Option<Theorem> {
        let atoms: Vec<_> = theory.clause(theorem).iter().map(|it| it.atom()).collect();
        self.extend(theory, &Source::Nowhere, &atoms, terminator, budget);
        self.rewrite_theorem(theory, theorem).ok()
    }

    /// The claim, from a theorem of its translation.
    pub fn transport_back(
        &mut self,
        theory: &mut Theory,
        claim: Term,
        theorem: Theorem,
    ) -> Option<Theorem> {
        self.restore(theory, claim, theorem).ok()
    }

    /// The denial of a claim at some values, from that of its translation.
    pub fn transport_refutation(
        &mut self,
        theory: &mut Theory,
        claim: Term,
        values: &Substitution,
        theorem: Theorem,
    ) -> Option<Theorem> {
        let (translated, Some(equation)) = self.rewrite(theory, claim).ok()? else {
            return Some(theorem);
        };
        let equation = theory.infer(Rule::Instantiate(equation, values.clone())).ok()?;
        let sides = theory.substitute_all(&[claim, translated], values).ok()?;
        let atom = theory.equal(sides[0], sides[1]);
        let row = theory.infer(Rule::Connective(atom, 0)).ok()?;
        let clause = vec![!theory.literal(sides[0])];
        theory.infer(Rule::Resolve { clause, premises: vec![equation, row, theorem] }).ok()
    }

    /// A group whose recursion is not shown to end gets no copy, and its axioms stay axioms.
    pub(crate) fn extend(
        &mut self,
        theory: &mut Theory,
        source: &Source,
        roots: &[Term],
        terminator: &mut Terminator,
        budget: &Budget,
    ) {
        let (mut bodies, mut calls) = (BTreeMap::new(), BTreeMap::new());
        let mut pending = callees(theory, roots);
        while let Some(function) = pending.pop() {
            if self.settled.insert(function)
                && let Some(found) = body(theory, source, function, budget)
            {
                calls.insert(function, callees(theory, &[found.0.body]));
                pending.extend(&calls[&function]);
                bodies.insert(function, found);
            }
        }
        for group in groups(&calls) {
            let is_affected = |function: &Function| {
                theory.definition(*function).is_none()
                    || calls[function].iter().any(|callee| self.copies.contains_key(callee))
            };
            if !group.iter().any(is_affected) {
                continue;
            }
            let members = group.iter().map(|&it| declare(theory, it, &bodies[&it].0, group.len()));
            let members: Option<Vec<_>> = members.collect::<Result<_>>().ok();
            if members.and_then(|it| self.define(theory, source, &it, terminator, budget)).is_some()
            {
                for axiom in group.iter().flat_map(|function| &bodies[function].1) {
                    *self.absorbed.entry(*axiom).or_default() += 1;
                }
            } else {
                self.misses_a_caller |= group.iter().any(|&it| theory.definition(it).is_some());
            }
        }
    }

    fn define(
        &mut self,
        theory: &mut Theory,
        source: &Source,
        members: &[Member],
        terminator: &mut Terminator,
        budget: &Budget,
    ) -> Option<()> {
        let own = |function| members.iter().find(|it| it.original == function).map(|it| it.copy);
        let (mut functions, mut is_recursive) = (Vec::new(), false);
        for member in members {
            let body = member.defining.body;
            is_recursive |= callees(theory, &[body]).into_iter().any(|it| own(it).is_some());
            let body = translate(theory, body, &|function| own(function).or(self.of(function)));
            let body = member.at_copy(theory, body);
            let measure = match theory.definition(member.original).map(|it| &it.measure[..]) {
                Some(&[only]) => {
                    let measure = self.translate(theory, only);
                    MeasureHint::Term(theory.instance(measure, &member.renaming))
                }
                _ => MeasureHint::Infer,
            };
            functions.push(RecursiveFunction { function: member.copy, body, measure });
        }
        let mut descent = None;
        let definitions = if is_recursive {
            let found = terminator(theory, &Recursion { functions, hints: Default::default() })?;
            descent = Some(found.1);
            found.0
        } else {
            let plain = |it: RecursiveFunction| Definition {
                function: it.function,
                body: it.body,
                measure: Vec::new(),
            };
            functions.into_iter().map(plain).collect()
        };
        let termination = descent.map_or(Termination::NoRecursion, Termination::Proved);
        theory.define_functions(definitions, termination).ok()?;
        let theorems = match source {
            Source::Axioms(_, theorems) => *theorems,
            Source::Given(_) => None,
            Source::Nowhere => Some(&[][..]),
        };
        if let Some(theorems) = theorems {
            let equations = self.identify(theory, members, theorems, descent, budget)?;
            self.equations.extend(members.iter().map(|it| it.original).zip(equations));
        }
        self.copies.extend(members.iter().map(|it| (it.original, it.copy)));
        self.rewritten.clear();
        Some(())
    }

    /// That each member equals its copy. One claim says so of the member whose number a variable
    /// holds, and it is proved by induction on the copies' own measures.
    fn identify(
        &mut self,
        theory: &mut Theory,
        members: &[Member],
        axioms: &[Theorem],
        descent: Option<Theorem>,
        budget: &Budget,
    ) -> Option<Vec<Theorem>> {
        let (mut facts, mut claims) = (Vec::from_iter(descent), Vec::new());
        for member in members {
            let equation = member.equation(theory, axioms, budget)?;
            let sides = theory.arguments(theory.clause(equation).first()?.atom());
            facts.extend([equation].into_iter().chain(self.rewrite(theory, sides[1]).ok()?.1));
            let copy = theory.generic_call(member.copy);
            facts.push(theory.infer(Rule::Unfold(copy)).ok()?);
            claims.push(theory.equal(sides[0], copy));
        }
        let selector = theory.var("|member", Type::INT);
        let numbers: Vec<_> = (0..members.len()).map(|it| theory.int(it as i64)).collect();
        let choose = |theory: &mut Theory, options: Vec<Term>| {
            let mut options = options.into_iter().zip(&numbers).rev();
            let last = options.next().map_or(Term::TRUE, |(last, _)| last);
            options.fold(last, |rest, (option, &number)| {
                let is_chosen = theory.equal(selector, number);
                theory.ite(is_chosen, option, rest)
            })
        };
        let copies = members.iter().map(|it| theory.definition(it.copy).cloned());
        let copies = copies.collect::<Option<Vec<_>>>()?;
        let claim = choose(theory, claims.clone());
        let components = 0..copies[0].measure.len();
        let measure =
            components.map(|at| choose(theory, copies.iter().map(|it| it.measure[at]).collect()));
        let measure: Vec<_> = measure.collect();
        let (mut clause, mut instances) = (vec![theory.literal(claim)], Vec::new());
        for call in theory.subterms(&copies.iter().map(|it| it.body).collect::<Vec<_>>()) {
            let Some(at) = members.iter().position(|it| theory.callee(call) == Some(it.copy))
            else {
                continue;
            };
            let mut instance = theory.call_instance(call)?.ok()?.terms;
            instance.insert(selector, numbers[at]);
            let hypothesis = theory.induction_hypothesis(claim, &measure, &instance).ok()?;
            clause.push(!theory.literal(hypothesis));
            instances.push(instance);
        }
        let step = certes_ground::prove(theory, &clause, &facts, budget).ok()?;
        let all = theory.infer(Rule::Induct { claim, measure, instances, step }).ok()?;
        let each = |(claim, number): (Term, Term)| {
            let instance = Bindings::from([(selector, number)]).into();
            let chosen = theory.infer(Rule::Instantiate(all, instance)).ok()?;
            certes_ground::prove(theory, &[theory.literal(claim)], &[chosen], budget).ok()
        };
        claims.into_iter().zip(numbers.clone()).map(each).collect()
    }

    /// `call = copied`, for a call or a closure of a function and the same of its copy.
    fn equate(
        &self,
        theory: &mut Theory,
        call: Term,
        copied: Term,
        of: Theorem,
    ) -> Result<Theorem> {
        if let Some(instance) = theory.call_instance(copied) {
            return theory.infer(Rule::Instantiate(of, instance?));
        }
        let extensionality = theory.infer(Rule::Extensionality(call, copied))?;
        let differs = theory.clause(extensionality)[0];
        let [left, right] = [0, 1].map(|side| theory.args(differs.atom())[side]);
        let (left_call, left_step) = steps::unfold(theory, left)?;
        let (right_call, right_step) = steps::unfold(theory, right)?;
        let inner = self.equate(theory, left_call, right_call, of)?;
        let same =
            steps::equate(theory, [left, right], &[left_step, right_step, inner], Vec::new())?;
        steps::resolve_on(theory, extensionality, differs, same)
    }
}

impl Rewriter for Copies {
    fn rewritten(&mut self) -> &mut Rewritten {
        &mut self.rewritten
    }

    fn step(&mut self, theory: &mut Theory, term: Term) -> Result<Option<(Term, Theorem)>> {
        let Op::Call(function) = theory.op(term) else { return Ok(None) };
        let Some((copy, &equation)) = self.of(function).zip(self.equations.get(&function)) else {
            return Ok(None);
        };
        let copied = theory.term(Op::Call(copy), &theory.arguments(term), theory.type_of(term))?;
        Ok(Some((copied, self.equate(theory, term, copied, equation)?)))
    }
}

impl Member {
    /// A body on the copy's parameters, with the original's value where it is unspecified.
    fn at_copy(&self, theory: &mut Theory, body: Term) -> Term {
        let call = theory.generic_call(self.original);
        let body = Defining::completed(theory, body, call);
        theory.instance(body, &self.renaming)
    }

    /// `original = body`, on the copy's parameters.
    fn equation(
        &self,
        theory: &mut Theory,
        axioms: &[Theorem],
        budget: &Budget,
    ) -> Option<Theorem> {
        let call = theory.generic_call(self.original);
        let mut theorem = theory.infer(Rule::Unfold(call)).ok();
        if theorem.is_none() {
            let instances = self.defining.instances.iter().cloned();
            let facts = instances.map(|(at, by)| theory.infer(Rule::Instantiate(axioms[at], by)));
            let facts = facts.collect::<Result<Vec<_>>>().ok()?;
            let body = Defining::completed(theory, self.defining.body, call);
            let equation = theory.equal(call, body);
            let clause = vec![theory.literal(equation)];
            let premises = vec![certes_ground::prove(theory, &clause, &facts, budget).ok()?];
            theorem = theory.infer(Rule::Resolve { clause, premises }).ok();
        }
        theory.infer(Rule::Instantiate(theorem?, self.renaming.clone())).ok()
    }
}

/// Members of one group get different parameters, since one claim speaks of them all.
fn declare(
    theory: &mut Theory,
    original: Function,
    defining: &Defining,
    size: usize,
) -> Result<Member> {
    let Declaration { name, mut parameters, result } = theory.function(original).clone();
    let mut renaming = Substitution::default();
    for (position, parameter) in parameters.iter_mut().enumerate().filter(|_| size > 1) {
        let name = format!("x{position}_{}", original.index());
        let old = std::mem::replace(parameter, theory.var(&name, theory.type_of(*parameter)));
        renaming.terms.insert(old, *parameter);
    }
    let copy = theory.declare_function(&name, &parameters, result)?;
    Ok(Member { original, copy, defining: defining.clone(), renaming })
}

fn body(
    theory: &mut Theory,
    source: &Source,
    function: Function,
    budget: &Budget,
) -> Option<(Defining, Vec<usize>)> {
    let body = match (theory.definition(function), source) {
        (Some(definition), _) => definition.body,
        (None, Source::Axioms(definitions, _)) => {
            return definitions.body(theory, function, budget);
        }
        (None, Source::Given(bodies)) => *bodies.get(&function)?,
        (None, Source::Nowhere) => return None,
    };
    Some((Defining { body, instances: Vec::new() }, Vec::new()))
}

/// The functions that call each other, callees first.
fn groups(calls: &BTreeMap<Function, Vec<Function>>) -> Vec<Vec<Function>> {
    let mut graph = DiGraph::new();
    let nodes: BTreeMap<_, _> = calls.keys().map(|&it| (it, graph.add_node(it))).collect();
    for (caller, callees) in calls {
        for callee in callees.iter().filter_map(|callee| nodes.get(callee)) {
            graph.add_edge(nodes[caller], *callee, ());
        }
    }
    let group = |mut members: Vec<_>| {
        members.sort_unstable();
        members.into_iter().map(|node| graph[node]).collect()
    };
    petgraph::algo::tarjan_scc(&graph).into_iter().map(group).collect()
}

fn callees(theory: &Theory, roots: &[Term]) -> Vec<Function> {
    let callee =
        |term| if let Op::Call(function) = theory.op(term) { Some(function) } else { None };
    theory.subterms(roots).into_iter().filter_map(callee).collect()
}

fn translate(theory: &mut Theory, term: Term, copy: &dyn Fn(Function) -> Option<Function>) -> Term {
    map_term(theory, term, &mut FxHashMap::default(), &mut |theory, term, arguments| {
        let op = match theory.op(term) {
            Op::Call(function) => Op::Call(copy(function).unwrap_or(function)),
            op => op,
        };
        theory.build(op, arguments, theory.type_of(term))
    })
}
