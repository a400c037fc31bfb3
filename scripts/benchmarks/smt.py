"""Times `certes prove` against plain Z3 on the SMT-LIB files of a folder whose :status is unsat.

It writes results.tsv and summary.md. The two programs take turns, one process at a time.
"""

import argparse
import re
import sys
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from measure import Attempt, Process, add_options, attempt, markdown_table, name_of, run

HEADER = "problem\tz3\tz3_seconds\tz3_mb\tcertes\tprove_seconds\tprove_mb\tcheck_seconds\tcheck_mb"
NOT_RUN = Process(code=0, output="", seconds=0.0, megabytes=0.0)
SLOWEST_SHOWN = 5


@dataclass(frozen=True)
class Comparison:
    problem: Path
    z3: Process
    certes: Attempt

    @property
    def z3_answer(self) -> str:
        answers = re.findall(r"^(?:sat|unsat)$", self.z3.output, re.MULTILINE)
        return str(answers[-1]) if answers else "unknown"

    @property
    def check(self) -> Process:
        return self.certes.check or NOT_RUN

    def __str__(self) -> str:
        z3, prove, check = (
            f"{process.seconds:.4f}\t{process.megabytes:.0f}"
            for process in (self.z3, self.certes.prove, self.check)
        )
        name = name_of(self.problem)
        return "\t".join([name, self.z3_answer, z3, self.certes.verdict, prove, check])


def totals(name: str, group: list[Comparison]) -> list[str]:
    z3 = sum(it.z3.seconds for it in group)
    prove = sum(it.certes.prove.seconds for it in group)
    check = sum(it.check.seconds for it in group)
    return [
        name,
        str(len(group)),
        str(sum(it.z3_answer == "unsat" for it in group)),
        str(sum(it.certes.verdict == "proved" for it in group)),
        *(f"{figure:.2f}" for figure in (z3, prove, prove / z3, check)),
        f"{check / prove:.0%}",
    ]


def summarise(comparisons: list[Comparison], limit: int) -> str:
    suites: dict[str, list[Comparison]] = {}
    for comparison in comparisons:
        suites.setdefault(comparison.problem.parent.name, []).append(comparison)
    columns = ["Files", "Z3 unsat", "Certes proved", "Z3, s", "Prove, s", "Prove / Z3"]
    columns += ["Check, s", "Check / prove"]
    by_suite = [totals(name, group) for name, group in [*suites.items(), ("all", comparisons)]]
    slowest = sorted(comparisons, key=lambda it: it.z3.seconds - it.certes.prove.seconds)
    by_file = [totals(f"`{name_of(it.problem)}`", [it]) for it in slowest[:SLOWEST_SHOWN]]
    ratio = geometric_mean(it.certes.prove.seconds / it.z3.seconds for it in comparisons)
    peaks = []
    for program, processes in {
        "z3": [it.z3 for it in comparisons],
        "certes prove": [it.certes.prove for it in comparisons],
        "certes-check": [it.check for it in comparisons],
    }.items():
        peak, where = max(
            (process.megabytes, name_of(it.problem))
            for process, it in zip(processes, comparisons, strict=True)
        )
        peaks.append([f"`{program}`", f"{peak:.0f}", f"`{where}`"])
    sections = [
        "# Certes beside plain Z3 on unsatisfiable files",
        f"Times are of whole processes, with a limit of {limit} s. Unsolved files count too.",
        markdown_table(["Suite", *columns], by_suite),
        f"The geometric mean of Prove / Z3 over the files is {ratio:.2f}.",
        "## Where Certes loses the most time",
        markdown_table(["Problem", *columns], by_file),
        "## Peak memory",
        "A process starts as a copy of this script, so no figure is below the script's own.",
        markdown_table(["Program", "Resident MB", "On"], peaks),
    ]
    return "\n\n".join(sections) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="searched for .smt2 files")
    add_options(parser, timeout=30, out="out/bench-smt")
    parser.add_argument("--z3", default=".z3/bin/z3", help="the program (default .z3/bin/z3)")
    options = parser.parse_args()
    problems = [
        path
        for path in sorted(options.folder.resolve().rglob("*.smt2"))
        if re.search(options.match, name_of(path))
        and re.search(rb":status\s+unsat", path.read_bytes())
    ]
    if not problems:
        sys.exit(f"no file in {options.folder} with `:status unsat` is selected")
    options.out.mkdir(parents=True, exist_ok=True)
    comparisons = []
    with (options.out / "results.tsv").open("w") as table:
        print(HEADER, file=table)
        for problem in problems:
            z3 = run([options.z3, problem], options.timeout)
            comparisons.append(Comparison(problem, z3, attempt(problem, options)))
            for stream in (table, sys.stdout):
                print(comparisons[-1], file=stream, flush=True)
    markdown = summarise(comparisons, options.timeout)
    (options.out / "summary.md").write_text(markdown)
    print(f"\n{markdown}\nWritten to {options.out}/")
    if faults := [
        it for it in comparisons if it.certes.verdict in ("crashed", "rejected", "refuted")
    ]:
        sys.exit("\n".join(f"{it.problem}: {it.certes.verdict}" for it in faults))


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        sys.exit(str(error))
