//! Expressions as text: brackets, line breaks and the names of variables.

mod bindings;

use crate::sharing::{Block, Sharing};
use crate::spelling::Spelling;
use crate::syntax::{Form, Id, Level, Syntax};
use bindings::Names;
use certes_kernel::Type;
use pretty::{Arena, DocAllocator, DocBuilder};
use std::fmt;

/// Sharing can make a term's text exponentially long, so it is cut here.
const MAX_BYTES: usize = 1 << 20;
pub const INDENT: isize = 2;

pub type Doc<'a> = DocBuilder<'a, Arena<'a>>;

pub struct Layout<'a> {
    arena: &'a Arena<'a>,
    syntax: &'a Syntax,
    spelling: Spelling<'a>,
    sharing: Sharing,
    names: Names,
    /// The connectives that get a line for each operand, however short they are.
    stacked: Vec<Id>,
    /// What the innermost lambda has mentioned so far of what it captures.
    mentions: Vec<Id>,
    /// How many nodes have been written. Each takes a byte or more.
    written: usize,
}

struct Capped(String);

impl fmt::Write for Capped {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if self.0.len() > MAX_BYTES {
            return Err(fmt::Error);
        }
        self.0.write_str(text)
    }
}

pub fn render(doc: Doc, width: usize) -> String {
    let mut out = Capped(String::new());
    if doc.group().render_fmt(width, &mut out).is_err() {
        out.0.push_str(" ...");
    }
    out.0
}

impl<'a> Layout<'a> {
    pub fn new(arena: &'a Arena<'a>, syntax: &'a Syntax, spelling: Spelling<'a>, root: Id) -> Self {
        Self {
            arena,
            syntax,
            spelling,
            sharing: Sharing::new(spelling.theory, syntax, root),
            names: Names::new(syntax),
            stacked: Vec::new(),
            mentions: Vec::new(),
            written: 0,
        }
    }

    pub fn stack_conjuncts(&mut self, id: Id) {
        if let Form::Infix(_, Level::Conjunction) = self.syntax[id].form {
            self.stacked.push(id);
        }
    }

    pub fn stack_hypotheses(&mut self, id: Id) {
        if let Form::Infix(_, Level::Implication) = self.syntax[id].form {
            self.stack_conjuncts(self.syntax[id].children[0]);
        }
    }

    pub fn body(&mut self, root: Id) -> Doc<'a> {
        self.block(None, root, Level::Match)
    }

    pub fn text(&self, text: impl Into<String>) -> Doc<'a> {
        self.arena.text(text.into())
    }

    /// `head`, and then `body` on the same line or indented below.
    pub fn hang(&self, head: Doc<'a>, body: Doc<'a>) -> Doc<'a> {
        (head + (self.arena.line() + body).nest(INDENT)).group()
    }

    /// What `write` gives in a context of its own, in brackets if `level` is too loose for this one.
    fn bracketed(
        &mut self,
        level: Level,
        context: Level,
        write: impl FnOnce(&mut Self, Level) -> Doc<'a>,
    ) -> Doc<'a> {
        if level >= context {
            return write(self, context);
        }
        self.text("(") + write(self, Level::Match).nest(1) + ")"
    }

    fn block(&mut self, block: Block, body: Id, context: Level) -> Doc<'a> {
        let Some(lets) = self.sharing.lets.get(&block).cloned() else {
            return self.expression(body, context);
        };
        self.bracketed(Level::Open, context, |this, context| {
            let (outside, mut doc) = (this.names.mark(), this.arena.nil());
            for id in lets {
                doc = doc + this.binding(id) + this.arena.line();
            }
            doc += this.expression(body, context);
            this.names.restore(outside);
            doc.group()
        })
    }

    fn child_block(&mut self, id: Id, position: usize, context: Level) -> Doc<'a> {
        self.block(Some((id, position)), self.syntax[id].children[position], context)
    }

    /// A use of the node: its name if it has one.
    fn expression(&mut self, id: Id, context: Level) -> Doc<'a> {
        if self.sharing.is_named[id.0] || self.syntax[id].is_name() {
            return self.mention(id);
        }
        self.spelt_out(id, context)
    }

    fn mention(&mut self, mut id: Id) -> Doc<'a> {
        while let Form::Captured(outer) = self.syntax[id].form {
            if !self.mentions.contains(&outer) {
                self.mentions.push(outer);
            }
            id = outer;
        }
        self.text(self.names.of(id))
    }

    fn spelt_out(&mut self, id: Id, context: Level) -> Doc<'a> {
        self.written += 1;
        if self.written > MAX_BYTES {
            return self.text("...");
        }
        let level = match &self.syntax[id].form {
            Form::Text(_, level) | Form::Infix(_, level) => *level,
            Form::Apply | Form::Component(..) => Level::Application,
            Form::Prefix(_) => Level::Sign,
            Form::If | Form::Lambda(_) => Level::Open,
            Form::Match(_) => Level::Match,
            _ => Level::Atom,
        };
        self.bracketed(level, context, |this, context| this.bare(id, context))
    }

    fn each(&mut self, ids: &[Id], context: Level) -> Vec<Doc<'a>> {
        ids.iter().map(|&id| self.expression(id, context)).collect()
    }

    fn bare(&mut self, id: Id, context: Level) -> Doc<'a> {
        let (arena, syntax) = (self.arena, self.syntax);
        let children = &syntax[id].children[..];
        match &syntax[id].form {
            Form::Text(text, _) => self.text(text),
            Form::Free | Form::Bound | Form::Captured(_) => self.mention(id),
            Form::Alias => self.expression(children[0], context),
            Form::Component(_, position) => {
                self.text(["fst ", "snd "][*position]) + self.expression(children[0], Level::Atom)
            }
            Form::Apply => {
                let mut parts = self.each(children, Level::Atom).into_iter();
                let head = parts.next().unwrap_or_else(|| arena.nil());
                // Each argument stays on the line if it fits there whole.
                let arguments = parts.map(|argument| (arena.line() + argument).group());
                head + arena.concat(arguments).nest(INDENT)
            }
            Form::Prefix(sign) => {
                let is_number = matches!(syntax[children[0]].form, Form::Text(_, Level::Atom));
                // `-1` is a number, and `-(1)` the negation of one.
                let operand = self.expression(children[0], Level::Atom);
                self.text(*sign) + if is_number { operand.parens() } else { operand }
            }
            Form::Infix(..) => self.operation(id).group(),
            Form::Field(label) => {
                self.expression(children[0], Level::Atom) + self.text(format!(".{label}"))
            }
            Form::Tuple => self.sequence(children, ["(", ",", ")"]),
            Form::List => self.sequence(children, ["[", ";", "]"]),
            Form::Record { labels, is_update } => self.record(labels, *is_update, children),
            Form::Annotated(ty) => self.annotated(children[0], *ty),
            Form::If => self.conditional(id, context),
            Form::Match(arms) => self.cases(id, arms),
            Form::Lambda(parameters) => self.lambda(id, parameters, "fun", "->", context),
        }
    }

    fn annotated(&mut self, id: Id, ty: Type) -> Doc<'a> {
        let annotation = self.text(format!(" : {}", self.spelling.annotation(ty)));
        (self.expression(id, Level::Implication) + annotation).parens()
    }

    /// Operands with the operator before each but the first. It is no group, so that hypotheses
    /// break with their implication.
    fn operation(&mut self, id: Id) -> Doc<'a> {
        let node = &self.syntax[id];
        let Form::Infix(symbol, level) = &node.form else { return self.arena.nil() };
        let (tighter, associates_right) = match level {
            Level::Implication => (Level::Disjunction, true),
            Level::Disjunction => (Level::Conjunction, true),
            Level::Conjunction => (Level::Comparison, true),
            Level::Append => (Level::Cons, true),
            Level::Cons => (Level::Sum, true),
            Level::Power => (Level::Application, true),
            Level::Comparison => (Level::Append, false),
            Level::Sum => (Level::Product, false),
            _ => (Level::Power, false),
        };
        let loose_position = match level {
            Level::Comparison => None,
            _ if associates_right => Some(node.children.len() - 1),
            _ => Some(0),
        };
        let mut doc = self.arena.nil();
        for (position, &operand) in node.children.iter().enumerate() {
            if position > 0 {
                let is_stacked = self.stacked.contains(&id);
                doc += if is_stacked { self.arena.hardline() } else { self.arena.line() };
                doc += self.text(format!("{symbol} "));
            }
            let is_negative = matches!(self.syntax[operand].form, Form::Text(_, Level::Sign));
            let context = match level {
                Level::Sum | Level::Product if position > 0 && is_negative => Level::Atom,
                _ if loose_position == Some(position) => *level,
                _ => tighter,
            };
            // What continues an operand stands to the right of the operators.
            let is_hypotheses = *level == Level::Implication
                && matches!(self.syntax[operand].form, Form::Infix(_, Level::Conjunction));
            let indent = match position {
                0 if is_hypotheses => 0,
                0 if *level <= Level::Conjunction => INDENT,
                0 => 0,
                _ => symbol.len() as isize + 1,
            };
            doc += self.expression(operand, context).nest(indent);
        }
        doc
    }

    fn sequence(&mut self, items: &[Id], [open, separator, close]: [&'static str; 3]) -> Doc<'a> {
        let arena = self.arena;
        let is_brief = items.iter().all(|&item| self.syntax[item].children.is_empty());
        let gap = self.text(separator) + if is_brief { arena.softline() } else { arena.line() };
        let items = arena.intersperse(self.each(items, Level::Implication), gap);
        (self.text(open) + items.nest(1) + close).group()
    }

    fn record(&mut self, labels: &[String], is_update: bool, children: &[Id]) -> Doc<'a> {
        let (arena, (base, values)) = (self.arena, children.split_at(usize::from(is_update)));
        let base = self.each(base, Level::Atom).into_iter().map(|it| it + " with" + arena.line());
        let base = arena.concat(base);
        let values = self.each(values, Level::Implication);
        let field = |(label, value)| self.hang(self.text(format!("{label} =")), value);
        let fields = labels.iter().zip(values).map(field);
        let fields = arena.intersperse(fields, self.text(";") + arena.line());
        (self.text("{ ") + (base + fields).nest(INDENT) + " }").group()
    }

    fn conditional(&mut self, mut id: Id, context: Level) -> Doc<'a> {
        let (arena, mut doc, mut word) = (self.arena, self.arena.nil(), "if ");
        loop {
            let (condition, otherwise) = (self.syntax[id].children[0], self.syntax[id].children[2]);
            let condition = self.expression(condition, Level::Implication).nest(INDENT + 1);
            let is_nested = matches!(self.syntax[self.syntax[id].children[1]].form, Form::If);
            let then = self.child_block(id, 1, if is_nested { Level::Atom } else { Level::Open });
            doc = doc + self.hang(self.text(word) + condition + " then", then) + arena.line();
            let is_chain = matches!(self.syntax[otherwise].form, Form::If)
                && !self.sharing.is_named[otherwise.0]
                && !self.sharing.lets.contains_key(&Some((id, 2)));
            if !is_chain {
                let otherwise = self.child_block(id, 2, context);
                return (doc + self.hang(self.text("else"), otherwise)).group();
            }
            (id, word) = (otherwise, "else if ");
        }
    }
}
