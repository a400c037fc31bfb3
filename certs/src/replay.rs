//! Replays records into a theory. Each number in a record must name something that an earlier
//! record made, so nothing can refer to itself or to what follows.

use crate::error::{ensure, quoted};
use crate::record::{self, DatatypeId, FunctionId, Operator, Record, StepId, TermId, TypeId};
use crate::{Fault, Limits, Rejection, Verdict};
use certes_kernel::*;
use dashu_int::{IBig, Sign, UBig};

pub(crate) type Result<T> = std::result::Result<T, Fault>;

/// A verdict on a claim, and the theorem that bears it out.
#[derive(Clone, Debug)]
pub struct Finding {
    pub name: String,
    pub verdict: Verdict,
    pub claim: Term,
    /// Empty unless the verdict is `Refuted` or `Found`.
    pub values: Substitution,
    pub theorem: Theorem,
}

pub struct Replay<'a> {
    pub(crate) theory: &'a mut Theory,
    limits: Limits,
    pub datatypes: Vec<Datatype>,
    pub functions: Vec<Function>,
    pub theorems: Vec<Theorem>,
    types: Vec<Type>,
    terms: Vec<Made>,
    /// Kept only to spare an allocation for each term.
    arguments: Vec<Term>,
}

#[derive(Clone, Copy)]
struct Made {
    term: Term,
    /// Kept, so that no use of a term pays again for the `not`s around it.
    literal: Literal,
    depth: u32,
}

fn lookup<T: Copy>(table: &[T], kind: &'static str, id: u32) -> Result<T> {
    table.get(id as usize).copied().ok_or(Fault::Undefined(kind, id))
}

pub(crate) fn each<A, B>(items: &[A], mut convert: impl FnMut(&A) -> Result<B>) -> Result<Vec<B>> {
    let mut converted = Vec::with_capacity(items.len());
    for item in items {
        converted.push(convert(item)?);
    }
    Ok(converted)
}

impl<'a> Replay<'a> {
    /// The ordinals and their two functions have the first numbers.
    pub fn new(theory: &'a mut Theory, limits: Limits) -> Self {
        Self {
            theory,
            limits,
            datatypes: vec![Datatype::ORDINAL],
            functions: vec![Function::ORDINAL_LESS, Function::ORDINAL_IS_VALID],
            theorems: Vec::new(),
            types: Vec::new(),
            terms: Vec::new(),
            arguments: Vec::new(),
        }
    }

    /// Replays one record, and returns the finding if it is a result.
    pub fn record(&mut self, record: &Record) -> Result<Option<Finding>> {
        match record {
            Record::Type(shape) => self.make_type(shape)?,
            Record::Term { operator, args, ty } => self.make_term(operator, args, *ty)?,
            Record::DeclareDatatype { name, arity } => {
                self.datatypes.push(self.theory.declare_datatype(name, *arity)?);
            }
            Record::DefineDatatypes(group) => self.define_datatypes(group)?,
            Record::DeclareFunction { name, parameters, result } => {
                let (parameters, result) = (self.terms(parameters)?, self.ty(*result)?);
                self.functions.push(self.theory.declare_function(name, &parameters, result)?);
            }
            Record::DefineFunctions(group, ending) => self.define_functions(group, ending)?,
            Record::Step(step) => {
                let rule = self.rule(step)?;
                self.theorems.push(self.theory.infer(rule)?);
            }
            Record::Result { name, verdict, claim, values, step } => {
                let (claim, values) = (self.term(*claim)?, self.substitution(values)?);
                let (name, verdict, theorem) = (name.clone(), *verdict, self.theorem(*step)?);
                return self.judge(Finding { name, verdict, claim, values, theorem }).map(Some);
            }
            Record::End | Record::Attachment(_) => return Err(Fault::Malformed),
        }
        Ok(None)
    }

    /// Types are never empty, so a claim is false somewhere if any instance of it always is.
    fn judge(&mut self, finding: Finding) -> Result<Finding> {
        let Finding { verdict, claim, ref values, theorem, .. } = finding;
        let universal = matches!(verdict, Verdict::Proved | Verdict::None);
        ensure(!universal || *values == Substitution::default(), Fault::NotProved)?;
        let instance = self.theory.substitute(claim, values)?;
        let literal = self.theory.checked_literal(instance)?;
        let holds = matches!(verdict, Verdict::Proved | Verdict::Found);
        self.theory.charge(self.theory.clause(theorem).len())?;
        let proved = self.theory.proves(theorem, if holds { literal } else { !literal });
        ensure(proved, Fault::NotProved).map(|()| finding)
    }

    fn make_type(&mut self, shape: &record::Shape) -> Result<()> {
        let shape = match shape {
            record::Shape::Bool => Shape::Bool,
            record::Shape::Int => Shape::Int,
            record::Shape::Real => Shape::Real,
            record::Shape::Variable(variable) => Shape::Variable(*variable),
            record::Shape::Arrow(from, to) => Shape::Arrow([self.ty(*from)?, self.ty(*to)?]),
            record::Shape::Data(datatype, arguments) => {
                Shape::Data(self.datatype(*datatype)?, each(arguments, |&ty| self.ty(ty))?)
            }
        };
        self.types.push(self.theory.make_type(shape)?);
        Ok(())
    }

    fn make_term(&mut self, operator: &Operator, ids: &[TermId], ty: TypeId) -> Result<()> {
        let mut depth = 1;
        self.arguments.clear();
        for id in ids {
            let part = lookup(&self.terms, "term", id.0)?;
            depth = depth.max(part.depth + 1);
            self.arguments.push(part.term);
        }
        let ty = self.ty(ty)?;
        ensure(u64::from(depth) <= self.limits.depth, Fault::Limit("--max-depth"))?;
        let op = self.op(operator, ty)?;
        let term = self.theory.term(op, &self.arguments, ty)?;
        let literal = match op {
            Op::Not => !self.terms[ids[0].0 as usize].literal,
            _ => self.theory.literal(term),
        };
        self.terms.push(Made { term, literal, depth });
        Ok(())
    }

    fn op(&mut self, operator: &Operator, ty: Type) -> Result<Op> {
        Ok(match operator {
            Operator::Variable(name) => {
                let variable = self.theory.variable(name, ty)?;
                self.theory.op(variable)
            }
            Operator::Number(number) => {
                let numeral = self.theory.numeral(self.number(number)?, ty)?;
                self.theory.op(numeral)
            }
            Operator::Bool(value) => Op::Bool(*value),
            Operator::Not => Op::Not,
            Operator::And => Op::And,
            Operator::Or => Op::Or,
            Operator::Equal => Op::Equal,
            Operator::If => Op::If,
            Operator::Add => Op::Add,
            Operator::Multiply => Op::Multiply,
            Operator::Subtract => Op::Subtract,
            Operator::Negate => Op::Negate,
            Operator::Divide => Op::Divide,
            Operator::Modulo => Op::Modulo,
            Operator::LessEqual => Op::LessEqual,
            Operator::Less => Op::Less,
            Operator::ToReal => Op::ToReal,
            Operator::Floor => Op::Floor,
            Operator::Construct(constructor) => Op::Construct(self.constructor(*constructor)?),
            Operator::Test(constructor) => Op::Test(self.constructor(*constructor)?),
            Operator::Select(of, field) => Op::Select(self.constructor(*of)?, *field),
            Operator::Size => Op::Size,
            Operator::Call(function) => Op::Call(self.function(*function)?),
            Operator::Apply => Op::Apply,
            Operator::Diff => Op::Diff,
        })
    }

    fn define_datatypes(&mut self, group: &[(DatatypeId, Vec<record::Variant>)]) -> Result<()> {
        let field =
            |(name, ty): &(String, TypeId)| Ok(Field { name: name.clone(), ty: self.ty(*ty)? });
        let variant = |record::Variant { name, fields }: &record::Variant| {
            Ok(Variant { name: name.clone(), fields: each(fields, field)? })
        };
        let group = each(group, |(datatype, variants)| {
            let variants = each(variants, variant)?;
            Ok(DatatypeDefinition { datatype: self.datatype(*datatype)?, variants })
        })?;
        Ok(self.theory.define_datatypes(group)?)
    }

    fn define_functions(
        &mut self,
        group: &[record::Definition],
        termination: &record::Termination,
    ) -> Result<()> {
        let group = each(group, |record::Definition { function, body, measure }| {
            let (function, body) = (self.function(*function)?, self.term(*body)?);
            Ok(Definition { function, body, measure: self.terms(measure)? })
        })?;
        let termination = match termination {
            record::Termination::NoRecursion => Termination::NoRecursion,
            record::Termination::Proved(step) => Termination::Proved(self.theorem(*step)?),
            record::Termination::Assumed(name) => Termination::Assumed(name.clone()),
        };
        Ok(self.theory.define_functions(group, termination)?)
    }

    pub(crate) fn number(&self, number: &record::Number) -> Result<Number> {
        let bits = 8 * (number.numerator.len() + number.denominator.len()) as u64;
        ensure(bits <= self.limits.number_bits, Fault::Limit("--max-number-bits"))?;
        let sign = if number.negative { Sign::Negative } else { Sign::Positive };
        let numerator = IBig::from_parts(sign, UBig::from_le_bytes(&number.numerator));
        let denominator = UBig::from_le_bytes(&number.denominator);
        ensure(!denominator.is_zero(), Fault::Malformed)?;
        Ok(if denominator.is_one() {
            numerator.into()
        } else {
            Number::from_parts(numerator, denominator)
        })
    }

    fn datatype(&self, id: DatatypeId) -> Result<Datatype> {
        lookup(&self.datatypes, "datatype", id.0)
    }

    pub(crate) fn constructor(&self, constructor: record::Constructor) -> Result<Constructor> {
        Ok(Constructor { datatype: self.datatype(constructor.0)?, index: constructor.1 })
    }

    fn function(&self, id: FunctionId) -> Result<Function> {
        lookup(&self.functions, "function", id.0)
    }

    pub(crate) fn ty(&self, id: TypeId) -> Result<Type> {
        lookup(&self.types, "type", id.0)
    }

    pub fn term(&self, id: TermId) -> Result<Term> {
        Ok(lookup(&self.terms, "term", id.0)?.term)
    }

    pub(crate) fn terms(&self, ids: &[TermId]) -> Result<Vec<Term>> {
        each(ids, |&id| self.term(id))
    }

    pub(crate) fn literal(&self, literal: record::Literal) -> Result<Literal> {
        let positive = lookup(&self.terms, "term", literal.0 >> 1)?.literal;
        Ok(if literal.0 & 1 == 0 { positive } else { !positive })
    }

    pub fn theorem(&self, id: StepId) -> Result<Theorem> {
        lookup(&self.theorems, "step", id.0)
    }

    /// Says where the fault of the first record of `rest` lies. Success keeps nothing for this.
    pub fn reject(&self, fault: Fault, rest: &[u8]) -> Rejection {
        let records = |mut bytes| std::iter::from_fn(move || Record::read(&mut bytes).ok());
        let place = match records(rest).next() {
            Some(Record::Step(step)) => format!("step {} ({})", self.theorems.len(), step.name()),
            Some(Record::Type(_)) => format!("type {}", self.types.len()),
            Some(Record::Term { .. }) => format!("term {}", self.terms.len()),
            Some(Record::DeclareDatatype { .. }) => format!("datatype {}", self.datatypes.len()),
            Some(Record::DeclareFunction { .. }) => format!("function {}", self.functions.len()),
            Some(Record::DefineDatatypes(group)) => {
                let first = group.first().and_then(|member| self.datatype(member.0).ok());
                definition_of(first.map(|datatype| &self.theory.datatype(datatype).name))
            }
            Some(Record::DefineFunctions(group, _)) => {
                let first = group.first().and_then(|member| self.function(member.function).ok());
                definition_of(first.map(|function| &self.theory.function(function).name))
            }
            Some(Record::Result { verdict, step, .. }) => {
                format!("the verdict `{}` from step {}", verdict.name(), step.0)
            }
            _ => format!("{} bytes before the hash", rest.len()),
        };
        let result = records(rest).find_map(|record| match record {
            Record::Result { name, .. } => Some(name),
            _ => None,
        });
        Rejection { fault: fault.in_theory(self.theory), place: Some(place), result }
    }
}

fn definition_of(name: Option<&String>) -> String {
    name.map_or("a definition".into(), |name| format!("the definition of {}", quoted(name)))
}
