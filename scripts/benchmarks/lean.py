"""Has the `lean` on the PATH check exported certificates, and reports its time and memory.

Each argument is a set: a folder, whose sources are proved and whose certificates are taken as they
are. A certificate with no result is not counted. Every file gets a process of its own.
"""

import argparse
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from measure import CHECK_SECONDS, Process, markdown_table, run

PROVE_SECONDS = 3600
LEAN_SECONDS = 900


@dataclass(frozen=True)
class Trial:
    name: str
    steps: int
    export: Process
    # None if the export was refused.
    lean: Process | None

    def is_accepted(self) -> bool:
        return self.lean is not None and (self.lean.code, self.lean.output) == (0, "")


def trial(path: Path, folder: Path, options: argparse.Namespace) -> Trial | None:
    certes, name = options.bin / "certes", str(path.relative_to(folder))
    out = options.out / folder.resolve().name / name
    out.mkdir(parents=True, exist_ok=True)
    certificate = path
    if path.suffix != ".cert":
        certificate = out / f"{path.stem}.cert"
        certificate.unlink(missing_ok=True)
        command = [certes, "prove", path, "--out", out, "--no-cache", "--jobs", "1"]
        run([*command, "--timeout", str(options.timeout)], PROVE_SECONDS)
    check = run([options.bin / "certes-check", certificate, "--allow-axioms"], CHECK_SECONDS)
    counts = re.search(r": [1-9]\d* results?, .* (\d+) steps?\n$", check.output)
    if check.code != 0 or not counts:
        return None
    export = run([certes, "export", "--lean", certificate, "-o", out / "Model.lean"], LEAN_SECONDS)
    lean = run(["lean", "-j1", out / "Model.lean"], LEAN_SECONDS) if export.code == 0 else None
    done = Trial(name, int(counts[1]), export, lean)
    if not done.is_accepted():
        print(f"{folder / name}: {lean.output[:300] if lean else 'refused'}", file=sys.stderr)
    return done


def row(name: str, trials: list[Trial]) -> list[str]:
    runs = [trial.lean for trial in trials if trial.lean]
    return [
        name,
        f"{sum(trial.is_accepted() for trial in trials)} of {len(trials)}",
        f"{sum(trial.steps for trial in trials):,}",
        f"{sum(trial.export.seconds for trial in trials):.1f}",
        f"{sum(lean.seconds for lean in runs):.1f}",
        f"{max((lean.megabytes for lean in runs), default=0):,.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("sets", type=Path, nargs="+", metavar="FOLDER")
    add("--bin", type=Path, default=Path("target/release"), help="the folder of Certes's programs")
    add(
        "--out", type=Path, default=Path("out/lean"), help="the folder for files (default out/lean)"
    )
    add("--timeout", type=float, default=5, help="seconds to prove a goal (default 5)")
    add("--jobs", type=int, default=2, help="files at once (default 2)")
    add("--every", type=int, default=1, metavar="N", help="take only every Nth file")
    add("--files", action="store_true", help="give each file a row, in the order of their steps")
    options = parser.parse_args()
    rows, is_whole = [], True
    with ThreadPoolExecutor(options.jobs) as pool:
        for folder in options.sets:
            paths = sorted(
                it for it in folder.rglob("*") if it.suffix in (".iml", ".smt2", ".cert")
            )
            if not paths:
                sys.exit(f"{folder} holds no source and no certificate")
            started = [pool.submit(trial, it, folder, options) for it in paths[:: options.every]]
            trials = sorted(filter(None, (it.result() for it in started)), key=lambda it: it.steps)
            rows += [row(it.name, [it]) for it in trials if options.files]
            rows.append(row(f"{folder.resolve().name}/", trials))
            is_whole &= all(it.is_accepted() for it in trials)
    header = ["Set", "Accepted", "Steps", "Export, s", "Lean, s", "Lean's peak, MB"]
    print(markdown_table(header, rows))
    sys.exit(0 if is_whole else 1)


if __name__ == "__main__":
    main()
