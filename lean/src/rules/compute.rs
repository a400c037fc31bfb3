//! The rule `Compute`: the evaluation of `docs/logic.md`, with an equation for each move. Lean's own
//! reduction cannot stand in for it, since it is lazy, and knows neither the given equations nor
//! that equal terms are `Equal`.

use super::Proofs;
use crate::embedding::{Equation, junction, numbers};
use crate::expression::Expression;
use crate::{Fault, Result};
use certes_kernel::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// The most subterms under way at once.
const DEEPEST: usize = 200_000;

/// A value, and that some term equals it.
type Evaluated = (Term, Equation);

/// The evaluation of one body.
#[derive(Default)]
struct Frame {
    /// Each subterm under the call's substitution. Outside a call it is empty.
    instances: FxHashMap<Term, Term>,
    values: FxHashMap<Term, Evaluated>,
}

impl Frame {
    fn instance(&self, term: Term) -> Term {
        self.instances.get(&term).copied().unwrap_or(term)
    }
}

struct Machine<'a> {
    proofs: &'a Proofs<'a>,
    /// The given equations, and the calls that are done.
    known: FxHashMap<Term, Evaluated>,
    depth: usize,
}

impl Proofs<'_> {
    pub(super) fn compute(&self, term: Term, equations: &[Theorem]) -> Result<Equation> {
        let mut machine = Machine { proofs: self, known: FxHashMap::default(), depth: 0 };
        for &step in equations {
            let atom = self.clause(step)[0].atom();
            let [left, right] = self.embedding.args(atom)[..] else {
                return Err(Fault::Unexpected);
            };
            machine
                .known
                .insert(left, (right, self.of_equal(left, right, self.established(step, atom)?)));
        }
        Ok(machine.evaluate(term, &mut Frame::default())?.1)
    }
}

impl Machine<'_> {
    fn evaluate(&mut self, term: Term, frame: &mut Frame) -> Result<Evaluated> {
        if let Some(&evaluated) = frame.values.get(&term) {
            return Ok(evaluated);
        }
        self.proofs.check_size()?;
        if self.depth > DEEPEST {
            return Err(Fault::Beyond(
                "its proof has an evaluation that is too deep for Lean to check",
            ));
        }
        self.depth += 1;
        let evaluated = match self.proofs.embedding.op(term) {
            Op::If => self.conditional(term, frame),
            _ => self.operation(term, frame),
        }?;
        self.depth -= 1;
        frame.values.insert(term, evaluated);
        Ok(evaluated)
    }

    fn conditional(&mut self, term: Term, frame: &mut Frame) -> Result<Evaluated> {
        let (embedding, instance) = (self.proofs.embedding, frame.instance(term));
        let args = embedding.args(term);
        let (condition, decided) = self.evaluate(args[0], frame)?;
        let Op::Bool(truth) = embedding.op(condition) else {
            return Ok((instance, embedding.reflexive(instance)));
        };
        let (value, rest) = self.evaluate(args[if truth { 1 } else { 2 }], frame)?;
        Ok((value, embedding.chain(embedding.take_branch(instance, truth, decided).1, rest)))
    }

    fn operation(&mut self, term: Term, frame: &mut Frame) -> Result<Evaluated> {
        let (embedding, instance) = (self.proofs.embedding, frame.instance(term));
        let Node { op, args, .. } = embedding.node(term);
        let (mut values, mut sides) = (Vec::new(), Vec::new());
        for (at, &argument) in args.iter().enumerate() {
            let (value, side) = self.evaluate(argument, frame)?;
            if matches!((op, value), (Op::And, Term::FALSE) | (Op::Or, Term::TRUE)) {
                return Ok((value, self.stopped(instance, at, side)));
            }
            values.push(value);
            sides.push(side);
        }
        let ty = embedding.type_of(instance);
        let inside = embedding.congruence(embedding.operator(instance), &sides, embedding.ty(ty));
        let (value, step) = self.reduce(embedding.make(op, &values, ty)?)?;
        Ok((value, embedding.chain(inside, step)))
    }

    /// That an `And` or an `Or` has the value of the operand that decides it.
    fn stopped(&self, term: Term, decisive: usize, decided: Equation) -> Equation {
        let embedding = self.proofs.embedding;
        let (name, operands) =
            (junction(embedding.op(term)).0, embedding.terms(&embedding.args(term)));
        let (mut prefix, mut proof) = (operands[0], embedding.proof(decided));
        for (at, &next) in operands.iter().enumerate().skip(1) {
            if at >= decisive {
                let law = if at == decisive { "last" } else { "stop" };
                proof = embedding.support(&format!("{name}_{law}"), &[prefix, next, proof]);
            }
            prefix = embedding.operate(embedding.operator(term), &[prefix, next]);
        }
        Equation::new(decided.ty, prefix, decided.right, proof)
    }

    fn reduce(&mut self, redex: Term) -> Result<Evaluated> {
        let (proofs, embedding) = (self.proofs, self.proofs.embedding);
        if let Some(evaluated) = self.primitive(redex)?.or_else(|| self.known.get(&redex).copied())
        {
            return Ok(evaluated);
        }
        let Some((reduct, step)) = proofs.unfold(redex)? else {
            return Ok((redex, embedding.reflexive(redex)));
        };
        let (Node { op, args, .. }, mut frame) = (embedding.node(redex), Frame::default());
        let body = match op {
            Op::Call(function) => {
                let mut theory = embedding.theory_mut();
                let body = theory.definition(function).ok_or(Fault::Unexpected)?.body;
                let by = theory.call_instance(redex).ok_or(Fault::Unexpected)??;
                let parts = theory.subterms(&[body]);
                frame.instances =
                    parts.iter().copied().zip(theory.substitute_all(&parts, &by)?).collect();
                drop(theory);
                frame.values.extend(
                    by.terms
                        .iter()
                        .map(|(&key, &value)| (key, (value, embedding.reflexive(value)))),
                );
                body
            }
            Op::Apply | Op::Size => {
                let parts = embedding.args(args[0]).into_iter().chain(args);
                frame.values.extend(parts.map(|part| (part, (part, embedding.reflexive(part)))));
                reduct
            }
            _ => return Ok((reduct, step)),
        };
        let (value, rest) = self.evaluate(body, &mut frame)?;
        self.known.insert(redex, (value, embedding.chain(step, rest)));
        Ok(self.known[&redex])
    }

    fn primitive(&self, redex: Term) -> Result<Option<Evaluated>> {
        let (embedding, Node { op, args, .. }) =
            (self.proofs.embedding, self.proofs.embedding.node(redex));
        if let (Op::Equal, &[a, b]) = (op, &args[..]) {
            let (ty, left, right) =
                (embedding.ty(embedding.type_of(a)), embedding.term(a), embedding.term(b));
            let decided = if a == b {
                Some((Term::TRUE, embedding.support("equal_self", &[ty, left])))
            } else {
                let apart = self.clash(a, b, &mut FxHashSet::default());
                apart.map(|apart| {
                    (Term::FALSE, embedding.support("unequal", &[ty, left, right, apart]))
                })
            };
            return Ok(
                decided.map(|(value, proof)| (value, embedding.equation(redex, value, proof)))
            );
        }
        let is_literal = |term| matches!(embedding.op(term), Op::Bool(_) | Op::Number(_));
        let is_symbol = matches!(op, Op::Call(_) | Op::Construct(_) | Op::Size);
        if is_symbol || args.is_empty() || !args.iter().all(|&argument| is_literal(argument)) {
            return Ok(None);
        }
        let value = self
            .proofs
            .reduct(Rule::Compute { term: redex, equations: Vec::new() })
            .ok_or(Fault::Unexpected)?;
        Ok((value != redex).then(|| (value, embedding.by_reduction(redex, value))))
    }

    /// A proof of `a ≠ b`: some function takes them to `true` and `false`, or to fields that clash.
    fn clash(&self, a: Term, b: Term, seen: &mut FxHashSet<(Term, Term)>) -> Option<Expression> {
        let embedding = self.proofs.embedding;
        let (left, right) = (embedding.node(a), embedding.node(b));
        if a == b || !seen.insert((a, b)) {
            return None;
        }
        let truths =
            |function| (function, Term::TRUE, Term::FALSE, embedding.support("true_ne_false", &[]));
        let (function, x, y, apart) = match (left.op, right.op) {
            (Op::Bool(one), Op::Bool(other)) => {
                return Some(embedding.support(&format!("{one}_ne_{other}"), &[]));
            }
            (Op::Number(_), Op::Number(_)) => {
                truths(embedding.support(&format!("{}.is", numbers(left.ty)), &[embedding.term(a)]))
            }
            (Op::Construct(one), Op::Construct(other)) if one != other => {
                truths(embedding.tester(one, left.ty))
            }
            (Op::Construct(constructor), Op::Construct(_)) => {
                (0..).zip(left.args.iter().zip(&right.args)).find_map(|(field, (&x, &y))| {
                    let apart = self.clash(x, y, seen)?;
                    Some((embedding.selector(constructor, field, left.ty), x, y, apart))
                })?
            }
            _ => return None,
        };
        let types = [left.ty, embedding.type_of(x)].map(|ty| embedding.ty(ty));
        let reductions = [x, y].map(|image| embedding.proof(embedding.reflexive(image)));
        let arguments =
            [&types, &[function][..], &embedding.terms(&[a, b, x, y]), &reductions, &[apart]]
                .concat();
        Some(embedding.support("differ", &arguments))
    }
}
