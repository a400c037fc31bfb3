"""`certes smt` under real clients, and its models and cores under Z3's eyes."""

import os
import random
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import BINARIES, CERTES, CHECKER, PATIENCE, ROOT
from pysmt.environment import reset_env
from pysmt.logics import QF_UFLIRA
from pysmt.shortcuts import GT, LE, Equals, Function, Int, Plus, Real, Solver, Symbol, Times
from pysmt.typing import INT, REAL, FunctionType

Z3 = shutil.which("z3", path=f"{ROOT / '.z3/bin'}{os.pathsep}{os.environ['PATH']}")


def run(*command, script=""):
    done = subprocess.run(command, input=script, capture_output=True, text=True, timeout=PATIENCE)
    return done.stdout


def test_pysmt_pushes_pops_and_reads_values():
    command = [CERTES, "smt", "--timeout", "100", "--out", "out"]
    reset_env().factory.add_generic_solver("certes", command, [QF_UFLIRA])
    x, q, f = Symbol("x", INT), Symbol("q r", REAL), Symbol("f", FunctionType(INT, [INT]))
    with Solver(name="certes", logic=QF_UFLIRA) as solver:
        solver.add_assertion(Equals(Plus(x, Int(5)), Int(2)))
        solver.add_assertion(Equals(Times(Real(-3), q), Real(1)))
        solver.add_assertion(GT(Function(f, [x]), x))
        assert solver.solve()
        solver.push()
        solver.add_assertion(LE(Function(f, [Int(-3)]), x))
        assert not solver.solve()
        solver.pop()
        assert solver.solve()
        # pySMT leaves the end of a value's line unread, so with any solver values come last.
        assert solver.get_value(x) == Int(-3)
        assert solver.get_value(q).simplify() == Real((-1, 3))
    certificates = sorted(map(str, Path("out").glob("*.cert")))
    assert run(CHECKER, "--quiet", *certificates).count("accepted") == 3


@pytest.mark.skipif(
    not shutil.which("why3") and not os.environ.get("CERTES_REQUIRE_WHY3"), reason="needs Why3"
)
def test_why3_calls_it_as_the_manual_says(monkeypatch):
    manual = (ROOT / "docs/smt.md").read_text()
    configuration = re.search(r"```ini\n(.*?)```", manual, re.DOTALL)[1]
    Path("certes.conf").write_text(configuration.replace("/var/tmp", os.getcwd()))
    Path("clamp.mlw").write_text(
        """
        use int.Int
        use ref.Ref
        let triple (n: int) : int requires { n >= 0 } ensures { result = 3 * n }
        = let r = ref 0 in for i = 1 to n do invariant { !r = 3 * (i - 1) } r := !r + 3 done; !r
        goal wrong: forall x: int. x * 2 > x
        """
    )
    monkeypatch.setenv("PATH", f"{BINARIES}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("WHY3CONFIG", "none.conf")
    Path("none.conf").touch()
    options = ["--extra-config", "certes.conf", "-P", "Certes", "-t", "10"]
    results = re.findall(r"result is: (\w+)", run("why3", "prove", *options, "clamp.mlw"))
    assert results in (["Valid", "Unknown"], ["Valid", "Timeout"])
    (proof,) = Path("certificates").glob("*triple*.cert")
    assert "accepted" in run(CHECKER, "--quiet", "--allow-axioms", proof)


DATATYPE = "(declare-datatype P ((pair (first Int) (flag Bool)) (nothing)))\n"
DECLARATIONS = """
(declare-const x Int) (declare-const y Int) (declare-const b Bool) (declare-const p P)
(declare-const a (Array Int Int)) (declare-const c (Array Int Int))
(declare-fun f (Int Bool) Int) (declare-fun g (Int) Bool)
"""
GRAMMAR = {
    "I": ["x", "y", "0", "2", "(+ I I)", "(- I)", "(f I B)", "(select A I)", "(ite B I I)"],
    "A": ["a", "c", "(store A I I)"],
    "B": ["b", "(= p nothing)", "(g I)", "(< I I)", "(= I I)", "(= A A)", "(not B)", "(or B B)"]
    + ["(= p (pair I B))"],
}


def term(generator, sort, depth):
    choices = [it for it in GRAMMAR[sort] if depth > 0 or not re.search("[IAB]", it)]
    return re.sub("[IAB]", lambda it: term(generator, it[0], depth - 1), generator.choice(choices))


@pytest.mark.skipif(not Z3, reason="needs the z3 program")
def test_z3_agrees_with_models_values_and_cores():
    generator, checks, expected = random.Random(1), [], []
    for _ in range(60):
        formulas = [term(generator, "B", 3) for _ in range(generator.randint(3, 9))]
        asked = term(generator, generator.choice("IB"), 3)
        named = "".join(f"(assert (! {it} :named n{at}))" for at, it in enumerate(formulas))
        questions = f"(check-sat) (get-unsat-core) (get-value ({asked})) (get-model)"
        script = DATATYPE + DECLARATIONS + named + questions
        answer, core, value, *model = run(CERTES, "smt", script=script).splitlines()
        if answer == "sat":
            holds = f"(and {' '.join(formulas)} (= {value[2:-2]}))"
            checks.append("".join(model[1:-1]) + f"(assert {holds})")
        elif answer == "unsat":
            members = [formulas[int(name[1:])] for name in core[1:-1].split()]
            checks.append(DECLARATIONS + f"(assert (and {' '.join(members)}))")
        else:
            continue
        expected.append(answer)
    script = DATATYPE + "".join(f"(push) {check} (check-sat) (pop)\n" for check in checks)
    assert run(Z3, "-in", script=script).split("\n")[:-1] == expected
    assert expected.count("sat") > 10 and expected.count("unsat") > 10
