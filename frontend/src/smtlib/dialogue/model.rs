//! The values of terms in a certified model. The kernel computes them. Where the model leaves a
//! term open, which its assertions then do not depend on, one value is chosen and kept.

use crate::smtlib::Reader;
use certes_base::{Build, Inspect, is_value_head, with_fuel};
use certes_kernel::{Axiom, Function, Op, Rule, Shape, Substitution, Term, Theorem, Theory, Type};
use rustc_hash::{FxHashMap, FxHashSet};

/// The most kernel work for one evaluation.
const FUEL: u64 = 100_000_000;

/// The most open terms that one value may depend on.
const MAX_CHOICES: usize = 10_000;

pub type Outcome<T> = Result<T, String>;

pub struct Model {
    values: Substitution,
    /// Equations that give open terms their values.
    equations: Vec<Theorem>,
    /// Whether axioms speak of the opaque functions, which may thus not be given just any value.
    has_axioms: bool,
    /// The terms that the certificate speaks of. Axioms may leave a sort no other elements.
    certified: FxHashSet<Term>,
    /// The last function of the script. A later constant is an element of an abstract type.
    declared: Option<Function>,
    /// For each declared sort, the numbers that its elements go by.
    pub elements: FxHashMap<Type, FxHashMap<Term, usize>>,
}

/// A function as its exceptions to a constant. No two have one argument.
pub struct Table {
    pub entries: Vec<(Term, Term)>,
    pub default: Term,
}

/// A model with the reader whose theory it is in.
pub struct Valuation<'m, 'a, 'd> {
    pub model: &'m mut Model,
    pub reader: &'m mut Reader<'a, 'd>,
}

impl Model {
    pub fn new(
        theory: &mut Theory,
        values: Substitution,
        picks: &[Term],
        declared: Option<Function>,
        has_axioms: bool,
    ) -> Self {
        let given = values.terms.iter().map(|(_, &value)| value).chain(picks.iter().copied());
        let certified = theory.subterms(&Vec::from_iter(given)).into_iter().collect();
        let is_equation = |&pick: &Term| theory.op(pick) == Op::Equal;
        let picks: Vec<_> = picks.iter().copied().filter(is_equation).collect();
        let equations = picks.into_iter().filter_map(|pick| assume(theory, pick).ok()).collect();
        Self { values, equations, has_axioms, certified, declared, elements: FxHashMap::default() }
    }

    /// The first subterm that evaluation came to and could not give a value.
    fn first_stuck(&self, theory: &Theory, term: Term) -> Option<Term> {
        let is_settled = |term| match theory.op(term) {
            Op::Call(function)
                if Some(function) > self.declared && theory.args(term).is_empty() =>
            {
                true
            }
            _ => is_value_head(theory, term),
        };
        let (mut pending, mut seen) = (vec![(term, false)], FxHashSet::default());
        while let Some((term, is_entered)) = pending.pop() {
            if theory.op(term) == Op::If || (is_entered && !is_settled(term)) {
                return Some(term);
            } else if !is_entered && seen.insert(term) {
                pending.push((term, true));
                pending.extend(theory.args(term).iter().rev().map(|&argument| (argument, false)));
            }
        }
        None
    }
}

/// No certificate cites these, and the driver accepts no proof that does.
fn assume(theory: &mut Theory, claim: Term) -> certes_kernel::Result<Theorem> {
    theory.infer(Rule::Assume(Axiom { name: "model".into(), claim }))
}

fn unusable(error: certes_kernel::Error) -> String {
    format!("this cannot be evaluated: {error}")
}

impl Build for Valuation<'_, '_, '_> {
    fn theory(&mut self) -> &mut Theory {
        self.reader.theory()
    }
}

impl Valuation<'_, '_, '_> {
    pub fn value(&mut self, term: Term) -> Outcome<Term> {
        let variables = self.theory().variables(&[term]);
        self.reader.solver().complete(&mut self.model.values, &variables).map_err(unusable)?;
        let closed = self.reader.theory().substitute(term, &self.model.values).map_err(unusable)?;
        self.evaluate(closed)
    }

    /// Some value of a type, and always the same one.
    pub fn default(&mut self, ty: Type) -> Outcome<Term> {
        let variable = self.var("|default", ty);
        self.value(variable)
    }

    /// The arguments at which an opaque function has been given a value, each with that value.
    pub fn picks(&mut self, op: Op) -> Outcome<Vec<(Vec<Term>, Term)>> {
        self.require_freedom(op)?;
        let theory = &*self.reader.theory();
        let sides = self.model.equations.iter().map(|&it| theory.args(theory.clause(it)[0].atom()));
        let sides = sides.filter(|sides| theory.op(sides[0]) == op);
        Ok(sides.map(|sides| (theory.args(sides[0]).to_vec(), sides[1])).collect())
    }

    fn require_freedom(&mut self, op: Op) -> Outcome<()> {
        match op {
            Op::Call(function) if self.model.has_axioms => Err(format!(
                "the certificate does not give all the values of `{}`, which quantified assertions constrain",
                certes_base::escape(&self.theory().function(function).name)
            )),
            _ if self.model.has_axioms => Err(constrained("a term that the theory leaves open")),
            _ => Ok(()),
        }
    }

    fn evaluate(&mut self, mut term: Term) -> Outcome<Term> {
        for _ in 0..MAX_CHOICES {
            let compute = Rule::Compute { term, equations: self.model.equations.clone() };
            let theory = self.reader.theory();
            let equation = with_fuel(theory, FUEL, |it| it.infer(compute)).map_err(unusable)?;
            term = theory.args(theory.clause(equation)[0].atom())[1];
            let Some(stuck) = self.model.first_stuck(theory, term) else { return Ok(term) };
            if theory.op(stuck) == Op::If {
                let condition = theory.args(stuck)[0];
                self.evaluate(condition)?;
                continue;
            }
            let value = self.choose(stuck)?;
            let claim = self.equal(stuck, value);
            self.model.equations.push(assume(self.reader.theory(), claim).map_err(unusable)?);
        }
        Err("this depends on too many terms that the model leaves open".into())
    }

    /// For a term whose arguments are values, and which evaluation leaves as it is.
    fn choose(&mut self, stuck: Term) -> Outcome<Term> {
        let (op, arguments) = (self.theory().op(stuck), self.theory().arguments(stuck));
        if op == Op::Equal {
            return Ok(Term::from_bool(self.are_equal(arguments[0], arguments[1])?));
        }
        // Two terms may be one function, and must then get one value.
        for equation in self.model.equations.clone() {
            let theory = &*self.reader.theory();
            let &[known, value] = theory.args(theory.clause(equation)[0].atom()) else { continue };
            let types = |term| {
                Vec::from_iter(
                    theory.args(term).iter().chain([&term]).map(|&it| theory.type_of(it)),
                )
            };
            if theory.op(known) == op && types(known) == types(stuck) {
                let others = theory.arguments(known);
                if self.are_all_equal(&arguments, &others)? {
                    return Ok(value);
                }
            }
        }
        self.require_freedom(op)?;
        let ty = self.theory().type_of(stuck);
        self.default(ty)
    }

    fn are_all_equal(&mut self, left: &[Term], right: &[Term]) -> Outcome<bool> {
        for (&left, &right) in left.iter().zip(right) {
            if !self.are_equal(left, right)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn are_equal(&mut self, left: Term, right: Term) -> Outcome<bool> {
        if left == right {
            return Ok(true);
        }
        let theory = &*self.reader.theory();
        let is_new = |side| !self.model.certified.contains(&side);
        if self.model.has_axioms
            && is_abstract(theory, theory.type_of(left))
            && (is_new(left) || is_new(right))
        {
            return Err(constrained("the size of a declared sort"));
        }
        let &Shape::Arrow([domain, _]) = theory.shape(theory.type_of(left)) else {
            let parts = [left, right].map(|side| theory.arguments(side));
            return Ok(
                theory.op(left) == theory.op(right) && self.are_all_equal(&parts[0], &parts[1])?
            );
        };
        let (left, right) = (self.table(left)?, self.table(right)?);
        let mut arguments = left.entries.len();
        for &(argument, value) in &left.entries {
            let other = self.look_up(&right.entries, argument)?.unwrap_or(right.default);
            if !self.are_equal(value, other)? {
                return Ok(false);
            }
        }
        for &(argument, value) in &right.entries {
            if self.look_up(&left.entries, argument)?.is_none() {
                arguments += 1;
                if !self.are_equal(value, left.default)? {
                    return Ok(false);
                }
            }
        }
        let [may_cover, covers] = [1, usize::MAX]
            .map(|size| cardinality(self.theory(), domain, size, &mut Vec::new()) <= arguments);
        match covers || self.are_equal(left.default, right.default)? {
            false if may_cover && self.model.has_axioms => {
                Err(constrained("the size of a declared sort"))
            }
            are_equal => Ok(are_equal),
        }
    }

    fn look_up(&mut self, entries: &[(Term, Term)], argument: Term) -> Outcome<Option<Term>> {
        for &(known, value) in entries {
            if self.are_equal(known, argument)? {
                return Ok(Some(value));
            }
        }
        Ok(None)
    }

    pub fn table(&mut self, function: Term) -> Outcome<Table> {
        let ty = self.theory().type_of(function);
        let &Shape::Arrow([domain, range]) = self.theory().shape(ty) else {
            return Err(no_table());
        };
        let argument = self.var("|argument", domain);
        let (mut rest, mut entries) = (self.apply(function, argument), Vec::new());
        while !self.theory().is_closed(rest) {
            let (op, parts) = (self.theory().op(rest), self.theory().arguments(rest));
            let (test, value, otherwise) = match (op, &parts[..]) {
                (Op::Apply, &[inner, last])
                    if last == argument && self.theory().is_closed(inner) =>
                {
                    let inner = self.evaluate(inner)?;
                    let theory = self.theory();
                    let arguments = [theory.args(inner), &[argument]].concat();
                    let call =
                        theory.term(theory.op(inner), &arguments, range).map_err(unusable)?;
                    rest = theory
                        .callee(call)
                        .and_then(|_| theory.unfolded(call))
                        .ok_or_else(no_table)?;
                    continue;
                }
                (Op::If, &[test, value, otherwise]) => (test, value, otherwise),
                (Op::Not, &[test]) => (test, Term::FALSE, Term::TRUE),
                _ => (rest, Term::TRUE, Term::FALSE),
            };
            let theory = &*self.theory();
            let key = match (theory.op(test), theory.args(test)) {
                (Op::Equal, &[left, key] | &[key, left]) if left == argument => key,
                _ if test == argument => Term::TRUE,
                _ => return Err(no_table()),
            };
            if !theory.is_closed(key) || !theory.is_closed(value) {
                return Err(no_table());
            }
            let key = self.evaluate(key)?;
            if self.look_up(&entries, key)?.is_none() {
                entries.push((key, self.evaluate(value)?));
            }
            rest = otherwise;
        }
        Ok(Table { entries, default: self.evaluate(rest)? })
    }
}

fn constrained(what: &str) -> String {
    format!("this depends on {what}, which quantified assertions may constrain")
}

fn no_table() -> String {
    "this depends on a function that is no finite table".into()
}

pub fn is_abstract(theory: &Theory, ty: Type) -> bool {
    matches!(*theory.shape(ty), Shape::Data(of, _) if theory.variants(of).is_empty())
}

/// How many values a type has, or `usize::MAX` for more, if each abstract type has `size`.
fn cardinality(theory: &mut Theory, ty: Type, size: usize, above: &mut Vec<Type>) -> usize {
    match *theory.shape(ty) {
        Shape::Bool => 2,
        Shape::Arrow([domain, range]) => {
            let exponent =
                u32::try_from(cardinality(theory, domain, size, above)).unwrap_or(u32::MAX);
            cardinality(theory, range, size, above).saturating_pow(exponent)
        }
        Shape::Data(..) if is_abstract(theory, ty) => size,
        Shape::Data(..) if !above.contains(&ty) => {
            above.push(ty);
            let mut total = 0usize;
            for constructor in theory.constructors(ty) {
                let fields = theory.field_types(constructor, ty).unwrap_or_default();
                let sizes = fields.into_iter().map(|field| cardinality(theory, field, size, above));
                total = total.saturating_add(sizes.fold(1, usize::saturating_mul));
            }
            above.pop();
            total
        }
        _ => usize::MAX,
    }
}
