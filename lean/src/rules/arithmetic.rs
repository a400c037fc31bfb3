//! The rule `Arithmetic`, by reflection: the support library computes the sum's polynomial.
//!
//! The proof is about unknowns, so Lean never looks inside the terms that they stand for, and one
//! lemma serves every step of the same shape. A sum with a real in it is done over `Rat`.

use super::Proofs;
use crate::embedding::{Embedding, Memo, Open, numbers};
use crate::expression::Expression;
use crate::{Fault, Result};
use certes_kernel::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// That the value of `syntax` has the sign.
#[derive(Clone, Copy)]
struct Fact {
    sign: Expression,
    syntax: Expression,
    proof: Expression,
}

struct Sum<'a> {
    embedding: &'a Embedding,
    /// The type that it is done in.
    ty: Type,
    /// The number and the local of each unknown. Integers and reals are counted apart.
    unknowns: FxHashMap<Term, (usize, Expression)>,
    /// What gives the unknowns their values, for integers and for reals.
    values: [Expression; 2],
    /// The syntax of each term, and the term over the locals.
    reified: Memo<Term, [Expression; 2]>,
}

/// The operands that `P` of `docs/logic.md` looks into, or none if the term is an unknown.
fn operands(embedding: &Embedding, term: Term) -> Result<Option<Vec<Term>>> {
    let Node { op, args, ty } = embedding.node(term);
    let is_ring = match op {
        Op::Divide if ty == Type::REAL => {
            let divisor = embedding.theory_mut().polynomial(args[1])?;
            divisor.len() == 1 && divisor.contains_key(&[][..])
        }
        _ => matches!(
            op,
            Op::Number(_) | Op::Add | Op::Subtract | Op::Multiply | Op::Negate | Op::ToReal
        ),
    };
    Ok(is_ring.then(|| args.into()))
}

fn unknowns(embedding: &Embedding, roots: &[Term]) -> Result<Vec<Term>> {
    let (mut pending, mut seen, mut found) = (roots.to_vec(), FxHashSet::default(), Vec::new());
    while let Some(term) = pending.pop() {
        if seen.insert(term) {
            match operands(embedding, term)? {
                Some(operands) => pending.extend(operands),
                None => found.push(term),
            }
        }
    }
    Ok(found)
}

/// A search tree in which the values are numbered from `first`.
fn table(embedding: &Embedding, ty: Type, first: usize, values: &[Expression]) -> Expression {
    let middle = values.len() / 2;
    if middle == 0 {
        let only = values.first().copied().unwrap_or_else(|| embedding.default(ty));
        return embedding.core("Lean.RArray.leaf", &[0], &[embedding.ty(ty), only]);
    }
    let [low, high] = [(first, &values[..middle]), (first + middle, &values[middle..])]
        .map(|(first, values)| table(embedding, ty, first, values));
    embedding.core(
        "Lean.RArray.branch",
        &[0],
        &[embedding.ty(ty), embedding.lean.natural(first + middle), low, high],
    )
}

impl Proofs<'_> {
    pub(super) fn arithmetic(&self, summands: &[Summand]) -> Result<Expression> {
        let (embedding, lean) = (self.embedding, &self.embedding.lean);
        let factors = || summands.iter().flat_map(|summand| summand.factors.iter().copied());
        let sides = |factor| match factor {
            Factor::Hypothesis(literal) => embedding.args(literal.atom()),
            Factor::Square(term) | Factor::Term(term) => vec![term],
        };
        let roots: Vec<_> = factors().flat_map(sides).collect();
        let atoms = unknowns(embedding, &roots)?;
        let sum = Sum::new(embedding, &roots, &atoms);
        let mut clause = Vec::new();
        for factor in factors() {
            if let Factor::Hypothesis(literal) = factor {
                let sides =
                    embedding.args(literal.atom()).into_iter().map(|it| Ok(sum.reify(it)?[1]));
                let atom = embedding.operate(
                    embedding.operator(literal.atom()),
                    &sides.collect::<Result<Vec<_>>>()?,
                );
                clause.push((atom, !literal.is_positive()));
            }
        }
        let locals: Vec<_> = atoms.iter().map(|atom| sum.unknowns[atom].1).collect();
        let statement = lean.forall(&locals, embedding.clause(&clause));
        let law = self.sums.try_get_or(statement, || {
            let denials: Vec<_> = clause.iter().map(|&literal| self.denial(literal)).collect();
            let proof =
                lean.lambda(&[&locals[..], &denials].concat(), sum.refute(summands, &denials)?);
            Ok(embedding.cite(&embedding.declare(true, statement, proof)))
        })?;
        Ok(lean.apply(law, &embedding.terms(&atoms)))
    }
}

impl<'a> Sum<'a> {
    fn new(embedding: &'a Embedding, roots: &[Term], atoms: &[Term]) -> Self {
        let is_real = |&term: &Term| embedding.type_of(term) == Type::REAL;
        let (mut unknowns, mut locals) = (FxHashMap::default(), [Vec::new(), Vec::new()]);
        for atom in atoms {
            let local = embedding.lean.local(embedding.ty(embedding.type_of(*atom)));
            let others = &mut locals[usize::from(is_real(atom))];
            unknowns.insert(*atom, (others.len(), local));
            others.push(local);
        }
        let ty = if roots.iter().any(is_real) { Type::REAL } else { Type::INT };
        let mut values = [table(embedding, Type::INT, 0, &locals[0]); 2];
        if ty == Type::REAL {
            let ((divide, agrees), count) =
                (embedding.division(Open::Quotient(ty)), locals[0].len());
            let tables =
                [embedding.lean.natural(count), values[0], table(embedding, ty, count, &locals[1])];
            values[1] =
                embedding.support("real.Values.mk", &[&[divide, agrees][..], &tables].concat());
        }
        Self { embedding, ty, unknowns, values, reified: Memo::default() }
    }

    fn syntax(&self, ty: Type, constructor: &str, parts: &[Expression]) -> Expression {
        match ty {
            Type::INT => {
                self.embedding.core(&format!("Lean.Grind.CommRing.Expr.{constructor}"), &[], parts)
            }
            _ => self.embedding.support(&format!("real.Term.{constructor}"), parts),
        }
    }

    fn law(&self, ty: Type, name: &str, arguments: &[Expression]) -> Expression {
        let law = self.embedding.support(
            &format!("{}.{name}", numbers(ty)),
            &[self.values[usize::from(ty == Type::REAL)]],
        );
        self.embedding.lean.apply(law, arguments)
    }

    fn sign(&self, name: &str, arguments: &[Expression]) -> Expression {
        self.embedding.support(&format!("Sign.{name}"), arguments)
    }

    fn reify(&self, term: Term) -> Result<[Expression; 2]> {
        self.reified.try_get_or(term, || {
            let (embedding, Node { op, args, ty }) = (self.embedding, self.embedding.node(term));
            if let Some(&(number, local)) = self.unknowns.get(&term) {
                return Ok([self.syntax(ty, "var", &[embedding.lean.natural(number)]), local]);
            }
            let parts = args.iter().map(|&part| self.reify(part).map(<(_, _)>::from));
            let (parts, values): (Vec<_>, Vec<_>) = parts.collect::<Result<_>>()?;
            let fold = |name| {
                parts[1..]
                    .iter()
                    .fold(parts[0], |so_far, &next| self.syntax(ty, name, &[so_far, next]))
            };
            let syntax = match op {
                Op::Add => fold("add"),
                Op::Subtract => fold("sub"),
                Op::Multiply => fold("mul"),
                Op::Divide => fold("div"),
                Op::Negate => self.syntax(ty, "neg", &parts),
                Op::ToReal => self.syntax(ty, "ofInt", &parts),
                _ => match embedding.theory().number(term).ok_or(Fault::Unexpected)? {
                    value if value.denominator().is_one() => {
                        self.syntax(ty, "intCast", &[embedding.integer(value)])
                    }
                    value => self.syntax(ty, "fraction", &embedding.fraction(value)),
                },
            };
            Ok([syntax, embedding.operate(embedding.operator(term), &values)])
        })
    }

    /// A proof of `False`. The coefficients are made whole first, which changes no sign.
    fn refute(&self, summands: &[Summand], denials: &[Expression]) -> Result<Expression> {
        let common = |scale: Number, next: &Summand| {
            let rest = (&scale * &next.coefficient).denominator().clone();
            scale * rest
        };
        let (scale, mut denials) =
            (summands.iter().fold(Number::ONE, common), denials.iter().copied());
        let mut products = Vec::new();
        for Summand { coefficient, factors } in summands {
            let (mut facts, coefficient) = (Vec::new(), coefficient * &scale);
            if coefficient != Number::ONE || factors.is_empty() {
                let number = [self.embedding.integer(&coefficient)];
                let (syntax, proof) = (
                    self.syntax(self.ty, "intCast", &number),
                    self.law(self.ty, "coefficient", &number),
                );
                facts.push(Fact { sign: self.sign("of", &number), syntax, proof });
            }
            for &factor in factors {
                facts.push(self.factor(factor, &mut denials)?);
            }
            products.extend(
                facts.into_iter().reduce(|left, right| self.combine("times", "mul", left, right)),
            );
        }
        let sum = self.total(&products).ok_or(Fault::Unexpected)?;
        Ok(self.law(
            self.ty,
            "refute",
            &[sum.syntax, sum.sign, sum.proof, self.embedding.evident(true)],
        ))
    }

    /// By halves, since adding two polynomials takes as long as the longer. The order does not
    /// change a sum's sign.
    fn total(&self, facts: &[Fact]) -> Option<Fact> {
        if facts.len() < 2 {
            return facts.first().copied();
        }
        let (left, right) = facts.split_at(facts.len() / 2);
        Some(self.combine("plus", "add", self.total(left)?, self.total(right)?))
    }

    fn combine(&self, law: &str, constructor: &str, left: Fact, right: Fact) -> Fact {
        Fact {
            sign: self.sign(law, &[left.sign, right.sign]),
            syntax: self.syntax(self.ty, constructor, &[left.syntax, right.syntax]),
            proof: self.law(
                self.ty,
                law,
                &[left.syntax, right.syntax, left.sign, right.sign, left.proof, right.proof],
            ),
        }
    }

    fn factor(
        &self,
        factor: Factor,
        denials: &mut impl Iterator<Item = Expression>,
    ) -> Result<Fact> {
        let (ty, fact) = match factor {
            Factor::Hypothesis(literal) => {
                self.hypothesis(literal, denials.next().ok_or(Fault::Unexpected)?)?
            }
            Factor::Square(term) | Factor::Term(term) => {
                let (ty, base) = (self.embedding.type_of(term), self.reify(term)?[0]);
                let (sign, law, syntax) = match factor {
                    Factor::Square(_) => {
                        ("nonnegative", "square", self.syntax(ty, "mul", &[base, base]))
                    }
                    _ => ("unknown", "any", base),
                };
                (ty, Fact { sign: self.sign(sign, &[]), syntax, proof: self.law(ty, law, &[base]) })
            }
        };
        if ty == self.ty {
            return Ok(fact);
        }
        let proof = self.law(self.ty, "ofInt", &[fact.sign, fact.syntax, fact.proof]);
        Ok(Fact { syntax: self.syntax(self.ty, "ofInt", &[fact.syntax]), proof, ..fact })
    }

    fn hypothesis(&self, literal: Literal, holds: Expression) -> Result<(Type, Fact)> {
        let (Node { op, args, .. }, truth) =
            (self.embedding.node(literal.atom()), literal.is_positive());
        let (ty, a, b) =
            (self.embedding.type_of(args[0]), self.reify(args[0])?[0], self.reify(args[1])?[0]);
        let (name, mut sign, sides) = match (op, truth) {
            (Op::Equal, true) => ("equal", "zero", [b, a]),
            (Op::Equal, false) => ("equal", "nonzero", [b, a]),
            (Op::Less, true) => ("lt", "positive", [b, a]),
            (Op::Less, false) => ("lt", "nonnegative", [a, b]),
            (_, true) => ("le", "nonnegative", [b, a]),
            (_, false) => ("le", "positive", [a, b]),
        };
        let mut syntax = self.syntax(ty, "sub", &sides);
        if (ty, sign) == (Type::INT, "positive") {
            let one = self.syntax(ty, "intCast", &[self.embedding.integer(&Number::ONE)]);
            (sign, syntax) = ("nonnegative", self.syntax(ty, "sub", &[syntax, one]));
        }
        let proof = self.law(ty, &format!("{name}_{truth}"), &[a, b, holds]);
        Ok((ty, Fact { sign: self.sign(sign, &[]), syntax, proof }))
    }
}
