//! Sums and comparisons without negative coefficients: `x - 1` for `x + -1`.

use certes_base::{Build, Inspect};
use certes_kernel::{Number, Op, Term, Theory, Type};

/// What is added and what is taken away, and the constant.
#[derive(Default)]
struct Signed {
    added: Vec<Term>,
    subtracted: Vec<Term>,
    constant: Number,
}

impl Signed {
    fn add(&mut self, theory: &mut Theory, term: Term, is_positive: bool) {
        let args = theory.arguments(term);
        if let Some(value) = theory.number(term) {
            self.constant += if is_positive { value.clone() } else { -value };
            return;
        }
        let coefficient = args.first().and_then(|&first| theory.number(first)).cloned();
        match (theory.op(term), coefficient) {
            (Op::Add, _) => args.iter().for_each(|&it| self.add(theory, it, is_positive)),
            (Op::Subtract, _) => {
                self.add(theory, args[0], is_positive);
                self.add(theory, args[1], !is_positive);
            }
            (Op::Negate, _) => self.add(theory, args[0], !is_positive),
            (Op::Multiply, Some(coefficient)) if coefficient < Number::ZERO => {
                let mut factors = args[1..].to_vec();
                if coefficient != Number::NEG_ONE {
                    factors.insert(0, theory.constant(-coefficient, theory.type_of(term)));
                }
                let product = combined(theory, Op::Multiply, &factors, theory.type_of(term));
                self.add(theory, product, !is_positive);
            }
            _ if is_positive => self.added.push(term),
            _ => self.subtracted.push(term),
        }
    }

    /// Moves the constant among the other terms, on the side of its sign.
    fn place_constant(&mut self, theory: &mut Theory, ty: Type) {
        let constant = std::mem::take(&mut self.constant);
        if constant > Number::ZERO {
            self.added.push(theory.constant(constant, ty));
        } else if constant < Number::ZERO {
            self.subtracted.push(theory.constant(-constant, ty));
        }
    }
}

fn combined(theory: &mut Theory, op: Op, operands: &[Term], ty: Type) -> Term {
    match operands {
        [] => theory.constant(Number::ZERO, ty),
        [only] => *only,
        _ => theory.build(op, operands, ty),
    }
}

pub fn sum(theory: &mut Theory, term: Term) -> Term {
    let (ty, mut signed) = (theory.type_of(term), Signed::default());
    signed.add(theory, term, true);
    signed.place_constant(theory, ty);
    let Signed { added, subtracted, .. } = signed;
    let (first, others) = match (&added[..], &subtracted[..]) {
        (_, []) => return term,
        ([], [only]) if theory.number(*only).is_some() => return term,
        ([], [first, others @ ..]) => (theory.arithmetic_term(Op::Negate, &[*first]), others),
        (_, others) => (combined(theory, Op::Add, &added, ty), others),
    };
    others.iter().fold(first, |left, &right| theory.arithmetic_term(Op::Subtract, &[left, right]))
}

/// Takes what is subtracted to the other side. Between integers, `a + 1 <= b` is `a < b`.
pub fn comparison(theory: &mut Theory, term: Term) -> Term {
    let (mut op, sides) = (theory.op(term), theory.arguments(term));
    let (ty, mut signed) = (theory.type_of(sides[0]), Signed::default());
    signed.add(theory, sides[0], true);
    signed.add(theory, sides[1], false);
    let is_one_sided = signed.added.is_empty() || signed.subtracted.is_empty();
    match op {
        _ if ty != Type::INT => {}
        Op::LessEqual if signed.constant == Number::ONE => {
            (op, signed.constant) = (Op::Less, Number::ZERO);
        }
        Op::Less if signed.constant == Number::NEG_ONE => {
            (op, signed.constant) = (Op::LessEqual, Number::ZERO);
        }
        _ => {}
    }
    if !is_one_sided {
        signed.place_constant(theory, ty);
    }
    let Signed { added, subtracted, constant } = signed;
    let mut sides = [&added, &subtracted].map(|side| combined(theory, Op::Add, side, ty));
    if subtracted.is_empty() {
        sides[1] = theory.constant(-constant, ty);
    } else if added.is_empty() {
        sides[0] = theory.constant(constant, ty);
        if op == Op::Equal {
            sides.reverse();
        }
    }
    theory.build(op, &sides, Type::BOOL)
}
