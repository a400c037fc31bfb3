"""Terms, literals and theorems. Equal terms are one object, so `is` compares them."""

import typing
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from limits import Budget, Rational, require
from sorts import BOOL, INT, REAL, Constructor, Instance, Type, Types

# In the order of their tags.
Operator = typing.Literal[
    typing.Literal["Variable", "Bool", "Number", "Not", "And", "Or", "Equal", "If", "Add"],
    typing.Literal["Multiply", "Subtract", "Negate", "Divide", "Modulo", "LessEqual", "Less"],
    typing.Literal["ToReal", "Floor", "Construct", "Test", "Select", "Size", "Call", "Apply"],
    typing.Literal["Diff"],
]
OPERATORS: tuple[Operator, ...] = typing.get_args(Operator)
SIGNATURES = {"Modulo": [INT, INT, INT], "ToReal": [INT, REAL], "Floor": [REAL, INT]}


@dataclass(eq=False, slots=True, repr=False)
class Term:
    operator: Operator
    symbol: Any  # a name, truth value, number, Constructor, (Constructor, field) or Function
    arguments: tuple["Term", ...]
    type: Type
    index: int


# The index of the atom, with the literal's sign.
Literal = int
Assumptions = frozenset[tuple[str, Term]]

TRUE, FALSE = Term("Bool", True, (), BOOL, 1), Term("Bool", False, (), BOOL, 2)
TRUTH = {True: TRUE, False: FALSE}
ABSURD: Literal = -TRUE.index


@dataclass(eq=False)
class Function:
    position: int
    name: str
    parameters: list[Term]
    result: Type
    body: Term | None = None
    assumptions: Assumptions = frozenset()


class Theorem(NamedTuple):
    clause: list[Literal]
    assumptions: Assumptions = frozenset()

    def proves(self, *literals: Literal) -> bool:
        return set(self.clause) <= {ABSURD, *literals}


def postorder(root: Term, done: Container[Term]) -> Iterator[Term]:
    """The subterms that are not `done`, arguments first. The caller must add each to `done`."""
    stack = [root]
    while stack:
        if stack[-1] in done:
            stack.pop()
        elif waiting := [part for part in stack[-1].arguments if part not in done]:
            stack += reversed(waiting)
        else:
            yield stack.pop()


class Terms:
    """All the terms of one certificate. Each has passed the table of operators."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.types = Types(budget)
        self.atoms = {term.index: term for term in (TRUE, FALSE)}
        self.table: dict[tuple[Operator, Any, tuple[Term, ...], Type], Term]
        self.table = {("Bool", term.symbol, (), BOOL): term for term in (TRUE, FALSE)}

    def make(self, operator: Operator, symbol: Any, parts: Sequence[Term], type: Type) -> Term:
        arguments = tuple(parts)
        self.budget.spend(1 + len(arguments))
        # Numbers are keyed by their digits, since a file could choose values whose hashes collide.
        label = f"{symbol.numerator:x}/{symbol.denominator:x}" if operator == "Number" else symbol
        key = (operator, label, arguments, type)
        term = self.table.get(key)
        if term is None:
            self.budget.spend(20)
            term = Term(operator, symbol, arguments, type, len(self.table) + 1)
            require(self.fits(term), f"{operator} is ill-typed")
            self.table[key] = self.atoms[term.index] = term
        return term

    def fits(self, term: Term) -> bool:
        """Whether the table of operators has this term."""
        type, given = term.type, [argument.type for argument in term.arguments]
        match term.operator, given:
            case "Call", _:
                return self.instance(term) is not None
            case "Equal" | "LessEqual" | "Less", [a, b]:
                return a is b and type is BOOL and (term.operator == "Equal" or a in (INT, REAL))
            case "If", _:
                return given == [BOOL, type, type]
            case ("And" | "Or", [_, _, *_]) | ("Not", [_]):
                return {type, *given} == {BOOL}
            case ("Add" | "Multiply", [_, _, *_]) | ("Subtract" | "Divide", [_, _]):
                return {type, *given} in ({INT}, {REAL})
            case "Negate", [a]:
                return a is type and a in (INT, REAL)
            case "Construct", _ if type.symbol is term.symbol.datatype:
                positions = range(len(term.symbol.fields))
                return given == [self.types.field(term.symbol, i, type) for i in positions]
            case "Test", [a]:
                return a.symbol is term.symbol.datatype and type is BOOL
            case "Select", [a]:
                return type is self.types.field(term.symbol[0], term.symbol[1], a)
            case "Variable", []:
                return True
            case "Number", []:
                return type is REAL or (type is INT and term.symbol.denominator == 1)
            case "Size", [_]:
                return type is INT
            case "Apply", [f, a]:
                return f.shape == "arrow" and f.arguments == (a, type)
            case "Diff", [f, g]:
                return f is g and f.shape == "arrow" and f.arguments[0] is type
        # `Bool` fails here, as its two well-typed terms are in the table from the start.
        return [*given, type] == SIGNATURES.get(term.operator)

    def instance(self, call: Term) -> Instance:
        """The one substitution of types under which the call fits its function."""
        parameters, rest = call.symbol.parameters, call.type
        require(len(call.arguments) <= len(parameters), "a call has too many arguments")
        instance: Instance = {}
        for parameter, argument in zip(parameters, call.arguments, strict=False):
            self.types.match(parameter.type, argument.type, instance)
        for position in range(len(call.arguments), len(parameters)):
            require(rest.shape == "arrow", "a closure is not a function")
            self.types.match(parameters[position].type, rest.arguments[0], instance)
            rest = rest.arguments[1]
        self.types.match(call.symbol.result, rest, instance)
        return instance

    def formula(self, operator: Operator, *arguments: Term) -> Term:
        return self.make(operator, None, arguments, BOOL)

    def operation(self, operator: Operator, *arguments: Term) -> Term:
        """A term with the type of its last argument."""
        return self.make(operator, None, arguments, arguments[-1].type)

    def number(self, value: Rational, type: Type = INT) -> Term:
        return self.make("Number", self.budget.number(value), (), type)

    def test(self, constructor: Constructor, term: Term) -> Term:
        return self.make("Test", constructor, [term], BOOL)

    def select(self, constructor: Constructor, position: int, term: Term) -> Term:
        type = self.types.field(constructor, position, term.type)
        return self.make("Select", (constructor, position), [term], type)

    def call(self, function: Function, *arguments: Term) -> Term:
        """A full call, at the function's own types."""
        return self.make("Call", function, arguments, function.result)

    def literal(self, term: Term) -> Literal:
        require(term.type is BOOL, "a literal is not Boolean")
        sign = 1
        while term.operator == "Not":
            self.budget.spend(1)
            term, sign = term.arguments[0], -sign
        return sign * (ABSURD if term is FALSE else term.index)

    def fact(self, operator: Operator, *arguments: Term) -> Literal:
        return self.literal(self.formula(operator, *arguments))

    def conclude(self, clause: list[Literal], premises: Iterable[Theorem]) -> Theorem:
        """A theorem that rests on the assumptions of all the premises."""
        assumptions: Assumptions = frozenset()
        for premise in premises:
            self.budget.spend(1 + len(premise.clause) + len(premise.assumptions))
            if not premise.assumptions <= assumptions:
                self.budget.spend(len(assumptions))
                assumptions = assumptions | premise.assumptions
        return Theorem(clause, assumptions)


class Substitution:
    """Replaces type variables and the keys of `values`, simultaneously and once."""

    def __init__(self, terms: Terms, types: Instance, values: dict[Term, Term]) -> None:
        self.terms, self.types, self.values = terms, types, values
        self.done = dict(values)

    def __call__(self, root: Term) -> Term:
        done, make, retype = self.done, self.terms.make, self.terms.types.substitute
        for term in postorder(root, done):
            parts = [done[argument] for argument in term.arguments]
            done[term] = make(term.operator, term.symbol, parts, retype(term.type, self.types))
        return done[root]


def entering(terms: Terms, call: Term) -> Substitution:
    """What takes a function's body to the value of this full call."""
    values = dict(zip(call.symbol.parameters, call.arguments, strict=True))
    return Substitution(terms, terms.instance(call), values)
