//! A region as IML. The logic takes the fields of a constructor by selectors, which IML lacks. So
//! either each part that needs a field gets its own `match`, or a pattern names the field once.

use crate::analysis::Calls;
use crate::certify::Predicate;
use crate::split::constraints::is_guard;
use crate::{Case, Sample, Wording};
use certes_base::{Build, Inspect, names, replace};
use certes_kernel::{Constructor, Literal, Op, Shape, Term, Theory, Type};
use certes_printer::{show, show_value};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Writer {
    calls: Calls,
    texts: FxHashMap<Term, String>,
    /// A field has one name in all the regions.
    variables: FxHashMap<Term, Term>,
    taken: FxHashSet<String>,
}

/// The subject and the constructor of a test.
fn tested(theory: &Theory, test: Term) -> Option<(Term, Constructor)> {
    let Op::Test(constructor) = theory.op(test) else { return None };
    Some((theory.args(test)[0], constructor))
}

fn fields(theory: &mut Theory, subject: Term, constructor: Constructor) -> Vec<Term> {
    let count = theory.variant(constructor).map_or(0, |variant| variant.fields.len() as u32);
    (0..count).map(|field| theory.select(constructor, field, subject)).collect()
}

fn needs(theory: &mut Theory, term: Term, guard: Term) -> bool {
    let Some((subject, constructor)) = tested(theory, guard) else { return false };
    fields(theory, subject, constructor).into_iter().any(|field| theory.occurs(field, term))
}

/// The term inside a `match` for each guard that it needs.
fn guarded(theory: &mut Theory, guards: &[Term], term: Term, otherwise: Term) -> Term {
    guards.iter().rfold(term, |inner, &guard| match needs(theory, inner, guard) {
        true => theory.ite(guard, inner, otherwise),
        false => inner,
    })
}

/// A choice of constructors that have fields is one `match`, and not one for each.
fn spoken(theory: &mut Theory, literal: Literal) -> Term {
    let term = theory.term_of(literal);
    let operands = theory.args(term);
    let is_of_first =
        |&it: &Term| tested(theory, it).is_some() && theory.args(it) == theory.args(operands[0]);
    let has_fields = |&it: &Term| is_guard(theory, theory.literal(it));
    if theory.op(term) == Op::Or
        && operands.iter().all(is_of_first)
        && operands.iter().any(has_fields)
    {
        return theory.ite(term, Term::TRUE, Term::FALSE);
    }
    term
}

/// The conjunction of the literals, with what follows a guard inside its `match`.
fn nested(theory: &mut Theory, literals: &[Literal]) -> Term {
    let mut conjuncts = Vec::new();
    for &literal in literals.iter().rev() {
        let (term, rest) = (spoken(theory, literal), theory.and(&conjuncts));
        if is_guard(theory, literal) && needs(theory, rest, term) {
            conjuncts = vec![theory.ite(term, rest, Term::FALSE)];
        } else {
            conjuncts.insert(0, term);
        }
    }
    theory.and(&conjuncts)
}

impl Writer {
    pub fn new(theory: &Theory, calls: Calls) -> Self {
        let functions =
            theory.reachable_functions(&Vec::from_iter([calls.new].into_iter().chain(calls.old)));
        let functions =
            functions.into_iter().map(|function| theory.function(function).name.clone());
        let taken =
            theory.args(calls.new).iter().map(|&it| show(theory, it)).chain(functions).collect();
        Self { calls, texts: FxHashMap::default(), variables: FxHashMap::default(), taken }
    }

    fn text(&mut self, theory: &Theory, term: Term) -> String {
        self.texts.entry(term).or_insert_with(|| show(theory, term)).clone()
    }

    /// Over the parameters alone, and then with patterns.
    pub fn wordings(
        &mut self,
        theory: &mut Theory,
        predicate: &Predicate,
        values: &[Term],
    ) -> [Wording; 2] {
        let mut constraints: Vec<_> =
            predicate.common.iter().map(|&it| spoken(theory, it)).collect();
        let guards = predicate.common.iter().filter(|&&it| is_guard(theory, it));
        let guards: Vec<_> = guards.map(|guard| guard.atom()).collect();
        if !predicate.alternatives.is_empty() {
            let alternatives: Vec<_> =
                predicate.alternatives.iter().map(|it| nested(theory, it)).collect();
            constraints.push(theory.or(&alternatives));
        }
        let calls = [Some(self.calls.new), self.calls.old].into_iter().flatten();
        let results: Vec<_> =
            values[self.calls.result()..self.calls.stated()].iter().copied().zip(calls).collect();

        let closed: Vec<_> =
            constraints.iter().map(|&it| guarded(theory, &guards, it, Term::FALSE)).collect();
        let closed_results: Vec<_> =
            results.iter().map(|&(it, call)| guarded(theory, &guards, it, call)).collect();
        let closed = self.wording(theory, &closed, &closed_results);

        let (mut named, mut patterned) = (FxHashMap::default(), Vec::new());
        for constraint in constraints {
            self.name_components(theory, constraint, &mut named, &mut patterned);
            match tested(theory, constraint).filter(|_| guards.contains(&constraint)) {
                Some((subject, constructor)) => {
                    patterned.push(self.pattern(theory, subject, constructor, &mut named))
                }
                None => patterned.push(replace(theory, constraint, &mut named.clone())),
            }
        }
        let mut patterned_results = Vec::new();
        for (result, _) in results {
            self.name_components(theory, result, &mut named, &mut patterned);
            patterned_results.push(replace(theory, result, &mut named.clone()));
        }
        [closed, self.wording(theory, &patterned, &patterned_results)]
    }

    fn wording(&mut self, theory: &Theory, constraints: &[Term], results: &[Term]) -> Wording {
        let constraints = constraints.iter().map(|&it| self.text(theory, it)).collect();
        let old_result = results.get(1).map(|&old| self.text(theory, old));
        Wording { constraints, result: self.text(theory, results[0]), old_result }
    }

    /// Adds a pattern for each tuple, or other type of one constructor, that the term takes apart.
    fn name_components(
        &mut self,
        theory: &mut Theory,
        term: Term,
        named: &mut FxHashMap<Term, Term>,
        patterns: &mut Vec<Term>,
    ) {
        for part in theory.subterms(&[term]) {
            let Op::Select(constructor, _) = theory.op(part) else { continue };
            let [only] = theory.variants(constructor.datatype) else { continue };
            let has_own_words = [names::RECORD, names::STRING].contains(&&*only.name);
            let subject = theory.args(part)[0];
            let is_in_scope = named.contains_key(&subject)
                || !matches!(theory.op(subject), Op::Select(of, _) if theory.variants(of.datatype).len() > 1);
            if !has_own_words && is_in_scope && !named.contains_key(&part) {
                patterns.push(self.pattern(theory, subject, constructor, named));
            }
        }
    }

    /// `subject = Constructor (a, b)`, with its variables added to `named`.
    fn pattern(
        &mut self,
        theory: &mut Theory,
        subject: Term,
        constructor: Constructor,
        named: &mut FxHashMap<Term, Term>,
    ) -> Term {
        let mut variables = Vec::new();
        for (position, field) in fields(theory, subject, constructor).into_iter().enumerate() {
            if !self.variables.contains_key(&field) {
                let label = theory.variant(constructor).map_or("", |it| &it.fields[position].name);
                let name = self.fresh_name(theory, label, theory.type_of(field));
                self.variables.insert(field, theory.var(&name, theory.type_of(field)));
            }
            variables.push(self.variables[&field]);
            named.insert(field, self.variables[&field]);
        }
        let built = theory.build(Op::Construct(constructor), &variables, theory.type_of(subject));
        let subject = replace(theory, subject, &mut named.clone());
        theory.equal(subject, built)
    }

    fn fresh_name(&mut self, theory: &Theory, label: &str, ty: Type) -> String {
        let of_type = match theory.shape(ty) {
            &Shape::Data(datatype, _) => {
                theory.datatype(datatype).name.trim_end_matches(".t").rsplit('.').next()
            }
            _ => None,
        };
        let is_word = |name: &&str| {
            name.starts_with(char::is_alphabetic)
                && name.chars().all(|it| it.is_alphanumeric() || it == '_')
        };
        let stems = match (Some(label).filter(is_word).or(of_type.filter(is_word)), ty) {
            (Some("list"), _) => vec!["rest".into()],
            (Some(name), _) => vec![name.to_lowercase()],
            (_, Type::INT) => ["n", "m", "k"].map(String::from).into(),
            (_, Type::REAL) => vec!["r".into()],
            (_, Type::BOOL) => vec!["b".into()],
            _ => vec!["v".to_string()],
        };
        let numbered = (2..).map(|number| format!("{}{number}", stems[0]));
        let name =
            stems.iter().cloned().chain(numbered).find(|name| self.taken.insert(name.clone()));
        name.expect("the names do not run out")
    }

    pub fn sample(&mut self, theory: &Theory, case: &Case, old_value: Option<Term>) -> Sample {
        let inputs = theory.args(self.calls.new).iter().zip(&case.inputs);
        Sample {
            values: inputs
                .map(|(&name, &value)| (self.text(theory, name), show_value(theory, value)))
                .collect(),
            value: case.value.map(|value| show_value(theory, value)),
            old_value: old_value.map(|value| show_value(theory, value)),
        }
    }
}
