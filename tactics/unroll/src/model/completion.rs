//! Values for the placeholders of datatypes, chosen so that different values stay different.

use super::{Sketch, Valuation};
use crate::Result;
use certes_base::{Build, Inspect};
use certes_kernel::{Bindings, Constructor, Number, Op, Substitution, Term, Theory, Type};
use rustc_hash::{FxHashMap, FxHashSet};

/// A candidate can only clash with a value in use, but a finite type runs out of candidates.
const SPARE_CANDIDATES: usize = 4;

/// `values` are those that must stay different.
pub fn complete(
    theory: &mut Theory,
    valuation: &mut Valuation,
    sketch: &mut Sketch,
    mut values: Vec<Term>,
) -> Result<()> {
    values.extend(sketch.variables.iter().map(|&(_, value)| value));
    values.retain(|&value| !theory.constructors(theory.type_of(value)).is_empty());
    values = theory.subterms(&values);
    let mut open = theory.variables(&values);
    open.retain(|&placeholder| !theory.constructors(theory.type_of(placeholder)).is_empty());
    if open.is_empty() {
        return Ok(());
    }
    let (mut chosen, mut next) = (Bindings::new(), FxHashMap::<Type, usize>::default());
    for placeholder in open {
        let ty = theory.type_of(placeholder);
        let rank = next.entry(ty).or_default();
        let in_use: FxHashSet<_> = values.iter().copied().collect();
        for _ in 0..values.len() + SPARE_CANDIDATES {
            let candidate = ranked(theory, valuation, ty, *rank);
            *rank += 1;
            chosen.insert(placeholder, candidate);
            if in_use.contains(&candidate) {
                continue;
            }
            let trial = theory
                .substitute_all(&values, &Bindings::from([(placeholder, candidate)]).into())?;
            if trial.iter().collect::<FxHashSet<_>>().len() == in_use.len() {
                values = trial;
                break;
            }
        }
    }
    let chosen = Substitution::from(chosen);
    let mut slots: Vec<_> = sketch.variables.iter_mut().map(|(_, value)| value).collect();
    slots.extend(sketch.entries.iter_mut().flat_map(|(term, value)| [term, value]));
    slots.extend(sketch.closures.values_mut());
    let old: Vec<_> = slots.iter().map(|slot| **slot).collect();
    slots
        .into_iter()
        .zip(theory.substitute_all(&old, &chosen)?)
        .for_each(|(slot, new)| *slot = new);
    Ok(())
}

/// One of a sequence of values, in which those of an infinite type are mostly different.
fn ranked(theory: &mut Theory, valuation: &mut Valuation, ty: Type, rank: usize) -> Term {
    if ty.is_numeric() {
        return theory.constant(rank.into(), ty);
    }
    let growth = growing_field(theory, ty, &mut Vec::new());
    let Some((constructor, fields, growing)) = growth.filter(|_| rank > 0) else {
        return least(theory, valuation, ty);
    };
    let field = |(position, ty)| {
        ranked(theory, valuation, ty, if position == growing { rank - 1 } else { 0 })
    };
    let fields: Vec<_> = fields.into_iter().enumerate().map(field).collect();
    theory.build(Op::Construct(constructor), &fields, ty)
}

/// A constructor, its fields, and one of them that has infinitely many values.
fn growing_field(
    theory: &mut Theory,
    ty: Type,
    above: &mut Vec<Type>,
) -> Option<(Constructor, Vec<Type>, usize)> {
    above.push(ty);
    let found = theory.constructors(ty).into_iter().find_map(|constructor| {
        let fields = theory.field_types(constructor, ty).ok()?;
        let position =
            fields.iter().position(|&field| match theory.constructors(field).is_empty() {
                true => field != Type::BOOL,
                false => above.contains(&field) || growing_field(theory, field, above).is_some(),
            })?;
        Some((constructor, fields, position))
    });
    above.pop();
    found
}

pub fn least(theory: &mut Theory, valuation: &mut Valuation, ty: Type) -> Term {
    let leaf = &mut |theory: &mut Theory, ty| valuation.placeholder(theory, ty);
    // Datatypes are inhabited, so the search succeeds.
    inhabitant(theory, ty, &mut Vec::new(), leaf).unwrap_or_else(|| leaf(theory, ty))
}

/// A value that holds none of the types `above`. `leaf` supplies functions and elements.
fn inhabitant(
    theory: &mut Theory,
    ty: Type,
    above: &mut Vec<Type>,
    leaf: &mut impl FnMut(&mut Theory, Type) -> Term,
) -> Option<Term> {
    let mut constructors = theory.constructors(ty);
    match ty {
        Type::BOOL => return Some(Term::FALSE),
        Type::INT | Type::REAL => return Some(theory.constant(Number::ZERO, ty)),
        _ if constructors.is_empty() => return Some(leaf(theory, ty)),
        _ if above.contains(&ty) => return None,
        _ => above.push(ty),
    }
    constructors.sort_by_key(|&constructor| {
        theory.variant(constructor).map(|variant| variant.fields.len())
    });
    let found = constructors.into_iter().find_map(|constructor| {
        let fields = theory.field_types(constructor, ty).ok()?.into_iter();
        let fields = fields
            .map(|field| inhabitant(theory, field, above, leaf))
            .collect::<Option<Vec<_>>>()?;
        Some(theory.build(Op::Construct(constructor), &fields, ty))
    });
    above.pop();
    found
}

/// A value of a closed type, with `leaf` for its functions and elements.
pub fn least_with(
    theory: &mut Theory,
    ty: Type,
    mut leaf: impl FnMut(&mut Theory, Type) -> Term,
) -> Term {
    inhabitant(theory, ty, &mut Vec::new(), &mut leaf).unwrap_or_else(|| leaf(theory, ty))
}
