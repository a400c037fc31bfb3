//! Prints operators on values, with a type wherever Lean could not infer the right one.

use super::terms::Writer;
use super::{ATOM, Text};
use crate::Result;
use crate::embedding::{Head, Kind, Local, Open, Parameter, numbers, type_variables};
use crate::reading::{Form, Mode};
use certes_kernel::*;

impl Writer<'_, '_> {
    /// The declared types of the arguments that a call or a constructor is given, and those that
    /// make up the type of the whole.
    fn declared(&self, term: Term) -> Option<(Vec<Type>, Vec<Type>)> {
        let embedding = self.reading.embedding;
        let (mut given, result) = match embedding.op(term) {
            Op::Call(function) => embedding.signature(Parameter::Opaque(function)),
            Op::Construct(of) => (embedding.fields(of), embedding.generic(of.datatype)),
            _ => return None,
        };
        let mut whole = given.split_off(embedding.args(term).len());
        whole.push(result);
        Some((given, whole))
    }

    /// Those of `given` whose arguments have a type of their own.
    fn settled(&self, term: Term, given: &[Type]) -> Result<Vec<Type>> {
        let mut settled = Vec::new();
        for (argument, &ty) in self.reading.embedding.args(term).into_iter().zip(given) {
            settled.extend((!self.is_vague(argument)?).then_some(ty));
        }
        Ok(settled)
    }

    fn follows_from(&self, types: &[Type], known: &[Type]) -> bool {
        let theory = self.reading.embedding.theory();
        let known = type_variables(&theory, known);
        type_variables(&theory, types).keys().all(|variable| known.contains_key(variable))
    }

    /// Whether the text of the term leaves its type to what is around, as `1` and `[]` do.
    pub fn is_vague(&self, term: Term) -> Result<bool> {
        self.vague.try_get_or(term, || {
            let embedding = self.reading.embedding;
            let Node { op, args, .. } = embedding.node(term);
            let all = |parts: &[Term]| {
                parts.iter().try_fold(true, |so_far, &part| Ok(so_far && self.is_vague(part)?))
            };
            match op {
                _ if matches!(self.reading.form((term, Mode::Value))?, Form::Match(_)) => Ok(false),
                Op::Number(_) => Ok(true),
                Op::If => all(&args[1..]),
                Op::Divide | Op::Modulo if self.reading.open_division(term).is_some() => Ok(false),
                Op::Add | Op::Multiply | Op::Subtract | Op::Negate | Op::Divide | Op::Modulo => {
                    all(&args)
                }
                Op::Construct(of) if !embedding.rendering(of.datatype).opaque.is_empty() => {
                    Ok(true)
                }
                _ => match self.declared(term) {
                    Some((given, whole)) => {
                        Ok(!self.follows_from(&whole, &self.settled(term, &given)?))
                    }
                    None => Ok(false),
                },
            }
        })
    }

    /// The arguments of a term whose own type Lean knows.
    fn operands(&mut self, term: Term) -> Result<Vec<Text>> {
        let Node { op, args, .. } = self.reading.embedding.node(term);
        let mut expected = vec![!matches!(op, Op::Select(..) | Op::Size | Op::Diff); args.len()];
        if let Some((given, whole)) = self.declared(term) {
            let known = [whole, self.settled(term, &given)?].concat();
            expected = given.iter().map(|&ty| self.follows_from(&[ty], &known)).collect();
        } else if op == Op::Apply {
            expected[0] = false;
        }
        args.iter()
            .zip(expected)
            .map(|(&it, is_expected)| self.text((it, Mode::Value), is_expected))
            .collect()
    }

    fn call(&mut self, head: String, first: Vec<String>, term: Term) -> Result<Text> {
        let operands = self.operands(term)?.into_iter().map(|operand| operand.at(ATOM));
        Ok(Text::applied(head, first.into_iter().chain(operands)))
    }

    fn infix(&mut self, term: Term, sign: &str, precedence: u32) -> Result<Text> {
        let operands = self.operands(term)?.into_iter().enumerate();
        let operands = operands.map(|(at, operand)| operand.at(precedence + u32::from(at > 0)));
        Ok(Text(operands.collect::<Vec<_>>().join(&format!(" {sign} ")), precedence))
    }

    pub fn operation(&mut self, term: Term) -> Result<Text> {
        let embedding = self.reading.embedding;
        let Node { op, ty, .. } = embedding.node(term);
        if let Some(operation) = self.reading.open_division(term) {
            let sign = if op == Op::Modulo { "(· % ·)" } else { "(· / ·)" };
            let first = vec![self.printer.open(operation), sign.into()];
            return self.call(format!("Certes.{}.orAtZero", numbers(ty)), first, term);
        }
        match op {
            Op::Variable(_) => Ok(Text(self.printer.variable(term), ATOM)),
            Op::Bool(value) => Ok(Text(value.to_string(), ATOM)),
            Op::Number(_) => Ok(number(embedding.theory().number(term).unwrap_or(&Number::ZERO))),
            Op::Not => Ok(Text(format!("!{}", self.operands(term)?.remove(0).at(ATOM)), 40)),
            Op::Negate => Ok(Text(format!("-{}", self.operands(term)?.remove(0).at(ATOM)), 65)),
            Op::And => self.infix(term, "&&", 35),
            Op::Or => self.infix(term, "||", 30),
            Op::Add => self.infix(term, "+", 65),
            Op::Subtract => self.infix(term, "-", 65),
            Op::Multiply => self.infix(term, "*", 70),
            Op::Divide => self.infix(term, "/", 70),
            Op::Modulo => self.infix(term, "%", 70),
            Op::ToReal => {
                Ok(Text(format!("({} : Rat)", self.call("Int.cast".into(), vec![], term)?.0), ATOM))
            }
            Op::Floor => self.call("Rat.floor".into(), vec![], term),
            Op::Size => self.call("Certes.size".into(), vec![], term),
            Op::Diff if embedding.is_open(Open::Difference) => {
                self.call("Certes.diffBy".into(), vec![self.printer.open(Open::Difference)], term)
            }
            Op::Diff => self.call("Certes.diff".into(), vec![], term),
            Op::Apply => {
                let mut operands = self.operands(term)?;
                let argument = operands.remove(1).at(ATOM);
                Ok(Text::applied(operands.remove(0).at(super::APPLICATION), [argument]))
            }
            Op::Call(function) => self.function(function, term),
            Op::Construct(constructor) => self.construction(constructor, term),
            Op::Select(constructor, field) => self.selection(constructor, field, term),
            Op::Equal | Op::LessEqual | Op::Less | Op::If | Op::Test(_) => {
                unreachable!("these have forms of their own")
            }
        }
    }

    fn function(&mut self, function: Function, term: Term) -> Result<Text> {
        let printer = &self.printer;
        let (head, first) = match (printer.passed.get(&function), printer.embedding.head(function))
        {
            (Some(name), _) => (name.clone(), Vec::new()),
            (None, Some(Head::Defined(constant))) => {
                let name = printer.reference(&printer.spelling.functions[&function]);
                (name, printer.arguments(&constant.locals, false))
            }
            _ => (printer.parameter(Local::Parameter(Parameter::Opaque(function))), Vec::new()),
        };
        self.call(head, first, term)
    }

    fn construction(&mut self, constructor: Constructor, term: Term) -> Result<Text> {
        let embedding = self.reading.embedding;
        let rendering = embedding.rendering(constructor.datatype);
        let name = &rendering.constructors[constructor.index as usize];
        let variant = embedding.theory().variant(constructor).cloned();
        let is_record =
            variant.is_some_and(|it| it.fields.iter().all(|field| !field.name.is_empty()));
        match rendering.kind {
            Kind::List => self.list(term),
            Kind::Option => self.call(name.last().into(), vec![], term),
            Kind::Product => {
                let parts: Vec<_> = self.operands(term)?.into_iter().map(|part| part.0).collect();
                Ok(Text(self.pattern(constructor, parts), ATOM))
            }
            Kind::Structure if is_record => {
                let fields = rendering.projections.iter().zip(self.operands(term)?);
                let fields: Vec<_> =
                    fields.map(|(name, it)| format!("{} := {}", name.last(), it.at(1))).collect();
                let ty = self.printer.ty(embedding.type_of(term)).0;
                Ok(Text(format!("{{ {} : {ty} }}", fields.join(", ")), ATOM))
            }
            _ => self.call(self.printer.reference(name), vec![], term),
        }
    }

    fn list(&mut self, mut rest: Term) -> Result<Text> {
        let (embedding, mut members) = (self.reading.embedding, Vec::new());
        while matches!(embedding.op(rest), Op::Construct(_))
            && (members.is_empty() || !self.bound.contains_key(&(rest, Mode::Value)))
        {
            let [head, tail] = embedding.args(rest)[..] else {
                let members: Vec<_> = members.into_iter().map(|member: Text| member.0).collect();
                return Ok(Text(format!("[{}]", members.join(", ")), ATOM));
            };
            members.push(self.text((head, Mode::Value), true)?);
            rest = tail;
        }
        let mut parts: Vec<_> = members.into_iter().map(|member| member.at(68)).collect();
        parts.push(self.text((rest, Mode::Value), true)?.at(67));
        Ok(Text(parts.join(" :: "), 67))
    }

    /// A projection, or else a match that shows what any other constructor gives.
    fn selection(&mut self, constructor: Constructor, field: u32, term: Term) -> Result<Text> {
        let embedding = self.reading.embedding;
        let (rendering, subject) =
            (embedding.rendering(constructor.datatype), embedding.args(term)[0]);
        if let Some(projection) = rendering.projections.get(field as usize) {
            let Text(subject, precedence) = self.subject(subject)?;
            let is_plain =
                matches!(embedding.op(embedding.args(term)[0]), Op::Variable(_) | Op::Select(..));
            let is_closed = precedence == ATOM && (is_plain || subject.ends_with([')', '}']));
            let subject = if is_closed { subject } else { format!("({subject})") };
            return Ok(Text(format!("{subject}.{}", projection.last()), ATOM));
        }
        let (name, open) = (self.printer.fresh("x"), Open::Field(constructor, field));
        self.printer.scope.release("x", &name);
        let mut fields = vec!["_".to_string(); embedding.fields(constructor).len()];
        fields[field as usize] = name.clone();
        let other = match rendering.constructors.len() {
            1 => String::new(),
            _ if embedding.is_open(open) => {
                format!(" | {name} => {} {name}", self.printer.open(open))
            }
            _ => " | _ => default".into(),
        };
        let text = format!(
            "{} | {} => {name}{other}",
            self.match_on(subject)?,
            self.pattern(constructor, fields)
        );
        Ok(self.annotated(text, (term, Mode::Value)))
    }
}

fn number(value: &Number) -> Text {
    let sign = if *value < Number::ZERO { 65 } else { ATOM };
    if value.denominator().is_one() {
        return Text(value.numerator().to_string(), sign);
    }
    Text(format!("{} / {}", value.numerator(), value.denominator()), sign.min(70))
}
