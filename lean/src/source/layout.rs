//! Chooses the shared values that get a `let`, so that text stays linear in the size of its term.
//! Each is bound in the innermost branch that holds all of its uses.

use crate::Result;
use crate::reading::{Form, Mode, Reading, View};
use certes_kernel::Op;
use rustc_hash::FxHashMap;

/// The largest value that is printed again at each use.
const SMALL: usize = 12;
/// The same for a constructor: a recursive call must show the pattern that it is given.
const SMALL_PATTERN: usize = 48;

/// A part of a view, by its position, or none for the whole text.
pub type Branch = Option<(View, usize)>;

#[derive(Default)]
pub struct Layout {
    /// What each branch starts by binding, in order.
    pub bindings: FxHashMap<Branch, Vec<View>>,
    /// How often each view is printed or named.
    pub uses: FxHashMap<View, usize>,
}

/// The branches, as a tree of positions.
struct Branches(Vec<(Branch, usize)>);

impl Branches {
    /// A branch comes after the one around it.
    fn common(&self, mut one: usize, mut other: usize) -> usize {
        while one != other {
            (one, other) = (self.0[one.max(other)].1, one.min(other));
        }
        one
    }
}

impl Layout {
    pub fn new(reading: &Reading, root: View) -> Result<Self> {
        let views = reading.views(root)?;
        let mut sizes = FxHashMap::default();
        for &view in &views {
            let size =
                reading.parts(view)?.iter().map(|part| sizes[part]).fold(1, usize::saturating_add);
            sizes.insert(view, size);
        }
        let (mut layout, mut branches) = (Self::default(), Branches(vec![(None, 0)]));
        let mut homes = FxHashMap::from_iter([(root, 0)]);
        layout.uses.insert(root, 1);
        for &view in views.iter().rev() {
            let (home, form) = (homes[&view], reading.form(view)?);
            let is_pattern = matches!(reading.embedding.op(view.0), Op::Construct(_));
            let is_large = sizes[&view] > if is_pattern { SMALL_PATTERN } else { SMALL };
            let mut copies = layout.uses[&view];
            if view.1 == Mode::Value && copies > 1 && is_large {
                layout.bindings.entry(branches.0[home].0).or_default().push(view);
                copies = 1;
            }
            for (position, part) in reading.parts(view)?.into_iter().enumerate() {
                let mut place = home;
                if matches!(
                    (&form, position),
                    (Form::If | Form::Match(_), 1..) | (Form::Quantifier(_), _)
                ) {
                    branches.0.push((Some((view, position)), home));
                    place = branches.0.len() - 1;
                }
                homes
                    .entry(part)
                    .and_modify(|it| *it = branches.common(*it, place))
                    .or_insert(place);
                let uses = layout.uses.entry(part).or_default();
                *uses = uses.saturating_add(copies);
            }
        }
        layout.bindings.values_mut().for_each(|bound| bound.reverse());
        Ok(layout)
    }
}
