"""The pages of the manual, and the code blocks in them."""

import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BINARIES = Path(os.environ.get("CERTES_BIN", ROOT / "target/debug")).resolve()
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


@dataclass(frozen=True)
class Block:
    page: Path
    line: int
    language: str
    text: str

    def __str__(self):
        return f"{self.page.name}:{self.line}"


def blocks(page):
    text = page.read_text()
    return [
        Block(page, text.count("\n", 0, fence.start()) + 1, *fence.groups())
        for fence in FENCE.finditer(text)
    ]


def prose(page):
    return FENCE.sub("", page.read_text())


def shell(command, folder, stdin=""):
    """Runs a command line as a reader would, with errors among the output."""
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith("CERTES_")
    }
    environment |= {"PATH": f"{BINARIES}:{os.environ['PATH']}", "NO_COLOR": "1"}
    environment["XDG_STATE_HOME"] = str(folder)
    assert (BINARIES / "certes").exists(), "run `cargo build --workspace` first"
    return subprocess.run(
        ["bash", "-c", command],
        cwd=folder,
        env=environment,
        input=stdin,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=60,
    )
