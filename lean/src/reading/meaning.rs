//! Each form as Lean will elaborate its text, with a proof that it means what its term does.
//!
//! Nothing here is trusted: where the text and this differ, Lean rejects the file.

use super::{Form, Match, Mode, Quantified, Reading, View};
use crate::Result;
use crate::embedding::{Class, Equation, Open, Operator, junction, numbers};
use crate::expression::Expression;
use certes_kernel::*;

/// A proposition, and a proof that it holds just when `formula` is `true`.
#[derive(Clone, Copy)]
pub struct Proposition {
    pub statement: Expression,
    pub formula: Expression,
    pub proof: Expression,
}

impl Reading<'_> {
    /// From what is printed to the term.
    pub fn value(&self, term: Term) -> Result<Equation> {
        let (left, proof) = self.meaning((term, Mode::Value))?;
        Ok(Equation { left, proof, ..self.embedding.reflexive(term) })
    }

    pub fn proposition(&self, view: View) -> Result<Proposition> {
        let (statement, proof) = self.meaning(view)?;
        let proof = proof.ok_or(crate::Fault::Unexpected)?;
        Ok(Proposition { statement, formula: self.embedding.term(view.0), proof })
    }

    fn meaning(&self, view @ (term, mode): View) -> Result<(Expression, Option<Expression>)> {
        self.meanings.try_get_or(view, || {
            let (embedding, args) = (self.embedding, self.embedding.args(term));
            let proved = |shown, name: &str, arguments: &[Expression]| {
                Ok((shown, Some(embedding.support(&format!("means_{name}"), arguments))))
            };
            match self.form(view)? {
                Form::Operator => self.operation(term).map(|it| (it.left, it.proof)),
                Form::Match(cases) => self.cases(&cases, view),
                Form::Quantifier(quantified) => self.quantification(&quantified, term),
                Form::If => self.conditional(view),
                Form::Relation => self.relation(term),
                Form::Connective if args.len() > 1 => self.junction(view),
                Form::Connective => {
                    let Proposition { statement, formula, proof } =
                        self.proposition((args[0], mode))?;
                    proved(
                        embedding.core("Not", &[], &[statement]),
                        "not",
                        &[statement, formula, proof],
                    )
                }
                Form::Iff => {
                    let sides =
                        [self.proposition((args[0], mode))?, self.proposition((args[1], mode))?];
                    let shown = embedding.core("Iff", &[], &sides.map(|side| side.statement));
                    proved(shown, "iff", &both(sides))
                }
                Form::Decide => {
                    let Proposition { statement, formula, proof } =
                        self.proposition((term, Mode::Condition))?;
                    let decision = self.decision(term)?;
                    let shown = embedding.core("Decidable.decide", &[], &[statement, decision]);
                    proved(shown, "decide", &[statement, decision, formula, proof])
                }
                Form::Truth(value) => {
                    let shown = embedding.core(if value { "True" } else { "False" }, &[], &[]);
                    proved(shown, &value.to_string(), &[])
                }
                Form::Holds => {
                    let value = self.value(term)?;
                    let arguments = [value.left, value.right, embedding.proof(value)];
                    proved(embedding.is(value.left, true), "holds", &arguments)
                }
            }
        })
    }

    fn values(&self, term: Term) -> Result<Vec<Equation>> {
        self.embedding.args(term).into_iter().map(|part| self.value(part)).collect()
    }

    /// The open operation in a quotient or remainder whose divisor may be zero.
    pub fn open_division(&self, term: Term) -> Option<Open> {
        let operation = division(&self.embedding.node(term))?;
        let divisor = self.embedding.args(term)[1];
        let is_safe = self.embedding.theory().number(divisor).is_some_and(|it| !it.is_zero());
        (!is_safe && self.embedding.is_open(operation)).then_some(operation)
    }

    fn operation(&self, term: Term) -> Result<Equation> {
        let (embedding, values) = (self.embedding, self.values(term)?);
        let whole = embedding.reflexive(term);
        match division(&embedding.node(term)) {
            Some(operation)
                if embedding.is_open(operation) && self.open_division(term).is_none() =>
            {
                let plain = Operator::Head(embedding.plain_division(operation));
                let inside = embedding.congruence(plain, &values, whole.ty);
                let same = embedding.support("refl", &[whole.ty, inside.right]);
                Ok(embedding
                    .chain(inside, Equation::new(whole.ty, inside.right, whole.right, same)))
            }
            _ => Ok(embedding.congruence(embedding.operator(term), &values, whole.ty)),
        }
    }

    fn relation(&self, term: Term) -> Result<(Expression, Option<Expression>)> {
        let (embedding, sides) = (self.embedding, self.values(term)?);
        let (ty, space) = (sides[0].ty, numbers(embedding.type_of(embedding.args(term)[0])));
        let named = |name: &str| embedding.support(&format!("{space}.{name}"), &[]);
        let (relation, law) = match embedding.op(term) {
            Op::Equal => {
                (embedding.core("Eq", &[1], &[ty]), embedding.support("means_equal", &[ty]))
            }
            Op::Less => (named("Lt"), named("means_lt")),
            _ => (named("Le"), named("means_le")),
        };
        let inside = embedding.congruence(Operator::Head(relation), &sides, embedding.lean.sort(0));
        let law = embedding.lean.apply(law, &[sides[0].right, sides[1].right]);
        let proof = inside.proof.map_or(law, |proof| {
            let arguments = [inside.left, inside.right, embedding.term(term), proof, law];
            embedding.support("means_left", &arguments)
        });
        Ok((inside.left, Some(proof)))
    }

    /// Lean's `∧` and `∨` join from the right, and its `&&` and `||` from the left.
    fn junction(&self, (term, mode): View) -> Result<(Expression, Option<Expression>)> {
        let embedding = self.embedding;
        let (op, args, operator) =
            (embedding.op(term), embedding.args(term), embedding.operator(term));
        let (name, operands) = (junction(op).0, embedding.terms(&args));
        let join = |left, right| embedding.operate(operator, &[left, right]);
        let mut prefixes = vec![operands[0]];
        operands[1..]
            .iter()
            .for_each(|&next| prefixes.push(join(prefixes[prefixes.len() - 1], next)));
        let mut rest = self.proposition((args[args.len() - 1], mode))?;
        let mut regrouped = embedding.reflexive(term);
        for at in (0..args.len() - 1).rev() {
            let premise = if op == Op::Or { self.premise((args[at], mode))? } else { None };
            let next = self.proposition((premise.unwrap_or(args[at]), mode))?;
            let (statement, law) = match premise {
                Some(_) => (embedding.lean.arrows(&[next.statement], rest.statement), "implies"),
                None => (
                    embedding.core(&format!("{op:?}"), &[], &[next.statement, rest.statement]),
                    name,
                ),
            };
            let formula = join(operands[at], rest.formula);
            if at > 0 {
                let parts = [prefixes[at - 1], operands[at], rest.formula];
                let proof = embedding.support(&format!("{name}_assoc"), &parts);
                let step =
                    Equation::new(regrouped.ty, regrouped.right, join(parts[0], formula), proof);
                regrouped = embedding.chain(regrouped, step);
            }
            let proof = embedding.support(&format!("means_{law}"), &both([next, rest]));
            rest = Proposition { statement, formula, proof };
        }
        Ok((rest.statement, Some(self.through(rest, regrouped))))
    }

    /// What is said of the right side of an equation is said of its left.
    fn through(&self, said: Proposition, equation: Equation) -> Expression {
        equation.proof.map_or(said.proof, |proof| {
            let arguments = [said.statement, equation.left, equation.right, proof, said.proof];
            self.embedding.support("means_right", &arguments)
        })
    }

    fn conditional(&self, (term, mode): View) -> Result<(Expression, Option<Expression>)> {
        let (embedding, args) = (self.embedding, self.embedding.args(term));
        let (test, decision) =
            (self.proposition((args[0], Mode::Condition))?, self.decision(args[0])?);
        let mut arguments = vec![test.statement, decision, test.formula];
        let (mut branches, mut proofs) = (Vec::new(), vec![test.proof]);
        for &branch in &args[1..] {
            let (shown, proof) = self.meaning((branch, mode))?;
            arguments.extend([shown, embedding.term(branch)]);
            proofs.push(proof.unwrap_or_else(|| embedding.proof(embedding.reflexive(branch))));
            branches.push(shown);
        }
        arguments.extend(proofs);
        let ty = self.type_of((term, mode));
        let shown =
            embedding.core("ite", &[1], &[ty, test.statement, decision, branches[0], branches[1]]);
        let law = match mode {
            Mode::Value => embedding.support("means_if_value", &[ty]),
            _ => embedding.support("means_if", &[]),
        };
        Ok((shown, Some(embedding.lean.apply(law, &arguments))))
    }

    fn type_of(&self, (term, mode): View) -> Expression {
        match mode {
            Mode::Value => self.embedding.ty(self.embedding.type_of(term)),
            _ => self.embedding.lean.sort(0),
        }
    }

    /// The `Decidable` that Lean finds for a condition.
    fn decision(&self, term: Term) -> Result<Expression> {
        let (embedding, args) = (self.embedding, self.embedding.args(term));
        let statement =
            |part| Ok::<_, crate::Fault>(self.proposition((part, Mode::Condition))?.statement);
        Ok(match (self.form((term, Mode::Condition))?, embedding.op(term)) {
            (Form::Truth(true), _) => embedding.core("instDecidableTrue", &[], &[]),
            (Form::Truth(false), _) => embedding.core("instDecidableFalse", &[], &[]),
            (Form::Connective, Op::Not) => embedding.core(
                "instDecidableNot",
                &[],
                &[statement(args[0])?, self.decision(args[0])?],
            ),
            (Form::Connective, op) => {
                let last = args[args.len() - 1];
                let (mut rest, mut decision) = (statement(last)?, self.decision(last)?);
                for &next in args.iter().rev().skip(1) {
                    let arguments = [statement(next)?, rest, self.decision(next)?, decision];
                    decision = embedding.core(&format!("instDecidable{op:?}"), &[], &arguments);
                    rest = embedding.core(&format!("{op:?}"), &[], &arguments[..2]);
                }
                decision
            }
            (Form::Relation, op) => {
                let ty = embedding.type_of(args[0]);
                let head = match op {
                    Op::Equal => embedding.instance(Class::DecidableEq, ty),
                    Op::Less => embedding.support(&format!("{}.decLt", numbers(ty)), &[]),
                    _ => embedding.support(&format!("{}.decLe", numbers(ty)), &[]),
                };
                embedding.lean.apply(head, &[self.value(args[0])?.left, self.value(args[1])?.left])
            }
            _ => {
                let head = embedding.instance(Class::DecidableEq, Type::BOOL);
                embedding.lean.apply(head, &[self.value(term)?.left, embedding.truth(true)])
            }
        })
    }

    fn quantification(
        &self,
        quantified: &Quantified,
        term: Term,
    ) -> Result<(Expression, Option<Expression>)> {
        let (embedding, lean) = (self.embedding, &self.embedding.lean);
        let Quantified { is_universal, variable, body, reduction, constant, law } = *quantified;
        let (said, bound) = (self.proposition((body, Mode::Claim))?, [embedding.term(variable)]);
        let (ty, property) =
            (embedding.ty(embedding.type_of(variable)), lean.lambda(&bound, said.statement));
        let (shown, name) = match is_universal {
            true => (lean.forall(&bound, said.statement), "means_forall"),
            false => (embedding.core("Exists", &[1], &[ty, property]), "means_exists"),
        };
        let proofs = [embedding.evident(is_universal), self.through(said, reduction)]
            .map(|it| lean.lambda(&bound, it));
        let parts = [
            ty,
            property,
            embedding.term(embedding.args(term)[0]),
            constant,
            embedding.term(term),
            law,
        ];
        Ok((shown, Some(embedding.support(name, &[&parts[..], &proofs].concat()))))
    }

    /// By cases on the hole, the match on it agrees with the pattern.
    fn cases(
        &self,
        cases: &Match,
        view @ (_, mode): View,
    ) -> Result<(Expression, Option<Expression>)> {
        let (embedding, lean) = (self.embedding, &self.embedding.lean);
        let (mut shown_arms, mut proofs) = (Vec::new(), Vec::new());
        for arm in &cases.arms {
            let (variables, shown) =
                (embedding.terms(&arm.variables), self.meaning((arm.body, mode))?.0);
            let proof = match mode {
                Mode::Value => embedding.proof(
                    embedding.chain(self.value(arm.body)?, embedding.symmetric(arm.reduction)),
                ),
                _ => self.through(self.proposition((arm.body, mode))?, arm.reduction),
            };
            shown_arms.push(lean.lambda(&variables, shown));
            proofs.push(lean.lambda(&variables, proof));
        }
        let (subject, ty) = (self.value(cases.subject)?, embedding.type_of(cases.subject));
        let (hole, result) = (embedding.term(cases.hole), self.type_of(view));
        let shown =
            |on| embedding.cases(ty, false, [lean.lambda(&[hole], result), on], &shown_arms);
        let agrees = |term| {
            let agreement = match mode {
                Mode::Value => embedding.equals(result, shown(hole), embedding.term(term)),
                _ => embedding.core(
                    "Iff",
                    &[],
                    &[shown(hole), embedding.is(embedding.term(term), true)],
                ),
            };
            lean.lambda(&[hole], agreement)
        };
        let proof = embedding.cases(ty, true, [agrees(cases.pattern), subject.right], &proofs);
        let proof = subject.proof.map_or(proof, |same| {
            let arguments = [subject.ty, agrees(view.0), subject.left, subject.right, same, proof];
            embedding.support("subst", &arguments)
        });
        Ok((shown(subject.left), Some(proof)))
    }
}

fn both([one, other]: [Proposition; 2]) -> [Expression; 6] {
    [one.statement, other.statement, one.formula, other.formula, one.proof, other.proof]
}

fn division(node: &Node) -> Option<Open> {
    match node.op {
        Op::Divide => Some(Open::Quotient(node.ty)),
        Op::Modulo => Some(Open::Remainder),
        _ => None,
    }
}
