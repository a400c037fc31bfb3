"""Runs the examples in the manual.

An `ocaml` or `smt2` block whose first line is a comment with a file name is saved under that name.
The `console` blocks of such a page then run in order, and must print what they show. There `...`
stands for the rest of a line, or alone for any lines, and times are ignored.

Any other `ocaml` or `smt2` block is proved by itself. Each goal must come out as asked, unless a
comment or an `[@@expect]` on its line begins with another verdict.
"""

import json
import re

import pytest
from manual import PAGES, ROOT, blocks, shell

EXTENSIONS = {"ocaml": "iml", "smt2": "smt2"}
FILE_NAME = re.compile(r"(?:\(\*|;) ([\w-]+\.(?:iml|smt2))(?: \*\))?\n")
VERDICT = re.compile(r"(?:\(\*|;|\[@@expect) (refuted|none|bounded|unknown|error)\b")
# The library that docs/libraries.md imports without showing it.
LISTS = "let rec count = function [] -> 0 | _ :: rest -> 1 + count rest\n"

SOURCES = [block for page in PAGES for block in blocks(page) if block.language in EXTENSIONS]
SNIPPETS = [block for block in SOURCES if not FILE_NAME.match(block.text)]
WALKTHROUGHS = sorted({block.page for block in SOURCES if FILE_NAME.match(block.text)})


def without_times(text):
    return re.sub(r" \([\d.]+ s\)| in [\d.]+ s", "", text)


def shows(expected, actual):
    pattern = "".join(
        r"(?:.*\n)*?" if line == "..." else ".*".join(map(re.escape, line.split("..."))) + r"\n"
        for line in without_times(expected).splitlines()
    )
    return re.fullmatch(pattern, without_times(actual)) is not None


def test_ellipses_and_times_are_all_that_may_differ():
    assert shows("a: proved\n...\nb ...\n", "a: proved (0.2 s)\nx\ny\nb c\n")
    assert not shows("a: proved\n...\n", "a: refuted\n")
    assert not shows("a ...\n", "a b\nc\n")
    assert not shows("", "a\n")


def test_the_first_pages_are_walked_through():
    assert {"README.md", "tutorial.md", "smtlib.md"} <= {page.name for page in WALKTHROUGHS}


@pytest.mark.parametrize("page", WALKTHROUGHS, ids=lambda page: page.name)
def test_commands_print_what_the_page_shows(page, tmp_path):
    status, unused = 0, set()
    for block in blocks(page):
        if block.language in EXTENSIONS and (named := FILE_NAME.match(block.text)):
            (tmp_path / named[1]).write_text(block.text)
            unused.add(named[1])
        elif block.language == "console":
            for step in re.split(r"^\$ ", block.text, flags=re.MULTILINE)[1:]:
                command, expected = step.split("\n", 1)
                done = shell(f"(exit {status}); {command}", tmp_path)
                assert shows(expected, done.stdout), f"{block}: {command}\n{done.stdout}"
                assert done.returncode < 2 or "error" in expected, f"{block}: {command}"
                status, unused = done.returncode, unused - set(command.split())
    assert not unused


@pytest.mark.parametrize("block", SNIPPETS, ids=str)
def test_a_snippet_gets_its_verdicts(block, tmp_path):
    if "lists.certlib" in block.text:
        (tmp_path / "lists.iml").write_text(LISTS)
        assert shell("certes pack lists.iml", tmp_path).returncode == 0
    name = f"snippet.{EXTENSIONS[block.language]}"
    (tmp_path / name).write_text(block.text)
    done = shell(f"certes prove {name} --json --out out", tmp_path)
    results = [json.loads(line) for line in done.stdout.splitlines() if line.startswith("{")]
    surprises = {
        result["line"]: result["verdict"]
        for result in results
        if result["verdict"] not in ("proved", "found", "assumed")
    }
    marked = {
        number: verdict[1]
        for number, line in enumerate(block.text.splitlines(), 1)
        if (verdict := VERDICT.search(line))
    }
    assert surprises == marked, done.stdout
    assert done.returncode == 0 or marked, done.stdout
    for certificate in {result["certificate"] for result in results if "certificate" in result}:
        checked = shell(f"certes-check {certificate} --allow-axioms", tmp_path)
        assert checked.returncode == 0, checked.stdout


def test_the_repl_answers_as_its_page_shows(tmp_path):
    lines = blocks(ROOT / "docs/repl.md")[0].text.splitlines(keepends=True)
    typed = "".join(line[2:] for line in lines if line.startswith("# "))
    expected = "".join(line for line in lines if not line.startswith("# "))
    answered = shell("certes repl", tmp_path, typed).stdout
    assert typed
    assert shows(expected, answered), answered
