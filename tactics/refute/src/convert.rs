//! Values as terms, and terms as values. A table becomes a new lambda, and an element of an
//! abstract type a new opaque constant.

use crate::certify::is_element;
use crate::eval::{Evaluator, Event, Library, Pick, RoutineId};
use crate::sort::{Layout, Sort};
use crate::value::{Fields, Otherwise, Table, Value};
use certes_base::{Build, Inspect, names, show_type, words};
use certes_kernel::*;
use dashu_int::ops::BitTest;
use rustc_hash::FxHashMap;
use std::rc::Rc;

impl Evaluator {
    /// The value as a closed term of the type, with `int` for type variables. It fails only for a
    /// number that is too large for the kernel.
    pub fn to_term(&mut self, theory: &mut Theory, value: &Value, ty: Type) -> Result<Term> {
        let sort = self.sort(theory, ty);
        Quoter::new(&self.library, &[]).quote(theory, value, sort)
    }

    /// The least value of a type, as a term.
    pub(crate) fn least_term(&mut self, theory: &mut Theory, ty: Type) -> Result<Term> {
        let sort = self.sort(theory, ty);
        self.to_term(theory, &self.library.sorts.least(sort), ty)
    }

    /// The value of a term made of literals, constructors, closures and elements of abstract types.
    pub fn to_value(&mut self, theory: &mut Theory, term: Term) -> Option<Value> {
        let mut values: FxHashMap<Term, Value> = FxHashMap::default();
        for part in theory.subterms(&[term]) {
            if let Some((word, natural)) = words::constant(theory, part) {
                values.insert(part, Value::word(word, &natural.into()));
                continue;
            }
            let fields: Vec<_> = theory.args(part).iter().map(|arg| values[arg].clone()).collect();
            let value = match theory.op(part) {
                Op::Bool(truth) => Value::Bool(truth),
                Op::Number(_) => Value::from_number(theory.number(part)?.clone()),
                Op::Construct(constructor) => Value::construct(constructor.index, &fields),
                Op::Call(_) if is_element(theory, part) => Value::Int(part.index() as i64),
                Op::Call(function) if theory.callee(part).is_none() => {
                    if let Some(table) = self.table_term(theory, function, part) {
                        values.insert(part, table);
                        continue;
                    }
                    let routine =
                        self.library.routine_at(theory, function, part, &TypeBindings::new());
                    self.compile_pending(theory);
                    Value::Closure(routine.0, Fields::new(fields.into()))
                }
                _ => return None,
            };
            values.insert(part, value);
        }
        values.remove(&term)
    }

    /// A lambda that tests its argument against one value after another, as tables are written.
    fn table_term(
        &mut self,
        theory: &mut Theory,
        function: Function,
        closure: Term,
    ) -> Option<Value> {
        let declaration = theory.function(function);
        let [parameter] = declaration.parameters[..] else { return None };
        let mut rest =
            theory.definition(function).filter(|_| declaration.name == names::LAMBDA)?.body;
        let mut entries: Vec<(Value, Value)> = Vec::new();
        while !theory.is_closed(rest) {
            let (test, result, otherwise) = match (theory.op(rest), theory.args(rest)) {
                (Op::If, &[test, result, otherwise]) => (test, result, otherwise),
                (Op::Not, &[test]) => (test, Term::FALSE, Term::TRUE),
                _ => (rest, Term::TRUE, Term::FALSE),
            };
            let (Op::Equal, &[left, key]) = (theory.op(test), theory.args(test)) else {
                return None;
            };
            let key = self.to_value(theory, key).filter(|_| left == parameter)?;
            if entries.iter().all(|earlier| earlier.0 != key) {
                entries.push((key, self.to_value(theory, result)?));
            }
            rest = otherwise;
        }
        let otherwise = Otherwise::Constant(self.to_value(theory, rest)?);
        Some(Value::table(self.sort(theory, theory.type_of(closure)), entries, otherwise))
    }

    /// The pick that a pair of terms states, if both sides are made of values.
    pub(crate) fn pick_terms(
        &mut self,
        theory: &mut Theory,
        (term, value): (Term, Term),
    ) -> Option<Pick> {
        let arguments = theory.arguments(term).into_iter().map(|arg| self.to_value(theory, arg));
        let arguments = arguments.collect::<Option<_>>()?;
        let site = self.library.site_at(theory, term, &TypeBindings::new());
        Some(Pick { site, arguments, value: self.to_value(theory, value)? })
    }
}

/// Turns the values of one run into terms that agree with each other.
pub(crate) struct Quoter<'a> {
    library: &'a Library,
    /// What the run saw of hashed tables, which becomes their entries.
    events: &'a [Event],
    tables: Vec<(Rc<Table>, Term)>,
    /// The constants that stand for elements of abstract types.
    pub elements: Vec<(Sort, Value, Term)>,
}

impl<'a> Quoter<'a> {
    pub fn new(library: &'a Library, events: &'a [Event]) -> Self {
        Self { library, events, tables: Vec::new(), elements: Vec::new() }
    }

    pub fn quote(&mut self, theory: &mut Theory, value: &Value, sort: Sort) -> Result<Term> {
        let library = self.library;
        let (mut pending, mut done) = (vec![(value, sort, false)], Vec::new());
        let mut shared = FxHashMap::default();
        while let Some((value, sort, expanded)) = pending.pop() {
            let (fields, ty) = (value.fields(), library.sorts.type_of(sort));
            let key = (fields.as_ptr(), sort);
            if fields.is_empty() {
                done.push(self.node(theory, value, sort, ty, &[])?);
            } else if expanded {
                let args = done.split_off(done.len() - fields.len());
                let term = self.node(theory, value, sort, ty, &args)?;
                shared.insert(key, term);
                done.push(term);
            } else if let Some(&term) = shared.get(&key) {
                done.push(term);
            } else {
                pending.push((value, sort, true));
                let parts = fields.iter().zip(library.field_sorts(sort, value));
                pending.extend(parts.rev().map(|(field, &sort)| (field, sort, false)));
            }
        }
        done.pop().ok_or(Error::IllTyped)
    }

    /// The two sides of a pick.
    pub fn quote_pick(&mut self, theory: &mut Theory, pick: &Pick) -> Result<(Term, Term)> {
        let site = self.library.site(pick.site);
        let arguments = pick.arguments.iter().zip(&site.arguments);
        let arguments = arguments.map(|(value, &sort)| self.quote(theory, value, sort));
        let arguments = arguments.collect::<Result<Vec<_>>>()?;
        let term = theory.term(site.op, &arguments, self.library.sorts.type_of(site.result))?;
        Ok((term, self.quote(theory, &pick.value, site.result)?))
    }

    fn node(
        &mut self,
        theory: &mut Theory,
        value: &Value,
        sort: Sort,
        ty: Type,
        args: &[Term],
    ) -> Result<Term> {
        match (value, self.library.sorts.layout(sort), theory.shape(ty)) {
            (Value::Bool(truth), ..) => Ok(Term::from_bool(*truth)),
            (_, Layout::Abstract, _) => self.element(theory, value, sort),
            (_, &Layout::Word(word), _) => Ok(quote_word(theory, word, value, ty)),
            (Value::Table(table), ..) => self.lambda(theory, table),
            (Value::Closure(routine, _), ..) => {
                theory.term(Op::Call(self.library.routine(RoutineId(*routine)).function), args, ty)
            }
            (_, _, &Shape::Data(datatype, _)) => {
                let index = value.constructor().ok_or(Error::IllTyped)?;
                theory.term(Op::Construct(Constructor { datatype, index }), args, ty)
            }
            _ => theory.numeral(value.number().ok_or(Error::IllTyped)?, ty),
        }
    }

    fn element(&mut self, theory: &mut Theory, value: &Value, sort: Sort) -> Result<Term> {
        let of_sort = || self.elements.iter().filter(|element| element.0 == sort);
        if let Some(element) = of_sort().find(|element| element.1 == *value) {
            return Ok(element.2);
        }
        let ty = self.library.sorts.type_of(sort);
        let stem =
            show_type(theory, ty).to_lowercase().replace(|c: char| !c.is_alphanumeric(), "_");
        let constant =
            theory.declare_function(&format!("{stem}_{}", of_sort().count()), &[], ty)?;
        let term = theory.term(Op::Call(constant), &[], ty)?;
        self.elements.push((sort, value.clone(), term));
        Ok(term)
    }

    fn lambda(&mut self, theory: &mut Theory, table: &Rc<Table>) -> Result<Term> {
        if let Some((_, term)) = self.tables.iter().find(|(known, _)| known == table) {
            return Ok(*term);
        }
        let sorts = &self.library.sorts;
        let (domain, range) = sorts.arrow(table.sort).ok_or(Error::IllTyped)?;
        let (entries, otherwise) = finite_table(self.library, table, self.events);
        let nesting =
            std::iter::successors(Some(range), |&sort| Some(sorts.arrow(sort)?.1)).count();
        let name =
            ["x", "y", "z"].get(nesting - 1).map_or(format!("x{nesting}"), |&name| name.into());
        let parameter = theory.variable(&name, sorts.type_of(domain))?;
        let mut body = self.quote(theory, &otherwise, range)?;
        for (key, result) in entries.iter().rev().filter(|entry| entry.1 != otherwise) {
            let (key, result) =
                (self.quote(theory, key, domain)?, self.quote(theory, result, range)?);
            let test = theory.equal(parameter, key);
            body = match (result, body) {
                (Term::TRUE, Term::FALSE) => test,
                (Term::FALSE, Term::TRUE) => theory.not(test),
                _ => theory.ite(test, result, body),
            };
        }
        let function =
            theory.declare_function(names::LAMBDA, &[parameter], sorts.type_of(range))?;
        let definition = Definition { function, body, measure: Vec::new() };
        theory.define_functions(vec![definition], Termination::NoRecursion)?;
        let term = theory.term(Op::Call(function), &[], sorts.type_of(table.sort))?;
        self.tables.push((table.clone(), term));
        Ok(term)
    }
}

fn quote_word(theory: &mut Theory, word: words::Word, value: &Value, ty: Type) -> Term {
    let natural = value.natural(word);
    let bits: Vec<_> =
        (0..word.width as usize).map(|at| Term::from_bool(natural.bit(at))).collect();
    theory.build(Op::Construct(words::constructor(theory, ty)), &bits, ty)
}

/// The entries and the default of a table. A hashed one has the entries that a run looked at.
pub(crate) fn finite_table(
    library: &Library,
    table: &Rc<Table>,
    events: &[Event],
) -> (Vec<(Value, Value)>, Value) {
    let mut entries = table.entries.clone();
    if let Otherwise::Constant(otherwise) = &table.otherwise {
        return (entries, otherwise.clone());
    }
    for event in events {
        if let Event::LookedUp(seen, key, result) = event
            && seen == table
            && entries.iter().all(|entry| entry.0 != *key)
        {
            entries.push((key.clone(), result.clone()));
        }
    }
    let range = library.sorts.arrow(table.sort).map_or(table.sort, |parts| parts.1);
    let otherwise =
        entries.last().map_or_else(|| library.sorts.least(range), |last| last.1.clone());
    (entries, otherwise)
}
