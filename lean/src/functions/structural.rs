//! Recognises the recursions that Lean accepts as structural.

use super::{Member, callees};
use crate::Result;
use crate::embedding::Embedding;
use crate::reading::{Form, Mode};
use certes_kernel::*;
use std::collections::BTreeSet;

pub struct Descent {
    /// For each member, the parameter that gets smaller.
    pub positions: Vec<usize>,
    /// The types of the values that are selected from on the way.
    pub spine: Vec<Type>,
}

/// The most choices of a parameter that are tried.
const MOST_TRIALS: usize = 10_000;

struct Search<'a> {
    embedding: &'a Embedding,
    parameters: Vec<Vec<Term>>,
    /// The caller, the callee and the arguments of each recursive call.
    calls: Vec<(usize, usize, Vec<Term>)>,
    trials: usize,
}

/// A parameter for each member such that every recursive call passes a part of the caller's.
pub fn find(embedding: &Embedding, definitions: &[Definition]) -> Option<Descent> {
    let mut search = Search { embedding, parameters: Vec::new(), calls: Vec::new(), trials: 0 };
    for (caller, definition) in definitions.iter().enumerate() {
        search.parameters.push(embedding.theory().function(definition.function).parameters.clone());
        for (function, call) in callees(embedding, definition.body) {
            let callee = definitions.iter().position(|other| other.function == function);
            search.calls.extend(callee.map(|callee| (caller, callee, embedding.args(call))));
        }
    }
    search.extend(&mut Vec::new())
}

impl Search<'_> {
    fn extend(&mut self, positions: &mut Vec<usize>) -> Option<Descent> {
        self.trials += 1;
        let spine = self.spine(positions).filter(|_| self.trials < MOST_TRIALS)?;
        let Some(count) = self.parameters.get(positions.len()).map(Vec::len) else {
            return self
                .has_recursor(positions, &spine)
                .then(|| Descent { positions: positions.clone(), spine });
        };
        (0..count).find_map(|position| {
            positions.push(position);
            let found = self.extend(positions);
            positions.pop();
            found
        })
    }

    /// None unless the calls between the members that have a position all descend.
    fn spine(&self, positions: &[usize]) -> Option<Vec<Type>> {
        let mut spine = Vec::new();
        for (caller, callee, arguments) in &self.calls {
            let (Some(&from), Some(&to)) = (positions.get(*caller), positions.get(*callee)) else {
                continue;
            };
            let mut part = arguments[to];
            while let Op::Select(..) = self.embedding.op(part) {
                part = self.embedding.args(part)[0];
                let ty = self.embedding.type_of(part);
                spine.extend((!spine.contains(&ty)).then_some(ty));
            }
            if part == arguments[to] || part != self.parameters[*caller][from] {
                return None;
            }
        }
        Some(spine)
    }

    /// Lean takes the recursor from some parameter's type. A list of trees has none that reaches
    /// the children of its trees, so one parameter must be of the latest datatype on the way.
    fn has_recursor(&self, positions: &[usize], spine: &[Type]) -> bool {
        let group = |ty| match self.embedding.shape(ty) {
            Shape::Data(of, _) => {
                self.embedding.theory().datatype_group(of).first().map(|it| it.datatype)
            }
            _ => None,
        };
        let latest = spine.iter().map(|&ty| group(ty)).max();
        let mut chosen = positions.iter().zip(&self.parameters).map(|(&at, all)| all[at]);
        chosen.any(|parameter| Some(group(self.embedding.type_of(parameter))) == latest)
    }
}

/// Whether, as the bodies are printed, patterns bind all that the recursive calls pass. A match can
/// also drop a call that is never reached, and Lean would then see another group.
pub fn is_visible(members: &[Member], positions: &[usize]) -> Result<bool> {
    let position = |op| members.iter().position(|it| op == Op::Call(it.definition.function));
    for Member { definition, reading, .. } in members {
        let embedding = reading.embedding;
        let calls = callees(embedding, definition.body);
        let mut unseen: BTreeSet<_> = calls.filter_map(|(it, _)| position(Op::Call(it))).collect();
        for view @ (term, _) in reading.views((definition.body, Mode::Value))? {
            let (Some(callee), Form::Operator) =
                (position(embedding.op(term)), reading.form(view)?)
            else {
                continue;
            };
            let is_pattern = |&part: &Term| {
                reading.is_rooted(part) || matches!(embedding.op(part), Op::Construct(_))
            };
            if !embedding
                .subterms(&[embedding.args(term)[positions[callee]]])
                .iter()
                .all(is_pattern)
            {
                return Ok(false);
            }
            unseen.remove(&callee);
        }
        if !unseen.is_empty() {
            return Ok(false);
        }
    }
    Ok(true)
}
