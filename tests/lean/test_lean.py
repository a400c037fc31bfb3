"""Lean accepts what is exported, and rejects it once it is made to say something false."""

import os
import re
import shutil
import subprocess
from pathlib import Path
from random import Random

import pytest
from checkers import CONFORMANCE, EXPECTED, ROOT, call, seal
from decoding import open_envelope
from exports import CERTES, VERSION, export, export_all, lean, messages, prove
from mutation import END, Trace, mutate

CASES = sorted((Path(__file__).parent / "cases").iterdir())
CORPUS = sorted(ROOT.glob("corpus/**/*.iml"))
# `lean/tests/export.rs` shows that these use all sixteen rules.
VALID = [
    CONFORMANCE / "certificates" / it["file"] for it in EXPECTED if it["outcome"] == "accepted"
]
MUTANTS = int(os.environ.get("CERTES_MUTANTS", 100))
SEED = int(os.environ.get("CERTES_SEED", 0))


@pytest.fixture(scope="module", autouse=True)
def pinned_lean() -> None:
    advice = f"put Lean {VERSION} on the PATH: see docs/lean.md"
    if not shutil.which("lean"):
        pytest.exit(advice, returncode=2)
    found = subprocess.run(["lean", "--version"], capture_output=True, text=True, check=False)
    if f"version {VERSION}," not in found.stdout:
        pytest.exit(f"{advice} (found: {found.stdout.strip()})", returncode=2)


@pytest.fixture(scope="module")
def cases(tmp_path_factory: pytest.TempPathFactory) -> dict[str, Path]:
    folder = tmp_path_factory.mktemp("cases")
    return {source.stem: prove(source, folder) for source in CASES}


def test_the_valid_certificates_of_the_conformance_set(tmp_path: Path) -> None:
    assert messages(export_all(VALID), tmp_path) == {}


@pytest.mark.parametrize("source", CASES, ids=lambda source: source.stem)
def test_a_case(source: Path, cases: dict[str, Path], tmp_path: Path) -> None:
    assert lean(export(cases[source.stem]), tmp_path) == (0, "")


def test_valid_mutants(tmp_path: Path) -> None:
    """Steps and definitions that no tactic would make. One that Lean rejects may be unsound."""
    seeds = [Trace(open_envelope(it.read_bytes())) for it in VALID if it.stat().st_size < 2000]
    files = [tmp_path / f"{number}.cert" for number in range(MUTANTS)]
    for file in files:
        random = Random(f"{SEED} {file.name}")
        file.write_bytes(seal(Trace(mutate(random, random.choice(seeds))).valid_part() + END))
    assert messages(export_all(files), tmp_path) == {}


def test_an_archive_serves_lean_users(tmp_path: Path) -> None:
    archive = tmp_path / "recursion.certlib"
    source = next(case for case in CASES if case.stem == "recursion")
    call(CERTES, "pack", source, "--out", archive, "--no-cache", "--timeout", 60)
    uses = """
        open Proved.Recursion
        #guard merge_alternately [1, 3] [2, 4, 5] = [1, 2, 3, 4, 5]
        #guard nodes (.Rose 0 [.Rose 1 [], .Rose 2 []]) = 3
        #guard among (.Rose 0 [.Rose 1 []]) [.Rose 0 [], .Rose 0 [.Rose 1 []]]
        #guard triangle 100 = 5050
        example : ascending [1, 2, 2] = true := by decide
        example (l : List Int) (h : ascending (0 :: 1 :: l) = true) : ascending l = true :=
          ascending_tail 1 l (ascending_tail 0 _ h)
        example : triangle 0 = 0 := by rw [triangle.equation]; rfl
    """
    assert lean(export(archive, "Proved") + uses, tmp_path) == (0, "")


# A case, a piece of its export, and what makes that false.
FORGERIES = [
    ("arithmetic", "2 * a * b ≤", "3 * a * b ≤"),
    ("arithmetic", "a < (a + b) / 2", "a < (a + b) / 3"),
    ("arithmetic", "b ≠ 0 → a = b * (a / b) + a % b", "b ≠ 0 → a = b * (a / b)"),
    ("arithmetic", "∃ (a b : Int),", "∀ (a b : Int),"),
    ("assumptions", "(rate_natural : 0 ≤ rate)", ""),
    ("assumptions", "(rate_natural : 0 ≤ rate)", "(rate_natural : -1 ≤ rate)"),
    ("assumptions", "collatz 6 = 8", "collatz 6 = 9"),
    ("assumptions", "rate * amount", "rate + amount"),
    ("recursion", "| .Number n => n\n", "| .Number n => n + 1\n"),
    ("recursion", "n + triangle' (n - 1)", "n + triangle' (n - 2)"),
    ("recursion", "n * (n + 1)", "n * n"),
    ("functions", "→ p 3 = true", "→ p 3 = false"),
]


def test_forgeries_are_rejected_by_the_kernel(cases: dict[str, Path], tmp_path: Path) -> None:
    texts = {}
    for number, (case, old, new) in enumerate(FORGERIES):
        text = export(cases[case], f"Model.Forged{number}")
        assert text.count(old) == 1, old
        texts[f"{old} to {new}"] = text.replace(old, new)
    said = messages(texts, tmp_path)
    assert {name for name in said if "error: (kernel)" in said[name]} == set(texts)


def test_the_negation_of_each_theorem_is_rejected(cases: dict[str, Path], tmp_path: Path) -> None:
    statement = re.compile(r" :\n(    .*?) :=\n  lemma%", re.DOTALL)
    library, own = export(cases["recursion"]).split("/-! ## Theorems -/")
    negated, count = statement.subn(r" : ¬(\n\1) :=\n  lemma%", own)
    code, output = lean(library + negated, tmp_path)
    assert code == 1 and output.count("error: (kernel)") == count == own.count("lemma%") > 10


def test_the_last_check_finds_what_is_not_proved(cases: dict[str, Path], tmp_path: Path) -> None:
    skipped = export(cases["sorts"], "Model.Skipped")
    assumed = export(cases["sorts"], "Model.Assumed")
    assumed = assumed.replace("/-! ## Theorems -/", "axiom anything : False")
    texts = {
        "sorryAx": re.sub(r"lemma% \d+", "sorry", skipped),
        "anything": re.sub(r"lemma% \d+", "anything.elim", assumed),
    }
    said = messages(texts, tmp_path)
    for name in texts:
        assert re.search(rf"error: .*#guard_msgs.*{name}", said[name], re.DOTALL), said[name]


def test_assumed_values_can_be_met(cases: dict[str, Path], tmp_path: Path) -> None:
    """`0 / 0 = 1` is false of Lean's division, and would make its theorem say nothing."""
    text = export(cases["assumptions"])
    picked = re.findall(r"«pick:0 / 0 = (-?\d+)»", text)[0]
    use = f"def conclusion := PLift.up (Model.verify (fun _ => {picked}) rfl)"
    assert picked != "0" and lean(text + use, tmp_path) == (0, "")


@pytest.mark.slow
@pytest.mark.parametrize("source", CORPUS, ids=lambda source: source.stem)
def test_the_corpus(source: Path, tmp_path: Path) -> None:
    if source.name == "words.iml":
        pytest.skip("its export is too large; see docs/lean.md")
    assert lean(export(prove(source, tmp_path)), tmp_path) == (0, "")


@pytest.mark.slow
@pytest.mark.parametrize("certificate", VALID, ids=lambda certificate: certificate.stem)
def test_a_valid_certificate_by_itself(certificate: Path, tmp_path: Path) -> None:
    assert lean(export(certificate), tmp_path) == (0, "")
