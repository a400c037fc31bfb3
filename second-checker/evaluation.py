"""The rules that run definitions: unfold and compute."""

import operator
from fractions import Fraction

from limits import Rational, Rejected, Task, require, run
from sorts import INT
from terms import FALSE, TRUE, TRUTH, Function, Substitution, Term, Terms, Theorem, entering

VALUES = ("Bool", "Number", "Construct")
FOLDS = {"Add": operator.add, "Multiply": operator.mul, "Subtract": operator.sub}


def body_of(term: Term) -> Term | None:
    """The body of the function, if this is a full call of a defined one."""
    full = term.operator == "Call" and len(term.arguments) == len(term.symbol.parameters)
    return term.symbol.body if full else None


def structural(terms: Terms, term: Term) -> Term | None:
    """The forms of unfold other than a call."""
    inner = term.arguments[0] if term.arguments else term
    match term.operator, inner.operator:
        case "Apply", "Call" if len(inner.arguments) < len(inner.symbol.parameters):
            return terms.make("Call", inner.symbol, inner.arguments + term.arguments[1:], term.type)
        case "Select", "Construct" if term.symbol[0] is inner.symbol:
            return inner.arguments[int(term.symbol[1])]
        case "Test", "Construct":
            return TRUTH[term.symbol is inner.symbol]
        case "Size", "Construct":
            sizes = [terms.make("Size", None, [field], INT) for field in inner.arguments]
            return terms.operation("Add", terms.number(1), *sizes) if sizes else terms.number(1)
        case "Size", _ if inner.type.shape not in ("variable", "data"):
            return terms.number(0)
    return None


def unfold(terms: Terms, term: Term) -> Theorem:
    if body := body_of(term):
        value = entering(terms, term)(body)
        return Theorem([terms.fact("Equal", term, value)], term.symbol.assumptions)
    if other := structural(terms, term):
        return Theorem([terms.fact("Equal", term, other)])
    raise Rejected("the term does not unfold")


def compute(terms: Terms, term: Term, equations: list[Theorem]) -> Theorem:
    known: dict[Term, Term] = {}
    for clause, _ in equations:
        require(len(clause) == 1 and clause[0] > 0, "a premise is not one positive literal")
        atom = terms.atoms[clause[0]]
        require(atom.operator == "Equal", "a premise is not an equation")
        known[atom.arguments[0]] = atom.arguments[1]
    evaluator = Evaluator(terms, known)
    value = run(evaluator.evaluate(term, Substitution(terms, {}, {}), {}))
    used = [Theorem([], function.assumptions) for function in evaluator.used]
    return terms.conclude([terms.fact("Equal", term, value)], equations + used)


def clash(terms: Terms, left: Term, right: Term) -> bool:
    pending, seen = [(left, right)], set()
    while pending:
        a, b = pair = pending.pop()
        if a is not b and a.operator in VALUES and b.operator in VALUES and pair not in seen:
            if a.symbol != b.symbol:
                return True
            seen.add(pair)
            terms.budget.spend(1 + len(a.arguments))
            pending += zip(a.arguments, b.arguments, strict=True)
    return False


def primitive(terms: Terms, term: Term) -> Term | None:
    match term.operator, term.arguments:
        case "Not", [a] if a.operator == "Bool":
            return TRUTH[a is FALSE]
        case (("And" | "Or"), parts):
            unit = TRUTH[term.operator == "And"]
            return unit if all(part is unit for part in parts) else None
        case "Equal", [a, b]:
            return TRUE if a is b else FALSE if clash(terms, a, b) else None
        case _, parts if parts and all(part.operator == "Number" for part in parts):
            return calculate(terms, term, [part.symbol for part in parts])
    return None


def calculate(terms: Terms, term: Term, values: list[Rational]) -> Term | None:
    # The operands are charged too, as they may be large though the result is small.
    result, *others = map(terms.budget.number, values)
    match term.operator, others:
        case "LessEqual" | "Less", [b]:
            return TRUTH[result < b or (result == b and term.operator == "LessEqual")]
        case "Add" | "Multiply" | "Subtract", _:
            for b in others:
                result = terms.budget.number(FOLDS[term.operator](result, b))
        case "Negate", _:
            result = -result
        case "Divide", [b] if b != 0 and term.type is not INT:
            result = Fraction(result, b)
        case "Divide" | "Modulo", [b] if b != 0:
            remainder = result % max(b, -b)
            result = remainder if term.operator == "Modulo" else (result - remainder) // b
        case "ToReal" | "Floor", _:
            result //= 1
        case _:
            return None
    return terms.number(result, term.type)


class Evaluator:
    def __init__(self, terms: Terms, known: dict[Term, Term]) -> None:
        self.terms, self.known = terms, known
        self.used: set[Function] = set()
        # None marks a term whose reduction is under way.
        self.reduced: dict[Term, Term | None] = {}

    def evaluate(self, term: Term, scope: Substitution, done: dict[Term, Term]) -> Task[Term]:
        """`done` has the keys of `scope` and the values found under it, but not yet `term`."""
        self.terms.budget.spend(20 + len(term.arguments))
        if term.operator == "If":
            test, yes, no = term.arguments
            condition = done.get(test) or (yield self.evaluate(test, scope, done))
            if condition.operator == "Bool":
                branch = yes if condition is TRUE else no
                value = done.get(branch) or (yield self.evaluate(branch, scope, done))
            else:
                value = scope(term)
        else:
            decisive = FALSE if term.operator == "And" else TRUE if term.operator == "Or" else None
            values: list[Term] = []
            for argument in term.arguments:
                value = done.get(argument) or (yield self.evaluate(argument, scope, done))
                if value is decisive:
                    break
                values.append(value)
            else:
                type = self.terms.types.substitute(term.type, scope.types)
                redex = self.terms.make(term.operator, term.symbol, values, type)
                value = self.reduced.get(redex) or (yield self.reduce(redex))
        done[term] = value
        return value

    def reduce(self, term: Term) -> Task[Term]:
        require(term not in self.reduced, "the evaluation does not end")
        self.reduced[term] = None
        value = primitive(self.terms, term) or self.known.get(term)
        if value is None and (body := body_of(term)):
            self.used.add(term.symbol)
            scope = entering(self.terms, term)
            value = scope.values.get(body) or (yield self.evaluate(body, scope, dict(scope.values)))
        elif value is None:
            value = structural(self.terms, term)
            if value and term.operator in ("Apply", "Size"):
                self.terms.budget.spend(len(term.arguments[0].arguments))
                keys = {part: part for part in term.arguments + term.arguments[0].arguments}
                scope = Substitution(self.terms, {}, keys)
                value = keys.get(value) or (yield self.evaluate(value, scope, dict(keys)))
        self.reduced[term] = value or term
        return value or term
