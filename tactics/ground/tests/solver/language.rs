//! A small signature, and a reader of prefix formulas over it.
//!
//! A variable's first letter gives its type: `p`, `q` Boolean; `i` to `n` integer; `x` to `z` and
//! `a` to `d` real; `u` an uninterpreted sort; `s`, `t` lists; `e` colours; `r` records; `f`, `g`
//! functions on integers; `h` a function on the sort.

use certes_base::Build;
use certes_kernel::*;

pub struct Language {
    pub theory: Theory,
    pub sort: Type,
    /// `nil | cons of int * list`.
    pub list: Type,
    /// `red | green | blue`.
    pub colour: Type,
    /// `record of bool * colour`.
    pub record: Type,
    constructors: Vec<(&'static str, Constructor, Type)>,
}

impl Language {
    pub fn new() -> Self {
        let mut theory = Theory::new();
        let sort = theory.make_type(Shape::Variable(0)).unwrap();
        let [list, colour, record] = ["list", "colour", "record"].map(|name| {
            let datatype = theory.declare_datatype(name, 0).unwrap();
            theory.make_type(Shape::Data(datatype, Vec::new())).unwrap()
        });
        let mut language = Self { theory, sort, list, colour, record, constructors: Vec::new() };
        language.define(list, &[("nil", &[]), ("cons", &[Type::INT, list])]);
        language.define(colour, &[("red", &[]), ("green", &[]), ("blue", &[])]);
        language.define(record, &[("record", &[Type::BOOL, colour])]);
        language
    }

    fn define(&mut self, ty: Type, cases: &[(&'static str, &[Type])]) {
        let &Shape::Data(datatype, _) = self.theory.shape(ty) else { unreachable!() };
        let mut variants = Vec::new();
        for (index, &(name, fields)) in (0..).zip(cases) {
            let fields = fields.iter().map(|&ty| Field { name: String::new(), ty }).collect();
            variants.push(Variant { name: name.into(), fields });
            self.constructors.push((name, Constructor { datatype, index }, ty));
        }
        self.theory.define_datatypes(vec![DatatypeDefinition { datatype, variants }]).unwrap();
    }

    pub fn arrow(&mut self, domain: Type, range: Type) -> Type {
        self.theory.make_type(Shape::Arrow([domain, range])).unwrap()
    }

    pub fn literal(&mut self, text: &str) -> Literal {
        let spaced = text.replace('(', " ( ").replace(')', " ) ");
        let term = self.read(&mut spaced.split_whitespace()).unwrap();
        self.theory.literal(term)
    }

    /// None at a closing parenthesis.
    fn read<'a>(&mut self, tokens: &mut impl Iterator<Item = &'a str>) -> Option<Term> {
        match tokens.next()? {
            ")" => None,
            "(" => {
                let head = tokens.next()?;
                let args: Vec<_> = std::iter::from_fn(|| self.read(tokens)).collect();
                Some(self.make(head, &args))
            }
            word => Some(self.make(word, &[])),
        }
    }

    fn make(&mut self, head: &str, args: &[Term]) -> Term {
        let theory = &mut self.theory;
        if let Ok(value) = head.trim_end_matches('.').parse::<i64>() {
            let ty = if head.ends_with('.') { Type::REAL } else { Type::INT };
            return theory.constant(value.into(), ty);
        }
        for &(name, constructor, ty) in &self.constructors {
            match head.strip_prefix(name) {
                Some("") => return theory.build(Op::Construct(constructor), args, ty),
                Some("?") => return theory.test(constructor, args[0]),
                Some(".0") => return theory.select(constructor, 0, args[0]),
                Some(".1") => return theory.select(constructor, 1, args[0]),
                _ => {}
            }
        }
        match head {
            "true" | "false" => Term::from_bool(head == "true"),
            "not" => theory.build(Op::Not, args, Type::BOOL),
            "and" => theory.and(args),
            "or" => theory.or(args),
            "=>" => {
                let premises = theory.and(&args[..args.len() - 1]);
                theory.implies(premises, args[args.len() - 1])
            }
            "if" => theory.ite(args[0], args[1], args[2]),
            "=" => theory.equal(args[0], args[1]),
            "<>" => {
                let equation = theory.equal(args[0], args[1]);
                theory.not(equation)
            }
            "<" => theory.less(args[0], args[1]),
            ">" => theory.less(args[1], args[0]),
            "<=" => theory.less_equal(args[0], args[1]),
            ">=" => theory.less_equal(args[1], args[0]),
            "+" => theory.arithmetic_term(Op::Add, args),
            "*" => theory.arithmetic_term(Op::Multiply, args),
            "-" if args.len() == 1 => theory.arithmetic_term(Op::Negate, args),
            "-" => theory.arithmetic_term(Op::Subtract, args),
            "/" => theory.arithmetic_term(Op::Divide, args),
            "mod" => theory.arithmetic_term(Op::Modulo, args),
            "real" => theory.build(Op::ToReal, args, Type::REAL),
            "floor" => theory.build(Op::Floor, args, Type::INT),
            "size" => theory.size(args[0]),
            name => {
                let variable = self.variable(name);
                args.iter().fold(variable, |function, &arg| self.theory.apply(function, arg))
            }
        }
    }

    fn variable(&mut self, name: &str) -> Term {
        let ty = match name.as_bytes()[0] {
            b'p' | b'q' => Type::BOOL,
            b'i'..=b'n' => Type::INT,
            b'u' => self.sort,
            b's' | b't' => self.list,
            b'e' => self.colour,
            b'r' => self.record,
            b'f' | b'g' => self.arrow(Type::INT, Type::INT),
            b'h' => self.arrow(self.sort, self.sort),
            _ => Type::REAL,
        };
        self.theory.var(name, ty)
    }
}
