"""Runs Certes beside ACL2, cvc5 and Z3 on a folder of TIP problems.

It writes results.tsv, summary.md and cactus.svg, and runs only what results.tsv lacks. Certes goes
first, one problem at a time. The peers that prove get every suite but false/. Those that refute get
false/, and any other problem that something has refuted.

The driver is a Python program. `DRIVER PEER SECONDS FILE` prints the peer, the problem, a verdict
and seconds, between tabs, where PEER is acl2, cvc5-ind, cvc5-fmf or z3.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from measure import add_options, attempt, name_of
from results import CERTES, FALSE_SUITE, PROVERS, REFUTERS, Results, Row, suite_of
from summary import Summary

TRIAL = """(declare-datatype Nat ((Z) (S (p Nat))))
(define-fun-rec same ((x Nat)) Nat (match x ((Z Z) ((S y) (S (same y))))))
(prove (forall ((x Nat)) (= (same x) {})))
"""


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("tip", type=Path, help="a folder of suites, each a folder of .smt2 files")
    add("driver", type=Path, help="the peers' driver, or a folder that holds it as run.py")
    add_options(parser, timeout=5, out="out/bench-peers")
    add("--python", default=sys.executable, help="runs the driver; has cvc5 and z3-solver")
    add("--peer-jobs", type=int, default=2, help="how many peers run at once (default 2)")
    add("--only", choices=["certes", "peers", "summary"], help="run nothing else")
    add("--redo", choices=["certes", "peers", "all"], help="first drop these rows, within --match")
    add("--every-peer", action="store_true", help="give every problem to every peer")
    options = parser.parse_args()
    if options.driver.is_dir():
        options.driver /= "run.py"
    if not options.driver.is_file():
        parser.error(f"there is no driver at {options.driver}")
    return options


class Benchmark:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        found = {name_of(path): path for path in sorted(options.tip.resolve().rglob("*.smt2"))}
        self.problems = {name: it for name, it in found.items() if re.search(options.match, name)}
        if not self.problems:
            sys.exit(f"no problem in {options.tip} is selected")
        options.out.mkdir(parents=True, exist_ok=True)
        self.results = Results(options.out / "results.tsv")

    def drop(self, side: str) -> None:
        for prover, problem in list(self.results.rows):
            is_chosen = side in ("all", "certes" if prover == CERTES else "peers")
            if is_chosen and problem in self.problems:
                del self.results.rows[prover, problem]

    def peers_for(self, problem: str) -> tuple[str, ...]:
        if self.options.every_peer:
            return PROVERS + REFUTERS
        if suite_of(problem) == FALSE_SUITE:
            return REFUTERS
        is_refuted = any(row.verdict == "refuted" for row in self.results.of(problem))
        return PROVERS + REFUTERS if is_refuted else PROVERS

    def missing_certes(self) -> list[str]:
        return [problem for problem in self.problems if (CERTES, problem) not in self.results.rows]

    def missing_peers(self) -> list[tuple[str, str]]:
        wanted = [(peer, problem) for problem in self.problems for peer in self.peers_for(problem)]
        return [key for key in wanted if key not in self.results.rows]

    def record(self, row: Row) -> None:
        self.results.add(row)
        print(row, flush=True)

    def run_certes(self) -> None:
        for problem in self.missing_certes():
            done = attempt(self.problems[problem], self.options)
            check = done.check.seconds if done.check else 0.0
            seconds, limit = done.prove.seconds + check, self.options.timeout
            assumes = ", ".join(" ".join(name.split()) for name in done.assumes)
            self.record(Row(CERTES, problem, done.verdict, seconds, check, limit, assumes))

    def ask(self, peer: str, problem: Path) -> Row:
        options = self.options
        command = [options.python, "-B", options.driver, peer, str(options.timeout), problem]
        # In its own session the driver outlives Ctrl-C, and so still stops its prover in time.
        done = subprocess.run(command, capture_output=True, text=True, start_new_session=True)
        if done.returncode != 0:
            sys.exit(f"the driver failed to run {peer} on {problem}:\n{done.stderr}")
        _, _, verdict, seconds = done.stdout.split("\t")
        return Row(peer, name_of(problem), verdict, float(seconds), 0.0, options.timeout)

    def try_out(self, peer: str) -> None:
        """A peer that is not installed would otherwise just seem to solve nothing."""
        with tempfile.TemporaryDirectory() as folder:
            trial = Path(folder, "trial.smt2")
            trial.write_text(TRIAL.format("x" if peer in PROVERS else "Z"))
            if not self.ask(peer, trial).solved:
                sys.exit(f"{peer} fails a trivial problem: is it installed, and --python right?")

    def run_peers(self) -> None:
        pool = ThreadPoolExecutor(self.options.peer_jobs)
        try:
            while missing := self.missing_peers():
                for peer in sorted({peer for peer, _ in missing}):
                    self.try_out(peer)
                runs = [pool.submit(self.ask, peer, self.problems[name]) for peer, name in missing]
                for finished in as_completed(runs):
                    self.record(finished.result())
        finally:
            pool.shutdown(cancel_futures=True)

    def report(self) -> None:
        out, limit = self.options.out, self.options.timeout
        summary = Summary(self.results, list(self.problems))
        missing = len(self.missing_certes()) + len(self.missing_peers())
        markdown = summary.markdown(limit, missing)
        (out / "summary.md").write_text(markdown)
        (out / "cactus.svg").write_text(summary.plot(limit))
        print(f"\n{markdown}\nWritten to {out}/")


def main() -> None:
    options = parse_options()
    benchmark = Benchmark(options)
    if options.redo:
        benchmark.drop(options.redo)
    results = benchmark.results
    if limits := {row.limit for row in results.rows.values()} - {options.timeout}:
        sys.exit(f"{results.path} has runs with --timeout {min(limits)}: give another --out")
    results.save()
    if options.only in (None, "certes"):
        benchmark.run_certes()
    if options.only in (None, "peers"):
        benchmark.run_peers()
    benchmark.report()
    if faults := [row for row in results.rows.values() if row.verdict in ("crashed", "rejected")]:
        sys.exit("\n".join(f"{row.problem}: {row.verdict}" for row in faults))


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit("interrupted; run it again, without --redo, to go on")
