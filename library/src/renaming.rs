//! Whether two statements differ only in the names of their parameters. Those names are hashed.

use certes_certs::{Statement, datatype_statement};
use certes_kernel::{Constructor, Datatype, Function, Op, Shape, Term, Theory, Type};
use rustc_hash::{FxHashMap, FxHashSet};

/// A claim in its theory, with what is beneath it.
pub(crate) type Stated<'a> = (&'a Theory, Term, &'a Statement);

/// The old and the new name of each parameter that has changed, if nothing else has.
pub(crate) fn renamed(old: Stated, new: Stated) -> Option<Vec<(String, String)>> {
    let ((from, was, before), (to, is, after)) = (old, new);
    let counts = |of: &Statement| (of.datatypes.len(), of.functions.len());
    if counts(before) != counts(after) {
        return None;
    }
    let mut pairing = Pairing {
        theories: (from, to),
        datatypes: before.datatypes.iter().copied().zip(after.datatypes.iter().copied()).collect(),
        functions: before.functions.iter().copied().zip(after.functions.iter().copied()).collect(),
        types: FxHashSet::default(),
        renamed: Vec::new(),
    };
    pairing.scope(vec![(was, is)])?;
    for (&old, &new) in before.functions.iter().zip(&after.functions) {
        pairing.function(old, new)?;
    }
    for (&old, &new) in before.datatypes.iter().zip(&after.datatypes) {
        pairing.datatype(old, new)?;
    }
    Some(pairing.renamed)
}

/// Statements list their symbols as they meet them, so like statements list them in like order.
struct Pairing<'a> {
    theories: (&'a Theory, &'a Theory),
    datatypes: FxHashMap<Datatype, Datatype>,
    functions: FxHashMap<Function, Function>,
    /// Those that are known to agree.
    types: FxHashSet<(Type, Type)>,
    renamed: Vec<(String, String)>,
}

fn require(condition: bool) -> Option<()> {
    condition.then_some(())
}

impl Pairing<'_> {
    fn function(&mut self, old: Function, new: Function) -> Option<()> {
        let (from, to) = self.theories;
        let (was, is) = (from.function(old), to.function(new));
        require(was.name == is.name && was.parameters.len() == is.parameters.len())?;
        self.ty(was.result, is.result)?;
        let mut pairs: Vec<_> =
            was.parameters.iter().copied().zip(is.parameters.iter().copied()).collect();
        match (from.definition(old), to.definition(new)) {
            (Some(was), Some(is)) => pairs.push((was.body, is.body)),
            (None, None) => {}
            _ => return None,
        }
        self.scope(pairs)
    }

    fn datatype(&mut self, old: Datatype, new: Datatype) -> Option<()> {
        let (from, to) = self.theories;
        require(datatype_statement(from, old).hash == datatype_statement(to, new).hash)?;
        let variants = from.variants(old).iter().zip(to.variants(new));
        let mut fields = variants.flat_map(|(was, is)| was.fields.iter().zip(&is.fields));
        fields.try_for_each(|(was, is)| self.ty(was.ty, is.ty))
    }

    /// Compares terms whose variables must correspond one to one.
    fn scope(&mut self, mut pending: Vec<(Term, Term)>) -> Option<()> {
        let (from, to) = self.theories;
        let (mut forward, mut backward) = (FxHashMap::default(), FxHashSet::default());
        pending.reverse();
        while let Some((old, new)) = pending.pop() {
            if let Some(known) = forward.insert(old, new) {
                require(known == new)?;
                continue;
            }
            require(backward.insert(new) && from.args(old).len() == to.args(new).len())?;
            self.ty(from.type_of(old), to.type_of(new))?;
            self.head(old, new)?;
            pending.extend(from.args(old).iter().copied().zip(to.args(new).iter().copied()).rev());
        }
        Some(())
    }

    fn head(&mut self, old: Term, new: Term) -> Option<()> {
        let (from, to) = self.theories;
        let moved = |of: Constructor| {
            Some(Constructor { datatype: *self.datatypes.get(&of.datatype)?, ..of })
        };
        let expected = match (from.op(old), to.op(new)) {
            (Op::Variable(was), Op::Variable(is)) => {
                let names = (from.name(was).to_string(), to.name(is).to_string());
                if names.0 != names.1 && !self.renamed.contains(&names) {
                    self.renamed.push(names);
                }
                return Some(());
            }
            (Op::Variable(_), _) => return None,
            (Op::Number(_), _) => return require(from.number(old) == to.number(new)),
            (Op::Call(function), _) => Op::Call(*self.functions.get(&function)?),
            (Op::Construct(of), _) => Op::Construct(moved(of)?),
            (Op::Test(of), _) => Op::Test(moved(of)?),
            (Op::Select(of, field), _) => Op::Select(moved(of)?, field),
            (op, _) => op,
        };
        require(expected == to.op(new))
    }

    /// The kernel bounds the depth of types, and so that of this recursion.
    fn ty(&mut self, old: Type, new: Type) -> Option<()> {
        if !self.types.insert((old, new)) {
            return Some(());
        }
        let (was, is) = (self.theories.0.shape(old), self.theories.1.shape(new));
        require(match (was, is) {
            (Shape::Data(was, _), Shape::Data(is, _)) => self.datatypes.get(was) == Some(is),
            (Shape::Arrow(_), Shape::Arrow(_)) => true,
            _ => was == is,
        })?;
        let mut arguments = was.arguments().iter().zip(is.arguments());
        arguments.try_for_each(|(&old, &new)| self.ty(old, new))
    }
}
