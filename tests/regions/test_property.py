"""Random inputs of random functions fall in exactly one region, whose result is the function's
value. The constraints and results are evaluated as they are printed, so they must be IML too."""

import random
from pathlib import Path

import pytest
from conftest import certes, objects, printout, regions

FUNCTIONS = 12
INPUTS = 25
PARAMETERS = "(x : int) (y : int) (flag : bool) (r : box) (s : shape)"
TYPES = """
type colour = Red | Green | Blue
type box = { size : int; colour : colour; label : int option }
type shape = Dot | Line of int | Pair of int * box
let clamp n = if n < 0 then 0 else if n > 4 then 4 else n
let rec halvings n = if n <= 1 then 0 else 1 + halvings (n / 2)
"""
PLANS = [
    "top ()",
    "top ~ctx_simp:true ()",
    "top ~prune:false ()",
    "~| (top ())",
    "top ~lift_bool:All ()",
    "top ~basis:[[%id clamp]] ()",
    "top ~basis:[[%id clamp]] () <|< top () [%id clamp]",
]


class Generator:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)

    def number(self) -> str:
        return f"({self.random.randint(-3, 5)})"

    def colour(self) -> str:
        return self.random.choice(["Red", "Green", "Blue"])

    def integer(self, depth: int, names: list[str]) -> str:
        if depth == 0:
            return self.random.choice([*names, self.number()])
        fresh = f"v{len(names)}"

        def part(*more: str) -> str:
            return self.integer(self.random.randrange(depth), [*names, *more])

        forms = [
            lambda: f"if {self.test(depth - 1, names)} then {part()} else {part()}",
            lambda: f"if {self.test(depth - 1, names)} then {part()} else {part()}",
            lambda: f"{part()} {self.random.choice('+-')} {part()}",
            lambda: f"{part()} {self.random.choice(['* 2', '* 0', '/ 3', 'mod 2'])}",
            lambda: f"{self.random.choice(['min', 'max'])} {part()} {part()}",
            lambda: f"clamp {part()}",
            lambda: f"let {fresh} = {part()} in {part(fresh)} + {part(fresh)}",
            lambda: f"match r.label with None -> {part()} | Some {fresh} -> {part(fresh)}",
            lambda: f"match r.colour with Green -> {part()} | _ -> {part()}",
            lambda: f"match s with Pair ({fresh}, b) -> b.size + {part(fresh)} | _ -> {part()}",
            lambda: f"match s with Line {fresh} when {fresh} > 1 -> {part(fresh)} | _ -> {part()}",
            lambda: f"{{ r with size = {part()}; label = Some {part()} }}.size",
            lambda: f"{part()} + halvings y",
        ]
        return f"({self.random.choice(forms)()})"

    def test(self, depth: int, names: list[str]) -> str:
        relation = self.random.choice(["<", "<=", "=", "<>", ">", ">="])
        forms = [
            lambda: f"{self.random.choice(names)} {relation} {self.number()}",
            lambda: f"{self.integer(depth, names)} {relation} {self.integer(0, names)}",
            lambda: self.random.choice(["flag", "s = Dot", "r.label = Some 2"]),
            lambda: f"r.colour = {self.colour()}",
        ]
        if depth > 0:
            connective = self.random.choice(["&&", "||", "==>", "="])
            sides = [self.test(depth - 1, names) for _ in range(2)]
            forms += [lambda: f"{sides[0]} {connective} {sides[1]}"] * 3
            forms.append(lambda: f"not {sides[0]}")
        return f"({self.random.choice(forms)()})"

    def box(self) -> str:
        label = self.random.choice(["None", f"Some {self.number()}"])
        return f"{{ size = {self.number()}; colour = {self.colour()}; label = {label} }}"

    def arguments(self) -> str:
        shapes = ["Dot", f"Line {self.number()}", f"Pair ({self.number()}, {self.box()})"]
        flag = self.random.choice(["true", "false"])
        shape = self.random.choice(shapes)
        return f"{self.number()} {self.number()} {flag} {self.box()} ({shape})"


@pytest.mark.parametrize("seed", range(len(PLANS)))
def test_an_input_is_in_exactly_one_region_and_has_its_result(seed: int) -> None:
    generator, source = Generator(seed), TYPES
    for number in range(FUNCTIONS):
        names = ["x", "y", "r.size"]
        body = f"{generator.integer(3, names)} + {generator.integer(2, names)}"
        if number % 4 == 0:
            body = f"({generator.test(2, names)}, {generator.integer(2, names)})"
        source += f"let f{number} {PARAMETERS} = {body} [@@decomp {PLANS[seed % len(PLANS)]}]\n"
    found = regions(source)
    assert len(found) > 2 * FUNCTIONS
    printout(found[0]["certificate"], "--quiet")

    for number in range(FUNCTIONS):
        own = [region for region in found if region["function"] == f"f{number}"]
        results = []
        for region in own:
            inside = " && ".join(f"({it})" for it in [*region["constraints"], "true"])
            results.append(f"(if {inside} then [{region['region']}, ({region['result']})] else [])")
        source += f"let results{number} {PARAMETERS} = {' @ '.join(results)}\n"
        claims = []
        for _ in range(INPUTS):
            given = generator.arguments()
            claims.append(f"List.map snd (results{number} {given}) = [f{number} {given}]")
        for region in (it for it in own if it["values"]):
            given = " ".join(f"({value})" for value in region["values"].values())
            claims.append(f"results{number} {given} = [{region['region']}, ({region['value']})]")
        source += f"verify ({' && '.join(claims)})\n"
    Path("claims.iml").write_text(source)
    answers = objects(certes("prove", "claims.iml", "--json", "--timeout", "200"))
    assert [answer["verdict"] for answer in answers] == ["proved"] * FUNCTIONS


@pytest.mark.parametrize("seed", range(2))
def test_an_input_is_in_a_region_of_a_comparison_just_if_the_versions_differ(seed: int) -> None:
    generator, names = Generator(seed), ["x", "y", "r.size"]
    old, new, claims = TYPES, TYPES, ""
    for number in range(FUNCTIONS):
        parts = [generator.integer(2, names) for _ in range(4)]
        kept, test, assumed = f"{parts[0]} + ", generator.test(1, names), generator.test(1, names)
        before = f"{PARAMETERS} = {kept}(if {test} then {parts[1]} else {parts[2]})"
        old += f"let f{number} {before}\n"
        new += f"let old{number} {before}\nlet ok{number} {PARAMETERS} = {assumed} || x > 3\n"
        new += f"let f{number} {PARAMETERS} = {kept}(if {test} then {parts[1]} else {parts[3]})\n"
        new += f"[@@decomp top ~assuming:[%id ok{number}] ()]\n"
    Path("old.iml").write_text(old)
    Path("new.iml").write_text(new)
    options = ["--against", "old.iml", "--json", "--tests", "json", "--boundaries"]
    done = certes("decompose", "new.iml", *options)
    found = objects(done)
    assert done.returncode == 1 and found, done.stderr
    printout(found[0]["certificate"], "--quiet")

    for number in range(FUNCTIONS):
        own = [it["constraints"] for it in found if it["function"] == f"f{number}"]
        inside = [" && ".join(f"({it})" for it in [*constraints, "true"]) for constraints in own]
        count = " + ".join([*(f"(if {it} then 1 else 0)" for it in inside), "0"])
        call = "x y flag r s"
        differ = f"ok{number} {call} && f{number} {call} <> old{number} {call}"
        claims += f"let holds{number} {PARAMETERS} = {count} = (if {differ} then 1 else 0)\n"
        inputs = [f"holds{number} {generator.arguments()}" for _ in range(INPUTS)]
        claims += f"verify ({' && '.join(inputs)})\n"
    Path("claims.iml").write_text(new + claims)
    answers = objects(certes("prove", "claims.iml", "--json", "--timeout", "200"))
    assert [answer["verdict"] for answer in answers] == ["proved"] * FUNCTIONS
