//! Short clauses: a few literals of which, at each sample, one is true.

use fixedbitset::FixedBitSet;

/// Covers up to this size are the smallest there are. Larger ones only have no member to spare.
const EXACT: usize = 3;

/// The positions of at most `longest` sets whose union is everything, in ascending order. Among
/// covers of one size, earlier sets are preferred.
pub fn cover(
    sets: &[&FixedBitSet],
    samples: usize,
    longest: usize,
    accepts: &mut dyn FnMut(&[usize]) -> bool,
) -> Option<Vec<usize>> {
    let mut everything = FixedBitSet::with_capacity(samples);
    everything.insert_range(..);
    if !remainder(sets, &everything, 0..sets.len()).is_clear() {
        return None;
    }
    for size in 1..=longest.min(EXACT) {
        // The latest member decides between covers, so it is chosen first.
        for last in 0..sets.len() {
            let mut chosen = vec![last];
            let left = remainder(sets, &everything, [last]);
            if extend(&sets[..last], &left, size - 1, &mut chosen, accepts) {
                chosen.sort_unstable();
                return Some(chosen);
            }
        }
    }
    let mut chosen: Vec<_> = (0..sets.len()).filter(|_| longest > EXACT).collect();
    for spared in chosen.clone().into_iter().rev() {
        let others = chosen.iter().copied().filter(|&other| other != spared);
        if remainder(sets, &everything, others).is_clear() {
            chosen.retain(|&other| other != spared);
        }
    }
    Some(chosen).filter(|it| (1..=longest).contains(&it.len()) && accepts(it))
}

fn remainder(
    sets: &[&FixedBitSet],
    of: &FixedBitSet,
    chosen: impl IntoIterator<Item = usize>,
) -> FixedBitSet {
    let mut left = of.clone();
    chosen.into_iter().for_each(|position| left.difference_with(sets[position]));
    left
}

fn extend(
    sets: &[&FixedBitSet],
    left: &FixedBitSet,
    room: usize,
    chosen: &mut Vec<usize>,
    accepts: &mut dyn FnMut(&[usize]) -> bool,
) -> bool {
    let Some(sample) = left.minimum() else {
        let mut sorted = chosen.clone();
        sorted.sort_unstable();
        return room == 0 && accepts(&sorted);
    };
    for (position, set) in sets.iter().enumerate().filter(|_| room > 0) {
        if set.contains(sample) && (room > 1 || left.is_subset(set)) {
            chosen.push(position);
            if extend(sets, &remainder(sets, left, [position]), room - 1, chosen, accepts) {
                return true;
            }
            chosen.pop();
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    fn covered(sets: &[&[usize]], samples: usize, longest: usize) -> Option<Vec<usize>> {
        let sets: Vec<FixedBitSet> = sets.iter().map(|set| set.iter().copied().collect()).collect();
        cover(&Vec::from_iter(&sets), samples, longest, &mut |_| true)
    }

    #[test]
    fn the_smallest_cover_wins_and_then_the_earliest() {
        assert_eq!(covered(&[&[0], &[1], &[2], &[0, 1], &[1, 2]], 3, 3), Some(vec![2, 3]));
        assert_eq!(covered(&[&[0], &[1], &[2]], 3, 2), None);
    }

    #[test]
    fn a_long_cover_has_no_member_to_spare() {
        assert_eq!(covered(&[&[0], &[1], &[2], &[3], &[3]], 4, 9), Some(vec![0, 1, 2, 3]));
    }
}
