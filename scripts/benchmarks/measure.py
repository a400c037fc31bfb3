"""Times whole processes, and Certes from a source file to a checked certificate."""

import argparse
import json
import os
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ANSWERS = ("proved", "refuted")
# How long a process may outlive its own limit before it is killed.
GRACE_SECONDS = 5
CHECK_SECONDS = 120


@dataclass(frozen=True)
class Process:
    code: int
    output: str
    seconds: float
    megabytes: float

    def objects(self) -> list[Any]:
        lines = self.output.splitlines(keepends=True)
        return [json.loads(line) for line in lines if line.endswith("}\n")]


@dataclass(frozen=True)
class Attempt:
    """The verdict is Certes's own, or else `conditional`, `rejected` or `crashed`."""

    verdict: str
    assumes: list[str]
    prove: Process
    check: Process | None = None


def run(command: list[str | Path], limit: float) -> Process:
    """Blocks in `wait4`: the polling of `subprocess` would add milliseconds to a short run."""
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        child = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.DEVNULL
        )
        killer = threading.Timer(limit, child.kill)
        killer.start()
        try:
            _, status, usage = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - start
        finally:
            killer.cancel()
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        return Process(child.returncode, output.read(), seconds, usage.ru_maxrss / 1024)


def identity(result: Any) -> tuple[str, str, frozenset[str]]:
    return result["statement"], result["verdict"], frozenset(result["assumes"])


def attempt(problem: Path, options: argparse.Namespace) -> Attempt:
    """Proves a file afresh, and checks the certificate of its last goal."""
    with tempfile.TemporaryDirectory() as out:
        command = [options.bin / "certes", "prove", problem, "--json", "--no-cache", "--out", out]
        command += ["--timeout", str(options.timeout)]
        command += ["--jobs", str(options.jobs)] if options.jobs else []
        prove = run(command, options.timeout + GRACE_SECONDS)
        results = prove.objects()
        if prove.code not in (0, 1, 2) or not results:
            return Attempt("crashed", [], prove)
        result = results[-1]
        verdict, assumes = result["verdict"], result["assumes"]
        if verdict not in ANSWERS:
            return Attempt(verdict, assumes, prove)
        checker = options.bin / "certes-check"
        check = run([checker, result["certificate"], "--json", "--allow-axioms"], CHECK_SECONDS)
    if check.code != 0 or identity(result) not in map(identity, check.objects()):
        verdict = "rejected"
    elif verdict == "proved" and not all(name.startswith("assert:") for name in assumes):
        verdict = "conditional"
    return Attempt(verdict, assumes, prove, check)


def add_options(parser: argparse.ArgumentParser, timeout: int, out: str) -> None:
    """The options that both benchmarks take."""
    add = parser.add_argument
    add("--bin", type=Path, default=Path("target/release"), help="the folder of Certes's programs")
    add("--out", type=Path, default=Path(out), help=f"the folder for results (default {out})")
    add("--timeout", type=int, default=timeout, help=f"seconds a problem (default {timeout})")
    add("--jobs", type=int, help="passed to `certes prove` (default: every core)")
    add("--match", default="", metavar="REGEX", help="only problems whose SUITE/NAME matches")


def name_of(problem: Path) -> str:
    return f"{problem.parent.name}/{problem.stem}"


def markdown_table(header: list[str], rows: list[list[str]]) -> str:
    lines = ["| " + " | ".join(row) + " |" for row in [header, *rows]]
    lines.insert(1, "|---" * len(header) + "|")
    return "\n".join(lines)
