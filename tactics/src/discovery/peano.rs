//! Recognises datatypes that are Peano numbers, and proves their functions equal to arithmetic.
//! The kernel's `size` is the bridge: a Peano number's size is its value plus one.

use super::Guess;
use super::fit::comparison;
use super::synthesis::{Target, mask};
use crate::prover::Prover;
use crate::sequent::is_construction;
use crate::waterfall::Effort;
use certes_base::{Build, Inspect};
use certes_kernel::{Term, Type};

const WORK_PER_FUNCTION: u64 = 3_000_000;

impl Prover<'_> {
    /// One constructor is a constant, and the other holds just the type itself.
    fn is_peano(&mut self, ty: Type) -> bool {
        let constructors = self.theory.constructors(ty);
        let mut fields: Vec<_> = constructors
            .iter()
            .take(3)
            .filter_map(|&constructor| self.theory.field_types(constructor, ty).ok())
            .collect();
        fields.sort();
        fields == [vec![], vec![ty]]
    }

    /// Finds closed forms for the functions on Peano numbers that the terms can reach.
    pub fn recognize_numbers(&mut self, roots: &[Term], effort: Effort) {
        self.extend_signature(roots);
        for call in self.exploration.signature.calls.clone() {
            let types: Vec<_> = self
                .theory
                .args(call)
                .iter()
                .chain([&call])
                .map(|&term| self.theory.type_of(term))
                .collect();
            types.iter().for_each(|&ty| self.admit_peano(ty));
            let numeric = |ty: &Type| *ty == Type::INT || self.learned.peano.contains_key(ty);
            let (result, arguments) = (self.theory.type_of(call), &types[..types.len() - 1]);
            let arithmetic = arguments.iter().all(numeric)
                && arguments.iter().any(|&ty| ty != Type::INT)
                && (numeric(&result) || result == Type::BOOL);
            let pattern = self.with_canonical_variables(call);
            if arithmetic
                && self.pattern_at(call).is_some()
                && !self.exploration.settled.contains(&pattern)
            {
                self.within(WORK_PER_FUNCTION, |prover| {
                    let effort = Effort { allowance: WORK_PER_FUNCTION, ..effort };
                    let guesses = prover.closed_forms(pattern);
                    prover.try_guesses(pattern, &guesses, effort.nested(2, false))
                });
            }
        }
    }

    /// Whether the term is a successor, or a call of a function that has a closed form.
    pub(super) fn is_peano_arithmetic(&mut self, term: Term) -> bool {
        if !self.learned.peano.contains_key(&self.theory.type_of(term))
            || self.theory.is_variable(term)
        {
            return false;
        }
        let generic = self.generic(term);
        let pattern = self.with_canonical_variables(generic);
        let numeric = |&arg: &Term| self.learned.peano.contains_key(&self.theory.type_of(arg));
        is_construction(self.theory, term)
            || (self.exploration.settled.contains(&pattern)
                && self.theory.args(term).iter().all(numeric))
    }

    fn admit_peano(&mut self, ty: Type) {
        if self.learned.peano.contains_key(&ty) || !self.is_peano(ty) {
            return;
        }
        let (x, y) = (self.theory.var("x", ty), self.theory.var("y", ty));
        let sizes = [self.theory.size(x), self.theory.size(y)];
        let (same_size, same) = (self.theory.equal(sizes[0], sizes[1]), self.theory.equal(x, y));
        let clause = [!self.theory.literal(same_size), self.theory.literal(same)];
        let Some(mut scheme) = self.inductions().of_variable(x) else { return };
        // Both numbers lose their successor together.
        for instance in scheme.cases.iter_mut().flat_map(|case| &mut case.instances) {
            let predecessor = self.theory.rebuild(instance[&x], &[y]);
            instance.insert(y, predecessor);
        }
        let goal = crate::sequent::Sequent::new(clause.to_vec());
        let proof = self.induction(&goal, &scheme).complete(&goal, |case| {
            self.constructor_cases(&case, y)
                .complete(&case, |leaf| self.solve(&leaf, Effort::SHALLOW))
        });
        if let Some(proof) = proof {
            let lemma = self.record(proof);
            self.learned.peano.insert(ty, lemma);
        }
    }

    fn closed_forms(&mut self, pattern: Term) -> Vec<Guess> {
        let variables = self.theory.variables(&[pattern]);
        let pool = self.pool(&variables, 0);
        let column = self.column_in(&pool, pattern);
        let target = Target {
            term: pattern,
            defined: mask(|sample| column[sample].is_some()),
            column,
            pool: &pool,
        };
        if target.defined.count_ones() < 16 {
            return Vec::new();
        } else if self.theory.type_of(pattern) != Type::BOOL {
            return self.numeric_guesses(&target, true);
        }
        if let [a, b] = variables[..]
            && self.theory.type_of(a) == self.theory.type_of(b)
        {
            let same = self.theory.equal(a, b);
            if let Some(guess) = self.replacement(pattern, same) {
                return vec![guess];
            }
        }
        let quantities: Vec<_> = self
            .quantities(&target, 0)
            .iter()
            .map(|quantity| quantity.counted(self.theory))
            .collect();
        let wanted: Vec<_> = target.column.iter().flatten().map(|value| value.is_true()).collect();
        comparison(self.theory, &wanted, &quantities)
            .and_then(|right| self.replacement(pattern, right))
            .into_iter()
            .collect()
    }
}
