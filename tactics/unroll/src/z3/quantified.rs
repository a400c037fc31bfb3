//! Universal clauses, for Z3 to instantiate. What comes back is a guess that the caller must prove:
//! the instances that a refutation used, or a model.

use super::decode::Decoder;
use super::worker::Worker;
use super::{Expression, ExpressionId, Head, Reply, Request, Session, import};
use certes_base::{Budget, Build, Inspect, Trigger};
use certes_kernel::{Bindings, Literal, Op, Substitution, Term, Theory, Type};
use rustc_hash::FxHashMap;
use std::collections::HashSet;
use z3::ast::{Ast, Bool, Dynamic, quantifier_const};
use z3::{Pattern, SatResult};

/// Instantiation does about this much work for each unit of Z3's `rlimit`.
const WORK_PER_RESOURCE: u64 = 4;

/// A clause that holds for all values of these variables. Any others are constants.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Formula {
    clause: Vec<Literal>,
    variables: Vec<Term>,
    /// Each with all the variables. With none, Z3 chooses.
    pub patterns: Vec<Trigger>,
    /// Terms that Z3 is not to choose as patterns.
    pub avoided: Vec<Term>,
}

impl Formula {
    pub fn new(clause: Vec<Literal>, variables: Vec<Term>) -> Self {
        Self { clause, variables, patterns: Vec::new(), avoided: Vec::new() }
    }
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Answer {
    /// The formulas contradict each other. Each instance has the position of its formula, and lacks
    /// any variable that Z3 has solved for or has given a term of its own.
    Instances(Vec<(usize, Bindings)>),
    Model(Interpretation),
    OutOfWork,
    Unknown,
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Interpretation {
    /// What the wanted terms equal, over those of their variables that no formula has.
    pub values: FxHashMap<Term, Term>,
    /// A variable for each value of the types that Z3 does not interpret.
    pub elements: Vec<Term>,
}

pub(super) struct Problem {
    formulas: Vec<Formula>,
    wanted: Option<Vec<Term>>,
}

pub(super) enum Solved {
    Instances(Vec<Expression>, Vec<Vec<(Term, ExpressionId)>>),
    Model(Vec<Expression>, Vec<(Term, ExpressionId)>),
    Unknown,
}

/// Seeks the instances of a refutation or, if terms are wanted, a model.
pub fn solve(
    theory: &mut Theory,
    formulas: &[Formula],
    wanted: Option<&[Term]>,
    budget: &Budget,
) -> Answer {
    let Ok(mut session) = Session::start(wanted.is_none()) else { return Answer::Unknown };
    // Z3 rewrites a quantifier before it instantiates it, and only the names of its variables last.
    let mut origins = FxHashMap::default();
    let formulas = formulas.iter().enumerate();
    let formulas: Vec<_> = formulas.map(|(at, it)| renamed(theory, at, it, &mut origins)).collect();
    for Formula { clause, variables, patterns, avoided } in &formulas {
        let others = variables.iter().chain(patterns.iter().flatten()).chain(avoided).copied();
        for term in clause.iter().map(|literal| literal.atom()).chain(others) {
            session.encoder.term(theory, term);
        }
    }
    wanted.into_iter().flatten().for_each(|&term| session.encoder.term(theory, term));
    let request = Request::Quantified {
        items: std::mem::take(&mut session.encoder.items),
        problem: Problem { formulas, wanted: wanted.map(<[Term]>::to_vec) },
        // To Z3, a limit of zero is no limit.
        resources: u32::try_from(budget.work_left() / WORK_PER_RESOURCE + 1).unwrap_or(0),
    };
    let Ok(Reply::Quantified(solved, used)) = session.ask(request, budget) else {
        return Answer::Unknown;
    };
    let is_exhausted = budget.spend(used * WORK_PER_RESOURCE).is_err();
    let mut elements = Vec::new();
    let mut element = |theory: &mut Theory, ty: Type| {
        elements.push(theory.var(&format!("|element {}", elements.len()), ty));
        elements.last().copied()
    };
    match solved {
        Solved::Instances(expressions, instances) => {
            let terms = import::terms(theory, &expressions, &mut element);
            let instance = |pairs: &Vec<(Term, ExpressionId)>| {
                let (position, _) = origins.get(&pairs.first()?.0)?;
                let bindings = pairs.iter().filter_map(|(variable, id)| {
                    let (own, original) = origins.get(variable)?;
                    let term = terms[id.0]?;
                    let fits = own == position && theory.type_of(term) == theory.type_of(*original);
                    fits.then_some((*original, term))
                });
                Some((*position, bindings.collect()))
            };
            Answer::Instances(instances.iter().filter_map(instance).collect())
        }
        Solved::Model(expressions, values) => {
            let terms = import::terms(theory, &expressions, &mut element);
            let values = values.into_iter().filter_map(|(term, id)| Some((term, terms[id.0]?)));
            Answer::Model(Interpretation { values: values.collect(), elements })
        }
        Solved::Unknown if is_exhausted => Answer::OutOfWork,
        Solved::Unknown => Answer::Unknown,
    }
}

/// The formula on variables that no other has, and without the patterns that Z3 would refuse.
fn renamed(
    theory: &mut Theory,
    position: usize,
    formula: &Formula,
    origins: &mut FxHashMap<Term, (usize, Term)>,
) -> Formula {
    let mut renaming = Substitution::default();
    for &variable in &formula.variables {
        let new = theory.var(&format!("|bound {}", origins.len()), theory.type_of(variable));
        origins.insert(new, (position, variable));
        renaming.terms.insert(variable, new);
    }
    let mut formula = formula.clone();
    formula.patterns.retain(|pattern| {
        let is_forbidden = |&term: &Term| match theory.op(term) {
            Op::Divide | Op::Modulo => true,
            op => matches!(op, Op::If | Op::Equal | Op::And | Op::Or | Op::Not),
        };
        let mentioned = theory.variables(pattern);
        !theory.subterms(pattern).iter().any(is_forbidden)
            && formula.variables.iter().all(|variable| mentioned.contains(variable))
    });
    let Formula { clause, variables, patterns, avoided } = &mut formula;
    for term in variables.iter_mut().chain(patterns.iter_mut().flatten()).chain(avoided) {
        *term = theory.instance(*term, &renaming);
    }
    for literal in clause.iter_mut().filter(|_| !renaming.terms.is_empty()) {
        let term = theory.term_of(*literal);
        let term = theory.instance(term, &renaming);
        *literal = theory.literal(term);
    }
    formula
}

impl Worker {
    pub(super) fn solve_quantified(&mut self, problem: &Problem, resources: u32) -> Option<Solved> {
        self.solver.set_params(&self.limits(resources));
        // After a `push`, Z3 neither eliminates constants nor quantifiers, which would hide instances.
        if problem.wanted.is_none() {
            self.solver.push();
        }
        for formula in &problem.formulas {
            self.solver.assert(self.quantifier(formula)?);
        }
        let mut decoder = Decoder::new(&self.signature);
        match (self.solver.check(), &problem.wanted) {
            (SatResult::Unsat, None) => {
                let proof = Dynamic::from_ast(&self.solver.get_proof()?);
                let instances = self.instances(proof, &mut decoder);
                Some(Solved::Instances(decoder.expressions, instances))
            }
            (SatResult::Sat, Some(wanted)) => {
                let model = self.solver.get_model()?;
                for (_, universe) in model.sort_universes() {
                    for element in universe.iter() {
                        decoder.expression(&element);
                    }
                }
                let mut values = Vec::new();
                for term in wanted {
                    let value = model.eval(&self.terms.get(term)?.0, false)?;
                    values.push((*term, decoder.expression(&value).0));
                }
                Some(Solved::Model(decoder.expressions, values))
            }
            _ => None,
        }
    }

    fn quantifier(&self, formula: &Formula) -> Option<Bool> {
        let asts = |terms: &[Term]| -> Option<Vec<&dyn Ast>> {
            terms.iter().map(|term| Some(&self.terms.get(term)?.0 as &dyn Ast)).collect()
        };
        let body = match &self.literals(&formula.clause)?[..] {
            [unit] => unit.clone(),
            literals => Bool::or(literals),
        };
        let patterns = formula.patterns.iter().map(|pattern| Some(Pattern::new(&asts(pattern)?)));
        let patterns = patterns.collect::<Option<Vec<_>>>()?;
        let avoided = if patterns.is_empty() { asts(&formula.avoided)? } else { Vec::new() };
        let (variables, patterns) = (asts(&formula.variables)?, Vec::from_iter(&patterns));
        Some(quantifier_const(true, 1, "clause", "witness", &variables, &patterns, &avoided, &body))
    }

    /// For each step of instantiation in a proof, the variables with their terms.
    fn instances(&self, proof: Dynamic, decoder: &mut Decoder) -> Vec<Vec<(Term, ExpressionId)>> {
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![proof], HashSet::new());
        while let Some(step) = pending.pop() {
            let Ok(rule) = step.safe_decl() else { continue };
            let mut premises = step.children();
            premises.pop();
            if rule.name() == "quant-inst" {
                let pairs = raw::bindings(&step).unwrap_or_default().into_iter();
                let pairs =
                    pairs.filter_map(|(name, term)| match self.signature.heads.get(&name)? {
                        (Head::Symbol(variable), _) => {
                            Some((*variable, decoder.expression(&term).0))
                        }
                        _ => None,
                    });
                found.push(pairs.collect());
            }
            pending.extend(premises.into_iter().filter(|premise| seen.insert(premise.clone())));
        }
        found
    }
}

/// What the `z3` crate does not wrap.
#[allow(unsafe_code)]
mod raw {
    use std::ffi::CStr;
    use z3::AstKind;
    use z3::ast::{Ast, Dynamic};
    use z3_sys::*;

    /// A `quant-inst` step concludes `(or (not quantifier) instance)`, and has the term for each of
    /// the quantifier's variables as a parameter. Gives those terms, with the variables' names.
    pub fn bindings(step: &Dynamic) -> Option<Vec<(String, Dynamic)>> {
        let conclusion = step.children().pop().filter(|it| it.kind() == AstKind::App)?;
        let denial = conclusion.nth_child(0)?;
        let quantifier = if denial.kind() == AstKind::App { denial.nth_child(0)? } else { denial };
        if quantifier.kind() != AstKind::Quantifier {
            return None;
        }
        let (context, quantifier) = (step.get_ctx().get_z3_context(), quantifier.get_z3_ast());
        // SAFETY: `step` is an application and keeps all these handles alive, each index is below
        // its count, and a name is copied before the next call can overwrite it.
        unsafe {
            let rule = Z3_get_app_decl(context, Z3_to_app(context, step.get_z3_ast())?)?;
            let count = Z3_get_quantifier_num_bound(context, quantifier);
            if count != Z3_get_decl_num_parameters(context, rule) {
                return None;
            }
            let binding = |index| {
                let symbol = Z3_get_quantifier_bound_name(context, quantifier, index)?;
                let name = CStr::from_ptr(Z3_get_symbol_string(context, symbol));
                let name = name.to_string_lossy().into_owned();
                let term = Z3_get_decl_ast_parameter(context, rule, index)?;
                Some((name, Dynamic::wrap(step.get_ctx(), term)))
            };
            (0..count).map(binding).collect()
        }
    }
}
