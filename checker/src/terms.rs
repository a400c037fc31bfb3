//! Prints terms so that the text determines the term. Texts are built from the leaves up, and one
//! that is shared or long gets a `let`, so size and time are linear and nothing recurses.

use crate::names::{Case, Names, Namespace};
use certes_kernel::*;
use std::collections::HashMap;

const WIDTH: usize = 88;
/// The longest text that is repeated where it is shared, and the longest that is nested at all.
const REPEATED: usize = 40;
const NESTED: usize = 1500;

/// How tightly a text binds. Only `else`, `::` and application nest without parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    If,
    Or,
    And,
    Comparison,
    Append,
    List,
    Sum,
    Product,
    Application,
    Constant,
    Atom,
}

#[derive(Clone)]
struct Text(Level, String);

impl Text {
    fn above(&self, level: Level) -> String {
        if self.0 > level { self.1.clone() } else { format!("({})", indent(&self.1, " ")) }
    }
}

pub(crate) fn indent(text: &str, by: &str) -> String {
    text.replace('\n', &format!("\n{by}"))
}

/// Joins parts with spaces if they fit on a line, and otherwise gives each a line of its own.
fn lay_out(parts: &[String], margin: &str) -> String {
    let line = parts.join(" ");
    if line.len() <= WIDTH && !line.contains('\n') {
        return line;
    }
    let parts: Vec<_> = parts.iter().map(|part| indent(part, margin)).collect();
    parts.join(&format!("\n{margin}"))
}

fn infix(level: Level, symbol: &str, operands: &[Text]) -> Text {
    let mut parts = vec![operands[0].above(level)];
    for operand in &operands[1..] {
        let chained = symbol == "::" && operand.0 == level;
        let text = if chained { operand.1.clone() } else { operand.above(level) };
        parts.push(format!("{symbol} {text}"));
    }
    Text(level, lay_out(&parts, ""))
}

fn prefix(head: &str, args: &[Text]) -> Text {
    let mut parts = vec![head.to_string()];
    parts.extend(args.iter().map(|arg| arg.above(Level::Application)));
    Text(if args.is_empty() { Level::Atom } else { Level::Application }, lay_out(&parts, "  "))
}

fn conditional([condition, then, otherwise]: [&Text; 3]) -> Text {
    let block = |text: &Text| indent(&text.above(Level::If), "  ");
    let last = if otherwise.0 == Level::If { otherwise.1.clone() } else { block(otherwise) };
    let first = lay_out(&[format!("if {} then", block(condition)), then.above(Level::If)], "  ");
    Text(Level::If, lay_out(&[first, format!("else {last}")], ""))
}

/// A real has a point or is a fraction, so `3`, `3.0` and `(1/3)` are literals of one type each.
fn numeral(value: &Number, ty: Type) -> Text {
    let whole = value.denominator().is_one();
    let text = if whole && ty == Type::REAL { format!("{value}.0") } else { value.to_string() };
    Text(Level::Constant, if whole && *value >= Number::ZERO { text } else { format!("({text})") })
}

/// The frontend's characters are eight bits, the highest first.
fn character(constructor: &str, bits: &[Term]) -> Option<Text> {
    let shift = |code: u8, &bit: &Term| match bit {
        Term::TRUE | Term::FALSE => Some(code << 1 | u8::from(bit == Term::TRUE)),
        _ => None,
    };
    let is_character = constructor == "LChar.Char" && bits.len() == 8;
    let text = match is_character.then(|| bits.iter().try_fold(0, shift))?? {
        code if code.is_ascii_alphanumeric() => format!("'{}'", char::from(code)),
        code => format!("'\\{code:03}'"),
    };
    Some(Text(Level::Constant, text))
}

pub(crate) struct Printer<'a> {
    pub theory: &'a Theory,
    pub names: Names,
    variables: HashMap<Term, String>,
    ambiguous: HashMap<(Op, usize), bool>,
}

impl<'a> Printer<'a> {
    pub fn new(theory: &'a Theory, names: Names) -> Self {
        Self { theory, names, variables: HashMap::new(), ambiguous: HashMap::new() }
    }

    /// Starts a scope with the variables of these terms, and lists them with their types.
    pub fn binders(&mut self, terms: &[Term]) -> Vec<String> {
        let (theory, mut scope, mut binders) = (self.theory, Namespace::default(), Vec::new());
        self.variables = HashMap::new();
        for term in theory.subterms(terms) {
            if let Op::Variable(name) = theory.op(term) {
                let name = scope.fresh(theory.name(name), Case::Lower, Some(&self.names.values));
                binders.push(format!("({name} : {})", self.names.ty(theory, theory.type_of(term))));
                self.variables.insert(term, name);
            }
        }
        binders
    }

    /// The term's variables must be in scope.
    pub fn term(&mut self, root: Term) -> String {
        let mut order = self.theory.subterms(&[root]);
        let mut uses = HashMap::from([(root, 1)]);
        for &term in order.iter().rev() {
            if uses.contains_key(&term) {
                self.operands(term).into_iter().for_each(|arg| *uses.entry(arg).or_insert(0) += 1);
            }
        }
        order.retain(|term| uses.contains_key(term));
        let (mut texts, mut lines) = (HashMap::<Term, Text>::new(), Vec::new());
        for term in order {
            let take = |arg: Term| match uses[&arg] {
                1 => texts.remove(&arg),
                _ => texts.get(&arg).cloned(),
            };
            let operands: Vec<_> = self.operands(term).into_iter().filter_map(take).collect();
            let mut text = self.node(term, &operands);
            let longest = if uses[&term] > 1 { REPEATED } else { NESTED };
            if text.1.len() > longest && term != root {
                let name = format!("${}", lines.len() + 1);
                lines.push(lay_out(&[format!("let {name} ="), format!("{} in", text.1)], "  "));
                text = Text(Level::Atom, name);
            }
            texts.insert(term, text);
        }
        lines.extend(texts.remove(&root).map(|text| text.1));
        lines.join("\n")
    }

    /// `not a || b` is always written `a ==> b`.
    fn implication(&self, term: Term) -> Option<Vec<Term>> {
        match (self.theory.op(term), self.theory.args(term)) {
            (Op::Or, &[a, b]) if self.theory.op(a) == Op::Not => {
                Some(vec![self.theory.args(a)[0], b])
            }
            _ => None,
        }
    }

    fn operands(&self, term: Term) -> Vec<Term> {
        self.implication(term).unwrap_or_else(|| self.theory.args(term).to_vec())
    }

    fn node(&mut self, term: Term, args: &[Text]) -> Text {
        let text = self.unannotated(term, args);
        let (theory, key) = (self.theory, (self.theory.op(term), args.len()));
        if !*self.ambiguous.entry(key).or_insert_with(|| is_ambiguous(theory, key.0, key.1)) {
            return text;
        }
        let ty = self.names.ty(theory, theory.type_of(term));
        Text(Level::Atom, format!("({} : {ty})", indent(&text.1, " ")))
    }

    fn unannotated(&self, term: Term, args: &[Text]) -> Text {
        let (theory, names) = (self.theory, &self.names);
        let Node { op, args: parts, ty } = theory.node(term);
        let real = parts.first().is_some_and(|&part| theory.type_of(part) == Type::REAL);
        let dotted = |symbol: &str| if real { format!("{symbol}.") } else { symbol.into() };
        match *op {
            Op::Variable(_) => prefix(&self.variables[&term], args),
            Op::Bool(value) => Text(Level::Constant, value.to_string()),
            Op::Number(_) => numeral(theory.number(term).unwrap_or(&Number::ZERO), *ty),
            Op::Not => prefix("not", args),
            Op::And => infix(Level::And, "&&", args),
            Op::Or if self.implication(term).is_some() => infix(Level::Or, "==>", args),
            Op::Or => infix(Level::Or, "||", args),
            Op::Equal => infix(Level::Comparison, "=", args),
            Op::If => conditional([&args[0], &args[1], &args[2]]),
            Op::Add => infix(Level::Sum, &dotted("+"), args),
            Op::Subtract => infix(Level::Sum, &dotted("-"), args),
            Op::Multiply => infix(Level::Product, &dotted("*"), args),
            Op::Divide => infix(Level::Product, &dotted("/"), args),
            Op::Modulo => infix(Level::Product, "mod", args),
            Op::Negate => prefix(&dotted("~-"), args),
            Op::LessEqual => infix(Level::Comparison, &dotted("<="), args),
            Op::Less => infix(Level::Comparison, &dotted("<"), args),
            Op::ToReal => prefix("Logic.to_real", args),
            Op::Floor => prefix("Logic.floor", args),
            Op::Size => prefix("Logic.size", args),
            Op::Diff => prefix("Logic.diff", args),
            Op::Construct(constructor) => {
                let literal = character(&names.constructors[&constructor], parts);
                literal.unwrap_or_else(|| self.construction(constructor, args))
            }
            Op::Test(constructor) => {
                let (of, name) = (args[0].above(Level::List), &names.constructors[&constructor]);
                Text(Level::Comparison, format!("{of} is {name}"))
            }
            Op::Select(constructor, field) => match names.fields.get(&constructor) {
                Some(labels) => {
                    let (of, label) = (args[0].above(Level::Constant), &labels[field as usize]);
                    Text(Level::Atom, format!("{of}.{label}"))
                }
                None => prefix(&format!("{}.{field}", names.constructors[&constructor]), args),
            },
            Op::Call(function) => match (&*names.functions[&function], args) {
                ("(@)", [_, _]) => infix(Level::Append, "@", args),
                (name, _) => prefix(name, args),
            },
            // The parentheses of `(f a) b` tell it from the call `f a b`.
            Op::Apply => match theory.op(parts[0]) {
                Op::Variable(_) | Op::Apply => prefix(&args[0].1, &args[1..]),
                _ => prefix(&args[0].above(Level::Atom), &args[1..]),
            },
        }
    }

    fn construction(&self, constructor: Constructor, args: &[Text]) -> Text {
        let name = &*self.names.constructors[&constructor];
        let mut parts: Vec<_> = args.iter().map(|arg| arg.above(Level::If)).collect();
        let enclosed = |mut parts: Vec<String>, [open, separator, close]: [&str; 3]| {
            parts.iter_mut().rev().skip(1).for_each(|part| part.push_str(separator));
            let inside = indent(&lay_out(&parts, ""), &" ".repeat(open.len()));
            Text(Level::Atom, format!("{open}{inside}{close}"))
        };
        match (self.names.fields.get(&constructor), args) {
            (_, []) => Text(Level::Constant, name.into()),
            (_, [_, _]) if name == "(::)" => infix(Level::List, "::", args),
            (Some(labels), _) if name.starts_with("Make_") => {
                for (part, label) in parts.iter_mut().zip(labels) {
                    *part = format!("{label} = {part}");
                }
                enclosed(parts, ["{ ", ";", " }"])
            }
            (_, [_]) => prefix(name, args),
            _ if name == format!("Tuple{}", args.len()) => enclosed(parts, ["(", ",", ")"]),
            _ => prefix(name, &[enclosed(parts, ["(", ",", ")"])]),
        }
    }
}

/// Whether the types of so many arguments leave the type of the term open, as with `[]`.
fn is_ambiguous(theory: &Theory, op: Op, given: usize) -> bool {
    let variables = |types: &[Type]| {
        let mut found = TypeBindings::new();
        types.iter().for_each(|&ty| _ = theory.match_type(ty, ty, &mut found));
        found.len()
    };
    match op {
        Op::Construct(constructor) => {
            let fields = theory.variant(constructor).into_iter().flat_map(|of| &of.fields);
            let types: Vec<_> = fields.map(|field| field.ty).collect();
            variables(&types) < theory.datatype(constructor.datatype).arity as usize
        }
        Op::Call(function) => {
            let Declaration { parameters, result, .. } = theory.function(function);
            let types = parameters.iter().map(|&parameter| theory.type_of(parameter));
            let types: Vec<_> = types.chain([*result]).collect();
            variables(&types[..given]) < variables(&types)
        }
        _ => false,
    }
}
