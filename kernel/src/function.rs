//! The definitional principle. A function is declared, and is uninterpreted until it is defined;
//! the proof that its recursion ends is made in between, so it cannot use the definition.

use crate::error::ensure;
use crate::table::handle;
use crate::*;
use hashbrown::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

handle! {
    /// A function symbol. Until it is defined, it stands for any function of its type.
    Function
}

impl Function {
    /// `<<`, the order on ordinals.
    pub const ORDINAL_LESS: Self = Self(0);
    /// Whether an ordinal is in Cantor normal form.
    pub const ORDINAL_IS_VALID: Self = Self(1);
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: String,
    /// Distinct variables.
    pub parameters: Vec<Term>,
    pub result: Type,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub function: Function,
    pub body: Term,
    /// Integers and ordinals over the parameters, compared lexicographically.
    pub measure: Vec<Term>,
}

#[derive(Clone, Debug)]
pub enum Termination {
    /// No body calls a function of the group.
    NoRecursion,
    /// A theorem that proves the group's [`Theory::obligation`].
    Proved(Theorem),
    /// The equations are an assumption of this name.
    Assumed(String),
    /// The kernel's own definitions of ordinals, which no caller can give.
    BuiltIn,
}

/// Functions that were defined together.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Group {
    pub definitions: Vec<Definition>,
    pub termination: Termination,
    /// What every use of the equations rests on.
    pub assumptions: Box<[Assumption]>,
}

impl Theory {
    pub fn declare_function(
        &mut self,
        name: &str,
        parameters: &[Term],
        result: Type,
    ) -> Result<Function> {
        self.visit_type(result)?;
        let mut seen = HashSet::new();
        for &parameter in parameters {
            let variable = matches!(self.checked_node(parameter)?.op, Op::Variable(_));
            ensure(variable, Error::NotVariable(parameter))?;
            ensure(seen.insert(parameter), Error::RepeatedParameter(parameter))?;
        }
        let declaration = Declaration { name: name.into(), parameters: parameters.into(), result };
        self.functions.push(declaration).map(Function)
    }

    /// Defines functions that were declared one after another. Their bodies mention only the group
    /// and earlier functions, so no other definition can close a cycle.
    ///
    /// The obligation holds however the group is interpreted. By recursion on the measure, some
    /// interpretation then satisfies the equations, and every earlier theorem is still true in it.
    pub fn define_functions(
        &mut self,
        definitions: Vec<Definition>,
        termination: Termination,
    ) -> Result<()> {
        self.scratch.assumed.clear();
        let first = Function(self.check_group(&definitions)?.start);
        match &termination {
            Termination::NoRecursion => {
                ensure(self.obligation(&definitions)? == Term::TRUE, Error::NoDescent(first))?;
            }
            Termination::Proved(theorem) => {
                let obligation = self.obligation(&definitions)?;
                self.premise(*theorem)?;
                ensure(self.proves(*theorem, self.literal(obligation)), Error::NoDescent(first))?;
            }
            Termination::Assumed(name) => {
                let equations = definitions.iter().map(|definition| self.equation(definition));
                let equations = equations.collect::<Result<_>>()?;
                let claim = self.conjunction(equations)?;
                self.assume(&Axiom { name: name.clone(), claim })?;
            }
            Termination::BuiltIn => return Err(Error::NoDescent(first)),
        }
        self.install(definitions, termination)
    }

    pub(crate) fn install(
        &mut self,
        definitions: Vec<Definition>,
        termination: Termination,
    ) -> Result<()> {
        let group =
            Arc::new(Group { definitions, termination, assumptions: self.take_assumptions() });
        self.occupy(size_of_val(&*group.assumptions))?;
        let mut members = group.definitions.iter();
        members.try_for_each(|member| self.definitions.bind(member.function.0, group.clone()))
    }

    fn equation(&mut self, definition: &Definition) -> Result<Term> {
        let Declaration { parameters, result, .. } = self.function(definition.function).clone();
        let call = self.term(Op::Call(definition.function), &parameters, result)?;
        self.formula(Op::Equal, &[call, definition.body])
    }

    fn check_group(&mut self, definitions: &[Definition]) -> Result<Range<u32>> {
        let keys: Vec<_> = definitions.iter().map(|definition| definition.function.0).collect();
        let members = self.definitions.unbound(&keys, self.functions.len())?;
        for Definition { function, body, measure } in definitions {
            ensure(self.checked_type(*body)? == self.function(*function).result, Error::IllTyped)?;
            self.check_scope(*function, &[*body], members.end, Error::ForwardReference)?;
            self.check_scope(*function, measure, members.start, Error::BadMeasure)?;
        }
        Ok(members)
    }

    /// Checks that `terms` use only the variables and type variables of the function's signature,
    /// and only functions below `limit`.
    fn check_scope(
        &mut self,
        function: Function,
        terms: &[Term],
        limit: u32,
        beyond: Error,
    ) -> Result<()> {
        let Declaration { parameters, result, .. } = self.function(function).clone();
        let types = |theory: &Self, at: usize| parameters.get(at).map(|&it| theory.type_of(it));
        let mut variables = self.type_instance(function, types, result)?;
        let (parameters, count) = (parameters.into_iter().collect::<HashSet<_>>(), variables.len());
        for term in self.subterms(terms) {
            let Node { op, args, ty } = self.checked_node(term)?;
            let (op, ty) = (*op, *ty);
            self.charge(args.len())?;
            self.visit_type(ty)?;
            self.match_type(ty, ty, &mut variables);
            ensure(variables.len() == count, Error::UnboundTypeVariable(ty))?;
            match op {
                Op::Variable(_) => {
                    ensure(parameters.contains(&term), Error::UnboundVariable(term))?
                }
                Op::Call(callee) => ensure(callee.0 < limit, beyond)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// The claim that the measure falls at every recursive call that evaluation can reach. The
    /// condition of an `if` guards its branches, and an operand of `&&` or `||` the later ones.
    pub fn obligation(&mut self, definitions: &[Definition]) -> Result<Term> {
        let members = self.check_group(definitions)?;
        let mut obligations = Vec::new();
        for caller in definitions {
            let mut descends: HashMap<Term, Term> = HashMap::new();
            for term in self.subterms(&[caller.body]) {
                let Node { op, args, .. } = self.node(term).clone();
                let mut parts: Vec<_> = args.iter().map(|arg| descends[arg]).collect();
                match op {
                    Op::If => {
                        let branches = self.guarded(args[0], parts[1], parts[2])?;
                        parts = vec![parts[0], branches];
                    }
                    Op::And | Op::Or => parts = vec![self.in_turn(op, &args, &parts)?],
                    Op::Call(callee) if members.contains(&callee.0) => {
                        let callee = &definitions[(callee.0 - members.start) as usize];
                        parts.push(self.descent(term, callee, &caller.measure)?);
                    }
                    _ => {}
                }
                descends.insert(term, self.conjunction(parts)?);
            }
            obligations.push(descends[&caller.body]);
        }
        self.conjunction(obligations)
    }

    fn guarded(&mut self, condition: Term, then: Term, otherwise: Term) -> Result<Term> {
        if then == otherwise {
            Ok(then)
        } else {
            self.formula(Op::If, &[condition, then, otherwise])
        }
    }

    fn in_turn(&mut self, op: Op, operands: &[Term], obligations: &[Term]) -> Result<Term> {
        operands.iter().zip(obligations).rev().try_fold(Term::TRUE, |rest, (&operand, &own)| {
            let (then, otherwise) =
                if op == Op::And { (rest, Term::TRUE) } else { (Term::TRUE, rest) };
            let rest = self.guarded(operand, then, otherwise)?;
            self.conjunction(vec![own, rest])
        })
    }

    fn descent(&mut self, call: Term, callee: &Definition, measure: &[Term]) -> Result<Term> {
        let instance = self.call_instance(call).ok_or(Error::PartialRecursion(call))??;
        let unchanged =
            |(variable, ty): (&u32, &Type)| *self.shape(*ty) == Shape::Variable(*variable);
        ensure(instance.types.iter().all(unchanged), Error::PolymorphicRecursion(call))?;
        let smaller = self.substitute_all(&callee.measure, &instance)?;
        self.falls(&smaller, measure)
    }

    pub fn function(&self, function: Function) -> &Declaration {
        self.functions.view(function.0)
    }

    /// None while the function is uninterpreted.
    pub fn group(&self, function: Function) -> Option<&Group> {
        self.definitions.lookup(function.0).map(|group| &**group)
    }

    pub fn definition(&self, function: Function) -> Option<&Definition> {
        let definitions = &self.group(function)?.definitions;
        definitions.get(function.index() - definitions.first()?.function.index())
    }

    /// The types that the variables of a signature stand for, where the function gives `ty` on
    /// arguments whose types `args` gives by position.
    pub(crate) fn type_instance(
        &mut self,
        function: Function,
        args: impl Fn(&Self, usize) -> Option<Type>,
        mut ty: Type,
    ) -> Result<TypeBindings> {
        let arity = self.functions.get(function.0)?.parameters.len();
        ensure(args(self, arity).is_none(), Error::IllTyped)?;
        let mut bindings = TypeBindings::new();
        for position in 0..=arity {
            let declaration = self.function(function);
            let parameter = declaration.parameters.get(position);
            let pattern =
                parameter.map_or(declaration.result, |&parameter| self.type_of(parameter));
            let given = args(self, position);
            let mut actual = given.unwrap_or(ty);
            if given.is_none() && position < arity {
                [actual, ty] = self.arrow_parts(ty)?;
            }
            self.visit_type(pattern)?;
            ensure(self.match_type(pattern, actual, &mut bindings), Error::IllTyped)?;
        }
        Ok(bindings)
    }

    /// The substitution that takes a function's signature to a call, if the term is a call with
    /// all of its arguments.
    pub fn call_instance(&mut self, call: Term) -> Option<Result<Substitution>> {
        let types = self.call_types(call)?;
        Some(types.map(|types| Substitution { types, terms: self.passed(call).collect() }))
    }

    /// The types of [`Theory::call_instance`].
    pub(crate) fn call_types(&mut self, call: Term) -> Option<Result<TypeBindings>> {
        let &Node { op: Op::Call(function), ref args, ty } = self.node(call) else { return None };
        if self.function(function).parameters.len() != args.len() {
            return None;
        }
        let types =
            |theory: &Self, at: usize| theory.args(call).get(at).map(|&it| theory.type_of(it));
        Some(self.type_instance(function, types, ty))
    }

    /// The parameters of a call, each with its argument. Any other term has none.
    pub(crate) fn passed(&self, call: Term) -> impl ExactSizeIterator<Item = (Term, Term)> {
        let parameters = match self.op(call) {
            Op::Call(function) => &self.function(function).parameters[..],
            _ => &[],
        };
        parameters.iter().copied().zip(self.args(call).iter().copied())
    }
}
