"""Checks Certes certificates. Written from docs/logic.md and docs/format.md alone."""

import argparse
import gc
import json
import sys

from decoding import open_envelope
from limits import Budget, Rejected, require
from replay import Replay
from statements import statement

LIMITS = {"bytes": 2**30, "depth": 2**20, "number-bits": 2**18}


def natural(text: str) -> int:
    """Raises ValueError on a sign, which `int` alone would take."""
    return int("+" + text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="second-checker", description=__doc__, allow_abbrev=False)
    option = parser.add_argument
    option("certificates", nargs="+", metavar="CERT")
    option("--json", action="store_true", help="print an object for each result")
    option("--allow-axiom", action="append", default=[], metavar="NAME", help="allow this one")
    option("--allow-axioms", action="store_true", help="allow every assumption")
    for name, default in LIMITS.items():
        option(
            f"--max-{name}", type=natural, default=default, metavar="N", help=f"default: {default}"
        )
    option("--max-work", type=natural, metavar="N", help="default: 10^8, and 500 for each byte")
    return parser.parse_intermixed_args()


def check(path: str, options: argparse.Namespace, met: dict[str, str]) -> list[str]:
    """The lines to print. `met` has the statement of each assumption allowed by name so far."""
    file = bytearray()
    with open(path, "rb") as source:
        while piece := source.read(2**20):
            file += piece
            require(len(file) <= options.max_bytes, "it is too big; --max-bytes raises the limit")
    budget = Budget(10**8 + 500 * len(file) if options.max_work is None else options.max_work)
    records = open_envelope(bytes(file))
    results = Replay(records, budget, options.max_depth, options.max_number_bits).run()

    if not options.allow_axioms:
        assumptions = {each for *_, rests_on in results for each in rests_on}
        named = {name for name, _ in assumptions}
        refused = sorted(named.difference(options.allow_axiom))
        require(not refused, f"it assumes {refused!a}; --allow-axiom NAME allows an assumption")
        require(len(named) == len(assumptions), "two different assumptions have one name")
        for name, term in assumptions:
            said = statement(budget, term)
            require(met.setdefault(name, said) == said, f"{name!a} was another assumption before")

    lines = []
    for name, verdict, claim, rests_on in results:
        said, assumes = statement(budget, claim), sorted({name for name, _ in rests_on})
        budget.spend(sum(map(len, assumes)))
        fields = {"name": name, "verdict": verdict, "statement": said, "assumes": assumes}
        text = f"{verdict} {said} {name!a}" + (f" assumes {assumes!a}" if assumes else "")
        lines.append((json.dumps(fields) if options.json else text) + "\n")
    return lines


def main() -> int:
    options, status = parse_arguments(), 0
    met: dict[str, str] = {}
    # Nearly every object lives until its file is done, so frequent collection only costs time.
    gc.set_threshold(200_000)
    for path in options.certificates:
        try:
            print(*check(path, options, met), sep="", end="", flush=True)
        except (Rejected, MemoryError) as error:
            print(f"{path!a} is rejected: {str(error) or 'out of memory'}", file=sys.stderr)
            status = 1
        except OSError as error:
            print(f"cannot check {path!a}: {error.strerror}", file=sys.stderr)
            return 2
    return status


sys.exit(main())
