"""What a table of results on TIP comes to, in Markdown and as a plot."""

from collections import Counter
from statistics import geometric_mean, median

from cactus import cactus
from measure import markdown_table
from results import CERTES, FALSE_SUITE, PROVERS, REFUTERS, Results, Row, suite_of

COLUMNS = {
    "Certes": (CERTES,),
    "ACL2": ("acl2",),
    "cvc5": ("cvc5-ind", "cvc5-fmf"),
    "Z3": ("z3",),
    "Any peer": PROVERS + REFUTERS,
}


class Summary:
    def __init__(self, results: Results, problems: list[str]) -> None:
        self.rows = {problem: results.of(problem) for problem in problems}
        self.suites = Counter(map(suite_of, problems))
        self.certes = {row.problem: row for row in self.rows_of("Certes")}
        # For each column, the best time of each problem that it solves.
        self.solved: dict[str, dict[str, float]] = {column: {} for column in COLUMNS}
        for column, best in self.solved.items():
            for row in self.rows_of(column):
                if row.solved:
                    best[row.problem] = min(row.seconds, best.get(row.problem, row.seconds))

    def rows_of(self, column: str) -> list[Row]:
        return [row for rows in self.rows.values() for row in rows if row.prover in COLUMNS[column]]

    def count(self, column: str, suite: str) -> str:
        tried = {row.problem for row in self.rows_of(column) if suite_of(row.problem) == suite}
        solved = len(tried & self.solved[column].keys())
        if not tried:
            return "not run"
        return str(solved) if len(tried) == self.suites[suite] else f"{solved} of {len(tried)} run"

    def counts(self) -> str:
        rows = [
            [suite, str(size), *(self.count(column, suite) for column in COLUMNS)]
            for suite, size in self.suites.items()
        ]
        solved = self.solved.values()
        rows.append(["all", str(len(self.rows)), *(str(len(times)) for times in solved)])
        medians = [f"{median(times.values()):.3f}" if times else "" for times in solved]
        rows.append(["median seconds when solved", "", *medians])
        return markdown_table(["Suite", "Problems", *COLUMNS], rows)

    def remarks(self) -> str:
        verdicts = Counter(row.verdict for row in self.certes.values())
        assuming = sum(
            row.verdict == "refuted" and bool(row.assumes) for row in self.certes.values()
        )
        unsupported = Counter(
            row.prover for row in self.rows_of("Any peer") if row.verdict == "unsupported"
        )
        return "\n".join(
            [
                f"- Certes's verdicts: {listing(verdicts)}.",
                "- A `conditional` proof assumes that a definition terminates, and is not counted.",
                f"- Counterexamples that list an assumption, which are counted: {assuming}.",
                f"- Problems that the driver cannot translate: {listing(unsupported)}.",
            ]
        )

    def speed(self) -> str:
        ours, rows = self.solved["Certes"], []
        for column, theirs in list(self.solved.items())[1:]:
            if both := sorted(ours.keys() & theirs.keys()):
                ratios = [theirs[problem] / ours[problem] for problem in both]
                medians = [f"{median(times[it] for it in both):.3f}" for times in (ours, theirs)]
                slower = sum(ratio < 1 for ratio in ratios)
                rows.append(
                    [column, str(len(both)), *medians, f"{geometric_mean(ratios):.2f}", str(slower)]
                )
        header = ["Peer", "Both solve", "Certes, median s", "Peer, median s"]
        return markdown_table([*header, "Peer / Certes, geometric mean", "Certes is slower"], rows)

    def listed(self, problems: list[str]) -> str:
        rows = []
        for problem in problems:
            peers = [row for row in self.rows[problem] if row.solved and row.prover != CERTES]
            answers = [f"{row.prover} {row.verdict} in {row.seconds:.2f} s" for row in peers]
            ours = self.certes[problem].verdict if problem in self.certes else "not run"
            rows.append([f"`{problem}`", ours, ", ".join(answers)])
        return markdown_table(["Problem", "Certes", "Peers"], rows) if rows else "None."

    def is_disputed(self, problem: str) -> bool:
        answers = {row.verdict for row in self.rows[problem] if row.solved}
        return len(answers | ({"refuted"} if suite_of(problem) == FALSE_SUITE else set())) > 1

    def markdown(self, limit: int, missing: int) -> str:
        lost = sorted(self.solved["Any peer"].keys() - self.solved["Certes"].keys())
        sections = [
            "# Certes beside its peers on TIP",
            *([f"**Incomplete: {missing} runs are missing.**"] if missing else []),
            f"The limit is {limit} s for Certes, and for each configuration of a peer. Times are of"
            " whole processes: for Certes, `certes prove --no-cache` and `certes-check` together;"
            " for a peer, only the configuration that succeeded.",
            "## Solved",
            self.counts(),
            self.remarks(),
            "![Problems solved within a time](cactus.svg)",
            "## Speed on problems that both solve",
            self.speed(),
            "## Lost to a peer",
            self.listed(lost),
            "## Disagreements",
            f"Opposite answers, and proofs in `{FALSE_SUITE}/`. Each is counted above as given.",
            self.listed(list(filter(self.is_disputed, self.rows))),
        ]
        return "\n\n".join(sections) + "\n"

    def plot(self, limit: int) -> str:
        return cactus({name: list(times.values()) for name, times in self.solved.items()}, limit)


def listing(counts: Counter[str]) -> str:
    return ", ".join(f"{name} {count}" for name, count in counts.most_common()) or "none"
