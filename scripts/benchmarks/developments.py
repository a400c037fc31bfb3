"""Counts how much of some IML developments Certes proves, each theorem from those before it.

Every .iml file is proved by itself, on one core, with its imports assumed. A proved theorem rests
on nothing unproved if each name that it assumes is a theorem of which that is true in turn.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from measure import markdown_table


def prove(source: Path, options: argparse.Namespace) -> list[Any]:
    """The results of the file's own phrases, each with the word that starts it."""
    with tempfile.TemporaryDirectory() as out:
        command = [options.bin / "certes", "prove", source, "--json", "--no-cache", "--out", out]
        command += ["--assume-imports", "--jobs", "1", "--timeout", str(options.timeout)]
        command += [f"-I{folder}" for folder in options.include]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode not in (0, 1, 2):
        sys.exit(f"{source}: certes died, so its theorems cannot be counted\n{done.stderr[-500:]}")
    lines = source.read_text(errors="replace").splitlines()
    results = [json.loads(line) for line in done.stdout.splitlines()]
    results = [result for result in results if result["file"] == str(source)]
    for result in results:
        words = lines[result["line"] - 1].replace(";;", " ").split()
        result["is_theorem"] = (
            words[0] in ("theorem", "lemma")
            or "statement" in result
            and (words[0].startswith("let"))
        )
    return results


def unconditional(theorems: list[Any], others: list[Any]) -> int:
    """An importer spells a name with its own module, so names are compared by their last part.
    Where two share one, both must hold."""

    def short(name: str) -> str:
        return name.rsplit(".", 1)[-1]

    known = {short(it["name"]) for it in theorems}
    doubtful = {short(it["name"]) for it in theorems + others if it["verdict"] != "proved"}

    def is_sound(theorem: Any) -> bool:
        names = set(map(short, theorem["assumes"]))
        return theorem["verdict"] == "proved" and names <= known and not names & doubtful

    while more := {short(it["name"]) for it in theorems if not is_sound(it)} - doubtful:
        doubtful |= more
    return sum(map(is_sound, theorems))


def counts(results: list[Any]) -> list[int]:
    theorems = [it for it in results if it["is_theorem"]]
    axioms = [it for it in results if not it["is_theorem"] and it["verdict"] == "assumed"]
    verdicts = [it["verdict"] for it in theorems]
    proved = [verdicts.count("proved"), unconditional(theorems, axioms)]
    return [len(theorems), *proved, *map(verdicts.count, ("refuted", "error"))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, help="one for each development")
    parser.add_argument("-I", dest="include", action="append", default=[], help="import from here")
    parser.add_argument("--bin", type=Path, default=Path("target/release"))
    parser.add_argument("--timeout", type=float, default=10, help="seconds for each goal")
    parser.add_argument("--files-at-once", type=int, default=2)
    parser.add_argument("--out", type=Path, default=Path("out/bench-developments.jsonl"))
    options = parser.parse_args()
    options.out.parent.mkdir(parents=True, exist_ok=True)
    rows = {}
    with ThreadPoolExecutor(options.files_at_once) as pool, options.out.open("w") as out:
        jobs = {
            folder.name: [pool.submit(prove, it, options) for it in sorted(folder.rglob("*.iml"))]
            for folder in options.folders
        }
        for name, files in jobs.items():
            results = [result for file in files for result in file.result()]
            out.writelines(json.dumps(result) + "\n" for result in results)
            rows[name] = counts(results)
    rows["all"] = [sum(column) for column in zip(*rows.values(), strict=True)]
    header = ["Development", "Theorems", "Proved", "On nothing unproved", "Refuted", "Refused"]
    print(markdown_table(header, [[name, *map(str, row)] for name, row in rows.items()]))


if __name__ == "__main__":
    main()
