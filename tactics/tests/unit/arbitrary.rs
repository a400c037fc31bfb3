//! Random terms over integers, Booleans and lists, which shrink to their parts.

use certes_base::{Build, Inspect};
use certes_kernel::{Op, Term, Theory, Type};
use quickcheck::{Arbitrary, Gen};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sort {
    Integer,
    Formula,
    List,
}

#[derive(Clone, Copy, Debug)]
pub enum Head {
    Variable(&'static str),
    Number(i64),
    Operator(Op),
    Nil,
    Cons,
    /// A function of `LISTS`.
    Call(&'static str),
}

#[derive(Clone, Debug)]
pub struct Expression {
    sort: Sort,
    head: Head,
    args: Vec<Expression>,
}

/// The ways to make a term of a sort. Those without arguments come first.
fn forms(sort: Sort) -> Vec<(Head, Vec<Sort>)> {
    use {Head::*, Sort::*};
    let mut forms = match sort {
        Integer => vec![
            (Number(0), vec![]),
            (Variable("x"), vec![]),
            (Variable("y"), vec![]),
            (Number(2), vec![]),
            (Operator(Op::Add), vec![Integer; 2]),
            (Operator(Op::Subtract), vec![Integer; 2]),
            (Operator(Op::Multiply), vec![Integer; 2]),
            (Call("length"), vec![List]),
        ],
        Formula => vec![
            (Variable("p"), vec![]),
            (Operator(Op::Not), vec![Formula]),
            (Operator(Op::And), vec![Formula; 2]),
            (Operator(Op::Or), vec![Formula; 2]),
            (Operator(Op::Less), vec![Integer; 2]),
            (Operator(Op::LessEqual), vec![Integer; 2]),
            (Operator(Op::Equal), vec![Integer; 2]),
            (Operator(Op::Equal), vec![List; 2]),
            (Operator(Op::Equal), vec![Formula; 2]),
        ],
        List => vec![
            (Nil, vec![]),
            (Variable("l"), vec![]),
            (Variable("m"), vec![]),
            (Cons, vec![Integer, List]),
            (Call("append"), vec![List; 2]),
            (Call("reverse"), vec![List]),
        ],
    };
    forms.push((Operator(Op::If), vec![Formula, sort, sort]));
    forms
}

impl Expression {
    fn random(generator: &mut Gen, sort: Sort, depth: u32) -> Self {
        let mut forms = forms(sort);
        forms.retain(|(_, args)| depth > 0 || args.is_empty());
        let (head, sorts) = generator.choose(&forms).unwrap().clone();
        let args = sorts.into_iter().map(|sort| Self::random(generator, sort, depth - 1)).collect();
        Self { sort, head, args }
    }

    /// `list` is the type of lists of integers.
    pub fn term(&self, theory: &mut Theory, list: Type) -> Term {
        let args: Vec<_> = self.args.iter().map(|arg| arg.term(theory, list)).collect();
        let ty = match self.sort {
            Sort::Integer => Type::INT,
            Sort::Formula => Type::BOOL,
            Sort::List => list,
        };
        let op = match self.head {
            Head::Variable(name) => return theory.var(name, ty),
            Head::Number(number) => return theory.int(number),
            Head::Operator(op) => op,
            Head::Nil => Op::Construct(theory.constructors(list)[0]),
            Head::Cons => Op::Construct(theory.constructors(list)[1]),
            Head::Call(name) => {
                let named = theory.functions().filter(|&it| theory.function(it).name == name);
                Op::Call(named.last().unwrap())
            }
        };
        theory.build(op, &args, ty)
    }

    fn parts(&self) -> Vec<Self> {
        self.args.iter().flat_map(|arg| [vec![arg.clone()], arg.parts()].concat()).collect()
    }
}

/// A formula. It shrinks to a leaf, to a part of the same sort, or by shrinking one argument.
impl Arbitrary for Expression {
    fn arbitrary(generator: &mut Gen) -> Self {
        Self::random(generator, Sort::Formula, 4)
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        if self.args.is_empty() {
            return quickcheck::empty_shrinker();
        }
        let mut smaller =
            vec![Self { sort: self.sort, head: forms(self.sort)[0].0, args: Vec::new() }];
        smaller.extend(self.parts().into_iter().filter(|part| part.sort == self.sort));
        for (position, arg) in self.args.iter().enumerate() {
            smaller.extend(arg.shrink().map(|arg| {
                let mut changed = self.clone();
                changed.args[position] = arg;
                changed
            }));
        }
        Box::new(smaller.into_iter())
    }
}

#[test]
fn a_formula_shrinks_to_the_part_that_matters() {
    fn multiplies(expression: &Expression) -> bool {
        matches!(expression.head, Head::Operator(Op::Multiply))
            || expression.args.iter().any(multiplies)
    }
    let mut generator = Gen::from_size_and_seed(10, 1);
    let large = |it: &Expression| multiplies(it) && it.parts().len() > 15;
    let mut formula =
        std::iter::repeat_with(|| Expression::arbitrary(&mut generator)).find(large).unwrap();
    while let Some(smaller) = formula.shrink().find(multiplies) {
        formula = smaller;
    }
    // A comparison of a product of two leaves with a third, perhaps inside a list.
    assert!(formula.parts().len() <= 6, "{formula:?}");
}
