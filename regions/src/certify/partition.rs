//! The cells of a finished tree, and proof by cases over them.

use crate::solver::{Solver, negated};
use crate::split::constraints::{Refinement, refine};
use crate::split::polish::polish;
use crate::split::{Domain, Leaf, Tree, equation, under};
use crate::{Error, Result};
use certes_base::Build;
use certes_kernel::{Literal, Rule, Term, Theorem, Theory};

pub struct Cell {
    pub constraints: Vec<Literal>,
    /// What each subject comes to, and the theorem that says so under the constraints.
    pub values: Vec<Term>,
    pub theorems: Vec<Theorem>,
    pub(super) path: Path,
    /// Gives the constraints from those of its node, which are not polished.
    entry: Vec<Theorem>,
}

/// The tests that lead to a node, as `(true && first) && second`, which takes one term for each.
#[derive(Clone, Copy)]
pub(super) struct Path {
    pub term: Term,
    /// It holds under the node's constraints.
    pub theorem: Theorem,
}

pub(super) struct Fork {
    constraints: Vec<Literal>,
    pub path: Term,
    pub test: Literal,
    /// With the test and without it: what gives the node's constraints, and the node.
    sides: [(Vec<Theorem>, Node); 2],
}

#[derive(Clone, Copy)]
enum Node {
    Cell(usize),
    Fork(usize),
}

pub struct Partition {
    pub cells: Vec<Cell>,
    pub(super) forks: Vec<Fork>,
    root: Node,
    root_constraints: Vec<Literal>,
}

struct Builder<'r, 'a> {
    solver: &'r mut Solver<'a>,
    subjects: &'r [Term],
    may_be_empty: bool,
    cells: Vec<Cell>,
    forks: Vec<Fork>,
}

impl Builder<'_, '_> {
    fn node(&mut self, tree: Tree, constraints: Vec<Literal>, path: Path) -> Result<Node> {
        let (test, [then, otherwise]) = match tree {
            Tree::Leaf(leaf) => return self.cell(leaf, constraints, path),
            Tree::Split(test, sides) => (test, *sides),
        };
        let sides = [
            self.side(then, &constraints, path, test)?,
            self.side(otherwise, &constraints, path, !test)?,
        ];
        self.forks.push(Fork { constraints, path: path.term, test, sides });
        Ok(Node::Fork(self.forks.len() - 1))
    }

    fn side(
        &mut self,
        tree: Tree,
        older: &[Literal],
        path: Path,
        test: Literal,
    ) -> Result<(Vec<Theorem>, Node)> {
        let refinement = refine(self.solver, older, test, self.may_be_empty)?;
        let theory = &mut *self.solver.theory;
        let step = theory.term_of(test);
        let term = theory.and(&[path.term, step]);
        let premises =
            [refinement.backward, vec![path.theorem, theory.infer(Rule::Connective(term, 2))?]]
                .concat();
        let theorem = under(theory, &refinement.constraints, &[theory.literal(term)], premises)?;
        Ok((refinement.forward, self.node(tree, refinement.constraints, Path { term, theorem })?))
    }

    /// A leaf that stands for several paths has its values by cases on the tests that were dropped.
    fn cell(
        &mut self,
        Leaf { values, paths }: Leaf,
        constraints: Vec<Literal>,
        mut path: Path,
    ) -> Result<Node> {
        let mut theorems = paths[0].1.clone();
        if paths[0].0 != constraints {
            for (track, theorem) in theorems.iter_mut().enumerate() {
                let mut clause = negated(&constraints);
                clause.push(equation(self.solver.theory, self.subjects[track], values[track]));
                let facts: Vec<_> = paths.iter().map(|(_, theorems)| theorems[track]).collect();
                *theorem = match self.solver.prove(&clause, &facts) {
                    Err(Error::Unproved) => self
                        .solver
                        .prove(&clause, &[facts, self.solver.deep_lemmas.clone()].concat()),
                    outcome => outcome,
                }?;
            }
        }
        let Refinement { constraints, forward: entry, backward } =
            polish(self.solver, &constraints);
        let theory = &mut *self.solver.theory;
        let claims =
            self.subjects.iter().zip(&values).map(|(&it, &value)| equation(theory, it, value));
        let mut claims: Vec<_> = claims.collect();
        claims.push(theory.literal(path.term));
        if !backward.is_empty() {
            for (theorem, claim) in theorems.iter_mut().chain([&mut path.theorem]).zip(claims) {
                *theorem =
                    under(theory, &constraints, &[claim], [&backward[..], &[*theorem]].concat())?;
            }
        }
        self.cells.push(Cell { constraints, values, theorems, path, entry });
        Ok(Node::Cell(self.cells.len() - 1))
    }
}

impl Partition {
    pub fn new(
        solver: &mut Solver,
        tree: Tree,
        domain: &Domain,
        subjects: &[Term],
        may_be_empty: bool,
    ) -> Result<Self> {
        let start = Path {
            term: Term::TRUE,
            theorem: under(solver.theory, &[], &[Literal::TRUE], Vec::new())?,
        };
        let mut builder =
            Builder { solver, subjects, may_be_empty, cells: Vec::new(), forks: Vec::new() };
        let root = builder.node(tree, domain.constraints.clone(), start)?;
        Ok(Self {
            cells: builder.cells,
            forks: builder.forks,
            root,
            root_constraints: domain.constraints.clone(),
        })
    }

    /// The cell of an input, given the truth of each test there.
    pub fn locate(&self, truth: &mut dyn FnMut(Term) -> Option<bool>) -> Option<usize> {
        let mut node = self.root;
        loop {
            let Fork { test, sides, .. } = match node {
                Node::Cell(cell) => return Some(cell),
                Node::Fork(fork) => &self.forks[fork],
            };
            node = sides[usize::from(truth(test.atom())? != test.is_positive())].1;
        }
    }

    /// The claim under the root's constraints. For each cell, `proofs` gives it from that cell's.
    pub fn by_cases(
        &self,
        theory: &mut Theory,
        claim: Literal,
        proofs: &[Vec<Theorem>],
    ) -> Result<Theorem> {
        // A fork comes after those beneath it.
        let mut proved: Vec<Theorem> = Vec::new();
        for Fork { constraints, test, sides, .. } in &self.forks {
            let [then, otherwise] = sides.each_ref().map(|(forward, node)| match *node {
                Node::Cell(cell) => [&forward[..], &self.cells[cell].entry, &proofs[cell]].concat(),
                Node::Fork(fork) => [&forward[..], &[proved[fork]]].concat(),
            });
            let first = under(theory, constraints, &[!*test, claim], then)?;
            proved.push(under(theory, constraints, &[claim], [vec![first], otherwise].concat())?);
        }
        match self.root {
            Node::Cell(cell) => under(
                theory,
                &self.root_constraints,
                &[claim],
                [&self.cells[cell].entry[..], &proofs[cell]].concat(),
            ),
            Node::Fork(fork) => Ok(proved[fork]),
        }
    }
}
