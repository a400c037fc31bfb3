"""The statement hash: a claim and every symbol beneath it, spelled out as records."""

from typing import Any, get_args

from hashing import blake3
from limits import Budget
from sorts import Constructor, Datatype, Shape, Type
from terms import OPERATORS, Function, Term, postorder


def encode(*fields: int | str | bytes) -> bytes:
    """Integers in their shortest form; strings and bytes after their length."""
    out = bytearray()
    for field in fields:
        if not isinstance(field, int):
            content = field.encode() if isinstance(field, str) else field
            out += encode(len(content)) + content
        elif field < 0xFB:
            out.append(field)
        else:
            marker, width = (b"\xfb", 2) if field < 2**16 else (b"\xfc", 4)
            out += marker + field.to_bytes(width, "little")
    return bytes(out)


class Stream:
    def __init__(self, budget: Budget) -> None:
        self.budget, self.out = budget, bytearray()
        self.types: dict[Type, int] = {}
        self.terms: dict[Term, int] = {}
        self.symbols: dict[Datatype | Function, int] = {}
        self.tables: dict[object, list[Any]] = {Datatype: [], Function: []}

    def write(self, *fields: int | str | bytes) -> None:
        record = encode(*fields)
        self.budget.spend(len(record))
        self.out += record

    def symbol(self, symbol: Datatype | Function) -> int:
        if symbol not in self.symbols:
            self.symbols[symbol] = len(self.tables[type(symbol)])
            self.tables[type(symbol)].append(symbol)
        return self.symbols[symbol]

    def type(self, type: Type) -> int:
        if type not in self.types:
            head = [type.symbol] if type.shape == "variable" else []
            if type.shape == "data":
                head = [self.symbol(type.symbol), len(type.arguments)]
            arguments = [self.type(argument) for argument in type.arguments]
            self.write(1, get_args(Shape).index(type.shape), *head, *arguments)
            self.types[type] = len(self.types)
        return self.types[type]

    def operands(self, term: Term) -> list[int | str | bytes]:
        """What follows the tag of the operator."""
        match term.symbol:
            case value if term.operator == "Number":
                parts = abs(value.numerator), value.denominator
                return [value < 0, *(n.to_bytes(n.bit_length() + 7 >> 3, "little") for n in parts)]
            case Function() as function:
                return [self.symbol(function)]
            case Constructor(datatype, position):
                return [self.symbol(datatype), position]
            case (Constructor(datatype, position), field):
                return [self.symbol(datatype), position, field]
        return [] if term.symbol is None else [term.symbol]

    def term(self, root: Term) -> int:
        for term in postorder(root, self.terms):
            operator = [OPERATORS.index(term.operator), *self.operands(term)]
            arguments = [self.terms[argument] for argument in term.arguments]
            self.write(2, *operator, len(arguments), *arguments, self.type(term.type))
            self.terms[term] = len(self.terms)
        return self.terms[root]

    def definitions(self) -> None:
        # Both lists grow while they are walked.
        for position, function in enumerate(self.tables[Function]):
            parameters = [self.term(parameter) for parameter in function.parameters]
            self.write(5, function.name, len(parameters), *parameters, self.type(function.result))
            if function.body:
                self.write(6, 1, position, self.term(function.body), 0, 0)
        for position, datatype in enumerate(self.tables[Datatype]):
            self.write(3, datatype.name, datatype.arity)
            variants: list[int | str] = []
            for constructor in datatype.constructors:
                variants += [constructor.name, len(constructor.fields)]
                for name, type in constructor.fields:
                    variants += [name, self.type(type)]
            if datatype.defined:
                self.write(4, 1, position, len(datatype.constructors), *variants)


def statement(budget: Budget, claim: Term) -> str:
    stream = Stream(budget)
    stream.term(claim)
    stream.write(0)
    stream.definitions()
    return blake3(b"certes statement 1\n" + stream.out).hex()
