"""The REPL, through a pseudo-terminal and through pipes."""

import os
import re
import subprocess
from pathlib import Path

import pexpect
import pytest
from conftest import CERTES, CHECKER, FIB, PATIENCE

# The line editor turns bracketed paste on when it starts to read, and off when it has a phrase.
READING, ENTERED = "\x1b[?2004h", "\x1b[?2004l"
ESCAPE = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")
COLOUR = re.compile(r"\x1b\[[0-9;]*m")


class Terminal:
    def __init__(self, *arguments, **environment):
        self.child = pexpect.spawn(
            CERTES,
            ["repl", "--timeout", "1000", *arguments],
            env=os.environ | environment,
            encoding="utf-8",
            timeout=PATIENCE,
        )
        self.child.delaybeforesend = None
        self.raw = ""
        self.greeting = self.output()

    def output(self):
        """What is printed until the next prompt, without colour."""
        self.child.expect_exact(READING)
        self.raw = self.child.before
        return ESCAPE.sub("", self.raw).replace("\r", "").strip()

    def submit(self, keys):
        self.child.send(keys + "\r")
        self.child.expect_exact(ENTERED)

    def enter(self, keys):
        self.submit(keys)
        return self.output()

    def leave(self):
        self.child.sendeof()
        self.child.expect(pexpect.EOF)
        return self.child.wait()


def test_types_and_values_are_echoed():
    terminal = Terminal()
    assert terminal.enter("let twice x = 2 * x;;") == "val twice : int -> int"
    assert terminal.enter("List.map twice [1; 2];;") == "- : int list = [2; 4]"
    assert terminal.leave() == 0


@pytest.mark.parametrize(
    "declaration",
    [
        "type ('a, 'b) t = Leaf | Node of 'b * ('a, 'b) t | Pair of (int * 'a) | In of { x : int }",
        "type r = { size : int; step : int -> int }",
        "type 'a table = (int * 'a) list",
    ],
)
def test_a_type_is_echoed_as_it_is_declared(declaration):
    assert Terminal().enter(declaration + ";;") == declaration


def test_a_command_that_is_mistaken_does_nothing():
    terminal = Terminal()
    assert "try #quit" in terminal.enter("exit;;")
    terminal.enter("let exit = 1;;")
    assert "takes no argument" in terminal.enter("#undo 2")
    assert terminal.enter("exit;;") == "- : int = 1"


def test_a_phrase_runs_over_lines_until_it_is_ended():
    terminal = Terminal()
    assert "val sum" in terminal.enter("let rec sum = function\r[] -> 0\r| x :: r -> x + sum r\r")
    assert "proved" in terminal.enter("theorem t a b = sum (a @ b) = sum a + sum b\r[@@auto];;")


def test_a_counterexample_is_usable_at_once():
    terminal = Terminal()
    assert "x = 21" in terminal.enter("verify (fun x -> 2 * x <> 42);;")
    assert terminal.enter("CX.x + 1;;") == "- : int = 22"
    assert "val x : int" in terminal.enter("#show CX")


def test_tab_completes_names_modules_attributes_and_commands():
    terminal = Terminal()
    terminal.enter("let frobnicate x = x + 1;;")
    assert terminal.enter("frob\t (Lis\t.leng\t [0]);;") == "- : int = 2"
    assert "proved" in terminal.enter("verify (fun l -> List.rev (List.rev l) = l) [@@aut\t];;")
    assert "#undo" in terminal.enter("#hel\t")


def test_a_known_name_is_hinted_with_its_type():
    terminal = Terminal()
    terminal.child.send("List.length")
    terminal.child.expect_exact(": 'a list -> int")


def test_history_outlives_the_session():
    first = Terminal()
    first.enter("6 * 7;;")
    first.leave()
    assert Terminal().enter("\x1b[A") == "- : int = 42"


def test_undo_and_errors_keep_the_older_meaning():
    terminal = Terminal()
    terminal.enter("let n = 1;;")
    terminal.enter("let n = 2;;")
    assert "error" in terminal.enter("let n = 3 + true;;")
    assert terminal.enter("n;;") == "- : int = 2"
    assert terminal.enter("#undo") == "undone: let n = 2"
    assert terminal.enter("n;;") == "- : int = 1"


def test_use_and_show():
    Path("my lib.iml").write_text("let rec size = function [] -> 0 | _ :: r -> 1 + size r")
    assert "val size" in Terminal("my lib.iml").greeting
    terminal = Terminal()
    assert "val size" in terminal.enter('#use "my lib.iml"')
    assert "1 + size r" in terminal.enter("#show size")
    assert "val fold_left" in terminal.enter("#show List")
    assert "no `missing`" in terminal.enter("#show missing")


def test_an_interrupt_keeps_the_state():
    terminal = Terminal()
    terminal.enter(FIB + ";;")
    terminal.submit("let kept = 1;; verify (fib 200 > kept) [@@auto];; fib 200;;")
    terminal.child.expect("val kept")
    terminal.child.sendintr()
    assert "interrupted" in terminal.output()
    assert terminal.enter("fib 10 + kept;;") == "- : int = 56"


def test_saved_work_proves_and_checks():
    Path("precious.iml").write_text("keep me")
    terminal = Terminal()
    terminal.enter("let f x = x + 1;; let bad = nothing;; theorem grows x = f x > x;;")
    assert "there already" in terminal.enter('#save "precious.iml"')
    assert Path("precious.iml").read_text() == "keep me"
    for _ in range(2):
        assert terminal.enter('#save "work.iml"') == "saved work.iml and work.cert"
    assert "grows" in subprocess.check_output([CHECKER, "work.cert"], text=True)
    assert "grows: proved" in subprocess.check_output([CERTES, "prove", "work.iml"], text=True)


def test_colour_is_for_terminals_that_want_it():
    for environment, is_coloured in (({}, True), ({"NO_COLOR": "1"}, False)):
        terminal = Terminal(**environment)
        terminal.enter("verify true;;")
        assert bool(COLOUR.search(terminal.raw)) == is_coloured


def test_a_pipe_gets_plain_text_and_no_prompt():
    script = "let f x =\n\n  x + 1\n#show f\nverify (fun x -> f x > x);;\nf 1"
    output = subprocess.check_output([CERTES, "repl"], input=script, text=True)
    assert output.startswith("val f : int -> int\nval f : int -> int\nlet f x =")
    assert "verify: proved" in output
    assert output.endswith("- : int = 2\n")
