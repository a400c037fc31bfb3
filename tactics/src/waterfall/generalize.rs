//! Generalisation: turns a stuck goal into conjectures that are better suited to induction. Every
//! candidate is tested first, so that only plausible ones are tried.

use super::{Effort, Step, Verdict};
use crate::proof::{Fact, Proof, Reason};
use crate::prover::Prover;
use crate::rules::is_trigger;
use crate::sequent::*;
use crate::simplify::Terms;
use certes_base::{Build, Inspect};
use certes_kernel::{Bindings, Literal, Op, Substitution, Term, Type};

/// The most subterms that one pass tries to replace by variables.
const MAX_TRIALS: usize = 24;
/// A variable with more occurrences than this is not split in two.
const MAX_OCCURRENCES: u32 = 6;

pub(super) struct Generalize;

/// A clause that gives the goal when its new variables take these values.
#[derive(Clone)]
struct Candidate {
    clause: Vec<Literal>,
    bindings: Bindings,
    facts: Vec<Fact>,
}

impl Step for Generalize {
    fn apply(&self, prover: &mut Prover, goal: &Sequent, effort: Effort) -> Verdict {
        if effort.inductions == 0 {
            return Verdict::Pass;
        }
        if effort.depth == 0 {
            prover.note_checkpoint(goal);
        }
        prover.debug(|prover| format!("stuck: {}", prover.show(&goal.literals)));
        if !prover.may_hold(&goal.literals) {
            return Verdict::Failed;
        }
        let mut tried = Vec::new();
        for Candidate { clause, bindings, mut facts } in prover.candidates(goal, effort) {
            if tried.contains(&clause) || prover.diverges(&clause, effort) {
                continue;
            }
            if let Some((lemma, renaming)) = prover.conjecture(&clause, effort) {
                let values = Substitution::from(bindings);
                let instance = renaming
                    .into_iter()
                    .map(|(from, to)| (from, prover.theory.instance(to, &values)));
                facts.push(Fact::Instance(lemma, instance.collect::<Bindings>().into()));
                prover.forget_checkpoint(goal);
                return Verdict::Proved(Proof::leaf(goal, Reason::Generalization, facts));
            }
            tried.push(clause);
        }
        Verdict::Pass
    }
}

impl Prover<'_> {
    /// The most promising first.
    fn candidates(&mut self, goal: &Sequent, effort: Effort) -> Vec<Candidate> {
        let whole = Candidate {
            clause: goal.literals.clone(),
            bindings: Bindings::new(),
            facts: Vec::new(),
        };
        if effort.steering.skips_generalization {
            return vec![whole];
        }
        let mut names = goal.names(self.theory);
        let lean = self.drop_literals(whole.clone());
        let mut bases: Vec<_> =
            self.cancel_context(&lean).into_iter().chain([lean.clone()]).collect();
        if !effort.steering.skips_fertilization {
            bases.splice(0..0, self.with_any_start(&lean, &mut names));
            bases.extend(self.fertilize_backwards(&whole));
        }
        let mut candidates = Vec::new();
        // Tests seldom meet `f (g v) = x :: v`, and so cannot tell what else is needed while it stands.
        let names_result = goal.literals.iter().filter(|it| !it.is_positive()).any(|assumed| {
            sides(self.theory, assumed.atom()).is_some_and(|(call, shape)| {
                let mut fields = self.theory.variables(&[shape]).into_iter();
                is_construction(self.theory, shape) && fields.any(|it| self.theory.occurs(it, call))
            })
        });
        if names_result {
            let general = self.replace_subterms(whole.clone(), &mut names, false);
            candidates.push(self.drop_literals(general));
        }
        let mut cautious = Vec::new();
        for base in bases {
            let common = self.replace_subterms(base, &mut names, true);
            let common = self.drop_literals(common);
            let bold = self.replace_subterms(common.clone(), &mut names, false);
            candidates.push(self.variables_apart(bold, &mut names));
            cautious.push(common);
        }
        candidates.extend(cautious);
        // A hypothesis that seemed idle may be what lets a subterm go: it says what matters of that.
        let guarded = effort.round >= 2 && lean.clause.len() < whole.clause.len();
        let guarded =
            (guarded || effort.round >= 3).then(|| self.replace_subterms(whole, &mut names, true));
        match guarded {
            Some(guarded)
                if !guarded.bindings.is_empty()
                    && candidates.iter().all(|it| it.bindings.is_empty()) =>
            {
                candidates.insert(0, self.drop_literals(guarded));
                candidates.push(lean);
            }
            guarded => candidates.extend([lean].into_iter().chain(guarded)),
        }
        candidates
    }

    fn drop_literals(&mut self, candidate: Candidate) -> Candidate {
        Candidate { clause: self.explorer().essential(&candidate.clause), ..candidate }
    }

    /// `f a c = f b c` follows from `a = b`, and so does `p a ==> p b`.
    fn cancel_context(&mut self, base: &Candidate) -> Option<Candidate> {
        let theory = &*self.theory;
        let equation = base.clause.iter().rev().find_map(|&literal| {
            Some((literal, sides(theory, literal.atom()).filter(|_| literal.is_positive())?))
        });
        let parallel =
            base.clause.iter().flat_map(|&a| base.clause.iter().map(move |&b| (a, b))).find(
                |(a, b)| {
                    a.is_positive()
                        && !b.is_positive()
                        && theory.op(a.atom()) == theory.op(b.atom())
                        && theory.callee(a.atom()).is_some()
                },
            );
        let (literal, (mut left, mut right)) =
            equation.or(parallel.map(|(a, b)| (a, (a.atom(), b.atom()))))?;
        let mut best = None;
        while self.theory.op(left) == self.theory.op(right)
            && self.theory.args(left).len() == self.theory.args(right).len()
        {
            let pairs =
                self.theory.args(left).iter().zip(self.theory.args(right)).filter(|(a, b)| a != b);
            let [(&a, &b)] = pairs.collect::<Vec<_>>()[..] else { break };
            if self.theory.type_of(a) != self.theory.type_of(b) {
                break;
            }
            (left, right) = (a, b);
            let inner = self.theory.equal(a, b);
            let clause: Vec<_> = base
                .clause
                .iter()
                .map(|&old| if old == literal { self.theory.literal(inner) } else { old })
                .collect();
            if self.is_plausible(&clause) {
                best = Some(Candidate { clause, ..base.clone() });
            }
        }
        best.map(|candidate| self.drop_literals(candidate))
    }

    /// A recursion that counts up from a constant needs an induction from any start. The goal's
    /// bounds on variables move with it: `range 0 n` and `0 <= k` become `range i n` and `i <= k`.
    fn with_any_start(&mut self, base: &Candidate, names: &mut Names) -> Option<Candidate> {
        let terms = self.theory.subterms(&atoms(&base.clause));
        let (call, at) = terms.iter().find_map(|&call| {
            let measured = self.pattern_at(call)?.measured.clone();
            let is_fixed = |&at: &usize| self.theory.number(self.theory.args(call)[at]).is_some();
            Some((call, measured.into_iter().find(is_fixed)?))
        })?;
        let (theory, mut general) = (&mut *self.theory, base.clone());
        let mut args = theory.arguments(call);
        let start = names.fresh(theory, "i", theory.type_of(args[at]));
        let shift = theory.arithmetic_term(Op::Subtract, &[start, args[at]]);
        general.bindings.insert(start, std::mem::replace(&mut args[at], start));
        let mut pairs = vec![(call, theory.rebuild(call, &args))];
        for atom in atoms(&base.clause) {
            if let (Op::LessEqual, &[bounded, bound]) = (theory.op(atom), theory.args(atom))
                && theory.number(bound).is_some()
                && theory.type_of(bound) == theory.type_of(start)
            {
                let moved = theory.arithmetic_term(Op::Add, &[bound, shift]);
                pairs.push((atom, theory.less_equal(bounded, moved)));
            }
        }
        general.clause = replace_in(theory, &base.clause, &pairs);
        self.is_plausible(&general.clause).then_some(general)
    }

    /// The simplifier used an assumed equation one way. This uses it the other way, and drops it.
    fn fertilize_backwards(&mut self, whole: &Candidate) -> Option<Candidate> {
        whole.clause.iter().filter(|literal| !literal.is_positive()).find_map(|&assumed| {
            let (from, to) =
                self.oriented(assumed.atom()).filter(|&(_, to)| !self.theory.is_closed(to))?;
            let rest: Vec<_> =
                whole.clause.iter().copied().filter(|&other| other != assumed).collect();
            let clause = replace_in(self.theory, &rest, &[(to, from)]);
            let useful =
                clause != rest && !self.theory.is_variable(to) && self.is_plausible(&clause);
            useful.then(|| self.drop_literals(Candidate { clause, ..whole.clone() }))
        })
    }

    /// What generalisation rules say of terms, as literals to add to a goal that loses the terms.
    pub(super) fn restrictions(&mut self, terms: &[Term]) -> (Vec<Literal>, Vec<Fact>) {
        let (mut literals, mut facts) = (Vec::new(), Vec::new());
        for &term in terms {
            for rule in self.learned.rules.generalizations.candidates(self.theory, term) {
                if let Some(instance) = self
                    .instance_of(rule.triggers[0], term)
                    .filter(|_| self.is_enabled(&rule.lemma))
                {
                    let clause = instantiate(self.theory, &rule.clause, &instance);
                    let claim = self.theory.disjunction(&clause);
                    literals.push(!self.theory.literal(claim));
                    facts.push(Fact::Instance(rule.lemma.clone(), instance));
                }
            }
        }
        (literals, facts)
    }

    /// Puts variables for subterms while the clause stays plausible: for those that occur more than
    /// once if `common`, and else for any.
    fn replace_subterms(
        &mut self,
        mut candidate: Candidate,
        names: &mut Names,
        common: bool,
    ) -> Candidate {
        let mut refused = Vec::new();
        while refused.len() < MAX_TRIALS && !self.budget.is_exhausted() {
            let Some(term) = self
                .replaceable(&candidate.clause, common)
                .into_iter()
                .find(|term| !refused.contains(term))
            else {
                break;
            };
            refused.push(term);
            let variable = names.fresh(self.theory, "v", self.theory.type_of(term));
            let (mut clause, facts) = self.restrictions(&[term]);
            clause.extend(&candidate.clause);
            let clause = replace_in(self.theory, &clause, &[(term, variable)]);
            if self.is_plausible(&clause) {
                let earlier = Substitution::from(candidate.bindings.clone());
                let value = self.theory.instance(term, &earlier);
                let facts: Vec<_> =
                    facts.into_iter().map(|fact| self.fact_under(fact, &earlier)).collect();
                candidate.facts.extend(facts);
                candidate.bindings.insert(variable, value);
                candidate.clause = clause;
            }
        }
        candidate
    }

    fn fact_under(&mut self, mut fact: Fact, by: &Substitution) -> Fact {
        if let Fact::Instance(_, instance) = &mut fact {
            instance.terms.values_mut().for_each(|value| *value = self.theory.instance(*value, by));
        }
        fact
    }

    /// Heaviest first.
    fn replaceable(&mut self, clause: &[Literal], common: bool) -> Vec<Term> {
        let theory = &*self.theory;
        let terms = Terms::under(theory, &atoms(clause));
        let terms = terms.all();
        let uses = |term: Term| {
            terms
                .iter()
                .map(|&parent| theory.args(parent).iter().filter(|&&arg| arg == term).count())
                .sum::<usize>()
        };
        let under_call = |term: Term| {
            terms.iter().any(|&parent| {
                theory.callee(parent).is_some() && theory.args(parent).contains(&term)
            })
        };
        let wanted = |&term: &Term| {
            let compound = is_trigger(theory, term)
                || matches!(theory.op(term), Op::Select(..))
                || (theory.callee(term).is_none() && matches!(theory.op(term), Op::Call(_)));
            let data = matches!(
                theory.op(term),
                Op::Construct(_) | Op::Add | Op::Multiply | Op::Number(_)
            ) && under_call(term);
            theory.type_of(term) != Type::BOOL
                && (compound || data)
                && (!common || (uses(term) > 1 && !theory.args(term).is_empty()))
        };
        let mut replaceable: Vec<_> = terms.iter().copied().filter(wanted).collect();
        replaceable.sort_by_cached_key(|&term| std::cmp::Reverse(self.weight(term)));
        replaceable
    }

    /// Gives some occurrences of a variable a name of their own.
    fn variables_apart(&mut self, mut candidate: Candidate, names: &mut Names) -> Candidate {
        let small = |prover: &mut Self, clause: &[Literal]| {
            clause.iter().all(|literal| prover.weight(literal.atom()) < 200)
        };
        for variable in self.theory.variables(&atoms(&candidate.clause)) {
            if !small(self, &candidate.clause) {
                break;
            }
            let fresh = names.fresh(self.theory, "v", self.theory.type_of(variable));
            let count = self.rename(&candidate.clause, variable, fresh, 0).1;
            if !(3..=MAX_OCCURRENCES).contains(&count) {
                continue;
            }
            // By symmetry the last occurrence keeps its name. Pairs come first.
            let mut choices: Vec<u32> = (1..1 << (count - 1)).collect();
            choices.sort_by_key(|choice| choice.count_ones().abs_diff(2));
            let renamed = choices.into_iter().find_map(|choice| {
                let (clause, _) = self.rename(&candidate.clause, variable, fresh, choice);
                self.is_plausible(&clause).then_some(clause)
            });
            if let Some(clause) = renamed {
                let value = candidate.bindings.get(&variable).copied().unwrap_or(variable);
                candidate.bindings.insert(fresh, value);
                candidate.clause = clause;
            }
        }
        candidate
    }

    /// Renames the occurrences whose bits are set, and counts them all.
    fn rename(
        &mut self,
        clause: &[Literal],
        from: Term,
        to: Term,
        choice: u32,
    ) -> (Vec<Literal>, u32) {
        fn walk(
            prover: &mut Prover,
            term: Term,
            (from, to, choice): (Term, Term, u32),
            count: &mut u32,
        ) -> Term {
            if term == from {
                *count += 1;
                return if choice.checked_shr(*count - 1).is_some_and(|bits| bits & 1 == 1) {
                    to
                } else {
                    from
                };
            }
            let mut args = prover.operands(term);
            args.iter_mut().for_each(|arg| *arg = walk(prover, *arg, (from, to, choice), count));
            prover.with_operands(term, &args)
        }
        let mut count = 0;
        let renamed = clause.iter().map(|&literal| {
            let atom = walk(self, literal.atom(), (from, to, choice), &mut count);
            signed(self.theory, atom, literal)
        });
        (renamed.collect(), count)
    }
}
