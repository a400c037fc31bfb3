//! How a function recurs: what steers its unfolding and what induction it suggests.

use certes_base::{Build, Inspect};
use certes_kernel::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

#[non_exhaustive]
pub struct Pattern {
    pub parameters: Vec<Term>,
    pub body: Term,
    pub measure: Vec<Term>,
    pub group: Vec<Function>,
    /// The positions of the parameters that the measure mentions.
    pub measured: Vec<usize>,
    /// The positions of the parameters that some recursive call takes a part of.
    pub consumed: Vec<usize>,
    /// The positions of the parameters that it looks at, the measured ones first. Any other is idle:
    /// it is only handed on.
    pub operands: Vec<usize>,
    /// Whether it recurs only on parts of its measured arguments, so that tests of constructors
    /// alone steer it.
    pub structural: bool,
    /// Whether an unmeasured parameter grows on the way down.
    pub accumulates: bool,
    /// Whether an unmeasured parameter of any type is given a new value on the way down.
    pub carries: bool,
    /// The subterms of the body that hold a recursive call.
    pub recursive: FxHashSet<Term>,
}

/// The variable that a chain of selectors starts from.
pub fn selected_from(theory: &Theory, mut term: Term) -> Option<Term> {
    while let Op::Select(..) = theory.op(term) {
        term = theory.args(term)[0];
    }
    theory.is_variable(term).then_some(term)
}

/// The subterms of `body` that hold a call to one of `group`.
pub fn holding_calls(theory: &Theory, body: Term, group: &[Function]) -> FxHashSet<Term> {
    let mut holding = FxHashSet::default();
    for term in theory.subterms(&[body]) {
        let calls = matches!(theory.op(term), Op::Call(callee) if group.contains(&callee));
        if calls || theory.args(term).iter().any(|arg| holding.contains(arg)) {
            holding.insert(term);
        }
    }
    holding
}

/// Whether values of the type can hold others of the same type.
pub fn is_recursive_type(theory: &Theory, ty: Type) -> bool {
    fn mentions(theory: &Theory, ty: Type, group: &[DatatypeDefinition]) -> bool {
        let shape = theory.shape(ty);
        matches!(shape, Shape::Data(datatype, _) if group.iter().any(|member| member.datatype == *datatype))
            || shape.arguments().iter().any(|&argument| mentions(theory, argument, group))
    }
    let &Shape::Data(datatype, _) = theory.shape(ty) else { return false };
    let mut fields = theory.variants(datatype).iter().flat_map(|variant| &variant.fields);
    fields.any(|field| mentions(theory, field.ty, theory.datatype_group(datatype)))
}

/// Whether a function, or one that it hands the parameter to, looks at the parameter at a position.
fn is_inspected(
    theory: &Theory,
    (function, at): (Function, usize),
    seen: &mut FxHashSet<(Function, usize)>,
) -> bool {
    let Some(definition) = theory.definition(function) else { return true };
    let (parameter, mut onward) = (theory.function(function).parameters[at], Vec::new());
    for user in theory.subterms(&[definition.body]) {
        for (at, _) in theory.args(user).iter().enumerate().filter(|it| *it.1 == parameter) {
            let Op::Call(callee) = theory.op(user) else { return true };
            onward.push((callee, at));
        }
    }
    definition.body == parameter
        || onward.into_iter().any(|next| seen.insert(next) && is_inspected(theory, next, seen))
}

impl Pattern {
    fn of(theory: &Theory, function: Function) -> Option<Self> {
        let Definition { body, measure, .. } =
            theory.definition(function).filter(|_| theory.is_recursive(function))?.clone();
        let group: Vec<_> =
            theory.group(function)?.definitions.iter().map(|member| member.function).collect();
        let parameters = theory.function(function).parameters.clone();
        let mentioned = match theory.group(function)?.termination {
            Termination::BuiltIn => parameters[..1].to_vec(),
            _ => theory.variables(&measure),
        };
        let positions = 0..parameters.len();
        let measured: Vec<_> =
            positions.filter(|&at| mentioned.contains(&parameters[at])).collect();
        let calls = theory.subterms(&[body]).into_iter();
        let calls: Vec<_> = calls
            .filter(|&term| theory.callee(term).is_some_and(|callee| group.contains(&callee)))
            .collect();
        let by_size = |&component: &Term| match theory.op(component) {
            Op::Size => theory.is_variable(theory.args(component)[0]),
            op => matches!(op, Op::Number(_)),
        };
        let on_parts = |&call: &Term| {
            let callee = theory.callee(call).and_then(|callee| theory.definition(callee));
            let measured = callee.map_or(Vec::new(), |callee| theory.variables(&callee.measure));
            let parameters =
                callee.map_or(&[][..], |callee| &theory.function(callee.function).parameters);
            let mut pairs = parameters.iter().zip(theory.args(call));
            let part = |(parameter, &arg): (&Term, &Term)| {
                measured.contains(parameter) && selected_from(theory, arg).is_some()
            };
            measured.is_empty() || pairs.any(part)
        };
        let structural =
            !measured.is_empty() && measure.iter().all(by_size) && calls.iter().all(on_parts);
        let grows = |&call: &Term| {
            let mut pairs = parameters.iter().zip(theory.args(call));
            theory.callee(call) == Some(function)
                && pairs.any(|(&parameter, &arg)| {
                    !mentioned.contains(&parameter)
                        && theory.type_of(parameter) == theory.function(function).result
                        && selected_from(theory, arg).is_none()
                        && theory.occurs(parameter, arg)
                })
        };
        let shrinks = |&at: &usize| {
            calls
                .iter()
                .filter(|&&call| theory.callee(call) == Some(function))
                .map(|&call| theory.args(call)[at])
                .any(|arg| {
                    arg != parameters[at] && selected_from(theory, arg) == Some(parameters[at])
                })
        };
        let consumed = (0..parameters.len()).filter(shrinks).collect();
        let mut operands: Vec<_> = (0..parameters.len()).collect();
        operands.retain(|&at| is_inspected(theory, (function, at), &mut FxHashSet::default()));
        operands.sort_by_key(|at| !measured.contains(at));
        let accumulates = calls.iter().any(grows);
        let carries =
            calls.iter().filter(|&&call| theory.callee(call) == Some(function)).any(|&call| {
                let mut pairs = parameters.iter().zip(theory.args(call));
                pairs.any(|(it, &arg)| {
                    !mentioned.contains(it) && selected_from(theory, arg).is_none()
                })
            });
        let recursive = holding_calls(theory, body, &group);
        Some(Self {
            parameters,
            body,
            measure,
            group,
            measured,
            consumed,
            operands,
            structural,
            accumulates,
            carries,
            recursive,
        })
    }

    /// Whether a condition of the body, above a recursive call, must be settled before the function
    /// is unfolded.
    pub fn is_steered_by(&self, theory: &Theory, condition: Term) -> bool {
        let atom = theory.literal(condition).atom();
        match (theory.op(atom), theory.args(atom)) {
            _ if !self.structural => !self.recursive.contains(&condition),
            (Op::And | Op::Or, operands) => {
                operands.iter().any(|&operand| self.is_steered_by(theory, operand))
            }
            (Op::Test(_), &[tested]) => self.is_scrutinee(theory, tested),
            (Op::Equal, &[a, b]) => [(a, b), (b, a)].into_iter().any(|(tested, constant)| {
                self.is_scrutinee(theory, tested)
                    && matches!(theory.op(constant), Op::Construct(_))
                    && theory.args(constant).is_empty()
            }),
            _ => false,
        }
    }

    fn is_scrutinee(&self, theory: &Theory, term: Term) -> bool {
        selected_from(theory, term).is_some() && is_recursive_type(theory, theory.type_of(term))
    }
}

/// The patterns that have been worked out so far.
#[derive(Default)]
pub struct Patterns(FxHashMap<Function, Option<Rc<Pattern>>>);

impl Patterns {
    /// The positions of a term's arguments but for the idle ones, the measured ones first.
    pub fn operands(&mut self, theory: &Theory, term: Term) -> Vec<usize> {
        let pattern = theory.callee(term).and_then(|callee| self.of(theory, callee));
        pattern.map_or_else(|| (0..theory.args(term).len()).collect(), |it| it.operands.clone())
    }

    /// The term with other operands, in that order.
    pub fn with_operands(&mut self, theory: &mut Theory, term: Term, operands: &[Term]) -> Term {
        let mut args = theory.arguments(term);
        self.operands(theory, term).into_iter().zip(operands).for_each(|(at, &it)| args[at] = it);
        theory.rebuild(term, &args)
    }

    /// Whether the term is a call that combines two values of one type into a third.
    pub fn is_join(&mut self, theory: &Theory, call: Term) -> bool {
        let operands = self.operands(theory, call).into_iter();
        let types = operands.map(|at| theory.type_of(theory.args(call)[at]));
        theory.callee(call).is_some() && types.eq([theory.type_of(call); 2])
    }

    /// None unless the function is defined by recursion.
    pub fn of(&mut self, theory: &Theory, function: Function) -> Option<Rc<Pattern>> {
        self.0.entry(function).or_insert_with(|| Pattern::of(theory, function).map(Rc::new)).clone()
    }
}
