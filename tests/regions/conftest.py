"""What the tests of `certes decompose` share: the programs, and an empty place to run them in."""

import json
import os
import shutil
import subprocess
from pathlib import Path
from typing import Any

import pytest

HERE = Path(__file__).resolve().parent
BINARIES = Path(os.environ.get("CERTES_BIN", HERE.parents[1] / "target/debug")).resolve()
# Only a failing test waits this long.
PATIENCE = 300


@pytest.fixture(autouse=True)
def isolated(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    monkeypatch.setenv("NO_COLOR", "1")
    for name in ("CERTES_STORE", "CERTES_REMOTE"):
        monkeypatch.delenv(name, raising=False)


def run(*command: str | Path, stdin: str = "") -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, input=stdin, capture_output=True, text=True, timeout=PATIENCE)


def certes(*arguments: str, stdin: str = "") -> subprocess.CompletedProcess[str]:
    return run(BINARIES / "certes", *arguments, stdin=stdin)


def objects(done: subprocess.CompletedProcess[str]) -> list[Any]:
    return [json.loads(line) for line in done.stdout.splitlines()]


def regions(source: str, *arguments: str) -> list[Any]:
    """The regions of a text, which is saved as model.iml."""
    Path("model.iml").write_text(source)
    done = certes("decompose", "model.iml", "--json", *arguments)
    assert done.returncode == 0, done.stderr
    return objects(done)


def printout(certificate: str, *options: str) -> str:
    """What the checker says of a certificate that it accepts."""
    done = run(BINARIES / "certes-check", certificate, *options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def require(program: str) -> None:
    """CI has every tool, so there a missing one is a failure."""
    if not shutil.which(program):
        assert not os.environ.get("CERTES_REQUIRE_OCAML"), f"{program} is missing"
        pytest.skip(f"needs {program}")
