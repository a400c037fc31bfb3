"""The table of results on TIP, kept as TSV so that a run can stop and go on."""

from dataclasses import dataclass
from pathlib import Path

from measure import ANSWERS

CERTES = "certes"
# The driver's peers, by what they are meant for.
PROVERS = ("acl2", "cvc5-ind")
REFUTERS = ("cvc5-fmf", "z3")
FALSE_SUITE = "false"
HEADER = "prover\tproblem\tverdict\tseconds\tcheck_seconds\tlimit\tassumes"


@dataclass(frozen=True, order=True)
class Row:
    prover: str
    problem: str
    verdict: str
    # For Certes this includes `check_seconds`.
    seconds: float
    check_seconds: float
    limit: int
    assumes: str = ""

    @property
    def solved(self) -> bool:
        return self.verdict in ANSWERS

    def __str__(self) -> str:
        times = f"{self.seconds:.4f}\t{self.check_seconds:.4f}\t{self.limit}"
        return "\t".join([self.prover, self.problem, self.verdict, times, self.assumes])

    @staticmethod
    def parse(line: str) -> "Row":
        prover, problem, verdict, seconds, check, limit, assumes = line.split("\t")
        return Row(prover, problem, verdict, float(seconds), float(check), int(limit), assumes)


class Results:
    def __init__(self, path: Path) -> None:
        self.path = path
        lines = path.read_text().splitlines()[1:] if path.exists() else []
        self.rows = {(row.prover, row.problem): row for row in map(Row.parse, lines)}

    def add(self, row: Row) -> None:
        self.rows[row.prover, row.problem] = row
        self.save()

    def save(self) -> None:
        partial = self.path.with_suffix(".partial")
        lines = [HEADER, *map(str, sorted(self.rows.values()))]
        partial.write_text("\n".join(lines) + "\n")
        partial.replace(self.path)

    def of(self, problem: str) -> list[Row]:
        keys = [(prover, problem) for prover in (CERTES, *PROVERS, *REFUTERS)]
        return [self.rows[key] for key in keys if key in self.rows]


def suite_of(problem: str) -> str:
    return problem.split("/")[0]
