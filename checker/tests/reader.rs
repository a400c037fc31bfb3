//! Reads the print-out of a result back into a term, knowing only the symbols and their spellings.

use certes_checker::Names;
use certes_kernel::*;
use std::collections::HashMap;

/// Infix operators, loosest first, as in OCaml.
const LEVELS: [&[&str]; 7] = [
    &["||", "==>"],
    &["&&"],
    &["=", "<", "<=", "<.", "<=.", "is"],
    &["@"],
    &["::"],
    &["+", "-", "+.", "-."],
    &["*", "/", "mod", "*.", "/."],
];

enum Piece {
    Done(Term),
    /// Its type is settled by its arguments, or else by an annotation around it.
    Open(Op, Vec<Term>),
}

use Piece::{Done, Open};

pub struct Reader<'a> {
    theory: &'a mut Theory,
    names: &'a Names,
    /// The types that a term may have.
    types: &'a [Type],
    /// The next token is last.
    tokens: Vec<String>,
    locals: HashMap<String, Term>,
}

fn tokenize(text: &str) -> Vec<String> {
    let (mut tokens, mut characters) = (vec![String::new()], text.chars());
    while let Some(character) = characters.next() {
        match character {
            '"' => {
                let token = tokens.last_mut().unwrap();
                token.push('"');
                while let Some(inside) = characters.next().filter(|&inside| inside != '"') {
                    token.push(inside);
                    token.extend((inside == '\\').then(|| characters.next().unwrap()));
                }
                token.push('"');
            }
            '(' if ["::)", "@)"].iter().any(|rest| characters.as_str().starts_with(rest)) => {
                let inside: String = characters.by_ref().take_while(|&c| c != ')').collect();
                tokens.push(format!("({inside})"));
            }
            '(' | ')' | '{' | '}' | ',' | ';' => tokens.extend([character.into(), String::new()]),
            ' ' | '\n' => tokens.push(String::new()),
            _ => tokens.last_mut().unwrap().push(character),
        }
    }
    tokens.into_iter().filter(|token| !token.is_empty()).rev().collect()
}

fn spelled<K: Copy>(table: &HashMap<K, String>, token: &str) -> Option<K> {
    table.iter().find(|(_, spelling)| *spelling == token).map(|(&key, _)| key)
}

impl<'a> Reader<'a> {
    pub fn claim(theory: &'a mut Theory, names: &'a Names, types: &'a [Type], text: &str) -> Term {
        let mut reader =
            Self { theory, names, types, tokens: tokenize(text), locals: HashMap::new() };
        let _verdict_and_name = (reader.next(), reader.next());
        while reader.eat("(") {
            let spelling = reader.next();
            reader.expect(":");
            let (name, ty) = (spelling.split('#').next().unwrap(), reader.ty());
            let name = serde_json::from_str(name).unwrap_or_else(|_| name.to_string());
            reader.locals.insert(spelling, reader.theory.variable(&name, ty).unwrap());
            reader.expect(")");
        }
        reader.expect("=");
        while reader.eat("let") {
            let name = reader.next();
            reader.expect("=");
            let term = reader.term();
            reader.locals.insert(name, term);
            reader.expect("in");
        }
        let claim = reader.term();
        reader.expect("[@@statement");
        claim
    }

    fn peek(&self) -> &str {
        self.tokens.last().map_or("", |token| token)
    }

    fn next(&mut self) -> String {
        self.tokens.pop().unwrap()
    }

    fn eat(&mut self, token: &str) -> bool {
        (self.peek() == token).then(|| self.next()).is_some()
    }

    fn expect(&mut self, token: &str) {
        assert_eq!(self.next(), token);
    }

    fn ty(&mut self) -> Type {
        let mut arguments = Vec::new();
        if self.eat("(") {
            while arguments.is_empty() || self.eat(",") {
                arguments.push(self.ty());
            }
            self.expect(")");
        }
        while ![")", ",", "->"].contains(&self.peek()) {
            let shape = match self.next().as_str() {
                "bool" => Shape::Bool,
                "int" => Shape::Int,
                "real" => Shape::Real,
                "'a" => Shape::Variable(0),
                name => Shape::Data(spelled(&self.names.datatypes, name).unwrap(), arguments),
            };
            arguments = vec![self.theory.make_type(shape).unwrap()];
        }
        if !self.eat("->") {
            return arguments[0];
        }
        let range = self.ty();
        self.theory.make_type(Shape::Arrow([arguments[0], range])).unwrap()
    }

    fn close(&mut self, piece: Piece) -> Term {
        let (op, args) = match piece {
            Done(term) => return term,
            Open(op, args) => (op, args),
        };
        let fits = self.types.iter().filter_map(|&ty| self.theory.term(op, &args, ty).ok());
        let [only] = fits.collect::<Vec<_>>()[..] else { panic!("{op:?} has no one type") };
        only
    }

    fn term(&mut self) -> Term {
        let piece = self.piece();
        self.close(piece)
    }

    fn piece(&mut self) -> Piece {
        if !self.eat("if") {
            return self.infix(0);
        }
        let condition = self.term();
        self.expect("then");
        let then = self.term();
        self.expect("else");
        Open(Op::If, vec![condition, then, self.term()])
    }

    fn infix(&mut self, level: usize) -> Piece {
        let Some(symbols) = LEVELS.get(level) else { return self.application() };
        let first = self.infix(level + 1);
        if !symbols.contains(&self.peek()) {
            return first;
        }
        let (symbol, mut args) = (self.peek().to_string(), vec![self.close(first)]);
        if self.eat("is") {
            let name = self.next();
            return Open(Op::Test(spelled(&self.names.constructors, &name).unwrap()), args);
        }
        while self.eat(&symbol) {
            let operand = self.infix(if symbol == "::" { level } else { level + 1 });
            args.push(self.close(operand));
        }
        let op = match symbol.trim_end_matches('.') {
            "==>" => {
                args[0] = self.close(Open(Op::Not, vec![args[0]]));
                Op::Or
            }
            "||" => Op::Or,
            "&&" => Op::And,
            "=" => Op::Equal,
            "<" => Op::Less,
            "<=" => Op::LessEqual,
            "+" => Op::Add,
            "-" => Op::Subtract,
            "*" => Op::Multiply,
            "/" => Op::Divide,
            "mod" => Op::Modulo,
            other => self.head(&format!("({other})")).unwrap(),
        };
        Open(op, args)
    }

    /// The operator that a token applies to the arguments after it.
    fn head(&self, token: &str) -> Option<Op> {
        let selector = || {
            let (constructor, field) = token.rsplit_once('.')?;
            Some(Op::Select(spelled(&self.names.constructors, constructor)?, field.parse().ok()?))
        };
        match token {
            "not" => Some(Op::Not),
            "~-" | "~-." => Some(Op::Negate),
            "Logic.size" => Some(Op::Size),
            "Logic.diff" => Some(Op::Diff),
            "Logic.floor" => Some(Op::Floor),
            "Logic.to_real" => Some(Op::ToReal),
            _ => spelled(&self.names.functions, token)
                .map(Op::Call)
                .or_else(|| spelled(&self.names.constructors, token).map(Op::Construct))
                .or_else(selector),
        }
    }

    fn has_argument(&self) -> bool {
        let ends = [")", "}", ",", ";", ":", "then", "else", "in", "[@@statement"];
        !ends.contains(&self.peek()) && !LEVELS.concat().contains(&self.peek())
    }

    fn argument(&mut self) -> Term {
        let atom = self.atom();
        self.close(atom)
    }

    fn application(&mut self) -> Piece {
        let Some(op) = self.head(self.peek()) else {
            let mut piece = self.atom();
            while self.has_argument() {
                piece = Open(Op::Apply, vec![self.close(piece), self.argument()]);
            }
            return piece;
        };
        self.next();
        if matches!(op, Op::Construct(of) if self.theory.variant(of).unwrap().fields.len() > 1) {
            self.expect("(");
            let first = self.term();
            return Open(op, self.components(first));
        }
        let mut args = Vec::new();
        while self.has_argument() {
            args.push(self.argument());
        }
        Open(op, args)
    }

    fn components(&mut self, first: Term) -> Vec<Term> {
        let mut components = vec![first];
        while self.eat(",") {
            components.push(self.term());
        }
        self.expect(")");
        components
    }

    fn field(&self, label: &str) -> (Constructor, u32) {
        let position = |labels: &[String]| labels.iter().position(|other| other == label);
        let mut owners = self.names.fields.iter();
        owners.find_map(|(&owner, labels)| Some((owner, position(labels)? as u32))).unwrap()
    }

    fn atom(&mut self) -> Piece {
        let mut token = self.next();
        let is_value =
            token.starts_with(|first: char| first.is_lowercase() || "$\"".contains(first));
        if let Some(dot) = token.find('.').filter(|_| is_value && self.head(&token).is_none()) {
            self.tokens.push(token.split_off(dot));
        }
        let mut piece = match token.as_str() {
            "(" => self.parenthesised(),
            "{" => self.record(),
            "true" | "false" => Done(Term::from_bool(token == "true")),
            _ if self.locals.contains_key(&token) => Done(self.locals[&token]),
            _ => self.head(&token).map(|op| Open(op, Vec::new())).unwrap_or_else(|| {
                let ty = if token.contains(['.', '/']) { Type::REAL } else { Type::INT };
                let value = token.strip_suffix(".0").unwrap_or(&token).parse().expect(&token);
                Done(self.theory.numeral(value, ty).unwrap())
            }),
        };
        if self.peek().starts_with('.') {
            for label in self.next().split('.').skip(1) {
                let (constructor, field) = self.field(label);
                piece = Open(Op::Select(constructor, field), vec![self.close(piece)]);
            }
        }
        piece
    }

    fn parenthesised(&mut self) -> Piece {
        let piece = match self.piece() {
            Open(op, args) if self.eat(":") => {
                let ty = self.ty();
                Done(self.theory.term(op, &args, ty).unwrap())
            }
            piece => piece,
        };
        let first = self.close(piece);
        let components = self.components(first);
        let tuple = self.head(&format!("Tuple{}", components.len()));
        tuple.map_or(Done(first), |op| Open(op, components))
    }

    fn record(&mut self) -> Piece {
        let (constructor, mut fields) = (self.field(self.peek()).0, Vec::new());
        while fields.is_empty() || self.eat(";") {
            assert_eq!(self.next(), self.names.fields[&constructor][fields.len()]);
            self.expect("=");
            fields.push(self.term());
        }
        self.expect("}");
        Open(Op::Construct(constructor), fields)
    }
}
