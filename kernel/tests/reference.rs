//! The meaning of terms in one model, written from `docs/logic.md` and sharing no code with the
//! kernel's rules. A seed decides all that the logic leaves open.

use certes_certs::{Accepted, Verdict};
use certes_kernel::*;
use std::cell::Cell;
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

/// A type with no variables.
#[derive(Clone, Debug, PartialEq, Hash)]
enum Sort {
    Bool,
    Int,
    Real,
    /// The domain and the range.
    Arrow(Vec<Sort>),
    Data(Datatype, Vec<Sort>),
}

#[derive(Clone, Debug, PartialEq, Hash)]
pub enum Value {
    Bool(bool),
    Number(Number),
    Data(Constructor, Vec<Value>),
    /// A function on Booleans, by its values at `false` and `true`: so equality is extensional.
    Table(Vec<Value>),
}

#[derive(Clone, Default)]
struct Scope {
    sorts: BTreeMap<u32, Sort>,
    values: BTreeMap<Term, Value>,
}

/// Gives `None` for what is beyond it: functions on other domains, and long computations.
pub struct Model<'a> {
    theory: &'a Theory,
    seed: u64,
    fuel: Cell<u32>,
}

impl Sort {
    fn arguments(&self) -> &[Sort] {
        match self {
            Self::Arrow(arguments) | Self::Data(_, arguments) => arguments,
            _ => &[],
        }
    }
}

impl Value {
    fn truth(&self) -> bool {
        let Self::Bool(truth) = self else { panic!("{self:?} is not a Boolean") };
        *truth
    }

    fn number(&self) -> &Number {
        let Self::Number(number) = self else { panic!("{self:?} is not a number") };
        number
    }

    fn size(&self) -> usize {
        match self {
            Self::Data(_, fields) => 1 + fields.iter().map(Self::size).sum::<usize>(),
            _ => 0,
        }
    }
}

/// The quotient that leaves a remainder from zero up to the divisor's magnitude.
fn euclidean(a: &Number, b: &Number) -> Number {
    if *b > Number::ZERO { (a / b).floor().into() } else { (a / b).ceil().into() }
}

impl<'a> Model<'a> {
    pub fn new(theory: &'a Theory, seed: u64) -> Self {
        Self { theory, seed, fuel: Cell::new(0) }
    }

    pub fn value(&self, term: Term) -> Option<Value> {
        self.start(term, &Scope::default())
    }

    fn start(&self, term: Term, scope: &Scope) -> Option<Value> {
        self.fuel.set(2000);
        self.evaluate(term, scope)
    }

    pub fn satisfies(&self, clause: &[Literal]) -> Option<bool> {
        clause.iter().try_fold(false, |so_far, literal| {
            Some(so_far || self.value(literal.atom())?.truth() == literal.is_positive())
        })
    }

    /// Whether a claim over a few Boolean variables is true at all their values.
    pub fn validates(&self, claim: Term) -> Option<bool> {
        let mut variables = self.theory.subterms(&[claim]);
        if variables.iter().any(|&term| self.theory.is_generic(self.theory.type_of(term))) {
            return None;
        }
        variables.retain(|&term| matches!(self.theory.op(term), Op::Variable(_)));
        if variables.len() > 4 || variables.iter().any(|&v| self.theory.type_of(v) != Type::BOOL) {
            return None;
        }
        (0..1 << variables.len()).try_fold(true, |so_far, bits: u32| {
            let values =
                (0..).zip(&variables).map(|(at, &v)| (v, Value::Bool(bits >> at & 1 == 1)));
            let scope = Scope { values: values.collect(), ..Scope::default() };
            Some(so_far && self.start(claim, &scope)?.truth())
        })
    }

    /// Whether a result that assumes nothing is true here.
    pub fn bears_out(&self, Accepted { finding, .. }: &Accepted) -> Option<bool> {
        let (outer, mut scope) = (Scope::default(), Scope::default());
        for (&variable, &ty) in &finding.values.types {
            scope.sorts.insert(variable, self.sort(ty, &outer));
        }
        for (&variable, &value) in &finding.values.terms {
            scope.values.insert(variable, self.value(value)?);
        }
        // A variable that changes its type may become one that a value mentions, which is not
        // modelled here.
        let mut subterms = self.theory.subterms(&[finding.claim]).into_iter();
        let moves = |term| {
            matches!(self.theory.op(term), Op::Variable(_)) && !scope.values.contains_key(&term)
        };
        let modelled = scope.sorts.is_empty() || !subterms.any(moves);
        let unconditional = self.theory.assumptions(finding.theorem).is_empty();
        let wanted = matches!(finding.verdict, Verdict::Proved | Verdict::Found);
        (modelled && unconditional).then_some(self.start(finding.claim, &scope)?.truth() == wanted)
    }

    fn choose(&self, key: impl Hash) -> fastrand::Rng {
        let mut hasher = DefaultHasher::new();
        (self.seed, key).hash(&mut hasher);
        fastrand::Rng::with_seed(hasher.finish())
    }

    fn sort(&self, ty: Type, scope: &Scope) -> Sort {
        let shape = self.theory.shape(ty);
        let arguments = shape.arguments().iter().map(|&ty| self.sort(ty, scope)).collect();
        match shape {
            Shape::Bool => Sort::Bool,
            Shape::Int => Sort::Int,
            Shape::Real => Sort::Real,
            Shape::Arrow(_) => Sort::Arrow(arguments),
            Shape::Data(datatype, _) => Sort::Data(*datatype, arguments),
            Shape::Variable(variable) => scope.sorts.get(variable).cloned().unwrap_or_else(|| {
                let sorts = [Sort::Bool, Sort::Int, Sort::Data(Datatype::ORDINAL, Vec::new())];
                self.choose(variable).choice(sorts).unwrap()
            }),
        }
    }

    /// Small values, so that equations and boundary cases often hold.
    fn arbitrary(&self, sort: &Sort, random: &mut fastrand::Rng, depth: u32) -> Option<Value> {
        self.fuel.set(self.fuel.get().checked_sub(1).filter(|_| depth < 12)?);
        Some(match sort {
            Sort::Bool => Value::Bool(random.bool()),
            Sort::Int => Value::Number(random.i32(-2..=3).into()),
            Sort::Real => Value::Number(Number::from(random.i32(-2..=3)) / Number::from(2)),
            Sort::Arrow(parts) if parts[0] == Sort::Bool => {
                let mut value = || self.arbitrary(&parts[1], random, depth + 1);
                Value::Table(vec![value()?, value()?])
            }
            Sort::Arrow(_) => return None,
            Sort::Data(datatype, arguments) => {
                let variants = self.theory.variants(*datatype);
                let index = random.choice(0..variants.len())? * usize::from(depth < 2);
                let sorts = (0..).zip(arguments.iter().cloned()).collect();
                let scope = Scope { sorts, ..Scope::default() };
                let field = |f: &Field| self.arbitrary(&self.sort(f.ty, &scope), random, depth + 1);
                let fields = variants[index].fields.iter().map(field).collect::<Option<_>>()?;
                Value::Data(Constructor { datatype: *datatype, index: index as u32 }, fields)
            }
        })
    }

    fn evaluate(&self, term: Term, scope: &Scope) -> Option<Value> {
        self.fuel.set(self.fuel.get().checked_sub(1)?);
        let Node { op, args, ty } = self.theory.node(term);
        let truth = |arg: &Term| Some(self.evaluate(*arg, scope)?.truth());
        match op {
            Op::Variable(_) if scope.values.contains_key(&term) => {
                Some(scope.values[&term].clone())
            }
            Op::Number(_) => self.theory.number(term).cloned().map(Value::Number),
            Op::If => self.evaluate(if truth(&args[0])? { args[1] } else { args[2] }, scope),
            Op::And => args.iter().try_fold(true, |all, a| Some(all && truth(a)?)).map(Value::Bool),
            Op::Or => args.iter().try_fold(false, |any, a| Some(any || truth(a)?)).map(Value::Bool),
            _ => {
                let values = args.iter().map(|&arg| self.evaluate(arg, scope));
                let sorts = args.iter().map(|&arg| self.sort(self.theory.type_of(arg), scope));
                self.operate(
                    *op,
                    values.collect::<Option<_>>()?,
                    sorts.collect(),
                    self.sort(*ty, scope),
                )
            }
        }
    }

    fn operate(&self, op: Op, args: Vec<Value>, sorts: Vec<Sort>, sort: Sort) -> Option<Value> {
        let open = || self.arbitrary(&sort, &mut self.choose((op, &args, &sorts, &sort)), 0);
        let numbers = args.iter().map(Value::number);
        let number = |number: Number| {
            let parts = [number.numerator().to_f64(), number.denominator().to_f64()];
            parts.iter().all(|part| part.value().abs() < 1e100).then_some(Value::Number(number))
        };
        match (op, &args[..]) {
            (Op::Bool(truth), []) => Some(Value::Bool(truth)),
            (Op::Not, [a]) => Some(Value::Bool(!a.truth())),
            (Op::Equal, [a, b]) => Some(Value::Bool(a == b)),
            (Op::Less, [a, b]) => Some(Value::Bool(a.number() < b.number())),
            (Op::LessEqual, [a, b]) => Some(Value::Bool(a.number() <= b.number())),
            (Op::Add, _) => number(numbers.fold(Number::ZERO, |a, b| a + b)),
            (Op::Multiply, _) => number(numbers.fold(Number::ONE, |a, b| a * b)),
            (Op::Subtract, [a, b]) => number(a.number() - b.number()),
            (Op::Negate, [a]) => number(-a.number()),
            (Op::Divide | Op::Modulo, [_, b]) if b.number().is_zero() => open(),
            (Op::Divide, [a, b]) if sort == Sort::Real => number(a.number() / b.number()),
            (Op::Divide, [a, b]) => number(euclidean(a.number(), b.number())),
            (Op::Modulo, [a, b]) => {
                number(a.number() - b.number() * euclidean(a.number(), b.number()))
            }
            (Op::ToReal, [a]) => Some(a.clone()),
            (Op::Floor, [a]) => number(a.number().floor().into()),
            (Op::Size, [a]) => number(a.size().into()),
            (Op::Construct(of), _) => Some(Value::Data(of, args)).filter(|it| it.size() < 200),
            (Op::Test(c), [Value::Data(d, _)]) => Some(Value::Bool(c == *d)),
            (Op::Select(c, at), [Value::Data(d, fields)]) if c == *d => {
                Some(fields[at as usize].clone())
            }
            (Op::Select(..) | Op::Variable(_), _) => open(),
            (Op::Apply, [Value::Table(f), x]) => Some(f[usize::from(x.truth())].clone()),
            (Op::Diff, [Value::Table(f), Value::Table(g)]) => Some(Value::Bool(f[0] == g[0])),
            (Op::Call(f), _) if args.len() < self.theory.function(f).parameters.len() => {
                let [Sort::Bool, range] = sort.arguments() else { return None };
                let at = |truth| {
                    let args = [&args[..], &[Value::Bool(truth)]].concat();
                    self.operate(op, args, [&sorts[..], &[Sort::Bool]].concat(), range.clone())
                };
                Some(Value::Table(vec![at(false)?, at(true)?]))
            }
            (Op::Call(f), _) => match self.theory.definition(f) {
                Some(definition) => self.call(definition, args, &sorts, &sort),
                None => open(),
            },
            _ => panic!("{op:?} on {args:?} is ill-typed"),
        }
    }

    fn call(
        &self,
        of: &Definition,
        args: Vec<Value>,
        sorts: &[Sort],
        sort: &Sort,
    ) -> Option<Value> {
        let Declaration { parameters, result, .. } = self.theory.function(of.function);
        let values = parameters.iter().copied().zip(args).collect();
        let mut scope = Scope { values, ..Scope::default() };
        let types = parameters.iter().map(|&parameter| self.theory.type_of(parameter));
        let mut pairs: Vec<_> = types.zip(sorts).chain([(*result, sort)]).collect();
        while let Some((ty, sort)) = pairs.pop() {
            if let Shape::Variable(variable) = self.theory.shape(ty) {
                scope.sorts.insert(*variable, sort.clone());
            }
            pairs.extend(self.theory.shape(ty).arguments().iter().copied().zip(sort.arguments()));
        }
        // Calls cost more, which keeps the recursion shallow.
        self.fuel.set(self.fuel.get().checked_sub(20)?);
        self.evaluate(of.body, &scope)
    }
}
