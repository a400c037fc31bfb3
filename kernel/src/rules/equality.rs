//! Equality: reflexivity, symmetry, transitivity and congruence in one rule, and extensionality.

use super::Conclusion;
use crate::error::ensure;
use crate::values::Values;
use crate::{Error, Literal, Op, Term, Theory};

/// Classes of terms known to be equal. A term with no parent stands for its class.
struct Classes {
    parents: Values,
}

impl Classes {
    fn find(&mut self, mut term: Term) -> Term {
        while let Some(parent) = self.parents.get(term) {
            let Some(grandparent) = self.parents.get(parent) else { return parent };
            self.parents.set(term, grandparent);
            term = grandparent;
        }
        term
    }

    fn same(&mut self, a: Term, b: Term) -> bool {
        a == b || self.find(a) == self.find(b)
    }

    fn merge(&mut self, a: Term, b: Term) {
        let (a, b) = (self.find(a), self.find(b));
        if a != b {
            self.parents.set(a, b);
        }
    }
}

impl Theory {
    /// ```text
    /// ----    if denying C, then merging each congruent pair in turn, leads to a conflict
    /// |- C
    /// ```
    /// Suppose some values falsify `C`. Then each atom equals `true` or `false` as its sign says,
    /// and the sides of each denied equation are equal. Terms with one operator, one type and equal
    /// arguments are equal, as the types fix the operator's instance. If that makes `true` equal to
    /// `false`, or an equation of `C` true, there are no such values.
    pub(crate) fn equality(
        &mut self,
        clause: &[Literal],
        congruences: &[(Term, Term)],
    ) -> Conclusion {
        self.check_clause(clause)?;
        let mut classes = Classes { parents: std::mem::take(&mut self.scratch.values) };
        classes.parents.begin()?;
        for literal in clause {
            classes.merge(literal.atom(), Term::from_bool(!literal.is_positive()));
            match (self.op(literal.atom()), self.args(literal.atom())) {
                (Op::Equal, &[a, b]) if !literal.is_positive() => classes.merge(a, b),
                _ => {}
            }
        }
        for &(a, b) in congruences {
            self.charge(1 + self.args(a).len())?;
            self.ensure_room(16 * classes.parents.len())?;
            let (left, right) = (self.checked_node(a)?, self.checked_node(b)?);
            let congruent = (left.op, left.ty, left.args.len())
                == (right.op, right.ty, right.args.len())
                && left.args.iter().zip(&right.args).all(|(&a, &b)| classes.same(a, b));
            ensure(congruent, Error::NotCongruent(a, b))?;
            classes.merge(a, b);
        }
        let conflict = classes.same(Term::TRUE, Term::FALSE)
            || clause.iter().any(|literal| {
                match (self.op(literal.atom()), self.args(literal.atom())) {
                    (Op::Equal, &[a, b]) => literal.is_positive() && classes.same(a, b),
                    _ => false,
                }
            });
        classes.parents.end();
        self.scratch.values = classes.parents;
        ensure(conflict, Error::NoConflict).map(|()| clause.to_vec())
    }

    /// ```text
    /// ------------------------------------------------
    /// |- f (diff f g) <> g (diff f g)  \/  f = g
    /// ```
    /// Functions that are not equal differ somewhere, and `diff` is such a place.
    pub(crate) fn extensionality(&mut self, f: Term, g: Term) -> Conclusion {
        let [domain, range] = self.arrow_parts(self.checked_type(f)?)?;
        let place = self.term(Op::Diff, &[f, g], domain)?;
        let values =
            [self.term(Op::Apply, &[f, place], range)?, self.term(Op::Apply, &[g, place], range)?];
        Ok(vec![!self.atom(Op::Equal, &values)?, self.atom(Op::Equal, &[f, g])?])
    }
}
