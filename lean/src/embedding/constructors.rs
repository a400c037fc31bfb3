//! Testers, selectors and the laws of datatypes. Each is made by cases when it is first needed.

use super::{Class, Constant, Embedding, Open, Parameter};
use crate::Result;
use crate::expression::Expression;
use certes_kernel::*;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Helper {
    Index(Datatype),
    Selector(Constructor, u32),
    Exhaustive(Datatype),
    Construction(Constructor),
    Size(Constructor),
}

impl Embedding {
    pub fn constructor(&self, constructor: Constructor, ty: Type) -> Expression {
        let names = &self.rendering(constructor.datatype).constructors;
        self.beneath(ty, &names[constructor.index as usize], "", None)
    }

    /// `casesOn` with a function for each constructor. The motive gives a `Prop` if `is_proof`.
    pub fn cases(
        &self,
        ty: Type,
        is_proof: bool,
        [motive, subject]: [Expression; 2],
        arms: &[Expression],
    ) -> Expression {
        let Shape::Data(datatype, _) = self.shape(ty) else { unreachable!("it has constructors") };
        let rendering = self.rendering(datatype);
        let levels: &[u8] = if is_proof { &[0, 0, 0] } else { &[1, 0, 0] };
        let name = rendering.path(&rendering.name) + ".casesOn";
        let head = self.lean.constant(&name, &levels[..=rendering.levels().len()]);
        let locals = self.datatype_locals(datatype, None);
        let head = self.at_types(head, &locals, &self.type_arguments(ty));
        self.lean.apply(head, &[&[motive, subject], arms].concat())
    }

    /// A function of any value of the datatype, whose result has the type that `motive` gives the
    /// value. `arm` gets a constructor, its fields and the value that they make.
    fn by_cases(
        &self,
        datatype: Datatype,
        is_proof: bool,
        motive: impl Fn(Expression) -> Expression,
        arm: impl Fn(Constructor, &[Expression], Expression) -> Expression,
    ) -> Constant {
        let ty = self.generic(datatype);
        let arm = |constructor| {
            let fields = self.field_locals(constructor);
            let value = self.lean.apply(self.constructor(constructor, ty), &fields);
            self.lean.lambda(&fields, arm(constructor, &fields, value))
        };
        let arms: Vec<_> = self.constructors(datatype).into_iter().map(arm).collect();
        let subject = self.lean.local(self.ty(ty));
        let result = motive(subject);
        let body = self.cases(ty, is_proof, [self.lean.lambda(&[subject], result), subject], &arms);
        let value = self.lean.lambda(&[subject], body);
        self.declare(is_proof, self.lean.forall(&[subject], result), value)
    }

    fn field_locals(&self, constructor: Constructor) -> Vec<Expression> {
        self.fields(constructor).iter().map(|&ty| self.lean.local(self.ty(ty))).collect()
    }

    fn helper(&self, helper: Helper, ty: Type, make: impl FnOnce() -> Constant) -> Expression {
        let Constant { head, locals } = self.helpers.get_or(helper, make);
        self.at_types(head, &locals, &self.type_arguments(ty))
    }

    /// The function that gives the number of a value's constructor.
    pub fn index(&self, datatype: Datatype, ty: Type) -> Expression {
        self.helper(Helper::Index(datatype), ty, || {
            let natural = |_| self.core("Nat", &[], &[]);
            self.by_cases(datatype, false, natural, |of, _, _| self.lean.natural(of.index))
        })
    }

    pub fn tester(&self, Constructor { datatype, index }: Constructor, ty: Type) -> Expression {
        self.support("test", &[self.ty(ty), self.index(datatype, ty), self.lean.natural(index)])
    }

    pub fn selector(&self, constructor: Constructor, field: u32, ty: Type) -> Expression {
        let projections = &self.rendering(constructor.datatype).projections;
        if let Some(projection) = projections.get(field as usize) {
            return self.beneath(ty, projection, "", None);
        }
        self.helper(Helper::Selector(constructor, field), ty, || {
            let (result, open) =
                (self.fields(constructor)[field as usize], Open::Field(constructor, field));
            let arm = |of, fields: &[Expression], value| {
                if of == constructor {
                    fields[field as usize]
                } else if self.is_open(open) {
                    self.lean.apply(self.parameter(Parameter::Open(open), &[].into()), &[value])
                } else {
                    self.default(result)
                }
            };
            self.by_cases(constructor.datatype, false, |_| self.ty(result), arm)
        })
    }

    /// For any value of `ty`, the clause of the rule `Exhaustive`.
    pub fn exhaustive(&self, datatype: Datatype, ty: Type) -> Expression {
        self.helper(Helper::Exhaustive(datatype), ty, || {
            let tests = |value| -> Vec<_> {
                let test = |of| self.lean.apply(self.tester(of, self.generic(datatype)), &[value]);
                self.constructors(datatype).into_iter().map(|of| (test(of), true)).collect()
            };
            let arm = |of: Constructor, _: &[Expression], value| {
                let denial = |(test, _)| self.lean.local(self.is(test, false));
                let denials: Vec<_> = tests(value).into_iter().map(denial).collect();
                let clash = [self.truth(true), self.evident(true), denials[of.index as usize]];
                self.lean.lambda(&denials, self.support("clash", &clash))
            };
            self.by_cases(datatype, true, |value| self.clause(&tests(value)), arm)
        })
    }

    /// For any value of `ty`, the clause of the rule `Construction`.
    pub fn construction(&self, constructor: Constructor, ty: Type) -> Expression {
        self.helper(Helper::Construction(constructor), ty, || {
            let ty = self.generic(constructor.datatype);
            let literals = |value| {
                let select =
                    |field| self.lean.apply(self.selector(constructor, field, ty), &[value]);
                let fields: Vec<_> =
                    (0..self.fields(constructor).len() as u32).map(select).collect();
                let rebuilt = self.lean.apply(self.constructor(constructor, ty), &fields);
                let test = self.lean.apply(self.tester(constructor, ty), &[value]);
                [(test, false), (self.support("equal", &[self.ty(ty), value, rebuilt]), true)]
            };
            let arm = |of, _: &[Expression], value| {
                let denials =
                    literals(value).map(|(atom, sign)| self.lean.local(self.is(atom, !sign)));
                let clash = if of == constructor {
                    let same = self.support("refl", &[self.ty(ty), value]);
                    self.support("affirm", &[self.ty(ty), value, value, same, denials[1]])
                } else {
                    self.support("clash", &[self.truth(false), denials[0], self.evident(false)])
                };
                self.lean.lambda(&denials, clash)
            };
            self.by_cases(constructor.datatype, true, |value| self.clause(&literals(value)), arm)
        })
    }

    /// For any fields, that the size of what they make is one more than the sum of theirs.
    pub fn size_law(&self, constructor: Constructor, ty: Type) -> Result<Expression> {
        let generic = self.generic(constructor.datatype);
        let one = self.theory_mut().numeral(Number::ONE, Type::INT)?;
        Ok(self.helper(Helper::Size(constructor), ty, || {
            let sized = |ty, value| [self.ty(ty), self.instance(Class::SizeOf, ty), value];
            let fields = self.field_locals(constructor);
            let (mut natural, mut integer) = (self.lean.natural(1), self.term(one));
            for (ty, &field) in self.fields(constructor).into_iter().zip(&fields) {
                let size = self.core("SizeOf.sizeOf", &[1], &sized(ty, field));
                natural = self.core("Nat.add", &[], &[natural, size]);
                let size = self.support("size", &sized(ty, field));
                integer = self.core("Int.add", &[], &[integer, size]);
            }
            let whole =
                sized(generic, self.lean.apply(self.constructor(constructor, generic), &fields));
            let name =
                &self.rendering(constructor.datatype).constructors[constructor.index as usize];
            let law = self.beneath(generic, name, ".sizeOf_spec", Some(Class::SizeOf));
            let law = [natural, self.lean.apply(law, &fields)];
            let proof = self.support("size_spec", &[&whole[..], &law].concat());
            let statement = self.equals(self.ty(Type::INT), self.support("size", &whole), integer);
            self.declare(
                true,
                self.lean.forall(&fields, statement),
                self.lean.lambda(&fields, proof),
            )
        }))
    }
}
