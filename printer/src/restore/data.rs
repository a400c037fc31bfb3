//! Constructors and fields: lists, tuples, records and maps.

use super::{Restorer, literals};
use crate::syntax::{Form, Id, Level};
use certes_base::{FiniteMap, escape, finite_map, names};
use certes_kernel::{Constructor, Op, Term, Type};

impl Restorer<'_> {
    pub(super) fn construction(&mut self, term: Term, constructor: Constructor) -> Id {
        let theory = self.theory;
        let (args, ty) = (theory.args(term), theory.type_of(term));
        let literal = match (self.spelling.tag(constructor), args) {
            (names::STRING, &[characters]) => literals::string(theory, characters),
            (names::CHARACTER, _) => literals::character(theory, term),
            _ => None,
        };
        if let Some(literal) = literal {
            return self.atom(literal, ty);
        }
        if let Some(map) = finite_map(theory, term) {
            return self.finite_map(&map, ty);
        }
        let plain = match (self.spelling.tag(constructor), args) {
            (names::STRING, [_]) => {
                let characters = self.terms(args);
                return self.applied("String.of_list", characters, ty);
            }
            (names::CONS, [_, _]) => return self.list(term),
            (names::TUPLE, _) => return self.tuple(args, ty),
            (names::RECORD, _) => self.map(term).unwrap_or_else(|| self.record(term, constructor)),
            _ => {
                let argument = match args {
                    [] => Vec::new(),
                    _ if self.spelling.has_labels(constructor) => {
                        vec![self.record(term, constructor)]
                    }
                    [_] => self.terms(args),
                    _ => vec![self.tuple(args, ty)],
                };
                self.applied(self.spelling.constructor(constructor), argument, ty)
            }
        };
        if self.syntax.shares && self.spelling.is_hidden(constructor) {
            return self.node(Form::Annotated(ty), vec![plain], ty);
        }
        plain
    }

    fn tuple(&mut self, parts: &[Term], ty: Type) -> Id {
        let parts = self.terms(parts);
        self.node(Form::Tuple, parts, ty)
    }

    fn list(&mut self, list: Term) -> Id {
        let (mut parts, rest) = literals::elements(self.theory, list);
        parts.extend(rest);
        let form = if rest.is_some() { Form::Infix("::".into(), Level::Cons) } else { Form::List };
        let parts = self.terms(&parts);
        self.node(form, parts, self.theory.type_of(list))
    }

    /// `{ r with .. }` if a third of the fields are those of one record.
    fn record(&mut self, term: Term, constructor: Constructor) -> Id {
        let (theory, args) = (self.theory, self.theory.args(term));
        let source = |field: usize| match theory.op(args[field]) {
            op if op == Op::Select(constructor, field as u32) => Some(theory.args(args[field])[0]),
            _ => None,
        };
        let sources: Vec<_> = (0..args.len()).map(source).collect();
        let kept = |base: &Term| sources.iter().filter(|&&it| it == Some(*base)).count();
        let base = sources.iter().flatten().copied().max_by_key(kept).filter(|base| {
            self.spelling.tag(constructor) == names::RECORD
                && kept(base) < args.len()
                && 3 * kept(base) >= args.len()
        });
        let (mut labels, mut children) = (Vec::new(), Vec::new());
        if let Some(base) = base {
            children.push(self.subject(base, constructor));
        }
        for field in (0..args.len()).filter(|&field| base.is_none() || sources[field] != base) {
            let value = self.term(args[field]);
            self.suggest(value, &self.spelling.fields(constructor)[field].name);
            labels.push(self.spelling.label(constructor, field, labels.is_empty()));
            children.push(value);
        }
        let form = Form::Record { labels, is_update: base.is_some() };
        self.node(form, children, theory.type_of(term))
    }

    /// A term that is about to be taken apart by this constructor.
    pub(super) fn subject(&mut self, term: Term, constructor: Constructor) -> Id {
        let id = self.term(term);
        let mut variable = id;
        while let Form::Captured(outer) = self.syntax[variable].form {
            variable = outer;
        }
        if self.syntax[variable].is_name() && self.spelling.is_hidden(constructor) {
            self.syntax[variable].needs_type = true;
        }
        id
    }

    pub(super) fn selection(&mut self, term: Term, constructor: Constructor, field: usize) -> Id {
        let (whole, ty) = (self.theory.args(term)[0], self.theory.type_of(term));
        let of = self.subject(whole, constructor);
        if let Some(&known) = self.selections.get(&(of, constructor, field)) {
            return known;
        }
        let name = &self.spelling.fields(constructor)[field].name;
        let id = match self.spelling.tag(constructor) {
            names::CONS => self.applied(["List.hd", "List.tl"][field], vec![of], ty),
            names::STRING => self.applied("String.to_list", vec![of], ty),
            names::RECORD => {
                self.node(Form::Field(self.spelling.label(constructor, field, true)), vec![of], ty)
            }
            _ if !name.is_empty() && !self.spelling.has_labels(constructor) => {
                self.applied(escape(name), vec![of], ty)
            }
            _ if self.spelling.is_only(constructor) => {
                self.node(Form::Component(constructor, field), vec![of], ty)
            }
            _ => self.unguarded_field(of, constructor, field, ty),
        };
        match self.result_name(whole, field) {
            _ if !name.is_empty() => self.suggest(id, name),
            Some(name) => self.suggest(id, &name),
            None => {}
        }
        self.selections.insert((of, constructor, field), id);
        id
    }

    /// What a function that returns a tuple calls this component of it, if anything.
    fn result_name(&self, call: Term, field: usize) -> Option<String> {
        let Op::Call(function) = self.theory.op(call) else { return None };
        let mut results = vec![self.theory.definition(function)?.body];
        // Branches may be shared, so the walk is cut short.
        for _ in 0..32 {
            let result = results.pop()?;
            if let (Op::If, &[_, then, otherwise]) =
                (self.theory.op(result), self.theory.args(result))
            {
                results.extend([otherwise, then]);
            } else if let Some(parts) = literals::built_by(self.theory, result, names::TUPLE)
                && let Op::Variable(name) = self.theory.op(*parts.get(field)?)
            {
                return Some(self.theory.name(name).into());
            }
        }
        None
    }

    /// The theory may lack the types of the list and its pairs, so they carry that of the map.
    fn finite_map(&mut self, map: &FiniteMap, ty: Type) -> Id {
        let mut members = Vec::new();
        for pair in &map.pairs {
            members.push(if map.is_set { self.term(pair[0]) } else { self.tuple(pair, ty) });
        }
        let list = (!members.is_empty()).then(|| self.node(Form::List, members, ty));
        self.applied(map.maker(), Vec::from_iter(list), ty)
    }

    /// A map as the `Map.add`s that build it, if its function tests for keys one by one.
    fn map(&mut self, map: Term) -> Option<Id> {
        let (theory, ty) = (self.theory, self.theory.type_of(map));
        let (mut pairs, mut rest) = (Vec::new(), MapEnd::Older(map));
        while let MapEnd::Older(older) = rest
            && let Some((more, end)) = self.map_layer(older)
        {
            pairs.extend(more);
            rest = end;
        }
        let mut id = match rest {
            MapEnd::Older(older) if older == map => return None,
            MapEnd::Older(older) => self.term(older),
            MapEnd::Default(default) => {
                let default = self.terms(&[default]);
                self.applied("Map.const", default, theory.type_of(map))
            }
        };
        for pair in pairs.iter().rev() {
            let arguments = [self.terms(pair), vec![id]].concat();
            id = self.applied("Map.add", arguments, ty);
        }
        Some(id)
    }

    /// The keys that the map's own lambda tests for, with their values, and where others go.
    fn map_layer(&self, map: Term) -> Option<(Vec<[Term; 2]>, MapEnd)> {
        let theory = self.theory;
        let parts = |map: Term| match (theory.op(map), theory.args(map)) {
            (Op::Construct(of), &[default, find]) => {
                (theory.datatype(of.datatype).name == names::MAP).then_some((default, find))
            }
            _ => None,
        };
        let (default, find) = parts(map)?;
        let Op::Call(lambda) = theory.op(find) else { return None };
        let (parameters, captured) = (&theory.function(lambda).parameters, theory.args(find));
        let &[key] = &parameters[captured.len()..] else { return None };
        let outside = |term: Term| match parameters.iter().zip(captured).find(|it| *it.0 == term) {
            Some((_, &value)) => Some(value),
            None => Some(term).filter(|&term| theory.is_closed(term)),
        };
        let (mut pairs, mut body) = (Vec::new(), theory.definition(lambda)?.body);
        loop {
            match (theory.op(body), theory.args(body)) {
                (Op::If, &[test, value, others]) if theory.op(test) == Op::Equal => {
                    let position = theory.args(test).iter().position(|&side| side == key)?;
                    pairs.push([outside(theory.args(test)[1 - position])?, outside(value)?]);
                    body = others;
                }
                (Op::Apply, &[lookup, argument]) if argument == key => {
                    let Op::Select(of, 1) = theory.op(lookup) else { return None };
                    let older = outside(theory.args(lookup)[0])?;
                    let keeps_default = parts(older).is_some_and(|(its, _)| its == default)
                        || theory.op(default) == Op::Select(of, 0)
                            && theory.args(default) == [older];
                    return keeps_default.then_some((pairs, MapEnd::Older(older)));
                }
                _ if outside(body)? == default => return Some((pairs, MapEnd::Default(default))),
                _ => return None,
            }
        }
    }
}

/// What a map gives for the keys that it does not test for.
#[derive(Clone, Copy)]
enum MapEnd {
    Default(Term),
    Older(Term),
}
