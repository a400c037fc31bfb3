//! Clauses as lemmas that can be pasted before the goal.

use crate::generalization::generalizations;
use crate::{Adviser, Checkpoint, STEP_LEMMA, subsumes};
use certes_base::{Build, Inspect};
use certes_kernel::{Bindings, Function, Literal, Op, Shape, Term, Theory};
use certes_printer::{implication, is_expressible};

const MAX_CANDIDATES: usize = 8;
const MAX_GENERALIZED: usize = 2;
/// In characters. No one would paste a longer lemma.
const MAX_CANDIDATE_LENGTH: usize = 600;

impl Adviser<'_> {
    /// None if IML cannot state it. Its name begins with the goal's, so that the lemmas of two goals
    /// can stand in one file.
    pub fn lemma(&mut self, name: &str, clause: &[Literal]) -> Option<String> {
        let (clause, claim) = self.stated(clause);
        let claim = with_telling_names(self.theory, claim);
        let rewrites = clause
            .last()
            .is_some_and(|last| matches!(self.theory.op(last.atom()), Op::Equal | Op::Call(_)));
        let attributes = if rewrites { "[@@auto] [@@rw]" } else { "[@@auto] [@@fc]" };
        let goal = self.goal.name.rsplit('.').next().unwrap_or_default();
        let name = format!("{goal}_{name}").replace(|it: char| !it.is_ascii_alphanumeric(), "_");
        is_expressible(self.theory, claim).then(|| self.printer().lemma(&name, claim, attributes))
    }

    /// Calls of those `theorems` that may be the lemma suggested for this step, pasted: such a lemma
    /// need not make a rule that matches the step.
    pub fn step_citations(&mut self, theorems: &[Function], clause: &[Literal]) -> Vec<Term> {
        let stem = format!("_{STEP_LEMMA}");
        let mut theorems = theorems.to_vec();
        theorems.retain(|&it| self.theory.function(it).name.contains(&stem));
        if theorems.is_empty() {
            return Vec::new();
        }
        let (_, claim) = self.stated(clause);
        let (variables, truth) = (self.theory.variables(&[claim]), self.theory.type_of(claim));
        let types = |terms: &[Term]| terms.iter().map(|&it| self.theory.type_of(it)).collect();
        let wanted: Vec<_> = types(&variables);
        theorems.retain(|&it| wanted == types(&self.theory.function(it).parameters));
        theorems.into_iter().map(|it| self.theory.build(Op::Call(it), &variables, truth)).collect()
    }

    /// The clause in the order in which a lemma states it, and as a claim.
    fn stated(&mut self, clause: &[Literal]) -> (Vec<Literal>, Term) {
        // A predicate is more often assumed than denied.
        let mut clause = clause.to_vec();
        let is_assumed =
            |it: &Literal| !it.is_positive() && matches!(self.theory.op(it.atom()), Op::Call(_));
        if clause.last().is_some_and(is_assumed) {
            clause.sort_by_key(|literal| !is_assumed(literal));
        }
        let claim = implication(self.theory, &clause);
        (clause, self.tidied(claim))
    }

    /// Lemmas worth trying on the user, smallest first: conjectures that were not proved, and more
    /// general forms of the checkpoints. None is a special case of the goal, or of another.
    pub fn candidates(
        &mut self,
        wishes: &[Vec<Literal>],
        checkpoints: &[Checkpoint],
    ) -> Vec<String> {
        let goals = checkpoints.iter().filter(|checkpoint| !checkpoint.is_under_induction);
        let mut known: Vec<_> = goals.map(|checkpoint| &checkpoint.clause).collect();
        let mut general = Vec::new();
        for checkpoint in self.ranked(checkpoints).iter().take(MAX_GENERALIZED) {
            let pruned = self.pruned(checkpoint);
            general.extend(generalizations(self.theory, &pruned));
        }
        let mut wishes: Vec<_> =
            wishes.iter().chain(&general).filter(|it| self.is_readable(it)).collect();
        wishes.sort_by_cached_key(|wish| self.size(wish));
        let mut lemmas = Vec::new();
        for wish in wishes {
            if lemmas.len() == MAX_CANDIDATES {
                break;
            }
            if !known.iter().any(|general| subsumes(self.theory, general, wish)) {
                let lemma = self.lemma(&format!("wanted_{}", lemmas.len() + 1), wish);
                lemmas.extend(lemma.filter(|text| text.len() <= MAX_CANDIDATE_LENGTH));
                known.push(wish);
            }
        }
        lemmas
    }
}

/// Names each variable after the first parameter or field that it is given to.
fn with_telling_names(theory: &mut Theory, claim: Term) -> Term {
    let (parts, mut taken, mut renaming) = (theory.subterms(&[claim]), Vec::new(), Bindings::new());
    for variable in theory.variables(&[claim]) {
        let role = parts.iter().find_map(|&part| role(theory, variable, part));
        let stem = role.unwrap_or(match theory.shape(theory.type_of(variable)) {
            Shape::Arrow(_) => "f",
            Shape::Int => "n",
            _ => "x",
        });
        let numbered = (2..).map(|number| format!("{stem}{number}"));
        let mut names = std::iter::once(stem.to_owned()).chain(numbered);
        let name = names.find(|name| !taken.contains(name)).unwrap_or_default();
        renaming.insert(variable, theory.var(&name, theory.type_of(variable)));
        taken.push(name);
    }
    theory.instance(claim, &renaming.into())
}

fn role(theory: &Theory, argument: Term, of: Term) -> Option<&str> {
    let position = theory.args(of).iter().position(|&it| it == argument)?;
    let name = match theory.op(of) {
        Op::Call(function) => match theory.op(theory.function(function).parameters[position]) {
            Op::Variable(name) => theory.name(name),
            _ => "",
        },
        Op::Construct(constructor) => &theory.variant(constructor)?.fields[position].name,
        _ => "",
    };
    // `x` is what a parameter gets that was written as a pattern.
    Some(name).filter(|name| !["", "x"].contains(name))
}
