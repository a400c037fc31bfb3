"""Compares what Certes certifies with what Z3 proves, on the goals of Why3's own examples.

The examples are ten at even steps through the alphabetical list of those that use no bit-vectors,
floats or strings. Why3 splits their verification conditions and writes each as it would for Z3. Of
each example's goals, in the order of their names, a sample is taken at even steps too.

It writes the goals, results.tsv and summary.md. The two programs take turns, one process at a time.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from measure import Attempt, Process, add_options, attempt, markdown_table, name_of, run

EXAMPLES = 10
OTHER_THEORIES = re.compile(r"\b(?:use|clone)\b.*\b(?:bv|ieee_float|floating_point|string)\.")
FAULTS = ("crashed", "rejected", "refuted", "error")


@dataclass(frozen=True)
class Comparison:
    goal: Path
    z3: Process
    # Only a goal that Z3 proves is given to Certes.
    certes: Attempt | None

    @property
    def verdict(self) -> str:
        return self.certes.verdict if self.certes else "not run"

    def __str__(self) -> str:
        z3 = "unsat" if self.certes else "unknown"
        seconds = self.certes.prove.seconds if self.certes else 0.0
        return f"{name_of(self.goal)}\t{z3}\t{self.z3.seconds:.3f}\t{self.verdict}\t{seconds:.3f}"


def evenly(paths: list[Path], count: int) -> list[Path]:
    """The middle one of each of `count` equal stretches."""
    count = min(count, len(paths))
    return [paths[(2 * at + 1) * len(paths) // (2 * count)] for at in range(count)]


def emit(example: Path, options: argparse.Namespace) -> list[Path]:
    """Writes the sample of an example's goals into a folder of its name."""
    folder = options.out / "goals" / example.stem
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        command = [options.why3, "prove", "-D", options.driver, "-a", "split_vc", "-o", scratch]
        why3 = subprocess.run([*command, example], capture_output=True, text=True, check=False)
        if why3.returncode != 0:
            sys.exit(f"Why3 fails on {example}:\n{why3.stderr}")
        sample = evenly(sorted(Path(scratch).glob("*.smt2")), options.goals)
        return [Path(shutil.copy(goal, folder)) for goal in sample]


def compare(goal: Path, options: argparse.Namespace) -> Comparison:
    z3 = run([options.z3, goal], options.timeout)
    is_proved = z3.output.split() == ["unsat"]
    return Comparison(goal, z3, attempt(goal, options) if is_proved else None)


def totals(name: str, group: list[Comparison]) -> list[str]:
    proved = sum(it.certes is not None for it in group)
    certified = sum(it.verdict == "proved" for it in group)
    share = f"{certified / proved:.0%}" if proved else ""
    return [name, str(len(group)), str(proved), str(certified), share]


def summarise(comparisons: list[Comparison], limit: int) -> str:
    examples: dict[str, list[Comparison]] = {}
    for comparison in comparisons:
        examples.setdefault(comparison.goal.parent.name, []).append(comparison)
    rows = [totals(name, group) for name, group in [*examples.items(), ("all", comparisons)]]
    table = markdown_table(["Example", "Goals", "Z3 proves", "Certes certifies", "Share"], rows)
    return f"# Certes beside Z3 on Why3's goals, at {limit} s a goal\n\n{table}\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("examples", type=Path, help="the folder of Why3's examples")
    add_options(parser, timeout=5, out="out/bench-why3")
    parser.add_argument("--goals", type=int, default=10, help="of each example (default 10)")
    parser.add_argument("--why3", default="why3", help="the program (default why3)")
    parser.add_argument("--driver", default="z3_471", help="Why3's driver (default z3_471)")
    parser.add_argument("--z3", default=".z3/bin/z3", help="the program (default .z3/bin/z3)")
    parser.add_argument("--emit-only", action="store_true", help="write the goals, and stop")
    options = parser.parse_args()
    sources = sorted(options.examples.glob("*.mlw"))
    suitable = [it for it in sources if not OTHER_THEORIES.search(it.read_text(errors="replace"))]
    goals = [goal for example in evenly(suitable, EXAMPLES) for goal in emit(example, options)]
    goals = [goal for goal in goals if re.search(options.match, name_of(goal))]
    if not goals:
        sys.exit(f"no goal of an example in {options.examples} is selected")
    if options.emit_only:
        return
    comparisons = []
    with (options.out / "results.tsv").open("w") as table:
        print("goal\tz3\tz3_seconds\tcertes\tprove_seconds", file=table)
        for goal in goals:
            comparisons.append(compare(goal, options))
            for stream in (table, sys.stdout):
                print(comparisons[-1], file=stream, flush=True)
    markdown = summarise(comparisons, options.timeout)
    (options.out / "summary.md").write_text(markdown)
    print(f"\n{markdown}\nWritten to {options.out}/")
    if faults := [it for it in comparisons if it.verdict in FAULTS]:
        sys.exit("\n".join(f"{it.goal}: {it.verdict}" for it in faults))


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        sys.exit(str(error))
