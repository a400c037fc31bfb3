//! Unknown events and parameters, and their values in a solver's model.

use super::values::{Case, Node, Symbolic, Values};
use crate::formula::all;
use crate::layout::{Form, LayoutId, Layouts};
use certes_base::Build;
use certes_ground::Assignment;
use certes_kernel::{Term, Theory, Type};
use certes_refute::Value;

/// How deep an unknown value of a recursive type goes.
const MAX_NESTING: u32 = 3;

#[derive(Default)]
pub struct Inputs {
    count: usize,
    /// Whether some value has been left out, as too deep or as a function.
    pub is_partial: bool,
}

impl Inputs {
    /// None if every value of the layout would have to be left out.
    pub fn unknown(
        &mut self,
        theory: &mut Theory,
        values: &mut Values,
        layouts: &Layouts,
        (id, nesting): (LayoutId, u32),
    ) -> Option<Symbolic> {
        let alternatives = match &layouts[id].form {
            Form::Bool => return Some(values.add(Node::Scalar(self.variable(theory, Type::BOOL)))),
            Form::Number(ty) => return Some(values.add(Node::Scalar(self.variable(theory, *ty)))),
            Form::Word(word) => {
                let bit = |_| values.add(Node::Scalar(self.variable(theory, Type::BOOL)));
                let bits = (0..word.width).map(bit).collect();
                let unknown = values.construct(0, bits);
                values.words.insert(unknown, *word);
                return Some(unknown);
            }
            Form::Data(alternatives) if nesting <= MAX_NESTING => alternatives,
            _ => {
                self.is_partial = true;
                return None;
            }
        };
        let nesting = nesting + u32::from(layouts[id].is_recursive);
        // Constructors share their unknowns, so that a guard which several have is built once.
        let mut shared: Vec<(LayoutId, Option<Symbolic>)> = Vec::new();
        let mut cases = Vec::new();
        for (constructor, layouts_of_fields) in (0..).zip(alternatives) {
            let mut fields = Vec::new();
            for (at, &field) in layouts_of_fields.iter().enumerate() {
                let earlier = layouts_of_fields[..at].iter().filter(|&&it| it == field).count();
                let known = shared.iter().filter(|it| it.0 == field).nth(earlier).map(|it| it.1);
                let unknown = known
                    .unwrap_or_else(|| self.unknown(theory, values, layouts, (field, nesting)));
                if known.is_none() {
                    shared.push((field, unknown));
                }
                fields.push(unknown);
            }
            if let Some(fields) = fields.into_iter().collect() {
                cases.push(Case { constructor, guard: Term::TRUE, fields });
            }
        }
        let (last, others) = cases.split_last_mut()?;
        for case in others {
            let is_chosen = self.variable(theory, Type::BOOL);
            let is_passed = theory.not(is_chosen);
            case.guard = all(theory, &[last.guard, is_chosen]);
            last.guard = all(theory, &[last.guard, is_passed]);
        }
        Some(values.add(Node::Data(cases)))
    }

    fn variable(&mut self, theory: &mut Theory, ty: Type) -> Term {
        self.count += 1;
        theory.var(&format!("|input {}", self.count), ty)
    }
}

/// The value of an unknown. What the solver never met is zero or false.
pub fn read(
    theory: &Theory,
    values: &Values,
    unknown: Symbolic,
    model: &Assignment,
) -> Option<Value> {
    match &*values.node(unknown) {
        &Node::Scalar(term) if theory.type_of(term) == Type::BOOL => {
            Some(Value::Bool(holds(theory, term, model)))
        }
        &Node::Scalar(term) => Some(Value::from_number(model.number(term).unwrap_or_default())),
        Node::Data(cases) => {
            let case = cases.iter().find(|case| holds(theory, case.guard, model))?;
            let fields = case.fields.iter().map(|&field| read(theory, values, field, model));
            let fields = fields.collect::<Option<Vec<_>>>()?;
            Some(match values.words.get(&unknown) {
                Some(&word) => Value::from_bits(word, fields.iter().map(Value::is_true)),
                None => Value::construct(case.constructor, &fields),
            })
        }
        _ => None,
    }
}

/// For a conjunction of variables and their negations.
fn holds(theory: &Theory, formula: Term, model: &Assignment) -> bool {
    use certes_kernel::Op;
    match (theory.op(formula), theory.args(formula)) {
        (Op::Bool(truth), _) => truth,
        (Op::Not, &[operand]) => !holds(theory, operand, model),
        (Op::And, operands) => operands.iter().all(|&operand| holds(theory, operand, model)),
        _ => model.truth(theory.literal(formula)).unwrap_or(false),
    }
}
