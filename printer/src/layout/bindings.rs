//! What binds variables: `let`, `fun` and `match`, with their patterns.

use super::{Doc, INDENT, Layout};
use crate::spelling::identifier;
use crate::syntax::{Form, Id, Level, Syntax, Test};
use certes_base::names;
use certes_kernel::Constructor;
use pretty::DocAllocator;
use rustc_hash::{FxHashMap, FxHashSet};

/// The variables in scope. None hides another, or a function that the text mentions.
pub struct Names {
    of: FxHashMap<Id, String>,
    taken: FxHashSet<String>,
    trail: Vec<String>,
}

impl Names {
    pub fn new(syntax: &Syntax) -> Self {
        let taken = syntax.globals.clone();
        let mut names = Self { of: FxHashMap::default(), taken, trail: Vec::new() };
        for (index, node) in syntax.nodes.iter().enumerate() {
            match (&node.form, node.hint.as_deref()) {
                // A free variable of this name is a blank in an example.
                (Form::Free, Some("_")) => drop(names.of.insert(Id(index), "_".into())),
                (Form::Free, Some(name)) => drop(names.bind(Id(index), name)),
                _ => {}
            }
        }
        names
    }

    fn bind(&mut self, id: Id, wanted: &str) -> String {
        let mut name = identifier(wanted);
        if self.taken.contains(&name) {
            let stem = name.trim_end_matches(|last: char| last.is_ascii_digit() || last == '\'');
            // Beyond a few, a search from the start would be quadratic.
            let numbers = (2..10).chain(self.trail.len()..).map(|number| format!("{stem}{number}"));
            let mut others = std::iter::once(format!("{stem}'")).chain(numbers);
            name = others.find(|other| !self.taken.contains(other)).unwrap_or_default();
        }
        self.taken.insert(name.clone());
        self.trail.push(name.clone());
        self.of.insert(id, name.clone());
        name
    }

    pub fn of(&self, id: Id) -> String {
        self.of.get(&id).cloned().unwrap_or_else(|| "_".into())
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn restore(&mut self, mark: usize) {
        for name in self.trail.drain(mark..) {
            self.taken.remove(&name);
        }
    }
}

/// Its text, and how tightly it binds.
struct Pattern(String, Level);

impl Pattern {
    fn any() -> Self {
        Self("_".into(), Level::Atom)
    }

    fn within(&self, context: Level) -> String {
        if self.1 < context { format!("({})", self.0) } else { self.0.clone() }
    }
}

impl<'a> Layout<'a> {
    fn name(&mut self, id: Id) -> String {
        let node = &self.syntax[id];
        let wanted = node.hint.clone().unwrap_or_else(|| self.spelling.variable_of(node.ty));
        self.names.bind(id, &wanted)
    }

    /// `let pattern = value in`.
    pub(super) fn binding(&mut self, id: Id) -> Doc<'a> {
        let arena = self.arena;
        let binding = if let Form::Lambda(parameters) = &self.syntax[id].form {
            let head = format!("let {}", self.name(id));
            self.lambda(id, parameters, &head, "=", Level::Match)
        } else {
            let value = self.spelt_out(id, Level::Match);
            let pattern = match self.syntax[id].is_name() {
                true => self.shape(id, &[]).unwrap_or_else(Pattern::any),
                false => self.pattern(id, &[]),
            };
            self.hang(self.text(format!("let {} =", pattern.0)), value)
        };
        (binding + arena.line() + "in").group()
    }

    /// A parameter, with its type if that is given or needed.
    pub fn parameter(&mut self, id: Id, ty: Option<String>) -> String {
        let node = &self.syntax[id];
        let pattern = match node.form {
            Form::Free => Pattern(self.names.of(id), Level::Atom),
            _ => self.pattern(id, &[]),
        };
        let ty = ty.or(node.domain.clone());
        match ty.or_else(|| node.needs_type.then(|| self.spelling.annotation(node.ty))) {
            Some(ty) => format!("({} : {ty})", pattern.within(Level::Cons)),
            None => pattern.within(Level::Atom),
        }
    }

    pub(super) fn lambda(
        &mut self,
        id: Id,
        parameters: &[Id],
        head: &str,
        arrow: &str,
        context: Level,
    ) -> Doc<'a> {
        let children = &self.syntax[id].children;
        let captured = &children[..children.len() - 1];
        let (outside, outer_mentions) = (self.names.mark(), std::mem::take(&mut self.mentions));
        let is_quantified = parameters.iter().any(|&it| self.syntax[it].domain.is_some());
        let parameters: Vec<_> = parameters.iter().map(|&it| self.parameter(it, None)).collect();
        let mut body = self.child_block(id, captured.len(), context);
        self.mentions.retain(|mentioned| captured.contains(mentioned));
        let is_in_order = self.mentions == captured;
        self.mentions = outer_mentions;
        let mentions: Vec<_> = captured.iter().map(|&outer| self.mention(outer)).collect();
        // A quantifier is used by its instances, so it need not read back as the very same closure.
        if !is_in_order && !is_quantified {
            // A lambda captures variables in the order in which it first mentions them.
            let mentions = self.arena.intersperse(mentions, ", ").parens();
            body = (self.text("let _ = ") + mentions + " in" + self.arena.line() + body).group();
        }
        self.names.restore(outside);
        self.hang(self.text(format!("{head} {} {arrow}", parameters.join(" "))), body)
    }

    pub(super) fn cases(&mut self, id: Id, arms: &[Vec<Test>]) -> Doc<'a> {
        let (arena, node) = (self.arena, &self.syntax[id]);
        let subjects = &node.children[..node.first_block()];
        // Nothing else would give `None` or `[]` its type.
        let matched = subjects.iter().map(|&subject| match self.syntax[subject].form {
            Form::Text(..) => self.annotated(subject, self.syntax[subject].ty),
            _ => self.expression(subject, Level::Implication),
        });
        let matched = arena.intersperse(matched, ", ");
        let mut doc = self.text("match ") + matched.nest("match ".len() as isize) + " with";
        for (position, tests) in arms.iter().enumerate() {
            let outside = self.names.mark();
            let mut patterns = Vec::new();
            for &subject in subjects.iter().filter(|_| !tests.is_empty()) {
                let is_tested = tests.iter().any(|test| test.subject == subject);
                let shape = if is_tested { self.shape(subject, tests) } else { None };
                let context = if subjects.len() == 1 { Level::Match } else { Level::Cons };
                patterns.push(shape.unwrap_or_else(Pattern::any).within(context));
            }
            let pattern = if tests.is_empty() { "_".into() } else { patterns.join(", ") };
            let body = self.child_block(id, subjects.len() + position, Level::Open);
            self.names.restore(outside);
            let bar = self.text("| ").flat_alt(if position == 0 { "" } else { "| " });
            let arm = self.hang(self.text(format!("{pattern} ->")), body).nest(INDENT);
            doc = doc + arena.line() + bar + arm;
        }
        doc.group()
    }

    /// The pattern that binds a node and the parts of it that are used.
    fn pattern(&mut self, id: Id, tests: &[Test]) -> Pattern {
        match (self.shape(id, tests), self.sharing.uses[id.0] > 0) {
            (None, false) => Pattern::any(),
            (None, true) => Pattern(self.name(id), Level::Atom),
            (Some(shape), false) => shape,
            (Some(shape), true) => {
                Pattern(format!("{} as {}", shape.0, self.name(id)), Level::Open)
            }
        }
    }

    /// The pattern for the node's parts, if it is tested or taken apart.
    fn shape(&mut self, id: Id, tests: &[Test]) -> Option<Pattern> {
        if let Some(Test { constructors, fields, .. }) = tests.iter().find(|it| it.subject == id) {
            let fields: Vec<_> = fields.iter().map(|&field| self.pattern(field, tests)).collect();
            if let [only] = constructors[..] {
                return Some(self.constructed(only, fields));
            }
            let choices = constructors.iter().map(|&each| self.constructed(each, Vec::new()).0);
            return Some(Pattern(choices.collect::<Vec<_>>().join(" | "), Level::Disjunction));
        }
        let components = self.sharing.components.get(&id)?.clone();
        let Form::Component(constructor, _) = self.syntax[components[0]].form else { return None };
        let mut fields = Vec::new();
        for position in 0..self.spelling.fields(constructor).len() {
            let is_there = |component: &&Id| matches!(self.syntax[**component].form, Form::Component(_, at) if at == position);
            let component = components.iter().find(is_there);
            fields.push(component.map_or_else(Pattern::any, |&it| self.pattern(it, tests)));
        }
        Some(self.constructed(constructor, fields))
    }

    /// A constructor on patterns for its fields, or with none on any fields.
    fn constructed(&self, constructor: Constructor, mut fields: Vec<Pattern>) -> Pattern {
        fields.resize_with(self.spelling.fields(constructor).len(), Pattern::any);
        let tuple = || {
            let parts: Vec<_> = fields.iter().map(|field| field.within(Level::Cons)).collect();
            format!("({})", parts.join(", "))
        };
        let argument = match (self.spelling.tag(constructor), &fields[..]) {
            (names::TUPLE, _) => return Pattern(tuple(), Level::Atom),
            (names::CONS, [head, tail]) => {
                let head = head.within(Level::Application);
                return match (tail.0.strip_prefix('['), tail.1) {
                    (Some("]"), _) => Pattern(format!("[{head}]"), Level::Atom),
                    (Some(rest), Level::Atom) => Pattern(format!("[{head}; {rest}"), Level::Atom),
                    _ => Pattern(format!("{head} :: {}", tail.within(Level::Cons)), Level::Cons),
                };
            }
            (_, []) => return Pattern(self.spelling.constructor(constructor), Level::Atom),
            _ if fields.iter().all(|field| field.0 == "_") => "_".into(),
            _ if self.spelling.has_labels(constructor) => self.labelled(constructor, &fields),
            (_, [only]) => only.within(Level::Atom),
            _ => tuple(),
        };
        let name = self.spelling.constructor(constructor);
        Pattern(format!("{name} {argument}"), Level::Application)
    }

    fn labelled(&self, constructor: Constructor, fields: &[Pattern]) -> String {
        let mut parts = Vec::new();
        for (position, field) in fields.iter().enumerate().filter(|(_, field)| field.0 != "_") {
            parts.push(match self.spelling.label(constructor, position, false) {
                label if label == field.0 => label,
                label => format!("{label} = {}", field.within(Level::Cons)),
            });
        }
        if parts.len() < fields.len() {
            parts.push("_".into());
        }
        format!("{{ {} }}", parts.join("; "))
    }
}
