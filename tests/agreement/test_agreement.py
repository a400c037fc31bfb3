"""The two checkers agree on the conformance set, on real proofs and on damaged ones."""

import os
from random import Random

import pytest
from checkers import (
    BINARIES,
    CONFORMANCE,
    EXPECTED,
    FIRST,
    ROOT,
    SECOND,
    call,
    compare,
    normal,
    outcomes,
    seal,
)
from decoding import open_envelope
from mutation import WORK, Trace, mutate

MUTANTS = int(os.environ.get("CERTES_MUTANTS", 400))
SEED = int(os.environ.get("CERTES_SEED", 0))
BATCH = 1000
CORPUS = sorted(path.relative_to(ROOT) for path in ROOT.glob("corpus/**/*.iml"))


@pytest.mark.parametrize("checker", [FIRST, SECOND], ids=["first", "second"])
def test_conformance(checker, tmp_path):
    expected = {
        CONFORMANCE / "certificates" / case["file"]: (
            list(map(normal, case["results"])) if case["outcome"] == "accepted" else None
        )
        for case in EXPECTED
    }
    assert outcomes(checker, list(expected), tmp_path)[0] == expected


@pytest.mark.parametrize("source", CORPUS, ids=str)
def test_corpus(source, tmp_path):
    flags = ["--out", tmp_path, "--no-cache", "--jobs", 1]
    proved = call([BINARIES / "certes"], "prove", ROOT / source, *flags)
    # Some files have planted counterexamples.
    assert proved.returncode in (0, 1), proved.stdout + proved.stderr
    certificate = tmp_path / f"{source.stem}.cert"
    assert compare([certificate], tmp_path)[certificate] is not None


@pytest.fixture(scope="module")
def seeds():
    """The traces of the small valid certificates, and of the forged ones with a good hash."""
    valid, forged = [], []
    for case in EXPECTED:
        file = (CONFORMANCE / "certificates" / case["file"]).read_bytes()
        if len(file) < 2000 and not case["file"].startswith(("file-", "large-")):
            (valid if case["outcome"] == "accepted" else forged).append(Trace(open_envelope(file)))
    return valid, forged


@pytest.mark.parametrize("start", range(0, MUTANTS, BATCH))
def test_mutants(start, seeds, tmp_path):
    files = []
    for number in range(start, min(start + BATCH, MUTANTS)):
        random = Random(f"{SEED} {number}")
        seed = random.choice(random.choices(seeds, [3, 1])[0])
        files.append(tmp_path / f"{number}.cert")
        files[-1].write_bytes(seal(mutate(random, seed)))
    # The checkers count work differently, but only an endless evaluation comes near this.
    found = compare(files, tmp_path, "--max-work", 2 * WORK)
    accepted = sum(results is not None for results in found.values())
    print(f"{accepted} of {len(files)} mutants are accepted")
    assert len(files) < 100 or 0.2 < accepted / len(files) < 0.9
