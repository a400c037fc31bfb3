//! `match`, from the tests and fields that it became.
//!
//! The frontend tests a value's constructors in the order of their type, gives those with one
//! outcome one branch, and takes nested patterns from the left. Tests are merged into one `match`
//! only where they keep to that, so the `match` becomes the same tests again.

use super::Restorer;
use crate::syntax::{Form, Id, Level, Test};
use certes_base::{Inspect, names};
use certes_kernel::{Constructor, Op, Shape, Term, Theory, Type};

/// Deeper patterns are harder to read than a second `match`.
const MAX_TESTS: usize = 6;

/// The branches on the constructor of one term.
struct Switch {
    subject: Term,
    cases: Vec<(Vec<Constructor>, Term)>,
    otherwise: Option<Term>,
}

/// Which of the matched terms a part is in, and then which field of each constructor.
type Path = Vec<usize>;

#[derive(Clone)]
struct Demand {
    subject: Term,
    path: Path,
    constructors: Vec<Constructor>,
}

/// The arms of one `match`.
struct Table {
    subjects: Vec<Term>,
    rows: Vec<(Vec<Demand>, Term)>,
}

/// The term and the constructors of a condition `is_A x || is_B x`.
fn tested(theory: &Theory, condition: Term) -> Option<(Term, Vec<Constructor>)> {
    let is_choice = theory.op(condition) == Op::Or;
    let tests = if is_choice { theory.args(condition) } else { &[condition][..] };
    let subject = *theory.args(tests[0]).first()?;
    let constructor = |&test: &Term| match theory.op(test) {
        Op::Test(constructor) if theory.args(test) == [subject] => Some(constructor),
        _ => None,
    };
    Some((subject, tests.iter().map(constructor).collect::<Option<_>>()?))
}

fn switch(theory: &Theory, term: Term) -> Option<Switch> {
    let (mut subject, mut rest) = (None, term);
    let mut cases: Vec<(Vec<Constructor>, Term)> = Vec::new();
    let follows = |cases: &[(Vec<Constructor>, Term)], next: &[Constructor]| {
        cases.iter().all(|(old, _)| old[0] < next[0] && next.iter().all(|it| !old.contains(it)))
    };
    let leaves_some = |cases: &[(Vec<Constructor>, Term)], next: &[Constructor]| {
        let tested: usize = cases.iter().map(|(constructors, _)| constructors.len()).sum();
        tested + next.len() < theory.variants(next[0].datatype).len()
    };
    while let (Op::If, &[condition, then, otherwise]) = (theory.op(rest), theory.args(rest))
        && let Some((of, constructors)) = tested(theory, condition)
        && *subject.get_or_insert(of) == of
        && follows(&cases, &constructors)
        && (cases.is_empty() || leaves_some(&cases, &constructors))
        && cases.iter().all(|&(_, body)| body != then && body != otherwise)
    {
        cases.push((constructors, then));
        rest = otherwise;
    }
    let subject = subject?;
    let mut left = theory.constructors(theory.type_of(subject));
    left.retain(|constructor| cases.iter().all(|(tested, _)| !tested.contains(constructor)));
    let is_last_named = match left[..] {
        [] => return Some(Switch { subject, cases, otherwise: None }),
        [last] => follows(&cases, &left) || takes_field(theory, rest, subject, last),
        _ => false,
    };
    if is_last_named {
        cases.push((left, rest));
    }
    Some(Switch { subject, cases, otherwise: Some(rest).filter(|_| !is_last_named) })
}

/// Whether `term` takes a field of `subject` that only a pattern could name.
fn takes_field(theory: &Theory, term: Term, subject: Term, constructor: Constructor) -> bool {
    let variant = theory.variant(constructor);
    variant.is_some_and(|variant| !variant.fields.is_empty())
        && theory.subterms(&[term]).into_iter().any(|part| {
            matches!(theory.op(part), Op::Select(of, _) if of == constructor)
                && theory.args(part) == [subject]
        })
}

impl Table {
    /// Adds the arms of a switch, under the demands made so far. A later arm gives `fallback`
    /// whatever these do not match.
    fn add(
        &mut self,
        theory: &Theory,
        switch: Switch,
        path: Path,
        demands: &[Demand],
        fallback: Option<Term>,
    ) {
        let Switch { subject, cases, otherwise } = switch;
        let inner_fallback = otherwise.or(fallback);
        let is_lone = self.rows.is_empty() && cases.len() == 1;
        for (constructors, body) in cases {
            let demand = Demand { subject, path: path.clone(), constructors };
            let demands = [demands, &[demand]].concat();
            match self.refinement(theory, body, &demands, inner_fallback.filter(|_| is_lone)) {
                Some((inner, path)) => self.add(theory, inner, path, &demands, inner_fallback),
                None => self.rows.push((demands, body)),
            }
        }
        if let Some(otherwise) = otherwise.filter(|_| otherwise != fallback) {
            self.rows.push((demands.to_vec(), otherwise));
        }
    }

    /// The switch that `body` begins with, if the same pattern can make its tests. It may be on a
    /// further term, if all else in both switches goes to `shared_fallback`.
    fn refinement(
        &mut self,
        theory: &Theory,
        body: Term,
        demands: &[Demand],
        shared_fallback: Option<Term>,
    ) -> Option<(Switch, Path)> {
        let inner = switch(theory, body).filter(|_| demands.len() < MAX_TESTS)?;
        if let Some(path) = path_to(theory, inner.subject, demands) {
            return (demands.last()?.path < path).then_some((inner, path));
        }
        let mut root = inner.subject;
        while matches!(theory.op(root), Op::Select(of, _) if theory.variants(of.datatype).len() == 1)
        {
            root = theory.args(root)[0];
        }
        let is_further = theory.is_variable(root) && !self.subjects.contains(&inner.subject);
        let is_alike = inner.cases.len() == 1 && inner.otherwise == Some(shared_fallback?);
        (is_further && is_alike).then(|| {
            self.subjects.push(inner.subject);
            (inner, vec![self.subjects.len() - 1])
        })
    }
}

/// Where a term stands in the pattern that makes these demands, if it does.
fn path_to(theory: &Theory, part: Term, demands: &[Demand]) -> Option<Path> {
    let Op::Select(constructor, field) = theory.op(part) else { return None };
    let whole = theory.args(part)[0];
    let mut path = match demands.iter().find(|demand| demand.subject == whole) {
        Some(demand) if demand.constructors == [constructor] => demand.path.clone(),
        None if theory.variant(constructor)?.name == names::TUPLE => {
            path_to(theory, whole, demands)?
        }
        _ => return None,
    };
    path.push(field as usize);
    Some(path)
}

impl Restorer<'_> {
    pub(super) fn conditional(&mut self, term: Term) -> Id {
        let (theory, ty) = (self.theory, self.theory.type_of(term));
        let Some(switch) = switch(theory, term) else {
            let parts = self.terms(theory.args(term));
            return self.node(Form::If, parts, ty);
        };
        let mut table = Table { subjects: vec![switch.subject], rows: Vec::new() };
        table.add(theory, switch, vec![0], &[], None);
        let (mut children, mut arms) = (self.terms(&table.subjects), Vec::new());
        for (demands, body) in table.rows {
            let (tests, body) = self.under_binder(|this| {
                let (mut tests, mut hidden) = (Vec::new(), Vec::new());
                for Demand { subject, path, constructors } in demands {
                    let ty = theory.type_of(subject);
                    let subject = match path[..] {
                        [position] => {
                            this.subject(subject, constructors[0]);
                            children[position]
                        }
                        _ => this.term(subject),
                    };
                    let test = this.pattern(subject, constructors, ty);
                    for (field, &variable) in test.fields.iter().enumerate() {
                        let key = (subject, test.constructors[0], field);
                        hidden.push((key, this.selections.insert(key, variable)));
                    }
                    tests.push(test);
                }
                let body = this.term(body);
                for (key, before) in hidden {
                    match before {
                        Some(before) => this.selections.insert(key, before),
                        None => this.selections.remove(&key),
                    };
                }
                (tests, body)
            });
            arms.push(tests);
            children.push(body);
        }
        self.node(Form::Match(arms), children, ty)
    }

    /// A test of a value of type `ty`, with new variables for its fields.
    fn pattern(&mut self, subject: Id, constructors: Vec<Constructor>, ty: Type) -> Test {
        let declared = match constructors[..] {
            [only] => self.spelling.fields(only),
            _ => &[],
        };
        let mut fields = Vec::new();
        for (position, field) in declared.iter().enumerate() {
            let hint = match (self.spelling.tag(constructors[0]), position) {
                (names::CONS, 1) => Some("rest"),
                _ => Some(field.name.as_str()).filter(|name| !name.is_empty()),
            };
            // The type only suggests a name, so a parameter inside it can stay as it is.
            let ty = match *self.theory.shape(field.ty) {
                Shape::Variable(number) => self
                    .theory
                    .shape(ty)
                    .arguments()
                    .get(number as usize)
                    .map_or(field.ty, |it| *it),
                _ => field.ty,
            };
            fields.push(self.bound(Form::Bound, hint, ty));
        }
        Test { subject, constructors, fields }
    }

    /// Whether the constructor builds the term, or with `holds` false whether it does not.
    pub(super) fn test(&mut self, term: Term, constructor: Constructor, holds: bool) -> Id {
        let (subject, ty) = (self.subject(term, constructor), self.theory.type_of(term));
        let is_constant = |&constructor: &Constructor| self.spelling.fields(constructor).is_empty();
        let constant = match self.theory.constructors(ty)[..] {
            _ if is_constant(&constructor) => Some((constructor, holds)),
            [first, second] => [first, second].into_iter().find(is_constant).zip(Some(!holds)),
            _ => None,
        };
        if let Some((constant, is_equal)) = constant {
            let sides = vec![subject, self.atom(self.spelling.constructor(constant), ty)];
            return self.infix(
                if is_equal { "=" } else { "<>" },
                Level::Comparison,
                sides,
                Type::BOOL,
            );
        }
        let test = Test { subject, constructors: vec![constructor], fields: Vec::new() };
        let [yes, no] = [holds, !holds].map(|value| self.atom(value.to_string(), Type::BOOL));
        self.node(Form::Match(vec![vec![test], Vec::new()]), vec![subject, yes, no], Type::BOOL)
    }

    /// A field that no pattern binds. On another constructor nothing determines it, as nothing
    /// determines `List.hd []`.
    pub(super) fn unguarded_field(
        &mut self,
        subject: Id,
        constructor: Constructor,
        field: usize,
        ty: Type,
    ) -> Id {
        let whole = self.syntax[subject].ty;
        let test = self.under_binder(|this| this.pattern(subject, vec![constructor], whole));
        let undetermined =
            self.node(Form::Text("List.hd []".into(), Level::Application), vec![], ty);
        let children = vec![subject, test.fields[field], undetermined];
        self.node(Form::Match(vec![vec![test], Vec::new()]), children, ty)
    }
}
