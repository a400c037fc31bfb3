//! Why a rewrite rule has not fired on a clause that is already simplified.

use crate::Adviser;
use certes_base::{Build, Inspect, match_term};
use certes_kernel::{Literal, Op, Substitution, Term, Theory};

/// A term is cut at this many characters inside a sentence.
const MAX_QUOTED: usize = 160;

/// `conditions ==> left = ..`, as the simplifier holds it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rule {
    pub name: String,
    pub conditions: Vec<Literal>,
    pub left: Term,
    pub is_permutative: bool,
    pub is_disabled: bool,
}

impl Rule {
    pub fn new(name: String, conditions: Vec<Literal>, left: Term) -> Self {
        Self { name, conditions, left, is_permutative: false, is_disabled: false }
    }
}

impl Adviser<'_> {
    /// What stops a rule whose left side matches a part of the clause; none if it matches nothing.
    pub(crate) fn obstacle(&mut self, rule: &Rule, clause: &[Literal]) -> Option<String> {
        let (term, instance) = self.parts(clause).into_iter().find_map(|part| {
            let mut instance = Substitution::default();
            match_term(self.theory, rule.left, part, &mut instance).then_some((part, instance))
        })?;
        let mut open = Vec::new();
        for &condition in &rule.conditions {
            let condition = self.theory.term_of(condition);
            let variables = self.theory.variables(&[condition]);
            let free = variables.into_iter().find(|it| !instance.terms.contains_key(it));
            let condition = self.theory.substitute(condition, &instance).ok()?;
            if !self.is_entailed(condition, clause) {
                open.push((condition, free));
            }
        }
        let cause = match open[..] {
            _ if rule.is_disabled => "it is disabled".into(),
            [(condition, Some(free)), ..] => format!(
                "no hypothesis gives {} a value in its condition {}; [%use] can",
                self.quoted(free),
                self.quoted(condition)
            ),
            [(condition, None), ..] => {
                format!("its condition {} is not proved", self.quoted(condition))
            }
            [] if rule.is_permutative => "it only reorders, and the term is in order".into(),
            [] => return None,
        };
        Some(format!("the rule {} matches {}, but {cause}", rule.name, self.quoted(term)))
    }

    /// What stops the rule where it matches, or else where the likeliest term differs from it.
    pub fn why_not(&mut self, rule: &Rule, clause: &[Literal]) -> String {
        if let Some(obstacle) = self.obstacle(rule, clause) {
            return obstacle;
        }
        let theory = &*self.theory;
        let mut alike = self.parts(clause);
        alike.retain(|&part| theory.op(part) == theory.op(rule.left));
        let compared = |part| {
            let mut differences = Vec::new();
            compare(theory, rule.left, part, &mut Substitution::default(), &mut differences);
            (part, differences)
        };
        let nearest = alike.into_iter().map(compared).min_by_key(|(_, it)| it.len());
        // Folding could hide the very difference.
        let [name, left] = [rule.name.clone(), self.literally(rule.left)];
        let Some((part, differences)) = nearest else {
            return format!(
                "the rule {name} rewrites {left}, and the simplified goal has no such term"
            );
        };
        let nearest =
            format!("the rule {name} rewrites {left}; the nearest is {}", self.literally(part));
        match differences[..] {
            [(wanted, found), ..] => {
                format!("{nearest}, with {} for {}", self.literally(found), self.literally(wanted))
            }
            [] => format!("{nearest}, where it would change nothing or loop"),
        }
    }

    fn parts(&self, clause: &[Literal]) -> Vec<Term> {
        self.theory.subterms(&clause.iter().map(|literal| literal.atom()).collect::<Vec<_>>())
    }

    /// Whether the clause's hypotheses give the condition with no unfolding.
    fn is_entailed(&mut self, condition: Term, clause: &[Literal]) -> bool {
        let entailment = [clause, &[self.theory.literal(condition)]].concat();
        let budget = certes_base::Budget::unlimited();
        budget
            .limited(10_000, || certes_ground::core(self.theory, &entailment, &[], &budget).is_ok())
    }

    fn quoted(&mut self, term: Term) -> String {
        let term = self.tidied(term);
        self.literally(term)
    }

    fn literally(&self, term: Term) -> String {
        let text = self.printer().width(usize::MAX).term(term);
        match text.char_indices().nth(MAX_QUOTED) {
            Some((cut, _)) => format!("`{} ...`", &text[..cut]),
            None => format!("`{text}`"),
        }
    }
}

/// Gathers the parts of a pattern that do not match, each with what stands in its place.
fn compare(
    theory: &Theory,
    pattern: Term,
    term: Term,
    instance: &mut Substitution,
    differences: &mut Vec<(Term, Term)>,
) {
    let (wanted, found) = (theory.args(pattern), theory.args(term));
    let mut extended = instance.clone();
    if match_term(theory, pattern, term, &mut extended) {
        *instance = extended;
    } else if theory.op(pattern) == theory.op(term)
        && wanted.len() == found.len()
        && !wanted.is_empty()
        && !matches!(theory.op(pattern), Op::Call(_) if theory.callee(pattern).is_none())
    {
        for (&wanted, &found) in wanted.iter().zip(found) {
            compare(theory, wanted, found, instance, differences);
        }
    } else {
        differences.push((instance.terms.get(&pattern).copied().unwrap_or(pattern), term));
    }
}
