//! IML expressions as a graph, in which a part that is used twice is still one node.

use certes_kernel::{Constructor, Type};
use rustc_hash::FxHashSet;
use std::ops::{Index, IndexMut};

/// A node's children are older than it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(pub usize);

/// How tightly a form binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// A `match` takes any arms that follow it.
    Match,
    /// `let`, `if` and `fun` reach as far to the right as they can.
    Open,
    Implication,
    Disjunction,
    Conjunction,
    Comparison,
    Append,
    Cons,
    Sum,
    Product,
    Power,
    Sign,
    Application,
    Atom,
}

#[derive(Clone, Debug)]
pub enum Form {
    /// A literal, or the name of a function or a constructor.
    Text(String, Level),
    Free,
    /// A variable of a pattern, or a parameter.
    Bound,
    /// Inside a lambda, the use of this node of the surrounding text.
    Captured(Id),
    /// Its one child, under a name of its own.
    Alias,
    /// A field of its child, whose type has one constructor and is not a record.
    Component(Constructor, usize),
    /// The first child applied to the others.
    Apply,
    Prefix(&'static str),
    Infix(String, Level),
    Field(String),
    Tuple,
    List,
    /// A child for each label, after the record that is updated, if one is.
    Record {
        labels: Vec<String>,
        is_update: bool,
    },
    Annotated(Type),
    If,
    /// The children are what is matched, and then a body for each arm.
    Match(Vec<Vec<Test>>),
    /// The children are what it captures, and then its body.
    Lambda(Vec<Id>),
}

/// What the pattern of an arm asks of one part of the matched value.
#[derive(Clone, Debug)]
pub struct Test {
    pub subject: Id,
    pub constructors: Vec<Constructor>,
    /// Variables for the fields, if there is one constructor.
    pub fields: Vec<Id>,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub form: Form,
    pub children: Vec<Id>,
    pub ty: Type,
    /// What to call it, if it gets a name.
    pub hint: Option<String>,
    pub must_be_named: bool,
    /// For a variable: without its type, a field or a constructor would be taken for another.
    pub needs_type: bool,
    /// For the variable of a quantifier, its type.
    pub domain: Option<String>,
}

impl Node {
    pub fn is_name(&self) -> bool {
        matches!(self.form, Form::Free | Form::Bound | Form::Captured(_))
    }

    /// The position of the first child that may begin with `let`s of its own.
    pub fn first_block(&self) -> usize {
        self.children.len()
            - match &self.form {
                Form::If => 2,
                Form::Match(arms) => arms.len(),
                Form::Lambda(_) => 1,
                _ => 0,
            }
    }
}

#[derive(Default)]
pub struct Syntax {
    pub nodes: Vec<Node>,
    /// The functions that it mentions, which no variable may hide.
    pub globals: FxHashSet<String>,
    /// Whether a large part that is used twice gets a name.
    pub shares: bool,
}

impl Index<Id> for Syntax {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id.0]
    }
}

impl IndexMut<Id> for Syntax {
    fn index_mut(&mut self, id: Id) -> &mut Node {
        &mut self.nodes[id.0]
    }
}
