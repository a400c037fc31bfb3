//! `match` as a decision tree that tests each part of the value once, and the case it lacks.

use std::hash::{Hash, Hasher};

use certes_kernel::{self as kernel, Constructor, Op, Shape, Term};
use rustc_hash::FxHashMap;

use super::Lower;
use crate::iml::check::typed::{Arm, Local, Pattern, PatternKind, Typed};
use crate::iml::environment::first_constructor;
use crate::iml::error::{At, Error, Result, Span};
use crate::iml::limits;
use crate::iml::syntax::ast::Literal;

/// A part of the matched value, by its position in `Tree::parts`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Part(usize);

const WHOLE: Part = Part(0);

/// A constructor or literal pattern, or a choice among such, that a part must still match.
#[derive(Clone, Copy)]
struct Test<'p>(Part, &'p Pattern);

impl PartialEq for Test<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 && std::ptr::eq(self.1, other.1)
    }
}

impl Eq for Test<'_> {}

impl Hash for Test<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.0, std::ptr::from_ref(self.1)).hash(state);
    }
}

type Bindings = Vec<(Local, Part)>;

/// One way for an arm to match.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Row<'p> {
    arm: usize,
    is_guarded: bool,
    /// The leftmost is last.
    tests: Vec<Test<'p>>,
    bindings: Bindings,
}

/// What a test asks of a part.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Head {
    Constructor(Constructor),
    Literal(Literal),
}

/// Gives an arm's guard and body, once its variables are bound.
type Leaf<'l, 'a> = dyn Fn(&mut Lower<'a>, usize) -> Result<(Option<Term>, Term)> + 'l;

struct Tree<'l, 'a, 'p> {
    lower: &'l mut Lower<'a>,
    leaf: &'l Leaf<'l, 'a>,
    span: Span,
    parts: Vec<Term>,
    fields: FxHashMap<(Part, Constructor, u32), Part>,
    /// What the branch under construction knows, to show a missing case.
    decided: Vec<(Part, Head)>,
    leaves: FxHashMap<(usize, Bindings), (Option<Term>, Term)>,
    subtrees: FxHashMap<Vec<Row<'p>>, Term>,
    steps: usize,
}

impl<'a> Lower<'a> {
    pub(super) fn cases(&mut self, scrutinee: &Typed, arms: &[Arm]) -> Result<Term> {
        let term = self.term(scrutinee)?;
        let leaf = |lower: &mut Lower<'a>, arm: usize| {
            let guard = arms[arm].guard.as_ref().map(|guard| lower.term(guard)).transpose()?;
            Ok((guard, lower.term(&arms[arm].body)?))
        };
        let patterns: Vec<_> = arms.iter().map(|arm| (&arm.pattern, arm.guard.is_some())).collect();
        let tree = self.decide(term, &patterns, &leaf, scrutinee.span)?;
        self.after(&[term], tree, scrutinee.span)
    }

    /// Binds the variables of a pattern that has tests, each to a `match` of its own.
    pub(super) fn bind_by_cases(&mut self, pattern: &Pattern, term: Term) -> Result<()> {
        let (span, patterns) = (pattern.span, [(pattern, false)]);
        self.decide(term, &patterns, &|_, _| Ok((None, Term::TRUE)), span)?;
        let mut values = Vec::new();
        for local in pattern.locals() {
            let leaf = |lower: &mut Lower<'a>, _| Ok((None, lower.lookup(local, span)?));
            values.push((local, self.decide(term, &patterns, &leaf, span)?));
        }
        values.into_iter().for_each(|(local, value)| self.assign(local, value));
        Ok(())
    }

    /// `patterns` says of each arm also whether it has a guard.
    fn decide(
        &mut self,
        term: Term,
        patterns: &[(&Pattern, bool)],
        leaf: &Leaf<'_, 'a>,
        span: Span,
    ) -> Result<Term> {
        let mut tree = Tree {
            lower: self,
            leaf,
            span,
            parts: vec![term],
            fields: FxHashMap::default(),
            decided: Vec::new(),
            leaves: FxHashMap::default(),
            subtrees: FxHashMap::default(),
            steps: 0,
        };
        let mut rows = Vec::new();
        for (arm, &(pattern, is_guarded)) in patterns.iter().enumerate() {
            let row = Row { arm, is_guarded, tests: Vec::new(), bindings: Vec::new() };
            tree.add(row, vec![(WHOLE, pattern)], &mut rows)?;
        }
        tree.compile(rows)
    }
}

/// The heads that a test accepts, each with what the part must then match.
fn alternatives(pattern: &Pattern) -> Option<Vec<(Head, Option<&Pattern>)>> {
    match &pattern.kind {
        PatternKind::Literal(literal) => Some(vec![(Head::Literal(literal.clone()), None)]),
        PatternKind::Test(of, inner) => Some(vec![(Head::Constructor(*of), Some(inner))]),
        PatternKind::Or(choices) => {
            Some(choices.iter().map(alternatives).collect::<Option<Vec<_>>>()?.concat())
        }
        _ => None,
    }
}

impl<'p> Tree<'_, '_, 'p> {
    fn charge(&mut self, steps: usize) -> Result<()> {
        self.steps += steps;
        if self.steps > limits::MATCH_STEPS {
            return Err(Error::limit(self.span, "steps to compile a match", limits::MATCH_STEPS));
        }
        Ok(())
    }

    fn field(&mut self, of: Part, constructor: Constructor, position: u32) -> Result<Part> {
        if let Some(&known) = self.fields.get(&(of, constructor, position)) {
            return Ok(known);
        }
        let part = Part(self.parts.len());
        self.parts.push(self.lower.select(constructor, position, self.parts[of.0], self.span)?);
        self.fields.insert((of, constructor, position), part);
        Ok(part)
    }

    /// Takes the `pending` patterns apart as far as needs no test, and adds the rows that result.
    fn add(
        &mut self,
        mut row: Row<'p>,
        mut pending: Vec<(Part, &'p Pattern)>,
        rows: &mut Vec<Row<'p>>,
    ) -> Result<()> {
        if rows.last().is_some_and(|last| last.tests.is_empty() && !last.is_guarded) {
            return Ok(());
        }
        self.charge(1 + row.tests.len() + row.bindings.len())?;
        // Patterns are taken from the right, so that the leftmost test ends up last.
        while let Some((part, pattern)) = pending.pop() {
            self.charge(1)?;
            match &pattern.kind {
                PatternKind::Any | PatternKind::Default(..) => {}
                PatternKind::Bind(local, inner) => {
                    row.bindings.push((*local, part));
                    pending.push((part, inner));
                }
                PatternKind::Tuple(components) => {
                    let theory = self.lower.host.theory();
                    let tuple = self.lower.symbols.tuple(theory, components.len()).at(self.span)?;
                    for (component, position) in components.iter().zip(0..) {
                        pending.push((
                            self.field(part, first_constructor(tuple), position)?,
                            component,
                        ));
                    }
                }
                PatternKind::Fields(constructor, fields) => {
                    for (position, field) in fields {
                        pending.push((self.field(part, *constructor, *position)?, field));
                    }
                }
                PatternKind::Or(choices) if alternatives(pattern).is_none() => {
                    return choices.iter().try_for_each(|choice| {
                        self.add(row.clone(), [&pending[..], &[(part, choice)]].concat(), rows)
                    });
                }
                _ => row.tests.push(Test(part, pattern)),
            }
        }
        rows.push(row);
        Ok(())
    }

    fn compile(&mut self, rows: Vec<Row<'p>>) -> Result<Term> {
        if let Some(&known) = self.subtrees.get(&rows) {
            return Ok(known);
        }
        let term = match rows.first().map(|first| first.tests.last()) {
            None => return Err(self.missing_case()),
            Some(None) => self.matched(&rows)?,
            Some(Some(&Test(part, _))) => self.split(&rows, part)?,
        };
        self.subtrees.insert(rows, term);
        Ok(term)
    }

    /// Rows of which the first have nothing left to test but their guards.
    fn matched(&mut self, mut rows: &[Row<'p>]) -> Result<Term> {
        let mut guarded = Vec::new();
        let otherwise = loop {
            let Some(row) = rows.first().filter(|row| row.tests.is_empty()) else {
                break self.compile(rows.to_vec())?;
            };
            match self.arm(row)? {
                (Some(guard), body) => guarded.push((guard, body)),
                (None, body) => break body,
            }
            // As in OCaml, a guard that fails is not tried on the other sides of an or-pattern.
            rows = &rows[rows.iter().take_while(|other| other.arm == row.arm).count()..];
        };
        self.chain(guarded, otherwise)
    }

    fn arm(&mut self, row: &Row) -> Result<(Option<Term>, Term)> {
        let key = (row.arm, row.bindings.clone());
        if let Some(&known) = self.leaves.get(&key) {
            return Ok(known);
        }
        row.bindings.iter().for_each(|&(local, part)| self.lower.assign(local, self.parts[part.0]));
        let leaf = (self.leaf)(self.lower, row.arm)?;
        self.leaves.insert(key, leaf);
        Ok(leaf)
    }

    fn chain(&mut self, branches: Vec<(Term, Term)>, otherwise: Term) -> Result<Term> {
        let ty = self.lower.theory().type_of(otherwise);
        branches.into_iter().rev().try_fold(otherwise, |rest, (condition, term)| {
            self.lower.make(Op::If, &[condition, term, rest], ty, self.span)
        })
    }

    /// Sorts the rows by what they ask of `part`. Last come the rows for any other head.
    fn branches(&mut self, rows: &[Row<'p>], part: Part) -> Result<Branches<'p>> {
        let mut branches = Branches::default();
        for row in rows {
            let Some(position) = row.tests.iter().rposition(|test| test.0 == part) else {
                let all = branches.tested.iter_mut().map(|(_, rows)| rows);
                for rows in all.chain([&mut branches.others]) {
                    self.add(row.clone(), Vec::new(), rows)?;
                }
                continue;
            };
            let mut rest = row.clone();
            let Test(_, pattern) = rest.tests.remove(position);
            for (head, inner) in alternatives(pattern).unwrap_or_default() {
                let next = branches.tested.len();
                let index = *branches.positions.entry(head.clone()).or_insert(next);
                if index == next {
                    self.charge(branches.others.len())?;
                    branches.tested.push((head, branches.others.clone()));
                }
                let pending = inner.map(|inner| (part, inner)).into_iter().collect();
                self.add(rest.clone(), pending, &mut branches.tested[index].1)?;
            }
        }
        Ok(branches)
    }

    fn split(&mut self, rows: &[Row<'p>], part: Part) -> Result<Term> {
        let mut branches = self.branches(rows, part)?;
        let untested = self.untested(&branches);
        branches.tested.sort_by_key(|(head, _)| match head {
            Head::Constructor(constructor) => constructor.index,
            Head::Literal(literal) => u32::from(*literal == Literal::Bool(false)),
        });
        // Heads with the same outcome share one branch.
        let mut outcomes: Vec<(Vec<Head>, Term)> = Vec::new();
        let mut positions = FxHashMap::default();
        for (head, rows) in branches.tested {
            let term = self.assuming(part, head.clone(), rows)?;
            let position = *positions.entry(term).or_insert(outcomes.len());
            if position == outcomes.len() {
                outcomes.push((Vec::new(), term));
            }
            outcomes[position].0.push(head);
        }
        let otherwise = match untested {
            Some(head) => self.assuming(part, head, branches.others)?,
            None => outcomes[outcomes.len() - 1].1,
        };
        let mut conditions = Vec::new();
        for (heads, term) in outcomes.into_iter().filter(|(_, term)| *term != otherwise) {
            let tests = heads.iter().map(|head| self.condition(part, head));
            let tests = tests.collect::<Result<Vec<_>>>()?;
            conditions.push((certes_base::Build::or(self.lower.theory(), &tests), term));
        }
        self.chain(conditions, otherwise)
    }

    fn assuming(&mut self, part: Part, head: Head, rows: Vec<Row<'p>>) -> Result<Term> {
        self.decided.push((part, head));
        let term = self.compile(rows)?;
        self.decided.pop();
        Ok(term)
    }

    /// A head that no row tests for, if there is one.
    fn untested(&mut self, branches: &Branches) -> Option<Head> {
        let is_new = |head: &Head| !branches.positions.contains_key(head);
        let literal: fn(usize) -> Literal = match &branches.tested[0].0 {
            &Head::Constructor(Constructor { datatype, .. }) => {
                let count = self.lower.theory().variants(datatype).len() as u32;
                let head = |index| Head::Constructor(Constructor { datatype, index });
                return (0..count).map(head).find(is_new);
            }
            &Head::Literal(Literal::Word(word, _)) => {
                let head = |count: usize| Head::Literal(Literal::Word(word, count.into()));
                let count = 1usize.checked_shl(word.width).unwrap_or(usize::MAX);
                return (0..count).map(head).find(is_new);
            }
            Head::Literal(Literal::Bool(_)) => |count| Literal::Bool(count > 0),
            Head::Literal(Literal::Int(_)) => |count| Literal::Int(count.into()),
            Head::Literal(Literal::Real(_)) => |count| Literal::Real(count.into()),
            Head::Literal(Literal::Float(_)) => |count| Literal::Float((count as f64).to_bits()),
            Head::Literal(Literal::Char(_)) => {
                |count| Literal::Char(b'a'.wrapping_add(count as u8))
            }
            Head::Literal(_) => |count| Literal::String(vec![b'*'; count]),
        };
        (0..=branches.tested.len()).map(|count| Head::Literal(literal(count))).find(is_new)
    }

    fn condition(&mut self, part: Part, head: &Head) -> Result<Term> {
        let (term, span, lower) = (self.parts[part.0], self.span, &mut *self.lower);
        let (op, arguments) = match head {
            Head::Constructor(constructor) => (Op::Test(*constructor), vec![term]),
            Head::Literal(Literal::Bool(true)) => return Ok(term),
            Head::Literal(Literal::Bool(false)) => (Op::Not, vec![term]),
            Head::Literal(literal) => {
                let ty = lower.theory().type_of(term);
                (Op::Equal, vec![term, lower.literal(literal, ty, span)?])
            }
        };
        lower.make(op, &arguments, kernel::Type::BOOL, span)
    }

    fn missing_case(&mut self) -> Error {
        let decided = self.decided.iter().cloned().collect();
        let example = match self.example(WHOLE, &decided) {
            Ok(example) => certes_printer::show_value(self.lower.theory(), example),
            Err(error) => return error,
        };
        Error::new(self.span, format!("this match has no case for `{example}`"))
            .help("functions are total: add the case, or return an option")
    }

    /// A value of `part` that reaches the current branch, with `_` where any will do.
    fn example(&mut self, part: Part, decided: &FxHashMap<Part, Head>) -> Result<Term> {
        let (theory, span) = (self.lower.theory(), self.span);
        let ty = theory.type_of(self.parts[part.0]);
        let constructor = match (decided.get(&part), theory.shape(ty)) {
            (Some(Head::Constructor(constructor)), _) => *constructor,
            (Some(Head::Literal(literal)), _) => return self.lower.literal(literal, ty, span),
            (None, &Shape::Data(datatype, _))
                if theory.variants(datatype).len() == 1
                    && self.fields.keys().any(|(of, ..)| *of == part) =>
            {
                first_constructor(datatype)
            }
            _ => return theory.variable("_", ty).at(span),
        };
        let mut fields = Vec::new();
        for (field, position) in theory.field_types(constructor, ty).at(span)?.into_iter().zip(0..)
        {
            fields.push(match self.fields.get(&(part, constructor, position)) {
                Some(&inner) => self.example(inner, decided)?,
                None => self.lower.theory().variable("_", field).at(span)?,
            });
        }
        self.lower.make(Op::Construct(constructor), &fields, ty, span)
    }
}

#[derive(Default)]
struct Branches<'p> {
    tested: Vec<(Head, Vec<Row<'p>>)>,
    positions: FxHashMap<Head, usize>,
    others: Vec<Row<'p>>,
}
