//! Types as text.

use super::unify::Unifier;
use crate::iml::environment::{ConstructorInfo, Environment};
use crate::iml::syntax::ast::{Label, Name};
use crate::iml::types::{Scheme, Type, Unknown};

/// The most types written out before the rest becomes `...`.
const MOST_NODES: usize = 300;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Arrow,
    Tuple,
    Applied,
}

#[derive(PartialEq)]
enum Variable {
    Unknown(Unknown),
    Parameter(u32),
}

/// Shows several types with the same names for their variables.
pub struct TypePrinter<'a> {
    environment: &'a Environment,
    unifier: &'a Unifier,
    variables: Vec<Variable>,
    nodes: usize,
}

impl<'a> TypePrinter<'a> {
    pub fn new(environment: &'a Environment, unifier: &'a Unifier) -> Self {
        TypePrinter { environment, unifier, variables: Vec::new(), nodes: 0 }
    }

    pub fn show(&mut self, ty: &Type) -> String {
        self.nodes = 0;
        self.at_level(ty, Level::Arrow)
    }

    fn at_level(&mut self, ty: &Type, context: Level) -> String {
        self.nodes += 1;
        if self.nodes > MOST_NODES {
            return "...".into();
        }
        let (text, level) = self.bare(ty);
        if level < context { format!("({text})") } else { text }
    }

    fn bare(&mut self, ty: &Type) -> (String, Level) {
        let unifier = self.unifier;
        let text = match unifier.head(ty) {
            Type::Unknown(unknown) => self.variable(Variable::Unknown(*unknown)),
            Type::Parameter(position) => self.variable(Variable::Parameter(*position)),
            Type::Bool => "bool".into(),
            Type::Int => "int".into(),
            Type::Real => "real".into(),
            Type::Data(datatype, arguments) => {
                self.applied(&self.environment.datatype(*datatype).name, arguments)
            }
            Type::Inline(constructor, arguments) => {
                let datatype = &self.environment.datatype(constructor.datatype).name;
                let name = &self.environment.constructor(*constructor).name;
                self.applied(&format!("{datatype}.{name}"), arguments)
            }
            Type::Tuple(parts) if parts.is_empty() => "unit".into(),
            Type::Tuple(parts) => return (self.joined(parts, " * ", Level::Applied), Level::Tuple),
            Type::Arrow(label, parts) => {
                let held = unifier.head(&parts[0]).children().first();
                let (label, domain) = match label {
                    Label::Positional => (String::new(), &parts[0]),
                    Label::Named(name) => (format!("{name}:"), &parts[0]),
                    Label::Optional(name) => (format!("?{name}:"), held.unwrap_or(&parts[0])),
                };
                let domain = self.at_level(domain, Level::Tuple);
                let range = self.at_level(&parts[1], Level::Arrow);
                return (format!("{label}{domain} -> {range}"), Level::Arrow);
            }
        };
        (text, Level::Applied)
    }

    /// What follows the name of a constructor, or of a record.
    fn contents(&mut self, ConstructorInfo { arguments, fields, .. }: &ConstructorInfo) -> String {
        if fields.is_empty() {
            return self.show(&Type::Tuple(arguments[..].into()));
        }
        let field = |((name, _), ty): (&(Name, _), _)| format!("{name} : {}", self.show(ty));
        format!("{{ {} }}", fields.iter().zip(arguments).map(field).collect::<Vec<_>>().join("; "))
    }

    fn applied(&mut self, name: &str, arguments: &[Type]) -> String {
        match arguments {
            [] => name.into(),
            [only] => format!("{} {name}", self.at_level(only, Level::Applied)),
            _ => format!("({}) {name}", self.joined(arguments, ", ", Level::Arrow)),
        }
    }

    fn joined(&mut self, types: &[Type], separator: &str, level: Level) -> String {
        types.iter().map(|ty| self.at_level(ty, level)).collect::<Vec<_>>().join(separator)
    }

    fn variable(&mut self, variable: Variable) -> String {
        let position = self.variables.iter().position(|known| *known == variable);
        let position = position.unwrap_or_else(|| {
            self.variables.push(variable);
            self.variables.len() - 1
        });
        match position {
            0..26 => format!("'{}", char::from(b'a' + position as u8)),
            _ => format!("'t{position}"),
        }
    }
}

/// A type that has no unknowns.
pub fn show_type(environment: &Environment, ty: &Type) -> String {
    TypePrinter::new(environment, &Unifier::default()).show(ty)
}

/// What would follow `type` in the declaration of a name that stands for `scheme`.
pub fn show_declaration(environment: &Environment, name: &str, scheme: &Scheme) -> String {
    let unifier = Unifier::default();
    let mut printer = TypePrinter::new(environment, &unifier);
    let parameters: Vec<_> = (0..scheme.arity as u32).map(Type::Parameter).collect();
    let head = printer.applied(name, &parameters);
    let own = match &scheme.body {
        Type::Data(datatype, arguments) if arguments.len() == scheme.arity => {
            let is_generic = arguments.iter().zip(0..).all(|(argument, position)| {
                matches!(argument, Type::Parameter(parameter) if *parameter == position)
            });
            let info = environment.datatype(*datatype);
            (is_generic && info.name.rsplit('.').next() == Some(name)).then_some(info)
        }
        _ => None,
    };
    let body = match own {
        None => printer.show(&scheme.body),
        Some(info) if info.is_record() => printer.contents(&info.constructors[0]),
        Some(info) => {
            let case = |constructor: &ConstructorInfo| match &constructor.arguments[..] {
                [] => constructor.name.to_string(),
                _ => format!("{} of {}", constructor.name, printer.contents(constructor)),
            };
            info.constructors.iter().map(case).collect::<Vec<_>>().join(" | ")
        }
    };
    if body.is_empty() || body == head { head } else { format!("{head} = {body}") }
}
