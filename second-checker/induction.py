"""The rules of datatypes, and induction."""

from limits import require
from ordinals import Ordinals
from sorts import INT, Constructor
from terms import Substitution, Term, Terms, Theorem


def exhaustive(terms: Terms, term: Term) -> Theorem:
    require(term.type.shape == "data" and term.type.symbol.defined, "the type has no constructors")
    return Theorem([terms.test(each, term).index for each in term.type.symbol.constructors])


def distinct(terms: Terms, one: Constructor, other: Constructor, term: Term) -> Theorem:
    require(one is not other, "the constructors are the same")
    return Theorem([-terms.test(one, term).index, -terms.test(other, term).index])


def construction(terms: Terms, constructor: Constructor, term: Term) -> Theorem:
    fields = [terms.select(constructor, i, term) for i in range(len(constructor.fields))]
    rebuilt = terms.make("Construct", constructor, fields, term.type)
    return Theorem([-terms.test(constructor, term).index, terms.fact("Equal", term, rebuilt)])


def size(terms: Terms, term: Term) -> Theorem:
    measured = terms.make("Size", None, [term], INT)
    return Theorem([terms.fact("LessEqual", terms.number(0), measured)])


def induct(
    ordinals: Ordinals, claim: Term, measure: list[Term], cases: list[Substitution], step: Theorem
) -> Theorem:
    terms = ordinals.terms
    goal, denials = terms.literal(claim), []
    for instance in cases:
        smaller = ordinals.falls([instance(item) for item in measure], measure)
        denials.append(-terms.fact("Or", terms.formula("Not", smaller), instance(claim)))
    require(step.proves(goal, *denials), "the premise is not the step of this induction")
    return terms.conclude([goal], [step])
