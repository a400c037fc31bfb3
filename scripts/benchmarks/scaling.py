"""Measures how time grows with the number of rules, the steps of unrolling and the size of a file.

Usage: python3 scripts/benchmarks/scaling.py FOLDER-OF-CERTES
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from measure import markdown_table

RUNS = 3
REVERSAL = """
let rec reverse = function [] -> [] | x :: rest -> reverse rest @ [x]
theorem twice l = reverse (reverse l) = l [@@auto]
"""


def rules(count: int) -> str:
    rule = "let f{0} : int -> int = () [@@opaque]\naxiom a{0} x = f{0} (x + 1) = x [@@rw]\n"
    return "".join(map(rule.format, range(count))) + REVERSAL


def unrolling(steps: int) -> str:
    return f"""
    let rec total = function [] -> 0 | _ :: rest -> 1 + total rest
    verify ~upto:{steps} (fun (l : int list) -> total l >= 0)"""


def long_file(lines: int) -> str:
    return "".join(f"let f{n} x = x + {n}\n" for n in range(lines)) + "verify (f1 1 = 2)"


def long_list(length: int) -> str:
    elements = "; ".join(map(str, range(length)))
    return f"let l = [{elements}]\nverify (List.length l = {length})"


def wide_type(width: int) -> str:
    constructors = " | ".join(f"C{n}" for n in range(width))
    cases = " | ".join(f"C{n} -> {n}" for n in range(width))
    return f"type t = {constructors}\nlet rank = function {cases}\nverify (fun x -> rank x >= 0)"


# What is varied, the source, its sizes, and whether only the last goal is timed.
EXPERIMENTS: list[tuple[str, Callable[[int], str], tuple[int, int], bool]] = [
    ("Rewrite rules before an inductive goal", rules, (0, 10_000), True),
    ("Steps of unrolling on a list", unrolling, (100, 1_000), True),
    ("Lines in a file", long_file, (10_000, 100_000), False),
    ("Elements in a list literal", long_list, (5_000, 50_000), False),
    ("Constructors, with a proof by cases", wide_type, (200, 2_000), False),
]


def milliseconds(certes: Path, text: str, only_the_goal: bool) -> float:
    with tempfile.TemporaryDirectory() as out:
        command = [str(certes), "prove", "-", "--json", "--no-cache", "--jobs", "1", "--out", out]
        start = time.perf_counter()
        done = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - start
    last = json.loads(done.stdout.splitlines()[-1])
    if last["verdict"] not in ("proved", "bounded"):
        sys.exit(f"a goal was not settled: {last}")
    return 1000 * float(last["seconds"] if only_the_goal else seconds)


def main() -> None:
    certes, rows = Path(sys.argv[1]) / "certes", []
    for name, source, sizes, only_the_goal in EXPERIMENTS:
        row = [name]
        for size in sizes:
            best = min(milliseconds(certes, source(size), only_the_goal) for _ in range(RUNS))
            row += [f"{size:,}", f"{best:,.1f}"]
        rows.append(row)
    print(markdown_table(["What grows", "From", "ms", "To", "ms"], rows))


if __name__ == "__main__":
    main()
