//! Definitions as expressions, for narrowing and symbolic evaluation. Whatever is passed on
//! unevaluated, shared, or worth remembering gets a cell in the frame of its call.

use crate::eval::{Evaluator, RoutineId, SiteId};
use crate::sort::{Sort, Sorts};
use crate::value::{Value, bits};
use crate::witness::Subject;
use crate::word::{Primitive, is_in_order};
use certes_base::words::{self, IBig, Operation};
use certes_base::{Budget, Inspect};
use certes_kernel::{Function, Number, Op, Term, Theory, Type, TypeBindings};
use dashu_int::ops::{DivEuclid, RemEuclid};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many calls the evaluator may spend on a closed term, to save doing it in every branch.
const CONSTANT_FUEL: u64 = 20_000;

/// A search gives up a path that makes a larger number.
const MAX_BITS: usize = 1 << 12;

/// A cell of the current frame, or one that it was given.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Place {
    Parameter(u32),
    Local(u32),
    Constant(u32),
}

/// An operator where the logic gives it no value, and the sort of the value to pick.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Open {
    pub site: SiteId,
    pub sort: Sort,
}

#[derive(Debug)]
pub(crate) struct Operand {
    pub expression: Expression,
    /// Later operands recur on what this one tests, so they must wait for it.
    pub is_guard: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Quotient,
    Remainder,
    Ratio,
    Word(Primitive),
}

impl Arithmetic {
    /// None unless the result fits too.
    pub fn on_words(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            Self::Quotient => left.checked_div_euclid(right),
            Self::Remainder => left.checked_rem_euclid(right),
            Self::Ratio => None,
            Self::Word(primitive) => primitive.on_small(left, right),
        }
    }

    /// None for a zero divisor or a very large result.
    pub fn exactly(self, left: Number, right: Number) -> Option<Number> {
        let result = match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Word(primitive) => {
                primitive.apply(&Value::from_number(left), &Value::from_number(right)).number()?
            }
            _ if right.is_zero() => return None,
            Self::Quotient => left.numerator().div_euclid(right.numerator()).into(),
            Self::Remainder => left.numerator().rem_euclid(right.numerator()).into(),
            Self::Ratio => left / right,
        };
        (bits(&result) <= MAX_BITS).then_some(result)
    }
}

#[derive(Debug)]
pub(crate) enum Expression {
    At(Place),
    Not(Box<Self>),
    /// `||` if the decisive value is true, otherwise `&&`.
    Connective {
        decisive: bool,
        operands: Vec<Operand>,
    },
    If(Box<[Self; 3]>),
    Equal(Box<[Self; 2]>),
    Less {
        strict: bool,
        sides: Box<[Self; 2]>,
    },
    Arithmetic(Arithmetic, Box<[Self; 2]>, Option<Open>),
    Floor(Box<Self>),
    Size(Box<Self>),
    Construct(u32, Vec<Place>),
    Test(u32, Box<Self>),
    Select {
        constructor: u32,
        field: u32,
        of: Box<Self>,
        open: Open,
    },
    Call(RoutineId, Vec<Place>),
    Close(RoutineId, Vec<Place>),
    Apply(Box<Self>, Place),
    Opaque(Open, Vec<Place>),
    /// `diff`, which cannot be evaluated.
    Fail,
}

pub(crate) struct Body {
    pub arity: usize,
    pub locals: Vec<Expression>,
    pub result: Expression,
}

/// A claim and all that it calls.
pub(crate) struct Code {
    pub(crate) claim: Body,
    pub(crate) variables: Vec<Sort>,
    pub(crate) bodies: Vec<Option<Body>>,
    pub(crate) constants: Vec<Value>,
    pub(crate) sorts: Sorts,
}

impl Code {
    pub fn new(
        evaluator: &mut Evaluator,
        theory: &mut Theory,
        subject: &Subject,
        budget: &Budget,
    ) -> Self {
        let seed = evaluator.oracle.seed.take();
        let mut shared =
            Shared { evaluator, theory, budget, constants: Vec::new(), called: Vec::new() };
        let claim = shared.body(subject.claim, &subject.variables, &TypeBindings::new(), &[]);
        let mut bodies: Vec<Option<Body>> = Vec::new();
        while let Some(id) = shared.called.pop() {
            let position = id.0 as usize;
            bodies.resize_with(bodies.len().max(position + 1), || None);
            if bodies[position].is_none() {
                bodies[position] = Some(shared.routine(id));
            }
        }
        let constants = shared.constants;
        evaluator.oracle.seed = seed;
        let sorts = evaluator.library.sorts.clone();
        Self { claim, variables: subject.sorts.clone(), bodies, constants, sorts }
    }

    /// Whether some value of a variable can hold a number.
    pub fn has_numeric_inputs(&self) -> bool {
        let (mut pending, mut seen) = (self.variables.clone(), Vec::new());
        while let Some(sort) = pending.pop() {
            if !seen.contains(&sort) {
                seen.push(sort);
                pending.extend(self.sorts.alternatives(sort).iter().flat_map(|it| &it.fields));
                pending.extend(self.sorts.arrow(sort).into_iter().flat_map(<[Sort; 2]>::from));
            }
        }
        seen.into_iter().any(|sort| self.sorts.is_number(sort))
    }
}

/// What the translations of all bodies have in common.
struct Shared<'a> {
    evaluator: &'a mut Evaluator,
    theory: &'a mut Theory,
    budget: &'a Budget,
    constants: Vec<Value>,
    called: Vec<RoutineId>,
}

impl Shared<'_> {
    fn routine(&mut self, id: RoutineId) -> Body {
        let routine = self.evaluator.library.routine(id);
        let (function, types, sort) = (routine.function, routine.types.clone(), routine.result);
        let parameters = self.theory.function(function).parameters.clone();
        let Some(body) = self.theory.definition(function).map(|definition| definition.body) else {
            let open = Open { site: self.evaluator.library.opaque_site(id), sort };
            let places = (0..parameters.len() as u32).map(Place::Parameter).collect();
            let result = Expression::Opaque(open, places);
            return Body { arity: parameters.len(), locals: Vec::new(), result };
        };
        let definitions =
            self.theory.group(function).into_iter().flat_map(|group| &group.definitions);
        let group: Vec<_> = definitions.map(|definition| definition.function).collect();
        self.body(body, &parameters, &types, &group)
    }

    fn body(
        &mut self,
        body: Term,
        parameters: &[Term],
        types: &TypeBindings,
        group: &[Function],
    ) -> Body {
        let (mut used, mut repeated, mut recursive) =
            (FxHashSet::default(), FxHashSet::default(), FxHashSet::default());
        let mut changed = FxHashSet::default();
        for term in self.theory.subterms(&[body]) {
            let args = self.theory.args(term);
            repeated.extend(args.iter().filter(|&&arg| !used.insert(arg)));
            let recurs = self.theory.callee(term).is_some_and(|callee| group.contains(&callee));
            if recurs {
                let derived =
                    args.iter().filter(|&&arg| !matches!(self.theory.op(arg), Op::Construct(_)));
                let sources = derived.flat_map(|&arg| self.theory.args(arg));
                changed.extend(sources.filter(|&&source| !self.theory.is_closed(source)));
            }
            if recurs || args.iter().any(|arg| recursive.contains(arg)) {
                recursive.insert(term);
            }
        }
        let places = parameters.iter().copied().zip((0..).map(Place::Parameter)).collect();
        let mut translator = Translator {
            shared: self,
            types,
            repeated,
            recursive,
            changed,
            places,
            locals: Vec::new(),
        };
        let result = translator.expression(body);
        Body { arity: parameters.len(), locals: translator.locals, result }
    }

    fn constant(&mut self, term: Term) -> Option<Place> {
        if let Some((word, natural)) = words::constant(self.theory, term) {
            return Some(self.add_constant(Value::word(word, &natural.into())));
        }
        let value = match self.theory.op(term) {
            Op::Bool(truth) => Value::Bool(truth),
            Op::Number(_) => Value::from_number(self.theory.number(term)?.clone()),
            Op::Construct(constructor) if self.theory.args(term).is_empty() => {
                Value::Constant(constructor.index)
            }
            Op::Call(_) if self.theory.is_closed(term) && self.theory.callee(term).is_some() => {
                let value = self.evaluator.evaluate(self.theory, term, CONSTANT_FUEL, self.budget);
                let value =
                    value.ok().filter(|value| !value.is_larger_than(CONSTANT_FUEL as usize));
                value.filter(|value| !value.nodes().any(Value::is_function))?
            }
            _ => return None,
        };
        Some(self.add_constant(value))
    }

    fn add_constant(&mut self, value: Value) -> Place {
        self.constants.push(value);
        Place::Constant(self.constants.len() as u32 - 1)
    }
}

struct Translator<'a, 'b> {
    shared: &'a mut Shared<'b>,
    types: &'a TypeBindings,
    repeated: FxHashSet<Term>,
    /// The terms that hold a recursive call, and those from which such calls derive arguments.
    recursive: FxHashSet<Term>,
    changed: FxHashSet<Term>,
    places: FxHashMap<Term, Place>,
    locals: Vec<Expression>,
}

impl Translator<'_, '_> {
    fn place(&mut self, term: Term) -> Place {
        if let Some(&place) = self.places.get(&term) {
            return place;
        }
        let place = self.shared.constant(term).unwrap_or_else(|| {
            let expression = self.inline(term);
            self.locals.push(expression);
            Place::Local(self.locals.len() as u32 - 1)
        });
        self.places.insert(term, place);
        place
    }

    fn expression(&mut self, term: Term) -> Expression {
        let theory = &*self.shared.theory;
        let needs_cell = theory.args(term).is_empty()
            || self.repeated.contains(&term)
            || matches!(theory.op(term), Op::Call(_) | Op::Apply | Op::Equal);
        if needs_cell { Expression::At(self.place(term)) } else { self.inline(term) }
    }

    fn several<const COUNT: usize>(&mut self, terms: &[Term]) -> Box<[Expression; COUNT]> {
        Box::new(std::array::from_fn(|position| self.expression(terms[position])))
    }

    fn inline(&mut self, term: Term) -> Expression {
        let (op, args) = (self.shared.theory.op(term), self.shared.theory.arguments(term));
        if let Some(expression) = self.on_words(term, &args) {
            return expression;
        }
        let places = |this: &mut Self| args.iter().map(|&arg| this.place(arg)).collect();
        match op {
            Op::Not => Expression::Not(self.expression(args[0]).into()),
            Op::And | Op::Or => {
                let operands = (0..args.len()).map(|position| self.operand(&args[position..]));
                Expression::Connective { decisive: op == Op::Or, operands: operands.collect() }
            }
            Op::If => self.conditional(args[0], args[1], args[2]),
            Op::Equal => Expression::Equal(self.several(&args)),
            Op::Less | Op::LessEqual => {
                Expression::Less { strict: op == Op::Less, sides: self.several(&args) }
            }
            Op::Add => self.fold(Arithmetic::Add, &args),
            Op::Subtract => self.fold(Arithmetic::Subtract, &args),
            Op::Multiply => self.fold(Arithmetic::Multiply, &args),
            Op::Negate => {
                let zero = Expression::At(self.shared.add_constant(Value::Int(0)));
                Expression::Arithmetic(
                    Arithmetic::Subtract,
                    [zero, self.expression(args[0])].into(),
                    None,
                )
            }
            Op::Divide | Op::Modulo => {
                let operation = match (op, self.shared.theory.type_of(term)) {
                    (Op::Modulo, _) => Arithmetic::Remainder,
                    (_, Type::INT) => Arithmetic::Quotient,
                    _ => Arithmetic::Ratio,
                };
                Expression::Arithmetic(operation, self.several(&args), Some(self.open(term)))
            }
            Op::ToReal => self.expression(args[0]),
            Op::Floor => Expression::Floor(self.expression(args[0]).into()),
            Op::Size => Expression::Size(self.expression(args[0]).into()),
            Op::Construct(constructor) => Expression::Construct(constructor.index, places(self)),
            Op::Test(constructor) => {
                Expression::Test(constructor.index, self.expression(args[0]).into())
            }
            Op::Select(constructor, field) => {
                let (of, open) = (self.expression(args[0]).into(), self.open(term));
                Expression::Select { constructor: constructor.index, field, of, open }
            }
            Op::Call(function) => {
                let Shared { evaluator, theory, called, .. } = &mut *self.shared;
                let routine = evaluator.library.routine_at(theory, function, term, self.types);
                called.push(routine);
                let make = if theory.callee(term).is_some() {
                    Expression::Call
                } else {
                    Expression::Close
                };
                make(routine, places(self))
            }
            Op::Apply => Expression::Apply(self.expression(args[0]).into(), self.place(args[1])),
            // Literals and variables have their places already.
            Op::Diff | Op::Bool(_) | Op::Number(_) | Op::Variable(_) => Expression::Fail,
        }
    }

    /// A word is a number here. Where it is only compared, narrowing splits its range.
    fn on_words(&mut self, term: Term, args: &[Term]) -> Option<Expression> {
        let theory = &*self.shared.theory;
        let (primitive, is_test) = match theory.op(term) {
            Op::Test(built) => {
                words::of_datatype(theory, built.datatype)?;
                return Some(self.expression(Term::TRUE));
            }
            Op::Construct(built) => {
                let word = words::of_datatype(theory, built.datatype)?;
                let mut sum = self.number(IBig::ZERO);
                for (position, &bit) in args.iter().enumerate() {
                    let [weight, zero] =
                        [IBig::ONE << position, IBig::ZERO].map(|it| self.number(it));
                    let summand = Expression::If([self.expression(bit), weight, zero].into());
                    sum = Expression::Arithmetic(Arithmetic::Add, [sum, summand].into(), None);
                }
                let wrap = Arithmetic::Word(Primitive { word, operation: Operation::OfInteger });
                return Some(Expression::Arithmetic(
                    wrap,
                    [sum, self.number(IBig::ZERO)].into(),
                    None,
                ));
            }
            Op::Select(built, position) => {
                (Primitive::bit(words::of_datatype(theory, built.datatype)?, position), true)
            }
            _ => {
                let (word, operation) = words::of_call(theory, term)?;
                (Primitive { word, operation }, theory.type_of(term) == Type::BOOL)
            }
        };
        let sides = match (args, is_in_order(primitive.word, primitive.operation)) {
            (&[only], true) => return Some(self.expression(only)),
            (_, true) => return Some(Expression::Less { strict: true, sides: self.several(args) }),
            (&[only], false) => [self.expression(only), self.number(IBig::ZERO)].into(),
            (_, false) => self.several(args),
        };
        let result = Expression::Arithmetic(Arithmetic::Word(primitive), sides, None);
        Some(if is_test {
            Expression::Equal([result, self.number(IBig::ONE)].into())
        } else {
            result
        })
    }

    fn number(&mut self, number: IBig) -> Expression {
        Expression::At(self.shared.add_constant(Value::from_number(number.into())))
    }

    /// One with a constant truth value for a branch is a connective, and so evaluated in parallel.
    fn conditional(&mut self, condition: Term, then: Term, otherwise: Term) -> Expression {
        let (decisive, when, other) = match (then, otherwise) {
            (Term::TRUE | Term::FALSE, _) => (then == Term::TRUE, true, otherwise),
            (_, Term::TRUE | Term::FALSE) => (otherwise == Term::TRUE, false, then),
            _ => return Expression::If(self.several(&[condition, then, otherwise])),
        };
        let mut first = self.operand(&[condition, other]);
        // A pattern's test guards the selections in its branch.
        first.is_guard |= matches!(self.shared.theory.op(condition), Op::Test(_));
        if when != decisive {
            first.expression = Expression::Not(first.expression.into());
        }
        Expression::Connective { decisive, operands: vec![first, self.operand(&[other])] }
    }

    /// The first of these operands.
    fn operand(&mut self, operands: &[Term]) -> Operand {
        let theory = &*self.shared.theory;
        let tests_changed = |part: Term| {
            !matches!(theory.op(part), Op::Select(..))
                && theory.args(part).iter().any(|arg| self.changed.contains(arg))
        };
        let is_guard = !self.recursive.is_empty()
            && operands[1..].iter().any(|later| self.recursive.contains(later))
            && theory.subterms(&operands[..1]).into_iter().any(tests_changed);
        Operand { expression: self.expression(operands[0]), is_guard }
    }

    fn fold(&mut self, operation: Arithmetic, args: &[Term]) -> Expression {
        let first = self.expression(args[0]);
        args[1..].iter().fold(first, |left, &right| {
            Expression::Arithmetic(operation, [left, self.expression(right)].into(), None)
        })
    }

    fn open(&mut self, term: Term) -> Open {
        let library = &mut self.shared.evaluator.library;
        let site = library.site_at(self.shared.theory, term, self.types);
        Open { site, sort: library.site(site).result }
    }
}
