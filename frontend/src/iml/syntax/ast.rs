//! The syntax tree, close to the source: names are not yet resolved.

use std::fmt;
use std::sync::Arc;

use dashu_int::IBig;
use dashu_ratio::RBig;

use crate::iml::error::{Error, Result, Span};

pub type Name = Arc<str>;

#[derive(Clone, Debug)]
pub struct Identifier {
    pub name: Name,
    pub span: Span,
}

/// A name under its modules: `A.B.x`.
#[derive(Clone, Debug)]
pub struct Path {
    pub modules: Vec<Identifier>,
    pub last: Identifier,
}

impl Path {
    pub fn span(&self) -> Span {
        self.modules.first().map_or(self.last.span, |first| first.span.to(self.last.span))
    }

    /// The name, when no module qualifies it.
    pub fn plain(&self) -> Option<&str> {
        self.modules.is_empty().then_some(&*self.last.name)
    }
}

impl From<Identifier> for Path {
    fn from(last: Identifier) -> Path {
        Path { modules: Vec::new(), last }
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.modules.iter().try_for_each(|module| write!(f, "{}.", module.name))?;
        f.write_str(&self.last.name)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    Bool(bool),
    Int(IBig),
    Real(RBig),
    /// `1.5p`, by its bits.
    Float(u64),
    /// `1l` or `255u8`, with the number that it stands for in its type.
    Word(certes_base::words::Word, IBig),
    Char(u8),
    String(Vec<u8>),
    /// `{l|ab|l}`: a list of characters.
    Characters(Vec<u8>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Label {
    Positional,
    Named(Name),
    Optional(Name),
}

impl Label {
    pub fn name(&self) -> Option<&str> {
        match self {
            Label::Positional => None,
            Label::Named(name) | Label::Optional(name) => Some(name),
        }
    }
}

#[derive(Clone, Debug)]
pub struct TypeExpr {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    Any,
    Variable(Name),
    Named(Path, Vec<TypeExpr>),
    Tuple(Vec<TypeExpr>),
    Arrow(Label, Box<TypeExpr>, Box<TypeExpr>),
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Any,
    Variable(Name),
    Literal(Literal),
    /// With no elements, `()`.
    Tuple(Vec<Pattern>),
    /// The first elements, and a pattern for the rest unless the list ends there.
    List(Vec<Pattern>, Option<Box<Pattern>>),
    Constructor(Path, Option<Box<Pattern>>),
    Record(Vec<(Path, Pattern)>),
    Or(Vec<Pattern>),
    Alias(Box<Pattern>, Identifier),
    Annotated(Box<Pattern>, Box<TypeExpr>),
    Open(Path, Box<Pattern>),
}

impl Pattern {
    /// The variable that this pattern is, under any annotations.
    pub fn variable(&self) -> Option<Identifier> {
        match &self.kind {
            PatternKind::Variable(name) => Some(Identifier { name: name.clone(), span: self.span }),
            PatternKind::Annotated(inner, _) => inner.variable(),
            _ => None,
        }
    }

    /// Appends the names that this pattern binds.
    pub(crate) fn bound_names(&self, names: &mut Vec<Name>) {
        match &self.kind {
            PatternKind::Any | PatternKind::Literal(_) => {}
            PatternKind::Variable(name) => names.push(name.clone()),
            PatternKind::Tuple(parts) => parts.iter().for_each(|part| part.bound_names(names)),
            PatternKind::List(elements, rest) => {
                elements.iter().chain(rest.as_deref()).for_each(|part| part.bound_names(names));
            }
            PatternKind::Constructor(_, argument) => {
                argument.iter().for_each(|argument| argument.bound_names(names));
            }
            PatternKind::Record(fields) => {
                fields.iter().for_each(|(_, field)| field.bound_names(names));
            }
            PatternKind::Or(choices) => choices[0].bound_names(names),
            PatternKind::Alias(inner, alias) => {
                names.push(alias.name.clone());
                inner.bound_names(names);
            }
            PatternKind::Annotated(inner, _) | PatternKind::Open(_, inner) => {
                inner.bound_names(names);
            }
        }
    }
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Literal(Literal),
    Name(Path),
    Constructor(Path, Option<Box<Expr>>),
    Apply(Box<Expr>, Vec<Argument>),
    Function(Vec<Parameter>, Box<Expr>),
    /// `function p -> e | ...`
    Cases(Vec<Case>),
    Match(Box<Expr>, Vec<Case>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Let(Bindings, Box<Expr>),
    /// With no elements, `()`.
    Tuple(Vec<Expr>),
    /// The first elements, and the rest unless the list ends there.
    List(Vec<Expr>, Option<Box<Expr>>),
    Record(Option<Box<Expr>>, Vec<(Path, Expr)>),
    Field(Box<Expr>, Path),
    Annotated(Box<Expr>, Box<TypeExpr>),
    Open(Path, Box<Expr>),
    /// `let module M = N in e`
    ModuleAlias(Identifier, Path, Box<Expr>),
    Attributed(Box<Expr>, Box<Attribute>),
    /// `[%name ...]`, in proof scripts.
    Extension(Identifier, Vec<Expr>),
    /// `[? at pattern]` inside an extension: an argument to be found in the goal. Also the body
    /// of an opaque definition that is not IML.
    Hole,
}

impl Expr {
    /// The elements of a tuple, or else the expression alone.
    pub fn components(&self) -> &[Expr] {
        match &self.kind {
            ExprKind::Tuple(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    /// The name that this expression is, when no module qualifies it.
    pub fn plain_name(&self) -> Option<&str> {
        match &self.kind {
            ExprKind::Name(path) => path.plain(),
            _ => None,
        }
    }

    /// What is applied, and its arguments; none if this is not an application.
    pub fn application(&self) -> (&Expr, &[Argument]) {
        match &self.kind {
            ExprKind::Apply(function, arguments) => (function, arguments),
            _ => (self, &[]),
        }
    }

    pub fn is_function(&self) -> bool {
        match &self.kind {
            ExprKind::Function(..) | ExprKind::Cases(_) => true,
            ExprKind::Annotated(inner, _) => inner.is_function(),
            _ => false,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Argument {
    pub label: Label,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub label: Label,
    pub pattern: Pattern,
    pub default: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Bindings {
    pub recursive: bool,
    pub bindings: Vec<Binding>,
}

/// `pattern = value`; the parameters of `let f x = e` are moved into the value.
#[derive(Clone, Debug)]
pub struct Binding {
    pub pattern: Pattern,
    pub value: Expr,
    pub attributes: Vec<Attribute>,
}

/// An attribute or a directive. Only those that Certes understands keep their payload.
#[derive(Clone, Debug)]
pub struct Attribute {
    pub name: Identifier,
    pub payload: Option<Expr>,
    pub span: Span,
}

impl Attribute {
    pub(crate) fn required_payload(&self) -> Result<&Expr> {
        let missing = || Error::new(self.span, format!("`{}` needs an argument", self.name.name));
        self.payload.as_ref().ok_or_else(missing)
    }
}

#[derive(Clone, Debug)]
pub struct TypeDeclaration {
    pub name: Identifier,
    pub parameters: Vec<Identifier>,
    /// The type that this one abbreviates, or re-exports if it has a shape too.
    pub equal_to: Option<TypeExpr>,
    pub shape: Shape,
}

#[derive(Clone, Debug)]
pub enum Shape {
    Unstated,
    Variant(Vec<ConstructorDeclaration>),
    Record(Vec<(Identifier, TypeExpr)>),
}

#[derive(Clone, Debug)]
pub struct ConstructorDeclaration {
    pub name: Identifier,
    pub arguments: Vec<TypeExpr>,
    /// For an inline record, a name for each argument.
    pub fields: Vec<Identifier>,
}

#[derive(Clone, Debug)]
pub enum ModuleExpr {
    Path(Path),
    Structure(Arc<[Item]>),
    Functor(Arc<FunctorExpr>),
    Apply(Box<ModuleExpr>, Box<ModuleExpr>),
    Constrained(Box<ModuleExpr>, Arc<SignatureExpr>),
}

#[derive(Clone, Debug)]
pub struct FunctorExpr {
    /// Absent in `functor () -> ...`.
    pub parameter: Option<(Identifier, Arc<SignatureExpr>)>,
    pub body: ModuleExpr,
}

#[derive(Clone, Debug)]
pub enum SignatureExpr {
    Path(Path),
    Items(Vec<Specification>),
    /// `module type of M`, or a functor's type: every name stays visible.
    Unrestricted,
}

#[derive(Clone, Debug)]
pub enum Specification {
    Value(Identifier, TypeExpr),
    Types(Vec<TypeDeclaration>),
    Module(Identifier, SignatureExpr),
    Include(SignatureExpr),
    Open(Path),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Theorem,
    Axiom,
    Verify,
    Instance,
    Test,
}

#[derive(Clone, Debug)]
pub struct GoalItem {
    pub command: Command,
    pub name: Option<Identifier>,
    /// A Boolean, or a function to one.
    pub claim: Expr,
    /// Options such as `~upto:9` are among them.
    pub attributes: Vec<Attribute>,
}

/// One phrase of a file or of a `struct`.
#[derive(Clone, Debug)]
pub struct Item {
    pub kind: ItemKind,
    pub span: Span,
    /// The mode that `[@@program]` or `[@@logic]` sets for this phrase alone.
    pub mode: Option<Mode>,
    /// The modules and the operators in the phrase, which decide what part of the
    /// prelude it needs.
    pub mentions: Vec<Name>,
    /// About the comments in it and before it.
    pub(crate) warnings: Vec<Error>,
    pub(crate) unparsed: Unparsed,
}

/// What the tokens of a malformed phrase tell. It is empty for any other.
#[derive(Clone, Debug, Default)]
pub(crate) struct Unparsed {
    pub names: Vec<(Namespace, Name)>,
    /// It is an `open` or an `include`.
    pub opens_module: bool,
    /// It may have swallowed the phrases after it.
    pub has_unsure_end: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Logic,
    Program,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    Let(Bindings),
    Types {
        recursive: bool,
        declarations: Vec<TypeDeclaration>,
    },
    /// `external name : type = "primitive"`, for the prelude.
    External(Identifier, TypeExpr, Name),
    Goal(GoalItem),
    Eval(Expr),
    /// `eval e` or `test e`: a command, unless the user has a function of that name that fits.
    CommandOrCall(Box<ItemKind>, Expr),
    Module(Identifier, ModuleExpr),
    Signature(Identifier, Arc<SignatureExpr>),
    Open(ModuleExpr),
    Include(ModuleExpr),
    Directive(Attribute),
    /// A phrase that does not parse, and the first name it was about to bind.
    Malformed(Error, Option<(Namespace, Name)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Namespace {
    Value,
    Type,
    Module,
}
