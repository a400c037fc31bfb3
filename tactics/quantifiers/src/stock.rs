//! What is known: ground facts for the solver, and the universal clauses that more facts come from.

use crate::clauses::Clause;
use crate::normal::Normalizer;
use crate::steps::Rewriter;
use crate::triggers::Triggers;
use certes_base::{Budget, Build, Inspect};
use certes_kernel::*;
use certes_unroll::{Lemma, Options};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::hash_map::Entry;

/// The most instances at types that are made of one polymorphic lemma.
const MAX_TYPE_INSTANCES: usize = 12;

pub struct Fact {
    pub theorem: Theorem,
    /// The terms that called for it. In a case that does not depend on them, it calls for nothing.
    pub causes: Vec<Term>,
}

pub struct Universal {
    pub clause: Clause,
    pub triggers: Triggers,
    /// Its subterms that have one of its variables.
    pub open: FxHashSet<Term>,
    pub generation: u32,
    /// Whether it gives the meaning of a defined function, and so is wanted only at its calls.
    pub is_definition: bool,
    /// The position among the facts of each instance so far, by the terms for its variables.
    pub instances: FxHashMap<Vec<Term>, usize>,
}

struct Polymorphic<'a> {
    lemma: &'a Lemma,
    /// Its type variables, each for itself.
    types: TypeBindings,
    /// Terms of it that have them all.
    anchors: Vec<Term>,
    instances: Vec<TypeBindings>,
}

pub struct Stock<'a> {
    pub normalizer: Normalizer<'a>,
    /// The claim in normal form.
    pub goal: Term,
    pub facts: Vec<Fact>,
    pub universals: Vec<Universal>,
    /// For each term of the goal and the facts, how many instances in a row it took to get there.
    pub generations: FxHashMap<Term, u32>,
    polymorphic: Vec<Polymorphic<'a>>,
    /// The terms that have been looked at for new symbols, and one use of each symbol at its types.
    surveyed: FxHashSet<Term>,
    symbols: FxHashSet<(Op, Vec<Type>)>,
    unsurveyed: Vec<Term>,
}

impl<'a> Stock<'a> {
    pub fn new(
        theory: &mut Theory,
        claim: Term,
        options: &'a Options,
        budget: &'a Budget,
    ) -> Result<Self> {
        let mut normalizer = Normalizer::new(&options.disabled, budget);
        let goal = normalizer.rewrite(theory, claim)?.0;
        let mut stock = Self {
            normalizer,
            goal,
            facts: Vec::new(),
            universals: Vec::new(),
            generations: FxHashMap::default(),
            polymorphic: Vec::new(),
            surveyed: FxHashSet::default(),
            symbols: FxHashSet::default(),
            unsurveyed: vec![goal],
        };
        stock.date(theory, goal, 0);
        for &fact in &options.facts {
            let theorem = stock.normalizer.rewrite_theorem(theory, fact)?;
            stock.add_fact(theory, theorem, 0, Vec::new());
        }
        for lemma in &options.lemmas {
            match Polymorphic::of(theory, lemma) {
                Some(polymorphic) => stock.polymorphic.push(polymorphic),
                None => stock.add_lemma(theory, lemma, TypeBindings::new())?,
            }
        }
        stock.survey(theory)?;
        for position in 0..stock.polymorphic.len() {
            // With no term to go by, an axiom about all types is worth trying at one of them.
            let Polymorphic { lemma, types, anchors, instances } = &stock.polymorphic[position];
            if instances.is_empty() && anchors.iter().all(|&it| theory.is_variable(it)) {
                stock.add_lemma(
                    theory,
                    lemma,
                    types.keys().map(|&it| (it, Type::INT)).collect(),
                )?;
            }
        }
        stock.survey(theory)?;
        Ok(stock)
    }

    pub fn add_fact(&mut self, theory: &Theory, theorem: Theorem, age: u32, causes: Vec<Term>) {
        for literal in theory.clause(theorem) {
            self.date(theory, literal.atom(), age);
            self.unsurveyed.push(literal.atom());
        }
        self.facts.push(Fact { theorem, causes });
    }

    fn date(&mut self, theory: &Theory, term: Term, generation: u32) {
        if let Entry::Vacant(entry) = self.generations.entry(term) {
            entry.insert(generation);
            theory.args(term).iter().for_each(|&part| self.date(theory, part, generation));
        }
    }

    /// Its variables get new names, since the goal's may be the same.
    fn add_lemma(&mut self, theory: &mut Theory, lemma: &Lemma, types: TypeBindings) -> Result<()> {
        let atoms: Vec<_> = theory.clause(lemma.theorem).iter().map(|it| it.atom()).collect();
        let (mut renaming, mut variables) = (Substitution { types, ..Default::default() }, vec![]);
        for variable in theory.variables(&[atoms, lemma.triggers.concat()].concat()) {
            let ty = theory.substitute_type(theory.type_of(variable), &renaming.types)?;
            variables.push(self.normalizer.variable(theory, ty));
            renaming.terms.extend(variables.last().map(|&new| (variable, new)));
        }
        let triggers = lemma.triggers.iter().map(|it| theory.substitute_all(it, &renaming));
        let triggers = triggers.collect::<Result<Vec<_>>>()?;
        let patterns = self.normalizer.triggers(theory, &triggers)?;
        let theorem = theory.infer(Rule::Instantiate(lemma.theorem, renaming))?;
        let theorem = self.normalizer.rewrite_theorem(theory, theorem)?;
        self.add_clause(theory, Clause { theorem, variables, guard: None, patterns }, 0)
    }

    /// Adds what the atom says if it holds. Its instances are taken at `variables` too.
    pub fn open(
        &mut self,
        theory: &mut Theory,
        atom: Term,
        mut variables: Vec<Term>,
        generation: u32,
    ) -> Result<()> {
        let opened = self.normalizer.open(theory, atom)?;
        variables.push(opened.variable);
        let (theorem, patterns) = (opened.theorem, opened.patterns);
        let clause = Clause { theorem, variables, guard: Some(atom), patterns };
        self.add_clause(theory, clause, generation)
    }

    pub fn add_clause(&mut self, theory: &mut Theory, clause: Clause, age: u32) -> Result<()> {
        for clause in clause.simplified(theory, &mut self.normalizer)? {
            if clause.variables.is_empty() {
                self.add_fact(theory, clause.theorem, age, Vec::from_iter(clause.guard));
            } else {
                let triggers = Triggers::of(theory, &self.normalizer, &clause);
                self.add_universal(theory, clause, triggers, age, false);
            }
        }
        Ok(())
    }

    fn add_universal(
        &mut self,
        theory: &Theory,
        clause: Clause,
        triggers: Triggers,
        generation: u32,
        is_definition: bool,
    ) {
        let mut roots = clause.atoms(theory);
        roots.extend(triggers.preferred.iter().flatten());
        let mut open: FxHashSet<_> = clause.variables.iter().copied().collect();
        for term in theory.subterms(&roots) {
            if theory.args(term).iter().any(|part| open.contains(part)) {
                open.insert(term);
            }
        }
        self.unsurveyed.extend(roots);
        let instances = FxHashMap::default();
        let universal = Universal { clause, triggers, open, generation, is_definition, instances };
        self.universals.push(universal);
    }

    /// Adds a theorem about a call on variables, to be instantiated wherever the patterns match.
    pub fn add_definition(&mut self, theory: &Theory, theorem: Theorem, patterns: Vec<Vec<Term>>) {
        let variables = theory.variables(&patterns[0]);
        if variables.is_empty() {
            self.unsurveyed.extend(theory.clause(theorem).iter().map(|it| it.atom()));
            return self.facts.push(Fact { theorem, causes: patterns.concat() });
        }
        let triggers = Triggers { preferred: patterns.clone(), reserve: Vec::new() };
        let clause = Clause { theorem, variables, guard: None, patterns };
        self.add_universal(theory, clause, triggers, 0, true);
    }

    /// Adds what the new symbols call for: their definitions, and lemmas at their types.
    pub fn survey(&mut self, theory: &mut Theory) -> Result<()> {
        while let Some(term) = self.unsurveyed.pop() {
            if !self.surveyed.insert(term) {
                continue;
            }
            self.unsurveyed.extend(theory.args(term));
            let op = theory.op(term);
            if matches!(op, Op::Call(_)) || !self.polymorphic.is_empty() {
                let types = theory.args(term).iter().chain([&term]).map(|&it| theory.type_of(it));
                if self.symbols.insert((op, types.collect())) {
                    self.define(theory, term)?;
                    self.specialize(theory, term)?;
                }
            }
        }
        Ok(())
    }

    fn define(&mut self, theory: &mut Theory, term: Term) -> Result<()> {
        if self.normalizer.is_closure(theory, term) {
            let closure = self.normalizer.generalize(theory, term);
            let theorem = self.normalizer.application(theory, closure)?;
            let equation = theory.clause(theorem)[0].atom();
            let (application, point) = {
                let application = theory.args(equation)[0];
                (application, theory.args(application)[1])
            };
            let mut patterns = vec![vec![application]];
            // What is read from an array is also read from the arrays that are made of it.
            for captured in theory.arguments(closure) {
                if theory.type_of(captured) == theory.type_of(closure) {
                    patterns.push(vec![closure, theory.apply(captured, point)]);
                }
            }
            self.add_definition(theory, theorem, patterns);
        } else if theory.callee(term).is_some_and(|it| self.normalizer.unrolls(theory, it)) {
            let call = self.normalizer.generalize(theory, term);
            let theorem = self.normalizer.equation(theory, call)?;
            self.add_definition(theory, theorem, vec![vec![call]]);
        }
        Ok(())
    }

    fn specialize(&mut self, theory: &mut Theory, term: Term) -> Result<()> {
        for position in 0..self.polymorphic.len() {
            let polymorphic = &mut self.polymorphic[position];
            let (lemma, found) = (polymorphic.lemma, polymorphic.instances_at(theory, term));
            found.into_iter().try_for_each(|types| self.add_lemma(theory, lemma, types))?;
        }
        Ok(())
    }
}

impl<'a> Polymorphic<'a> {
    fn of(theory: &Theory, lemma: &'a Lemma) -> Option<Self> {
        let atoms: Vec<_> = theory.clause(lemma.theorem).iter().map(|it| it.atom()).collect();
        let terms = theory.subterms(&atoms);
        let types = type_variables(theory, &terms);
        if types.is_empty() {
            return None;
        }
        let has_all = |&term: &Term| {
            type_variables(theory, &[theory.args(term), &[term]].concat()).len() == types.len()
        };
        let mut anchors: Vec<_> = terms.into_iter().filter(has_all).collect();
        // Normal form keeps these calls, and opens the others.
        let stays = |&term: &Term| {
            let callee = theory.callee(term);
            callee.is_some_and(|it| theory.definition(it).is_none() || theory.is_recursive(it))
        };
        if anchors.iter().any(stays) {
            anchors.retain(stays);
        } else if anchors.iter().any(|&it| theory.is_variable(it)) {
            anchors.retain(|&it| theory.is_variable(it));
        }
        Some(Self { lemma, types, anchors, instances: Vec::new() })
    }

    /// The new instances under which an anchor has the symbol of the term, or a variable its type.
    fn instances_at(&mut self, theory: &Theory, term: Term) -> Vec<TypeBindings> {
        let known = self.instances.len();
        for &anchor in &self.anchors {
            let mut types = TypeBindings::new();
            let mut pairs =
                theory.args(anchor).iter().zip(theory.args(term)).chain([(&anchor, &term)]);
            let is_alike = (theory.is_variable(anchor) || theory.op(anchor) == theory.op(term))
                && pairs.all(|(&from, &to)| {
                    theory.match_type(theory.type_of(from), theory.type_of(to), &mut types)
                });
            if is_alike
                && self.instances.len() < MAX_TYPE_INSTANCES
                && !self.instances.contains(&types)
            {
                self.instances.push(types);
            }
        }
        self.instances[known..].to_vec()
    }
}

fn type_variables(theory: &Theory, terms: &[Term]) -> TypeBindings {
    let mut types = TypeBindings::new();
    for &term in terms {
        theory.match_type(theory.type_of(term), theory.type_of(term), &mut types);
    }
    types
}
