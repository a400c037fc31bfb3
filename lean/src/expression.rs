//! Terms of Lean's kernel, hash-consed. A bound variable is a local until a binder closes over it.

use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::rc::Rc;

/// Larger than the expressions that it is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Expression(u32);

impl Expression {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Node {
    Sort(u8),
    /// A name among the texts, and its universe levels.
    Constant(u32, &'static [u8]),
    /// Decimal digits among the texts.
    Natural(u32),
    Bound(u32),
    /// A serial number and a type.
    Local(u32, Expression),
    Apply(Expression, Expression),
    Lambda(Expression, Expression),
    Forall(Expression, Expression),
    Let(Expression, Expression, Expression),
    /// A reference to an entry of the lemmas.
    Lemma(u32),
}

/// A declaration that only the kernel sees. Its type and value are closed over `locals`.
pub struct Lemma {
    pub is_theorem: bool,
    pub locals: Vec<Expression>,
    pub ty: Expression,
    pub value: Expression,
}

#[derive(Clone, Copy)]
pub enum Binder {
    Lambda(Expression),
    Forall(Expression),
    /// A local and its value.
    Let(Expression, Expression),
}

#[derive(Default)]
pub struct Table {
    pub nodes: Vec<Node>,
    pub texts: Vec<Rc<str>>,
    pub lemmas: Vec<Lemma>,
    /// For each node, the latest local in it. Serial numbers start at 1.
    latest: Vec<u32>,
    positions: FxHashMap<Node, Expression>,
    text_positions: FxHashMap<Rc<str>, u32>,
    locals: u32,
}

impl Table {
    fn add(&mut self, node: Node) -> Expression {
        *self.positions.entry(node).or_insert_with(|| {
            let of = |part: Expression| self.latest[part.index()];
            let latest = match node {
                Node::Local(serial, _) => serial,
                Node::Apply(a, b) | Node::Lambda(a, b) | Node::Forall(a, b) => of(a).max(of(b)),
                Node::Let(a, b, c) => of(a).max(of(b)).max(of(c)),
                _ => 0,
            };
            self.latest.push(latest);
            self.nodes.push(node);
            Expression(self.nodes.len() as u32 - 1)
        })
    }

    fn text(&mut self, text: &str) -> u32 {
        if let Some(&position) = self.text_positions.get(text) {
            return position;
        }
        let (text, position): (Rc<str>, _) = (text.into(), self.texts.len() as u32);
        self.texts.push(text.clone());
        self.text_positions.insert(text, position);
        position
    }

    /// What must be written before the node can be.
    pub fn parts(&self, node: Node) -> Vec<Expression> {
        match node {
            Node::Local(_, ty) => vec![ty],
            Node::Apply(a, b) | Node::Lambda(a, b) | Node::Forall(a, b) => vec![a, b],
            Node::Let(a, b, c) => vec![a, b, c],
            Node::Lemma(number) => {
                let Lemma { locals, ty, value, .. } = &self.lemmas[number as usize];
                [&[*ty, *value], &locals[..]].concat()
            }
            _ => Vec::new(),
        }
    }
}

/// What a local becomes.
#[derive(Clone, Copy)]
enum Image {
    /// The variable of the binder with this many binders outside it.
    Level(u32),
    Value(Expression),
}

/// One replacement of locals.
struct Rewrite {
    images: FxHashMap<Expression, Image>,
    earliest: u32,
    /// What a binder adds to the depth: nothing, where no image depends on it.
    binds: u32,
    done: FxHashMap<(Expression, u32), Expression>,
}

impl Rewrite {
    fn new(table: &Table, images: FxHashMap<Expression, Image>, binds: bool) -> Self {
        let earliest = images.keys().map(|local| table.latest[local.index()]).min();
        let earliest = earliest.unwrap_or(u32::MAX);
        Self { images, earliest, binds: binds.into(), done: FxHashMap::default() }
    }

    fn apply(&mut self, table: &mut Table, expression: Expression, depth: u32) -> Expression {
        if table.latest[expression.index()] < self.earliest {
            return expression;
        }
        if let Some(&done) = self.done.get(&(expression, depth)) {
            return done;
        }
        let (node, inside) = (table.nodes[expression.index()], depth + self.binds);
        let mut part = |part, depth| self.apply(table, part, depth);
        let node = match node {
            Node::Apply(a, b) => Node::Apply(part(a, depth), part(b, depth)),
            Node::Lambda(ty, body) => Node::Lambda(part(ty, depth), part(body, inside)),
            Node::Forall(ty, body) => Node::Forall(part(ty, depth), part(body, inside)),
            Node::Let(ty, value, body) => {
                Node::Let(part(ty, depth), part(value, depth), part(body, inside))
            }
            _ => match self.images.get(&expression) {
                Some(Image::Level(level)) => Node::Bound(depth - 1 - level),
                Some(Image::Value(value)) => return *value,
                None => return expression,
            },
        };
        let result = table.add(node);
        self.done.insert((expression, depth), result);
        result
    }
}

/// Shared, so that one expression can be built inside the arguments of another.
#[derive(Default)]
pub struct Expressions(RefCell<Table>);

impl Expressions {
    pub fn into_table(self) -> Table {
        self.0.into_inner()
    }

    pub fn count(&self) -> usize {
        self.0.borrow().nodes.len()
    }

    fn add(&self, node: Node) -> Expression {
        self.0.borrow_mut().add(node)
    }

    /// Level 0 is `Prop`, and 1 is `Type`.
    pub fn sort(&self, level: u8) -> Expression {
        self.add(Node::Sort(level))
    }

    /// `name` is an identifier as the file's namespace resolves it.
    pub fn constant(&self, name: &str, levels: &'static [u8]) -> Expression {
        let name = self.0.borrow_mut().text(name);
        self.add(Node::Constant(name, levels))
    }

    pub fn natural(&self, value: impl ToString) -> Expression {
        let digits = self.0.borrow_mut().text(&value.to_string());
        self.add(Node::Natural(digits))
    }

    pub fn local(&self, ty: Expression) -> Expression {
        let mut table = self.0.borrow_mut();
        table.locals += 1;
        let local = Node::Local(table.locals, ty);
        table.add(local)
    }

    /// A reference to the lemma, and its number.
    pub fn lemma(&self, lemma: Lemma) -> (Expression, u32) {
        let mut table = self.0.borrow_mut();
        let number = table.lemmas.len() as u32;
        table.lemmas.push(lemma);
        (table.add(Node::Lemma(number)), number)
    }

    pub fn apply(&self, function: Expression, arguments: &[Expression]) -> Expression {
        arguments.iter().fold(function, |function, &next| self.add(Node::Apply(function, next)))
    }

    pub fn arrows(&self, domains: &[Expression], range: Expression) -> Expression {
        domains.iter().rev().fold(range, |range, &domain| self.add(Node::Forall(domain, range)))
    }

    pub fn lambda(&self, locals: &[Expression], body: Expression) -> Expression {
        self.bind(&locals.iter().copied().map(Binder::Lambda).collect::<Vec<_>>(), body)
    }

    pub fn forall(&self, locals: &[Expression], body: Expression) -> Expression {
        self.bind(&locals.iter().copied().map(Binder::Forall).collect::<Vec<_>>(), body)
    }

    /// The first binder is the outermost. All are closed in one pass.
    pub fn bind(&self, binders: &[Binder], body: Expression) -> Expression {
        let table = &mut *self.0.borrow_mut();
        let local = |binder: &Binder| match *binder {
            Binder::Lambda(local) | Binder::Forall(local) | Binder::Let(local, _) => local,
        };
        let levels = binders.iter().map(local).zip((0..).map(Image::Level)).collect();
        let mut rewrite = Rewrite::new(table, levels, true);
        let mut result = rewrite.apply(table, body, binders.len() as u32);
        for (depth, binder) in binders.iter().enumerate().rev() {
            let ty = table.parts(table.nodes[local(binder).index()])[0];
            let ty = rewrite.apply(table, ty, depth as u32);
            let node = match *binder {
                Binder::Lambda(_) => Node::Lambda(ty, result),
                Binder::Forall(_) => Node::Forall(ty, result),
                Binder::Let(_, value) => {
                    Node::Let(ty, rewrite.apply(table, value, depth as u32), result)
                }
            };
            result = table.add(node);
        }
        result
    }

    /// Gives each local its value, all at once.
    pub fn replace(&self, within: Expression, values: &[(Expression, Expression)]) -> Expression {
        let table = &mut *self.0.borrow_mut();
        let images = values.iter().map(|&(local, value)| (local, Image::Value(value))).collect();
        Rewrite::new(table, images, false).apply(table, within, 0)
    }

    /// The locals in `roots`, and those in their types.
    pub fn locals(&self, roots: &[Expression]) -> Vec<Expression> {
        let table = self.0.borrow();
        let (mut pending, mut seen, mut found) = (roots.to_vec(), FxHashSet::default(), Vec::new());
        while let Some(next) = pending.pop() {
            if table.latest[next.index()] > 0 && seen.insert(next) {
                let node = table.nodes[next.index()];
                found.extend(matches!(node, Node::Local(..)).then_some(next));
                pending.extend(table.parts(node));
            }
        }
        found
    }

    /// Whether the name of some constant in `roots` passes the test.
    pub fn mentions(&self, roots: &[Expression], test: impl Fn(&str) -> bool) -> bool {
        let table = self.0.borrow();
        let (mut pending, mut seen) = (roots.to_vec(), FxHashSet::default());
        while let Some(next) = pending.pop() {
            match table.nodes[next.index()] {
                Node::Constant(name, _) if test(&table.texts[name as usize]) => return true,
                Node::Local(..) | Node::Lemma(_) => {}
                node if seen.insert(next) => pending.extend(table.parts(node)),
                _ => {}
            }
        }
        false
    }
}
