//! Difference constraints as a graph with all its shortest distances. Where every atom bounds a
//! variable or the difference of two, as in schedules, this finds each atom that the bounds decide.
//! The simplex finds only those of its current rows, and so needs many times the conflicts.

use super::form::{Column, Extended};
use super::simplex::Side;
use super::{Arithmetic, Definition};
use crate::proof::{Multiple, Span};
use crate::sat::{Conflict, Reason, Sat, Signed};

/// The table of distances is quadratic, so it is for few variables with many atoms among them.
const MOST_VERTICES: usize = 640;
const FEWEST_ATOMS_PER_VERTEX: usize = 3;
/// The weight of one, where that of the infinitesimal of a strict bound is one.
const UNIT: i64 = 2 * MOST_VERTICES as i64;
const HEAVIEST_EDGE: i64 = 1 << 48;
/// It is so far above every distance that sums with it stay above them too.
const UNREACHABLE: i64 = 1 << 61;

/// While the literal is true, `to - from <= weight`. Vertex zero is the number zero.
#[derive(Clone, Copy)]
struct Edge {
    from: usize,
    to: usize,
    weight: i64,
    literal: Signed,
    side: Side,
}

pub(super) struct Differences {
    vertices: usize,
    /// Two for each atom, in the order of the atoms.
    edges: Vec<Edge>,
    /// These three have a cell for each pair of vertices, row by row.
    distances: Vec<i64>,
    /// The edge that last shortened the path.
    shortcuts: Vec<u32>,
    /// The edges that would close the path into a cycle.
    returns: Vec<Vec<u32>>,
    /// For each change of a cell, what it held before.
    history: Vec<(u32, u32, i64)>,
    levels: Vec<usize>,
    /// Working space: the vertices that a new edge brings nearer, with their distances through it.
    targets: Vec<(usize, i64)>,
}

fn weight(bound: &Extended, side: Side) -> Option<i64> {
    let weight = bound.real.as_i64()?.checked_mul(UNIT)?.checked_add(bound.epsilon.as_i64()?)?;
    let weight = if side == Side::Upper { weight } else { weight.checked_neg()? };
    (-HEAVIEST_EDGE..HEAVIEST_EDGE).contains(&weight).then_some(weight)
}

impl Arithmetic {
    /// Starts or stops keeping distances, as suits the atoms. There must be no decision, and the
    /// theory must have seen the trail.
    pub fn review_differences(&mut self, sat: &mut Sat, is_alone: bool) -> Result<(), Conflict> {
        let edges = 2 * self.atoms.len();
        if is_alone && self.differences.as_ref().is_some_and(|it| it.edges.len() == edges) {
            return Ok(());
        }
        self.differences = if is_alone { self.graph_of_differences() } else { None };
        let Some(differences) = &self.differences else { return Ok(()) };
        sat.work += differences.distances.len() as u64 / 8;
        for position in 0..sat.trail.len() {
            self.assert_difference(sat, sat.trail[position])?;
        }
        Ok(())
    }

    fn graph_of_differences(&self) -> Option<Differences> {
        let vertices = self.monomials.len() + 1;
        if vertices > MOST_VERTICES || self.atoms.len() < FEWEST_ATOMS_PER_VERTEX * vertices {
            return None;
        }
        let unknowns: Vec<_> =
            self.column_ids().filter(|&it| self.monomial(it).is_some()).collect();
        let vertex = |column: Column| unknowns.binary_search(&column).ok().map(|at| at + 1);
        let (mut edges, mut returns) = (Vec::new(), vec![Vec::new(); vertices * vertices]);
        for atom in &self.atoms {
            let (plus, minus) = match &self.columns[atom.column.index()].definition {
                Definition::Monomial(_) => (vertex(atom.column)?, 0),
                Definition::Sum(form) if form[0].1.is_positive() => {
                    (vertex(form[0].0)?, vertex(form[1].0)?)
                }
                Definition::Sum(form) => (vertex(form[1].0)?, vertex(form[0].0)?),
            };
            for side in Side::BOTH {
                let (literal, ref bound) = atom.bounds[side as usize];
                let (from, to) = if side == Side::Upper { (minus, plus) } else { (plus, minus) };
                returns[to * vertices + from].push(edges.len() as u32);
                edges.push(Edge { from, to, weight: weight(bound, side)?, literal, side });
            }
        }
        let mut distances = vec![UNREACHABLE; vertices * vertices];
        distances.iter_mut().step_by(vertices + 1).for_each(|distance| *distance = 0);
        let (shortcuts, (history, levels, targets)) =
            (vec![0; distances.len()], Default::default());
        Some(Differences {
            vertices,
            edges,
            distances,
            shortcuts,
            returns,
            history,
            levels,
            targets,
        })
    }

    /// Adds the edges of a true literal, and denies those that would close a negative cycle.
    pub(super) fn assert_difference(
        &mut self,
        sat: &mut Sat,
        literal: Signed,
    ) -> Result<(), Conflict> {
        let (Some(atom), Some(graph)) =
            (self.atom_index(literal.variable()), &mut self.differences)
        else {
            return Ok(());
        };
        for index in 2 * atom..graph.edges.len().min(2 * atom + 2) {
            let edge = graph.edges[index];
            if edge.literal != literal || graph.distance(edge.from, edge.to) <= edge.weight {
                continue;
            } else if graph.distance(edge.to, edge.from) + edge.weight < 0 {
                let mut cycle = Vec::new();
                graph.write_cycle(edge, &mut cycle);
                return Err(sat.log.record_farkas(&cycle));
            }
            let first_change = graph.history.len();
            graph.add(index);
            sat.work += (graph.vertices + 4 * (graph.history.len() - first_change)) as u64 / 32;
            for &(cell, ..) in &graph.history[first_change..] {
                for &back in &graph.returns[cell as usize] {
                    let back = graph.edges[back as usize];
                    if graph.distances[cell as usize] + back.weight < 0
                        && sat.value(back.literal).is_none()
                    {
                        let start = self.implications.len();
                        graph.write_cycle(back, &mut self.implications);
                        sat.work += (self.implications.len() - start) as u64 / 4;
                        let cycle = Span::since(&self.implications, start);
                        sat.assign(!back.literal, Reason::Arithmetic(cycle));
                    }
                }
            }
        }
        Ok(())
    }
}

impl Differences {
    fn distance(&self, from: usize, to: usize) -> i64 {
        self.distances[from * self.vertices + to]
    }

    /// The edge must close no negative cycle.
    fn add(&mut self, index: usize) {
        let (Edge { from, to, weight, .. }, vertices) = (self.edges[index], self.vertices);
        let row = |vertex: usize| &self.distances[vertex * vertices..][..vertices];
        self.targets.clear();
        for (target, (&onward, &direct)) in row(to).iter().zip(row(from)).enumerate() {
            if onward != UNREACHABLE && weight + onward < direct {
                self.targets.push((target, weight + onward));
            }
        }
        for source in 0..vertices {
            let approach = self.distance(source, from);
            if approach == UNREACHABLE || approach + weight >= self.distance(source, to) {
                continue;
            }
            for &(target, onward) in &self.targets {
                let cell = source * vertices + target;
                if approach + onward < self.distances[cell] {
                    self.history.push((cell as u32, self.shortcuts[cell], self.distances[cell]));
                    (self.distances[cell], self.shortcuts[cell]) =
                        (approach + onward, index as u32);
                }
            }
        }
    }

    /// The bounds of an edge and of the shortest path back to its start.
    fn write_cycle(&self, edge: Edge, multiples: &mut Vec<Multiple>) {
        multiples.push((edge.literal, edge.side.sign()));
        self.write_path(edge.to, edge.from, multiples);
    }

    fn write_path(&self, from: usize, to: usize, multiples: &mut Vec<Multiple>) {
        if from != to {
            let edge = self.edges[self.shortcuts[from * self.vertices + to] as usize];
            multiples.push((edge.literal, edge.side.sign()));
            self.write_path(from, edge.from, multiples);
            self.write_path(edge.to, to, multiples);
        }
    }

    pub fn open_level(&mut self) {
        if self.levels.is_empty() {
            self.history.clear();
        }
        self.levels.push(self.history.len());
    }

    pub fn backtrack(&mut self, level: usize) {
        for (cell, shortcut, distance) in self.history.drain(self.levels[level]..).rev() {
            (self.shortcuts[cell as usize], self.distances[cell as usize]) = (shortcut, distance);
        }
        self.levels.truncate(level);
    }
}
