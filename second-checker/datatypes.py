"""Definitions of datatypes: uniform, strictly positive and inhabited."""

from collections.abc import Sequence

from limits import require
from sorts import Constructor, Datatype, Type, Types

Variant = tuple[str, list[tuple[str, Type]]]


def require_consecutive(positions: Sequence[int]) -> None:
    consecutive = all(position == positions[0] + i for i, position in enumerate(positions))
    require(positions and consecutive, "a group must be declared one after another")


def define_datatypes(types: Types, group: list[tuple[Datatype, list[Variant]]]) -> None:
    members = [member for member, _ in group]
    require_consecutive([member.position for member in members])
    first, last = members[0], members[-1]
    parameters = tuple(types.make("variable", i) for i in range(first.arity))
    hides: set[int] = set()

    def inspect(type: Type, hidden: bool) -> None:
        types.budget.spend(1)
        if type.shape == "variable":
            require(type.symbol < first.arity, "a field has a type variable that is no parameter")
            if hidden:
                hides.add(type.symbol)
        elif type.shape == "data" and type.symbol.position >= first.position:
            require(type.symbol.position <= last.position, "a field mentions a later datatype")
            require(type.arguments == parameters, "a datatype recurs at other arguments")
            require(not hidden, "a datatype recurs in a hidden place")
        else:
            opaque = type.shape != "data" or not type.symbol.defined
            for i, argument in enumerate(type.arguments):
                inspect(argument, hidden or opaque or i in type.symbol.hides)

    for member, variants in group:
        require(not member.defined, "the datatype is already defined")
        require(member.arity == first.arity, "the arities in a group differ")
        for position, (name, fields) in enumerate(variants):
            member.constructors.append(Constructor(member, position, name, fields))
            for _, type in fields:
                inspect(type, False)
        member.defined, member.hides = True, hides
    find_witnesses(types, members)
    require(all(member.witnesses for member in members), "a datatype has no finite value")


def find_witnesses(types: Types, members: list[Datatype]) -> None:
    def union(parts: list[frozenset[int] | None]) -> frozenset[int] | None:
        known = [part for part in parts if part is not None]
        types.budget.spend(1 + len(parts) + sum(map(len, known)))
        return frozenset[int]().union(*known) if len(known) == len(parts) else None

    def needs(type: Type) -> frozenset[int] | None:
        if type.shape == "variable":
            return type.variables
        if type.shape != "data" or not type.symbol.defined:
            return frozenset()
        types.budget.spend(len(type.arguments))
        below = [needs(argument) for argument in type.arguments]
        unions = [union([below[i] for i in witness]) for witness in type.symbol.witnesses]
        return min((found for found in unions if found is not None), key=len, default=None)

    growing = True
    while growing:
        growing = False
        for member in members:
            types.budget.spend(1 + len(member.constructors) * len(member.witnesses))
            for constructor in member.constructors:
                found = union([needs(type) for _, type in constructor.fields])
                if found is not None and not any(old <= found for old in member.witnesses):
                    types.budget.spend(len(member.constructors))
                    member.witnesses.append(found)
                    growing = True
