"""Reads the records in order, and hands each to the part of the logic that checks it."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial

import arithmetic
import boolean
import evaluation
import induction
from datatypes import Variant, define_datatypes
from decoding import HEADER, Decoder
from functions import define_functions
from limits import Budget, Rational, Rejected, require
from ordinals import Ordinals
from sorts import BOOL, INT, REAL, Constructor, Datatype, Instance, Type
from terms import OPERATORS, Assumptions, Function, Literal, Substitution, Term, Terms, Theorem

# The name, the verdict, the claim and what it rests on.
Result = tuple[str, str, Term, Assumptions]


class Replay(Decoder):
    """Python evaluates arguments from left to right, so a call reads the fields in their order."""

    def __init__(self, records: bytes, budget: Budget, max_depth: int, max_bits: int) -> None:
        super().__init__(records)
        self.logic, self.max_depth, self.max_bits = Terms(budget), max_depth, max_bits
        self.ordinals = Ordinals(self.logic)
        self.datatypes = [self.ordinals.datatype]
        self.functions = [self.ordinals.below, self.ordinals.valid]
        self.types: list[Type] = []
        self.terms: list[Term] = []
        self.steps: list[Theorem] = []
        self.results: list[Result] = []
        self.depths: dict[Term, int] = {}
        self.datatype = partial(self.pick, self.datatypes, "datatype")
        self.function = partial(self.pick, self.functions, "function")
        self.type = partial(self.pick, self.types, "type")
        self.term = partial(self.pick, self.terms, "term")
        self.step = partial(self.pick, self.steps, "step")
        self.rules = self.rule_table()

    def run(self) -> list[Result]:
        start = 0
        try:
            while self.record():
                start, self.room = self.offset, 2**28
        except Rejected as error:
            place = f"the record at byte {HEADER + start}, after {len(self.steps)} steps"
            raise Rejected(f"{place}: {error}") from None
        require(self.offset == len(self.data), "there are records after the end")
        return self.results

    def record(self) -> bool:
        """Checks one record, and says whether another follows."""
        match self.pick(range(10), "record with the tag"):
            case 0:
                return False
            case 1:
                self.types.append(self.new_type())
            case 2:
                self.terms.append(self.new_term())
            case 3:
                self.datatypes.append(Datatype(len(self.datatypes), self.string(), self.integer()))
                require(self.datatypes[-1].arity <= 128, "a datatype has too many parameters")
            case 4:
                members = self.many(lambda: (self.datatype(), self.many(self.variant)))
                define_datatypes(self.logic.types, members)
            case 5:
                name, parameters, result = self.string(), self.many(self.variable), self.type()
                require(len(set(parameters)) == len(parameters), "a parameter is repeated")
                self.functions.append(Function(len(self.functions), name, parameters, result))
            case 6:
                group = self.many(lambda: (self.function(), self.term(), self.many(self.term)))
                how = self.pick(range(3), "termination with the tag")
                termination = self.step() if how == 1 else self.string() if how == 2 else None
                define_functions(self.ordinals, group, termination)
            case 7:
                self.steps.append(self.pick(self.rules, "rule with the tag")())
            case 8:
                self.results.append(self.result())
            case 9:
                self.string()
                self.blob()
        return True

    def rule_table(self) -> list[Callable[[], Theorem]]:
        """The rules, in the order of their tags."""
        logic, term, step, many = self.logic, self.term, self.step, self.many
        sums = arithmetic.Arithmetic(logic)
        return [
            lambda: boolean.assume(logic, self.string(), term()),
            lambda: boolean.instantiate(logic, step(), self.substitution()),
            lambda: evaluation.unfold(logic, term()),
            lambda: evaluation.compute(logic, term(), many(step)),
            lambda: boolean.connective(logic, term(), self.integer()),
            lambda: boolean.resolve(logic, many(self.literal), many(step)),
            lambda: boolean.equality(logic, many(self.literal), many(lambda: (term(), term()))),
            lambda: boolean.extensionality(logic, term(), term()),
            lambda: induction.exhaustive(logic, term()),
            lambda: induction.distinct(logic, self.constructor(), self.constructor(), term()),
            lambda: induction.construction(logic, self.constructor(), term()),
            lambda: induction.size(logic, term()),
            lambda: sums.refute(many(lambda: (self.number(), many(self.factor)))),
            lambda: arithmetic.trichotomy(logic, term(), term()),
            lambda: arithmetic.division(logic, term(), self.integer()),
            lambda: induction.induct(
                self.ordinals, term(), many(term), many(lambda: self.bindings({})), step()
            ),
        ]

    def new_type(self) -> Type:
        make = self.logic.types.make
        match tag := self.pick(range(6), "shape with the tag"):
            case 3:
                return make("variable", self.integer())
            case 4:
                return make("arrow", None, (self.type(), self.type()))
            case 5:
                return make("data", self.datatype(), tuple(self.many(self.type)))
        return (BOOL, INT, REAL)[tag]

    def new_term(self) -> Term:
        symbol: object = None
        match operator := self.pick(OPERATORS, "operator with the tag"):
            case "Variable":
                symbol = self.string()
            case "Bool":
                symbol = self.boolean()
            case "Number":
                symbol = self.number()
            case "Construct" | "Test":
                symbol = self.constructor()
            case "Select":
                symbol = (self.constructor(), self.integer())
            case "Call":
                symbol = self.function()
        term = self.logic.make(operator, symbol, self.many(self.term), self.type())
        depth = self.depths[term] = 1 + max([0, *map(self.depths.__getitem__, term.arguments)])
        require(depth <= self.max_depth, "a term is too deep; --max-depth raises the limit")
        return term

    def result(self) -> Result:
        name, verdict = self.string(), self.pick(("proved", "refuted", "found", "none"), "verdict")
        claim, values, step = self.term(), self.substitution(), self.step()
        require(claim.type is BOOL, "the claim is not Boolean")
        if verdict in ("proved", "none"):
            require(not values.types and not values.values, "the verdict takes no values")
        sign = 1 if verdict in ("proved", "found") else -1
        self.logic.budget.spend(len(step.clause) + len(step.assumptions))
        literal = sign * self.logic.literal(values(claim))
        require(step.proves(literal), f"the theorem does not bear out the verdict on {name!a}")
        return name, verdict, claim, step.assumptions

    def constructor(self) -> Constructor:
        return self.pick(self.datatype().constructors, "constructor")

    def variant(self) -> Variant:
        return self.string(), self.many(lambda: (self.string(), self.type()))

    def variable(self) -> Term:
        term = self.term()
        require(term.operator == "Variable", "a term stands where a variable is needed")
        return term

    def literal(self) -> Literal:
        position, negated = divmod(self.pick(range(2 * len(self.terms)), "literal"), 2)
        return self.logic.literal(self.terms[position]) * (-1 if negated else 1)

    def factor(self) -> arithmetic.Factor:
        tag = self.pick(range(3), "factor with the tag")
        return self.literal() if tag == 0 else (self.term(), tag == 1)

    def number(self) -> Rational:
        sign = -1 if self.boolean() else 1
        magnitudes = self.blob(), self.blob()
        size = 8 * sum(map(len, magnitudes))
        require(size <= self.max_bits, "a number is too large; --max-number-bits raises the limit")
        numerator, denominator = (int.from_bytes(each, "little") for each in magnitudes)
        require(denominator != 0, "a denominator is zero")
        self.logic.budget.spend((size >> 9) ** 2)
        value = sign * numerator if denominator == 1 else Fraction(sign * numerator, denominator)
        return self.logic.budget.number(value)

    def substitution(self) -> Substitution:
        pairs = self.many(lambda: (self.integer(), self.type()))
        require(len(dict(pairs)) == len(pairs), "a type variable is bound twice")
        return self.bindings(dict(pairs))

    def bindings(self, types: Instance) -> Substitution:
        pairs = self.many(lambda: (self.variable(), self.term()))
        require(len(dict(pairs)) == len(pairs), "a variable is bound twice")
        for variable, value in pairs:
            expected = self.logic.types.substitute(variable.type, types)
            require(value.type is expected, "a value has another type than its variable")
        return Substitution(self.logic, types, dict(pairs))
