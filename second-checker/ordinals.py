"""The ordinals that every theory starts with, and the order on measures."""

from datatypes import define_datatypes
from limits import require
from sorts import BOOL, INT, Datatype
from terms import FALSE, TRUE, Function, Term, Terms


class Ordinals:
    def __init__(self, terms: Terms) -> None:
        self.terms, self.datatype = terms, Datatype(0, "Ordinal.t", 0)
        self.type = terms.types.make("data", self.datatype)
        power = [("", self.type), ("", INT), ("", self.type)]
        variants = [("Ordinal.Int", [("", INT)]), ("Ordinal.Cons", power)]
        define_datatypes(terms.types, [(self.datatype, variants)])
        whole, cons = self.datatype.constructors

        a, b = (terms.make("Variable", name, (), self.type) for name in "ab")
        self.below = below = Function(0, "Ordinal.<<", [a, b], BOOL)
        self.valid = valid = Function(1, "Ordinal.is_valid", [a], BOOL)
        formula, call, zero = terms.formula, terms.call, terms.number(0)
        finite_a, finite_b = terms.test(whole, a), terms.test(whole, b)
        value_a, value_b = terms.select(whole, 0, a), terms.select(whole, 0, b)
        exponent_a, coefficient_a, rest_a = (terms.select(cons, i, a) for i in range(3))
        exponent_b, coefficient_b, rest_b = (terms.select(cons, i, b) for i in range(3))

        less = formula("Less", coefficient_a, coefficient_b)
        equal = formula("Equal", coefficient_a, coefficient_b)
        same_power = formula("If", equal, call(below, rest_a, rest_b), less)
        exponents = formula("Equal", exponent_a, exponent_b)
        infinite = formula("If", exponents, same_power, call(below, exponent_a, exponent_b))
        from_finite = formula("If", finite_b, formula("Less", value_a, value_b), TRUE)
        below.body = formula("If", finite_a, from_finite, formula("If", finite_b, FALSE, infinite))

        descending = call(below, terms.select(cons, 0, rest_a), exponent_a)
        ordered = formula("Or", terms.test(whole, rest_a), descending)
        positive = call(below, terms.make("Construct", whole, [zero], self.type), exponent_a)
        head = [call(valid, exponent_a), positive, formula("Less", zero, coefficient_a)]
        normal = formula("And", *head, call(valid, rest_a), ordered)
        valid.body = formula("If", finite_a, formula("LessEqual", zero, value_a), normal)

    def falls(self, new: list[Term], old: list[Term]) -> Term:
        require(len(new) == len(old), "two measures differ in length")
        formula, call, zero = self.terms.formula, self.terms.call, self.terms.number(0)
        rest = FALSE
        for n, o in zip(reversed(new), reversed(old), strict=True):
            require(n.type is o.type and n.type in (INT, self.type), "a measure is ill-typed")
            if n.type is INT:
                strictly = formula("And", formula("Less", n, o), formula("LessEqual", zero, o))
                weakly = formula("LessEqual", n, o)
            else:
                strictly = formula("And", call(self.below, n, o), call(self.valid, n))
                weakly = formula("Equal", n, o)
            last = rest is FALSE
            rest = strictly if last else formula("Or", strictly, formula("And", weakly, rest))
        return rest
