"""Prints the licences of the crates from elsewhere that are compiled into the two programs.

Usage: python3 scripts/crate-licenses.py TARGET-TRIPLE
"""

import json
import re
import subprocess
import sys
from pathlib import Path

NOTICE = re.compile(r"licen[cs]e|copying|copyright|notice", re.IGNORECASE)
RULE = "=" * 100


def cargo(arguments: str) -> str:
    return subprocess.check_output(["cargo", *arguments.split(), "--locked"], text=True)


def notices(folder: Path) -> list[str]:
    """Those of C sources that a crate bundles are in its subfolders."""
    files = [path for path in sorted(folder.rglob("*")) if path.is_file()]
    named = [path for path in files if NOTICE.search(path.name) and path.suffix != ".rs"]
    return [path.read_text(errors="replace").strip() for path in named]


def main() -> None:
    tree = cargo("tree -p certes-cli -p certes-checker --edges normal,no-proc-macro --prefix none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    metadata = json.loads(cargo(f"metadata --format-version 1 --filter-platform {sys.argv[1]}"))
    print("These crates are linked in unchanged. Cargo's registry has the source of each.\n")
    users: dict[str, list[str]] = {}
    for package in metadata["packages"]:
        name, version = package["name"], package["version"]
        if package["source"] is None or (name, f"v{version}") not in linked:
            continue
        texts = notices(Path(package["manifest_path"]).parent)
        if not texts and not package["license"]:
            sys.exit(f"{name} {version} has no licence")
        authors = ", ".join(package["authors"]) or "its authors"
        print(f"{name} {version}: {package['license'] or 'as below'}; by {authors}")
        for text in dict.fromkeys(texts):
            users.setdefault(text, []).append(f"{name} {version}")
    for text, crates in users.items():
        print("", RULE, *crates, RULE, "", text, sep="\n")


if __name__ == "__main__":
    main()
