"""Rewrites TIP problems in ways that change nothing, and counts those that stay solved.

A prover that keys on the shape of a benchmark loses problems here. Exits 1 if the share that stays
solved is below --at-least, or if an answer changes.
"""

import argparse
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from measure import ANSWERS, add_options, attempt, markdown_table, name_of

# An atom, or a list of expressions.
Expression = Any
# From the arguments of a call to its new arguments.
Rearrangement = Callable[[list[Expression]], list[Expression]]

TOKEN = re.compile(r";[^\n]*|\|[^|]*\||[()]|[^\s();]+")
UNUSED = "unused-flag"
WRAPPER = "the-claim"


def parse(text: str) -> list[Expression]:
    stack: list[list[Expression]] = [[]]
    for token in TOKEN.findall(text):
        if token == "(":
            stack.append([])
        elif token == ")":
            finished = stack.pop()
            stack[-1].append(finished)
        elif not token.startswith(";"):
            stack[-1].append(token)
    return stack[0]


def show(expression: Expression) -> str:
    if isinstance(expression, str):
        return expression
    return "(" + " ".join(map(show, expression)) + ")"


def is_form(expression: Expression, *heads: str) -> bool:
    return isinstance(expression, list) and bool(expression) and expression[0] in heads


def without_types(expression: Expression) -> Expression:
    """What stands under `(par (a b) ...)`, if that is there."""
    return expression[2] if is_form(expression, "par") else expression


def definitions(command: Expression) -> Iterator[tuple[str, list[Expression], Expression]]:
    """The name, the parameters and the body of each function that a command defines."""
    if is_form(command, "define-fun", "define-fun-rec"):
        pairs = [(command[1:-1], command[-1])]
    else:
        pairs = list(zip(*command[1:], strict=True)) if command[0] == "define-funs-rec" else []
    for (name, signature, *_), body in pairs:
        yield name, signature[2][0] if is_form(signature, "par") else signature, body


def rearrange_calls(term: Expression, functions: set[str], change: Rearrangement) -> None:
    if not isinstance(term, list) or is_form(term, "_"):
        return
    if is_form(term, "let"):
        parts = [value for _, value in term[1]] + [term[2]]
    elif is_form(term, "match"):
        parts = [term[1]] + [body for _, body in term[2]]
    elif is_form(term, "forall", "exists", "lambda", "par"):
        parts = [term[2]]
    else:
        parts = term[1:]
        if (term[0][1] if is_form(term[0], "_", "as") else show(term[0])) in functions:
            term[1:] = change(parts)
    for part in parts:
        rearrange_calls(part, functions, change)


def with_parameters(commands: list[Expression]) -> set[str]:
    return {name for it in commands for name, parameters, _ in definitions(it) if parameters}


def reverse_constructors(commands: list[Expression]) -> None:
    for command in commands:
        if is_form(command, "declare-datatype", "declare-datatypes"):
            for datatype in [command[2]] if command[0] == "declare-datatype" else command[2]:
                without_types(datatype).reverse()


def reverse_arguments(commands: list[Expression]) -> None:
    functions = with_parameters(commands)
    for command in commands:
        terms = [command[1]] if is_form(command, "assert", "prove") else []
        for _, parameters, body in definitions(command):
            parameters.reverse()
            terms.append(body)
        for term in terms:
            rearrange_calls(term, functions, lambda arguments: arguments[::-1])


def add_parameter(commands: list[Expression]) -> None:
    """Every function takes a flag, and only hands it on. The claims hold for either value."""
    functions = with_parameters(commands)
    for command in commands:
        for _, parameters, body in definitions(command):
            if parameters:
                parameters.insert(0, [UNUSED, "Bool"])
                rearrange_calls(body, functions, lambda arguments: [UNUSED, *arguments])
            else:
                rearrange_calls(body, functions, lambda arguments: ["true", *arguments])
        if is_form(command, "assert", "prove"):
            claim = without_types(command[1])
            if is_form(claim, "forall"):
                claim[1].insert(0, [UNUSED, "Bool"])
                rearrange_calls(claim, functions, lambda arguments: [UNUSED, *arguments])
            else:
                rearrange_calls(claim, functions, lambda arguments: ["true", *arguments])


def wrap_goal(commands: list[Expression]) -> None:
    """The goal becomes a call of a new predicate, unless it has further quantifiers."""
    position = next(at for at, command in enumerate(commands) if is_form(command, "prove"))
    goal = commands[position][1]
    claim = without_types(goal)
    if not is_form(claim, "forall") or re.search(r"\((forall|exists) ", show(claim[2])):
        return
    signature = [claim[1], "Bool"]
    if is_form(goal, "par"):
        signature = [["par", goal[1], signature]]
    commands.insert(position, ["define-fun", WRAPPER, *signature, claim[2]])
    claim[2] = [WRAPPER, *(name for name, _ in claim[1])]


REWRITES = {
    "constructors": [reverse_constructors],
    "arguments": [reverse_arguments],
    "parameter": [add_parameter],
    "wrapper": [wrap_goal],
    "all": [reverse_constructors, reverse_arguments, add_parameter, wrap_goal],
}


def rewritten(problem: Path, way: str, out: Path) -> Path:
    commands = parse(problem.read_text())
    for rewrite in REWRITES[way]:
        rewrite(commands)
    path = out / way / problem.parent.name / problem.name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(show(command) + "\n" for command in commands))
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tip", type=Path, help="a folder of TIP problems, with one for each suite")
    parser.add_argument("--ways", nargs="+", choices=REWRITES, default=list(REWRITES))
    parser.add_argument("--at-least", type=float, default=0.97, help="the share (default 0.97)")
    add_options(parser, timeout=5, out="out/rewritten")
    options = parser.parse_args()
    problems = [it for it in options.tip.rglob("*.smt2") if re.search(options.match, name_of(it))]
    solved, is_changed = 0, False
    lost: dict[str, list[str]] = {way: [] for way in options.ways}
    for problem in sorted(problems):
        answer = attempt(problem, options).verdict
        if answer not in ANSWERS:
            continue
        solved += 1
        for way, names in lost.items():
            verdict = attempt(rewritten(problem, way, options.out), options).verdict
            if verdict != answer:
                print(f"{name_of(problem)}, {way}: {verdict}", file=sys.stderr, flush=True)
                names.append(name_of(problem))
                is_changed |= verdict in (*ANSWERS, "rejected", "crashed")
    if not solved:
        sys.exit(f"no problem in {options.tip} is solved as it stands")
    rows = [[way, str(solved - len(names)), ", ".join(names)] for way, names in lost.items()]
    print(markdown_table(["Rewriting", f"Solved, of {solved}", "Lost"], rows))
    share = 1 - sum(map(len, lost.values())) / (solved * len(lost))
    print(f"\n{share:.1%} stay solved")
    sys.exit(1 if is_changed or share < options.at_least else 0)


if __name__ == "__main__":
    main()
