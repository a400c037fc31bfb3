"""Types and datatype symbols. Equal types are one object, so `is` compares them."""

from dataclasses import dataclass, field
from typing import Any, Literal

from limits import Budget, require

Shape = Literal["bool", "int", "real", "variable", "arrow", "data"]


@dataclass(eq=False, slots=True)
class Type:
    shape: Shape
    symbol: Any = None  # the number of a variable, or a Datatype
    arguments: tuple["Type", ...] = ()
    size: int = 1
    depth: int = 1
    variables: frozenset[int] = frozenset()


@dataclass(eq=False)
class Datatype:
    position: int
    name: str
    arity: int
    constructors: list["Constructor"] = field(default_factory=list)
    hides: set[int] = field(default_factory=set)
    witnesses: list[frozenset[int]] = field(default_factory=list)
    defined: bool = False


@dataclass(eq=False)
class Constructor:
    datatype: Datatype
    position: int
    name: str
    fields: list[tuple[str, Type]]


BOOL, INT, REAL = Type("bool"), Type("int"), Type("real")
Instance = dict[int, Type]


class Types:
    """All the types of one certificate. None is deeper than 256, so recursion on them is safe."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.table: dict[tuple[Shape, Any, tuple[Type, ...]], Type] = {}

    def make(self, shape: Shape, symbol: Any, arguments: tuple[Type, ...] = ()) -> Type:
        key = (shape, symbol, arguments)
        if key not in self.table:
            require(shape != "data" or len(arguments) == symbol.arity, "the arity is wrong")
            size = 1 + sum(argument.size for argument in arguments)
            depth = 1 + max((argument.depth for argument in arguments), default=0)
            require(size <= 10_000 and depth <= 256, "a type is too large")
            self.budget.spend(20 + size)
            own = frozenset([symbol] if shape == "variable" else [])
            variables = own.union(*(argument.variables for argument in arguments))
            self.table[key] = Type(shape, symbol, arguments, size, depth, variables)
        return self.table[key]

    def substitute(self, type: Type, instance: Instance) -> Type:
        if not (type.variables and instance):
            return type
        if type.shape == "variable":
            return instance.get(type.symbol, type)
        self.budget.spend(len(type.arguments))
        arguments = [self.substitute(argument, instance) for argument in type.arguments]
        return self.make(type.shape, type.symbol, tuple(arguments))

    def match(self, pattern: Type, type: Type, instance: Instance) -> None:
        """Extends `instance` so that it takes `pattern` to `type`."""
        if not pattern.variables:
            require(pattern is type, "a call is ill-typed")
        elif pattern.shape == "variable":
            require(instance.setdefault(pattern.symbol, type) is type, "a call is ill-typed")
        else:
            alike = pattern.shape == type.shape and pattern.symbol is type.symbol
            require(alike, "a call is ill-typed")
            self.budget.spend(len(type.arguments))
            for part, argument in zip(pattern.arguments, type.arguments, strict=True):
                self.match(part, argument, instance)

    def field(self, constructor: Constructor, position: int, owner: Type) -> Type:
        """The type of a field in a value of the type `owner`."""
        require(owner.symbol is constructor.datatype, "a constructor is of another type")
        require(position < len(constructor.fields), "there is no such field")
        return self.substitute(constructor.fields[position][1], dict(enumerate(owner.arguments)))
