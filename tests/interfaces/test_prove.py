"""`certes prove` on a pseudo-terminal."""

from pathlib import Path

import pexpect
from conftest import CERTES, FIB, PATIENCE


def test_a_long_run_shows_its_progress_until_it_is_interrupted():
    Path("a.iml").write_text(f"{FIB}\nverify (1 < 2)\neval fib 200\nverify (2 < 3)")
    child = pexpect.spawn(CERTES, ["prove", "a.iml", "--timeout", "1000"], timeout=PATIENCE)
    child.expect_exact("1/2 goals")
    child.sendintr()
    child.expect_exact("interrupted: ")
    child.expect(pexpect.EOF)
    assert child.wait() == 130
