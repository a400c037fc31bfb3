//! The states from which walks set out: for each feature, one of the nearest states that show it.

use super::draw::{Source, Style, weighted};
use super::features::Feature;
use super::machine::Position;
use fastrand::Rng;
use rustc_hash::FxHashMap;

const MAX_CELLS: usize = 100_000;
/// One for each doubling of the depth.
const LAYERS: usize = 14;
/// How often each layer is chosen, for depths from 2, 4, 8 and so on.
const WEIGHTS: [u32; 6] = [4, 12, 16, 10, 3, 1];
/// A way is rare if at most one in so many steps has taken it.
const RARITY: u64 = 200;
const MAX_WAYS: usize = 512;

#[derive(Default)]
pub struct Archives {
    pub features: Archive,
    pub outlines: Archive,
    /// By the way that the last step took through the model, and that the property takes.
    pub effects: Milestones,
    pub goals: Milestones,
    /// States with a new feature that no walk has set out from yet, newest last.
    pub frontier: Vec<(Position, Style)>,
}

struct Cell {
    position: Position,
    /// The style that led there.
    style: Style,
    /// The least depth at which the feature has come up.
    depth: usize,
    /// How often it has come up, or been set out from.
    visits: u32,
}

#[derive(Default)]
pub struct Archive {
    by_feature: FxHashMap<Feature, usize>,
    cells: Vec<Cell>,
    /// The cells by depth. A cell that has moved to a nearer layer stays listed until it is drawn.
    layers: [Vec<usize>; LAYERS],
}

fn layer(depth: usize) -> usize {
    (depth.max(2).ilog2() as usize - 1).min(LAYERS - 1)
}

impl Archive {
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn record(&mut self, feature: Feature, position: &Position, source: &mut Source) {
        let (style, depth) = (source.style, position.depth);
        let Some(&index) = self.by_feature.get(&feature) else {
            if self.cells.len() < MAX_CELLS {
                self.by_feature.insert(feature, self.cells.len());
                self.layers[layer(depth)].push(self.cells.len());
                self.cells.push(Cell { position: position.clone(), style, depth, visits: 0 });
            }
            return;
        };
        let cell = &mut self.cells[index];
        cell.visits = cell.visits.saturating_add(1);
        if layer(depth) < layer(cell.depth) {
            self.layers[layer(depth)].push(index);
        }
        cell.depth = cell.depth.min(depth);
        // The nearest state may be a dead end for reasons that no feature shows.
        let is_rival = depth <= cell.depth + cell.depth / 4 + 2 && source.rng.u8(..8) == 0;
        if depth < cell.position.depth || is_rival {
            (cell.position, cell.style) = (position.clone(), style);
        }
    }

    /// The rarest of a few cells of one layer. Without layers, all the attention would go to long
    /// traces, where anything is rare.
    pub fn choose(&mut self, rng: &mut Rng) -> Option<(Position, Style)> {
        let weight = |at: usize| {
            if self.layers[at].is_empty() { 0 } else { WEIGHTS[at.min(WEIGHTS.len() - 1)] }
        };
        let chosen = weighted(rng, (0..LAYERS).map(weight))?;
        let (listed, mut rarest) = (&mut self.layers[chosen], None::<usize>);
        for _ in 0..2 << rng.u32(..5) {
            let Some(at) = rng.choice(0..listed.len()) else { break };
            let cell = &self.cells[listed[at]];
            if layer(cell.depth) != chosen {
                listed.swap_remove(at);
            } else if rarest.is_none_or(|rarest| cell.visits < self.cells[rarest].visits) {
                rarest = Some(listed[at]);
            }
        }
        let cell = &mut self.cells[rarest?];
        cell.visits = cell.visits.saturating_add(2);
        Some((cell.position.clone(), cell.style))
    }
}

/// For each way through some code, the states that took it, by their outlines. A rare way, such as
/// the one that commits a transaction, is progress that later walks should build on.
#[derive(Default)]
pub struct Milestones {
    by_way: FxHashMap<Feature, usize>,
    /// With how often the way has been taken, or set out from.
    ways: Vec<(u64, Archive)>,
    total: u64,
}

impl Milestones {
    pub fn count(&self, way: Feature) -> u64 {
        self.by_way.get(&way).map_or(0, |&index| self.ways[index].0)
    }

    pub fn is_rare(&self, way: Feature) -> bool {
        self.ways.len() < MAX_WAYS && self.count(way) * RARITY <= self.total
    }

    /// Notes that a way has been taken.
    pub fn pass(&mut self, way: Feature) -> Option<&mut Archive> {
        if self.ways.len() < MAX_WAYS && !self.by_way.contains_key(&way) {
            self.by_way.insert(way, self.ways.len());
            self.ways.push(Default::default());
        }
        let (count, archive) = &mut self.ways[*self.by_way.get(&way)?];
        (*count, self.total) = (*count + 1, self.total + 1);
        Some(archive)
    }

    pub fn record(
        &mut self,
        way: Feature,
        outline: Feature,
        position: &Position,
        source: &mut Source,
    ) {
        if let Some(archive) = self.pass(way) {
            archive.record(outline, position, source);
        }
    }

    pub fn choose(&mut self, rng: &mut Rng) -> Option<(Position, Style)> {
        let drawn: Vec<_> =
            (0..2 << rng.u32(..4)).filter_map(|_| rng.choice(0..self.ways.len())).collect();
        let filled = drawn.into_iter().filter(|&index| self.ways[index].1.len() > 0);
        let rarest = filled.min_by_key(|&index| self.ways[index].0)?;
        self.ways[rarest].0 += 1;
        self.ways[rarest].1.choose(rng)
    }
}
