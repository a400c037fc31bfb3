"""Times `certes prove` against Z3's Spacer on the transition systems of a folder.

It writes results.tsv and summary.md. The two programs take turns, one process at a time.
"""

import argparse
import re
import sys
from pathlib import Path
from statistics import median

from horn import clauses
from measure import ANSWERS, add_options, attempt, markdown_table, name_of, run

SPACER_ANSWERS = {"sat": "proved", "unsat": "refuted"}
Times = dict[str, float]


def row(name: str, times: Times, common: set[str]) -> list[str]:
    medians = (median(times[it] for it in problems) for problems in (set(times), common))
    return [name, str(len(times)), *(f"{1000 * it:.0f} ms" for it in medians)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--z3", default="z3", help="Z3's program")
    add_options(parser, timeout=5, out="out/bench-loops")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    translation = options.out / "problem.smt2"
    certes: Times = {}
    spacer: Times = {}
    lines, disagreements = ["problem\tcertes\tseconds\tspacer\tseconds"], []
    for problem in sorted(options.folder.rglob("*.iml")):
        name = name_of(problem)
        if not re.search(options.match, name):
            continue
        translation.write_text(clauses(problem.read_text()))
        peer = run([options.z3, translation], options.timeout)
        answer = SPACER_ANSWERS.get(peer.output.strip(), "unknown")
        own = attempt(problem, options)
        if own.verdict in ANSWERS:
            certes[name] = own.prove.seconds
        if answer in ANSWERS:
            spacer[name] = peer.seconds
        if {own.verdict, answer} == set(ANSWERS):
            disagreements.append(name)
        lines.append(
            f"{name}\t{own.verdict}\t{own.prove.seconds:.4f}\t{answer}\t{peer.seconds:.4f}"
        )
    (options.out / "results.tsv").write_text("\n".join(lines) + "\n")
    common = certes.keys() & spacer.keys()
    if not common:
        sys.exit(f"no problem in {options.folder} was solved by both")
    header = ["", f"Solved of {len(lines) - 1}", "Median", "Median where both solve"]
    summary = markdown_table(header, [row("Certes", certes, common), row("Spacer", spacer, common)])
    (options.out / "summary.md").write_text(summary + "\n")
    print(summary)
    if disagreements:
        print("They disagree on", ", ".join(disagreements), file=sys.stderr)
    return 1 if disagreements else 0


if __name__ == "__main__":
    sys.exit(main())
