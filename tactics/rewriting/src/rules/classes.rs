//! Makes rules of a lemma, by the classes that its author gave or by its form.

use super::Installer;
use super::{Elimination, Lemma, Rewrite, is_trigger};
use crate::clauses::{atoms, sides, signed};
use certes_base::{Build, Inspect, RuleClasses, match_term};
use certes_kernel::{Literal, Op, Substitution, Term, Theory, Type};
use std::sync::Arc;

/// One conclusion of a lemma, under its hypotheses.
pub(super) struct Part {
    pub conditions: Vec<Literal>,
    pub conclusion: Literal,
}

impl Part {
    fn clause(&self) -> Vec<Literal> {
        self.conditions.iter().map(|&condition| !condition).chain([self.conclusion]).collect()
    }
}

/// Reads a literal as hypotheses and conclusions: the last disjunct is what it concludes.
fn parts(theory: &Theory, conditions: &[Literal], literal: Literal, found: &mut Vec<Part>) {
    let operands =
        theory.args(literal.atom()).iter().map(|&operand| signed(theory, operand, literal));
    match (theory.op(literal.atom()), literal.is_positive()) {
        (Op::And, true) | (Op::Or, false) => {
            operands.for_each(|operand| parts(theory, conditions, operand, found))
        }
        (Op::Or, true) | (Op::And, false) => {
            clause_parts(theory, conditions, &operands.collect::<Vec<_>>(), found)
        }
        _ => found.push(Part { conditions: conditions.to_vec(), conclusion: literal }),
    }
}

fn clause_parts(
    theory: &Theory,
    conditions: &[Literal],
    clause: &[Literal],
    found: &mut Vec<Part>,
) {
    let Some((&last, others)) = clause.split_last() else { return };
    let mut denied = Vec::new();
    others.iter().for_each(|&other| crate::clauses::push_disjuncts(theory, other, &mut denied));
    let conditions: Vec<_> =
        conditions.iter().copied().chain(denied.into_iter().map(|other| !other)).collect();
    parts(theory, &conditions, last, found);
}

/// Whether each term is the other with its variables rearranged.
pub(super) fn is_permutation(theory: &Theory, left: Term, right: Term) -> bool {
    let instance = |pattern, term| match_term(theory, pattern, term, &mut Substitution::default());
    left != right && instance(left, right) && instance(right, left)
}

impl Installer<'_> {
    /// Installs a lemma under its classes, and returns warnings for its author.
    pub fn install(&mut self, lemma: &Arc<Lemma>, classes: &RuleClasses) -> Vec<String> {
        let (mut found, mut warnings) = (Vec::new(), Vec::new());
        clause_parts(self.order.theory, &[], &lemma.clause, &mut found);
        for part in &found {
            if classes.rewrite || classes.permutative {
                let (left, right) = self.as_equation(part.conclusion);
                let mut rule = self.rewrite_rule(lemma, part, left, right);
                rule.permutative |= classes.permutative;
                rule.binders = classes
                    .binders
                    .iter()
                    .map(|&binder| self.order.normal_pattern(binder))
                    .collect();
                warnings.extend(self.rewrite_warning(&rule));
                self.install_rewrite(rule, part);
            }
            if classes.automatic {
                self.install_by_form(lemma, part);
            }
            if classes.elimination {
                warnings.extend(self.install_elimination(lemma, part).err());
            }
        }
        if classes.forward_chaining || classes.generalization {
            warnings.extend(self.install_triggered(lemma, classes).err());
        }
        warnings
    }

    /// Keeps a theorem with no class for searches that need more than the rules give.
    pub fn install_in_reserve(&mut self, lemma: &Arc<Lemma>) {
        let lemma = &self.without_definitions(lemma, &mut []);
        for triggers in self.normal_triggers(&lemma.clause) {
            self.rules.reserve.add(self.order.theory, lemma, triggers, &lemma.clause);
        }
    }

    /// Makes a forward rule of a lemma, with the triggers that its form suggests.
    pub fn install_as_forward(&mut self, lemma: &Arc<Lemma>) {
        let lemma = &self.without_definitions(lemma, &mut []);
        for triggers in self.normal_triggers(&lemma.clause) {
            self.rules.forwards.add(self.order.theory, lemma, triggers, &lemma.clause);
        }
    }

    /// Installs `left = right` under the other literals of the lemma, in that direction.
    pub fn install_oriented(&mut self, lemma: &Arc<Lemma>) {
        let mut found = Vec::new();
        clause_parts(self.order.theory, &[], &lemma.clause, &mut found);
        for part in &found {
            let (left, right) = self.as_equation(part.conclusion);
            let rule = self.rewrite_rule(lemma, part, left, right);
            self.install_rewrite(rule, part);
        }
    }

    pub fn install_forward(&mut self, lemma: &Arc<Lemma>, trigger: Term) {
        self.rules.forwards.add(self.order.theory, lemma, vec![trigger], &lemma.clause);
    }

    fn as_equation(&self, conclusion: Literal) -> (Term, Term) {
        let equation =
            sides(self.order.theory, conclusion.atom()).filter(|_| conclusion.is_positive());
        equation.unwrap_or((conclusion.atom(), Term::from_bool(conclusion.is_positive())))
    }

    fn rewrite_rule(
        &mut self,
        lemma: &Arc<Lemma>,
        part: &Part,
        left: Term,
        right: Term,
    ) -> Rewrite {
        let permutative = is_permutation(self.order.theory, left, right);
        let normal = self.order.normal_pattern(left);
        // A normal form may be negated, as `x <> []` is.
        let (left, right) = match self.order.theory.op(normal) {
            Op::Not => (self.order.theory.args(normal)[0], self.order.theory.not(right)),
            _ => (normal, right),
        };
        let conditions = part.conditions.clone();
        Rewrite { lemma: lemma.clone(), conditions, left, right, permutative, binders: Vec::new() }
    }

    /// What rewriting alone may fail to use is also offered to the decision procedures.
    fn install_rewrite(&mut self, rule: Rewrite, part: &Part) {
        let usable = !self.order.theory.is_variable(rule.left);
        if !rule.conditions.is_empty()
            || !is_trigger(self.order.theory, rule.left)
            || rule.permutative
        {
            let clause = part.clause();
            let own = self.order.theory.variables(&[rule.left]).len()
                == self.order.theory.variables(&atoms(&clause)).len();
            let alternatives = match own && is_trigger(self.order.theory, rule.left) {
                true => vec![vec![rule.left]],
                false => self.normal_triggers(&clause),
            };
            for triggers in alternatives {
                self.rules.forwards.add(self.order.theory, &rule.lemma, triggers, &clause);
            }
        }
        self.install_beneath(&rule.lemma, rule.left, &part.clause());
        if usable {
            self.rules.add_rewrite(self.order.theory, rule);
        }
    }

    /// A pattern such as `is_ok (f x)` is gone once `is_ok` is unfolded, and a `match` on `f x` never
    /// had it. So the clause is also offered wherever `f x` stands.
    fn install_beneath(&mut self, lemma: &Arc<Lemma>, pattern: Term, clause: &[Literal]) {
        let theory = &*self.order.theory;
        let dissolves =
            |callee| theory.definition(callee).is_some() && !theory.is_recursive(callee);
        if !theory.callee(pattern).is_some_and(dissolves) {
            return;
        }
        let wanted = theory.variables(&atoms(clause)).len();
        for &inner in theory.args(pattern) {
            if is_trigger(theory, inner) && theory.variables(&[inner]).len() == wanted {
                self.rules.forwards.add(theory, lemma, vec![inner], clause);
            }
        }
    }

    fn install_by_form(&mut self, lemma: &Arc<Lemma>, part: &Part) {
        let (a, b) = self.as_equation(part.conclusion);
        let mut oriented = [(a, b), (b, a)]
            .into_iter()
            .filter(|&(left, _)| is_trigger(self.order.theory, left))
            .collect::<Vec<_>>();
        oriented.retain(|&(left, right)| {
            is_permutation(self.order.theory, left, right) || self.order.is_above(left, right)
        });
        if let Some(&(left, right)) = oriented.first() {
            let rule = self.rewrite_rule(lemma, part, left, right);
            let plain = rule.conditions.is_empty();
            self.install_rewrite(rule, part);
            if plain {
                return;
            }
        }
        let clause = part.clause();
        for triggers in self.normal_triggers(&clause) {
            self.rules.forwards.add(self.order.theory, lemma, triggers, &clause);
        }
    }

    fn normal_triggers(&mut self, clause: &[Literal]) -> Vec<Vec<Term>> {
        let mut alternatives = self.triggers(clause);
        alternatives.iter_mut().flatten().for_each(|term| *term = self.order.normal_pattern(*term));
        alternatives
    }

    fn install_triggered(
        &mut self,
        lemma: &Arc<Lemma>,
        classes: &RuleClasses,
    ) -> Result<(), String> {
        let mut alternatives = classes.triggers.clone();
        let lemma = &self.without_definitions(lemma, &mut alternatives);
        for term in alternatives.iter_mut().flatten() {
            let normal = self.order.normal_pattern(*term);
            *term = self.order.theory.literal(normal).atom();
        }
        if alternatives.is_empty() {
            alternatives = self.normal_triggers(&lemma.clause);
        } else if classes.forward_chaining {
            for trigger in alternatives.clone() {
                let &[only] = &trigger[..] else { continue };
                self.install_beneath(lemma, only, &lemma.clause);
            }
        }
        if alternatives.is_empty() {
            return Err(format!(
                "the rule {} can never fire: it has no call to match; mark a term with [@trigger]",
                lemma.name
            ));
        }
        for triggers in alternatives {
            if classes.generalization {
                self.rules.generalizations.add(
                    self.order.theory,
                    lemma,
                    triggers.clone(),
                    &lemma.clause,
                );
            }
            if classes.forward_chaining {
                self.rules.forwards.add(self.order.theory, lemma, triggers, &lemma.clause);
            }
        }
        Ok(())
    }

    fn install_elimination(&mut self, lemma: &Arc<Lemma>, part: &Part) -> Result<(), String> {
        let (a, b) = self.as_equation(part.conclusion);
        let (constructed, variable) =
            if self.order.theory.is_variable(b) { (a, b) } else { (b, a) };
        let theory = &*self.order.theory;
        let destructs = |&term: &Term| {
            (is_trigger(theory, term) || matches!(theory.op(term), Op::Select(..)))
                && theory.args(term).contains(&variable)
                && theory
                    .args(term)
                    .iter()
                    .all(|&arg| theory.is_variable(arg) || theory.is_closed(arg))
        };
        let destructors: Vec<_> =
            theory.subterms(&[constructed]).into_iter().filter(destructs).collect();
        if !theory.is_variable(variable)
            || destructors.is_empty()
            || theory.type_of(variable) == Type::BOOL
        {
            return Err(format!(
                "the rule {} can never fire: an elimination rule concludes `build (d1 x) (d2 x) = x`",
                lemma.name
            ));
        }
        let conditions = part.conditions.clone();
        let rule = Arc::new(Elimination {
            lemma: lemma.clone(),
            conditions,
            constructed,
            variable,
            destructors,
        });
        for &destructor in &rule.destructors {
            self.rules.eliminations.insert(theory, destructor, rule.clone());
        }
        Ok(())
    }
}
