//! Z3's side of a session: builds the items, and solves.

use super::decode::Decoder;
use super::logging::{Progress, Search};
use super::memory::Allowance;
use super::thread::Link;
use super::{Head, Item, Reply, Request};
use crate::solvers::Answer;
use certes_kernel::{Constructor, Datatype, Literal, Number, Op, Term, Type};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::sync::Mutex;
use z3::ast::{Ast, Bool, Dynamic, Int, Real};
use z3::{Config, Context, DatatypeAccessor, DatatypeBuilder, DatatypeVariant, FuncDecl, Params};
use z3::{SatResult, Solver, Sort, StatisticsValue};

pub fn run(with_proofs: bool, link: Mutex<Link<Request, Reply>>) {
    let mut config = Config::new();
    let allowance = Allowance::new();
    let max_megabytes = allowance.megabytes;
    config.set_proof_generation(with_proofs);
    z3::with_z3_config(&config, move || {
        let Ok(link) = link.into_inner() else { return };
        let (context, mut worker) = (Context::thread_local(), Worker::new(max_megabytes));
        let handle = context.handle();
        link.serve(move || handle.interrupt(), |request| worker.answer(request));
    });
}

/// What has been declared to Z3.
#[derive(Default)]
pub struct Signature {
    sorts: FxHashMap<Type, Sort>,
    pub variants: FxHashMap<Type, (Datatype, Vec<DatatypeVariant>)>,
    symbols: FxHashMap<Term, FuncDecl>,
    /// By Z3's name for them: functions with their result types, and sorts.
    pub heads: FxHashMap<String, (Head, Type)>,
    pub types: FxHashMap<String, Type>,
}

pub(super) struct Worker {
    pub solver: Solver,
    pub signature: Signature,
    pub terms: BTreeMap<Term, (Dynamic, Type)>,
    logging: Option<Search>,
    resources_used: u64,
    max_megabytes: u32,
}

impl Worker {
    fn new(max_megabytes: u32) -> Self {
        let mut signature = Signature::default();
        signature.sorts.extend([
            (Type::BOOL, Sort::bool()),
            (Type::INT, Sort::int()),
            (Type::REAL, Sort::real()),
        ]);
        Self {
            solver: Solver::new(),
            signature,
            terms: BTreeMap::new(),
            logging: None,
            resources_used: 0,
            max_megabytes,
        }
    }

    fn answer(&mut self, request: Request) -> Reply {
        match request {
            Request::Check { items, assumptions, resources } => {
                let is_built = items.into_iter().all(|item| self.add(item).is_some());
                let answer = is_built.then(|| self.check(&assumptions, resources)).flatten();
                let used = self.newly_used();
                Reply::Checked(
                    answer.unwrap_or_else(|| Answer::Unknown("it refused a term".into())),
                    used,
                )
            }
            Request::Horn { items, problem, resources } => {
                let is_built = items.into_iter().all(|item| self.add(item).is_some());
                let solved = if is_built { self.solve_horn(&problem, resources) } else { None };
                Reply::Horn(solved.unwrap_or(super::horn::Solved::Unknown), self.newly_used())
            }
            Request::Turn { items, clauses, allowance } => {
                let is_built = items.into_iter().all(|item| self.add(item).is_some());
                let started = clauses.filter(|_| is_built).and_then(|it| Search::start(self, &it));
                let Some(search) = started.or(self.logging.take()) else {
                    return Reply::Turn(Progress::GaveUp, 0);
                };
                let (progress, work) = search.advance(self, allowance);
                self.logging = Some(search);
                Reply::Turn(progress, work)
            }
            Request::Values => {
                let (mut decoder, model) = (Decoder::new(&self.signature), self.solver.get_model());
                let terms = self.terms.iter();
                let values = terms.filter_map(|(&term, (ast, _))| {
                    Some((term, decoder.value(model.as_ref()?, ast)?))
                });
                let values = values.collect();
                Reply::Values(decoder.expressions, values)
            }
            Request::Quantified { items, problem, resources } => {
                let is_built = items.into_iter().all(|item| self.add(item).is_some());
                let solved =
                    if is_built { self.solve_quantified(&problem, resources) } else { None };
                let solved = solved.unwrap_or(super::quantified::Solved::Unknown);
                Reply::Quantified(solved, self.newly_used())
            }
            Request::Proof => {
                let mut decoder = Decoder::new(&self.signature);
                let steps =
                    self.solver.get_proof().map(|proof| decoder.steps(Dynamic::from_ast(&proof)));
                Reply::Proof(decoder.expressions, steps.unwrap_or_default())
            }
        }
    }

    /// The resources that Z3 has used since this was last asked.
    pub fn newly_used(&mut self) -> u64 {
        let total = match self.solver.get_statistics().value("rlimit count") {
            Some(StatisticsValue::UInt(count)) => count.into(),
            Some(StatisticsValue::Double(count)) => count as u64,
            None => self.resources_used,
        };
        total.saturating_sub(std::mem::replace(&mut self.resources_used, total))
    }

    pub fn limits(&self, resources: u32) -> Params {
        let mut parameters = Params::new();
        parameters.set_u32("rlimit", resources);
        parameters.set_u32("max_memory", self.max_megabytes);
        // Otherwise Z3 replaces the program's handler of Ctrl-C while it solves.
        parameters.set_bool("ctrl_c", false);
        parameters
    }

    fn check(&mut self, assumptions: &[Literal], resources: u32) -> Option<Answer> {
        self.solver.set_params(&self.limits(resources));
        let assumed = self.literals(assumptions)?;
        Some(match self.solver.check_assumptions(&assumed) {
            SatResult::Sat => Answer::Satisfiable,
            SatResult::Unknown => {
                Answer::Unknown(self.solver.get_reason_unknown().unwrap_or_default())
            }
            SatResult::Unsat if assumed.is_empty() => Answer::Unsatisfiable(Vec::new()),
            SatResult::Unsat => {
                let literals: FxHashMap<_, _> =
                    assumed.iter().map(Ast::get_z3_ast).zip(assumptions).collect();
                let core = self.solver.get_unsat_core();
                let core = core
                    .iter()
                    .map(|member| literals.get(&member.get_z3_ast()).map(|&&literal| literal));
                Answer::Unsatisfiable(core.collect::<Option<_>>()?)
            }
        })
    }

    pub fn literals(&self, literals: &[Literal]) -> Option<Vec<Bool>> {
        let signed = |literal: &Literal| {
            let atom = self.terms.get(&literal.atom())?.0.as_bool()?;
            Some(if literal.is_positive() { atom } else { atom.not() })
        };
        literals.iter().map(signed).collect()
    }

    fn add(&mut self, item: Item) -> Option<()> {
        match item {
            Item::Uninterpreted(ty) => {
                let name = self.signature.name_sort(ty);
                self.signature.sorts.insert(ty, Sort::uninterpreted(name.into()));
            }
            Item::Datatypes(group) => self.signature.declare_datatypes(&group),
            Item::Term { term, head, arguments, ty } => {
                let arguments = arguments.iter().map(|argument| self.terms.get(argument).cloned());
                let (arguments, types): (Vec<_>, Vec<_>) = arguments.collect::<Option<_>>()?;
                let ast = self.signature.apply(head, &arguments, &types, ty)?;
                self.terms.insert(term, (ast, ty));
            }
            Item::Clause(clause) => match &self.literals(&clause)?[..] {
                [unit] => self.solver.assert(unit),
                literals => self.solver.assert(Bool::or(literals)),
            },
        }
        Some(())
    }
}

impl Signature {
    fn name_sort(&mut self, ty: Type) -> String {
        let name = format!("t{}", self.types.len());
        self.types.insert(name.clone(), ty);
        name
    }

    fn name_function(&mut self, head: Head, result: Type) -> String {
        let name = format!("f{}", self.heads.len());
        self.heads.insert(name.clone(), (head, result));
        name
    }

    fn declare_datatypes(&mut self, group: &[(Type, Datatype, Vec<Vec<Type>>)]) {
        let names: FxHashMap<_, _> =
            group.iter().map(|&(ty, ..)| (ty, self.name_sort(ty))).collect();
        let mut builders = Vec::new();
        for &(ty, datatype, ref variants) in group {
            let mut builder = DatatypeBuilder::new(names[&ty].as_str());
            for (fields, index) in variants.iter().zip(0..) {
                let constructor = Constructor { datatype, index };
                let name = self.name_function(Head::Native(Op::Construct(constructor)), ty);
                let select = |(&ty, field)| {
                    self.name_function(Head::Native(Op::Select(constructor, field)), ty)
                };
                let selectors: Vec<_> = fields.iter().zip(0..).map(select).collect();
                let accessors = fields.iter().map(|field| match names.get(field) {
                    Some(name) => DatatypeAccessor::Datatype(name.as_str().into()),
                    None => DatatypeAccessor::Sort(self.sorts[field].clone()),
                });
                builder = builder
                    .variant(&name, selectors.iter().map(String::as_str).zip(accessors).collect());
            }
            builders.push(builder);
        }
        for (&(ty, datatype, _), made) in
            group.iter().zip(z3::datatype_builder::create_datatypes(builders))
        {
            self.sorts.insert(ty, made.sort);
            self.variants.insert(ty, (datatype, made.variants));
        }
    }

    fn apply(
        &mut self,
        head: Head,
        arguments: &[Dynamic],
        types: &[Type],
        ty: Type,
    ) -> Option<Dynamic> {
        let variant =
            |ty, constructor: Constructor| self.variants.get(ty)?.1.get(constructor.index as usize);
        let function = match head {
            Head::Number(value) => return numeral(&value, ty),
            Head::Native(Op::Construct(constructor)) => &variant(&ty, constructor)?.constructor,
            Head::Native(Op::Test(constructor)) => &variant(&types[0], constructor)?.tester,
            Head::Native(Op::Select(constructor, field)) => {
                &variant(&types[0], constructor)?.accessors[field as usize]
            }
            Head::Native(op) => return interpreted(op, arguments, types),
            Head::Symbol(pattern) => {
                if !self.symbols.contains_key(&pattern) {
                    let name = self.name_function(head, ty);
                    let domain: Vec<_> = types.iter().map(|ty| &self.sorts[ty]).collect();
                    self.symbols.insert(pattern, FuncDecl::new(name, &domain, &self.sorts[&ty]));
                }
                &self.symbols[&pattern]
            }
        };
        Some(
            function
                .apply(&arguments.iter().map(|argument| argument as &dyn Ast).collect::<Vec<_>>()),
        )
    }
}

fn numeral(value: &Number, ty: Type) -> Option<Dynamic> {
    let (numerator, denominator) = (value.numerator().to_string(), value.denominator().to_string());
    match ty {
        Type::INT => numerator.parse::<Int>().ok().map(Dynamic::from),
        _ => Real::from_rational_str(&numerator, &denominator).map(Dynamic::from),
    }
}

/// The operators that `Int` and `Real` have in common, which share no trait.
macro_rules! arithmetic {
    ($kind:ident, $op:expr, $operands:expr) => {
        match ($op, &$operands[..]) {
            (Op::Add, all) => $kind::add(all).into(),
            (Op::Multiply, all) => $kind::mul(all).into(),
            (Op::Subtract, all) => $kind::sub(all).into(),
            (Op::Negate, [only]) => only.unary_minus().into(),
            (Op::Divide, [left, right]) => left.div(right).into(),
            (Op::Less, [left, right]) => left.lt(right).into(),
            (Op::LessEqual, [left, right]) => left.le(right).into(),
            _ => return None,
        }
    };
}

fn interpreted(op: Op, arguments: &[Dynamic], types: &[Type]) -> Option<Dynamic> {
    let booleans = || arguments.iter().map(Dynamic::as_bool).collect::<Option<Vec<_>>>();
    Some(match (op, arguments) {
        (Op::Bool(value), _) => Bool::from_bool(value).into(),
        (Op::Not, [operand]) => operand.as_bool()?.not().into(),
        (Op::And, _) => Bool::and(&booleans()?).into(),
        (Op::Or, _) => Bool::or(&booleans()?).into(),
        (Op::Equal, [left, right]) => left.safe_eq(right).ok()?.into(),
        (Op::If, [condition, then, otherwise]) => condition.as_bool()?.ite(then, otherwise),
        (Op::ToReal, [operand]) => operand.as_int()?.to_real().into(),
        (Op::Floor, [operand]) => operand.as_real()?.to_int().into(),
        (Op::Divide | Op::Modulo, [_, divisor, at_zero]) => {
            let is_zero = divisor.safe_eq(numeral(&Number::ZERO, types[1])?).ok()?;
            is_zero.ite(at_zero, &interpreted(op, &arguments[..2], types)?)
        }
        (Op::Modulo, [left, right]) => left.as_int()?.modulo(right.as_int()?).into(),
        _ if types[0] == Type::INT => {
            arithmetic!(Int, op, arguments.iter().map(Dynamic::as_int).collect::<Option<Vec<_>>>()?)
        }
        _ => arithmetic!(
            Real,
            op,
            arguments.iter().map(Dynamic::as_real).collect::<Option<Vec<_>>>()?
        ),
    })
}
