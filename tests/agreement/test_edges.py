"""The two checkers draw each limit in one place, and take the same command line."""

import pytest
from checkers import FIRST, SECOND, call, compare, seal
from writing import ARITHMETIC, ASSUME, BOOL, INSTANTIATE, INT, REAL, UNFOLD, records

# 2^MOST has the most bits that a number may have, with the one bit of its denominator.
MOST = 2**20 - 2


def product(f, *terms):
    return f.term("Multiply", *terms)


def quotient(f, dividend, divisor, type):
    return f.term("Divide", f.degree(dividend, type), f.degree(divisor, type), type=type)


def final_sum(f, coefficient):
    equal = f.term("Equal", f.number(0), f.power(MOST), type=BOOL)
    f.write(7, ARITHMETIC, 1, 0, bytes([coefficient]), b"\1", 1, 0, 2 * equal)


def rounding(f, low):
    """`low < high`, for the greatest `high` that a number may be, and then `0 < 0`."""
    half, zero = f.power(MOST), f.number(0)
    high = f.term("Add", half, f.term("Subtract", half, f.number(1)))
    below = f.term("Less", f.number(low), high, type=BOOL)
    absurd = f.term("Less", zero, zero, type=BOOL)
    f.write(7, ARITHMETIC, 2, 0, b"", b"\1", 1, 0, 2 * below, 0, b"\1", b"\1", 1, 0, 2 * absurd)


def deep_type(f, depth):
    type = INT
    for _ in range(depth - 1):
        type = f.type(4, INT, type)
    variable = f.variable(type=type)
    f.assumed_result(f.term("Equal", variable, variable, type=BOOL))


def wide_type(f, fields):
    """A type of 1 + 101 * 99 nodes, and one more for each field."""
    f.write(3, "inner", 100, 3, "outer", 99 + fields)
    inner = f.type(5, 1, 100, *[INT] * 100)
    f.type(5, 2, 99 + fields, *[inner] * 99, *[INT] * fields)


def deep_term(f):
    """Deeper than Python's stack, through every part of a checker that walks a term."""
    term = x = f.variable()
    for _ in range(5000):
        term = f.term("Negate", term)
    f.write(5, "f", 1, x, INT, 6, 1, 2, term, 0, 0)
    called = f.term("Call", term, symbol=[2])
    f.assumed_result(f.term("Equal", called, x, type=BOOL))
    f.write(7, INSTANTIATE, 0, 0, 1, x, term, 7, UNFOLD, called)
    f.compute(called)
    f.expand(term)


def endless(f, argument, operands=0):
    x = f.variable()
    f.write(5, "f", 1, x, INT)
    body = f.term("Call", argument(x), symbol=[2])
    if operands:
        body = f.term("Add", *[x] * operands, body)
    f.write(6, 1, 2, body, 0, 2, "terminates")
    f.compute(body)


# The limits of the logic, which are part of validity.
VALID = {
    "largest number": lambda f: f.compute(f.power(MOST)),
    "zero first": lambda f: f.compute(product(f, f.number(0), f.power(MOST), f.number(2))),
    "largest coefficient": lambda f: f.expand(f.power(MOST)),
    "coefficient comes last": lambda f: f.expand(f.power(MOST), coefficient=4),
    "largest sum": lambda f: final_sum(f, 1),
    "largest difference": lambda f: rounding(f, 0),
    "highest degree": lambda f: f.expand(f.degree(1024)),
    "degree after zero": lambda f: f.expand(product(f, f.number(0), f.degree(600), f.degree(600))),
    "inside an integer quotient": lambda f: f.expand(quotient(f, 1025, 1025, INT)),
    "deepest type": lambda f: deep_type(f, 256),
    "widest type": lambda f: wide_type(f, 0),
    "negative zero": lambda f: f.term("Number", symbol=[1, b"", b"\7"]),
    "deep term": deep_term,
}
INVALID = {
    "large number": lambda f: f.compute(f.power(MOST + 1)),
    "zero last": lambda f: f.compute(product(f, f.power(MOST), f.number(2), f.number(0))),
    "large coefficient": lambda f: f.expand(f.power(MOST + 1)),
    "large sum": lambda f: final_sum(f, 2),
    "large difference before rounding": lambda f: rounding(f, -1),
    "high degree": lambda f: f.expand(product(f, f.degree(1024), f.variable("y"))),
    "degree under a zero coefficient": lambda f: f.expand(*[f.degree(600)] * 2, coefficient=0),
    "inside a real dividend": lambda f: f.expand(quotient(f, 1025, 2, REAL)),
    "inside a real divisor": lambda f: f.expand(quotient(f, 2, 1025, REAL)),
    "deep type": lambda f: deep_type(f, 257),
    "wide type": lambda f: wide_type(f, 1),
}


def save(folder, name, build):
    file = folder / f"{name}.cert"
    file.write_bytes(seal(records(build)))
    return file


def statuses(*arguments):
    return {call(checker, "--json", *arguments).returncode for checker in (FIRST, SECOND)}


def test_limits_of_the_logic(tmp_path):
    files = [save(tmp_path, name, build) for name, build in (VALID | INVALID).items()]
    found = compare(files, tmp_path, "--max-work", 10**10)
    assert {file.stem for file in files if found[file] is not None} == set(VALID)


@pytest.mark.parametrize(
    ("flag", "least", "build"),
    [
        ("--max-bytes", 51, lambda f: None),
        ("--max-depth", 2, lambda f: f.term("Negate", f.variable())),
        ("--max-number-bits", 16, lambda f: f.number(5)),
        ("--max-number-bits", 32, lambda f: f.term("Number", symbol=[0, b"\1\0\0", b"\1"])),
    ],
)
def test_limits_of_a_file(flag, least, build, tmp_path):
    file = save(tmp_path, "file", build)
    assert statuses(file, flag, least) == {0}
    assert statuses(file, flag, least - 1) == {1}


def test_endless_evaluation(tmp_path):
    still = save(tmp_path, "still", lambda f: endless(f, lambda x: x))
    growing = save(tmp_path, "growing", lambda f: endless(f, lambda x: f.term("Negate", x)))
    wide = save(tmp_path, "wide", lambda f: endless(f, lambda x: f.term("Negate", x), 10**5))
    files = [still, growing, wide]
    assert compare(files, tmp_path, "--max-work", 10**6) == dict.fromkeys(files)


def test_an_allowance_covers_one_assumption(tmp_path):
    def twins(f):
        for step in range(2):
            f.write(5, "f", 0, BOOL)
            f.assumed_result(f.term("Call", symbol=[2 + step], type=BOOL), step)

    def unused(f):
        f.assumed_result(f.variable("x", BOOL))
        f.write(7, ASSUME, "a", f.variable("y", BOOL))

    x = save(tmp_path, "x", unused)
    y = save(tmp_path, "y", lambda f: f.assumed_result(f.variable("y", BOOL)))
    assert statuses(x) == statuses(x, "--allow-axiom", "b") == {1}
    assert statuses(x, "--allow-axiom", "a", x) == {0}
    assert statuses(x, y, "--allow-axiom", "a") == {1}
    assert statuses(x, y, "--allow-axioms") == {0}
    assert statuses(save(tmp_path, "twins", twins), "--allow-axiom", "a") == {1}


def test_unusable_calls(tmp_path):
    file = save(tmp_path, "file", lambda f: None)
    calls = [[], [tmp_path], [tmp_path / "absent"], [file, "--wrong"], [file, "--max-work", "-1"]]
    for arguments in calls:
        assert statuses(*arguments) == {2}
