//! The equation of a function that is defined on a measure. Its body gets the members only on
//! smaller arguments. Given the obligation, no call that matters is on any other, so the body has
//! the value that it has with the members themselves.

use super::{Measured, call};
use crate::embedding::{Constant, Embedding, Equation, Memo, Operator, junction};
use crate::expression::Expression;
use crate::rules::{conjunct, within};
use crate::{Fault, Result};
use certes_kernel::*;

struct Descent<'a> {
    embedding: &'a Embedding,
    measured: &'a Measured,
    /// The whole group of the certificate, which its obligation is about.
    group: &'a Group,
    /// The member whose body this is.
    caller: usize,
    below: Expression,
    lookups: Vec<Expression>,
    obligations: Memo<Term, Term>,
    /// A term with lookups for members, and that its obligation makes it equal to the term. None
    /// for a term that calls no member.
    agreements: Memo<Term, Option<[Expression; 2]>>,
}

impl Measured {
    /// `terminates` proves that the group's obligation is `true`, given the obligation.
    pub fn equation(
        &self,
        embedding: &Embedding,
        function: Function,
        terminates: impl FnOnce(Term) -> Result<Expression>,
    ) -> Result<Constant> {
        let group = embedding.theory().group(function).cloned().ok_or(Fault::Unexpected)?;
        let caller = self.position(function).ok_or(Fault::Unexpected)?;
        let (member, lean) = (&self.members[caller], &embedding.lean);
        let parameters = embedding.terms(&member.parameters);
        let at_measure = [&self.recursion[..], &[lean.apply(member.measure, &parameters)]].concat();
        let below = embedding.support("below", &at_measure);
        let (lookups, (obligations, agreements)) =
            (self.lookups(embedding, below), Default::default());
        let descent = Descent {
            embedding,
            measured: self,
            group: &group,
            caller,
            below,
            lookups,
            obligations,
            agreements,
        };

        let own = |definition: &Definition| {
            descent.obligation(definition.body, &definition.measure, &Memo::default())
        };
        let parts: Vec<_> = group.definitions.iter().map(own).collect::<Result<_>>()?;
        let position = function.index() - group.definitions[0].function.index();
        let holds = descent.part(&parts, position, terminates(descent.conjunction(&parts)?)?)?;

        let sides =
            [embedding.support("recursion", &at_measure), lean.apply(self.recursion[4], &[below])];
        let step = descent.member_of(
            caller,
            &parameters,
            member.body.ty,
            sides,
            embedding.support("recursion_step", &at_measure),
        );
        let locals: Vec<_> =
            self.members.iter().map(|it| it.local).zip(descent.lookups.clone()).collect();
        let [printed, bridge] =
            [member.body.left, embedding.proof(member.body)].map(|it| lean.replace(it, &locals));
        let rest = descent.agreement(member.definition.body, holds)?;
        let call = embedding.term(call(embedding, function)?);
        let unfolded = embedding.chain(
            Equation::new(rest.ty, call, printed, step),
            Equation::new(rest.ty, printed, rest.left, bridge),
        );
        embedding.lemma(
            embedding.equals(rest.ty, call, rest.right),
            embedding.proof(embedding.chain(unfolded, rest)),
        )
    }

    fn position(&self, function: Function) -> Option<usize> {
        self.members.iter().position(|member| member.definition.function == function)
    }
}

impl Descent<'_> {
    /// From equal tuples, that member `at` of each gives the same on `arguments`.
    fn member_of(
        &self,
        at: usize,
        arguments: &[Expression],
        ty: Expression,
        [left, right]: [Expression; 2],
        same: Expression,
    ) -> Expression {
        let (lean, tuples) = (&self.embedding.lean, self.measured.recursion[1]);
        let tuple = lean.local(tuples);
        let value = lean.lambda(
            &[tuple],
            lean.apply(self.measured.project(self.embedding, tuple, at), arguments),
        );
        self.embedding.support("congr_argument", &[tuples, ty, value, left, right, same])
    }

    fn conjunction(&self, parts: &[Term]) -> Result<Term> {
        let parts: Vec<_> = parts.iter().copied().filter(|&part| part != Term::TRUE).collect();
        match parts[..] {
            [] => Ok(Term::TRUE),
            [only] => Ok(only),
            _ => self.embedding.make(Op::And, &parts, Type::BOOL),
        }
    }

    /// From the conjunction of `parts`, one of them.
    fn part(&self, parts: &[Term], at: usize, whole: Expression) -> Result<Expression> {
        let count = |parts: &[Term]| parts.iter().filter(|&&part| part != Term::TRUE).count();
        Ok(match count(parts) {
            _ if parts[at] == Term::TRUE => self.embedding.evident(true),
            1 => whole,
            _ => self.embedding.lean.apply(
                conjunct(self.embedding, self.conjunction(parts)?, count(&parts[..at])),
                &[whole],
            ),
        })
    }

    fn guard(&self, condition: Term, [then, otherwise]: [Term; 2]) -> Result<Term> {
        if then == otherwise {
            Ok(then)
        } else {
            self.embedding.make(Op::If, &[condition, then, otherwise], Type::BOOL)
        }
    }

    /// From a guard and the value of its condition, the branch that it takes.
    fn taken(
        &self,
        condition: Term,
        branches: [Term; 2],
        guard: Expression,
        value: bool,
        decided: Expression,
    ) -> Result<Expression> {
        if branches[0] == branches[1] {
            return Ok(guard);
        }
        let embedding = self.embedding;
        let decided = embedding.equation(condition, Term::from_bool(value), decided);
        let (_, step) = embedding.take_branch(self.guard(condition, branches)?, value, decided);
        let holds = Equation::new(step.ty, step.left, embedding.truth(true), guard);
        Ok(embedding.proof(embedding.chain(embedding.symmetric(step), holds)))
    }

    /// The branches of the guard that an operand of `And` or `Or` puts on the later ones.
    fn later(op: Op, rest: Term) -> [Term; 2] {
        if op == Op::And { [rest, Term::TRUE] } else { [Term::TRUE, rest] }
    }

    /// For each operand and then for the end, the obligation of the operands from there on.
    fn rests(&self, op: Op, operands: &[Term], obligations: &[Term]) -> Result<Vec<Term>> {
        let mut rests = vec![Term::TRUE; operands.len() + 1];
        for at in (0..operands.len()).rev() {
            let later = self.guard(operands[at], Self::later(op, rests[at + 1]))?;
            rests[at] = self.conjunction(&[obligations[at], later])?;
        }
        Ok(rests)
    }

    /// The callee's measure at the arguments of a call, and the instance that gives it.
    fn smaller(&self, call: Term) -> Result<Option<(Vec<Term>, Substitution)>> {
        let is_called =
            |definition: &&Definition| self.embedding.op(call) == Op::Call(definition.function);
        let Some(callee) = self.group.definitions.iter().find(is_called) else { return Ok(None) };
        let mut theory = self.embedding.theory_mut();
        let instance = theory.call_instance(call).ok_or(Fault::Unexpected)??;
        Ok(Some((theory.substitute_all(&callee.measure, &instance)?, instance)))
    }

    /// The parts of a term's obligation, as `docs/logic.md` gives them.
    fn parts(&self, term: Term, measure: &[Term], done: &Memo<Term, Term>) -> Result<Vec<Term>> {
        let Node { op, args, .. } = self.embedding.node(term);
        let mut parts: Vec<_> =
            args.iter().map(|&it| self.obligation(it, measure, done)).collect::<Result<_>>()?;
        if op == Op::If {
            parts = vec![parts[0], self.guard(args[0], [parts[1], parts[2]])?];
        } else if matches!(op, Op::And | Op::Or) {
            parts = vec![self.rests(op, &args, &parts)?[0]];
        } else if let Some((smaller, _)) = self.smaller(term)? {
            parts.push(self.embedding.theory_mut().falls(&smaller, measure)?);
        }
        Ok(parts)
    }

    fn obligation(&self, term: Term, measure: &[Term], done: &Memo<Term, Term>) -> Result<Term> {
        done.try_get_or(term, || self.conjunction(&self.parts(term, measure, done)?))
    }

    fn measure(&self) -> &[Term] {
        &self.measured.members[self.caller].definition.measure
    }

    fn own(&self, term: Term) -> Result<Term> {
        self.obligation(term, self.measure(), &self.obligations)
    }

    /// From the term with lookups to the term, given that its obligation `holds`.
    fn agreement(&self, term: Term, holds: Expression) -> Result<Equation> {
        let same = self.embedding.reflexive(term);
        Ok(self.implication(term)?.map_or(same, |[left, implication]| {
            Equation::new(
                same.ty,
                left,
                same.right,
                self.embedding.lean.apply(implication, &[holds]),
            )
        }))
    }

    fn implication(&self, term: Term) -> Result<Option<[Expression; 2]>> {
        self.agreements.try_get_or(term, || {
            let (embedding, Node { op, args, .. }) = (self.embedding, self.embedding.node(term));
            let callee =
                if let Op::Call(function) = op { self.measured.position(function) } else { None };
            let inner: Vec<_> =
                args.iter().map(|&it| self.implication(it)).collect::<Result<_>>()?;
            if callee.is_none() && inner.iter().all(Option::is_none) {
                return Ok(None);
            }
            let holds = embedding.lean.local(embedding.is(embedding.term(self.own(term)?), true));
            let parts = self.parts(term, self.measure(), &self.obligations)?;
            let equation = match op {
                Op::If => self.conditional(term, &parts, holds)?,
                Op::And | Op::Or => self.junction(term, holds)?,
                _ => self.operation(term, callee, &parts, holds)?,
            };
            Ok(Some([equation.left, embedding.lean.lambda(&[holds], embedding.proof(equation))]))
        })
    }

    /// An equation that is proved from the value of a formula, with its proof as a function of that.
    fn supposing(
        &self,
        formula: Expression,
        value: bool,
        prove: impl FnOnce(Expression) -> Result<Equation>,
    ) -> Result<Equation> {
        let decided = self.embedding.lean.local(self.embedding.is(formula, value));
        let equation = prove(decided)?;
        Ok(Equation {
            proof: Some(self.embedding.lean.lambda(&[decided], self.embedding.proof(equation))),
            ..equation
        })
    }

    fn conditional(&self, term: Term, parts: &[Term], holds: Expression) -> Result<Equation> {
        let (embedding, args) = (self.embedding, self.embedding.args(term));
        let (branches, guard) =
            ([self.own(args[1])?, self.own(args[2])?], self.part(parts, 1, holds)?);
        let mut sides = vec![self.agreement(args[0], self.part(parts, 0, holds)?)?];
        for (branch, value) in [(args[1], true), (args[2], false)] {
            sides.push(self.supposing(sides[0].right, value, |decided| {
                self.agreement(branch, self.taken(args[0], branches, guard, value, decided)?)
            })?);
        }
        Ok(self.joined(term, embedding.support("if_congr", &[sides[1].ty]), &sides))
    }

    /// The operator on both sides, by a law that takes the sides and then their proofs.
    fn joined(&self, term: Term, law: Expression, sides: &[Equation]) -> Equation {
        let embedding = self.embedding;
        let mut arguments: Vec<_> = sides.iter().flat_map(|side| [side.left, side.right]).collect();
        arguments.extend(sides.iter().map(|&side| embedding.proof(side)));
        let on = |pick: fn(&Equation) -> Expression| {
            embedding.operate(embedding.operator(term), &sides.iter().map(pick).collect::<Vec<_>>())
        };
        Equation::new(
            sides[1].ty,
            on(|it| it.left),
            on(|it| it.right),
            embedding.lean.apply(law, &arguments),
        )
    }

    fn junction(&self, term: Term, holds: Expression) -> Result<Equation> {
        let (embedding, Node { op, args, .. }) = (self.embedding, self.embedding.node(term));
        let (name, neutral) = junction(op);
        let own: Vec<_> = args.iter().map(|&it| self.own(it)).collect::<Result<_>>()?;
        let rests = self.rests(op, &args, &own)?;
        let parts = |at: usize| {
            Ok::<_, Fault>([own[at], self.guard(args[at], Self::later(op, rests[at + 1]))?])
        };
        let mut so_far = self.agreement(args[0], self.part(&parts(0)?, 0, holds)?)?;
        for at in 1..args.len() {
            let next = self.supposing(so_far.right, neutral, |passed| {
                let mut rest = holds;
                for earlier in 0..at {
                    let decided = embedding
                        .lean
                        .apply(within(embedding, op, &args[..at], earlier), &[passed]);
                    let guard = self.part(&parts(earlier)?, 1, rest)?;
                    rest = self.taken(
                        args[earlier],
                        Self::later(op, rests[earlier + 1]),
                        guard,
                        neutral,
                        decided,
                    )?;
                }
                self.agreement(args[at], self.part(&parts(at)?, 0, rest)?)
            })?;
            so_far = self.joined(
                term,
                embedding.support(&format!("{name}_congr"), &[]),
                &[so_far, next],
            );
        }
        Ok(so_far)
    }

    fn operation(
        &self,
        term: Term,
        callee: Option<usize>,
        parts: &[Term],
        holds: Expression,
    ) -> Result<Equation> {
        let (embedding, lean, args) =
            (self.embedding, &self.embedding.lean, self.embedding.args(term));
        let side = |(at, &argument)| self.agreement(argument, self.part(parts, at, holds)?);
        let sides: Vec<_> = args.iter().enumerate().map(side).collect::<Result<_>>()?;
        let whole = embedding.reflexive(term);
        let (Some(callee), Some((smaller, instance))) = (callee, self.smaller(term)?) else {
            return Ok(embedding.congruence(embedding.operator(term), &sides, whole.ty));
        };
        let inside = embedding.congruence(Operator::Head(self.lookups[callee]), &sides, whole.ty);
        let [caller, member] = [self.caller, callee].map(|at| &self.measured.members[at]);
        let (arguments, recursion) = (embedding.terms(&args), &self.measured.recursion[..]);
        let (old, new) = (
            lean.apply(caller.measure, &embedding.terms(&caller.parameters)),
            lean.apply(member.measure, &arguments),
        );
        let tuple = |terms: &[Term]| {
            super::measure(
                embedding,
                &terms.iter().map(|&it| embedding.reflexive(it)).collect::<Vec<_>>(),
            )
            .left
        };
        let laws = [
            embedding.cite(&caller.measure_law),
            embedding.cite_at(&member.measure_law, &instance)?,
        ];
        let falls = [
            old,
            new,
            tuple(self.measure()),
            tuple(&smaller),
            laws[0],
            laws[1],
            self.part(parts, args.len(), holds)?,
        ];
        let stages = [
            lean.apply(self.below, &[new]),
            embedding.support("recursion", &[recursion, &[new]].concat()),
        ];
        let found = self.member_of(
            callee,
            &arguments,
            whole.ty,
            stages,
            embedding.support("below_falls", &[recursion, &falls].concat()),
        );
        Ok(embedding.chain(inside, Equation::new(whole.ty, inside.right, whole.right, found)))
    }
}
