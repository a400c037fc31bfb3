"""Exports certificates, and has the `lean` on the PATH check them."""

import re
import subprocess
from pathlib import Path

from checkers import BINARIES, call

VERSION = "4.33.0"
CERTES = [str(BINARIES / "certes")]
DEFINITIONS = "/-! ## Definitions -/"


def prove(source: Path, folder: Path) -> Path:
    """The certificate of a source, all of whose goals must get an answer."""
    done = call(CERTES, "prove", source, "--out", folder, "--no-cache", "--timeout", 60)
    assert done.returncode < 2 and ": unknown" not in done.stdout, done.stdout + done.stderr
    return folder / f"{source.stem}.cert"


def export(certificate: Path, namespace: str = "Model") -> str:
    done = call(CERTES, "export", "--lean", certificate, "--namespace", namespace)
    assert done.returncode == 0, done.stderr
    return done.stdout


def lean(text: str, folder: Path) -> tuple[int, str]:
    """Lean's exit code, and all that it prints."""
    (folder / "Model.lean").write_text(text, encoding="utf-8")
    command = ["lean", "--threads=1", "-DmaxErrors=0", "Model.lean"]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", check=False)
    return done.returncode, done.stdout + done.stderr


def messages(texts: dict[str, str], folder: Path) -> dict[str, str]:
    """What Lean says of each export that it says anything of, with one run for all.

    Most of the time for a small file goes into the support library. So the exports share one, in
    `Model`, and each must have been made for a namespace of its own inside that.
    """
    support: dict[str, None] = {}
    for text in texts.values():
        library = text[text.index("/-! ## Support") : text.index("\nend Certes\n")]
        support |= dict.fromkeys(map(str.strip, re.split(r"(?=/-! ## Support)", library)))
    first = next(iter(texts.values()))
    whole = first[: first.index("namespace Model")] + "namespace Model.Certes\n"
    whole += "\n\n".join(support) + "\nend Model.Certes\n"
    owners = ["the support library"] * whole.count("\n")
    for name, text in texts.items():
        opening = re.findall(r"^namespace Model.*\n", text, re.MULTILINE)[0]
        own = opening + text[text.index(DEFINITIONS) :]
        whole += own
        owners += [name] * own.count("\n")
    code, output = lean(whole, folder)
    before, *rest = re.split(r"^Model\.lean:(\d+):", output, flags=re.MULTILINE)
    assert not before and (code == 0 or rest), output
    said: dict[str, str] = {}
    for line, message in zip(rest[::2], rest[1::2], strict=True):
        owner = owners[int(line) - 1]
        said[owner] = said.get(owner, "") + message
    return said


def export_all(certificates: list[Path]) -> dict[str, str]:
    """Exports for `messages`, by the names of their files."""
    return {path.name: export(path, f"Model.Case{at}") for at, path in enumerate(certificates)}
