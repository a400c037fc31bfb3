"""Measures what Certes prints: how long its messages are, and whether what it offers can be pasted.

Each printed lemma and invariant is pasted just before its goal. A lemma also goes to `verify`,
before it is stated, so that it cannot hide its own counterexample. Exits 1 on an error, a
refutation, or a default message of more than 2,000 characters.
"""

import argparse
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

from measure import markdown_table, run

MAX_CHARACTERS = 2_000
LIMIT_SECONDS = 3_600
COLUMNS = ["goals", "unknown", "suggested", "discovered", "invariants", "errors", "refuted"]
# In a message, a phrase is the indented text under a heading.
OFFER = re.compile(r"^\S.*\n((?:  (?:lemma|let \S+_invariant) .*\n?)(?:  .*\n?)*)", re.MULTILINE)


def prove(certes: Path, path: Path, timeout: float, *options: str | Path) -> Any:
    with tempfile.TemporaryDirectory() as out:
        command: list[str | Path] = [certes, "prove", path, "--no-cache", "--out", out, *options]
        return run([*command, "--jobs", "1", "--timeout", str(timeout)], LIMIT_SECONDS)


def offers(answer: Any) -> list[str]:
    rest = [line["text"] for line in answer.get("trace", [])]
    message = "\n".join([answer.get("message", ""), *rest])
    return [*OFFER.findall(message), *answer.get("lemmas", [])]


def with_verify(phrase: str) -> str:
    lemma = re.match(r"\s*lemma (\S+)(.*?)(\s*\[@@\w+\])*\s*$", phrase, re.DOTALL)
    if not lemma:
        return phrase
    return f"let {lemma[1]}_claim{lemma[2]}\nverify {lemma[1]}_claim\n{phrase}"


def pasted(text: str, answers: list[Any]) -> tuple[str, set[int]]:
    """The text with every offer in it, and the numbers of the lines that are new."""
    offered = {answer["line"]: offers(answer) for answer in answers}
    lines: list[str] = []
    new: set[int] = set()
    for number, line in enumerate(text.splitlines(), 1):
        for phrase in offered.get(number, []):
            added = with_verify(phrase).splitlines()
            new.update(range(len(lines) + 1, len(lines) + len(added) + 1))
            lines += added
        lines.append(line)
    return "\n".join(lines), new


def longest_message(output: str, path: Path) -> int:
    """Of what stands below a verdict's line, without the values of a counterexample."""
    blocks = re.split(rf"^{re.escape(str(path))}:\d+: (.*)\n", output, flags=re.MULTILINE)
    pairs = zip(blocks[1::2], blocks[2::2], strict=True)
    messages = [body for head, body in pairs if not re.search(r": (refuted|found)", head)]
    below = (re.sub(r"^\S.*\n", "", message, flags=re.MULTILINE) for message in messages)
    return max(map(len, below), default=0)


def measure(certes: Path, path: Path, timeout: float) -> Counter[str]:
    answers = prove(certes, path, timeout, "--json", "--verbose").objects()
    answers = [answer for answer in answers if answer["file"] == str(path)]
    counts = Counter(goals=len(answers))
    counts["longest"] = longest_message(prove(certes, path, timeout).output, path)
    for answer in answers:
        counts["unknown"] += answer["verdict"] == "unknown"
        lemmas = "suggested" if answer["verdict"] == "unknown" else "discovered"
        counts.update("invariants" if it.split()[0] == "let" else lemmas for it in offers(answer))
    text, new = pasted(path.read_text(), answers)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, path.name)
        copy.write_text(text)
        for answer in prove(certes, copy, timeout, "--json", "-I", path.parent).objects():
            column = {"error": "errors", "refuted": "refuted"}.get(answer["verdict"])
            if column and answer["line"] in new:
                counts[column] += 1
                line = text.splitlines()[answer["line"] - 1]
                print(f"{path}: {line}: {answer.get('message', answer)}", file=sys.stderr)
    return counts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="IML files")
    parser.add_argument("--bin", type=Path, default=Path("target/release"), help="folder of certes")
    parser.add_argument("--timeout", type=float, default=1, help="seconds for each goal")
    arguments = parser.parse_args()
    rows, has_failed = [], False
    for path in arguments.files:
        counts = measure(arguments.bin / "certes", path, arguments.timeout)
        rows.append([path.name, *(str(counts[column]) for column in [*COLUMNS, "longest"])])
        is_faulty = counts["errors"] + counts["refuted"] > 0 or counts["goals"] == 0
        has_failed |= is_faulty or counts["longest"] > MAX_CHARACTERS
    print(markdown_table(["file", *COLUMNS, "longest message"], rows))
    return int(has_failed)


if __name__ == "__main__":
    sys.exit(main())
