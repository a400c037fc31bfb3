//! Z3's side of a search that logs its clauses. It is given clauses, so it makes no connectives of
//! its own, and the atoms that it rewrites are traced back to those that it was given.

use super::decode::Decoder;
use super::hook::{self, Hook, Lent, Listener, Setting};
use super::worker::Worker;
use super::{Expression, ExpressionId};
use certes_ground::Role;
use certes_kernel::Literal;
use rustc_hash::FxHashMap;
use std::ffi::CStr;
use std::ops::ControlFlow;
use z3::ast::{Ast, Bool, Dynamic};
use z3::{FuncDecl, SatResult, Sort};
use z3_sys::Z3_ast;

/// Z3's own count of resources runs a hundred times faster on some problems than on others, so work
/// is measured by the log. The count only ends a turn in which Z3 logs little.
const WORK_PER_LITERAL: u64 = 8;
const RESOURCES_PER_WORK: u64 = 2;
/// The most literals in a log.
const LONGEST_LOG: usize = 1 << 27;

/// What Z3 does to an atom before it searches.
const REWRITING: [(&CStr, Setting); 4] = [
    (c"arith_ineq_lhs", Setting::Flag(true)),
    (c"sort_sums", Setting::Flag(true)),
    (c"gcd_rounding", Setting::Flag(true)),
    (c"som", Setting::Flag(true)),
];

/// What suits clauses with no theory.
const RARE_RESTARTS: [(&CStr, Setting); 2] =
    [(c"smt.restart_strategy", Setting::Number(0)), (c"smt.restart_factor", Setting::Factor(1.5))];

pub enum Progress {
    Paused,
    /// With a true literal for each atom.
    Satisfiable(Vec<Literal>),
    Unsatisfiable(Log),
    GaveUp,
}

/// Clauses over numbered formulas.
#[derive(Default)]
pub struct Log {
    pub(super) expressions: Vec<Expression>,
    pub(super) formulas: Vec<Formula>,
    pub(super) literals: Vec<u32>,
    /// Each with the end of its literals.
    pub(super) entries: Vec<(Role, usize)>,
}

#[derive(Clone, Copy)]
pub(super) enum Formula {
    Given(Literal),
    /// Z3 made it, and it may be the negation.
    New(ExpressionId),
}

#[derive(Default)]
struct Recorder {
    log: Log,
    numbers: FxHashMap<Z3_ast, u32>,
    formulas: Vec<Dynamic>,
    roles: FxHashMap<Z3_ast, (Dynamic, Role)>,
    work: u64,
    allowance: u64,
}

impl Listener for Recorder {
    fn clause<'a>(
        &mut self,
        hint: Lent<'a>,
        literals: impl Iterator<Item = Lent<'a>>,
    ) -> ControlFlow<()> {
        let role = self.roles.entry(hint.address()).or_insert_with(|| role(hint.keep())).1;
        let start = self.log.literals.len();
        for literal in literals {
            self.log.literals.push(*self.numbers.entry(literal.address()).or_insert_with(|| {
                self.formulas.push(literal.keep());
                self.formulas.len() as u32 - 1
            }));
        }
        self.work += WORK_PER_LITERAL * (self.log.literals.len() - start) as u64;
        self.log.close_entry(role, start);
        if self.work < self.allowance { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

fn role(hint: Dynamic) -> (Dynamic, Role) {
    let role = match hint.safe_decl().map(|rule| rule.name()).unwrap_or_default().as_str() {
        "rup" => Role::Learned,
        "del" => Role::Deleted,
        "smt" => Role::Explanation,
        _ => Role::Input,
    };
    (hint, role)
}

impl Log {
    /// A clause that Z3 stores is logged twice, and a lemma that it only uses is logged once.
    fn close_entry(&mut self, role: Role, start: usize) {
        let before = self.entries.len().checked_sub(2).map_or(0, |at| self.entries[at].1);
        let (previous, latest) = self.literals[before..].split_at_mut(start - before);
        latest.sort_unstable();
        match self.entries.last_mut() {
            Some((earlier, _)) if *earlier == role && previous == latest => {
                if role == Role::Explanation {
                    *earlier = Role::Axiom;
                }
                self.literals.truncate(start);
            }
            _ => self.entries.push((role, self.literals.len())),
        }
    }
}

pub(super) struct Search {
    hook: Hook<Recorder>,
    /// The positive literals of the problem, as Z3 rewrites them.
    atoms: Vec<(Literal, Bool)>,
}

impl Search {
    pub fn start(worker: &Worker, clauses: &[Vec<Literal>]) -> Option<Self> {
        let settings = [
            (c"ctrl_c", Setting::Flag(false)),
            // Clauses have no structure by which to tell what is relevant.
            (c"smt.relevancy", Setting::Number(0)),
            // Chains of equalities with alternatives have short proofs only with new atoms.
            (c"smt.dack.eq", Setting::Flag(true)),
        ];
        let hook = Hook::new(Recorder::default(), &settings)?;
        let positive = |&literal: &Literal| if literal.is_positive() { literal } else { !literal };
        let mut literals: Vec<_> = clauses.iter().flatten().map(positive).collect();
        literals.sort_unstable();
        literals.dedup();
        let rewritten = rewrite(&worker.literals(&literals)?)?;
        if rewritten.iter().all(Ast::is_const) {
            hook.set(&RARE_RESTARTS)?;
        }
        let atoms: Vec<_> = literals.into_iter().zip(rewritten).collect();
        let formulas: FxHashMap<_, _> = atoms
            .iter()
            .flat_map(|(literal, atom)| [(*literal, atom.clone()), (!*literal, atom.not())])
            .collect();
        for clause in clauses {
            match &clause.iter().map(|literal| &formulas[literal]).collect::<Vec<_>>()[..] {
                [unit] => hook.assert(unit),
                disjuncts => hook.assert(&Bool::or(disjuncts)),
            }
        }
        Some(Self { hook, atoms })
    }

    /// Searches for about so much work, and says how much that came to.
    pub fn advance(&self, worker: &mut Worker, allowance: u64) -> (Progress, u64) {
        let recorder = self.hook.listener();
        recorder.borrow_mut().allowance = allowance;
        let resources = allowance.saturating_mul(RESOURCES_PER_WORK).clamp(1, u32::MAX.into());
        self.hook.set(&[(c"rlimit", Setting::Number(resources as u32))]);
        worker.newly_used();
        let answer = self.hook.check();
        let (used, logged) = (worker.newly_used(), std::mem::take(&mut recorder.borrow_mut().work));
        let has_room = recorder.borrow().log.literals.len() < LONGEST_LOG;
        let progress = match answer {
            SatResult::Unsat => Progress::Unsatisfiable(self.log(worker)),
            SatResult::Sat => self.model().map_or(Progress::GaveUp, Progress::Satisfiable),
            _ if has_room && (used >= resources || logged >= allowance) => Progress::Paused,
            SatResult::Unknown => Progress::GaveUp,
        };
        (progress, logged.max(used / RESOURCES_PER_WORK))
    }

    fn model(&self) -> Option<Vec<Literal>> {
        let truths = self.hook.truths(self.atoms.iter().map(|atom| &atom.1))?;
        let signed = |(atom, holds): (&(Literal, _), _)| if holds { atom.0 } else { !atom.0 };
        Some(self.atoms.iter().zip(truths).map(signed).collect())
    }

    fn log(&self, worker: &Worker) -> Log {
        let Recorder { mut log, formulas, .. } = self.hook.listener().take();
        let mut given = FxHashMap::default();
        for (literal, atom) in &self.atoms {
            let (atom, is_positive) = signed(&Dynamic::from_ast(atom));
            let literal = if is_positive { *literal } else { !*literal };
            if atom.as_bool().and_then(|atom| atom.as_bool()).is_none() {
                given.entry(atom).or_insert(literal);
            }
        }
        let mut decoder = Decoder::new(&worker.signature);
        for formula in &formulas {
            let (atom, is_positive) = signed(formula);
            log.formulas.push(match given.get(&atom) {
                Some(&literal) => Formula::Given(if is_positive { literal } else { !literal }),
                None => Formula::New(decoder.expression(formula).0),
            });
        }
        Log { expressions: decoder.expressions, ..log }
    }
}

/// A formula's atom and its sign.
fn signed(formula: &Dynamic) -> (Dynamic, bool) {
    let is_negation = formula.safe_decl().is_ok_and(|head| head.name() == "not");
    match formula.nth_child(0).filter(|_| is_negation) {
        Some(operand) => {
            let (atom, is_positive) = signed(&operand);
            (atom, !is_positive)
        }
        None => (formula.clone(), true),
    }
}

/// They are rewritten as the arguments of one call, since the simplifier is slow to start.
fn rewrite(atoms: &[Bool]) -> Option<Vec<Bool>> {
    let boolean = Sort::bool();
    let all = FuncDecl::new("all", &vec![&boolean; atoms.len()], &boolean);
    let call = all.apply(&atoms.iter().map(|atom| atom as &dyn Ast).collect::<Vec<_>>());
    let rewritten = hook::simplify(&call, &REWRITING)?.children();
    rewritten.iter().map(Dynamic::as_bool).collect()
}
