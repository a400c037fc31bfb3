"""Definitions of functions, and the obligation that shows that they terminate."""

from datatypes import require_consecutive
from limits import require
from ordinals import Ordinals
from terms import TRUE, Function, Term, Terms, Theorem, entering, postorder

Definition = tuple[Function, Term, list[Term]]
Measures = dict[Function, list[Term]]
Termination = Theorem | str | None


def define_functions(ordinals: Ordinals, group: list[Definition], why: Termination) -> None:
    """It terminates by a theorem, by an assumption of some name, or by having no recursion."""
    terms, members = ordinals.terms, [function for function, _, _ in group]
    require_consecutive([member.position for member in members])
    for function, body, measure in group:
        require(function.body is None, "the function is already defined")
        require(body.type is function.result, "the body does not have the result type")
        require_closed(terms, function, [body], members[-1].position + 1)
        require_closed(terms, function, measure, members[0].position)

    if isinstance(why, str):
        equations = [terms.formula("Equal", terms.call(f, *f.parameters), b) for f, b, _ in group]
        assumptions = frozenset([(why, conjoin(terms, equations))])
    else:
        measures = {function: measure for function, _, measure in group}
        parts = [obligation(ordinals, measures, body, old) for _, body, old in group]
        goal = conjoin(terms, parts)
        proved = why.proves(terms.literal(goal)) if why else goal is TRUE
        require(proved, "the measure is not proved to fall at every recursive call")
        assumptions = why.assumptions if why else frozenset()
    for function, body, _ in group:
        function.body, function.assumptions = body, assumptions


def require_closed(terms: Terms, function: Function, roots: list[Term], horizon: int) -> None:
    """The roots use only the function's signature, and functions declared before `horizon`."""
    seen = set(function.parameters)
    terms.budget.spend(sum(parameter.type.size for parameter in seen))
    variables = function.result.variables.union(*(parameter.type.variables for parameter in seen))
    for root in roots:
        for term in postorder(root, seen):
            seen.add(term)
            terms.budget.spend(1 + len(term.arguments) + len(term.type.variables))
            require(term.operator != "Variable", "a variable is not a parameter")
            require(term.type.variables <= variables, "a type variable is not in the signature")
            if term.operator == "Call":
                require(term.symbol.position < horizon, "a function is called too early")


def conjoin(terms: Terms, parts: list[Term]) -> Term:
    kept = [part for part in parts if part is not TRUE] or [TRUE]
    return kept[0] if len(kept) == 1 else terms.formula("And", *kept)


def obligation(ordinals: Ordinals, measures: Measures, body: Term, old: list[Term]) -> Term:
    terms = ordinals.terms

    def guard(condition: Term, a: Term, b: Term) -> Term:
        return a if a is b else terms.formula("If", condition, a, b)

    done: dict[Term, Term] = {}
    for term in postorder(body, done):
        parts = [done[argument] for argument in term.arguments]
        if term.operator == "If":
            parts = [parts[0], guard(term.arguments[0], parts[1], parts[2])]
        elif term.operator in ("And", "Or"):
            rest = TRUE
            for argument in reversed(term.arguments):
                a, b = (rest, TRUE) if term.operator == "And" else (TRUE, rest)
                rest = conjoin(terms, [done[argument], guard(argument, a, b)])
            parts = [rest]
        elif term.operator == "Call" and term.symbol in measures:
            full = len(term.arguments) == len(term.symbol.parameters)
            require(full, "a recursive call lacks arguments")
            inside = entering(terms, term)
            same = all(t.shape == "variable" and t.symbol == i for i, t in inside.types.items())
            require(same, "a recursive call is at another type")
            parts.append(ordinals.falls([inside(item) for item in measures[term.symbol]], old))
        done[term] = conjoin(terms, parts)
    return done[body]
