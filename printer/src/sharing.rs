//! Which parts of an expression get names, and where their `let`s go.

use crate::syntax::{Form, Id, Node, Syntax};
use certes_base::names;
use certes_kernel::Theory;
use rustc_hash::FxHashMap;

/// A shorter text is easier to read again than to look up.
const SHORTEST_NAMED: usize = 20;
/// What a name must save in all, in characters.
const LEAST_SAVING: usize = 32;
const NAME_WIDTH: usize = 4;

/// A place for `let`s: a child of a node, or else the whole text.
pub type Block = Option<(Id, usize)>;

pub struct Sharing {
    /// How often each node is used, apart from being taken apart by a pattern.
    pub uses: Vec<usize>,
    /// Whether a `let` or a pattern binds the node.
    pub is_named: Vec<bool>,
    /// The nodes that a pattern takes apart, with their components.
    pub components: FxHashMap<Id, Vec<Id>>,
    /// Each before those that use it.
    pub lets: FxHashMap<Block, Vec<Id>>,
}

/// The blocks, as a tree in which each has its parent and its depth.
struct Blocks(Vec<(Block, usize, usize)>);

impl Blocks {
    fn innermost_around(&self, mut first: usize, mut second: usize) -> usize {
        while first != second {
            let deeper = if self.0[first].2 < self.0[second].2 { &mut second } else { &mut first };
            *deeper = self.0[*deeper].1;
        }
        first
    }
}

impl Sharing {
    pub fn new(theory: &Theory, syntax: &Syntax, root: Id) -> Self {
        let count = syntax.nodes.len();
        let mut sharing = Self {
            uses: vec![0; count],
            is_named: vec![false; count],
            components: FxHashMap::default(),
            lets: FxHashMap::default(),
        };
        let (blocks, homes) = sharing.count_uses(syntax, root);
        let mut widths = vec![0usize; count];
        for (id, node) in (0..count).map(Id).zip(&syntax.nodes) {
            let is_taken_apart = sharing.takes_apart(theory, syntax, id);
            let children = node.children.iter().map(|child| widths[child.0] + 2);
            let width = children.fold(own_width(node), usize::saturating_add);
            let saving = sharing.uses[id.0].saturating_sub(1).saturating_mul(width);
            let is_worthwhile = syntax.shares
                && width >= SHORTEST_NAMED
                && saving >= LEAST_SAVING
                && !node.children.is_empty();
            let is_bound = sharing.is_named[id.0] || matches!(node.form, Form::Bound);
            let needs_let = is_taken_apart || is_worthwhile || node.must_be_named;
            if let Some(home) = homes[id.0].filter(|_| needs_let && !is_bound) {
                sharing.lets.entry(blocks.0[home].0).or_default().push(id);
                sharing.is_named[id.0] = true;
            }
            widths[id.0] = if sharing.is_named[id.0] { NAME_WIDTH } else { width.min(1 << 30) };
        }
        sharing
    }

    /// Also finds the innermost block around all the uses of each node.
    fn count_uses(&mut self, syntax: &Syntax, root: Id) -> (Blocks, Vec<Option<usize>>) {
        let (mut blocks, mut homes) = (Blocks(vec![(None, 0, 0)]), vec![None; syntax.nodes.len()]);
        (homes[root.0], self.uses[root.0]) = (Some(0), 1);
        for (index, node) in syntax.nodes.iter().enumerate().rev() {
            if let Form::Component(..) = node.form {
                self.components.entry(node.children[0]).or_default().push(Id(index));
            }
            let Some(home) = homes[index] else { continue };
            for (position, child) in node.children.iter().enumerate() {
                let mut block = home;
                if position >= node.first_block() {
                    blocks.0.push((Some((Id(index), position)), home, blocks.0[home].2 + 1));
                    block = blocks.0.len() - 1;
                }
                let around =
                    homes[child.0].map_or(block, |old| blocks.innermost_around(old, block));
                homes[child.0] = Some(around);
                self.uses[child.0] += usize::from(!matches!(node.form, Form::Component(..)));
            }
        }
        (blocks, homes)
    }

    /// Decides between a pattern for the node's components, and `fst` and `snd`.
    fn takes_apart(&mut self, theory: &Theory, syntax: &Syntax, id: Id) -> bool {
        let Some(components) = self.components.get(&id) else { return false };
        let Form::Component(constructor, _) = syntax[components[0]].form else { return false };
        let is_pair = theory
            .variant(constructor)
            .is_some_and(|variant| variant.name == names::TUPLE && variant.fields.len() == 2);
        let is_in_pattern = self.is_named[id.0] || matches!(syntax[id].form, Form::Bound);
        let is_short = syntax[id].is_name() || components.len() == 1;
        if is_pair && is_short && !is_in_pattern {
            self.uses[id.0] += components.len();
            self.components.remove(&id);
            return false;
        }
        components.iter().for_each(|component| self.is_named[component.0] = true);
        true
    }
}

/// About how many characters a node adds to those of its children.
fn own_width(node: &Node) -> usize {
    match &node.form {
        Form::Text(text, _) | Form::Field(text) | Form::Infix(text, _) => text.len(),
        Form::Record { labels, .. } => labels.iter().map(|label| label.len() + 3).sum(),
        Form::Match(arms) => 10 + 10 * arms.len(),
        Form::If | Form::Lambda(_) => 10,
        Form::Free | Form::Bound | Form::Captured(_) | Form::Component(..) => 2,
        _ => 0,
    }
}
