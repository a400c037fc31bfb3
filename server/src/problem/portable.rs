//! Takes goals and hints apart into numbers, texts and terms, and puts them together again in
//! another theory. Each listing below is exhaustive, so a new field cannot be left behind.

use certes_base::{
    Build, Directive, Goal, GoalKind, Hints, Induction, Inspect, RuleClasses, Scheme, Script,
    Strategy,
};
use certes_kernel::{Function, Term, Theory};
use std::collections::VecDeque;
use std::time::Duration;

/// Values leave in the order in which they came.
pub(super) struct Parts<'a> {
    pub theory: &'a mut Theory,
    pub numbers: VecDeque<u64>,
    pub texts: VecDeque<String>,
    pub terms: VecDeque<Term>,
}

pub(super) trait Portable: Sized {
    fn pack(&self, parts: &mut Parts);

    /// None if the parts do not make one.
    fn unpack(parts: &mut Parts) -> Option<Self>;
}

impl Portable for u64 {
    fn pack(&self, parts: &mut Parts) {
        parts.numbers.push_back(*self);
    }

    fn unpack(parts: &mut Parts) -> Option<Self> {
        parts.numbers.pop_front()
    }
}

impl Portable for String {
    fn pack(&self, parts: &mut Parts) {
        parts.texts.push_back(self.clone());
    }

    fn unpack(parts: &mut Parts) -> Option<Self> {
        parts.texts.pop_front()
    }
}

impl Portable for Term {
    fn pack(&self, parts: &mut Parts) {
        parts.terms.push_back(*self);
    }

    fn unpack(parts: &mut Parts) -> Option<Self> {
        parts.terms.pop_front()
    }
}

impl Portable for Function {
    fn pack(&self, parts: &mut Parts) {
        parts.theory.generic_call(*self).pack(parts);
    }

    fn unpack(parts: &mut Parts) -> Option<Self> {
        let call = Term::unpack(parts)?;
        parts.theory.callee(call)
    }
}

impl<T: Portable> Portable for Vec<T> {
    fn pack(&self, parts: &mut Parts) {
        self.len().pack(parts);
        self.iter().for_each(|item| item.pack(parts));
    }

    fn unpack(parts: &mut Parts) -> Option<Self> {
        (0..usize::unpack(parts)?).map(|_| T::unpack(parts)).collect()
    }
}

impl<T: Portable> Portable for Option<T> {
    fn pack(&self, parts: &mut Parts) {
        self.is_some().pack(parts);
        self.iter().for_each(|item| item.pack(parts));
    }

    fn unpack(parts: &mut Parts) -> Option<Self> {
        if bool::unpack(parts)? { T::unpack(parts).map(Some) } else { Some(None) }
    }
}

impl<T: Portable> Portable for Box<T> {
    fn pack(&self, parts: &mut Parts) {
        T::pack(self, parts);
    }

    fn unpack(parts: &mut Parts) -> Option<Self> {
        T::unpack(parts).map(Box::new)
    }
}

macro_rules! numeric {
    ($type:ty, $to:expr, $from:expr) => {
        impl Portable for $type {
            fn pack(&self, parts: &mut Parts) {
                u64::pack(&$to(*self), parts);
            }

            fn unpack(parts: &mut Parts) -> Option<Self> {
                u64::unpack(parts).and_then($from)
            }
        }
    };
}

numeric!(bool, u64::from, |number| Some(number != 0));
numeric!(u32, u64::from, |number| number.try_into().ok());
numeric!(usize, |count| count as u64, |number| number.try_into().ok());
numeric!(i64, i64::cast_unsigned, |number| Some(number.cast_signed()));
numeric!(Duration, |time: Duration| time.as_millis() as u64, |it| Some(Duration::from_millis(it)));

macro_rules! structure {
    ($type:ident { $($field:ident),* $(,)? }) => {
        impl Portable for $type {
            fn pack(&self, parts: &mut Parts) {
                $(self.$field.pack(parts);)*
            }

            fn unpack(parts: &mut Parts) -> Option<Self> {
                Some(Self { $($field: Portable::unpack(parts)?),* })
            }
        }
    };
}

/// A variant goes by its name, so that reordering them changes nothing.
macro_rules! enumeration {
    ($type:ident {
        $($variant:ident $(($($item:ident),*))? $({ $($field:ident),* })?),* $(,)?
    }) => {
        impl Portable for $type {
            fn pack(&self, parts: &mut Parts) {
                match self {
                    $(Self::$variant $(($($item),*))? $({ $($field),* })? => {
                        parts.texts.push_back(stringify!($variant).into());
                        $($($item.pack(parts);)*)?
                        $($($field.pack(parts);)*)?
                    })*
                }
            }

            fn unpack(parts: &mut Parts) -> Option<Self> {
                match String::unpack(parts)?.as_str() {
                    $(stringify!($variant) => {
                        $($(let $item = Portable::unpack(parts)?;)*)?
                        $($(let $field = Portable::unpack(parts)?;)*)?
                        Some(Self::$variant $(($($item),*))? $({ $($field),* })?)
                    })*
                    _ => None,
                }
            }
        }
    };
}

/// An earlier phrase. A worker takes a theorem for granted, so its proof stays behind.
pub(super) enum Earlier {
    Theorem(Box<Goal>),
    Directive(Directive),
}

enumeration!(Earlier { Theorem(goal), Directive(directive) });
enumeration!(Directive { Disable(function), Enable(function) });

structure!(Goal { name, kind, claim, variables, predicate, hints, classes });
enumeration!(GoalKind { Theorem, Axiom, Verify, Instance, Test, Problem });

structure!(Hints {
    strategy,
    apply,
    disable,
    enable,
    upto,
    upto_bound,
    max_induct,
    timeout,
    assume_on_failure,
    proof_only,
});

structure!(RuleClasses {
    rewrite,
    permutative,
    forward_chaining,
    elimination,
    generalization,
    automatic,
    triggers,
    binders,
});

enumeration!(Strategy { Default, Auto, Induct(induction), Simplify, Blast, Script(script) });
structure!(Induction { scheme, max_induct, do_not });

enumeration!(Scheme {
    Automatic,
    Functional(function),
    Call(call),
    Variables(names),
    Structural { variables, product },
});

enumeration!(Script {
    Then(first, second),
    Branch(first, branches),
    OrElse(first, second),
    Repeat(body),
    Skip,
    Fail,
    Auto,
    Induct(induction),
    Induction(induction),
    Use(call),
    Rewrite(call),
    Intros,
    Unintros,
    SplitAnd,
    OrLeft,
    OrRight,
    Simplify { rules, only },
    LightSimplify,
    Normalize(term),
    GroundEval,
    Unroll(steps),
    Decide,
    Nonlinear,
    ExpandCall(call),
    ExpandFunction { name, index, all },
    Cases(terms),
    Subgoal(term),
    Have(term, proof),
    Replace(term),
    LiftIfs,
    Generalize(term, name),
    Enumerate(names),
    Swap(position),
    Drop(position),
});
