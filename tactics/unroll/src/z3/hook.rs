//! A solver of Z3's that reports each clause that it adds or deletes. The `z3` crate does not wrap
//! this part of the C interface, and Z3 before 4.12 lacks it, so it is looked up when the program runs.
#![allow(unsafe_code)]

use std::cell::RefCell;
use std::ffi::{CStr, c_char, c_uint, c_void};
use std::ops::ControlFlow;
use z3::ast::{Ast, Bool, Dynamic};
use z3::{Context, SatResult};
use z3_sys::*;

type Register = unsafe extern "C" fn(Z3_context, Z3_solver, *mut c_void, Z3_on_clause_eh);

/// The callback had fewer arguments before this version.
const FIRST_VERSION: (u32, u32) = (4, 13);

pub fn version() -> (u32, u32) {
    let [mut major, mut minor, mut build, mut revision] = [0; 4];
    // SAFETY: it only writes the four numbers.
    unsafe { Z3_get_version(&mut major, &mut minor, &mut build, &mut revision) };
    (major, minor)
}

fn register() -> Option<Register> {
    unsafe extern "C" {
        fn dlsym(handle: *mut c_void, name: *const c_char) -> *mut c_void;
    }
    let everywhere = if cfg!(target_os = "macos") { -2isize } else { 0 } as *mut c_void;
    if version() < FIRST_VERSION {
        return None;
    }
    // SAFETY: in these versions the symbol has this type, and a null pointer reads as none.
    unsafe {
        let symbol = dlsym(everywhere, c"Z3_solver_register_on_clause".as_ptr());
        std::mem::transmute::<*mut c_void, Option<Register>>(symbol)
    }
}

/// Whether the Z3 in use can log its clauses.
pub fn is_available() -> bool {
    register().is_some()
}

/// A term that is alive for as long as the callback that was given it.
#[derive(Clone, Copy)]
pub struct Lent<'a> {
    context: &'a Context,
    ast: Z3_ast,
}

impl Lent<'_> {
    /// It identifies the term for as long as that is kept.
    pub fn address(self) -> Z3_ast {
        self.ast
    }

    pub fn keep(self) -> Dynamic {
        // SAFETY: the term is alive, and belongs to this context.
        unsafe { Dynamic::wrap(self.context, self.ast) }
    }
}

pub trait Listener {
    /// The hint says why the clause holds. A break ends the check. It must not panic.
    fn clause<'a>(
        &mut self,
        hint: Lent<'a>,
        literals: impl Iterator<Item = Lent<'a>>,
    ) -> ControlFlow<()>;
}

#[derive(Clone, Copy)]
pub enum Setting {
    Flag(bool),
    Number(u32),
    Factor(f64),
}

struct Shared<L> {
    context: Context,
    solver: Z3_solver,
    listener: RefCell<L>,
}

/// Z3's SMT core, with no tactic before it.
pub struct Hook<L>(Box<Shared<L>>);

impl<L: Listener> Hook<L> {
    pub fn new(listener: L, settings: &[(&CStr, Setting)]) -> Option<Self> {
        let (register, context) = (register()?, Context::thread_local());
        let raw = context.get_z3_context();
        // SAFETY: the solver is counted until this is dropped, and so calls back only while the box
        // is there. A box does not move.
        unsafe {
            let solver = Z3_mk_simple_solver(raw)?;
            Z3_solver_inc_ref(raw, solver);
            let hook = Self(Box::new(Shared { context, solver, listener: listener.into() }));
            hook.set(settings)?;
            let shared = std::ptr::from_ref::<Shared<L>>(&hook.0).cast_mut().cast();
            register(raw, solver, shared, Some(on_clause::<L>));
            (Z3_get_error_code(raw) == ErrorCode::Ok).then_some(hook)
        }
    }

    pub fn set(&self, settings: &[(&CStr, Setting)]) -> Option<()> {
        // SAFETY: the solver and the parameters are alive.
        with_parameters(&self.0.context, settings, |raw, parameters| unsafe {
            Z3_solver_set_params(raw, self.0.solver, parameters);
        })
    }

    pub fn listener(&self) -> &RefCell<L> {
        &self.0.listener
    }

    pub fn assert(&self, formula: &Bool) {
        // SAFETY: a thread has one context, so the formula belongs to the solver's.
        unsafe { Z3_solver_assert(self.raw(), self.0.solver, formula.get_z3_ast()) }
    }

    /// It goes on from what earlier checks have learned.
    pub fn check(&self) -> SatResult {
        // SAFETY: the solver is alive.
        match unsafe { Z3_solver_check(self.raw(), self.0.solver) } {
            Z3_L_TRUE => SatResult::Sat,
            Z3_L_FALSE => SatResult::Unsat,
            _ => SatResult::Unknown,
        }
    }

    /// After a satisfiable check, the value of each formula.
    pub fn truths<'a>(&self, formulas: impl Iterator<Item = &'a Bool>) -> Option<Vec<bool>> {
        let raw = self.raw();
        // SAFETY: the model is counted while it is used, and each value is read before the next call.
        unsafe {
            let model = Z3_solver_get_model(raw, self.0.solver)?;
            Z3_model_inc_ref(raw, model);
            let truth = |formula: &Bool| {
                let mut value = formula.get_z3_ast();
                Z3_model_eval(raw, model, value, true, &mut value)
                    && Z3_get_bool_value(raw, value) == Z3_L_TRUE
            };
            let truths = formulas.map(truth).collect();
            Z3_model_dec_ref(raw, model);
            Some(truths)
        }
    }

    fn raw(&self) -> Z3_context {
        self.0.context.get_z3_context()
    }
}

impl<L> Drop for Hook<L> {
    fn drop(&mut self) {
        // The listener hears nothing of the clauses that go with the solver.
        let _busy = self.0.listener.try_borrow_mut();
        // SAFETY: this gives up the count that `new` took.
        unsafe { Z3_solver_dec_ref(self.0.context.get_z3_context(), self.0.solver) }
    }
}

unsafe extern "C" fn on_clause<L: Listener>(
    shared: *mut c_void,
    hint: Z3_ast,
    _: c_uint,
    _: *const c_uint,
    literals: Z3_ast_vector,
) {
    // SAFETY: the pointer is the one that was registered, and Z3 keeps the vector during the call.
    unsafe {
        let Shared { context, solver, listener } = &*shared.cast::<Shared<L>>();
        let Ok(mut listener) = listener.try_borrow_mut() else { return };
        let (raw, lend) = (context.get_z3_context(), |ast| Lent { context, ast });
        let positions = 0..Z3_ast_vector_size(raw, literals);
        let literals = positions.filter_map(|at| Z3_ast_vector_get(raw, literals, at)).map(lend);
        if listener.clause(lend(hint), literals).is_break() {
            Z3_solver_interrupt(raw, *solver);
        }
    }
}

/// Z3's simplifier, with these settings.
pub fn simplify(term: &Dynamic, settings: &[(&CStr, Setting)]) -> Option<Dynamic> {
    // SAFETY: the term and the parameters are alive, and the result is counted at once.
    with_parameters(term.get_ctx(), settings, |raw, parameters| unsafe {
        Z3_simplify_ex(raw, term.get_z3_ast(), parameters)
            .map(|ast| Dynamic::wrap(term.get_ctx(), ast))
    })?
}

fn with_parameters<T>(
    context: &Context,
    settings: &[(&CStr, Setting)],
    job: impl FnOnce(Z3_context, Z3_params) -> T,
) -> Option<T> {
    let raw = context.get_z3_context();
    // SAFETY: the parameters are counted while they are used.
    unsafe {
        let parameters = Z3_mk_params(raw)?;
        Z3_params_inc_ref(raw, parameters);
        for &(name, setting) in settings {
            let Some(name) = Z3_mk_string_symbol(raw, name.as_ptr()) else { continue };
            match setting {
                Setting::Flag(flag) => Z3_params_set_bool(raw, parameters, name, flag),
                Setting::Number(number) => Z3_params_set_uint(raw, parameters, name, number),
                Setting::Factor(factor) => Z3_params_set_double(raw, parameters, name, factor),
            }
        }
        let result = job(raw, parameters);
        Z3_params_dec_ref(raw, parameters);
        Some(result)
    }
}
