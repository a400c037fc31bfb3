"""Random records to put at the end of a certificate: steps, datatypes and functions."""

import contextlib

from functions import obligation
from limits import Budget, Rejected
from sorts import BOOL, INT, REAL, Datatype
from statements import Stream
from terms import FALSE, TRUE, Function

# The fields of each rule, by its tag. A tuple stands for a list of its items.
RULES = [
    ["name", "formula"],
    ["step", ("type binding",), ("binding",)],
    ["term"],
    ["term", ("step",)],
    ["term", "row"],
    [("literal",), ("step",)],
    [("literal",), ("term", "term")],
    ["term", "term"],
    ["term"],
    ["constructor", "constructor", "term"],
    ["constructor", "term"],
    ["term"],
    [("number", ("factor",))],
    ["term", "term"],
    ["term", "row"],
    ["formula", ("term",), (("binding",),), "step"],
]


class Appendix(Stream):
    """Writes records that continue a file."""

    def __init__(self, replay):
        super().__init__(Budget(10**7))
        self.types = dict.fromkeys(range(len(replay.types)))
        self.terms = dict.fromkeys(range(len(replay.terms)))

    def symbol(self, symbol):
        return symbol.position


def like(random, terms, type):
    """The position of a term of this type."""
    return random.choice([i for i, term in enumerate(terms) if term.type is type])


class Inventor:
    def __init__(self, random, replay):
        self.random, self.replay, self.logic = random, replay, replay.logic
        self.out = Appendix(replay)
        self.types = [BOOL, BOOL, INT, REAL, replay.ordinals.type, *replay.types]
        self.functions = list(replay.functions)
        self.leaves = list(replay.terms)

    def leaf(self, type):
        random = self.random
        if type is BOOL and random.random() < 0.6:
            return random.choice([TRUE, FALSE])
        if type in (INT, REAL) and random.random() < 0.7:
            return self.logic.number(random.choice([0, 0, 1, 1, 2, -1, -3, 7]), type)
        known = [term for term in self.leaves if term.type is type]
        return random.choice(known) if known else self.logic.make("Variable", "v", (), type)

    def call(self, type):
        """A function and the types of its arguments, for a call or a closure of this type."""
        types = self.logic.types
        for function in self.random.sample(self.functions, len(self.functions)):
            given, rest = [parameter.type for parameter in function.parameters], function.result
            while given and type.shape == "arrow" and self.random.random() < 0.7:
                rest = types.make("arrow", None, (given.pop(), rest))
            instance = {}
            try:
                types.match(rest, type, instance)
            except Rejected:
                continue
            return function, [types.substitute(each, instance) for each in given]
        return None

    def forms(self, type):
        """Operators that give this type, each with its symbol and the types of its arguments."""
        random, types = self.random, self.logic.types
        other, number = random.choice(self.types), random.choice([INT, REAL])
        arrow, many = types.make("arrow", None, (other, type)), random.choice([2, 2, 3])
        forms = [("If", None, [BOOL, type, type]), ("Apply", None, [arrow, other])]
        if call := self.call(type):
            forms += [("Call", *call)] * 4
        if type is BOOL:
            forms += [(each, None, [BOOL] * many) for each in ("And", "Or")]
            forms += [(each, None, [number] * 2) for each in ("Less", "LessEqual")]
            forms += [("Not", None, [BOOL]), *[("Equal", None, [other] * 2)] * 2]
        if type in (INT, REAL):
            forms += [(each, None, [type] * many) for each in ("Add", "Multiply")]
            forms += [(each, None, [type] * 2) for each in ("Subtract", "Divide")]
            forms += [("Negate", None, [type])]
        if type is INT:
            forms += [("Modulo", None, [INT] * 2), ("Floor", None, [REAL]), ("Size", None, [other])]
        if type is REAL:
            forms += [("ToReal", None, [INT])]
        for each in type.symbol.constructors if type.shape == "data" else []:
            fields = [types.field(each, i, type) for i in range(len(each.fields))]
            forms += [("Construct", each, fields)] * 4
        for each in other.symbol.constructors if other.shape == "data" else []:
            fitting = [i for i in range(len(each.fields)) if types.field(each, i, other) is type]
            forms += [("Select", (each, i), [other]) for i in fitting]
            forms += [("Test", each, [other])] * (type is BOOL)
        return forms

    def term(self, type=None, depth=3):
        type = type or self.random.choice(self.types)
        if depth == 0 or self.random.random() < 0.15:
            return self.leaf(type)
        operator, symbol, types = self.random.choice(self.forms(type))
        arguments = [self.term(each, depth - 1) for each in types]
        return self.logic.make(operator, symbol, arguments, type)

    def fields(self, kind):
        random, out = self.random, self.out
        match kind:
            case tuple():
                count = random.choice([0, 0, 1, 1, 2])
                items = [self.fields(part) for _ in range(count) for part in kind]
                return [count, *(field for item in items for field in item)]
            case "term" | "formula":
                type = BOOL if kind == "formula" else None
                return [out.term(self.term(type, random.randrange(5)))]
            case "literal":
                return [2 * out.term(self.term(BOOL, 1)) + random.randrange(2)]
            case "step":
                return [random.randrange(len(self.replay.steps) or 1)]
            case "constructor":
                datatype = random.choice(self.replay.datatypes)
                return [datatype.position, random.randrange(len(datatype.constructors) or 1)]
            case "row":
                return [random.choice([0, 0, 1, 1, 2, 3, 4, 5, 6])]
            case "name":
                return [random.choice("ab")]
            case "number":
                return [random.randrange(2), bytes([random.randrange(3)]), b"\1"]
            case "factor":
                tag = random.choice([0, 0, 0, 1, 2])
                return [tag, *self.fields("term" if tag else "literal")]
            case "type binding":
                return [random.randrange(2), out.type(random.choice(self.types))]
        variables = [term for term in self.leaves if term.operator == "Variable"]
        variable = random.choice(variables or [TRUE])
        return [out.term(variable), out.term(self.term(variable.type, 1))]

    def step(self):
        tag = self.random.randrange(len(RULES))
        self.out.write(7, tag, *[field for kind in RULES[tag] for field in self.fields(kind)])

    def computations(self):
        """Four evaluations, under assumed equations between small terms."""
        out, first = self.out, len(self.replay.steps)
        count = self.random.choice([0, 0, 3])
        for _ in range(count):
            left = self.term(depth=1)
            equation = self.logic.formula("Equal", left, self.term(left.type, 1))
            out.write(7, 0, "equation", out.term(equation))
        for _ in range(4):
            out.write(7, 3, out.term(self.term(depth=4)), count, *range(first, first + count))

    def function(self):
        """A recursive definition, on the assumption of the obligation that the replay expects."""
        random, logic, out = self.random, self.logic, self.out
        self.types = [BOOL, BOOL, INT, REAL, self.replay.ordinals.type]
        self.leaves = [logic.make("Variable", "p", (), type) for type in self.types[1:]]
        self.functions = self.functions[:2]
        measure = [
            self.term(random.choice(self.types[2::2]), 1) for _ in range(random.randrange(4))
        ]
        function = Function(
            len(self.replay.functions), "f", self.leaves, random.choice([BOOL, INT])
        )
        out.write(5, "f", 4, *map(out.term, self.leaves), out.type(function.result))
        self.functions.append(function)
        body = self.term(function.result)
        goal = obligation(self.replay.ordinals, {function: measure}, body, measure)
        out.write(7, 0, "terminates", out.term(goal))
        parts = [out.term(body), len(measure), *map(out.term, measure)]
        out.write(6, 1, function.position, *parts, 1, len(self.replay.steps))
        out.write(7, 2, out.term(logic.call(function, *self.leaves)))

    def datatypes(self):
        """Groups that nest one another, many of them empty or not positive."""
        random, types, out = self.random, self.logic.types, self.out
        known = list(self.replay.datatypes)

        def field(members, depth):
            parameters = [types.make("variable", i) for i in range(members[0].arity)]
            choice = random.randrange(10 if depth else 5)
            if choice < 3:
                return random.choice(parameters or [INT])
            if choice < 5:
                return types.make("data", random.choice(members), tuple(parameters))
            if choice == 5:
                return types.make("arrow", None, (INT, field(members, depth - 1)))
            outer = random.choice(known[-3:])
            arguments = tuple(field(members, depth - 1) for _ in range(outer.arity))
            return types.make("data", outer, arguments)

        for _ in range(3):
            arity, count = random.randrange(4), random.choice([1, 1, 2])
            members, group = [Datatype(len(known) + i, "t", arity) for i in range(count)], []
            for _ in members:
                out.write(3, "t", arity)
            for member in members:
                group += [member.position, variants := random.randint(1, 3)]
                for _ in range(variants):
                    fields = [field(members, 2) for _ in range(random.choice([0, 1, 1, 1, 2]))]
                    group += ["C", len(fields), *(x for f in fields for x in ("", out.type(f)))]
            if random.random() < 0.9:
                out.write(4, count, *group)
            known += members


def invent(random, replay):
    """Records that continue an accepted replay, which is of no use afterwards."""
    inventor = Inventor(random, replay)
    kinds = [inventor.step, inventor.computations, inventor.function, inventor.datatypes]
    # A damaged file may have types so large that nothing can be built on them.
    with contextlib.suppress(Rejected):
        random.choices(kinds, [4, 3, 1, 2])[0]()
    return bytes(inventor.out.out)
