"""What the interface tests share: the program under test, and an empty place to run it in."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BINARIES = Path(os.environ.get("CERTES_BIN", ROOT / "target/debug")).resolve()
CERTES = str(BINARIES / "certes")
CHECKER = str(BINARIES / "certes-check")

# Only a failing test waits this long.
PATIENCE = 120
# With `--timeout 1000`, evaluating `fib 200` outlasts any test.
FIB = "let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)"


@pytest.fixture(autouse=True)
def isolated(tmp_path, monkeypatch):
    """Keeps the tests away from the user's history, kernels and store."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path / "jupyter"))
    monkeypatch.setenv("TERM", "xterm")
    for name in ("NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE", "CERTES_STORE", "CERTES_REMOTE"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def server(isolated):
    """The URL of a `certes serve` that takes the tests' long timeout."""
    command = [CERTES, "serve", "--listen", "127.0.0.1:0", "-j", "1", "--max-timeout", "1001"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        yield process.stdout.readline().split()[-1]
        process.kill()
