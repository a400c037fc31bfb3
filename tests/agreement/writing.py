"""Writes certificates by hand, for the cases that random damage does not reach."""

from statements import encode
from terms import OPERATORS

BOOL, INT, REAL = range(3)
ASSUME, INSTANTIATE, UNFOLD, COMPUTE, ARITHMETIC = 0, 1, 2, 3, 12


def magnitude(value):
    return abs(value).to_bytes((value.bit_length() + 7) // 8, "little")


class File:
    """Writes records with no checking. Terms and types are their positions."""

    def __init__(self):
        self.out, self.terms, self.types = bytearray(encode(1, 0, 1, 1, 1, 2)), 0, 3

    def write(self, *fields):
        self.out += encode(*fields)

    def type(self, *shape):
        self.write(1, *shape)
        self.types += 1
        return self.types - 1

    def term(self, operator, *arguments, symbol=(), type=INT):
        self.write(2, OPERATORS.index(operator), *symbol, len(arguments), *arguments, type)
        self.terms += 1
        return self.terms - 1

    def variable(self, name="x", type=INT):
        return self.term("Variable", symbol=[name], type=type)

    def number(self, numerator, denominator=1, type=INT):
        symbol = [numerator < 0, magnitude(numerator), magnitude(denominator)]
        return self.term("Number", symbol=symbol, type=type)

    def power(self, exponent, type=INT):
        """A product that comes to 2^exponent, of numbers that a file may hold."""
        parts = [self.number(1 << 2**17, type=type)] * (exponent >> 17)
        return self.term(
            "Multiply", *parts, self.number(1 << exponent % 2**17, type=type), type=type
        )

    def degree(self, degree, type=INT):
        return self.term("Multiply", *[self.variable(type=type)] * degree, type=type)

    def compute(self, term):
        self.write(7, COMPUTE, term, 0)

    def expand(self, *terms, coefficient=1):
        """A step that is valid if this product has a polynomial: it cancels it, and adds 0 < 0."""
        zero = self.number(0)
        less, equal = (self.term(each, zero, zero, type=BOOL) for each in ("Less", "Equal"))
        factors = [field for term in terms for field in (2, term)]
        summand = [0, magnitude(coefficient), b"\1", len(terms) + 1, *factors, 0, 2 * equal]
        self.write(7, ARITHMETIC, 2, *summand, 0, b"\1", b"\1", 1, 0, 2 * less)

    def assumed_result(self, term, step=0):
        self.write(7, ASSUME, "a", term, 8, "result", 0, term, 0, 0, step)


def records(build):
    file = File()
    build(file)
    return bytes(file.out) + b"\0"
