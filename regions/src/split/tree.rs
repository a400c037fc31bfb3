//! The tree of tests, and how it loses a test that turns out not to affect the result.

use crate::solver::{Effort, Solver};
use certes_kernel::{Literal, Term, Theorem};

/// How far one tree is followed to see whether it would do for the other side of a test too.
const MAX_DESCENT: usize = 32;

pub enum Tree {
    Leaf(Leaf),
    Split(Literal, Box<[Tree; 2]>),
}

pub struct Leaf {
    /// What each subject comes to.
    pub values: Vec<Term>,
    /// The paths that it stands for: their constraints, and for each subject the theorem that under
    /// those it equals its value.
    pub paths: Vec<(Vec<Literal>, Vec<Theorem>)>,
}

impl Tree {
    fn leaves(&self) -> impl Iterator<Item = &Leaf> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Self::Leaf(leaf) => return Some(leaf),
                    Self::Split(_, sides) => pending.extend(sides.iter().rev()),
                }
            }
        })
    }

    pub(super) fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Leaf(first), Self::Leaf(second)) => first.values == second.values,
            (Self::Split(test, first), Self::Split(other, second)) => {
                test == other && first.iter().zip(second.iter()).all(|(a, b)| a.is_like(b))
            }
            _ => false,
        }
    }

    /// Takes in the paths of a tree that is like it, and counts the leaves.
    pub(super) fn absorb(&mut self, other: Self) -> usize {
        match (self, other) {
            (Self::Leaf(leaf), Self::Leaf(other)) => {
                leaf.paths.extend(other.paths);
                1
            }
            (Self::Split(_, sides), Self::Split(_, others)) => {
                sides.iter_mut().zip(*others).map(|(side, other)| side.absorb(other)).sum()
            }
            _ => 0,
        }
    }

    /// Takes in the paths of another tree, if its own tests lead each to a leaf of the same values,
    /// and counts that tree's leaves. In `if x < 0 then 0 else if x < 10 then 0 else 1`, the second
    /// test covers the first branch.
    pub(super) fn cover(&mut self, other: &Self, solver: &mut Solver) -> Option<usize> {
        let mut routes = Vec::new();
        for leaf in other.leaves() {
            self.leaves().find(|own| own.values == leaf.values)?;
            for path in &leaf.paths {
                let (route, reached) = self.route(&path.0, solver)?;
                routes.push((Some(route).filter(|_| reached.values == leaf.values)?, path));
            }
        }
        for (route, path) in routes {
            let end = route.into_iter().fold(&mut *self, |tree, side| match tree {
                Self::Split(_, sides) => &mut sides[side],
                leaf => leaf,
            });
            if let Self::Leaf(leaf) = end {
                leaf.paths.push(path.clone());
            }
        }
        Some(other.leaves().count())
    }

    /// The sides that the constraints take, if they decide every test on the way to a leaf.
    fn route(&self, constraints: &[Literal], solver: &mut Solver) -> Option<(Vec<usize>, &Leaf)> {
        let (mut tree, mut route) = (self, Vec::new());
        while route.len() <= MAX_DESCENT {
            let (test, sides) = match tree {
                Self::Leaf(leaf) => return Some((route, leaf)),
                Self::Split(test, sides) => (*test, sides),
            };
            let holds = |side| solver.entails(constraints, side, Effort::Ground).is_some();
            let side = [test, !test].into_iter().position(holds)?;
            route.push(side);
            tree = &sides[side];
        }
        None
    }
}
