//! Types without variables, laid out so that values can be made and taken apart without the theory.

use certes_base::words::{self, Word};
use certes_base::{Inspect, names};
use certes_kernel::{Shape, Theory, Type};
use certes_refute::{Evaluator, Sort, Value};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LayoutId(usize);

pub enum Form {
    Bool,
    /// `int`, `real`, or an abstract type, whose elements the evaluator numbers.
    Number(Type),
    /// Its values are numbers too.
    Word(Word),
    /// The fields of each constructor.
    Data(Vec<Vec<LayoutId>>),
    Function(LayoutId, LayoutId),
}

pub struct Layout {
    pub form: Form,
    /// None for a row of variables.
    pub sort: Option<Sort>,
    pub is_map: bool,
    pub is_recursive: bool,
    pub holds_function: bool,
}

#[derive(Default)]
pub struct Layouts {
    layouts: Vec<Layout>,
    by_type: FxHashMap<Type, LayoutId>,
}

impl std::ops::Index<LayoutId> for Layouts {
    type Output = Layout;

    fn index(&self, id: LayoutId) -> &Layout {
        &self.layouts[id.0]
    }
}

impl Layouts {
    pub fn of(&mut self, theory: &mut Theory, evaluator: &mut Evaluator, ty: Type) -> LayoutId {
        let first = self.layouts.len();
        let id = self.add(theory, evaluator, ty);
        (first..self.layouts.len()).for_each(|at| self.classify(LayoutId(at)));
        id
    }

    /// A record with these fields.
    pub fn row(&mut self, fields: Vec<LayoutId>) -> LayoutId {
        let id = self.push(Form::Data(vec![fields]), None, false);
        self.classify(id);
        id
    }

    pub fn find(&self, ty: Type) -> Option<LayoutId> {
        self.by_type.get(&ty).copied()
    }

    fn push(&mut self, form: Form, sort: Option<Sort>, is_map: bool) -> LayoutId {
        let layout = Layout { form, sort, is_map, is_recursive: false, holds_function: false };
        self.layouts.push(layout);
        LayoutId(self.layouts.len() - 1)
    }

    fn add(&mut self, theory: &mut Theory, evaluator: &mut Evaluator, ty: Type) -> LayoutId {
        if let Some(id) = self.find(ty) {
            return id;
        }
        let (shape, constructors) = (theory.shape(ty).clone(), theory.constructors(ty));
        let is_map = matches!(shape, Shape::Data(of, _) if theory.datatype(of).name == names::MAP);
        let id = self.push(Form::Bool, Some(evaluator.sort(theory, ty)), is_map);
        self.by_type.insert(ty, id);
        if let Some(word) = words::of_type(theory, ty) {
            self.layouts[id.0].form = Form::Word(word);
            return id;
        }
        self.layouts[id.0].form = match shape {
            Shape::Bool => Form::Bool,
            Shape::Arrow([from, to]) => {
                Form::Function(self.add(theory, evaluator, from), self.add(theory, evaluator, to))
            }
            _ if constructors.is_empty() => {
                Form::Number(if ty == Type::REAL { ty } else { Type::INT })
            }
            _ => {
                let mut alternatives = Vec::new();
                for constructor in constructors {
                    let fields =
                        theory.field_types(constructor, ty).unwrap_or_default().into_iter();
                    alternatives.push(fields.map(|ty| self.add(theory, evaluator, ty)).collect());
                }
                Form::Data(alternatives)
            }
        };
        id
    }

    fn classify(&mut self, id: LayoutId) {
        let (mut within, mut pending) = (FxHashSet::default(), vec![id]);
        let mut holds_function = false;
        while let Some(part) = pending.pop() {
            match &self[part].form {
                Form::Data(alternatives) => {
                    pending.extend(alternatives.iter().flatten().filter(|&&it| within.insert(it)))
                }
                Form::Function(..) => holds_function = true,
                Form::Bool | Form::Number(_) | Form::Word(_) => {}
            }
        }
        let layout = &mut self.layouts[id.0];
        (layout.is_recursive, layout.holds_function) = (within.contains(&id), holds_function);
    }

    /// The fields of a value of a datatype, each with its layout.
    pub fn fields<'a>(
        &'a self,
        id: LayoutId,
        value: &'a Value,
    ) -> impl DoubleEndedIterator<Item = (LayoutId, &'a Value)> + ExactSizeIterator {
        let layouts = match (&self[id].form, value.constructor()) {
            (Form::Data(alternatives), Some(index)) => &alternatives[index as usize][..],
            _ => &[],
        };
        layouts.iter().copied().zip(value.fields())
    }

    /// Whether a value of unknown type could be of this one. Values carry no types.
    pub fn admits(&self, id: LayoutId, value: &Value) -> bool {
        match (&self[id].form, value.constructor()) {
            (Form::Bool, _) => matches!(value, Value::Bool(_)),
            (Form::Number(ty), _) => {
                value.number().is_some_and(|it| *ty == Type::REAL || it.denominator().is_one())
            }
            (Form::Word(word), _) => value.wrapped(*word) == *value,
            (Form::Data(alternatives), Some(index)) => {
                alternatives.get(index as usize).is_some_and(|it| it.len() == value.fields().len())
                    && self.fields(id, value).all(|(id, field)| self.admits(id, field))
            }
            _ => false,
        }
    }

    /// A number as a value of the layout: a word wraps around.
    pub fn fitted(&self, id: LayoutId, value: Value) -> Value {
        match self[id].form {
            Form::Word(word) if value.number().is_some() => value.wrapped(word),
            _ => value,
        }
    }

    /// All values of the layout, if there are at most `limit`.
    pub fn all_values(&self, id: LayoutId, limit: usize) -> Option<Vec<Value>> {
        let alternatives = match &self[id].form {
            Form::Bool => return Some(vec![Value::Bool(false), Value::Bool(true)]),
            Form::Word(word) => {
                let count = 1usize.checked_shl(word.width).filter(|&count| count <= limit)?;
                return Some((0..count).map(|bits| Value::word(*word, &bits.into())).collect());
            }
            Form::Data(alternatives) if !self[id].is_recursive => alternatives,
            _ => return None,
        };
        let mut values = Vec::new();
        for (index, fields) in (0..).zip(alternatives) {
            let mut rows = vec![Vec::new()];
            for &field in fields {
                let choices = self.all_values(field, limit)?;
                if values.len() + rows.len() * choices.len() > limit {
                    return None;
                }
                let longer = |row: Vec<Value>| {
                    choices.iter().map(move |it| [&row[..], std::slice::from_ref(it)].concat())
                };
                rows = rows.into_iter().flat_map(longer).collect();
            }
            values.extend(rows.iter().map(|row| Value::construct(index, row)));
        }
        Some(values)
    }
}
