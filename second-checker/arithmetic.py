"""The rules of numbers: sums of polynomials with known signs, trichotomy and division."""

from fractions import Fraction
from typing import Literal as OneOf

from boolean import row_of
from limits import Rational, Task, require, run
from sorts import INT, REAL
from terms import Literal, Term, Terms, Theorem

# A monomial is the sorted indices of its unknowns. No coefficient is zero.
Polynomial = dict[tuple[int, ...], Rational]
Sign = OneOf["zero", "nonzero", "nonnegative", "positive", "unknown"]
# A hypothesis, or a term and whether it is squared.
Factor = Literal | tuple[Term, bool]


def sign_of_product(a: Sign, b: Sign) -> Sign:
    if "zero" in (a, b):
        return "zero"
    return b if a == "positive" else a if b in ("positive", a) else "unknown"


def sign_of_sum(a: Sign, b: Sign) -> Sign:
    if "zero" in (a, b):
        return b if a == "zero" else a
    if {a, b} <= {"nonnegative", "positive"}:
        return "positive" if "positive" in (a, b) else "nonnegative"
    return "unknown"


class Arithmetic:
    """Remembers the polynomials of terms from step to step."""

    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self.known: dict[Term, Polynomial] = {}

    def add(self, total: Polynomial, part: Polynomial, scale: Rational = 1) -> Polynomial:
        """Adds a multiple of `part` to `total`, in place."""
        for monomial, coefficient in part.items():
            self.terms.budget.spend(4 + len(monomial))
            value = self.terms.budget.number(total.pop(monomial, 0) + scale * coefficient)
            if value:
                total[monomial] = value
        return total

    def multiply(self, left: Polynomial, right: Polynomial) -> Polynomial:
        require(len(left) * len(right) <= 2**20, "a polynomial is too large")
        product: Polynomial = {}
        for monomial, coefficient in left.items():
            row = {tuple(sorted(monomial + other)): value for other, value in right.items()}
            require(all(len(each) <= 1024 for each in row), "a degree is too high")
            self.add(product, row, coefficient)
        return product

    def polynomial(self, term: Term) -> Polynomial:
        require(term.type in (INT, REAL), "a factor is not a number")
        return run(self.expand(term))

    def expand(self, term: Term) -> Task[Polynomial]:
        if term in self.known:
            return self.known[term]
        result: Polynomial = {(term.index,): 1}
        match term.operator, term.arguments:
            case "Number", _:
                result = {(): term.symbol} if term.symbol else {}
            case (("Add" | "ToReal"), parts):
                result = {}
                for part in parts:
                    self.add(result, (yield self.expand(part)))
            case "Subtract", [a, b]:
                result = self.add(self.add({}, (yield self.expand(a))), (yield self.expand(b)), -1)
            case "Negate", [a]:
                result = self.add({}, (yield self.expand(a)), -1)
            case "Multiply", parts:
                result = yield self.expand(parts[0])
                for part in parts[1:]:
                    result = self.multiply(result, (yield self.expand(part)))
            case "Divide", [a, b] if term.type is REAL:
                dividend, divisor = (yield self.expand(a)), (yield self.expand(b))
                if len(divisor) == 1 and () in divisor:
                    result = self.add({}, dividend, Fraction(1, divisor[()]))
        self.known[term] = result
        return result

    def factor(self, factor: Factor) -> tuple[Polynomial, Sign]:
        if isinstance(factor, tuple):
            base = self.polynomial(factor[0])
            return (self.multiply(base, base), "nonnegative") if factor[1] else (base, "unknown")
        atom, positive = self.terms.atoms[abs(factor)], factor > 0
        require(atom.operator in ("Equal", "LessEqual", "Less"), "a hypothesis is no relation")
        a, b = atom.arguments if positive or atom.operator == "Equal" else atom.arguments[::-1]
        difference = self.add(self.add({}, self.polynomial(b)), self.polynomial(a), -1)
        if atom.operator == "Equal":
            return difference, "zero" if positive else "nonzero"
        if (atom.operator == "LessEqual") == positive:
            return difference, "nonnegative"
        if a.type is REAL:
            return difference, "positive"
        return self.add(difference, {(): -1}), "nonnegative"

    def refute(self, summands: list[tuple[Rational, list[Factor]]]) -> Theorem:
        total: Polynomial = {}
        total_sign: Sign = "zero"
        for coefficient, factors in summands:
            product: Polynomial = {(): 1}
            sign: Sign = "positive" if coefficient > 0 else "nonzero" if coefficient else "zero"
            for polynomial, its_sign in map(self.factor, factors):
                product, sign = self.multiply(product, polynomial), sign_of_product(sign, its_sign)
            self.add(total, product, coefficient)
            total_sign = sign_of_sum(total_sign, sign)
        value = total.pop((), 0)
        require(not total, "the sum is not a constant")
        zero = value == 0 and total_sign in ("nonzero", "positive")
        negative = value < 0 and total_sign in ("nonnegative", "positive")
        contradiction = zero or negative or (value != 0 and total_sign == "zero")
        require(contradiction, "the sum is not a contradiction")
        return Theorem([-f for _, factors in summands for f in factors if isinstance(f, int)])


def trichotomy(terms: Terms, a: Term, b: Term) -> Theorem:
    return Theorem([terms.fact("Equal", a, b), terms.fact("Less", a, b), terms.fact("Less", b, a)])


def division(terms: Terms, term: Term, row: int) -> Theorem:
    fact, operation = terms.fact, terms.operation
    if term.operator == "Floor":
        x, floor = term.arguments[0], terms.make("ToReal", None, [term], REAL)
        above = operation("Add", floor, terms.number(1, REAL))
        return row_of([[fact("LessEqual", floor, x)], [fact("Less", x, above)]], row)
    require(term.operator in ("Divide", "Modulo"), "the term is not a division")
    (a, b), zero = term.arguments, terms.number(0, term.type)
    undefined = fact("Equal", b, zero)
    multiple = operation("Multiply", b, operation("Divide", a, b))
    if term.type is REAL:
        return row_of([[undefined, fact("Equal", a, multiple)]], row)
    remainder = operation("Modulo", a, b)
    whole = [undefined, fact("Equal", a, operation("Add", multiple, remainder))]
    positive = [fact("LessEqual", b, zero), fact("Less", remainder, b)]
    negative = [fact("LessEqual", zero, b), fact("Less", remainder, operation("Negate", b))]
    natural = [undefined, fact("LessEqual", zero, remainder)]
    return row_of([whole, natural, positive, negative], row)
