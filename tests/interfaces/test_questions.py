"""Stepping through a proof, and asking about rules, in the REPL."""

import subprocess

from conftest import CERTES, PATIENCE

MODEL = """
let rec sum = function [] -> 0 | x :: rest -> x + sum rest;;
let rec positive = function [] -> true | x :: rest -> x > 0 && positive rest;;
theorem sum_append a b = positive a ==> sum (a @ b) = sum a + sum b [@@rw];;
"""
GOAL = "theorem least l = positive l ==> sum l >= 0"


def answers(*commands: str) -> list[str]:
    """What each command prints, after the model."""
    script = MODEL + "".join(f"987654;;\n{command}\n" for command in commands)
    command = [CERTES, "repl", "--no-cache", "--timeout", "100"]
    run = subprocess.run(command, input=script, capture_output=True, text=True, timeout=PATIENCE)
    return [part.strip() for part in run.stdout.split("- : int = 987654")[1:]]


def test_a_proof_is_built_step_by_step_and_its_script_proves_the_goal() -> None:
    steps = ["#apply induction ()", "#apply auto", "#back", "#goals", "#apply auto", "#apply auto"]
    start, cases, closed, back, both, _, done = answers(f"#step {GOAL}", *steps)
    assert start == "goal 1 of 1:\n  |- positive l ==> sum l >= 0"
    assert cases == back and cases.startswith("goal 1 of 2:\n  H0. l = []")
    assert closed.startswith("that goal is closed\ngoal 1 of 1:\n  H0. l <> []")
    assert "goal 2 of 2:" in both
    phrase = done[done.index("theorem") :]
    assert phrase == f"{GOAL}\n[@@by induction () @>| [auto; auto]]"
    assert answers(f"{phrase};;")[0].startswith("least: proved")


def test_a_written_script_is_followed_a_tactic_at_a_time() -> None:
    script = "let finish = auto in induction () @>| [finish; intros @> finish]"
    _, _, *steps = answers(f"{GOAL} [@@by {script}];;", "#step least", *["#next"] * 4)
    assert [step.splitlines()[0] for step in steps] == [
        "induction ()",
        "finish",
        "intros",
        "finish",
    ]
    assert "H2. positive l\n  |- sum l >= 0" in steps[2]
    assert steps[3].endswith(f"[@@by {script}]")


def test_a_goal_cannot_use_itself() -> None:
    _, cited = answers("#step sum_append", "#apply [%use sum_append a b]")
    assert cited.startswith("error: unknown name `sum_append`")


def test_mistakes_leave_the_proof_as_it_was() -> None:
    mistakes = ["#back", "#next", "#apply", "#apply fail", "#apply oops", "#apply auto] [@@rw"]
    early, start, *errors, end = answers("#apply auto", f"#step {GOAL}", *mistakes, "#goals")
    assert all(error.startswith("error: ") for error in [early, *errors])
    assert start == end


def test_rules_are_listed_and_say_why_they_do_not_fire() -> None:
    def why(claim: str) -> str:
        return answers(f"#step theorem t a b = {claim}", "#why sum_append")[1]

    rules, prelude = answers("#rules sum", "#rules List.length")
    assert rules == "theorem sum_append a b = positive a ==> sum (a @ b) = sum a + sum b [@@rw]"
    assert "theorem List.len_append" in prelude
    assert why("sum (b @ a) > 0").endswith("but its condition `positive b` is not proved")
    assert why("sum (List.rev a) > b").endswith("with `List.rev a` for `a @ b`")
    assert "fires" in why("positive a ==> sum (a @ b) > 0")
