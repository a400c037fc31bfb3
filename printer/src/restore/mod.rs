//! Terms to expressions: the inverse of the frontend's lowering.

mod data;
mod functions;
mod literals;
mod matches;
mod words;

use crate::spelling::Spelling;
use crate::syntax::{Form, Id, Level, Node, Syntax};
use certes_base::Inspect;
use certes_kernel::{Constructor, Function, Op, Term, Theory, Type};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// The top of the text, or the body of one lambda. Two scopes share no node: a lambda that used a
/// `let` from outside would capture it, and so become another function.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Scope(usize);

pub struct Restorer<'a> {
    theory: &'a Theory,
    spelling: Spelling<'a>,
    syntax: Syntax,
    scope: Scope,
    scopes: usize,
    known: FxHashMap<(Scope, Term), Id>,
    /// For each arm and lambda around the current term, the terms whose nodes use its variables.
    binders: Vec<Vec<(Scope, Term)>>,
    /// For each node, the positions in `binders` of its variables.
    dependencies: Vec<BTreeSet<usize>>,
    /// The fields taken so far, and the variables of the patterns around the current term.
    selections: FxHashMap<(Id, Constructor, usize), Id>,
    local_functions: FxHashMap<(Scope, Function), Id>,
    /// The parameters of the innermost lambda that stand for what it captures.
    captured: Vec<Term>,
    /// Inside a lambda, what each of its type variables is outside all lambdas.
    type_texts: Option<BTreeMap<u32, String>>,
}

impl<'a> Restorer<'a> {
    pub fn new(spelling: Spelling<'a>) -> Self {
        Self {
            theory: spelling.theory,
            spelling,
            syntax: Syntax { shares: true, ..Syntax::default() },
            scope: Scope::default(),
            scopes: 0,
            known: FxHashMap::default(),
            binders: Vec::new(),
            dependencies: Vec::new(),
            selections: FxHashMap::default(),
            local_functions: FxHashMap::default(),
            captured: Vec::new(),
            type_texts: None,
        }
    }

    pub fn for_values(spelling: Spelling<'a>) -> Self {
        Self { syntax: Syntax::default(), ..Self::new(spelling) }
    }

    pub fn finish(self) -> Syntax {
        self.syntax
    }

    /// Makes a variable a parameter of the whole text, which a pattern can then take apart.
    pub fn parameter(&mut self, variable: Term) -> Id {
        let id = self.term(variable);
        self.syntax[id].form = Form::Bound;
        id
    }

    pub fn term(&mut self, term: Term) -> Id {
        // What a field is called depends on the patterns around this use of it.
        if let Op::Select(constructor, field) = self.theory.op(term) {
            return self.selection(term, constructor, field as usize);
        }
        if let Some(&known) = self.known.get(&(self.scope, term)) {
            return known;
        }
        let id = self.restore(term);
        self.remember(term, id);
        id
    }

    fn remember(&mut self, term: Term, id: Id) {
        self.known.insert((self.scope, term), id);
        if let Some(&innermost) = self.dependencies[id.0].last() {
            self.binders[innermost].push((self.scope, term));
        }
    }

    fn terms(&mut self, terms: &[Term]) -> Vec<Id> {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    fn node(&mut self, form: Form, children: Vec<Id>, ty: Type) -> Id {
        let inherited = children.iter().flat_map(|child| &self.dependencies[child.0]);
        let dependencies = inherited.copied().filter(|&it| it < self.binders.len()).collect();
        self.dependencies.push(dependencies);
        let (hint, domain, must_be_named, needs_type) = Default::default();
        let node = Node { form, children, ty, hint, must_be_named, needs_type, domain };
        self.syntax.nodes.push(node);
        Id(self.syntax.nodes.len() - 1)
    }

    fn atom(&mut self, text: impl Into<String>, ty: Type) -> Id {
        self.node(Form::Text(text.into(), Level::Atom), Vec::new(), ty)
    }

    fn applied(&mut self, head: impl Into<String>, mut arguments: Vec<Id>, ty: Type) -> Id {
        let head = self.atom(head, ty);
        if arguments.is_empty() {
            return head;
        }
        arguments.insert(0, head);
        self.node(Form::Apply, arguments, ty)
    }

    fn infix(&mut self, symbol: &str, level: Level, operands: Vec<Id>, ty: Type) -> Id {
        self.node(Form::Infix(symbol.into(), level), operands, ty)
    }

    /// Runs `job` inside an arm or a lambda, whose variables it makes with [`Self::bound`].
    fn under_binder<T>(&mut self, job: impl FnOnce(&mut Self) -> T) -> T {
        self.binders.push(Vec::new());
        let result = job(self);
        for key in self.binders.pop().unwrap_or_default() {
            self.known.remove(&key);
        }
        result
    }

    fn bound(&mut self, form: Form, hint: Option<&str>, ty: Type) -> Id {
        let id = self.node(form, Vec::new(), ty);
        self.syntax[id].hint = hint.map(String::from);
        self.dependencies[id.0].insert(self.binders.len() - 1);
        id
    }

    fn suggest(&mut self, id: Id, name: &str) {
        self.syntax[id].hint.get_or_insert_with(|| name.into());
    }

    fn variable_name(&self, variable: Term) -> &'a str {
        match self.theory.op(variable) {
            Op::Variable(name) => self.theory.name(name),
            _ => "x",
        }
    }

    fn restore(&mut self, term: Term) -> Id {
        if let Some(id) = self.word(term) {
            return id;
        }
        let theory = self.theory;
        let (args, ty) = (theory.args(term), theory.type_of(term));
        let (symbol, level) = match theory.op(term) {
            Op::Variable(name) => {
                let id = self.node(Form::Free, Vec::new(), ty);
                self.suggest(id, theory.name(name));
                return id;
            }
            Op::Bool(value) => return self.atom(value.to_string(), ty),
            Op::Number(_) => return self.node(literals::number(theory, term), Vec::new(), ty),
            Op::Not => return self.negation(args[0]),
            Op::Or if args.len() == 2 && theory.op(args[0]) == Op::Not => {
                let sides = self.terms(&[theory.args(args[0])[0], args[1]]);
                return self.infix("==>", Level::Implication, sides, ty);
            }
            Op::And | Op::Or => return self.connective(term),
            Op::LessEqual | Op::Less => return self.comparison(term),
            Op::If => return self.conditional(term),
            Op::Negate => {
                let operand = self.terms(args);
                let sign = if ty == Type::REAL { "-." } else { "-" };
                return self.node(Form::Prefix(sign), operand, ty);
            }
            op @ (Op::ToReal | Op::Floor | Op::Size | Op::Diff) => {
                let arguments = self.terms(args);
                let name = match op {
                    Op::ToReal => "Real.of_int",
                    Op::Floor => "Real._to_int_round_down",
                    Op::Size => "size",
                    _ => "diff",
                };
                return self.applied(name, arguments, ty);
            }
            Op::Apply => return self.application(term),
            Op::Construct(constructor) => return self.construction(term, constructor),
            Op::Test(constructor) => return self.test(args[0], constructor, true),
            Op::Select(..) => return self.term(term),
            Op::Call(function) => return self.call(term, function),
            Op::Equal => ("=", Level::Comparison),
            Op::Add => ("+", Level::Sum),
            Op::Subtract => ("-", Level::Sum),
            Op::Multiply => ("*", Level::Product),
            Op::Divide => ("/", Level::Product),
            Op::Modulo => ("mod", Level::Product),
        };
        let (operands, dot) = (self.terms(args), if ty == Type::REAL { "." } else { "" });
        self.infix(&format!("{symbol}{dot}"), level, operands, ty)
    }

    fn negation(&mut self, denied: Term) -> Id {
        let args = self.theory.args(denied);
        match self.theory.op(denied) {
            Op::Equal => {
                let sides = self.terms(args);
                self.infix("<>", Level::Comparison, sides, Type::BOOL)
            }
            Op::Test(constructor) => self.test(args[0], constructor, false),
            _ => {
                let operand = self.terms(&[denied]);
                self.applied("not", operand, Type::BOOL)
            }
        }
    }

    fn connective(&mut self, term: Term) -> Id {
        let operands = self.terms(self.theory.args(term));
        let (symbol, level) = match self.theory.op(term) {
            Op::And => ("&&", Level::Conjunction),
            _ => ("||", Level::Disjunction),
        };
        // `a && (b && c)` is read as one conjunction of three, which makes another lambda.
        if let Some(&last) = operands.last()
            && matches!(self.syntax[last].form, Form::Infix(_, inner) if inner == level)
            && self.scope != Scope::default()
        {
            self.syntax[last].must_be_named = true;
        }
        self.infix(symbol, level, operands, Type::BOOL)
    }

    /// `0 <= n` is `n >= 0`. In a lambda, the side with the earlier captured variable comes first.
    fn comparison(&mut self, term: Term) -> Id {
        let theory = self.theory;
        let (left, right) = (theory.args(term)[0], theory.args(term)[1]);
        let first_captured = |side| self.captured.iter().position(|&it| theory.occurs(it, side));
        let is_turned = match (first_captured(left), first_captured(right)) {
            (Some(left), Some(right)) => right < left,
            _ if theory.is_closed(right) => {
                theory.number(left).is_some() && theory.number(right).is_none()
            }
            _ => theory.is_closed(left),
        };
        let symbol = match (theory.op(term), is_turned) {
            (Op::Less, false) => "<",
            (Op::Less, true) => ">",
            (_, false) => "<=",
            (_, true) => ">=",
        };
        let dot = if theory.type_of(left) == Type::REAL { "." } else { "" };
        let sides = self.terms(&if is_turned { [right, left] } else { [left, right] });
        self.infix(&format!("{symbol}{dot}"), Level::Comparison, sides, Type::BOOL)
    }
}
