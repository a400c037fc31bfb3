"""Times the decomposition of generated fee schedules, and the check of each certificate.

Usage: python3 scripts/benchmarks/regions.py FOLDER-OF-CERTES
       python3 scripts/benchmarks/regions.py --write SHAPE REGIONS > schedule.iml
"""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from measure import markdown_table, run

SIZES = (300, 3000)
LIMIT_SECONDS = 300


def tiers(subject: str, count: int, width: int, value: Callable[[int], str]) -> str:
    steps = [f"if {subject} < {width * (n + 1)} then {value(n)}" for n in range(count - 1)]
    return "\n  else ".join([*steps, value(count - 1)])


def layered(regions: int) -> str:
    """Rates, discounts and surcharges that multiply out, then a floor and a cap on their total."""
    return f"""type client = Retail | Professional | Institution | Market_maker | Affiliate
type venue = Lit | Dark | Auction
type order = {{ notional : int; volume : int; client : client; venue : venue; urgent : bool }}

let rate volume =
  {tiers("volume", round(regions / 90), 1000, lambda n: str(500 - 7 * n))}

let discount = function
  | Retail -> 0 | Professional -> 5 | Institution -> 11 | Market_maker -> 23 | Affiliate -> 37

let surcharge o =
  (match o.venue with Lit -> 0 | Dark -> 40 | Auction -> 15) + (if o.urgent then 100 else 0)

let fee o =
  let total = o.notional * (rate o.volume - discount o.client) / 10000 + surcharge o in
  max 250 (min 90000 total)
[@@decomp top ()]
"""


def grid(regions: int) -> str:
    """A sum of three independent schedules."""
    return f"""let base amount =
  {tiers("amount", regions // 30, 500, lambda n: f"amount * {900 - n} / 10000 + {n}")}

let loyalty years =
  {tiers("years", 6, 2, lambda n: str(3 * n))}

let handling items =
  {tiers("items", 5, 10, lambda n: f"{9 - n} * items")}

let fee amount years items = base amount - loyalty years + handling items
[@@decomp top ()]
"""


def ladder(regions: int) -> str:
    """One chain of thresholds, so that the tree is as deep as it is wide."""
    return f"""let fee amount =
  {tiers("amount", regions, 100, lambda n: f"amount / {n + 2} + {n}")}
[@@decomp top ()]
"""


def table(regions: int) -> str:
    """One test for each code, so that a path rules out all the codes before it."""
    arms = "".join(f"  | {n * 7919 % 10007} -> amount / {n + 2}\n" for n in range(regions - 1))
    return f"let fee code amount = match code with\n{arms}  | _ -> 0\n[@@decomp top ()]\n"


SHAPES = {shape.__name__: shape for shape in (layered, grid, ladder, table)}


def measure(binaries: Path, shape: str, size: int) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        source, certificate = Path(folder, "fees.iml"), Path(folder, "fees.regions.cert")
        source.write_text(SHAPES[shape](size))
        options = ["--json", "--no-cache", "--out", folder]
        found = run([binaries / "certes", "decompose", source, *options], LIMIT_SECONDS)
        checked = run([binaries / "certes-check", "--quiet", certificate], LIMIT_SECONDS)
        if found.code != 0 or checked.code != 0:
            sys.exit(f"{shape} {size}: the exit codes are {found.code} and {checked.code}")
        count = len(found.objects())
        seconds = [f"{process.seconds:.2f}" for process in (found, checked)]
        return [shape, str(count), *seconds, str(certificate.stat().st_size // count)]


def main() -> None:
    match sys.argv[1:]:
        case ["--write", shape, size] if shape in SHAPES and size.isdigit():
            print(SHAPES[shape](int(size)), end="")
        case [folder]:
            rows = [measure(Path(folder), shape, size) for shape in SHAPES for size in SIZES]
            headings = ["Schedule", "Regions", "Decompose (s)", "Check (s)", "Bytes a region"]
            print(markdown_table(headings, rows))
        case _:
            sys.exit(f"{__doc__}The shapes are {', '.join(SHAPES)}.")


if __name__ == "__main__":
    main()
