"""What the manual points to must exist: pages, headings, make targets, subcommands and options."""

import functools
import re

import pytest
from manual import PAGES, ROOT, blocks, prose, shell

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def links(page):
    targets = re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page)))
    return [target for target in targets if "://" not in target]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def code(page):
    """The code spans of a page, and the lines of its blocks of commands."""
    commands = [block for block in blocks(page) if block.language in ("", "sh", "console")]
    lines = [line.removeprefix("$ ") for block in commands for line in block.text.splitlines()]
    return re.findall(r"`([^`]+)`", prose(page)) + lines


@functools.cache
def help_of(command):
    return shell(f"{command} --help", ROOT)


@each_page
def test_links_lead_somewhere(page):
    def is_alive(link):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        return target.exists() and (not anchor or anchor in anchors(target))

    assert [link for link in links(page) if not is_alive(link)] == []


def test_the_readme_lists_every_page():
    assert {f"docs/{page.name}" for page in PAGES[1:]} <= set(links(PAGES[0]))


@each_page
def test_make_targets_exist(page):
    targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
    named = [found[1] for text in code(page) if (found := re.match(r"make ([a-z][\w-]*)", text))]
    assert set(named) <= set(targets)


@each_page
def test_subcommands_and_options_exist(page):
    # `certes statement 1` and its kin are headers of the format.
    call = re.compile(r"(certes-check|certes (?!help)(?:jupyter )?[a-z]+)(?![\w.-]| \d)([^#|&;]*)")
    for found in filter(None, map(call.match, code(page))):
        usage = help_of(found[1])
        assert usage.returncode == 0, found[0]
        for option in re.findall(r"--[a-z][a-z-]*", found[2].split(" -- ")[0]):
            assert re.search(rf"{option}(?![a-z-])", usage.stdout), f"{option} in {found[0]}"
