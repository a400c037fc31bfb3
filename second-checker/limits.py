"""How a certificate is refused, and what a hostile one may cost in work and in stack."""

from collections.abc import Generator
from fractions import Fraction
from typing import Any, TypeVar, cast

T = TypeVar("T")
Task = Generator[Any, T, T]
# Whole numbers are kept as `int`, which is many times faster than `Fraction`.
Rational = int | Fraction


class Rejected(Exception):
    """The certificate is invalid, or over a limit."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


def run(task: Task[T]) -> T:
    """Recursion on the heap: a task yields the task that it would call, and is sent its value."""
    stack = [task]
    value: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(value))
            value = None
        except StopIteration as stop:
            stack.pop()
            value = stop.value
    return cast(T, value)


class Budget:
    """The work that is left. What stays in memory is charged more than what is only visited."""

    def __init__(self, units: int) -> None:
        self.units = units

    def spend(self, units: int) -> None:
        self.units -= units
        if self.units < 0:
            raise Rejected("it takes too much work; --max-work raises the limit")

    def number(self, value: Rational) -> Rational:
        """Admits the result of one arithmetic operation, whose cost is at worst quadratic."""
        size = value.numerator.bit_length() + value.denominator.bit_length()
        require(size <= 2**20, "a number is too large")
        self.spend(1 + (size >> 6) + (size >> 9) ** 2)
        return value.numerator if value.denominator == 1 else value
