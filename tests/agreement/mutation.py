"""Damages certificates behind their hash.

Blind damage is nearly always refused for a dull reason, which hides what the checkers make of
the rest. So a mutant is steered: it is cut at the first record that the second checker refuses,
or what that checker concluded from the steps before is spelled out for the other to confirm.
"""

import contextlib

from invention import Appendix, invent, like
from limits import Budget, Rejected
from replay import Replay
from statements import encode

END = b"\0"
# Enough for any certificate that is mutated, and it cuts endless evaluations short.
WORK = 1_000_000


class Trace(Replay):
    """A replay that notes where each field lies, up to the first record that it refuses."""

    def __init__(self, records):
        super().__init__(records, Budget(WORK), 2**20, 2**18)
        self.integers, self.picks, self.flags, self.blobs, self.lists = [], [], [], [], []
        self.starts, self.accepted = [], False
        with contextlib.suppress(Rejected):
            self.run()
            self.accepted = True

    def noting(self, notes, read, *more):
        start = self.offset
        value = read()
        notes.append((start, self.offset, value, *more))
        return value

    def record(self):
        self.starts.append(self.offset)
        return super().record()

    def integer(self, width=4):
        read = super().integer
        return self.noting(self.integers, read) if width == 4 else read(width)

    def pick(self, table, kind):
        read = super().pick
        return self.noting(self.picks, lambda: read(table, kind), table, len(table))

    def boolean(self):
        return self.noting(self.flags, super().boolean)

    def blob(self):
        return self.noting(self.blobs, super().blob)

    def many(self, item):
        read, items = super().many, []
        return self.noting(self.lists, lambda: read(lambda: self.noting(items, item)), items)

    def valid_part(self):
        """The records before `End`, or before the one that was refused."""
        return self.data[: self.starts[-1]]

    def valid(self):
        return self if self.accepted else Trace(self.valid_part() + END)


def echo(trace, count):
    """Records that restate the last steps, and make a result of each that has one literal."""
    out = Appendix(trace)
    for position, (clause, _) in list(enumerate(trace.steps))[-count:]:
        atoms = [out.term(trace.logic.atoms[abs(literal)]) for literal in clause]
        literals = [2 * atom + (old < 0) for atom, old in zip(atoms, clause, strict=True)]
        out.write(7, 5, len(literals), *literals, 1, position)
        if len(literals) == 1:
            out.write(8, "echo", 0 if clause[0] > 0 else 3, atoms[0], 0, 0, position)
    return bytes(out.out)


def damage(random, trace):
    """The records, with one field changed."""
    data = trace.data
    kinds = [trace.picks, trace.integers, trace.lists, trace.blobs, trace.flags, None]
    notes = random.choices(kinds, [10, 3, 4, 2, 1, 1])[0]
    if not notes:
        start = random.randrange(len(data))
        end, new = start + random.randrange(2), random.randbytes(random.randrange(2))
        return data[:start] + new + data[end:]
    start, end, value, *more = random.choice(notes)
    if notes is trace.picks:
        table, length = more
        typed = table is trace.terms and random.random() < 0.8
        new = encode(
            like(random, table[:length], value.type) if typed else random.randrange(length + 1)
        )
    elif notes is trace.integers:
        near = random.choice([value ^ 1, value + 1, max(value - 1, 0), 0]) % 2**32
        new = random.choice([encode(near)] * 4 + [b"\xfc" + value.to_bytes(4, "little")])
    elif notes is trace.lists:
        items = [data[a:b] for a, b, _ in more[0]] or [b"\0"]
        item = items.pop(random.randrange(len(items)))
        for _ in range(random.choice([0, 0, 1, 2])):
            items.insert(random.randint(0, len(items)), item)
        new = encode(len(items)) + b"".join(items)
    elif notes is trace.blobs:
        other = random.choice(notes)[2]
        new = encode(random.choice([other, other, value + b"\0", bytes([random.randrange(8)])]))
    else:
        new = encode(not value)
    return data[:start] + new + data[end:]


def mutate(random, seed):
    """Records made from the trace of a certificate."""
    trace = seed
    for _ in range(random.choice([1, 1, 1, 2, 3])):
        if random.random() < 0.4:
            trace = Trace(
                trace.valid_part() + invent(random, Trace(trace.valid_part() + END)) + END
            )
        else:
            trace = Trace(damage(random, trace) or END)
    ending = random.randrange(5)
    if ending == 0:
        return trace.data
    if ending <= 2 and not trace.accepted:
        # The refused record comes last, so nothing after it can be the reason to refuse.
        return trace.data[: trace.offset] + END
    return trace.valid_part() + echo(trace.valid(), 4) + END
