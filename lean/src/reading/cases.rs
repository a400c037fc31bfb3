//! Finds the `match` in a term that tests a value's constructor and selects its fields.

use super::Reading;
use crate::Result;
use crate::embedding::{Equation, Kind, Memo, junction};
use crate::expression::Expression;
use crate::names::split;
use certes_kernel::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

pub struct Match {
    pub subject: Term,
    /// The term, with `hole` where the match takes the subject apart.
    pub pattern: Term,
    pub hole: Term,
    /// One for each constructor, in order.
    pub arms: Vec<Arm>,
}

pub struct Arm {
    pub constructor: Constructor,
    pub variables: Vec<Term>,
    pub body: Term,
    /// From the pattern, with the constructor on the variables in its hole, to the body.
    pub reduction: Equation,
}

impl Match {
    /// The arms to print, with whether each is the wildcard, which stands for the most that agree.
    pub fn shown(&self) -> Vec<(&Arm, bool)> {
        let mut counts = FxHashMap::<Term, usize>::default();
        self.arms.iter().for_each(|arm| *counts.entry(arm.body).or_default() += 1);
        let common = self.arms.iter().max_by_key(|arm| counts[&arm.body]);
        let common = common.filter(|arm| counts[&arm.body] > 1);
        let mut own: Vec<_> =
            self.arms.iter().filter(|arm| common.is_none_or(|it| it.body != arm.body)).collect();
        // Of a wildcard alone Lean would make no cases, and the proofs expect them.
        own.extend(self.arms.first().filter(|_| own.is_empty()));
        own.into_iter().map(|arm| (arm, false)).chain(common.map(|arm| (arm, true))).collect()
    }
}

impl Reading<'_> {
    fn spend(&self, work: usize) {
        self.budget.set(self.budget.get().saturating_sub(work));
    }

    /// The value that the term is best read as a match on, if there is one.
    pub(super) fn subject(&self, term: Term) -> Option<Term> {
        let Node { op, args, .. } = self.embedding.node(term);
        match op {
            Op::Test(_) => Some(args[0]),
            _ if self.budget.get() == 0 => None,
            _ if self.opened.get(&term).is_some() => self.opened.get(&term),
            Op::If => {
                let condition = self.embedding.theory().literal(args[0]).atom();
                if let Op::Test(_) = self.embedding.op(condition) {
                    return Some(self.embedding.args(condition)[0]);
                }
                self.tested(args[0]).into_iter().find(|&it| self.selects(&args[1..], it))
            }
            Op::And | Op::Or => (0..args.len()).find_map(|at| {
                self.tested(args[at]).into_iter().find(|&it| self.selects(&args[at + 1..], it))
            }),
            _ => None,
        }
    }

    /// The values that a formula tests beneath its first few connectives, from left to right.
    fn tested(&self, formula: Term) -> Vec<Term> {
        let (mut pending, mut found) = (vec![formula], Vec::new());
        for _ in 0..64 {
            let Some(next) = pending.pop() else { break };
            match self.embedding.op(next) {
                Op::Test(_) => found.push(self.embedding.args(next)[0]),
                Op::Not | Op::And | Op::Or => {
                    pending.extend(self.embedding.args(next).iter().rev())
                }
                _ => {}
            }
        }
        found
    }

    fn selects(&self, roots: &[Term], subject: Term) -> bool {
        if self.budget.get() == 0 {
            return false;
        }
        let (theory, subterms) = (self.embedding.theory(), self.embedding.subterms(roots));
        self.spend(subterms.len() / 8);
        subterms
            .iter()
            .any(|&it| matches!(theory.op(it), Op::Select(..)) && theory.args(it) == [subject])
    }

    /// A type with one constructor is never tested, but it needs a `match` if it has no projections.
    /// So does a structure that a recursion passes through, for Lean to see that it is structural.
    pub(super) fn open_first(&self, term: Term, variables: &[Term]) {
        let is_single = |variable| {
            let ty = self.embedding.type_of(variable);
            let Shape::Data(datatype, _) = self.embedding.shape(ty) else { return false };
            let rendering = self.embedding.rendering(datatype);
            rendering.constructors.len() == 1
                && (rendering.projections.is_empty() || self.spine.contains(&ty))
        };
        let mut rooted = variables.iter().filter(|&&variable| self.is_rooted(variable));
        if let Some(&variable) = rooted.find(|&&it| is_single(it) && self.selects(&[term], it)) {
            self.opened.set(term, variable);
        }
    }

    pub(super) fn split(&self, term: Term, subject: Term) -> Result<Rc<Match>> {
        let embedding = self.embedding;
        let ty = embedding.type_of(subject);
        let Shape::Data(datatype, _) = embedding.shape(ty) else { unreachable!("it is tested") };
        let hole = embedding.fresh_variable("", ty)?;
        let pattern = self.with_hole(term, subject, hole)?;
        let mut arms = Vec::new();
        for constructor in embedding.constructors(datatype) {
            let variables = self.pattern_variables(constructor, subject)?;
            let value = embedding.make(Op::Construct(constructor), &variables, ty)?;
            let instance =
                embedding.substitute(pattern, &Bindings::from([(hole, value)]).into())?;
            let (body, reduction) = self.simplify(instance, &Memo::default())?;
            self.open_first(body, &embedding.variables(&[body]));
            arms.push(Arm { constructor, variables, body, reduction });
        }
        Ok(Rc::new(Match { subject, pattern, hole, arms }))
    }

    fn pattern_variables(&self, constructor: Constructor, subject: Term) -> Result<Vec<Term>> {
        let (embedding, ty) = (self.embedding, self.embedding.type_of(subject));
        let types = embedding.theory_mut().field_types(constructor, ty)?;
        let variant = embedding.theory().variant(constructor).cloned();
        let mut variables = Vec::new();
        let is_list = embedding.rendering(constructor.datatype).kind == Kind::List;
        for (field, field_type) in variant.iter().flat_map(|variant| &variant.fields).zip(types) {
            let hint = match &*field.name {
                _ if is_list => if field_type == ty { "tail" } else { "head" }.into(),
                "" => self.initial(field_type).to_string(),
                name => split(name).1.into(),
            };
            let variable = embedding.fresh_variable(&hint, field_type)?;
            if let Some(depth) = self.depths.get(&subject) {
                self.depths.set(variable, depth + 1);
            }
            variables.push(variable);
        }
        Ok(variables)
    }

    /// A letter for a variable of the type.
    fn initial(&self, ty: Type) -> char {
        match self.embedding.shape(ty) {
            Shape::Bool => 'b',
            Shape::Int => 'n',
            Shape::Arrow(_) => 'f',
            Shape::Real | Shape::Variable(_) => 'x',
            Shape::Data(datatype, _) => {
                let first = self.embedding.rendering(datatype).name.last().chars().next();
                first.filter(char::is_ascii_alphabetic).unwrap_or('x').to_ascii_lowercase()
            }
        }
    }

    /// Puts the hole where the subject is tested or selected from. Once a part of a parameter is
    /// matched, Lean knows it to be smaller only by its pattern, so recursive calls get that too.
    fn with_hole(&self, term: Term, subject: Term, hole: Term) -> Result<Term> {
        let embedding = self.embedding;
        if let op @ Op::Test(_) = embedding.op(term) {
            return embedding.make(op, &[hole], Type::BOOL);
        }
        let subterms = embedding.subterms(&[term]);
        let mut passed = FxHashSet::default();
        if self.depths.get(&subject).is_some_and(|depth| depth > 0) {
            let is_recursive =
                |&&it: &&Term| matches!(embedding.op(it), Op::Call(f) if self.members.contains(&f));
            let calls: Vec<_> = subterms.iter().filter(is_recursive).copied().collect();
            passed.extend(embedding.variables(&calls));
        }
        let mut images = FxHashMap::default();
        for part in subterms {
            let Node { op, mut args, ty } = embedding.node(part);
            let is_opened = matches!(op, Op::Test(_) | Op::Select(..)) || passed.contains(&subject);
            for argument in &mut args {
                *argument =
                    if *argument == subject && is_opened { hole } else { images[&*argument] };
            }
            images.insert(part, embedding.make(op, &args, ty)?);
        }
        Ok(images[&term])
    }

    /// Takes testers and selectors off constructors, and drops what that decides.
    fn simplify(
        &self,
        term: Term,
        done: &Memo<Term, (Term, Equation)>,
    ) -> Result<(Term, Equation)> {
        done.try_get_or(term, || {
            let embedding = self.embedding;
            let Node { op, args, ty } = embedding.node(term);
            self.spend(1);
            if op == Op::If {
                let (condition, decided) = self.simplify(args[0], done)?;
                if let Op::Bool(value) = embedding.op(condition) {
                    let (branch, taken) = embedding.take_branch(term, value, decided);
                    let (result, rest) = self.simplify(branch, done)?;
                    return Ok((result, embedding.chain(taken, rest)));
                }
            }
            let parts = args.iter().map(|&part| self.simplify(part, done));
            let (values, equations): (Vec<_>, Vec<_>) = parts.collect::<Result<_>>()?;
            if matches!(op, Op::And | Op::Or) {
                return self.simplify_junction(term, &values, &equations);
            }
            let redex = embedding.make(op, &values, ty)?;
            let inside =
                embedding.congruence(embedding.operator(term), &equations, embedding.ty(ty));
            let result = match (op, values.first().map(|&first| embedding.op(first))) {
                (Op::Not, Some(Op::Bool(value))) => Term::from_bool(!value),
                (Op::Test(one), Some(Op::Construct(other))) => Term::from_bool(one == other),
                (Op::Select(one, field), Some(Op::Construct(other))) if one == other => {
                    embedding.args(values[0])[field as usize]
                }
                _ => return Ok((redex, inside)),
            };
            Ok((result, embedding.chain(inside, embedding.by_reduction(redex, result))))
        })
    }

    fn simplify_junction(
        &self,
        term: Term,
        values: &[Term],
        equations: &[Equation],
    ) -> Result<(Term, Equation)> {
        let embedding = self.embedding;
        let (op, operator) = (embedding.op(term), embedding.operator(term));
        let (name, neutral) = junction(op);
        let (unit, zero) = (Term::from_bool(neutral), Term::from_bool(!neutral));
        let (mut kept, mut so_far) = (vec![values[0]], equations[0]);
        for (&value, &next) in values.iter().zip(equations).skip(1) {
            let joined = embedding.congruence(operator, &[so_far, next], next.ty);
            let by = |law: &str, truth: bool, result: Expression| {
                let arguments = [so_far.right, next.right, embedding.evident(truth)];
                let proof = embedding.support(&format!("{name}_{law}"), &arguments);
                embedding.chain(joined, Equation::new(next.ty, joined.right, result, proof))
            };
            so_far = if kept == [zero] {
                by("stop", !neutral, so_far.right)
            } else if value == zero {
                kept = vec![zero];
                by("last", !neutral, next.right)
            } else if kept == [unit] {
                kept = vec![value];
                by("skip", neutral, next.right)
            } else if value == unit {
                by("drop", neutral, so_far.right)
            } else {
                kept.push(value);
                joined
            };
        }
        let result =
            if let [only] = kept[..] { only } else { embedding.make(op, &kept, Type::BOOL)? };
        Ok((result, so_far))
    }
}
