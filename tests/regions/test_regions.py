"""What `certes decompose` prints and certifies. Each file in cases/ has its print-out beside it;
set CERTES_BLESS to write those anew."""

import os
import re
import shutil
import sys
from collections import Counter
from pathlib import Path

import pytest
from conftest import BINARIES, HERE, certes, objects, printout, regions, run

CASES = sorted((HERE / "cases").glob("*.iml"))
FEE = """
let band amount = if amount < 100 then 5 else if amount < 1000 then 3 else 1
let fee amount member = if member then 0 else amount * band amount / 100
"""


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_a_case_prints_its_regions_and_certifies_them(case: Path) -> None:
    shutil.copy(case, ".")
    done = certes("decompose", case.name, "--timeout", "200", "--out", "out")
    assert (done.returncode, re.sub(r"(?m)^\w+: (splitt|find|prov)ing.*\n", "", done.stderr)) == (
        0,
        "",
    )
    if os.environ.get("CERTES_BLESS"):
        case.with_suffix(".txt").write_text(done.stdout)
    assert done.stdout == case.with_suffix(".txt").read_text()
    assumed = set(re.findall(r"(?m)^  assumes (.*)", done.stdout))
    allowed = [word for name in assumed for word in ("--allow-axiom", name)]
    printout(f"out/{case.stem}.regions.cert", "--quiet", *allowed)


@pytest.mark.parametrize("name", ["data", "options", "recursion", "tables", "words"])
def test_json_is_iml_over_the_parameters_that_holds_at_the_sample(name: str) -> None:
    source = (HERE / "cases" / f"{name}.iml").read_text()
    found = [it for it in regions(source, "--timeout", "200") if it["value"] and not it["assumes"]]
    for region in found:
        given = "".join(f"let {name} = {value} in " for name, value in region["values"].items())
        call = " ".join([region["function"], *region["values"]])
        claims = [*region["constraints"], f"{call} = ({region['result']})"]
        claims.append(f"{call} = ({region['value']})")
        source += f"\nverify ({given}{' && '.join(f'({it})' for it in claims)});;"
    Path("claims.iml").write_text(source)
    answers = objects(certes("prove", "claims.iml", "--json", "--timeout", "200"))
    assert found and [answer["verdict"] for answer in answers] == ["proved"] * len(found)


def test_the_operators_give_imandras_counts() -> None:
    found = regions((HERE / "cases/operators.iml").read_text())
    counts = Counter(region["name"] for region in found)
    names = ["plain_5", "folded_2", "merged_5", "compound_4", "combined_3", "pruned_4"]
    assert [counts[name] for name in names] == [5, 2, 5, 4, 3, 4]
    assert [it["status"] for it in found if it["name"] == "plain_5"].count("empty") == 1


def test_the_certificate_says_what_is_printed() -> None:
    found = regions("let sign x = if x + 1 > 1 then 1 else x", "sign")
    assert [(it["constraints"], it["result"], it["values"], it["value"]) for it in found] == [
        (["x > 0"], "1", {"x": "7"}, "1"),
        (["x <= 0"], "x", {"x": "-7"}, "-7"),
    ]
    said = " ".join(printout(found[0]["certificate"]).split())
    for statement in [
        "let sign_region_1 (x : int) : bool = 0 < x",
        "let sign_region_2 (x : int) : bool = x <= 0",
        "proved sign_result_2 (x : int) = sign_region_2 x ==> sign x = x",
        "found sign_sample_1 (x : int) = sign_region_1 x && sign x = 1 at x = 7",
        "proved sign_covered (x : int) = sign_region_1 x || sign_region_2 x",
        "(if sign_region_1 x then 1 else 0) + (if sign_region_2 x then 1 else 0) <= 1",
    ]:
        assert statement in said


@pytest.mark.parametrize("shape", ["grid", "ladder", "table"])
def test_the_certificate_grows_about_linearly(shape: str) -> None:
    generator, sizes = HERE.parents[1] / "scripts/benchmarks/regions.py", []
    for count in (60, 240):
        found = regions(run(sys.executable, generator, "--write", shape, str(count)).stdout)
        assert len(found) == count
        printout(found[0]["certificate"], "--quiet")
        sizes.append(Path(found[0]["certificate"]).stat().st_size)
    assert sizes[1] < 5 * sizes[0]


def test_prove_runs_no_request_and_a_faulty_one_refuses_nothing() -> None:
    requests = "let a = fee [@@decomp top ()]\nlet b = fee [@@decomp top ~basis:[[%id bnad]] ()]\n"
    Path("model.iml").write_text(
        FEE + requests + "let c = fee [@@decomp `?]\nverify (c 0 true = 0)"
    )
    proved = certes("prove", "model.iml")
    assert proved.returncode == 0 and "region" not in proved.stdout
    assert proved.stderr.count("warning") == 2
    done = certes("decompose", "model.iml")
    assert done.returncode == 2 and done.stdout.startswith("a: 4 regions")
    assert "model.iml:5" in done.stderr and "did you mean `band`?" in done.stderr
    assert "model.iml:6" in done.stderr and "this is not a decomposition" in done.stderr


@pytest.mark.parametrize(
    ("more", "arguments", "message"),
    [
        ("", [], "asks for no regions; name a function"),
        ("", ["fees"], "unknown name `fees`; did you mean `fee`?"),
        ("", ["fee]]] let"], "is not the name of a function"),
        ("", ["+"], "is a macro or an operator"),
        ("let h : int -> int = () [@@opaque]", ["h"], "`h` is opaque"),
        ("let bad = 1 + true", ["fee"], "model.iml:4"),
        ("let ok a = a > 0", ["fee", "--assuming", "ok"], "must take the parameters of `fee`"),
        ("", ["fee", "--assuming", "fee"], "needs a function that gives a bool"),
        ("let no a m = m && a < a", ["fee", "--assuming", "no"], "no input satisfies"),
        ("let d = fee [@@decomp top ~prun:true ()]", [], "did you mean `prune`?"),
        ("let d = fee [@@decomp top () |>> shrink]", [], "does not refine"),
        ("let d = fee [@@decomp top () << top ()]", [], "which function to decompose"),
        ("let rec f x : int = f x [@@no_validate]", ["f", "--timeout", "1000"], "does not end"),
        ("", ["fee", "--html", "model.iml"], "is a source"),
    ],
)
def test_a_mistake_is_explained(more: str, arguments: list[str], message: str) -> None:
    Path("model.iml").write_text(FEE + more)
    done = certes("decompose", "model.iml", *arguments)
    assert (done.returncode, done.stdout) == (2, "") and message in done.stderr, done.stderr
    assert Path("model.iml").read_text() == FEE + more


def test_a_name_means_the_last_definition_and_an_older_request_is_flagged() -> None:
    source = "let f x = abs x [@@decomp top ()]\nlet f x = x + 1"
    assert [region["result"] for region in regions(source, "f")] == ["x + 1"]
    assert (
        "model.iml:1:17: `f` is about a definition that" in certes("decompose", "model.iml").stderr
    )


def test_past_the_limit_it_suggests_a_basis_that_helps() -> None:
    Path("model.iml").write_text(FEE)
    done = certes("decompose", "model.iml", "fee", "--max-regions", "3")
    assert done.returncode == 1 and not Path(".certes/out").exists()
    assert "more than 3 regions" in done.stderr and "~basis:[[%id band]]" in done.stderr
    assert len(regions(FEE, "fee", "--max-regions", "3", "--basis", "band")) == 2


def test_pruning_uses_theorems_and_lists_axioms_but_trusts_no_unproved_theorem() -> None:
    model = """
    let rate : int -> int = () [@@opaque]
    {} natural x = rate x >= 0 [@@rw]
    let f x = if rate x < 0 then 0 else 1
    """
    (only,) = regions(model.format("axiom"), "f")
    assert only["assumes"][0] == "natural"
    assert len(regions(model.format("theorem"), "f")) == 2


def test_versions_that_differ_get_regions_with_inputs() -> None:
    Path("old.iml").write_text(FEE)
    Path("new.iml").write_text(FEE.replace("< 1000", "<= 1000"))
    done = certes("decompose", "new.iml", "fee", "--against", "old.iml", "--json")
    (region,) = objects(done)
    assert done.returncode == 1
    assert sorted(region["constraints"]) == ["amount = 1000", "not member"]
    assert (region["values"]["amount"], region["value"], region["old_value"]) == (
        "1000",
        "30",
        "10",
    )
    said = " ".join(printout(region["certificate"]).split())
    assert "fee_region_1 amount member || fee amount member = Old.fee amount member" in said


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (FEE, FEE),
        (FEE, FEE.replace("if amount < 100 then 5", "if 99 >= amount then 2 + 3")),
        (
            "type t = A | B\nlet fee t x = match t with A -> x + x | B -> 0",
            "type t = A | B\nlet two = 2\nlet fee k y = if k = B then 0 else two * y",
        ),
        (
            "let rec fee = function [] -> 0 | _ :: rest -> 2 + fee rest",
            "let fee l = 2 * List.length l",
        ),
    ],
)
def test_versions_that_agree_get_a_proof(old: str, new: str) -> None:
    Path("old.iml").write_text(old)
    Path("new.iml").write_text(new)
    done = certes("decompose", "new.iml", "fee", "--against", "old.iml", "--out", ".")
    assert done.returncode == 0 and "agree on every input" in done.stdout, done.stdout
    assert "proved fee_agree" in printout("new.against.cert")


@pytest.mark.parametrize(
    ("old", "message"),
    [
        ("let other = 1", "in the old version, unknown name `fee`"),
        ("type t = A | B | C\nlet fee t = t = A", "are not defined as those of `fee` are"),
        ("type t = A | B\nlet fee (_ : t) = 1", "that of the old version has int"),
    ],
)
def test_versions_that_cannot_be_compared_are_refused(old: str, message: str) -> None:
    Path("old.iml").write_text(old)
    Path("new.iml").write_text("type t = A | B\nlet fee t = t = A")
    done = certes("decompose", "new.iml", "fee", "--against", "old.iml")
    assert done.returncode == 2 and message in done.stderr, done.stderr


def test_the_repl_runs_requests_and_decomposes_by_name() -> None:
    lines = [FEE + "[@@decomp top ()];;", "1;;", "#decompose band", "#decompose nothing"]
    lines.append("#decompose fee top ~basis:[[%id band]] ()")
    done = run(BINARIES / "certes", "repl", stdin="\n".join(lines) + "\n")
    summaries = re.findall(r"(?m)^(\w+: \d regions|error: unknown name)", done.stdout)
    assert summaries == [
        "fee: 4 regions",
        "band: 3 regions",
        "error: unknown name",
        "fee: 2 regions",
    ]
