//! Unification, with levels to decide what a `let` may generalise.

use std::mem::discriminant;

use crate::iml::types::{TooLarge, Type, Unknown, Walk};

#[derive(Clone)]
enum State {
    /// With the depth of the outermost `let` that can see it.
    Free(u32),
    Solved(Type),
}

/// The level of an unknown that a local function is polymorphic in.
const GENERIC: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub enum Mismatch {
    Different,
    Cyclic,
    TooLarge,
}

impl From<TooLarge> for Mismatch {
    fn from(_: TooLarge) -> Mismatch {
        Mismatch::TooLarge
    }
}

#[derive(Default)]
pub struct Unifier {
    states: Vec<State>,
    pub level: u32,
}

impl Unifier {
    pub fn fresh(&mut self) -> Type {
        self.fresh_at(self.level)
    }

    pub fn fresh_at(&mut self, level: u32) -> Type {
        self.states.push(State::Free(level));
        Type::Unknown(Unknown(self.states.len() as u32 - 1))
    }

    pub fn several(&mut self, count: usize) -> Vec<Type> {
        (0..count).map(|_| self.fresh()).collect()
    }

    /// The type with its head known, as far as it is.
    pub fn head<'a>(&'a self, mut ty: &'a Type) -> &'a Type {
        while let Type::Unknown(unknown) = ty
            && let State::Solved(solution) = &self.states[unknown.0 as usize]
        {
            ty = solution;
        }
        ty
    }

    fn level_of(&self, unknown: Unknown) -> u32 {
        match self.states[unknown.0 as usize] {
            State::Free(level) => level,
            State::Solved(_) => 0,
        }
    }

    pub fn unify(&mut self, left: &Type, right: &Type) -> Result<(), Mismatch> {
        self.unify_within(left, right, &mut Walk::default())
    }

    fn unify_within(&mut self, left: &Type, right: &Type, walk: &mut Walk) -> Result<(), Mismatch> {
        walk.step()?;
        let (left, right) = (self.head(left).clone(), self.head(right).clone());
        let same_head = match (&left, &right) {
            (Type::Unknown(a), Type::Unknown(b)) if a == b => return Ok(()),
            // Solving the newer one keeps chains short.
            (Type::Unknown(a), Type::Unknown(b)) if a < b => return self.solve(*b, &left),
            (Type::Unknown(unknown), other) | (other, Type::Unknown(unknown)) => {
                return self.solve(*unknown, other);
            }
            (Type::Parameter(a), Type::Parameter(b)) => a == b,
            (Type::Data(a, _), Type::Data(b, _)) => a == b,
            (Type::Inline(a, _), Type::Inline(b, _)) => a == b,
            (Type::Arrow(a, _), Type::Arrow(b, _)) => a == b,
            _ => discriminant(&left) == discriminant(&right),
        };
        if !same_head || left.children().len() != right.children().len() {
            return Err(Mismatch::Different);
        }
        let mut pairs = left.children().iter().zip(right.children());
        pairs.try_for_each(|(left, right)| self.unify_within(left, right, walk))
    }

    fn solve(&mut self, unknown: Unknown, solution: &Type) -> Result<(), Mismatch> {
        let level = self.level_of(unknown);
        for inner in self.unknowns(solution)? {
            if inner == unknown {
                return Err(Mismatch::Cyclic);
            }
            self.states[inner.0 as usize] = State::Free(self.level_of(inner).min(level));
        }
        self.states[unknown.0 as usize] = State::Solved(solution.clone());
        Ok(())
    }

    /// From left to right, with repeats.
    fn unknowns(&self, ty: &Type) -> Result<Vec<Unknown>, TooLarge> {
        let (mut found, mut pending, mut walk) = (Vec::new(), Vec::new(), Walk::default());
        let mut next = Some(ty);
        while let Some(ty) = next {
            walk.step()?;
            match self.head(ty) {
                Type::Unknown(unknown) => found.push(*unknown),
                known => pending.extend(known.children().iter().rev()),
            }
            next = pending.pop();
        }
        Ok(found)
    }

    /// Makes a local function polymorphic in what only its definition can see.
    pub fn generalize(&mut self, ty: &Type) -> Result<(), TooLarge> {
        for unknown in self.unknowns(ty)? {
            if self.level_of(unknown) > self.level {
                self.states[unknown.0 as usize] = State::Free(GENERIC);
            }
        }
        Ok(())
    }

    /// A generalised type, with new unknowns for those it is polymorphic in.
    pub fn instantiate(&mut self, ty: &Type) -> Result<Type, TooLarge> {
        let mut generic = self.unknowns(ty)?;
        generic.retain(|&unknown| self.level_of(unknown) == GENERIC);
        generic.sort_unstable();
        generic.dedup();
        let fresh = self.several(generic.len());
        let replace = |unknown| generic.binary_search(&unknown).ok().map(|at| fresh[at].clone());
        self.rewrite(ty, &replace, &mut Walk::default())
    }

    /// Turns each unknown of a top-level type into the next parameter after `arity`.
    pub fn quantify(&mut self, ty: &Type, arity: &mut usize) -> Result<Type, TooLarge> {
        for unknown in self.unknowns(ty)? {
            if let state @ State::Free(_) = &mut self.states[unknown.0 as usize] {
                *state = State::Solved(Type::Parameter(*arity as u32));
                *arity += 1;
            }
        }
        self.rewrite(ty, &|_| None, &mut Walk::default())
    }

    /// Undoes `quantify`.
    pub fn release(&mut self) {
        for state in &mut self.states {
            if matches!(state, State::Solved(Type::Parameter(_))) {
                *state = State::Free(0);
            }
        }
    }

    fn rewrite(
        &self,
        ty: &Type,
        replace: &dyn Fn(Unknown) -> Option<Type>,
        walk: &mut Walk,
    ) -> Result<Type, TooLarge> {
        walk.step()?;
        match self.head(ty) {
            Type::Unknown(unknown) => Ok(replace(*unknown).unwrap_or(Type::Unknown(*unknown))),
            known => known.map(|child| self.rewrite(child, replace, walk)),
        }
    }
}
