//! The functions that schemas speak of: those of the problem, cast in a role, and those that the
//! search defines because a lemma needs a word that the problem lacks.

use super::reader::Scope;
use crate::conjecture::Usage;
use crate::prover::Prover;
use crate::recursion::is_recursive_type;
use certes_base::{Build, Inspect};
use certes_kernel::{Bindings, Constructor, Definition, Op, Term, Termination, Theory, Type};

/// How deep containers may nest for their elements to be listed.
const MAX_NESTING: u32 = 3;

/// A datatype with a constant, and a constructor of an element and the type itself, in any order.
#[derive(Clone, Copy)]
pub(super) struct List {
    pub ty: Type,
    pub element: Type,
    pub nil: Constructor,
    cons: Constructor,
    /// Which field of `cons` is the element.
    head: u32,
}

impl List {
    pub fn of(theory: &mut Theory, ty: Type) -> Option<Self> {
        let &[a, b] = &theory.constructors(ty)[..] else { return None };
        let (nil, cons) = if theory.field_types(a, ty).ok()?.is_empty() { (a, b) } else { (b, a) };
        let fields: [Type; 2] = theory.field_types(cons, ty).ok()?.try_into().ok()?;
        let head = fields.iter().position(|&field| field != ty)?;
        let is_list = fields[1 - head] == ty && theory.field_types(nil, ty).ok()?.is_empty();
        is_list.then_some(Self { ty, element: fields[head], nil, cons, head: head as u32 })
    }

    pub fn empty(self, theory: &mut Theory) -> Term {
        theory.build(Op::Construct(self.nil), &[], self.ty)
    }

    pub fn prepend(self, theory: &mut Theory, head: Term, tail: Term) -> Term {
        let fields = if self.head == 0 { [head, tail] } else { [tail, head] };
        theory.build(Op::Construct(self.cons), &fields, self.ty)
    }

    /// The head and the tail.
    pub fn parts(self, theory: &mut Theory, list: Term) -> [Term; 2] {
        [self.head, 1 - self.head].map(|field| theory.select(self.cons, field, list))
    }
}

/// A term with holes for arguments. Whatever else it holds stays as it is.
#[derive(Clone)]
pub(super) struct Word {
    pub term: Term,
    pub holes: Vec<Term>,
}

impl Word {
    pub fn at(&self, theory: &mut Theory, args: &[Term]) -> Term {
        let bindings: Bindings = self.holes.iter().copied().zip(args.iter().copied()).collect();
        theory.instance(self.term, &bindings.into())
    }
}

impl From<Term> for Word {
    fn from(term: Term) -> Self {
        Self { term, holes: Vec::new() }
    }
}

impl Prover<'_> {
    /// Each way to make holes of these types among the operands of a call.
    pub(super) fn castings(&mut self, call: Term, types: &[Type]) -> Vec<Word> {
        let mut words = vec![Word::from(call)];
        for (number, &ty) in types.iter().enumerate() {
            let hole = self.theory.var(&format!("hole'{number}"), ty);
            for word in std::mem::take(&mut words) {
                for at in self.operand_positions(call) {
                    let mut args = self.theory.arguments(word.term);
                    let old = std::mem::replace(&mut args[at], hole);
                    if self.theory.type_of(old) == ty && !word.holes.contains(&old) {
                        let holes = [&word.holes[..], &[hole]].concat();
                        words.push(Word { term: self.theory.rebuild(call, &args), holes });
                    }
                }
            }
        }
        words
    }

    /// The operators of the problem that take just these types, in any order, and give the result.
    pub(super) fn operators_like(&mut self, types: &[Type], result: Type) -> Vec<Word> {
        let mut operators = self.caches.testing.signature.operators.clone();
        operators.retain(|it| it.result == result && it.arguments.len() == types.len());
        operators.iter().flat_map(|it| self.castings(it.generic, types)).collect()
    }

    /// The scope with the first of the words in a role that passes the tests of a law there.
    pub(super) fn cast(
        &mut self,
        scope: &Scope,
        role: &'static str,
        words: Vec<Word>,
        law: &str,
    ) -> Option<Scope> {
        let mut scopes = words.into_iter().map(|word| scope.with(role, word));
        scopes.find(|scope| scope.law(self, law, Usage::Forward).is_some())
    }

    /// The scope of a type of lists, with the problem's own concatenation if it has one.
    pub(super) fn lists(&mut self, ty: Type) -> Option<Scope> {
        let scope = Scope { list: Some(List::of(self.theory, ty)?), ..Scope::default() };
        let joins = self.operators_like(&[ty, ty], ty);
        Some(self.cast(&scope, "append", joins, "appends").unwrap_or(scope))
    }

    /// Defines a function by recursion on a part of a parameter, unless one with that body exists.
    /// Other variables of the body become further parameters.
    pub(super) fn define(
        &mut self,
        name: &str,
        parameters: &[Term],
        result: Type,
        body: impl Fn(&mut Self, &Word) -> Option<Term>,
    ) -> Option<Word> {
        // The body is first read with a stand-in for the call, which has the arguments in it.
        let (holes, own) = (parameters.to_vec(), self.theory.var("own'", result));
        let mentions: Vec<_> = holes.iter().map(|&hole| self.theory.equal(hole, hole)).collect();
        let mentions = self.theory.and(&mentions);
        let stand_in = Word { term: self.theory.ite(mentions, own, own), holes: holes.clone() };
        let key = body(self, &stand_in)?;
        if let Some(&known) = self.exploration.words.get(&key) {
            return Some(Word { term: known?, holes });
        }
        self.exploration.words.insert(key, None);
        let mut all = self.theory.variables(&[parameters, &[key]].concat());
        all.retain(|&variable| variable != own);
        all.sort_by_key(|variable| parameters.iter().position(|it| it == variable));
        let function = self.theory.declare_function(name, &all, result).ok()?;
        let word = Word { term: self.theory.generic_call(function), holes };
        let body = body(self, &word)?;
        let (theory, budget) = (&mut *self.theory, self.budget.fork_unmetered());
        all.retain(|&it| parameters.contains(&it) && is_recursive_type(theory, theory.type_of(it)));
        all.into_iter().find_map(|falling| {
            let definitions =
                vec![Definition { function, body, measure: vec![theory.size(falling)] }];
            let obligation = theory.obligation(&definitions).ok()?;
            let theorem = certes_ground::prove(theory, &[theory.literal(obligation)], &[], &budget);
            theory.define_functions(definitions, Termination::Proved(theorem.ok()?)).ok()
        })?;
        self.learned.auxiliaries.push(function);
        self.caches.testing.signature.hidden.push(function);
        self.exploration.words.insert(key, Some(word.term));
        Some(word)
    }

    /// Lets guesses mention a function that the search has defined.
    pub(super) fn introduce(&mut self, word: Option<Word>) -> Option<Word> {
        let term = word.as_ref()?.term;
        self.caches
            .testing
            .signature
            .hidden
            .retain(|&hidden| Op::Call(hidden) != self.theory.op(term));
        self.explorer().extend_signature(&[term]);
        word
    }

    pub(super) fn introduce_named(&mut self, scope: &Scope, name: &'static str) -> Option<Word> {
        let word = scope.word(self, name);
        self.introduce(word)
    }

    /// Adds the words that suit the types and operators seen so far.
    pub fn invent_words(&mut self) {
        let mut types = Vec::new();
        for term in self.theory.subterms(&self.caches.testing.signature.calls) {
            let ty = self.theory.type_of(term);
            if is_recursive_type(self.theory, ty) && !types.contains(&ty) {
                types.push(ty);
            }
        }
        let scopes: Vec<_> = types.iter().filter_map(|&ty| self.lists(ty)).collect();
        for scope in &scopes {
            self.lift_operators(scope);
        }
        for scope in &scopes {
            self.list_containers(scope, &types);
        }
    }

    /// A predicate on elements gives one on lists, and an operator with a unit gives a fold.
    fn lift_operators(&mut self, scope: &Scope) -> Option<()> {
        let element =
            scope.list.filter(|list| !self.learned.peano.contains_key(&list.element))?.element;
        for holds in self.operators_like(&[element], Type::BOOL) {
            if self.theory.callee(holds.term).is_some() && !self.is_invented(holds.term) {
                self.introduce_named(&scope.with("holds", holds), "all");
            }
        }
        let constructors = self.theory.constructors(element).into_iter();
        let units =
            constructors.filter_map(|it| self.theory.term(Op::Construct(it), &[], element).ok());
        let units: Vec<_> = units.map(Word::from).collect();
        let mut operators = self.operators_like(&[element; 2], element);
        operators.retain(|it| self.theory.callee(it.term).is_some() && !self.is_invented(it.term));
        operators.dedup_by_key(|it| self.theory.op(it.term));
        for combine in operators {
            if let Some(scope) =
                self.cast(&scope.with("combine", combine), "unit", units.clone(), "monoid")
            {
                self.introduce_named(&scope, "fold");
            }
        }
        Some(())
    }

    /// Gives each container a list of its elements. Where lists are joined and then tested for being
    /// in order, lemmas also need to say that an element comes before or after all of a list.
    fn list_containers(&mut self, scope: &Scope, types: &[Type]) -> Option<()> {
        let list = scope.list.filter(|it| {
            !is_recursive_type(self.theory, it.element) || self.is_number(it.element)
        })?;
        let append = self.introduce_named(scope, "append")?;
        let mut is_joined = !self.is_invented(append.term);
        for &ty in types {
            let has_elements = self.elements(ty, list, &append, MAX_NESTING).is_some();
            is_joined |= has_elements && List::of(self.theory, ty).is_none();
        }
        let [a, x, b] = ["a", "x", "b"].map(|name| scope.variable(self, name));
        let rest = list.prepend(self.theory, x?, b.filter(|_| is_joined)?);
        let joined = append.at(self.theory, &[a?, rest]);
        self.exploration.joins.push(joined);
        self.operators_like(&[list.ty], Type::BOOL).first()?;
        let orders = self.operators_like(&[list.element; 2], Type::BOOL);
        let ordered = self.cast(scope, "leq", orders, "total_order")?;
        self.introduce_named(&ordered, "all_after");
        self.introduce_named(&ordered, "all_before").map(drop)
    }

    /// A function that lists the elements in a value of `ty`, from left to right.
    fn elements(&mut self, ty: Type, list: List, append: &Word, nesting: u32) -> Option<Word> {
        let constructors = self.theory.constructors(ty);
        if nesting == 0
            || [list.ty, list.element].contains(&ty)
            || !is_recursive_type(self.theory, ty)
            || constructors.len() > 8
        {
            return None;
        }
        let (container, empty) = (self.theory.var("container", ty), list.empty(self.theory));
        let word = self.define("elements", &[container], list.ty, |prover, own| {
            let (mut body, mut holds_any) = (None, false);
            for &constructor in constructors.iter().rev() {
                let mut listed = empty;
                let mut fields: Vec<_> =
                    (0..).zip(prover.theory.field_types(constructor, ty).ok()?).collect();
                if List::of(prover.theory, ty).is_some() {
                    fields.sort_by_key(|&(_, field)| field == ty);
                }
                for (at, field) in fields.into_iter().rev() {
                    let mut front = prover.theory.select(constructor, at, container);
                    if field == ty {
                        front = own.at(prover.theory, &[front]);
                    } else if ![list.ty, list.element].contains(&field) {
                        let Some(inner) = prover.elements(field, list, append, nesting - 1) else {
                            continue;
                        };
                        front = inner.at(prover.theory, &[front]);
                    }
                    holds_any |= field != ty;
                    listed = match field == list.element {
                        true => list.prepend(prover.theory, front, listed),
                        false if listed == empty => front,
                        false => append.at(prover.theory, &[front, listed]),
                    };
                }
                let test = prover.theory.test(constructor, container);
                body = Some(body.map_or(listed, |rest| prover.theory.ite(test, listed, rest)));
            }
            body.filter(|_| holds_any)
        });
        self.introduce(word)
    }
}
