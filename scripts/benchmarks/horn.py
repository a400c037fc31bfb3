"""Writes a transition system in IML as Horn clauses in SMT-LIB.

The file has a record `state` of integers and Booleans, and the predicates `initial`, `moves` and
`good`. Its expressions are in parentheses wherever precedence would matter.
"""

import re
from dataclasses import dataclass

TOKEN = re.compile(r"==>|&&|\|\||<=|>=|[\w.]+|\S")
DEFINITION = re.compile(r"^let (?!rec)(\w+)((?: \w+| \(\w+ : state\))*) = (.*)$", re.MULTILINE)
OPERATORS = {"&&": "and", "||": "or", "==>": "=>", "/": "div"} | {
    name: name for name in ("=", "<", "<=", ">", ">=", "+", "-", "*", "mod")
}
ENDINGS = {")", "then", "else", "and", "in", ""}


@dataclass
class Translator:
    """Opens every definition where it is called, so that no types need to be inferred."""

    definitions: dict[str, tuple[list[str], list[str]]]

    def body(self, name: str) -> str:
        return self.expression(self.definitions[name][1][::-1])

    def expression(self, tokens: list[str]) -> str:
        """Takes an expression off the end of `tokens`, which are in reverse."""
        operator, operands = "", [self.application(tokens)]
        while tokens[-1] in OPERATORS:
            operator = OPERATORS[tokens.pop()]
            operands.append(self.application(tokens))
        return f"({operator} {' '.join(operands)})" if operator else operands[0]

    def until(self, tokens: list[str]) -> str:
        """An expression, without the word that ends it."""
        expression = self.expression(tokens)
        tokens.pop()
        return expression

    def application(self, tokens: list[str]) -> str:
        if tokens[-1] == "if":
            tokens.pop()
            return f"(ite {self.until(tokens)} {self.until(tokens)} {self.expression(tokens)})"
        if tokens[-1] == "let":
            bindings = []
            while tokens.pop() != "in":
                name, _ = tokens.pop(), tokens.pop()
                bindings.append(f"({name} {self.expression(tokens)})")
            return f"(let ({' '.join(bindings)}) {self.expression(tokens)})"
        head, arguments = self.atom(tokens), []
        while tokens[-1] not in ENDINGS and tokens[-1] not in OPERATORS:
            arguments.append(self.atom(tokens))
        if not arguments:
            return head
        if head not in self.definitions:
            return f"({head} {' '.join(arguments)})"
        pairs = zip(self.definitions[head][0], arguments, strict=True)
        return f"(let ({' '.join(f'({name} {value})' for name, value in pairs)}) {self.body(head)})"

    def atom(self, tokens: list[str]) -> str:
        token = tokens.pop()
        if token == "(":
            return self.until(tokens)
        is_constant = token in self.definitions and not self.definitions[token][0]
        return self.body(token) if is_constant else token


def clauses(text: str) -> str:
    fields = re.findall(r"(\w+) : (int|bool)\b", text)
    translator = Translator(
        {
            name: (parameters.split(), [*TOKEN.findall(body), ""])
            for name, parameters, body in DEFINITION.findall(text)
        }
    )
    initial, moves, good = map(translator.body, ("initial", "moves", "good"))
    s, t = (" ".join(f"({it}.{name} {ty.title()})" for name, ty in fields) for it in "st")
    before, after = (f"(inv {' '.join(f'{it}.{name}' for name, _ in fields)})" for it in "st")
    return (
        "(set-logic HORN)\n"
        f"(declare-fun inv ({' '.join(ty.title() for _, ty in fields)}) Bool)\n"
        f"(assert (forall ({s}) (=> {initial} {before})))\n"
        f"(assert (forall ({s} {t}) (=> (and {before} {moves}) {after})))\n"
        f"(assert (forall ({s}) (=> (and {before} (not {good})) false)))\n"
        "(check-sat)\n"
    )
