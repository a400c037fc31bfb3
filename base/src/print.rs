//! Terms and types as IML text, for people. The checker has its own, stricter printer.

use crate::{Inspect, maps, names, words};
use certes_kernel::*;
use std::fmt::Write;

/// Sharing can make a term's text exponentially long, so it is cut here.
const MAX_BYTES: usize = 1 << 20;

/// How tightly a form binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Open,
    Implication,
    Disjunction,
    Conjunction,
    Comparison,
    Append,
    Cons,
    Sum,
    Product,
    Sign,
    Application,
    Atom,
}

pub fn show(theory: &Theory, term: Term) -> String {
    let mut printer = Printer { theory, out: String::new(), captured: Vec::new() };
    printer.term(term, Level::Open);
    if printer.out.len() > MAX_BYTES {
        printer.out.push_str(" ...");
    }
    printer.out
}

pub fn show_type(theory: &Theory, ty: Type) -> String {
    let operand = |&ty: &Type| match theory.shape(ty) {
        Shape::Arrow(_) => format!("({})", show_type(theory, ty)),
        Shape::Data(of, _) if theory.datatype(*of).name == names::TUPLE_TYPE => {
            format!("({})", show_type(theory, ty))
        }
        _ => show_type(theory, ty),
    };
    if let Some(word) = words::of_type(theory, ty) {
        return word.type_name();
    }
    match theory.shape(ty) {
        Shape::Bool => "bool".into(),
        Shape::Int => "int".into(),
        Shape::Real => "real".into(),
        Shape::Variable(index @ 0..26) => format!("'{}", char::from(b'a' + *index as u8)),
        Shape::Variable(index) => format!("'t{index}"),
        Shape::Arrow([from, to]) => format!("{} -> {}", operand(from), show_type(theory, *to)),
        Shape::Data(datatype, arguments) => {
            let name = escape(&theory.datatype(*datatype).name);
            let arguments: Vec<_> = arguments.iter().map(operand).collect();
            match &arguments[..] {
                _ if name == names::TUPLE_TYPE => arguments.join(" * "),
                [] => name,
                [only] => format!("{only} {name}"),
                _ => format!("({}) {name}", arguments.join(", ")),
            }
        }
    }
}

/// Text with its control characters and direction marks spelt out, so that a terminal shows it.
pub fn escape(text: &str) -> String {
    let mut out = String::new();
    for character in text.chars() {
        let marks = matches!(character, '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if character.is_control() || marks {
            out.extend(character.escape_default());
        } else {
            out.push(character);
        }
    }
    out
}

struct Printer<'a> {
    theory: &'a Theory,
    out: String,
    /// Inside a lambda, the text of what each of its parameters stands for.
    captured: Vec<(Term, String)>,
}

impl<'a> Printer<'a> {
    fn text(&mut self, text: &str) {
        self.out.push_str(text);
    }

    fn term(&mut self, term: Term, context: Level) {
        if self.out.len() > MAX_BYTES {
            return;
        }
        let start = self.out.len();
        if self.bare(term) < context {
            self.out.insert(start, '(');
            self.out.push(')');
        }
    }

    /// Writes a term with no brackets around it, and says how tightly it binds.
    fn bare(&mut self, term: Term) -> Level {
        let theory = self.theory;
        if let Some((word, natural)) = words::constant(theory, term) {
            let text = word.literal_text(&natural);
            self.text(&text);
            return if text.starts_with('-') { Level::Sign } else { Level::Atom };
        }
        let args = theory.args(term);
        let real = args.first().is_some_and(|&first| theory.type_of(first) == Type::REAL);
        let dotted = |symbol: &str| format!(" {symbol}{} ", if real { "." } else { "" });
        match theory.op(term) {
            Op::Variable(name) => {
                match self.captured.iter().find(|(variable, _)| *variable == term) {
                    Some((_, text)) => self.prefix(&text.clone(), &[]),
                    None => self.prefix(&escape(theory.name(name)), &[]),
                }
            }
            Op::Bool(value) => self.prefix(&value.to_string(), &[]),
            Op::Number(_) => self.number(term),
            Op::Not if theory.op(args[0]) == Op::Equal => {
                self.infix(" <> ", theory.args(args[0]), Level::Comparison, [Level::Append; 2])
            }
            Op::Not => self.prefix("not", args),
            Op::And => self.infix(
                " && ",
                args,
                Level::Conjunction,
                [Level::Comparison, Level::Conjunction],
            ),
            Op::Or if args.len() == 2 && theory.op(args[0]) == Op::Not => {
                let sides = [theory.args(args[0])[0], args[1]];
                self.infix(
                    " ==> ",
                    &sides,
                    Level::Implication,
                    [Level::Disjunction, Level::Implication],
                )
            }
            Op::Or => self.infix(
                " || ",
                args,
                Level::Disjunction,
                [Level::Conjunction, Level::Disjunction],
            ),
            Op::Equal => self.infix(" = ", args, Level::Comparison, [Level::Append; 2]),
            Op::LessEqual => self.infix(&dotted("<="), args, Level::Comparison, [Level::Append; 2]),
            Op::Less => self.infix(&dotted("<"), args, Level::Comparison, [Level::Append; 2]),
            Op::If => self.conditional(args),
            Op::Add => self.infix(&dotted("+"), args, Level::Sum, [Level::Sum, Level::Product]),
            Op::Subtract => {
                self.infix(&dotted("-"), args, Level::Sum, [Level::Sum, Level::Product])
            }
            Op::Multiply => {
                self.infix(&dotted("*"), args, Level::Product, [Level::Product, Level::Application])
            }
            Op::Divide => {
                self.infix(&dotted("/"), args, Level::Product, [Level::Product, Level::Application])
            }
            Op::Modulo => {
                self.infix(" mod ", args, Level::Product, [Level::Product, Level::Application])
            }
            Op::Negate => {
                self.text(if real { "-." } else { "-" });
                self.term(args[0], Level::Atom);
                Level::Sign
            }
            Op::ToReal => self.prefix("Real.of_int", args),
            Op::Floor => self.prefix("floor", args),
            Op::Size => self.prefix("size", args),
            Op::Diff => self.prefix("diff", args),
            Op::Apply => {
                self.infix(" ", args, Level::Application, [Level::Application, Level::Atom])
            }
            Op::Construct(constructor) => self.construction(term, constructor),
            Op::Test(constructor) => match self.constructor_name(constructor) {
                names::NIL => self.suffix(args[0], Level::Append, " = []", Level::Comparison),
                names::CONS => self.suffix(args[0], Level::Append, " <> []", Level::Comparison),
                name => self.prefix(&format!("is_{}", escape(name)), args),
            },
            Op::Select(constructor, field) => self.selection(constructor, field as usize, args),
            Op::Call(function) => self.call(function, args),
        }
    }

    fn prefix(&mut self, head: &str, args: &[Term]) -> Level {
        self.text(head);
        for &arg in args {
            self.text(" ");
            self.term(arg, Level::Atom);
        }
        if args.is_empty() { Level::Atom } else { Level::Application }
    }

    fn suffix(&mut self, term: Term, context: Level, text: &str, level: Level) -> Level {
        self.term(term, context);
        self.text(text);
        level
    }

    fn infix(
        &mut self,
        separator: &str,
        args: &[Term],
        level: Level,
        [first, rest]: [Level; 2],
    ) -> Level {
        for (position, &arg) in args.iter().enumerate() {
            self.text(if position == 0 { "" } else { separator });
            self.term(arg, if position == 0 { first } else { rest });
        }
        level
    }

    fn conditional(&mut self, args: &[Term]) -> Level {
        for (word, &arg) in ["if ", " then ", " else "].into_iter().zip(args) {
            self.text(word);
            self.term(arg, if word == " else " { Level::Open } else { Level::Implication });
        }
        Level::Open
    }

    fn number(&mut self, term: Term) -> Level {
        let value = self.theory.number(term).cloned().unwrap_or_default();
        let (numerator, denominator) = (value.numerator(), value.denominator());
        let level = if value < Number::ZERO { Level::Sign } else { Level::Atom };
        if self.theory.type_of(term) == Type::INT {
            self.text(&numerator.to_string());
            return level;
        }
        let mut scaled = if level == Level::Sign { -&value } else { value.clone() };
        for places in 1..=24 {
            scaled *= Number::from(10);
            if scaled.denominator().is_one() {
                let digits =
                    format!("{:0>width$}", scaled.numerator().to_string(), width = places + 1);
                let (whole, fraction) = digits.split_at(digits.len() - places);
                self.text(&format!(
                    "{}{whole}.{fraction}",
                    if level == Level::Sign { "-" } else { "" }
                ));
                return level;
            }
        }
        self.text(&format!("{numerator}.0 /. {denominator}.0"));
        Level::Product
    }

    fn constructor_name(&self, constructor: Constructor) -> &'a str {
        self.theory.variant(constructor).map_or("", |variant| &variant.name)
    }

    fn built_by(&self, term: Term, name: &str) -> Option<&'a [Term]> {
        let Op::Construct(constructor) = self.theory.op(term) else { return None };
        (self.constructor_name(constructor) == name).then(|| self.theory.args(term))
    }

    /// The elements of a list, then its last tail.
    fn elements(&self, mut list: Term) -> (Vec<Term>, Term) {
        let mut elements = Vec::new();
        while let Some(&[head, tail]) = self.built_by(list, names::CONS) {
            elements.push(head);
            list = tail;
        }
        (elements, list)
    }

    fn string_literal(&self, characters: Term) -> Option<String> {
        let (characters, tail) = self.elements(characters);
        self.built_by(tail, names::NIL)?;
        let mut text = String::from('"');
        for character in characters {
            let bits = self.built_by(character, names::CHARACTER)?.iter();
            let byte = bits.copied().try_fold(0u8, |byte, bit| {
                matches!(bit, Term::TRUE | Term::FALSE)
                    .then_some(byte << 1 | u8::from(bit == Term::TRUE))
            })?;
            match byte {
                b'"' | b'\\' => write!(text, "\\{}", char::from(byte)).ok()?,
                b' '..=b'~' => text.push(char::from(byte)),
                _ => write!(text, "\\{byte:03}").ok()?,
            }
        }
        Some(text + "\"")
    }

    fn bracketed(&mut self, [open, separator, close]: [&str; 3], items: &[Term]) -> Level {
        self.text(open);
        self.infix(separator, items, Level::Atom, [Level::Disjunction; 2]);
        self.text(close);
        Level::Atom
    }

    fn construction(&mut self, term: Term, constructor: Constructor) -> Level {
        let (args, name) = (self.theory.args(term), self.constructor_name(constructor));
        let fields = self.theory.variant(constructor).map_or(&[][..], |variant| &variant.fields);
        if let (names::STRING, &[characters]) = (name, args) {
            return match self.string_literal(characters) {
                Some(text) => self.prefix(&text, &[]),
                None => self.prefix("String.of_list", args),
            };
        }
        if let Some(map) = maps::finite_map(self.theory, term) {
            return self.finite_map(&map);
        }
        // SMT-LIB names every field, and its names seldom make an IML record.
        let label = |field: &Field| !field.name.is_empty() && !field.name.contains('-');
        let capital =
            name.rsplit('.').next().is_some_and(|last| last.starts_with(char::is_uppercase));
        let positional = !(capital && fields.iter().any(label));
        match (name, args) {
            (names::CONS, [_, _]) => {
                let (mut elements, tail) = self.elements(term);
                if self.built_by(tail, names::NIL).is_some() {
                    return self.bracketed(["[", "; ", "]"], &elements);
                }
                elements.push(tail);
                self.infix(" :: ", &elements, Level::Cons, [Level::Sum; 2])
            }
            (names::TUPLE, _) => self.bracketed(["(", ", ", ")"], args),
            (names::RECORD, _) => match maps::entries(self.theory, term) {
                Some(entries) => self.map(&entries),
                None if self.theory.datatype(constructor.datatype).name == names::MAP => {
                    self.text("Map.");
                    self.record(fields, args)
                }
                None => self.record(fields, args),
            },
            (_, [] | [_]) if positional => self.prefix(&escape(name), args),
            _ => {
                self.text(&format!("{} ", escape(name)));
                if positional {
                    self.bracketed(["(", ", ", ")"], args);
                } else {
                    self.record(fields, args);
                }
                Level::Application
            }
        }
    }

    fn map(&mut self, entries: &maps::Entries) -> Level {
        for pair in &entries.pairs {
            self.prefix("Map.add", pair);
            self.text(" (");
        }
        self.prefix("Map.const", &[entries.default]);
        self.text(&")".repeat(entries.pairs.len()));
        Level::Application
    }

    fn finite_map(&mut self, map: &maps::FiniteMap) -> Level {
        self.text(map.maker());
        if map.pairs.is_empty() {
            return Level::Atom;
        }
        for (position, pair) in map.pairs.iter().enumerate() {
            self.text(if position == 0 { " [" } else { "; " });
            if map.is_set {
                self.bracketed(["", "", ""], &pair[..1]);
            } else {
                self.bracketed(["(", ", ", ")"], pair);
            }
        }
        self.text("]");
        Level::Application
    }

    fn record(&mut self, fields: &[Field], args: &[Term]) -> Level {
        for (position, (field, &arg)) in fields.iter().zip(args).enumerate() {
            self.text(&format!(
                "{} {} = ",
                if position == 0 { "{" } else { ";" },
                escape(&field.name)
            ));
            self.term(arg, Level::Disjunction);
        }
        self.text(" }");
        Level::Atom
    }

    fn selection(&mut self, constructor: Constructor, field: usize, args: &[Term]) -> Level {
        let fields = self.theory.variant(constructor).map_or(&[][..], |variant| &variant.fields);
        match (self.constructor_name(constructor), fields.len(), field) {
            (names::CONS, _, 0) => self.prefix("List.hd", args),
            (names::CONS, ..) => self.prefix("List.tl", args),
            (names::TUPLE, 2, 0) => self.prefix("fst", args),
            (names::TUPLE, 2, _) => self.prefix("snd", args),
            (names::TUPLE, ..) => {
                self.suffix(args[0], Level::Atom, &format!(".{field}"), Level::Atom)
            }
            (name, ..) if fields[field].name.is_empty() => {
                self.prefix(&format!("{}.{field}", escape(name)), args)
            }
            _ => self.suffix(
                args[0],
                Level::Atom,
                &format!(".{}", escape(&fields[field].name)),
                Level::Atom,
            ),
        }
    }

    fn call(&mut self, function: Function, args: &[Term]) -> Level {
        let Declaration { name, parameters, .. } = self.theory.function(function);
        if let Some(definition) = self.theory.definition(function)
            && name == names::LAMBDA
            && !self.theory.is_recursive(function)
        {
            return self.lambda(parameters, definition.body, args);
        }
        let operation = words::of_function(self.theory, function);
        if let Some(name) = operation.and_then(|(word, operation)| operation.iml_name(word)) {
            return self.prefix(&name, args);
        }
        let symbolic = |character: char| "!$%&*+-/:<=>?@^|~".contains(character);
        let split = name.find(symbolic).filter(|&at| at == 0 || name[..at].ends_with('.'));
        match (name.as_str(), split) {
            ("@" | "List.append", _) if args.len() == 2 => {
                self.infix(" @ ", args, Level::Append, [Level::Cons, Level::Append])
            }
            (_, Some(at)) => {
                self.prefix(&escape(&format!("{}( {} )", &name[..at], &name[at..])), args)
            }
            _ => self.prefix(&escape(name), args),
        }
    }

    fn lambda(&mut self, parameters: &[Term], body: Term, args: &[Term]) -> Level {
        let mut captured = Vec::new();
        for (&parameter, &arg) in parameters.iter().zip(args) {
            let start = self.out.len();
            self.term(arg, Level::Atom);
            captured.push((parameter, self.out.split_off(start)));
        }
        let bound = &parameters[args.len()..];
        for &parameter in bound {
            let mut name = show(self.theory, parameter);
            let word = |character: char| !(character.is_alphanumeric() || "_'".contains(character));
            while captured.iter().any(|(_, text)| text.split(word).any(|used| used == name)) {
                name.push('\'');
            }
            captured.push((parameter, name));
        }
        let names: Vec<_> = captured[args.len()..].iter().map(|(_, name)| name.as_str()).collect();
        if !bound.is_empty() {
            self.text(&format!("fun {} -> ", names.join(" ")));
        }
        let outer = std::mem::replace(&mut self.captured, captured);
        self.term(body, Level::Open);
        self.captured = outer;
        Level::Open
    }
}
