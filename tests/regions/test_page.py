"""The page of `--html`, used in Chromium."""

import html
import json
import os
import re
from pathlib import Path
from typing import Any

from conftest import HERE, regions, require, run

HOSTILE = "</script><img src=x onerror=alert(1)> /* data */"
MODEL = f"""
type client = Retail | Member of int | Named of string
type order = {{ amount : int; client : client; rate : real }}
let fee order express =
  match order.client with
  | Named name when name = "{HOSTILE}" -> 0.0
  | Member years when years > 3 -> Real.of_int (order.amount / years)
  | _ -> if order.amount < 100 then (if express then 2.5 else 1.0) else order.rate /. 3.0
[@@decomp top ()]
let positive x = x > 0
let half x = if x mod 2 = 0 then x / 2 else x [@@decomp top ~assuming:[%id positive] ()]
"""
USER = """
const one = (selector) => document.querySelector(selector);
const all = (selector) => [...document.querySelectorAll(selector)];
const enter = (selector, text) => {
  one(selector).value = text;
  one(selector).dispatchEvent(new Event(selector === "#choice" ? "change" : "input"));
};
const find = (text) => (enter("#input", text), one("#located").textContent);
"""


def use(script: str) -> Any:
    """What a script returns in page.html."""
    require("chromium")
    report = f"document.title = JSON.stringify((() => {{ {USER} {script} }})())"
    Path("used.html").write_text(Path("page.html").read_text() + f"<script>{report}</script>")
    options = ["--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking"]
    options += ["--disable-component-update", "--disable-sync", "--disable-quic"]
    options += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={Path.cwd()}/profile"]
    options += ["--no-sandbox"] * (os.geteuid() == 0)
    page = Path("used.html").resolve().as_uri()
    done = run("chromium", *options, "--window-size=1400,900", "--dump-dom", page)
    title = re.search(r"<title>(.*?)</title>", done.stdout)
    assert title, done.stderr
    return json.loads(html.unescape(title[1]))


def test_the_page_draws_groups_searches_and_finds_inputs() -> None:
    found = regions(MODEL, "--html", "page.html")
    count = sum(region["function"] == "fee" for region in found)
    seen = use("""
      const seen = { cells: all(".cell").length, rows: all(".row").length };
      seen.nested = [".group .group .cell", "#tree details details"].every(one);
      seen.sized = all(".cell").every((cell) => cell.offsetWidth > 20 && cell.offsetHeight > 10);
      all(".cell").find((cell) => cell.title.includes("0.0")).click();
      seen.detail = one("#detail").textContent;
      seen.foreign = all("img").length;
      enter("#search", "EXPRESS");
      const visible = all(".row").filter((row) => row.offsetHeight > 0);
      seen.search = [one("#matches").textContent, visible.length];
      enter("#search", "");
      one(".group > .label").click();
      seen.zoomed = all(".cell").length;
      seen.inputs = [
        find("express = false; order = { rate = 1.0; client = Member 4; amount = -7 }"),
        one("#detail h2").textContent + all(".selected").length,
        find("{ amount = 100; client = Retail; rate = 0.5 } true"),
        find("{ amount = 100; client = Gold; rate = 0.5 } true"),
        find("{ amount = 100; client = Retail; rate = 0.5 }"),
      ];
      enter("#choice", "half");
      seen.other = [find("123456789012345678901234567890"), find("x = -2")];
      return seen;""")
    assert (seen["cells"], seen["rows"], seen["nested"], seen["sized"]) == (
        count,
        count,
        True,
        True,
    )
    assert HOSTILE in seen["detail"] and seen["foreign"] == 0
    matching = sum("express" in " ".join(region["constraints"]) for region in found)
    assert seen["search"] == [f"{matching} of {count} regions match", matching]
    assert 1 < seen["zoomed"] < count
    member = next(it["region"] for it in found if "/" in it["result"].replace("/.", ""))
    assert seen["inputs"][:2] == [f"region {member}, with the value -2.0", f"Region {member}2"]
    assert seen["inputs"][2].endswith("with the value 1.0 /. 6.0")
    assert seen["inputs"][3:] == [
        "expected Retail or Member or Named, not Gold",
        "expected a value for express, but it ends",
    ]
    assert seen["other"] == [
        "region 1, with the value 61728394506172839450617283945",
        "in no region: it does not satisfy the assumption",
    ]
    assert not re.search(r"https?:|\bsrc=\"|@import", Path("page.html").read_text())


def test_each_sample_is_found_in_its_own_region() -> None:
    sources = [(HERE / "cases" / f"{name}.iml").read_text() for name in ("data", "words")]
    found = regions("\n".join(sources), "--html", "page.html", "--timeout", "200")
    located = use("""
      return DATA.decompositions.flatMap(({ name, regions }) => {
        enter("#choice", name);
        return regions.filter((it) => it.sample).map((it) => find(it.sample).split(/[,;]/)[0]);
      });""")
    assert located == [f"region {it['region']}" for it in found if it["values"]]
