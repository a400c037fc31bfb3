//! Which calls are inlined, and which stay folded.

use certes_base::{Build, Inspect, names, quantifiers, words};
use certes_kernel::{Function, Op, Shape, Term, Theory, Type};
use rustc_hash::{FxHashMap, FxHashSet};

/// The prelude's modules whose definitions are an encoding, which would only obscure a region.
const SEALED_MODULES: &[&str] =
    &["Bitwise", "Decimal", "LChar", "LString", "Map", "Multiset", "Set", "String"];
const MAX_SUGGESTED: usize = 3;

#[derive(Default)]
pub struct Folding {
    pub basis: Vec<Function>,
    /// Calls that are inlined whatever their function is.
    pub opened: FxHashSet<Term>,
    treatments: FxHashMap<Function, Treatment>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Treatment {
    Inlined,
    /// It stays, and so does a call on constants.
    Kept,
    /// It stays, but a call on constants is evaluated.
    Folded,
    /// Likewise, but it is inlined where this argument is written out, as in `List.length [a; b]`.
    Structural(usize),
}

/// Whether values of the type are compared whole, and never taken apart.
pub fn is_sealed(theory: &Theory, ty: Type) -> bool {
    let &Shape::Data(datatype, _) = theory.shape(ty) else { return false };
    let first = theory.variants(datatype).first().map_or("", |variant| &variant.name);
    [names::STRING, names::CHARACTER].contains(&first)
        || theory.datatype(datatype).name == names::MAP
        || words::of_type(theory, ty).is_some()
}

/// Whether constructors build the term and every part of it that has its type.
pub fn is_written_out(theory: &Theory, term: Term) -> bool {
    let mut parts =
        theory.args(term).iter().filter(|&&it| theory.type_of(it) == theory.type_of(term));
    matches!(theory.op(term), Op::Construct(_)) && parts.all(|&part| is_written_out(theory, part))
}

/// A parameter of which every recursive call gets a proper part of the same type.
fn structural_parameter(theory: &Theory, function: Function) -> Option<usize> {
    let [definition] = &theory.group(function)?.definitions[..] else { return None };
    let mut calls = theory.subterms(&[definition.body]);
    calls.retain(|&term| theory.op(term) == Op::Call(function));
    let is_part = |mut term: Term, whole: Term| {
        while matches!(theory.op(term), Op::Select(..))
            && theory.type_of(term) == theory.type_of(whole)
        {
            term = theory.args(term)[0];
            if term == whole {
                return true;
            }
        }
        false
    };
    theory.function(function).parameters.iter().enumerate().position(|(position, &parameter)| {
        calls
            .iter()
            .all(|&call| theory.args(call).get(position).is_some_and(|&it| is_part(it, parameter)))
    })
}

/// Whether it is a quantifier, or works on words, strings or maps.
fn is_encoding(theory: &Theory, function: Function) -> bool {
    let module = theory.function(function).name.split_once('.').map_or("", |(module, _)| module);
    let width = module.strip_prefix("Int").or(module.strip_prefix("UInt"));
    // `Int32.compare` and `Int32.max` branch as a user's function would. `Int32.div` only guards
    // an unspecified result.
    let is_plain = || {
        let body = Vec::from_iter(theory.definition(function).map(|definition| definition.body));
        let is_operation = |it| words::of_function(theory, it).is_some();
        theory.subterms(&body).into_iter().filter_map(|it| theory.callee(it)).all(is_operation)
    };
    SEALED_MODULES.contains(&module)
        || width.is_some_and(|width| width.parse::<u32>().is_ok()) && !is_plain()
        || words::of_function(theory, function).is_some()
        || quantifiers::of_function(theory, function).is_some()
}

impl Folding {
    pub fn treatment(&mut self, theory: &Theory, function: Function) -> Treatment {
        *self.treatments.entry(function).or_insert_with(|| {
            if self.basis.contains(&function) || theory.definition(function).is_none() {
                Treatment::Kept
            } else if is_encoding(theory, function) {
                Treatment::Folded
            } else if theory.is_recursive(function) {
                structural_parameter(theory, function)
                    .map_or(Treatment::Folded, Treatment::Structural)
            } else {
                Treatment::Inlined
            }
        })
    }

    /// Opens a call, and the call that it only renames. Gives the function that does the work.
    pub fn open(&mut self, theory: &mut Theory, call: Term) -> Option<Function> {
        let function = theory.callee(call)?;
        let body = theory.unfolded(call)?;
        if !self.opened.insert(call) {
            return None;
        }
        let is_renaming = theory.args(body) == theory.args(call)
            && theory
                .callee(body)
                .is_some_and(|it| !self.basis.contains(&it) && !is_encoding(theory, it));
        if is_renaming { self.open(theory, body).or(Some(function)) } else { Some(function) }
    }

    /// The inlined callees with the most tests, which are the ones to put in the basis.
    pub fn busiest_callees(&self, theory: &Theory) -> Vec<String> {
        let is_root = |function| self.opened.iter().any(|&it| theory.op(it) == Op::Call(function));
        let mut callees = Vec::new();
        for (&function, &treatment) in &self.treatments {
            let name = &theory.function(function).name;
            let Some(definition) = theory.definition(function) else { continue };
            let terms = theory.subterms(&[definition.body]).into_iter();
            let tests =
                terms.filter(|&it| matches!(theory.op(it), Op::If | Op::And | Op::Or)).count();
            if treatment == Treatment::Inlined
                && tests > 0
                && !is_root(function)
                && name != names::LAMBDA
            {
                callees.push((std::cmp::Reverse(tests), function, name));
            }
        }
        callees.sort_unstable();
        callees.into_iter().take(MAX_SUGGESTED).map(|(.., name)| name.clone()).collect()
    }
}
