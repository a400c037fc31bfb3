//! What terms have come to in a walk, by their positions, so that no lookup needs a hash.

use crate::error::ensure;
use crate::{Error, Result, Term};

/// A short walk in a large theory pays for a few pages only.
const PAGE: usize = 128;

/// The level of the walk that gave a term its value, and that value. Level 0 is no walk.
type Slot = (u32, Term);

/// A walk may start another and later go on. The inner one sees nothing of the outer.
#[derive(Default)]
pub(crate) struct Values {
    pages: Vec<Option<Box<[Slot; PAGE]>>>,
    /// Each slot that a walk under way has written, with what it held before.
    overwritten: Vec<(Term, Slot)>,
    /// For each walk under way, how many slots were written before it.
    walks: Vec<usize>,
}

impl Values {
    pub fn begin(&mut self) -> Result<()> {
        ensure(self.walks.len() < u32::MAX as usize, Error::TooLarge)?;
        self.walks.push(self.overwritten.len());
        Ok(())
    }

    /// Leaves every slot as it was before the innermost walk.
    pub fn end(&mut self) {
        let start = self.walks.pop().unwrap_or(0);
        while self.overwritten.len() > start
            && let Some((term, old)) = self.overwritten.pop()
        {
            *self.slot(term) = old;
        }
    }

    /// How many values the walks under way have set.
    pub fn len(&self) -> usize {
        self.overwritten.len()
    }

    #[inline]
    pub fn get(&self, term: Term) -> Option<Term> {
        let (level, value) = self.pages.get(term.index() / PAGE)?.as_ref()?[term.index() % PAGE];
        (level as usize == self.walks.len()).then_some(value)
    }

    #[inline]
    pub fn set(&mut self, term: Term, value: Term) {
        let new = (self.walks.len() as u32, value);
        let old = std::mem::replace(self.slot(term), new);
        self.overwritten.push((term, old));
    }

    #[inline]
    fn slot(&mut self, term: Term) -> &mut Slot {
        let page = term.index() / PAGE;
        if self.pages.len() <= page {
            self.pages.resize(page + 1, None);
        }
        let empty = || Box::new([(0, Term::TRUE); PAGE]);
        &mut self.pages[page].get_or_insert_with(empty)[term.index() % PAGE]
    }
}
