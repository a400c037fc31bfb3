"""The rules of propositions and equality."""

from limits import Rejected, require
from terms import ABSURD, FALSE, TRUE, Literal, Substitution, Term, Terms, Theorem


def row_of(rows: list[list[Literal]], row: int) -> Theorem:
    require(row < len(rows), "there is no such row")
    return Theorem(rows[row])


def assume(terms: Terms, name: str, term: Term) -> Theorem:
    return Theorem([terms.literal(term)], frozenset([(name, term)]))


def instantiate(terms: Terms, theorem: Theorem, substitution: Substitution) -> Theorem:
    atoms = [terms.literal(substitution(terms.atoms[abs(old)])) for old in theorem.clause]
    clause = [new if old > 0 else -new for old, new in zip(theorem.clause, atoms, strict=True)]
    return terms.conclude(clause, [theorem])


def connective(terms: Terms, term: Term, row: int) -> Theorem:
    if term.operator == "If" and row < 2:
        condition = terms.literal(term.arguments[0])
        equation = terms.fact("Equal", term, term.arguments[1 + row])
        return Theorem([condition if row else -condition, equation])
    t = terms.literal(term)
    if term.operator in ("And", "Or"):
        sign = 1 if term.operator == "And" else -1
        if row < len(term.arguments):
            return Theorem([-sign * t, sign * terms.literal(term.arguments[row])])
        require(row == len(term.arguments), "there is no such row")
        terms.budget.spend(row)
        return Theorem([sign * t, *(-sign * terms.literal(part) for part in term.arguments)])
    if term.operator == "Equal":
        a, b = map(terms.literal, term.arguments)
        return row_of([[-t, -a, b], [-t, a, -b], [t, a, b], [t, -a, -b]], row)
    require(term.operator == "If", "the term is not a connective")
    c, a, b = map(terms.literal, term.arguments)
    return row_of([[-t, -c, a], [-t, c, b], [t, -c, -a], [t, c, -b]], row - 2)


def resolve(terms: Terms, clause: list[Literal], premises: list[Theorem]) -> Theorem:
    theorem = terms.conclude(clause, premises)
    denied = {ABSURD, *clause}
    if any(-literal in denied for literal in clause):
        return theorem
    for premise in premises:
        left = set(premise.clause) - denied
        if not left:
            return theorem
        if len(left) == 1:
            denied.add(-left.pop())
    raise Rejected("denying the clause leads to no conflict")


def equality(terms: Terms, clause: list[Literal], pairs: list[tuple[Term, Term]]) -> Theorem:
    parent: dict[Term, Term] = {}

    def find(term: Term) -> Term:
        while term in parent:
            above = parent[term]
            parent[term] = parent.get(above, above)
            term = above
        return term

    def merge(a: Term, b: Term) -> None:
        if (a := find(a)) is not (b := find(b)):
            parent[a] = b

    goals: list[tuple[Term, ...]] = [(TRUE, FALSE)]
    for literal in clause:
        atom = terms.atoms[abs(literal)]
        merge(atom, FALSE if literal > 0 else TRUE)
        if atom.operator == "Equal" and literal > 0:
            goals.append(atom.arguments)
        elif atom.operator == "Equal":
            merge(*atom.arguments)
    for a, b in pairs:
        terms.budget.spend(1 + len(a.arguments))
        alike = (a.operator, a.symbol, a.type) == (b.operator, b.symbol, b.type)
        same = list(map(find, a.arguments)) == list(map(find, b.arguments))
        require(alike and same, "two terms are not congruent")
        merge(a, b)
    require(any(find(a) is find(b) for a, b in goals), "denying the clause leads to no conflict")
    return Theorem(clause)


def extensionality(terms: Terms, f: Term, g: Term) -> Theorem:
    require(f.type.shape == "arrow", "the term is not a function")
    domain, codomain = f.type.arguments
    witness = terms.make("Diff", None, [f, g], domain)
    left, right = (terms.make("Apply", None, [side, witness], codomain) for side in (f, g))
    return Theorem([-terms.fact("Equal", left, right), terms.fact("Equal", f, g)])
