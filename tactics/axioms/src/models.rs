//! Models that Z3 guesses. Each opaque function gets a defined copy with the body that Z3 gives it,
//! and each abstract type a list of all its values. The axioms are then proved of the copies.

use crate::copies::{Copies, Source};
use crate::{Help, assume};
use certes_base::{Budget, Build, Counterexample, Inspect, Model, names, replace};
use certes_kernel::*;
use certes_quantifiers::{Guide, Outcome, guess_model};
use certes_unroll::{Lemma, Options};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The work for proving one axiom of a model.
const CHECK_WORK: u64 = 1_000_000;

/// Z3's model, as terms of the theory.
struct Guess {
    /// What calls and applications on variables equal, and the parts of the formula.
    values: FxHashMap<Term, Term>,
    /// For each type variable, an enumeration.
    types: TypeBindings,
    /// For each abstract type, opaque constants that are all its values.
    domains: BTreeMap<Type, Vec<Term>>,
    /// Those constants and constructors, for Z3's names of them.
    elements: FxHashMap<Term, Term>,
}

/// Values that make the formula true, with picks that some model of the axioms seems to extend.
pub fn guess(
    theory: &mut Theory,
    formula: Term,
    axioms: &[Term],
    budget: &Budget,
) -> Option<Model> {
    let variables = theory.variables(&[formula]);
    let heads: Vec<_> = variables.iter().map(|&variable| applied(theory, variable)).collect();
    let mut guess = Guess::new(theory, formula, axioms, &heads, budget)?;
    let mut model = Model::default();
    for (variable, head) in variables.into_iter().zip(heads) {
        let parameters = theory.variables(&[head])[1..].to_vec();
        let Some(body) = guess.value(theory, head, &parameters) else { continue };
        let parameters: Vec<_> =
            parameters.iter().map(|&it| guess.close(theory, it)).collect::<Option<_>>()?;
        let mut value = body;
        if !parameters.is_empty() {
            let function =
                theory.declare_function(names::LAMBDA, &parameters, theory.type_of(body)).ok()?;
            let definition = Definition { function, body, measure: Vec::new() };
            theory.define_functions(vec![definition], Termination::NoRecursion).ok()?;
            let ty = theory.substitute_type(theory.type_of(variable), &guess.types).ok()?;
            value = theory.term(Op::Call(function), &[], ty).ok()?;
        }
        model.values.terms.insert(variable, value);
    }
    let mut terms: Vec<_> = guess.values.keys().copied().collect();
    terms.sort_unstable();
    for term in terms {
        let is_opaque = theory.callee(term).is_some_and(|it| theory.definition(it).is_none());
        if is_opaque || matches!(theory.op(term), Op::Select(..) | Op::Divide | Op::Modulo) {
            let values = theory.arguments(term).into_iter().map(|it| guess.value(theory, it, &[]));
            let values = values.collect::<Option<Vec<_>>>();
            let Some((values, value)) = values.zip(guess.value(theory, term, &[])) else {
                continue;
            };
            let point = theory.term(theory.op(term), &values, theory.type_of(value));
            model.picks.extend(point.ok().map(|point| (point, value)));
        }
    }
    model.values.types = guess.types;
    Some(model)
}

/// The counterexample at a model, where evaluation cannot decide the claim's quantifiers.
pub fn refute_at(
    theory: &mut Theory,
    claim: Term,
    model: &Model,
    budget: &Budget,
) -> Option<Counterexample> {
    let (mut values, variables) = (model.values.clone(), theory.variables(&[claim]));
    certes_refute::complete(theory, &mut values, &variables).ok()?;
    let instance = theory.substitute(claim, &values).ok()?;
    let mut options = Options::default();
    if !model.picks.is_empty() {
        // Evaluating the picks' own equations is how they come to be assumed under their names.
        let equations: Vec<_> =
            model.picks.iter().map(|&(point, value)| theory.equal(point, value)).collect();
        let all = theory.and(&equations);
        let denial = theory.not(all);
        let picks = Model { picks: model.picks.clone(), ..Model::default() };
        options
            .facts
            .extend(certes_refute::certify(theory, denial, &picks, budget).map(|it| it.theorem));
    }
    let denial = theory.not(instance);
    match certes_quantifiers::prove(theory, denial, &options, Guide::Cases, budget) {
        Outcome::Proved(theorem) => Some(Counterexample { values, theorem }),
        _ => None,
    }
}

/// Whether there is a model of the axioms and the picks. It is shown by the kernel's proof of each
/// from definitions, and from assumptions that say only how many values the abstract types have.
pub(crate) fn exists(
    theory: &mut Theory,
    picks: &[Term],
    axioms: &[Term],
    help: &mut Help,
    budget: &Budget,
) -> Option<()> {
    let all = [picks, axioms].concat();
    let mut opaque = theory.reachable_functions(&all);
    opaque.retain(|&function| theory.definition(function).is_none());
    let mut heads = Vec::new();
    for &function in &opaque {
        let call = theory.generic_call(function);
        let parameters = theory.arguments(call).into_iter().enumerate();
        let fresh: Vec<_> =
            parameters.map(|(at, it)| parameter(theory, at, theory.type_of(it))).collect();
        heads.push(theory.rebuild(call, &fresh));
    }
    let formula = theory.and(picks);
    let mut guess = Guess::new(theory, formula, axioms, &heads, budget)?;
    let mut bodies = BTreeMap::new();
    for (function, head) in opaque.into_iter().zip(heads) {
        let (fresh, ty) = (theory.arguments(head), theory.type_of(head));
        let Some(body) = guess.value(theory, head, &fresh).or_else(|| guess.least(theory, ty))
        else {
            continue;
        };
        let own = fresh.into_iter().zip(theory.function(function).parameters.clone());
        bodies.insert(function, replace(theory, body, &mut own.collect()));
    }
    let mut copies = Copies::default();
    copies.extend(theory, &Source::Given(&bodies), &all, help.terminator, budget);
    let (mut options, mut claims) = (guess.domains(theory)?, Vec::new());
    for (position, &claim) in all.iter().enumerate() {
        let claim = copies.translate(theory, claim);
        if position < picks.len() && is_about_an_operator(theory, claim) {
            options.facts.push(assume(theory, claim)?);
        } else {
            claims.push(claim);
        }
    }
    let (closed, mut open): (Vec<_>, Vec<_>) =
        claims.into_iter().partition(|&it| theory.is_closed(it));
    open.insert(0, theory.and(&closed));
    open.into_iter().all(|claim| holds(theory, claim, &options, help, budget)).then_some(())
}

/// Whether the claim follows from the options, by instances or else by induction.
pub(crate) fn holds(
    theory: &mut Theory,
    claim: Term,
    options: &Options,
    help: &mut Help,
    budget: &Budget,
) -> bool {
    let prove = || certes_quantifiers::prove(theory, claim, options, Guide::Cases, budget);
    if let Outcome::Proved(_) = budget.limited(CHECK_WORK, prove) {
        return true;
    }
    let functions = theory.reachable_functions(&[claim]);
    functions.iter().any(|&it| theory.is_recursive(it))
        && (help.induction)(theory, &options.facts, claim)
}

/// A pick such as `1 / 0 = 5`, which no definition can meet and no other pick can contradict.
fn is_about_an_operator(theory: &Theory, pick: Term) -> bool {
    let (Op::Equal, &[point, _]) = (theory.op(pick), theory.args(pick)) else { return false };
    matches!(theory.op(point), Op::Select(..) | Op::Divide | Op::Modulo)
        && theory.args(point).iter().all(|&it| certes_base::is_value(theory, it))
}

fn parameter(theory: &mut Theory, position: usize, ty: Type) -> Term {
    theory.var(&format!("x{position}'"), ty)
}

/// A variable, applied to as many new ones as it takes.
fn applied(theory: &mut Theory, mut term: Term) -> Term {
    let mut count = 0;
    while let &Shape::Arrow([domain, _]) = theory.shape(theory.type_of(term)) {
        let argument = parameter(theory, count, domain);
        (term, count) = (theory.apply(term, argument), count + 1);
    }
    term
}

impl Guess {
    fn new(
        theory: &mut Theory,
        formula: Term,
        axioms: &[Term],
        heads: &[Term],
        budget: &Budget,
    ) -> Option<Self> {
        let mut options = Options::default();
        for &axiom in axioms {
            options.lemmas.push(Lemma { theorem: assume(theory, axiom)?, triggers: Vec::new() });
        }
        let denial = theory.not(formula);
        let found = guess_model(theory, denial, &options, heads, budget)?;
        let (types, domains, elements) = Default::default();
        let mut guess = Self { values: found.values, types, domains, elements };
        let mut sorts = TypeBindings::new();
        for term in theory.subterms(&[formula]) {
            theory.match_type(theory.type_of(term), theory.type_of(term), &mut sorts);
        }
        for (index, sort) in sorts {
            let members = found.elements.iter().filter(|&&it| theory.type_of(it) == sort);
            let members: Vec<_> = members.copied().collect();
            let (ty, constants) =
                certes_unroll::enumeration(theory, index, members.len().max(1)).ok()?;
            guess.types.insert(index, ty);
            guess.elements.extend(members.into_iter().zip(constants));
        }
        for element in found.elements {
            if let Some(constant) = guess.new_element(theory, theory.type_of(element)) {
                guess.elements.insert(element, constant);
            }
        }
        Some(guess)
    }

    /// None unless the type is abstract.
    fn new_element(&mut self, theory: &mut Theory, ty: Type) -> Option<Term> {
        let &Shape::Data(datatype, _) = theory.shape(ty) else { return None };
        if !theory.variants(datatype).is_empty() || theory.is_generic(ty) {
            return None;
        }
        let domain = self.domains.entry(ty).or_default();
        domain.push(certes_unroll::element(theory, ty, domain.len()).ok()?);
        domain.last().copied()
    }

    /// What Z3 has for a term, if that is made of values and of these variables.
    fn value(&mut self, theory: &mut Theory, term: Term, variables: &[Term]) -> Option<Term> {
        let value = *self.values.get(&term)?;
        let is_allowed = |it: &Term| match theory.op(*it) {
            Op::Variable(_) => variables.contains(it) || self.elements.contains_key(it),
            op => !matches!(op, Op::Call(_) | Op::Apply | Op::Diff),
        };
        theory.subterms(&[value]).iter().all(is_allowed).then_some(())?;
        self.close(theory, value)
    }

    fn close(&self, theory: &mut Theory, term: Term) -> Option<Term> {
        let mut closing = Substitution { types: self.types.clone(), ..Substitution::default() };
        let variables = theory.variables(&[term]).into_iter();
        closing.terms.extend(variables.filter_map(|it| Some((it, *self.elements.get(&it)?))));
        theory.substitute(term, &closing).ok()
    }

    /// For a function of which the model says nothing.
    fn least(&mut self, theory: &mut Theory, ty: Type) -> Option<Term> {
        let known = self.domains.get(&ty).map(|domain| domain[0]);
        known
            .or_else(|| self.new_element(theory, ty))
            .or_else(|| crate::interpretation::least(theory, ty))
    }

    /// That the constants of each abstract type are different, and that it has no other value.
    fn domains(&self, theory: &mut Theory) -> Option<Options> {
        let mut options = Options::default();
        for (&ty, constants) in &self.domains {
            let (variable, mut cases) = (theory.var("x", ty), Vec::new());
            for (position, &constant) in constants.iter().enumerate() {
                cases.push(theory.equal(variable, constant));
                for &earlier in &constants[..position] {
                    let same = theory.equal(earlier, constant);
                    let different = theory.not(same);
                    options.facts.push(assume(theory, different)?);
                }
            }
            let closure = theory.or(&cases);
            options.lemmas.push(Lemma { theorem: assume(theory, closure)?, triggers: Vec::new() });
        }
        Some(options)
    }
}
