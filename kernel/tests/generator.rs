//! Random terms over every operator. They are whatever the kernel lets through of blind attempts.

use crate::assembler::assemble;
use certes_certs::{Limits, check};
use certes_kernel::*;
use quickcheck::{Gen, QuickCheck, Testable};

/// The equations of `length` and `@` are assumed only to spare their termination proofs.
const SIGNATURE: &str = "
    (datatype list 1 [] (:: 'a (list 'a)))
    (datatype shape 0 Dot (Line int) (Disc (: radius real) (: filled bool)))
    (datatype * 2 (, 'a 'b))
    (datatype point 0 ({} (: x int) (: y bool)))
    (var 'a a b) (var (list 'a) l m) (var int n) (var bool p q) (var (-> bool 'a) f)
    (declare any () 'a) (declare weight (a) int) (declare holds (p q) bool)
    (function pick (a b p) 'a (if p a b))
    (function both (f) (list 'a) (:: (apply f true) (:: (apply f false) [])))
    (function shift (n) (-> bool int) (pick n (mod 7 n)))
    (declare length (l) int)
    (define (assumed definition:length) (length (if (::? l) (+ 1 (length (::.1 l))) 0)))
    (declare @ (l m) (list 'a))
    (define (assumed definition:join) (@ (if ([]? l) m (:: (::.0 l) (@ (::.1 l) m)))))";

/// Runs a property of seeds on the same seeds each time.
pub fn for_seeds(count: u64, property: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(100, 1)).tests(count).quickcheck(property);
}

pub struct World {
    pub theory: Theory,
    pub random: fastrand::Rng,
    pub types: Vec<Type>,
    pub terms: Vec<Term>,
    pub constructors: Vec<Constructor>,
}

impl World {
    /// Has two variables of each type, some literals, and `count` larger terms.
    pub fn new(seed: u64, count: usize) -> Self {
        let mut theory = check(&assemble(SIGNATURE), &Limits::default()).unwrap().theory;
        theory.set_fuel(u64::MAX);
        let datatypes: Vec<_> = theory.datatypes().collect();
        let mut make = |shape| theory.make_type(shape).unwrap();
        let variable = make(Shape::Variable(0));
        let mut types = vec![Type::BOOL, Type::INT, Type::REAL, variable];
        for element in [Type::INT, Type::BOOL, variable] {
            types.push(make(Shape::Data(datatypes[1], vec![element])));
            types.push(make(Shape::Arrow([Type::BOOL, element])));
        }
        types.push(make(Shape::Arrow([Type::BOOL, types[7]])));
        types.push(make(Shape::Data(datatypes[3], vec![Type::INT, Type::BOOL])));
        types.extend([0, 2, 4].map(|at| make(Shape::Data(datatypes[at], Vec::new()))));
        let mut terms = vec![Term::TRUE, Term::FALSE];
        for &ty in &types {
            terms.extend(["x", "y"].map(|name| theory.variable(name, ty).unwrap()));
        }
        for value in [-3, 0, 1, 2] {
            terms.push(theory.numeral(value.into(), Type::INT).unwrap());
            terms.push(theory.numeral(Number::from(value) / Number::from(2), Type::REAL).unwrap());
        }
        let constructors = datatypes.iter().flat_map(|&datatype| {
            (0..theory.variants(datatype).len() as u32)
                .map(move |index| Constructor { datatype, index })
        });
        let (constructors, random) = (constructors.collect(), fastrand::Rng::with_seed(seed));
        let mut world = Self { theory, random, types, terms, constructors };
        let wanted = world.terms.len() + count;
        while world.terms.len() < wanted {
            let op = world.op();
            let term = (0..300).find_map(|_| world.attempt(op));
            world.terms.extend(term);
        }
        world
    }

    fn op(&mut self) -> Op {
        use Op::*;
        let constructor = self.constructor();
        let functions: Vec<_> = self.theory.functions().collect();
        let call = Call(self.random.choice(functions).unwrap());
        let (build, select) = (Construct(constructor), Select(constructor, self.random.u32(..2)));
        let logic = [Not, And, Or, Equal, Equal, If, Size, Apply, Apply, Diff];
        let numeric = [Add, Multiply, Subtract, Negate, Divide, Modulo, LessEqual, Less, ToReal];
        let rest = [Floor, build, build, build, build, select, select, Test(constructor)];
        self.random.choice([&logic[..], &numeric, &rest, &[call; 8]].concat()).unwrap()
    }

    fn attempt(&mut self, op: Op) -> Option<Term> {
        let mut types = self.types.clone();
        self.random.shuffle(&mut types);
        let few = [types[0], types[1], Type::BOOL];
        let args: Vec<_> = (0..self.random.usize(..4)).map(|_| self.random.usize(..3)).collect();
        let args: Vec<_> = args.into_iter().map(|at| self.term_of(few[at])).collect();
        types.into_iter().find_map(|ty| self.theory.term(op, &args, ty).ok())
    }

    pub fn constructor(&mut self) -> Constructor {
        *self.random.choice(&self.constructors).unwrap()
    }

    pub fn term(&mut self) -> Term {
        *self.random.choice(&self.terms).unwrap()
    }

    pub fn term_of(&mut self, ty: Type) -> Term {
        loop {
            let term = self.term();
            if self.theory.type_of(term) == ty {
                return term;
            }
        }
    }
}
