//! The first-order form in which solvers see a formula. Definitions that do not recur are opened,
//! and each closure, quantifier and Skolem term becomes a call of a new function that is defined as
//! it. A solver that saw `p = fun _ -> true` would put every true predicate in one class, and apply
//! them all to each other's arguments.

use crate::steps::{self, Rewriter, Rewritten};
use certes_base::{Arguments, Budget, Build, Inspect, Trigger, quantifiers};
use certes_kernel::*;
use rustc_hash::FxHashMap;

/// The work of rewriting one term, in the budget's units.
const STEP_WORK: u64 = 12;

/// What a new function stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Closure,
    /// A closure that is `true` everywhere, or `false` everywhere.
    Constant,
    /// The equation of a function with a constant one, which says something of all arguments.
    Universal,
    /// A place where such an equation fails, if it does.
    Witness,
}

pub struct Normalizer<'a> {
    budget: &'a Budget,
    disabled: &'a [Function],
    rewritten: Rewritten,
    /// For each shape that has a name, the call of its function on the shape's variables.
    named: FxHashMap<Term, Term>,
    roles: FxHashMap<Function, Role>,
    variable_count: usize,
}

/// What an equation of functions says at a new variable.
pub struct Opened {
    pub variable: Term,
    /// Its clause is the denial of the equation, then what it says.
    pub theorem: Theorem,
    pub patterns: Vec<Trigger>,
}

impl Rewriter for Normalizer<'_> {
    fn rewritten(&mut self) -> &mut Rewritten {
        &mut self.rewritten
    }

    fn step(&mut self, theory: &mut Theory, term: Term) -> Result<Option<(Term, Theorem)>> {
        self.budget.spend(STEP_WORK).or(Err(Error::OutOfFuel))?;
        let is_constant = |side: &Term| self.role(theory, *side) == Some(Role::Constant);
        let arguments = theory.arguments(term);
        let step = match (theory.op(term), &arguments[..]) {
            (Op::Call(_), _) if theory.callee(term).is_none() => self.name_closure(theory, term)?,
            (Op::Call(function), _) if self.opens(theory, function) => steps::unfold(theory, term)?,
            (Op::Apply, &[function, _]) if self.is_closure(theory, function) => {
                apply_closure(theory, term)?
            }
            (Op::Equal, &[formula, truth @ (Term::TRUE | Term::FALSE)]) => {
                compare_with_truth(theory, formula, truth)?
            }
            (Op::Equal, sides) if sides.iter().any(is_constant) => {
                self.name(theory, term, Role::Universal)?
            }
            (Op::Diff, sides) if sides.iter().any(is_constant) => {
                self.name(theory, term, Role::Witness)?
            }
            (Op::If, &[Term::TRUE, then, _]) => (then, theory.infer(Rule::Connective(term, 0))?),
            (Op::If, &[Term::FALSE, _, other]) => (other, theory.infer(Rule::Connective(term, 1))?),
            (Op::Select(wanted, _), &[of]) if theory.op(of) == Op::Construct(wanted) => {
                steps::unfold(theory, term)?
            }
            (Op::Test(_), &[of]) if matches!(theory.op(of), Op::Construct(_)) => {
                steps::unfold(theory, term)?
            }
            _ => return Ok(None),
        };
        Ok(Some(step))
    }
}

impl<'a> Normalizer<'a> {
    pub fn new(disabled: &'a [Function], budget: &'a Budget) -> Self {
        let (rewritten, named, roles) = Default::default();
        Self { budget, disabled, rewritten, named, roles, variable_count: 0 }
    }

    pub fn role(&self, theory: &Theory, term: Term) -> Option<Role> {
        let Op::Call(function) = theory.op(term) else { return None };
        self.roles.get(&function).copied()
    }

    pub fn is_closure(&self, theory: &Theory, term: Term) -> bool {
        matches!(self.role(theory, term), Some(Role::Closure | Role::Constant))
    }

    pub fn is_universal(&self, theory: &Theory, term: Term) -> bool {
        self.role(theory, term) == Some(Role::Universal)
    }

    /// Whether calls of the function stay, and its equation is to be instantiated at them.
    pub fn unrolls(&self, theory: &Theory, function: Function) -> bool {
        theory.is_recursive(function) && !self.disabled.contains(&function)
    }

    fn opens(&self, theory: &Theory, function: Function) -> bool {
        theory.definition(function).is_some()
            && !theory.is_recursive(function)
            && !self.roles.contains_key(&function)
            && !self.disabled.contains(&function)
    }

    /// A variable that no formula has yet.
    pub fn variable(&mut self, theory: &mut Theory, ty: Type) -> Term {
        self.variable_count += 1;
        theory.var(&format!("x|{}", self.variable_count), ty)
    }

    /// The same call on new variables.
    pub fn generalize(&mut self, theory: &mut Theory, call: Term) -> Term {
        let mut arguments = theory.arguments(call);
        for argument in &mut arguments {
            *argument = self.variable(theory, theory.type_of(*argument));
        }
        theory.rebuild(call, &arguments)
    }

    fn name_closure(&mut self, theory: &mut Theory, closure: Term) -> Result<(Term, Theorem)> {
        let is_constant = is_constant_closure(theory, closure);
        self.name(theory, closure, if is_constant { Role::Constant } else { Role::Closure })
    }

    fn name(&mut self, theory: &mut Theory, term: Term, role: Role) -> Result<(Term, Theorem)> {
        let (mut leaves, mut parts) = (Arguments::new(), theory.arguments(term));
        let keeps_closures = matches!(role, Role::Universal | Role::Witness);
        for part in &mut parts {
            *part = if keeps_closures && self.is_closure(theory, *part) {
                let mut captured = theory.arguments(*part);
                captured.iter_mut().for_each(|it| *it = parameter(theory, *it, &mut leaves));
                theory.rebuild(*part, &captured)
            } else {
                parameter(theory, *part, &mut leaves)
            };
        }
        let shape = theory.rebuild(term, &parts);
        let generic = match self.named.get(&shape) {
            Some(&generic) => generic,
            None => self.define(theory, shape, role)?,
        };
        let unused = theory.arguments(generic).into_iter().skip(leaves.len());
        leaves.extend(unused.map(|parameter| any(theory, theory.type_of(parameter))));
        let call = theory.rebuild(generic, &leaves);
        Ok((call, theory.infer(Rule::Unfold(call))?))
    }

    fn define(&mut self, theory: &mut Theory, shape: Term, role: Role) -> Result<Term> {
        let (mut parameters, ty) = (theory.variables(&[shape]), theory.type_of(shape));
        // A signature must show every type variable of its body.
        let first = theory.args(shape).first().map(|&first| theory.type_of(first));
        if let Some(hidden) = first.filter(|&it| role != Role::Closure && theory.is_generic(it)) {
            let mut types = TypeBindings::new();
            theory.match_type(hidden, hidden, &mut types);
            parameters.extend(types.into_values().map(|ty| theory.var("|type", ty)));
        }
        let name = match role {
            Role::Closure | Role::Constant => "closure#",
            Role::Universal => "universal#",
            Role::Witness => "witness#",
        };
        let function = theory.declare_function(name, &parameters, ty)?;
        let definition = Definition { function, body: shape, measure: Vec::new() };
        theory.define_functions(vec![definition], Termination::NoRecursion)?;
        let generic = theory.generic_call(function);
        self.roles.insert(function, role);
        self.named.insert(shape, generic);
        Ok(generic)
    }

    /// What a universal atom, or an equation of functions, says of a new variable if it holds.
    pub fn open(&mut self, theory: &mut Theory, atom: Term) -> Result<Opened> {
        let (sides, equations) = sides(theory, atom)?;
        let domain = theory.shape(theory.type_of(sides[0])).arguments()[0];
        let variable = self.variable(theory, domain);
        let [left, right] = sides.map(|side| theory.apply(side, variable));
        let [at_variable, whole] = [[left, right], sides].map(|[a, b]| theory.equal(a, b));
        let said = theory.literal(at_variable);
        let clause = vec![!theory.literal(whole), said];
        let mut theorem = steps::by_equality(theory, clause, &[], vec![(left, right)])?;
        if let Some(equation) = equations {
            let lemma = steps::carry(theory, theory.literal(atom), whole, equation)?;
            theorem = steps::resolve_on(theory, lemma, theory.literal(whole), theorem)?;
        }
        let theorem = self.rewrite_literal(theory, theorem, said)?;
        Ok(Opened { variable, theorem, patterns: self.patterns(theory, left)? })
    }

    /// The atom, or else that what it says fails at its witness.
    pub fn skolemize(&mut self, theory: &mut Theory, atom: Term) -> Result<Theorem> {
        let ([left, right], equation) = sides(theory, atom)?;
        let mut theorem = theory.infer(Rule::Extensionality(left, right))?;
        let (differs, whole) = (theory.clause(theorem)[0], theory.clause(theorem)[1]);
        if let Some(equation) = equation {
            let lemma = steps::carry(theory, !theory.literal(atom), whole.atom(), equation)?;
            theorem = steps::resolve_on(theory, theorem, whole, lemma)?;
        }
        self.rewrite_literal(theory, theorem, differs)
    }

    /// `closure x = ..`, for a new variable `x`, with the right side in normal form.
    pub fn application(&mut self, theory: &mut Theory, closure: Term) -> Result<Theorem> {
        let domain = theory.shape(theory.type_of(closure)).arguments()[0];
        let variable = self.variable(theory, domain);
        let application = theory.apply(closure, variable);
        self.rewrite(theory, application)?.1.ok_or(Error::NotApplicable(closure))
    }

    /// `call = body`, with the body in normal form.
    pub fn equation(&mut self, theory: &mut Theory, call: Term) -> Result<Theorem> {
        let (body, unfolding) = steps::unfold(theory, call)?;
        let (normal, Some(rest)) = self.rewrite(theory, body)? else { return Ok(unfolding) };
        steps::equate(theory, [call, normal], &[unfolding, rest], Vec::new())
    }

    pub fn triggers(&mut self, theory: &mut Theory, given: &[Trigger]) -> Result<Vec<Trigger>> {
        let mut triggers = given.to_vec();
        for pattern in triggers.iter_mut().flatten() {
            *pattern = self.rewrite(theory, *pattern)?.0;
        }
        Ok(triggers)
    }

    /// The patterns that the user wrote on the body of an applied lambda.
    fn patterns(&mut self, theory: &mut Theory, application: Term) -> Result<Vec<Trigger>> {
        if !self.is_closure(theory, theory.args(application)[0]) {
            return Ok(Vec::new());
        }
        let call = apply_closure(theory, application)?.0;
        let Some(body) = theory.unfolded(call) else { return Ok(Vec::new()) };
        let given = quantifiers::patterns(theory, body).0;
        self.triggers(theory, &given)
    }
}

/// Whether a term of a function type is `fun _ -> true` or `fun _ -> false`.
pub fn is_constant_closure(theory: &Theory, term: Term) -> bool {
    let Op::Call(function) = theory.op(term) else { return false };
    theory.definition(function).is_some_and(|it| matches!(it.body, Term::TRUE | Term::FALSE))
}

/// Some value of the type. Nothing is assumed of it, so one variable serves everywhere.
pub fn any(theory: &mut Theory, ty: Type) -> Term {
    theory.var("|any", ty)
}

fn parameter(theory: &mut Theory, leaf: Term, leaves: &mut Arguments) -> Term {
    leaves.push(leaf);
    theory.var(&format!("|{}", leaves.len()), theory.type_of(leaf))
}

/// The functions that an atom equates and, unless it is their equation, that it equals that.
fn sides(theory: &mut Theory, atom: Term) -> Result<([Term; 2], Option<Theorem>)> {
    if let (Op::Equal, &[left, right]) = (theory.op(atom), theory.args(atom)) {
        return Ok(([left, right], None));
    }
    let (equation, unfolding) = steps::unfold(theory, atom)?;
    Ok(([0, 1].map(|side| theory.args(equation)[side]), Some(unfolding)))
}

fn apply_closure(theory: &mut Theory, application: Term) -> Result<(Term, Theorem)> {
    let (name, argument) = (theory.args(application)[0], theory.args(application)[1]);
    let (closure, naming) = steps::unfold(theory, name)?;
    let direct = theory.apply(closure, argument);
    let (call, giving) = steps::unfold(theory, direct)?;
    let congruences = vec![(application, direct)];
    Ok((call, steps::equate(theory, [application, call], &[naming, giving], congruences)?))
}

/// `(formula = true) = formula`, and `(formula = false) = not formula`.
fn compare_with_truth(theory: &mut Theory, formula: Term, truth: Term) -> Result<(Term, Theorem)> {
    let comparison = theory.equal(formula, truth);
    let plain = if truth == Term::TRUE { formula } else { theory.not(formula) };
    let (whole, mut rows) = (theory.equal(comparison, plain), Vec::new());
    for (term, row) in [(whole, 2), (whole, 3)].into_iter().chain((0..4).map(|it| (comparison, it)))
    {
        rows.push(theory.infer(Rule::Connective(term, row))?);
    }
    let goal = theory.literal(whole);
    let clause = vec![goal, theory.literal(plain)];
    let case = theory.infer(Rule::Resolve { clause, premises: rows.clone() })?;
    rows.insert(0, case);
    Ok((plain, theory.infer(Rule::Resolve { clause: vec![goal], premises: rows })?))
}
