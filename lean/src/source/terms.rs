//! Prints forms: `let`, `if`, `match` and propositions.

use super::layout::{Branch, Layout};
use super::{APPLICATION, ATOM, Printer, Text};
use crate::Result;
use crate::embedding::{Kind, Local, Memo};
use crate::reading::{Arm, Form, Match, Mode, Reading, View};
use certes_kernel::*;
use rustc_hash::FxHashMap;

/// Beyond this indentation, a term is written on one line.
const DEEPEST: usize = 60;
const LINE: usize = 96;

pub(super) struct Writer<'a, 'b> {
    pub printer: &'b mut Printer<'a>,
    pub reading: &'b Reading<'a>,
    layout: Layout,
    pub bound: FxHashMap<View, String>,
    pub vague: Memo<Term, bool>,
}

impl<'a> Printer<'a> {
    /// A term whose type Lean expects. With an indentation it takes lines of its own, and starts at
    /// that column.
    pub fn term(
        &mut self,
        reading: &Reading<'a>,
        root: View,
        indent: Option<usize>,
    ) -> Result<String> {
        self.writer(reading, root)?.branch(None, root, indent)
    }

    /// A small value, with its type if Lean could not infer that.
    pub fn settled(&mut self, reading: &Reading<'a>, term: Term) -> Result<String> {
        Ok(self.writer(reading, (term, Mode::Value))?.subject(term)?.0)
    }

    fn writer<'b>(&'b mut self, reading: &'b Reading<'a>, root: View) -> Result<Writer<'a, 'b>> {
        let (layout, (bound, vague)) = (Layout::new(reading, root)?, Default::default());
        Ok(Writer { printer: self, reading, layout, bound, vague })
    }
}

/// What starts the next line, or the next part of the only one.
fn gap(indent: Option<usize>) -> String {
    indent.map_or(" ".into(), |indent| format!("\n{:indent$}", ""))
}

fn deeper(indent: Option<usize>) -> Option<usize> {
    indent.map(|indent| indent + 2).filter(|&indent| indent < DEEPEST)
}

impl Writer<'_, '_> {
    fn branch(&mut self, branch: Branch, view: View, indent: Option<usize>) -> Result<String> {
        let mut text = String::new();
        for shared in self.layout.bindings.get(&branch).cloned().unwrap_or_default() {
            self.bound.remove(&shared);
            let (value, name) = (self.block(shared, deeper(indent))?, self.printer.fresh("shared"));
            let ty = self.printer.ty(self.reading.embedding.type_of(shared.0)).0;
            let end = if indent.is_some() { "" } else { ";" };
            text +=
                &format!("let {name} : {ty} :={}{end}{}", self.placed(value, indent), gap(indent));
            self.bound.insert(shared, name);
        }
        let is_enclosed = !text.is_empty() && indent.is_none();
        text += &self.block(view, indent)?;
        Ok(if is_enclosed { format!("({text})") } else { text })
    }

    /// After `=>` or the like: on the same line if it is one short line.
    fn placed(&self, text: String, indent: Option<usize>) -> String {
        let fits = !text.contains('\n') && indent.unwrap_or(0) + text.len() < LINE - 30;
        gap(deeper(indent).filter(|_| !fits)) + &text
    }

    fn block(&mut self, view: View, indent: Option<usize>) -> Result<String> {
        Ok(match self.reading.form(view)? {
            _ if self.bound.contains_key(&view) => self.bound[&view].clone(),
            Form::If => self.conditional(view, indent)?,
            Form::Match(cases) if indent.is_some() && !self.is_test(view) => {
                self.cases(&cases, view, indent)?
            }
            Form::Connective if indent.is_some() => {
                let text = self.connective(view, None)?.0;
                if text.chars().count() < LINE { text } else { self.connective(view, indent)?.0 }
            }
            _ => self.text(view, true)?.0,
        })
    }

    /// `is_expected` says whether Lean knows the type from what is around.
    pub fn text(&mut self, view @ (term, mode): View, is_expected: bool) -> Result<Text> {
        if let Some(name) = self.bound.get(&view) {
            return Ok(Text(name.clone(), ATOM));
        }
        let embedding = self.reading.embedding;
        if mode == Mode::Value && !is_expected && self.is_vague(term)? {
            let text = self.text(view, true)?.0;
            return Ok(self.annotated(text, view));
        }
        let parts = self.reading.parts(view)?;
        Ok(match self.reading.form(view)? {
            Form::Operator => self.operation(term)?,
            Form::Decide => {
                Text(format!("decide {}", self.text(parts[0], true)?.at(ATOM)), APPLICATION)
            }
            Form::If => Text(self.conditional(view, None)?, 0),
            Form::Match(cases) if self.is_test(view) => self.test(&cases, term)?,
            Form::Match(cases) => {
                let text = self.cases(&cases, view, None)?;
                self.annotated(text, view)
            }
            Form::Truth(value) => Text(if value { "True" } else { "False" }.into(), ATOM),
            Form::Connective => self.connective(view, None)?,
            Form::Quantifier(quantified) => {
                let binder = self.printer.binders(&[Local::Variable(quantified.variable)]);
                let body = self.branch(Some((view, 0)), parts[0], None)?;
                self.printer.release(quantified.variable);
                Text(
                    format!("{}{binder}, {body}", if quantified.is_universal { "∀" } else { "∃" }),
                    25,
                )
            }
            Form::Iff => {
                let left = self.text(parts[0], true)?.at(26);
                Text(format!("{left} ↔ {}", self.text(parts[1], true)?.at(26)), 20)
            }
            Form::Relation => self.relation(
                term,
                match embedding.op(term) {
                    Op::Equal => "=",
                    Op::Less => "<",
                    _ => "≤",
                },
            )?,
            Form::Holds => Text(format!("{} = true", self.text(parts[0], true)?.at(51)), 50),
        })
    }

    pub fn annotated(&self, text: String, (term, mode): View) -> Text {
        let ty = self.printer.ty(self.reading.embedding.type_of(term)).0;
        Text(format!("({text} : {})", if mode == Mode::Value { &ty } else { "Prop" }), ATOM)
    }

    fn relation(&mut self, term: Term, sign: &str) -> Result<Text> {
        let args = self.reading.embedding.args(term);
        let is_settled = !self.is_vague(args[1])?;
        let left = self.text((args[0], Mode::Value), is_settled)?.at(51);
        Ok(Text(format!("{left} {sign} {}", self.text((args[1], Mode::Value), true)?.at(51)), 50))
    }

    /// With an indentation, each operand of the outermost connective has a line.
    fn connective(&mut self, (term, mode): View, indent: Option<usize>) -> Result<Text> {
        let Node { op, args, .. } = self.reading.embedding.node(term);
        let last = (args[args.len() - 1], mode);
        if op == Op::Not {
            let is_equation = self.reading.embedding.op(last.0) == Op::Equal;
            return match self.reading.form(last)? {
                Form::Relation if is_equation => self.relation(last.0, "≠"),
                _ => Ok(Text(format!("¬{}", self.text(last, true)?.at(ATOM)), 40)),
            };
        }
        let mut operands = Vec::new();
        for &operand in &args[..args.len() - 1] {
            let (operand, sign, precedence) = match self.reading.premise((operand, mode))? {
                _ if op == Op::And => (operand, "∧", 35),
                Some(premise) => (premise, "→", 25),
                None => (operand, "∨", 30),
            };
            operands.push((self.text((operand, mode), true)?.at(precedence + 1), sign, precedence));
        }
        let join = |rest: Text, (operand, sign, precedence)| {
            Text(format!("{operand} {sign}{}{}", gap(indent), rest.at(precedence)), precedence)
        };
        Ok(operands.into_iter().rev().fold(self.text(last, true)?, join))
    }

    fn conditional(&mut self, view: View, indent: Option<usize>) -> Result<String> {
        let parts = self.reading.parts(view)?;
        let condition = match self.reading.form(parts[0])? {
            Form::Holds => self.text((parts[0].0, Mode::Value), false)?.0,
            _ => self.text(parts[0], true)?.0,
        };
        let then = self.branch(Some((view, 1)), parts[1], deeper(indent))?;
        let other = Some((view, 2));
        let continues = matches!(self.reading.form(parts[2])?, Form::If)
            && !self.layout.bindings.contains_key(&other);
        let otherwise = if continues {
            format!(" {}", self.block(parts[2], indent)?)
        } else {
            let text = self.branch(other, parts[2], deeper(indent))?;
            self.placed(text, indent)
        };
        let then = self.placed(then, indent);
        let is_short = !(then.contains('\n') || otherwise.contains('\n'))
            && condition.len() + then.len() + otherwise.len() < LINE - 46;
        Ok(format!("if {condition} then{then}{}else{otherwise}", gap(indent.filter(|_| !is_short))))
    }

    fn is_test(&self, (term, _): View) -> bool {
        let embedding = self.reading.embedding;
        matches!(embedding.op(term), Op::Test(of) if embedding.constructors(of.datatype).len() > 1)
    }

    fn test(&mut self, cases: &Match, term: Term) -> Result<Text> {
        let Op::Test(constructor) = self.reading.embedding.op(term) else {
            unreachable!("it is one")
        };
        let pattern = self.arm_pattern(&cases.arms[constructor.index as usize]);
        Ok(Text(format!("({} matches {pattern})", self.subject(cases.subject)?.at(51)), ATOM))
    }

    pub fn subject(&mut self, subject: Term) -> Result<Text> {
        self.text((subject, Mode::Value), false)
    }

    /// The start of a match. Lean would carry into it the assumptions about an opaque constant.
    pub fn match_on(&mut self, subject: Term) -> Result<String> {
        let embedding = self.reading.embedding;
        let is_constant =
            matches!(embedding.op(subject), Op::Call(f) if embedding.head(f).is_none());
        let is_constant = is_constant && embedding.args(subject).is_empty();
        let option = if is_constant { "(generalizing := false) " } else { "" };
        Ok(format!("match {option}{} with", self.subject(subject)?.at(1)))
    }

    fn cases(&mut self, cases: &Match, view: View, indent: Option<usize>) -> Result<String> {
        let mut text = self.match_on(cases.subject)?;
        for (position, (arm, is_wildcard)) in cases.shown().into_iter().enumerate() {
            let pattern = if is_wildcard { "_".into() } else { self.arm_pattern(arm) };
            let body =
                self.branch(Some((view, position + 1)), (arm.body, view.1), deeper(indent))?;
            text += &format!("{}| {pattern} =>{}", gap(indent), self.placed(body, indent));
            arm.variables.iter().for_each(|&variable| self.printer.release(variable));
        }
        Ok(text)
    }

    fn arm_pattern(&mut self, arm: &Arm) -> String {
        let field = |&variable: &Term| match self.layout.uses.contains_key(&(variable, Mode::Value))
        {
            true => self.printer.variable(variable),
            false => "_".into(),
        };
        let fields = arm.variables.iter().map(field).collect();
        self.pattern(arm.constructor, fields)
    }

    pub fn pattern(
        &self,
        Constructor { datatype, index }: Constructor,
        fields: Vec<String>,
    ) -> String {
        let rendering = self.reading.embedding.rendering(datatype);
        let name = rendering.constructors[index as usize].last();
        match (rendering.kind, &fields[..]) {
            (Kind::List, []) => "[]".into(),
            (Kind::List, [head, tail]) => format!("{head} :: {tail}"),
            (Kind::Product, _) => format!("({})", fields.join(", ")),
            (Kind::Option, _) => Text::applied(name.into(), fields).0,
            _ => Text::applied(format!(".{name}"), fields).0,
        }
    }
}
