"""Times Certes against plain Z3 on generated problems that take Z3 some seconds.

The target is a checked certificate within five times Z3's time, plus half a second.
"""

import argparse
import random
import re
import sys
from collections.abc import Callable, Iterator
from itertools import combinations

from measure import add_options, attempt, markdown_table, run

TARGET_FACTOR = 5
TARGET_SLACK_SECONDS = 0.5
# Near this many clauses for each variable, random 3-SAT is hardest.
CLAUSE_RATIO = 4.3


def job_shop(jobs: int, machines: int, deadline: int, seed: int) -> Iterator[str]:
    """Each job visits each machine once, in an order of its own, and all end by the deadline."""
    generator = random.Random(seed)
    visits: list[list[tuple[str, str]]] = [[] for _ in range(machines)]
    for job in range(jobs):
        order, ready = list(range(machines)), "0"
        generator.shuffle(order)
        for machine in order:
            start = f"s{job}_{machine}"
            yield f"(declare-const {start} Int) (assert (>= {start} {ready}))"
            ready = f"(+ {start} {generator.randint(1, 99)})"
            visits[machine].append((start, ready))
        yield f"(assert (<= {ready} {deadline}))"
    for queue in visits:
        for (start, end), (other_start, other_end) in combinations(queue, 2):
            yield f"(assert (or (<= {end} {other_start}) (<= {other_end} {start})))"


def three_sat(variables: int, seed: int) -> Iterator[str]:
    generator = random.Random(seed)
    yield from (f"(declare-const p{number} Bool)" for number in range(variables))
    for _ in range(int(variables * CLAUSE_RATIO)):
        chosen = generator.sample(range(variables), 3)
        literals = [f"p{it}" if generator.random() < 0.5 else f"(not p{it})" for it in chosen]
        yield f"(assert (or {' '.join(literals)}))"


PROBLEMS: list[tuple[Callable[..., Iterator[str]], tuple[int, ...]]] = [
    (job_shop, (14, 14, 1080, 2)),
    (job_shop, (15, 15, 1150, 3)),
    (job_shop, (14, 14, 1090, 2)),
    (three_sat, (220, 4)),
    (three_sat, (225, 5)),
    (three_sat, (230, 1)),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_options(parser, timeout=60, out="out/bench-hard")
    parser.add_argument("--z3", default=".z3/bin/z3", help="the program (default .z3/bin/z3)")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    rows, missed = [], []
    for generate, arguments in PROBLEMS:
        name = "_".join([generate.__name__, *map(str, arguments)])
        if not re.search(options.match, name):
            continue
        problem = options.out / f"{name}.smt2"
        problem.write_text("\n".join([*generate(*arguments), "(check-sat)\n"]))
        z3, certes = run([options.z3, problem], options.timeout), attempt(problem, options)
        answer = z3.output.strip() or "unknown"
        limit = TARGET_FACTOR * z3.seconds + TARGET_SLACK_SECONDS
        expected = {"sat": "refuted", "unsat": "proved"}.get(answer, certes.verdict)
        if certes.verdict != expected or certes.prove.seconds > limit:
            missed.append(name)
        check = certes.check.seconds if certes.check else 0.0
        figures = [z3.seconds, certes.prove.seconds, certes.prove.seconds / z3.seconds, check]
        rows.append([f"`{name}`", answer, certes.verdict, *(f"{it:.2f}" for it in figures)])
        print(*rows[-1], sep="\t", flush=True)
    header = ["Problem", "Z3", "Certes", "Z3, s", "Prove, s", "Prove / Z3", "Check, s"]
    table = markdown_table(header, rows)
    (options.out / "summary.md").write_text(table + "\n")
    print(f"\n{table}\n\nWritten to {options.out}/")
    if missed:
        sys.exit(f"short of the target: {', '.join(missed)}")


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        sys.exit(str(error))
