"""The generated tests pass on a right implementation, and fail on each planted bug."""

import json
import re
import sys
from pathlib import Path

import pytest
from conftest import certes, require, run

MODEL = """
type client = Retail | Member of int | Partner of { rate : real; exempt : bool }
type order = { amount : int; client : client; note : string option; items : (int * char) list }
type receipt = Refused of string | Charged of real * int

let charge order =
  if order.note = Some "\\"\\n*) {x}" then Refused "odd \\\\ note"
  else if order.amount <= 0 then Refused "amount"
  else
    let base = if order.amount / 10 >= 100 then order.amount * 2 / 100 else 25 in
    let first = match order.items with (count, _) :: _ -> count | [] -> 0 in
    match order.client with
    | Retail -> Charged (Real.of_int base, first)
    | Member years -> Charged (Real.of_int (if years > 3 then base - years else base), first)
    | Partner { rate; exempt } -> Charged ((if exempt || rate <. 0.5 then 0.0 else rate), first)
[@@decomp top ()]

let credit (key : int) balances = if key > 0 then Map.add key 1 balances else balances
[@@decomp top ()]

let join (who : string) members =
  if Finite_map.mem who members then members else Finite_map.add who 1l members
[@@decomp top ()]
"""

PYTHON = r"""
from fractions import Fraction

def charge(order):
    if order["note"] == '"\n*) {x}':
        return {"Refused": "odd \\ note"}
    amount, client = order["amount"], order["client"]
    if amount <= 0:
        return {"Refused": "amount"}
    fee = Fraction(amount * 2 // 100 if amount >= 1000 else 25)
    if "Member" in client and client["Member"] > 3:
        fee -= client["Member"]
    if "Partner" in client:
        rate = client["Partner"]["rate"]
        fee = 0 if client["Partner"]["exempt"] or rate < 0.5 else rate
    return {"Charged": (fee, order["items"][0][0] if order["items"] else 0)}

def credit(key, balances):
    entries = dict(balances["entries"]) | ({key: 1} if key > 0 else {})
    return {"default": balances["default"], "entries": list(entries.items())}

def join(who, members):
    return {"entries": list(({who: 1} | dict(members["entries"])).items())}
"""

OCAML = r"""
open Test_shop

let charge order =
  if order.note = Some "\"\n*) {x}" then Refused "odd \\ note"
  else if Z.to_int order.amount <= 0 then Refused "amount"
  else
    let amount = Z.to_int order.amount in
    let fee = if amount >= 1000 then amount * 2 / 100 else 25 in
    let first = match order.items with (count, _) :: _ -> count | [] -> Z.zero in
    match order.client with
    | Member years when Z.to_int years > 3 -> Charged (Q.of_int (fee - Z.to_int years), first)
    | Retail | Member _ -> Charged (Q.of_int fee, first)
    | Partner { rate; exempt } ->
      Charged ((if exempt || Q.to_float rate < 0.5 then Q.zero else rate), first)

let credit key map =
  if Z.sign key > 0 then { map with entries = (key, Z.one) :: map.entries } else map

let join who members = if List.mem_assoc who members then members else (who, 1l) :: members

let () = run (module struct let charge = charge let credit = credit let join = join end)
"""

# Each is planted in either language by replacing its text.
WRONG_RESULTS = [("* 2", "* 3"), ("else 25", "else 26"), ("odd", "old")]
WRONG_EDGES = [("<= 0", "< 0"), (">= 1000", "> 1000"), (">= 1000", ">= 999"), ("> 3", ">= 3")]
WRONG_EDGES += [("< 0.5", "<= 0.5"), ("key > 0", "key >= 0")]


def generate(*options: str) -> str:
    Path("shop.iml").write_text(MODEL)
    done = certes("decompose", "shop.iml", "--tests", *options)
    assert (done.returncode, "no test" in done.stderr) == (0, False), done.stderr
    return done.stdout


def planted(source: str, bug: tuple[str, str]) -> str:
    assert source.count(bug[0]) == 1
    return source.replace(*bug)


def passes_pytest(adapter: str) -> bool:
    Path("shop_adapter.py").write_text(adapter)
    options = ["-B", "-m", "pytest", "-qx", "--assert=plain", "--tb=line", "-p", "no:cacheprovider"]
    done = run("env", "PYTEST_DISABLE_PLUGIN_AUTOLOAD=1", sys.executable, *options, "test_shop.py")
    assert done.returncode in (0, 1), done.stdout
    return done.returncode == 0


def passes_ocaml(adapter: str) -> bool:
    Path("shop_adapter.ml").write_text(adapter)
    files = ["test_shop.cmo" if Path("test_shop.cmo").exists() else "test_shop.ml"]
    built = run("ocamlfind", "ocamlc", "-package", "zarith", "-linkpkg", *files, "shop_adapter.ml")
    assert built.returncode == 0, built.stderr
    done = run("./a.out")
    assert re.search(r"\d+ passed, \d+ failed", done.stdout), done.stderr
    return done.returncode == 0


def test_pytest_finds_wrong_results_and_with_boundaries_wrong_edges() -> None:
    generate("pytest")
    assert not passes_pytest(Path("shop_adapter.py").read_text())
    assert passes_pytest(PYTHON)
    assert not any(passes_pytest(planted(PYTHON, bug)) for bug in WRONG_RESULTS)
    assert passes_pytest(planted(PYTHON, WRONG_EDGES[0]))
    generate("pytest", "--boundaries")
    assert passes_pytest(PYTHON)
    assert [bug for bug in WRONG_EDGES if passes_pytest(planted(PYTHON, bug))] == []


def test_ocaml_finds_wrong_results_and_wrong_edges() -> None:
    require("ocamlfind")
    generate("ocaml", "--boundaries")
    assert not passes_ocaml(Path("shop_adapter.ml").read_text())
    assert passes_ocaml(OCAML)
    assert [bug for bug in WRONG_RESULTS + WRONG_EDGES if passes_ocaml(planted(OCAML, bug))] == []


def test_json_has_a_test_for_each_region_that_any_runner_can_use() -> None:
    printed = generate("json")
    tests = json.loads(Path("test_shop.json").read_text())["tests"]
    assert len(tests) == len(re.findall(r"(?m)^  region \d+$", printed))

    def failures(source: str) -> int:
        implementation: dict = {}
        exec(source.replace('["rate"]', '["rate"]; rate = Fraction(rate)'), implementation)
        count = 0
        for test in tests:
            actual = implementation[test["function"]](*test["inputs"])
            if "Charged" in actual:
                actual["Charged"] = (str(actual["Charged"][0]), actual["Charged"][1])
            count += json.loads(json.dumps(actual)) != test["expected"]
        return count

    assert failures(PYTHON) == 0
    assert all(failures(planted(PYTHON, bug)) > 0 for bug in WRONG_RESULTS)


def test_an_adapter_and_tests_by_someone_else_are_never_written_over() -> None:
    Path("shop_adapter.py").write_text("mine")
    assert "add `charge` to shop_adapter.py" in generate("pytest")
    assert Path("shop_adapter.py").read_text() == "mine"
    Path("test_shop.py").write_text("mine too")
    done = certes("decompose", "shop.iml", "--tests", "pytest")
    assert done.returncode == 2 and "Certes did not write it" in done.stderr
    assert Path("test_shop.py").read_text() == "mine too"


@pytest.mark.parametrize("notation", ["pytest", "ocaml", "json"])
def test_a_region_without_a_value_is_reported(notation: str) -> None:
    model = "let ratio' pass lambda = if lambda = 0 then pass / lambda else 1"
    done = certes("decompose", "-", "ratio'", "--tests", notation, stdin=model)
    assert "1 test in test_stdin" in done.stdout
    assert "the sample of ratio'_region_1 has an unspecified value" in done.stderr
    if notation == "pytest":
        compile(Path("stdin_adapter.py").read_text(), "adapter", "exec")
