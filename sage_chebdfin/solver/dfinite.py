"""The D-finite function objects of ore_algebra, as problems. This never imports ore_algebra."""

from __future__ import annotations

import sys
from math import factorial
from typing import Any

from ..errors import InputError, SingularityError
from ..problem.interval import read_segment
from ..problem.reading import read_problem
from ..problem.statement import InitialValues, Problem
from ..proof.singular.frobenius import LocalEquation
from ..series.balls import gaussian_field
from ..terms import terms
from ..terms.algebra.rewriting import degree_bound, divides, raised
from ..terms.printing import quoted
from ..terms.reading.expressions import read_term
from ..terms.terms import Term
from ..terms.values.constants import as_number, as_term
from .reduction import singular_place
from .setting import Setting


def _is_instance(value: Any, module: str, name: str) -> bool:
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def is_dfinite(value: Any) -> bool:
    """Return whether the value is one of ore_algebra's D-finite functions, or sequences."""
    modules = ("ore_algebra.dfinite_function", "ore_algebra.analytic.function")
    return any(_is_instance(value, module, "DFiniteFunction") for module in modules)


def read_dfinite(function: Any, interval: Any) -> Problem:
    """Return the problem of a D-finite function. Both kinds hold Taylor coefficients."""
    if _is_instance(function, "ore_algebra.analytic.function", "DFiniteFunction"):
        [(point, data)] = function.ini.items()
        problem = read_problem(function.dop, list(data), at=point)
        taylor = _from_local_basis(problem, function.dop, point)
    else:
        problem = read_problem(function.ann(), [])
        local = _singular_equation(problem)
        count = problem.order if local is None else max(local.free_indices, default=-1) + 1
        taylor = [read_term(function[k], "a Taylor coefficient") for k in range(count)]
    values = (terms.mul(terms.scalar(factorial(k)), c) for k, c in enumerate(taylor))
    initial = InitialValues(_initial(problem).point, tuple(map(as_number, values)))
    return problem._replace(initial=initial, segment=read_segment(interval))


def _initial(problem: Problem) -> InitialValues:
    if problem.initial is None:
        raise InputError("a D-finite function needs initial values")
    return problem.initial


def _singular_equation(problem: Problem) -> LocalEquation | None:
    """Return the local equation at the initial point of a problem on [-1, 1], if it is singular."""
    setting = Setting(problem)
    place = singular_place(setting, _initial(problem).point)
    return None if place is None else LocalEquation(setting.equation, place)


def _from_local_basis(problem: Problem, operator: Any, point: Any) -> list[Term]:
    """Return Taylor coefficients, from those of the monomials that lead the local solutions."""
    origin, data = as_term(_initial(problem).point), list(map(as_term, _initial(problem).values))
    leading = [read_term(m, "the local basis") for m in operator.local_basis_monomials(point)]
    if len(data) != len(leading):
        raise InputError(f"this D-finite function needs {len(leading)} initial values")
    local = _singular_equation(problem)
    free = list(range(problem.order)) if local is None else local.free_indices
    # A monomial is a power of the distance to the point, times one of its logarithm. Sage writes it
    # in many ways, but it is analytic just if it is a polynomial, and its degree then names it.
    pairs = [(None if divides(m) else degree_bound(m), c) for m, c in zip(leading, data)]
    taylor = [dict(pairs).get(n, terms.ZERO_TERM) for n in free]
    if not all(n in free or c.is_zero() for n, c in pairs):
        raise SingularityError(
            f"this D-finite function is not analytic at its initial point {problem.variable} = "
            f"{quoted(origin)}. Pass its operator, with initial values at an ordinary point"
        )
    if local is None:
        return taylor
    return [
        terms.add(*(terms.mul(_embedded(w, origin), c) for w, c in zip(form[1:], taylor)))
        for form in local.expand()[0]
    ]


def _embedded(z: Any, origin: Term) -> Term:
    """Return the term of an element of the field that ``origin``, and maybe ``I``, generate."""
    field = z.parent()
    if field.absolute_degree() == 1 or field is gaussian_field():
        return read_term(z, "the operator")
    generator = origin if field.is_absolute() else terms.IMAGINARY_UNIT
    parts = (terms.mul(_embedded(a, origin), raised(generator, k)) for k, a in enumerate(z.list()))
    return terms.add(*parts)
