"""The first checker's bignum library is trusted, so each of its algorithms is held against Python.

It changes algorithm with the number of 64-bit words, and carries go wrong on long runs of one bit.
"""

from itertools import combinations_with_replacement, product

from checkers import FIRST, call, seal
from writing import BOOL, REAL, records

WORDS = [1, 2, 3, 25, 33, 97, 1001, 2501, 4001]
PRIME = 2**61 - 1


def patterns(words):
    top = 1 << 64 * words
    return [top - 1, top // 2 + 1, top - (1 << 32 * words) - 1, 3 ** (40 * words)]


def table(f):
    """Results are compared by their residues, which keeps the file small."""
    steps, prime, true = 0, f.number(PRIME), f.term("Bool", symbol=[True], type=BOOL)

    def evaluates(term, value):
        nonlocal steps
        claim = f.term("Equal", term, value, type=BOOL)
        f.compute(term)
        f.write(8, f"step {steps}", 0, claim, 0, 0, steps)
        steps += 1

    def residue(term, value):
        evaluates(f.term("Modulo", term, prime), f.number(value % PRIME))

    def ratio(*sides):
        return f.term("Divide", *(f.term("ToReal", side, type=REAL) for side in sides), type=REAL)

    numbers = {words: [(each, f.number(each)) for each in patterns(words)] for words in WORDS}
    for short, long in combinations_with_replacement(WORDS, 2):
        for (a, x), (b, y) in product(numbers[long], numbers[short]):
            residue(xy := f.term("Multiply", x, y), a * b)
            residue(f.term("Divide", f.term("Negate", x), y), -a // b)
            residue(f.term("Modulo", f.term("Negate", x), y), -a % b)
            residue(f.term("Divide", f.term("Subtract", xy, prime), y), a + -PRIME // b)
            # A fraction that is left unreduced would clash with its equal.
            same = f.term("Equal", ratio(xy, f.term("Multiply", y, y)), ratio(x, y), type=BOOL)
            evaluates(same, true)
            residue(f.term("Floor", ratio(x, y)), a // b)


def test_large_numbers(tmp_path):
    file = tmp_path / "numbers.cert"
    file.write_bytes(seal(records(table)))
    done = call(FIRST, "--quiet", "--max-work", 10**12, file)
    assert done.returncode == 0, done.stderr
