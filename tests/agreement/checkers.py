"""Runs either checker on many certificates in one call, and tells the outcomes apart."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

from decoding import MAGIC
from hashing import blake3
from statements import encode

ROOT = Path(__file__).resolve().parents[2]
BINARIES = Path(os.environ.get("CERTES_BIN", ROOT / "target/debug")).resolve()
CONFORMANCE = ROOT / "tests/conformance"
FIRST = [str(BINARIES / "certes-check")]
SECOND = [sys.executable, str(ROOT / "second-checker")]
EXPECTED = [json.loads(line) for line in (CONFORMANCE / "expected.jsonl").read_text().splitlines()]

# Proves `true` under a name that no other file has, to mark where each file's results end.
MARK = "(end of a file)"
MARKER = encode(1, 0, 2, 1, 1, 0, 0, 7, 5, 1, 0, 0, 8, MARK, 0, 0, 0, 0, 0, 0)


def seal(records):
    content = MAGIC + b"\1\0\0\0" + records
    return content + blake3(content)


def call(checker, *arguments):
    done = subprocess.run([*checker, *map(str, arguments)], capture_output=True, encoding="utf-8")
    assert done.returncode in (0, 1, 2) and "Traceback" not in done.stderr, done.stderr
    return done


def normal(result):
    return {**result, "assumes": sorted(result["assumes"])}


def outcomes(checker, files, folder, *flags):
    """For each file, its results or None; and the reason for each that is rejected."""
    marker = folder / "marker.cert"
    marker.write_bytes(seal(MARKER))
    paths = [path for file in files for path in (file, marker)]
    done = call(checker, "--json", "--allow-axioms", *flags, *paths)
    reasons = dict(re.findall(r"""["'](.*?\.cert)["'] is rejected: (.*)""", done.stderr))
    assert done.returncode == (1 if reasons else 0), done.stderr
    groups = [[]]
    for result in map(json.loads, done.stdout.split("\n")[:-1]):
        if result["name"] == MARK:
            groups.append([])
        else:
            groups[-1].append(normal(result))
    found = {}
    for file, results in zip(files, groups[:-1], strict=True):
        assert not (results and str(file) in reasons), f"{file} is rejected, yet has results"
        found[file] = None if str(file) in reasons else results
    return found, reasons


def compare(files, folder, *flags):
    """The outcomes, on which the two checkers must agree."""
    first, first_reasons = outcomes(FIRST, files, folder, *flags)
    second, second_reasons = outcomes(SECOND, files, folder, *flags)
    differences = [
        f"{file}\n  first: {first_reasons.get(str(file), first[file])}"
        f"\n  second: {second_reasons.get(str(file), second[file])}"
        for file in files
        if first[file] != second[file]
    ]
    assert not differences, "\n".join(differences)
    return first
