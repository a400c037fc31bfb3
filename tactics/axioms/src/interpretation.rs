//! Total definitions for opaque functions that agree with a table of picks.
//!
//! Each is one equation `f x y = ...` whose right side calls no opaque function but the constants
//! that stand for abstract values, and no two have overlapping left sides. So the equations always
//! have a model, and what is proved from them holds of it.

use certes_base::{Build, Inspect, match_term};
use certes_kernel::{Function, Op, Shape, Substitution, Term, Theory, Type, TypeBindings};

/// The most interpretations that are tried for one table.
const MAX_INTERPRETATIONS: usize = 40;

/// For each function, the equations that might define it, likeliest first.
pub(crate) struct Interpretations(Vec<Vec<Term>>);

/// The arguments of a pick, and its value.
type Entry = (Vec<Term>, Term);

impl Interpretations {
    pub fn new(
        theory: &mut Theory,
        functions: &[Function],
        axioms: &[Term],
        picks: &[Term],
    ) -> Self {
        let mut choices = Vec::new();
        for &function in functions {
            for (head, table) in tables(theory, function, picks) {
                let bodies = bodies(theory, head, &table, axioms).into_iter();
                choices.push(bodies.map(|body| theory.equal(head, body)).collect::<Vec<_>>());
            }
        }
        choices.retain(|equations| !equations.is_empty());
        Self(choices)
    }

    /// One equation for each function, in order of how far the choices are from the likeliest.
    pub fn simplest(&self) -> Vec<Vec<Term>> {
        let mut chosen = vec![(0, Vec::new())];
        for equations in &self.0 {
            let extend = |(cost, earlier): &(usize, Vec<Term>)| -> Vec<_> {
                let ranked = equations.iter().enumerate();
                ranked
                    .map(|(rank, &next)| (cost + rank, [&earlier[..], &[next]].concat()))
                    .collect()
            };
            chosen = chosen.iter().flat_map(extend).collect();
            chosen.sort_by_key(|(cost, _)| *cost);
            chosen.truncate(MAX_INTERPRETATIONS);
        }
        chosen.into_iter().map(|(_, equations)| equations).collect()
    }
}

/// The function on variables, once for each type at which it has picks, with those picks.
fn tables(theory: &mut Theory, function: Function, picks: &[Term]) -> Vec<(Term, Vec<Entry>)> {
    let mut tables: Vec<(Term, Vec<Entry>)> = Vec::new();
    for &pick in picks {
        let (Op::Equal, &[call, value]) = (theory.op(pick), theory.args(pick)) else { continue };
        if theory.callee(call) != Some(function) {
            continue;
        }
        let args = theory.args(call).to_vec();
        let variable =
            |(at, &arg): (usize, &Term)| theory.var(&format!("x{at}"), theory.type_of(arg));
        let variables: Vec<_> = args.iter().enumerate().map(variable).collect();
        let head = theory.rebuild(call, &variables);
        match tables.iter_mut().find(|(known, _)| *known == head) {
            Some((_, table)) => table.push((args, value)),
            None => tables.push((head, vec![(args, value)])),
        }
    }
    if tables.is_empty() {
        tables.push((theory.generic_call(function), Vec::new()));
    }
    tables
}

fn bodies(theory: &mut Theory, head: Term, table: &[Entry], axioms: &[Term]) -> Vec<Term> {
    let (parameters, ty) = (theory.args(head).to_vec(), theory.type_of(head));
    let is_abstract =
        matches!(theory.shape(ty), Shape::Data(of, _) if theory.variants(*of).is_empty());
    if parameters.is_empty() && (is_abstract || !table.is_empty()) {
        return Vec::new();
    }
    let mut defaults: Vec<_> =
        axioms.iter().filter_map(|&it| defined_by(theory, it, head)).collect();
    defaults.extend(table.last().map(|(_, value)| *value));
    defaults.extend(least(theory, ty));
    defaults.extend(parameters.iter().filter(|&&it| theory.type_of(it) == ty));
    defaults.extend(table.iter().map(|(_, value)| *value).take(3));
    defaults.extend(relations(theory, &parameters, ty));
    let mut bodies = Vec::new();
    for default in defaults {
        let body = table.iter().fold(default, |rest, (args, value)| {
            let pairs = parameters.iter().zip(args);
            let tests: Vec<_> =
                pairs.map(|(&parameter, &arg)| theory.equal(parameter, arg)).collect();
            let test = theory.and(&tests);
            theory.ite(test, *value, rest)
        });
        if !bodies.contains(&body) {
            bodies.push(body);
        }
    }
    bodies.extend(staircase(theory, &parameters, table));
    bodies
}

/// The right side of an axiom that defines the function outright, on the parameters of `head`.
fn defined_by(theory: &mut Theory, axiom: Term, head: Term) -> Option<Term> {
    let (Op::Equal, &[left, right]) = (theory.op(axiom), theory.args(axiom)) else { return None };
    let (mut instance, mut types) = (Substitution::default(), TypeBindings::new());
    for term in theory.subterms(&[axiom]) {
        theory.match_type(theory.type_of(term), theory.type_of(term), &mut types);
    }
    let is_definition = types.is_empty()
        && theory.op(left) == theory.op(head)
        && match_term(theory, left, head, &mut instance)
        && theory.variables(&[right]).iter().all(|variable| instance.terms.contains_key(variable))
        && theory.reachable_functions(&[right]).iter().all(|&it| theory.definition(it).is_some());
    if is_definition { theory.substitute(right, &instance).ok() } else { None }
}

pub(crate) fn least(theory: &mut Theory, ty: Type) -> Option<Term> {
    let (variable, mut values) = (theory.var("x", ty), Substitution::default());
    certes_refute::complete(theory, &mut values, &[variable]).ok()?;
    values.terms.get(&variable).copied().filter(|&value| theory.type_of(value) == ty)
}

/// What axioms most often describe: a truth, an order or an equivalence, a sum, a successor.
fn relations(theory: &mut Theory, parameters: &[Term], result: Type) -> Vec<Term> {
    let types: Vec<_> = parameters.iter().map(|&parameter| theory.type_of(parameter)).collect();
    match (parameters, &types[..]) {
        (&[a, b], &[left, right]) if result == Type::BOOL && left == right => {
            let mut relations = vec![Term::TRUE, theory.equal(a, b)];
            if left.is_numeric() {
                relations.extend([theory.less_equal(a, b), theory.less(a, b)]);
            }
            relations
        }
        _ if result == Type::BOOL => vec![Term::TRUE],
        (_, &[Type::INT, Type::INT]) if result == Type::INT => {
            vec![theory.arithmetic_term(Op::Add, parameters)]
        }
        (&[only], &[Type::INT]) if result == Type::INT => {
            let one = theory.int(1);
            [Op::Add, Op::Subtract].map(|op| theory.arithmetic_term(op, &[only, one])).into()
        }
        _ => Vec::new(),
    }
}

/// A function of one number that keeps each value of the table up to its argument, and so is
/// monotone if the table is.
fn staircase(theory: &mut Theory, parameters: &[Term], table: &[Entry]) -> Option<Term> {
    let &[parameter] = parameters else { return None };
    let steps =
        table.iter().map(|(args, value)| Some((theory.number(args[0])?.clone(), args[0], *value)));
    let mut steps = steps.collect::<Option<Vec<_>>>()?;
    steps.sort();
    let (_, _, last) = steps.pop()?;
    Some(steps.into_iter().rfold(last, |rest, (_, bound, value)| {
        let test = theory.less_equal(parameter, bound);
        theory.ite(test, value, rest)
    }))
}
